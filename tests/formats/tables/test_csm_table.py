import csv
import io
import random
from dataclasses import replace

import pandas as pd
import pytest

from tests.confidence.tables import Result, as_bytes, pair, single, table_of
from xlchain.errors import XlchainError
from xlchain.formats.streams import open_input
from xlchain.formats.tables.csm import csms_of
from xlchain.formats.tables.csm_table import read_csm_table

CLEAN = Result(
    table_of(
        [
            pair(12.5, charge=3, mass_error_ppm=-0.25, note="a, b", adjacent="false"),
            pair(1.125, "TD", proteins1="A;é%3BB", positions1="5;77", mass_error_ppm=1.5),
            single(-3.5, peptide1="KAC[Carbamidomethyl]AAHR", sequence1="KACAAHR", charge=2),
            single(0.5, "D", "looplink", site2=4),
        ]
    )
).table
NUMBERS = ("score", "mass_error_ppm", "final_score", "pep")


@pytest.fixture
def read(tmp_path):
    def read_bytes(data):
        (path := tmp_path / "t.tsv").write_bytes(data)
        with open_input(path) as source:
            return read_csm_table(source)

    return read_bytes


def values(table):
    """A number may be spelled in any way that keeps its value."""
    return [
        {k: float(v) if v and (k in NUMBERS or k.startswith("q_")) else v for k, v in row.items()}
        for row in table.rows()
    ]


def frame():
    text = "\n".join(["\t".join(CLEAN.columns), *CLEAN.lines])
    return pd.read_csv(io.StringIO(text), sep="\t")


def test_a_clean_table_is_untouched(read):
    assert as_bytes(read(as_bytes(CLEAN))) == as_bytes(CLEAN)


@pytest.mark.parametrize(
    "style",
    [
        {"sep": "\t"},
        {"index": True},
        {"sep": ";", "decimal": ",", "lineterminator": "\r\n", "encoding": "cp1252"},
        {"sep": "\t", "decimal": ",", "encoding": "utf-16"},
        {"quoting": csv.QUOTE_ALL, "encoding": "utf-8-sig"},
        {"sep": "\t", "float_format": "%.12E"},
        {"header": [name.upper().replace("_", " ") for name in CLEAN.columns]},
    ],
)
def test_a_table_saved_by_pandas_equals_the_clean_one(read, style):
    saved = io.BytesIO()
    frame().to_csv(saved, **{"index": False} | style)
    found = values(read(saved.getvalue()))
    for row in found:
        row.setdefault("note", row.pop("NOTE", ""))
    assert found == values(CLEAN)


def test_rs_spelling_of_an_empty_cell(read):
    found = read(frame().to_csv(index=False, na_rep="NA").encode())
    for row, clean in zip(values(found), values(CLEAN), strict=True):
        assert {name for name in row if row[name] != clean[name]} <= {"note", "proteins2"}


@pytest.mark.parametrize(
    ("delimiter", "flags"), [("\t", ("TRUE", "FALSE")), (",", "10"), (";", ("WAHR", "FALSCH"))]
)
def test_a_table_saved_by_a_spreadsheet_keeps_its_records(read, delimiter, flags):
    words, saved = dict(zip(("true", "false"), flags, strict=True)), io.StringIO()
    for line in as_bytes(CLEAN).decode().splitlines():
        cells = [words.get(cell, cell) for cell in line.split("\t")]
        padded = cells + [""] * (len(CLEAN.columns) + 1 - len(cells))
        csv.writer(saved, delimiter=delimiter).writerow(padded)
    assert as_bytes(read(saved.getvalue().encode())) == as_bytes(CLEAN)


def with_cells(*changes):
    rows = list(CLEAN.rows())
    lines = [(rows[0] | {"spectrum_id": str(n)} | each).values() for n, each in enumerate(changes)]
    return as_bytes(replace(CLEAN, lines=list(map("\t".join, lines))))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["1,250", "0,5"], ["1.250", "0.5"]),
        (["1.234,5", "2,5"], ["1234.5", "2.5"]),
        (["1,234.5", " −2 "], ["1234.5", "-2"]),
    ],
)
def test_commas_are_read_where_the_table_shows_their_meaning(read, given, expected):
    table = read(with_cells(*({"score": score} for score in given)))
    assert [row["score"] for row in table.rows()] == expected


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"score": "1,250"}, "score is '1,250', which can be read in two ways"),
        ({"score": "#DIV/0!"}, "score is '#DIV/0!', not a finite number"),
        ({"score": "1e999"}, "not a finite number"),
        ({"score": "1_0"}, "not a finite number"),
        ({"score": "NaN"}, "has no score"),
        ({"site1": "2.5"}, "not a whole number"),
        ({"site1": "0"}, "site1 is 0, outside"),
        ({"site2": "8"}, "site2 is 8, outside"),
        ({"site2": ""}, "has no site2"),
        ({"positions1": "0"}, "positions count from 1"),
        ({"positions1": "3;9"}, "proteins1 and positions1 differ in length"),
        ({"decoy2": "maybe"}, "neither true nor false"),
        ({"decoy2": ""}, "has no decoy2"),
        ({"proteins1": ""}, "has no proteins1"),
        ({"sequence1": "PEM[16]K"}, "not bare residues"),
        ({"product": "intra"}, "not one of crosslink"),
        ({"product": "looplink", "site2": ""}, "has no site2"),
    ],
)
def test_a_bad_cell_is_refused_with_its_file_and_row(read, cells, message):
    with pytest.raises(XlchainError, match=r"t\.tsv, row 301: ") as caught:
        read(with_cells(*[{}] * 300, cells))
    assert message in str(caught.value)


def test_a_missing_column_or_a_damaged_record_is_named(read):
    with pytest.raises(XlchainError, match="no column decoy1"):
        read(as_bytes(CLEAN).replace(b"decoy1", b"other"))
    with pytest.raises(XlchainError, match="##shard line is damaged"):
        read(b'##shard={"run":"a"}\n' + as_bytes(CLEAN))


def test_a_mutated_table_is_assessed_or_refused_but_never_crashes(read):
    mutate, clean, outcomes = random.Random(0), as_bytes(CLEAN), set()
    for _ in range(500):
        data = bytearray(clean)
        for _ in range(mutate.randint(1, 3)):
            at = mutate.randrange(len(data))
            data[at : at + mutate.randint(0, 3)] = bytes([mutate.choice(b'\t\n\0";,.-#[{19eK\xff')])
        try:
            table = read(bytes(data))
            outcomes.add(len(list(csms_of(Result(table).table))) > 0)
        except XlchainError:
            outcomes.add("refused")
    assert outcomes >= {True, "refused"}


def test_rows_as_typed_matches():
    link, ambiguous, mono, loop = csms_of(CLEAN)
    assert (link.number("score"), link.number("note"), link.text("note")) == (12.5, None, "a, b")
    assert (link.is_pair, link.is_decoy, link.flag("accepted")) == (True, False, True)
    assert (ambiguous.sides[0].proteins, ambiguous.sides[0].starts) == (("A", "é;B"), (5, 77))
    assert [str(side.peptide) for side in mono.sides] == ["KAC[Carbamidomethyl]AAHR"]
    assert [side.positions for side in loop.sides] == [(1008,), (1011,)]


@pytest.mark.parametrize("names", [["score", "run"], ["accepted", "run"]])
def test_column_blocks_give_the_cells_of_the_rows(names):
    table = replace(CLEAN, lines=CLEAN.lines * 100)
    found = [cells for block in table.column_blocks(names) for cells in zip(*block, strict=True)]
    assert found == [tuple(row[name] for name in names) for row in table.rows()]
