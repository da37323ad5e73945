"""FeatureFinderXL: from MS1 scans to features."""

from dataclasses import dataclass

from xlchain.ms1.settings import FINDER, FeatureOutput, FinderSettings, LabelSettings
from xlchain.options import Settings, option
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.executable import executable
from xlchain_tools.progress import progress
from xlchain_tools.tool import Call, Output, Tool


@dataclass(frozen=True)
class Inputs(Settings):
    spectra: str | None = option(
        None,
        "mzML or mzXML with MS1 scans (default: standard input)",
        positional=True,
        metavar="SPECTRA",
        file="input",
    )
    run_name: str | None = option(None, "the run's name (default: its file's)", recorded=False)


def run(call: Call) -> None:
    inputs, settings, labels = call.get(Inputs), call.get(FinderSettings), call.get(LabelSettings)
    refuse_terminal_input(inputs.spectra)
    from xlchain.formats.features.files import write_features
    from xlchain.ms1.finder import find_features

    with progress(call, "scans") as advance:
        found = find_features(inputs.spectra, settings, labels, inputs.run_name, advance)
    write_features(found, call.get(Output).output, call.get(FeatureOutput).format)


TOOL = Tool(
    name=FINDER,
    summary="Find the peptide ions in a run's MS1 scans",
    description="Use it to give a search better precursor masses, and XLQuant its intensities. "
    "Each ion, called a feature, gets a monoisotopic mass, charge, retention time and intensity. "
    "If the run has ion mobility or FAIMS, it also gets a CCS or a voltage.",
    example="FeatureFinderXL run.mzML | PeakRefine -o features.json",
    groups={
        "input and output": (Inputs, Output, FeatureOutput),
        "traces and patterns": (FinderSettings,),
        "labelled linkers": (LabelSettings,),
    },
    run=run,
)
main = executable(TOOL)
