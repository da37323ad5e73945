"""What the two search tools share."""

from dataclasses import dataclass

from xlchain.errors import UsageError
from xlchain.options import Settings, option
from xlchain.search.settings import (
    CleavageSettings,
    ProductSettings,
    RunSettings,
    ScoreSettings,
    SearchSettings,
    SpectrumSettings,
)
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.compiling import shared_compiling
from xlchain_tools.progress import progress
from xlchain_tools.tool import Call, General, Output


@dataclass(frozen=True)
class Inputs(Settings):
    spectra: str | None = option(
        None,
        "the run to search, as mzML, mzXML or MGF (default: standard input)",
        positional=True,
        metavar="SPECTRA",
        file="input",
    )
    peptides: str | None = option(
        None, "the peptide table from DigestXL", required=True, metavar="FILE", file="input"
    )
    features: str | None = option(
        None,
        "the run's MS1 features, as from PeakRefine; they correct precursor masses, and pair "
        "light with heavy spectra",
        metavar="FILE",
        file="input",
    )
    linker: tuple[str, ...] = option(
        (),
        "the linker's name or TOML file, for a peptide table that does not record it",
        recorded=False,
    )


GROUPS: dict[str, tuple[type[Settings], ...]] = {
    "input and output": (Inputs, Output, RunSettings),
    "spectra": (SpectrumSettings,),
    "products": (ProductSettings,),
    "scores and filters": (ScoreSettings,),
}


def search(call: Call, cleavage: CleavageSettings | None) -> None:
    files = call.get(Inputs)
    if [files.spectra or "-", files.peptides, files.features].count("-") > 1:
        raise UsageError("only one input can come from standard input; name the spectra file")
    refuse_terminal_input(files.spectra)
    from xlchain.api import search_spectra

    assert files.peptides
    settings = SearchSettings(
        call.get(SpectrumSettings), call.get(ProductSettings), call.get(ScoreSettings), cleavage
    )
    sharing = shared_compiling(call.get(RunSettings).threads, call.get(General).quiet)
    with sharing, progress(call, "precursors") as advance:
        search_spectra(
            files.spectra,
            files.peptides,
            call.get(Output).output,
            settings,
            call.get(RunSettings),
            features=files.features,
            linker=files.linker,
            advance=advance,
        )
