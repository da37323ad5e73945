"""The first step: which proteins the sample holds, found with no knowledge of the linker.

An open search of the whole FASTA finds peptides whatever hangs on them. If the usual settings find
few, other enzymes, labels and tolerances are tried. Later trials search only the proteins found.
"""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.masses import PPM
from xlchain.chemistry.tolerance import Tolerance
from xlchain.formats.fasta import Protein
from xlchain.search.calibration.calibration import Calibration, Correction
from xlchain.search.calibration.curves import Curve
from xlchain.search.queries.scan_kinds import DEFAULT_TOLERANCES
from xlchain.survey.clusters import densest
from xlchain.survey.open_search import OpenTrial, shift_of
from xlchain.survey.peptides import Digest, Form, Proteome
from xlchain.survey.sample import Sampled, evenly
from xlchain.survey.trials import Match, Peptide, Setup

_LENGTHS, _LENGTHS_IF_LARGE = (6, 35), (7, 24)
_ENOUGH_IDENTIFIED = 0.25
"""Of the spectra on trial. With fewer, other settings are tried."""
_SPECTRA_ON_TRIAL, _MOST_PAIRED = 150, 250
_MUST_GAIN, _MUST_GAIN_PEPTIDES = 1.5, 2
_WIDE_FRAGMENTS = Tolerance(ppm=60)
LARGEST_OFFSET_PPM, _OFFSET_WINDOW_PPM, _FEWEST_FOR_OFFSET = 100.0, 5.0, 5
LIGHTEST_PARTNER = 400.0


class OpenResult(NamedTuple):
    setup: Setup
    """Under which most was found."""
    matches: list[Match]
    pairs: list[tuple[Match, Peptide]]
    """Matches whose shift is heavy, each with its likeliest partner."""


def search_openly(usual: Setup, given: Digest, sample: Sequence[Sampled]) -> OpenResult:
    """`given` is the user's digest, which is always tried."""
    setup = usual.with_digest(lengths=_LENGTHS)
    on_trial = evenly(
        sorted(sample, key=lambda each: -each.gaps)[: len(sample) // 2 + 1], _SPECTRA_ON_TRIAL
    )
    on_trial = list(sample) if len(sample) <= _SPECTRA_ON_TRIAL else on_trial
    trial = OpenTrial(setup)
    found = trial.search(on_trial)
    others = [] if given == usual.digest else [_with(setup, given.enzymes, given.forms)]
    if len(found) < _ENOUGH_IDENTIFIED * len(on_trial):
        others += _other_settings(setup, sample)
    best, most = setup, _MUST_GAIN * _distinct(found) + _MUST_GAIN_PEPTIDES
    for other in others:
        found = OpenTrial(other).search(on_trial)
        if _distinct(found) > most:
            best, most = other, _distinct(found)
            if setup.proteome.is_large and len(found) >= _ENOUGH_IDENTIFIED * len(on_trial):
                break
    if best is not setup:
        del trial  # a proteome's index is large
        trial = OpenTrial(best.with_digest(lengths=_LENGTHS))
    return open_result(trial, sample)


def open_result(trial: OpenTrial, sample: Sequence[Sampled]) -> OpenResult:
    matches = trial.search(sample)
    heavy = [match for match in matches if shift_of(match) > LIGHTEST_PARTNER]
    pairs = trial.partners(heavy[:_MOST_PAIRED])
    return OpenResult(with_offset(trial.setup, _precursor_offset(matches)), matches, pairs)


def open_again(setup: Setup, first: OpenResult, sample: Sequence[Sampled]) -> OpenResult:
    """Further spectra, against the proteins and with the enzymes of `setup`."""
    like_first = dataclasses.replace(
        first.setup, proteome=setup.proteome, calibration=Calibration()
    )
    return open_result(
        OpenTrial(_with(like_first, setup.digest.enzymes, setup.digest.forms[:1])), sample
    )


def narrowed(setup: Setup, whole: Proteome, proteins: Sequence[int], most_residues: int) -> Setup:
    """The setup for these proteins of `whole`, the commonest first, as far as they fit."""
    kept: list[Protein] = []
    residues = 0
    for number, _ in Counter(proteins).most_common():
        protein = whole.proteins[number]
        if not kept or residues + len(protein.sequence) <= most_residues:
            kept.append(protein)
            residues += len(protein.sequence)
    return dataclasses.replace(setup, proteome=Proteome(kept))


def with_offset(setup: Setup, ppm: float | None) -> Setup:
    """The setup with all precursors corrected by so much."""
    if ppm is None:
        return setup
    correction = Correction("constant", curves=(Curve(values=(ppm,)),), median_ppm=ppm)
    return dataclasses.replace(setup, calibration=Calibration(precursor=correction))


def _with(setup: Setup, enzymes: tuple[str, ...], forms: tuple[Form, ...]) -> Setup:
    return setup.with_digest(enzymes=enzymes, forms=forms)


def _other_settings(setup: Setup, sample: Sequence[Sampled]) -> Iterator[Setup]:
    tried, usual = builtin("survey"), setup.digest
    is_large = setup.proteome.is_large
    if is_large:
        setup = setup.with_digest(missed=usual.missed - 1, lengths=_LENGTHS_IF_LARGE)
    for enzyme in tried["first_enzymes"]:
        yield _with(setup, (enzyme,), usual.forms)
    for label in tried["large_fasta_labels"] if is_large else tried["labels"]:
        yield _with(setup, usual.enzymes, (Form((*usual.forms[0].fixed, *tried["labels"][label])),))
    if not is_large and not all(each.is_coarse for each in sample):
        for tolerance in (_WIDE_FRAGMENTS, DEFAULT_TOLERANCES["ion-trap"]):
            yield dataclasses.replace(setup, fragment_tolerance=tolerance)


def _distinct(matches: Sequence[Match]) -> int:
    return len({match.peptides[0].sequence for match in matches})


def _precursor_offset(matches: Sequence[Match]) -> float | None:
    """From the peptides whose shift is next to nothing."""
    errors = {m.peptides[0].sequence: shift_of(m) / m.precursor_mass / PPM for m in matches[::-1]}
    near = np.array([ppm for ppm in errors.values() if abs(ppm) <= LARGEST_OFFSET_PPM])
    crowd = near[densest(near, _OFFSET_WINDOW_PPM)]
    is_clear = len(crowd) >= max(_FEWEST_FOR_OFFSET, len(near) / 2)
    return round(float(np.median(crowd)), 2) if is_clear else None
