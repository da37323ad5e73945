import pytest
from pyteomics import mass

from xlchain.chemistry.fragments import Backbone, fragment_ions, signature_ions
from xlchain.chemistry.linkers import Remnant
from xlchain.chemistry.proforma import Peptide

PEPTIDE = Peptide.parse("AKPEKDR")
STUB = (Remnant("short", 50.0),)


def added(backbone, series):
    """What each ion weighs more than the plain peptide's."""
    plain = {ion[:2]: ion.mass for ion in fragment_ions(Backbone(PEPTIDE), series)}
    return [
        (ion.number, round(ion.mass - plain[ion[:2]])) for ion in fragment_ions(backbone, series)
    ]


def test_plain_ions_agree_with_pyteomics():
    ions = list(fragment_ions(Backbone(PEPTIDE), "abcyz"))
    assert len(ions) == 5 * 6
    for ion in ions:
        part = "AKPEKDR"[: ion.number] if ion.series in "abc" else "AKPEKDR"[-ion.number :]
        expected = mass.calculate_mass(sequence=part, ion_type=ion.series.replace("z", "z-dot"))
        assert ion.mass == pytest.approx(expected, abs=1e-5)


def test_ions_that_hold_the_site_carry_the_partner_or_a_stub():
    backbone = Backbone(PEPTIDE, site=5, attached=1000.0, stubs=STUB)
    assert added(backbone, "b")[3:] == [(4, 0), (5, 1000), (5, 50), (6, 1000), (6, 50)]
    assert added(backbone, "y")[-4:] == [(3, 1000), (3, 50), (2, 0), (1, 0)]
    assert [ion.mass for ion in signature_ions(backbone)] == [PEPTIDE.mass + 50]


def test_a_loop_breaks_within_only_where_the_linker_does():
    assert added(Backbone(PEPTIDE, 2, 138.0, loop_end=5), "b") == [(1, 0), (5, 138), (6, 138)]
    cleavable = Backbone(PEPTIDE, 2, 138.0, STUB, loop_end=5)
    assert added(cleavable, "b")[1:4] == [(2, 50), (3, 50), (4, 50)]
    assert signature_ions(cleavable) == []


def test_a_further_loop_hides_its_bonds():
    looped = Backbone(Peptide.parse("AK[+138#XL2]PEK[#XL2]DR"))
    assert added(looped, "y") == [(6, 138), (2, 0), (1, 0)]
