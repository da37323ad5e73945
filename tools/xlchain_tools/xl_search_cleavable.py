"""XLSearchCleavable: the search for linkers that break in the mass spectrometer."""

from xlchain.search.settings import CleavageSettings
from xlchain_tools import searching
from xlchain_tools.executable import executable
from xlchain_tools.tool import Tool

TOOL = Tool(
    name="XLSearchCleavable",
    summary="Search spectra for peptides joined by an MS-cleavable linker",
    description="Use it for linkers such as DSSO or DSBU. It reads the two peptides' masses from "
    "signature peaks and MS3 scans, and tries all pairs of peptides where that fails. "
    "The table that it writes has the best match of each precursor, right or wrong: "
    "give it to XLFDR next.",
    example="XLSearchCleavable run.mzML --peptides peptides.tsv -o csms.tsv",
    groups=searching.GROUPS | {"cleavage": (CleavageSettings,)},
    run=lambda call: searching.search(call, call.get(CleavageSettings)),
)
main = executable(TOOL)
