"""Several CSM tables as one, in a form that does not depend on their order or on sharding."""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from xlchain.errors import XlchainError
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata, decode, encode

_SAME_NAME_REMEDY = "give XLFDR --number-runs, or search each with its own --run-name"


def join_tables(
    tables: Sequence[CsmTable], without: Collection[str] = (), number_runs: bool = False
) -> CsmTable:
    """Rows are sorted by run and spectrum. The columns in `without` are left out."""
    if number_runs:
        tables = list(_with_numbered_runs(tables))
    _check_runs(tables)
    _check_shards(tables)
    name = tables[0].name if len(tables) == 1 else f"{len(tables)} tables"
    tables = sorted(tables, key=lambda table: (list(_records(table)), table.columns))
    records = {text: record for table in tables for text, record in _records(table).items()}
    every = (column for table in tables for column in table.columns)
    columns = tuple(column for column in dict.fromkeys(every) if column not in without)
    lines = [line for table in tables for line in _lines_with(table, columns)]
    lines = [lines[row] for row in _canonical_order(tables)]
    return CsmTable(name, Metadata(tuple(records.values())), columns, lines)


def _records(table: CsmTable) -> dict[str, tuple[str, Any]]:
    records = table.metadata.without("shard").records
    return {json.dumps(record, sort_keys=True): record for record in records}


def _lines_with(table: CsmTable, columns: tuple[str, ...]) -> list[str]:
    if columns == table.columns:
        return table.lines
    present = [column for column in columns if column in table.columns]
    lines: list[str] = []
    for block in table.column_blocks(present):
        cells, empty = dict(zip(present, block, strict=True)), [""] * len(block[0])
        lines += map("\t".join, zip(*(cells.get(column, empty) for column in columns), strict=True))
    return lines


def _canonical_order(tables: Sequence[CsmTable]) -> list[int]:
    """Also refuses a spectrum that has two rows."""
    runs: list[str] = []
    ids: list[str] = []
    owners: list[CsmTable] = []
    for table in tables:
        owners += [table] * len(table.lines)
        for _, cells in table.cell_blocks():
            runs += map(sys.intern, cells.texts(table.columns.index("run")))
            ids += cells.texts(table.columns.index("spectrum_id"))
    # Shorter ids first puts scan=9 before scan=10.
    keys = list(zip(runs, map(len, ids), ids, strict=True))
    order = sorted(range(len(keys)), key=keys.__getitem__)
    for a, b in pairwise(order):
        if ids[a] == ids[b] and runs[a] == runs[b]:
            raise _given_twice(runs[a], ids[a], owners[a], owners[b])
    return order


def _given_twice(run: str, spectrum: str, first: CsmTable, second: CsmTable) -> XlchainError:
    what = f"spectrum {decode(spectrum)!r} of run {decode(run)!r}"
    if first is second:
        return XlchainError(f"{first.name}: {what} has two rows; keep only its best match")
    return XlchainError(
        f"{second.name}: {what} is also in {first.name}; give each table once. "
        f"If these are different runs of one name, {_SAME_NAME_REMEDY}"
    )


def _fingerprints(table: CsmTable) -> dict[str, str]:
    return {run["name"]: str(run.get("fingerprint", "")) for run in table.metadata.all("run")}


def _check_runs(tables: Sequence[CsmTable]) -> None:
    seen: dict[str, tuple[str, str]] = {}
    for table in tables:
        for run, fingerprint in _fingerprints(table).items():
            if not fingerprint:
                continue
            known, where = seen.setdefault(run, (fingerprint, table.name))
            if known != fingerprint:
                raise XlchainError(
                    f"{table.name}: its run and another in {where} are both called {run!r}; "
                    + _SAME_NAME_REMEDY
                )


def _check_shards(tables: Sequence[CsmTable]) -> None:
    shards: dict[str, list[tuple[int, int, str]]] = defaultdict(list)
    for table in tables:
        for shard in table.metadata.all("shard"):
            shards[shard["run"]].append((shard["index"], shard["count"], table.name))
    for run, found in shards.items():
        found.sort()
        for (index, count, name), (next_index, next_count, next_name) in pairwise(found):
            if count != next_count:
                raise XlchainError(
                    f"{next_name}: is one of {next_count} shards of run {run!r}, but {name} is "
                    f"one of {count}; give the shards of one split"
                )
            if index == next_index:
                raise XlchainError(
                    f"{next_name}: shard {index}/{count} of run {run!r} is also in {name}; "
                    "give each shard once"
                )
        count = found[0][1]
        if len(found) < count:
            present = {index for index, _, _ in found}
            first = next(index for index in range(1, count + 1) if index not in present)
            more = f" and {count - len(found) - 1} more" if count - len(found) > 1 else ""
            raise XlchainError(
                f"{found[0][2]}: run {run!r} lacks shard {first}/{count}{more}; "
                f"give XLFDR all {count} shards' tables"
            )


def _with_numbered_runs(tables: Sequence[CsmTable]) -> Iterator[CsmTable]:
    """Tables that share a run's fingerprint, as its shards do, keep sharing its name."""
    runs = [
        {decode(cell) for (cells,) in table.column_blocks(["run"]) for cell in set(cells)}
        | set(_fingerprints(table))
        for table in tables
    ]
    taken: set[str] = set().union(*runs)
    uses: Counter[str] = Counter()
    given: dict[tuple[str, str | int], str] = {}
    for number, table in enumerate(tables):
        names = {}
        for run in sorted(runs[number]):
            identity = (run, _fingerprints(table).get(run) or number)
            while identity not in given:
                uses[run] += 1
                name = run if uses[run] == 1 else f"{run}_{uses[run]}"
                if name == run or name not in taken:
                    given[identity] = name
            names[run] = given[identity]
        yield _renamed(table, names)


def _renamed(table: CsmTable, names: dict[str, str]) -> CsmTable:
    records = []
    for key, value in table.metadata.records:
        field = {"run": "name", "shard": "run"}.get(key)
        renamed = value | {field: names.get(value[field], value[field])} if field else value
        records.append((key, renamed))
    rows = (row | {"run": encode(names[decode(row["run"])])} for row in table.rows())
    lines = ["\t".join(row.values()) for row in rows]
    return replace(table, metadata=Metadata(tuple(records)), lines=lines)
