"""Modifications and enzymes that are not built in come from pyteomics, offline and on demand."""

import subprocess
import sys

import pytest
from pyteomics import parser

from xlchain.chemistry.enzymes import find_cuts, find_enzymes
from xlchain.chemistry.masses import formula_mass
from xlchain.chemistry.modifications import find_modification, named_modifications
from xlchain.chemistry.proforma import Peptide
from xlchain.chemistry.unimod import unimod_entries

PROTEIN = "MAKDEVDGMNGCWPKPLEHDAIEGRDDDDKSFMY"


@pytest.mark.parametrize("name", ["Dethiomethyl", "dethiomethyl", "UNIMOD:526", "U:Dethiomethyl"])
def test_any_unimod_name_or_accession(name):
    found = find_modification(name)
    assert (found.tag, found.unimod) == ("Dethiomethyl", 526)
    assert found.mass == pytest.approx(-formula_mass("CH4S"), abs=1e-6)


def test_every_unimod_entry_is_read_back_from_its_proforma():
    for entry in unimod_entries():
        found = find_modification(f"UNIMOD:{entry.accession}")
        assert found.mass == pytest.approx(entry.mass, abs=1e-4), entry
        written = str(Peptide("PEK", ((2, found),))).replace(" ", "")
        assert Peptide.parse(written).modifications == ((2, found),)


def test_names_and_formulas_that_worked_keep_their_meaning():
    assert find_modification("TMT") is named_modifications()["tmt6plex"]
    assert find_modification("NBS").mass == pytest.approx(formula_mass("NBS"), abs=1e-6)
    assert find_modification("U:NBS").unimod == 172


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(ValueError, match="did you mean 'Dethiomethyl'"):
        find_modification("Dethiomethly")
    with pytest.raises(ValueError, match="did you mean 'thermolysin'"):
        find_enzymes("termolysin")


@pytest.mark.parametrize("name", ["CNBr", "V8-DE", "caspase 7", "ntcb", "factor xa", "thermolysin"])
def test_enzymes_of_pyteomics_cut_as_there(name):
    starts = sorted({start for start, _ in parser.icleave(PROTEIN, name)})
    assert len(starts) > 1
    assert list(find_cuts(PROTEIN, find_enzymes(name)).places[:-1]) == starts


def test_a_link_hides_the_residue_that_an_enzyme_recognises():
    after, before = (find_cuts("AAMACA", find_enzymes(name)) for name in ("CNBr", "ntcb"))
    assert (after.after_residue, after.before_residue) == ({3}, set())
    assert (before.after_residue, before.before_residue) == (set(), {4})


@pytest.mark.parametrize(("name", "is_loaded"), [("Oxidation", False), ("Dethiomethyl", True)])
def test_pyteomics_is_loaded_only_for_such_a_name_and_opens_no_connection(
    name, is_loaded, test_data, tmp_path
):
    script = (
        "import sys\n"
        "def offline(event, _): assert event not in ('socket.connect', 'socket.getaddrinfo')\n"
        "sys.addaudithook(offline)\n"
        "from xlchain_tools.digest_xl import main\n"
        "print(main(sys.argv[1:]), 'pyteomics' in sys.modules)"
    )
    words = [test_data / "proteins.fasta", "--linker=DSS", f"--variable-mod={name} (M)"]
    command = [sys.executable, "-c", script, *words, "-o", tmp_path / "out"]
    assert subprocess.check_output(command, text=True).split() == ["0", str(is_loaded)]
    assert f"M[{name}]" in (tmp_path / "out").read_text()
