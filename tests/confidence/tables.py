"""Small CSM tables for tests, and XLFDR's answer to them."""

import io
from dataclasses import replace

import numpy as np

from xlchain.confidence.assess import assess
from xlchain.confidence.settings import FdrSettings
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata


def peptide(number):
    """A different one for each number."""
    return "K" + "".join("ACDEFGHMNP"[int(digit)] for digit in f"{number:05}") + "R"


def pair(score, kind="TT", alpha=None, beta=None, proteins="AA", **cells):
    """Peptides are given by number, which is also their position. By default they are unique."""
    return {"score": score, "kind": kind, "ends": (alpha, beta), "names": proteins, **cells}


def single(score, kind="T", product="monolink", **cells):
    return pair(score, kind, product=product, **cells)


def table_of(matches, name="test.tsv", run="run", **records):
    rows = []
    for number, match in enumerate(matches, start=1):
        cells = dict(match)
        kind, ends, names = (cells.pop(key) for key in ("kind", "ends", "names"))
        row = {"run": run, "spectrum_id": f"scan={number}", "product": "crosslink"}
        for index, (letter, end, protein) in enumerate(zip(kind, ends, names, strict=False)):
            end, side = end or 1000 + 2 * number + index, index + 1
            row |= {
                f"sequence{side}": peptide(end),
                f"site{side}": 1,
                f"proteins{side}": "DECOY_" * (letter == "D") + protein,
                f"positions{side}": end,
                f"decoy{side}": str(letter == "D").lower(),
            }
        rows.append({key: str(value) for key, value in (row | cells).items()})
    return with_records(CsmTable.from_rows(name, Metadata(), rows), **records)


def with_records(table, **records):
    return replace(table, metadata=Metadata((*table.metadata.records, *records.items())))


def only_columns(table, columns):
    lines = ["\t".join(row[name] for name in columns) for row in table.rows()]
    return replace(table, columns=tuple(columns), lines=lines)


def as_bytes(table):
    stream = io.BytesIO()
    table.write(stream)
    return stream.getvalue()


class Result:
    """`result["q_csm"]` is a column, as numbers or flags where it holds those."""

    def __init__(self, *tables, **settings):
        self.table = assess(tables, FdrSettings(**settings))
        (self.summary,) = self.table.metadata.all("summary")
        self.warnings = " | ".join(self.table.metadata.all("warning"))

    def __getitem__(self, name):
        cells = [cell for (block,) in self.table.column_blocks([name]) for cell in block]
        if set(cells) <= {"true", "false", ""} and any(cells):
            return np.array(cells) == "true"
        try:
            return np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            return np.array(cells)

    @property
    def target_links(self):
        return (self["product"] == "crosslink") & ~self["decoy1"] & ~self["decoy2"]


def assessed(matches, **settings):
    return Result(table_of(matches), **settings)
