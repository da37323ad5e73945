"""second_look/measured.tsv has five rows of a simulated run, as XLDistance first wrote them.

They have the columns, records and the product that came after 1.0.0. They must keep opening.
"""

import io
from pathlib import Path

import pytest

import xlchain
from tests.tools.results import rows_of

FILE = Path(__file__).parent / "second_look/measured.tsv"


def exported(table, folder, form):
    xlchain.export_results(table, folder / form, xlchain.ExportSettings(format=form))
    return folder / form


def test_it_comes_back_byte_for_byte_and_its_cells_are_read():
    table, written = xlchain.read_results(FILE), io.BytesIO()
    table.write(written)
    assert written.getvalue() == FILE.read_bytes()
    [unknown] = [csm for csm in xlchain.csms_of(table) if csm.product == "unknownpartner"]
    assert len(unknown.sides) == 1
    assert list(unknown.items("second_look")) == ["unknown partner"]
    assert unknown.number("partner_mass") > 500


def test_xlfdr_takes_it_again_and_its_summary_has_lost_no_field():
    table = xlchain.read_results(FILE)
    [before] = table.metadata.all("summary")
    [now] = xlchain.assess([table], xlchain.FdrSettings(fdr=0.05)).metadata.all("summary")
    assert now.keys() >= before.keys()
    assert now["possibly_wrong"].keys() >= before["possibly_wrong"].keys()
    assert now["second_look"] == {"csms": 2, "found": {"Methyl": 1, "side site": 1}}


def test_an_unknown_partner_is_a_match_but_no_link(tmp_path):
    table = xlchain.read_results(FILE)
    products = [row["product"] for row in rows_of(exported(table, tmp_path, "csms"))]
    assert sorted(products) == [*["crosslink"] * 3, "linear", "unknownpartner"]
    links = rows_of(exported(table, tmp_path, "residue-pairs"))
    assert sum(int(link["csms"]) for link in links) == 3
    assert all(link["distance"] for link in links)


@pytest.mark.parametrize(("form", "text"), [("mzid", "Methyl"), ("html", "<html")])
def test_it_gives_the_larger_exports(form, text, tmp_path):
    assert text in exported(xlchain.read_results(FILE), tmp_path, form).read_text("utf-8")
