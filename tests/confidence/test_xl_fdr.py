"""XLFDR as a process."""

import gzip
import os

import pytest

from benchmarks.fdr_tables import drawn_table
from tests.confidence.tables import as_bytes, pair, table_of


@pytest.fixture(scope="module")
def csms():
    return as_bytes(drawn_table(1500))


def test_pipes_files_and_locales_give_equal_bytes(run, csms, tmp_path):
    piped = run("XLFDR", stdin=csms, env=os.environ | {"PYTHONHASHSEED": "1"})
    assert b"TT/TD/DD at 1% FDR" in piped.stderr
    assert b"pairs by a learned score" in piped.stderr
    path, output = tmp_path / "my run.dat", tmp_path / "my result.tsv"
    path.write_bytes(gzip.compress(csms))
    german = os.environ | {"LC_ALL": "de_DE.UTF-8", "HOME": "/nowhere", "PYTHONHASHSEED": "2"}
    done = run("XLFDR", path, "-o", output, "--quiet", env=german)
    assert output.read_bytes() == piped.stdout
    assert not done.stdout
    assert b"TT/TD/DD" not in done.stderr


def test_it_starts_without_the_heavy_libraries(run, csms):
    run("XLFDR", stdin=csms)  # which may have to compile
    done = run("XLFDR", stdin=csms, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert "numpy" in imported
    assert not imported & {"pandas", "scipy", "sklearn", "numba"}


def test_a_cut_table_fails_in_one_line_and_writes_nothing(run, csms, tmp_path):
    done = run("XLFDR", "-o", tmp_path / "out.tsv", stdin=csms[: len(csms) // 2], status=1)
    assert done.stderr.count(b"\n") == 1
    assert b"cut short" in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_warning_outlasts_quiet(run):
    done = run("XLFDR", "--quiet", stdin=as_bytes(table_of([pair(1)])))
    assert done.stderr.startswith(b"XLFDR: warning: there are no decoys")


def test_an_fdr_in_percent_is_a_wrong_call(run):
    assert b"--fdr" in run("XLFDR", "--fdr", "5", status=2).stderr
