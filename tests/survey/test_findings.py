"""What the survey finds in simulated runs, when it is told nothing."""

import re
import types

import pytest

import simulator.chemistry
import simulator.products
import simulator.proteins
import xlchain.survey.study
from simulator import Linker
from xlchain.formats.toml import read_linkers

EGS = Linker("EGS", "C10H10O6")
BMOE = Linker("BMOE", "C10H8N2O4", ("C",), monolinks={"water": "H2O"})
DSP = Linker("DSP", "C6H6O2S2", stubs={"alkene": "C3H2O", "persulfide": "C3H4OS2"})
"""With an oxidation beside it, DSSO weighs within 0.02 Da of it."""


@pytest.mark.parametrize(
    ("used", "named"),
    [("BS3", "DSS"), ("DMTMM", "EDC"), ("BS3-d0/d4",) * 2, ("BMSO",) * 2],
)
def test_the_linker_is_named_with_the_reagents_that_are_like_it(used, named, survey, sample):
    found = survey(*sample(linker=used))
    assert (found.values["linker"], found.warnings, found.draft) == (named, [], "")
    assert used in found.texts["Linker"]
    assert found.values["enzyme"] == ["trypsin"]
    assert found.values["fixed-mod"] == ["Carbamidomethyl (C)"]


def test_links_too_rare_for_the_first_sample(survey, sample):
    rare = {"linear": 0.99, "crosslink": 0.01}
    found = survey(*sample(spectra=700, products=rare, csms_per_link=1.0), "--sample-size", 30)
    assert found.values["linker"] == "DSS"
    assert "Among 300 spectra tried" in found.texts["Linker"]


def test_doublets_lead_to_proteins_that_the_open_search_missed(survey, sample, monkeypatch):
    usual = xlchain.survey.study.search_openly
    monkeypatch.setattr(
        xlchain.survey.study, "search_openly", lambda *a: usual(*a)._replace(matches=[], pairs=[])
    )
    assert survey(*sample(linker="DSBU", spectra=80, entrapment=40)).values["linker"] == "DSBU"


def test_no_linker_is_named_where_there_is_none(survey, sample):
    found = survey(*sample(products={"linear": 0.95, "noncovalent": 0.05}, spectra=80))
    assert "linker" not in found.values
    assert found.texts["Linker"].startswith("none was found")


@pytest.mark.parametrize("linker", [EGS, BMOE, DSP], ids=lambda each: each.name)
def test_a_linker_that_is_not_built_in_gets_a_file(linker, survey, sample, tmp_path):
    path, mass_of = tmp_path / "own.toml", simulator.chemistry.formula_mass
    found = survey(*sample(linker=linker, spectra=240, proteins=6), "--write-linker", path)
    (drafted,) = read_linkers(path)
    assert "linker" not in found.values
    assert f"{drafted.mass:.4f} Da" in found.texts["Linker"]
    assert drafted.mass == pytest.approx(mass_of(linker.formula), abs=0.005)
    assert set(drafted.sites_a) == set(drafted.sites_b) == set(linker.sites)
    stubs = [mass_of(each) for each in linker.stubs.values()]
    assert [each.mass for each in drafted.stubs_a] == pytest.approx(stubs, abs=0.005)


def test_a_quencher_that_the_linker_lacks_gets_a_file(survey, sample):
    found = survey(*sample(linker=Linker("DSS", "C8H10O2", monolinks={"glycine": "C2H5NO2"})))
    assert found.values["linker"] == "DSS"
    assert found.texts["Quencher"].startswith("glycine.")
    assert '"glycine" = "C2H5NO2"' in found.draft


@pytest.mark.parametrize(
    ("cuts", "enzymes"),
    [("E(?=[^P])", {"Glu-C"}), ("[KRFWYL](?=[^P])", {"trypsin", "chymotrypsin"})],
)
def test_other_enzymes(cuts, enzymes, survey, sample, monkeypatch):
    cutting = types.SimpleNamespace(finditer=lambda _, sequence: re.finditer(cuts, sequence))
    monkeypatch.setattr(simulator.proteins, "re", cutting)
    found = survey(*sample())
    assert (set(found.values["enzyme"]), found.values["linker"]) == (enzymes, "DSS")


@pytest.mark.parametrize(("formula", "fixed"), [("", []), ("C6H7NO2", ["Nethylmaleimide (C)"])])
def test_the_state_of_cysteines(formula, fixed, survey, sample, monkeypatch):
    monkeypatch.setattr(simulator.products, "CARBAMIDOMETHYL", formula)
    monkeypatch.setitem(simulator.chemistry.RESIDUE_FREQUENCIES, "C", 5.0)
    assert survey(*sample()).values["fixed-mod"] == fixed


def test_silac(survey, sample, monkeypatch):
    masses = simulator.chemistry.RESIDUE_MASSES
    for letter, label in (("K", 8.014199), ("R", 10.008269)):
        monkeypatch.setitem(masses, letter, masses[letter] + label)
    found = survey(*sample(spectra=80))
    assert found.values["fixed-mod"][1:] == ["Label:13C(6)15N(2) (K)", "Label:13C(6)15N(4) (R)"]
    assert found.values["linker"] == "DSS"


def test_tmt(survey, sample, monkeypatch):
    usual = simulator.products.Product.additions

    def tagged(product, peptide):
        lysines = (n for n, letter in enumerate(peptide.sequence, 1) if letter == "K")
        sites = [1, *(n for n in lysines if n not in peptide.linked)]
        return [*usual(product, peptide), *((site, "T") for site in sites)]

    monkeypatch.setattr(simulator.products.Product, "additions", tagged)
    monkeypatch.setitem(simulator.chemistry.ISOTOPES, "T", ((229.162932, 1.0),))
    found = survey(*sample(spectra=80))
    assert found.values["fixed-mod"][1:] == ["TMT6plex (K, N-term)"]
    assert found.values["linker"] == "DSS"


def test_an_mgf_of_ion_trap_spectra(survey, sample):
    found = survey(*sample(ion_trap=True, activations=("CID",), signal=20.0))
    assert (found.values["fragment-tolerance"], found.values["linker"]) == ("0.5Da", "DSS")


def test_accurate_fragments_get_a_narrow_tolerance_unless_a_run_is_worse(survey, sample):
    good = sample("good", sample_seed=1, fragment_scatter=0.7)
    worse = sample("worse", sample_seed=1, seed=1, spectra=60, fragment_scatter=4.0)
    assert float(survey(*good).values["fragment-tolerance"].removesuffix("ppm")) <= 10
    assert survey(worse[0], *good).values["fragment-tolerance"] == "20ppm"


def test_a_badly_calibrated_instrument(survey, sample):
    found = survey(*sample(precursor_offset=35.0))
    assert float(found.values["precursor-tolerance"].removesuffix("ppm")) > 35
    assert found.values["linker"] == "DSS"


def test_runs_that_are_unlike_the_others_are_named(survey, sample):
    runs = [sample(name, sample_seed=1, seed=seed) for seed, name in enumerate(("a", "b"))]
    other = sample("other", sample_seed=1, linker="DSSO", spectra=80)
    blank = sample("blank", sample_seed=2, spectra=60)
    found = survey(*(words[0] for words in (*runs, other, blank)), *runs[0][1:])
    assert found.values["linker"] == "DSS"
    assert len(found.warnings) == 2
    assert found.warnings[0].startswith("other shows DSSO")
    assert re.match("blank is unlike .* is it a blank", found.warnings[1])


def test_threads_change_no_byte(survey, run, test_data):
    words = [test_data / "dsso_1.mzML", "--fasta", test_data / "proteins.fasta"]
    assert run("XLSurvey", *words, "--threads", 3).stdout == survey(*words).path.read_bytes()
