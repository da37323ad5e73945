import csv
import gzip
import io
import math

import gemmi
import pytest

from tests.structure.models import chain, link, pdb, sequence, table
from xlchain.chemistry.linkers import find_linker
from xlchain.errors import XlchainError
from xlchain.formats.fasta import read_fasta
from xlchain.formats.streams import open_input
from xlchain.structure.distances import add_distances
from xlchain.structure.model import read_model
from xlchain.structure.settings import DistanceSettings

P, Q = sequence(1), sequence(2)
PROTEINS = {"P": P, "Q": Q}
WHERE = ("structure_status", "distance", "chain1", "residue1", "chain2", "residue2")


def read(tmp_path, text, assembly=None):
    (tmp_path / "structure.dat").write_bytes(text if isinstance(text, bytes) else text.encode())
    with open_input(tmp_path / "structure.dat") as source:
        return read_model(source, assembly)


def where(result):
    return [tuple(row[column] for column in WHERE) for row in result.rows()]


@pytest.fixture(params=["with FASTA", "from peptides"])
def measure(request, tmp_path):
    def run(text, *ends, proteins=PROTEINS, **settings):
        rows = [each if isinstance(each, dict) else link(proteins, *each) for each in ends]
        fasta = proteins if request.param == "with FASTA" else {}
        return where(
            add_distances(table(rows), read(tmp_path, text), fasta, DistanceSettings(**settings))
        )

    return run


def mutated(letters, every):
    return "".join(
        "GW"[each == "G"] if n % every == 0 else each for n, each in enumerate(letters, 1)
    )


def test_an_offset_and_a_tag_do_not_matter(measure):
    text = pdb({"A": chain("MHHHHHH" + P[20:], first=-3)})
    assert measure(text, (("P", 30), ("P", 80))) == [("mapped", "150.00", "A", "13", "A", "63")]


@pytest.mark.parametrize("seqres", [None, {"A": P}])
def test_residues_beside_a_disordered_loop_map_and_those_in_it_are_marked(measure, seqres):
    text = pdb({"A": chain(P, without=range(51, 62))}, seqres)
    assert measure(text, (("P", 50), ("P", 62)), (("P", 20), ("P", 55))) == [
        ("mapped", "36.00", "A", "50", "A", "62"),
        ("no-coordinates", "", "A", "20", "", ""),
    ]


@pytest.mark.parametrize(
    ("construct", "number"), [(P[:50] + P[70:], "80"), (P[:50] + sequence(3, 150) + P[50:], "250")]
)
def test_a_deletion_or_a_fused_protein_is_bridged(measure, construct, number):
    [found] = measure(pdb({"A": chain(construct)}), (("P", 20), ("P", 100)))
    assert (found[3], found[5]) == ("20", number)


def test_a_mutated_linked_residue_at_a_chains_end_still_maps(measure):
    [found] = measure(pdb({"A": chain("W" + P[30:])}), (("P", 30), ("P", 60)))
    assert (found[0], found[3]) == ("mapped", "1")


def test_a_homo_oligomer_gives_the_shortest_distance(measure):
    text = pdb({"A": chain(P), "B": chain(P, at=(-120, 4))})
    loop = link(PROTEINS, ("P", 20), ("P", 23), product="looplink", sequence2="", site2="9")
    assert measure(text, (("P", 20), ("P", 61)), (("P", 20), ("P", 20)), loop) == [
        ("mapped", "5.00", "A", "20", "B", "61"),
        ("mapped", f"{math.hypot(120, 4):.2f}", "A", "20", "B", "20"),
        ("mapped", "9.00", "A", "20", "A", "23"),
    ]


def test_unmapped_rows_are_kept_and_marked(measure):
    ends = ("P", 20), ("P", 40)
    single = {"sequence2": "", "site2": "", "proteins2": "", "positions2": ""}
    assert measure(
        pdb({"A": chain(P)}),
        (("P", 20), ("Q", 40)),
        (("P", 20), ("P", 20)),
        link(PROTEINS, *ends, decoy2="true", proteins2="DECOY_P"),
        link(PROTEINS, *ends, product="monolink", **single),
        link(
            PROTEINS,
            *ends,
            product="noncovalent",
            site1="",
            site2="",
            positions1="15",
            positions2="35",
        ),
    ) == [
        ("no-chain", "", "A", "20", "", ""),
        ("same-residue", "", "A", "20", "A", "20"),
        ("decoy", "", "", "", "", ""),
        ("no-link", "", "A", "20", "", ""),
        ("no-link", "", "", "", "", ""),
    ]


def test_an_ambiguous_end_takes_its_closest_place_and_an_unplaced_one_its_peptides(measure):
    proteins = {"P": P, "Q": Q[:60] + P[14:25] + Q[71:]}
    text = pdb({"A": chain(P), "B": chain(proteins["Q"], at=(0, 4))})
    ambiguous = link(proteins, ("P", 20), ("Q", 90), proteins1="P;Q", positions1="20;66")
    unplaced = link(proteins, ("P", 40), ("P", 50), positions1="", positions2="")
    assert measure(text, ambiguous, unplaced, proteins=proteins) == [
        ("mapped", "72.00", "B", "66", "B", "90"),
        ("mapped", "30.00", "A", "40", "A", "50"),
    ]


def test_a_homologue_maps_unless_the_structure_has_the_protein_itself(measure):
    ends = [(("P", at), ("P", at + 50)) for at in (10, 25, 40, 55)]
    homologue = chain(mutated(P, 8))
    assert {row[0] for row in measure(pdb({"A": homologue}), *ends)} == {"mapped"}
    assert {row[0] for row in measure(pdb({"A": homologue}), *ends, min_identity=0.95)} == {
        "no-chain"
    }
    both = pdb({"A": homologue, "B": chain(P, at=(150, 4))})
    assert {(row[2], row[4]) for row in measure(both, *ends)} == {("B", "B")}


def test_a_shared_tag_is_no_match(measure):
    proteins = {"Q": "MGSSHHHHHHSSGLVPRGSH" + Q}
    text = pdb({"A": chain("MGSSHHHHHHSSGLVPRGSH" + P)})
    assert measure(text, (("Q", 10), ("Q", 60)), proteins=proteins)[0][0] == "no-chain"


def test_a_fasta_that_disagrees_with_the_peptides_is_set_aside(tmp_path, caplog):
    rows = table([link(PROTEINS, ("P", 30), ("P", 40))])
    result = add_distances(
        rows, read(tmp_path, pdb({"A": chain(P)})), {"P": P[5:]}, DistanceSettings()
    )
    assert where(result) == [("mapped", "30.00", "A", "30", "A", "40")]
    assert "not where the FASTA has them" in caplog.text


def test_reach_is_each_linkers_or_the_flags_and_a_second_run_replaces_the_first(tmp_path):
    rows = [
        link(PROTEINS, ("P", 30), ("P", 40), linker=name, mine="kept") for name in ("DSS", "DSG")
    ]
    given, model = (
        table(rows, *map(find_linker, ("DSS", "DSG"))),
        read(tmp_path, pdb({"A": chain(P)})),
    )
    first = add_distances(given, model, {}, DistanceSettings())
    second = add_distances(first, model, {}, DistanceSettings(reach=29))
    assert [row["within_reach"] for row in first.rows()] == ["true", "false"]
    assert [(row["within_reach"], row["mine"]) for row in second.rows()] == [("false", "kept")] * 2
    assert (second.columns, len(second.metadata.all("structure"))) == (first.columns, 1)


def test_random_pairs_are_all_pairs_of_linkable_residues(tmp_path):
    rows = table([link(PROTEINS, ("P", 30), ("P", 40))])
    result = add_distances(rows, read(tmp_path, pdb({"A": chain(P)})), {}, DistanceSettings())
    lysines = [at for at, letter in enumerate(P) if letter == "K"]
    apart = [b - a for a in lysines for b in lysines if a < b]
    [record] = result.metadata.all("structure")
    assert record["random_pairs"] == len(apart)
    assert record["random_within_reach"] == sum(each <= 10 for each in apart)


def test_gzipped_mmcif_and_its_assembly(tmp_path):
    operators = [
        (1, "1 0 0 0"),
        (1, "0 1 0 0"),
        (1, "0 0 1 0"),
        (2, "1 0 0 0"),
        (2, "0 1 0 7"),
        (2, "0 0 1 0"),
    ]
    remarks = "REMARK 350 BIOMOLECULE: 1\nREMARK 350 APPLY THE FOLLOWING TO CHAINS: A\n" + "".join(
        "REMARK 350   BIOMT{} {:3}{:10.6f}{:10.6f}{:10.6f}{:15.5f}\n".format(
            n % 3 + 1, copy, *map(float, row.split())
        )
        for n, (copy, row) in enumerate(operators)
    )
    structure = gemmi.read_pdb_string(remarks + pdb({"A": chain(P)}))
    structure.setup_entities()
    cif = gzip.compress(structure.make_mmcif_document().as_string().encode())
    rows = table([link(PROTEINS, ("P", 30), ("P", 30))])
    alone, dimer = (
        add_distances(rows, read(tmp_path, cif, each), {}, DistanceSettings())
        for each in (None, "1")
    )
    assert where(alone)[0][0] == "same-residue"
    assert where(dimer) == [("mapped", "7.00", "A1", "30", "A2", "30")]
    with pytest.raises(XlchainError, match=r"no assembly '5' \(it has: 1\)"):
        read(tmp_path, cif, "5")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (">P\nPEPTIDE\n", "neither PDB nor mmCIF"),
        (b"\x00\xff\xfe binary", "neither PDB nor mmCIF"),
        ("data_x\nloop_\n_a.b\n_a.c\n1\n", "damaged"),
        ("data_x\n_entry.id x\n", "no atoms"),
        ("ATOM      1  CA\n", "damaged"),
        (
            "HETATM    1  O   HOH A   1       0.000   0.000   0.000  1.00  0.00           O\n",
            "no protein",
        ),
    ],
)
def test_bad_structures_get_one_line(tmp_path, text, cause):
    with pytest.raises(XlchainError, match=cause):
        read(tmp_path, text)


def test_the_tool_measures_from_a_pipe_and_passes_an_empty_table(tmp_path, run):
    (tmp_path / "p.pdb").write_text(pdb({"A": chain(P)}))
    for rows, ending in (
        ([link(PROTEINS, ("P", 30), ("P", 35))], b"A\t35\ttrue\n##end\n"),
        ([], b"two_copies\n##end\n"),
    ):
        stream = io.BytesIO()
        table(rows).write(stream)
        done = run("XLDistance", "--structure", tmp_path / "p.pdb", stdin=stream.getvalue())
        assert done.stdout.endswith(ending)
        assert f"{len(rows)} of {len(rows)} cross-linked residue pairs".encode() in done.stderr


def test_real_bsa_links_lie_on_4f5s(reference, run):
    data = reference / "data"
    structure = data / "structures" / "4F5S.pdb.gz"
    scored = run("XLFDR", data / "bsa-dss" / "kojak.pep.xml.gz").stdout
    plain, with_fasta = (
        run("XLDistance", "--structure", structure, *more, stdin=scored).stdout.decode()
        for more in ((), ("--fasta", data / "fasta" / "bsa.fasta"))
    )
    rows, same = (
        list(
            csv.DictReader((line for line in text.splitlines() if line[:2] != "##"), delimiter="\t")
        )
        for text in (plain, with_fasta)
    )
    assert rows == same
    model, signal_peptide = gemmi.read_structure(str(structure))[0], 24
    pairs = {}
    for row in (row for row in rows if row["distance"] and row["accepted"] == "true"):
        assert [int(row[f"positions{n}"]) - int(row[f"residue{n}"]) for n in "12"] == [
            signal_peptide
        ] * 2
        first, second = (model[row[f"chain{n}"]][row[f"residue{n}"]][0]["CA"][0].pos for n in "12")
        assert float(row["distance"]) == pytest.approx(first.dist(second), abs=0.006)
        pairs[row["residue1"], row["residue2"]] = row["within_reach"] == "true"
    assert sum(pairs.values()) > 0.8 * len(pairs) > 20


def test_of_a_real_proteome_only_cas9_maps_onto_5f9r(reference):
    data = reference / "data"
    found = read_fasta(
        [data / "library-dss" / "Cas9_plus10.fasta", data / "fasta" / "pyrococcus.fasta"]
    )
    proteins = {each.name: each.sequence for each in found if len(each.sequence) > 60}
    rows = table([link(proteins, (name, 20), (name, 50)) for name in proteins])
    with open_input(data / "structures" / "5F9R.pdb.gz") as source:
        model = read_model(source)
    for fasta in (proteins, {}):
        [record] = add_distances(rows, model, fasta, DistanceSettings()).metadata.all("structure")
        assert [each["protein"] for each in record["proteins"]] == ["Cas9"]
