"""The decorators of hot loops. Numba compiles them, and is imported only when it has to.

With NUMBA_DISABLE_JIT=1 they run as plain Python, about a thousand times more slowly.
"""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from xlchain.native import stepping
from xlchain.native.cache import cached_files, folder_name, store, writable_folder
from xlchain.native.definitions import Definition
from xlchain.native.machine_code import Linked, MachineCode, flatten, processor
from xlchain.system import locked

Function = TypeVar("Function", bound=Callable[..., Any])
Array = NDArray[Any]
Record = Any
"""One item of a structured array. A kernel reads its fields as attributes, Python by subscript."""
NONE = -1
"""In place of a number that stands for an item."""
WATCHERS: list[Callable[[], contextlib.AbstractContextManager[None]]] = []
"""The first is entered while a kernel is compiled or waited for."""

_IS_PLAIN_PYTHON = os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0")
_COMPILING = threading.Lock()
_COMPILES = "compiling for this computer, which takes about a minute; later runs start at once"
_log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """Compile a function that may make new arrays. It is cached and releases the GIL."""
    if _IS_PLAIN_PYTHON:
        return cast(Function, functools.partial(stepping.call, function))
    return cast(Function, _Kernel(function))


def lean_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that makes no array. Once cached, it runs without numba.

    It takes arrays, records, numbers and tuples of these, and may return numbers.
    """
    return kernel(function) if _IS_PLAIN_PYTHON else cast(Function, _LeanKernel(function))


def inner_kernel(function: Function) -> Function:
    """Like `lean_kernel`, for a function that only other kernels call."""
    return function if _IS_PLAIN_PYTHON else cast(Function, Definition(function))


def inlined(function: Function) -> Function:
    """Like `inner_kernel`, for a few lines in a hot loop: they are copied into each caller."""
    return function if _IS_PLAIN_PYTHON else cast(Function, Definition(function, inline=True))


def compiled_as(emit: Callable[..., Any]) -> Callable[[Function], Function]:
    """For a small function of flat arrays and integers that LLVM instructions do far faster.

    `emit` is given LLVM's builder, and then each array's address and each integer.
    """

    def decorate(function: Function) -> Function:
        return function if _IS_PLAIN_PYTHON else cast(Function, Definition(function, emit=emit))

    return decorate


def record_type(*fields: tuple[Any, ...]) -> np.dtype[Any]:
    """Each field is a name, a type and perhaps a shape."""
    return np.dtype(list(fields), align=True)


def new_record(kind: np.dtype[Any], **values: Any) -> Record:
    """The fields that are not given are zero."""
    record = np.zeros(1, kind)[0]
    for name, value in values.items():
        record[name] = value
    return record


class _Kernel(Definition):
    def __call__(self, *arguments: Any) -> Any:
        return self._by_numba(*arguments)

    @functools.cached_property
    def _by_numba(self) -> Any:
        from xlchain.native.ordinary import cached

        # Numba reads only a cache that it can write.
        folder = writable_folder(folder_name(self))
        for path in cached_files(folder_name(self), "*/*.nb?") if folder else ():
            if folder and not (copy := folder / path.parent.name / path.name).exists():
                with contextlib.suppress(OSError):
                    copy.parent.mkdir(exist_ok=True)
                    store(copy, path.read_bytes())
        return cached(self, folder)


class _LeanKernel(_Kernel):
    def __call__(self, *arguments: Any) -> Any:
        words: list[Any] = []
        kinds = flatten(arguments, words)
        if kinds not in self._linked:
            with _COMPILING:
                if kinds not in self._linked:
                    self._linked[kinds] = self._link(kinds, arguments)
        linked = self._linked[kinds]
        return linked(words) if linked else self._by_numba(*arguments)

    @functools.cached_property
    def _linked(self) -> dict[Hashable, Linked | None]:
        """By the types of the arguments; None where ordinary numba must serve."""
        return {}

    def _link(self, kinds: Hashable, arguments: tuple[Any, ...]) -> Linked | None:
        code = self._machine_code(kinds, arguments)
        if code and code.lacks_helpers():
            from xlchain.native.compiler import offer_helpers

            offer_helpers()
        return code and Linked(code, arguments)

    def _machine_code(self, kinds: Hashable, arguments: tuple[Any, ...]) -> MachineCode | None:
        name = f"{_short_digest(processor())}-{_short_digest(str(kinds))}.kernel"
        if code := self._stored(name):
            return code
        folder = writable_folder(folder_name(self))
        with contextlib.ExitStack() as stack:
            for watcher in WATCHERS[:1]:
                stack.enter_context(watcher())
            if folder:
                with contextlib.suppress(OSError):  # jobs that start together compile once
                    stack.enter_context(locked(folder / "lock", lambda: _say_once(_COMPILES)))
            if not (code := self._stored(name)) and (code := self._compiled(arguments)) and folder:
                store(folder / name, pickle.dumps(code))
        return code

    def _stored(self, name: str) -> MachineCode | None:
        for path in cached_files(folder_name(self), name):
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                return cast(MachineCode, pickle.loads(path.read_bytes()))
        return None

    def _compiled(self, arguments: tuple[Any, ...]) -> MachineCode | None:
        from xlchain.native import compiler

        if not compiler.suits_numba():
            _say_once("this version of numba is used in a slower way; the results are the same")
            return None
        _say_once(_COMPILES)
        return compiler.machine_code(self, arguments)


def awaits_cache(function: Callable[..., Any]) -> bool:
    """Whether a lean kernel has yet to be compiled for this processor, and can then be kept."""
    if not isinstance(function, Definition):
        return False
    name, pattern = folder_name(function), f"{_short_digest(processor())}-*.kernel"
    return not any(cached_files(name, pattern)) and writable_folder(name) is not None


def _short_digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@functools.cache
def _say_once(message: str) -> None:
    _log.info("%s", message)


@inlined
def unsigned(index: int) -> Any:
    """For a subscript in a hot loop, which then needs no test for counting from the end."""
    return index if _IS_PLAIN_PYTHON else np.uint64(index)
