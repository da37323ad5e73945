"""Fragment spectra hold the ions of their truth."""

import numpy as np
import pytest

from simulator import LINKERS, Linker, Settings, simulate
from simulator.chemistry import formula_mass
from tests.simulator import oracle
from tests.simulator.oracle import height, ladder, peptide_mass, share_seen

ALKENE, THIOL, AMMONIA, AMINO = 54.010565, 85.982636, 17.026549, 16.018724
ANY_CHARGE = range(1, 7)


def links(make=Settings.clean, **changes):
    given = {"ms1": False, "spectra": 40, "products": {"crosslink": 1}, "homodimers": 0}
    return oracle.spectra(simulate(make(**given | changes)))


def intact(truth, number):
    return ladder(truth, number, truth.mass - peptide_mass(truth, number))


@pytest.mark.parametrize("linker", ["DSS", "EDC", "disulfide", "SDA", "DSS-d0/d12"])
def test_clean_spectra_show_both_peptides(linker):
    for number in (1, 2):
        ions = [(scan, intact(truth, number)[1]) for scan, truth in links(linker=linker)]
        assert np.mean([share_seen(scan, y, ANY_CHARGE) for scan, y in ions]) > 0.85
        assert np.mean([share_seen(scan, y + 3.3, ANY_CHARGE) for scan, y in ions]) < 0.15


def test_usual_spectra_are_incomplete_with_a_weaker_beta_and_charged_linked_ions():
    found = links(Settings, spectra=200, proteins=30)
    y2 = [[height(scan, intact(t, n)[1][1], [1]) for scan, t in found] for n in (1, 2)]
    assert np.median(y2[1]) < 0.8 * np.median(y2[0])
    seen = [share_seen(scan, intact(truth, 1)[1], ANY_CHARGE) for scan, truth in found]
    assert np.percentile(seen, 3) < 0.2 < 0.5 < np.median(seen) < 0.9
    linked = [(scan, intact(t, 1)[1][-1]) for scan, t in found if t.site1 > 1]
    single, more = (sum(height(*each, z) > 0 for each in linked) for z in ([1], range(2, 7)))
    assert more > 5 * single
    assert 100 < np.median([len(scan.arrays[0]) for scan, _ in found]) < 250


def test_no_bond_breaks_within_a_loop():
    inside, outside = [], []
    for scan, truth in links(products={"looplink": 1}, noise_peaks=0):
        for size, ion in enumerate(ladder(truth, 1)[1], 1):
            within = truth.site1 <= len(truth.sequence1) - size < truth.site2
            (inside if within else outside).append(height(scan, ion, [1, 2], 0.01) > 0)
    assert np.mean(inside) < 0.05 < 0.8 < np.mean(outside)


@pytest.mark.parametrize("linker", ["DSSO", "DSBU", "DSBSO", "CDI"])
def test_cleavable_linkers_give_signature_peaks_and_stub_ions(linker):
    found = links(linker=linker)
    for stub in map(formula_mass, list(LINKERS[linker].stubs.values())[:2]):
        whole = [share_seen(s, [peptide_mass(t, 2) + stub], ANY_CHARGE) for s, t in found]
        parts = [share_seen(s, ladder(t, 1, stub)[1], ANY_CHARGE) for s, t in found]
        assert np.mean(whole) > 0.8
        assert np.mean(parts) > 0.75


def test_each_end_of_a_linker_leaves_its_own_stub():
    linker = Linker("odd", "C9H10O3", ("K",), ("D", "E"), {}, {"s": "C3H2O"}, {"t": "C6H8O2"})
    for scan, truth in links(linker=linker, missing_fragments=0, noise_peaks=0, spectra=10):
        stub = "C3H2O" if truth.sequence2[truth.site2 - 1] == "K" else "C6H8O2"
        assert height(scan, peptide_mass(truth, 2) + formula_mass(stub), ANY_CHARGE) > 0


def test_signature_peaks_can_be_prescribed():
    wanted = {"alpha:alkene": 3, "beta:thiol-NH3": 0.05}
    shifts = ((1, ALKENE), (2, THIOL - AMMONIA), (1, THIOL), (2, ALKENE))
    heights = np.array(
        [
            [height(s, peptide_mass(t, n) + shift, ANY_CHARGE, 0.01) for n, shift in shifts]
            / s.arrays[1].max()
            for s, t in links(linker="DSSO", signatures=wanted)
        ]
    )
    strong, weak, *absent = np.median(heights, axis=0)
    assert strong > 0.9
    assert 0.01 < weak < 0.03
    assert absent == [0, 0]


@pytest.mark.parametrize(("activation", "collisions"), [("ETD", False), ("EThcD", True)])
def test_electron_transfer_gives_c_and_z_ions(activation, collisions):
    shares = []
    for scan, truth in links(activations=(activation,)):
        b, y = intact(truth, 1)
        shares.append([share_seen(scan, ions, ANY_CHARGE) for ions in (b + AMMONIA, y - AMINO, y)])
    c, z, y = np.mean(shares, axis=0)
    assert min(c, z) > 0.75
    assert y > 0.75 if collisions else y < 0.15


def test_ms3_scans_fragment_the_signature_peaks_of_their_parent():
    found = links(linker="DSSO", activations=("CID", "ETD"), ms3=True, spectra=10)
    assert [truth.level for _, truth in found] == [2, 2, 3, 3, 3, 3] * 10
    shares = []
    for place, (scan, truth) in enumerate(found):
        if truth.level == 3:
            parent, parent_truth = found[place - place % 6]
            assert scan.parent is parent
            assert truth.precursor == parent_truth.precursor
            number, stub = [(1, ALKENE), (1, THIOL), (2, ALKENE), (2, THIOL)][place % 6 - 2]
            mz, charge = scan.selected
            neutral = (mz - oracle.PROTON) * charge
            assert neutral == pytest.approx(peptide_mass(truth, number) + stub, abs=1e-4)
            shares.append(share_seen(scan, ladder(truth, number, stub)[1], [1, 2], 0.4))
    assert np.mean(shares) > 0.7


def test_ion_trap_peaks_need_a_wide_tolerance():
    ions = [(scan, intact(truth, 1)[1]) for scan, truth in links(ion_trap=True)]
    narrow, wide = (
        np.mean([share_seen(*each, ANY_CHARGE, tolerance) for each in ions])
        for tolerance in (0.01, 0.4)
    )
    assert narrow < 0.25 < 0.7 < wide


def test_fragment_errors_drift_over_mz():
    errors = []
    for scan, truth in links(fragment_drift=10, products={"linear": 1}, spectra=200):
        for mz in ladder(truth, 1)[1] + oracle.PROTON:
            nearest = scan.arrays[0][np.abs(scan.arrays[0] - mz).argmin()]
            errors.append((mz, (nearest / mz - 1) * 1e6))
    mz, ppm = np.array([each for each in errors if abs(each[1]) < 25]).T
    assert np.median(ppm[mz < 200]) == pytest.approx(1.8, abs=0.7)
    assert np.median(ppm[(mz > 900) & (mz < 1100)]) == pytest.approx(6.9, abs=0.7)
