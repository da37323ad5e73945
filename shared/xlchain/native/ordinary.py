"""Kernels as ordinary numba functions, called and cached by numba itself.

That is how a kernel that makes arrays always runs, and every kernel where `compiler.py` does not
suit the installed numba.
"""

import contextlib
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba import extending, types

from xlchain.native.definitions import Definition

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def cached(definition: Definition, folder: Path | None) -> Any:
    """A kernel for Python to call, with its code kept in the folder."""
    config: Any = numba.config
    callers_choice, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        compiled: Any = numba.njit(cache=folder is not None, **_OPTIONS)(definition.calling(_inner))
    finally:
        config.CACHE_DIR = callers_choice
    # A full cache folder, as on a home at its quota, costs time but must not end the run.
    with contextlib.suppress(AttributeError):
        compiled._cache._guard_against_spurious_io_errors = lambda: contextlib.suppress(OSError)
    return compiled


@functools.cache
def _inner(definition: Definition) -> Any:
    if definition.emit:
        return from_instructions(definition)
    return numba.njit(**_OPTIONS)(definition.calling(_inner))


def from_instructions(definition: Definition) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        plain = (
            value if kind == types.int64 else context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args, values, strict=True)
        )
        assert definition.emit
        return definition.emit(builder, *plain)

    def define(*kinds: Any) -> Any:
        taken = (kind if isinstance(kind, types.Array) else types.int64 for kind in kinds)
        return types.int64(*taken), generate

    return intrinsic(definition, define)


def intrinsic(definition: Definition, define: Callable[..., Any]) -> Any:
    """`define` takes the arguments' types, and gives a signature and what writes the call."""

    def with_context(typing_context: Any, *kinds: Any) -> Any:
        return define(*kinds)

    names = ("typing_context", *inspect.signature(definition.function).parameters)
    parameters = [
        inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names
    ]
    with_context.__name__ = definition.function.__name__
    vars(with_context)["__signature__"] = inspect.Signature(parameters)
    return extending.intrinsic(with_context)
