"""The ions of a run, when they elute, and which of them the instrument picks."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from simulator.chemistry import (
    DALTONS_PER_HEAVY_ATOM,
    ISOTOPE_STEP,
    PPM,
    PROTON,
    inverse_mobility,
)
from simulator.products import Product
from simulator.sample import Sample, Species
from simulator.settings import Settings

MZ_RANGE = (300.0, 1700.0)
MAX_CHARGE = 7
TYPICAL_MZ = 1100.0
CHARGE_SPREAD = 0.55
PRECURSORS_PER_SECOND = 3.0
MIN_GRADIENT_SECONDS = 90.0
WIDTH_IN_SIGMAS = 2.355  # of a Gaussian at half height
MARGIN_SIGMAS = 3.5  # between an apex and the ends of the run
RT_JITTER_SIGMAS = 0.3  # between runs
DEUTERIUM_LEAD_SIGMAS = 0.3  # a deuterated twin elutes earlier
TYPICAL_HEIGHT = 120.0  # at the apex, over the detection limit
MIN_HEIGHT = 15.0
HEIGHT_SPREAD = 0.5
HEAVY_MASS = 3000.0
FAINT_HEIGHTS = (6.0, 14.0)
FAINT_WRONG_PICKS = 4.0  # so many times the usual share
MAX_WRONG_PICKS = 0.85
PICK_BIAS = 0.5  # a wrong pick of a strong ion lies this far towards the envelope's top
HOPELESS_SIGNAL = 0.25
ISOLATION_HALF_WIDTH = 1.0
CCS_SLOPE = (2.55, 0.27)  # Å² over mass^(2/3): a constant, and a part for each charge
CCS_SPREAD = 0.04
DRIFT_OVER_TIME = 0.75  # the rest of the drift is over m/z


@dataclass(frozen=True, eq=False)
class Analyte:
    """One product at one charge: what a feature finder should report."""

    number: int
    product: Product
    charge: int
    rt: float
    height: float
    faint: bool
    ccs: float
    voltage: int  # the FAIMS voltage that passes it best, as an index

    @property
    def mz(self) -> float:
        return self.product.mass / self.charge + PROTON

    @property
    def mobility(self) -> float:
        return inverse_mobility(self.ccs, self.product.mass, self.charge)


class Pick(NamedTuple):
    """One selection of a precursor, as the instrument reports it."""

    analyte: Analyte
    rt: float
    mz: float
    charge: int  # 0 if unknown
    isotope_error: int
    signal: float
    coisolated: Analyte | None = None


class Elution:
    def __init__(self, sample: Sample, settings: Settings) -> None:
        self.settings = settings
        self.rng = settings.run_random("elution")
        self.sigma = settings.peak_seconds / WIDTH_IN_SIGMAS
        self.gradient = settings.gradient_seconds or max(
            MIN_GRADIENT_SECONDS, settings.spectra / PRECURSORS_PER_SECOND
        )
        self._analytes: dict[tuple[Product, int], Analyte] = {}
        self._twins: dict[Analyte, Analyte] = {}
        picks = []
        for kind, pool in sample.species.items():
            if pool:
                weights = [species.abundance for species in pool]
                for species in self.rng.choices(pool, weights, k=sample.counts[kind]):
                    picks += self._picks(species)
        self.analytes = list(self._analytes.values())
        self.picks = self._coisolate(sorted(picks, key=lambda pick: pick.rt))

    def error_ppm(self, rt: float | np.ndarray, mz: float | np.ndarray) -> float | np.ndarray:
        """The instrument's systematic error: an S-curve over time and a parabola over m/z."""
        time = rt / self.gradient
        mass = (mz - MZ_RANGE[0]) / (MZ_RANGE[1] - MZ_RANGE[0])
        shape = DRIFT_OVER_TIME * time**2 * (3 - 2 * time) + (1 - DRIFT_OVER_TIME) * mass**2
        return self.settings.precursor_offset + self.settings.precursor_drift * shape

    def _charge(self, product: Product) -> int:
        peptides = len(product.peptides)
        usual = product.mass / TYPICAL_MZ + 0.5 * peptides
        charge = max(round(self.rng.gauss(usual, CHARGE_SPREAD)), peptides + 1)
        charge = max(charge, math.ceil(product.mass / (MZ_RANGE[1] - 2 * PROTON)))
        return min(charge, MAX_CHARGE, max(2, int(product.mass / MZ_RANGE[0])))

    def _analyte(self, species: Species) -> Analyte:
        product, rng = species.product, self.rng
        charge = self._charge(product)
        if known := self._analytes.get((product, charge)):
            return known
        margin = MARGIN_SIGMAS * self.sigma
        rt = margin + species.elution * (self.gradient - 2 * margin)
        faint = product.mass > HEAVY_MASS and rng.random() < self.settings.faint
        height = TYPICAL_HEIGHT * species.abundance * rng.lognormvariate(0, HEIGHT_SPREAD)
        ccs = product.mass ** (2 / 3) * (CCS_SLOPE[0] + CCS_SLOPE[1] * charge)
        light = self._analytes[product, charge] = Analyte(
            number=len(self._analytes) + 1,
            product=product,
            charge=charge,
            rt=rt + rng.gauss(0, RT_JITTER_SIGMAS * self.sigma),
            height=rng.uniform(*FAINT_HEIGHTS) if faint else max(height, MIN_HEIGHT),
            faint=faint,
            ccs=ccs * rng.gauss(1, CCS_SPREAD),
            voltage=rng.randrange(len(self.settings.faims) or 1),
        )
        if product.labelled:
            heavy = replace(product, heavy=True)
            self._twins[light] = self._analytes[heavy, charge] = replace(
                light,
                number=light.number + 1,
                product=heavy,
                rt=light.rt - DEUTERIUM_LEAD_SIGMAS * self.sigma,
                height=light.height / self.settings.light_heavy_ratio,
            )
        return light

    def _picks(self, species: Species) -> list[Pick]:
        settings, rng = self.settings, self.rng
        chosen = [self._analyte(species)]
        if species.product.labelled:
            chosen.append(self._twins[chosen[0]])
            if rng.random() >= settings.twins:
                chosen = [rng.choice(chosen)]
        signal = settings.signal * rng.lognormvariate(0, settings.signal_spread)
        if rng.random() < settings.hopeless:
            signal = HOPELESS_SIGNAL
        delay = rng.uniform(-self.sigma, self.sigma)
        return [self._pick(analyte, analyte.rt + delay, signal) for analyte in chosen]

    def _pick(self, analyte: Analyte, rt: float, signal: float) -> Pick:
        steps = self._isotope_error(analyte)
        mz = analyte.mz + steps * ISOTOPE_STEP / analyte.charge
        error = self.error_ppm(rt, mz) + self.rng.gauss(0, self.settings.precursor_scatter)
        charge = 0 if self.rng.random() < self.settings.unknown_charges else analyte.charge
        return Pick(analyte, rt, round(float(mz * (1 + error * PPM)), 6), charge, steps, signal)

    def _isotope_error(self, analyte: Analyte) -> int:
        mass = analyte.product.mass
        chance = self.settings.wrong_picks * (mass / HEAVY_MASS) ** 2
        chance *= FAINT_WRONG_PICKS if analyte.faint else 1
        steps = range(1, self.settings.max_isotope_error + 1)
        if self.rng.random() >= min(chance, MAX_WRONG_PICKS) or not steps:
            return 0
        mean = mass / DALTONS_PER_HEAVY_ATOM * (1 if analyte.faint else PICK_BIAS)
        return self.rng.choices(steps, [mean**step / math.factorial(step) for step in steps])[0]

    def _coisolate(self, picks: list[Pick]) -> list[Pick]:
        """Adds a linear peptide of nearly the same m/z to some picks. It need not elute then."""
        linear = [each for each in self.analytes if each.product.kind == "linear"]
        linear.sort(key=lambda each: each.mz)
        mzs = [each.mz for each in linear]
        for index, pick in enumerate(picks):
            if self.rng.random() < self.settings.coisolated:
                low = bisect_left(mzs, pick.mz - ISOLATION_HALF_WIDTH)
                high = bisect_left(mzs, pick.mz + ISOLATION_HALF_WIDTH)
                others = [each for each in linear[low:high] if each is not pick.analyte]
                if others:
                    picks[index] = pick._replace(coisolated=self.rng.choice(others))
        return picks
