"""The residue pairs of a table, with what a restraint needs to know of each."""

import logging
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from xlchain.chemistry.linkers import Linker
from xlchain.errors import UsageError
from xlchain.exchange.matches import Match, matches_of
from xlchain.exchange.readers.link_list import UNNAMED
from xlchain.exchange.selection import Selection
from xlchain.formats.fasta import Protein, read_fasta
from xlchain.formats.protein_names import by_any_name
from xlchain.formats.proteins import contaminants
from xlchain.formats.tables import remarks
from xlchain.formats.tables.csm import Side, finite
from xlchain.formats.tables.links import DEFAULT_REACH, UNKNOWN_RESIDUE, link_of
from xlchain.formats.tables.tsv import Metadata

_log = logging.getLogger(__name__)


class Place(NamedTuple):
    protein: str
    position: int
    letter: str


@dataclass(frozen=True)
class Pair:
    ends: tuple[tuple[Place, ...], ...]
    """The possible places of each end."""
    linker: Linker | None
    reach: float
    q: float
    is_loop: bool
    is_decoy: bool
    is_adjacent: bool
    is_contaminant: bool
    needs_two_copies: bool

    @property
    def proteins(self) -> list[str]:
        return sorted({place.protein for end in self.ends for place in end})

    @property
    def is_ambiguous(self) -> bool:
        return any(len(end) > 1 for end in self.ends)


class Evidence:
    """Proteins go by their names in the FASTA, whatever the table calls them."""

    def __init__(self, selection: Selection) -> None:
        self.table, self.settings = selection.table, selection.settings
        self.fasta = {each.name: each for each in read_fasta(self.settings.fasta)}
        self._known: Mapping[str, Protein] = by_any_name(self.fasta.values())
        if len(self.fasta) == 1:
            self._known = {**self._known, UNNAMED: next(iter(self.fasta.values()))}
        marked = contaminants.mark_contaminants(self.table)
        matches = matches_of(Selection(marked, selection.runs, self.settings), needs_masses=False)
        groups = defaultdict(list)
        for match in sorted(matches.rows, key=_rank):
            groups[link_of(match.csm.cells).residue_pair].append(match)
        self.pairs = list(map(self._pair, groups.values()))
        """The best first."""

    def name(self, protein: str) -> str:
        return self._known[protein].name if protein in self._known else protein

    def check_positions(self) -> None:
        """A list from a paper may count otherwise than the FASTA does."""
        for record in self.table.metadata.all("structure"):
            if isinstance(record, dict) and record.get("numbering") == "structure":
                raise UsageError(
                    f"{self.table.name}: its positions are the structure's residue numbers, but "
                    f"{self.settings.format} counts along the sequence; renumber the list"
                )
        letters = [
            self.fasta[place.protein].sequence[place.position - 1 : place.position]
            for place in {place for pair in self.pairs for end in pair.ends for place in end}
            if place.letter == UNKNOWN_RESIDUE and place.protein in self.fasta
        ]
        if 2 * letters.count("K") < len(letters):
            _log.warning(
                "only %d of the list's %d linked residues are lysines in the FASTA; check that the "
                "list counts along the same sequences",
                *(letters.count("K"), len(letters)),
            )

    def _pair(self, matches: list[Match]) -> Pair:
        best, metadata = matches[0], self.table.metadata
        flags = remarks.pair_flags([(each.csm.cells, link_of(each.csm.cells)) for each in matches])
        linker = min((each.linker for each in matches), key=lambda each: _reach(each, metadata))
        return Pair(
            tuple(map(self._places, best.sides)),
            linker,
            _reach(linker, metadata),
            best.csm.number("q_residue_pair") or 0.0,
            is_loop=best.product == "looplink",
            is_decoy=best.csm.is_decoy,
            is_adjacent=flags[remarks.ADJACENT] == "true",
            is_contaminant=contaminants.is_marked(best.csm.cells[contaminants.COLUMN]),
            needs_two_copies=flags[remarks.TWO_COPIES] == "true",
        )

    def _places(self, side: Side) -> tuple[Place, ...]:
        if not (side.site and side.positions):
            return ()
        letter = side.peptide.sequence[side.site - 1]
        places = zip(side.proteins, side.positions, strict=True)
        return tuple(sorted({Place(self.name(name), at, letter) for name, at in places}))


def _rank(match: Match) -> float:
    return -(finite(match.csm.cells.get("final_score") or match.score) or 0.0)


def _reach(linker: Linker | None, metadata: Metadata) -> float:
    given = metadata.setting("reach")
    if isinstance(given, int | float):
        return float(given)
    return linker.reach if linker and linker.reach else DEFAULT_REACH
