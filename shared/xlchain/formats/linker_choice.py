"""Which linkers a user means by `--linker` and `--linker-file`."""

import contextlib
import itertools
import logging
import os
import re
from collections.abc import Sequence

from xlchain.chemistry.linkers import MAX_LINKERS, Linker, find_linker
from xlchain.errors import UsageError
from xlchain.formats.streams import PathLike
from xlchain.formats.toml import read_linkers

_log = logging.getLogger(__name__)


def choose_linkers(names: Sequence[str], file: PathLike | None = None) -> tuple[Linker, ...]:
    """A name may also be a TOML file, or several names with commas. A file alone means all."""
    own = read_linkers(file) if file else ()
    chosen: list[Linker] = [] if names else list(own)
    for name in names:
        try:
            chosen += _named(name, own)
        except ValueError as error:
            if not os.path.exists(name):  # noqa: PTH110 (Path raises on a long name)
                raise UsageError(f"--linker: {error}") from None
            chosen += read_linkers(name)
    linkers = tuple({linker.name: linker for linker in chosen}.values())
    if len(linkers) > MAX_LINKERS:
        raise UsageError(f"one search takes at most {MAX_LINKERS} linkers; choose with --linker")
    for a, b in itertools.combinations(linkers, 2):
        if (a.mass, a.sites_a, a.sites_b) == (b.mass, b.sites_a, b.sites_b):
            _log.warning("%s and %s leave the same bridge, so one of them will do", a.name, b.name)
    if unused := [] if set(own) & set(linkers) else own:
        _log.warning("%s: --linker names none of its linkers, such as %s", file, unused[0].name)
    return linkers


def _named(text: str, own: tuple[Linker, ...]) -> list[Linker]:
    for separators in ("(?!)", ","):
        with contextlib.suppress(ValueError):
            return [find_linker(word, own) for word in re.split(separators, text)]
    return [find_linker(word, own) for word in re.split("[,;+]", text)]
