"""What a CSM stands for at each level: its peptide pair, residue pair and protein pair.

Rows with equal keys are one item at that level. The rules:

- I and L are one residue, modifications do not count, and A-B is B-A.
- A peptide that stands in several proteins, or twice in one, gives one link: its key holds all
  those places. So a protein "pair" is a pair of protein groups.
- Products never merge, and neither do targets and decoys.
- A pair is a self link when its peptides can come from one protein; a decoy counts as its target.
- A single peptide has one-sided keys. Without a linked site, its "residue" is the peptide itself.
"""

import functools
from collections.abc import Mapping
from typing import NamedTuple

from xlchain.chemistry.masses import leucine_form
from xlchain.formats.proteins.decoy_names import target_of

SELF, BETWEEN = "self", "between"
DEFAULT_REACH = 30.0
"""In Å, for a link whose linker is unknown or states none."""
UNKNOWN_RESIDUE = "X"
"""The whole peptide of an end that a list of links gives only by its position."""
SHORT_LENGTHS = range(2, 5)
PAIR_PRODUCTS = ("crosslink", "noncovalent")
LINK_COLUMNS = (
    "product",
    *("sequence1", "site1", "proteins1", "positions1", "decoy1"),
    *("sequence2", "site2", "proteins2", "positions2", "decoy2"),
)
_REMEMBERED_GROUPS = 1 << 16

Key = tuple[str, str, str]


class End(NamedTuple):
    """One end of a link: its key at each level, and where it may lie. A decoy has its target's."""

    residue: str
    peptide: str
    protein: str
    targets: frozenset[str]
    target_of_position: tuple[str, ...]
    positions: str

    @property
    def places(self) -> tuple[tuple[str, int], ...]:
        """Each (target protein, position); none where the table gives no positions."""
        return _places(self.target_of_position, self.positions)


class Link(NamedTuple):
    peptide_pair: Key
    residue_pair: Key
    protein_pair: Key
    link_class: str
    """`self` or `between`; empty for a single peptide, with or without a loop."""
    decoys: int
    """How many of the peptides are decoys: 0 (TT or T), 1 (TD or D) or 2 (DD)."""
    ends: tuple[End, ...]
    """In the row's order. Sorting by one of their keys gives every row of a link one order."""

    @property
    def names_proteins(self) -> bool:
        """Whether it counts as a protein pair: a short peptide of several proteins names none."""
        return not any(
            len(end.targets) > 1 and len(end.peptide.split(" ")[1]) in SHORT_LENGTHS
            for end in self.ends
        )

    @property
    def sequence_distance(self) -> int | None:
        """The fewest residues from one end to the other, where one protein holds both."""
        if len(self.ends) == 1:
            return None
        first, second = (end.places for end in self.ends)
        return min((abs(i - j) for a, i in first for b, j in second if a == b), default=None)


def link_of(cells: Mapping[str, str]) -> Link:
    """From the encoded cells of a row that `read_csm_table` has checked."""
    return link_of_cells(*(cells[column] for column in LINK_COLUMNS))


def csm_count(cells: Mapping[str, str]) -> int:
    """A row is one match, unless it comes from a list of links that counts them."""
    listed = cells.get("listed_csms", "")
    return int(listed) if listed.isdecimal() else 1


def link_of_cells(product: str, *sides: str) -> Link:
    """The same, from the cells of `LINK_COLUMNS` in their order."""
    one, two = sides[:5], sides[5:]
    a = _end(*one)
    decoys, link_class = int(one[-1] == "true"), ""
    if product in PAIR_PRODUCTS:
        b = _end(*two)
        decoys += two[-1] == "true"
        link_class = BETWEEN if a.targets.isdisjoint(b.targets) else SELF
    elif product == "looplink":
        b = _other_end_of_loop(one, two[1])
    else:
        keys = (product, a.peptide, ""), (product, a.residue, ""), (product, a.protein, "")
        return Link(*keys, link_class, decoys, (a,))
    return Link(
        _unordered(product, a.peptide, b.peptide),
        _unordered(product, a.residue, b.residue),
        _unordered(product, a.protein, b.protein),
        link_class,
        decoys,
        (a, b),
    )


def _unordered(product: str, a: str, b: str) -> Key:
    return (product, a, b) if a <= b else (product, b, a)


def _other_end_of_loop(first: tuple[str, ...], site: str) -> End:
    sequence, first_site, proteins, positions, decoy = first
    step = int(site) - int(first_site) if site and first_site else 0
    moved = ";".join(str(int(position) + step) for position in positions.split(";") if position)
    return _end(sequence, site, proteins, moved, decoy)


def _end(sequence: str, site: str, proteins: str, positions: str, decoy: str) -> End:
    kind = "D" if decoy == "true" else "T"
    names, targets, protein = _protein_group(proteins, kind)
    residue = peptide = f"{kind} {leucine_form(sequence)} {site}"
    if site and positions:
        # The first way gives the same as the second, and far sooner.
        if len(names) == 1:
            residue = f"{protein}\t{positions}"
        else:
            places = (f"{name}\t{position}" for name, position in _places(names, positions))
            residue = f"{kind} {';'.join(places)}"
    return End(residue, peptide, protein, targets, names, positions)


@functools.lru_cache(_REMEMBERED_GROUPS)
def _protein_group(proteins: str, kind: str) -> tuple[tuple[str, ...], frozenset[str], str]:
    names = tuple(target_of(name) if kind == "D" else name for name in proteins.split(";"))
    return names, frozenset(names), f"{kind} {';'.join(sorted(set(names)))}"


@functools.lru_cache(_REMEMBERED_GROUPS)
def _places(targets: tuple[str, ...], positions: str) -> tuple[tuple[str, int], ...]:
    if not positions:
        return ()
    return tuple(sorted(set(zip(targets, map(int, positions.split(";")), strict=True))))
