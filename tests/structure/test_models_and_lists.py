"""Several models, pLDDT, copies, and plain lists of links."""

import logging
import re

import pytest

from tests.structure.models import chain, link, pdb, sequence, table
from xlchain.chemistry.proforma import Peptide
from xlchain.errors import XlchainError
from xlchain.exchange.readers.link_list import is_link_list, read_link_list
from xlchain.formats.streams import open_input
from xlchain.formats.tables.links import link_of
from xlchain.formats.tables.remarks import needs_two_copies
from xlchain.formats.tables.traces import traces_of
from xlchain.structure.candidates import read_candidates
from xlchain.structure.distances import add_distances
from xlchain.structure.ranking import write_ranking
from xlchain.structure.settings import DistanceSettings

P, Q = sequence(1), sequence(2)
PROTEINS = {"P": P, "Q": Q}
LYSINES = [at for at, letter in enumerate(P, 1) if letter == "K"]


@pytest.fixture
def measure(tmp_path):
    def run(given, *texts, fasta=PROTEINS, **settings):
        paths = [tmp_path / f"{name}.pdb" for name in "abc"[: len(texts)]]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        if isinstance(given, list):
            given = table([link(PROTEINS, *ends) for ends in given])
        settings = DistanceSettings(**settings)
        return add_distances(given, read_candidates(paths, settings), fasta, settings)

    return run


@pytest.fixture
def listed(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "list").write_bytes(text.encode(encoding))
        with open_input(tmp_path / "list") as source:
            return read_link_list(source) if is_link_list(source) else None

    return read


def cells(result, *names):
    return [tuple(row[name] for name in names) for row in result.rows()]


def complex_at(y, without=()):
    return pdb({"A": chain(P, without=without), "B": chain(Q, at=(0, y))})


BETWEEN = [(("P", 20), ("Q", 20)), (("P", 50), ("Q", 58)), (("P", 90), ("Q", 90))]


def test_models_are_ranked_by_links_within_reach_and_lacking_residues_gains_nothing(
    measure, tmp_path
):
    result = measure(BETWEEN, complex_at(40), complex_at(5, without=range(45, 100)), complex_at(25))
    with (tmp_path / "ranking").open("wb") as stream:
        write_ranking(stream, result)
    assert [line.split("\t") for line in (tmp_path / "ranking").read_text().splitlines()[1:]] == [
        ["1", "c.pdb", "3", "3", "2", "1", "", "4.7"],
        ["2", "b.pdb", "3", "1", "1", "0", "", "0.0"],
        ["3", "a.pdb", "3", "3", "0", "3", "", "36.6"],
    ]
    assert cells(
        result, "distance", "models_within_reach", "shortest_distance", "shortest_model"
    ) == [
        ("25.00", "2", "5.00", "b.pdb"),
        ("34.66", "0", "34.66", "c.pdb"),
        ("25.00", "1", "25.00", "c.pdb"),
    ]


def test_the_models_of_one_file_are_ranked_unless_one_is_chosen(measure):
    models = (f"MODEL {n:8}\n{complex_at(y)[:-4]}ENDMDL\n" for n, y in ((1, 50), (2, 35)))
    text = "".join(models)
    assert cells(measure(BETWEEN[:1], text), "distance", "shortest_model") == [("35.00", "a.pdb#2")]
    assert cells(measure(BETWEEN[:1], text, model=1), "distance") == [("50.00",)]
    with pytest.raises(XlchainError, match="no model 3, only 2"):
        measure(BETWEEN, text, model=3)


def with_b_factors(text, loose, firm):
    def value(found):
        return f"{found[1]}{loose if int(found[1][22:26]) > 80 else firm:6.2f}"

    return re.sub(r"(?m)^(ATOM.{56}).{6}", value, text)


@pytest.mark.parametrize("scale", [1, 0.01])
def test_a_long_link_in_a_loose_region_is_remarked_on(measure, caplog, scale):
    caplog.set_level(logging.INFO)
    result = measure(BETWEEN, with_b_factors(complex_at(40), 40 * scale, 90 * scale))
    assert cells(result, "within_reach", "plddt1", "low_plddt")[1:] == [
        ("false", "90.0", "false"),
        ("false", "40.0", "true"),
    ]
    assert "1 of the 3 links beyond reach have an end below 70" in caplog.text


@pytest.mark.parametrize(
    "header",
    [
        "EXPDTA    ELECTRON MICROSCOPY\n",
        "CRYST1   50.000   60.000   70.000  90.00  90.00  90.00 P 1\n",
    ],
)
def test_an_experiments_b_factors_are_no_plddt_unless_the_user_says_so(measure, header):
    text = header + with_b_factors(complex_at(40), 40, 90)
    assert "plddt1" not in measure(BETWEEN, text).columns
    assert "plddt1" in measure(BETWEEN, text, plddt="yes").columns


DIMER = pdb({"A": chain(P), "B": chain(P, at=(-120, 4))})
WHERE = ("distance", "chain1", "chain2")


def test_chains_and_copies_can_be_chosen(measure):
    far, near = [(("P", 20), ("P", 61))], [(("P", 20), ("P", 35))]
    assert cells(measure(far, DIMER), *WHERE) == [("5.00", "A", "B")]
    assert cells(measure(far, DIMER, self_links="within"), *WHERE) == [("123.00", "A", "A")]
    assert cells(measure(far, DIMER, chains="B"), *WHERE) == [("123.00", "B", "B")]
    assert cells(measure(near, DIMER, self_links="between"), *WHERE) == [("75.11", "A", "B")]
    with pytest.raises(XlchainError, match=r"no protein chain 'C' \(it has: A, B\)"):
        measure(far, DIMER, chains="A,C")


def test_overlapping_peptides_are_flagged_and_measured_between_two_copies(measure):
    ends = [(("P", 20), ("P", 30)), (("P", 20), ("P", 31)), (("P", 20), ("P", 20))]
    assert cells(measure(ends, DIMER, self_links="within"), "two_copies", "chain1", "chain2") == [
        ("true", "A", "B"),
        ("false", "A", "A"),
        ("true", "A", "B"),
    ]


@pytest.mark.parametrize(("others", "second_chain"), [(9, "B"), (10, "A")])
def test_a_rare_overlapping_match_does_not_move_its_link(measure, others, second_chain):
    usual = link(PROTEINS, ("P", 20), ("P", 31))
    longer = usual | {"sequence1": P[20 - int(usual["site1"]) : 31]}
    found = measure(table([longer, *[usual] * others]), DIMER, self_links="within")
    assert cells(found, "two_copies")[:2] == [("true",), ("false",)]
    assert set(cells(found, "chain1", "chain2")) == {("A", second_chain)}


@pytest.mark.parametrize(
    ("peptide1", "peptide2", "verdict"),
    [
        ("AK[Methyl][Label:13C(6)]R", "GKR", True),
        ("AKR", "G[Label:15N(1)]K[Label:15N(2)]R[Label:15N(4)]", True),
        ("AK[Label:13C(6)]R", "GK[Label:13C(6)]R", False),
        ("AK[Label:13C(6)]R", "GSR", False),
        ("AK[Methyl]R", "GKR", False),
    ],
)
def test_a_light_peptide_linked_to_a_heavy_one_needs_two_copies(peptide1, peptide2, verdict):
    row = link(PROTEINS, ("P", 20), ("P", 80))
    for n, text in (("1", peptide1), ("2", peptide2)):
        row |= {f"peptide{n}": text, f"sequence{n}": Peptide.parse(text).sequence, f"site{n}": "2"}
    assert needs_two_copies(row, link_of(row)) == verdict


def test_the_table_carries_the_chains_with_their_numbers(measure):
    text = pdb({"A": chain(P[10:], first=101, at=(0.26, 7), without=range(131, 135))})
    [trace] = traces_of(measure([(("P", 20), ("P", 61))], text))
    index = trace.places["P"][61]
    assert (trace.chain, trace.numbers[index], trace.points[index]) == ("A", "151", (453.3, 7, 0))
    assert set(trace.places["P"]) == set(range(11, 121)) - set(range(41, 45))


@pytest.mark.parametrize(
    "text",
    [
        "Protein1,Protein2,AbsPos1,AbsPos2,score\nP,Q,12,87,3\n",
        "Table S1\r\n\r\nProtein A;Residue A;Protein B;Residue B\r\nP;K12;Q;Lys-87\r\n;;;\r\n",
        "Protein\tSite\tProtein\tSite\nP\t12.0\tQ\t87\nSee the main text\n",
        "Protein1,PepPos1,LinkPos1,Protein2,PepPos2,LinkPos2,IsDecoy\nP,10,3,Q,87,1,0\n"
        "P,1,1,Q,1,1,TRUE",
        "P 12 Q 87\n",
        "# mine\nP,Q,K12,K87,0.01\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_lists_are_read_as_people_write_them(listed, text, encoding):
    names = ("proteins1", "positions1", "proteins2", "positions2")
    assert cells(listed(text, encoding), *names) == [("P", "12", "Q", "87")]


def test_a_list_keeps_its_own_columns_and_a_bad_line_is_named(listed):
    found = listed("Residue1,Residue2,Distance,note\n12,87,far,=1+1\n")
    assert cells(found, "listed_Residue1", "listed_Distance", "note") == [("12", "far", "%3D1+1")]
    with pytest.raises(XlchainError, match="line 3: 'soon' is not a position"):
        listed("pos1,pos2\n1,2\n3,soon\n")
    assert listed("run\tspectrum_id\tpositions1\tpositions2\na\tb\t1\t2\n") is None
    assert listed("name,mass\nP,12\n") is None


DBREF = "DBREF  1ABC A    1   120  UNP    P12345   PROT_BOVIN      25    144\n"


@pytest.mark.parametrize(
    ("name", "fasta"), [("P12345", {}), ("prot_bovin", {}), ("P", {"P": Q[:24] + P})]
)
@pytest.mark.parametrize(("shift", "numbering"), [(24, "sequence"), (0, "structure")])
def test_a_lists_numbering_is_found_from_its_lysines(
    measure, listed, name, fasta, shift, numbering
):
    links = listed(
        "".join(f"{name} {LYSINES[0] + shift} {name} {k + shift}\n" for k in LYSINES[1:])
    )
    text = DBREF + pdb({"A": chain(P), "B": chain(Q[30:])}, {"A": P})
    result = measure(links, text, fasta=fasta)
    assert cells(result, "residue2") == [(str(at),) for at in LYSINES[1:]]
    assert result.metadata.all("structure")[0]["numbering"] == numbering


def test_a_numbering_that_the_user_sets_wins_with_a_warning(measure, listed, caplog):
    links = listed(f"{LYSINES[0]} {LYSINES[1]}\n")
    fasta = {"protein": "GG" + P}
    result = measure(links, pdb({"A": chain(P)}), fasta=fasta, numbering="sequence")
    assert cells(result, "residue2") == [(str(LYSINES[1] - 2),)]
    assert "0 of 2 linked residues" in caplog.text


def test_a_list_may_name_chains(measure, listed):
    assert cells(measure(listed("A 20 B 35\n"), DIMER, fasta={}), *WHERE) == [("75.11", "A", "B")]


def test_published_bsa_links_lie_on_4f5s(reference):
    folder, settings = reference / "data" / "structures", DistanceSettings()
    with open_input(folder / "4F5S_published_links.csv") as source:
        links = read_link_list(source)
    result = add_distances(links, read_candidates([folder / "4F5S.pdb.gz"], settings), {}, settings)
    [record] = result.metadata.all("structure")
    assert (record["numbering"], record["predicted"]) == ("structure", False)
    assert record["models"][0]["within_reach"] > 0.9 * record["models"][0]["links"] > 45
