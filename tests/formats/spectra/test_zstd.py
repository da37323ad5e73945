"""mzML's zstd arrays, packed here by the vocabulary's descriptions."""

import struct
import sys

import numpy as np
import pynumpress
import pytest

from tests.formats.spectra.files import (
    INTENSITY,
    INTENSITY_ARRAY,
    MZ,
    MZ_ARRAY,
    cv,
    mzml,
    raw_array,
    read,
    spectrum,
)
from xlchain.errors import XlchainError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd


def shuffled(values, code):
    packed = [struct.pack(f"<{code}", each) for each in values]
    return bytes(byte for plane in zip(*packed, strict=True) for byte in plane)


def dictionary(values):
    distinct = sorted(set(values))
    table, indexes = shuffled(distinct, "d"), shuffled(map(distinct.index, values), "B")
    return struct.pack("<QQ", 16 + len(table), len(distinct)) + table + indexes


PACKINGS = {
    1003780: lambda values: np.array(values).tobytes(),
    1003781: lambda values: shuffled(values, "d"),
    1003782: dictionary,
    1003783: lambda values: pynumpress.encode_linear(np.array(values), 1e4).tobytes(),
}


def run(term, damage=lambda data: data):
    arrays = (
        raw_array(cv(1000523) + cv(term) + cv(kind), damage(zstd.compress(PACKINGS[term](values))))
        for kind, values in ((MZ_ARRAY, MZ), (INTENSITY_ARRAY, INTENSITY))
    )
    return mzml(spectrum(arrays="".join(arrays)))


@pytest.mark.parametrize("term", PACKINGS)
def test_each_packing_gives_the_peaks(term, tmp_path):
    (found,) = read(tmp_path, run(term))
    assert found.mz.tolist() == pytest.approx(MZ, abs=1e-4)
    assert found.intensity.tolist() == pytest.approx(INTENSITY)


def test_a_cut_array_is_refused(tmp_path):
    with pytest.raises(XlchainError, match="zstd data is cut short"):
        read(tmp_path, run(1003780, lambda data: data[:-5]))
