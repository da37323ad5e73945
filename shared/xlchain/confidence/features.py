"""What the learned score may look at.

Only evidence from the spectrum, and properties that a decoy shares with its target. Other rows
speak only through the fixed score, where `context` sees to it that they help a decoy as much.
A pair with one right peptide is still wrong, so evidence for each peptide enters as that of the
weaker and of the stronger one.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from xlchain.confidence.matches import Matches

_OF_THE_MATCH = (
    *("andromeda", "delta_score", "explained_intensity", "fragment_error_ppm", "match_odds"),
    *("etd_matches", "ms3_matches", "mass_error_ppm", "isotope_error"),
)
_OF_EACH_PEPTIDE = (
    *("partial", "evidence", "matches", "unique_matches", "coverage", "n_score", "signatures"),
)
_PROPERTIES = ("charge", "missed_cleavages", "modifications")
EVIDENCE_COLUMNS = (*_OF_THE_MATCH, *(name + side for name in _OF_EACH_PEPTIDE for side in "12"))
KNOWN_COLUMNS = (*EVIDENCE_COLUMNS, *_PROPERTIES)

_CLIPPED_SHARE = 0.001
_SAMPLE_FOR_QUANTILES = 20_000
_SMALLEST_N_SCORE = 1e-300


def feature_matrix(
    matches: Matches, rows: np.ndarray, extra: Sequence[str], confident: np.ndarray, bends: int
) -> np.ndarray:
    """Standardised features and a constant, a line for each of `rows`.

    Each feature may bend at `bends` quantiles, which lets a linear model follow a curve.
    `confident` marks the rows that show where the precursor errors centre.
    """
    columns = [np.ones(len(rows), np.float32)]
    for values in _raw_features(matches, rows, extra, confident):
        missing = np.isnan(values)
        if not missing.all():
            terms = [missing, *_bent(values, missing, bends)]
            columns += [_standardised(term) for term in terms if term.min() != term.max()]
    return np.stack(columns, axis=1)


def _raw_features(
    matches: Matches, rows: np.ndarray, extra: Sequence[str], confident: np.ndarray
) -> Iterator[np.ndarray]:
    numbers = matches.numbers
    for name in dict.fromkeys(("score", *_OF_THE_MATCH, *_PROPERTIES, *extra)):
        if name not in numbers:
            continue
        values = numbers[name][rows]
        if name == "mass_error_ppm" and len(known := values[confident & ~np.isnan(values)]):
            values = np.abs(values - np.median(known))
        yield values
    for name in _OF_EACH_PEPTIDE:
        if f"{name}1" in numbers and f"{name}2" in numbers:
            both = np.column_stack([numbers[name + side][rows] for side in "12"])
            if name == "n_score":
                both = np.log(both.clip(_SMALLEST_N_SCORE))
            yield from _weaker_and_stronger(both)
    yield from _weaker_and_stronger(np.log(matches.lengths[rows]))
    yield matches.between[rows].astype(float)
    # Two peptides of the same residues share their ions, so the weaker one's evidence means less.
    yield np.equal(*matches.compositions[rows].T).astype(float)


def _weaker_and_stronger(both: np.ndarray) -> Iterator[np.ndarray]:
    weaker, stronger = np.fmin(*both.T), np.fmax(*both.T)
    yield weaker
    if not np.array_equal(weaker, stronger, equal_nan=True):
        yield stronger


def _bent(values: np.ndarray, missing: np.ndarray, bends: int) -> Iterator[np.ndarray]:
    known = values[~missing]
    sample = known[:: 1 + len(known) // _SAMPLE_FOR_QUANTILES]
    low, middle, high = np.quantile(sample, [_CLIPPED_SHARE, 0.5, 1 - _CLIPPED_SHARE])
    values = np.where(missing, middle, values.clip(low, high))
    yield values
    for knot in np.unique(np.quantile(sample, np.linspace(0, 1, bends + 2)[1:-1])):
        if low < knot < high:
            yield np.maximum(values, knot)


def _standardised(values: np.ndarray) -> np.ndarray:
    scaled = values / np.abs(values.astype(float)).max()  # no square can overflow after this
    return ((scaled - scaled.mean()) / scaled.std()).astype(np.float32)
