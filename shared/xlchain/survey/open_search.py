"""Peptides that carry a mass which nobody named: a modification, a mono-link or a partner.

The engine's index counts a peptide's ions whatever hangs on it. Here every residue is a site, and
the best peptides are ranked as mono-links that weigh just what the precursor leaves. A second
round, on the peaks that the first peptide leaves, gives the partner and so the bridge.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np

from xlchain.chemistry.linkers import ANY_RESIDUE, Remnant, make_linker
from xlchain.chemistry.masses import ISOTOPE_STEP
from xlchain.kernels import NONE, Array, Record
from xlchain.search.candidates.lists import SEEDS, SINGLES, empty_lists
from xlchain.search.database.links import MONO, UNLINKED, LinkOption, link_records
from xlchain.search.engine import Engine, Parameters
from xlchain.search.queries.batches import Batch, PreparedPrecursor
from xlchain.search.ranking.description import Results
from xlchain.survey.trials import Match, Peptide, Setup, Trial

_LIGHTEST_SHIFT = -200.0
_SEEDS_RANKED, _SHARE_OF_BEST_SEED = 3, 0.75
_MOST_OFFERED = 24
_SHIFT = LinkOption(MONO, bits=(1, 0))
_SHARE_OF_ONE_SHIFT = 3e-5
"""A shift fits the precursor by design. This prior takes back what a fitting mass earns."""
_ISOTOPE_OFFSETS = np.unique([n * ISOTOPE_STEP / z for n in range(3) for z in (1, 2, 3)])
_SAME_MZ = 0.01
_NO_PARTNER = dataclasses.replace(
    make_linker({"name": "open", "mass": 1.0, "sites": [ANY_RESIDUE]}),
    mass=1e5,
    monolinks=(Remnant("", -700.0),),
)
"""Its bridge fits no pair. Its mono-link lets in peptides as heavy as the precursor."""


class _OpenEngine(Engine):
    def search(self, batch: Batch, parameters: Parameters) -> Results:
        queries, found = self.candidates(batch, parameters)
        offered, links = self._shifted_seeds(batch, found)
        return self.rank(queries, offered, parameters, self.database._replace(links=links))

    def _shifted_seeds(self, batch: Batch, found: Array) -> tuple[Array, Array]:
        """The best linear peptide and the best seeds as candidates, and a link for each seed."""
        offered, shifts = empty_lists(len(found), _MOST_OFFERED), [0.0]
        masses = self.database.mass[found["first"][:, SEEDS]] if len(self.database.mass) else None
        for number, (precursor, lists) in enumerate(zip(batch.precursors, found, strict=True)):
            listed, count = offered[number, SINGLES], 0
            if lists[SINGLES, 0]["first"] != NONE and lists[SINGLES, 0]["link"] == UNLINKED:
                listed[0], count = lists[SINGLES, 0], 1
            span = slice(precursor["first_hypothesis"], precursor["end_hypothesis"])
            hypotheses = batch.hypotheses[span][["mass", "isotope_error"]].tolist()
            seeds = lists[SEEDS][:_SEEDS_RANKED][["andromeda", "first"]].tolist()
            for place, (bound, peptide) in enumerate(seeds):
                if masses is None or peptide == NONE or bound < _SHARE_OF_BEST_SEED * seeds[0][0]:
                    break
                for tried, (mass, isotope_error) in enumerate(hypotheses):
                    shift = mass - masses[number, place]
                    is_tried = shift > _LIGHTEST_SHIFT and not (place and isotope_error)
                    if is_tried and count < _MOST_OFFERED:
                        new = listed[count]
                        new["first"], new["second"] = peptide, NONE
                        new["link"], new["hypothesis"] = len(shifts), tried
                        shifts.append(shift)
                        count += 1
        links = np.repeat(link_records([_SHIFT]), len(shifts))
        links["mass"], links[UNLINKED] = shifts, self.database.links[UNLINKED]
        return offered, links


class OpenTrial(Trial):
    """Its matches are single peptides; `shift_of` gives what each carries."""

    engine_type = _OpenEngine

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, _NO_PARTNER)

    def parameters(self, kinds: set[int]) -> Parameters:
        parameters = super().parameters(kinds)
        parameters.priors["shares"][MONO] = _SHARE_OF_ONE_SHIFT
        return parameters

    def link_of(self, match: Record) -> LinkOption:
        return self.engine.links[UNLINKED] if match["link"] == UNLINKED else _SHIFT

    def partners(self, matches: Sequence[Match]) -> list[tuple[Match, Peptide]]:
        """For these matches, the best peptide on the peaks that each leaves, sure or not."""
        self.run([_without(match.sampled.precursor, match.fragment_errors) for match in matches])
        found = [
            (match, sides[0])
            for _, _, results in self.searched
            for match, sides in zip(results.matches, results.sides, strict=True)
        ]
        return [
            (first, self.peptide(side))
            for first, (match, side) in zip(matches, found, strict=True)
            if match["link"] != NONE and side["evidence"] > 0
        ]


def shift_of(match: Match) -> float:
    return match.precursor_mass - match.peptides[0].mass


def _without(precursor: PreparedPrecursor, errors: Array) -> PreparedPrecursor:
    """Its first scan, less the peaks that have an error and their isotope peaks."""
    scan = precursor.scans[0]
    taken = np.sort(np.add.outer(scan.mz[~np.isnan(errors)], _ISOTOPE_OFFSETS), axis=None)
    is_left = np.searchsorted(taken, scan.mz - _SAME_MZ) == np.searchsorted(
        taken, scan.mz + _SAME_MZ
    )
    if not is_left.any():
        return precursor
    return precursor._replace(
        scans=[scan._replace(mz=scan.mz[is_left], intensity=scan.intensity[is_left])]
    )
