"""How hot loops are compiled, and where the machine code is kept.

Numba renews a cached function when its own file changes, but not when a function that it calls in
another file does. So each module's cache folder is named after all the source that it imports.
"""

import contextlib
import functools
import hashlib
import logging
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types

Function = TypeVar("Function", bound=Callable[..., Any])

_LIBRARY = Path(__file__).parent
_IMPORT = re.compile(rb"^from (xlchain[\w.]+) import", re.MULTILINE)
_log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """Compile a function that may make new arrays. It is cached and releases the GIL."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that makes no array and so need not count references."""
    return _compile(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """Like `lean_kernel`, for a function that only other kernels call. Compiles sooner."""
    return _widening(_compile(function, _nrt=False, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """Like `inner_kernel`, for a few lines in a hot loop: they are copied into each caller."""
    return _widening(_compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True))


def _widening(compiled: Any) -> Any:
    """Numba would compile a function anew for each constant and integer width it is called with."""
    template_for = compiled.get_call_template
    compiled.get_call_template = lambda args, named: template_for(tuple(map(_wide, args)), named)
    return compiled


def _wide(kind: Any) -> Any:
    kind = types.unliteral(kind)
    if type(kind) in (types.Tuple, types.UniTuple):
        return types.BaseTuple.from_types([_wide(item) for item in kind])
    return types.int64 if isinstance(kind, types.Integer) and kind != types.uint64 else kind


def _compile(function: Function, **flags: Any) -> Function:
    folder = None if "no_cpython_wrapper" in flags else _cache_folder(function.__module__)
    callers_choice = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder or "")  # type: ignore[attr-defined]
    try:
        every: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        compiled: Any = numba.njit(cache=folder is not None, **every, **flags)(function)
        # A full cache folder, as on a home at its quota, costs time but must not end the run.
        compiled._cache._guard_against_spurious_io_errors = lambda: contextlib.suppress(OSError)
        return cast(Function, compiled)
    finally:
        numba.config.CACHE_DIR = callers_choice  # type: ignore[attr-defined]


@functools.cache
def _source(module: str) -> bytes:
    path = _LIBRARY.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""


@functools.cache
def _cache_folder(module: str) -> Path | None:
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    reached = [module]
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


class _CompileNotice(event.Listener):
    """Explains the pause of a first run, once."""

    said = False

    def on_start(self, started: event.Event) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("xlchain."):
            self.said = True
            _log.info("compiling for this computer; later runs start at once")

    def on_end(self, ended: event.Event) -> None:
        """Nothing to add."""


event.register("numba:compile", _CompileNotice())


@inlined
def unsigned(index: int) -> Any:
    """For a subscript in a hot loop, which then needs no test for counting from the end."""
    return numba.uint64(index)
