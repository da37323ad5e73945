"""What XLQuant found, in words, figures and a table of every link's values."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from xlchain.formats.quantities.document import SIGNIFICANT, STATUSES, TRANSFERRED, Quantities
from xlchain.report.quantities.agreement import alignment, correlation, variation
from xlchain.report.quantities.changes import values_by_sample, volcanoes
from xlchain.report.quantities.links import (
    DOWN,
    UP,
    WITH_PROTEIN,
    ShownRow,
    log2_intensities,
    shown_rows,
    signed,
    verdict,
)
from xlchain.report.results import Results
from xlchain.report.sections import Section, Table

_MOST_CELLS = 100_000
_CHANGE_HEADINGS = ("log2 change", "q", "Proteins", "Corrected", "Corrected q")


def quantities_section(results: Results) -> Section | None:
    if (quantities := results.quantities) is None:
        return None
    rows = shown_rows(results, quantities)
    if not rows or not quantities.samples:
        return Section("Quantities", ["No link was quantified."])
    logs = log2_intensities(rows, len(quantities.samples))
    figures = [
        *volcanoes(quantities, rows),
        *variation(quantities, logs),
        *correlation(quantities, logs),
        *alignment(quantities),
        *values_by_sample(quantities, rows),
    ]
    tables = [_values(quantities, rows), _samples(quantities, rows)]
    return Section("Quantities", list(_paragraphs(quantities, rows)), figures, tables)


def _paragraphs(quantities: Quantities, rows: Sequence[ShownRow]) -> Iterator[str]:
    counts = Counter(status for each in rows for status in each.row.statuses)
    identified, transferred, missing = (counts[status] for status in STATUSES[::-1])
    yield (
        f"Of {counts.total():,} values, one for each link and sample, {identified:,} rest on a "
        f"match in that sample, {transferred:,} were transferred, and {missing:,} are missing."
    )
    for place, comparison in enumerate(quantities.comparisons):
        changes = [each.row.changes[place] for each in rows]
        verdicts, notes = Counter(map(verdict, changes)), Counter(each.note for each in changes)
        words = f"{comparison.condition} against {comparison.control}: "
        if tested := sum(each.q_value is not None for each in changes):
            words += (
                f"of {tested:,} tested, {verdicts[UP]:,} up and {verdicts[DOWN]:,} down at "
                f"q ≤ {SIGNIFICANT:g}."
            )
        else:
            words += "fold changes only, since a test needs two replicates of each condition."
        if verdicts[WITH_PROTEIN]:
            words += f" Changed only as much as their proteins: {verdicts[WITH_PROTEIN]:,} more."
        for name in (comparison.condition, comparison.control):
            if only := notes[f"only in {name}"]:
                words += f" Found only in {name}: {only:,}."
        yield words


def _values(quantities: Quantities, rows: Sequence[ShownRow]) -> Table:
    several = len(quantities.comparisons) > 1
    headings = [
        "Link",
        *(
            f"{heading} ({each.condition}/{each.control})" if several else heading
            for each in quantities.comparisons
            for heading in _CHANGE_HEADINGS
        ),
        *(sample.name for sample in quantities.samples),
    ]
    shown = rows[: max(1, _MOST_CELLS // len(headings))]
    note = "log2 intensities; * was transferred from another run, and – is missing."
    if quantities.comparisons:
        note += " Corrected is the link's change less the mean change of its proteins."
    if len(shown) < len(rows):
        note += f" These are the first {len(shown):,}; XLQuant's table has all {len(rows):,}."
    cells = [headings, *(list(_cells(each)) for each in shown)]
    return Table("Each link by sample", cells, note, [each.link for each in shown])


def _cells(shown: ShownRow) -> Iterator[str]:
    yield shown.name
    for each in shown.row.changes:
        proteins = (each.protein1_log2_fold_change, each.protein2_log2_fold_change)
        yield signed(each.log2_fold_change) or each.note
        yield _q(each.q_value)
        yield " / ".join(dict.fromkeys(filter(None, map(signed, proteins))))
        yield signed(each.corrected_log2_fold_change)
        yield _q(each.corrected_q_value)
    for value, status in zip(shown.row.intensities, shown.row.statuses, strict=True):
        yield f"{math.log2(value):.2f}{'*' * (status == TRANSFERRED)}" if value else "–"


def _q(value: float | None) -> str:
    return "" if value is None else f"{value:.2g}"


def _samples(quantities: Quantities, rows: Sequence[ShownRow]) -> Table:
    cells: list[list[str | int]] = [
        ["Sample", "Condition", "Identified", "Transferred", "Missing", "Normalised by"]
    ]
    for at, sample in enumerate(quantities.samples):
        counts = Counter(each.row.statuses[at] for each in rows)
        entries = zip(quantities.design, quantities.factors, strict=True)
        factors = ", ".join(f"× {by:.2f}" for entry, by in entries if entry.sample == sample.name)
        cells.append([sample.name, sample.condition, *(counts[s] for s in STATUSES[::-1]), factors])
    return Table("Samples", cells, "A sample has a factor for each of its runs.")
