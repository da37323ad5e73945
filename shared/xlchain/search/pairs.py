"""Scoring pairs, and keeping the best few."""

from typing import NamedTuple

from xlchain.kernels import inlined, inner_kernel
from xlchain.search.andromeda import best_partial, total_scores
from xlchain.search.bounds import could_reach, peptide_bound
from xlchain.search.desk import precursor_window
from xlchain.search.ions import unplaced
from xlchain.search.lookup import peptides_between, shared_protein
from xlchain.search.records import (
    CROSS,
    NONE,
    PAIRS,
    SINGLES,
    UNLINKED,
    Array,
    Peptides,
    Placement,
    Query,
    Record,
    Rules,
)

SHARE_OF_BEST = 0.7
"""A pair below this share of the best score, of a pair or a single peptide, is no candidate."""


class Pairing(NamedTuple):
    """The link, the guess at the precursor, and the strategy under which peptides are tried."""

    link: int
    guess: int
    strategy: int


@inlined
def entry_score(limits: Record, lists: Array) -> float:
    """What a pair needs to enter the list."""
    best = max(lists[PAIRS, 0].andromeda, lists[SINGLES, 0].andromeda)
    return max(lists[PAIRS, -1].andromeda, SHARE_OF_BEST * best, limits.min_pair_score)


@inner_kernel
def offer(listed: Array, score: float, first: int, second: int, how: Pairing) -> None:
    """Enters a candidate in a list, best first. Ties go by number, not by order of offer."""
    key, place, last = (first, second, how.link, how.guess), len(listed), len(listed) - 1
    for i in range(len(listed) - 1, -1, -1):
        held = listed[i]
        held_key = (held.first, held.second, held.link, held.guess)
        if held_key == key:
            if score <= held.andromeda:
                return
            last = i
        if score > held.andromeda or (score == held.andromeda and key < held_key):
            place = i
    for i in range(last, place, -1):
        listed[i] = listed[i - 1]
    if place < len(listed):
        new = listed[place]
        new.andromeda, new.first, new.second = score, first, second
        new.link, new.guess, new.strategy = how


@inlined
def is_tried(link: Record, query: Query, kind: int) -> bool:
    return link.kind == kind and not (link.heavy and query.light_only)


@inlined
def sides_of(
    peptides: Peptides, rules: Rules, first: int, second: int, link: int
) -> tuple[Placement, Placement]:
    """A pair's peptides, without sites. Unless it is a cross-link, the first has the link."""
    mass = rules.links[link].mass
    if rules.links[link].kind == CROSS:
        return (
            unplaced(first, link, 0, mass + peptides.mass[second]),
            unplaced(second, link, 1, mass + peptides.mass[first]),
        )
    return unplaced(first, link, 0, mass), unplaced(second, UNLINKED, 0, 0.0)


@inner_kernel
def pair_score(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    pair: tuple[int, int, int],
    needed: float,
) -> float:
    """The Andromeda total of (first, second, link); below 0 if under a floor or under `needed`."""
    limits = rules.limits
    one, other = sides_of(peptides, rules, pair[0], pair[1], pair[2])
    if (
        min(peptides.entries[pair[0]].length, peptides.entries[pair[1]].length)
        < limits.min_pair_length
    ):
        return -1.0
    a, matches, one = best_partial(desk, peptides, rules, query, one)
    if a.score < limits.min_partial or matches < limits.min_matches:
        return -1.0
    b, matches, other = best_partial(desk, peptides, rules, query, other)
    if matches < limits.min_matches or not could_reach(rules, a, b, needed):
        return -1.0
    total = min(total_scores(desk, peptides, rules, query, one, other))
    return total if total >= needed else -1.0


@inner_kernel
def offer_crosslink(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    pair: tuple[int, int, Pairing],
    listed: Array,
    needed: float,
) -> None:
    """Scores two peptides in each way that the link's ends allow, and offers them to a list."""
    low, high, how = min(pair[0], pair[1]), max(pair[0], pair[1]), pair[2]
    limits, link = rules.limits, rules.links[how.link]
    a, b = peptides.entries[low], peptides.entries[high]
    if not (a.ends and b.ends):
        return
    loops = (a.loop_last > 0) + (b.loop_last > 0)
    if a.monolinks + b.monolinks > limits.max_pair_monolinks or loops > limits.max_pair_looplinks:
        return
    if limits.within_proteins and shared_protein(peptides, low, high) == NONE:
        return
    one = peptide_bound(desk, peptides, rules, query, low, how.guess)
    other = peptide_bound(desk, peptides, rules, query, high, how.guess)
    if not could_reach(rules, one, other, needed):
        return
    for turned in range(1 if link.symmetric or low == high else 2):
        first, second = (high, low) if turned else (low, high)
        if (
            peptides.entries[first].ends & link.bits[0]
            and peptides.entries[second].ends & link.bits[1]
        ):
            score = pair_score(desk, peptides, rules, query, (first, second, how.link), needed)
            if score >= 0:
                offer(listed, score, first, second, how)


@inlined
def partners_of(
    peptides: Peptides, rules: Rules, query: Query, mass: float, how: Pairing
) -> tuple[int, int]:
    """The peptides that make up the precursor with one of this mass and the link."""
    guess = query.guesses[how.guess]
    rest = guess.mass - rules.links[how.link].mass - mass
    return peptides_between(peptides, rest, precursor_window(rules.limits, guess))
