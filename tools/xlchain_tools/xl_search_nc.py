"""XLSearchNC: the search for linkers that do not break."""

from xlchain_tools import searching
from xlchain_tools.executable import executable
from xlchain_tools.tool import Tool

TOOL = Tool(
    name="XLSearchNC",
    summary="Search spectra for peptides joined by a non-cleavable linker",
    description="Use it for linkers such as DSS, BS3, EDC or SDA. It compares each spectrum with "
    "pairs of peptides, and with mono-linked, loop-linked and linear peptides. The "
    "table that it writes has the best match of each precursor, right or wrong: give "
    "it to XLFDR next.",
    example="XLSearchNC run.mzML --peptides peptides.tsv -o csms.tsv",
    groups=searching.GROUPS,
    run=lambda call: searching.search(call, None),
)
main = executable(TOOL)
