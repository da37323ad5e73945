"""XLSearchCleavable: the search for linkers that break in the mass spectrometer."""

from xlchain.search.settings import CleavageSettings
from xlchain_tools import searching
from xlchain_tools.executable import executable
from xlchain_tools.tool import Tool

TOOL = Tool(
    name="XLSearchCleavable",
    summary="Search spectra for peptides joined by an MS-cleavable linker",
    description="Signature peaks and MS3 scans give the peptides' masses; without them every pair "
    "is considered. All spectra of a precursor count together. It writes each precursor's best "
    "match, decoys included, for XLFDR.",
    example="XLSearchCleavable run.mzML --peptides peptides.tsv -o csms.tsv",
    groups=searching.GROUPS | {"cleavage": (CleavageSettings,)},
    run=lambda call: searching.search(call, call.get(CleavageSettings)),
)
main = executable(TOOL)
