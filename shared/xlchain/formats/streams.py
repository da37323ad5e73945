"""Opening input and output: files or pipes, plain or gzipped, whole or not at all."""

import codecs
import contextlib
import gzip
import io
import os
import re
import shutil
import stat
import sys
import tempfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from xlchain.errors import XlchainError
from xlchain.formats.limits import MAX_LINE_BYTES

PathLike = str | os.PathLike[str]
STANDARD_STREAM = "-"
HEAD_BYTES = 1 << 16
_BLOCK_BYTES = 1 << 22
_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_LAYERS = 2
"""Web servers sometimes compress a .gz file once more."""
_DESCRIPTOR = re.compile(r"/dev/(?:std\w+|fd/\d+)|/proc/[^/]+/fd/\d+")
_DOS_END_OF_FILE = b"\x1a"
_LINE_END = re.compile(rb"[\r\n]")
_WIDE_ENCODINGS = (
    (re.compile(rb"\xff\xfe\0\0"), "utf-32-le"),
    (re.compile(rb"\0\0\xfe\xff"), "utf-32-be"),
    (re.compile(rb"\xff\xfe|(?:[\t-~]\0){4}"), "utf-16-le"),
    (re.compile(rb"\xfe\xff|(?:\0[\t-~]){4}"), "utf-16-be"),
)


@dataclass(frozen=True)
class Source:
    """An open input. `head` is a copy of its first bytes, by which a format is recognised."""

    name: str
    path: Path | None
    head: bytes
    stream: BinaryIO

    @property
    def encoding(self) -> str:
        """UTF-16 or -32, known by a byte-order mark or by the zeros in ASCII text; else UTF-8."""
        for pattern, encoding in _WIDE_ENCODINGS:
            if pattern.match(self.head):
                return encoding
        return "utf-8"

    @property
    def head_text(self) -> str:
        return self.head.decode(self.encoding, "replace").lstrip("\ufeff")

    def error(self, cause: str, line: int | None = None) -> XlchainError:
        return XlchainError(f"{self.name}{'' if line is None else f', line {line}'}: {cause}")

    def check_version(self, version: object, newest: int) -> None:
        if version not in range(1, newest + 1):
            raise self.error(
                f"has format version {version!r:.40}, and this xlchain reads up to {newest}; "
                "install a newer xlchain"
            )


class _Rejoined(io.RawIOBase):
    """Bytes that were read ahead, then the rest of their stream."""

    def __init__(self, name: str, head: bytes, rest: Any) -> None:
        self._name, self._head, self._rest = name, memoryview(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head[: len(buffer)] or _read(self._name, self._rest, len(buffer))
        self._head = self._head[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)


def _read(name: str, stream: Any, size: int) -> bytes:
    try:
        return stream.read(size)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise XlchainError(
            f"{name}: the gzip data is cut short or damaged; copy it again"
        ) from None
    except OSError as error:
        raise XlchainError(f"{name}: cannot be read: {error.strerror}") from None


@contextlib.contextmanager
def open_input(path: PathLike | None) -> Iterator[Source]:
    """Open a file, or standard input for `-` and None. An empty input is refused."""
    with contextlib.ExitStack() as stack:
        stream: Any
        if path is None or path == STANDARD_STREAM:
            if sys.stdin is None:
                raise XlchainError("standard input: is closed; name the input file")
            name, file, stream = "standard input", None, sys.stdin.buffer
        else:
            name, file = os.fspath(path), Path(path)
            try:
                stream = stack.enter_context(file.open("rb"))
            except IsADirectoryError:
                raise XlchainError(f"{name}: {_folder_advice(file)}") from None
            except OSError as error:
                raise XlchainError(f"{name}: cannot be read: {error.strerror}") from None
        head = _read(name, stream, HEAD_BYTES)
        for _ in range(_GZIP_LAYERS):
            if head.startswith(_GZIP_MAGIC):
                stream = gzip.GzipFile(fileobj=io.BufferedReader(_Rejoined(name, head, stream)))
                head = _read(name, stream, HEAD_BYTES)
        if not head:
            raise XlchainError(f"{name}: is empty; check the step that was to write it")
        yield Source(name, file, head, io.BufferedReader(_Rejoined(name, head, stream), HEAD_BYTES))


def is_descriptor(path: Path) -> bool:
    """Whether the path stands for a stream that the shell opened, as /dev/fd/63 does."""
    return _DESCRIPTOR.fullmatch(path.as_posix()) is not None


def _folder_advice(folder: Path) -> str:
    if folder.suffix.lower() in (".d", ".raw"):
        return "is a folder of raw data; convert it to mzML with msconvert or tdf2mzml"
    return "is a folder; name the files in it"


def byte_blocks(source: Source, size: int) -> Iterator[bytes]:
    """The content in pieces of about `size` bytes. UTF-16 and UTF-32 are turned into UTF-8."""
    encoding = source.encoding
    decoder = None if encoding == "utf-8" else codecs.getincrementaldecoder(encoding)("replace")
    while data := source.stream.read(size):
        yield decoder.decode(data).encode() if decoder else data


def text_blocks(source: Source) -> Iterator[bytes]:
    """The text in large blocks of whole lines: UTF-8, no byte-order mark, each line ending in LF.

    A line that is not UTF-8 is read as Windows-1252.
    """
    pending = b""
    for data in byte_blocks(source, _BLOCK_BYTES):
        pending += data
        if len(pending) > MAX_LINE_BYTES and not _LINE_END.search(pending, 0, MAX_LINE_BYTES + 1):
            raise source.error(f"a line is over {MAX_LINE_BYTES >> 20} MB long; is this text?")
        # A CR at the very end may be half of a CRLF.
        end = pending.rfind(b"\n") + 1 or pending.rfind(b"\r", 0, -1) + 1
        if end:
            yield _plain_text(pending[:end])
            pending = pending[end:]
    if pending := pending.rstrip(_DOS_END_OF_FILE):
        yield _plain_text(pending + b"\n")


def _plain_text(block: bytes) -> bytes:
    if b"\r" in block:
        # CRLF that was converted for Windows a second time is CR CR LF.
        block = block.replace(b"\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if block.isascii():
        return block
    # Files joined by `cat` have a mark at the start of each part.
    block = block.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return b"\n".join([line if line.isascii() else _utf8(line) for line in block.split(b"\n")])


def _utf8(line: bytes) -> bytes:
    try:
        line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace").encode()
    return line


@contextlib.contextmanager
def open_output(path: PathLike | None) -> Iterator[BinaryIO]:
    """Write to a file that takes its name only once it is whole, or to standard output."""
    name = STANDARD_STREAM if path is None else os.fspath(path)
    try:
        with _destination(name) as stream:
            yield stream
            if not stream.closed:
                stream.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        shown = "standard output" if name == STANDARD_STREAM else name
        raise XlchainError(f"{shown}: cannot be written: {error.strerror}") from None


def _destination(name: str) -> contextlib.AbstractContextManager[BinaryIO]:
    if name in (STANDARD_STREAM, "/dev/stdout"):
        if sys.stdout is None:
            raise XlchainError("standard output: is closed; name the output file with -o")
        return contextlib.nullcontext(sys.stdout.buffer)
    target = Path(name)
    if is_descriptor(target):
        return target.open("ab")  # the shell has emptied it, unless it was told to append
    if target.exists():
        if not target.is_file():
            return target.open("wb")
        target.open("ab").close()  # a write-protected file is refused, and before any work
        if not os.access(target.resolve().parent, os.W_OK):
            return _overwriting(target)
    return _replacing(Path(os.path.realpath(target)))


@contextlib.contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    handle, name = tempfile.mkstemp(dir=target.parent, prefix=".xlchain-", suffix=".part")
    draft = Path(name)
    try:
        with os.fdopen(handle, "wb") as stream:
            yield stream
            if not stream.closed:
                os.fsync(handle)
        mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else _new_file_mode()
        with contextlib.suppress(PermissionError):  # FAT and some network drives have no modes
            draft.chmod(mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _overwriting(target: Path) -> Iterator[BinaryIO]:
    """For a file made for us in a folder that is not ours: it is filled once all is written."""
    with temporary_file() as draft:
        yield draft
        draft.seek(0)
        with target.open("wb") as stream:
            shutil.copyfileobj(draft, stream)


class _TemporaryBytes(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            raise XlchainError(
                f"the temporary folder {tempfile.gettempdir()}: cannot be written: "
                f"{error.strerror}; set TMPDIR to a folder with more room"
            ) from None


@contextlib.contextmanager
def temporary_file() -> Iterator[BinaryIO]:
    """A file with no name. When it cannot grow, the message blames its folder, not the output."""
    with (
        tempfile.TemporaryFile(buffering=0) as file,
        io.BufferedRandom(_TemporaryBytes(file.fileno(), "r+", closefd=False)) as stream,
    ):
        yield stream


def _new_file_mode() -> int:
    mask = os.umask(0o077)
    os.umask(mask)
    return 0o666 & ~mask
