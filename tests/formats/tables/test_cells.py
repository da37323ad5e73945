import math
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlchain.formats.tables.cells import Cells, weights_of


@pytest.mark.parametrize("count", [0, 1, 2000])
def test_columns_are_those_of_a_plain_split(count):
    rng = random.Random(count)
    rows = [
        [bytes(rng.choices(b"ab;\xc3", k=rng.randint(0, longest))) for longest in (1, 5, 12)]
        for _ in range(count)
    ]
    cells = Cells(b"".join(b"\t".join(row) + b"\n" for row in rows), 3)
    for column in range(3):
        expected = [row[column] for row in rows]
        distinct, which = cells.distinct(column)
        assert distinct == list(dict.fromkeys(expected))
        assert [distinct[number] for number in which] == expected
        assert [cells.cell(row, column) for row in range(count)] == expected
        assert cells.lines(column) == b"".join(cell + b"\n" for cell in expected)


@given(st.lists(st.text("0123456789.-e", max_size=18) | st.floats().map("{:.4f}".format)))
def test_numbers_and_sums_equal_those_of_each_cell(texts):
    cells = Cells("".join(f"x\t{text}\n" for text in texts).encode(), 2)
    values, others = cells.numbers(1)
    for row, text in enumerate(texts):
        is_plain = re.fullmatch(r"-?\d+\.?\d*", text) and len(text.lstrip("-")) <= 15
        assert (row in others) == bool(text and not is_plain)
        assert values[row] == float(text) if is_plain else math.isnan(values[row])
    assert cells.texts(1, others) == [texts[row] for row in others]
    assert cells.sums(1, weights_of(b".")).tolist() == [text.count(".") for text in texts]
