"""The parts of the report that need no script."""

import re
import subprocess
import sys

import pytest
from lxml import etree, html

from tests.report.tables import crosslink, embedded, report, static, table_of, words
from xlchain.errors import XlchainError
from xlchain.formats.fasta import Protein
from xlchain.report.sections import Section, Table

HOSTILE = "</script><script>alert(1)</script>--><img/src=x/onerror=alert(1)>"


def figures(page):
    return {words(each.find("h3")): each for each in static(page).xpath("//figure")}


def numbers(figure):
    return [[words(cell) for cell in row] for row in figure.xpath(".//tr")][1:]


@pytest.fixture
def rows():
    return [
        crosslink(10, 40, score="9"),
        crosslink(10, 40, score="7", run="b"),
        crosslink(10, 40, score="6", spectrum_id="longer", sequence2="GKAARR"),
        crosslink(10, 70, score="8", proteins2="P2", sequence2="LKAAR"),
        crosslink(10, 90, score="2", accepted="false"),
        crosslink(10, 95, score="3", proteins2="DECOY_P1", decoy2="true"),
        crosslink(25, product="monolink", sequence2="", site2="", proteins2="", positions2=""),
    ]


def test_counts_are_of_accepted_targets_at_each_level(rows):
    cards = static(report(table_of(rows))).xpath("//*[@class='counts']/*")
    assert list(map(words, cards)) == [
        "4 CSMs 3 self, 1 between",
        "3 Peptide pairs 2 self, 1 between",
        "2 Residue pairs 1 self, 1 between",
        "2 Protein pairs 1 self, 1 between",
        "Mono-links 1 (CSMs: 1)",
    ]


def test_top_links_read_without_scripts(rows):
    found = static(report(table_of(rows))).xpath("//*[@id='top-links']/tbody/tr")
    assert [[words(cell) for cell in row][:7] for row in found] == [
        ["P1 K10", "P1 K40", "AAKPEPTIDER", "GKAAR", "self", "3", "9"],
        ["P1 K10", "P2 K70", "AAKPEPTIDER", "LKAAR", "between", "1", "8"],
    ]


def test_all_lists_decoys_and_rejected_rows_but_counts_none(rows):
    usual, everything = (report(table_of(rows), include_all=each) for each in (False, True))
    assert embedded(usual)["columns"]["score"] == ["9", "8", "7", "6", "5"]
    assert embedded(everything)["columns"]["#end2"][-2:] == ["decoy P1 K95", "P1 K90"]
    summaries = {words(static(page).get_element_by_id("summary")) for page in (usual, everything)}
    assert len(summaries) == 1


def test_score_plot_holds_every_target_and_decoy(rows):
    table = numbers(figures(report(table_of(rows)))["Scores of cross-links"])
    targets, decoys, accepted = (sum(int(row[column]) for row in table) for column in (1, 2, 3))
    assert (targets, decoys, accepted) == (5, 1, 4)


@pytest.mark.parametrize("runs", [2, 9])
def test_overlap_counts_the_runs_of_each_link(runs):
    rows = [crosslink(10, 40, run=f"run{n}") for n in range(runs)] + [crosslink(10, 60, run="run0")]
    figure = figures(report(table_of(rows)))["Overlap between runs"]
    assert numbers(figure) == [["1", "1"], [str(runs), "1"]]


def test_mass_error_ccs_and_distances_are_plotted_where_the_table_has_them():
    cells = {"charge": "3", "precursor_mz": "701.007276", "ccs": "600", "raw_mass_error_ppm": "5"}
    rows = [
        crosslink(10, 40, mass_error_ppm="0.5", distance="12", within_reach="true", **cells),
        crosslink(10, 60, mass_error_ppm="1.5", distance="41", within_reach="false", **cells),
        crosslink(10, 80, mass_error_ppm="1.0", **cells),
    ]
    structure = {"entry": "1ABC", "reach": 30, "random_within_reach": 1}
    found = figures(report(table_of(rows, structure=structure | {"random_by_angstrom": [1] * 4})))
    assert "Before calibration: median +5.00 ppm" in words(found["Mass error"])
    assert "After calibration: median +1.00 ppm" in words(found["Mass error"])
    assert numbers(found["Collision cross section"]) == [["Cross-links", "3", "2100", "600"]]
    assert "1 of 2 mapped links (50%) are within reach, against 25%" in words(
        found["Distances on 1ABC"]
    )
    assert not {"Mass error", "Collision cross section"} & set(
        figures(report(table_of([crosslink()])))
    )


def test_the_most_linked_proteins_read_without_scripts_under_their_genes(rows):
    proteins = [Protein("P1", "Albumin OS=Bos taurus GN=ALB", "A" * 100)]
    found = static(report(table_of(rows), proteins=proteins)).xpath("//*[@id='top-pairs']/tbody/tr")
    assert [[words(cell) for cell in row] for row in found] == [
        ["ALB – ALB", "1"],
        ["ALB – P2", "1"],
    ]
    isoforms = [*proteins, Protein("P2", "GN=ALB", "A" * 100)]
    assert "P1 – P2" in words(static(report(table_of(rows), proteins=isoforms)))


def test_a_list_of_links_claims_no_spectra_peptides_or_residues():
    bare = crosslink(sequence1="X", site1="1", sequence2="X", site2="1")
    page = static(report(table_of([bare], link_list={})))
    assert [words(each) for each in page.xpath("//*[@class='counts']//span")] == [
        *("Residue pairs", "Protein pairs")
    ]
    assert words(page.xpath("//*[@id='top-links']//td")[0]) == "P1 10"


def test_an_empty_result_says_so():
    text = words(static(report(table_of([crosslink(n, accepted="false") for n in range(1, 4)]))))
    assert "no match accepted" in text
    assert "the best match of 3 spectra, but none passed" in text
    assert "holds no match at all" in words(static(report(table_of([]))))


def test_settings_and_warnings_are_shown(rows):
    step = {"tool": "DigestXL", "version": "1", "settings": {"enzyme": ["trypsin", "Asp-N"]}}
    text = words(static(report(table_of(rows, step=step, warning="too few decoys"))))
    assert "too few decoys" in text
    assert "trypsin, Asp-N" in text
    assert "no error control" not in text
    assert "no error control" in report(table_of([crosslink(accepted="")]))


def test_the_threshold_and_its_decoys_come_from_the_summary(rows):
    counts = [{"level": "csm", "class": "self", "TT": 1200, "TD": 9, "DD": 1}]
    summary = {"fdr": 0.05, "level": "residue-pair", "counts": counts}
    summary["possibly_wrong"] = {"of": 35, "expected": 0.4, "at_most": 3}
    summary["second_look"] = {"csms": 7, "found": {"side site": 5, "Methyl": 2}}
    text = words(static(report(table_of(rows, summary=summary))))
    assert "35 accepted residue pairs, about 0.4 may be wrong; the decoys allow up to 3" in text
    assert "added 7 of the CSMs (side site: 5, Methyl: 2)" in text
    assert "5% FDR up to the residue-pair level" in text
    assert "1,200 / 9 / 1" in text
    with pytest.raises(XlchainError, match="##summary line is damaged"):
        report(table_of(rows, summary=summary | {"counts": [{}]}))


def test_users_text_stays_text():
    rows = [
        crosslink(proteins1=HOSTILE),
        crosslink(run=HOSTILE, proteins1=HOSTILE, proteins2=HOSTILE),
    ]
    rows[0][HOSTILE] = HOSTILE
    page = report(table_of(rows, warning=HOSTILE), title=HOSTILE)
    document = html.fromstring(page)
    assert len(document.xpath("//script")) == page.count("<script") == 2
    assert not document.xpath("//img")
    assert f"{HOSTILE} K10" in words(document.get_element_by_id("top-links"))
    assert embedded(page)["columns"][HOSTILE][0] == HOSTILE


def test_page_needs_no_other_file_and_its_figures_are_well_formed(rows):
    page = report(table_of(rows))
    addresses = html.fromstring(page).xpath("//@src | //@href")
    assert all(address.startswith(("#", "data:")) for address in addresses)
    assert not re.search(r"url\(|@import|fetch\(", page)
    drawings = re.findall(r"<svg .*?</svg>", page)
    assert len([etree.fromstring(drawing) for drawing in drawings]) == len(figures(page)) > 2


def test_a_sanitiser_that_keeps_text_finds_no_code(rows):
    text = re.sub(r"<[^>]*>", "", re.sub(r"(?s)<!--.*?-->", "", report(table_of(rows))))
    assert "P1 K10" in text
    assert "{" not in text


@pytest.mark.parametrize(
    "rows",
    [
        [],
        [crosslink(accepted="false")],
        [crosslink(positions1="", positions2="")],
        [crosslink(score="1e300"), crosslink(score="-1e300"), crosslink(score="1e-300")],
        [
            crosslink(
                score="0", mass_error_ppm="0", distance="0", ccs="0", charge="2", precursor_mz="1"
            )
        ],
        [crosslink(10, 10), crosslink(10, 10**9)],
    ],
)
def test_odd_results_give_a_page_with_finite_figures(rows):
    page = static(report(table_of(rows)))
    assert ("No cross-link was accepted" in words(page)) == all(
        r["accepted"] == "false" for r in rows
    )
    assert not re.search("nan|inf", " ".join(page.xpath("//svg//@*")))


def test_the_report_imports_nothing_heavy():
    code = "import sys, xlchain.report.page; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"pandas", "scipy", "matplotlib", "numba"} & set(loaded.stdout.split())


def test_a_further_section_joins_the_menu_and_its_text_stays_text(rows, monkeypatch):
    section = Section("More", [HOSTILE], tables=[Table("Found", [["what", "n"], [HOSTILE, 3]])])
    monkeypatch.setattr("xlchain.report.page.SECTIONS", (lambda _: None, lambda _: section))
    page = static(report(table_of(rows)))
    assert words(page.xpath("//nav/a[@href='#section1']")[0]) == "More"
    assert words(page.get_element_by_id("section1")).count(HOSTILE) == 2
