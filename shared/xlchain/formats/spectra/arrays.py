"""The base64 arrays of mzML and mzXML. Whatever is wrong with one raises `ArrayError`."""

import binascii
import zlib
from typing import Literal

import numpy as np

from xlchain.formats.limits import MAX_ARRAY_BYTES, MAX_PEAKS
from xlchain.spectra.spectrum import Floats

Numpress = Literal["linear", "pic", "slof"]


class ArrayError(Exception):
    """The message is the cause; the reader adds the place and the remedy."""


def unpack(text: str | None, is_zlib: bool) -> bytes:
    try:
        data = binascii.a2b_base64(text or "")
    except ValueError:
        raise ArrayError("an array is not valid base64") from None
    if is_zlib and data:
        inflater = zlib.decompressobj()
        try:
            data = inflater.decompress(data, MAX_ARRAY_BYTES + 1)
        except zlib.error:
            raise ArrayError("an array's zlib data is damaged") from None
        if not inflater.eof and len(data) <= MAX_ARRAY_BYTES:
            raise ArrayError("an array's zlib data is cut short")
    if len(data) > MAX_ARRAY_BYTES:
        raise ArrayError(f"an array has over {MAX_ARRAY_BYTES:,} bytes")
    return data


def numbers(data: bytes, dtype: str) -> Floats:
    try:
        values = np.frombuffer(data, dtype)
    except ValueError:
        raise ArrayError("an array ends in the middle of a number") from None
    return values.astype(np.float64)


def numpress(data: bytes, method: Numpress) -> Floats:
    from xlchain.formats.spectra.numpress import decode  # needs LLVM, which is slow to load

    values = decode(data, method, MAX_PEAKS + 1) if data else np.empty(0)
    if values is None:
        raise ArrayError("an array's numpress data is damaged")
    return values
