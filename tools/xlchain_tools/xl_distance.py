"""XLDistance: measure links on a structure."""

import contextlib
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
        None,
        "the links: XLFDR's table, residue-pairs.tsv, or a list from a paper or a spreadsheet "
        "(default: standard input)",
        positional=True,
        file="input",
        metavar="CSMS",
    )
    structure: tuple[str, ...] = option(
        (),
        "PDB or mmCIF file; repeat to rank several",
        required=True,
        file="input",
        metavar="FILE",
    )
    fasta: tuple[str, ...] = option(
        (),
        "the proteins that were searched; give them if the structure is a homologue's (default: "
        "find the chains from the table's peptides)",
        file="input",
        metavar="FILE",
    )
    ranking_table: str | None = option(
        None,
        "also write a table of the models, best first, with the links that each satisfies",
        file="output",
        metavar="FILE",
    )


def run(call: Call) -> None:
    from xlchain.api import measure_distances, write_csms
    from xlchain.exchange.reading import read_results
    from xlchain.formats.streams import open_output
    from xlchain.structure.ranking import write_ranking

    given, settings = call.get(Input), call.get(DistanceSettings)
    refuse_terminal_input(given.csms)
    links = read_results(given.csms, lists=True)
    table = measure_distances(links, given.structure, settings, fasta=given.fasta)
    with contextlib.ExitStack() as files:
        if given.ranking_table:
            write_ranking(files.enter_context(open_output(given.ranking_table)), table)
        write_csms(table, call.get(Output).output)


TOOL = Tool(
    name="XLDistance",
    summary="Measure cross-links on a structure",
    description="Checks whether your links fit a structure. It finds each protein's chains by "
    "sequence, and adds each link's C-alpha distance and whether the linker reaches that far. "
    "Links that are not on the structure are kept and marked. Give several models to see which "
    "satisfies the most links.",
    example="XLDistance scored.tsv --structure model.cif -o measured.tsv",
    groups={"input and output": (Input, Output), "distances": (DistanceSettings,)},
    run=run,
    updates=is_csm_table,
)
main = executable(TOOL)
