"""Running the search's kernels over batches, on several threads.

Batch ── read_peaks ──> PEAK ── find_candidates ──> CANDIDATE ── find_matches ──> MATCH
"""

import functools
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Set
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from xlchain.chemistry.tolerance import Tolerance
from xlchain.kernels import Array, Record
from xlchain.search.candidates.finder import Finder, Indexes, find_candidates, new_finder_workspace
from xlchain.search.candidates.lists import empty_lists, filter_record
from xlchain.search.candidates.signature_masses import strategy_record
from xlchain.search.database.links import CROSS
from xlchain.search.database.peptides import Database
from xlchain.search.matching import find_matches
from xlchain.search.queries.batches import Batch
from xlchain.search.queries.hypotheses import set_tolerance
from xlchain.search.queries.peaks import read_peaks
from xlchain.search.queries.query import Queries, new_peak_tables
from xlchain.search.queries.scan_kinds import SPREADS_IN_TOLERANCE, TYPICAL_MZ, kind_records
from xlchain.search.ranking.description import Results, empty_results
from xlchain.search.ranking.fragment_model import HALVES, fitted_weights, set_weights
from xlchain.search.ranking.observations import observe
from xlchain.search.ranking.priors import prior_record
from xlchain.search.ranking.ranker import Ranker, new_ranker_workspace
from xlchain.search.scores.andromeda import Scorer, new_ion_lists, score_table
from xlchain.search.scores.match_counts import RoughTables, rough_tables
from xlchain.search.second_look.anchors import Look, new_look_workspace
from xlchain.search.second_look.variants import Variants
from xlchain.search.settings import RANKINGS, SearchSettings
from xlchain.search.space import SearchSpace
from xlchain.system import usable_cores

Item = TypeVar("Item")
Result = TypeVar("Result")
_BATCHES_IN_HAND = 3
"""For each thread."""


def thread_count(wanted: int) -> int:
    return wanted or usable_cores()


@dataclass(frozen=True)
class Parameters:
    """One pass's settings and score tables, as the kernels read them."""

    precursor_tolerance: Tolerance
    kinds: Array
    filters: Record
    strategies: Record
    candidates: int
    ranking: int
    priors: Record
    scope: Record
    shifts: Array
    weights: Array
    """Of the fragment model, by half of the run, kind of scan and term."""
    score_table: Array
    rough_tables: RoughTables


class _Workspace(threading.local):
    def __init__(self, peptides: int) -> None:
        self.peak_tables, self.ion_lists = new_peak_tables(), new_ion_lists()
        self.finder, self.ranker = new_finder_workspace(peptides), new_ranker_workspace()
        self.look = new_look_workspace()


class Engine:
    """The peptides and their index, ready for any batch of spectra."""

    def __init__(self, space: SearchSpace, pool: Executor, threads: int) -> None:
        self.linkers, self.links, self.rows = space.linkers, space.links, space.rows
        self.database, self.short_peptides = space.database, space.short_peptides
        self.scope, self._space, self._pool, self._threads = space.scope, space, pool, threads

    @functools.cached_property
    def _work(self) -> _Workspace:
        return _Workspace(len(self.database.mass))

    def parameters(self, settings: SearchSettings, used_kinds: Set[int]) -> Parameters:
        """For spectra of these kinds of scan."""
        stubs = [len(end) for link in self.links if link.kind == CROSS for end in link.stubs]
        kinds = kind_records(settings, min(stubs))
        used = kinds[sorted(used_kinds)]
        per_bond = max(used["scored_series"] * (1 + used["cleaves"] * max(stubs)), default=1)
        longest = int(self.database.entries["length"].max(initial=1))
        tolerance = settings.spectra.precursor_tolerance
        spread = tolerance.at(TYPICAL_MZ) / TYPICAL_MZ / SPREADS_IN_TOLERANCE
        scope = self.scope.record()
        scope["is_on"] &= settings.looks_again
        return Parameters(
            *(tolerance, kinds),
            filter_record(settings.scores, settings.products, len(self.database.mass)),
            *(strategy_record(settings.cleavage), settings.scores.candidates),
            *(
                RANKINGS.index(settings.scores.ranking),
                prior_record(self.database.proteins, spread),
            ),
            *(scope, self.scope.shift_records(), np.array([fitted_weights()] * HALVES)),
            *_score_tables(2 * longest * int(per_bond)),
        )

    def queries(self, batch: Batch, parameters: Parameters) -> Queries:
        """The batch with its peaks read. It serves the thread that asked for it."""
        set_tolerance(batch.hypotheses, parameters.precursor_tolerance)
        peaks = read_peaks(batch, parameters.kinds)
        return Queries(batch, peaks, parameters.kinds, self._work.peak_tables)

    def observe(self, queries: Queries, examples: Array, database: Database | None = None) -> Array:
        """The examples' ions. `database` holds the observed peptides, if they are not ours."""
        databases = database or self.database, self.database
        return observe(self._work.ranker, databases, queries, examples)

    def candidates(self, batch: Batch, parameters: Parameters) -> tuple[Queries, Array]:
        """The batch with its peaks read, and its candidates by precursor, list and place."""
        work, queries = self._work, self.queries(batch, parameters)
        found = empty_lists(len(batch.precursors), parameters.candidates)
        if len(self.database.mass):
            finder = Finder(
                Indexes(self._space.index, self._space.members, parameters.rough_tables),
                Scorer(parameters.score_table, work.ion_lists),
                *(parameters.filters, parameters.strategies, work.finder),
            )
            find_candidates(finder, self.database, queries, found)
        return queries, found

    def search(self, batch: Batch, parameters: Parameters) -> Results:
        return self.rank(*self.candidates(batch, parameters), parameters)

    def rank(
        self,
        queries: Queries,
        found: Array,
        parameters: Parameters,
        database: Database | None = None,
    ) -> Results:
        """`database` stands in for the engine's own, with the same peptides and other links."""
        scorer = Scorer(parameters.score_table, self._work.ion_lists)
        results = empty_results(queries.batch)
        set_weights(self._work.ranker.evidence.tally, parameters.weights)
        ranker = Ranker(parameters.ranking, parameters.priors, scorer, self._work.ranker)
        short = self.short_peptides.database
        variants = Variants(parameters.scope, parameters.shifts, database or self.database, short)
        look = Look(variants, self._space.mates, parameters.filters, self._work.look)
        find_matches(ranker, look, queries, found, results)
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


@functools.lru_cache(1)
def _score_tables(max_ions: int) -> tuple[Array, RoughTables]:
    table = score_table(max_ions)
    return table, rough_tables(table)
