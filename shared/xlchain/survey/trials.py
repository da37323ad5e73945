"""A trial: the calibration's first search, on some of the sample, with one choice of settings."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from xlchain.chemistry.linkers import Linker
from xlchain.chemistry.masses import PPM, leucine_form
from xlchain.chemistry.tolerance import Tolerance
from xlchain.kernels import NONE, Array, Record
from xlchain.search.calibration.calibration import Calibration, Searched, is_sure
from xlchain.search.calibration.first_search import (
    FIRST_SEARCH_PPM,
    quick_settings,
    search_batches,
)
from xlchain.search.database.links import CROSS, UNLINKED, LinkOption
from xlchain.search.engine import Engine, Parameters
from xlchain.search.queries.batches import PreparedPrecursor, PreparedScan
from xlchain.search.queries.scan_kinds import KINDS
from xlchain.search.queries.spool import in_batches
from xlchain.search.ranking.description import matched_hypotheses
from xlchain.search.settings import (
    CleavageSettings,
    ProductSettings,
    ScoreSettings,
    SearchSettings,
    SpectrumSettings,
)
from xlchain.search.space import build_space
from xlchain.survey.peptides import Digest, Form, Proteome, make_table
from xlchain.survey.sample import Sampled

_MOST_DECOYS = 0.1
"""Among the matches that count as sure."""
_CANDIDATES = 6


class Peptide(NamedTuple):
    sequence: str
    start: int
    """In the trial's proteome."""
    protein: int
    is_decoy: bool
    form: Form
    mass: float
    site: int
    """Of the link, from 1; 0 for none."""


class Match(NamedTuple):
    sampled: Sampled
    score: float
    link: LinkOption
    peptides: tuple[Peptide, ...]
    precursor_mass: float
    error_ppm: float
    fragment_errors: Array
    """For each peak of the first scan, as a fraction; NaN where it is no ion."""

    @property
    def is_decoy(self) -> bool:
        return any(each.is_decoy for each in self.peptides)

    @property
    def is_linked(self) -> bool:
        return self.link.kind != UNLINKED

    @property
    def is_crosslink(self) -> bool:
        return self.link.kind == CROSS

    @property
    def product(self) -> tuple[object, ...]:
        """Equal for the spectra of one product."""
        sequences = sorted(leucine_form(each.sequence) for each in self.peptides)
        return self.link.kind, self.link.monolink, self.link.label, *sequences


@dataclass(frozen=True)
class Setup:
    """All that decides a trial, besides its linker."""

    proteome: Proteome
    digest: Digest
    pool: Executor
    threads: int
    precursor_tolerance: Tolerance = field(default_factory=lambda: Tolerance(ppm=FIRST_SEARCH_PPM))
    fragment_tolerance: Tolerance | None = None
    calibration: Calibration = field(default_factory=Calibration)

    @property
    def offset_ppm(self) -> float:
        """What is taken off every precursor."""
        return self.calibration.precursor.median_ppm or 0.0

    def with_digest(self, **changes: Any) -> "Setup":
        return dataclasses.replace(self, digest=dataclasses.replace(self.digest, **changes))


class Trial:
    engine_type = Engine

    def __init__(self, setup: Setup, linker: Linker, fallback: bool = True) -> None:
        """Without `fallback` a cleavable linker is sought by its signature peaks, with no index."""
        self.setup = setup
        table, self._rows = make_table(setup.proteome, setup.digest, linker)
        settings = SearchSettings(
            SpectrumSettings(setup.precursor_tolerance, setup.fragment_tolerance),
            ProductSettings(noncovalent=False, second_look=False),
            ScoreSettings(candidates=_CANDIDATES),
            CleavageSettings(fallback=fallback) if linker.cleavable else None,
        )
        self.settings = quick_settings(settings, len(table.mass))
        space = build_space(table, self.settings, setup.pool)
        self.engine = self.engine_type(space, setup.pool, setup.threads)
        self.searched: list[Searched] = []
        """The engine's results of the last search."""

    def search(self, sample: Sequence[Sampled]) -> list[Match]:
        """The sure matches to targets."""
        self.run([each.precursor for each in sample])
        return sure_targets(self.matches(sample))

    def run(self, precursors: Sequence[PreparedPrecursor]) -> None:
        if not self.settings.cleavage:
            precursors = [each._replace(scans=_ms2_scans(each)) for each in precursors]
        parameters = self.parameters({s.kind for each in precursors for s in each.scans})
        batches, calibration = in_batches(precursors), self.setup.calibration
        self.searched = list(search_batches(self.engine, batches, parameters, calibration))

    def parameters(self, kinds: set[int]) -> Parameters:
        parameters = self.engine.parameters(self.settings, kinds)
        self.setup.calibration.inform(parameters)
        return parameters

    def matches(self, sample: Sequence[Sampled]) -> Iterator[Match]:
        first = 0
        for batch, origins, results in self.searched:
            masses = matched_hypotheses(batch, results)["mass"]
            for i in np.flatnonzero(is_sure(results)).tolist():
                match, sides = results.matches[i], results.sides[i]
                scan = batch.scans[batch.precursors[i]["first_scan"]]
                yield Match(
                    *(sample[first + i], float(match["score"]), self.link_of(match)),
                    tuple(self.peptide(side) for side in sides if side["peptide"] != NONE),
                    *(float(masses[i]), float(masses[i] / match["mass"] - 1) / PPM),
                    results.fragment_error[scan["first_raw"] : scan["end_raw"]],
                )
            first += len(origins)

    def link_of(self, match: Record) -> LinkOption:
        return self.engine.links[match["link"]]

    def peptide(self, side: Record) -> Peptide:
        proteome, row = self.setup.proteome, self.engine.rows.form[side["peptide"]]
        start, end, text = self._rows.start[row], self._rows.end[row], proteome.text
        is_decoy, protein = divmod(int(proteome.chain_at(start)), len(proteome.proteins))
        return Peptide(
            *(text[start:end], int(start), protein, bool(is_decoy)),
            self.setup.digest.forms[self._rows.form[row]],
            *(float(self.engine.database.mass[side["peptide"]]), int(side["site"])),
        )


def sure_targets(matches: Iterable[Match]) -> list[Match]:
    """Single peptides and pairs are each cut off where their decoys become too many."""
    kept: list[Match] = []
    ranked = sorted(matches, key=lambda match: (len(match.peptides), -match.score))
    for _, group in itertools.groupby(ranked, lambda match: len(match.peptides)):
        listed = list(group)
        is_decoy = np.array([match.is_decoy for match in listed])
        passing = np.flatnonzero(np.cumsum(is_decoy) <= _MOST_DECOYS * np.cumsum(~is_decoy))
        kept += itertools.compress(listed[: passing.max(initial=-1) + 1], ~is_decoy)
    return kept


def _ms2_scans(precursor: PreparedPrecursor) -> list[PreparedScan]:
    return [scan for scan in precursor.scans if KINDS[scan.kind].activation != "MS3"]
