"""XLDistance: measure links on a structure."""

from dataclasses import dataclass

from xlchain.options import Settings, option
from xlchain.structure.settings import DistanceSettings
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.executable import executable
from xlchain_tools.tool import Call, Output, Tool
from xlchain_tools.xl_fdr import is_csm_table


@dataclass(frozen=True)
class Input(Settings):
    csms: str | None = option(
        None, "CSM table (default: standard input)", positional=True, file="input", metavar="CSMS"
    )
    structure: str | None = option(
        None, "PDB or mmCIF file", required=True, file="input", metavar="FILE"
    )
    fasta: tuple[str, ...] = option(
        (),
        "the searched proteins, which help with a homologue's structure (default: align the "
        "table's own peptides)",
        file="input",
        metavar="FILE",
    )


def run(call: Call) -> None:
    from xlchain.api import measure_distances, write_csms
    from xlchain.exchange.reading import read_results

    given, settings = call.get(Input), call.get(DistanceSettings)
    refuse_terminal_input(given.csms)
    assert given.structure
    table = measure_distances(
        read_results(given.csms), given.structure, settings, fasta=given.fasta
    )
    write_csms(table, call.get(Output).output)


TOOL = Tool(
    name="XLDistance",
    summary="Measure cross-links on a structure",
    description="Maps proteins to chains by sequence alignment, and adds each link's shortest "
    "C-alpha distance and whether the linker reaches it. Unmapped links are kept and marked.",
    example="XLDistance scored.tsv --structure model.cif -o measured.tsv",
    groups={"input and output": (Input, Output), "distances": (DistanceSettings,)},
    run=run,
    updates=is_csm_table,
)
main = executable(TOOL)
