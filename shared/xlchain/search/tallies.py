"""Tallies: a peptide's matches, counted by rank in the bytes of one word.

Each byte stands for a band of ranks, and counts the matches of that band or better:

    a rough tally   | any | 1-4 | 1-2 |  1  |      32 bits: one for every peptide
    a fine tally    7 bytes, for the few peptides that get a closer look

One addition records a match, and another pools the two peptides of a pair. Taking every match at
its band's best rank gives a score that the true one cannot exceed. To ask whether a rough tally
reaches a score, add that score's *hurdle*: it holds 128 less the matches needed in each byte, so
that some byte's top bit is set if the score is reached.
"""

import math

import numpy as np

from xlchain.kernels import inlined, unsigned
from xlchain.search.records import MAX_RANK, NO_PEAK, Array

UNBOUNDED = 255
"""Rough bounds are bytes; this one stands for any score."""
TOP_BITS = 0x80808080
NO_IONS = 0
"""In place of a number of ions: the tally is no count of one scan's matches. A rough one then
holds only a score, in its last byte."""
_ROUGH_STARTS = (1, 2, 3, 5)
_FINE_STARTS = (1, 2, 3, 4, 5, 7, 10)
_BYTE, _BYTE_MASK, _TOP_BIT = 8, 255, 128
_MOST_COUNTED = 63
"""So that two tallies and a hurdle fit the bytes. A tally that is full has no bound."""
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
"""What a match of each rank adds to a tally."""


def rough_tables(scores: Array) -> tuple[Array, Array]:
    """Bounds by number of ions, band and count; and hurdles by number of ions and score."""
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
    hurdles = ((_TOP_BIT - (tied.cumsum(axis=2) - tied)) << shifts).sum(axis=1)
    return bounds, hurdles.astype(np.uint32)


@inlined
def add_rough(tally: int, match: int) -> int:
    return tally + match if tally < _ROUGH_FULL else tally


@inlined
def add_fine(tally: int, match: int) -> int:
    return tally + match if tally < _FINE_FULL else tally


@inlined
def rough_bound(bounds: Array, ions: int, tally: int) -> int:
    bound = 0
    for band in range(len(_ROUGH_STARTS)):
        count = tally >> _BYTE * band & _BYTE_MASK
        bound = max(bound, bounds[unsigned(ions), band, unsigned(count)])
    return bound


@inlined
def with_score(tally: int, bound: int) -> int:
    """Adds a scan's bound to a rough tally of NO_IONS."""
    count = (tally >> _ROUGH_LAST) + (bound + _SCORE_PER_COUNT - 1) // _SCORE_PER_COUNT
    return min(count, _MOST_COUNTED) << _ROUGH_LAST


@inlined
def fine_bound(scores: Array, ions: int, tally: int) -> float:
    """Of one tally, or of two added up."""
    if tally >= _FINE_FULL:
        return math.inf
    bound = 0.0
    for band in range(len(_FINE_STARTS)):
        count = tally >> _BYTE * band & _BYTE_MASK
        bound = max(bound, scores[unsigned(ions), unsigned(count), _FINE_STARTS[band]])
    return bound


@inlined
def as_score(bound: int) -> float:
    return math.inf if bound >= UNBOUNDED else float(bound)


@inlined
def as_byte(score: float) -> int:
    """What a rough bound must reach, if the true score is to reach this one."""
    return math.ceil(min(score, UNBOUNDED))
