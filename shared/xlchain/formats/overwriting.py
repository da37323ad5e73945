"""Keeping an output from taking the place of a file that cannot be made again."""

import os
import stat
from collections.abc import Iterable

from xlchain.errors import UsageError, XlchainError
from xlchain.formats.kinds import SPECTRA, Kind, kind_of
from xlchain.formats.protein_names import OWN_SEQUENCES
from xlchain.formats.streams import STANDARD_STREAM, PathLike, open_input

_NEVER_WRITTEN = (
    *SPECTRA,
    Kind.FASTA,
    Kind.STRUCTURE,
    Kind.VENDOR,
    Kind.DATABASE,
    Kind.COMPOUND,
    Kind.HDF5,
)
"""No tool writes these, so naming one as the output is a slip."""
_STANDARD_INPUT, _STANDARD_OUTPUT = 0, 1


def refuse_overwriting(output: PathLike | None, inputs: Iterable[PathLike | None] = ()) -> None:
    name = "standard output" if output in (None, STANDARD_STREAM) else output
    if any(is_same_file(path, output) for path in inputs):
        raise UsageError(f"{name}: is an input, and would be overwritten; name another output")
    if name is output and (kind := kind_of_file(output)) in _NEVER_WRITTEN:
        raise UsageError(
            f"{name}: holds {kind.value}, which would be overwritten; name another output, or "
            "delete this file first"
        )


def is_same_file(read: PathLike | None, written: PathLike | None) -> bool:
    """Also through a link, or through the shell's `<` and `>>`."""
    identity = _identity(written, _STANDARD_OUTPUT)
    return identity is not None and identity == _identity(read, _STANDARD_INPUT)


def kind_of_file(path: PathLike | None) -> Kind | None:
    """None for what is empty, cannot be read, is no plain file, or is a FASTA of our own."""
    if path in (None, STANDARD_STREAM) or _identity(path, _STANDARD_OUTPUT) is None:
        return None
    try:
        with open_input(path) as source:
            is_own = source.head_text.partition("\n")[0].endswith(OWN_SEQUENCES)
            return None if is_own else kind_of(source)
    except XlchainError:
        return None


def _identity(path: PathLike | None, descriptor: int) -> tuple[int, int] | None:
    try:
        found = os.stat(descriptor if path is None or path == STANDARD_STREAM else path)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    # Some network drives give every file the number 0.
    is_known = stat.S_ISREG(found.st_mode) and found.st_size and found.st_ino
    return (found.st_dev, found.st_ino) if is_known else None
