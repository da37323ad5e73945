"""A peptide's matches, counted by the rank of their peaks in the bytes of one integer.

Each byte stands for a band of ranks, and counts the matches of that band or better:

    rough counts   | any | 1-4 | 1-2 |  1  |      32 bits: kept for every peptide
    fine counts    7 bytes, for the few peptides that get a closer look

One addition records a match, and another pools the two peptides of a pair. Taking every match at
its band's best rank gives an Andromeda score that the true one cannot exceed. To ask whether rough
counts reach a score, add that score's *threshold*: it holds 128 less the matches needed in each
byte, so that some byte's top bit is set if the score is reached.
"""

import math
from typing import NamedTuple

import numpy as np

from xlchain.kernels import Array, inlined, unsigned
from xlchain.search.limits import MAX_RANK
from xlchain.search.queries.peaks import NO_PEAK

UNBOUNDED = 255
"""Rough bounds are bytes; this one stands for any score."""
TOP_BITS = 0x80808080
NO_IONS = 0
"""In place of a number of ions: the counts are not those of one scan's matches. Rough ones then
hold only a score, in their last byte."""
_ROUGH_STARTS = (1, 2, 3, 5)
_FINE_STARTS = (1, 2, 3, 4, 5, 7, 10)
_BYTE, _BYTE_MASK, _TOP_BIT = 8, 255, 128
_MOST_COUNTED = 63
"""So that two peptides' counts and a threshold fit the bytes. Full counts have no bound."""
_ROUGH_LAST, _FINE_LAST = (_BYTE * (len(starts) - 1) for starts in (_ROUGH_STARTS, _FINE_STARTS))
_ROUGH_FULL, _FINE_FULL = _MOST_COUNTED << _ROUGH_LAST, _MOST_COUNTED << _FINE_LAST
_SCORE_PER_COUNT = 4


def _one_match(starts: tuple[int, ...]) -> Array:
    ends = (*starts[1:], MAX_RANK + 1)
    return np.array(
        [
            sum(1 << _BYTE * band for band, end in enumerate(ends) if rank < end)
            for rank in range(NO_PEAK + 1)
        ]
    )


ROUGH_MATCH, FINE_MATCH = _one_match(_ROUGH_STARTS), _one_match(_FINE_STARTS)
"""What a match of each rank adds to the counts."""


class RoughTables(NamedTuple):
    bounds: Array
    """By number of ions, band and count."""
    thresholds: Array
    """By number of ions and score."""


def rough_tables(scores: Array) -> RoughTables:
    counts = np.arange(_MOST_COUNTED + 1)
    by_band = scores[:, : len(counts), _ROUGH_STARTS].transpose(0, 2, 1).copy()
    by_band[NO_IONS] = 0
    by_band[NO_IONS, -1] = counts * _SCORE_PER_COUNT
    by_band[:, -1, _MOST_COUNTED] = UNBOUNDED
    bounds = np.minimum(np.ceil(by_band), UNBOUNDED).astype(np.uint8)
    # The matches that a score needs are as many as the counts that fall short of it.
    rows = np.arange(bounds.size // len(counts)).reshape(*bounds.shape[:2], 1) * (UNBOUNDED + 1)
    tied = np.bincount((rows + bounds).ravel(), minlength=rows.size * (UNBOUNDED + 1))
    tied = tied.reshape(*bounds.shape[:2], -1)
    shifts = _BYTE * np.arange(len(_ROUGH_STARTS))[:, None]
    thresholds = ((_TOP_BIT - (tied.cumsum(axis=2) - tied)) << shifts).sum(axis=1)
    return RoughTables(bounds, thresholds.astype(np.uint32))


@inlined
def add_rough(counts: int, match: int) -> int:
    return counts + match if counts < _ROUGH_FULL else counts


@inlined
def add_fine(counts: int, match: int) -> int:
    return counts + match if counts < _FINE_FULL else counts


@inlined
def rough_bound(bounds: Array, ions: int, counts: int) -> int:
    bound = 0
    for band in range(len(_ROUGH_STARTS)):
        count = counts >> _BYTE * band & _BYTE_MASK
        bound = max(bound, bounds[unsigned(ions), band, unsigned(count)])
    return bound


@inlined
def with_score(counts: int, bound: int) -> int:
    """Adds a scan's bound to rough counts of NO_IONS."""
    count = (counts >> _ROUGH_LAST) + (bound + _SCORE_PER_COUNT - 1) // _SCORE_PER_COUNT
    return min(count, _MOST_COUNTED) << _ROUGH_LAST


@inlined
def fine_bound(scores: Array, ions: int, counts: int) -> float:
    """Of one peptide's counts, or of two added up."""
    if counts >= _FINE_FULL:
        return math.inf
    bound = 0.0
    for band in range(len(_FINE_STARTS)):
        count = counts >> _BYTE * band & _BYTE_MASK
        bound = max(bound, scores[unsigned(ions), unsigned(count), _FINE_STARTS[band]])
    return bound


@inlined
def as_score(bound: int) -> float:
    return math.inf if bound >= UNBOUNDED else float(bound)


@inlined
def as_byte(score: float) -> int:
    """What a rough bound must reach, if the true score is to reach this one."""
    return math.ceil(min(score, UNBOUNDED))
