import gzip
import io
import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from tests.formats.spectra.files import MGF, PROFILE, cv, mzml, read, read_run, spectrum, write
from xlchain.errors import XlchainError
from xlchain.formats.spectra.run import open_run

RUN = mzml(spectrum("a", 1), spectrum("b"), spectrum("c", 3), run_id="_x0032_017_x0020_a")


def name_of(path, name=None):
    with open_run(path, name=name) as run:
        return run.name


@pytest.mark.parametrize("file", ["a 1.5.mzML", "a 1.5.mzml.gz", "a 1.5.raw.MGF", "a 1.5"])
def test_a_run_is_named_after_its_file_unless_a_name_is_given(tmp_path, file):
    path = write(tmp_path, RUN, file)
    assert (name_of(path), name_of(path, "given")) == ("a 1.5", "given")


@pytest.mark.parametrize(("text", "name"), [(RUN, "2017 a"), (MGF, "run")])
def test_a_pipe_has_no_name_of_its_own(monkeypatch, text, name):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(text.encode())))
    assert name_of("-") == name
    reading, writing = os.pipe()
    os.write(writing, gzip.compress(text.encode()))
    os.close(writing)
    assert name_of(f"/dev/fd/{reading}") == name
    os.close(reading)


def test_counts_and_fingerprint_do_not_depend_on_the_levels(tmp_path):
    prints = set()
    for levels in ({1}, {2, 3}, set()):
        run, found = read_run(tmp_path, RUN, levels)
        assert {each.ms_level for each in found} == levels
        assert run.counts == {1: 1, 2: 1, 3: 1}
        prints.add(run.fingerprint)
    assert len(prints) == 1


def test_other_runs_have_other_fingerprints(tmp_path):
    timeless = MGF.replace("RTINSECONDS", "OTHER")
    texts = [RUN, RUN.replace("882.5", "883"), RUN.replace('"b"', '"d"'), timeless]
    texts += [RUN.replace(cv(1000511, 3), cv(1000511, 2)), timeless.replace("487.9", "488.9")]
    assert len({read_run(tmp_path, text)[0].fingerprint for text in texts}) == len(texts)


def test_spectra_come_before_the_file_is_read_to_its_end(tmp_path):
    with open_run(write(tmp_path, mzml(spectrum() * 500)[:-20])) as run:
        assert next(run.spectra).index == 0
        with pytest.raises(XlchainError, match="cut short"):
            list(run.spectra)


CENTRES = [500.2513, 500.5021, 731.4]
GRID = np.concatenate([np.arange(-0.03, 0.03, 0.002) + round(mz, 2) for mz in CENTRES])
CURVE = sum(1e4 * np.exp(-0.5 * ((GRID - mz) / 0.004) ** 2) for mz in CENTRES)
PROFILE_LINES = "".join(f"{mz} {height}\n" for mz, height in zip(GRID, CURVE, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        mzml(spectrum(level=1, peaks=(GRID, CURVE), terms=cv(PROFILE))),
        mzml(spectrum(level=2, peaks=(GRID, CURVE.round()), terms=cv(PROFILE))),
        mzml(spectrum(level=2, peaks=(GRID, CURVE), terms="")),
        f"BEGIN IONS\nPEPMASS=500\n{PROFILE_LINES}END IONS\n",
    ],
    ids=["MS1", "MS2 with zeros", "unstated", "MGF"],
)
def test_profiles_are_centroided(tmp_path, text):
    (found,) = read(tmp_path, text)
    assert found.mz == pytest.approx(CENTRES, abs=1e-5)
    assert found.intensity == pytest.approx([1e4] * 3, rel=1e-3)


@pytest.mark.parametrize("terms", ["", cv(PROFILE)])
def test_isotope_patterns_are_not_taken_for_a_profile(tmp_path, terms):
    mz = np.concatenate([start + np.arange(12) / 8 for start in (600, 700, 800)])
    heights = np.tile([1, 3, 6, 8, 9, 8, 6, 4, 3, 2, 1.5, 1], 3)
    (found,) = read(tmp_path, mzml(spectrum(peaks=(mz, heights), terms=terms)))
    assert found.mz.tolist() == mz.tolist()


def test_a_file_that_says_centroided_is_believed_unless_zeros_outline_a_profile(tmp_path):
    assert len(read(tmp_path, mzml(spectrum(peaks=(GRID, CURVE))))[0].mz) == len(GRID)
    outlined = (GRID, CURVE * (CURVE > 100))
    assert len(read(tmp_path, mzml(spectrum(peaks=outlined)))[0].mz) == len(CENTRES)
    sticks = (np.array([200, 310.1, 422.7]).repeat(3) + np.tile([-1e-3, 0, 1e-3], 3), [0, 9, 0] * 3)
    assert read(tmp_path, mzml(spectrum(peaks=sticks)))[0].mz == pytest.approx([200, 310.1, 422.7])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">P1\nPEPTIDEK\n", r"protein sequences \(FASTA\), not spectra .* swapped"),
        (b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(99), "raw data.*ThermoRawFileParser"),
        (b"SQLite format 3\0" + bytes(99), "raw data.*tdf2mzml"),
        (b"\x89HDF\r\n", "mzMLb.*msconvert"),
        (b"PK\x03\x04abc", "an archive.*unpack"),
        (bytes(257) + b"ustar", "an archive"),
        (bytes(range(256)), "binary data"),
        ("<!doctype html><html>", "a web page"),
        ("<?xml version='1.0'?><!-- c --><m:MzIdentML xmlns:m='m'/>", "mzIdentML"),
        ("<msms_pipeline_analysis/>", "pepXML"),
        ('{"format": 1}', "JSON"),
        ("##format\nrun\tscan\n", "a table"),
        ("H text", "unknown kind.*msconvert"),
    ],
)
def test_other_kinds_of_file_are_named(tmp_path, content, message):
    with pytest.raises(XlchainError, match=rf"input\.dat: holds .*{message}"):
        read(tmp_path, content)
