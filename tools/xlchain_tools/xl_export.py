"""XLExport: write results for people and for other programs."""

import itertools
import logging
from dataclasses import dataclass

from xlchain.exchange.settings import OF_LINKS_ALONE, ExportSettings
from xlchain.options import Settings, option
from xlchain.report.settings import ReportSettings
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.executable import executable
from xlchain_tools.tool import Call, Output, Tool

_log = logging.getLogger("xlchain.export")


@dataclass(frozen=True)
class Input(Settings):
    csms: tuple[str, ...] = option(
        (),
        "CSM tables from XLFDR, or other engines' pepXML, mzIdentML, MaxLynx, pLink or Protein "
        "Prospector results; for restraints and scripts, also a list of links (default: standard "
        "input)",
        positional=True,
        file="input",
        metavar="CSMS",
    )


def run(call: Call) -> None:
    from xlchain.api import export_results
    from xlchain.exchange.reading import read_results
    from xlchain.exchange.selection import concatenated
    from xlchain.formats.overwriting import is_same_file
    from xlchain.formats.streams import STANDARD_STREAM

    paths, settings = call.get(Input).csms, call.get(ExportSettings)
    refuse_terminal_input(*paths)
    for first, second in itertools.combinations(paths, 2):
        if is_same_file(first, second):
            _log.warning("%s is given twice, so its matches count twice", second)
    lists = settings.format in OF_LINKS_ALONE
    table = concatenated([read_results(path, lists=lists) for path in paths or [STANDARD_STREAM]])
    export_results(table, call.get(Output).output, settings, call.get(ReportSettings))


TOOL = Tool(
    name="XLExport",
    summary="Write results as tables, standard formats or a report",
    description="Give it the table from XLFDR, and choose a --format: residue-pairs for a list of "
    "links, html for the report, or mzid for PRIDE. Most formats hold only the "
    "accepted matches. It says what it left out.",
    example="XLExport scored.tsv --format residue-pairs -o links.tsv",
    groups={"input and output": (Input, Output, ExportSettings), "report": (ReportSettings,)},
    run=run,
)
main = executable(TOOL)
