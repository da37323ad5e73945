"""What the ranking works with: a precursor's candidates, unpacked, and a thread's buffers."""

from typing import NamedTuple

import numpy as np

from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel, new_record, record_type
from xlchain.search.candidates.lists import LISTS, NONCOVALENT_PAIRS, PAIRS, SELF_PAIRS, SINGLES
from xlchain.search.database.peptides import Database, unpack
from xlchain.search.limits import MAX_CANDIDATES
from xlchain.search.queries.query import Query
from xlchain.search.ranking.assignments import new_assignments
from xlchain.search.ranking.evidence import Buffers, Weighed, new_evidence_buffers
from xlchain.search.ranking.priors import set_prior
from xlchain.search.scores.andromeda import Scorer, best_site
from xlchain.search.scores.ions import PLACEMENT, Placement, attach_pair

BY_EVIDENCE, BY_ANDROMEDA, BY_MATCH_ODDS = range(3)
"""In the order of `settings.RANKINGS`."""

RANKED = record_type(
    ("sides", PLACEMENT, (2,)),  # for a single peptide, the second's number is NONE
    ("stronger", "i8"),  # which of the two
    ("link", "i8"),
    ("hypothesis", "i8"),
    ("strategy", "i8"),
    ("andromeda", "f8"),
    ("mass", "f8"),
    ("outcome", "i8"),
    ("prior", "f8"),
    ("odds", "f8"),  # or the score that stands for them under another ranking
    ("homologue_odds", "f8"),  # that its shift is a replaced residue, against its own odds
    # The evidence, kept from the weighing on all peaks.
    ("is_weighed", "?"),
    ("strong", "f8"),  # the stronger peptide's fragments
    ("known", "f8"),  # with both peptides' signature peaks
    ("partners", "f8"),  # the weaker peptide's fragments
    ("weighed", "f8", (2, len(Weighed._fields))),  # from the last weighing, stronger peptide first
)


class RankerWorkspace(NamedTuple):
    """A thread's own."""

    candidates: Array
    assignments: Record
    evidence: Buffers
    unpaired: Record


class Ranker(NamedTuple):
    method: int
    priors: Record
    scorer: Scorer
    work: RankerWorkspace


def new_ranker_workspace() -> RankerWorkspace:
    candidates = np.zeros(LISTS * MAX_CANDIDATES, RANKED)  # the seeds' room is the second look's
    return RankerWorkspace(
        candidates, new_assignments(), new_evidence_buffers(), new_record(PLACEMENT)
    )


@inlined
def is_pair(candidate: Record) -> bool:
    return candidate.sides[1].peptide.number != NONE


@inlined
def set_alone(candidate: Record) -> None:
    other = candidate.sides[1].peptide
    other.number, other.variant, other.mass, other.adduct_mass = NONE, NONE, 0.0, 0.0


@inlined
def stronger(candidate: Record) -> Placement:
    return candidate.sides[candidate.stronger]


@inlined
def weaker(candidate: Record) -> Placement:
    return candidate.sides[1 - candidate.stronger]


@inner_kernel
def unpack_candidates(ranker: Ranker, database: Database, query: Query, lists: Array) -> int:
    """Gives their number. The simpler products come first, and so win on equal evidence."""
    count = 0
    for kind in (SINGLES, PAIRS, SELF_PAIRS, NONCOVALENT_PAIRS):
        for listed in lists[kind]:
            if listed.first == NONE or (kind == SELF_PAIRS and _is_among(listed, lists[PAIRS])):
                continue
            new, count = ranker.work.candidates[count], count + 1
            new.link, new.hypothesis = listed.link, listed.hypothesis
            new.strategy, new.andromeda, new.is_weighed = listed.strategy, listed.andromeda, False
            one, other, new.homologue_odds = new.sides[0], new.sides[1], -np.inf
            unpack(database, listed.first, one.peptide)
            if listed.second == NONE:
                set_alone(new)
            else:
                unpack(database, listed.second, other.peptide)
            attach_pair(one, other, database.links, listed.link)
            new.stronger = listed.second != NONE and (
                best_site(ranker.scorer, query, other).partial.score
                > best_site(ranker.scorer, query, one).partial.score
            )
            set_prior(ranker.priors, database.proteins, new, query.hypotheses[new.hypothesis])
    return count


@inlined
def _is_among(candidate: Record, listed: Array) -> bool:
    key, found = (candidate.first, candidate.second, candidate.link, candidate.hypothesis), False
    for other in listed:
        found |= (other.first, other.second, other.link, other.hypothesis) == key
    return found
