"""Tallies and the vector operations on them, against plain lists of ranks."""

import random

import numpy as np

from tests.search.brute_force import best_over_depths
from xlchain.kernels import lean_kernel
from xlchain.search.andromeda import score_table
from xlchain.search.lanes import GROUP, group_clearing, group_maximum, lowest_bit
from xlchain.search.tallies import ROUGH_MATCH, TOP_BITS, rough_tables


@lean_kernel
def look_at(tallies, group, hurdle):
    clearing = group_clearing(tallies, group, hurdle)
    return group_maximum(tallies, group), clearing, lowest_bit(clearing | 1 << GROUP)


def test_a_group_at_once_is_its_tallies_one_by_one():
    draw = np.random.default_rng(0)
    counts = draw.integers(0, 64, (20, GROUP, 4), np.uint8)
    for group, each in enumerate(counts):
        needed = draw.integers(55, 66, 4)
        hurdle = int((128 - needed).astype(np.uint8).view(np.uint32)[0])
        clears = np.flatnonzero((each >= needed).any(axis=1)).tolist()
        assert look_at(counts.view(np.uint32).ravel(), group, hurdle) == (
            each.max(axis=0).view(np.uint32)[0],
            sum(1 << place for place in clears),
            min(clears, default=GROUP),
        )


def test_a_tally_clears_the_hurdle_of_its_score_and_of_none_far_above():
    draw, (_, hurdles) = random.Random(0), rough_tables(score_table(80))
    for _ in range(300):
        ions, deepest = draw.randint(12, 80), draw.choice([2, 16])
        ranks = [draw.randint(1, deepest) for _ in range(draw.randint(1, 12))]
        score = int(np.ceil(best_over_depths(ranks + [None] * (ions - len(ranks)))))
        tally = ROUGH_MATCH[ranks].sum()
        assert (tally + hurdles[ions, score]) & TOP_BITS
        if deepest == 2:  # these ranks have a band each, so the bound is exact
            assert not (tally + hurdles[ions, score + 1]) & TOP_BITS
