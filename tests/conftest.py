"""Fixtures that all tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of real spectra and schemas, which is not part of the project."""
    folder = Path(os.environ.get("XLCHAIN_REFERENCE", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("no reference folder with real data; set XLCHAIN_REFERENCE")
    return folder.resolve()


@pytest.fixture(scope="session")
def test_data():
    return ROOT / "test-data"


@pytest.fixture(scope="session")
def run():
    """Runs an installed tool as a real process, and checks its exit status."""

    def run_tool(tool, *words, stdin=b"", status=0, **details):
        command = [str(Path(sys.executable).parent / tool), *map(str, words)]
        done = subprocess.run(command, input=stdin, capture_output=True, check=False, **details)
        assert done.returncode == status, done.stderr.decode()
        assert b"Traceback" not in done.stderr
        return done

    return run_tool


@pytest.fixture(scope="session")
def offline_vocabularies():
    """pyteomics would try to download PSI-MS before it uses the copy that psims ships."""
    from psims.controlled_vocabulary.controlled_vocabulary import obo_cache

    obo_cache.use_remote = False
