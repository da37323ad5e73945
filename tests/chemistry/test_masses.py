"""Masses, modifications, ProForma, enzymes and tolerances, against pyteomics and Unimod."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyteomics import mass, parser

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.enzymes import find_cuts, find_enzymes
from xlchain.chemistry.masses import ELEMENTS, PROTON, RESIDUES, formula_mass
from xlchain.chemistry.modifications import find_modification, parse_rules
from xlchain.chemistry.proforma import Loop, Peptide
from xlchain.chemistry.tolerance import Tolerance

UNIMOD = {
    "Acetyl": 42.010565, "Amidated": -0.984016, "Ammonia-loss": -17.026549, "Biotin": 226.077598,
    "Carbamidomethyl": 57.021464, "Carbamyl": 43.005814, "Carboxymethyl": 58.005479,
    "Deamidated": 0.984016, "Dehydrated": -18.010565, "Dimethyl": 28.031300,
    "Dioxidation": 31.989829, "Formyl": 27.994915, "GG": 114.042927, "Gln->pyro-Glu": -17.026549,
    "Glu->pyro-Glu": -18.010565, "Hex": 162.052824, "HexNAc": 203.079373, "Label:13C(6)": 6.020129,
    "Label:13C(6)15N(2)": 8.014199, "Label:13C(6)15N(4)": 10.008269, "Methyl": 14.015650,
    "Methylthio": 45.987721, "Nethylmaleimide": 125.047679, "Oxidation": 15.994915,
    "Phospho": 79.966331, "Propionamide": 71.037114, "Succinyl": 100.016044, "Sulfo": 79.956815,
    "TMT6plex": 229.162932, "TMTpro": 304.207146, "Trimethyl": 42.046950,
    "Label:15N(1)": 0.997035, "Label:15N(2)": 1.994070, "Label:15N(3)": 2.991105,
    "Label:15N(4)": 3.988140,
}  # fmt: skip


def test_elements_and_residues_agree_with_pyteomics():
    for symbol, weight in ELEMENTS.items():
        name = "2H" if symbol == "D" else symbol
        element = name.lstrip("0123456789")
        isotope = int(name.removesuffix(element) or 0)
        assert weight == pytest.approx(mass.nist_mass[element][isotope][0], abs=1e-5), symbol
    assert pytest.approx({each: mass.std_aa_mass[each] for each in RESIDUES}, abs=1e-5) == RESIDUES
    assert mass.nist_mass["H+"][0][0] == pytest.approx(PROTON, abs=1e-8)


def test_modifications_weigh_what_unimod_says():
    ours = {name: find_modification(name).mass for name in builtin("modifications")}
    assert ours == pytest.approx(UNIMOD, abs=2e-6)


@pytest.mark.parametrize(
    "text",
    ["oxidation", "UNIMOD:35", "U:Oxidation", "O", "Formula:O", "+15.994915", "15.994915", "O(1)"],
)
def test_spellings_of_a_modification(text):
    assert find_modification(text).mass == pytest.approx(15.994915, abs=1e-6)


@pytest.mark.parametrize(
    ("formula", "weight"),
    [
        ("H(-2) O(-1)", -18.010565),
        ("C(-6) 13C(6)", 6.020129),
        ("C8 H10 O2", 138.068080),
        ("CH3CH2", 29.039125),
        ("[2H12]C8H-2O2", 150.143401),
    ],
)
def test_spellings_of_a_formula(formula, weight):
    assert formula_mass(formula) == pytest.approx(weight, abs=1e-6)


@pytest.mark.parametrize("formula", ["c8h10", "C8H10Q2", "(CH2)6", "C1.5", "8", "C₈H₁₀"])
def test_other_text_is_no_formula(formula):
    with pytest.raises(ValueError, match="not a formula"):
        formula_mass(formula)


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("Phospho (STY)", [("STY", "", False)]),
        ("Phospho(S, T)", [("S", "", False), ("T", "", False)]),
        ("+42.0106 (K, Protein N-term)", [("K", "", False), ("", "N", True)]),
        ("Gln->pyro-Glu (N-term Q)", [("Q", "N", False)]),
        ("Label:13C(6) (K)", [("K", "", False)]),
        ("Amidated (Any C-term)", [("", "C", False)]),
    ],
)
def test_where_a_modification_sits(text, places):
    assert [(r.residues, r.terminus, r.protein_terminus) for r in parse_rules(text)] == places


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Oxidation", "where it sits"),
        ("Oxydation (M)", "no modification of Unimod"),
        ("Oxidation (B)", "neither residues"),
        ("Oxidation (sulfur)", "neither residues"),
        ("Oxidation (M,)", "neither residues"),
        ("1e9 (M)", "no modification of Unimod"),
        ("99999 (M)", "weighs more"),
    ],
)
def test_bad_modifications(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_rules(text)


def test_proforma_with_termini_and_a_loop():
    text = "[Acetyl]-PK[+138.068080#XL2]M[Oxidation]EK[#XL2]R-[Amidated]"
    peptide = Peptide.parse(text)
    assert (str(peptide), peptide.loops) == (text, (Loop(2, 5, 138.06808),))
    added = 42.010565 + 138.06808 + 15.994915 - 0.984016
    assert peptide.mass == pytest.approx(mass.fast_mass("PKMEKR") + added, abs=1e-5)


@pytest.mark.parametrize("text", ["", "pep", "PEX", "PE[", "P[]", "PK[#XL2]", "PE-K", "[Acetyl]-"])
def test_bad_proforma(text):
    with pytest.raises(ValueError, match=r"ProForma|modification|residues"):
        Peptide.parse(text)


def test_random_proforma_is_refused_or_survives_a_round_trip():
    draw, accepted = random.Random(0), 0
    pieces = [*"PEKM" * 3, *"[]-#|1 ", "[Oxidation]", "[+1.5]", "[#XL1]", "[+2#XL1]", "[[13C2]]"]
    for _ in range(20_000):
        try:
            peptide = Peptide.parse("".join(draw.choices(pieces, k=draw.randint(1, 7))))
        except ValueError:
            continue
        accepted += 1
        assert Peptide.parse(str(peptide)).mass == pytest.approx(peptide.mass)
    assert accepted > 1000


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("Trypsin", "[KR](?=[^P])"),
        ("trypsin/p", "[KR]"),
        ("LysC/P", parser.expasy_rules["lysc"]),
        ("Asp-N", parser.expasy_rules["asp-n"]),
        ("Arg-C", parser.psims_rules["Arg-C"]),
        ("chymotrypsin", parser.psims_rules["Chymotrypsin"]),
        ("trypsin + Asp-N", r"[KR](?=[^P])|\w(?=D)"),
        ("{P}|[FW]", "[^P](?=[FW])"),
    ],
)
@given(sequence=st.text("KRPDFWAL", min_size=1, max_size=30))
def test_enzymes_cut_as_in_pyteomics(name, rule, sequence):
    starts = sorted({start for start, _ in parser.icleave(sequence, rule, 0, regex=True)})
    assert list(find_cuts(sequence, find_enzymes(name)).places[:-1]) == starts


def test_an_unknown_enzyme_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"'tripsin' is neither a rule .* trypsin, "):
        find_enzymes("tripsin")


def test_tolerances():
    assert Tolerance.parse(" 10 PPM").at(500) == pytest.approx(0.005)
    assert (Tolerance.parse(".5Da").at(500), str(Tolerance.parse("0.50 th"))) == (0.5, "0.5Da")
    for text in ("10", "0ppm", "-1ppm", "20Da", "nanppm", "0.5 furlong"):
        with pytest.raises(ValueError, match="ppm"):
            Tolerance.parse(text)
