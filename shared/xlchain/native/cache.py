"""Where machine code is kept.

Each kernel has a folder, named after a digest of its code and of all that it uses. So a change to a
kernel compiles only those that call it again.
"""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import llvmlite

from xlchain.native.definitions import Definition


@functools.cache
def _compiler_digest() -> bytes:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(
        b"".join(sources) + f"{sys.version} {llvmlite.__version__}".encode()
    ).digest()


@functools.cache
def cache_folder(definition: Definition) -> Path | None:
    digest = hashlib.sha256(_compiler_digest() + definition.digest.encode()).hexdigest()[:16]
    for root in _cache_roots():
        folder = root / f"{definition.function.__module__}.{definition.function.__name__}-{digest}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    for variable in ("XLCHAIN_CACHE", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        if os.environ.get(variable):
            yield Path(os.environ[variable]) / "xlchain"
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises where there is none)
    if home.is_dir():
        yield home / ".cache" / "xlchain"
    # The cache holds code, so a folder in a shared place must be ours alone.
    user = os.getuid() if hasattr(os, "getuid") else 0
    try:
        private = Path(tempfile.gettempdir()) / f"xlchain-cache-{user}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
    except OSError:
        return
    if status.st_uid == user and not status.st_mode & 0o077:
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
