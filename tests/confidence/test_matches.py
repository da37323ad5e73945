"""The arrays of a table against the plain rules for one row."""

import random

import pytest

from xlchain.confidence.matches import read_matches
from xlchain.confidence.settings import FdrSettings
from xlchain.formats.tables.csm_columns import PRODUCTS
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import PAIR_PRODUCTS, link_of
from xlchain.formats.tables.tsv import Metadata


def drawn_row(draw):
    """From so few values that many rows are the same link."""
    row = {"product": draw.choice(PRODUCTS), "score": "1"}
    for side in "12"[: 1 + (row["product"] in PAIR_PRODUCTS)]:
        places, is_decoy = draw.choice([1, 1, 2]), draw.random() < 0.3
        positions = ";".join(draw.choices("59", k=places))
        row |= {
            f"sequence{side}": draw.choice(["KIKAR", "KLKAR", "KKLAR", "KKK"]),
            f"site{side}": "" if row["product"] in ("linear", "noncovalent") else draw.choice("12"),
            f"proteins{side}": ";".join(
                "REV__" * is_decoy + n for n in draw.choices("AB", k=places)
            ),
            f"positions{side}": positions if draw.random() < 0.9 else "",
            f"decoy{side}": str(is_decoy).lower(),
        }
    return row | ({"site2": draw.choice("34")} if row["product"] == "looplink" else {})


@pytest.mark.parametrize("seed", range(3))
def test_rows_are_the_same_item_where_their_keys_are_equal(seed):
    draw = random.Random(seed)
    table = CsmTable.from_rows("drawn", Metadata(), (drawn_row(draw) for _ in range(5000)))
    matches = read_matches(table, ["score"], FdrSettings(min_distance=2))
    links = list(map(link_of, table.rows()))
    for level in range(3):
        pairs = set(zip(matches.items[level + 1], (link[level] for link in links), strict=True))
        assert len(pairs) == len({item for item, _ in pairs}) == len({key for _, key in pairs})
    assert matches.between.tolist() == [link.link_class == "between" for link in links]
    assert matches.decoys.tolist() == [link.decoys for link in links]
    assert matches.names_proteins.tolist() == [link.names_proteins for link in links]
    near = [k.peptide_pair[0] == "crosslink" and k.sequence_distance in (0, 1) for k in links]
    assert (~matches.kept).tolist() == near
