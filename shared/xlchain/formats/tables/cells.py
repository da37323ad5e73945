"""The columns of a block of plain TSV, without an object for each cell."""

import numpy as np
from numpy.typing import NDArray

from xlchain.kernels import inlined, lean_kernel, unsigned

Bytes = NDArray[np.uint8]
Places = NDArray[np.int64]
_Column = tuple[Bytes, Places, Places]
"""The block, and where each cell starts and ends in it."""

_TAB, _NEWLINE, _MINUS, _POINT, _ZERO, _NINE = b"\t\n-.09"
_MOST_DIGITS = 15
_EMPTY = -1
HASH_FACTOR = 0x100000001B3
"""The 64-bit prime of the Fowler-Noll-Vo hash."""


class Cells:
    def __init__(self, block: bytes, width: int) -> None:
        """Every row must have `width` cells and end in a line feed."""
        self._block, self._text = block, np.frombuffer(block, np.uint8)
        self._bounds = np.empty((width + 1, block.count(b"\n")), np.int64)
        """By column and row: the tab or line feed before each cell, and that after the last."""
        _find_bounds(self._text, self._bounds, np.empty(width + 1, np.int64))
        self.line_ends = self._bounds[-1]

    def __len__(self) -> int:
        return len(self.line_ends)

    def cell(self, row: int, column: int) -> bytes:
        return self._block[self._bounds[column, row] + 1 : self._bounds[column + 1, row]]

    def texts(self, column: int, rows: Places | slice = slice(None)) -> list[str]:
        text, starts, ends = self._column(column)
        return _lines((text, starts[rows], ends[rows])).decode().split("\n")[:-1]

    def lengths(self, column: int) -> Places:
        return self._bounds[column + 1] - self._bounds[column] - 1

    def sums(self, column: int, weights: Places, factor: int = 1) -> Places:
        """Of each cell, the weights of its bytes. With a large odd `factor` this is a hash."""
        sums = np.empty(len(self), np.int64)
        _sum_cells(self._column(column), weights, factor, sums)
        return sums

    def numbers(self, column: int) -> tuple[NDArray[np.float64], Places]:
        """Those like -12.5, and NaN for an empty cell. Also the rows that hold anything else."""
        values, others = np.empty(len(self)), np.empty(len(self), np.int64)
        return values, others[: _read_numbers(self._column(column), values, others)]

    def lines(self, column: int) -> bytes:
        """A column's cells, each followed by a line feed."""
        return _lines(self._column(column))

    def distinct(self, column: int) -> tuple[list[bytes], Places]:
        """A column's different cells, in the order of their first rows, and which each row has."""
        lines, which = self.distinct_lines(column)
        return lines.split(b"\n")[:-1], which

    def distinct_lines(self, column: int) -> tuple[bytes, Places]:
        """The same, with each cell followed by a line feed."""
        text, starts, ends = cells = self._column(column)
        which, first_rows = np.empty_like(starts), np.empty_like(starts)
        slots = np.full(2 << len(starts).bit_length(), _EMPTY, np.int32)
        rows = first_rows[: _number_cells(cells, slots, first_rows, which)]
        return _lines((text, starts[rows], ends[rows])), which

    def _column(self, column: int) -> _Column:
        return self._text, self._bounds[column] + 1, self._bounds[column + 1]


@lean_kernel
def _find_bounds(text: Bytes, bounds: Places, of_row: Places) -> None:
    """`of_row` is scratch, so that the loop over the bytes needs no branch."""
    at = 0
    for row in range(bounds.shape[1]):
        of_row[0], found = at - 1, 1
        while found < len(of_row) and at < len(text):
            byte, of_row[unsigned(found)] = text[unsigned(at)], at
            found, at = found + ((byte == _TAB) | (byte == _NEWLINE)), at + 1
        for column in range(len(of_row)):
            bounds[column, row] = of_row[min(column, found - 1)]


@lean_kernel
def _sum_cells(cells: _Column, weights: Places, factor: int, sums: Places) -> None:
    text, starts, ends = cells
    for row in range(len(starts)):
        total = np.int64(0)
        for at in range(starts[row], ends[row]):
            total = total * factor + weights[text[unsigned(at)]]
        sums[row] = total


@lean_kernel
def _read_numbers(cells: _Column, values: NDArray[np.float64], others: Places) -> int:
    """So few digits and their power of ten are both exact, so the quotient equals `float`'s."""
    (text, starts, ends), count = cells, 0
    for row in range(len(starts)):
        is_negative = starts[row] < ends[row] and text[starts[row]] == _MINUS
        first, digits, scale, points = starts[row] + is_negative, 0.0, 1.0, 0
        is_plain = 0 < ends[row] - first <= _MOST_DIGITS and text[first] != _POINT
        for at in range(first, ends[row] if is_plain else first):
            byte = text[unsigned(at)]
            if byte == _POINT:
                points += 1
            else:
                is_plain &= _ZERO <= byte <= _NINE
                digits, scale = digits * 10 + byte - _ZERO, scale * (10 if points else 1)
        is_plain &= points <= 1
        values[row] = (-digits if is_negative else digits) / scale if is_plain else np.nan
        others[count] = row
        count += not is_plain and starts[row] < ends[row]
    return count


def weights_of(byte: bytes) -> Places:
    """For `Cells.sums` to count one byte."""
    return (np.arange(256) == ord(byte)).astype(np.int64)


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
            hashed = (hashed ^ text[unsigned(at)]) * HASH_FACTOR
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
