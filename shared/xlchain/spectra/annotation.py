"""Which ion of a match explains which peak, for people to look at.

The search scores de-isotoped peaks; this works on the peaks as the file has them. Ions take peaks
in three rounds, so that an unlikely ion never hides a likely one: plain ions, their isotope peaks,
then satellites (losses, a ions) of ions that were themselves seen.
"""

import bisect
import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.fragments import PRECURSOR, Backbone, Ion, fragment_ions, signature_ions
from xlchain.chemistry.masses import (
    AMMONIA,
    CARBON_MONOXIDE,
    HYDROGEN,
    ISOTOPE_STEP,
    PROTON,
    WATER,
    neutral_mass,
)
from xlchain.chemistry.tolerance import Tolerance
from xlchain.spectra.spectrum import Spectrum

_SERIES = {"ETD": "czy", "EThcD": "bycz"}
_COLLISION_SERIES = "by"
_LOSSES = {"−H₂O": -WATER, "−NH₃": -AMMONIA}
_LEAST_MASS_PER_CHARGE = 300.0
"""A fragment holds about one proton for every three residues at the most."""
_RESOLVING_DALTONS = 0.1
"""With a wider tolerance, isotope peaks cannot be told from their neighbours."""
_TYPICAL_MZ = 1000.0
_ISOTOPE_RATIOS = (0.2, 5.0)
_FEWEST_ISOTOPES, _DALTONS_PER_ISOTOPE = 3, 1000.0
_WINDOW_MZ, _PEAKS_PER_WINDOW = 100.0, 10
_MS3_CHARGES = (1, 2, 3, 4)
_MS3_PRECURSOR_DALTONS = 3.5
"""The instrument may isolate any of the first isotope peaks of a signature ion."""


class Label(NamedTuple):
    side: int
    """0 for alpha and 1 for beta."""
    ion: Ion
    charge: int
    change: str
    """A loss, such as −H₂O, or nothing."""
    mz: float
    """As calculated."""
    peaks: list[int]
    """The monoisotopic peak, then its isotopes."""


_Wanted = tuple[int, Ion, int, str]
"""The first four fields of a label."""


def annotate(
    spectrum: Spectrum,
    backbones: Sequence[Backbone],
    charge: int,
    tolerance: Tolerance,
    adduct: float = 0.0,
) -> list[Label]:
    """In order of m/z, at most one a peak and peptide. `charge` is that of the match.

    `adduct` is the mass of a metal, which the precursor carries and the fragments have lost.
    """
    peaks = _Peaks(spectrum, tolerance, charge)
    if spectrum.ms_level > 2:
        choices = map(peaks.label, _released_peptides(spectrum, backbones, charge))
        return max(choices, key=lambda labels: explained_share(spectrum, labels), default=[])
    return peaks.label(_ms2_ions(spectrum, backbones, charge, adduct))


def explained_share(spectrum: Spectrum, labels: list[Label]) -> float:
    peaks = sorted({peak for label in labels for peak in label.peaks})
    return float(spectrum.intensity[peaks].sum() / spectrum.intensity.sum()) if peaks else 0.0


def _ms2_ions(
    spectrum: Spectrum, backbones: Sequence[Backbone], charge: int, adduct: float
) -> Iterator[_Wanted]:
    # Linked peptides each carry the other; those of a non-covalent pair do not.
    mass = backbones[0].mass if backbones[0].site else sum(each.mass for each in backbones)
    for electrons in range(charge if spectrum.activation in _SERIES else 1):
        yield 0, Ion(PRECURSOR, 0, mass + adduct + electrons * HYDROGEN), charge - electrons, ""
    for side, backbone in enumerate(backbones):
        if spectrum.activation == "ETD":
            backbone = dataclasses.replace(backbone, stubs=())
        series = _SERIES.get(spectrum.activation, _COLLISION_SERIES)
        yield from _charged(side, signature_ions(backbone), charge)
        yield from _charged(side, fragment_ions(backbone, series), charge)


def _released_peptides(
    spectrum: Spectrum, backbones: Sequence[Backbone], charge: int
) -> list[Iterator[_Wanted]]:
    """The ions of each peptide with one stub that an MS3 scan may have isolated."""
    isolated = spectrum.precursor
    masses = {z: neutral_mass(isolated.mz, z) for z in _MS3_CHARGES} if isolated else {}
    every, fitting = [], []
    for side, backbone in enumerate(backbones):
        for stub in backbone.stubs:
            released = Backbone(backbone.peptide, backbone.site, stub.mass)
            ions = [
                ion._replace(linked=False, stub=stub.name) if ion.linked else ion
                for ion in fragment_ions(released, _COLLISION_SERIES)
            ]
            every.append(_charged(side, ions, min(charge, 2)))
            for z, mass in masses.items():
                if abs(mass - released.mass) < _MS3_PRECURSOR_DALTONS:
                    fitting.append(_charged(side, ions, z))
    return fitting or every


def _charged(side: int, ions: Iterable[Ion], precursor_charge: int) -> Iterator[_Wanted]:
    for ion in ions:
        most = min(precursor_charge, int(ion.mass / _LEAST_MASS_PER_CHARGE))
        for charge in range(1, max(most, 1) + 1):
            yield side, ion, charge, ""


def _satellites(parents: list[Label]) -> Iterator[_Wanted]:
    for side, ion, charge, *_ in parents:
        if ion.series == "b":
            yield side, ion._replace(series="a", mass=ion.mass - CARBON_MONOXIDE), charge, ""
        if ion.series not in ("c", "z"):
            for change in _LOSSES:
                yield side, ion, charge, change


class _Peaks:
    def __init__(self, spectrum: Spectrum, tolerance: Tolerance, charge: int) -> None:
        self._width = tolerance.at
        self._resolved = tolerance.at(_TYPICAL_MZ) < _RESOLVING_DALTONS
        self._charges = range(charge, 0, -1) if self._resolved else range(0)
        self._mz: list[float] = spectrum.mz.tolist()
        self._heights: list[float] = spectrum.intensity.tolist()
        # In an ion trap nearly every ion would find some peak in the noise.
        self._noise = set() if self._resolved else set(_low_peaks(spectrum).tolist())

    def label(self, wanted: Iterable[_Wanted]) -> list[Label]:
        taken = set(self._noise)
        plain = self._assign(wanted, taken)
        labels = plain + self._assign(_satellites(plain), taken)
        return sorted(labels, key=lambda label: (label.peaks[0], label.side))

    def _highest(self, mz: float) -> int | None:
        """The highest peak within tolerance."""
        width = self._width(mz)
        first = bisect.bisect_left(self._mz, mz - width)
        end = bisect.bisect_right(self._mz, mz + width, first)
        if end - first < 2:
            return first if end > first else None
        return max(range(first, end), key=self._heights.__getitem__)

    def _assign(self, wanted: Iterable[_Wanted], taken: set[int]) -> list[Label]:
        """Gives peaks not yet `taken` their likeliest ion of each peptide, and adds them."""
        rivals: dict[int, list[Label]] = {}
        for side, ion, charge, change in wanted:
            mz = (ion.mass + _LOSSES.get(change, 0.0)) / charge + PROTON
            if (peak := self._highest(mz)) is not None and peak not in taken:
                rivals.setdefault(peak, []).append(Label(side, ion, charge, change, mz, [peak]))
        labels = [label for peak, some in rivals.items() for label in self._likeliest(peak, some)]
        taken.update(label.peaks[0] for label in labels)
        for label in labels if self._resolved else ():
            self._follow_isotopes(label, taken)
        taken.update(peak for label in labels for peak in label.peaks)
        return labels

    def _likeliest(self, peak: int, rivals: list[Label]) -> Iterable[Label]:
        """Of a charge that the peak's isotopes show, the highest; else of the lowest charge."""
        shown = [z for z in self._charges if self._shows_charge(peak, z)]
        if shown:
            rivals = [label for z in shown for label in rivals if label.charge == z]
        else:
            rivals = sorted(rivals, key=lambda label: (label.ion.series != PRECURSOR, label.charge))
        return {label.side: label for label in reversed(rivals)}.values()

    def _shows_charge(self, peak: int, charge: int) -> bool:
        after = self._highest(self._mz[peak] + ISOTOPE_STEP / charge)
        low, high = _ISOTOPE_RATIOS
        return after is not None and low < self._heights[after] / self._heights[peak] < high

    def _follow_isotopes(self, label: Label, taken: set[int]) -> None:
        for isotope in range(1, _FEWEST_ISOTOPES + int(label.ion.mass / _DALTONS_PER_ISOTOPE)):
            peak = self._highest(label.mz + isotope * ISOTOPE_STEP / label.charge)
            tallest = _ISOTOPE_RATIOS[1] * self._heights[label.peaks[-1]]
            if peak is None or peak in taken or self._heights[peak] > tallest:
                return
            label.peaks.append(peak)


def _low_peaks(spectrum: Spectrum) -> NDArray[np.intp]:
    """All but the highest few of each window."""
    windows = spectrum.mz // _WINDOW_MZ
    order = np.lexsort((-spectrum.intensity, windows))
    ranks = np.arange(len(order)) - np.searchsorted(windows, windows)
    return order[ranks >= _PEAKS_PER_WINDOW]
