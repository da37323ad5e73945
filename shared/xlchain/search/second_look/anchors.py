"""The few peptides that a spectrum shows best, whatever they are linked to."""

from typing import NamedTuple

import numpy as np

from xlchain.chemistry.shifts import ADDUCT, LABEL, MODIFICATION, N_TRIM
from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel, new_record, record_type
from xlchain.search.candidates.lists import (
    CANDIDATE,
    PAIRS,
    SEEDS,
    SELF_PAIRS,
    SINGLES,
    Pairing,
    offer,
)
from xlchain.search.database.peptides import PEPTIDE, parent_of
from xlchain.search.database.proteins import Members
from xlchain.search.queries.query import Query
from xlchain.search.second_look.quick_score import PEAK_POINTS, quick_modified, quick_score
from xlchain.search.second_look.scope import MAX_SHIFTS
from xlchain.search.second_look.variants import (
    Variants,
    label_mass,
    most_trimmed,
    unpack_variant,
    variant_of,
)

_MOST_SEEDS, _SEEDS_VARIED, MOST_ANCHORS, MOST_PROPOSALS = 64, 8, 5, 10
_LEAST_SEED, _LEAST_ANCHOR = 6.0, 10.0
"""Quick scores."""

ANCHOR = record_type(
    ("peptide", PEPTIDE),  # with any label or ragged end, but no modification
    ("scores", "f8", (MAX_SHIFTS,)),  # quick scores with each shift of fixed mass, prior included
    ("places", "i8", (MAX_SHIFTS,)),
)
_WORKSPACE = record_type(
    ("points", PEAK_POINTS),
    ("seeds", "i8", (_MOST_SEEDS,)),
    ("seed_count", "i8"),
    ("best_seeds", CANDIDATE, (_SEEDS_VARIED,)),
    ("anchors", CANDIDATE, (MOST_ANCHORS,)),  # `first` without a modification, `second` with
    ("proposals", CANDIDATE, (MOST_PROPOSALS,)),
    ("anchor", ANCHOR),
    ("peptide", PEPTIDE),
    ("varied", PEPTIDE),
)


class Look(NamedTuple):
    variants: Variants
    members: Members
    """With the peptides that have no site."""
    filters: Record
    work: Record
    """A thread's own."""


def new_look_workspace() -> Record:
    return new_record(_WORKSPACE)


@inner_kernel
def empty(listed: Array, least: float) -> None:
    for place in listed:
        place.andromeda, place.first = least, NONE


@inlined
def is_bare(entry: Record) -> bool:
    """Whether it carries no link yet."""
    return entry.monolinks + entry.loop_last == 0


@inner_kernel
def find_anchors(look: Look, query: Query, lists: Array) -> None:
    """Fills the seeds, and the list of anchors, from the first look's lists."""
    work = look.work
    _list_seeds(look, lists)
    empty(work.best_seeds[:], _LEAST_SEED)
    for seed in work.seeds[: work.seed_count]:
        unpack_variant(look.variants, seed, work.peptide)
        best, chosen = -np.inf, 0
        for tried, hypothesis in enumerate(query.hypotheses):
            score = quick_score(work.points, work.peptide, hypothesis.mass, True)
            if score + hypothesis.log_prior > best:
                best, chosen = score + hypothesis.log_prior, tried
        offer(work.best_seeds[:], best, seed, NONE, Pairing(0, chosen, 0))
    empty(work.anchors[:], _LEAST_ANCHOR)
    for listed in work.best_seeds:
        if listed.first != NONE:
            _offer_variants(look, listed, query.hypotheses[listed.hypothesis].mass)


@inlined
def _list_seeds(look: Look, lists: Array) -> None:
    work, entries = look.work, look.variants.table.entries
    work.seed_count = 0
    for kind in (SEEDS, SINGLES, SELF_PAIRS, PAIRS):
        for listed in lists[kind]:
            for peptide in (listed.first, listed.second):
                is_new = min(listed.first, peptide) != NONE and work.seed_count < _MOST_SEEDS
                for seed in work.seeds[: work.seed_count]:
                    is_new &= seed != peptide
                if is_new and is_bare(entries[peptide]):
                    work.seeds[work.seed_count] = peptide
                    work.seed_count += 1


@inlined
def _offer_variants(look: Look, seed: Record, total: float) -> None:
    """A seed as it is, and with the label or ragged end that suits it best."""
    variants, work, how = look.variants, look.work, Pairing(0, seed.hypothesis, 0)
    unpack_variant(variants, seed.first, work.peptide)
    plain = quick_score(work.points, work.peptide, total, True)
    most, modified, most_varied, varied = plain, seed.first, -np.inf, NONE
    for row, shift in enumerate(variants.shifts):
        first = last = 0
        if shift.kind == MODIFICATION:
            quick = quick_modified(work.points, variants.scope, shift, work.peptide, total, True)
            if quick.score > most:
                most, modified = quick.score, variant_of(seed.first, row, quick.place)
        elif shift.kind == LABEL:
            last = int(label_mass(variants.scope, shift, work.peptide) > 0)
        elif shift.kind >= N_TRIM:
            first, last = 1, 1 + most_trimmed(variants, shift, seed.first)
        for place in range(first, last):
            unpack_variant(variants, variant_of(seed.first, row, place), work.varied)
            score = quick_score(work.points, work.varied, total, False) + work.varied.shift_prior
            if score > most_varied:
                most_varied, varied = score, work.varied.variant
    offer(work.anchors[:], most, seed.first, modified, how)
    if most_varied > plain - _LEAST_SEED:
        offer(work.anchors[:], most_varied, varied, varied, how)


@inner_kernel
def open_anchor(look: Look, variant: int, total: float) -> None:
    """Fills `work.anchor`. One that has a label or a ragged end takes no further shift."""
    variants, points, anchor = look.variants, look.work.points, look.work.anchor
    unpack_variant(variants, variant, anchor.peptide)
    anchor.scores[0] = (
        quick_score(points, anchor.peptide, total, False) + anchor.peptide.shift_prior
    )
    for row in range(1, len(variants.shifts)):
        shift, anchor.scores[row], anchor.places[row] = variants.shifts[row], -np.inf, 0
        if variant != parent_of(variant):
            continue
        if shift.kind == MODIFICATION:
            quick = quick_modified(points, variants.scope, shift, anchor.peptide, total, False)
            anchor.scores[row], anchor.places[row] = quick
        elif shift.kind == ADDUCT:
            score = quick_score(points, anchor.peptide, total - shift.mass, False)
            anchor.scores[row] = score + shift.log_rate
