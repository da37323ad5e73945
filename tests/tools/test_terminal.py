"""XLPipeline's terminal shows one screen, and its log everything."""

import contextlib
import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tools.results import rows_of
from xlchain_tools.xl_pipeline import main

SCREEN = 24


@pytest.fixture
def said(capfd, tmp_path, monkeypatch, dss):
    monkeypatch.chdir(tmp_path)

    def call(*words, status=0):
        assert main([*map(str, (*words, *dss)), "-o", "out"]) == status
        return capfd.readouterr().err.splitlines()

    return call


def logged():
    return Path("out/pipeline.log").read_text("utf-8").splitlines()


def test_a_line_for_each_step_then_the_counts_and_where_to_look(said, test_data):
    words = [*test_data.glob("dss_?.mzML"), "--structure", test_data / "structure.pdb"]
    words += ["--fragment-tolerance", "1ppm"]
    lines = said(*words)
    links = rows_of(Path("out/residue-pairs.tsv"))
    between = sum(row["link_class"] == "between" for row in links)
    assert len(lines) <= SCREEN
    assert "surveyed the spectra: linker: DSS; enzyme: trypsin" in "".join(lines)
    assert "XLPipeline: searched 2 runs" in lines
    assert f"{len(links)} residue pairs at 1% FDR" in lines[-4]
    assert f"{between} between proteins" in lines[-4]
    assert "may be wrong" in lines[-3]
    assert "within the linker's reach" in lines[-2]
    assert "out/report.html" in lines[-1]
    assert sum(line.startswith("XLSearchNC ") for line in logged()) == 2
    assert any("8 proteins gave" in line for line in logged())

    again = said(*words)
    assert "XLPipeline: searched 2 runs (kept from an earlier call)" in again
    (warning,) = said(*words, "--quiet")
    assert "--fragment-tolerance 1ppm" in warning
    assert warning in lines
    assert again[-4:] == lines[-4:]
    assert any("8 proteins gave" in line for line in logged())


def test_many_runs_with_many_warnings_still_fit(said, test_data):
    shutil.copy(test_data / "dss.mgf", "run.mgf")
    blanks = [Path(f"blank{number}.mgf") for number in range(30)]
    for number, path in enumerate(blanks):
        path.write_text(f"BEGIN IONS\nPEPMASS={500 + number}\nCHARGE=1+\n200 1\nEND IONS\n")
    lines = said("run.mgf", *blanks, "--no-survey", "--decoys", "none")
    shown = sum("could be searched" in line for line in lines)
    assert len(lines) <= SCREEN
    assert f"XLPipeline: warning: {30 - shown} more warnings are in out/pipeline.log" in lines
    assert any("no decoys" in line for line in lines), "a later step's warning is crowded out"
    assert sum("could be searched" in line for line in logged()) == 30


def test_verbose_shows_the_log_and_the_log_keeps_an_error(said, test_data):
    handlers = list(logging.getLogger("xlchain").handlers)
    words = [test_data / "dss.mgf", "--no-survey", "--structure", test_data / "proteins.fasta"]
    lines = said(*words, "--verbose", status=1)
    assert [line.removeprefix("XLPipeline: ") for line in lines] == logged()
    assert logged()[-1].startswith("error: ")
    assert logging.getLogger("xlchain").handlers == handlers


def test_a_log_that_cannot_be_written_costs_no_result(said, test_data):
    Path("out/pipeline.log").mkdir(parents=True)
    said(test_data / "dss.mgf", "--no-survey")
    assert rows_of(Path("out/residue-pairs.tsv"))


def test_a_terminal_shows_the_step_at_work(dss, test_data, tmp_path):
    termios = pytest.importorskip("termios")
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (SCREEN, 80))
    words = [test_data / "dss.mgf", *dss, "--no-survey", "-o", tmp_path]
    command = [Path(sys.executable).parent / "XLPipeline", *words]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as stream:  # noqa: PTH123
            while block := stream.read(4096):
                shown += block
    assert process.returncode == 0
    assert b"\rsearching ...\r" in shown
    assert shown.count(b"\n") <= SCREEN
