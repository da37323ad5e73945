import gzip
import io
import os
import stat
import sys
from types import SimpleNamespace

import pytest

from tests.formats.spectra.files import write
from xlchain.errors import XlchainError
from xlchain.formats import streams
from xlchain.formats.streams import HEAD_BYTES, open_input, open_output, text_blocks

LONG = b"".join(b"line %d\n" % number for number in range(30_000))
ZIPPED = gzip.compress(LONG)
TEXT = "first µ\n\nlast €\n"


def blocks(folder, content):
    with open_input(write(folder, content)) as source:
        return list(text_blocks(source))


@pytest.mark.parametrize(
    "content",
    [LONG, ZIPPED, gzip.compress(LONG[:9]) + gzip.compress(LONG[9:]), gzip.compress(ZIPPED)],
    ids=["plain", "gzip", "two members", "gzipped twice"],
)
def test_the_head_is_a_copy_for_files_and_standard_input(tmp_path, monkeypatch, content):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(content)))
    for path in (write(tmp_path, content), "-"):
        with open_input(path) as source:
            assert (source.head, source.stream.read()) == (LONG[:HEAD_BYTES], LONG)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (gzip.compress(b""), "is empty"),
        (ZIPPED[:-99], "the gzip data is cut short"),
        (ZIPPED[:-8] + bytes(8), "the gzip data is cut short or damaged"),
        (b"x" * (streams.MAX_LINE_BYTES + 1) + b"\n", "a line is over 16 MB"),
    ],
    ids=["empty", "empty gzip", "cut", "checksum", "long line"],
)
def test_bad_content_is_refused(tmp_path, content, message):
    with pytest.raises(XlchainError, match=rf"input\.dat: {message}"):
        blocks(tmp_path, content)


def test_what_is_no_file_is_refused(tmp_path, monkeypatch):
    (tmp_path / "run.d").mkdir()
    monkeypatch.setattr(sys, "stdin", None)
    for path, message in (
        (tmp_path / "missing", "cannot be read: No such file"),
        (tmp_path, "is a folder; name the files"),
        (tmp_path / "run.d", "folder of raw data; convert"),
        (None, "standard input: is closed"),
    ):
        with pytest.raises(XlchainError, match=message), open_input(path):
            pass


@pytest.mark.parametrize("size", [1, 3, 999])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_comes_as_whole_utf_8_lines(tmp_path, monkeypatch, encoding, ending, size):
    monkeypatch.setattr(streams, "_BLOCK_BYTES", size)
    found = blocks(tmp_path, TEXT.replace("\n", ending).encode(encoding))
    assert all(block.endswith(b"\n") for block in found)
    assert b"".join(found).decode() == TEXT


@pytest.mark.parametrize("content", [b"a\nb", b"a\nb\n\x1a", b"a\r\r\nb\r\r\n"])
def test_odd_ends(tmp_path, content):
    assert b"".join(blocks(tmp_path, content)) == b"a\nb\n"


def test_output_appears_only_when_whole(tmp_path):
    target = tmp_path / "result"
    with open_output(target) as stream:
        stream.write(b"whole")
        assert not target.exists()
    assert (target.read_bytes(), list(tmp_path.iterdir())) == (b"whole", [target])
    assert target.stat().st_mode == write(tmp_path, "", "ordinary").stat().st_mode


def test_an_interruption_leaves_the_earlier_result(tmp_path):
    target = write(tmp_path, b"earlier")
    with pytest.raises(KeyboardInterrupt), open_output(target) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert (target.read_bytes(), list(tmp_path.iterdir())) == (b"earlier", [target])


def test_replacing_keeps_links_and_permissions(tmp_path):
    target, link = write(tmp_path, b"earlier"), tmp_path / "link"
    target.chmod(0o640)
    link.symlink_to(target)
    with open_output(link) as stream:
        stream.write(b"later")
    assert link.is_symlink()
    assert (target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (b"later", 0o640)


def test_pipes_and_standard_output_are_simply_written_to(capfdbinary):
    reading, writing = os.pipe()
    for path in (f"/dev/fd/{writing}", None, "/dev/stdout"):
        with open_output(path) as stream:
            stream.write(b"data")
    assert (os.read(reading, 9), capfdbinary.readouterr().out) == (b"data", b"datadata")
    os.close(reading)
    os.close(writing)


def test_a_file_that_the_shell_opened_is_appended_to(tmp_path):
    target = write(tmp_path, b"earlier ")
    with target.open("ab") as opened, open_output(f"/dev/fd/{opened.fileno()}") as stream:
        stream.write(b"later")
    assert target.read_bytes() == b"earlier later"


def test_a_file_in_a_protected_folder_is_filled_at_the_end(tmp_path, monkeypatch):
    target = write(tmp_path, b"earlier")
    inode = target.stat().st_ino
    monkeypatch.setattr(os, "access", lambda *_: False)  # modes do not bind the superuser
    with open_output(target) as stream:
        stream.write(b"later")
        assert target.read_bytes() == b"earlier"
    assert (target.read_bytes(), target.stat().st_ino) == (b"later", inode)


def test_an_output_that_cannot_be_written_is_named(tmp_path):
    for path in (tmp_path / "missing" / "result", tmp_path, "/dev/full"):
        with pytest.raises(XlchainError, match="cannot be written"), open_output(path) as stream:
            stream.write(b"data")
