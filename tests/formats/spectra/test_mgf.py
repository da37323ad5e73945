import gzip
import random

import numpy as np
import pytest

from tests.formats.spectra.files import INTENSITY, MGF, MZ, facts, read, read_run
from xlchain.errors import XlchainError
from xlchain.formats import streams
from xlchain.formats.spectra import mgf
from xlchain.formats.spectra.peak_lines import peak_stretches

HEAD, PEAKS = MGF[: MGF.index("101.")], MGF[MGF.index("101.") : MGF.index("END")]


def with_peaks(lines):
    return f"{HEAD}{lines}END IONS\n"


def with_line(line, without):
    kept = [old for old in MGF.splitlines() if not old.startswith(without)]
    return "\n".join([kept[0], line, *kept[1:]])


def test_a_clean_file(tmp_path):
    run, (found,) = read_run(tmp_path, MGF)
    assert (run.format, found.id, found.scan, found.ms_level) == ("MGF", "first", 15601, 2)
    assert (found.rt_seconds, found.precursor.mz, found.precursor.charges) == (882.5, 487.923, (3,))
    assert (found.mz.tolist(), found.intensity.tolist()) == (MZ, INTENSITY)


SAME_AS_CLEAN = {
    "third column": with_peaks(PEAKS.replace("\n", " 1.0\n")),
    "charge column": with_peaks(PEAKS.replace("\n", "\t2+\n")),
    "annotations": with_peaks(PEAKS.replace("\n", " # y1 z=1\n")),
    "comments": "###FS: x\n" + MGF.replace("\n", "\n# a\n;b\n!c\n/d\n"),
    "tabs": with_peaks(PEAKS.replace(" ", "\t")),
    "trailing spaces": MGF.replace("\n", "  \n"),
    "indented": "  " + MGF.replace("\n", "\n\t"),
    "blank lines": "\n" + MGF.replace("\n", "\n\n"),
    "unsorted": with_peaks("".join(reversed(PEAKS.splitlines(keepends=True)))),
    "zero intensities": with_peaks("50.5 0\n" + PEAKS),
    "exponents": with_peaks(PEAKS.replace("2122.0", "2.122E+03").replace("47.0", "470e-1")),
    "lower case": MGF.lower(),
    "spaces at equals": MGF.replace("=", " = "),
    "no last line end": MGF.rstrip(),
    "CRLF": MGF.replace("\n", "\r\n"),
    "CR": MGF.replace("\n", "\r"),
    "BOM": MGF.encode("utf-8-sig"),
    "UTF-16": MGF.encode("utf-16"),
    "gzip": gzip.compress(MGF.encode()),
    "decimal commas": MGF.replace(".", ","),
    "commas between": with_peaks(PEAKS.replace(" ", ",")),
    "semicolons between": with_peaks(PEAKS.replace(" ", ";").replace(".", ",")),
    "no-break spaces": with_peaks(PEAKS.replace(" ", "\xa0")),
    "precursor intensity": MGF.replace("487.923", "487.923\t1.5e6"),
    "ranges": MGF.replace("15601", "15601-15604").replace("882.5", "882.5-884.1"),
    "lists": MGF.replace("15601", "15601,15604").replace("882.5", "882.5,884.1"),
    "unknown keys": "COM=x\n" + with_line("USER01=a=b\n_DISTILLER_X=1", "none"),
}


@pytest.mark.parametrize("name", SAME_AS_CLEAN)
def test_a_variant_reads_like_the_clean_file(tmp_path, name):
    (found,), (clean,) = read(tmp_path, SAME_AS_CLEAN[name]), read(tmp_path, MGF)
    assert facts(found) == facts(clean)


def test_spectra_may_cross_blocks(tmp_path, monkeypatch):
    whole = [facts(found) for found in read(tmp_path, MGF * 5)]
    monkeypatch.setattr(streams, "_BLOCK_BYTES", 37)
    assert [facts(found) for found in read(tmp_path, MGF * 5)] == whole
    with pytest.raises(XlchainError, match="line 67: 'oops'"):
        read(tmp_path, MGF * 5 + with_peaks("oops\n"))


def test_a_latin_1_title(tmp_path):
    assert read(tmp_path, MGF.replace("first", "5 µl é").encode("latin-1"))[0].id == "5 µl é"


def test_missing_and_repeated_titles_become_unique_ids(tmp_path):
    untitled = with_line("", "TITLE") + "\n"
    text = MGF.replace("first", "first index=2") + MGF * 2 + untitled * 2
    found = read(tmp_path, text)
    ids = ["first index=2", "first", "first index=2 index=2", "index=3", "index=4"]
    assert [each.id for each in found] == ids
    assert [(each.index, each.scan) for each in found] == [(n, 15601) for n in range(5)]


@pytest.mark.parametrize(
    ("title", "scan"),
    [
        ("run_2.2719.2719.3", 2719),
        ("run.1.5.2719.2719.3.0.dta", 2719),
        ("run.2719.2719.3.0.dta", 2719),
        ("run.2719.2719.", 2719),
        ('run.2719.2719.3 File:"run.raw", NativeID:"controllerNumber=1 scan=2719"', 2719),
        ('File: "D:\\scan 4\\run.raw"; SpectrumID: "12"; scans: "2719"', 2719),
        ("File1 Spectrum12 scans: 2719", 2719),
        ("mzspec:PXD1:run:scan:2719", 2719),
        ("run_scan_2719", 2719),
        ("Scan 2719 (rt=14.7)", 2719),
        ("RawFile: run Index: 2719 Precursor: 0 _multi_", 2719),
        ("Cmpd 12, +MS2(487.9230), 35.2eV, 14.5min, 1/K0=0.953 #1204", None),
        ('run.6.6.1 File:"run.d", NativeID:"merged=4 frame=478 scanStart=7 scanEnd=9"', None),
        ("Locus:1.1.1.2719.2", None),
        ("12", None),
    ],
)
def test_the_scan_number_in_a_title(tmp_path, title, scan):
    (found,) = read(tmp_path, with_line(f"TITLE={title}", ("TITLE", "SCANS")))
    assert (found.id, found.scan) == (title, scan)


@pytest.mark.parametrize(
    ("line", "charges"),
    [
        *((f"CHARGE={text}", (3,)) for text in ("3", "+3", "3+", "3.0", "3 +")),
        *((f"CHARGE={text}", (2, 3)) for text in ("2+ and 3+", "3,2", "2+, 3+", "2+3+")),
        *((f"CHARGE={text}", ()) for text in ("0", "0+", "", "-1", "2-", "999", "NaN")),
        ("", ()),
        ("PEPMASS=487.923 1500 4+", (4,)),
        ("PEPMASS=487.923 1500 4", (4,)),
        ("PEPMASS=487.923 4+", (4,)),
        ("PEPMASS=487.923 4", ()),
    ],
)
def test_charges(tmp_path, line, charges):
    assert read(tmp_path, with_line(line, "CHARGE"))[0].precursor.charges == charges


def test_a_global_charge_holds_where_a_spectrum_has_none(tmp_path):
    found = read(tmp_path, "CHARGE=2+ and 4+\n" + MGF + with_line("", "CHARGE"))
    assert [each.precursor.charges for each in found] == [(3,), (2, 4)]


@pytest.mark.parametrize(
    ("line", "field", "value"),
    [
        ("ION_MOBILITY=487.923 0.953", "mobility", 0.953),
        ("ION_MOBILITY=0.953", "mobility", 0.953),
        ("TITLE=Cmpd 1, +MS2(487.9), 14.5min, 1/K0=0.953 #12", "mobility", 0.953),
        ("TITLE=Cmpd 1, +MS2(487.9), 14.5min, 1/K0=0.953 #12", "rt_seconds", 870),
        ("RTINMINUTES=14.5", "rt_seconds", 870),
        ("RTINSECONDS=nan", "rt_seconds", None),
        ("RTINSECONDS=-4", "rt_seconds", None),
        ("ACTIVATION=EThcD", "activation", "EThcD"),
        ("FRAGMENTATION=hcd", "activation", "HCD"),
        ("INSTRUMENT=ETD-TRAP", "activation", "ETD"),
        ("INSTRUMENT=ESI-FTICR", "activation", ""),
        ("TITLE=x ITMS + c NSI d Full ms2 487.92@etd50.00 [50-900]", "activation", "ETD"),
        ("TITLE=x ITMS + c NSI d Full ms2 487.92@etd50.00 [50-900]", "analyser", "ion-trap"),
        ("FAIMS_CV=-45", "faims_voltage", -45),
        ("MSLEVEL=3", "ms_level", 3),
    ],
)
def test_what_else_is_stated(tmp_path, line, field, value):
    assert getattr(read(tmp_path, with_line(line, ("TITLE", "RT")))[0], field) == value


def test_peaks_that_all_lack_an_intensity_count_equally(tmp_path):
    (found,) = read(tmp_path, with_peaks("101.5\n202.5\n"))
    assert (found.mz.tolist(), found.intensity.tolist()) == ([101.5, 202.5], [1, 1])


def test_unusable_peaks_are_dropped_with_a_warning(tmp_path, caplog):
    odd = "nan 5\n200 nan\n200 inf\n-200 5\n200 -5\n0 5\n1e300 5\n200 1e300\n"
    assert read(tmp_path, with_peaks(odd + PEAKS))[0].mz.tolist() == MZ
    assert "left out 8 peaks" in caplog.text


def test_useless_spectra_are_skipped_and_counted(tmp_path):
    no_mass = [MGF.replace("487.923", text) for text in ("nan", "inf", "-4", "0", "")]
    run, found = read_run(tmp_path, with_peaks("") + "".join(no_mass) + MGF)
    assert [each.index for each in found] == [6]
    assert (run.skipped, run.counts) == ({"empty": 1, "no precursor": 5}, {2: 7})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_peaks(PEAKS + "1300.5\n"), "line 12: this peak has no intensity"),
        (with_peaks("101,5\n"), "line 7: '101,5' may be one number or two"),
        (with_peaks("101.5 21,221\n"), "line 7: .* cannot be read as numbers"),
        (with_peaks("1,101.5 21\n"), "line 7: .* cannot be read as numbers"),
        (MGF.replace("487.923", "heavy"), "line 12: .*'heavy' cannot be read"),
        (MGF.replace("3+", "three"), "line 12: .*the charge 'three'"),
        (MGF + HEAD + "101.5 2", "line 19: is cut short"),
        (MGF + "BEGIN IO", "line 13: .* outside a spectrum"),
        (HEAD + PEAKS + MGF, "line 12: .* has no END IONS"),
        (MGF + PEAKS, "line 13: .* outside a spectrum"),
        (MGF + "END IONS\n", "line 13: END IONS has no BEGIN"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(XlchainError, match=rf"input\.dat, {message}"):
        read(tmp_path, text)


@pytest.mark.parametrize("line", ["101.5 2\n", "101,5 2\n"])
def test_too_many_peaks_are_refused(tmp_path, monkeypatch, line):
    monkeypatch.setattr(mgf, "MAX_MGF_PEAKS", 10)
    assert len(read(tmp_path, with_peaks(line * 10))[0].mz) == 10
    with pytest.raises(XlchainError, match="has over 10 peaks"):
        read(tmp_path, with_peaks(line * 11))


def test_the_kernel_reads_numbers_exactly_as_python_does():
    rng = random.Random(1)
    values = [10 ** rng.uniform(0, 9) for _ in range(4000)]
    styles = ("{!r}", "{:.5f}", "{:.0f}", "{:.10E}", "{:.14f}")
    words = [rng.choice(styles).format(value) for value in values]
    text = "".join(f"{a} {b}\n" for a, b in zip(words[::2], words[1::2], strict=True)).encode()
    ((start, end, (mz, intensity, _), _),) = peak_stretches(text)
    assert (start, end) == (0, len(text))
    assert np.column_stack([mz, intensity]).ravel().tolist() == [float(word) for word in words]


def test_tidy_peaks_are_those_that_need_no_tidying():
    rng, seen = random.Random(2), set()
    for _ in range(400):
        steps = rng.choices(
            [1.5, 0.01, 0, -1, 1e6], [20, rng.choice([1, 200]), 0.1, 0.1, 0.1], k=30
        )
        heights = rng.choices([5, 0, 2e31], [200, 1, 1], k=30)
        lines = zip(100 + np.cumsum(steps), heights, strict=True)
        text = "".join(f"{mz:.3f} {height:.15e}\n" for mz, height in lines)
        ((_, _, peaks, is_tidy),) = peak_stretches(text.encode())
        is_clean = (np.diff(peaks.mz) > 0).all() and peaks.mz[-1] < 1e5 and set(heights) == {5}
        assert is_tidy == (is_clean and steps[1:].count(0.01) < 15)
        seen.add(is_tidy)
    assert seen == {True, False}
