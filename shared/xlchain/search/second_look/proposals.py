"""What can make up the precursor's mass with an anchor. The best by quick score are proposed.

no partner                 a shift alone, with any mono-link or loop; or a mate with one of those
a short partner            with or without a shift on the anchor
a seed, or a peptide of    with any shift on either
the anchor's own proteins
any peptide of the table   with a shift of fixed mass on either, if the anchor is clear
"""

import math
from typing import NamedTuple

from xlchain.chemistry.shifts import ADDUCT, LABEL, MODIFICATION, N_TRIM
from xlchain.kernels import NONE, Record, inlined, inner_kernel, unsigned
from xlchain.search.candidates.lists import NO_STRATEGY, Pairing, offer
from xlchain.search.candidates.pairs import is_tried
from xlchain.search.candidates.vectors import prefetch
from xlchain.search.database.links import CROSS, UNLINKED
from xlchain.search.database.lookup import first_from, peptides_between, place_among
from xlchain.search.database.peptides import parent_of, unpack
from xlchain.search.database.proteins import proteins_of
from xlchain.search.queries.query import Query
from xlchain.search.ranking.priors import mass_odds, partner_prior
from xlchain.search.second_look.anchors import Look, is_bare
from xlchain.search.second_look.quick_score import quick_modified, quick_score
from xlchain.search.second_look.variants import (
    Variants,
    label_mass,
    most_trimmed,
    trimmed_mass,
    unpack_variant,
    variant_of,
)

_MOST_MATES = 4000
"""Peptides of the anchor's proteins that are tried with a label or a ragged end."""
_HOPELESS_ANCHOR = 8.0
"""So far below its best quick score, an anchor with some shift is not paired."""
_WIDE_RATE = math.log(0.0015)
"""Rarer shifts are tried only on seeds and within the anchor's proteins."""
_MOST_LABEL, _LABEL_MARGIN = 1.02, 30.0
"""A labelled peptide's mass over its plain one's, and the daltons that a short one may add."""


class Search(NamedTuple):
    """One anchor's, which stands in `look.work.anchor`."""

    look: Look
    priors: Record
    query: Query
    least: float
    """The quick score that the anchor needs."""


class _Gap(NamedTuple):
    """What is left of the precursor beside the anchor and a link."""

    mass: float
    tolerance: float
    how: Pairing


class _Range(NamedTuple):
    """What the partner may weigh under one link and any hypothesis."""

    link: int
    lightest: float
    heaviest: float
    unlabelled: float
    """The least that it weighs without its label."""


@inner_kernel
def propose_singles(look: Look, priors: Record, query: Query) -> None:
    variants, work, peptide = look.variants, look.work, look.work.anchor.peptide
    is_varied = peptide.variant != parent_of(peptide.variant)
    for number, link in enumerate(variants.table.links):
        if link.kind == CROSS or not is_tried(link, query, link.kind):
            continue
        for tried, hypothesis in enumerate(query.hypotheses):
            if link.kind != UNLINKED:
                _propose_mates(look, priors, query, Pairing(number, tried, NO_STRATEGY))
            for row in range(1 if is_varied else len(variants.shifts)):
                shift = variants.shifts[row]
                mass = peptide.mass + link.mass + shift.mass
                if shift.kind > ADDUCT or abs(hypothesis.mass - mass) > hypothesis.tolerance:
                    continue
                if shift.kind == MODIFICATION:
                    score, place = quick_modified(
                        work.points, variants.scope, shift, peptide, mass, True
                    )
                else:
                    score, place = quick_score(work.points, peptide, mass - shift.mass, True), 0
                    score += shift.log_rate + peptide.shift_prior
                score += hypothesis.log_prior + mass_odds(priors, hypothesis, mass)
                variant = variant_of(peptide.variant, row, place)
                offer(work.proposals[:], score, variant, NONE, Pairing(number, tried, NO_STRATEGY))


@inlined
def _propose_mates(look: Look, priors: Record, query: Query, how: Pairing) -> None:
    """The anchor may be half of a peptide that has a mono-link or a loop on a side site."""
    table, members, work = look.variants.table, look.members, look.work
    hypothesis, link = query.hypotheses[how.hypothesis], table.links[how.link]
    first, end = peptides_between(table.by_mass, hypothesis.mass - link.mass, hypothesis.tolerance)
    owner = work.anchor.peptide.entry.owner
    for protein in table.proteins.of_owners[proteins_of(table.proteins, owner)]:
        mates = members.peptides[members.start[protein] : members.start[protein + 1]]
        for mate in mates[place_among(mates, first) : place_among(mates, end)]:
            unpack_variant(look.variants, int(mate), work.peptide)
            mass = work.peptide.mass + link.mass
            score = quick_score(work.points, work.peptide, mass, True)
            score += hypothesis.log_prior + mass_odds(priors, hypothesis, mass)
            offer(work.proposals[:], score, int(mate), NONE, how)


@inner_kernel
def propose_pairs(look: Look, priors: Record, query: Query, is_clear: bool) -> None:
    variants, anchor = look.variants, look.work.anchor
    best = anchor.scores[0]
    for row in range(len(variants.shifts)):
        best = max(best, anchor.scores[row])
    search = Search(look, priors, query, max(0.0, best - _HOPELESS_ANCHOR))
    for number, link in enumerate(variants.table.links):
        if not is_tried(link, query, CROSS):
            continue
        for tried, hypothesis in enumerate(query.hypotheses):
            left = hypothesis.mass - link.mass - anchor.peptide.mass
            gap = _Gap(left, hypothesis.tolerance, Pairing(number, tried, NO_STRATEGY))
            for row, shift in enumerate(variants.shifts):
                is_open = anchor.scores[row] > search.least or anchor.scores[0] > search.least
                if shift.kind <= ADDUCT and is_open:
                    _by_mass(search, gap, row, is_clear and shift.log_rate >= _WIDE_RATE)
        if anchor.scores[0] > search.least:
            _with_own_masses(search, number)


@inlined
def _by_mass(search: Search, gap: _Gap, row: int, is_wide: bool) -> None:
    look = search.look
    table, members, mass = (
        look.variants.table,
        look.members,
        gap.mass - look.variants.shifts[row].mass,
    )
    first, end = peptides_between(look.variants.short.by_mass, mass, gap.tolerance)
    for short in range(first, end if look.work.anchor.scores[row] > search.least else first):
        _try_shifted(search, gap, row, len(table.mass) + short)
    first, end = peptides_between(table.by_mass, mass, gap.tolerance)
    for peptide in range(first, end if is_wide else first):
        _try_shifted(search, gap, row, peptide)
    if is_wide or first == end:
        return
    for seed in look.work.seeds[: look.work.seed_count]:
        if first <= seed < end:
            _try_shifted(search, gap, row, seed)
    owner = look.work.anchor.peptide.entry.owner
    for protein in table.proteins.of_owners[proteins_of(table.proteins, owner)]:
        mates = members.peptides[members.start[protein] : members.start[protein + 1]]
        for mate in mates[place_among(mates, first) :]:
            if mate >= end:
                break
            _try_shifted(search, gap, row, int(mate))


@inner_kernel
def _try_shifted(search: Search, gap: _Gap, row: int, number: int) -> None:
    """A partner of the right mass for this shift, which either of the two may carry."""
    variants, work = search.look.variants, search.look.work
    anchor, partner, shift = work.anchor, work.peptide, variants.shifts[row]
    unpack_variant(variants, number, partner)
    if not (partner.entry.ends and is_bare(partner.entry)):
        return
    mass = search.query.hypotheses[gap.how.hypothesis].mass - gap.mass + partner.mass + shift.mass
    if anchor.scores[row] > search.least:
        total = mass - shift.mass * (shift.kind == ADDUCT)
        score = anchor.scores[row] + quick_score(work.points, partner, total, False)
        first = variant_of(anchor.peptide.variant, row, anchor.places[row])
        _propose(search, score + partner.shift_prior, first, number, mass, gap.how)
    is_long = number < len(variants.table.mass)
    if shift.kind == MODIFICATION and is_long and anchor.scores[0] > search.least:
        score, place = quick_modified(work.points, variants.scope, shift, partner, mass, False)
        second = variant_of(number, row, place)
        _propose(search, anchor.scores[0] + score, anchor.peptide.variant, second, mass, gap.how)


@inlined
def _with_own_masses(search: Search, link: int) -> None:
    """Labels and ragged ends, whose mass depends on the peptide."""
    look = search.look
    table, members, tried = look.variants.table, look.members, 0
    fixed, lightest, heaviest = (
        table.links[link].mass + look.work.anchor.peptide.mass,
        math.inf,
        0.0,
    )
    for hypothesis in search.query.hypotheses:
        lightest = min(lightest, hypothesis.mass - hypothesis.tolerance - fixed)
        heaviest = max(heaviest, hypothesis.mass + hypothesis.tolerance - fixed)
    wanted = _Range(link, lightest, heaviest, lightest / _MOST_LABEL - _LABEL_MARGIN)
    for seed in look.work.seeds[: look.work.seed_count]:
        if _may_vary(look.variants, wanted, seed):
            _try_varied(search, wanted, seed)
    owner, first = (
        look.work.anchor.peptide.entry.owner,
        first_from(table.by_mass, wanted.unlabelled),
    )
    for protein in table.proteins.of_owners[proteins_of(table.proteins, owner)]:
        mates = members.peptides[members.start[protein] : members.start[protein + 1]]
        mates = mates[place_among(mates, first) :][: _MOST_MATES - tried]
        for mate in mates:
            prefetch(table.mass, mate)
            prefetch(table.entries, mate)
        for mate in mates:
            if _may_vary(look.variants, wanted, int(mate)):
                _try_varied(search, wanted, int(mate))
        tried += len(mates)


@inlined
def _may_vary(variants: Variants, wanted: _Range, number: int) -> bool:
    """A quick test that spares most peptides from being unpacked."""
    table, entry, found = variants.table, variants.table.entries[number], False
    if table.mass[number] < wanted.heaviest:
        return table.mass[number] > wanted.unlabelled and _may_be_labelled(variants, wanted, number)
    for place, step in ((entry.start, 1), (entry.start + entry.length - 1, -1)):
        mass, at = table.mass[number], place
        for _ in range(entry.length - 1):
            bond = unsigned(at + (step > 0))
            mass -= table.codes.mass[table.residues[unsigned(at)]]
            if mass <= wanted.heaviest:
                found |= mass >= wanted.lightest
                break
            if variants.scope.cuts[table.residues[bond - unsigned(1)], table.residues[bond]]:
                break
            at += step
    return found


@inlined
def _may_be_labelled(variants: Variants, wanted: _Range, number: int) -> bool:
    table, entry, found = variants.table, variants.table.entries[number], False
    for row in range(variants.scope.first_label, variants.scope.end_of_labels):
        mass, label = table.mass[number], variants.shifts[unsigned(row)].label
        for code in table.residues[entry.start : entry.start + entry.length]:
            mass += label[table.codes.letter[code]]
        found |= wanted.lightest <= mass <= wanted.heaviest and mass > table.mass[number]
    return found


@inner_kernel
def _try_varied(search: Search, wanted: _Range, number: int) -> None:
    variants, work, link = search.look.variants, search.look.work, wanted.link
    anchor, plain = work.anchor, work.varied
    unpack(variants.table, number, plain)
    fixed = anchor.peptide.mass + variants.table.links[link].mass
    for row in range(variants.scope.first_label, len(variants.shifts)):
        shift, first, last = variants.shifts[unsigned(row)], 0, 0
        if shift.kind == LABEL and wanted.unlabelled < plain.mass < wanted.heaviest:
            last = 1
        elif shift.kind >= N_TRIM and plain.mass > wanted.lightest:
            first, last = 1, 1 + most_trimmed(variants, shift, number)
        for place in range(first, last if is_bare(plain.entry) else first):
            if place:
                mass = trimmed_mass(shift, plain, place)
            else:
                mass = plain.mass + label_mass(variants.scope, shift, plain)
            if mass == plain.mass or not wanted.lightest <= mass <= wanted.heaviest:
                continue
            for tried, hypothesis in enumerate(search.query.hypotheses):
                if abs(hypothesis.mass - fixed - mass) <= hypothesis.tolerance:
                    second, how = variant_of(number, row, place), Pairing(link, tried, NO_STRATEGY)
                    unpack_variant(variants, second, work.peptide)
                    score = quick_score(work.points, work.peptide, fixed + mass, False)
                    score += anchor.scores[0] + work.peptide.shift_prior
                    _propose(search, score, anchor.peptide.variant, second, fixed + mass, how)


@inner_kernel
def _propose(
    search: Search, score: float, first: int, second: int, mass: float, how: Pairing
) -> None:
    """The anchor, with the partner that stands in `work.peptide`."""
    work, hypothesis = search.look.work, search.query.hypotheses[how.hypothesis]
    score += hypothesis.log_prior + mass_odds(search.priors, hypothesis, mass)
    if score > work.proposals[-1].andromeda:
        proteins = search.look.variants.short.proteins
        score += partner_prior(search.priors, proteins, work.anchor.peptide, work.peptide, True)[0]
        offer(work.proposals[:], score, min(first, second), max(first, second), how)
