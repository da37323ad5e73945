"""PeakRefine: mends the broken traces behind features."""

from dataclasses import dataclass

from xlchain.ms1.settings import REFINER, FeatureOutput, RefineSettings
from xlchain.options import Settings, option
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.executable import executable
from xlchain_tools.tool import Call, Output, Tool


@dataclass(frozen=True)
class Inputs(Settings):
    features: str | None = option(
        None,
        "FeatureFinderXL's JSON (default: standard input)",
        positional=True,
        metavar="FEATURES",
        file="input",
    )


def run(call: Call) -> None:
    path = call.get(Inputs).features
    refuse_terminal_input(path)
    from xlchain.formats.features.files import read_features, write_features
    from xlchain.ms1.refinement import refine_features

    refined = refine_features(read_features(path), call.get(RefineSettings))
    write_features(refined, call.get(Output).output, call.get(FeatureOutput).format)


TOOL = Tool(
    name=REFINER,
    summary="Repair the monoisotopic masses of weak, heavy features",
    description="Run it after FeatureFinderXL. A weak isotope peak often drops out for a few "
    "scans, and its ion may then get a mass that is 1 or 2 Da too high. PeakRefine closes such "
    "gaps and works out the masses again. Ion-mobility data passes through unchanged.",
    example="FeatureFinderXL run.mzML | PeakRefine -o features.json",
    groups={
        "input and output": (Inputs, Output, FeatureOutput),
        "refinement": (RefineSettings,),
    },
    run=run,
    updates=lambda call, path: call.get(FeatureOutput).format == "json",
)
main = executable(TOOL)
