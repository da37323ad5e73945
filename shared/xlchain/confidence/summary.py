"""What XLFDR says of a result, and what a reader must be warned of."""

from collections.abc import Iterator
from typing import Any

from xlchain.confidence.settings import LEVELS, FdrSettings
from xlchain.confidence.tallies import CROSSLINK_GROUPS, Tally

_ITEMS = dict(zip(LEVELS, ("CSMs", "peptide pairs", "residue pairs", "protein pairs"), strict=True))


def summary_lines(
    tallies: list[Tally], wrong: dict[str, Any], added: dict[str, Any], settings: FdrSettings
) -> Iterator[str]:
    if not tallies:
        yield "there are no matches to assess"
        return
    header = [f"TT/TD/DD at {_percent(settings.fdr)} FDR", *_ITEMS.values()]
    rows: dict[str, list[str]] = {}
    for tally in tallies:
        rows.setdefault(tally.group, [tally.group]).append(f"{tally.tt}/{tally.td}/{tally.dd}")
    table = [header, *rows.values()]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for name, *cells in table:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
    if adjacent := sum(tally.adjacent for tally in tallies if tally.level == "csm"):
        yield f"{adjacent} of these CSMs join adjacent peptides, and may be mono-links"
    if added["csms"]:
        found = ", ".join(f"{count} {name}" for name, count in added["found"].items())
        yield f"the second look added {added['csms']} of the cross-link CSMs ({found})"
    if wrong["of"]:
        yield (
            f"of the {wrong['of']} accepted links, about {wrong['expected']:g} may be wrong; "
            f"the decoys allow up to {wrong['at_most']} (95% confidence)"
        )


def warnings_of(tallies: list[Tally], settings: FdrSettings) -> Iterator[str]:
    """About cross-links, at the levels that decide what is accepted."""
    deciding = LEVELS[: LEVELS.index(settings.level) + 1]
    csms = [t.passing for t in tallies if t.group in CROSSLINK_GROUPS and t.level == "csm"]
    if csms and not any(csms):
        yield (
            f"no cross-link passes an FDR of {_percent(settings.fdr)}: the targets are too few, "
            "or score no better than the decoys"
        )
    for group, name in CROSSLINK_GROUPS.items():
        levels = [t for t in tallies if t.group == group and t.level in deciding]
        passed = [t for t in levels if t.passing]
        if passed and (empty := next((t for t in levels if not t.passing), None)):
            yield (
                f"{name}: {passed[0].passing} {_ITEMS[passed[0].level]} pass but no "
                f"{_ITEMS[empty.level]}, so none is accepted; see them with a higher --fdr"
            )
        if odd := next((t for t in levels if t.td <= t.dd > t.tt * settings.fdr), None):
            yield (
                f"{name}: {odd.dd} DD but only {odd.td} TD among the {_ITEMS[odd.level]} that "
                "pass. By chance, pairs with one decoy (TD) are at least twice as common as pairs "
                "with two (DD), so the FDR is uncertain"
            )


def _percent(fraction: float) -> str:
    return f"{fraction * 100:g}%"
