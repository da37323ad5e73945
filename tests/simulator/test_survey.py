"""MS1 scans hold the analytes of their truth."""

import numpy as np
import pytest

from simulator import Settings, simulate
from tests.simulator import oracle

STEP = 1.0029


def surveys(run):
    return [scan for scan in run.scans if scan.level == 1]


def trace(scans, analyte, isotope):
    neutral = analyte.mass + isotope * STEP
    return np.array([oracle.height(scan, neutral, [analyte.charge], 0.01) for scan in scans])


def near(run, analyte, seconds):
    return [scan for scan in surveys(run) if abs(scan.rt - analyte.rt) < seconds]


def test_analytes_elute_around_their_apex_and_are_picked_there():
    run = simulate(Settings.clean(spectra=40))
    for analyte in run.analytes:
        scans = near(run, analyte, 30)
        heights = trace(scans, analyte, 1)
        assert scans[heights.argmax()].rt == pytest.approx(analyte.rt, abs=5)
        assert not trace(near(run, analyte, 3), analyte, -1).all()
    for truth in run.truth:
        analyte = run.analytes[truth.analyte - 1]
        assert (analyte.mass, analyte.charge) == (truth.mass, truth.charge)
        assert truth.rt == pytest.approx(analyte.rt, abs=7)


def test_faint_analytes_have_gaps_in_their_lower_traces_only():
    run = simulate(Settings(spectra=60, faint=1, peptide_length=30, products={"crosslink": 1}))
    faint = [each for each in run.analytes if each.faint and each.mass < 4500]
    whole = np.array([[trace(near(run, x, 6), x, n).all() for n in (0, 2)] for x in faint])
    assert len(faint) > 10
    assert whole[:, 0].mean() < 0.15 < 0.9 < whole[:, 1].mean()


def test_one_drift_moves_precursors_and_survey_peaks():
    run = simulate(Settings.clean(precursor_drift=8, products={"linear": 1}, proteins=30))
    assert np.ptp([truth.error_ppm for truth in run.truth]) > 5
    picked, surveyed = [], []
    for scan, truth in oracle.spectra(run):
        mz = (truth.mass / truth.charge + oracle.PROTON) * (1 + truth.error_ppm * 1e-6)
        peaks = scan.parent.arrays[0]
        picked.append(truth.precursor_mz / mz - 1)
        surveyed.append(peaks[np.abs(peaks - mz).argmin()] / mz - 1)
    assert np.median(np.abs([picked, surveyed]), axis=1).max() < 1.1e-6


def test_wrong_picks_lie_on_higher_isotopes_and_some_charges_are_unknown():
    run = simulate(Settings(ms1=False, wrong_picks=0.5, unknown_charges=0.2))
    for truth in run.truth:
        measured = (truth.precursor_mz - oracle.PROTON) * truth.charge
        assert measured - truth.isotope_error * STEP == pytest.approx(truth.mass, rel=6e-6)
    assert sum(truth.isotope_error > 0 for truth in run.truth) > 30
    assert 40 < sum(scan.selected[1] == 0 for scan in run.scans) < 80


def test_labelled_twins_have_their_shift_and_ratio():
    run = simulate(Settings.clean(linker="DSS-d0/d12", light_heavy_ratio=2, spectra=60))
    twins = [(x, run.analytes[x.analyte]) for x in run.analytes if x.label == "light"]
    ratios = []
    for light, heavy in twins:
        assert heavy.mass - light.mass == pytest.approx(12.075321, abs=1e-5)
        scans = near(run, light, 20)
        ratios.append(trace(scans, light, 1).sum() / trace(scans, heavy, 1).sum())
    assert np.median(ratios) == pytest.approx(2, rel=0.1)
    assert {truth.label for truth in run.truth} == {"", "light", "heavy"}


def test_faims_voltages_take_turns_and_pass_different_ions():
    run = simulate(Settings.clean(faims=(-45, -65), spectra=30))
    assert [scan.voltage for scan in surveys(run)[:4]] == [-45, -65, -45, -65]
    for analyte in run.analytes:
        scans = near(run, analyte, 10)
        own = np.array([scan.voltage == analyte.voltage for scan in scans])
        heights = trace(scans, analyte, 1)
        assert heights[own].sum() > 2 * heights[~own].sum()
    for scan, truth in oracle.spectra(run):
        assert scan.voltage == scan.parent.voltage == run.analytes[truth.analyte - 1].voltage


def test_profile_peaks_are_centred_on_the_centroids():
    settings = {"spectra": 10, "ms1_noise_peaks": 3}
    plain, profile = (surveys(simulate(Settings(profile=p, **settings))) for p in (False, True))
    for centroids, scan in zip(plain[20:40], profile[20:40], strict=True):
        mz, intensity = (array.astype(float) for array in scan.arrays)
        for centre in centroids.arrays[0]:
            close = np.abs(mz / centre - 1) < 60e-6
            assert (intensity[close] > 0).sum() >= 5
            assert np.average(mz[close], weights=intensity[close]) == pytest.approx(centre, 5e-7)


def test_pasef_frames_resolve_mobility_and_precursors_are_fragmented_repeatedly():
    run = simulate(Settings.clean(pasef=True, spectra=20))
    for analyte in run.analytes:
        mz, intensity, mobility = near(run, analyte, 1.5)[0].arrays
        close = np.abs(mz - analyte.mz) < 0.01
        assert close.sum() > 5
        centre = np.average(mobility[close], weights=intensity[close])
        assert centre == pytest.approx(analyte.mobility, abs=0.003)
    repeats = np.bincount([truth.precursor for truth in run.truth])[1:]
    assert len(repeats) == 20
    assert set(repeats) == {2, 3, 4}
