"""Kernels as they are written down, before anything is compiled."""

import functools
import hashlib
import opcode
import types
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

_LOAD_GLOBAL = opcode.opmap["LOAD_GLOBAL"]


@dataclass(frozen=True, eq=False)
class Definition:
    """A function that kernels may call."""

    function: Callable[..., Any]
    inline: bool = False
    emit: Callable[..., Any] | None = None
    """Writes the LLVM instructions that stand for `function` in compiled code."""

    def calling(self, compiled: Callable[["Definition"], Any]) -> Callable[..., Any]:
        """A copy of the function, in which each kernel's name stands for its compiled form."""
        function = self.function
        named = {name: function.__globals__.get(name) for name in _global_names(function.__code__)}
        called = {
            name: compiled(each) for name, each in named.items() if isinstance(each, Definition)
        }
        return types.FunctionType(
            function.__code__, function.__globals__ | called, closure=function.__closure__
        )

    @functools.cached_property
    def digest(self) -> str:
        """Changes with its code, and with every constant and function that it uses."""
        parts = [self.inline, _described(self.function), _described(self.emit)]
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def _described(value: Any) -> Any:
    if isinstance(value, Definition):
        return value.digest
    if isinstance(value, types.FunctionType):
        code = value.__code__
        used = [value.__globals__.get(name) for name in _global_names(code)]
        used += [cell.cell_contents for cell in value.__closure__ or ()]
        constants = [each for each in code.co_consts if each is not value.__doc__ or each is None]
        return code.co_code, code.co_names, _described((*constants, *used))
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, _described(value.co_consts)
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, tuple | list):
        return [_described(each) for each in value]
    if isinstance(value, type | types.ModuleType):
        return value.__name__, getattr(value, "_fields", None)
    return str(value)


def _global_names(code: types.CodeType) -> list[str]:
    """Read from the bytecode, in which each instruction is two bytes; `dis` is too slow."""
    pairs = zip(code.co_code[::2], code.co_code[1::2], strict=True)
    own = [code.co_names[value >> 1] for operation, value in pairs if operation == _LOAD_GLOBAL]
    inner = (each for each in code.co_consts if isinstance(each, types.CodeType))
    return [*own, *(name for each in inner for name in _global_names(each))]
