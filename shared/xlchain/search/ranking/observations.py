"""The ions of given peptides with their peaks, and the fragment model worked out on those arrays.

This is what a fit sees. The kernels of `fragment_model` give the same evidence far faster.
"""

from collections.abc import Iterable

import numpy as np

from xlchain.kernels import NONE, Array, Record, lean_kernel, record_type
from xlchain.search.database.peptides import Database, unpack
from xlchain.search.queries.query import Queries, close_query, open_query
from xlchain.search.ranking.assignments import CO_ISOLATED, FIRST, SECOND, Assigner, withdraw
from xlchain.search.ranking.description import Results
from xlchain.search.ranking.evidence import weigh
from xlchain.search.ranking.fragment_model import (
    LEAST_LOG_ODDS,
    LOG_SCALES,
    MOST_LOG_ODDS,
    MOST_OBSERVATIONS,
    OBSERVATION,
    half_of,
)
from xlchain.search.ranking.ranker import RankerWorkspace
from xlchain.search.scores.ions import Place, attach, move

_PLACED = record_type(
    *((name, "i8") for name in ("peptide", "end", "site", "last_site")), ("carried", "f8")
)
EXAMPLE = record_type(
    ("precursor", "i8"),
    ("link", "i8"),
    ("sides", _PLACED, (2,)),  # the first is observed, on the peaks that any second leaves
    # Observing fills in the rest.
    ("half", "i8"),
    ("evidence", "f8"),
)


def examples_of(database: Database, results: Results, precursors: Array) -> Array:
    """One for each peptide of these precursors' matches, which must be the table's own."""
    matches, sides = results.matches[precursors], results.sides[precursors]
    examples = np.zeros(len(precursors), EXAMPLE)
    examples["precursor"], examples["link"] = precursors, matches["link"]
    for name in ("peptide", "end", "site", "last_site"):
        examples["sides"][name] = sides[name]
    examples["sides"]["carried"] = matches["mass"][:, None] - database.mass[sides["peptide"]]
    turned = examples[sides["peptide"][:, 1] != NONE]
    turned["sides"] = turned["sides"][:, ::-1].copy()
    return np.concatenate([examples, turned])


def observe(
    work: RankerWorkspace, databases: tuple[Database, Database], queries: Queries, examples: Array
) -> Array:
    """Each side's peptide is of its own database, and the link is of the second."""
    room, parts, done = np.empty(16 * MOST_OBSERVATIONS, OBSERVATION), [], 0
    while done < len(examples):
        count, size = _observe(work, databases, queries, examples[done:], room)
        parts.append(room[:size].copy())
        parts[-1]["example"] += done
        done += count
    return np.concatenate([room[:0], *parts])


def joined(observed: Iterable[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Several pairs of examples and their ions, as one."""
    examples, ions = [np.zeros(0, EXAMPLE)], [np.zeros(0, OBSERVATION)]
    for own_examples, own_ions in observed:
        ions.append(own_ions.copy())
        ions[-1]["example"] += sum(map(len, examples))
        examples.append(own_examples)
    return np.concatenate(examples), np.concatenate(ions)


@lean_kernel
def _observe(
    work: RankerWorkspace,
    databases: tuple[Database, Database],
    queries: Queries,
    examples: Array,
    ions: Array,
) -> tuple[int, int]:
    """Gives the number of examples that there was room for, and of their ions."""
    tally, at, count = work.evidence.tally, work.unpaired, 0
    for number, example in enumerate(examples):
        if count + MOST_OBSERVATIONS > len(ions):
            return number, count
        query = open_query(queries, example.precursor)
        work.assignments.first_peak = query.spectra[0].scan.first_raw
        withdraw(work.assignments, CO_ISOLATED)
        withdraw(work.assignments, SECOND)
        for side in range(int(example.sides[1].peptide != NONE), -1, -1):
            placed: Record = example.sides[side]
            unpack(databases[side], placed.peptide, at.peptide)
            attach(at, databases[1].links[example.link], placed.end, placed.carried)
            move(at, Place(placed.end, placed.site, placed.last_site))
            tally.observed, tally.first_part, tally.room = 0, 0, 0 if side else MOST_OBSERVATIONS
            assigner = Assigner(work.assignments, SECOND if side else FIRST, side == 0)
            sequence, signature = weigh(work.evidence, assigner, query, at)
            example.evidence = sequence + signature
        for i in range(tally.observed):
            ions[count + i] = tally.observations[i]
            ions[count + i].example = number
        count, tally.room = count + tally.observed, 0
        example.half = half_of(query.hypotheses)
        close_query(query)
    return len(examples), count


def log_odds_of(weights: Array, ions: Array) -> Array:
    """That each ion is seen. `weights` are those of the ions' kind of scan."""
    return weights[ions["seen"]].sum(axis=1) + np.log(ions["series_share"])


def peak_ratios(weights: Array, ions: Array, log_odds: Array) -> Array:
    """The r of each ion, or 0 where it has no peak. `log_odds` has a row for each scale."""
    ratios, has_peak = np.zeros(log_odds.shape), ions["isotope_share"] > 0
    met = ions[has_peak]
    typical = met["isotope_share"] * np.exp(weights[met["peak"]].sum(axis=1))
    at_random = met["accident"] + np.exp(weights[met["shared"]].sum(axis=1))
    expected = log_odds[:, has_peak].clip(LEAST_LOG_ODDS, MOST_LOG_ODDS)
    ratios[:, has_peak] = typical / at_random * np.exp(weights[met["slope"]].sum(axis=1) * expected)
    return ratios


def parts_of(ions: Array) -> Array:
    """Numbers the sets of ions that have one scale, from 0."""
    return np.unique(ions["example"].astype(np.int64) << 8 | ions["part"], return_inverse=True)[1]


def evidence_by_scale(weights: Array, ions: Array, parts: Array) -> Array:
    """By scale and part, the log likelihood ratio."""
    log_odds = np.add.outer(LOG_SCALES, log_odds_of(weights, ions))
    odds = np.exp(log_odds)
    each = np.log((1 + odds * peak_ratios(weights, ions, log_odds)) / (1 + odds))
    return np.array([np.bincount(parts, row) for row in each])
