"""XLExport: write results for people and for other programs."""

from dataclasses import dataclass

from xlchain.exchange.settings import HTML, ExportSettings
from xlchain.options import Settings, option
from xlchain.report.settings import ReportSettings
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.tool import Call, Output, Tool


@dataclass(frozen=True)
class Input(Settings):
    csms: tuple[str, ...] = option(
        (),
        "CSM tables from XLFDR, or other engines' pepXML, mzIdentML, MaxLynx or pLink 2 results "
        "(default: standard input)",
        positional=True,
        file="input",
        metavar="CSMS",
    )


def run(call: Call) -> None:
    from xlchain.exchange.export import export
    from xlchain.exchange.reading import read_results
    from xlchain.exchange.selection import concatenated, with_linkers
    from xlchain.formats.streams import STANDARD_STREAM, open_output

    paths, settings = call.get(Input).csms, call.get(ExportSettings)
    refuse_terminal_input(*paths)
    table = concatenated([read_results(path) for path in paths or [STANDARD_STREAM]])
    with open_output(call.get(Output).output) as stream:
        if settings.format == HTML:
            from xlchain.formats.fasta import read_fasta
            from xlchain.report.page import write_report

            proteins = read_fasta(settings.fasta) if settings.fasta else []
            table = with_linkers(table, settings.linker)
            report = call.get(ReportSettings)
            write_report(stream, table, settings.spectra, proteins, report, settings.all)
        else:
            export(stream, table, settings)


TOOL = Tool(
    name="XLExport",
    summary="Write results as tables, standard formats or a report",
    description="Writes the accepted targets of one or more CSM tables, or of other engines' "
    "results, and says what it left out.",
    example="XLExport scored.tsv --format residue-pairs -o links.tsv",
    groups={"input and output": (Input, Output, ExportSettings), "report": (ReportSettings,)},
    run=run,
)
main = TOOL.main
