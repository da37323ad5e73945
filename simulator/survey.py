"""Fills MS1 scans: each analyte's isotope envelope along its elution peak, and noise."""

import numpy as np

from simulator.analytes import MARGIN_SIGMAS, MZ_RANGE, Analyte, Elution
from simulator.chemistry import PPM, envelope
from simulator.peaks import Peaks, joined, unroll
from simulator.scans import MOBILITY_STEP, MOBILITY_TOP, Scan, mobility_scan
from simulator.settings import Settings

TAILING = 1.2  # an elution peak falls so much more slowly than it rises
HEIGHT_SPREAD = (0.05, 0.25)  # of log height: for every peak, and more at the detection limit
SCATTER_PPM = (0.5, 2.5)  # likewise
GAP_SCANS = (2, 4)
FAIMS_LEAK = 0.25  # what passes at the other voltages, for every third analyte
FAIMS_LEAKY = 3
NOISE_HEIGHT_SPREAD = 0.5
RESOLVED_PPM = 8.0
RESOLUTION = (60_000, 400.0)  # an Orbitrap's, at this m/z; it falls with the root of m/z
PROFILE_POINTS_PER_SIGMA = 1.5
PROFILE_HALF_POINTS = 7
MOBILITY_SIGMA = 0.007
MOBILITY_HALF_SCANS = 6
MOBILITY_RANGE = (0.6, 1.6)  # of noise
TOF_SCATTER_PPM = 2.0  # of each point of a frame


def fill_survey_scans(scans: list[Scan], elution: Elution, settings: Settings) -> None:
    rng = settings.array_random("survey")
    times = np.array([scan.rt for scan in scans])
    parts = [_traces(each, times, elution, rng) for each in elution.analytes]
    noise = _noise(len(scans), settings.ms1_noise_peaks, rng)
    peaks = joined(*parts, noise)
    scatter = SCATTER_PPM[0] + SCATTER_PPM[1] / np.sqrt(peaks.height)
    error = elution.error_ppm(times[peaks.scan], peaks.mz) + rng.normal(0, scatter)
    peaks = peaks._replace(mz=peaks.mz * (1 + error * PPM))
    if settings.pasef:
        centres = [analyte.mobility for analyte in elution.analytes]
        mobility = np.repeat(centres, [len(part.mz) for part in parts])
        mobility = np.append(mobility, rng.uniform(*MOBILITY_RANGE, len(noise.mz)))
        frames, mobility = _frames(peaks, mobility, rng)
        arrays = frames.split(len(scans), mobility)
    else:
        peaks = peaks.merged(peaks.mz * RESOLVED_PPM * PPM)
        arrays = (_profile(peaks) if settings.profile else peaks).split(len(scans))
    for scan, own in zip(scans, arrays, strict=True):
        scan.arrays = own


def _traces(
    analyte: Analyte, times: np.ndarray, elution: Elution, rng: np.random.RandomState
) -> Peaks:
    reach = MARGIN_SIGMAS * elution.sigma
    scans = np.arange(*np.searchsorted(times, [analyte.rt - reach, analyte.rt + reach * TAILING]))
    voltages = len(elution.settings.faims) or 1
    delay = (times[scans] - analyte.rt) / elution.sigma
    profile = analyte.height * np.exp(-0.5 * np.where(delay > 0, delay / TAILING, delay) ** 2)
    leak = FAIMS_LEAK * (analyte.number % FAIMS_LEAKY == 0)
    profile *= np.where(scans % voltages == analyte.voltage, 1.0, leak)
    shifts, shape = envelope(analyte.product.formula)
    heights = np.outer(shape, profile)
    spread = HEIGHT_SPREAD[0] + HEIGHT_SPREAD[1] / np.sqrt(np.maximum(heights, 1))
    heights *= rng.lognormal(0, spread)
    if analyte.faint:
        for trace in heights[: shape.argmax()]:
            middle = analyte.rt + rng.uniform(-1, 1) * elution.sigma
            gap = rng.randint(GAP_SCANS[0], GAP_SCANS[1] + 1) * elution.settings.cycle_seconds
            trace[np.abs(times[scans] - middle) < gap / 2] = 0
    isotope, place = np.nonzero(heights > 1)
    mz = analyte.mz + shifts[isotope] / analyte.charge
    return Peaks(scans[place], mz, heights[isotope, place])


def _noise(scans: int, typical: int, rng: np.random.RandomState) -> Peaks:
    scan, _ = unroll(rng.poisson(typical, scans))
    heights = np.exp(np.abs(rng.normal(0, NOISE_HEIGHT_SPREAD, len(scan))))
    return Peaks(scan, rng.uniform(*MZ_RANGE, len(scan)), heights)


def _profile(peaks: Peaks) -> Peaks:
    """Gaussians on a grid that is even in frequency, with the zeros between them left out."""
    power, at_mz = RESOLUTION
    sigma = 1 / (2 * np.sqrt(at_mz) * power * np.sqrt(8 * np.log(2)))  # in units of mz^-0.5
    step = sigma / PROFILE_POINTS_PER_SIGMA
    centre = peaks.mz[:, None] ** -0.5 / step
    offsets = np.arange(-PROFILE_HALF_POINTS, PROFILE_HALF_POINTS + 1)
    grid = np.rint(centre) + offsets
    distance = (grid - centre) / PROFILE_POINTS_PER_SIGMA
    heights = peaks.height[:, None] * np.exp(-0.5 * distance**2)
    heights[:, [0, -1]] = np.finfo(np.float32).tiny  # written as zero, but still a weight
    points = Peaks(
        np.repeat(peaks.scan, len(offsets)), (grid.ravel() * step) ** -2, heights.ravel()
    )
    return points.merged(points.mz * PPM / 10)


def _frames(
    peaks: Peaks, mobility: np.ndarray, rng: np.random.RandomState
) -> tuple[Peaks, np.ndarray]:
    """Spreads each peak over mobility scans. A frame is ordered by those, and then by m/z."""
    offsets = np.arange(-MOBILITY_HALF_SCANS, MOBILITY_HALF_SCANS + 1)
    nearest = np.array([mobility_scan(each) for each in mobility.tolist()], int)
    grid = MOBILITY_TOP - (nearest[:, None] + offsets) * MOBILITY_STEP
    distance = (grid - mobility[:, None]) / MOBILITY_SIGMA
    heights = peaks.height[:, None] * np.exp(-0.5 * distance**2)
    heights *= rng.lognormal(0, sum(HEIGHT_SPREAD) / 2, heights.shape)
    owner, place = np.nonzero(heights > 1)
    mz = peaks.mz[owner] * rng.normal(1, TOF_SCATTER_PPM * PPM, len(owner))
    points, mobility = Peaks(peaks.scan[owner], mz, heights[owner, place]), grid[owner, place]
    order = np.lexsort((mz, -mobility, points.scan))
    return points.where(order), mobility[order]
