"""mzIdentML's `ProteinDetectionList`, where residue pairs and protein pairs get their FDR.

A pair has a number, and its ends are `N.a` and `N.b`. An end may stand in only one group, so all
proteins that share a peptide make one group.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from xlchain.exchange.markup import element, section
from xlchain.exchange.matches import Match
from xlchain.exchange.mzid import terms
from xlchain.exchange.mzid.params import Thresholds, Version, cv, q_value
from xlchain.exchange.mzid.sequences import Entry
from xlchain.formats.tables.links import Link

_LEVELS = {"residue-pair": "residue", "protein-pair": "protein"}
"""With the key by which a link's ends are put in order."""


@dataclass
class _Pair:
    number: int
    q: float = 1.0
    passes: bool = False


@dataclass
class _Protein:
    items: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The items behind each piece of evidence."""
    ends: dict[tuple[str, Hashable, str, int | None], None] = field(default_factory=dict)
    """Level, pair, letter and position."""
    passes: bool = False


class Proteins:
    def __init__(self, protein_ids: dict[str, str], thresholds: Thresholds, version: Version):
        self._ids, self._thresholds, self._version = protein_ids, thresholds, version
        self._proteins: dict[str, _Protein] = defaultdict(_Protein)
        self._pairs: dict[tuple[str, Hashable], _Pair] = {}
        self._leaders: dict[str, str] = {}

    def add(self, match: Match, link: Link, items: dict[str, Entry]) -> list[str]:
        """`items` are the match's, by id. Returns its residue pair's ends, such as `7.a`."""
        for item_id, entry in items.items():
            for evidence_id, protein_id in entry.evidence.items():
                self._proteins[protein_id].items[evidence_id].append(item_id)
                self._proteins[protein_id].passes |= match.accepted
                first = next(iter(entry.evidence.values()))
                self._leaders[self._leader(protein_id)] = self._leader(first)
        if match.product == "crosslink" and link.names_proteins:
            self._add_pair(match, link, "protein-pair")
        return (
            self._add_pair(match, link, "residue-pair")
            if len(match.sides) > 1 and match.link_mass
            else []
        )

    def _add_pair(self, match: Match, link: Link, level: str) -> list[str]:
        q, of_residues = q_value(match, level), level == "residue-pair"
        if q is None or (of_residues and not all(side.positions for side in match.sides)):
            return []
        key = link.residue_pair if of_residues else link.protein_pair
        pair = self._pairs.setdefault((level, key), _Pair(len(self._pairs) + 1))
        pair.q = min(pair.q, q)
        pair.passes |= self._thresholds.passes(match, level)
        first, second = (getattr(end, _LEVELS[level]) for end in link.ends)
        letters = "ab" if first <= second else "ba"
        for letter, side in zip(letters, match.sides, strict=True):
            positions = side.positions if of_residues else [None] * len(side.proteins)
            for name, position in zip(side.proteins, positions, strict=True):
                self._proteins[self._ids[name]].ends[level, key, letter, position] = None
        return [f"{pair.number}.{letter}" for letter in letters]

    def _leader(self, protein_id: str) -> str:
        while (leader := self._leaders.setdefault(protein_id, protein_id)) != protein_id:
            self._leaders[protein_id] = self._leaders[leader]
            protein_id = leader
        return protein_id

    def detection_list(self, list_id: str) -> Iterator[str]:
        """To be read once every match has been added."""
        groups = defaultdict(list)
        for protein_id in self._proteins:
            groups[self._leader(protein_id)].append(protein_id)
        passing = sum(self._passes(members) for members in groups.values())
        elements = (self._group(*each) for each in enumerate(groups.values(), start=1))
        count = cv(terms.PROTEIN_COUNT, passing)
        yield from section("ProteinDetectionList", {"id": list_id}, elements, count)

    def _passes(self, members: list[str]) -> bool:
        return any(self._proteins[each].passes for each in members)

    def _group(self, number: int, members: list[str]) -> str:
        leading = max(members, key=lambda each: len(self._proteins[each].items))
        return element(
            "ProteinAmbiguityGroup",
            {"id": f"group_{number}"},
            *(self._hypothesis(each, each == leading) for each in members),
            cv(terms.GROUP_PASSES, self._passes(members)),
        )

    def _hypothesis(self, protein_id: str, leads: bool) -> str:
        protein, inner = self._proteins[protein_id], []
        for evidence_id, item_ids in protein.items.items():
            references = (
                element("SpectrumIdentificationItemRef", {"spectrumIdentificationItem_ref": each})
                for each in item_ids
            )
            inner.append(
                element("PeptideHypothesis", {"peptideEvidence_ref": evidence_id}, *references)
            )
        inner += map(cv, terms.LEADING if leads else [terms.NOT_LEADING])
        for level, key, letter, position in protein.ends:
            pair = self._pairs[level, key]
            passes = str(pair.passes).lower()
            value = f"{pair.number}.{letter}:{position or 'null'}:{pair.q:.8f}:{passes}"
            inner.append(cv(terms.FDR[level], value))
            inner.append(self._version.cv(terms.PASSES[level], f"{pair.number}:{passes}"))
        about = {"id": f"hypothesis_{protein_id}", "dBSequence_ref": protein_id}
        about_all = {**about, "passThreshold": protein.passes}
        return element("ProteinDetectionHypothesis", about_all, *dict.fromkeys(inner))
