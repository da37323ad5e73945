"""Another engine's table after a spreadsheet or R has saved it again."""

import csv
import io
import re

import pytest

from tests.exchange.samples import exported, judged, read

ROWS = list(csv.reader(io.StringIO(exported(judged(), "maxlynx").decode()), delimiter="\t"))


def saved(number="{}".format, empty="", delimiter="\t"):
    def cell(text):
        return number(float(text)) if re.fullmatch(r"\d+\.\d+", text) else text or empty

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(cell, row) for row in ROWS)
    return text.getvalue()


@pytest.mark.parametrize(
    "how",
    [
        {"number": "{:,}".format, "delimiter": ","},
        {"number": lambda x: f"{x:,}".translate(str.maketrans(".,", ",.")), "delimiter": ";"},
        {"empty": "NA"},
    ],
    ids=["thousands", "German thousands", "R"],
)
def test_the_table_reads_the_same(how, tmp_path, caplog):
    assert saved(**how) != saved()
    assert read(saved(**how), tmp_path).lines == read(saved(), tmp_path).lines
    assert "rounded" not in caplog.text


def test_rounded_masses_are_warned_of(tmp_path, caplog):
    read(saved("{:.2f}".format), tmp_path)
    assert "Mass has been rounded" in caplog.text
