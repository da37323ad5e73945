"""What the open search says of the bridge, whether or not a known linker has it.

    two peptides        bridge = precursor − both peptides
    a mono-link         bridge = precursor − peptide − water
    a broken linker     bridge = the sum of two stubs; a stub = a tall peak − peptide

A linker that breaks leaves few ions that hold both peptides, so its pairs are seldom seen.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlchain.chemistry.masses import AMMONIA, ISOTOPE_STEP, PPM, WATER
from xlchain.kernels import Array
from xlchain.search.queries.batches import pack
from xlchain.search.queries.peaks import read_peaks
from xlchain.search.queries.scan_kinds import kind_records
from xlchain.search.settings import SearchSettings
from xlchain.survey.clusters import Cluster, clusters
from xlchain.survey.open_search import shift_of
from xlchain.survey.peptides import displaced_mass
from xlchain.survey.proteins import LIGHTEST_PARTNER, OpenResult
from xlchain.survey.sample import Sampled
from xlchain.survey.trials import Match

HALF_WIDTH, STUB_HALF_WIDTH = 0.015, 0.01
LIGHTEST_TELLING_MONOLINK = 60.0
"""In Da. Lighter ones weigh what common modifications do: CDI's is a carbamylation."""
_BRIDGES = (-40.0, 1500.0)
_NO_BRIDGE = (0.0, WATER)
"""Peptides that only stick together, or one that is cut in two."""
_FEWEST_PEPTIDES, _FEWEST_MONOLINKS = 3, 4
_SHARE_WITH_A_STUB, _TALLEST_RANK = 0.3, 3
_STUBS = (10.0, 400.0)
_MOST_STUBS = 3


class Bridge(NamedTuple):
    """Its masses lack the fixed modifications that a link displaces."""

    mass: float
    members: int
    """The distinct peptides, or pairs of them, that show it."""
    stubs: tuple[float, ...] = ()


def is_isotope(mass: float, of: float) -> bool:
    return any(abs(mass - of - n * ISOTOPE_STEP) < HALF_WIDTH for n in range(-1, 3))


def from_pairs(opened: OpenResult) -> list[Bridge]:
    """The commonest first, here and below."""
    seen = (
        (
            frozenset((match.peptides[0].sequence, partner.sequence)),
            _shift(match, opened) - partner.mass,
        )
        for match, partner in opened.pairs
    )
    return [
        Bridge(*each)
        for each in clusters(seen, HALF_WIDTH, _FEWEST_PEPTIDES)
        if _BRIDGES[0] < each.mass < _BRIDGES[1]
        and not any(is_isotope(each.mass, mass) for mass in _NO_BRIDGE)
    ]


def from_monolinks(opened: OpenResult) -> list[Bridge]:
    seen = ((match.peptides[0].sequence, _shift(match, opened)) for match in opened.matches)
    shifts = [
        each
        for each in clusters(seen, HALF_WIDTH, _FEWEST_MONOLINKS)
        if LIGHTEST_TELLING_MONOLINK < each.mass < _BRIDGES[1]
    ]
    with_ammonia = [each.mass - WATER + AMMONIA for each in shifts]
    return [
        Bridge(each.mass - WATER, each.members)
        for each in shifts
        if not any(abs(each.mass - mass) < HALF_WIDTH / 2 for mass in with_ammonia)
    ]


def from_stubs(opened: OpenResult) -> Iterator[Bridge]:
    """Some stubs lose water, as DSSO's sulfenic acid does."""
    heavy = [match for match in opened.matches if shift_of(match) > LIGHTEST_PARTNER]
    stubs = [each for each in stubs_of(heavy, _STUBS[1]) if each.mass > _STUBS[0]][:_MOST_STUBS]
    for one, other in itertools.combinations(stubs, 2):
        light, heavier = sorted((one.mass, other.mass))
        if not is_isotope(heavier, light) and not is_isotope(heavier, light + WATER):
            for lost in (0.0, WATER):
                yield Bridge(light + heavier + lost, other.members, (light, heavier))


def stubs_of(matches: Sequence[Match], heaviest: float) -> list[Cluster]:
    """The masses by which tall peaks often lie above a whole peptide."""
    matches = [each for each in matches if not each.sampled.is_coarse]
    tall = tall_masses([match.sampled for match in matches], _TALLEST_RANK)
    seen = []
    for match, masses in zip(matches, tall, strict=True):
        for peptide in match.peptides:
            # The open search's site is a guess.
            linked = peptide.sequence[peptide.site - 1] if match.is_crosslink else ""
            added = masses - peptide.mass + displaced_mass(linked, peptide.form)
            within = added[(added > -STUB_HALF_WIDTH) & (added < heaviest + STUB_HALF_WIDTH)]
            seen += [(peptide.sequence, mass) for mass in within.tolist()]
    peptides = len({peptide.sequence for match in matches for peptide in match.peptides})
    fewest = max(_FEWEST_PEPTIDES, round(_SHARE_WITH_A_STUB * peptides))
    return list(clusters(seen, STUB_HALF_WIDTH, fewest))


def tall_masses(sample: Sequence[Sampled], most_rank: int) -> Iterator[Array]:
    """The neutral masses of each precursor's first scan that are among the tallest near them."""
    if not sample:
        return
    batch, _ = pack([each.precursor for each in sample])
    peaks = read_peaks(batch, kind_records(SearchSettings(), 0))
    for scan in batch.scans[batch.precursors["first_scan"]]:
        own = peaks[scan["first_peak"] : scan["end_peak"]]
        yield own["mass"][own["local_rank"] <= most_rank]


def _shift(match: Match, opened: OpenResult) -> float:
    return shift_of(match) - opened.setup.offset_ppm * PPM * match.precursor_mass
