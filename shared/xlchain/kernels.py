"""The decorators of hot loops. Numba compiles them, and is imported only when it has to."""

import contextlib
import functools
import hashlib
import pickle
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import numpy as np

from xlchain.native.cache import cache_folder, store
from xlchain.native.machine_code import Linked, MachineCode, flatten, processor

Function = TypeVar("Function", bound=Callable[..., Any])

_LINKING = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile a function that may make new arrays. It is cached and releases the GIL."""
    from xlchain.native.compiler import allocating

    return cast(Function, allocating(function, cache_folder(function.__module__)))


def lean_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that makes no array. Once cached, it runs without numba.

    It takes arrays, records, numbers and tuples of these, and may return numbers.
    """
    return cast(Function, _LeanKernel(function))


def inner_kernel(function: Function) -> Function:
    """Like `lean_kernel`, for a function that only other kernels call."""
    return cast(Function, _InnerKernel(function))


def inlined(function: Function) -> Function:
    """Like `inner_kernel`, for a few lines in a hot loop: they are copied into each caller."""
    return cast(Function, _InnerKernel(function, inline=True))


class _InnerKernel:
    def __init__(self, function: Callable[..., Any], inline: bool = False) -> None:
        self._function, self._inline = function, inline

    @functools.cached_property
    def _compiled(self) -> Any:
        from xlchain.native.compiler import lean

        return lean(self._function, self._inline)

    @property
    def _numba_type_(self) -> Any:
        """What numba asks of a name that it meets in a kernel."""
        return self._compiled._numba_type_


class _LeanKernel(_InnerKernel):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._folder = cache_folder(function.__module__)
        self._linked: dict[Hashable, Linked] = {}

    def __call__(self, *arguments: Any) -> Any:
        words: list[Any] = []
        kinds = flatten(arguments, words)
        if (linked := self._linked.get(kinds)) is None:
            with _LINKING:
                if kinds not in self._linked:
                    self._linked[kinds] = Linked(self._machine_code(kinds, arguments), arguments)
            linked = self._linked[kinds]
        return linked(words)

    def _machine_code(self, kinds: Hashable, arguments: tuple[Any, ...]) -> MachineCode:
        variant = hashlib.sha256(f"{kinds} {processor()}".encode()).hexdigest()[:16]
        path = self._folder and self._folder / f"{self._function.__name__}-{variant}.kernel"
        if path:
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                return cast(MachineCode, pickle.loads(path.read_bytes()))
        from xlchain.native.compiler import machine_code

        code = machine_code(self._compiled, arguments)
        if path:
            store(path, pickle.dumps(code))
        return code


@inlined
def unsigned(index: int) -> Any:
    """For a subscript in a hot loop, which then needs no test for counting from the end."""
    return np.uint64(index)
