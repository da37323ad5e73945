"""The first pass over a run: its precursors go to a temporary file, and an even sample is kept.

Recalibration must see the whole run before any spectrum is searched, and the input may be a pipe.
"""

import itertools
import pickle
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO

from xlchain.formats.spectra.run import Run
from xlchain.search.queries.batches import (
    Batch,
    Origin,
    PreparedPrecursor,
    pack,
    prepare_precursors,
)
from xlchain.search.queries.feature_assignment import FeatureAssigner
from xlchain.search.queries.grouping import Group, group_scans
from xlchain.search.settings import SearchSettings, Shard

BATCH_SIZE = 64
_LARGEST_BATCH, _BATCHES_TO_SHARE = 256, 32
"""A long run gets larger batches, which cost less to hand over, but enough for its threads."""
_MOST_SAMPLED = 1200
"""The sample is every n-th precursor, with n doubled whenever it grows past this."""


@dataclass
class Spool:
    """All but the batches describe the whole run, so that every shard is calibrated alike."""

    file: IO[bytes]
    batch_count: int = 0
    precursors: int = 0
    unsearchable: int = 0
    kinds: Counter[int] = field(default_factory=Counter)
    sample: list[PreparedPrecursor] = field(default_factory=list)

    def add(self, precursors: list[PreparedPrecursor]) -> None:
        if precursors:
            pickle.dump(pack(precursors), self.file, pickle.HIGHEST_PROTOCOL)
            self.batch_count += 1

    def batches(self) -> Iterator[tuple[Batch, list[Origin]]]:
        self.file.seek(0)
        # The file has no name, and only this process has written to it.
        return (pickle.load(self.file) for _ in range(self.batch_count))


def in_batches(precursors: Sequence[PreparedPrecursor]) -> Iterator[tuple[Batch, list[Origin]]]:
    starts = range(0, len(precursors), BATCH_SIZE)
    return (pack(precursors[start : start + BATCH_SIZE]) for start in starts)


def spool_run(
    run: Run,
    assigner: FeatureAssigner | None,
    settings: SearchSettings,
    shard: Shard | None,
    file: IO[bytes],
) -> Spool:
    spool, stride = Spool(file), 1
    pending: list[PreparedPrecursor] = []
    spectra = (each for each in run.spectra if settings.spectra.etd or "ET" not in each.activation)
    for ready in _searchable(group_scans(spectra, assigner), settings, spool):
        for scan in ready.scans:
            spool.kinds[scan.kind] += 1
        if spool.precursors % stride == 0:
            spool.sample.append(ready)
            if len(spool.sample) > _MOST_SAMPLED:
                spool.sample, stride = spool.sample[::2], 2 * stride
        if shard is None or spool.precursors % shard.count == shard.index - 1:
            pending.append(ready)
        spool.precursors += 1
        if len(pending) >= min(
            max(BATCH_SIZE, spool.precursors / _BATCHES_TO_SHARE), _LARGEST_BATCH
        ):
            spool.add(pending)
            pending = []
    spool.add(pending)
    return spool


def _searchable(
    groups: Iterator[Group], settings: SearchSettings, spool: Spool
) -> Iterator[PreparedPrecursor]:
    while some := list(itertools.islice(groups, BATCH_SIZE)):
        ready = prepare_precursors(some, settings)
        spool.unsearchable += len(some) - len(ready)
        yield from ready
