"""Which ion of a match explains which peak, for people to look at.

The search scores de-isotoped peaks; this works on the peaks as the file has them. Ions take peaks
in three rounds, so that an unlikely ion never hides a likely one: plain ions, their isotope peaks,
then satellites (losses, a ions) of ions that were themselves seen.
"""

import dataclasses
from collections.abc import Iterator, Sequence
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
from xlchain.spectra.spectrum import Floats, Spectrum

_SERIES = {"ETD": "czy", "EThcD": "bycz"}
_COLLISION_SERIES = "by"
_LOSSES = {"−H₂O": -WATER, "−NH₃": -AMMONIA}
_LEAST_MASS_PER_CHARGE = 300.0
"""A fragment holds about one proton for every three residues at the most."""
_RESOLVING_DALTONS = 0.1
"""With a wider tolerance, isotope peaks cannot be told from their neighbours."""
_TYPICAL_MZ = 1000.0
_ISOTOPE_RATIOS = (0.2, 5.0)
_DALTONS_PER_ISOTOPE = 1000.0
_WINDOW_MZ, _PEAKS_PER_WINDOW = 100.0, 10
_MS3_CHARGES = (1, 2, 3, 4)
_MS3_PRECURSOR_DALTONS = 3.5
"""The instrument may isolate any of the first isotope peaks of a signature ion."""


class Label(NamedTuple):
    peak: int
    side: int
    """0 for alpha and 1 for beta."""
    ion: Ion
    charge: int
    mz: float
    """As calculated."""
    change: str = ""
    """A loss or gain, such as −H₂O."""
    isotope: int = 0


def annotate(
    spectrum: Spectrum, backbones: Sequence[Backbone], charge: int, tolerance: Tolerance
) -> list[Label]:
    """At most one label a peak and peptide. `charge` is that of the match's precursor."""
    if not len(spectrum.mz):
        return []
    peaks = _Peaks(spectrum, tolerance, charge)
    if spectrum.ms_level > 2:
        choices = _released_peptides(spectrum, backbones, charge)
        return max((peaks.label(ions) for ions in choices), key=peaks.intensity_of, default=[])
    return peaks.label(list(_ms2_ions(spectrum, backbones, charge)))


def _ms2_ions(spectrum: Spectrum, backbones: Sequence[Backbone], charge: int) -> Iterator[Label]:
    whole = Ion(PRECURSOR, 0, backbones[0].mass)
    if len(backbones) > 1 and not backbones[0].site:
        whole = whole._replace(mass=sum(each.mass for each in backbones))
    yield _wanted(0, whole, charge)
    if spectrum.activation in _SERIES:
        for electrons in range(1, charge):
            reduced = whole._replace(mass=whole.mass + electrons * HYDROGEN)
            yield _wanted(0, reduced, charge - electrons)
    for side, backbone in enumerate(backbones):
        if spectrum.activation == "ETD":
            backbone = dataclasses.replace(backbone, stubs=())
        series = _SERIES.get(spectrum.activation, _COLLISION_SERIES)
        yield from _charged(side, signature_ions(backbone), charge)
        yield from _charged(side, list(fragment_ions(backbone, series)), charge)


def _released_peptides(
    spectrum: Spectrum, backbones: Sequence[Backbone], charge: int
) -> list[list[Label]]:
    """The ions of each peptide with one stub that an MS3 scan may have isolated."""
    isolated = spectrum.precursor
    every, fitting = [], []
    for side, backbone in enumerate(backbones):
        for stub in backbone.stubs:
            released = Backbone(backbone.peptide, backbone.site, stub.mass)
            ions = [
                ion._replace(linked=False, stub=stub.name) if ion.linked else ion
                for ion in fragment_ions(released, _COLLISION_SERIES)
            ]
            every.append(list(_charged(side, ions, min(charge, 2))))
            for z in (isolated.charges or _MS3_CHARGES) if isolated else ():
                if (
                    isolated
                    and abs(neutral_mass(isolated.mz, z) - released.mass) < _MS3_PRECURSOR_DALTONS
                ):
                    fitting.append(list(_charged(side, ions, z)))
    return fitting or every


def _wanted(side: int, ion: Ion, charge: int) -> Label:
    return Label(-1, side, ion, charge, ion.mass / charge + PROTON)


def _charged(side: int, ions: list[Ion], precursor_charge: int) -> Iterator[Label]:
    for ion in ions:
        most = min(precursor_charge, int(ion.mass / _LEAST_MASS_PER_CHARGE))
        for charge in range(1, max(most, 1) + 1):
            yield _wanted(side, ion, charge)


def _satellites(parent: Label) -> Iterator[Label]:
    ion, charge = parent.ion, parent.charge
    if ion.series == "b":
        yield _wanted(
            parent.side, ion._replace(series="a", mass=ion.mass - CARBON_MONOXIDE), charge
        )
    if ion.series not in ("c", "z"):
        for change, mass in _LOSSES.items():
            yield parent._replace(mz=parent.mz + mass / charge, change=change)


class _Peaks:
    def __init__(self, spectrum: Spectrum, tolerance: Tolerance, charge: int) -> None:
        self._tolerance = tolerance
        self._resolved = tolerance.at(_TYPICAL_MZ) < _RESOLVING_DALTONS
        self._all_intensity = spectrum.intensity
        # In an ion trap nearly every ion would find some peak in the noise.
        self._places = np.arange(len(spectrum.mz)) if self._resolved else _prominent(spectrum)
        self._mz, self._intensity = spectrum.mz[self._places], spectrum.intensity[self._places]
        self._charge_bits = np.zeros(len(self._mz), np.int64)
        for z in range(1, charge + 1) if self._resolved else ():
            after = self._highest(self._mz + ISOTOPE_STEP / z)
            ratio = self._intensity[after] / self._intensity
            like = (after >= 0) & (ratio > _ISOTOPE_RATIOS[0]) & (ratio < _ISOTOPE_RATIOS[1])
            self._charge_bits |= like << z

    def intensity_of(self, labels: list[Label]) -> float:
        return float(self._all_intensity[list({label.peak for label in labels})].sum())

    def label(self, wanted: list[Label]) -> list[Label]:
        plain = self._assign(wanted, set())
        taken = {label.peak for label in plain}
        isotopes = self._isotopes(plain, taken)
        satellites = self._assign([each for label in plain for each in _satellites(label)], taken)
        taken.update(label.peak for label in satellites)
        labels = plain + isotopes + satellites + self._isotopes(satellites, taken)
        places = self._places.tolist()
        return sorted(label._replace(peak=places[label.peak]) for label in labels)

    def _highest(self, mz: Floats) -> NDArray[np.intp]:
        """The highest peak within tolerance of each m/z, or -1."""
        width = self._tolerance.at(mz)  # type: ignore[arg-type]
        first, end = np.searchsorted(self._mz, [mz - width, mz + width])
        found = np.where(end > first, first, -1)
        for crowded in np.flatnonzero(end - first > 1):
            found[crowded] += self._intensity[first[crowded] : end[crowded]].argmax()
        return found

    def _assign(self, wanted: list[Label], taken: set[int]) -> list[Label]:
        """For each peak and peptide the likeliest ion: of the charge shown, then of the lowest."""
        peaks = self._highest(np.array([label.mz for label in wanted]))
        best: dict[tuple[int, int], tuple[tuple[int, int], Label]] = {}
        for index in np.flatnonzero(peaks >= 0).tolist():
            label, peak = wanted[index], int(peaks[index])
            shown = int(self._charge_bits[peak])
            if peak in taken or (shown and not shown >> label.charge & 1):
                continue
            rank = (-label.charge if shown else label.charge, index)
            if label.ion.series == PRECURSOR:
                rank = (-len(wanted), index)
            if (peak, label.side) not in best or rank < best[peak, label.side][0]:
                best[peak, label.side] = rank, label._replace(peak=peak)
        return [label for _, label in best.values()]

    def _isotopes(self, parents: list[Label], taken: set[int]) -> list[Label]:
        """Follows each envelope until it breaks off. Adds the peaks to `taken`."""
        found: list[Label] = []
        while parents and self._resolved:
            mz = np.array([label.mz + ISOTOPE_STEP / label.charge for label in parents])
            parents = [
                label._replace(peak=peak, mz=next_mz, isotope=label.isotope + 1)
                for label, peak, next_mz in zip(
                    parents, self._highest(mz).tolist(), mz.tolist(), strict=True
                )
                if peak >= 0
                and peak not in taken
                and label.isotope < 2 + label.ion.mass // _DALTONS_PER_ISOTOPE
                and self._intensity[peak] < _ISOTOPE_RATIOS[1] * self._intensity[label.peak]
            ]
            taken.update(label.peak for label in parents)
            found += parents
        return found


def _prominent(spectrum: Spectrum) -> NDArray[np.intp]:
    """The highest peaks of each window, in order of m/z."""
    windows = spectrum.mz // _WINDOW_MZ
    order = np.lexsort((-spectrum.intensity, windows))
    ranks = np.arange(len(order)) - np.searchsorted(windows, windows)
    return np.sort(order[ranks < _PEAKS_PER_WINDOW])
