import itertools

import numpy as np
import pytest

from benchmarks.ms1_accuracy import features_of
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


def test_refinement_repairs_a_mass_and_says_so(caplog):
    lines = ion(3200.0, 4, sigma=6)
    for _, profile in lines[:2]:
        profile[22:25] = profile[27:30] = profile[32:35] = profile[37:40] = 0
    found = features_of(scans_of(lines))
    assert 3200 not in [round(feature.mass) for feature in found.features]
    with caplog.at_level("INFO", "xlchain"):
        (feature,) = refine_features(found).features
    assert feature.mass == pytest.approx(3200.0, abs=0.001)
    assert "1 have another monoisotopic peak" in caplog.text
