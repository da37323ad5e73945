"""docs/formats.md describes the columns and records that the code has."""

import re

from tests.conftest import ROOT
from xlchain.confidence.assess import ADDED_COLUMNS
from xlchain.formats.tables import csm_columns, peptide_columns, peptide_table
from xlchain.structure.distances import COLUMNS as DISTANCE_COLUMNS

PAGE = (ROOT / "docs/formats.md").read_text("utf-8")


def section(title):
    return re.search(rf"^#+ {title}\n(.*?)^#+ ", PAGE, re.MULTILINE | re.DOTALL)[1]


def rows(title):
    return dict(re.findall(r"^\| `(\w+)` \| (.*) \|$", section(title), re.MULTILINE))


def names(title):
    return re.findall(r"`(\w+)`", section(title))


def test_csm_columns():
    assert rows("From the searches") == csm_columns.SEARCH_COLUMNS
    assert names("Needed in a table of your own") == list(csm_columns.REQUIRED)
    assert names("From XLFDR") == list(ADDED_COLUMNS)
    assert names("From XLDistance") == list(DISTANCE_COLUMNS)


def test_the_linked_pages_explain_the_added_columns():
    for page, columns in (("fdr", ADDED_COLUMNS), ("structures", DISTANCE_COLUMNS)):
        text = (ROOT / f"docs/{page}.md").read_text("utf-8")
        assert [name for name in columns if f"`{name}`" not in text] == []


def test_peptide_columns():
    listed = rows("The peptide table")
    assert list(listed) == peptide_columns.columns(1)
    assert {name for name in listed if listed[name].startswith("yes")} == {*peptide_table.REQUIRED}


def test_records():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("shared/**/*.py"))
    written = set(re.findall(r'\.plus\(\s*"(\w+)"', source))
    assert set(rows("Records")) == written | {"format", "version"}
