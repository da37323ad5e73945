"""Linkers, sites, modifications and enzymes as other engines and catalogues give them."""

import pytest

from xlchain.chemistry.enzymes import find_cuts, find_enzymes
from xlchain.chemistry.linker_doubts import linker_doubts
from xlchain.chemistry.linkers import builtin_linkers, find_linker, make_linker
from xlchain.chemistry.masses import formula_mass
from xlchain.chemistry.modification_doubts import doubts_of_digest
from xlchain.chemistry.modifications import parse_rules
from xlchain.chemistry.sites import parse_sites
from xlchain.errors import UsageError
from xlchain.formats.linker_choice import choose_linkers

NHS, WATER, NITROGEN = map(formula_mass, ("C4H5NO3", "H2O", "N2"))


@pytest.mark.parametrize(
    ("name", "reagent", "lost"),
    [
        ("DHSO", "C6H14N4O3S", 2 * WATER),
        ("BMSO", "C18H22N4O7S", 0),
        ("SMCC", "C16H18N2O6", NHS),
        ("LC-SDA", "C15H22N4O5", NHS + NITROGEN),
        ("BS(PEG)5", "C22H32N2O13", 2 * NHS),
        ("BS(PEG)9", "C30H48N2O17", 2 * NHS),
        ("tBu-PhoX", "C24H29N2O11P", 2 * NHS + 2 * formula_mass("C4H8")),
    ],
)
def test_a_bridge_is_its_reagent_less_what_leaves(name, reagent, lost):
    assert find_linker(name).mass == pytest.approx(formula_mass(reagent) - lost, abs=1e-6)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        *(("bs³", "BS3"), ("BS3_heavy", "BS3-d4"), ("Xlink:DSSO", "DSSO"), ("EDC-DE", "EDC")),
        *(("BuUrBu", "DSBU"), ("sulfo SMCC", "SMCC"), ("BSPEG5", "BS(PEG)5"), ("SS", "disulfide")),
        *(("DSS-H12/D12", "DSS-d0/d12"), ("XLMOD:02126", "DSSO"), ("Sulfo-LC-SDA", "LC-SDA")),
        *(("Xlink:BuUrBu[196]", "DSBU"), ("d12-DSS", "DSS-d12")),
    ],
)
def test_other_spellings_of_a_linker(spelling, name):
    assert [each.name for each in choose_linkers([spelling])] == [name]


@pytest.mark.parametrize(
    "name", ["DSSeb", "DMSO", "SDAD", "BS(PEG)7", "DSP", "SMPB", "Xlink:DSS[156]"]
)
def test_an_unknown_name_suggests_no_other_reagent(name):
    with pytest.raises(UsageError, match="TOML file") as caught:
        choose_linkers([name])
    words = str(caught.value).replace(repr(name), "").lower().split()
    assert not {linker.name.lower() for linker in builtin_linkers()} & set(words)


@pytest.mark.parametrize(
    ("definition", "doubt"),
    [
        ({"mass": 368.34}, "the whole reagent"),
        ({"formula": "C16H20N2O8"}, "the whole reagent"),
        ({"mass": 156.0786}, "the mono-link with water"),
        ({"mass": 138.164}, "average or a rounded"),
        ({"mass": 140.0837}, "hydrogen that the peptides lose"),
        ({"mass": 18.010565}, "lost its minus sign"),
        ({"mass": 250.1}, "is rounded"),
        ({"formula": "C8H1002"}, "is a 0 meant to be an O"),
        ({"formula": "DSS"}, "read as elements"),
        ({"formula": "C7H8O2", "monolinks": {"water": 142.063}}, 'probably "H2O"'),
        ({"formula": "C6H6O3S", "stubs": [55.0178, 86.9899]}, "makes up the bridge"),
        ({"formula": "C7H8O2", "heavy_mass": 128.5521}, "no isotope label"),
        ({"formula": "C7H8O2", "reach": 11.4}, "includes both side chains"),
        ({"name": "DSSO", "formula": "C7H8O2"}, "the bridge of DSSO adds 158.003765"),
    ],
)
def test_a_mass_that_cannot_be_meant_is_reported(definition, doubt):
    linker = make_linker({"name": "mine", "sites": "K"} | definition)
    assert doubt in " ".join(linker_doubts(linker))


def test_no_built_in_linker_raises_a_doubt():
    assert [doubt for linker in builtin_linkers() for doubt in linker_doubts(linker)] == []


@pytest.mark.parametrize(
    "given",
    [
        "K,N-term",
        "Lys, protein N-terminus",
        "lysine and nterm",
        "LYS Nterm",
        "K{",
        "Kn",
        ["k", "N-term"],
    ],
)
def test_sites(given):
    assert parse_sites(given) == ("K", "N-term")


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        *((f"Oxidation ({m})", "Oxidation (M)") for m in ("Met", "MET", "methionine", "m")),
        *((text, "Oxidation (M)") for text in ("Oxidation[M]", "oxidation of M", "Oxidation@M")),
        ("Phospho (Ser/Thr)", "Phospho (S, T)"),
        ("M+15,9949", "+15.9949 (M)"),
        ("−18.0106 Da (E)", "-18.0106 (E)"),
        ("Acetyl[ProteinN-term]", "Acetyl (Protein N-term)"),
    ],
)
def test_modifications(given, meant):
    assert parse_rules(given) == parse_rules(meant)


@pytest.mark.parametrize(
    ("fixed", "variable", "doubt"),
    [
        ("Carbamidomethyl (C)", "147.0354 (M)", "M together with Oxidation"),
        ("Carbamidomethyl (C)", "+16 (M)", "a rounded mass"),
        ("57.0513 (C)", "Oxidation (M)", "the average mass"),
        ("Carbamidomethyl (C)", "17.026549 (N-term Q)", "is a loss"),
        ("Carbamidomethyl (C)", "DSS (K)", "come with --linker"),
        ("TMTpro (K)", "Oxidation (M)", "cysteines are searched unmodified"),
        ("Carbamidomethyl (C)", "Carbamidomethyl (C)", "as fixed and as variable"),
    ],
)
def test_a_modification_that_is_probably_a_slip(fixed, variable, doubt):
    assert doubt in " ".join(doubts_of_digest([fixed], [variable]))


def test_a_label_hides_no_doubt_and_usual_modifications_raise_none():
    usual = ["Oxidation (M)", "+14.01565 (DE)", "Acetyl (K, Protein N-term)", "15N"]
    assert list(doubts_of_digest(["Carbamidomethyl (C)"], usual)) == []
    assert "rounded" in " ".join(doubts_of_digest(["Carbamidomethyl (C)"], ["15N", "+16 (M)"]))
    assert "cysteines" in " ".join(doubts_of_digest(["15N"], []))


@pytest.mark.parametrize("given", ["Trypsin/Lys-C", "trypsin, LysC", "[kr]|{p} + [Lys]|{Pro}"])
def test_enzymes(given):
    assert find_cuts("AKPGKGRAA", find_enzymes(given)) == find_cuts(
        "AKPGKGRAA", find_enzymes("trypsin")
    )
