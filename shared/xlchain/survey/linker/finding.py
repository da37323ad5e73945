"""The trials that look for the linker, the cheap ones first.

The linkers that the open search points to are tried, along with any common bridge that none of them
explains. Only if none is then clear is every built-in linker tried.
"""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.linkers import Linker
from xlchain.chemistry.masses import PPM
from xlchain.chemistry.tolerance import Tolerance
from xlchain.survey.linker.bridges import LIGHTEST_TELLING_MONOLINK, Bridge, from_pairs
from xlchain.survey.linker.candidates import (
    Candidate,
    distinct_linkers,
    shortlist,
    try_linker,
    winners,
)
from xlchain.survey.linker.new import is_new, new_candidates
from xlchain.survey.open_search import shift_of
from xlchain.survey.proteins import LARGEST_OFFSET_PPM, OpenResult, with_offset
from xlchain.survey.sample import Sampled
from xlchain.survey.trials import Setup

_SPECTRA_ON_TRIAL = 400
_NEW_MUST_LEAD = 1.2
"""A new linker's mass and sites are fitted to the spectra, which favours it."""


class LinkerResult(NamedTuple):
    setup: Setup
    found: list[Candidate]
    """The best first."""
    tried: list[Candidate]
    bridges: list[Bridge]
    spectra: int
    """How many were on trial."""


def find_linkers(
    setup: Setup,
    opened: OpenResult,
    own: Sequence[Linker],
    sample: Sequence[Sampled],
    signed: Sequence[Sampled] = (),
) -> LinkerResult:
    """`signed` are those of the sample that show a cleavable linker's doublets."""
    sample = _likeliest_linked(sample, opened, signed)
    every = distinct_linkers(own)
    listed = shortlist(every, opened)
    first = [each for each in every if each in own or each in listed]
    tried = [try_linker(setup, linker, sample) for linker in first]
    bridges = from_pairs(opened)
    new = list(new_candidates(setup, opened, tried, sample))
    found = _winners(tried, new)
    if not (found and found[0].is_clear):
        tried += [try_linker(setup, linker, sample) for linker in every if linker not in first]
        found = _winners(tried, new)
    if found and is_new(found[0].linker) and not setup.offset_ppm:
        for shifted, linker in _with_miscalibration(setup, found[0], every, sample):
            candidate = try_linker(shifted, linker, sample)
            if _winners([candidate], found[:1]) == [candidate]:
                return LinkerResult(shifted, [candidate], [candidate], bridges, len(sample))
    return LinkerResult(setup, found, tried + new, bridges, len(sample))


def _winners(known: Sequence[Candidate], new: Sequence[Candidate]) -> list[Candidate]:
    """A new linker that merely finds a known one's spectra again does not compete."""
    best = max(known, key=lambda each: each.support, default=None)
    rivals = [
        each if best is None or each.support > _NEW_MUST_LEAD * best.support else each.without(best)
        for each in new
    ]
    return winners([*known, *(each for each in rivals if each.crosslinks >= 3)])


def _likeliest_linked(
    sample: Sequence[Sampled], opened: OpenResult, signed: Sequence[Sampled]
) -> list[Sampled]:
    """Those with a heavily shifted peptide, then the unexplained ones, the richest first."""
    shifts = {id(match.sampled): shift_of(match) for match in opened.matches}
    shifts |= {id(each): math.inf for each in signed}

    def rank(sampled: Sampled) -> tuple[int, int, int]:
        shift = shifts.get(id(sampled))
        kind = 1 if shift is None else 0 if shift > LIGHTEST_TELLING_MONOLINK else 2
        return kind, -len(sampled.precursor.scans), -sampled.gaps

    return sorted(sample, key=rank)[:_SPECTRA_ON_TRIAL]


def _with_miscalibration(
    setup: Setup, new: Candidate, known: Sequence[Linker], sample: Sequence[Sampled]
) -> list[tuple[Setup, Linker]]:
    """With no linear peptide to show it, a large precursor offset looks like another bridge."""
    reach = LARGEST_OFFSET_PPM * PPM * np.median([match.precursor_mass for match in new.targets])
    wide = dataclasses.replace(setup, precursor_tolerance=Tolerance(ppm=LARGEST_OFFSET_PPM))
    near = [each for each in known if abs(each.mass - new.linker.mass) < reach]
    return [
        (
            with_offset(setup, round(float(np.median([m.error_ppm for m in each.targets])), 2)),
            each.linker,
        )
        for each in winners(try_linker(wide, linker, sample) for linker in near)
    ]
