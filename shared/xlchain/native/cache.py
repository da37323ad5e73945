"""Where machine code is kept.

It is out of date when any function that a kernel calls has changed, in whichever file. So each
module's cache folder is named after all the source that it imports.
"""

import contextlib
import functools
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import llvmlite

_PACKAGES = Path(__file__).parents[2]
_COMPILER = "xlchain.native.compiler"
_IMPORT = re.compile(rb"\nfrom (xlchain[\w.]+) import")


@functools.cache
def _source(module: str) -> bytes:
    path = _PACKAGES.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""


@functools.cache
def cache_folder(module: str) -> Path | None:
    digest = hashlib.sha256(f"{sys.version} {llvmlite.__version__}".encode())
    reached = [module, _COMPILER]
    for name in reached:
        digest.update(_source(name))
        imported = dict.fromkeys(map(bytes.decode, _IMPORT.findall(_source(name))))
        reached += [each for each in imported if each not in reached]
    for root in _cache_roots():
        folder = root / f"{module}-{digest.hexdigest()[:16]}"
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
