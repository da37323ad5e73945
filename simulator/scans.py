"""The order of a run's scans: each survey scan, then the fragment scans of its cycle."""

import math
import random
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from simulator.analytes import Elution, Pick
from simulator.chemistry import PROTON
from simulator.cleavage import Signature, signatures
from simulator.settings import Settings

PASEF_REPEATS = (2, 4)
MOBILITY_TOP = 1.9  # 1/K0 of a frame's first scan
MOBILITY_STEP = 0.003
MOBILITY_WINDOW = 5  # scans on either side of a PASEF precursor
MS3_SCANS_PER_PEPTIDE = 2


@dataclass(eq=False, slots=True)
class Scan:
    level: int
    analyser: str  # "orbitrap", "ion trap" or "time-of-flight"
    voltage: float | None = None
    pick: Pick | None = None
    precursor: int = 0  # the number of the pick, which all its scans share
    activation: str = ""
    parent: "Scan | None" = None
    signature: Signature | None = None  # what an MS3 scan isolates
    share: float = 1.0  # of the pick's signal
    number: int = 0
    id: str = ""
    rt: float = 0.0
    arrays: tuple[np.ndarray, ...] = ()  # m/z, intensity and, in a PASEF frame, 1/K0

    @property
    def selected(self) -> tuple[float, int]:
        """The precursor's m/z and charge as the file gives them; 0 is an unknown charge."""
        if self.signature:
            charge = self.signature.charge
            return round(self.signature.mass / charge + PROTON, 6), charge
        assert self.pick
        return self.pick.mz, self.pick.charge


def schedule(elution: Elution, settings: Settings) -> list[Scan]:
    """All scans, still without peaks."""
    rng = settings.run_random("schedule")
    voltages: tuple[float | None, ...] = settings.faims or (None,)
    period = settings.cycle_seconds / len(voltages)
    rounds = math.ceil(elution.gradient / settings.cycle_seconds)
    cycles = defaultdict(list)
    for number, pick in enumerate(elution.picks, 1):
        turn = min(max(int(pick.rt / settings.cycle_seconds), 0), rounds - 1)
        cycles[turn * len(voltages) + pick.analyte.voltage].append((number, pick))
    analyser = "time-of-flight" if settings.pasef else "orbitrap"
    scans: list[Scan] = []
    for cycle in range(rounds * len(voltages)):
        survey = Scan(1, analyser, voltages[cycle % len(voltages)])
        members = [survey] if settings.ms1 else []
        for number, pick in cycles[cycle]:
            members += _fragment_scans(survey, number, pick, settings, rng)
        for place, scan in enumerate(members):
            scan.rt = round((cycle + place / len(members)) * period, 4)
        scans += members
    for number, scan in enumerate(scans, 1):
        scan.number = number
        scan.id = _frame_id(scan) if settings.pasef else f"scan={number}"
    return scans


def _fragment_scans(
    survey: Scan, number: int, pick: Pick, settings: Settings, rng: random.Random
) -> list[Scan]:
    analyser = "ion trap" if settings.ion_trap else survey.analyser
    parent = survey if settings.ms1 and not settings.pasef else None
    repeats = rng.randint(*PASEF_REPEATS) if settings.pasef else 1
    scans = [
        Scan(2, analyser, survey.voltage, pick, number, activation, parent, share=repeats**-0.5)
        for activation in (("CID",) * repeats if settings.pasef else settings.activations)
    ]
    if settings.ms3:
        scans += [
            Scan(3, "ion trap", survey.voltage, pick, number, "CID", scans[0], signature)
            for signature in _ms3_targets(pick, settings)
        ]
    return scans


def _ms3_targets(pick: Pick, settings: Settings) -> list[Signature]:
    by_mass = {}  # a peptide linked to itself has each of its peaks only once
    for peaks in signatures(pick.analyte.product, pick.analyte.charge):
        shown = [
            peak
            for peak in peaks
            if settings.signatures is None or peak.name in settings.signatures
        ]
        for peak in shown[:MS3_SCANS_PER_PEPTIDE]:
            by_mass[peak.mass] = peak
    return list(by_mass.values())


def mobility_scan(mobility: float) -> int:
    return round((MOBILITY_TOP - mobility) / MOBILITY_STEP)


def _frame_id(scan: Scan) -> str:
    first, last = 1, mobility_scan(0.0)
    if scan.pick:
        centre = mobility_scan(scan.pick.analyte.mobility)
        first, last = centre - MOBILITY_WINDOW, centre + MOBILITY_WINDOW
    return f"merged={scan.number} frame={scan.number} scanStart={first} scanEnd={last}"
