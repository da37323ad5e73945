"""The built-in linkers against published masses, and the checks of a definition."""

import pytest

from xlchain.chemistry.linkers import builtin_linkers, find_linker, make_linker

BRIDGES = {
    "DSS": 138.068080, "BS3": 138.068080, "DSS-d12": 150.143401, "BS3-d4": 142.093187,
    "DSG": 96.021129, "BS2G": 96.021129, "DSSO": 158.003765, "DSBU": 196.084792,
    "DSBSO": 308.038830, "CDI": 25.979265, "PhoX": 209.971810, "EDC": -18.010565,
    "DMTMM": -18.010565, "ADH": 138.090546, "PDH": 152.106196, "SDA": 82.041865,
    "disulfide": -2.015650, "formaldehyde": 24.0, "formaldehyde-12": 12.0,
    "DSS-d0/d12": 138.068080, "BS3-d0/d4": 138.068080, "PDH-d0/d10": 152.106196,
    "tBu-PhoX": 209.971810, "BS(PEG)5": 302.136553, "BS(PEG)9": 478.241412, "LC-SDA": 195.125929,
    "SMCC": 219.089543, "DHSO": 186.057532, "BMSO": 438.120920, "BMSO-open": 474.142050,
}  # fmt: skip
VALID = {"name": "mine", "formula": "C8H10O2", "sites": ["K"]}


def near(expected):
    return pytest.approx(expected, abs=2e-6)


def test_bridges_and_labels():
    assert {each.name: each.mass for each in builtin_linkers()} == near(BRIDGES)
    shifts = {each.name: each.label_shift for each in builtin_linkers() if each.label_shift}
    assert shifts == near({"DSS-d0/d12": 12.075321, "BS3-d0/d4": 4.025107, "PDH-d0/d10": 10.062767})


@pytest.mark.parametrize(
    ("name", "monolinks", "stubs"),
    [
        ("DSS", [156.078644, 155.094629, 259.141973], []),
        ("PhoX", [227.982375, 226.998359, 331.045703], []),
        ("DSSO", [176.014330, 175.030314, 279.077658], [54.010565, 85.982636, 103.993200]),
        ("DSBU", [214.095357, 213.111341, 317.158685], [85.052764, 111.032028]),
        ("DSBSO", [326.049395, 325.065379, 429.112723], [54.010565, 236.017701, 254.028266]),
        ("CDI", [43.989829, 43.005814, 147.053158], [0.0, 25.979265]),
        ("ADH", [156.101111], []),
        ("formaldehyde", [30.010565, 12.0], []),
        ("EDC", [], []),
    ],
)
def test_monolinks_and_stubs(name, monolinks, stubs):
    linker = find_linker(name)
    assert [each.mass for each in linker.monolinks] == near(monolinks)
    assert [each.mass for each in linker.stubs_a] == near(stubs)
    assert linker.stubs_a == linker.stubs_b


def test_names_in_any_case_and_aliases():
    for name in BRIDGES:
        assert find_linker(name.upper()).name == find_linker(name.lower()).name == name
    assert find_linker("Sulfo-SDA").name == "SDA"


@pytest.mark.parametrize(
    ("spelled", "name"),
    [
        *(("BS3_heavy", "BS3-d4"), ("Xlink:DSSO", "DSSO"), ("XLMOD:02001", "DSS")),
        *(("EDC-DE", "EDC"), ("BSPEG5", "BS(PEG)5"), ("sulfo SMCC", "SMCC"), ("BS³", "BS3")),
    ],
)
def test_names_as_other_engines_spell_them(spelled, name):
    assert find_linker(spelled).name == name


@pytest.mark.parametrize("name", ["DSSO0", "DSP", "DSAU", "BS(PEG)7"])
def test_no_other_reagent_is_suggested(name):
    with pytest.raises(ValueError, match="TOML file") as refusal:
        find_linker(name)
    rest = str(refusal.value).replace(name, "").lower()
    assert not [each.name for each in builtin_linkers() if each.name.lower() in rest]


@pytest.mark.parametrize(
    ("sites", "meant"),
    [
        ("KSTY, Protein N-term", ("K", "S", "T", "Y", "N-term")),
        (["k", "nterm", "C-terminus"], ("K", "N-term", "C-term")),
        ("*", ("any",)),
        (["Lys", "serine", "CYS"], ("K", "S", "C")),
        ("nK", ("N-term", "K")),
        ("[K", ("N-term", "K")),
        ("KSTY{", ("K", "S", "T", "Y", "N-term")),
        ("aspartic acid and Glu", ("D", "E")),
    ],
)
def test_spellings_of_sites(sites, meant):
    assert make_linker(VALID | {"sites": sites}).sites_b == meant


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"mass": 138.08}, "weighs 138.068080, but mass is 138.08"),
        ({"formla": "C"}, "did you mean 'formula'"),
        ({"formula": "C8H1O0x"}, "not a formula"),
        ({"formula": True}, "not a formula"),
        ({"formula": float("nan")}, "not a formula"),
        ({"sites": []}, "give its sites"),
        ({"sites": ["amine"]}, "'amine' is not a site"),
        ({"sites": 3}, "not a list of sites"),
        ({"heavy_mass": 100}, "must weigh more"),
        ({"stubs_a": {"one": "C"}}, "both stubs_a and stubs_b"),
        ({"stubs": "C3H2O"}, "must be a table"),
        ({"stubs": list(range(7))}, "up to 6"),
        ({"monolink_ends": "c"}, "monolink_ends"),
        ({"reach": -1}, "reach"),
        ({"name": " "}, "no name"),
        ({"aliases": 3}, "aliases"),
        ({"aliases": "other"}, "aliases"),
        ({"aliases": [3]}, "aliases"),
    ],
)
def test_bad_definitions(change, cause):
    with pytest.raises(ValueError, match=cause):
        make_linker(VALID | change)
