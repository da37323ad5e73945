"""XLFDR: say how far each match can be trusted."""

from dataclasses import dataclass

from xlchain.confidence.settings import FdrSettings
from xlchain.options import Settings, option
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.executable import executable
from xlchain_tools.tool import Call, Output, Tool


@dataclass(frozen=True)
class Input(Settings):
    csms: tuple[str, ...] = option(
        (),
        "CSM tables, or other engines' results, with their decoys (default: standard input)",
        positional=True,
        file="input",
        metavar="CSMS",
    )


def run(call: Call) -> None:
    from xlchain.api import write_csms
    from xlchain.confidence.assess import assess
    from xlchain.exchange.reading import read_results
    from xlchain.formats.streams import STANDARD_STREAM

    paths = call.get(Input).csms
    refuse_terminal_input(*paths)
    tables = [read_results(path) for path in paths or [STANDARD_STREAM]]
    write_csms(assess(tables, call.get(FdrSettings)), call.get(Output).output)


TOOL = Tool(
    name="XLFDR",
    summary="Estimate the error of cross-links from their decoys",
    description="Joins CSM tables, rescores them where that helps, and adds q-values for CSMs, "
    "peptide pairs, residue pairs and protein pairs. Decoys and rejected rows stay in the table.",
    example="XLFDR run1.csms.tsv run2.csms.tsv --fdr 0.01 -o scored.tsv",
    groups={"input and output": (Input, Output), "error rate": (FdrSettings,)},
    run=run,
)
main = executable(TOOL)
