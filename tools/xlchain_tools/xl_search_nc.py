"""XLSearchNC: the search for linkers that do not break."""

from xlchain_tools import searching
from xlchain_tools.executable import executable
from xlchain_tools.tool import Tool

TOOL = Tool(
    name="XLSearchNC",
    summary="Search spectra for peptides joined by a non-cleavable linker",
    description="Every pair of peptides is considered, and competes with mono-linked, loop-linked "
    "and linear peptides. It writes each precursor's best match, decoys included, for XLFDR.",
    example="XLSearchNC run.mzML --peptides peptides.tsv -o csms.tsv",
    groups=searching.GROUPS,
    run=lambda call: searching.search(call, None),
)
main = executable(TOOL)
