"""A wrong setting is kept and named: by the survey, by XLPipeline, and by a search on its own."""

import logging
import random

import pytest

import simulator.chemistry
from tests.search.chain import Chain
from tests.tools.results import rows_of, settings_of
from xlchain_tools import xl_pipeline

RIGHT = [
    *("--linker", "BS3", "--enzyme", "trypsin", "--missed-cleavages", 3),
    *("--fixed-mod", "Carbamidomethyl (C)", "--variable-mod", "Oxidation (M)"),
    *("--precursor-tolerance", "6ppm", "--fragment-tolerance", "0.02Da"),
]


@pytest.fixture
def words(sample, monkeypatch):
    monkeypatch.setitem(simulator.chemistry.RESIDUE_FREQUENCIES, "C", 5.0)
    return sample()


@pytest.fixture
def wrong_fasta(tmp_path):
    path, letters = tmp_path / "wrong.fasta", random.Random(1).choices("ADEFGKLNRSTV", k=900)
    path.write_text(f">wrong\n{''.join(letters)}\n")
    return path


@pytest.fixture
def pipeline(capfd, tmp_path):
    def call(*words, status=0):
        capfd.readouterr()
        assert xl_pipeline.main([*map(str, words), "-o", str(tmp_path / "out")]) == status
        return capfd.readouterr()

    return call


def test_right_settings_draw_no_warning(survey, words):
    found = survey(*words, *RIGHT)
    assert found.warnings == []
    assert (found.values["linker"], found.values["precursor-tolerance"]) == ("BS3", "6ppm")


def test_each_wrong_setting_is_kept_and_named(survey, words):
    mistakes = [
        ("linker", "DSSO", "DSSO", "DSS"),
        ("enzyme", "Glu-C", ["Glu-C"], "trypsin"),
        ("fixed-mod", "none", [], "'Carbamidomethyl (C)'"),
        ("precursor-tolerance", "0.5ppm", "0.5ppm", "10ppm"),
        ("fragment-tolerance", "1ppm", "1ppm", "20ppm"),
    ]
    found = survey(*words, *(f"--{flag}={wrong}" for flag, wrong, _, _ in mistakes))
    for (flag, wrong, kept, suggested), warning in zip(mistakes, found.warnings, strict=True):
        assert warning.startswith(f"--{flag} {wrong}")
        assert f"the data suggests --{flag} {suggested}" in warning
        assert found.values[flag] == kept


def test_a_fasta_that_does_not_fit_is_named(pipeline, words, wrong_fasta, tmp_path, caplog):
    wrong = [words[0], "--fasta", wrong_fasta, "--survey-sample-size", 100]
    (line,) = pipeline(*wrong, status=1).err.splitlines()
    assert "no linker was found, as the proteins do not fit; check --fasta" in line
    log = (tmp_path / "out/pipeline.log").read_text("utf-8")
    assert "warning: --fasta wrong.fasta does not fit" in log
    chain = Chain(tmp_path)
    chain.search(words[0], chain.digest(wrong_fasta, "--linker", "DSS"))
    assert "check the FASTA" in caplog.records[-1].getMessage()


def test_the_pipeline_stops_with_one_line_where_it_finds_no_linker(pipeline, sample):
    (line,) = pipeline(*sample(products={"linear": 1.0}, spectra=60), status=1).err.splitlines()
    assert "no linker was found" in line
    assert "--linker" in line


def test_the_pipeline_keeps_a_wrong_setting_and_warns_again_when_resumed(pipeline, words, tmp_path):
    for _ in range(2):
        said = pipeline(*words, "--enzyme", "Glu-C").err
        assert "the data suggests --enzyme trypsin" in said
    assert "digested the proteins (kept from an earlier call)" in said
    assert settings_of(tmp_path / "out/scored.tsv")["DigestXL"]["enzyme"] == ["Glu-C"]
    assert "the data suggests --enzyme trypsin" in (tmp_path / "out/report.html").read_text("utf-8")


def test_the_pipeline_needs_only_spectra_and_proteins(pipeline, sample, tmp_path):
    words = sample(linker="DSSO", ion_trap=True, activations=("CID",), signal=20.0)
    script = pipeline(*words, "--shards", 2, "--dry-run").out
    assert not (tmp_path / "out").exists()
    tools = [line.split()[0] for line in script.splitlines()[2:6]]
    assert tools == ["XLSurvey", "DigestXL", "XLSearchCleavable", "XLSearchCleavable"]
    pipeline(*words, "--shards", 2)
    assert len(rows_of(tmp_path / "out/residue-pairs.tsv")) >= 5


@pytest.mark.parametrize("flags", [(), ("--min-length", 5, "--no-side-reactions")])
def test_the_pipeline_bounds_the_second_look_as_digestxl_does(flags, pipeline, words, tmp_path):
    """A flag at its default binds the second look too, and the survey's file binds nothing."""
    pipeline(*words, "--linker", "DSS", *flags)
    alone = Chain(tmp_path).digest(words[2], "--linker", "DSS", *flags)
    assert (tmp_path / "out/peptides.tsv").read_bytes() == alone.path.read_bytes()
    assert bool(settings_of(alone.path)["DigestXL"]["rule-out"]) == bool(flags)


@pytest.mark.parametrize(
    ("digest", "search", "hint"),
    [
        ("--linker DSS", "", None),
        ("--linker DSS", "--fragment-tolerance 0.3ppm", "--fragment-tolerance 0.3ppm is probably"),
        ("--linker BS(PEG)5", "", "--linker"),
        ("--linker DSG", "", "--linker"),
    ],
)
def test_a_search_hints_at_the_cause(digest, search, hint, sample, tmp_path, caplog):
    spectra, _, fasta = sample(products={"crosslink": 1.0}, spectra=100)
    chain = Chain(tmp_path)
    chain.search(spectra, chain.digest(fasta, *digest.split()), *search.split())
    hints = [each.getMessage() for each in caplog.records if each.name == "xlchain.search.hints"]
    assert [hint in each for each in hints] == [True] * bool(hint), hints


def test_a_search_names_an_ion_trap_mgf(sample, tmp_path, caplog):
    spectra, _, fasta = sample(ion_trap=True, activations=("CID",), spectra=60)
    chain = Chain(tmp_path)
    peptides = chain.digest(fasta, "--linker", "DSS")
    with caplog.at_level(logging.WARNING):
        (warning,) = chain.search(spectra, peptides).records("warning")
    assert "--fragment-tolerance 0.5Da" in warning
    assert not chain.search(spectra, peptides, "--fragment-tolerance", "0.5Da").records("warning")
