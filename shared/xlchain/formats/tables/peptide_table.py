"""Reading the peptide table into flat arrays.

A proteome has millions of rows, so no object is made for a row. Each modified residue becomes one
byte, and the rows' text waits in a temporary file until a match needs it.
"""

import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.linkers import Linker
from xlchain.chemistry.masses import RESIDUES, WATER, leucine_form
from xlchain.chemistry.modifications import find_modification
from xlchain.formats.streams import Source
from xlchain.formats.tables.cells import Cells, Places
from xlchain.formats.tables.peptide_columns import CODES, KIND, MAX_PEPTIDE_LENGTH, site_columns
from xlchain.formats.tables.tsv import Metadata, TableReader, decode_list
from xlchain.system import read_at

REQUIRED = ("peptide", "proteins", "starts", "decoy", "sites_a", "sites_b")
_FIRST_FREE_CODE = 128
_MASS_AGREEMENT = 0.01
_TAG = rb"\[(?:[^\[\]\n]|\[[^\[\]\n]*\])*\]"
_PARTS = (rb"(?P<residue>[A-Z\x80-\xff])", rb"(?P<tags>(?:%s)+)" % _TAG)
# A terminal tag's spelling includes the line end, so that it is never replaced within a peptide.
_TAGGED = (
    re.compile(rb"\n%s-?%s" % _PARTS[::-1]),
    re.compile(rb"%s%s" % _PARTS),
    re.compile(rb"%s-%s\n" % _PARTS),
)
_NO_POSITIONS = "is not a list of positions such as 1;7"
_REMEMBERED_CELLS = 1 << 14
_TRUTH = {b"true": True, b"1": True, b"false": False, b"0": False, b"": False}


@dataclass(frozen=True)
class RowText:
    """The rows as they were read, in a temporary file."""

    columns: list[str]
    file: IO[bytes]
    starts: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.starts) - 1

    def cells(self, row: int) -> dict[str, str]:
        start, end = self.starts[row : row + 2].tolist()
        line = read_at(self.file.fileno(), end - start - 1, start).decode()
        return dict(zip(self.columns, line.split("\t"), strict=True))


@dataclass(frozen=True)
class PeptideTable:
    """`residues` and `sites` run through all peptides in turn; other arrays have an item a row."""

    metadata: Metadata
    linkers: tuple[Linker, ...]
    code_mass: NDArray[np.float64]
    """What each byte of `residues` weighs; 0 for an unused one."""
    code_letter: NDArray[np.uint8]
    """The bare residue of each byte, with L for I and J."""
    residues: NDArray[np.uint8]
    sites: NDArray[np.uint8]
    """Bit 2n is set where end a of linker n attaches, and the next bit for its end b."""
    length: NDArray[np.uint8]
    mass: NDArray[np.float64]
    owner: NDArray[np.int32]
    """The row's item in `owners`."""
    missed_cleavages: NDArray[np.uint8]
    modifications: NDArray[np.uint8]
    owners: list[list[str]]
    """Every distinct list of proteins."""
    text: RowText


def read_peptide_table(source: Source, linkers: Sequence[Linker], text: IO[bytes]) -> PeptideTable:
    """`linkers` serve where the table names none. `text`, an empty file, must outlive the table."""
    reader = TableReader(source, KIND)
    reader.require(REQUIRED, "a peptide table from DigestXL")
    named = reader.metadata.linkers()
    if named and linkers and [each.name for each in named] != [each.name for each in linkers]:
        raise source.error(f"was digested for {named[0].name}; drop --linker, or digest again")
    linkers = named or tuple(linkers)
    if not linkers:
        raise source.error("does not name its linker; give it with --linker")
    reader.require(site_columns(len(linkers)), "a peptide table for these linkers")
    parser = _Parser(reader, len(linkers))
    parts: dict[str, list[Any]] = defaultdict(list)
    for block in itertools.chain([b""], reader.blocks()):
        for name, array in parser.parse(block).items():
            parts[name].append(array)
        text.write(block)
    text.flush()
    arrays = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
    rows = RowText(
        reader.columns, text, np.concatenate([[0], np.cumsum(arrays.pop("text_length"))])
    )
    owners = [decode_list(cell.decode()) for cell in parser.owners]
    metadata = reader.metadata.without("linker").plus("linker", *(e.definition for e in linkers))
    arrays |= {"code_mass": parser.code_mass, "code_letter": parser.code_letter}
    return PeptideTable(metadata, linkers, owners=owners, text=rows, **arrays)


class _Parser:
    def __init__(self, reader: TableReader, linker_count: int) -> None:
        self._reader = reader
        self._site_columns = site_columns(linker_count)
        self._line = reader.first_row_line
        self._cells = Cells(b"", len(reader.columns))
        self._spellings: dict[bytes, bytes] = {}
        self.owners: dict[bytes, int] = defaultdict(itertools.count().__next__)
        self.code_mass = np.zeros(CODES)
        self.code_letter = np.zeros(CODES, np.uint8)
        for letter, mass in RESIDUES.items():
            self.code_mass[ord(letter)] = mass
            self.code_letter[ord(letter)] = ord(leucine_form(letter))

    def parse(self, block: bytes) -> dict[str, Any]:
        self._cells = Cells(block, len(self._reader.columns))
        residues, length = self._residues()
        start = np.cumsum(length) - length
        mass = np.add.reduceat(self.code_mass.take(residues), start) + WATER
        self._check_masses(mass)
        arrays = {
            "residues": residues,
            "owner": self._owners(),
            "sites": self._sites(start, length),
            "length": length.astype(np.uint8),
            "mass": mass,
            "missed_cleavages": self._counts("missed_cleavages", len(length)),
            "modifications": self._counts("modifications", len(length)),
            "text_length": np.diff(self._cells.line_ends, prepend=-1),
        }
        self._line += len(length)
        return arrays

    def _lines(self, name: str) -> bytes:
        return self._cells.lines(self._reader.columns.index(name))

    def _refuse(self, row: Any, name: str, cause: str) -> Exception:
        cell = self._cells.cell(row, self._reader.columns.index(name)).decode()[:60]
        return self._reader.source.error(f"{name} {cell!r} {cause}", self._line + int(row))

    def _distinct(
        self, name: str, parse: Callable[[bytes], Any], cause: str = ""
    ) -> tuple[list[Any], Places]:
        """Parses each distinct cell of a column once. Gives the values, and which each row has."""
        cells, which = self._cells.distinct(self._reader.columns.index(name))
        values = []
        for number, cell in enumerate(cells):
            try:
                values.append(parse(cell))
            except (ValueError, KeyError, OverflowError):
                raise self._refuse(np.argmax(which == number), name, cause) from None
        return values, which

    def _parsed(self, name: str, parse: Callable[[bytes], Any], cause: str) -> NDArray[Any]:
        values, which = self._distinct(name, parse, cause)
        return np.array(values)[which]

    def _counts(self, name: str, rows: int) -> NDArray[np.uint8]:
        if name not in self._reader.columns:
            return np.zeros(rows, np.uint8)
        counts = self._parsed(name, lambda c: np.uint8(whole_number(c or b"0")), "is no count")
        return counts.astype(np.uint8)

    def _residues(self) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
        text = b"\n" + self._lines("peptide").replace(b" ", b"")
        if not text.isascii():
            row = next(i for i, cell in enumerate(text[1:].split(b"\n")) if not cell.isascii())
            raise self._refuse(row, "peptide", "is not ProForma")
        for spelling, code in self._spellings.items():
            text = text.replace(spelling, code)
        while (bracket := text.find(b"[")) >= 0:
            text = self._replace_new_tag(text, bracket)
        codes = np.frombuffer(text, np.uint8)[1:]
        is_end = codes == ord("\n")
        ends = np.flatnonzero(is_end)
        known = np.flatnonzero(self.code_mass > 0).astype(np.uint8).tobytes()
        if unknown := text.translate(None, known + b"\n"):
            row = text.count(b"\n", 1, text.index(unknown[0]))
            raise self._refuse(row, "peptide", "has an unknown residue")
        length = np.diff(ends, prepend=-1) - 1
        for row in np.flatnonzero((length < 2) | (length > MAX_PEPTIDE_LENGTH))[:1]:
            raise self._refuse(row, "peptide", f"must have 2 to {MAX_PEPTIDE_LENGTH} residues")
        return codes[~is_end], length

    def _replace_new_tag(self, text: bytes, bracket: int) -> bytes:
        """Gives the residue that carries this tag a code of its own, wherever it stands."""
        row = text.count(b"\n", 0, bracket) - 1
        line = text[text.rfind(b"\n", 0, bracket) : text.index(b"\n", bracket) + 1]
        found = next(filter(None, (pattern.search(line) for pattern in _TAGGED)), None)
        if not found:
            raise self._refuse(row, "peptide", "is not ProForma, such as PEM[Oxidation]K")
        code = _FIRST_FREE_CODE + len(self._spellings)
        if code == CODES:
            raise self._refuse(
                row, "peptide", f"is past {_FIRST_FREE_CODE} kinds of modified residue"
            )
        try:
            tags = (tag[1:-1].decode("latin-1") for tag in re.findall(_TAG, found["tags"]))
            added = sum(find_modification(tag.partition("|")[0]).mass for tag in tags)
        except ValueError as error:
            raise self._refuse(row, "peptide", f"cannot be weighed: {error}") from None
        residue, spelling = found["residue"][0], found[0]
        self.code_mass[code] = self.code_mass[residue] and self.code_mass[residue] + added
        self.code_letter[code] = self.code_letter[residue]
        self._spellings[spelling] = spelling.replace(spelling.strip(b"\n"), bytes([code]))
        return text.replace(spelling, self._spellings[spelling])

    def _sites(self, start: NDArray[np.int64], length: NDArray[np.int64]) -> NDArray[np.uint8]:
        flags = np.zeros(length.sum(), np.uint8)
        for bit, name in enumerate(self._site_columns):
            if not bit or self._lines(name) != self._lines(self._site_columns[bit - 1]):
                rows, sites = _unpacked(*self._distinct(name, _site_bytes, _NO_POSITIONS))
                for row in rows[(sites < 1) | (sites > length[rows])][:1]:
                    raise self._refuse(row, name, "lies outside its peptide")
            flags[start[rows] + sites - 1] |= 1 << bit
        return flags

    def _check_masses(self, mass: NDArray[np.float64]) -> None:
        if "mass" not in self._reader.columns:
            return
        try:
            stated = np.fromiter(map(float, self._lines("mass").split(b"\n")[:-1]), float)
        except ValueError:
            stated = self._parsed("mass", _number, "is not a number")
        for row in np.flatnonzero(np.abs(stated - mass) > _MASS_AGREEMENT)[:1]:
            cause = (
                f"differs from the peptide's {mass[row]:.4f}; write its modifications in ProForma"
            )
            raise self._refuse(row, "mass", cause)

    def _owners(self) -> NDArray[np.int32]:
        self._distinct("decoy", truth, "is neither true nor false")
        given = self._parsed("starts", _start_count, _NO_POSITIONS)
        proteins, which = self._distinct("proteins", bytes)
        wanted = np.array([cell.count(b";") + bool(cell) for cell in proteins])[which]
        for row in np.flatnonzero(wanted != given)[:1]:
            raise self._refuse(row, "starts", "must have one position for each of the proteins")
        return np.array([self.owners[cell] for cell in proteins], np.int32)[which]


def _unpacked(lists: list[bytes], which: Places) -> tuple[Places, NDArray[np.uint8]]:
    """The items of each row's list, row after row, and before them the row of each."""
    sizes = np.fromiter(map(len, lists), np.int64)
    rows = np.repeat(np.arange(len(which)), sizes[which])
    shift = np.cumsum(sizes)[which] - np.cumsum(sizes[which])
    return rows, np.frombuffer(b"".join(lists), np.uint8)[np.arange(len(rows)) + shift[rows]]


def _number(cell: bytes) -> float:
    return float(cell.replace(b",", b".") or b"nan")


def whole_number(cell: bytes) -> int:
    """Also as pandas writes one in a column with gaps: 3.0."""
    return int(cell.strip().removesuffix(b".0").removesuffix(b",0"))


def truth(cell: bytes) -> bool:
    return _TRUTH[cell.strip().lower()]


@functools.lru_cache(_REMEMBERED_CELLS)
def _site_bytes(cell: bytes) -> bytes:
    return bytes(map(whole_number, cell.split(b";"))) if cell.strip() else b""


@functools.lru_cache(_REMEMBERED_CELLS)
def _start_count(cell: bytes) -> int:
    starts = list(map(whole_number, cell.split(b";")))
    if min(starts) < 1:
        raise ValueError(cell)
    return len(starts)
