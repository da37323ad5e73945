"""The base64 arrays of mzML and mzXML. Whatever is wrong with one raises `ArrayError`."""

import binascii
import importlib
import sys
import zlib
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from xlchain.formats.limits import MAX_ARRAY_BYTES, MAX_PEAKS
from xlchain.spectra.spectrum import Floats

Numpress = Literal["linear", "pic", "slof"]
Layout = Literal["shuffled", "dictionary"]
Compressor = Literal["zlib", "zstd"]
_DICTIONARY_HEADER_BYTES = 16


class ArrayError(Exception):
    """The message is the cause; the reader adds the place and the remedy."""


def unpack(text: str | None, compressor: Compressor | None) -> bytes:
    try:
        data = binascii.a2b_base64(text or "")
    except ValueError:
        raise ArrayError("an array is not valid base64") from None
    if compressor and data:
        inflater, damage = _zstd() if compressor == "zstd" else (zlib.decompressobj(), zlib.error)
        try:
            data = inflater.decompress(data, MAX_ARRAY_BYTES + 1)
        except damage:
            raise ArrayError(f"an array's {compressor} data is damaged") from None
        if not inflater.eof and len(data) <= MAX_ARRAY_BYTES:
            raise ArrayError(f"an array's {compressor} data is cut short")
    if len(data) > MAX_ARRAY_BYTES:
        raise ArrayError(f"an array has over {MAX_ARRAY_BYTES:,} bytes")
    return data


def _zstd() -> tuple[Any, type[Exception]]:
    package = "compression" if sys.version_info >= (3, 14) else "backports"
    zstd = importlib.import_module(f"{package}.zstd")
    return zstd.ZstdDecompressor(), zstd.ZstdError


def numbers(data: bytes, dtype: str, layout: Layout | None = None) -> Floats:
    try:
        if layout and data:
            values = (_unshuffled if layout == "shuffled" else _looked_up)(data, dtype)
        else:
            values = np.frombuffer(data, dtype)
    except ValueError:
        raise ArrayError("an array ends in the middle of a number") from None
    return values.astype(np.float64)


def _unshuffled(data: bytes, dtype: str) -> NDArray[Any]:
    """The first bytes of all numbers come first, then their second bytes, and so on."""
    planes = np.frombuffer(data, np.uint8).reshape(np.dtype(dtype).itemsize, -1)
    return np.frombuffer(planes.T.tobytes(), dtype)


def _looked_up(data: bytes, dtype: str) -> NDArray[Any]:
    """Where the indexes start and how many values there are; the distinct values; the indexes."""
    start, count = np.frombuffer(data, "<u8", 2).tolist()
    if not count:
        return np.empty(0)
    width = next(size for size in (1, 2, 4, 8) if count <= 1 << 8 * size)
    values = _unshuffled(data[_DICTIONARY_HEADER_BYTES:start], dtype)
    indexes = _unshuffled(data[start:], f"<u{width}")
    if len(values) != count or len(indexes) > MAX_PEAKS or indexes.max(initial=0) >= count:
        raise ArrayError("an array's dictionary is damaged")
    return values[indexes]


def numpress(data: bytes, method: Numpress) -> Floats:
    from xlchain.formats.spectra.numpress import decode  # needs LLVM, which is slow to load

    values = decode(data, method, MAX_PEAKS + 1) if data else np.empty(0)
    if values is None:
        raise ArrayError("an array's numpress data is damaged")
    return values
