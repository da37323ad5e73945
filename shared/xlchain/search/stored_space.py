"""A large table's search space, kept on disk so that later searches start at once and share it.

One file holds the rows' text, then the large arrays, and then a pickle of all else. The arrays are
mapped into memory where they lie. A file is named after the table's content, the settings and the
program's own code, and gets that name only once it is whole.
"""

import contextlib
import functools
import hashlib
import io
import logging
import mmap
import os
import pickle
import shutil
import struct
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from xlchain.chemistry.linkers import Linker
from xlchain.formats.streams import PathLike, is_descriptor, open_input, temporary_file
from xlchain.formats.tables.peptide_table import read_peptide_table
from xlchain.native.cache import cached_files, writable_folder
from xlchain.search.checks import check_table
from xlchain.search.settings import SearchSettings
from xlchain.search.space import SearchSpace, settings_of_space, with_index, without_index
from xlchain.system import locked

SMALLEST_TABLE = 20_000_000
"""In bytes. A smaller one is indexed within a second."""
_FOLDER = "indexes"
_TIMES_THE_TABLE = 4
"""About how large a stored space is."""
_GIGABYTE, _ALIGNMENT = 1e9, 64
_TRAILER = struct.Struct("<qq")
"""Where the pickle begins, and where the list of the arrays' places does."""
_log = logging.getLogger(__name__)

_Build = Callable[[IO[bytes]], SearchSpace]


@contextlib.contextmanager
def open_space(
    path: PathLike,
    linkers: Sequence[Linker],
    settings: SearchSettings,
    pool: Executor,
    most_gigabytes: float,
) -> Iterator[SearchSpace]:
    """Where the space cannot be stored, it is built in memory."""

    def build(text: IO[bytes]) -> SearchSpace:
        with open_input(path) as source:
            table = read_peptide_table(source, linkers, text)
            check_table(source, table, settings)
        space = without_index(table, settings)
        del table
        return with_index(space, settings, pool)

    with contextlib.ExitStack() as stack:
        space, described = None, repr((tuple(linkers), settings_of_space(settings)))
        with contextlib.suppress(OSError):
            space = _stored(Path(path), described, build, most_gigabytes * _GIGABYTE, stack)
        yield space or build(stack.enter_context(temporary_file()))


def _stored(
    table: Path, described: str, build: _Build, limit: float, stack: contextlib.ExitStack
) -> SearchSpace | None:
    if str(table) == "-" or is_descriptor(table) or not table.is_file():
        return None
    before = table.stat()
    needed = _TIMES_THE_TABLE * before.st_size
    if before.st_size < SMALLEST_TABLE or needed > limit:
        return None
    with table.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256")
    digest.update(described.encode() + _program_digest())
    name = f"{digest.hexdigest()[:32]}.index"
    if (space := _load(name, stack)) or not (folder := writable_folder(_FOLDER)):
        return space
    # One lock for all, so that two writers never count on the same room.
    with locked(folder / "lock", lambda: _log.info("waiting for another search's index")):
        if space := _load(name, stack):
            return space
        _make_room(folder, limit - needed)
        if 2 * needed > shutil.disk_usage(folder).free:
            return None
        draft = folder / f"{name}.{os.urandom(8).hex()}"
        try:
            with draft.open("w+b") as file:
                _write(file, build(file))
            after = table.stat()
            if (after.st_size, after.st_mtime_ns) == (before.st_size, before.st_mtime_ns):
                draft.replace(folder / name)
        finally:
            draft.unlink(missing_ok=True)
        space = _load(name, stack)
        _make_room(folder, limit)
    return space


@functools.cache
def _program_digest() -> bytes:
    package, digest = Path(__file__).parent.parent, hashlib.sha256()
    for part in ("chemistry", "formats/tables", "search"):
        for path in sorted((package / part).rglob("*")):
            if path.suffix in (".py", ".toml"):
                digest.update(path.read_bytes())
    return digest.digest() + f"{sys.version} {sys.byteorder} {np.__version__}".encode()


def _make_room(folder: Path, most_bytes: float) -> None:
    """Removes what a killed writer left, and then the files that were used longest ago."""
    for draft in folder.glob("*.index.*"):
        with contextlib.suppress(OSError):
            draft.unlink()
    files, total = {path: path.stat() for path in folder.glob("*.index")}, 0
    for path in sorted(files, key=lambda path: -files[path].st_mtime):
        if (total := total + files[path].st_size) > most_bytes:
            with contextlib.suppress(OSError):  # a search that has it open keeps it
                path.unlink()


def _write(file: IO[bytes], space: SearchSpace) -> None:
    """After the rows' text, which the file holds already."""
    places, rest = [], io.BytesIO()

    def write_array(buffer: pickle.PickleBuffer) -> None:
        file.write(bytes(-file.tell() % _ALIGNMENT))
        places.append((file.tell(), file.write(buffer.raw())))

    class Pickler(pickle.Pickler):
        def persistent_id(self, item: Any) -> str | None:
            return "text" if item is file else None

    Pickler(rest, protocol=5, buffer_callback=write_array).dump(space)
    start = file.tell()
    end = start + file.write(rest.getvalue())
    file.write(pickle.dumps(places) + _TRAILER.pack(start, end))
    file.flush()
    os.fsync(file.fileno())


def _load(name: str, stack: contextlib.ExitStack) -> SearchSpace | None:
    for path in cached_files(_FOLDER, name):
        with contextlib.suppress(OSError, ValueError, EOFError, struct.error, pickle.PickleError):
            space = _read(stack.enter_context(path.open("rb")))
            with contextlib.suppress(OSError):
                os.utime(path)
            return space
    return None


def _read(file: IO[bytes]) -> SearchSpace:
    # Read-only arrays would be other types to the kernels. Nothing writes, so no page is copied.
    content = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
    start, end = _TRAILER.unpack(content[-_TRAILER.size :])
    if not 0 < start < end < len(content):
        raise ValueError("cut short")
    arrays = [content[at : at + size] for at, size in pickle.loads(content[end:])]

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, name: Any) -> IO[bytes]:
            return file

    return cast(SearchSpace, Unpickler(io.BytesIO(content[start:end]), buffers=arrays).load())
