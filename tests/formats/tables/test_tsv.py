import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlchain.errors import XlchainError
from xlchain.formats.streams import open_input
from xlchain.formats.tables.tsv import (
    Metadata,
    TableReader,
    decode,
    decode_list,
    encode,
    encode_list,
    write_table,
)

METADATA = Metadata().plus_step("Tool", {"a": [1, 2], "text": 'x;y,"z"'})


def written(lines=("1\t2", "3\t")):
    stream = io.BytesIO()
    write_table(stream, "test", METADATA, ("x", "y"), lines)
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def read_bytes(data):
        (path := tmp_path / "t.tsv").write_bytes(data)
        with open_input(path) as source:
            reader = TableReader(source, "test")
            return reader.metadata, reader.columns, b"".join(reader.blocks())

    return read_bytes


@given(st.lists(st.text(st.sampled_from('ab#%;"\t\r\n 0Aé'), min_size=1), min_size=1))
def test_any_text_survives_a_cell(items):
    assert decode_list(encode_list(items)) == items
    assert decode(encode(items[0])) == items[0]
    assert not set(encode_list(items)) & set('\t\r\n"')
    assert not encode(items[0]).startswith("##")


def test_what_is_written_is_read(read):
    assert read(written()) == (METADATA, ["x", "y"], b"1\t2\n3\t\n")
    assert read(written([]))[2] == b""


def test_the_latest_step_gives_a_setting():
    later = METADATA.plus_step("Other", {"a": 3})
    assert [later.setting(key) for key in ("a", "text", "none")] == [3, 'x;y,"z"', None]


@pytest.mark.parametrize(
    "data", [b"x,y\r\n1,2\r\n3,", b'sep=;\n"x";"y"\n1;"2"\n;\n3;\n', b"\n x \ty\n1\t2\n\n3\t\n\n"]
)
def test_a_table_with_no_records_is_trusted(read, data):
    assert read(data) == (Metadata(), ["x", "y"], b"1\t2\n3\t\n")


def test_a_table_cut_anywhere_after_its_first_line_is_refused(read):
    whole = written()
    for end in range(whole.index(b"\n"), len(whole) - 1):
        with pytest.raises(XlchainError, match=r"cut short|ends before"):
            read(whole[:end])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (written() + written(), "line 8: goes on after ##end"),
        (written().replace(b"version=1", b"version=2"), "install a newer xlchain"),
        (written().replace(b'"test"', b'"other"'), "kind other"),
        (b"##step=3\nx\ty\n", "damaged"),
        (b"x\tx\n", "two columns called 'x'"),
        (b"x\ty\n1\t2\n1\t2\t3\n", "line 3: has 3 cells for 2 columns"),
        (b"x\ty\n1\n", "line 2: has 1 cells"),
    ],
)
def test_a_damaged_table_is_refused(read, data, message):
    with pytest.raises(XlchainError, match=message):
        read(data)
