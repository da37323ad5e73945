"""What `make fuzz` has found, each in its smallest form. And its seeds must still be read."""

import pytest

from tests.exchange.samples import exported, judged, row
from tests.fuzzing.targets import TARGETS, seeds_of, survives
from xlchain.errors import XlchainError


@pytest.mark.parametrize("name", TARGETS)
def test_each_target_accepts_a_seed(name, tmp_path):
    assert any(survives(name, tmp_path, seed) for seed in seeds_of(name))


def test_a_peptide_that_is_shorter_than_its_sequence():
    table = judged([row(1, "looplink", ("DDKAGKFR", 3), 6) | {"peptide1": "DDKR"}])
    with pytest.raises(XlchainError, match="row 1: site 6 lies outside DDKR"):
        exported(table, "xquest")
