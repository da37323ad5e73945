"""The survey on public spectra. `benchmarks/survey_accuracy.py` has every set."""

import pytest

from tests.search.chain import Chain


@pytest.fixture
def data(reference):
    return reference / "data"


@pytest.mark.parametrize(
    ("spectra", "fasta", "linker"),
    [
        ("library-dss/R1.mgf", "library-dss/Cas9_plus10.fasta", "DSS"),
        ("bsa-dsso/bsa_dsso.mgf", "fasta/bsa.fasta", "DSSO"),
        ("hsa-sda/hsa_sda.mgf", "fasta/hsa.fasta", "SDA"),
        ("linear-tmt/VA084TQ_6.mzML", "linear-tmt/mouseTmt.fasta", None),
    ],
)
def test_the_linker_is_named(spectra, fasta, linker, survey, data):
    found = survey(data / spectra, "--fasta", data / fasta, "--sample-size", 200)
    assert found.values.get("linker") == linker
    assert not (linker and found.warnings)


def test_chymotryptic_cuts(survey, data):
    found = survey(data / "imp1-dsbu/imp1.mgf", "--fasta", data / "imp1-dsbu/imp1.fasta")
    assert (found.values["linker"], found.values["enzyme"]) == ("DSBU", ["trypsin", "chymotrypsin"])


def test_four_mistakes_at_once(survey, data):
    found = survey(
        *(data / "bsa-dss/bsa_dss.mgf", "--fasta", data / "fasta/bsa.fasta", "--linker", "DSG"),
        *("--enzyme", "Glu-C", "--fixed-mod", "none", "--fragment-tolerance", "1ppm"),
    )
    suggested = [each.partition("the data suggests ")[2].split(",")[0] for each in found.warnings]
    assert suggested == [
        *("--linker DSS", "--enzyme trypsin", "--fixed-mod 'Carbamidomethyl (C)'"),
        "--fragment-tolerance 20ppm",
    ]


def test_a_search_with_the_wrong_enzyme_hints_at_it(data, tmp_path, caplog):
    chain = Chain(tmp_path)
    peptides = chain.digest(data / "fasta/bsa.fasta", "--linker", "DSS", "--enzyme", "Glu-C")
    chain.search(data / "bsa-dss/bsa_dss.mgf", peptides)
    assert "--enzyme" in caplog.records[-1].getMessage()
