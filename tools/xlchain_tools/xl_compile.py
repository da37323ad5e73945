"""XLCompile: fills the cache of machine code, by taking small simulated runs through the tools."""

import logging
import tempfile
from pathlib import Path

from xlchain.errors import XlchainError
from xlchain_tools import feature_finder_xl, xl_pipeline
from xlchain_tools.arguments import parse_call
from xlchain_tools.compiling import shared_compiling
from xlchain_tools.executable import executable
from xlchain_tools.tool import Call, General, Tool

EXAMPLES = Path(__file__).parent / "data"
_log = logging.getLogger("xlchain")


def run(call: Call) -> None:
    from xlchain.formats.spectra import numpress
    from xlchain.native.cache import writable_folder
    from xlchain.search.warm_up import compile_ranking

    if not (cache := writable_folder("")):
        raise XlchainError("no cache can be written; set XLCHAIN_CACHE to a folder that can")
    _log.info("filling %s", cache)
    with shared_compiling(0, call.get(General).quiet), tempfile.TemporaryDirectory() as folder:
        logging.disable(logging.WARNING)  # what the tools say of these runs is of no use here
        try:
            _run(feature_finder_xl.TOOL, EXAMPLES / "pasef.mzML.gz", "-o", Path(folder, "features"))
            _run(
                *(xl_pipeline.TOOL, EXAMPLES / "profile.mzML.gz", "-o", Path(folder, "results")),
                *("--fasta", EXAMPLES / "proteins.fasta", "--linker", "DSS"),
                *("--structure", EXAMPLES / "structure.pdb.gz", "--surface", "--threads", 1),
            )
        finally:
            logging.disable(logging.NOTSET)
        compile_ranking()
        numpress.decode(bytes(1), "pic", 1)
    _log.info("done")


def _run(tool: Tool, *words: object) -> None:
    tool.run(parse_call(tool, [*map(str, words), "--quiet"]))


TOOL = Tool(
    name="XLCompile",
    summary="Compile xlchain's inner loops ahead of the first search",
    description="The tools compile what they need by themselves. Run this to spare them the wait, "
    "or to fill a cache that its users cannot write, as in a container.",
    example="XLCHAIN_CACHE=/opt/xlchain-cache XLCompile",
    groups={},
    run=run,
)
main = executable(TOOL)
