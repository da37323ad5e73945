"""One scan, as every reader gives it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Activation = Literal["", "CID", "HCD", "ETD", "EThcD"]
Analyser = Literal["", "orbitrap", "tof", "ion-trap"]
"""`orbitrap` stands for every Fourier-transform analyser. Empty text means that none is stated."""


class Peaks(NamedTuple):
    """The arrays of a scan, all of one length."""

    mz: Floats
    intensity: Floats
    mobility: Floats | None = None

    def take(self, which: NDArray[np.intp] | NDArray[np.bool_]) -> "Peaks":
        mobility = None if self.mobility is None else self.mobility[which]
        return Peaks(self.mz[which], self.intensity[which], mobility)


@dataclass(slots=True)
class Precursor:
    """The ion that was isolated for a scan; for an MS3 scan, the fragment of the MS2 scan."""

    mz: float
    charges: tuple[int, ...] = ()
    """What the file allows; empty when it does not say."""
    isolation: tuple[float, float] | None = None
    """The lowest and highest m/z let through."""
    parent_id: str | None = None
    """The id of the scan in which the ion was seen."""


@dataclass(slots=True)
class Spectrum:
    """Peaks are finite, above zero and centroided, in rising order of m/z."""

    id: str
    """The mzML id or MGF title, made unique within the run."""
    index: int
    """The place in the file, from 0, counting every spectrum."""
    scan: int | None
    ms_level: int
    mz: Floats
    intensity: Floats
    rt_seconds: float | None = None
    precursor: Precursor | None = None
    activation: Activation = ""
    analyser: Analyser = ""
    mobility: float | None = None
    """1/K0 in Vs/cm² of the precursor or, where a scan has one value, of the scan."""
    peak_mobility: Floats | None = field(default=None, repr=False)
    """1/K0 of each peak."""
    faims_voltage: float | None = None
    is_composite: bool = False
    """Whether its mzML element lists several scans, precursors or selected ions."""
