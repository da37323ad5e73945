"""Pairs within one protein, grown from the most promising peptides.

They are far fewer than all pairs, and so can be sure matches at an Andromeda score that random
pairs between proteins exceed by the hundred. Hence they have a list of their own.
"""

import math
from typing import NamedTuple

from xlchain.kernels import Array, Record, inlined, inner_kernel, new_record, record_type
from xlchain.search.candidates.lists import BY_INDEX, Pairing
from xlchain.search.candidates.pairs import Pair, Scoring, is_tried, offer_crosslink
from xlchain.search.database.links import CROSS
from xlchain.search.database.lookup import peptides_about, peptides_between, place_among
from xlchain.search.database.peptides import Database
from xlchain.search.database.proteins import Members, proteins_of
from xlchain.search.queries.query import Query

MAX_SEEDS = 2000
_SEEDS = record_type(("peptides", "i8", (MAX_SEEDS + 2,)), ("count", "i8"))
"""The best anchors, and the best pair's peptides."""


class SelfPairSearch(NamedTuple):
    scoring: Scoring
    members: Members
    seeds: Record


class _Wanted(NamedTuple):
    """Pairs under one link whose peptides together lie in a range of mass."""

    link: int
    lightest: float
    heaviest: float
    least_score: float


def new_seeds() -> Record:
    return new_record(_SEEDS)


@inner_kernel
def search_self_pairs(
    search: SelfPairSearch, database: Database, query: Query, listed: Array, least: float
) -> None:
    """Offers peptides with themselves, and the seeds with others of their proteins."""
    hypotheses = query.hypotheses
    for number, link in enumerate(database.links):
        lightest, heaviest = math.inf, 0.0
        for tried in range(len(hypotheses) if is_tried(link, query, CROSS) else 0):
            hypothesis = hypotheses[tried]
            both, window = hypothesis.mass - link.mass, hypothesis.tolerance
            first, end = peptides_between(database.by_mass, both / 2, window / 2)
            for peptide in range(first, end):
                pair = Pair(peptide, peptide, Pairing(number, tried, BY_INDEX))
                needed = max(least, listed[-1].andromeda)
                offer_crosslink(search.scoring, database, query, pair, listed, needed)
            # The hypotheses of one charge lie so close that one look-up serves them all.
            lightest, heaviest = min(lightest, both - window), max(heaviest, both + window)
            if tried + 1 == len(hypotheses) or hypotheses[tried + 1].charge != hypothesis.charge:
                _grow(search, database, query, _Wanted(number, lightest, heaviest, least), listed)
                lightest, heaviest = math.inf, 0.0


@inlined
def _grow(
    search: SelfPairSearch, database: Database, query: Query, wanted: _Wanted, listed: Array
) -> None:
    """Offers each seed with those partners that bring the two into the range of mass."""
    members, proteins = search.members, database.proteins
    half_range = (wanted.heaviest - wanted.lightest) / 2
    for seed in search.seeds.peptides[: search.seeds.count]:
        middle = (wanted.lightest + wanted.heaviest) / 2 - database.mass[seed]
        first, end = peptides_about(database.by_mass, middle, half_range)
        for protein in proteins.of_owners[proteins_of(proteins, database.entries[seed].owner)]:
            own = members.peptides[members.start[protein] : members.start[protein + 1]]
            for partner in own[place_among(own, first) if first < end else len(own) :]:
                if partner >= end:
                    break
                mass = database.mass[seed] + database.mass[partner]
                mass += database.links[wanted.link].mass
                for tried, hypothesis in enumerate(query.hypotheses):
                    if abs(hypothesis.mass - mass) <= hypothesis.tolerance:
                        pair = Pair(seed, int(partner), Pairing(wanted.link, tried, BY_INDEX))
                        needed = max(wanted.least_score, listed[-1].andromeda)
                        offer_crosslink(search.scoring, database, query, pair, listed, needed)
