"""XLQuant: say which links change between conditions."""

from dataclasses import dataclass

from xlchain.options import Settings, option
from xlchain.quant.settings import TOOL_NAME, QuantOutput, QuantSettings
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.executable import executable
from xlchain_tools.tool import Call, Output, Tool


@dataclass(frozen=True)
class Input(Settings):
    csms: str | None = option(
        None,
        "the CSM table of all runs, from XLFDR (default: standard input)",
        positional=True,
        file="input",
        metavar="CSMS",
    )
    features: tuple[str, ...] = option(
        (),
        "the MS1 features of each run, from PeakRefine or FeatureFinderXL (default: the "
        "intensities in the CSM table, with no matching between runs)",
        file="input",
        metavar="FILE",
        several=True,
    )
    spectra: tuple[str, ...] = option(
        (),
        "the spectra of each run; needed only for TMT reporters",
        file="input",
        metavar="FILE",
        several=True,
    )
    design: str | None = option(
        None,
        "to compare conditions: a table with the columns run, sample and condition (and fraction "
        "or channel, if they apply), or an SDRF file",
        file="input",
        metavar="FILE",
    )


def run(call: Call) -> None:
    from xlchain.api import quantify_links
    from xlchain.exchange.reading import read_results

    given = call.get(Input)
    refuse_terminal_input(given.csms)
    quantify_links(
        read_results(given.csms),
        call.get(Output).output,
        call.get(QuantSettings),
        design=given.design,
        features=given.features,
        spectra=given.spectra,
        form=call.get(QuantOutput).format,
    )


TOOL = Tool(
    name=TOOL_NAME,
    summary="Quantify links in each sample, and compare conditions",
    description="Use it to see which links change, as when a ligand binds. It gives each link's "
    "intensity in each sample, its fold change and q-value, and the change of its proteins. "
    "Samples may be unlabelled, or labelled with a heavy linker, SILAC, 15N or TMT.",
    example="XLQuant scored.tsv --features *.features.json --design design.tsv -o quantities.tsv",
    groups={
        "input and output": (Input, Output, QuantOutput),
        "quantities": (QuantSettings,),
    },
    run=run,
)
main = executable(TOOL)
