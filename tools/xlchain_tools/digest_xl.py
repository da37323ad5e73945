"""DigestXL: from proteins to the peptide table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from xlchain.digest.settings import DigestSettings, LinkerSettings
from xlchain.options import Settings, option
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.executable import executable
from xlchain_tools.tool import Call, Output, Tool


@dataclass(frozen=True)
class Inputs(Settings):
    fasta: tuple[str, ...] = option(
        (),
        "protein sequences (default: standard input)",
        positional=True,
        metavar="FASTA",
        file="input",
    )
    contaminants: tuple[str, ...] = option(
        (),
        "a FASTA of contaminants, which are searched too and marked in the results; repeat for "
        "several",
        metavar="FILE",
        file="input",
    )


@dataclass(frozen=True)
class Listing(Settings):
    list_linkers: bool = option(False, "list the linkers and exit", recorded=False)


def run(call: Call) -> None:
    if call.get(Listing).list_linkers:
        _list_linkers(call)
        return
    from xlchain.api import digest_fasta
    from xlchain.formats.streams import STANDARD_STREAM

    paths, output = call.get(Inputs).fasta, call.get(Output).output
    refuse_terminal_input(*paths)
    digest_fasta(
        paths or STANDARD_STREAM,
        output,
        call.get(LinkerSettings),
        Call(with_rule_out(call.values)).get(DigestSettings),
        contaminants=call.get(Inputs).contaminants,
    )


def with_rule_out(given: Mapping[str, Any]) -> dict[str, Any]:
    """A default is only where the search begins, but what was asked for binds the second look."""
    has_sites = any(given.get(name) for name in ("sites", "sites_a", "sites_b"))
    is_ruled_out = {
        "side-sites": has_sites or given.get("side_reactions") is False,
        "short-partners": "min_length" in given,
        "ragged-ends": given.get("semi_specific") is False,
    }
    parts = (*given.get("rule_out", ()), *(part for part, is_out in is_ruled_out.items() if is_out))
    return {**given, "rule_out": tuple(dict.fromkeys(parts))}


def _list_linkers(call: Call) -> None:
    from xlchain.chemistry.linkers import builtin_linkers
    from xlchain.formats.streams import open_output
    from xlchain.formats.toml import read_linkers

    own = call.get(LinkerSettings).linker_file
    rows = [["name", "mass", "first end", "second end", "cleavable", "also called"]]
    rows += [
        [
            *(each.name, f"{each.mass:.6f}", ",".join(each.sites_a), ",".join(each.sites_b)),
            "yes" if each.cleavable else "no",
            ", ".join(each.definition.get("aliases", ())),
        ]
        for each in (*builtin_linkers(), *(read_linkers(own) if own else ()))
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    with open_output(call.get(Output).output) as stream:
        for row in rows:
            stream.write(("  ".join(map(str.ljust, row, widths)).rstrip() + "\n").encode())


TOOL = Tool(
    name="DigestXL",
    summary="Digest proteins into the peptide table that the searches read",
    description="It cuts the proteins as the enzyme would, and lists each peptide with its "
    "modifications and the residues that the linker can attach to. It adds decoys, "
    "from which XLFDR later estimates the error.",
    example="DigestXL proteins.fasta --linker DSS -o peptides.tsv",
    groups={
        "input and output": (Inputs, Output),
        "linker": (LinkerSettings, Listing),
        "digest": (DigestSettings,),
    },
    run=run,
)
main = executable(TOOL)
