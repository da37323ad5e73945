"""Walking through a peptide's ions in one scan, and giving each with its peak to the model.

Beside the ladders of the Andromeda score there are ions that take two breaks, which beam-type
collisions make in plenty. They often settle a peptide that has few b and y ions.

    internal ions     two to four residues from within the peptide
    remnant ions      a fragment that holds the site, or the whole peptide, once a non-cleavable
                      linker has torn from the partner: bare, or with the partner's lysine ring
"""

import math
from typing import NamedTuple

from xlchain.chemistry.linkers import MAX_STUBS
from xlchain.chemistry.masses import AMMONIA, CARBON_MONOXIDE, ISOTOPE_STEP, WATER, formula_mass
from xlchain.formats.tables.peptide_columns import MAX_PEPTIDE_LENGTH
from xlchain.kernels import NONE, Record, inlined, inner_kernel, record_type, unsigned
from xlchain.search.database.links import CROSS
from xlchain.search.limits import MAX_SERIES
from xlchain.search.queries.peaks import FREE, INTACT, SIGNATURE, STUB
from xlchain.search.queries.query import Query, ScanPeaks, likeliest_peak
from xlchain.search.ranking.assignments import Assigner, assign
from xlchain.search.ranking.fragment_model import (
    LADDERS,
    SECOND_BREAKS,
    WHOLE,
    Match,
    add_ion,
    add_peak,
)
from xlchain.search.ranking.isotopes import ISOTOPES_TRIED, isotope_share
from xlchain.search.ranking.terms import (
    A2_ALONE,
    FIRST_ISOTOPE,
    FREE_ION,
    INTERNAL,
    LATER_ISOTOPE,
    LOSSES_NOT_TRIED,
    MISSED,
    NO_HISTORY,
    PARTNER,
    REMNANT,
    SEEN_ONCE,
    SMALL_LINK,
    STUB_ION,
    WHOLE_WITH_REMNANT,
    WHOLE_WITH_STUB,
    Ion,
    Peptide,
)
from xlchain.search.scores.ions import ION, MAX_IONS, Placement, list_ions

_NO_PEAK, _OWN_PEAK, _TAKEN_PEAK = range(3)
_LOG_SHARED_RUNG = math.log(0.6)
"""A peptide that overlaps its partner shares whole ladders with it. It would otherwise escape what
missing ions cost any other wrong partner, and no decoy would show that."""
_LADDERS_OF_SERIES = 2 + MAX_STUBS
"""Free, with the intact link, and with each stub."""
_LOSSES = (WATER, AMMONIA, CARBON_MONOXIDE)
_REMNANTS = (0.0, formula_mass("C5H9N"))
"""Over the linker's mass."""
_LONGEST_INTERNAL = 4
_ARGININE, _LYSINE, _HISTIDINE = b"RKH"
_PARTLY_MOBILE, _MOBILE = 0.5, 1.25
"""Protons to spare, where an arginine holds one and a lysine or a histidine half of one."""
_USUAL_MS3_CHARGE = 2

WALK = record_type(
    ("ions", ION, (MAX_IONS,)),
    ("histories", "i8", (MAX_SERIES * _LADDERS_OF_SERIES,)),
    ("basics", "i8", (MAX_PEPTIDE_LENGTH + 1,)),  # among the first so many residues
    ("is_bond_seen", "u1", (MAX_PEPTIDE_LENGTH + 1,)),
)


class Walk(NamedTuple):
    """Of one peptide through one scan."""

    work: Record
    tally: Record
    assigner: Assigner
    spectrum: ScanPeaks
    peptide: Peptide


@inlined
def describe_peptide(work: Record, query: Query, spectrum: ScanPeaks, at: Placement) -> Peptide:
    """Also counts its basic residues."""
    peptide, held = at.peptide, 0.0
    for i in range(peptide.entry.length):
        letter, is_free = peptide.letters[i], i + 1 != at.site and i + 1 != at.last_site
        is_basic = is_free and letter in (_ARGININE, _LYSINE, _HISTIDINE)
        work.basics[i + 1], work.is_bond_seen[i] = work.basics[i] + is_basic, False
        held += is_basic * (1.0 if letter == _ARGININE else 0.5)
    total, nearest, charge = peptide.mass + at.carried, math.inf, 0
    for hypothesis in query.hypotheses:
        if abs(hypothesis.mass - total) < nearest:
            nearest, charge = abs(hypothesis.mass - total), hypothesis.charge
    protons = charge * peptide.mass / total
    if spectrum.kind.is_ms3:
        protons = charge = spectrum.scan.isolated_charge or _USUAL_MS3_CHARGE
    spare = protons - held
    return Peptide(int(charge), int(spare >= _PARTLY_MOBILE) + int(spare >= _MOBILE))


@inlined
def walk_ladders(walk: Walk, at: Placement) -> float:
    """Gives what it costs that some of the peptide's ladders are its partner's."""
    work, kind, cost = walk.work, walk.spectrum.kind, 0.0
    intact = PARTNER if at.link.kind == CROSS and not kind.is_ms3 else SMALL_LINK
    intact += kind.cleaves and at.link.stub_count[at.end] > 0
    for ladder in range(kind.series * _LADDERS_OF_SERIES):
        work.histories[ladder] = NO_HISTORY
    for listed in work.ions[: list_ions(work.ions, walk.spectrum, at, kind.series)]:
        carrier, stub, share = listed.carrier, min(listed.stub, 2), kind.share[listed.series]
        if carrier == SIGNATURE:
            _add(walk, WHOLE, _whole(work, at, WHOLE_WITH_STUB + stub), listed.mass, SIGNATURE, 1.0)
            continue
        of_ion, ladder = FREE_ION, listed.series * _LADDERS_OF_SERIES
        if carrier == STUB:
            of_ion, ladder = STUB_ION + stub, ladder + 2 + listed.stub
        elif carrier == INTACT:
            of_ion, ladder = intact, ladder + 1
        if listed.mass < walk.spectrum.scan.lowest_mass:
            continue
        history = work.histories[unsigned(ladder)]
        ion = _at_bond(work, at, of_ion, kind.is_prefix[listed.series], listed.bond, history)
        found = _add(walk, LADDERS, ion, listed.mass, carrier, share)
        was_seen = history >= SEEN_ONCE
        cost += _LOG_SHARED_RUNG * (found == _TAKEN_PEAK and was_seen and walk.assigner.yields)
        work.histories[unsigned(ladder)] = (SEEN_ONCE if found else MISSED) + was_seen
        work.is_bond_seen[unsigned(listed.bond)] |= found != _NO_PEAK
    return cost


@inlined
def walk_second_breaks(walk: Walk, at: Placement) -> None:
    work, peptide, entry, link = walk.work, at.peptide, at.peptide.entry, at.link
    remnants = len(_REMNANTS) if link.kind == CROSS and link.tears else 0
    for bond in range(1, entry.length):
        if entry.loop_first <= bond < entry.loop_last:
            continue
        prefix, history = peptide.prefix[bond], NO_HISTORY
        for end in range(bond + 1, min(bond + _LONGEST_INTERNAL + 1, entry.length)):
            if at.site <= end <= at.last_site or end == entry.loop_first:
                break
            if end > bond + 1:
                basics = work.basics[end] - work.basics[bond]
                ion = Ion(
                    *(INTERNAL, 1, end - bond, entry.length - end, basics, 0),
                    *(int(peptide.letters[end - 1]), int(peptide.letters[bond])),
                    *(history, int(work.is_bond_seen[bond])),
                )
                found = _add(walk, SECOND_BREAKS, ion, peptide.prefix[end] - prefix, FREE, 1.0)
                history = SEEN_ONCE if found else MISSED
        is_prefix, history = int(bond >= at.site), NO_HISTORY
        bare = (prefix if is_prefix else peptide.mass - prefix) + link.mass
        for i in range(remnants):
            ion = _at_bond(work, at, REMNANT + i, is_prefix, bond, history)
            found = _add(walk, SECOND_BREAKS, ion, bare + _REMNANTS[i], STUB, 1.0)
            history = SEEN_ONCE if found else MISSED
    for i in range(remnants):
        ion = _whole(work, at, WHOLE_WITH_REMNANT + i)
        _add(walk, WHOLE, ion, peptide.mass + link.mass + _REMNANTS[i], SIGNATURE, 1.0)


@inlined
def _at_bond(
    work: Record, at: Placement, kind: int, is_prefix: int, bond: int, history: int
) -> Ion:
    length, letters = at.peptide.entry.length, at.peptide.letters
    sizes, basics = (bond, length - bond), work.basics[unsigned(bond)]
    both = basics, work.basics[unsigned(length)] - basics
    own = int(bool(is_prefix) == (PARTNER <= kind < STUB_ION))
    return Ion(
        *(kind, is_prefix, sizes[own], sizes[1 - own], both[own], both[1 - own]),
        *(int(letters[unsigned(bond - 1)]), int(letters[unsigned(bond)])),
        *(history, int(work.is_bond_seen[unsigned(bond)])),
    )


@inlined
def _whole(work: Record, at: Placement, kind: int) -> Ion:
    length = int(at.peptide.entry.length)
    return Ion(kind, 0, length, 1, work.basics[length], 0, 0, 0, NO_HISTORY, 0)


@inlined
def _add(walk: Walk, part: int, ion: Ion, mass: float, carrier: int, share: float) -> int:
    """An ion whose peak is taken, or too light to be recorded, says nothing."""
    spectrum = walk.spectrum
    if mass < spectrum.scan.lowest_mass:
        return _NO_PEAK
    found, match = _find(spectrum, ion, mass, carrier, part == LADDERS)
    if found != NONE and not assign(walk.assigner, spectrum.peaks[unsigned(found)]):
        return _TAKEN_PEAK
    odds = add_ion(walk.tally, part, ion, walk.peptide, share)
    if found == NONE or not odds:
        return _NO_PEAK
    if (
        part != SECOND_BREAKS
        and share == 1
        and spectrum.kind.resolves_isotopes
        and not spectrum.kind.is_etd
    ):
        losses = _assign_losses(walk.assigner, spectrum, ion.is_prefix, match.mass, carrier)
        match = Match(match.mass, match.isotope_share, match.form, losses)
    add_peak(walk.tally, part, ion, walk.peptide, odds, spectrum.peaks[found], match)
    return _OWN_PEAK


@inner_kernel
def _assign_losses(
    assigner: Assigner, spectrum: ScanPeaks, is_prefix: int, mass: float, carrier: int
) -> int:
    """Assigns the peaks of a matched ion's neutral losses, and gives a bit for each."""
    losses = 0
    for bit in range(len(_LOSSES) - 1 + is_prefix):
        found = likeliest_peak(spectrum, mass - _LOSSES[bit], carrier)
        losses |= (found != NONE and assign(assigner, spectrum.peaks[found])) << bit
    return losses


@inlined
def _find(
    spectrum: ScanPeaks, ion: Ion, mass: float, carrier: int, in_any_form: bool
) -> tuple[int, Match]:
    """An ion's reading, or NONE."""
    plain = Match(mass, 1.0, FIRST_ISOTOPE, LOSSES_NOT_TRIED)
    if not (spectrum.kind.resolves_isotopes and (in_any_form or carrier == SIGNATURE)):
        return likeliest_peak(spectrum, mass, carrier), plain
    for isotope in range(ISOTOPES_TRIED):
        if not isotope_share(mass, False, isotope):
            break
        heavier = mass + isotope * ISOTOPE_STEP
        found = likeliest_peak(spectrum, heavier, carrier)
        if found != NONE:
            share = isotope_share(mass, spectrum.peaks[found].has_isotopes, isotope)
            if share:
                return found, Match(heavier, share, min(isotope, LATER_ISOTOPE), plain.losses)
    if ion.kind == FREE_ION and ion.is_prefix and ion.length == 2 and not spectrum.kind.is_etd:
        lighter = mass - CARBON_MONOXIDE
        return likeliest_peak(spectrum, lighter, FREE), Match(lighter, 1.0, A2_ALONE, plain.losses)
    return NONE, plain
