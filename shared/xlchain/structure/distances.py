"""Distances for the links of a CSM table.

An end of a link may lie in several places: in several proteins, and in each copy of their chains.
The link is given the shortest distance between two different residues among them.
"""

import itertools
import logging
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from xlchain.chemistry.linkers import ANY_RESIDUE, Linker
from xlchain.chemistry.masses import leucine_form
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import Link, link_of
from xlchain.formats.tables.tsv import decode, encode
from xlchain.structure.mapping import Piece, Residue, ResidueMap, protein_sequences
from xlchain.structure.model import Model
from xlchain.structure.settings import DistanceSettings

COLUMNS = {
    "distance": "between the linked residues' Cα atoms, in Å",
    "surface_distance": "between their Cβ atoms through the solvent, in Å; with --surface",
    "within_reach": "whether distance is at most the linker's reach",
    "structure_status": "mapped, no-chain, no-coordinates, same-residue, decoy or no-link",
    "chain1": "the author's name of the chain that holds the first end",
    "residue1": "the author's residue number there, with any insertion code",
    "chain2": "the same for the second end",
    "residue2": "the same for the second end",
}
DEFAULT_REACH = 30.0
_RANDOM_PAIRS = 20_000
_RANDOM_MEASUREMENTS = 4_000_000
"""Fewer pairs are drawn where each must be measured between many copies, as in a capsid."""
_log = logging.getLogger(__name__)

Places = tuple[tuple[str, int], ...]


def add_distances(
    table: CsmTable, model: Model, fasta: Mapping[str, str], settings: DistanceSettings
) -> CsmTable:
    """`fasta` gives sequences by protein name, and may be empty."""
    pieces = (piece for cells in table.rows() for piece in _pieces(cells))
    residue_map = ResidueMap(protein_sequences(pieces, fasta), model.chains, settings.min_identity)
    ruler = _Ruler(model, residue_map, settings)
    reaches = _reaches(table.metadata.linkers(), settings)
    default_reach = max(reaches.values(), default=_reach(None, settings))
    kept = [column for column in table.columns if column not in COLUMNS]
    added = [column for column in COLUMNS if settings.surface or column != "surface_distance"]

    lines, verdicts = [], {}
    for cells in table.rows():
        link = link_of(cells)
        measured = dict(ruler.measure(cells, link))
        if "distance" in measured:
            reach = reaches.get(decode(cells.get("linker", "")), default_reach)
            measured["within_reach"] = str(float(measured["distance"]) <= reach).lower()
        if cells["product"] == "crosslink" and not link.decoys and cells.get("accepted") != "false":
            verdicts[link.residue_pair] = measured.get("within_reach")
        lines.append(
            "\t".join([*map(cells.__getitem__, kept), *(measured.get(c, "") for c in added)])
        )

    record = _describe(model, residue_map, table.metadata.linkers(), default_reach)
    _summarise(list(verdicts.values()), record, any_rows=bool(lines))
    metadata = table.metadata.without("structure").plus("structure", record)
    metadata = metadata.plus_step("XLDistance", settings.recorded())
    return CsmTable(table.name, metadata, (*kept, *added), lines)


def _reach(linker: Linker | None, settings: DistanceSettings) -> float:
    if settings.reach is not None:
        return settings.reach
    return linker.reach if linker and linker.reach else DEFAULT_REACH


def _reaches(linkers: Sequence[Linker], settings: DistanceSettings) -> dict[str, float]:
    return {linker.name: _reach(linker, settings) for linker in linkers}


def _places(cells: Mapping[str, str], link: Link, end: int) -> Places:
    """A peptide whose place in its protein is unknown stands for itself."""
    if places := link.ends[end].places:
        return tuple((decode(protein), position) for protein, position in places)
    sequence = cells["sequence1" if cells["product"] == "looplink" else f"sequence{end + 1}"]
    return ((sequence, int(cells[f"site{end + 1}"] or 1)),)


def _pieces(cells: Mapping[str, str]) -> Iterator[Piece]:
    """A target peptide is a true piece of its protein, even where the match is wrong."""
    link = link_of(cells)
    for end in range(1 if cells["product"] == "looplink" else len(link.ends)):
        sequence, site, decoy = (
            cells[f"{name}{end + 1}"] for name in ("sequence", "site", "decoy")
        )
        if decoy != "true":
            for protein, position in _places(cells, link, end):
                yield protein, position - int(site or 1) + 1, sequence


class _Ruler:
    def __init__(self, model: Model, residue_map: ResidueMap, settings: DistanceSettings) -> None:
        self._map, self._settings = residue_map, settings
        self._atoms = model.atoms() if settings.surface else None
        self._known: dict[tuple[str, tuple[Places, ...]], dict[str, str]] = {}

    def measure(self, cells: Mapping[str, str], link: Link) -> dict[str, str]:
        if link.decoys:
            return {"structure_status": "decoy"}
        if cells["product"] not in (*LINK_PRODUCTS, "monolink") or not all(
            cells[f"site{end + 1}"] for end in range(len(link.ends))
        ):
            return {"structure_status": "no-link"}
        key = cells["product"], tuple(_places(cells, link, end) for end in range(len(link.ends)))
        if key not in self._known:
            self._known[key] = self._measure(*key)
        return self._known[key]

    def _measure(self, product: str, ends: tuple[Places, ...]) -> dict[str, str]:
        copies = [[each for place in end for each in self._map.residues(*place)] for end in ends]
        firsts = [each[0] if each else None for each in copies]
        if product not in LINK_PRODUCTS:
            return _located("no-link", firsts)
        if not all(any(protein in self._map.matches for protein, _ in end) for end in ends):
            return _located("no-chain", firsts)
        closest = _closest_pair(copies[0], copies[1], one_chain=product == "looplink")
        if closest is None:
            is_same = all(copies) and copies[0] == copies[1]
            return _located("same-residue" if is_same else "no-coordinates", firsts)
        cells = _located("mapped", closest) | {"distance": f"{_distance(closest):.2f}"}
        if self._atoms is not None:
            from xlchain.structure.surface import surface_distance  # numba is slow to import

            length = surface_distance(self._atoms, *closest, self._settings.max_surface_distance)
            cells["surface_distance"] = "" if length is None else f"{length:.1f}"
        return cells


def _located(status: str, residues: Sequence[Residue | None]) -> dict[str, str]:
    cells = {"structure_status": status}
    for end, residue in enumerate(residues, start=1):
        if residue:
            chain, index = residue
            cells |= {f"chain{end}": encode(chain.name), f"residue{end}": chain.number(index)}
    return cells


def _distance(pair: tuple[Residue, Residue]) -> float:
    (first, i), (second, j) = pair
    return math.dist(first.alpha_carbons[i], second.alpha_carbons[j])


def _closest_pair(
    first: Sequence[Residue], second: Sequence[Residue], one_chain: bool = False
) -> tuple[Residue, Residue] | None:
    pairs = itertools.product(first, second)
    possible = ((a, b) for a, b in pairs if a != b and (a[0] is b[0] or not one_chain))
    return min(possible, key=_distance, default=None)


def _describe(
    model: Model, residue_map: ResidueMap, linkers: Sequence[Linker], reach: float
) -> dict[str, Any]:
    """The `##structure` record."""
    matches = [match for each in residue_map.matches.values() for match in each]
    distances = _random_distances(residue_map, linkers)
    by_angstrom = [0] * (int(max(distances, default=-1)) + 1)
    for distance in distances:
        by_angstrom[int(distance)] += 1
    return {
        "entry": model.entry,
        "reach": reach,
        "proteins": [
            {
                "protein": match.protein,
                "chains": [chain.name for chain in residue_map.chains(match)],
                "identity": round(match.identity, 3),
            }
            for match in matches
        ],
        "random_pairs": len(distances),
        "random_within_reach": sum(distance <= reach for distance in distances),
        "random_by_angstrom": by_angstrom,
    }


def _random_distances(residue_map: ResidueMap, linkers: Sequence[Linker]) -> list[float]:
    """Of pairs of linkable residues (lysines, with no linker), measured as links are."""
    chains = {
        match.chain_sequence: residue_map.chains(match)
        for matches in residue_map.matches.values()
        for match in matches
    }
    ends = []
    for sites in (linkers[0].sites_a, linkers[0].sites_b) if linkers else (("K",), ("K",)):
        linkable = set(map(leucine_form, sites))
        residues = (
            [(chain, index) for chain in copies if index in chain.residues]
            for sequence, copies in chains.items()
            for index, letter in enumerate(sequence)
            if letter in linkable or ANY_RESIDUE in linkable
        )
        ends.append([copies for copies in residues if copies])
    count = len(ends[0]) * len(ends[1])
    most_copies = max(map(len, chains.values()), default=1)
    drawn = min(count, _RANDOM_PAIRS, _RANDOM_MEASUREMENTS // most_copies**2)
    chosen = random.Random(0).sample(range(count), drawn)
    pairs = (divmod(number, len(ends[1])) for number in chosen)
    is_symmetric = ends[0] == ends[1]
    closest = (_closest_pair(ends[0][i], ends[1][j]) for i, j in pairs if i < j or not is_symmetric)
    return [_distance(pair) for pair in closest if pair]


def _summarise(verdicts: list[str | None], record: dict[str, Any], any_rows: bool) -> None:
    mapped, within = len(verdicts) - verdicts.count(None), verdicts.count("true")
    if any_rows and not record["proteins"]:
        _log.warning(
            "no protein of the table matches a chain of the structure; for a homologue's "
            "structure, give --fasta and lower --min-identity"
        )
    text = f"{mapped} of {len(verdicts)} cross-linked residue pairs are on the structure"
    if mapped:
        text += f"; {within} ({within / mapped:.0%}) are within reach"
    if mapped and record["random_pairs"]:
        share = record["random_within_reach"] / record["random_pairs"]
        text += f", against {share:.0%} of random linkable pairs at {record['reach']:g} Å"
    _log.info("%s", text)
