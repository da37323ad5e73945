"""Fixtures for the tests that run whole chains."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shell():
    """Runs a bash script with the tools on its path, and stops at the first failure."""

    def run_script(script, cwd, first_on_path=()):
        folders = [*first_on_path, Path(sys.executable).parent, os.environ["PATH"]]
        done = subprocess.run(
            ["bash", "-e", "-o", "pipefail", "-c", script],
            cwd=cwd,
            env=os.environ | {"PATH": os.pathsep.join(map(str, folders))},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr[-4000:]
        return done

    return run_script


@pytest.fixture(scope="session")
def dss(test_data):
    """What XLPipeline needs beside the spectra of the DSS sample."""
    return ["--fasta", test_data / "proteins.fasta", "--linker", "DSS"]


@pytest.fixture(scope="session")
def calls(run, test_data, tmp_path_factory):
    """A call of each step that works, main input first. The steps before it have been run."""
    folder, spectra = tmp_path_factory.mktemp("chain"), test_data / "dss_1.mzML"
    words = {
        "DigestXL": [test_data / "proteins.fasta", "--linker", "DSS"],
        "FeatureFinderXL": [spectra],
        "PeakRefine": [folder / "FeatureFinderXL"],
        "XLSearchNC": [spectra, "--peptides", folder / "DigestXL"],
        "XLFDR": [folder / "XLSearchNC"],
        "XLDistance": [folder / "XLFDR", "--structure", test_data / "structure.pdb"],
        "XLExport": [folder / "XLDistance"],
    }
    for tool in list(words)[:-1]:
        run(tool, *words[tool], "-o", folder / tool)
    return words
