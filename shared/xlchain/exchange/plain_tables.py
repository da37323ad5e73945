"""Tables for people: a row for each CSM, pair or mono-linked residue, the best first.

Columns keep the names that they have in the CSM table. A pair's row shows its best CSM, with the
two ends in one fixed order, so that tables of different experiments can be joined.
"""

import itertools
import logging
from collections import defaultdict
from collections.abc import Callable
from typing import BinaryIO

from xlchain.exchange.selection import Selection
from xlchain.exchange.sheets import as_text, plain_line, readable, write_lines, write_sheet
from xlchain.formats.fasta import read_fasta
from xlchain.formats.proteins import contaminants
from xlchain.formats.tables import remarks
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.links import End, csm_count, link_of
from xlchain.formats.tables.tsv import decode

Row = dict[str, str]
_END_COLUMNS = (
    *("sequence", "peptide", "site", "proteins", "positions", "decoy", "site_probability"),
    *("chain", "residue", "plddt"),
)
_PLACES = ("proteins1", "positions1", "proteins2", "positions2")
_PEPTIDES = ("sequence1", "site1", "sequence2", "site2")
_STRUCTURE = (
    *("distance", "surface_distance", "within_reach", "structure_status"),
    *("chain1", "residue1", "chain2", "residue2"),
)
_FLAGS = (remarks.ADJACENT, remarks.TWO_COPIES)
_OF_PAIRS = (
    *(*remarks.NAME_COLUMNS, *_FLAGS, "second_look", "plddt1", "plddt2", "low_plddt"),
    *("models_within_reach", "shortest_distance", "shortest_model"),
)
"""The last columns, which follow those of each run."""
_log = logging.getLogger(__name__)


def write_csms(stream: BinaryIO, selection: Selection) -> None:
    table = selection.table
    if contaminants.COLUMN not in table.columns:
        table = contaminants.mark_contaminants(table)
    table = remarks.with_remarks(table, _names(selection))
    write_lines(stream, map(plain_line, ["\t".join(table.columns), *table.lines]))


def write_peptide_pairs(stream: BinaryIO, selection: Selection) -> None:
    columns: tuple[str, ...] = (
        *_PEPTIDES,
        *_PLACES,
        "link_class",
        "csms",
        "score",
        "final_score",
        "q_peptide_pair",
    )
    columns += ("peptide1", "peptide2", "run", "spectrum_id", *_STRUCTURE)
    items = _items(selection, "peptide_pair", _by_place)
    _write_items(stream, selection, items, columns, _OF_PAIRS)


def write_residue_pairs(stream: BinaryIO, selection: Selection) -> None:
    columns: tuple[str, ...] = (
        *_PLACES,
        "link_class",
        "csms",
        "peptide_pairs",
        "score",
        "final_score",
        "q_residue_pair",
    )
    columns += (*_PEPTIDES, "site_probability1", "site_probability2", *_STRUCTURE)
    items = _items(selection, "residue_pair", _by_place)
    _write_items(stream, selection, items, columns, _OF_PAIRS, by_run=True)
    adjacent, twice = (sum(best[flag] == "true" for best, *_ in items) for flag in _FLAGS)
    if adjacent:
        _log.info("%d were seen only between adjacent peptides, and may be mono-links", adjacent)
    if twice:
        _log.info("links that need two copies of their protein: %d", twice)


def write_protein_pairs(stream: BinaryIO, selection: Selection) -> None:
    columns = ("proteins1", "proteins2", "link_class", "csms", "peptide_pairs", "residue_pairs")
    items = _items(selection, "protein_pair", lambda end: end.protein)
    for best, *_ in items:
        for column in ("proteins1", "proteins2"):
            best[column] = ";".join(sorted(set(best[column].split(";"))))
    wanted = (*columns, "score", "final_score", "q_protein_pair")
    _write_items(stream, selection, items, wanted, (*remarks.NAME_COLUMNS, *_FLAGS))
    fdr = selection.table.metadata.setting("fdr")
    if isinstance(fdr, int | float) and not selection.settings.all:
        doubtful = sum((finite(best.get("q_protein_pair")) or 0) > fdr for best, *_ in items)
        if doubtful:
            _log.warning(
                "%d of these protein pairs have a q_protein_pair above %g; "
                "XLFDR --level protein-pair would reject them",
                *(doubtful, fdr),
            )


def write_monolinks(stream: BinaryIO, selection: Selection) -> None:
    items = _items(selection, "residue_pair", _by_place)
    for rows in items:
        rows[0]["monolink"] = ";".join(sorted({row.get("monolink", "") for row in rows} - {""}))
    columns: tuple[str, ...] = (
        "proteins1",
        "positions1",
        "monolink",
        "csms",
        "score",
        "final_score",
        "q_residue_pair",
    )
    columns += ("sequence1", "site1", "peptide1", "site_probability1")
    _write_items(stream, selection, items, columns, remarks.NAME_COLUMNS[:2], by_run=True)


def _names(selection: Selection) -> remarks.ProteinNames:
    return remarks.ProteinNames(read_fasta(selection.settings.fasta))


def _by_place(end: End) -> object:
    return end.places, end.residue, end.peptide


def _rank(row: Row) -> tuple[bool, float]:
    score = finite(row.get("final_score") or row["score"])
    return row.get("accepted") == "false", -(score or 0.0)


def _items(selection: Selection, level: str, order: Callable[[End], object]) -> list[list[Row]]:
    """The rows of each item at this level. The first is its best, and has the item's counts."""
    groups = defaultdict(list)
    for row in sorted(contaminants.mark_contaminants(selection.table).rows(), key=_rank):
        link = link_of(row)
        if level != "protein_pair" or link.names_proteins:
            groups[getattr(link, level)].append((row, link))
    items = []
    for members in groups.values():
        best, link = members[0]
        best |= remarks.pair_flags(members)
        if best["product"] == "looplink":
            best |= {f"{name}2": best.get(f"{name}1", "") for name in ("sequence", "peptide")}
        if min(link.ends, key=order) is not link.ends[0]:  # type: ignore[arg-type]
            best |= _swapped(best)
        best["link_class"] = link.link_class
        best["csms"] = str(sum(csm_count(row) for row, _ in members))
        best["peptide_pairs"] = str(len({each.peptide_pair for _, each in members}))
        best["residue_pairs"] = str(len({each.residue_pair for _, each in members}))
        items.append([row for row, _ in members])
    return items


def _swapped(row: Row) -> Row:
    names = [name for name in _END_COLUMNS if f"{name}1" in row]
    return {name + to: row.get(name + of, "") for name in names for to, of in ("12", "21")}


def _write_items(
    stream: BinaryIO,
    selection: Selection,
    items: list[list[Row]],
    wanted: tuple[str, ...],
    last: tuple[str, ...],
    by_run: bool = False,
) -> None:
    settings = selection.settings
    if settings.product:
        wanted += ("product",)
    if settings.all:
        wanted += ("decoy1", "decoy2", "accepted")
    at_hand = {*selection.table.columns, "link_class", "csms", "peptide_pairs", "residue_pairs"}
    columns = [column for column in wanted if column in at_hand]
    names = _names(selection)
    at_hand |= {*_FLAGS, contaminants.COLUMN, *remarks.NAME_COLUMNS * bool(names)}
    last = tuple(column for column in (contaminants.COLUMN, *last) if column in at_hand)
    runs = selection.runs if by_run else ()
    measures = {"csms": _count} | ({"intensity": _intensity} if "intensity" in at_hand else {})

    def cells(rows: list[Row]) -> list[str]:
        of_run = defaultdict(list)
        for row in rows:
            of_run[decode(row["run"])].append(row)
        amounts = [measure(of_run[run]) for measure in measures.values() for run in runs]
        best = rows[0] | names.cells(rows[0]) if names else rows[0]
        return [
            *(readable(best[name]) for name in columns),
            *amounts,
            *(readable(best[name]) for name in last),
        ]

    header = columns + [f"{measure}_{run}" for measure in measures for run in runs]
    header += last
    rows = itertools.chain([header], map(cells, items))
    write_sheet(stream, (list(map(as_text, row)) for row in rows))
    _log.info("the table has %d rows", len(items))


def _count(rows: list[Row]) -> str:
    return str(sum(map(csm_count, rows)))


def _intensity(rows: list[Row]) -> str:
    """Summed over MS1 features: one that was fragmented several times counts once."""
    features = {
        row.get("feature_id") or row["spectrum_id"]: intensity
        for row in rows
        if (intensity := finite(row.get("intensity"))) is not None
    }
    return f"{sum(features.values()):.6g}" if features else ""
