"""The table and the spectrum viewer, in a real browser."""

import csv

import pytest
from lxml import etree

from tests.report.tables import crosslink, report, simulated, table_of
from xlchain.exchange.reading import read_results

HOSTILE = "<script>alert(1)</script><img/src=x/onerror=alert(2)>"
TITLE = "#viewer svg > text:first-child"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    products = {"crosslink": 4, "monolink": 1, "looplink": 1, "linear": 1}
    rows, spectra = simulated(
        tmp_path_factory.mktemp("run"),
        "DSSO",
        products=products,
        activations=("CID", "ETD"),
        ms3=True,
    )
    for number, row in enumerate(rows):
        row |= {"their_score": str(number), "run": "a b&c"}
        row |= {"runner_up": "PEPTM[Oxidation]DEK", "runner_up_product": "LINEAR"}
        row |= {"runner_up_proteins": "DECOY_P1", "delta_score": "12.5"}
    next(row for row in rows if row["product"] == "crosslink")["proteins1"] = HOSTILE
    return report(table_of(rows, "DSSO"), [spectra])


@pytest.fixture
def tab(browser, page):
    browser.open(page)
    return browser


def column(tab, heading):
    return tab.texts(f"#table td:nth-child({tab.texts('#table th').index(heading) + 1})")


def peaks(tab):
    return [len(tab.texts(f"#viewer .ion.{side}")) for side in ("alpha", "beta")]


def test_the_best_match_opens_annotated_and_toggles_and_zoom_change_it(tab):
    whole = peaks(tab)
    assert min(*whole, len(tab.texts("#viewer .bond"))) > 3
    assert len(tab.texts("#viewer .signature")) >= 2
    tab.drag("#viewer svg", 200, 0)
    assert 0 < sum(peaks(tab)) < sum(whole)
    tab.click("#viewer button", "Reset")
    assert peaks(tab) == whole
    tab.click("#viewer button", "β")
    assert peaks(tab) == [whole[0], 0]
    tab.click("#viewer button", "y")
    assert {"b", "y"} & {label[0] for label in tab.texts("#viewer .label")} == {"b"}


def test_an_etd_spectrum_is_offered_saved_as_svg_and_has_an_address(tab, page):
    tab.click("#viewer [title='Next match']")
    kinds = [each.split(",")[0] for each in tab.texts("#viewer .tab")]
    assert kinds[:3] == ["MS2 CID", "MS2 ETD", "MS3 CID"]
    tab.click("#viewer .tab", "MS2 ETD")
    labels, drawn = tab.texts("#viewer .label"), tab.texts("#viewer svg")
    assert {"c", "z"} <= {label[0] for label in labels}
    saved = etree.parse(tab.download("#viewer button", "Save SVG")).getroot()
    assert saved.tag == "{http://www.w3.org/2000/svg}svg"
    assert all(label in "".join(saved.itertext()) for label in labels)

    tab.open(page, *tab.values("#address", "href"))
    assert tab.texts("#viewer svg") == drawn
    assert 0 < tab.ask("document.getElementById('viewer').getBoundingClientRect().top") < 200
    tab.ask("location.hash = '#run=other&spectrum=1'")
    tab.settle()
    assert "no match for spectrum 1 of run other" in tab.ask("document.body.innerText")


def test_the_runner_up_is_named_and_can_be_laid_over_the_spectrum(tab):
    assert tab.texts("#runner-up") == ["PEPTMDEK, decoy linear peptide, log odds 12.50 lower"]
    best = sum(peaks(tab))
    tab.click("#viewer button", "Runner-up")
    assert tab.texts(TITLE)[0].startswith("Runner-up")
    assert tab.texts("#viewer .findings") == ["M5: Oxidation (+15.995 Da)"]
    assert sum(peaks(tab)) < best / 3


def test_the_table_sorts_filters_and_drives_the_viewer(tab):
    falling = list(map(float, column(tab, "Score")))
    tab.click("#table th button", "Score")
    rising = list(map(float, column(tab, "Score")))
    assert falling == sorted(falling, reverse=True)
    assert rising == sorted(rising) != falling
    tab.click("#table tbody tr:nth-child(3)")
    assert tab.texts(TITLE) == [f"{column(tab, 'End α')[2]} – {column(tab, 'End β')[2]}"]
    for product in ("monolink", "looplink", "linear"):
        tab.choose("[aria-label='All products']", product)
        assert peaks(tab)[0] > 3
    tab.choose("[aria-label='All products']", "")
    tab.choose("[aria-label='Filter by…']", "their_score")
    tab.type("[aria-label='Limit']", "27")
    tab.click("#table button", "Apply")
    assert sorted(column(tab, "their_score")) == ["27", "28", "29"]
    tab.click("#viewer summary", "All columns")
    assert "runner_up_proteins" in tab.texts("#viewer dt")


def test_a_hostile_name_stays_text_in_every_view(tab):
    tab.type("#filters [name=protein]", "alert")
    assert [name.rsplit(" ", 1)[0] for name in column(tab, "End α")] == [HOSTILE]
    assert HOSTILE in tab.texts("#pairs b")
    assert any(HOSTILE in each for each in tab.texts("#network summary"))
    assert tab.texts("img") == []


def test_the_download_holds_the_filtered_rows_as_a_table_that_the_tools_read(browser):
    rows = [crosslink(10, 40, spectrum_id=str(n), score=str(9 - n), note="=1+1") for n in range(3)]
    browser.open(report(table_of([*rows, crosslink(10, 70)])))
    browser.type("#filters [name=csms]", "2")
    table = read_results(browser.download("#table button", "Download"))
    assert [(row["spectrum_id"], row["note"]) for row in table.rows()] == [
        (str(n), "%3D1+1") for n in range(3)
    ]
    browser.click("#table [name=best]")
    with browser.download("#table button", "Download").open(encoding="utf-8") as lines:
        (link,) = csv.DictReader(lines, delimiter="\t")
    assert (link["end1"], link["end2"], link["link_csms"]) == ("P1 K10", "P1 K40", "3")


def test_the_table_remarks_on_second_look_findings_and_doubtful_links(browser):
    alone = dict.fromkeys(("sequence2", "site2", "proteins2", "positions2", "decoy2"), "")
    rows = [
        crosslink(10, 40, score="9", second_look="Methyl;side site"),
        crosslink(10, 20, score="8"),
        crosslink(10, 10, score="7", sequence2="AAKPEPTIDER", site2="3"),
        crosslink(30, product="unknownpartner", second_look="unknown partner", **alone)
        | {"partner_mass": "845.5126"},
    ]
    browser.open(report(table_of(rows)))
    browser.choose("[aria-label='All products']", "")
    assert column(browser, "Remarks") == [
        *("Methyl, side site", "adjacent peptides", "needs two copies"),
        "unknown partner of 845.513 Da",
    ]
    assert browser.texts(".counts li") == ["Links to an unknown partner 1 (CSMs: 1)"]
    browser.type("#table [type=search]", "side site")
    assert column(browser, "End β") == ["P1 K40"]
