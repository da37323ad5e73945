import gzip
import zlib

import numpy as np
import pynumpress
import pytest

from tests.formats.spectra.files import (
    CID,
    ETD,
    FILTER,
    HCD,
    INTENSITY,
    INTENSITY_ARRAY,
    MOBILITY_ARRAY,
    MZ,
    MZ_ARRAY,
    PROFILE,
    array,
    cv,
    facts,
    mzml,
    precursor,
    raw_array,
    read,
    read_run,
    spectrum,
)
from xlchain.errors import XlchainError
from xlchain.formats.limits import MAX_ARRAY_BYTES
from xlchain.formats.spectra import numpress
from xlchain.spectra.spectrum import Precursor

CLEAN = mzml(spectrum())
HEIGHTS = array(INTENSITY_ARRAY, INTENSITY)
DOUBLES = cv(1000523) + cv(MZ_ARRAY)


def read_one(folder, head="", **details):
    (found,) = read(folder, mzml(spectrum(**details), head=head))
    return found


def test_a_clean_file(tmp_path):
    window = cv(1000827, 488.25) + cv(1000828, 0.5) + cv(1000829, 1.0)
    found = read_one(tmp_path, precursors=precursor(parent="scan=1", window=window))
    assert (found.id, found.scan, found.rt_seconds, found.activation) == ("scan=7", 7, 882.5, "CID")
    assert found.precursor == Precursor(487.923, (3,), (487.75, 489.25), "scan=1")
    assert (found.mz.tolist(), found.intensity.tolist()) == (MZ, INTENSITY)


@pytest.mark.parametrize("deflate", [False, True])
@pytest.mark.parametrize(
    ("of_mz", "of_intensity"),
    [
        ({"dtype": "<f8"}, {"dtype": "<f4"}),
        ({"dtype": "<f4"}, {"dtype": "<i4"}),
        ({"numpress": "linear"}, {"dtype": "<i8"}),
        ({"numpress": "linear"}, {"numpress": "pic"}),
        ({"numpress": "linear"}, {"numpress": "slof"}),
    ],
)
def test_every_encoding(tmp_path, of_mz, of_intensity, deflate):
    arrays = array(INTENSITY_ARRAY, INTENSITY, deflate=deflate, **of_intensity)
    found = read_one(tmp_path, arrays=arrays + array(MZ_ARRAY, MZ, deflate=deflate, **of_mz))
    assert found.mz == pytest.approx(MZ, rel=1e-7)
    assert found.intensity == pytest.approx(INTENSITY, rel=2e-4)


def test_numpress_and_zlib_as_two_terms(tmp_path):
    packed = array(MZ_ARRAY, MZ, deflate=True, numpress="linear")
    packed = packed.replace(cv(1002746), cv(1000574) + cv(1002312))
    assert read_one(tmp_path, arrays=packed + HEIGHTS).mz == pytest.approx(MZ)


@pytest.mark.parametrize("size", [2, 3, 4, 501])
def test_numpress_agrees_with_the_reference_library(size):
    values = np.sort(10 ** np.random.default_rng(size).uniform(0, 3.3, size))
    for method, data in {
        "linear": pynumpress.encode_linear(values, 1e5),
        "pic": pynumpress.encode_pic(values**2.8),
        "slof": pynumpress.encode_slof(values, 5000.0),
    }.items():
        expected = getattr(pynumpress, f"decode_{method}")(data)
        assert numpress.decode(data.tobytes(), method, 1000) == pytest.approx(expected, rel=1e-12)


def grouped():
    shared = {"level": cv(1000511, 2), "plain": cv(1000523) + cv(1000576), "how": cv(CID)}
    body, head = spectrum(), ""
    for name, terms in shared.items():
        body = body.replace(terms, f'<referenceableParamGroupRef ref="{name}"/>')
        head += f'<referenceableParamGroup id="{name}">{terms}</referenceableParamGroup>'
    return mzml(body, head=head)


SAME_AS_CLEAN = {
    "parameter groups": grouped(),
    "minutes": mzml(spectrum(time=(882.5 / 60, "UO:0000031"))),
    "stale index": CLEAN.replace("<mzML", "<indexedmzML><mzML")
    + '<indexList><offset idRef="scan=7">3</offset></indexList></indexedmzML>',
    "chromatogram": mzml(spectrum(), tail=f"<chromatogram>{precursor()}{HEIGHTS}</chromatogram>"),
    "other arrays": CLEAN.replace(HEIGHTS, raw_array(cv(1000786), b"odd") + HEIGHTS),
    "wrapped base64": CLEAN.replace("<binary>", "<binary>\n  "),
    "comments": CLEAN.replace("<cvParam", "<!-- c --><?p i?><cvParam"),
    "no namespace": CLEAN.replace(' xmlns="http://psi.hupo.org/ms/mzml"', ""),
    "gzip": gzip.compress(CLEAN.encode()),
    "BOM and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "saved as UTF-16": CLEAN.encode("utf-16"),
    "blank first line": "\n" + CLEAN,
    "decimal commas": CLEAN.replace("487.923", "487,923").replace("882.5", "882,5"),
    "Latin-1": CLEAN.replace("utf-8", "ISO-8859-1").replace("term", "µ").encode("latin-1"),
    "Latin-1 undeclared": CLEAN.replace("term", "µ").encode("latin-1"),
}


@pytest.mark.parametrize("name", SAME_AS_CLEAN)
def test_a_variant_reads_like_the_clean_file(tmp_path, name):
    run, (found,) = read_run(tmp_path, SAME_AS_CLEAN[name])
    clean_run, (clean,) = read_run(tmp_path, CLEAN)
    assert (facts(found), run.fingerprint) == (facts(clean), clean_run.fingerprint)


def test_ultraviolet_spectra_are_passed_over(tmp_path):
    light = spectrum("uv", 0, terms=cv(1000804) + cv(PROFILE), arrays=array(1000617, MZ) + HEIGHTS)
    run, found = read_run(tmp_path, mzml(light, spectrum()))
    assert [each.index for each in found] == [1]
    assert (run.counts, run.skipped) == ({2: 1}, {"not a mass spectrum": 1})


@pytest.mark.parametrize(
    ("native_id", "terms", "scan"),
    [
        ("controllerType=0 controllerNumber=1 scan=15601", "", 15601),
        ("scanId=15601", "", 15601),
        ("merged=4430 frame=478 scanStart=765 scanEnd=787", "", None),
        ("frame=478 scan=765", "", None),
        ("spectrum=12", "", None),
        ("index=5", "", None),
        ("index=5", cv(1000797, 15601), 15601),
        ("index=5", cv(1000796, "run.15601.15601.3"), 15601),
    ],
)
def test_native_ids(tmp_path, native_id, terms, scan):
    found = read_one(tmp_path, name=native_id, terms=terms)
    assert (found.id, found.scan) == (native_id, scan)


@pytest.mark.parametrize(
    ("methods", "scan_filter", "activation"),
    [
        ((), "", ""),
        ((HCD,), "", "HCD"),
        ((CID, HCD), "", "HCD"),
        ((ETD,), "", "ETD"),
        ((ETD, 1002678), "", "EThcD"),
        ((CID, ETD), "", "EThcD"),
        ((1002631,), "", "EThcD"),
        ((CID,), "FTMS + c NSI d Full ms2 487.92@hcd30.00 [100-900]", "HCD"),
        ((ETD,), "FTMS + c NSI d Full ms2 487.92@etd25.00@hcd20.00 [100-900]", "EThcD"),
        ((ETD,), "ITMS + c NSI d sa Full ms2 487.92@etd25.00 [100-900]", "EThcD"),
        ((ETD,), "FTMS + c NSI d sa Full ms2 487.92@etd25.00 487.92@hcd20.00 [100-900]", "EThcD"),
    ],
)
def test_activation(tmp_path, methods, scan_filter, activation):
    details = {"precursors": precursor(methods=methods), "scan": cv(FILTER, scan_filter)}
    assert read_one(tmp_path, **details).activation == activation


@pytest.mark.parametrize(
    ("configuration", "scan", "analyser"),
    [
        (None, "", "orbitrap"),
        ("trap", "", "ion-trap"),
        ("qtof", "", "tof"),
        ("both", "", ""),
        (None, cv(FILTER, "ITMS + c NSI"), "ion-trap"),
        ("both", '<userParam name="filter string" value="FTMS + p"/>', "orbitrap"),
    ],
)
def test_analyser(tmp_path, configuration, scan, analyser):
    parts = {
        "IC1": [1000081, 1000484],
        "trap": [1000083],
        "qtof": [1000081, 1000084],
        "both": [1000083, 1000484],
    }
    head = "".join(
        f'<instrumentConfiguration id="{name}"><componentList>'
        + "".join(f"<analyzer>{cv(term)}</analyzer>" for term in terms)
        + "</componentList></instrumentConfiguration>"
        for name, terms in parts.items()
    )
    assert read_one(tmp_path, head, configuration=configuration, scan=scan).analyser == analyser


@pytest.mark.parametrize(
    ("ion", "expected"),
    [
        (precursor(charge=None, ion=cv(1000633, 3) + cv(1000633, 2)), Precursor(487.923, (2, 3))),
        (precursor(charge=0), Precursor(487.923)),
        (precursor(charge=-2), Precursor(487.923)),
        (precursor(charge="NaN"), Precursor(487.923)),
        (precursor(mz="NaN", window=cv(1000827, 488.0)), Precursor(488.0, (3,))),
        (precursor(window=cv(1000828, "inf") + cv(1000829, -1)), Precursor(487.923, (3,))),
    ],
)
def test_precursors_that_say_less(tmp_path, ion, expected):
    assert read_one(tmp_path, precursors=ion).precursor == expected


def test_faims_voltages_are_read_and_give_the_parent(tmp_path):
    surveys = [spectrum(f"scan={-volts}", 1, terms=cv(1001581, volts)) for volts in (-40, -55, -70)]
    found = read(tmp_path, mzml(*surveys, spectrum(scan=cv(FILTER, "FTMS + c NSI cv=-55.00 d"))))
    assert [each.faims_voltage for each in found] == [-40, -55, -70, -55]
    assert found[-1].precursor.parent_id == "scan=55"


@pytest.mark.parametrize("term", [MOBILITY_ARRAY, 1002816])
def test_a_mobility_frame_is_sorted_and_a_pasef_spectrum_summed(tmp_path, term):
    peaks = [700.0, 500.0, 500.004, 600.0, 500.0], [1, 2, 4, 8, 2]
    arrays = array(MZ_ARRAY, peaks[0]) + array(INTENSITY_ARRAY, peaks[1])
    arrays += array(term, [1.2, 1.0, 1.0, 1.0, 0.8], more='unitAccession="MS:1002814"')
    frames = [spectrum(str(n), n, peaks=peaks, arrays=arrays, terms=cv(PROFILE)) for n in (1, 2)]
    survey, fragments = read(tmp_path, mzml(*frames))
    assert survey.mz.tolist() == [500, 500, 500.004, 600, 700]
    assert (survey.peak_mobility.tolist(), survey.mobility) == ([1, 0.8, 1, 1, 1.2], None)
    assert fragments.mz == pytest.approx([500.002, 600, 700])
    assert fragments.intensity.tolist() == [8, 8, 1]
    assert fragments.mobility == pytest.approx(16.8 / 17)


def test_the_mobility_of_the_ion_comes_before_that_of_the_scan(tmp_path):
    assert read_one(tmp_path, scan=cv(1002815, 0.9)).mobility == 0.9
    ion = precursor(ion=cv(1002815, 0.95))
    assert read_one(tmp_path, scan=cv(1002815, 0.9), precursors=ion).mobility == 0.95


def test_empty_and_tiny_spectra_are_counted(tmp_path):
    undecodable = raw_array(DOUBLES, b"?")
    tiny = spectrum(peaks=([500], [9]), arrays=undecodable, scan=cv(1002815, 0.9))
    empty = spectrum(peaks=([], [])) + spectrum(peaks=([], []), arrays="")
    run, found = read_run(tmp_path, mzml(tiny * 3, empty, spectrum(precursors=""), spectrum()))
    assert (len(found), run.skipped) == (1, {"tiny": 3, "empty": 2, "no precursor": 1})


def test_unusable_values_are_dropped(tmp_path):
    peaks = [np.nan, 200, 300, -400, 500, np.inf], [1, np.inf, 3, 4, -5, 6]
    found = read_one(tmp_path, peaks=peaks, time=("-INF", "UO:0000010"))
    assert (found.mz.tolist(), found.intensity.tolist(), found.rt_seconds) == ([300], [3], None)


BROTLI = '<cvParam accession="MS:1999998" name="brotli compression"/>'


@pytest.mark.parametrize(
    ("mz_array", "message"),
    [
        (raw_array(DOUBLES + BROTLI, bytes(40)), "'brotli compression' is not supported"),
        (raw_array(DOUBLES + BROTLI + cv(1002312), bytes(40)), "'brotli compression' is not"),
        (raw_array(DOUBLES + cv(1003780), bytes(40)), "zstd data is damaged"),
        (raw_array(DOUBLES + cv(1999999), bytes(40)), "compression is unknown"),
        (raw_array(cv(MZ_ARRAY) + cv(1000576), bytes(40)), "type of number is unknown"),
        (raw_array(DOUBLES + cv(1000574), bytes(40)), "zlib data is damaged"),
        (raw_array(DOUBLES + cv(1000574), zlib.compress(bytes(40))[:-5]), "cut short"),
        (raw_array(DOUBLES + cv(1000576), bytes(39)), "middle of a number"),
        (raw_array(DOUBLES + cv(1002313), b"\x01"), "numpress data is damaged"),
        (array(MZ_ARRAY, MZ).replace("<binary>", "<binary>µ"), "not valid base64"),
        (array(MZ_ARRAY, MZ[1:]), "differ in length"),
        (array(MZ_ARRAY, MZ, "<f4").replace("1000521", "1000523"), "middle of a number"),
        ("", "array is missing"),
    ],
)
def test_a_bad_array_is_refused_but_only_if_its_level_is_read(tmp_path, mz_array, message):
    text = mzml(spectrum(arrays=mz_array + HEIGHTS))
    with pytest.raises(XlchainError, match=f"line 5: spectrum 'scan=7': .*{message}.*; convert"):
        read(tmp_path, text)
    assert read(tmp_path, text, levels={1}) == []


def test_an_array_that_inflates_past_the_limit_is_refused(tmp_path):
    bomb = raw_array(DOUBLES + cv(1000574), zlib.compress(bytes(MAX_ARRAY_BYTES + 8), 1))
    with pytest.raises(XlchainError, match="an array has over 80,000,000 bytes"):
        read_one(tmp_path, arrays=bomb + HEIGHTS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace('Length="5"', 'Length="99999999999"'), "over 10,000,000 peaks"),
        (mzml(spectrum(time=(1, "UO:0000033"))), "unknown unit"),
        (mzml(spectrum(terms='<referenceableParamGroupRef ref="x"/>')), "'x' is not defined"),
        (mzml(spectrum(terms="<spectrumDescription/>")), "old mzML 1.0"),
        (CLEAN[:-20], "cut short"),
    ],
)
def test_other_faults(tmp_path, text, message):
    with pytest.raises(XlchainError, match=message):
        read(tmp_path, text)
