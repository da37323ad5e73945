"""Writing XML as text, element by element, so that no document has to fit in memory."""

import datetime
import os
import re
from collections.abc import Iterable, Iterator, Mapping

from xlchain.errors import UsageError

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_SPECIAL = re.compile(r"[&<>\"\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {
    blank: f"&#{ord(blank)};" for blank in "\t\n\r"
}
_REPLACEMENT = "\ufffd"
"""For characters that XML cannot hold in any form."""
_DECIMALS = 6

Attributes = Mapping[str, object]
"""Text, numbers and flags. None leaves an attribute out."""


def escaped(text: str) -> str:
    if not _SPECIAL.search(text):
        return text
    return _SPECIAL.sub(lambda found: _ESCAPES.get(found[0], _REPLACEMENT), text)


def _written(value: object) -> str:
    if isinstance(value, str):
        return escaped(value)
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.{_DECIMALS}f}" if isinstance(value, float) else escaped(str(value))


def _opened(name: str, attributes: Attributes) -> str:
    pairs = [
        f' {key}="{_written(value)}"' for key, value in attributes.items() if value is not None
    ]
    return f"<{name}{''.join(pairs)}"


def element(name: str, attributes: Attributes, *inner: str) -> str:
    """A whole element. `inner` are elements; empty ones are skipped."""
    content = "\n".join(filter(None, inner))
    return _opened(name, attributes) + (f">\n{content}\n</{name}>" if content else "/>")


def name_value(tag: str, name: str, value: object) -> str:
    """An element with these two attributes, or nothing where the value is missing or empty."""
    if value is None or value == "":
        return ""
    return f'<{tag} name="{escaped(name)}" value="{_written(value)}"/>'


def text_element(name: str, text: str) -> str:
    return f"<{name}>{escaped(text)}</{name}>"


def section(name: str, attributes: Attributes, *parts: str | Iterable[str]) -> Iterator[str]:
    """A large element, piece by piece."""
    yield _opened(name, attributes) + ">"
    for part in parts:
        yield from filter(None, [part] if isinstance(part, str) else part)
    yield f"</{name}>"


def timestamp() -> str:
    """Now in UTC, or `SOURCE_DATE_EPOCH` where that is set."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        time = datetime.datetime.now(datetime.UTC)
        time = datetime.datetime.fromtimestamp(int(fixed), datetime.UTC) if fixed else time
    except (ValueError, OverflowError, OSError):
        raise UsageError(f"SOURCE_DATE_EPOCH is {fixed!r}; give seconds since 1970") from None
    return time.replace(tzinfo=None).isoformat(timespec="seconds")
