"""A file that XLSurvey once wrote keeps serving as a configuration, and as findings."""

from pathlib import Path

from tests.tools.results import settings_of
from xlchain.formats.survey_file import WARNING, read_survey
from xlchain_tools import digest_xl, xl_search_cleavable, xl_search_nc
from xlchain_tools.arguments import parse_call

FILE = Path(__file__).parent / "survey/settings.toml"


def test_its_values_reach_the_tools(test_data, tmp_path):
    words = [test_data / "proteins.fasta", "--config", FILE, "-o", tmp_path / "peptides.tsv"]
    assert digest_xl.main(list(map(str, words))) == 0
    assert settings_of(tmp_path / "peptides.tsv")["DigestXL"]["enzyme"] == ["Glu-C"]
    for search in (xl_search_nc, xl_search_cleavable):
        call = parse_call(search.TOOL, ["--peptides", "peptides.tsv", "--config", str(FILE)])
        assert str(call.values["fragment_tolerance"]) == "20ppm"


def test_its_findings_are_read():
    survey = read_survey(FILE)
    assert "the data suggests --enzyme trypsin" in survey.texts(WARNING)[1]
    assert {each.topic: each.verdict for each in survey.findings}["Enzyme"] == "trypsin"
