import gzip

import pytest

from tests.formats.spectra.files import read, read_run
from xlchain.errors import XlchainError

MS2 = """H\tExtractor\tRawConverter
S\t000007\t000007\t500.25
I\tRetTime\t1.5
I\tActivationType\tHCD
I\tInstrumentType\tITMS
Z\t2\t999.49
Z\t3\t1498.73
200.5 10 1 60000
100.25 20 0 60000
S\t9\t9\t600.5
300.5 30
"""


@pytest.mark.parametrize("saved", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))])
def test_spectra_with_all_their_fields_or_none(tmp_path, saved):
    run, (full, bare) = read_run(tmp_path, saved(MS2.replace("\n", "\r\n")))
    assert (run.format, full.id, full.scan, full.rt_seconds) == ("ms2", "scan=7", 7, 90)
    assert (full.precursor.mz, full.precursor.charges) == (500.25, (2, 3))
    assert (full.activation, full.analyser) == ("HCD", "ion-trap")
    assert (full.mz.tolist(), full.intensity.tolist()) == ([100.25, 200.5], [20, 10])
    assert (bare.scan, bare.precursor.charges, bare.mz.tolist()) == (9, (), [300.5])


@pytest.mark.parametrize("line", ["300.5 thirty", "300.5", "Z"])
def test_a_damaged_spectrum_is_named_by_its_line(tmp_path, line):
    with pytest.raises(XlchainError, match="line 10: "):
        read(tmp_path, MS2.replace("300.5 30", line))
