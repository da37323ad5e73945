"""One whole search: read, calibrate, search, write."""

import contextlib
import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO

from xlchain.chemistry.linkers import Linker
from xlchain.formats.features.files import read_features
from xlchain.formats.spectra.run import Run, open_run
from xlchain.formats.streams import PathLike, temporary_file
from xlchain.formats.tables.csm_columns import KIND, PRODUCTS
from xlchain.formats.tables.tsv import write_table
from xlchain.search.calibration.calibration import Calibration
from xlchain.search.calibration.first_search import calibrate, search_batches
from xlchain.search.checks import (
    check_features,
    check_linkers,
    check_resolution,
    check_scans,
    check_settings,
)
from xlchain.search.engine import Engine, thread_count
from xlchain.search.hints import Hints
from xlchain.search.queries.feature_assignment import FeatureAssigner
from xlchain.search.queries.scan_kinds import KINDS, tolerance_of
from xlchain.search.queries.spool import Spool, spool_run
from xlchain.search.rows import COLUMNS, RowWriter
from xlchain.search.settings import RunSettings, SearchSettings
from xlchain.search.stored_space import open_space
from xlchain.threads import ThreadPool

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SearchInputs:
    """Any one of the paths may be `-`, for standard input."""

    spectra: PathLike | None
    peptides: PathLike
    features: PathLike | None = None
    linkers: Sequence[Linker] = ()
    """Only for a peptide table that names none."""


def search_run(
    stream: BinaryIO,
    inputs: SearchInputs,
    settings: SearchSettings,
    how: RunSettings,
    progress: Callable[[int], object] = lambda done: None,
) -> None:
    """Search one run and write its CSM table."""
    check_settings(settings)
    with contextlib.ExitStack() as stack:
        spooled = stack.enter_context(temporary_file())
        levels = (2, 3) if settings.cleavage and settings.cleavage.ms3 else (2,)
        run = stack.enter_context(open_run(inputs.spectra, levels, how.run_name))
        threads = thread_count(how.threads)
        pool = ThreadPool(threads)
        stack.callback(pool.shutdown, cancel_futures=True)
        space = stack.enter_context(
            open_space(inputs.peptides, inputs.linkers, settings, pool, how.index_cache)
        )
        warnings = check_linkers(space.linkers, settings)
        metadata, engine = space.metadata, Engine(space, pool, threads)

        features = None if inputs.features is None else read_features(inputs.features)
        assigner = FeatureAssigner(features) if features else None
        spool = spool_run(run, assigner, settings, how.shard, spooled)
        trap_warnings = check_resolution(run, spool, settings)
        warnings += check_scans(run, spool, settings) + trap_warnings
        warnings += check_features(run, features)
        parameters = engine.parameters(settings, spool.kinds.keys())
        calibration = Calibration()
        if settings.spectra.recalibrate:
            calibration = calibrate(engine, spool.sample, spool.kinds.keys(), settings)
            _log.info("%s", calibration)
        calibration.inform(parameters)
        warnings += calibration.priors.shifts.warnings()

        for warning in warnings:
            _log.warning("%s", warning)
        metadata = metadata.plus("step", *(features.steps if features else ()))
        metadata = metadata.plus_step(settings.tool, settings.recorded()).plus("warning", *warnings)
        metadata = metadata.plus("run", _run_record(run, spool, settings, calibration))
        if how.shard:
            metadata = metadata.plus("shard", {"run": run.name} | vars(how.shard))
        writer = RowWriter(engine, run.name, settings)
        products: Counter[str] = Counter()
        hints, sizes = Hints(settings), []

        def lines() -> Iterator[str]:
            searched = search_batches(engine, spool.batches(), parameters, calibration)
            for batch, origins, results in searched:
                for row in writer.rows(batch, origins, results):
                    products[row["product"]] += 1
                    hints.add(row)
                    yield "\t".join(row.values())
                sizes.append(len(origins))
                progress(len(origins))

        write_table(stream, KIND, metadata, COLUMNS, lines())
    found = ", ".join(f"{products[product]} {product}" for product in PRODUCTS)
    _log.info(
        "%s: %d precursors; best matches before any FDR: %s", run.name, spool.precursors, found
    )
    if not trap_warnings:
        hints.warn(run.name, sum(sizes))


def _run_record(
    run: Run, spool: Spool, settings: SearchSettings, calibration: Calibration
) -> dict[str, Any]:
    ms2 = [KINDS[kind] for kind, _ in spool.kinds.most_common() if KINDS[kind].activation != "MS3"]
    return {
        "name": run.name,
        "format": run.format,
        "fingerprint": run.fingerprint,
        "spectra": sum(count for level, count in run.counts.items() if level > 1),
        "precursors": spool.precursors,
        "precursor_tolerance": str(settings.spectra.precursor_tolerance),
        "fragment_tolerance": str(tolerance_of(ms2[0] if ms2 else KINDS[0], settings)),
        "calibration": calibration.recorded(),
        **calibration.priors.recorded(),
    }
