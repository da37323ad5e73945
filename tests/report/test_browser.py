"""The table and the viewer, in a real browser. `visit.js` does the clicking."""

from pathlib import Path

import pytest
from lxml import etree

from tests.report.browser import CHROMIUM, visit
from tests.report.tables import report, simulated, table_of

HOSTILE = "<script>alert(1)</script><img/src=x/onerror=alert(2)>"


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    if not CHROMIUM:
        pytest.skip("no chromium on PATH; .ci/browser installs it")
    folder = tmp_path_factory.mktemp("browser")
    products = {"crosslink": 4, "monolink": 1, "looplink": 1, "linear": 1}
    rows, spectra = simulated(
        folder, "DSSO", products=products, activations=("CID", "ETD"), ms3=True
    )
    for number, row in enumerate(rows):
        row["their_score"] = str(number)
    next(row for row in rows if row["product"] == "crosslink")["proteins1"] = HOSTILE
    script = (Path(__file__).parent / "visit.js").read_text("utf-8")
    found = visit(report(table_of(rows, "DSSO"), [spectra]), script, folder)
    assert "error" not in found, found
    return found


def test_a_hostile_name_is_shown_and_nothing_fails_or_runs(seen):
    assert [name.rsplit(" ", 1)[0] for name in seen["searched"]] == [HOSTILE]
    assert seen["problems"] == []


def test_the_best_match_opens_annotated(seen):
    assert min(*seen["peaks"], seen["bonds"]) > 3
    assert seen["signatures"] >= 2


def test_toggles_hide_a_peptide_or_a_series(seen):
    assert seen["withoutBeta"] == [seen["peaks"][0], 0]
    first_letters = {label[0] for label in seen["withoutY"]}
    assert "b" in first_letters
    assert "y" not in first_letters


def test_dragging_zooms_and_reset_returns(seen):
    assert 0 < sum(seen["zoomed"]) < sum(seen["peaks"])
    assert seen["reset"] == seen["peaks"]


def test_etd_and_ms3_spectra_are_offered_and_saved_as_svg(seen):
    assert [tab.split(",")[0] for tab in seen["tabs"]][:3] == ["MS2 CID", "MS2 ETD", "MS3 CID"]
    assert {"c", "z"} <= {label[0] for label in seen["etd"]}
    saved = etree.fromstring(seen["saved"])
    assert saved.tag == "{http://www.w3.org/2000/svg}svg"
    assert all(label in "".join(saved.itertext()) for label in seen["etd"])


def test_single_peptides_are_shown(seen):
    assert min(seen["products"].values()) > 3


def test_the_table_sorts_filters_and_drives_the_viewer(seen):
    falling, rising = ([float(cell) for cell in seen[key]] for key in ("scores", "scoresRising"))
    assert falling == sorted(falling, reverse=True)
    assert rising == sorted(rising) != falling
    assert sorted(seen["theirScores"]) == ["27", "28", "29"]
    assert seen["chosen"][0] == seen["chosen"][1]
    assert seen["link"][0] == int(seen["link"][1])
