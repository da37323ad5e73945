"""Which residue of which chain is a protein's residue.

A protein's sequence comes from the FASTA or is pieced together from the table's own peptides.
Shared words pick the chains worth aligning; an alignment counts when it is long, or short and
nearly perfect; and of two proteins that claim the same residues, the clearly closer one wins.
"""

import functools
import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlchain.chemistry.masses import leucine_form
from xlchain.structure.alignment import Integers, agreement, align, letters
from xlchain.structure.model import UNKNOWN, Chain

Piece = tuple[str, int, str]
"""A protein, the position of a peptide's first residue in it, and the peptide."""
Residue = tuple[Chain, int]

_WORD = 5
_WORDS_ON_A_DIAGONAL = 3
_LONG_MATCH = 30
"""So many equal residues are no chance likeness, nor a shared tag or motif."""
_SHORT_MATCH = 8
_SHORT_MATCH_IDENTITY = 0.9
_CLEARLY_CLOSER = 0.05
_FLANK = 5
_LONGEST_PROTEIN = 100_000
_REMEMBERED_ALIGNMENTS = 256
"""The models of one prediction all have the same sequences."""
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Match:
    protein: str
    chain_sequence: str
    identity: float
    indexes: dict[int, int]
    """From a position in the protein to an index in the chain."""
    chain_name: str | None = None
    """Where the match holds for one copy only."""


class ResidueMap:
    def __init__(self, matches: Iterable[Match], chains: Sequence[Chain]) -> None:
        self._copies: dict[str, list[Chain]] = defaultdict(list)
        for chain in chains:
            self._copies[chain.sequence].append(chain)
        self.matches: dict[str, list[Match]] = {}
        for match in matches:
            self.matches.setdefault(match.protein, []).append(match)

    def chains(self, match: Match) -> list[Chain]:
        copies = self._copies[match.chain_sequence]
        return [chain for chain in copies if match.chain_name in (None, chain.name)]

    def residues(self, protein: str, position: int) -> list[Residue]:
        """Every copy of the residue that has coordinates."""
        return [
            (chain, index)
            for match in self.matches.get(protein, ())
            for chain in self.chains(match)
            if (index := match.indexes.get(position, -1)) in chain.residues
        ]


def aligned(
    sequences: Mapping[str, str], chains: Sequence[Chain], min_identity: float
) -> list[Match]:
    words = _word_index(dict.fromkeys(chain.sequence for chain in chains))
    found = [
        match
        for protein, sequence in sequences.items()
        for chain_sequence in _likely_chains(sequence, words)
        if (match := _match(protein, sequence, chain_sequence, min_identity))
    ]
    return _closest(found)


def protein_sequences(pieces: Iterable[Piece], fasta: Mapping[str, str]) -> dict[str, str]:
    """The FASTA's sequence where the peptides agree with it; else the peptides with X between."""
    by_protein = defaultdict(list)
    for protein, start, peptide in sorted(set(pieces)):
        if 1 <= start <= _LONGEST_PROTEIN:
            by_protein[protein].append((start - 1, leucine_form(peptide)))
    sequences, disagreeing = {}, []
    for protein, peptides in by_protein.items():
        sequence = leucine_form(fasta.get(protein, ""))
        if not all(sequence.startswith(peptide, start) for start, peptide in peptides):
            if sequence:
                disagreeing.append(protein)
            known = [UNKNOWN] * max(start + len(peptide) for start, peptide in peptides)
            for start, peptide in peptides:
                known[start : start + len(peptide)] = peptide
            sequence = "".join(known)
        sequences[protein] = sequence
    if disagreeing:
        _log.warning(
            "the peptides of %d proteins, such as %s, are not where the FASTA has them, so the "
            "peptides were used; is it the FASTA that was searched?",
            *(len(disagreeing), disagreeing[0]),
        )
    return sequences


def _words(sequence: str) -> list[tuple[int, str]]:
    words = ((start, sequence[start : start + _WORD]) for start in range(len(sequence) - _WORD + 1))
    return [(start, word) for start, word in words if UNKNOWN not in word]


def _word_index(sequences: Iterable[str]) -> dict[str, list[tuple[str, int]]]:
    index = defaultdict(list)
    for sequence in sequences:
        for start, word in _words(sequence):
            index[word].append((sequence, start))
    return index


def _likely_chains(protein: str, index: Mapping[str, list[tuple[str, int]]]) -> list[str]:
    words = _words(protein)
    diagonals = Counter(
        (chain, place - start) for start, word in words for chain, place in index.get(word, ())
    )
    needed = min(_WORDS_ON_A_DIAGONAL, len(words))
    return list(dict.fromkeys(chain for (chain, _), count in diagonals.items() if count >= needed))


@functools.lru_cache(_REMEMBERED_ALIGNMENTS)
def _match(name: str, protein: str, chain: str, min_identity: float) -> Match | None:
    in_protein, in_chain = align(protein, chain)
    protein_letters, chain_letters = letters(protein), letters(chain)
    agrees = agreement(protein_letters[in_protein], chain_letters[in_chain])
    equal, identity = np.sum(agrees > 0), _identity(agrees)

    # A local alignment stops short of a mutated end residue, and hides that a short likeness has
    # nothing in common around it. Both show when it is carried on to the ends.
    before = np.arange(-min(in_protein[0], in_chain[0]), 0)
    after = np.arange(1, min(len(protein) - in_protein[-1], len(chain) - in_chain[-1]))
    in_protein = np.r_[in_protein[0] + before, in_protein, in_protein[-1] + after]
    in_chain = np.r_[in_chain[0] + before, in_chain, in_chain[-1] + after]
    agrees = agreement(protein_letters[in_protein], chain_letters[in_chain])

    if equal < _LONG_MATCH:
        identity = _identity(agrees)
        known = len(protein) - protein.count(UNKNOWN)
        if equal < min(_SHORT_MATCH, known) or identity < _SHORT_MATCH_IDENTITY:
            return None
    if identity < min_identity:
        return None
    nearby = np.convolve(agrees, np.ones(2 * _FLANK + 1))[_FLANK:-_FLANK]
    in_long_run = nearby > 0
    pairs = zip((in_protein[in_long_run] + 1).tolist(), in_chain[in_long_run].tolist(), strict=True)
    return Match(name, chain, identity, dict(pairs))


def _identity(agrees: Integers) -> float:
    return float(np.sum(agrees > 0) / np.count_nonzero(agrees))


def _closest(matches: list[Match]) -> list[Match]:
    """Keeps a protein off its paralogue's chain, where the structure or the table has both."""
    by_chain, by_protein = defaultdict(list), defaultdict(list)
    for match in matches:
        by_chain[match.chain_sequence].append((match.identity, set(match.indexes.values())))
        by_protein[match.protein].append((match.identity, set(match.indexes)))

    def beaten(match: Match, mine: set[int], rivals: list[tuple[float, set[int]]]) -> bool:
        return any(
            identity > match.identity + _CLEARLY_CLOSER and 2 * len(mine & theirs) > len(mine)
            for identity, theirs in rivals
        )

    return [
        match
        for match in matches
        if not beaten(match, set(match.indexes.values()), by_chain[match.chain_sequence])
        and not beaten(match, set(match.indexes), by_protein[match.protein])
    ]
