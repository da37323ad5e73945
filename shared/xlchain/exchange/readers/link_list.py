"""A plain list of links, read as a CSM table with one match for each line.

    Protein1,Protein2,AbsPos1,AbsPos2        from a paper or a spreadsheet, perhaps under a title
    P1 K12 P2 K87                            or with no headings

XLExport's own tables of pairs are such lists too. An end without a peptide becomes a peptide of one
residue, X where the list does not name it.
"""

import csv
import dataclasses
import io
import re
from collections.abc import Iterator, Sequence

from xlchain.formats.streams import Source, text_blocks
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_cells import KNOWN_COLUMNS
from xlchain.formats.tables.csm_columns import REQUIRED
from xlchain.formats.tables.csm_table import CsmTable, read_csm_table
from xlchain.formats.tables.tsv import as_inert, encode, encode_list
from xlchain.values import plain_name

UNNAMED = "protein"
"""The protein of a list that has only positions."""
_PROTEINS = (
    *("proteins", "protein", "proteinname", "proteinid", "prot", "accession", "proteinaccession"),
    *("uniprot", "uniprotid", "genes", "gene", "genename", "subunit", "chain"),
)
_POSITIONS = (
    *("positions", "abspos", "seqpos", "proteinposition", "proteinpos", "proteinlinkpos"),
    *("proteinsite", "position", "pos", "residue", "residuenumber", "resnum", "resid", "res"),
    *("lysine", "lys", "linkpos", "linksite", "site"),
)
"""Headings without their 1 or 2. Where a list has several, the first counts."""
_END_MARKS = (("1", "2"), ("a", "b"), ("alpha", "beta"), ("from", "to"))
_DECOY_COLUMNS = ("decoy", "isdecoy", "decoy1", "decoy2", "isdecoy1", "isdecoy2")
_RESIDUES = {"lys": "K", "ser": "S", "thr": "T", "tyr": "Y", "asp": "D", "glu": "E", "cys": "C"}
_POSITION = re.compile(rf"(?i)({'|'.join(_RESIDUES)}|[A-Z])?[ -]?([1-9][0-9]{{0,6}})(?:[.,]0+)?")
_BARE_POSITION = re.compile(rf"(?i)(?:{'|'.join(_RESIDUES)}|[KSTYDEC])?[1-9][0-9]{{0,4}}")
"""Without headings, P02769 must not pass for a proline."""
_MISSING = ("", "-", "na", "n/a", "nan")
_DELIMITERS = ("\t", ",", ";", " ")
_MOST_TITLE_LINES = 10
_TAKEN = {
    *map(plain_name, (*KNOWN_COLUMNS, "csms")),
    *("chain1", "chain2", "residue1", "residue2", "structurestatus"),
}
"""A list's own column of such a name would be misread or overwritten, so it gets a prefix."""

Pair = tuple[int, int]


@dataclasses.dataclass(frozen=True)
class _Layout:
    delimiter: str
    first_row: int
    """Among the lines, from 0."""
    headings: list[str]
    positions: Pair
    proteins: Pair | None
    peptide_starts: Pair | None = None
    """In xiVIEW's tables, `positions` then count within the peptides."""


def is_link_list(source: Source) -> bool:
    return _layout(source) is not None


def read_link_list(source: Source) -> CsmTable:
    """The list's own columns follow the needed ones. Its decoys are left out."""
    layout = _layout(source)
    assert layout, "is_link_list comes first"
    is_ours = {"proteins1", "positions1", "sequence1", "site1"} <= set(layout.headings)
    rows = [
        _of_our_table(line, layout.headings, cells)
        if is_ours
        else _row(source, line, layout, cells)
        for line, cells in _lines(source, layout)
    ]
    columns = list(dict.fromkeys([*REQUIRED, *(name for row in rows for name in row)]))
    lines = [columns, *([row.get(name, "") for name in columns] for row in rows)]
    text = "".join("\t".join(cells) + "\n" for cells in lines).encode()
    table = read_csm_table(Source(source.name, None, text[: len(source.head)], io.BytesIO(text)))
    metadata = table.metadata.plus("link_list", {"links": len(rows)})
    return dataclasses.replace(table, metadata=metadata)


def _layout(source: Source) -> _Layout | None:
    if source.head_text.lstrip('"').startswith("##"):
        return None
    lines = re.split(r"\r\n|\r|\n", source.head_text, maxsplit=_MOST_TITLE_LINES + 1)
    for find in (_by_headings, _by_content):
        for number, line in enumerate(lines[: _MOST_TITLE_LINES + 1]):
            for delimiter in _DELIMITERS:
                cells = _cells(line, delimiter)
                if _is_of_matches({plain_name(cell) for cell in cells}):
                    return None
                if layout := find(delimiter, number, cells):
                    return layout
            if find is _by_content and line.strip() and not line.startswith("#"):
                break
    return None


def _is_of_matches(names: set[str]) -> bool:
    return "csms" not in names and ("spectrumid" in names or {"run", "product"} <= names)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    except csv.Error:
        return []


def _by_headings(delimiter: str, number: int, cells: list[str]) -> _Layout | None:
    names = [plain_name(cell) for cell in cells]
    if not (positions := _columns(names, _POSITIONS)):
        return None
    is_in_peptide = names[positions[0]].startswith("linkpos")
    starts = _columns(names, ["peppos"]) if is_in_peptide else None
    return _Layout(delimiter, number + 1, cells, positions, _columns(names, _PROTEINS), starts)


def _columns(names: list[str], stems: Sequence[str]) -> Pair | None:
    for stem in stems:
        for marks in _END_MARKS:
            for first, second in ([stem + m for m in marks], [m + stem for m in marks]):
                if first in names and second in names:
                    return names.index(first), names.index(second)
        if names.count(stem) == 2:
            return names.index(stem), names.index(stem, names.index(stem) + 1)
    return None


def _by_content(delimiter: str, number: int, cells: list[str]) -> _Layout | None:
    """Two positions alone, or two among the first four cells and a protein for each."""
    numbers = [at for at, cell in enumerate(cells[:4]) if cell.isdecimal()]
    if len(numbers) != 2:
        numbers = [at for at, cell in enumerate(cells[:4]) if _BARE_POSITION.fullmatch(cell)]
    names = [at for at in range(min(len(cells), 4)) if at not in numbers]
    if len(numbers) != 2 or len(names) == 1 or any(finite(cells[at]) is not None for at in names):
        return None
    headings = [f"column{n}" if n > 4 else "" for n in range(1, len(cells) + 1)]
    proteins = (names[0], names[1]) if names else None
    return _Layout(delimiter, number, headings, (numbers[0], numbers[1]), proteins)


def _lines(source: Source, layout: _Layout) -> Iterator[tuple[int, list[str]]]:
    """Each link's line number and cells. A line of words in one cell is a footnote."""
    lines = b"".join(text_blocks(source)).decode().split("\n")
    decoys = [at for at, name in enumerate(layout.headings) if plain_name(name) in _DECOY_COLUMNS]
    for number, line in enumerate(lines[layout.first_row :], layout.first_row + 1):
        cells = _cells(line, layout.delimiter)
        filled = [cell for cell in cells if cell]
        if not filled or line.startswith("#") or (len(filled) == 1 and " " in filled[0]):
            continue
        cells += [""] * (len(layout.headings) - len(cells))
        if not any(cells[at].lower() in ("true", "1", "yes") for at in decoys):
            yield number, cells


def _match(line: int) -> dict[str, str]:
    return {
        **{"run": "list", "spectrum_id": f"line {line}", "product": "crosslink", "score": "0"},
        **{"decoy1": "false", "decoy2": "false", "accepted": "true", "adjacent": "false"},
    }


def _of_our_table(line: int, headings: list[str], cells: list[str]) -> dict[str, str]:
    """Its cells are already those of a CSM table."""
    row = _match(line)
    for name, cell in zip(headings, cells, strict=False):
        if name:
            inert = as_inert(cell.replace('"', "%22").replace("\t", " "))
            row["listed_csms" if name == "csms" else encode(name)] = inert
    return row


def _row(source: Source, line: int, layout: _Layout, cells: list[str]) -> dict[str, str]:
    row = _match(line)
    for end in range(2):
        if end and cells[layout.positions[1]].lower() in _MISSING:
            row |= {"product": "monolink", "decoy2": "", "adjacent": ""}
            continue
        try:
            letter, proteins, positions = _end(layout, cells, end)
        except ValueError as error:
            raise source.error(f"{error}; correct or remove that line", line) from None
        values = letter, "1", encode_list(proteins), ";".join(map(str, positions))
        names = (f"{name}{end + 1}" for name in ("sequence", "site", "proteins", "positions"))
        row.update(zip(names, values, strict=True))
    for name, cell in zip(layout.headings, cells, strict=False):
        if plain_name(name) == "score" and finite(cell) is not None:
            row["score"] = repr(float(cell))
        elif name:
            row[encode(f"listed_{name}" if plain_name(name) in _TAKEN else name)] = encode(cell)
    return row


def _end(layout: _Layout, cells: list[str], end: int) -> tuple[str, list[str], list[int]]:
    """The residue's letter, and its places."""
    found = _positions(cells[layout.positions[end]])
    letter, positions = found[0][0], [position for _, position in found]
    if layout.peptide_starts:
        starts = _positions(cells[layout.peptide_starts[end]])
        letter, positions = "X", [start + positions[0] - 1 for _, start in starts]
    proteins = [UNNAMED]
    if layout.proteins:
        named = cells[layout.proteins[end]]
        # A self link often names its protein once.
        named = cells[layout.proteins[0]] if named in ("", "-") else named
        if not (proteins := [name.strip() for name in named.split(";") if name.strip()]):
            raise ValueError("a link has no protein")
    if len(proteins) == 1:
        proteins *= len(positions)
    elif len(positions) == 1:
        positions *= len(proteins)
    elif len(proteins) != len(positions):
        raise ValueError(f"an end has {len(proteins)} proteins but {len(positions)} positions")
    return letter, proteins, positions


def _positions(cell: str) -> list[tuple[str, int]]:
    found = []
    for item in cell.strip(";").split(";"):
        if not (parts := _POSITION.fullmatch(item.strip())):
            raise ValueError(f"{cell[:40]!r} is not a position, such as 87 or K87")
        letter = parts[1] or "X"
        found.append((_RESIDUES.get(letter.lower(), letter.upper()), int(parts[2])))
    return found
