"""Which rows an export holds, and a word on those that it leaves out."""

import dataclasses
import itertools
import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from xlchain.errors import UsageError
from xlchain.exchange.settings import FORMATS, OF_LINKS_ALONE, ExportSettings
from xlchain.formats.linker_choice import choose_linkers
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata, decode, encode

OWN_ENGINES = ("XLSearchNC", "XLSearchCleavable")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Selection:
    table: CsmTable
    """The rows to write."""
    runs: tuple[str, ...]
    """Every run of the input, with or without such rows."""
    settings: ExportSettings

    @property
    def fasta_names(self) -> list[str]:
        return [Path(path).name for path in self.settings.fasta]


def engine_of(metadata: Metadata) -> str:
    """The search behind the rows that have no `engine` cell."""
    tools = (step.get("tool") for step in metadata.all("step"))
    return next((tool for tool in tools if tool in OWN_ENGINES), "unknown")


def concatenated(tables: Sequence[CsmTable]) -> CsmTable:
    """All rows as they are, under all columns. Unlike XLFDR's join, a spectrum may come twice."""
    if len(tables) == 1:
        return tables[0]
    columns = tuple(dict.fromkeys([*(name for t in tables for name in t.columns), "engine"]))
    records, lines = [], []
    for table in tables:
        records += [record for record in table.metadata.records if record not in records]
        engine = encode(engine_of(table.metadata))
        for row in table.rows():
            row["engine"] = row.get("engine") or engine
            lines.append("\t".join([row.get(column, "") for column in columns]))
    names = ", ".join(table.name for table in tables)
    return CsmTable(names, Metadata(tuple(records)), columns, lines)


def with_linkers(table: CsmTable, names: Sequence[str]) -> CsmTable:
    """For the report, which knows only the linkers that the table records."""
    if table.metadata.linkers() or not names:
        return table
    definitions = (linker.definition for linker in choose_linkers(names))
    return dataclasses.replace(table, metadata=table.metadata.plus("linker", *definitions))


def select(table: CsmTable, settings: ExportSettings) -> Selection:
    """Accepted targets of the format's products. A row with no verdict counts as accepted."""
    if table.metadata.all("link_list") and settings.format not in OF_LINKS_ALONE:
        raise UsageError(
            f"{table.name}: comes from a list of links, and {settings.format} needs matched "
            "spectra; give XLFDR's table, or choose another --format"
        )
    products = _products(settings)
    unfiltered = settings.all or FORMATS[settings.format].unfiltered
    runs = {str(run["name"]) for run in table.metadata.all("run")}
    lines, unjudged = [], 0
    left_out: Counter[str] = Counter()
    for line, (run, product, *decoys, verdict) in zip(table.lines, _verdicts(table), strict=True):
        runs.add(decode(run))
        if not unfiltered and "true" in decoys:
            left_out["decoy"] += 1
        elif not unfiltered and verdict == "false":
            left_out["rejected"] += 1
        elif product not in products:
            left_out[product] += 1
        else:
            lines.append(line)
            unjudged += not verdict
    counts = ", ".join(f"{count} {kind}" for kind, count in sorted(left_out.items()))
    _log.info(
        "%s takes %d of %d matches%s",
        *(settings.format, len(lines), len(table.lines), counts and f"; left out: {counts}"),
    )
    if unjudged and not settings.all and settings.format != "xifdr":
        _log.warning(
            "%s: %d matches have not been through XLFDR and are written with no error control; "
            "run XLFDR first",
            *(table.name, unjudged),
        )
    return Selection(dataclasses.replace(table, lines=lines), tuple(sorted(runs)), settings)


def _verdicts(table: CsmTable) -> Iterator[tuple[str, ...]]:
    """Each row's run, product, decoy flags and verdict."""
    names = ["run", "product", "decoy1", "decoy2"]
    is_judged = "accepted" in table.columns
    for columns in table.column_blocks(names + ["accepted"] * is_judged):
        yield from zip(*columns, *([] if is_judged else [itertools.repeat("")]), strict=False)


def _products(settings: ExportSettings) -> tuple[str, ...]:
    wanted = FORMATS[settings.format]
    for product in settings.product:
        if product not in wanted.products:
            raise UsageError(
                f"--product: {settings.format} cannot hold {product}, "
                f"only {', '.join(wanted.products)}"
            )
    return settings.product or wanted.usual_products or wanted.products
