"""The matches that the page can list, as columns that `assets/data.js` reads."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from xlchain.formats.proteins import contaminants
from xlchain.formats.tables import remarks
from xlchain.formats.tables.links import Key
from xlchain.formats.tables.tsv import encode
from xlchain.report.results import Q_COLUMNS, ResiduePair, Results
from xlchain.report.summary import Confidence

_FDR_CHOICES = (0.001, 0.005, 0.01, 0.02, 0.05)


class Listing:
    """The accepted targets, and those that the loosest choice of FDR would accept; or all rows."""

    def __init__(self, results: Results, confidence: Confidence | None, include_all: bool) -> None:
        self._results = results
        self._q = np.full(len(results.links), np.nan)
        """The lowest FDR at which XLFDR accepts each row."""
        self.fdr_choices: list[float] = []
        if confidence:
            levels = list(Q_COLUMNS)[: list(Q_COLUMNS).index(confidence.level) + 1]
            self._q = np.max([results.numbers(Q_COLUMNS[level]) for level in levels], axis=0)
            if np.isfinite(self._q).any():
                self.fdr_choices = sorted({*_FDR_CHOICES, confidence.fdr})
        is_near = (self._q <= max(_FDR_CHOICES)) & (results.decoys == 0)
        is_listed = (results.accepted | is_near | include_all).tolist()
        self.rows = [row for row in results.ranked if is_listed[row]]

        accepted = {results.links[pair.number].residue_pair: pair for pair in results.pairs}
        others: dict[Key, list[int]] = defaultdict(list)
        for row in self.rows:
            if (key := results.links[row].residue_pair) not in accepted:
                others[key].append(row)
        self.pairs: dict[Key, ResiduePair] = accepted
        self.pairs |= {key: results.pair_of(rows) for key, rows in others.items()}

    def columns(self) -> Iterator[tuple[str, str]]:
        """Each column's encoded cells as one text; an empty text where all its cells are empty."""
        table, names = self._results.table, self._results.names
        table = dataclasses.replace(table, lines=[table.lines[row] for row in self.rows])
        table = remarks.with_remarks(table, names)
        parts: list[list[str]] = [[] for _ in table.columns]
        for block in table.column_blocks(table.columns):
            for part, cells in zip(parts, block, strict=True):
                part.append("\t".join(cells))
        for name, cells in (*self._own_columns(), *zip(table.columns, parts, strict=True)):
            text = "\t".join(cells)
            yield name, text if text.strip("\t") else ""

    def _own_columns(self) -> Iterator[tuple[str, list[str]]]:
        results, rows = self._results, self.rows
        links = [results.links[row] for row in rows]
        yield "#link", [str(self.pairs[link.residue_pair].number) for link in links]
        yield "#peptides", _numbered(link.peptide_pair for link in links)
        pairs = zip(links, _numbered(link.protein_pair for link in links), strict=True)
        yield "#proteins", [number if link.names_proteins else "none" for link, number in pairs]
        yield "#class", [link.link_class for link in links]
        verdicts = np.select([results.accepted, results.decoys > 0], ["", "decoy"], "rejected")
        yield "#verdict", verdicts[rows].tolist()
        yield "#q", [_q_cell(value) for value in self._q[rows].tolist()]
        marks = results.cells(contaminants.COLUMN)
        yield "#contaminant", ["true" * contaminants.is_marked(marks[row]) for row in rows]
        one_row = dict(zip(map(id, links), rows, strict=True))  # rows of equal cells share a link
        names = {key: [*map(encode, results.end_names(row)), ""] for key, row in one_row.items()}
        ends = [names[id(link)] for link in links]
        yield "#end1", [each[0] for each in ends]
        yield "#end2", [each[1] for each in ends]


def _numbered(keys: Iterable[Key]) -> list[str]:
    numbers: dict[Key, int] = {}
    return [str(numbers.setdefault(key, len(numbers))) for key in keys]


def _q_cell(value: float) -> str:
    return repr(value) if np.isfinite(value) else ""
