"""Thermo .raw files. The readers are stand-ins, unless alpharaw and the real files are there."""

import gzip
import importlib.util
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from xlchain.errors import XlchainError
from xlchain.formats.spectra.run import open_run
from xlchain_tools import xl_pipeline
from xlchain_tools.pipeline.inputs import look_at_runs

RAW = b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(99)


def spectra_of(path):
    with open_run(path, levels={1, 2, 3}) as run:
        return list(run.spectra)


@pytest.fixture
def parser(tmp_path, monkeypatch, test_data):
    """Puts a script on the PATH that takes ThermoRawFileParser's flags, and counts its calls."""

    def install(work=f"cp '{test_data / 'dss_1.mzML'}' \"$output\""):
        script = tmp_path / "bin/ThermoRawFileParser"
        script.parent.mkdir()
        script.write_text(
            '#!/bin/sh\ninput="${1#-i=}" output="${2#-b=}"\n'
            f"echo >> '{tmp_path}/calls'\n"
            'case "$input $3" in *.[rR][aA][wW]" -f=2") ;; *) exit 9;; esac\n'
            f'cmp "$input" \'{tmp_path}/bytes\' && test ! -L "$input" && {work}\n'
        )
        script.chmod(0o755)
        (tmp_path / "bytes").write_bytes(RAW)
        monkeypatch.setenv("PATH", f"{script.parent}{os.pathsep}{os.environ['PATH']}")

    return install


def test_the_pipeline_converts_a_raw_file_once(parser, dss, tmp_path):
    parser()
    (tmp_path / "my run.RAW").write_bytes(RAW)
    words = [tmp_path / "my run.RAW", *dss, "--no-survey", "--no-features", "-o", tmp_path / "out"]
    assert [xl_pipeline.main(list(map(str, words))) for _ in range(2)] == [0, 0]
    assert (tmp_path / "calls").read_text() == "\n"
    (converted,) = (tmp_path / "out/inputs").glob("*/*")
    assert f'location="{converted.name}"' in (tmp_path / "out/results.mzid").read_text()
    assert "csms_my run" in (tmp_path / "out/residue-pairs.tsv").read_text()


def test_a_link_gzip_and_another_ending_are_hidden_from_the_reader(parser, tmp_path):
    parser()
    (tmp_path / "a.dat").write_bytes(RAW)
    (tmp_path / "b.raw").symlink_to(tmp_path / "a.dat")
    (tmp_path / "c.raw.gz").write_bytes(gzip.compress(RAW))
    paths = [str(tmp_path / name) for name in ("a.dat", "b.raw", "c.raw.gz")]
    runs = look_at_runs(paths, tmp_path / "out", True)
    assert [(Path(run.path).name, run.has_ms1) for run in runs] == [
        (f"{name}.mzML", True) for name in "abc"
    ]


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        ("echo 'ERROR Unable to access the RAW file'; exit 1", "ERROR Unable to access"),
        ("echo '<mzML><run>' > \"$output\"", "exit status 0"),
        ("echo 'Could not find a valid ICU package'; exit 134", "install the .NET 8 runtime"),
    ],
)
def test_a_failed_conversion_leaves_nothing(work, cause, parser, tmp_path):
    parser(work)
    (tmp_path / "a.raw").write_bytes(RAW)
    with pytest.raises(XlchainError, match=f"a.raw: ThermoRawFileParser .*{cause}"):
        look_at_runs([str(tmp_path / "a.raw")], tmp_path, True)
    assert not list((tmp_path / "inputs").iterdir())


def test_without_a_reader_one_line_says_how_to_get_one(dss, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "alpharaw", None)
    (tmp_path / "a.raw").write_bytes(RAW)
    assert xl_pipeline.main(list(map(str, [tmp_path / "a.raw", *dss, "-o", tmp_path / "o"]))) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert all(word in line for word in ("a.raw", "ThermoRawFileParser", "[thermo]"))
    assert not (tmp_path / "o").exists()


SCANS = (
    ("FTMS + p NSI cv=-50.00 Full ms [300-1500]", (), {}),
    ("FTMS + c NSI d Full ms2 800.40@cid25.00 [100-2000]", (800.4012,), {"mono": 800.0668}),
    (
        "FTMS + c NSI d sa Full ms2 800.40@etd9.00 800.40@hcd20.00 [100-2000]",
        (800.4012, 800.4012),
        {"mono": 0, "master": 2},
    ),
    (
        "ITMS + c NSI d Full ms3 800.40@cid25.00 555.30@hcd30.00 [100-2000]",
        (800.4012, 555.3033),
        {"mono": 800.0668, "master": 2},
    ),
)


def stand_in_for_alpharaw(path):
    def trailer(number):
        stated = SCANS[number - 1][2]
        return {
            "Monoisotopic M/Z:": f"{stated['mono']:.4f}",
            "Master Scan Number:": str(stated.get("master", -1)),
            "Charge State:": "3",
        }

    return SimpleNamespace(
        **{"FirstSpectrumNumber": 1, "LastSpectrumNumber": 4, "InAcquisition": bool, "Close": bool},
        GetMSOrderForScanNum=lambda number: len(set(SCANS[number - 1][1])) + 1,
        GetScanEventStringForScanNum=lambda number: SCANS[number - 1][0],
        GetNumberOfMSOrdersFromScanNum=lambda number: len(SCANS[number - 1][1]),
        GetPrecursorMassForScanNum=lambda number, step: SCANS[number - 1][1][step],
        GetIsolationWidthForScanNum=lambda number, step: 2.0,
        GetCentroidMassListFromScanNum=lambda number: (np.array([175.119]), np.array([9.0])),
        GetTrailerExtraForScanNum=trailer,
        RTFromScanNum=float,
    )


def test_each_scan_gets_its_own_precursor_and_parent(tmp_path, monkeypatch):
    from xlchain.formats.spectra.thermo import write_mzml

    module = SimpleNamespace(RawFileReader=stand_in_for_alpharaw)
    monkeypatch.setitem(sys.modules, "alpharaw.raw_access.pythermorawfilereader", module)
    write_mzml("a.raw", str(tmp_path / "a.mzML"))
    survey, *others = spectra_of(tmp_path / "a.mzML")
    assert (survey.faims_voltage, survey.rt_seconds, list(survey.mz)) == (-50, 60, [175.119])
    assert [(each.activation, each.analyser, each.precursor.mz) for each in others] == [
        ("CID", "orbitrap", 800.0668),
        ("EThcD", "orbitrap", 800.4012),
        ("HCD", "ion-trap", 555.3033),
    ]
    assert others[2].precursor.parent_id == others[0].id != others[1].precursor.parent_id


@pytest.mark.skipif(not importlib.util.find_spec("alpharaw"), reason="needs the extra [thermo]")
@pytest.mark.parametrize("converted", ["sliced-raw.mzML.gz", "sliced_ethcd.mzML"])
def test_real_spectra_agree_with_msconverts(converted, reference, tmp_path):
    theirs = reference / "data/thermo-raw" / converted
    (run,) = look_at_runs([str(theirs).partition(".mzML")[0] + ".raw"], tmp_path, True)
    for own, other in zip(spectra_of(run.path), spectra_of(theirs), strict=True):
        for name in ("id", "ms_level", "rt_seconds", "activation", "analyser"):
            assert getattr(own, name) == getattr(other, name)
        if own.precursor:
            assert own.precursor.charges == other.precursor.charges
            assert own.precursor.mz == pytest.approx(other.precursor.mz, abs=1e-4)
            assert own.precursor.isolation == pytest.approx(other.precursor.isolation)
        if own.precursor or "ethcd" in converted:
            assert own.mz == pytest.approx(other.mz, rel=1e-7)
            assert own.intensity == pytest.approx(other.intensity)
        else:  # msconvert left these as profiles, so the centroids there are our own
            strong = own.mz[np.argsort(own.intensity)[-100:], None]
            assert np.median(np.abs(other.mz / strong - 1).min(axis=1)) < 1e-6
