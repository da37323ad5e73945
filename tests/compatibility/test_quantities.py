"""The files in quantities/ are as XLQuant first read and wrote them. They must keep working."""

from pathlib import Path

import xlchain
from tests.tools.results import rows_of

FILES = Path(__file__).parent / "quantities"


def test_the_design_is_read_and_no_column_has_gone(tmp_path):
    table = xlchain.read_results(FILES / "scored.tsv")
    xlchain.quantify_links(table, tmp_path / "now", design=FILES / "design.tsv")
    now, before = rows_of(tmp_path / "now")[0], rows_of(FILES / "quantities.tsv")[0]
    assert list(now)[: len(before)] == list(before)


def test_the_json_still_gives_its_table(tmp_path):
    settings = xlchain.ExportSettings(format="quantities", quantities=FILES / "quantities.json")
    xlchain.export_results(xlchain.read_results(FILES / "scored.tsv"), tmp_path / "now", settings)
    pairs = zip(rows_of(tmp_path / "now"), rows_of(FILES / "quantities.tsv"), strict=True)
    assert all(now.items() >= before.items() for now, before in pairs)
