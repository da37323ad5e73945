"""Running a kernel as plain Python, under NUMBA_DISABLE_JIT=1, so that a debugger can step in.

Compiled code reads a record's fields as attributes, and widens every number to 64 bits. Numpy does
neither, so a kernel is handed its arguments in wrappers that do.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np


def call(function: Callable[..., Any], *arguments: Any) -> Any:
    with np.errstate(all="ignore"):
        return _unwrapped(function(*map(_wrapped, arguments)))


class _Array(np.ndarray[Any, Any]):
    def __getitem__(self, place: Any) -> Any:
        return _wrapped(super().__getitem__(place))

    def __setitem__(self, place: Any, value: Any) -> None:
        super().__setitem__(place, _unwrapped(value))

    def __iter__(self) -> Iterator[Any]:
        return (self[place] for place in range(len(self)))


class _Record:
    def __init__(self, record: np.void) -> None:
        vars(self)["_record"] = record

    def __getattr__(self, field: str) -> Any:
        return _wrapped(self._record[field])

    def __setattr__(self, field: str, value: Any) -> None:
        self._record[field] = _unwrapped(value)

    def __repr__(self) -> str:
        return repr({field: self._record[field] for field in self._record.dtype.names})


def _wrapped(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_Array)
    if isinstance(value, np.void):
        return _Record(value)
    if isinstance(value, np.integer):
        return np.int64(value)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_wrapped, value))
    return value


def _unwrapped(value: Any) -> Any:
    if isinstance(value, _Array):
        return value.view(np.ndarray)
    return value._record if isinstance(value, _Record) else value
