"""How each kind of scan is read: its tolerance, its ion series, and whether the linker breaks."""

import itertools
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.masses import AMMONIA, CARBON_MONOXIDE, HYDROGEN, PPM, WATER
from xlchain.chemistry.tolerance import Tolerance
from xlchain.kernels import Array, Record, record_type
from xlchain.search.limits import MAX_RANK, MAX_SERIES
from xlchain.search.settings import ScoreSettings, SearchSettings
from xlchain.spectra.spectrum import Spectrum

DEFAULT_TOLERANCES = {
    "orbitrap": Tolerance(ppm=20),
    "tof": Tolerance(ppm=30),
    "ion-trap": Tolerance(daltons=0.5),
}
_MAX_RANKS = {"orbitrap": 12, "tof": MAX_RANK, "ion-trap": 8}
_ION_TRAP_CHARGES = 3
_COARSE = 0.1
"""In Da at `_MIDDLE_MZ`. With a wider tolerance isotope patterns cannot be told from chance."""
_MIDDLE_MZ = 500.0
SPREADS_IN_TOLERANCE = 4.0
"""Before recalibration has measured the spread of true errors."""
TYPICAL_MZ = 800.0
"""Where a tolerance in ppm and one in daltons are compared."""

MODELS = ("HCD", "CID", "ion trap", "MS3", "ETD", "timsTOF")
"""The kinds of scan that have a fragment model of their own."""

SCAN_KIND = record_type(
    ("ppm", "f8"),  # the tolerance, as a fraction
    ("daltons", "f8"),
    ("spread_ppm", "f8"),  # the standard deviation of true ions' errors, as a fraction
    ("spread_daltons", "f8"),
    ("shift", "f8", (MAX_SERIES,)),  # a series' mass over that of the b or y ion
    ("share", "f8", (MAX_SERIES,)),  # how often it is seen, beside b or y
    ("is_prefix", "u1", (MAX_SERIES,)),
    ("model", "i8"),  # of MODELS
    ("series", "i8"),
    ("scored_series", "i8"),  # the first ones count in the Andromeda score
    ("max_rank", "i8"),
    ("scored_charges", "i8"),
    ("ions_per_bond", "i8"),  # the fewest that any link gives
    ("resolves_isotopes", "?"),
    ("cleaves", "?"),  # whether the linker breaks
    ("is_etd", "?"),
    ("is_ms3", "?"),
)


class _Series(NamedTuple):
    is_prefix: bool
    shift: float
    """Over the b ion, or the y ion."""
    share: float = 1.0


_SERIES = {
    "a": _Series(True, -CARBON_MONOXIDE),
    "b": _Series(True, 0.0),
    "c": _Series(True, AMMONIA),
    "x": _Series(False, CARBON_MONOXIDE - 2 * HYDROGEN),
    "y": _Series(False, 0.0),
    "z": _Series(False, HYDROGEN - AMMONIA),  # the radical z•, as ETD makes it
}
_LOSSES = {"water": WATER, "ammonia": AMMONIA}
_MINOR_SHARE = 0.3
_HYDROGEN_TRANSFERS = (
    _Series(False, _SERIES["z"].shift + HYDROGEN, _MINOR_SHARE),
    _Series(True, _SERIES["c"].shift - HYDROGEN, _MINOR_SHARE),
)


class ScanKind(NamedTuple):
    activation: str
    analyser: str


KINDS = [
    ScanKind(*each)
    for each in itertools.product(("HCD", "CID", "ETD", "EThcD", "MS3"), DEFAULT_TOLERANCES)
]
_NUMBERS = {kind: number for number, kind in enumerate(KINDS)}


def kind_number(spectrum: Spectrum) -> int:
    if spectrum.ms_level > 2:
        return _NUMBERS[ScanKind("MS3", spectrum.analyser or "ion-trap")]
    activation = spectrum.activation if spectrum.activation in ("CID", "ETD", "EThcD") else "HCD"
    return _NUMBERS[ScanKind(activation, spectrum.analyser or "orbitrap")]


def is_coarse(tolerance: Tolerance) -> bool:
    return tolerance.at(_MIDDLE_MZ) >= _COARSE


def tolerance_of(kind: ScanKind, settings: SearchSettings) -> Tolerance:
    if kind == ("MS3", "ion-trap") and settings.cleavage:
        return settings.cleavage.ms3_tolerance
    given = settings.spectra.fragment_tolerance
    if given is None or (kind.analyser == "ion-trap" and given.ppm and not is_coarse(given)):
        return DEFAULT_TOLERANCES[kind.analyser]
    return given


def kind_records(settings: SearchSettings, fewest_stubs: int) -> Array:
    records = np.zeros(len(KINDS), SCAN_KIND)
    for record, kind in zip(records, KINDS, strict=True):
        tolerance = tolerance_of(kind, settings)
        coarse = is_coarse(tolerance)
        record["ppm"], record["daltons"] = tolerance.ppm * PPM, tolerance.daltons
        record["spread_ppm"] = record["ppm"] / SPREADS_IN_TOLERANCE
        record["spread_daltons"] = record["daltons"] / SPREADS_IN_TOLERANCE
        record["resolves_isotopes"] = not coarse
        record["max_rank"] = _MAX_RANKS["ion-trap" if coarse else kind.analyser]
        usual_charges = _ION_TRAP_CHARGES if coarse and kind.activation != "MS3" else 1
        record["scored_charges"] = settings.scores.fragment_charges or usual_charges
        record["is_ms3"], record["is_etd"] = kind.activation == "MS3", "ET" in kind.activation
        record["cleaves"] = bool(settings.cleavage) and kind.activation not in ("ETD", "MS3")
        record["model"] = MODELS.index(_model_of(kind, coarse))
        _set_series(record, kind.activation, settings.scores, fewest_stubs * record["cleaves"])
    return records


def _model_of(kind: ScanKind, coarse: bool) -> str:
    if "ET" in kind.activation:
        return "ETD"
    if coarse:
        return "MS3" if kind.activation == "MS3" else "ion trap"
    if kind.analyser == "tof":
        return "timsTOF"
    return "HCD" if kind.activation == "HCD" else "CID"


def _set_series(record: Record, activation: str, chosen: ScoreSettings, stubs: int) -> None:
    letters = {"ETD": chosen.etd_ions, "EThcD": chosen.ions + chosen.etd_ions}
    scored = {
        _Series(*_SERIES[letter][:2], 1.0 if letter in "bycz" else _MINOR_SHARE)
        for letter in letters.get(activation, chosen.ions)
    }
    scored |= {
        _Series(series.is_prefix, series.shift - _LOSSES[loss], _MINOR_SHARE * series.share)
        for series in scored
        for loss in chosen.losses
    }
    # Less ammonia, a c ion is a b ion: a mass counts once, as its likelier series.
    distinct = {(each.is_prefix, round(each.shift, 6)): each for each in sorted(scored, key=_share)}
    # Series of one shift stand together, which saves the index a look-up.
    every = sorted(distinct.values(), key=lambda series: (abs(series.shift), series))
    record["scored_series"] = len(every)
    prefixes = sum(series.is_prefix for series in every)
    record["ions_per_bond"] = len(every) + stubs * min(prefixes, len(every) - prefixes)
    if record["is_etd"] and record["resolves_isotopes"]:
        every += _HYDROGEN_TRANSFERS
    record["series"] = len(every)
    for name, values in zip(_Series._fields, zip(*every, strict=True), strict=True):
        record[name][: len(every)] = values


def _share(series: _Series) -> float:
    return series.share
