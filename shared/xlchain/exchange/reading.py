"""Reading search results, ours or another engine's, recognised by content."""

from xlchain.formats.csm_table import CsmTable, read_csm_table
from xlchain.formats.streams import PathLike, open_input


def read_results(path: PathLike | None) -> CsmTable:
    with open_input(path) as source:
        return read_csm_table(source)
