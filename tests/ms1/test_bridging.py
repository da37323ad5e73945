import dataclasses
import itertools
import re

import numpy as np
import pytest

from benchmarks.ms1_accuracy import Spikes, add_patterns, features_of, recall
from tests.ms1.drawing import LIMITS, elution, ion, scans_of, traces_of
from xlchain.chemistry.isotopes import MEAN_ISOTOPE_STEP
from xlchain.ms1.bridging import close_gaps
from xlchain.ms1.refinement import refine_features
from xlchain.ms1.settings import RefineSettings
from xlchain.ms1.trace_index import end_scans

GAP = slice(29, 32)


def gaps_closed(lines, broken, gap=GAP, **settings):
    for isotope in broken:
        lines[isotope][1][gap] = 0
    traces = traces_of(lines)
    joined = close_gaps(traces, LIMITS, RefineSettings(**settings))
    assert joined.intensity.sum(dtype=float) == traces.intensity.sum(dtype=float)
    return len(traces.mz) - len(joined.mz)


def test_only_a_bridged_gap_in_three_isotopes_is_closed():
    assert gaps_closed(ion(4000, 4)[:3], [0]) == 1
    assert gaps_closed(ion(4000, 4)[:2], [0]) == 0
    assert gaps_closed(ion(4000, 4)[:2], [0], min_isotopes=2) == 1
    assert gaps_closed(ion(4000, 4)[:3], [0, 1, 2]) == 0
    assert gaps_closed(ion(4000, 4), [0], max_gap=2) == 0


def test_a_closed_gap_bridges_the_next():
    assert gaps_closed(ion(4000, 4)[:4], [0, 1, 2]) == 3


def test_a_valley_is_not_a_gap():
    lines = ion(4000, 4, sigma=10)[:3]
    lines[0] = lines[0][0], elution(apex=20) + elution(apex=40)
    assert len(traces_of(lines).mz) == 4
    assert gaps_closed(lines, []) == 0


def test_isomers_stay_apart_when_the_gap_between_them_closes():
    """The lightest trace falls below the floor between the two, and the others run through."""
    both = zip(ion(4000, 4, apex=20), ion(4000, 4, apex=42), strict=True)
    lines = [(mz, first + second + 1500) for (mz, first), (_, second) in both][:4]
    lines[0][1][30:33] = 0
    lines[1:] = [(mz, profile.clip(profile.max() / 1.2)) for mz, profile in lines[1:]]
    joined = close_gaps(traces_of(lines), LIMITS, RefineSettings())
    assert sorted(np.rint((joined.mz - lines[0][0]) * 4)) == [0, 0, 1, 2, 3]
    unsplit = close_gaps(traces_of(lines), LIMITS._replace(valley_factor=1e6), RefineSettings())
    assert len(unsplit.mz) == 4


def slow_join(rows):
    """`rows` holds, for each isotope, its pieces as [first, end]. They are joined in place."""

    def row_of_neighbours(isotope, direction, start, end):
        further = rows[isotope + 1 :] if direction > 0 else rows[:isotope][::-1]
        return list(
            itertools.takewhile(lambda row: any(a <= end and b >= start for a, b in row), further)
        )

    for isotope, row in enumerate(rows):
        for early, late in itertools.pairwise(row):
            start, end = early[1], late[0]
            sides = [row_of_neighbours(isotope, direction, start, end) for direction in (-1, 1)]
            bridged = any(a < start and b > end for side in sides if side for a, b in side[0])
            if bridged and end - start <= 8 and sum(map(len, sides)) >= 2:
                early[1] = late[1]
                row.remove(late)
                return slow_join(rows)
    return rows


@pytest.mark.parametrize("seed", range(10))
def test_joining_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    rows, lines = [], []
    for isotope in range(6):
        edges = np.cumsum(random.integers(2, [6, 14] * 8))
        rows.append([[a, b] for a, b in edges.reshape(-1, 2).tolist() if b <= 60])
        profile = sum((np.arange(60) >= a) & (np.arange(60) < b) for a, b in rows[-1])
        lines.append((800 + isotope * MEAN_ISOTOPE_STEP / 3, 1e4 * profile))
    only_three = LIMITS._replace(min_charge=3, max_charge=3)
    joined = close_gaps(traces_of(lines), only_three, RefineSettings())
    isotopes = np.rint((joined.mz - 800) * 3)
    expected = {(isotope, *piece) for isotope, row in enumerate(slow_join(rows)) for piece in row}
    assert set(zip(isotopes, joined.first_scan, end_scans(joined), strict=True)) == expected


def test_refinement_repairs_masses_and_says_so(caplog):
    background = scans_of([(300.0, elution())])
    background = [dataclasses.replace(background[30], rt_seconds=1.8 * n) for n in range(300)]
    spiked, truth = add_patterns(background, Spikes(gaps=2, sigma_seconds=(3, 6)), seed=1)
    found = features_of(spiked)
    with caplog.at_level("INFO", "xlchain"):
        refined = refine_features(found).features
    assert recall(refined, truth) >= max(0.9, recall(found.features, truth) + 0.03)
    assert re.search(r" [1-9]\d* have another monoisotopic peak", caplog.text)
