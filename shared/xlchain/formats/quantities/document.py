"""All that XLQuant finds, as the report and the exports need it, and as its JSON holds it.

The JSON has the fields of these classes. None, or null, stands for a missing value.
"""

import dataclasses
import functools
import json
import math
import types
import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

from xlchain.formats.kinds import Kind, kind_of, wrong_kind
from xlchain.formats.quantities.design import Entry
from xlchain.formats.streams import PathLike, open_input

KIND, VERSION = "xlchain-quantities", 1
MISSING, TRANSFERRED, IDENTIFIED = STATUSES = ("missing", "transferred", "identified")
SIGNIFICANT = 0.05
"""The q-value up to which summaries count a row as changed."""


@dataclass(frozen=True)
class Sample:
    name: str
    condition: str


@dataclass(frozen=True)
class AlignedRun:
    name: str
    reference: str
    scatter_seconds: float
    times: list[float]
    shifts: list[float]
    """At each of `times`, how many seconds later this run is than its reference."""
    anchor_times: list[float]
    anchor_shifts: list[float]
    """The same for some of the features that the curve was fitted to."""


@dataclass(frozen=True)
class Comparison:
    condition: str
    control: str

    @property
    def name(self) -> str:
        return f"{self.condition}_vs_{self.control}"


@dataclass(frozen=True)
class Change:
    """One row in one comparison. The fields are named as the table's columns."""

    log2_fold_change: float | None
    p_value: float | None
    q_value: float | None
    protein1_log2_fold_change: float | None
    protein2_log2_fold_change: float | None
    corrected_log2_fold_change: float | None
    corrected_q_value: float | None
    note: str


@dataclass(frozen=True)
class Row:
    """A residue pair, or what else was asked for."""

    name: str
    cells: dict[str, str]
    """The columns that describe it, encoded as in a CSM table."""
    intensities: list[float | None]
    statuses: list[str]
    """Both by sample."""
    changes: list[Change]
    """By comparison."""


@dataclass(frozen=True)
class IonValues:
    row: int
    """Its place in `Quantities.rows`, from 0."""
    peptides: str
    charge: int
    intensities: list[float | None]
    """By entry of the design, as measured."""


@dataclass(frozen=True)
class Quantities:
    settings: dict[str, Any]
    design: list[Entry]
    factors: list[float]
    """What normalisation multiplied each entry of the design by."""
    samples: list[Sample]
    alignments: list[AlignedRun]
    comparisons: list[Comparison]
    columns: list[str]
    """The keys of each row's `cells`."""
    rows: list[Row]
    ions: list[IonValues]


def write_quantities_json(stream: BinaryIO, quantities: Quantities) -> None:
    document = {"format": KIND, "version": VERSION, **vars(quantities)}
    text = json.dumps(document, default=vars, separators=(",", ":"), allow_nan=False)
    stream.write(f"{text}\n".encode())


def read_quantities(path: PathLike) -> Quantities:
    wanted = "quantities, as XLQuant --format json writes them"
    with open_input(path) as source:
        if kind_of(source) is not Kind.JSON:
            raise wrong_kind(source, wanted)
        try:
            document = json.loads(source.stream.read())
            if not isinstance(document, dict) or document.get("format") != KIND:
                raise wrong_kind(source, wanted)
            source.check_version(document.get("version"), VERSION)
            quantities: Quantities = _typed(document, Quantities)
            _check_lengths(quantities)
        except (ValueError, KeyError, OverflowError, RecursionError) as error:
            cause = f"no {error}" if isinstance(error, KeyError) else error
            raise source.error(f"is cut short or damaged ({cause}); run XLQuant again") from None
    return quantities


_fields: Callable[[Any], dict[str, Any]] = functools.cache(typing.get_type_hints)


def _typed(value: Any, kind: Any) -> Any:
    """JSON's value as the annotated type. Raises ValueError or KeyError."""
    if kind is Any or (type(value) is kind and kind is not float):
        return value
    if kind is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if isinstance(kind, types.UnionType):
        return None if value is None else _typed(value, kind.__args__[0])
    if dataclasses.is_dataclass(kind) and isinstance(value, dict):
        fields = {name: _typed(value[name], hint) for name, hint in _fields(kind).items()}
        return kind(**fields)  # type: ignore[operator]
    if isinstance(value, list) and typing.get_origin(kind) is list:
        return [_typed(item, kind.__args__[0]) for item in value]
    if isinstance(value, dict) and typing.get_origin(kind) is dict:
        return {key: _typed(item, kind.__args__[1]) for key, item in value.items()}
    raise ValueError(f"{value!r:.40} is out of place")


def _check_lengths(found: Quantities) -> None:
    agreements = [
        *(len(row.intensities) == len(row.statuses) == len(found.samples) for row in found.rows),
        *(len(row.changes) == len(found.comparisons) for row in found.rows),
        *(list(row.cells) == found.columns for row in found.rows),
        *(len(ion.intensities) == len(found.design) for ion in found.ions),
        *(0 <= ion.row < len(found.rows) for ion in found.ions),
        *(len(run.times) == len(run.shifts) > 0 for run in found.alignments),
        *(len(run.anchor_times) == len(run.anchor_shifts) for run in found.alignments),
        len(found.factors) == len(found.design),
    ]
    if not all(agreements):
        raise ValueError("its lists differ in length")
    if any(value is not None and value <= 0 for row in found.rows for value in row.intensities):
        raise ValueError("an intensity is not above zero")
