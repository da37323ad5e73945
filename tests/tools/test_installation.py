"""The last commit, installed outside the checkout, does its main job."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.tools.results import rows_of
from xlchain_tools.catalogue import TOOL_MODULES

pytestmark = pytest.mark.install
# Root may write anywhere until it gives up its capabilities.
AS_A_USER = (
    [] if os.geteuid() else [shutil.which("setpriv"), "--bounding-set=-all", "--inh-caps=-all"]
)
JOB = ["dss_1.mzML", "--fasta", "proteins.fasta", "--linker", "DSS", "--structure", "structure.pdb"]


def call(*command, **details):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    details = {"env": environment} | details
    done = subprocess.run(command, capture_output=True, text=True, check=False, **details)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture
def place(test_data):
    """Unlike pytest's own folders, this one is removed at once: it grows to half a gigabyte."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(test_data, folder / "job")
        call("git", "clone", ROOT, folder / "source")
        yield folder


def install(place, requirement):
    """Also checks what was installed, and removes the source."""
    prefix = place / "venv"
    call(sys.executable, "-m", "venv", prefix)
    call(prefix / "bin/python", "-m", "pip", "install", requirement)
    (record,) = prefix.glob("lib/*/site-packages/xlchain-*.dist-info/RECORD")
    installed = {line.partition(",")[0] for line in record.read_text().splitlines()}
    tops = {name.partition("/")[0] for name in installed}
    assert tops == {"..", record.parent.name, "xlchain", "xlchain_tools"}
    tracked = call("git", "ls-files", "shared", "tools/xlchain_tools", cwd=place / "source")
    assert {name.partition("/")[2] for name in tracked.stdout.splitlines()} <= installed
    for tool in TOOL_MODULES:
        assert (prefix / "bin" / tool).is_file()
        assert "write\\-ctd" in (prefix / f"share/man/man1/{tool}.1").read_text("utf-8")
    shutil.rmtree(place / "source")
    return prefix


def run_job(place, output, environment):
    command = [*AS_A_USER, place / "venv/bin/XLPipeline"]
    done = call(*command, *JOB, "-o", output, cwd=place / "job", env=environment)
    assert len(rows_of(place / "job" / output / "residue-pairs.tsv")) >= 20
    assert (place / "job" / output / "report.html").stat().st_size
    return done.stderr


def test_wheel_runs_read_only_and_without_a_home(place):
    call(sys.executable, "-m", "build", "--outdir", place, place / "source")  # by way of an sdist
    prefix = install(place, next(place.glob("*.whl")))
    call("chmod", "-R", "a-w", prefix)
    call(*AS_A_USER, "test", "!", "-w", prefix)
    node = {"HOME": "/nonexistent", "TMPDIR": str(place / "job")}
    assert "compiling" in run_job(place, "first", node)
    assert list((place / "job").glob("xlchain-cache-*/**/*.kernel"))
    assert "compiling" not in run_job(place, "second", node)


def test_git_url_runs_with_a_cache_of_ones_choice(place):
    install(place, f"git+{(place / 'source').as_uri()}")
    run_job(place, "results", {"XLCHAIN_CACHE": str(place / "cache")})
    assert list((place / "cache").glob("xlchain/**/*.kernel"))
