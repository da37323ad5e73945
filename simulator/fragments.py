"""Fills MS2 and MS3 scans with peaks: sequence ions, signature ions, isotopes and noise."""

import random

import numpy as np

from simulator.analytes import Analyte
from simulator.chemistry import (
    AMMONIA,
    DALTONS_PER_HEAVY_ATOM,
    ELECTRON,
    PPM,
    PROTON,
    RESIDUE_FREQUENCIES,
    RESIDUE_MASSES,
    WATER,
)
from simulator.cleavage import Signature, signatures
from simulator.ladders import Ions, Ladder, sequence_ions
from simulator.peaks import Peaks, joined, unroll
from simulator.products import Product
from simulator.scans import Scan
from simulator.settings import Settings

BATCH = 500  # scans at a time, so that the arrays stay in the processor's cache
MZ_RANGE = (100.0, 2000.0)
CARBON_13_STEP = 1.003355
ISOTOPE_PEAKS = 5
ISOTOPE_SPREAD = 0.15  # standard deviations of log heights, as are all spreads here
BETA_SPREAD = 0.6
LINKED_HEIGHT = 0.35  # of ions that hold the partner, over plain ones
INTACT_HEIGHT = 0.08  # the same, if the linker is cleavable
STUB_ION_HEIGHT = 0.3
CLEAVED_BACKBONE = {"HCD": 1.0, "CID": 0.4, "EThcD": 1.0}  # in CID the linker takes the energy
SIGNATURE_HEIGHT = {"HCD": 2.5, "CID": 12.0, "EThcD": 1.5}
SIGNATURE_SPREAD = 0.9
MISSING_SIGNATURES = 1.5  # so many times the share of missing fragments
ETHCD_COLLISION_HEIGHT = 0.5
PRECURSOR_HEIGHT = {"HCD": 0.3, "CID": 0.05, "ETD": 8.0, "EThcD": 3.0}
COISOLATED_HEIGHTS = (0.2, 1.0)
MS3_HEIGHT = 2.0
NOISE_COUNT_SPREAD = 0.45
NOISE_HEIGHT_SPREAD = 0.75
NOISE_MZ_SCALE = 240.0  # of a gamma distribution of shape 2
PEPTIDE_LIKE_NOISE = 0.5  # the share that are fragments of unknown peptides
PEPTIDE_NOISE_RESIDUES = (2, 10)
PEPTIDE_MASS_PER_UNIT = 1.0005  # organic ions cluster at multiples of this
MASS_CLUSTER_WIDTH = 0.06
RESOLVED_PPM = 15.0
TRAP_SCATTER = 0.08  # m/z
TRAP_RESOLVED = 0.55  # m/z
TRAP_CUTOFF = 0.25  # of the precursor's m/z, under which an ion trap holds no fragment

_WholeIon = tuple[int, float, int, float]  # as the columns of Ions


class Batch:
    """Collects what breaks in some scans, so that all their peaks are made at once."""

    def __init__(self, settings: Settings, rng: random.Random) -> None:
        self.settings = settings
        self.rng = rng
        self.ladders: list[Ladder] = []
        self.whole: list[_WholeIon] = []
        self.prescribed: list[_WholeIon] = []  # with heights over the tallest other peak

    def add(self, index: int, scan: Scan) -> None:
        assert scan.pick
        analyte, height = scan.pick.analyte, scan.pick.signal * scan.share
        if scan.signature:
            height *= MS3_HEIGHT
            self._stub_ladder(index, analyte.product, scan.signature, (height, height))
            return
        self._fragment(index, analyte, scan.activation, height)
        if scan.pick.coisolated:
            height *= self.rng.uniform(*COISOLATED_HEIGHTS)
            self._fragment(index, scan.pick.coisolated, scan.activation, height)

    def _fragment(self, index: int, analyte: Analyte, activation: str, height: float) -> None:
        product, charge = analyte.product, analyte.charge
        heights = [height]
        if len(product.peptides) == 2:
            beta = self.settings.beta_strength
            heights.append(height * beta * self.rng.lognormvariate(0, BETA_SPREAD * (1.2 - beta)))
        survivor = height * PRECURSOR_HEIGHT[activation]
        self.whole.append((index, product.mass, charge, survivor))
        backbone = self.settings.backbone
        if activation in ("ETD", "EThcD"):
            self._ladders(index, analyte, [each * backbone for each in heights], electron=True)
            for taken in range(1, min(charge, 3)):
                mass = product.mass + taken * (PROTON + ELECTRON)
                self.whole.append((index, mass, charge - taken, survivor / taken))
            backbone *= ETHCD_COLLISION_HEIGHT
        if activation == "ETD":
            return
        cleaved = signatures(product, charge)
        backbone *= CLEAVED_BACKBONE[activation] if cleaved else 1
        self._ladders(index, analyte, [each * backbone for each in heights], cleaved=cleaved)
        for peaks in cleaved:
            for peak in peaks:
                self._signature(index, peak, height * SIGNATURE_HEIGHT[activation])

    def _ladders(
        self,
        index: int,
        analyte: Analyte,
        heights: list[float],
        electron: bool = False,
        cleaved: list[list[Signature]] | None = None,
    ) -> None:
        product = analyte.product
        for number, (peptide, height) in enumerate(zip(product.peptides, heights, strict=True)):
            residues = product.residues[number]
            own = sum(residues) + WATER
            site, charge, mass = peptide.site, analyte.charge, product.mass
            if product.kind == "noncovalent":
                charge, mass = max(1, round(charge * own / mass)), own
                self.whole.append((index, own, charge, height * SIGNATURE_HEIGHT["HCD"]))
            linked = height * LINKED_HEIGHT
            if cleaved:
                site, linked = cleaved[number][0].site, height * INTACT_HEIGHT
                for peak in cleaved[number]:
                    stub_height = height * STUB_ION_HEIGHT * peak.weight
                    self._stub_ladder(index, product, peak, (0.0, stub_height))
            first, last = peptide.loop or (0, 0)
            self.ladders.append(
                Ladder(
                    *(index, charge, mass, height, linked, site, mass - own, first, last),
                    *(electron, peptide.sequence, residues),
                )
            )

    def _stub_ladder(
        self, index: int, product: Product, peak: Signature, heights: tuple[float, float]
    ) -> None:
        peptide = product.peptides[peak.peptide]
        first, last = peptide.loop or (0, 0)
        self.ladders.append(
            Ladder(
                *(index, peak.charge, peak.mass, *heights, peak.site, peak.shift, first, last),
                *(False, peptide.sequence, product.residues[peak.peptide]),
            )
        )

    def _signature(self, index: int, peak: Signature, height: float) -> None:
        wanted = self.settings.signatures
        if wanted is not None:
            for name, mass in ((peak.name, peak.mass), (peak.name + "-NH3", peak.mass - AMMONIA)):
                if name in wanted:
                    self.prescribed.append((index, mass, peak.charge, wanted[name]))
        elif self.rng.random() >= MISSING_SIGNATURES * self.settings.missing_fragments:
            height *= peak.weight * self.rng.lognormvariate(0, SIGNATURE_SPREAD)
            self.whole.append((index, peak.mass, peak.charge, height))


def fill_fragment_scans(scans: list[Scan], settings: Settings) -> None:
    scalars, rng = settings.run_random("fragments"), settings.array_random("fragment peaks")
    for start in range(0, len(scans), BATCH):
        members = scans[start : start + BATCH]
        batch = Batch(settings, scalars)
        for index, scan in enumerate(members):
            batch.add(index, scan)
        peaks = _measure(_true_peaks(batch, len(members), rng), members, settings, rng)
        for scan, arrays in zip(members, peaks.split(len(members)), strict=True):
            scan.arrays = arrays


def _true_peaks(batch: Batch, scans: int, rng: np.random.RandomState) -> Peaks:
    ions = sequence_ions(batch.ladders, batch.settings.missing_fragments, rng)
    ions += [_columns(batch.whole)] if batch.whole else []
    noise, unknown = _noise(scans, batch.settings.noise_peaks, rng)
    every = Ions(*(np.concatenate(column) for column in zip(*ions, unknown, strict=True)))
    peaks = joined(_isotopes(every, rng), noise)
    if not batch.prescribed:
        return peaks
    tallest = np.ones(scans)
    np.maximum.at(tallest, peaks.scan, peaks.height)
    wanted = _columns(batch.prescribed)
    # However weak they are asked to be, they stay clear of the detection limit.
    heights = np.maximum(wanted.height * tallest[wanted.scan], ISOTOPE_PEAKS)
    return joined(peaks, _isotopes(wanted._replace(height=heights), rng))


def _columns(ions: list[_WholeIon]) -> Ions:
    return Ions(*(np.array(column) for column in zip(*ions, strict=True)))


def _isotopes(ions: Ions, rng: np.random.RandomState) -> Peaks:
    """Poisson envelopes, each with its tallest peak at the ion's height."""
    ions = ions.where(ions.height > 1)
    mean = ions.mass / DALTONS_PER_HEAVY_ATOM
    shape = np.ones((ISOTOPE_PEAKS, len(mean)))
    for step in range(1, ISOTOPE_PEAKS):
        shape[step] = shape[step - 1] * mean / step
    shape *= ions.height / shape.max(axis=0)
    steps, owner = np.nonzero(shape > 1)
    mz = (ions.mass[owner] + steps * CARBON_13_STEP) / ions.charge[owner] + PROTON
    heights = shape[steps, owner] * rng.lognormal(0, ISOTOPE_SPREAD, len(mz))
    return Peaks(ions.scan[owner], mz, heights)


def _noise(scans: int, typical: int, rng: np.random.RandomState) -> tuple[Peaks, Ions]:
    """Stray peaks, and b and y ions of unknown peptides, which match wrong sequences exactly."""
    counts = np.rint(typical * rng.lognormal(0, NOISE_COUNT_SPREAD, scans)).astype(int)
    scan, _ = unroll(counts)
    heights = np.exp(np.abs(rng.normal(0, NOISE_HEIGHT_SPREAD, len(scan))))
    peptidic = rng.random_sample(len(scan)) < PEPTIDE_LIKE_NOISE
    count = int(peptidic.sum())
    nominal = np.rint(MZ_RANGE[0] + rng.gamma(2, NOISE_MZ_SCALE, len(scan) - count))
    mz = nominal * PEPTIDE_MASS_PER_UNIT + rng.normal(0, MASS_CLUSTER_WIDTH, len(nominal))
    odds = np.array(list(RESIDUE_FREQUENCIES.values()))
    shortest, longest = PEPTIDE_NOISE_RESIDUES
    residues = rng.choice(list(RESIDUE_MASSES.values()), count + longest, p=odds / odds.sum())
    running, first = np.cumsum(residues), rng.permutation(count)
    mass = running[first + rng.randint(shortest - 1, longest, count)] - running[first]
    endings = [RESIDUE_MASSES[last] + WATER for last in "KR"]
    mass += np.where(rng.random_sample(count) < 0.5, rng.choice(endings, count), residues[first])
    unknown = Ions(scan[peptidic], mass, np.ones(count), heights[peptidic])
    return Peaks(scan[~peptidic], mz, heights[~peptidic]), unknown


def _measure(
    peaks: Peaks, scans: list[Scan], settings: Settings, rng: np.random.RandomState
) -> Peaks:
    """What the analyser makes of true peaks: errors, a limited range and a limited resolution."""
    in_trap = np.array([scan.analyser == "ion trap" for scan in scans])
    cutoff = np.array([scan.selected[0] for scan in scans]) * TRAP_CUTOFF * in_trap
    low, high = MZ_RANGE
    peaks = peaks.where((peaks.mz > np.maximum(cutoff, low)[peaks.scan]) & (peaks.mz < high))
    trap = in_trap[peaks.scan]
    ppm = peaks.mz * PPM
    # Weak peaks are measured less exactly.
    scatter = np.where(trap, TRAP_SCATTER, settings.fragment_scatter * ppm)
    scatter *= 0.6 + 0.8 / np.sqrt(peaks.height)
    drift = settings.fragment_drift * ppm * np.sqrt((peaks.mz - low) / (high - low))
    mz = peaks.mz + drift + scatter * rng.standard_normal(len(ppm))
    return peaks._replace(mz=mz).merged(np.where(trap, TRAP_RESOLVED, RESOLVED_PPM * ppm))
