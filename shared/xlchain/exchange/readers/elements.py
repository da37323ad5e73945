"""What the readers of pepXML and mzIdentML share."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator

from xlchain.exchange.readers.recognition import LeftOut
from xlchain.formats.streams import Source
from xlchain.formats.xml import Element, local_name

_FILE_ENDING = re.compile(r"(\.(gz|mzml|mzxml|mgf|raw|d|wiff|ms2|apl))+$", re.IGNORECASE)


def children(element: Element, name: str) -> Iterator[Element]:
    return element.iterchildren(f"{{*}}{name}")


def needed(element: Element, attribute: str) -> str:
    """Raises ValueError."""
    value = element.get(attribute)
    if value is None:
        raise ValueError(f"{local_name(element)} has no {attribute}")
    return value


def run_name(location: str) -> str:
    """A spectra file's name without its folders and ending."""
    return _FILE_ENDING.sub("", re.split(r"[/\\]", location)[-1]) or "run"


@contextlib.contextmanager
def reading(source: Source, element: Element, left_out: Counter[str]) -> Iterator[None]:
    """Counts a match that is left out, and gives a ValueError its place in the file."""
    try:
        yield
    except LeftOut as reason:
        left_out[str(reason)] += 1
    except ValueError as error:
        cause = f"this {local_name(element)} is damaged ({error!s:.200}); export the file again"
        raise source.error(cause, element.sourceline) from None  # type: ignore[arg-type]
