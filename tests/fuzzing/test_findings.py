"""What `make fuzz` has found, each in its smallest form. And its seeds must still be read."""

import re

import pytest

from tests.exchange.samples import exported, judged, read, row
from tests.exchange.test_plink import spectra_table
from tests.fuzzing.targets import TARGETS, seeds_of, survives
from tests.structure.test_molecules import ONE
from xlchain.errors import XlchainError


@pytest.mark.parametrize("name", TARGETS)
def test_each_target_accepts_a_seed(name, tmp_path):
    assert any(survives(name, tmp_path, seed) for seed in seeds_of(name))


def test_a_peptide_that_is_shorter_than_its_sequence():
    table = judged([row(1, "looplink", ("DDKAGKFR", 3), 6) | {"peptide1": "DDKR"}])
    with pytest.raises(XlchainError, match="row 1: site 6 lies outside DDKR"):
        exported(table, "xquest")


def test_a_plink_row_without_a_title(tmp_path):
    with pytest.raises(XlchainError, match=r"line 2.*no Title"):
        read(re.sub(r"(?m)^1,[^,]+", "1,", spectra_table(0.9, 0.1)), tmp_path)


def test_a_residue_name_beyond_ascii(tmp_path):
    assert survives("structure", tmp_path, ONE.replace("GLY", "ÿÿY").encode())
