import csv
import json

import pytest

from tests.exchange.samples import exported, judged, second_look_rows
from tests.quant.study import LINK, OTHER_LINK
from tests.quant.test_labels import tmt_run
from xlchain import XlchainError
from xlchain.formats.quantities.document import read_quantities
from xlchain_tools import xl_export


def export(study, form):
    """Of the JSON that the study wrote last."""
    folder = study.folder
    words = [folder / "scored.tsv", "--quantities", folder / "quantities", "--format", form]
    assert xl_export.main(list(map(str, [*words, "-o", folder / form.upper()]))) == 0
    return (folder / form.upper()).read_text("utf-8")


@pytest.fixture
def design(study):
    study.add("a", LINK, 100)
    study.add("b", LINK, 400)
    study.add("b", OTHER_LINK, 50)
    return study.design("run,sample,condition", "a,apo1,apo", "b,=holo1,holo")


def test_the_json_holds_the_whole_table(study, design):
    study.quantify(*design)
    table = (study.folder / "quantities").read_text("utf-8")
    study.quantify(*design, "--format", "json")
    assert export(study, "quantities") == table


def test_msstats(study, design):
    study.quantify(*design, "--format", "json")
    assert export(study, "msstats").splitlines() == [
        "ProteinName,PeptideSequence,PrecursorCharge,FragmentIon,ProductCharge,"
        "IsotopeLabelType,Condition,BioReplicate,Run,Intensity",
        "ONE(4)-TWO(10),MAGKLLER(4)-GGKHHR(3),3,NA,NA,L,apo,apo1,a,100",
        "ONE(4)-TWO(10),MAGKLLER(4)-GGKHHR(3),3,NA,NA,L,holo,'=holo1,b,400",
        "ONE(18)-ONE(26),DDKAGKFR(3)-SSKTPK(3),3,NA,NA,L,apo,apo1,a,NA",
        "ONE(18)-ONE(26),DDKAGKFR(3)-SSKTPK(3),3,NA,NA,L,holo,'=holo1,b,50",
    ]


def test_msstats_tmt(study):
    lines = "run,sample,condition,channel", "a,x,apo,126", "a,y,holo,127C"
    study.quantify(*tmt_run(study, False), *study.design(*lines), "--format", "json")
    found = list(csv.DictReader(export(study, "msstats").splitlines()))
    names = "Mixture", "TechRepMixture", "Run", "Channel", "Condition", "BioReplicate", "Intensity"
    assert [" ".join(row[name] for name in names) for row in found] == [
        "1 1 a 126 apo x 30",
        "1 1 a 127C holo y 60",
    ]
    assert found[0]["PSM"] == f"{found[0]['PeptideSequence']}_3"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"ions":', '"other":', "no 'ions'"),
        ("[100.0,400.0]", "[100.0]", "differ in length"),
        ("[100.0,400.0]", '["x",400.0]', "out of place"),
        ('"version":1', '"version":2', "install a newer xlchain"),
    ],
)
def test_damaged_json_is_refused(old, new, cause, study, design):
    study.quantify(*design, "--format", "json")
    path = study.folder / "quantities"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(XlchainError, match=cause):
        read_quantities(path)


def skyline(table):
    return list(csv.DictReader(exported(table, "skyline").decode().splitlines(), delimiter="\t"))


def test_skyline():
    found = {row["scan"]: row["sequence"] for row in skyline(judged())}
    assert found["1"] == "MAGKLLER-GGKHHR-[+138.068080@4,3]"
    assert found["5"] == "VC[+57.021464]KEM[+15.994915]TR-SSKTPK-[+138.068080@3,3]"
    assert found["10"] == "DDKAGKFR-[+138.068080@3-6]"
    assert found["12"] == "GGK[+156.078644]HHR"
    assert not found.keys() & {"15", "90", "91"}


def test_skyline_gets_one_mass_for_a_residue_and_no_unknown_partner():
    found = {row["scan"]: row["sequence"] for row in skyline(judged(second_look_rows()))}
    assert found["3"] == "GGK[+164.092843]HHR"
    assert found["5"] == "MAGKLLE[+14.015650]R-VCKEMTR-[+138.068080@4,3]"
    assert not found.keys() & {"7", "9"}


def test_multiqc():
    found = json.loads(exported(judged(), "multiqc"))
    assert found["plot_type"] == "generalstats"
    assert found["data"] == {
        "a": {"crosslink": 8, "looplink": 2, "monolink": 1, "linear": 1, "residue_pairs": 6},
        "b": {"crosslink": 1, "looplink": 0, "monolink": 1, "linear": 0, "residue_pairs": 1},
    }
