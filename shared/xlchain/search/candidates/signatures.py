"""Pairs from the peptide masses that a cleavable linker's signature peaks give.

The signature peaks match every peptide of a mass alike, so in a proteome far too many pairs would
pass any bound. Only those with the best peptide of one mass or the other are scored.
"""

from typing import NamedTuple

from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel
from xlchain.search.candidates.lists import BY_MS3, PAIRS, RELAXED, STRICT, Pairing, entry_score
from xlchain.search.candidates.pairs import Pair, is_tried, offer_crosslink, partners_of
from xlchain.search.candidates.prefilter import Prefilter, best_of, keep_best
from xlchain.search.candidates.signature_masses import list_masses
from xlchain.search.database.links import CROSS
from xlchain.search.database.lookup import peptides_between
from xlchain.search.database.peptides import Database
from xlchain.search.queries.query import Query
from xlchain.search.scores.match_counts import as_score

_LEAST_SHARE = 0.25
"""Of the score that a pair needs, which the peptide behind a signature must be able to give."""
_PARTNERS_TRIED = 3
"""Distinct bounds, from the top."""


class SignatureSearch(NamedTuple):
    prefilter: Prefilter
    strategies: Record
    masses: Array


@inner_kernel
def search_signatures(
    search: SignatureSearch, database: Database, query: Query, lists: Array
) -> None:
    strategies, masses = search.strategies, search.masses
    for strategy in range(STRICT, BY_MS3 + 1):
        if not strategies.is_used[strategy]:
            continue
        if strategies.ordered and strategy != BY_MS3 and lists[PAIRS, 0].first != NONE:
            continue
        for number, link in enumerate(database.links):
            if not (is_tried(link, query, CROSS) and link.stub_count[0]):
                continue
            ends = 1 if link.symmetric else 2
            for end in range(ends):
                stubs = link.stubs[end, : link.stub_count[end]]
                list_masses(masses[end], strategies, query, strategy, stubs)
            for end in range(ends):
                for found in masses[end].listed[: masses[end].count]:
                    for tried, hypothesis in enumerate(query.hypotheses):
                        rest = hypothesis.mass - link.mass - found.mass
                        if min(found.mass, rest) < strategies.min_signature_mass:
                            continue
                        others, window = (
                            masses[ends - 1 - end],
                            found.tolerance + hypothesis.tolerance,
                        )
                        if _suits(strategy, others, found.mass, rest, window):
                            how = Pairing(number, tried, strategy)
                            _try_mass(search.prefilter, database, query, found, how, lists)


@inlined
def _suits(strategy: int, others: Record, mass: float, rest: float, window: float) -> bool:
    """Whether the partner, which weighs `rest`, has a doublet or none as the strategy asks."""
    if strategy not in (STRICT, RELAXED):
        return True
    has_doublet = False
    for other in others.listed[: others.count if abs(rest - mass) > 2 * window else 0]:
        has_doublet |= abs(other.mass - rest) <= window + other.tolerance
    return has_doublet == (strategy == STRICT)


@inner_kernel
def _try_mass(
    prefilter: Prefilter,
    database: Database,
    query: Query,
    found: Record,
    how: Pairing,
    lists: Array,
) -> None:
    """Pairs the best peptide of this mass, and the best of the rest, with the other's best few."""
    (scoring, bounds), hypothesis = prefilter, query.hypotheses[how.hypothesis]
    first, end = peptides_between(database.by_mass, found.mass, found.tolerance)
    # The precursor's mass hardly changes a cleaved peptide's bound, so the first serves for all.
    one, needed = (
        best_of(prefilter, database, query, first, end, 0),
        entry_score(scoring.filters, lists),
    )
    if one == NONE or as_score(bounds[one]) < _LEAST_SHARE * needed:
        return
    rest = hypothesis.mass - database.links[how.link].mass - found.mass
    low, high = peptides_between(database.by_mass, rest, found.tolerance + hypothesis.tolerance)
    other = best_of(prefilter, database, query, low, high, how.hypothesis)
    if other == NONE or as_score(bounds[one]) + as_score(bounds[other]) < needed:
        return
    for anchor, least, most in ((one, low, high), (other, first, end)):
        near, far = partners_of(database, query, database.mass[anchor], how)
        for partner in range(near, far):
            bounds[partner] = 0
        best_of(prefilter, database, query, max(near, least), min(far, most), how.hypothesis)
        keep_best(bounds[near:far], _PARTNERS_TRIED)
        for partner in range(near, far):
            if bounds[partner]:
                pair, needed = Pair(anchor, partner, how), entry_score(scoring.filters, lists)
                offer_crosslink(scoring, database, query, pair, lists[PAIRS], needed)
