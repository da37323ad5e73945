"""XLSurvey, run in this process so that the kernels load once."""

import itertools
import tomllib

import pytest

from simulator import Settings, simulate
from xlchain.formats.survey_file import WARNING, read_survey
from xlchain_tools import xl_survey

SAMPLE = {
    "spectra": 160,
    "ms1": False,
    "proteins": 4,
    "products": {"linear": 0.45, "monolink": 0.2, "crosslink": 0.35},
}


class Surveyed:
    def __init__(self, path):
        self.path, survey = path, read_survey(path)
        tables = tomllib.loads(path.read_text("utf-8"))
        self.values = tables["DigestXL"] | tables["XLSearchNC"]
        self.texts = {each.topic: each.text for each in survey.findings}
        self.warnings, self.draft = survey.texts(WARNING), survey.linker_draft


@pytest.fixture
def survey(tmp_path):
    numbers = itertools.count()

    def call(*words):
        path = tmp_path / f"settings{next(numbers)}.toml"
        assert xl_survey.main([*map(str, words), "--threads", "1", "--quiet", "-o", str(path)]) == 0
        return Surveyed(path)

    return call


@pytest.fixture
def sample(tmp_path):
    """The words that name a simulated run as MGF and its proteins."""

    def write(name="run", **changes):
        run = simulate(Settings(**SAMPLE | changes))
        fasta = run.write_fasta(tmp_path / f"{name}.fasta")
        return [run.write_mgf(tmp_path / f"{name}.mgf"), "--fasta", fasta]

    return write
