"""The records of a best match, and the figures that describe it."""

from typing import NamedTuple

import numpy as np

from xlchain.chemistry.masses import PROTON
from xlchain.formats.tables.peptide_columns import MAX_PEPTIDE_LENGTH
from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel, record_type
from xlchain.search.limits import MAX_RANK
from xlchain.search.queries.batches import Batch
from xlchain.search.queries.peaks import SIGNATURE
from xlchain.search.queries.query import Query, likeliest_peak
from xlchain.search.ranking.assignments import FIRST, SECOND, is_assigned, withdraw
from xlchain.search.ranking.ranker import Ranker
from xlchain.search.scores.andromeda import partial_score, total_scores
from xlchain.search.scores.ions import Placement, list_ions
from xlchain.search.scores.match_odds import match_odds
from xlchain.search.scores.n_score import n_score

SIDE = record_type(  # one peptide of the best match
    ("peptide", "i8"),  # its number as a variant
    ("site", "i8"),
    ("last_site", "i8"),
    ("end", "i8"),
    ("partial", "f8"),
    ("matches", "i8"),
    ("unique_matches", "i8"),
    ("evidence", "f8"),
    ("coverage", "f8"),
    ("bonds_after_gaps", "i8"),  # those seen whose neighbour on the left is not
    ("n_score", "f8"),
    ("site_probability", "f8"),
    ("signatures", "i8"),  # a bit for each stub
    ("at_side_site", "?"),  # one that the second look added
    ("side_sites", "i8"),  # how many it added
)

MATCH = record_type(
    ("link", "i8"),  # NONE where nothing matched
    ("hypothesis", "i8"),
    ("strategy", "i8"),
    ("outcome", "i8"),
    ("score", "f8"),
    ("delta", "f8"),
    ("site_delta", "f8"),
    ("mass", "f8"),
    ("andromeda", "f8"),
    ("match_odds", "f8"),
    ("explained_intensity", "f8"),
    ("fragment_error", "f8"),
    ("etd_matches", "i8"),
    ("ms3_matches", "i8"),
    ("runner_up_link", "i8"),  # NONE where no candidate has other sequences
    ("runner_up_peptide1", "i8"),
    ("runner_up_peptide2", "i8"),  # NONE for a single peptide
    ("runner_up_site1", "i8"),
    ("runner_up_site2", "i8"),  # for a single peptide, its last site
)


class Results(NamedTuple):
    """Of a batch."""

    matches: Array
    sides: Array
    """Two for each match."""
    fragment_error: Array
    """For each measured peak that a match explains, as a fraction; NaN for the others."""
    bonds_seen: Array
    """Scratch."""


class Result(NamedTuple):
    """One precursor's part of `Results`."""

    match: Record
    sides: Array
    fragment_error: Array
    bonds_seen: Array


def empty_results(batch: Batch) -> Results:
    matches, sides = (
        np.zeros(len(batch.precursors), MATCH),
        np.zeros((len(batch.precursors), 2), SIDE),
    )
    matches["link"] = NONE
    bonds_seen = np.zeros(MAX_PEPTIDE_LENGTH + 1, np.uint8)
    return Results(matches, sides, np.full(len(batch.mz), np.nan), bonds_seen)


def matched_hypotheses(batch: Batch, results: Results) -> Array:
    return batch.hypotheses[batch.precursors["first_hypothesis"] + results.matches["hypothesis"]]


@inner_kernel
def describe(
    ranker: Ranker, query: Query, one: Placement, other: Placement, result: Result
) -> None:
    """Fills in a match and its sides. The peaks must stand assigned to its two peptides."""
    match, ions, assignments = result.match, ranker.work.evidence.walk.ions, ranker.work.assignments
    is_single, is_homotypic = (
        other.peptide.number == NONE,
        other.peptide.number == one.peptide.number,
    )
    if is_single or is_homotypic:
        withdraw(assignments, SECOND)  # there is no other peptide to share peaks with
    errors = matched = 0.0
    for row in range(1 if is_single else 2):
        side, at = result.sides[row], other if row else one
        partial, side.matches = partial_score(ranker.scorer, query, at)
        side.partial = partial.score
        side.n_score = n_score(ions, query, at, ranker.priors.protein_count)
        partner = SECOND if is_homotypic or not row else FIRST
        error, found = _describe_side(ranker, query, at, partner, side, result)
        errors, matched = errors + error, matched + found
    match.andromeda = result.sides[0].partial
    if not is_single:
        match.andromeda = total_scores(ranker.scorer, query, one, other)[0]
    match.fragment_error = errors / max(matched, 1)
    match.match_odds = match_odds(ions, query, one, other)
    match.explained_intensity = _explained_share(assignments, query)


@inlined
def _explained_share(assignments: Record, query: Query) -> float:
    explained = total = 0.0
    for spectrum in query.spectra:
        total += spectrum.scan.total_intensity
        for peak in spectrum.peaks[: spectrum.peak_count]:
            is_first_reading = peak.has_isotopes or peak.charge == 1
            if is_first_reading and (
                is_assigned(assignments, peak, FIRST) or is_assigned(assignments, peak, SECOND)
            ):
                explained += peak.intensity
    return explained / total if total else 0.0


@inner_kernel
def _describe_side(
    ranker: Ranker, query: Query, at: Placement, partner: int, side: Record, result: Result
) -> tuple[float, int]:
    """Returns the summed relative error and the number of the MS2 ions that are matched."""
    bonds, errors, count = at.peptide.entry.length - 1, 0.0, 0
    for bond in range(bonds + 1):
        result.bonds_seen[bond] = False
    for spectrum in query.spectra:
        kind, ions = spectrum.kind, ranker.work.evidence.walk.ions
        for ion in ions[: list_ions(ions, spectrum, at, kind.scored_series)]:
            reading = likeliest_peak(spectrum, ion.mass, ion.carrier)
            if reading == NONE:
                continue
            peak = spectrum.peaks[reading]
            side.unique_matches += not is_assigned(ranker.work.assignments, peak, partner)
            result.match.etd_matches += kind.is_etd
            result.match.ms3_matches += kind.is_ms3
            result.bonds_seen[ion.bond] = True
            if ion.carrier == SIGNATURE:
                side.signatures |= 1 << ion.stub
            if not kind.is_ms3 and peak.rank <= MAX_RANK:
                error = (peak.mass - ion.mass) / (ion.mass + peak.charge * PROTON)
                result.fragment_error[peak.origin] = error
                errors, count = errors + abs(error), count + 1
    for bond in range(1, bonds + 1):
        side.coverage += result.bonds_seen[bond] / bonds
        side.bonds_after_gaps += bond > 1 and result.bonds_seen[bond] > result.bonds_seen[bond - 1]
    return errors, count
