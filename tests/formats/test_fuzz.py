"""Damaged files give usable values or one line of error. XLCHAIN_FUZZ_CASES sets the effort."""

import gzip
import os
import random
import re

import numpy as np
import pytest

from tests.formats.spectra import files
from xlchain.errors import XlchainError
from xlchain.formats.fasta import read_fasta

CASES = int(os.environ.get("XLCHAIN_FUZZ_CASES", "400"))
ODD = [
    *(b"nan", b"inf", b"-1", b"0", b"1e999", b"1e-320", b"9" * 5000, b"", b",", b".", b"\n", b" "),
    *(b"\0", b"\xff", b">", b"<", b"&e;", b"=", b"*", b"END IONS\n", "²".encode(), b"1e30"),
]
PACKED = files.array(files.MZ_ARRAY, files.MZ, numpress="linear")
SEEDS = {
    "mgf": files.MGF.replace("first", "a.1.1.2 1/K0=0.9 2.5min").replace("SCANS", "X") + files.MGF,
    "mzml": files.mzml(
        files.spectrum(
            "scan=1",
            1,
            terms=files.cv(files.PROFILE),
            peaks=(500 + np.arange(7) / 100, [0, 1, 5, 9, 4, 1, 0]),
        ),
        files.spectrum(
            "scan=2",
            arrays=PACKED
            + files.array(files.INTENSITY_ARRAY, files.INTENSITY, numpress="slof")
            + files.array(files.MOBILITY_ARRAY, [1] * 5, "<f4", deflate=True),
            precursors=files.precursor(window=files.cv(1000827, 488) + files.cv(1000828, 1)),
        ),
        files.spectrum(
            "scan=3",
            3,
            precursors=files.precursor(950.91) + files.precursor(),
            scan=files.cv(files.FILTER, "ITMS + cv=-40 ms3 487.92@cid25.00 950.91@hcd30.00"),
        ),
    ),
    "mzxml": files.mzxml(files.mzxml_scan(1, 1, files.mzxml_scan(2, 2, deflate=True))),
    "fasta": ">a one\nMKWVTFISLL\nLLFSSAYSR*\n;note\n>REV_a\nRSYASS\n>a\nGVFRRDTHK\n",
}


def damaged(rng, data):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        numbers = list(re.finditer(rb'(?<=[\n">= ])[\d.]+', data))
        match rng.randrange(5):
            case 0 | 1 if numbers:
                number = rng.choice(numbers)
                data = data[: number.start()] + rng.choice(ODD) + data[number.end() :]
            case 2:
                data = data[:start] + bytes([rng.choice(b"A/+9f")]) + data[start + 1 :]
            case 3:
                data = data[:start] + data[rng.randrange(len(data) + 1) :]
            case _:
                data = data[:start] + rng.choice(ODD) + data[start:]
    return gzip.compress(data)[: -rng.randrange(9) or None] if rng.random() < 0.05 else data


def check_spectra(folder, data):
    spectra = files.read(folder, data)
    assert len({each.id for each in spectra}) == len(spectra)
    for each in spectra:
        assert len(each.mz) == len(each.intensity) > 0
        assert (np.diff(each.mz) >= 0).all()
        values = [*each.mz, *each.intensity, each.mobility or 1, each.rt_seconds or 1]
        if each.ms_level > 1:
            ion = each.precursor
            values += [ion.mz, *ion.charges, *(bound or 1 for bound in ion.isolation or ())]
        assert all(0 < value < np.inf for value in values)


def check_fasta(folder, data):
    proteins = read_fasta([files.write(folder, data)])
    assert len({each.name for each in proteins}) == len(proteins) > 0
    for each in proteins:
        assert re.fullmatch(r"\S+ [A-Z*]*[A-Z]", f"{each.name} {each.sequence}")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", SEEDS)
def test_damaged_input(tmp_path, kind):
    rng, refused = random.Random(kind), 0
    check = check_fasta if kind == "fasta" else check_spectra
    for _ in range(CASES):
        try:
            check(tmp_path, damaged(rng, SEEDS[kind].encode()))
        except XlchainError as error:
            assert re.fullmatch(r".*input\.dat.{10,400}", str(error))
            refused += 1
    assert 0.1 < refused / CASES < 0.9
