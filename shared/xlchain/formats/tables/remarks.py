"""What a reader should know of a link beside its place: its proteins' names, and two flags.

...AKLLEKGR...        overlapping peptides come from two molecules
    KLLEKGRTK...
...AKLR|GKTR...       adjacent ones weigh the same as one peptide with a mono-link
"""

import dataclasses
import functools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from xlchain.formats.fasta import Protein
from xlchain.formats.fasta_headers import Annotation, annotation_of
from xlchain.formats.protein_names import by_any_name, gene_in
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import SELF, Link, link_of
from xlchain.formats.tables.tsv import decode_list, encode_list

TWO_COPIES, ADJACENT = "two_copies", "adjacent"
NAME_COLUMNS = ("genes1", "descriptions1", "genes2", "descriptions2")
_LABELLED = re.compile(r"([A-Z])(?:\[[^]]*\])*?\[Label:")
_LEAST_OVERLAPPING_SHARE = 0.1
"""Rarer matches of a link may be its wrong ones: a misplaced site is enough to make an overlap."""

Cells = Mapping[str, str]


def needs_two_copies(cells: Cells, link: Link) -> bool:
    """Whether a self link's peptides overlap wherever they lie, or one is light and one heavy."""
    if cells["product"] != "crosslink" or link.link_class != SELF:
        return False
    if cells.get(TWO_COPIES) == "true" or link.ends[0].residue == link.ends[1].residue:
        return True
    gaps = list(_gaps(cells, link))
    return (bool(gaps) and max(gaps) < 0) or _mixes_light_and_heavy(cells)


def _mixes_light_and_heavy(cells: Cells) -> bool:
    """A peptide without a residue that takes the label may be either."""
    first, second = (set(_LABELLED.findall(cells.get(f"peptide{n}", ""))) for n in "12")
    light = cells["sequence2" if first else "sequence1"]
    return bool(first) != bool(second) and not (first | second).isdisjoint(light)


def is_adjacent(cells: Cells, link: Link) -> bool:
    """As the search said, or else by the peptides' places."""
    if cells["product"] != "crosslink":
        return False
    stated = cells.get(ADJACENT)
    return stated == "true" if stated else 0 in _gaps(cells, link)


def pair_flags(matches: Sequence[tuple[Cells, Link]]) -> dict[str, str]:
    """For the matches of one link. One of them is enough to clear it of adjacency."""
    return {
        ADJACENT: str(all(is_adjacent(*each) for each in matches)).lower(),
        TWO_COPIES: str(shows_two_copies([needs_two_copies(*each) for each in matches])).lower(),
    }


def shows_two_copies(verdicts: Sequence[bool]) -> bool:
    """From `needs_two_copies` of each match of a link."""
    return sum(verdicts) >= _LEAST_OVERLAPPING_SHARE * len(verdicts) > 0


def _gaps(cells: Cells, link: Link) -> Iterator[int]:
    """The residues between the two peptides, for each way to place them in one protein."""
    first, second = (
        [(name, at - int(cells[f"site{n}"] or 1)) for name, at in end.places]
        for n, end in zip("12", link.ends, strict=True)
    )
    for protein, start in first:
        for other, other_start in second:
            if protein == other:
                after = other_start - start - len(cells["sequence1"])
                yield max(after, start - other_start - len(cells["sequence2"]))


class ProteinNames:
    """Genes and descriptions from a FASTA. Only the headers that are asked for are parsed."""

    def __init__(self, proteins: Iterable[Protein]) -> None:
        self._proteins = by_any_name(proteins)
        self.of = functools.cache(self._annotation)
        self._of_list = functools.cache(self._listed)

    def __bool__(self) -> bool:
        return bool(self._proteins)

    def protein(self, name: str) -> Protein | None:
        return self._proteins.get(name)

    def cells(self, row: Cells) -> dict[str, str]:
        """`NAME_COLUMNS`, with an item for each of `proteins1` and `proteins2`."""
        found = (*self._of_list(row["proteins1"]), *self._of_list(row["proteins2"]))
        return dict(zip(NAME_COLUMNS, found, strict=True))

    def _annotation(self, name: str) -> Annotation:
        if not (protein := self.protein(name)):
            return Annotation()
        found = annotation_of(protein)
        return found._replace(gene=found.gene or gene_in(protein.description))

    def _listed(self, cell: str) -> tuple[str, str]:
        found = [self.of(name) for name in decode_list(cell)]
        genes = [each.gene for each in found]
        descriptions = [each.description.replace(";", ",") for each in found]
        return encode_list(genes) * any(genes), encode_list(descriptions) * any(descriptions)


def with_remarks(table: CsmTable, names: ProteinNames) -> CsmTable:
    """The table with both flags, and with `NAME_COLUMNS` where there is a FASTA."""
    added = (TWO_COPIES, ADJACENT, *NAME_COLUMNS * bool(names))
    columns = tuple(dict.fromkeys((*table.columns, *added)))
    lines, blanks = [], dict.fromkeys(columns[len(table.columns) :], "")
    for row in table.rows():
        row |= blanks
        if row["product"] == "crosslink":
            row |= pair_flags([(row, link_of(row))])
        row |= names.cells(row) if names else {}
        lines.append("\t".join(row.values()))
    return dataclasses.replace(table, columns=columns, lines=lines)
