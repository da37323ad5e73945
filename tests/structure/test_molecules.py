"""Structure files as modelling programs and `cat` leave them: every molecule is read."""

import gemmi
import pytest

from tests.structure.models import chain, pdb, sequence
from xlchain.errors import XlchainError
from xlchain.formats.streams import open_input
from xlchain.structure.model import read_models

P, Q = sequence(1, 40), sequence(2, 30)


def atoms(letters, name="A", segment="", **details):
    lines = pdb({name: chain(letters, **details)}).splitlines()[:-2]
    return "".join(f"{line[:72]}{segment:4}{line[76:]}\n" for line in lines)


def as_cif(text):
    structure = gemmi.read_pdb_string(text)
    structure.setup_entities()
    for each in structure[0]:
        each.name = "A"
        for residue in each:
            residue.label_seq = residue.seqid.num
    return structure.make_mmcif_document().as_string()


@pytest.fixture
def read(tmp_path):
    def models(text, assembly=None):
        (tmp_path / "s.dat").write_text(text)
        with open_input(tmp_path / "s.dat") as source:
            return read_models(source, assembly)

    return models


def molecules(model):
    """Each chain's residues, and its place along y."""
    return {
        each.name: (each.sequence.replace("X", ""), each.beta_carbon(0)[1]) for each in model.chains
    }


ONE, FURTHER = atoms(P), atoms(P, at=(0, 9))
CASES = {
    "segments": (atoms(P, "P", "PROA") + atoms(P, "P", "PROB", at=(0, 9)), "P", "PROB"),
    "segments with no chain": (atoms(P, " ", "H") + atoms(P, " ", "L", at=(0, 9)), "", "L"),
    "a name twice": (ONE + "TER\n" + FURTHER, "A", "A_2"),
    "a name twice with no TER": (ONE + FURTHER, "A", "A_2"),
    "numbers that run on": (ONE + "TER\n" + atoms(P, first=41, at=(0, 9)), "A", "A_2"),
    "joined files": (ONE + "END\n" + atoms(P, "B", at=(0, 9)) + "END\n", "A", "B"),
    "joined predictions": (
        "".join(f"MODEL        1\n{each}TER\nENDMDL\nEND   \n" for each in (ONE, FURTHER)),
        *("A", "A_2"),
    ),
    "mmCIF": (as_cif(ONE + "TER\n" + atoms(P, "B", at=(0, 9)) + "TER\n"), "A", "A_2"),
}


@pytest.mark.parametrize("case", CASES)
def test_a_second_copy_is_a_chain_of_its_own(read, caplog, case):
    text, first, second = CASES[case]
    [model] = read(text)
    assert molecules(model) == {first: (P, 0), second: (P, 9)}
    assert "same chain name" in caplog.text or "after END" in caplog.text


def test_a_name_comes_back_after_another_chain(read):
    [model] = read(ONE + atoms(Q, "B") + atoms(Q, at=(0, 9)))
    assert molecules(model) == {"A": (P, 0), "B": (Q, 0), "A_2": (Q, 9)}
    assert model.origins["A_2"] == {"chain": "A", "atoms": [70, 99]}


WATER = "HETATM 9001  O   HOH A   1       0.000  50.000   0.000  1.00  0.00           O\n"
CAP = "ATOM      1  C   ACE A   0       0.000   1.000   0.000  1.00  0.00           C\n"
LIGAND = atoms("E", first=501).replace("ATOM  ", "HETATM")


@pytest.mark.parametrize(
    "text",
    [
        atoms(P[:10]) + "TER\n" + atoms(P[10:], first=15) + "END\n",
        atoms(P[:10], segment="PROA") + "TER\n" + atoms(P[10:], segment="PROB", first=15) + "TER\n",
        ONE + "TER\n" + WATER + LIGAND + "END\n",
        CAP + ONE,
        ONE.replace("ATOM  ", "HETATM"),
        ONE.replace("HIS", "HSD").replace("CYS", "CYX").replace("LYS", "LYN"),
        ONE.replace("LYS ", "LYSH").replace("HIS ", "HISE").replace("GLY ", "NGLY"),
    ],
    ids=["TER at a gap", "segments at a gap", "ligands", "cap", "HETATM", "force field", "LYSH"],
)
def test_one_molecule_stays_one_and_whole(read, caplog, text):
    [model] = read(text)
    assert (molecules(model), model.origins, caplog.text) == ({"A": (P, 0)}, {}, "")


def test_chain_names_of_two_letters_stay(read):
    [model] = read(ONE + "".join(f"{line[:20]}H{line[21:]}" for line in FURTHER.splitlines(True)))
    assert molecules(model) == {"A": (P, 0), "HA": (P, 9)}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (ONE + atoms(Q, "B").replace(" CA ", " BB "), "chain B is left out"),
        (f"MODEL        1\n{ONE}ENDMDL\n{atoms(Q, 'B')}", "its models hold different chains"),
    ],
)
def test_a_molecule_that_is_not_in_the_model_is_warned_of(read, caplog, text, warning):
    assert list(molecules(read(text)[0])) == ["A"]
    assert warning in caplog.text


def test_frames_between_ends_are_models_and_no_dimer(read, caplog):
    models = read(ONE + "END\n" + atoms(P, at=(0, 1)) + "END\n")
    assert list(map(molecules, models)) == [{"A": (P, 0)}, {"A": (P, 1)}]
    assert "read as models" in caplog.text


def test_joined_mmcif_files_are_refused(read):
    text = as_cif(ONE)
    with pytest.raises(XlchainError, match="several structures"):
        read(text + text.replace("data_", "data_other"))


TURN = [[-1, 0, 0, 200], [0, -1, 0, 30], [0, 0, 1, 0]]


def with_assembly(text):
    lines = ["BIOMOLECULE: 1", "APPLY THE FOLLOWING TO CHAINS: A"]
    for number, matrix in enumerate(([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]], TURN), 1):
        for row, (x, y, z, shift) in enumerate(matrix, 1):
            lines.append(f"  BIOMT{row} {number:3}{x:10.6f}{y:10.6f}{z:10.6f}{shift:15.5f}")
    return "".join(f"REMARK 350 {line}\n" for line in lines) + text


def test_an_assembly_tells_where_its_copies_come_from(read):
    [model] = read(with_assembly(ONE + "TER\n"), "1")
    matrix = [x for row in TURN for x in row]
    assert model.origins == {"A1": {"chain": "A"}, "A2": {"chain": "A", "matrix": matrix}}


def test_an_assembly_copies_every_molecule_of_a_chain_name(read):
    [model] = read(with_assembly(ONE + "TER\n" + atoms(Q, at=(0, 9))), "1")
    assert sorted(molecules(model).values()) == sorted([(P, 0), (P, 30), (Q, 9), (Q, 21)])
