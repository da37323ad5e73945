"""From the ions' measurements to the rows of the result."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from xlchain import __version__
from xlchain.formats.quantities.design import HEAVY, LIGHT, Design
from xlchain.formats.quantities.document import (
    STATUSES,
    Comparison,
    IonValues,
    Quantities,
    Row,
    Sample,
)
from xlchain.quant.changes import changes_of, protein_logs, significant
from xlchain.quant.ions import NONE, Ions
from xlchain.quant.items import COLUMNS, CONTAMINANT, Items, csm_counts, items_at, peptides_name
from xlchain.quant.measurements import MISSING, Measurements
from xlchain.quant.robust import Floats, Places, ratio, row_means
from xlchain.quant.rollup import highest_of_each, roll_up
from xlchain.quant.samples import by_replicate, normalisation_factors, replicates_of
from xlchain.quant.settings import PROTEIN, QuantSettings

_INTENSITY_DIGITS, _RATIO_DIGITS = 8, 4
_log = logging.getLogger(__name__)


class _Parts:
    """The measured signals of each item. One that two of its ions share counts once."""

    def __init__(self, items: Items, measured: Measurements, csms: Places) -> None:
        self._count = len(items)
        item = items.of_ion[measured.ion]
        self.rows = _undisputed(np.flatnonzero(item != NONE), item, measured, csms[measured.ion])
        pairs = np.c_[item[self.rows], measured.signal[self.rows]]
        distinct, self.first, part = np.unique(pairs, True, True, axis=0)
        self._part, (self.item, self.signal) = part.ravel(), distinct.T

    def of(self, values: Floats) -> Floats:
        """From a row for each measurement to one for each part."""
        return highest_of_each(values[self.rows], self._part, len(self.item), np.nan)

    def rolled_up(self, intensity: Floats) -> Floats:
        return roll_up(self.of(intensity), self.item, self._count)

    def sums(self, of_parts: np.ndarray) -> Floats:
        return np.bincount(self.item, np.nan_to_num(of_parts), self._count).astype(float)


def _undisputed(rows: Places, item: Places, measured: Measurements, csms: Places) -> Places:
    """A signal of several items goes to the one with most CSMs, and to any that has no other.

    A spectrum that puts a link on the wrong residue would otherwise lend it another link's change.
    """
    item, signal = item[rows], measured.signal[rows]
    part = np.unique(np.c_[item, signal], return_inverse=True, axis=0)[1].ravel()
    votes = np.bincount(part, csms[rows])[part]
    most = highest_of_each(votes[:, None], signal, signal.max(initial=0) + 1, 0)[:, 0]
    is_own = votes == most[signal]
    has_own = np.bincount(item, is_own & np.isfinite(measured.intensity[rows]).any(axis=1)) > 0
    return np.asarray(rows[is_own | ~has_own[item]])


def result_of(
    ions: Ions,
    measured: Measurements,
    design: Design,
    comparisons: list[Comparison],
    settings: QuantSettings,
) -> Quantities:
    is_linear, replicates = ions.are("linear")[measured.ion], replicates_of(design)
    factors = normalisation_factors(measured, is_linear, design, settings.normalise)
    normalised = by_replicate(measured.intensity * factors, replicates)
    of_proteins = settings.level == PROTEIN
    items = items_at(settings.level, ions, ("linear",) if of_proteins else settings.product)
    csms = csm_counts(ions)
    parts = _Parts(items, measured, csms)
    values = parts.rolled_up(normalised)

    proteins = items_at(PROTEIN, ions, ("linear",) if comparisons and not of_proteins else ())
    amounts = protein_logs(items, proteins, _Parts(proteins, measured, csms).rolled_up(normalised))
    changes = changes_of(items, np.log2(values), amounts, replicates, comparisons)

    samples = list(dict.fromkeys(Sample(e.sample, e.condition) for e in design.entries))
    of_replicates = np.array([each.sample for each in replicates])
    of_entries = np.array([each.sample for each in design.entries])
    intensities = np.column_stack([row_means(values[:, of_replicates == s.name]) for s in samples])
    status = highest_of_each(
        measured.status[parts.rows], items.of_ion[measured.ion[parts.rows]], len(items), MISSING
    )
    statuses = np.column_stack([status[:, of_entries == s.name].max(axis=1) for s in samples])
    further = dict(_further_columns(parts, measured, design))
    table = [
        Row(
            items.names[item],
            items.cells[item] | {name: cells[item] for name, cells in further.items()},
            significant(intensities[item], _INTENSITY_DIGITS),
            [STATUSES[each] for each in statuses[item]],
            changes[item],
        )
        for item in range(len(items))
    ]
    _summarise(table, ions, len(samples))
    return Quantities(
        _recorded(settings),
        list(design.entries),
        factors.round(_RATIO_DIGITS).tolist(),
        samples,
        measured.alignments,
        comparisons,
        [*_columns(settings), *further],
        table,
        _ion_values(ions, parts, measured),
    )


def empty_result(settings: QuantSettings) -> Quantities:
    """For a table that names no run."""
    _log.info("there are no matches to quantify")
    return Quantities(_recorded(settings), [], [], [], [], [], _columns(settings), [], [])


def _recorded(settings: QuantSettings) -> dict[str, object]:
    return {"version": __version__} | settings.recorded()


def _columns(settings: QuantSettings) -> list[str]:
    return [*COLUMNS[settings.level], "csms", CONTAMINANT]


def _further_columns(
    parts: _Parts, measured: Measurements, design: Design
) -> Iterator[tuple[str, list[str]]]:
    intensity = parts.of(measured.intensity)
    is_seen = np.isfinite(intensity).sum(axis=1) > 0
    yield "ions", [f"{count:.0f}" for count in parts.sums(is_seen)]
    is_shared = is_seen & (np.bincount(parts.signal, is_seen)[parts.signal] > 1)
    yield "shares_feature", ["true" if count else "false" for count in parts.sums(is_shared)]
    places = {(entry.run, entry.channel): at for at, entry in enumerate(design.entries)}
    for run in design.values("run"):
        if (run, LIGHT) in places and (run, HEAVY) in places:
            both = intensity[:, [places[run, LIGHT], places[run, HEAVY]]]
            light, heavy = map(parts.sums, (both * np.isfinite(both).all(axis=1, keepdims=True)).T)
            yield f"light_heavy_ratio_{run}", _cells(ratio(light, heavy))
    if measured.mixed is not None:
        mixed = parts.of(measured.mixed[:, None])[:, 0]
        total = parts.sums(mixed + np.nansum(intensity, axis=1))
        yield "mixed_share", _cells(ratio(parts.sums(mixed), total))


def _cells(values: Floats) -> list[str]:
    return ["" if each is None else str(each) for each in significant(values, _RATIO_DIGITS)]


def _ion_values(
    ions: Ions,
    parts: _Parts,
    measured: Measurements,
) -> list[IonValues]:
    found = []
    names: Counter[tuple[str, int]] = Counter()
    first: Places = measured.ion[parts.rows[parts.first]]
    for item, ion, values in zip(parts.item, first, parts.of(measured.intensity), strict=True):
        if np.isfinite(values).any():
            name, charge = peptides_name(ions.all_species[ions.species[ion]]), int(ions.charge[ion])
            names[name, charge] += 1
            if names[name, charge] > 1:  # another form or linker
                name += f"#{names[name, charge]}"
            found.append(IonValues(int(item), name, charge, significant(values, _INTENSITY_DIGITS)))
    return found


def _summarise(table: Sequence[Row], ions: Ions, samples: int) -> None:
    counts = Counter(status for row in table for status in row.statuses)
    _log.info(
        "rows: %d; samples: %d; values: %s",
        *(len(table), samples, ", ".join(f"{counts[s]} {s}" for s in STATUSES[::-1])),
    )
    if not table and len(ions):
        products = sorted({species.cells["product"] for species in ions.all_species})
        _log.info("for the products that there are, give --product %s", ",".join(products))
