"""Reading search results, ours or another engine's, recognised by content.

Another engine's reader is imported only when its file comes: XLFDR starts here for every input.
"""

import importlib
import re

from xlchain.exchange.readers.delimited import HEADER_LINES, plain_columns
from xlchain.exchange.readers.link_list import is_link_list
from xlchain.exchange.readers.unreadable import name_and_remedy
from xlchain.formats.kinds import Kind, kind_of, wrong_kind
from xlchain.formats.streams import PathLike, Source, open_input
from xlchain.formats.tables.csm_table import CsmTable, read_csm_table

_XML_READERS = {Kind.PEPXML: "pepxml.reader:read_pepxml", Kind.MZIDENTML: "mzid.reader:read_mzid"}
_TABLE_READERS = {
    "Raw file,Sequence1": "maxlynx.reader:read_maxlynx",
    "Peptide,Proteins,Modifications": "plink:read_plink",
    "DB Peptide 1,DB Peptide 2": "prospector:read_prospector",
}
"""By the columns that give a table away."""
_WANTED = "a CSM table or another engine's result (pepXML, mzIdentML, MaxLynx, pLink or Prospector)"


def read_results(path: PathLike | None, *, lists: bool = False) -> CsmTable:
    """With `lists`, also a plain list of links, each of which becomes an accepted match."""
    with open_input(path) as source:
        if kind_of(source) in (Kind.TABLE, Kind.TEXT):
            reader = None if _is_own(source) else _table_reader(source, lists)
        elif not (reader := _XML_READERS.get(kind_of(source))):
            raise wrong_kind(source, _WANTED)
        if reader is None:
            return read_csm_table(source)
        module, function = reader.split(":")
        return getattr(importlib.import_module(f"xlchain.exchange.{module}"), function)(source)


def is_own_table(path: PathLike) -> bool:
    """Whether the file is a CSM table, and no other engine's result."""
    with open_input(path) as source:
        return kind_of(source) in (Kind.TABLE, Kind.TEXT) and _is_own(source)


def _top(source: Source) -> list[str]:
    return re.split(r"[\r\n]+", source.head_text, maxsplit=HEADER_LINES)[:HEADER_LINES]


def _is_own(source: Source) -> bool:
    ours = plain_columns("spectrum_id,product")
    return any("##format=" in line[:12] or ours <= plain_columns(line) for line in _top(source))


def _table_reader(source: Source, lists: bool) -> str | None:
    """None leaves the table to the reader of CSM tables, which says what it lacks."""
    fallback = "readers.link_list:read_link_list" if lists and is_link_list(source) else None
    for line in _top(source):
        names = plain_columns(line)
        if "spectrumid" in names:
            break
        for columns, reader in _TABLE_READERS.items():
            if plain_columns(columns) <= names:
                return reader
        if not fallback and (found := name_and_remedy(names)):
            raise source.error("is {}, which cannot be read; {}".format(*found))
    return fallback
