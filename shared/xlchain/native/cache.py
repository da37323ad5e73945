"""Where machine code, and other work that lasts, is kept.

Each kernel has a folder, named after a digest of its code and of all that it uses. So a change to a
kernel compiles only those that call it again. Every cache is read, and the first that allows it is
written, so an administrator's may be read-only.
"""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import llvmlite

from xlchain.native.definitions import Definition
from xlchain.system import private_temporary_folder

_COMPILER_MODULES = ("compiler", "definitions", "machine_code", "ordinary")


@functools.cache
def _compiler_digest() -> bytes:
    sources = (Path(__file__).with_stem(name).read_bytes() for name in _COMPILER_MODULES)
    return hashlib.sha256(
        b"".join(sources) + f"{sys.version} {llvmlite.__version__}".encode()
    ).digest()


def folder_name(definition: Definition) -> str:
    digest = hashlib.sha256(_compiler_digest() + definition.digest.encode()).hexdigest()[:16]
    return f"{definition.function.__module__}.{definition.function.__name__}-{digest}"


def cached_files(folder: str, pattern: str) -> Iterator[Path]:
    for root in _cache_roots():
        with contextlib.suppress(OSError):
            yield from (root / folder).glob(pattern)


def writable_folder(name: str) -> Path | None:
    for root in _cache_roots():
        folder = root / name
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    """The user's own serve only where the one that was named cannot be written."""
    named = ("XLCHAIN_CACHE", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
    roots = [Path(os.environ[name]) / "xlchain" for name in named if os.environ.get(name)]
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises where there is none)
    for root in [*roots, *[home / ".cache" / "xlchain"] * home.is_dir()]:
        with contextlib.suppress(OSError):
            root.mkdir(parents=True, exist_ok=True)
        yield root
        if os.access(root, os.W_OK):
            return
    # The cache holds code, so a folder in a shared place must be ours alone.
    if private := private_temporary_folder("xlchain-cache"):
        yield private


def store(path: Path, content: bytes) -> None:
    """Other processes see all of it or none. A full disk costs time but must not end the run."""
    draft = path.with_name(f"{path.name}.{os.urandom(8).hex()}")
    with contextlib.suppress(OSError):
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
