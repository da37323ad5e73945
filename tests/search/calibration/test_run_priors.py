"""What the first search learns about a run's spectra."""

import re

import numpy as np
import pytest

from simulator import Settings, simulate
from xlchain.search.calibration.run_priors import learn_picks
from xlchain.search.queries.hypotheses import HYPOTHESIS

NICKEL, SODIUM = 55.919696, 21.981943  # Unimod's Cation:Ni[II] and Cation:Na


@pytest.fixture
def search_with(chain):
    """Searches a simulated run after a metal has been put on every n-th precursor."""
    products = {"linear": 2, "monolink": 1, "crosslink": 1}
    plain = {"ms1": False, "unknown_charges": 0, "products": products}
    run = simulate(Settings(seed=3, proteins=4, spectra=120, **plain))
    peptides = chain.digest(run.write_fasta(chain.path("db.fasta")), "--linker", "DSS")
    blocks = run.write_mgf(chain.path("plain.mgf")).read_text().split("BEGIN IONS")[1:]

    def loaded(block, mass):
        charge = int(re.search(r"CHARGE=(\d+)", block)[1])
        return re.sub(r"(?<=PEPMASS=)[\d.]+", lambda mz: f"{float(mz[0]) + mass / charge}", block)

    def search(mass, every, *words):
        changed = (loaded(block, mass * (n % every == 0)) for n, block in enumerate(blocks))
        path = chain.path("run.mgf")
        path.write_text("".join(f"BEGIN IONS{block}" for block in changed))
        table = chain.search(path, peptides, *words)
        sure = {int(row["spectrum_index"]): row for row in table.rows if float(row["score"]) > 4}
        assert ("Ni" in table.records("run")[0]["adducts"]) == (mass == NICKEL and not words)
        return {n: row for n, row in sure.items() if row["product"] != "unknownpartner"}

    return search


@pytest.mark.parametrize(("name", "mass"), [("Ni", NICKEL), ("Na", SODIUM)])
def test_a_common_adduct_is_found_and_named(search_with, name, mass):
    plain, found = search_with(0, 4), search_with(mass, 4)
    clear = {n: row for n, row in plain.items() if float(row["score"]) > 8}
    links = [n for n, row in clear.items() if n % 4 == 0 and row["product"] == "crosslink"]
    assert len(links) >= 3
    for n in links:
        assert found[n]["peptide2"] == plain[n]["peptide2"]
        assert abs(float(found[n]["mass_error_ppm"]) - float(plain[n]["mass_error_ppm"])) < 1
    assert all(row["adduct"] == (name if n % 4 == 0 else "") for n, row in found.items())


@pytest.mark.parametrize("flag", ["--no-adducts", "--no-second-look"])
def test_an_adduct_is_not_tried_if_unwanted(search_with, flag):
    found = search_with(NICKEL, 4, flag)
    assert len(found) > 50
    assert not any(n % 4 == 0 for n in found)


def test_the_shares_of_the_products_are_learned(chain):
    def shares(products, between):
        settings = {"seed": 1, "proteins": 6, "spectra": 200, "ms1": False}
        run = simulate(Settings(products=products, between=between, **settings))
        return chain.identify(run).records("run")[0]["shares"]

    plain, enriched = shares({"linear": 1}, 0.5), shares({"crosslink": 1}, 0.8)
    assert plain["linear"] > 0.5 > 0.1 > enriched["linear"]
    assert enriched["between"] > 0.3 > 0.02 > plain["between"]
    assert enriched["between"] > enriched["self"]


@pytest.mark.parametrize("picks", [(0.9, 0.1, 0.0), (0.1, 0.0, 0.9), (0.4, 0.3, 0.3)])
def test_an_instruments_choice_of_isotope_is_learned(picks):
    draw, hypotheses = np.random.default_rng(0), np.zeros(3000, HYPOTHESIS)
    hypotheses["mass"] = draw.uniform(1500, 6000, len(hypotheses))
    by_abundance = draw.poisson(hypotheses["mass"] / 1800)
    hypotheses["isotope_error"] = np.choose(
        draw.choice(3, len(hypotheses), p=picks), [0, 1, by_abundance]
    )
    assert learn_picks(hypotheses) == pytest.approx(picks, abs=0.05)
