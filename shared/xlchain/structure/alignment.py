"""Local alignment (Smith-Waterman, with Gotoh's affine gaps) of sequences with unknown stretches.

    protein   XXXXLVTDLTKVHKXXXXXXXXXXXXADDRADLAKXXXX     known only where peptides were seen
    chain     EVTKLVTDLTKVHKECCHGDLLECADDDRADLAKYLCD

An X scores nothing against any residue, so the spacing of the known pieces still guides them. A gap
is dear to open and cheap to extend: constructs lack whole loops, or carry whole proteins in them.
"""

import numpy as np
from numpy.typing import NDArray

from xlchain.structure.model import UNKNOWN

MATCH, MISMATCH, GAP_OPEN, GAP_EXTEND = 50, -30, 200, 1
Integers = NDArray[np.int64]


def letters(sequence: str) -> NDArray[np.uint8]:
    return np.frombuffer(sequence.encode("ascii", "replace"), np.uint8)


def agreement(first: NDArray[np.uint8], second: NDArray[np.uint8]) -> Integers:
    """1 for equal residues, -1 for different ones, and 0 where either is unknown."""
    known = (first != ord(UNKNOWN)) & (second != ord(UNKNOWN))
    return np.where(first == second, 1, -1) * known


def align(protein: str, chain: str) -> tuple[Integers, Integers]:
    """The indexes of the paired residues in each sequence, rising."""
    chain_letters = letters(chain)
    gains = {}
    for letter in set(protein):
        agrees = agreement(letters(letter), chain_letters)
        gains[letter] = np.where(agrees > 0, MATCH, np.where(agrees < 0, MISMATCH, 0))
    best = np.zeros((len(protein) + 1, len(chain) + 1), np.int32)
    ramp = GAP_EXTEND * np.arange(len(chain) + 1)
    down = np.zeros(len(chain), np.int32)
    for row, letter in enumerate(protein, start=1):
        above, here = best[row - 1], best[row]
        down = np.maximum(down, above[1:] - GAP_OPEN) - GAP_EXTEND
        here[1:] = np.maximum(np.maximum(above[:-1] + gains[letter], down), 0)
        # The best gap along the row, for every cell at once: a running maximum of a tilted row.
        np.maximum(here, np.maximum.accumulate(here + ramp) - ramp - GAP_OPEN, out=here)
    pairs = _trace_back(best, [gains[letter] for letter in protein])
    in_protein, in_chain = np.array(pairs[::-1], np.int64).reshape(-1, 2).T
    return in_protein, in_chain


def _trace_back(best: NDArray[np.int32], gains: list[Integers]) -> list[tuple[int, int]]:
    row, column = map(int, np.unravel_index(best.argmax(), best.shape))
    pairs = []
    while (score := best[row, column]) > 0:
        if score == best[row - 1, column - 1] + gains[row - 1][column - 1]:
            row, column = row - 1, column - 1
            pairs.append((row, column))
        elif (start := _gap_start(best[row, :column], score)) is not None:
            column = start
        else:
            row = _gap_start(best[:row, column], score) or 0
    return pairs


def _gap_start(before: NDArray[np.int32], score: int) -> int | None:
    costs = GAP_OPEN + GAP_EXTEND * np.arange(len(before), 0, -1)
    starts = np.flatnonzero(before - costs == score)
    return int(starts[-1]) if len(starts) else None
