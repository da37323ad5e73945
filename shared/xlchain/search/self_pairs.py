"""Pairs within one protein, grown from the most promising peptides.

They are far fewer than all pairs, and so can be sure matches at an Andromeda score that random
pairs between proteins exceed by the hundred. Hence they have a list of their own.
"""

from typing import NamedTuple

import numpy as np

from xlchain.kernels import inlined, inner_kernel, lean_kernel, unsigned
from xlchain.search.desk import precursor_window
from xlchain.search.lookup import peptides_about, peptides_between
from xlchain.search.pairs import Pairing, is_tried, offer_crosslink
from xlchain.search.records import BY_INDEX, CROSS, Array, Peptides, Query, Record, Rules


class Members(NamedTuple):
    """Each protein's linkable peptides, with its decoy's, in order of mass."""

    start: Array
    peptides: Array


def list_members(peptides: Peptides) -> Members:
    owners = peptides.entries["owner"][peptides.entries["ends"] > 0]
    sizes = np.diff(peptides.owner_start)
    counts = np.repeat(np.bincount(owners, minlength=len(sizes)), sizes)
    ends = np.cumsum(np.bincount(peptides.proteins, counts, minlength=1), dtype=np.int64)
    members = Members(np.append(ends, ends[-1]), np.empty(ends[-1], np.int32))
    _fill(members, peptides)
    return members


@lean_kernel
def _fill(members: Members, peptides: Peptides) -> None:
    """From each protein's end down to its start."""
    for peptide in range(len(peptides.mass) - 1, -1, -1):
        if peptides.entries[peptide].ends:
            for protein in peptides.proteins[_proteins_of(peptides, peptide)]:
                members.start[protein] -= 1
                members.peptides[members.start[protein]] = peptide


@inlined
def _proteins_of(peptides: Peptides, peptide: int) -> slice:
    owner = peptides.entries[peptide].owner
    return slice(peptides.owner_start[owner], peptides.owner_start[owner + 1])


@inner_kernel
def search_self_pairs(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    members: Members,
    job: tuple[Array, float],
) -> None:
    """Offers peptides with themselves, and the desk's seeds with others of their proteins."""
    (listed, least), guesses = job, query.guesses
    for number, link in enumerate(rules.links):
        lightest, heaviest = np.inf, 0.0
        for guessed in range(len(guesses) if is_tried(link, query, CROSS) else 0):
            guess = guesses[guessed]
            both, window = guess.mass - link.mass, precursor_window(rules.limits, guess)
            first, end = peptides_between(peptides, both / 2, window / 2)
            for twin in range(first, end):
                pair = (twin, twin, Pairing(number, guessed, BY_INDEX))
                needed = max(least, listed[-1].andromeda)
                offer_crosslink(desk, peptides, rules, query, pair, listed, needed)
            # The guesses of one charge lie so close that one look-up serves them all.
            lightest, heaviest = min(lightest, both - window), max(heaviest, both + window)
            if guessed + 1 == len(guesses) or guesses[guessed + 1].charge != guess.charge:
                _grow(desk, peptides, rules, query, members, (lightest, heaviest, number), job)
                lightest, heaviest = np.inf, 0.0


@inlined
def _grow(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    members: Members,
    wanted: tuple[float, float, int],
    job: tuple[Array, float],
) -> None:
    """Offers each seed with those partners that bring the two into a range of mass."""
    lightest, heaviest, link = wanted
    for seed in desk.seeds[: desk.seed_count]:
        middle = (lightest + heaviest) / 2 - peptides.mass[seed]
        first, end = peptides_about(peptides, middle, (heaviest - lightest) / 2)
        for protein in peptides.proteins[_proteins_of(peptides, seed)]:
            own = members.peptides[members.start[protein] : members.start[protein + 1]]
            for partner in own[_place_of(own, first) if first < end else len(own) :]:
                if partner >= end:
                    break
                _offer(desk, peptides, rules, query, (seed, partner, link), job)


@inlined
def _place_of(numbers: Array, wanted: int) -> int:
    """Where the first that is not below `wanted` stands. The loop has no branch to mispredict."""
    low, size = 0, len(numbers)
    while size:
        half = size >> 1
        low, size = low + (size - half) * (numbers[unsigned(low + half)] < wanted), half
    return low


@inlined
def _offer(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    pair: tuple[int, int, int],
    job: tuple[Array, float],
) -> None:
    """Under each guess at the precursor that the pair's mass fits."""
    (one, other, link), (listed, least) = pair, job
    mass = peptides.mass[one] + peptides.mass[other] + rules.links[link].mass
    for guessed, guess in enumerate(query.guesses):
        if abs(guess.mass - mass) <= precursor_window(rules.limits, guess):
            how, needed = Pairing(link, guessed, BY_INDEX), max(least, listed[-1].andromeda)
            offer_crosslink(desk, peptides, rules, query, (one, other, how), listed, needed)
