"""Which spectra count as one precursor, and how their peaks are merged."""

import numpy as np
import pytest

from xlchain.chemistry.tolerance import Tolerance
from xlchain.formats.features.files import Feature
from xlchain.search.queries.grouping import group_scans
from xlchain.search.queries.merging import label_hints, summed
from xlchain.spectra.spectrum import Precursor, Spectrum

FINE = Tolerance(ppm=20)


def scan(name, rt, activation="HCD", mz=700.0, parent=None, peaks=(200.0,), **more):
    level, ion = 3 if parent else 2, Precursor(mz, (3,), parent_id=parent)
    heights = np.ones(len(peaks))
    return Spectrum(name, 0, None, level, np.array(peaks), heights, rt, ion, activation, **more)


def grouped(*spectra, assigner=None):
    return [
        " ".join(each.id for each in group.spectra()) for group in group_scans(spectra, assigner)
    ]


def test_each_activation_joins_once_and_only_within_a_cycle():
    assert grouped(
        scan("a", 1, "CID"),
        scan("other", 1.1, "CID", mz=800),
        scan("a-etd", 1.2, "ETD"),
        scan("a-ms3", 1.3, parent="a"),
        scan("orphan", 1.4, parent="absent"),
        scan("again", 2, "CID"),
        scan("voltage", 2.1, "ETD", faims_voltage=-45),
        scan("late", 30, "ETD"),
    ) == ["a a-etd a-ms3", "other", "again", "voltage", "late"]


def test_pasef_scans_of_one_ion_are_summed():
    one = scan("a", 1, peaks=(200.0, 300.0), mobility=1.1)
    two = scan("b", 2, peaks=(200.002, 300.02), mobility=1.1)
    assert grouped(one, two, scan("c", 3, mobility=0.9)) == ["a b", "c"]
    mz, intensity = summed([one, two], FINE)
    assert (mz, intensity.tolist()) == (pytest.approx([200.001, 300.0, 300.02]), [2, 1, 1])


@pytest.mark.parametrize(
    ("labels", "groups"),
    [("light heavy heavy", ["0 1", "2"]), ("heavy heavy light", ["0", "2 1"])],
)
def test_a_light_spectrum_takes_one_of_two_heavy_partners(labels, groups):
    class ByMz:
        def assign(self, spectrum):
            own, other = ("light", "heavy")[:: 1 if spectrum.precursor.mz == 700 else -1]
            return Feature(own, 700, 3, 2097, 1, 0, 9, 1, label=own, partner=other)

    mz = {"light": 700, "heavy": 704}
    spectra = [scan(str(i), i, mz=mz[label]) for i, label in enumerate(labels.split())]
    assert grouped(*spectra, assigner=ByMz()) == groups


def test_a_heavy_twin_tells_common_peaks_from_shifted_ones():
    light = np.array([200.0, 400.0, 600.0, 800.0, 900.0]), np.ones(5)
    heavy = np.array([200.001, 412.0, 606.0, 803.0, 900.0, 904.0])
    hints, intensity = label_hints(light, heavy, 12.0, 3, FINE)
    assert hints.tolist() == [0b1, 0b10, 0b100, 0, 0b1001]
    assert intensity.argmin() == 3
