import pytest

from tests.formats.spectra.files import INTENSITY, MZ, facts, mzxml, mzxml_scan, read, read_run
from xlchain.errors import XlchainError
from xlchain.spectra.spectrum import Precursor


@pytest.mark.parametrize("deflate", [False, True])
@pytest.mark.parametrize("dtype", [">f4", ">f8"])
def test_scans_are_read(tmp_path, dtype, deflate):
    instrument = '<msInstrument><msModel value="Q Exactive"/></msInstrument>'
    text = mzxml(instrument, mzxml_scan(4, 1), mzxml_scan(9, 2, dtype=dtype, deflate=deflate))
    run, (found,) = read_run(tmp_path, text, {2})
    assert (run.format, run.counts) == ("mzXML", {1: 1, 2: 1})
    assert (found.id, found.scan, found.rt_seconds) == ("scan=9", 9, 882.5)
    assert (found.activation, found.analyser) == ("HCD", "orbitrap")
    assert found.precursor == Precursor(487.5, (3,), (486.5, 488.5), "scan=4")
    assert (found.mz, found.intensity.tolist()) == (pytest.approx(MZ), INTENSITY)


def test_nested_scans_read_like_a_flat_list(tmp_path):
    children = "".join(mzxml_scan(number, 2) for number in range(2, 500))
    nested = read(tmp_path, mzxml(mzxml_scan(1, 1, inner=children)))
    flat = read(tmp_path, mzxml(mzxml_scan(1, 1), children))
    assert len(nested) == 499
    assert list(map(facts, nested)) == list(map(facts, flat))


@pytest.mark.parametrize(
    ("text", "seconds"), [("PT14M42.5S", 882.5), ("PT1H", 3600), ("PT-4S", None), ("", None)]
)
def test_times(tmp_path, text, seconds):
    assert read(tmp_path, mzxml(mzxml_scan(1, 1, time=text)))[0].rt_seconds == seconds


@pytest.mark.parametrize("known", ["none", "32", "network", "m/z-int"])
def test_an_unknown_encoding_is_refused(tmp_path, known):
    with pytest.raises(XlchainError, match=r"line 2: the .* 'other' is not supported"):
        read(tmp_path, mzxml(mzxml_scan(1, 1)).replace(f'"{known}"', '"other"'))
