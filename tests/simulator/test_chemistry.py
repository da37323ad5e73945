"""The simulator's masses against pyteomics, and its linkers against xlchain's own table."""

import tomllib
from importlib.resources import files

import numpy as np
import pytest
from pyteomics import mass

from simulator import LINKERS, Linker
from simulator.chemistry import (
    RESIDUE_MASSES,
    atoms,
    envelope,
    formula_mass,
    inverse_mobility,
)

BUILT_IN = tomllib.loads((files("xlchain.chemistry") / "data/linkers.toml").read_text("utf-8"))


def test_residue_masses_agree_with_pyteomics():
    assert len(RESIDUE_MASSES) == 20
    for letter, own in RESIDUE_MASSES.items():
        assert own == pytest.approx(mass.std_aa_mass[letter], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "bridge"),
    [("DSS", 138.068080), ("DSSO", 158.003765), ("DSBU", 196.084792), ("EDC", -18.010565),
     ("PhoX", 209.971810), ("DSS-d12", 150.143401), ("disulfide", -2.015650)],
)  # fmt: skip
def test_bridges_have_their_published_masses(name, bridge):
    assert formula_mass(LINKERS[name].formula) == pytest.approx(bridge, abs=2e-6)


def masses(formulas):
    return {name: round(formula_mass(formula), 6) for name, formula in formulas.items()}


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_linker_is_simulated_with_the_same_chemistry(name):
    theirs, ours = BUILT_IN[name], LINKERS[name]
    assert formula_mass(ours.formula) == pytest.approx(formula_mass(theirs["formula"]))
    assert atoms(ours.heavy_formula) == atoms(theirs.get("heavy_formula", ""))
    assert masses(ours.monolinks).items() <= masses(theirs.get("monolinks", {})).items()
    for end in "ab":
        assert set(ours.sites_at(end)) == set(theirs.get(f"sites_{end}") or theirs["sites"])
        assert masses(ours.stubs_at(end)) == masses(theirs.get("stubs", {}))


def test_an_envelope_is_the_convolution_of_its_atoms():
    composition = mass.Composition(sequence="LAKEYEATLEECCAKVTKMMTESLVNR")
    heights = np.ones(1)
    for element, count in composition.items():
        natural = {number: share for number, (_, share) in mass.nist_mass[element].items()}
        lightest = round(mass.nist_mass[element][0][0])
        one = [natural.get(lightest + step, 0.0) for step in range(5)]
        for _ in range(count):
            heights = np.convolve(heights, one)[:20]
    shifts, shape = envelope("".join(f"{name}{count}" for name, count in composition.items()))
    assert shape == pytest.approx(heights[: len(shape)] / heights.max(), rel=1e-6)
    assert shifts[0] == pytest.approx(0, abs=1e-9)
    assert np.diff(shifts) == pytest.approx(1.002, abs=0.0011)


def test_mobility_follows_the_usual_timstof_formula():
    ion, charge = 3000 + 4 * 1.00728, 4
    reduced = ion * 28.0134 / (ion + 28.0134)
    ccs = 18509.86 * charge * 1.1 / np.sqrt(reduced * 305)
    assert inverse_mobility(ccs, 3000, charge) == pytest.approx(1.1, rel=1e-5)


def test_a_linker_of_ones_own_is_written_as_toml():
    linker = Linker("odd", "C4H4O2", ("C",), ("D", "E"), {}, {"s": "C2H2O"}, {"t": "CO"})
    assert tomllib.loads(linker.toml()) == {
        "odd": {
            "formula": "C4H4O2",
            "sites_a": ["C"],
            "sites_b": ["D", "E"],
            "stubs_a": {"s": "C2H2O"},
            "stubs_b": {"t": "CO"},
        }
    }
