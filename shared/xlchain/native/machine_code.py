"""Calling a kernel's machine code without numba, which takes longer to start than a small job.

Numba compiles a function to `status f(result *, error **, arguments...)`. A tuple is passed as its
items, a record as its address, and an array as

    owner, Python object, size, item size, address, shape..., strides...

where the first two are null here, because a lean kernel counts no references.
"""

import contextlib
import ctypes
import functools
import os
import struct
from collections.abc import Hashable
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np

_WORD = ctypes.c_ssize_t
_ARRAY_WORDS = 5
"""Besides its shape and strides."""
_RETURNED = (0, -2)
"""The statuses for a value and for None. Any other is an exception."""


class MachineCode(NamedTuple):
    object_file: bytes
    entry: str
    imports: tuple[str, ...]
    """The functions that it calls but does not hold, such as `log`."""
    result: str
    """The `struct` format of what it returns: nothing, a number or a tuple of several."""

    def lacks_helpers(self) -> bool:
        """Whether it calls one of numba's C functions, and numba has not been started."""
        _start_llvm()
        return not all(map(llvm.address_of_symbol, self.imports))


def flatten(items: tuple[Any, ...], words: list[Any]) -> Hashable:
    """Adds the items to `words` as machine code takes them, and gives their types."""
    kinds: list[Hashable] = []
    for item in items:
        if isinstance(item, np.ndarray):
            words += (0, 0, item.size, item.itemsize, item.ctypes.data, *item.shape, *item.strides)
            flags = item.flags
            layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "any"
            kinds.append((item.dtype, item.ndim, layout, flags.writeable))
        elif isinstance(item, tuple):
            kinds.append(flatten(item, words))
        elif isinstance(item, np.void):
            words.append(np.frombuffer(item.data, np.uint8).ctypes.data)
            kinds.append(item.dtype)
        else:
            words.append(item)
            kinds.append(np.dtype(type(item)))
    return getattr(items, "_fields", None), tuple(kinds)


def c_types(item: Any) -> list[Any]:
    """Of the words that `flatten` makes."""
    if isinstance(item, np.ndarray):
        return [_WORD] * (_ARRAY_WORDS + 2 * item.ndim)
    if isinstance(item, tuple):
        return [kind for each in item for kind in c_types(each)]
    return [_WORD if isinstance(item, np.void) else np.ctypeslib.as_ctypes_type(type(item))]


def processor() -> str:
    """Machine code suits only the kind of processor that it was compiled on."""
    if chosen := os.environ.get("NUMBA_CPU_NAME"):
        return f"{llvm.get_process_triple()} {chosen} {os.environ.get('NUMBA_CPU_FEATURES')}"
    features = ""
    with contextlib.suppress(RuntimeError):  # some systems do not tell
        features = llvm.get_host_cpu_features().flatten()
    return f"{llvm.get_host_cpu_name()} {features}"


class Linked:
    """Machine code in memory, for arguments like `example`. A call releases the GIL."""

    def __init__(self, code: MachineCode, example: tuple[Any, ...]) -> None:
        self._engine = _new_engine()
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
        self._engine.finalize_object()
        prototype = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 2, *c_types(example))
        self._function = prototype(self._engine.get_function_address(code.entry))
        self._result = struct.Struct(code.result)
        self._room = ctypes.c_int64 * max(1, len(code.result))

    def __call__(self, words: list[Any]) -> Any:
        result = self._room()
        if self._function(result, self._room(), *words) not in _RETURNED:
            raise RuntimeError("a kernel raised an exception")
        values = self._result.unpack_from(result)
        return values if len(values) > 1 else values[0] if values else None


def _new_engine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)


@functools.cache
def _start_llvm() -> None:
    """LLVM finds the C library's functions only once it has made an engine."""
    _new_engine()
