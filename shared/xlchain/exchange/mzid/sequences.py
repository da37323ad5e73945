"""mzIdentML's `SequenceCollection`: each protein, peptide and place once.

Each distinct linked pair has two `Peptide` elements of its own, joined by an id that stands on
exactly two modifications. The donor, which carries the linker's mass and term, is the longer
peptide, then the heavier, then the first in the alphabet.
"""

import itertools
import logging
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from xlchain.chemistry.modifications import Modification
from xlchain.exchange.markup import element, section, text_element
from xlchain.exchange.matches import Match, Matches, places
from xlchain.exchange.mzid import terms
from xlchain.exchange.mzid.params import cv, modification_param, reagent_param
from xlchain.formats.fasta import UNKNOWN_PROTEIN
from xlchain.formats.fasta_headers import annotation_of
from xlchain.formats.tables.csm import Side

DATABASE_ID = "database"
_log = logging.getLogger(__name__)


class Entry(NamedTuple):
    """The ids of one peptide of a match."""

    peptide: str
    evidence: dict[str, str]
    """The protein of each `PeptideEvidence`."""


class Sequences:
    def __init__(self, matches: Matches) -> None:
        self._matches = matches
        self.proteins: dict[str, str] = {}
        """Their ids by name."""
        self._decoys: set[str] = set()
        self._peptide_ids: dict[Hashable, list[str]] = {}
        self._peptides: list[str] = []
        self._evidence_ids: dict[Hashable, str] = {}
        self._evidence: list[str] = []
        self._links = itertools.count(1)

    def of_match(self, match: Match) -> list[Entry]:
        """An entry for each of its chains."""
        if match.product == "crosslink":
            order = sorted((0, 1), key=lambda n: _donor_first(match.sides[n]))
            ids = self._linked_pair(match, [match.sides[n] for n in order])
            return [self._entry(ids[order.index(n)], match.sides[n]) for n in (0, 1)]
        return [self.of_chain(match, side) for side in match.chains]

    def of_chain(self, match: Match, side: Side, stub: Modification | None = None) -> Entry:
        """A peptide on its own: as the match has it, or cut from its partner, with `stub`."""
        loop = [each.site or 1 for each in match.sides] if match.product == "looplink" else []
        key = (
            side.peptide,
            *((*loop, match.link_mass) if loop else ()),
            stub and (side.site, stub),
        )
        if key not in self._peptide_ids:
            own = []
            if loop:
                locations = (match.location(side, site) for site in loop)
                own = self._link(match, [(side, at) for at in locations], match.link_mass)
            elif stub:
                params = (reagent_param(match.linker, match.link_mass), cv(terms.STUB))
                own = [
                    _modification(side, match.location(side, side.site or 1), stub.mass, *params)
                ]
            self._peptide_ids[key] = [self._peptide(match, side, own)]
        return self._entry(self._peptide_ids[key][0], side)

    def _linked_pair(self, match: Match, sides: list[Side]) -> list[str]:
        key = (*((side.peptide, side.site) for side in sides), match.linker, match.link_mass)
        if key not in self._peptide_ids:
            # A link at a terminus stands on the outer residue: pyXLMS refuses a file with a 0 here.
            ends = [(side, side.site or 1) for side in sides]
            link = self._link(match, ends, match.link_mass)
            ids = [self._peptide(match, side, [end]) for side, end in zip(sides, link, strict=True)]
            self._peptide_ids[key] = ids
        return self._peptide_ids[key]

    def _link(self, match: Match, ends: list[tuple[Side, int]], mass: float) -> list[str]:
        number = next(self._links)
        reagent = reagent_param(match.linker, mass)
        return [
            _modification(*ends[0], mass, reagent, cv(terms.DONOR, number)),
            _modification(*ends[1], 0.0, cv(terms.ACCEPTOR, number)),
        ]

    def _peptide(self, match: Match, side: Side, own_link: list[str]) -> str:
        inner = [text_element("PeptideSequence", side.peptide.sequence)]
        for at, each in match.modifications(side):
            inner.append(_modification(side, at, each.mass, modification_param(each)))
        for loop in side.peptide.loops:
            ends = [(side, match.location(side, at)) for at in (loop.first, loop.last)]
            inner += self._link(match, ends, loop.mass)
        peptide_id = f"peptide_{len(self._peptides) + 1}"
        # The match's own link comes last: some readers keep only the last that they meet.
        self._peptides.append(element("Peptide", {"id": peptide_id}, *inner, *own_link))
        return peptide_id

    def _entry(self, peptide_id: str, side: Side) -> Entry:
        evidence = {}
        for name, start in places(side):
            protein_id = self.proteins.setdefault(name, f"protein_{len(self.proteins) + 1}")
            if side.decoy:
                self._decoys.add(name)
            key = (peptide_id, name, start, side.decoy)
            if key not in self._evidence_ids:
                self._evidence_ids[key] = f"evidence_{len(self._evidence) + 1}"
                before, after = self._matches.flanks(side, name, start)
                about = {
                    "id": self._evidence_ids[key],
                    "peptide_ref": peptide_id,
                    "dBSequence_ref": protein_id,
                    "start": start,
                    "end": start and start + len(side.peptide.sequence) - 1,
                    "pre": before,
                    "post": after,
                    "isDecoy": side.decoy,
                }
                self._evidence.append(element("PeptideEvidence", about))
            evidence[self._evidence_ids[key]] = protein_id
        return Entry(peptide_id, evidence)

    def collection(self) -> Iterator[str]:
        known = self._decoys | self._matches.sequences.keys()
        missing = [name for name in self.proteins if name not in known]
        if missing:
            _log.warning(
                "%d proteins, such as %s, have no sequence, which PRIDE requires; give %s--fasta",
                *(len(missing), missing[0], "their " if self._matches.sequences else ""),
            )
        proteins = map(self._protein, self.proteins)
        return section("SequenceCollection", {}, proteins, self._peptides, self._evidence)

    def _protein(self, name: str) -> str:
        protein = self._matches.sequences.get(name, UNKNOWN_PROTEIN)
        sequence, (description, gene, organism) = protein.sequence, annotation_of(protein)
        about = {"id": self.proteins[name], "accession": name, "name": description or None}
        return element(
            "DBSequence",
            {**about, "searchDatabase_ref": DATABASE_ID, "length": len(sequence) or None},
            sequence and text_element("Seq", sequence.replace("*", "X")),
            description and cv(terms.PROTEIN_DESCRIPTION, description),
            gene and cv(terms.GENE_NAME, gene),
            organism and cv(terms.ORGANISM, organism),
        )


def _donor_first(side: Side) -> tuple[int, float, str, int]:
    peptide = side.peptide
    return -len(peptide.sequence), -round(peptide.mass, 6), str(peptide), side.site or 0


def _modification(side: Side, location: int, mass: float, *params: str) -> str:
    residue = side.peptide.sequence[location - 1 : location] if location else ""
    about = {"location": location, "residues": residue or None, "monoisotopicMassDelta": mass}
    return element("Modification", about, *params)
