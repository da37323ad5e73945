import random

import pytest

from xlchain.formats.tables.cells import Cells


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
