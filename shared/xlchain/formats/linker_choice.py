"""Which linkers a user means by `--linker` and `--linker-file`."""

from collections.abc import Sequence
from pathlib import Path

from xlchain.chemistry.linkers import MAX_LINKERS, Linker, find_linker
from xlchain.errors import UsageError
from xlchain.formats.streams import PathLike
from xlchain.formats.toml import read_linkers


def choose_linkers(names: Sequence[str], file: PathLike | None = None) -> tuple[Linker, ...]:
    """A name may also be a TOML file, or several names with commas. A file alone means all."""
    own = read_linkers(file) if file else ()
    chosen: list[Linker] = [] if names else list(own)
    for name in names:
        try:
            chosen += [find_linker(word, own) for word in name.split(",")]
        except ValueError as error:
            if not Path(name).exists():
                raise UsageError(f"--linker: {error}") from None
            chosen += read_linkers(name)
    linkers = tuple({linker.name: linker for linker in chosen}.values())
    if len(linkers) > MAX_LINKERS:
        raise UsageError(f"one search takes at most {MAX_LINKERS} linkers; choose with --linker")
    return linkers
