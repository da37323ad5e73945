"""Running the three kernels over batches, on several threads."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import TypeVar

import numpy as np

from xlchain.errors import XlchainError
from xlchain.formats.peptide_table import PeptideTable
from xlchain.search.counting import new_counts
from xlchain.search.database import build_database
from xlchain.search.desk import new_desk
from xlchain.search.higher_orders import list_forms
from xlchain.search.index import build_index, empty_index, index_bytes
from xlchain.search.links import link_options
from xlchain.search.memory import available_bytes
from xlchain.search.peaks import prepare
from xlchain.search.ranking import Results, rank
from xlchain.search.records import CANDIDATE, LISTS, MATCH, NONE, SIDE, Array, Batch, Rules
from xlchain.search.rules import uses_index
from xlchain.search.self_pairs import list_members
from xlchain.search.settings import SearchSettings
from xlchain.search.shortlist import shortlist

Item = TypeVar("Item")
Result = TypeVar("Result")
_GIGABYTE = 1e9
_BATCHES_IN_HAND = 3
"""For each thread."""


def thread_count(wanted: int) -> int:
    if wanted:
        return wanted
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Engine:
    """The peptides and their index, ready for any batch of spectra."""

    def __init__(
        self, table: PeptideTable, settings: SearchSettings, pool: Executor, threads: int
    ) -> None:
        self.links = link_options(table, settings)
        self.database = build_database(table, list_forms(table, self.links, settings.products))
        self._candidates = settings.scores.candidates
        self._pool, self._threads = pool, threads
        self._local = threading.local()
        self._index, self._members = empty_index(), list_members(self.database.peptides)
        if uses_index(settings):
            peptides, sections = self.database.peptides, 2 if settings.cleavage else 1
            _check_memory(index_bytes(peptides, sections), settings)
            self._index = build_index(peptides, self.database.code_mass, sections, pool)

    def candidates(self, batch: Batch, rules: Rules) -> tuple[Array, Array]:
        """The readings of a batch's peaks, and its candidates by precursor, list and place."""
        local, peptides = self._local, self.database.peptides
        if not hasattr(local, "desk"):
            local.desk, local.counts = new_desk(), new_counts(peptides)
        peaks = prepare(batch, rules.kinds)
        found = np.zeros((len(batch.precursors), LISTS, self._candidates), CANDIDATE)
        found["andromeda"], found["first"] = -1, NONE
        if len(peptides.mass):
            shortlist(
                local.desk,
                peptides,
                rules,
                (self._index, local.counts, self._members),
                (batch, peaks),
                found,
            )
        return peaks, found

    def search(self, batch: Batch, rules: Rules) -> Results:
        peaks, found = self.candidates(batch, rules)
        results = Results(
            np.zeros(len(found), MATCH),
            np.zeros((len(found), 2), SIDE),
            np.full(len(batch.mz), np.nan),
        )
        rank(self._local.desk, self.database.peptides, rules, (batch, peaks), found, results)
        return results

    def each(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """The results in order. Only a few items are taken ahead, so memory stays level."""
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(self._pool.submit(work, item))
            if len(pending) > _BATCHES_IN_HAND * self._threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _check_memory(needed: int, settings: SearchSettings) -> None:
    available = available_bytes()
    if available is not None and needed > available:
        remedy = "--no-fallback, " if settings.cleavage else ""
        raise XlchainError(
            f"the index of these peptides needs {needed / _GIGABYTE:.1f} GB, and "
            f"{available / _GIGABYTE:.1f} GB are free; use {remedy}fewer proteins, missed "
            "cleavages or variable modifications, or a lower --max-mass in DigestXL"
        )
