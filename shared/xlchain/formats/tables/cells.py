"""The columns of a block of plain TSV, without an object for each cell."""

import numpy as np
from numpy.typing import NDArray

from xlchain.kernels import inlined, lean_kernel, unsigned

Bytes = NDArray[np.uint8]
Places = NDArray[np.int64]
_Column = tuple[Bytes, Places, Places]
"""The block, and where each cell starts and ends in it."""

_TAB, _NEWLINE = b"\t\n"
_EMPTY = -1
_HASH_FACTOR = 0x100000001B3
"""The 64-bit prime of the Fowler-Noll-Vo hash."""


class Cells:
    def __init__(self, block: bytes, width: int) -> None:
        """Every row must have `width` cells and end in a line feed."""
        self._block, self._text, self._width = block, np.frombuffer(block, np.uint8), width
        self._ends = np.flatnonzero((self._text == _TAB) | (self._text == _NEWLINE))
        self._starts = np.append(0, self._ends + 1)[:-1]
        self.line_ends = self._ends[width - 1 :: width]

    def cell(self, row: int, column: int) -> bytes:
        place = row * self._width + column
        return self._block[self._starts[place] : self._ends[place]]

    def lines(self, column: int) -> bytes:
        """A column's cells, each followed by a line feed."""
        return _lines(self._column(column))

    def distinct(self, column: int) -> tuple[list[bytes], Places]:
        """A column's different cells, in the order of their first rows, and which each row has."""
        text, starts, ends = cells = self._column(column)
        which, first_rows = np.empty_like(starts), np.empty_like(starts)
        slots = np.full(2 << len(starts).bit_length(), _EMPTY, np.int32)
        rows = first_rows[: _number_cells(cells, slots, first_rows, which)]
        return _lines((text, starts[rows], ends[rows])).split(b"\n")[:-1], which

    def _column(self, column: int) -> _Column:
        own = slice(column, None, self._width)
        return self._text, self._starts[own].copy(), self._ends[own].copy()


def _lines(cells: _Column) -> bytes:
    _, starts, ends = cells
    lines = np.empty((ends - starts + 1).sum(), np.uint8)
    _copy_lines(cells, lines)
    return lines.tobytes()


@lean_kernel
def _copy_lines(cells: _Column, lines: Bytes) -> None:
    text, starts, ends = cells
    place = 0
    for row in range(len(starts)):
        for at in range(starts[row], ends[row]):
            lines[unsigned(place)] = text[unsigned(at)]
            place += 1
        lines[place] = _NEWLINE
        place += 1


@lean_kernel
def _number_cells(
    cells: _Column, slots: NDArray[np.int32], first_rows: Places, which: Places
) -> int:
    """`slots` is an empty hash table, a power of two long. Gives the number of different cells."""
    text, starts, ends = cells
    count, mask = 0, len(slots) - 1
    for row in range(len(starts)):
        if row and _are_equal(cells, row, row - 1):
            which[row] = which[row - 1]
            continue
        hashed = 0
        for at in range(starts[row], ends[row]):
            hashed = (hashed ^ text[unsigned(at)]) * _HASH_FACTOR
        slot = hashed & mask
        while slots[slot] != _EMPTY and not _are_equal(cells, row, first_rows[slots[slot]]):
            slot = (slot + 1) & mask
        if slots[slot] == _EMPTY:
            slots[slot], first_rows[count] = count, row
            count += 1
        which[row] = slots[slot]
    return count


@inlined
def _are_equal(cells: _Column, one: int, other: int) -> bool:
    text, starts, ends = cells
    length, differences = ends[one] - starts[one], 0
    if length != ends[other] - starts[other]:
        return False
    for at in range(length):
        differences |= text[unsigned(starts[one] + at)] ^ text[unsigned(starts[other] + at)]
    return not differences
