"""Users' TOML files: configurations and linkers."""

import logging
import tomllib
from typing import Any

from xlchain.chemistry.linker_doubts import linker_doubts
from xlchain.chemistry.linkers import Linker, make_linker
from xlchain.errors import XlchainError
from xlchain.formats.streams import PathLike, open_input, text_blocks

VERSION = 1
_log = logging.getLogger(__name__)


def read_toml(path: PathLike) -> dict[str, Any]:
    """The document without its optional `version`, which is checked."""
    with open_input(path) as source:
        try:
            document = tomllib.loads(b"".join(text_blocks(source)).decode())
        except tomllib.TOMLDecodeError as error:
            raise source.error(f"is not valid TOML: {error}") from None
        except ValueError:
            raise source.error("is not valid TOML: a number has too many digits") from None
        except RecursionError:
            raise source.error("is not valid TOML: its brackets nest too deeply") from None
        source.check_version(document.pop("version", VERSION), VERSION)
    return document


def read_linkers(path: PathLike) -> tuple[Linker, ...]:
    """A table for each linker, or the keys of a single one with its `name`."""
    document = read_toml(path)
    if isinstance(document.get("name"), str):
        document = {document["name"]: document}
    if not document or not all(isinstance(table, dict) for table in document.values()):
        raise XlchainError(f"{path}: start each linker with its name in brackets, as in [MyLinker]")
    linkers = []
    for name, table in document.items():
        try:
            linkers.append(make_linker({"name": name} | table))
        except ValueError as error:
            raise XlchainError(f"{path}: linker {name!r}: {error}") from None
        for doubt in linker_doubts(linkers[-1]):
            _log.warning("%s: linker %r: %s", path, name, doubt)
    return tuple(linkers)
