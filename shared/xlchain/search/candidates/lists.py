"""A precursor's lists of candidates, and what a candidate needs to enter one."""

import math
from typing import NamedTuple

import numpy as np

from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel, new_record, record_type
from xlchain.search.settings import ProductSettings, ScoreSettings

LISTS = 5
PAIRS, SINGLES, SELF_PAIRS, NONCOVALENT_PAIRS, SEEDS = range(LISTS)
"""Seeds are no matches, but promising peptides from which the two lists before are grown."""
STRATEGY_NAMES = ("", "strict", "top-intensity", "relaxed", "ms3", "index")
NO_STRATEGY, STRICT, TOP_INTENSITY, RELAXED, BY_MS3, BY_INDEX = range(len(STRATEGY_NAMES))
"""How a pair was found."""
SHARE_OF_BEST = 0.7
"""A pair below this share of the best score, of a pair or a single peptide, is no candidate."""
_FLOOR_PER_DECADE = 13.0
"""Of peptides in the table: about what the best random pair reaches. Looking for all weaker pairs
would take most of a search's time."""

CANDIDATE = record_type(
    ("andromeda", "f8"),
    ("first", "i8"),  # on the link's end a; NONE in an empty place
    ("second", "i8"),  # NONE for a single peptide
    ("link", "i8"),
    ("hypothesis", "i8"),
    ("strategy", "i8"),
)

_FILTERS = record_type(  # the settings of these names
    ("min_matches", "i8"),
    ("min_partial_score", "f8"),
    ("min_pair_length", "i8"),
    ("min_crosslink_score", "f8"),
    ("min_single_score", "f8"),
    ("score_floor", "f8"),
    ("max_monolinks", "i8"),
    ("max_loop_monolinks", "i8"),
    ("max_pair_monolinks", "i8"),
    ("max_pair_looplinks", "i8"),
    ("within_proteins", "?"),
    ("noncovalent", "?"),
    ("looplinks", "?"),
)


class Pairing(NamedTuple):
    """The link, the precursor's hypothesis, and the strategy under which peptides are tried."""

    link: int
    hypothesis: int
    strategy: int


def empty_lists(precursors: int, places: int) -> Array:
    """By precursor, list and place."""
    lists = np.zeros((precursors, LISTS, places), CANDIDATE)
    lists["andromeda"], lists["first"] = -1, NONE
    return lists


def score_floor(scores: ScoreSettings, peptides: int) -> float:
    """The published rankings have none, unless one is asked for."""
    if scores.score_floor is not None:
        return scores.score_floor
    return _FLOOR_PER_DECADE * math.log10(peptides + 1) * (scores.ranking == "evidence")


def filter_record(scores: ScoreSettings, products: ProductSettings, peptides: int) -> Record:
    settings = vars(scores) | vars(products) | {"score_floor": score_floor(scores, peptides)}
    return new_record(_FILTERS, **{name: settings[name] for name in _FILTERS.names or ()})


@inlined
def best_score(lists: Array) -> float:
    return max(lists[PAIRS, 0].andromeda, lists[SINGLES, 0].andromeda)


@inlined
def entry_score(filters: Record, lists: Array) -> float:
    """What a pair needs to enter the list."""
    last = lists[PAIRS, -1].andromeda
    return max(last, SHARE_OF_BEST * best_score(lists), filters.min_crosslink_score)


@inner_kernel
def offer(listed: Array, score: float, first: int, second: int, how: Pairing) -> None:
    """Enters a candidate in a list, best first. Ties go by number, not by order of offer."""
    key, place, last = (first, second, how.link, how.hypothesis), len(listed), len(listed) - 1
    for i in range(len(listed) - 1, -1, -1):
        held = listed[i]
        held_key = (held.first, held.second, held.link, held.hypothesis)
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
        new.link, new.hypothesis, new.strategy = how
