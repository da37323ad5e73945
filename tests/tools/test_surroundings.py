"""Locales, odd paths, files in the wrong place, and a result with nothing in it."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.tools.results import files_of, rows_of
from xlchain.exchange.settings import FORMATS, HTML
from xlchain_tools.catalogue import all_tools
from xlchain_tools.executable import executable

TOOLS = {tool.name: tool for tool in all_tools()}
GERMAN = "de_DE.ISO-8859-1"


def status_of(tool, *words):
    return executable(TOOLS[tool])(list(map(str, words)))


@pytest.fixture(scope="module", params=["German", "ASCII"])
def foreign(request, tmp_path_factory):
    """The environment of a locale that is not UTF-8. Few systems have a German one installed."""
    if request.param == "ASCII":
        return os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    folder = tmp_path_factory.mktemp("locales")
    if shutil.which("localedef"):
        build = ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / GERMAN]
        subprocess.run(build, capture_output=True, check=False)
    environment = os.environ | {"LOCPATH": str(folder), "LC_ALL": GERMAN}
    code = "import locale as l; l.setlocale(l.LC_ALL, ''); assert l.str(0.5) == '0,5'"
    if subprocess.run([sys.executable, "-c", code], env=environment, check=False).returncode:
        pytest.skip("cannot build a German locale")
    return environment


@pytest.fixture(scope="module")
def pipeline(run, test_data, tmp_path_factory):
    """Runs every step in a new folder, on a FASTA with a name beyond ASCII; gives the results."""

    def run_in(name, environment):
        folder = tmp_path_factory.mktemp("place") / name
        shutil.copytree(test_data, folder)
        fasta = folder / "proteins.fasta"
        fasta.write_bytes(fasta.read_bytes().replace(b">SIM1", ">αβ-Größe".encode()))
        words = ["--fasta", fasta, "--linker", "DSS", "--structure", folder / "structure.pdb"]
        run("XLPipeline", folder / "dss_1.mzML", *words, "-o", folder / "out", env=environment)
        return files_of(folder / "out")

    return run_in


@pytest.fixture(scope="module")
def usual(pipeline):
    return pipeline("plain", os.environ | {"LC_ALL": "C.UTF-8"})


def test_locale_and_paths_change_no_byte(foreign, pipeline, usual):
    assert "αβ-Größe".encode() in usual["residue-pairs.tsv"]
    assert pipeline("Anna's 100% data [1]", foreign) == usual


def test_help_can_be_shown_in_any_locale(foreign, run):
    assert b"1/K0" in run("XLPipeline", "--help", env=foreign).stdout


SLOTS = {
    ("DigestXL", 0): "fasta",
    ("FeatureFinderXL", 0): "mzml",
    ("PeakRefine", 0): "features",
    ("XLSearchNC", 0): "mzml mgf",
    ("XLSearchNC", 2): "peptides",
    ("XLFDR", 0): "csms",
    ("XLDistance", 0): "csms",
    ("XLDistance", 2): "structure",
    ("XLExport", 0): "csms",
}
"""What may stand at each place in a call."""


@pytest.mark.parametrize(("tool", "place"), SLOTS)
def test_any_other_file_in_an_inputs_place_is_named(
    tool, place, calls, test_data, tmp_path, capsys
):
    (tmp_path / "run.raw").write_bytes(
        b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(200_000)
    )
    files = {
        "fasta": test_data / "proteins.fasta",
        "mzml": test_data / "dss_1.mzML",
        "mgf": test_data / "dss.mgf",
        "structure": test_data / "structure.pdb",
        "raw": tmp_path / "run.raw",
        "features": calls["PeakRefine"][0],
        "peptides": calls["XLSearchNC"][2],
        "csms": calls["XLFDR"][0],
    }
    for kind in files.keys() - SLOTS[tool, place].split():
        words = calls[tool].copy()
        words[place] = files[kind]
        assert status_of(tool, *words, "-o", tmp_path / "out", "--quiet") == 1, kind
        (message,) = capsys.readouterr().err.splitlines()
        assert message.startswith(f"{tool}: error: {files[kind]}"), kind
        assert not (tmp_path / "out").exists()


def test_fasta_and_spectra_swapped(test_data, tmp_path, capsys):
    fasta, mzml = test_data / "proteins.fasta", test_data / "dss_1.mzML"
    assert status_of("XLPipeline", fasta, "--fasta", mzml, "--linker", "DSS", "-o", tmp_path) == 1
    assert "swapped" in capsys.readouterr().err
    assert status_of("XLSearchNC", mzml, "--peptides", fasta) == 1
    assert "holds protein sequences (FASTA), not a peptide table" in capsys.readouterr().err


def test_no_hits_reach_every_format(test_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spectra, structure = test_data / "dss_1.mzML", test_data / "structure.pdb"
    (tmp_path / "fasta").write_text(">other\nMGGGGKGGGGR\n")
    assert status_of("DigestXL", "fasta", "--linker", "DSS", "-o", "peptides") == 0
    assert status_of("XLSearchNC", spectra, "--peptides", "peptides", "-o", "csms") == 0
    assert status_of("XLFDR", "csms", "-o", "scored") == 0
    assert status_of("XLDistance", "scored", "--structure", structure, "-o", "measured") == 0
    assert rows_of(tmp_path / "measured") == []
    for form in (*FORMATS, HTML):
        words = ["--format", form, "--fasta", "fasta", "--spectra", spectra, "-o", f"out.{form}"]
        assert status_of("XLExport", "measured", *words) == 0, form
        assert (tmp_path / f"out.{form}").stat().st_size or form == "alphalink", form  # no header
