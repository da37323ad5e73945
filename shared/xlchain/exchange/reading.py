"""Reading search results, ours or another engine's, recognised by content.

Another engine's reader is imported only when its file comes: XLFDR starts here for every input.
"""

import re

from xlchain.formats.kinds import Kind, kind_of, wrong_kind
from xlchain.formats.streams import PathLike, Source, open_input
from xlchain.formats.tables.csm_table import CsmTable, read_csm_table

_MAXLYNX_COLUMNS = {"Raw file", "Sequence1"}
_PLINK_COLUMNS = {"Peptide", "Proteins", "Modifications"}
_WANTED = "a CSM table or another engine's result (pepXML, mzIdentML, MaxLynx or pLink 2)"


def read_results(path: PathLike | None) -> CsmTable:
    with open_input(path) as source:
        match kind_of(source):
            case Kind.PEPXML:
                from xlchain.exchange.pepxml.reader import read_pepxml

                return read_pepxml(source)
            case Kind.MZIDENTML:
                from xlchain.exchange.mzid.reader import read_mzid

                return read_mzid(source)
            case Kind.TABLE | Kind.TEXT:
                return _read_table(source)
        raise wrong_kind(source, _WANTED)


def is_own_table(path: PathLike) -> bool:
    """Whether the file is a CSM table, and no other engine's result."""
    with open_input(path) as source:
        is_table = kind_of(source) in (Kind.TABLE, Kind.TEXT)
        return is_table and ("##" in source.head_text[:8] or "spectrum_id" in _names(source))


def _names(source: Source) -> set[str]:
    header = re.split(r"[\r\n]", source.head_text, maxsplit=1)[0]
    return {name.strip('" ') for name in re.split(r"[\t,;]", header)}


def _read_table(source: Source) -> CsmTable:
    names = _names(source)
    if "spectrum_id" not in names and names >= _MAXLYNX_COLUMNS:
        from xlchain.exchange.maxlynx.reader import read_maxlynx

        return read_maxlynx(source)
    if "spectrum_id" not in names and names >= _PLINK_COLUMNS:
        from xlchain.exchange.plink import read_plink

        return read_plink(source)
    return read_csm_table(source)
