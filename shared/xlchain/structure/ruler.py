"""Measuring one link on one model.

An end of a link may lie in several places: in several proteins, and in each copy of their chains.
The link is given the shortest distance between two different residues among them. A self link can
be held to one chain, or to two, as long as the model offers such a pair.
"""

import itertools
import math
import random
from collections.abc import Sequence
from typing import NamedTuple

from xlchain.chemistry.linkers import ANY_RESIDUE, Linker
from xlchain.chemistry.masses import leucine_form
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS
from xlchain.formats.tables.tsv import encode
from xlchain.structure import plddt
from xlchain.structure.candidates import Candidate
from xlchain.structure.mapping import Residue, ResidueMap
from xlchain.structure.settings import DistanceSettings

_RANDOM_PAIRS = 20_000
_RANDOM_MEASUREMENTS = 4_000_000
"""Fewer pairs are drawn where each must be measured between many copies, as in a capsid."""

Places = tuple[tuple[str, int], ...]
ResiduePair = tuple[Residue, Residue]


class Span(NamedTuple):
    """What is to be measured. Many rows share one."""

    product: str
    ends: tuple[Places, ...]
    copies: str
    """Whether the ends lie `within` one chain, `between` two, or `either`."""
    reach: float


class Ruler:
    def __init__(self, candidate: Candidate, residue_map: ResidueMap) -> None:
        self.candidate, self.residue_map = candidate, residue_map
        self._plddt = plddt.plddt_of(candidate.model) if candidate.is_predicted else None

    def measure(self, span: Span) -> dict[str, str]:
        """The link's cells."""
        copies = self._copies(span)
        firsts = [each[0] if each else None for each in copies]
        if span.product not in LINK_PRODUCTS:
            return self._located("no-link", firsts)
        matched = self.residue_map.matches
        if not all(any(protein in matched for protein, _ in end) for end in span.ends):
            return self._located("no-chain", firsts)
        if not (closest := self.closest(span)):
            is_same = all(copies) and copies[0] == copies[1]
            return self._located("same-residue" if is_same else "no-coordinates", firsts)
        distance = round(_distance(closest), 2)
        cells = {"distance": f"{distance:.2f}", "within_reach": str(distance <= span.reach).lower()}
        if self._plddt:
            lowest = min(self._plddt[chain][index] for chain, index in closest)
            cells["low_plddt"] = str(round(lowest, 1) < plddt.LOW).lower()
        return self._located("mapped", closest) | cells

    def closest(self, span: Span) -> ResiduePair | None:
        first, second = self._copies(span)
        if span.product == "looplink":
            return _closest(first, second, "within")
        return _closest_preferring(first, second, span.copies)

    def _copies(self, span: Span) -> list[list[Residue]]:
        residues = self.residue_map.residues
        return [[each for place in end for each in residues(*place)] for end in span.ends]

    def _located(self, status: str, residues: Sequence[Residue | None]) -> dict[str, str]:
        cells = {"structure_status": status}
        for end, residue in enumerate(residues, start=1):
            if residue:
                chain, index = residue
                cells |= {f"chain{end}": encode(chain.name), f"residue{end}": chain.number(index)}
                if self._plddt:
                    cells[f"plddt{end}"] = f"{self._plddt[chain][index]:.1f}"
        return cells

    def random_distances(
        self, linkers: Sequence[Linker], settings: DistanceSettings
    ) -> list[float]:
        """Of pairs of linkable residues (lysines, with no linker), measured as links are."""
        mapped = {
            chain
            for matches in self.residue_map.matches.values()
            for match in matches
            for chain in self.residue_map.chains(match)
        }
        chains = [chain for chain in self.candidate.model.chains if chain in mapped]
        groups = {
            each.sequence: [c for c in chains if c.sequence == each.sequence] for each in chains
        }
        ends = []
        for linkable in linkable_residues(linkers):
            residues = (
                [(chain, index) for chain in copies if index in chain.residues]
                for sequence, copies in groups.items()
                for index, letter in enumerate(sequence)
                if letter in linkable or ANY_RESIDUE in linkable
            )
            ends.append([copies for copies in residues if copies])
        count = len(ends[0]) * len(ends[1])
        most_copies = max(map(len, groups.values()), default=1)
        drawn = min(count, _RANDOM_PAIRS, _RANDOM_MEASUREMENTS // most_copies**2)
        chosen = random.Random(0).sample(range(count), drawn)
        pairs = (divmod(number, len(ends[1])) for number in chosen)
        is_symmetric = ends[0] == ends[1]
        closest = (
            _closest_preferring(ends[0][i], ends[1][j], settings.self_links)
            for i, j in pairs
            if i < j or not is_symmetric
        )
        return [_distance(pair) for pair in closest if pair]


def linkable_residues(linkers: Sequence[Linker]) -> list[set[str]]:
    """For each end of the first linker."""
    ends = (linkers[0].sites_a, linkers[0].sites_b) if linkers else (("K",), ("K",))
    return [set(map(leucine_form, sites)) for sites in ends]


def _distance(pair: ResiduePair) -> float:
    (first, i), (second, j) = pair
    return math.dist(first.alpha_carbons[i], second.alpha_carbons[j])


def _closest(
    first: Sequence[Residue], second: Sequence[Residue], copies: str
) -> ResiduePair | None:
    possible = (
        (a, b)
        for a, b in itertools.product(first, second)
        if a != b and (copies == "either" or (a[0] is b[0]) == (copies == "within"))
    )
    return min(possible, key=_distance, default=None)


def _closest_preferring(
    first: Sequence[Residue], second: Sequence[Residue], copies: str
) -> ResiduePair | None:
    return _closest(first, second, copies) or _closest(first, second, "either")
