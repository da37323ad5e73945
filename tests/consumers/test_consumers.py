"""The programs that read our exports hold the same links as we do. Run by `make consumer-test`."""

import json
import subprocess

import pytest

import xlchain as xl
from tests.consumers.experiments import EXPERIMENTS
from tests.structure.test_molecules import ONE, P, atoms, with_assembly
from xlchain.exchange.selection import concatenated
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import link_of
from xlchain.formats.tables.tsv import Metadata

pytestmark = pytest.mark.consumer
each_experiment = pytest.mark.parametrize("name", EXPERIMENTS)


def crosslinks(result, accepted_only=False):
    found = [csm for csm in xl.csms_of(result.table) if csm.product == "crosslink"]
    found = [c for c in found if not accepted_only or (c.flag("accepted") and not c.is_decoy)]
    assert found
    return found


def our_ends(csm, fields=4):
    ends = ([s.peptide.sequence, s.site, sorted(set(s.starts)), s.decoy] for s in csm.sides)
    return sorted(end[:fields] for end in ends)


def their_ends(match):
    return sorted(
        [*end[:2], *(sorted(map(int, set(each))) for each in end[2:3]), *end[3:]]
        for end in match["ends"]
    )


def pairs(matches):
    return [m for m in matches if len(m["ends"]) == 2 and all((e[1] or 0) > 0 for e in m["ends"])]


def check_spectra(matches):
    assert all(m["spectrum_mz"] == pytest.approx(m["mz"], abs=1e-4) for m in matches)


@each_experiment
def test_pride(name, results, held):
    found = held("pride", "mzid", name)
    ours = [
        (our_ends(csm), csm.flag("accepted"), [csm.number("andromeda") or csm.number("score")])
        for csm in crosslinks(results[name])
        for _ in range(1 + (name != "MS3") * len(csm.items("other_spectra")))
    ]
    theirs = [(their_ends(m), m["accepted"], list(m["scores"].values())) for m in pairs(found)]
    assert sorted(theirs) == sorted(ours)
    check_spectra(found)


def test_the_experiments_have_what_their_names_say(results):
    for name in ("MS3", "CID and ETD", "light and heavy, gzipped"):
        assert any(csm.items("other_spectra") for csm in crosslinks(results[name]))


@each_experiment
def test_xiview(name, results, held):
    found = held("xiview", "xiview", name)
    ours = [(our_ends(csm), csm.number("score")) for csm in crosslinks(results[name], True)]
    assert sorted((their_ends(m), m["scores"]["score"]) for m in found) == sorted(ours)
    check_spectra(found)


@each_experiment
def test_xifdr(name, results, held):
    ours = [(our_ends(csm), link_of(csm.cells).link_class) for csm in crosslinks(results[name])]
    found = held("xifdr", "xifdr", name)
    assert sorted((their_ends(m), m["classes"][0]) for m in found) == sorted(ours)
    assert all((m["classes"][0] == "between") == (m["classes"][1] == "between") for m in found)


@each_experiment
@pytest.mark.parametrize("form", ["xiview", "maxlynx"])
def test_pyxlms(form, name, results, held):
    ours = [(our_ends(csm, 2), csm.number("score")) for csm in crosslinks(results[name], True)]
    found = held("pyxlms", form, name)
    assert sorted((their_ends(m), m["score"]) for m in found) == sorted(ours)


# pyXLMS needs scan numbers, which the ids of the labelled run lack.
@pytest.mark.parametrize("name", [name for name in EXPERIMENTS if "heavy" not in name])
def test_pyxlms_holds_the_rejected_links_of_mzid_too(name, results, held):
    theirs = list(map(their_ends, held("pyxlms", "mzid", name)))
    assert all(our_ends(csm, 2) in theirs for csm in crosslinks(results[name]))


@each_experiment
def test_openms(name, results, held):
    ours = sorted(
        (our_ends(csm, 2), sum(side.peptide.mass for side in csm.sides) + csm.number("link_mass"))
        for csm in crosslinks(results[name], True)
    )
    theirs = sorted((their_ends(m), m["mass"]) for m in held("openms", "xquest", name))
    assert theirs == [(ends, pytest.approx(mass, abs=1e-3)) for ends, mass in ours]


def test_pride_finds_the_spectra_of_a_second_engine(results, reference, consume, caplog):
    ours = results["DSS in an MGF"]
    kojak = xl.assess(
        [xl.read_results(reference / "data/bsa-dss/kojak.pep.xml.gz")], xl.FdrSettings()
    )
    (found,) = consume("pride", [ours._replace(table=kojak).export("mzid")])
    assert len(pairs(found)) == 456 and "PRIDE's validator" not in caplog.text
    assert all(m["spectrum_mz"] == pytest.approx(m["mz"], abs=1.5) for m in found)
    assert all(list(m["scores"]) == ["Kojak:score"] for m in found)
    (found,) = consume(
        "pride", [ours._replace(table=concatenated([ours.table, kojak])).export("mzid")]
    )
    assert "refuses" in found and "have two results" in caplog.text


MEASURE = """
import json, math
lengths = []
for name in cmd.get_names("objects"):
    if cmd.get_type(name) == "object:measurement":
        points = cmd.get_session(name, 1, 1, 0, 0)["names"][0][5][2][0][1] or []
        for at in range(0, len(points), 6):
            lengths.append(math.dist(points[at : at + 3], points[at + 3 : at + 6]))
json.dump(lengths, open("lengths.json", "w"))
"""


def check_drawing(table, structure, folder, **settings):
    """PyMOL draws a line for each link, as long as we measured it."""
    table = xl.measure_distances(table, structure, xl.DistanceSettings(**settings))
    xl.export_results(table, folder / "links.pml", xl.ExportSettings(format="pymol"))
    (folder / "measure.py").write_text(MEASURE)
    subprocess.run(["pymol", "-cq", structure, "links.pml", "measure.py"], cwd=folder, check=True)
    ours = {
        frozenset((csm.text(f"chain{n}"), csm.text(f"residue{n}")) for n in "12"): csm.number(
            "distance"
        )
        for csm in xl.csms_of(table)
        if csm.product == "crosslink"
        and csm.number("distance")
        and not csm.is_decoy
        and csm.text("accepted") != "false"
    }
    drawn = json.loads((folder / "lengths.json").read_text())
    assert sorted(drawn) == pytest.approx(sorted(ours.values()), abs=0.06)
    return len(drawn)


@pytest.mark.parametrize("assembly", [None, "1", "2"])
def test_pymol_on_bsa(assembly, results, reference, tmp_path):
    structure = reference / "data/structures/4F5S.pdb.gz"
    assert (
        check_drawing(results["DSS in an MGF"].table, structure, tmp_path, assembly=assembly) > 25
    )


@pytest.mark.parametrize(
    ("text", "assembly"),
    [
        (with_assembly(ONE + "TER\n"), "1"),
        (atoms(P, "P", "PROA") + atoms(P, "P", "PROB", at=(0, 9)), None),
        (ONE + "TER\n" + atoms(P, at=(0, 9)), None),
    ],
    ids=["a copy in an assembly", "segments", "a chain name twice"],
)
def test_pymol_between_two_copies(text, assembly, tmp_path):
    (tmp_path / "s.pdb").write_text(text)
    row = {"run": "a", "spectrum_id": "1", "product": "crosslink", "score": "9"}
    for n, start in (("1", 0), ("2", 20)):
        row |= {f"sequence{n}": P[start : start + 20], f"site{n}": "5", f"decoy{n}": "false"}
        row |= {f"proteins{n}": "P", f"positions{n}": str(start + 5)}
    table = CsmTable.from_rows("links", Metadata(), [row])
    settings = {"assembly": assembly, "self_links": "between"}
    assert check_drawing(table, tmp_path / "s.pdb", tmp_path, **settings) == 1
