import numpy as np
import pytest

from xlchain.chemistry.isotopes import averagine
from xlchain.chemistry.masses import formula_mass


def test_averagine_equals_its_molecule_multiplied_out_atom_by_atom():
    atoms = {"C": 119, "H": 186, "N": 33, "O": 35, "S": 1}
    isotopes = {
        "C": [0.9893, 0.0107],
        "H": [0.999885, 0.000115],
        "N": [0.99636, 0.00364],
        "O": [0.99757, 0.00038, 0.00205],
        "S": [0.9499, 0.0075, 0.0425],
    }
    pattern = np.ones(1)
    for symbol, count in atoms.items():
        for _ in range(count):
            pattern = np.convolve(pattern, isotopes[symbol])
    mass = formula_mass("".join(f"{symbol}{count}" for symbol, count in atoms.items()))
    assert averagine(mass)[:10] == pytest.approx(pattern[:10], abs=0.002)


def test_patterns_sum_to_one_and_move_up_with_mass():
    patterns = averagine([500, 2500, 7000, 12000, 1e6])
    assert patterns.sum(axis=1) == pytest.approx(1)
    assert patterns.argmax(axis=1).tolist() == [0, 1, 4, 7, 31]
