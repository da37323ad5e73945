import pytest

from xlchain.formats.fasta import Protein
from xlchain.formats.fasta_headers import annotation_of


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        (
            "sp|P02769|ALBU_BOVIN Albumin OS=Bos taurus OX=9913 GN=ALB PE=1 SV=4",
            ("Albumin", "ALB", "Bos taurus"),
        ),
        ("tr|A0A0|X_HUMAN Kinase (Fragment) GN=K1", ("Kinase (Fragment)", "K1", "")),
        ("NP_000468.1 albumin [Homo sapiens]", ("albumin", "", "Homo sapiens")),
        ("UniRef100_P1 Actin n=1 Tax=Mus TaxID=10088 RepID=A_MUS", ("Actin", "", "Mus")),
        ("mine tag=His6, from [the freezer", ("tag=His6, from [the freezer", "", "")),
        ("sp|P1|A_B Odd OX=many", ("Odd OX=many", "", "")),
        ("Cas9", ("", "", "")),
    ],
)
def test_styles_of_header(header, expected):
    name, _, description = header.partition(" ")
    assert annotation_of(Protein(name, description, "PEPTIDE")) == expected
