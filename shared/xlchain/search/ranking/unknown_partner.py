"""A clear peptide whose partner is not among the candidates, as a match of its own."""

import math

from xlchain.kernels import NONE, Array, inner_kernel
from xlchain.search.database.links import UNLINKED
from xlchain.search.queries.query import Query
from xlchain.search.ranking.assignments import FIRST, Assigner
from xlchain.search.ranking.evidence import log_sum, weigh
from xlchain.search.ranking.priors import UNKNOWN_PARTNER, unexplained_prior, unknown_partner_prior
from xlchain.search.ranking.ranker import Ranker
from xlchain.search.scores.ions import attach

LIGHTEST_PARTNER = 200.0
"""In Da. Anything lighter is rather a modification."""
_LEAD = 4.0
"""In log odds, over every candidate. What other spectra show can still save a closer one."""


@inner_kernel
def best_with_unknown_partner(ranker: Ranker, query: Query, candidates: Array) -> tuple[int, float]:
    """The candidate and its score, or NONE where no such match clearly wins.

    It must also beat the same peptide without a link, which may have been isolated by chance.
    """
    best, most, rival = NONE, -math.inf, -math.inf
    for number, candidate in enumerate(candidates):
        at, rival = candidate.sides[0], log_sum(rival, candidate.odds)
        if candidate.outcome == UNKNOWN_PARTNER:
            odds = candidate.known + unknown_partner_prior(ranker.priors, at.peptide)
            if odds > most:
                best, most = number, odds
    nothing = unexplained_prior(ranker.priors)
    if most < max(rival + _LEAD, nothing):
        return NONE, 0.0
    linked, at = candidates[best].sides[0], ranker.work.unpaired
    if linked.carried - linked.link.mass < LIGHTEST_PARTNER:
        return NONE, 0.0
    at.peptide = linked.peptide
    attach(at, linked.link, 0, 0.0)
    at.link.kind, at.link.stub_count[0] = UNLINKED, 0
    assigner = Assigner(ranker.work.assignments, FIRST, False)
    unlinked = weigh(ranker.work.evidence, assigner, query, at)[0]
    unlinked += unknown_partner_prior(ranker.priors, at.peptide)
    if unlinked > most:
        return NONE, 0.0
    return best, most - log_sum(log_sum(nothing, rival), unlinked)
