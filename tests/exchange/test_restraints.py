"""Restraints, on proteins that have a lysine at every tenth residue."""

import json
import logging
import re

import pytest
import yaml

from tests.exchange.samples import exported
from tests.structure.models import chain, link, pdb, sequence, table
from xlchain import measure_distances, read_results
from xlchain.chemistry.linkers import find_linker
from xlchain.errors import UsageError
from xlchain.exchange.settings import RESTRAINTS
from xlchain_tools.xl_export import main


def protein(seed):
    letters = sequence(seed)
    return "MA" + "".join("K" if at % 10 == 0 else letters[at - 1] for at in range(3, 121))


PROTEINS = {name: protein(seed) for seed, name in enumerate(("P", "Q", "R", "CON_T"))}
SELF, BETWEEN, TWIN = (("P", 20), ("P", 60)), (("Q", 40), ("P", 30)), (("P", 90), ("P", 90))


def links(*pairs, linker="DSS"):
    """A pair's third item holds further cells."""
    rows = [
        link(PROTEINS, *each[:2], accepted="true", linker=linker) | dict(*each[2:])
        for each in pairs
    ]
    return table(rows, find_linker(linker))


@pytest.fixture
def fasta(tmp_path):
    text = "".join(f">{name} GN=gene{name}\n{each}\n" for name, each in PROTEINS.items())
    (tmp_path / "db.fasta").write_text(text)
    return str(tmp_path / "db.fasta")


@pytest.fixture
def written(fasta, caplog):
    caplog.set_level(logging.INFO)
    return lambda given, name, **settings: exported(given, name, fasta=fasta, **settings).decode()


def contacts(text):
    found = (each["contact"] for each in yaml.safe_load(text).get("constraints", ()))
    return {"{}{} {}{}".format(*each["token1"], *each["token2"]) for each in found}


def test_each_format_has_one_copy_of_each_linked_protein_in_the_fastas_order(written, tmp_path):
    given, path = links(BETWEEN), tmp_path / "chains"
    assert written(given, "alphalink", sequences=path) == "30 A 40 B 0.05\n"
    assert path.read_text() == ">A_P_xlchain\n{P}\n>B_Q_xlchain\n{Q}\n".format(**PROTEINS)
    path = tmp_path / "for_chai"
    assert written(given, "chai", sequences=path).endswith(
        "restraint_id\nA,K30,B,K40,contact,1.0,0.0,30.0,DSS,xl_1\n"
    )
    assert path.read_text().startswith(">protein|name=A_P_xlchain\n")
    chains = [{"protein": {"id": [c], "sequence": PROTEINS[p]}} for c, p in ("AP", "BQ")]
    contact = {"token1": ["A", 30], "token2": ["B", 40], "max_distance": 20}
    assert yaml.safe_load(written(given, "boltz")) == {
        "version": 1,
        "sequences": chains,
        "constraints": [{"contact": contact}],
    }
    job = json.loads(written(given, "af3x"))
    assert job["sequences"] == chains
    assert job["crosslinks"] == [{"name": "DSS", "residue_pairs": [[["A", 30], ["B", 40]]]}]
    assert written(given, "haddock").endswith(
        "assign (segid A and resid 30 and name CA) (segid B and resid 40 and name CA) 30 30 0\n"
    )
    assert written(given, "disvis").endswith("\nA 30 CA B 40 CA 0 30\n")


@pytest.mark.parametrize(
    ("self_links", "chosen", "alternatives"),
    [
        ("within", {"A20 A60", "B20 B60", "C20 C60"}, 3),
        ("either", {"A20 A60", "B20 B60", "C20 C60"}, 9),
        ("between", {"A20 B60", "B20 C60", "C20 A60"}, 6),
    ],
)
def test_self_links_in_a_trimer(written, caplog, self_links, chosen, alternatives):
    settings = {"stoichiometry": "3", "self_links": self_links}
    assert contacts(written(links(SELF), "boltz", **settings)) == chosen
    assert ("takes no alternatives" in caplog.text) == (self_links != "within")
    assert written(links(SELF), "alphalink", **settings).count("\n") == alternatives
    haddock = written(links(SELF), "haddock", **settings)
    assert (haddock.count("assign"), haddock.count("resid 60")) == (3, alternatives)


def test_a_link_that_needs_two_copies_gets_them_or_is_left_out(written, caplog):
    given = links(SELF, TWIN, (("P", 100), ("P", 110)))  # the last two peptides overlap
    assert contacts(written(given, "boltz")) == {"A20 A60"}
    assert "2 needing a second copy" in caplog.text
    assert contacts(written(given, "boltz", stoichiometry="P:2", self_links="within")) == {
        *("A20 A60", "B20 B60", "A90 B90", "A100 B110", "B100 A110")
    }


def test_the_stoichiometry_names_proteins_by_gene_and_sets_their_order(written, caplog):
    text = written(links(BETWEEN, (("P", 20), ("R", 20))), "boltz", stoichiometry="GENEQ:1, P:2")
    assert [each["protein"]["id"] for each in yaml.safe_load(text)["sequences"]] == [
        *(["A"], ["B", "C"])
    ]
    assert contacts(text) == {"A40 B30"}
    assert "1 with a protein outside the complex" in caplog.text


@pytest.mark.parametrize(
    ("words", "cause"),
    [("Z:2", "no protein is called 'Z'"), ("P:0", "not 0"), ("P,geneP", "twice"), ("P:27", "26")],
)
def test_a_wrong_stoichiometry_is_refused(written, words, cause):
    with pytest.raises(UsageError, match=cause):
        written(links(SELF), "alphalink", stoichiometry=words)


SHARED = (("P", 50), ("Q", 70), {"proteins2": "Q;R", "positions2": "70;70"})


def test_each_reason_for_leaving_a_pair_out_is_counted(written, caplog):
    given = links(
        *(BETWEEN, SELF, SHARED, (("P", 10), ("P", 21)), (("P", 10), ("CON_T", 20))),
        (("P", 10), ("Q", 20), {"proteins2": "absent"}),
        (("P", 10), ("Q", 20), {"positions2": "500"}),
        (("P", 10), ("Q", 30), {"decoy2": "true"}),
    )
    assert written(given, "chai", all=True).count("\n") == 2
    summary = re.search("1 of 8 residue pairs give 1 restraints; left out: (.*)", caplog.text)
    assert set(summary[1].split(", ")) == {
        *("1 within one chain (see --self-links)", "1 ambiguous", "1 adjacent", "1 decoy"),
        *("1 of contaminants", "1 with a protein that the FASTA lacks"),
        "1 on a residue that the FASTA lacks",
    }


def test_an_ambiguous_link_is_settled_by_the_complex_or_given_to_haddock_whole(written):
    assert contacts(written(links(SHARED), "boltz", stoichiometry="P,Q")) == {"A50 B70"}
    text = " ".join(written(links(SHARED), "haddock", stoichiometry="P,Q,R").split())
    assert "( (segid B and resid 70 and name CA) or (segid C and resid 70 and name CA) )" in text


def test_af3x_gets_its_own_linker_names_sites_and_order(written, caplog):
    def job(*pairs, linker):
        return json.loads(written(links(*pairs, linker=linker), "af3x"))

    other = next(at for at in range(41, 50) if PROTEINS["P"][at - 1] not in "KSTY")
    odd = ("P", other), ("P", 80)
    assert job(odd, linker="SDA")["crosslinks"][0]["residue_pairs"] == [[["A", 80], ["A", other]]]
    assert job(odd, SELF, linker="PhoX")["crosslinks"] == [
        {"name": "PHOX", "residue_pairs": [[["A", 20], ["A", 60]]]}
    ]
    assert "1 on a residue that AF3x cannot link" in caplog.text
    assert job(SELF, linker="EDC")["crosslinks"] == []
    assert "1 of a linker that AF3x lacks (EDC)" in caplog.text
    mature = job((("P", 2), ("P", 80)), (("P", 1), ("P", 70)), linker="DSS-d0/d12")
    assert mature["sequences"][0]["protein"]["sequence"] == PROTEINS["P"][1:]
    assert mature["crosslinks"] == [{"name": "DSS", "residue_pairs": [[["A", 1], ["A", 79]]]}]


def test_docking_takes_the_structures_chains_numbers_and_reach(written, tmp_path, caplog):
    chains = {
        "Y": chain(PROTEINS["Q"], first=201),
        "X": chain(PROTEINS["P"], first=-4, at=(0, 9), without=[45]),
    }
    (tmp_path / "pdb").write_text(pdb(chains))
    given = links(BETWEEN, SELF, (("P", 50), ("Q", 70)), linker="DSG")
    measured = measure_distances(given, tmp_path / "pdb", fasta=tmp_path / "db.fasta")
    assert written(measured, "disvis").splitlines()[3:] == ["Y 240 CA X 25 CA 0 26"]
    assert "1 within one body (see --self-links), 1 with no coordinates" in caplog.text
    assert "resid 15 and name CA) (segid X and resid 55 " in written(measured, "haddock")
    with pytest.raises(UsageError, match="2 copies, but the structure has 1"):
        written(measured, "haddock", stoichiometry="2")


def test_a_plain_list_gives_restraints_and_a_wrong_numbering_is_warned_of(
    written, tmp_path, caplog
):
    (tmp_path / "list").write_text("geneP 30 geneQ 40\n")
    assert "A,K30,B,K40" in written(read_results(tmp_path / "list", lists=True), "chai")
    assert "lysines" not in caplog.text
    (tmp_path / "list").write_text("geneP 1 geneQ 2\n")
    written(read_results(tmp_path / "list", lists=True), "boltz")
    assert "only 0 of the list's 2 linked residues are lysines" in caplog.text


@pytest.mark.parametrize("name", RESTRAINTS)
def test_an_empty_result_is_warned_of_and_a_name_stays_text(name, tmp_path, caplog):
    odd = 'x"],{evil}|;@'
    (tmp_path / "odd").write_text(f">{odd}\n{PROTEINS['P']}\n")
    exported(links(), name, fasta=tmp_path / "odd")
    assert "0 of 0 residue pairs" in caplog.text
    cells = dict.fromkeys(("proteins1", "proteins2"), odd.replace(";", "%3B"))
    text = exported(links((*TWIN, cells)), name, fasta=tmp_path / "odd", stoichiometry="2")
    assert b"90" in text and b"{evil}" not in text


def test_the_tool_refuses_what_lacks_sequences_or_would_overwrite_them(fasta, tmp_path, capsys):
    (tmp_path / "list").write_text("P 30 Q 40\n")
    words = [str(tmp_path / "list"), "--format"]
    assert main([*words, "boltz"]) == 2
    assert "give --fasta" in capsys.readouterr().err
    assert main([*words, "af3x", "--fasta", fasta]) == 2
    assert "give --linker" in capsys.readouterr().err
    assert main([*words, "chai", "--fasta", fasta, "--sequences", fasta]) == 2
    assert main([*words, "haddock", "--fasta", fasta, "--sequences", str(tmp_path / "new")]) == 2


def test_an_earlier_export_of_the_chains_is_replaced(written, tmp_path):
    for copies in (1, 2):
        written(links(SELF), "alphalink", stoichiometry=copies, sequences=tmp_path / "chains")
        assert (tmp_path / "chains").read_text().count(">") == copies
