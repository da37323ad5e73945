"""Packed match counts and the vector operations on them, against plain lists of ranks."""

import random

import numpy as np

from tests.search.candidates.brute_force import best_over_depths
from xlchain.kernels import lean_kernel
from xlchain.search.candidates.vectors import group_maximum, group_passing, lowest_bit
from xlchain.search.database.index import GROUP
from xlchain.search.scores.andromeda import score_table
from xlchain.search.scores.match_counts import ROUGH_MATCH, TOP_BITS, rough_tables


@lean_kernel
def look_at(packed, group, threshold):
    passing = group_passing(packed, group, threshold)
    return group_maximum(packed, group), passing, lowest_bit(passing | 1 << GROUP)


def test_a_group_at_once_is_its_peptides_one_by_one():
    draw = np.random.default_rng(0)
    counts = draw.integers(0, 64, (20, GROUP, 4), np.uint8)
    for group, each in enumerate(counts):
        needed = draw.integers(55, 66, 4)
        threshold = int((128 - needed).astype(np.uint8).view(np.uint32)[0])
        passes = np.flatnonzero((each >= needed).any(axis=1)).tolist()
        packed = counts.view(np.uint32).ravel()
        assert group_maximum.function(packed, group) == look_at(packed, group, threshold)[0]
        assert (
            group_passing.function(packed, group, threshold) == look_at(packed, group, threshold)[1]
        )
        assert look_at(packed, group, threshold) == (
            each.max(axis=0).view(np.uint32)[0],
            sum(1 << place for place in passes),
            min(passes, default=GROUP),
        )


def test_counts_pass_the_threshold_of_their_score_and_of_none_far_above():
    draw, (_, thresholds) = random.Random(0), rough_tables(score_table(80))
    for _ in range(300):
        ions, deepest = draw.randint(12, 80), draw.choice([2, 16])
        ranks = [draw.randint(1, deepest) for _ in range(draw.randint(1, 12))]
        score = int(np.ceil(best_over_depths(ranks + [None] * (ions - len(ranks)))))
        packed = ROUGH_MATCH[ranks].sum()
        assert (packed + thresholds[ions, score]) & TOP_BITS
        if deepest == 2:  # these ranks have a band each, so the bound is exact
            assert not (packed + thresholds[ions, score + 1]) & TOP_BITS
