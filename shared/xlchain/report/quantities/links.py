"""XLQuant's rows as the report shows them: named like its other links, and in log2."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlchain.formats.proteins import contaminants
from xlchain.formats.quantities.document import SIGNIFICANT, Change, Quantities, Row
from xlchain.formats.tables.links import LINK_COLUMNS, link_of
from xlchain.report.results import Floats, Results

UNCHANGED, UP, DOWN, WITH_PROTEIN = "No clear change", "Up", "Down", "Follows its protein"


@dataclass(frozen=True)
class ShownRow:
    name: str
    link: int | None
    """The number under which the page lists its matches."""
    row: Row


def shown_rows(results: Results, quantities: Quantities) -> list[ShownRow]:
    """The clearest changes first, or else the strongest links."""
    numbers = {results.links[pair.number].residue_pair: pair.number for pair in results.pairs}
    has_contaminants = any(map(contaminants.is_marked, results.cells(contaminants.COLUMN)))
    is_of_residues = quantities.settings.get("level") == "residue-pair"
    shown = []
    for row in sorted(quantities.rows, key=_rank):
        if has_contaminants or not contaminants.is_marked(row.cells.get(contaminants.COLUMN, "")):
            link = numbers.get(_residue_pair(row))
            if link is not None and is_of_residues and row.cells["site1"]:
                shown.append(ShownRow(" – ".join(results.end_names(link)), link, row))
            else:
                shown.append(ShownRow(row.name, link, row))
    return shown


def _residue_pair(row: Row) -> tuple[str, str, str]:
    try:
        return link_of(dict.fromkeys(LINK_COLUMNS, "") | row.cells).residue_pair
    except ValueError:
        return "", "", ""


def _rank(row: Row) -> tuple[float, float, float]:
    return (
        min((each.p_value for each in row.changes if each.p_value is not None), default=math.inf),
        -max((abs(each.log2_fold_change or 0) for each in row.changes), default=0),
        -sum(filter(None, row.intensities)),
    )


def log2_intensities(rows: Sequence[ShownRow], samples: int) -> Floats:
    """NaN where a value is missing."""
    return np.log2(np.array([each.row.intensities for each in rows], float).reshape(-1, samples))


def verdict(change: Change) -> str:
    """A link follows its protein if under half of its change is left, and that is not clear."""
    if change.q_value is None or change.q_value > SIGNIFICANT or not change.log2_fold_change:
        return UNCHANGED
    left, left_q = change.corrected_log2_fold_change, change.corrected_q_value
    is_left_clear = left_q is not None and left_q <= SIGNIFICANT
    if left is not None and not is_left_clear and 2 * left / change.log2_fold_change < 1:
        return WITH_PROTEIN
    return UP if change.log2_fold_change > 0 else DOWN


def signed(value: float | None) -> str:
    return "" if value is None else f"{value:+.2f}".replace("-", "−")
