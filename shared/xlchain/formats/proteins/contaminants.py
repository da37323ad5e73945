"""Contaminants: known by a mark in their names, or by the FASTA that lists them.

A match is marked when one of its peptides stands in contaminants alone. A peptide that a protein
of the sample has too is not held against it.
"""

import dataclasses
import functools
import logging
import re
from collections.abc import Sequence

import numpy as np

from xlchain.formats.fasta import Protein, read_targets, with_unique_names
from xlchain.formats.proteins.decoy_names import target_of
from xlchain.formats.streams import PathLike
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import decode_list

COLUMN = "contaminant"
_MARK = re.compile(r"(?:^|\|)(?:CON_|(?i:con__|cont_|contam_|contaminant_))")
_NOT_MARKED = ("", "false", "0", "no", "-", "na")
_log = logging.getLogger(__name__)


def read_with_contaminants(
    fasta: Sequence[PathLike], contaminants: Sequence[PathLike]
) -> tuple[list[Protein], list[str]]:
    """The proteins of all files, and the names of those that `contaminants` hold."""
    files = read_targets([*fasta, *contaminants])
    sample = {(each.name, each.sequence) for file in files[: len(fasta)] for each in file}
    entries = [each for file in files for each in file]
    of_contaminants = {(each.name, each.sequence) for file in files[len(fasta) :] for each in file}
    if both := sorted(sample & of_contaminants):
        _log.warning(
            "%d proteins, such as %s, are also in --contaminants and count as contaminants; "
            "remove them there if they are what you study",
            *(len(both), both[0][0]),
        )
    distinct = dict.fromkeys((each.name, each.sequence) for each in entries)
    proteins = with_unique_names(entries)
    pairs = zip(distinct, proteins, strict=True)
    return proteins, [protein.name for key, protein in pairs if key in of_contaminants]


def with_listed(table: CsmTable, paths: Sequence[PathLike]) -> CsmTable:
    """The table with a record of the proteins in these FASTA files."""
    if not paths:
        return table
    names = [each.name for file in read_targets(paths) for each in file]
    return dataclasses.replace(table, metadata=table.metadata.plus("contaminants", names))


def is_marked(cell: str) -> bool:
    return cell.lower() not in _NOT_MARKED


def mark_contaminants(table: CsmTable) -> CsmTable:
    """The table with `contaminant` as its last column. A mark that a row has already stays."""
    listed = {name for names in table.metadata.all("contaminants") for name in names}
    # Other engines shorten sp|P00761|TRYP_PIG to its accession.
    listed |= {name.split("|")[1] for name in listed if name.startswith(("sp|", "tr|"))}

    @functools.cache
    def is_contaminant(proteins: bytes) -> bytes:
        """As a target's, and as a decoy's."""
        names = decode_list(proteins.decode())
        return bytes(
            bool(each) and all(name in listed or _MARK.search(name) for name in each)
            for each in (names, list(map(target_of, names)))
        )

    cells: list[str] = []
    for _, block in table.cell_blocks():
        found, decoy = np.zeros(len(block), bool), np.zeros(len(block), bool)
        for side in "12":
            names, which = block.distinct(table.columns.index(f"proteins{side}"))
            # A loop's second end may leave its flag to the first.
            flag = block.lengths(table.columns.index(f"decoy{side}"))
            decoy = np.where(flag, flag == len("true"), decoy)
            found |= np.frombuffer(b"".join(map(is_contaminant, names)), bool)[2 * which + decoy]
        cells += ["true" if each else "false" for each in found.tolist()]
    lines = table.lines
    if COLUMN in table.columns:
        place, lines = table.columns.index(COLUMN), []
        for row, line in enumerate(table.lines):
            others = line.split("\t")
            if is_marked(own := others.pop(place)):
                cells[row] = own
            lines.append("\t".join(others))
    columns = (*(name for name in table.columns if name != COLUMN), COLUMN)
    lines = [f"{line}\t{cell}" for line, cell in zip(lines, cells, strict=True)]
    return dataclasses.replace(table, columns=columns, lines=lines)


def without_contaminants(table: CsmTable) -> CsmTable:
    table = mark_contaminants(table)
    lines = [line for line in table.lines if not is_marked(line.rpartition("\t")[2])]
    return dataclasses.replace(table, lines=lines)
