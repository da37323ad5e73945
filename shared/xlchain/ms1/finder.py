"""Finding the features of a run: scans to traces to isotope patterns."""

import dataclasses
import itertools
import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from xlchain.chemistry.tolerance import Tolerance
from xlchain.formats.features.feature_map import FeatureMap, TracesByVoltage
from xlchain.formats.linker_choice import choose_linkers
from xlchain.formats.spectra.run import Run, open_run
from xlchain.formats.streams import PathLike
from xlchain.formats.tables.tsv import Metadata
from xlchain.ms1.assembly import Recipe, assemble_features
from xlchain.ms1.frames import NO_MOBILITY, Peaks, centroid_frame
from xlchain.ms1.settings import FINDER, FinderSettings, LabelSettings
from xlchain.ms1.trace_index import Limits
from xlchain.ms1.tracing import build_traces
from xlchain.spectra.spectrum import Spectrum

_TOLERANCE, _TOF_TOLERANCE = Tolerance(ppm=10), Tolerance(ppm=20)
_LEAST_MZ = 2.0
_LEAST_INTENSITY = 1e-20
"""Far below any real peak, and still well within a 32-bit float."""
_log = logging.getLogger(__name__)


def find_features(
    path: PathLike | None,
    settings: FinderSettings | None = None,
    labels: LabelSettings | None = None,
    run_name: str | None = None,
    advance: Callable[[int], object] = lambda scans: None,
) -> FeatureMap:
    """`advance` is told of each MS1 scan that has been read."""
    settings, labels = settings or FinderSettings(), labels or LabelSettings()
    linkers = [
        each for each in choose_linkers(labels.linker, labels.linker_file) if each.label_shift
    ]
    with open_run(path, levels={1}, name=run_name) as run:
        spectra = _checked(run, settings, advance)
        first = next(spectra, None)
        settings = with_tolerance(settings, first)
        series = trace_spectra(itertools.chain([first] if first else [], spectra), settings)
    if not run.counts[1]:
        raise run.source.error(
            "has no MS1 scans, which features are made from; convert the run to mzML with all "
            "MS levels, or search without --features"
        )
    features = assemble_features(series, Recipe(settings, linkers, labels.pair_rt_tolerance))
    _log.info(
        "%s: %d features from %d traces in %d MS1 scans",
        *(run.name, len(features), sum(len(each.mz) for each in series.values()), run.counts[1]),
    )
    steps = Metadata().plus_step(FINDER, settings.recorded() | labels.recorded()).all("step")
    # A linker may have been named by its file's path, which is not to be recorded.
    steps[0]["settings"]["linker"] = [linker.name for linker in linkers]
    definitions = tuple(linker.definition for linker in linkers)
    return FeatureMap(
        run.name, features, run.fingerprint, tuple(steps), definitions, lambda: series
    )


def _checked(
    run: Run, settings: FinderSettings, advance: Callable[[int], object]
) -> Iterator[Spectrum]:
    for number, spectrum in enumerate(run.spectra):
        if spectrum.rt_seconds is None:
            raise run.source.error(
                f"MS1 scan {spectrum.id!r:.60} has no retention time; convert the run again"
            )
        if not number and spectrum.analyser == "ion-trap" and settings.mz_tolerance is None:
            _log.warning(
                "%s: the MS1 scans come from an ion trap, which hardly resolves isotope peaks; "
                "expect few features",
                run.source.name,
            )
        advance(1)
        yield spectrum


def with_tolerance(settings: FinderSettings, example: Spectrum | None) -> FinderSettings:
    """The settings, with the m/z tolerance that suits this scan's analyser if they give none."""
    if settings.mz_tolerance is not None:
        return settings
    is_tof = example is not None and (example.analyser == "tof" or _has_mobility(example))
    return dataclasses.replace(settings, mz_tolerance=_TOF_TOLERANCE if is_tof else _TOLERANCE)


def trace_spectra(spectra: Iterable[Spectrum], settings: FinderSettings) -> TracesByVoltage:
    """The traces in MS1 scans, which need not come in order of time."""
    limits = Limits.of(settings)
    timed: dict[float | None, list[tuple[float, Peaks]]] = defaultdict(list)
    # Some converters write each mobility scan of a frame as a spectrum, with the frame's time.
    for (voltage, rt, _), parts in itertools.groupby(spectra, _frame_key):
        timed[voltage].append((rt, _peaks(list(parts), limits)))
    series: TracesByVoltage = {}
    for voltage in list(timed):
        timed[voltage].sort(key=lambda scan: scan[0])
        scan_rt = np.array([rt for rt, _ in timed[voltage]], np.float64)
        scans = [peaks for _, peaks in timed.pop(voltage)]
        series[voltage] = build_traces(scan_rt, scans, limits)
    return series


def _has_mobility(spectrum: Spectrum) -> bool:
    return spectrum.peak_mobility is not None or spectrum.mobility is not None


def _frame_key(spectrum: Spectrum) -> tuple[float | None, float, int | None]:
    own = None if _has_mobility(spectrum) else spectrum.index
    return spectrum.faims_voltage, spectrum.rt_seconds or 0.0, own


def _peaks(parts: list[Spectrum], limits: Limits) -> Peaks:
    mz = np.concatenate([part.mz for part in parts], dtype=np.float32)
    intensity = np.concatenate([part.intensity for part in parts], dtype=np.float32)
    np.maximum(intensity, _LEAST_INTENSITY, out=intensity)
    if not _has_mobility(parts[0]):
        lowest = np.searchsorted(mz, np.float32(_LEAST_MZ))
        return Peaks(mz[lowest:], intensity[lowest:], NO_MOBILITY)
    mobilities = [
        np.full(len(part.mz), part.mobility) if part.peak_mobility is None else part.peak_mobility
        for part in parts
    ]
    mobility = np.concatenate(mobilities, dtype=np.float32)
    order = np.argsort(mz, kind="stable")
    order = order[mz[order] >= _LEAST_MZ]
    return centroid_frame(Peaks(mz[order], intensity[order], mobility[order]), limits)
