"""The filters, the network, the contact map and the structure, in a real browser."""

import math
import random
import re

import pytest

from tests.report.tables import crosslink, report, static, table_of, words
from xlchain.confidence.assess import assess
from xlchain.confidence.settings import FdrSettings
from xlchain.formats.fasta import Protein
from xlchain.formats.tables.traces import Trace

HAIRPIN = [(3.8 * min(n, 99 - n), 6.0 * (n > 49), 0.0) for n in range(100)]
"""Residues n and 101 - n face each other, 6 Å apart."""
PROTEINS = [Protein(f"P{n}", f"Subunit {n} GN=gene{n}", "ACDEFGHIKL" * 10) for n in range(1, 7)]


def measured(first, second, **cells):
    distance = math.dist(HAIRPIN[first - 1], HAIRPIN[second - 1])
    found = {"distance": f"{distance:.2f}", "within_reach": str(distance <= 30).lower()}
    atoms = {"chain1": "A", "residue1": str(first), "chain2": "A", "residue2": str(second)}
    return crosslink(first, second, **found, **atoms, **cells)


@pytest.fixture(scope="module")
def page():
    rows = [
        *(measured(10, 90, spectrum_id=str(n), score="9") for n in range(3)),
        measured(20, 45),
        measured(30, 95, low_plddt="true"),
        *(crosslink(60, at, proteins2="P2", sequence2="LKAAR") for at in (25, 75)),
        crosslink(20, 80, proteins1="P2", proteins2="P3", sequence2="VKAAR"),
        crosslink(20, 70, proteins1="P4", proteins2="P4"),
        crosslink(30, 70, proteins1="CON__K1", proteins2="CON__K1"),
        crosslink(40, "5;9", proteins2="P5;P6", sequence2="GKR"),
    ]
    places = {"P1": {n + 1: n for n in range(100)}}
    chain = Trace("A", [str(n + 1) for n in range(100)], HAIRPIN, places).record()
    structure = {"entry": "1ABC", "reach": 30, "random_by_angstrom": [], "random_within_reach": 0}
    return report(table_of(rows, structure=structure, chain=chain), proteins=PROTEINS)


@pytest.fixture
def tab(browser, page):
    browser.open(page)
    return browser


def cards(tab):
    return [" ".join(each.split()) for each in tab.texts(".counts p, .counts li")]


def in_views(tab):
    """Residue pairs counted, proteins drawn, links on the structure, protein pairs and matches."""
    views = ("#network circle, #network .bar", "#trace [data-link]", "#pairs tbody tr")
    matches = re.findall(r"of (\d+)", *tab.texts("#row-count")) or [0]
    drawn = (len(tab.texts(each)) for each in views)
    return [int(tab.texts(".counts p b")[2]), *drawn, int(*matches)]


def link_named(tab, view, name):
    hints = tab.texts(f"{view} [data-link] > title")
    place = next(at for at, hint in enumerate(hints) if hint.startswith(name))
    return f"{view} [data-link='{tab.values(f'{view} svg [data-link]', 'data-link')[place]}']"


def test_each_filter_drives_every_view(tab, page):
    assert cards(tab) == list(map(words, static(page).xpath("//*[@class='counts']/p")))
    assert cards(tab)[3] == "5 Protein pairs 3 self, 2 between"  # none for the short peptide
    assert in_views(tab) == (everything := [9, 5, 3, 5, 11])
    tab.click("#filters [name=contaminants]")
    assert in_views(tab) == [8, 4, 3, 4, 10]
    tab.choose("#filters [name=class]", "between")
    assert in_views(tab) == [4, 3, 0, 2, 4]
    tab.type("#filters [name=protein]", "GENE3")
    assert in_views(tab) == [1, 2, 0, 1, 1]
    assert tab.texts("#contacts .tools") == ["gene2 – gene3"]
    tab.type("#filters [name=protein]", "subunit 6, nothing")
    assert in_views(tab) == [1, 0, 0, 0, 1]
    tab.click("#filters button", "Reset")
    assert in_views(tab) == everything
    tab.type("#filters [name=csms]", "3")
    assert in_views(tab) == [1, 1, 1, 1, 3]
    assert len(tab.texts("#contacts circle")) == 2
    tab.type("#filters [name=csms]", "4")
    assert in_views(tab) == [0] * 5


def test_another_fdr_gives_the_counts_that_xlfdr_would(browser):
    chance, rows = random.Random(1), []
    for n in range(900):
        is_right = n % 3 > 0
        row = crosslink(chance.randint(3, 25), chance.randint(50, 90), spectrum_id=str(n))
        row |= {
            "score": f"{chance.gauss(3 * is_right, 1):.3f}",
            "sequence1": f"AAK{'G' * n}R"[-30:],
        }
        is_decoy = not is_right and n % 2
        rows.append(row | {"proteins2": "DECOY_P1", "decoy2": "true"} if is_decoy else row)
    pages = {
        fdr: report(assess([table_of(rows)], FdrSettings(fdr=fdr, level="peptide-pair")))
        for fdr in (0.005, 0.02, 0.05)
    }
    browser.open(pages[0.02])
    seen = []
    for fdr, page in pages.items():
        browser.choose("#filters [name=fdr]", str(fdr))
        seen.append(cards(browser))
        assert seen[-1] == list(map(words, static(page).xpath("//*[@class='counts']/p")))
    assert seen[0] != seen[1] != seen[2]
    assert "XLFDR rejected" in browser.texts("#filters [role=status]")[0]


def test_decoys_are_listed_on_request_but_never_counted_or_drawn(browser):
    rows = [crosslink(), crosslink(10, 95, proteins2="DECOY_P1", decoy2="true", score="9")]
    browser.open(report(table_of(rows), include_all=True), "#run=a&spectrum=10-95")
    assert browser.texts("#table td:nth-child(2)") == ["decoy P1 K95"]
    browser.click(".chip")
    assert in_views(browser) == [1, 1, 0, 1, 2]


def test_a_protein_opens_into_its_sequence_and_a_link_leads_to_its_spectra(tab):
    assert "Not drawn: 1 link" in tab.texts("#network .note")[0]
    tab.click("#network text", "gene1")
    assert tab.texts("#network .sequence div") == [PROTEINS[0].sequence]
    assert len(tab.texts("#network .sequence b")) == 7
    left, width = (float(*tab.values("#network .bar rect", each)) for each in ("x", "width"))
    link = link_named(tab, "#network", "gene1 K10 – gene1 K90")
    path = list(map(float, re.findall(r"[-\d.]+", tab.values(f"{link} path", "d")[0])))
    assert [(x - left) / width for x in (path[0], path[-2])] == pytest.approx([0.095, 0.895], 0.01)
    tab.click(link)
    assert tab.texts("#table td:nth-child(2)") == ["gene1 K90"] * 3
    assert 0 < tab.ask("document.getElementById('viewer').getBoundingClientRect().top") < 200
    tab.click("#network .sequence [data-words='gene1 L60']")
    assert sorted(tab.texts("#table td:nth-child(2)")) == ["gene2 K25", "gene2 K75"]
    tab.click("#network button", "+")
    assert "".join(tab.texts("#network .bar > text")) == PROTEINS[0].sequence[19:81]
    tab.click("#network text", "gene1 ×")
    assert tab.texts("#network .bar") == []


def test_a_line_between_proteins_opens_both_and_their_contact_map(tab):
    before = tab.values("#network circle", "cx")
    tab.drag("#network circle", 40, 0)
    assert (
        sum(a != b for a, b in zip(before, tab.values("#network circle", "cx"), strict=True)) == 1
    )
    tab.click("#network [data-pair]")
    assert tab.texts("#network .bar g text") == ["gene1 ×", "gene2 ×"]
    assert tab.texts("#contacts .tools") == ["gene1 – gene2"]
    assert "does not hold this pair" in tab.texts("#contacts .note")[0]
    tab.click(link_named(tab, "#contacts", "gene1 K60 – gene2 K75"))
    assert tab.texts("#table td:nth-child(2)") == ["gene2 K75"]


def test_the_contact_map_shades_what_is_near_in_the_structure(tab):
    def shades(dot):
        spot = f"new DOMPoint({dot}.cx.baseVal.value, {dot}.cy.baseVal.value)"
        inside = f"all('#contacts path[class]').filter((each) => each.isPointInFill({spot}))"
        return tab.ask(f"{inside}.map((each) => each.getAttribute('class'))")

    for name, wanted in (("gene1 K10", ["contact"]), ("gene1 K20", [])):
        dots = f'all("{link_named(tab, "#contacts", name)}")'
        assert shades(f"{dots}[0]") == shades(f"{dots}[1]") == wanted


def test_the_structure_rotates_and_its_links_are_coloured_by_distance(tab):
    near, far, unsure = (link_named(tab, "#trace", f"gene1 K{n}0") for n in "123")

    def length(link):
        return tab.ask(f'document.querySelector("{link} path").getTotalLength()')

    def colour(link):
        return tab.values(link, "stroke")[0]

    red, _, blue = zip(*(map(int, re.findall(r"\d+", colour(n))) for n in (near, far)), strict=True)
    assert red[0] < blue[0] and red[1] > blue[1]
    assert colour(unsure).startswith("#")
    assert "1 of 3 links" in tab.texts("#trace .note")[0]
    assert length(near) / length(far) == pytest.approx(math.hypot(3.8, 6) / 95, 0.02)
    before = length(far)
    tab.drag("#trace .movable", 100, 0)
    assert length(far) / before == pytest.approx(math.cos(1), 0.05)
    assert tab.texts(".chip") == []
    tab.click(far)
    assert tab.texts(".chip") == ["gene1 K20 – gene1 K45 ×"]


def test_a_crowded_network_draws_its_best_lines_and_all_those_of_an_opened_protein(browser):
    pairs = [(a, b) for a in range(75) for b in range(a)]
    rows = [crosslink(proteins1=f"P{a}", proteins2=f"P{b}") for a, b in pairs]
    browser.open(report(table_of(rows)))
    assert "The 2,500 best of 2,775 lines" in browser.texts("#network .note")[0]
    browser.type("#filters [name=protein]", "P7")
    assert browser.texts("#network .bar g text") == ["P7 ×"]
    assert len(browser.texts("#network .line")) == 74
