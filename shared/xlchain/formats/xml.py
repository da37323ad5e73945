"""Streaming XML in bounded memory. No DTD is read and no entity is resolved."""

import codecs
import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from lxml import etree

from xlchain.errors import XlchainError
from xlchain.formats.kinds import wrong_kind, xml_start
from xlchain.formats.limits import MAX_XML_DEPTH, MAX_XML_ELEMENT_BYTES, MAX_XML_ELEMENT_PARTS
from xlchain.formats.streams import Source, byte_blocks

Element = etree._Element
_CHUNK_BYTES = 1 << 16
_DECLARES_UTF8 = re.compile(rb"[^>]*encoding=.utf-8", re.IGNORECASE)
_HAS_DOCTYPE = "has a DOCTYPE, which is never read because it can name other files; remove it"
_TOO_DEEP = f"XML is nested over {MAX_XML_DEPTH} deep; the file is damaged, so write it again"


def local_name(element: Element) -> str:
    """The tag without its namespace."""
    return element.tag.rpartition("}")[2]


def error_at(source: Source, element: Element, cause: str) -> XlchainError:
    return source.error(cause, element.sourceline)  # type: ignore[arg-type]


def iterparse(
    source: Source, tags: Collection[str], starts: Collection[str] = ()
) -> Iterator[Element]:
    """Give each element named in `tags` once it is whole, and each in `starts` as it opens.

    Names are without namespace. Of an element in `starts`, use only the attributes. All that has
    been given, and all that was not asked for, is soon dropped from the tree; an element's
    ancestors are there (with their attributes) only until the next one is taken.
    """
    root_name, has_doctype = xml_start(source)
    if root_name is None:
        raise wrong_kind(source, "XML")
    if has_doctype:
        raise source.error(_HAS_DOCTYPE)
    parser = _parser(source, {root_name, *tags, *starts})
    root = None
    held_bytes = held_parts = 0
    for chunk in _chunks(source):
        _feed(source, parser, chunk)
        for event, element in parser.read_events():
            if root is None:
                root = _checked_root(source, element)
            if local_name(element) in (starts if event == "start" else tags):
                yield element
        held_bytes += len(chunk)
        held_parts += _count_parts(chunk)
        if root is not None and _drop_finished(source, root, tags):
            held_bytes = held_parts = 0
        if held_bytes > MAX_XML_ELEMENT_BYTES or held_parts > MAX_XML_ELEMENT_PARTS:
            raise source.error(
                f"one XML element has over {MAX_XML_ELEMENT_BYTES >> 20} MB or"
                f" {MAX_XML_ELEMENT_PARTS:,} tags and attributes; write the file again"
            )


def _parser(source: Source, names: set[str]) -> Any:
    return etree.XMLPullParser(
        events=("start", "end"),
        tag=[f"{{*}}{name}" for name in names],
        encoding=_true_encoding(source),
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
        collect_ids=False,
        huge_tree=True,  # else text stops at 10 MB, which an ion-mobility frame can exceed
    )


def _true_encoding(source: Source) -> str | None:
    """What overrules the declaration, which editors leave as it was when they save a file."""
    if source.encoding != "utf-8" or source.head.startswith(codecs.BOM_UTF8):
        return "utf-8"  # which `byte_blocks` makes of the wider encodings
    try:
        codecs.getincrementaldecoder("utf-8")().decode(source.head)
    except UnicodeDecodeError:
        return "iso-8859-1" if _DECLARES_UTF8.match(source.head) else None
    return None


def _chunks(source: Source) -> Iterator[bytes]:
    """The document, then empty bytes for its end."""
    blocks = byte_blocks(source, _CHUNK_BYTES)
    yield next(blocks).removeprefix(codecs.BOM_UTF8).lstrip()
    yield from filter(None, blocks)
    yield b""


def _count_parts(chunk: bytes) -> int:
    """At least the number of tags and attributes. Much quicker than `bytes.count`."""
    codes = np.frombuffer(chunk, np.uint8)
    return int(np.count_nonzero((codes == ord("<")) | (codes == ord("="))))


def _feed(source: Source, parser: Any, chunk: bytes) -> None:
    try:
        parser.feed(chunk) if chunk else parser.close()
    except etree.XMLSyntaxError as error:
        raise _syntax_error(source, error.msg, error.lineno, at_end=not chunk) from None
    # lxml lets an unknown entity pass, and would take the next chunk for a new document.
    for entry in parser.feed_error_log.filter_from_fatals():
        raise _syntax_error(source, entry.message, entry.line, at_end=False)


def _syntax_error(source: Source, message: str, line: int | None, at_end: bool) -> XlchainError:
    if at_end:
        return source.error("the XML is cut short; copy or convert the file again", line)
    if "Excessive depth" in message:
        return source.error(_TOO_DEEP, line)
    cause = " ".join(re.sub(r", line \d+, column \d+$", "", message).split())
    return source.error(f"the XML is damaged ({cause:.120}); copy or convert the file again", line)


def _checked_root(source: Source, element: Element) -> Element:
    """An unusual encoding can hide a DOCTYPE from `xml_start`, but not from the parser."""
    tree = element.getroottree()
    if tree.docinfo.doctype:  # type: ignore[attr-defined]
        raise source.error(_HAS_DOCTYPE)
    return tree.getroot()


def _drop_finished(source: Source, root: Element, tags: Collection[str]) -> bool:
    """Cut the tree down to the path that the parser is on. Tells whether anything went."""
    node, is_held, has_dropped = root, False, False
    for _ in range(MAX_XML_DEPTH):
        is_held = is_held or local_name(node) in tags
        last = next(node.iterchildren("*", reversed=True), None)
        if last is None:
            return has_dropped
        if not is_held and last.getprevious() is not None:
            del node[:-1]
            has_dropped = True
        node = last
    raise error_at(source, node, _TOO_DEEP)
