"""XLPipeline redoes what changed, goes on after an interruption, and loses nothing."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tools.results import files_of
from xlchain_tools.catalogue import TOOL_MODULES
from xlchain_tools.pipeline.folder import open_folder
from xlchain_tools.xl_pipeline import main

CALL = ["a.mgf", "b.mzML", "--fasta", "db.fasta", "--linker", "DSS", "--no-survey", "-o", "out"]
OUT = Path("out")
EXPORTS = ["XLExport"] * 8


@pytest.fixture(scope="module")
def finished_job(run, test_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    files = {"a.mgf": "dss.mgf", "b.mzML": "dss_2.mzML", "db.fasta": "proteins.fasta"}
    for name, source in (files | {"model.pdb": "structure.pdb"}).items():
        shutil.copy(test_data / source, folder / name)
    run("XLPipeline", *CALL, cwd=folder)
    return folder


@pytest.fixture
def earlier(finished_job, tmp_path, monkeypatch):
    """Moves into a copy of a finished job, and gives its results."""
    monkeypatch.chdir(shutil.copytree(finished_job, tmp_path / "job"))
    return files_of(OUT)


@pytest.fixture
def redone(capfd):
    """Calls the pipeline, and gives the tools that it ran."""

    def call(*words, status=0, base=CALL):
        assert main([*base, *words, "--verbose"]) == status
        lines = capfd.readouterr().err.splitlines()
        tools = [line.split()[0] for line in lines if not line.endswith("# up to date")]
        return [tool for tool in tools if tool in TOOL_MODULES]

    return call


def test_times_threads_and_spelt_out_defaults_change_nothing(earlier, redone):
    Path("a.mgf").touch()
    assert redone("--threads", "1", "--index-cache", "0", "--fdr", "0.01") == []
    assert files_of(OUT) == earlier


def test_changed_setting_redoes_its_step_and_those_after_it(earlier, redone):
    assert redone("--title", "Other") == ["XLExport"]
    assert redone("--fdr", "0.05") == ["XLFDR", *EXPORTS]
    assert redone("--ms1-max-gap", "3")[:3] == ["PeakRefine", "XLSearchNC", "XLFDR"]
    redone()
    assert files_of(OUT) == earlier


def test_changed_content_is_seen_whatever_its_size_and_time(earlier, redone):
    spectra = Path("a.mgf")
    before = spectra.stat()
    spectra.write_text(spectra.read_text().replace("CHARGE=3", "CHARGE=4"))
    os.utime(spectra, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert redone() == ["XLSearchNC", "XLFDR", *EXPORTS]


def test_changed_linker_file_is_seen(earlier, redone):
    definition = '[Own]\nformula = "C8H10O2"\nsites_a = ["K"]\nsites_b = ["K"]\nreach = {}\n'
    call = [word.replace("DSS", "own.toml") for word in CALL]
    for reach in (30, 25):
        Path("own.toml").write_text(definition.format(reach))
        assert redone(base=call) == ["DigestXL", "XLSearchNC", "XLSearchNC", "XLFDR", *EXPORTS]


def test_failure_leaves_the_earlier_result_whole_and_keeps_the_new_work(earlier, redone):
    assert redone("--min-length", "6", "--structure", "db.fasta", status=1)[-1] == "XLDistance"
    assert files_of(OUT) == earlier
    with_scripts = ["XLDistance", *EXPORTS, "XLExport", "XLExport"]
    assert redone("--min-length", "6", "--structure", "model.pdb") == with_scripts
    redone("--min-length", "6", "--structure", "model.pdb", "-o", "fresh")
    assert files_of(OUT) == files_of(Path("fresh"))


def test_edited_and_outdated_files_are_set_aside(earlier, redone):
    for notes in (b"first notes", b"second notes"):
        (OUT / "csms.tsv").write_bytes(notes)
        assert redone() == ["XLExport"]
    aside = {"earlier/csms.tsv": b"first notes", "earlier/csms_2.tsv": b"second notes"}
    assert files_of(OUT) == earlier | aside
    assert redone(base=CALL[1:]) == ["XLFDR", *EXPORTS]
    assert not (OUT / "runs/a.csms.tsv").exists()
    assert (OUT / "earlier/runs/a.csms.tsv").read_bytes() == earlier["runs/a.csms.tsv"]


def test_damaged_ledger_costs_only_time(earlier, redone):
    (OUT / ".xlchain/ledger.json").write_text('{"made": ')
    assert redone()[0] == "DigestXL"
    assert files_of(OUT) == earlier


def test_two_pipelines_do_not_share_a_folder(earlier, run):
    with open_folder(OUT):
        assert b"another XLPipeline" in run("XLPipeline", *CALL, status=1).stderr
    assert (
        b"cannot be the results folder" in run("XLPipeline", *CALL, "-o", "a.mgf", status=1).stderr
    )


def interrupt(words, at, by):
    """Ends a real pipeline as it announces a step."""
    command = [Path(sys.executable).parent / "XLPipeline", *CALL, *words, "--verbose"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith(at))
        process.send_signal(by)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode in (-by, 128 + by)


@pytest.mark.parametrize("by", [signal.SIGKILL, signal.SIGTERM])
def test_interrupted_first_call_is_resumed(by, earlier, redone):
    shutil.rmtree(OUT)
    interrupt([], "XLSearchNC b.mzML", by)
    assert files_of(OUT).items() < earlier.items()
    tools = redone()
    assert "DigestXL" not in tools
    assert tools.count("XLSearchNC") <= 1
    assert files_of(OUT) == earlier
    assert not list(OUT.rglob("*.part"))


def test_interrupted_second_call_leaves_the_first_result(earlier, redone):
    interrupt(["--min-length", "6"], "XLSearchNC", signal.SIGKILL)
    assert files_of(OUT) == earlier
    assert redone() == []
