"""Decoders for MS-Numpress (Teleman et al. 2014, doi:10.1074/mcp.O114.037879).

They are our own because pynumpress ends the whole process when its input is damaged.

`linear` and `pic` write each 32-bit integer in half-bytes. The first says how many leading
half-bytes are left out: 0 to 8 that are zero, or 9 to 15 for 1 to 7 that are 0xF. The others
follow, lowest first.
"""

import numpy as np
from numpy.typing import NDArray

from xlchain.kernels import lean_kernel
from xlchain.spectra.spectrum import Floats

_SCALE_BYTES = 8
_HALF_BYTES = 8
_LINEAR_START_BYTES = 8
"""`linear` gives two values in full; the rest are errors of extrapolating from the last two."""


def decode(data: bytes, method: str, limit: int) -> Floats | None:
    """The values, cut off near `limit` of them, or None if the data is damaged."""
    if method == "pic":
        integers = _integers(data, limit)
        return None if integers is None else integers.view(np.uint32).astype(np.float64)
    if len(data) < _SCALE_BYTES:
        return None
    scale, data = np.frombuffer(data, ">f8", 1)[0], data[_SCALE_BYTES:]
    if method == "slof":
        return None if len(data) % 2 else np.exp(np.frombuffer(data, "<u2")[:limit] / scale) - 1
    start, errors = data[:_LINEAR_START_BYTES], _integers(data[_LINEAR_START_BYTES:], limit)
    if errors is None or len(start) % 4:
        return None
    first_two = np.frombuffer(start, "<u4").astype(np.int64)
    slopes = np.cumsum(np.concatenate([np.diff(first_two), errors]))
    return np.cumsum(np.concatenate([first_two[:1], slopes])) / scale


def _integers(data: bytes, limit: int) -> NDArray[np.int32] | None:
    values = np.empty(min(2 * len(data), limit), np.uint32)
    count = _read_half_bytes(np.frombuffer(data, np.uint8), values)
    return None if count < 0 else values[:count].view(np.int32)


@lean_kernel
def _read_half_bytes(data: NDArray[np.uint8], values: NDArray[np.uint32]) -> int:
    """Fill `values` and return their count, or -1 if the data ends within one."""
    end = 2 * len(data)
    place = count = 0
    while place < end and count < len(values):
        head = np.int64(data[place >> 1]) >> (0 if place & 1 else 4) & 0xF
        place += 1
        if place == end and head == 0:  # padding to a whole byte
            break
        written = _HALF_BYTES - head if head <= _HALF_BYTES else 2 * _HALF_BYTES - head
        if place + written > end:
            return -1
        value = np.int64(0 if head <= _HALF_BYTES else -1) << (4 * written)
        for digit in range(written):
            value |= (np.int64(data[place >> 1]) >> (0 if place & 1 else 4) & 0xF) << (4 * digit)
            place += 1
        values[count] = value & 0xFFFFFFFF
        count += 1
    return count
