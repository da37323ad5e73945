"""How each row changed between conditions, and how much of that its proteins explain."""

import logging
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from xlchain.errors import UsageError
from xlchain.formats.quantities.design import Design
from xlchain.formats.quantities.document import SIGNIFICANT, Change, Comparison
from xlchain.quant.inputs import listed
from xlchain.quant.items import Items
from xlchain.quant.robust import Floats, row_means, row_sums
from xlchain.quant.samples import Replicate
from xlchain.quant.statistics import FEWEST_REPLICATES, compare

_DECIMALS, _DIGITS = 4, 4
_log = logging.getLogger(__name__)


def comparisons_of(design: Design, controls: Sequence[str]) -> list[Comparison]:
    """Each condition against each control, and no pair twice."""
    conditions = list(filter(None, design.values("condition")))
    if unknown := [name for name in controls if name not in conditions]:
        raise UsageError(
            f"--control: no sample has the condition {unknown[0]}; there are {listed(conditions)}"
        )
    comparisons = []
    for control in dict.fromkeys(controls or conditions[:1]):
        conditions.remove(control)
        comparisons += [Comparison(condition, control) for condition in conditions]
    return comparisons


def protein_logs(items: Items, proteins: Items, intensity: Floats) -> Floats:
    """For both ends of each item, the log2 intensities of its protein in each replicate.

    An end that may lie in several proteins gets the sum of those groups that lie within them.
    """
    groups_with = defaultdict(list)
    for number, (group,) in enumerate(proteins.proteins):
        groups_with[min(group)].append(number)
    logs = np.full((2, len(items), intensity.shape[1]), np.nan)
    known: dict[frozenset[str], Floats] = {}
    for item, ends in enumerate(items.proteins):
        for side, end in enumerate(ends):
            if end not in known:
                groups = (number for name in sorted(end) for number in groups_with[name])
                within = intensity[[each for each in groups if proteins.proteins[each][0] <= end]]
                is_whole = np.isfinite(within).all(axis=1)
                known[end] = np.log2(row_sums((within[is_whole] if is_whole.any() else within).T))
            logs[side, item] = known[end]
    return logs


def changes_of(
    items: Items,
    logs: Floats,
    proteins: Floats,
    replicates: Sequence[Replicate],
    comparisons: Sequence[Comparison],
) -> list[list[Change]]:
    """For each item, one for each comparison. `proteins` is what `protein_logs` gives."""
    changes: list[list[Change]] = [[] for _ in range(len(items))]
    if not comparisons:
        return changes
    has_two_ends = np.array([len(ends) == 2 for ends in items.proteins], bool)
    corrected = logs - np.where(has_two_ends[:, None], proteins.mean(axis=0), proteins[0])
    tests = [compare(each, replicates, comparisons) for each in (logs, *proteins)]
    tests.append(compare(corrected, replicates, comparisons, row_means(logs)))
    for comparison, own, first, second, net in zip(comparisons, *tests, strict=True):
        columns = (
            _rounded(own.log2_fold_change),
            *(significant(own.p, _DIGITS), significant(own.q, _DIGITS)),
            *(_rounded(each.log2_fold_change) for each in (first, second, net)),
            significant(net.q, _DIGITS),
        )
        for row, counts, *values in zip(changes, own.replicates.tolist(), *columns, strict=True):
            note = "" if values[1] is not None else _why_no_test(comparison, counts)
            row.append(Change(*values, note))  # type: ignore[call-arg]
        _summarise(comparison, replicates, own.q)
    return changes


def _why_no_test(comparison: Comparison, counts: list[int]) -> str:
    sides = dict(zip((comparison.condition, comparison.control), counts, strict=True))
    if not any(counts):
        return "missing in both conditions"
    if not all(counts):
        return f"only in {max(sides, key=sides.__getitem__)}"
    if min(counts) >= FEWEST_REPLICATES:
        return "no test: too few runs have it in both conditions"
    have = " and ".join(f"{count} in {name}" for name, count in sides.items())
    return f"no test: too few replicates ({have}; each needs {FEWEST_REPLICATES})"


def _summarise(comparison: Comparison, replicates: Sequence[Replicate], q: Floats) -> None:
    names = comparison.condition, comparison.control
    conditions = [each.condition for each in replicates]
    if few := [name for name in names if conditions.count(name) < FEWEST_REPLICATES]:
        _log.warning(
            "%s against %s has fold changes but no test: that needs %d replicates of each "
            "condition, and there is only one sample of %s",
            *(*names, FEWEST_REPLICATES, " and one of ".join(few)),
        )
    else:
        _log.info(
            "%s against %s: %d rows were tested, and %d differ at q = %g",
            *(*names, np.isfinite(q).sum(), (q <= SIGNIFICANT).sum(), SIGNIFICANT),
        )


def _rounded(values: Floats) -> list[float | None]:
    return [None if each != each else round(each, _DECIMALS) + 0.0 for each in values.tolist()]


def significant(values: Floats, digits: int) -> list[float | None]:
    """So that the last bits of arithmetic do not reach a file. NaN becomes None."""
    return [None if each != each else float(f"{each:.{digits}g}") for each in values.tolist()]
