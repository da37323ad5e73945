"""Scripts that draw the links on a structure that is open in PyMOL or ChimeraX.

Both programs run whatever a script says, so users' text is let in only as chain names and residue
numbers of a fixed shape, and, stripped of all punctuation that could end one, in comments.
"""

import logging
import re
import string
from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from xlchain.exchange.selection import Selection
from xlchain.exchange.sheets import write_lines
from xlchain.formats.tables.csm import Csm, csms_of

_CHAIN = re.compile(r"[A-Za-z0-9]{0,8}")
_RESIDUE = re.compile(r"-?[0-9]{1,9}[A-Za-z]?")
_NOT_IN_COMMENTS = re.compile(r"[^A-Za-z0-9_|.-]")
_CHAIN_NAMES = string.ascii_uppercase + string.ascii_lowercase + string.digits
_GROUPS = {"true": "within_reach", "false": "too_long", "": "links"}
"""By the cell `within_reach`."""
_COLOURS = {"within_reach": "blue", "too_long": "red", "links": "orange"}
_log = logging.getLogger(__name__)


class Residue(NamedTuple):
    chain: str
    number: str


class Drawing(NamedTuple):
    comments: list[str]
    lines: dict[tuple[Residue, Residue], str]
    """Each link's group."""


def write_pymol(stream: BinaryIO, selection: Selection) -> None:
    def atom(residue: Residue) -> str:
        number = residue.number.replace("-", "\\-")
        chain = residue.chain or '""'
        return f"polymer and chain {chain} and resi {number} and name CA"

    def script(drawing: Drawing) -> Iterator[str]:
        yield "# Open the structure in PyMOL, then run this file with @."
        yield from drawing.comments
        for (first, second), group in drawing.lines.items():
            yield f"distance xl_{group}, {atom(first)}, {atom(second)}"
        for group in sorted(set(drawing.lines.values())):
            yield f"color {_COLOURS[group]}, xl_{group}"
            yield f"set dash_gap, 0, xl_{group}"
            yield f"set dash_radius, 0.3, xl_{group}"
            yield f"hide labels, xl_{group}"

    write_lines(stream, script(_drawing(selection)))


def write_chimerax(stream: BinaryIO, selection: Selection) -> None:
    def atom(residue: Residue) -> str:
        return f"/{residue.chain or '?'}:{residue.number}@CA"

    drawing = _drawing(selection)
    commands = (
        f"distance {atom(first)} {atom(second)} color {_COLOURS[group]} radius 0.3 dashes 0"
        for (first, second), group in drawing.lines.items()
    )
    top = "# Open the structure in ChimeraX, then open this file, whose name must end in .cxc."
    write_lines(stream, [top, *drawing.comments, *commands])


def _drawing(selection: Selection) -> Drawing:
    mapped = "residue1" in selection.table.columns
    chains: dict[str, str] = {}
    lines, left_out = {}, Counter[str]()
    for csm in csms_of(selection.table):
        ends = _mapped_ends(csm) if mapped else _assumed_ends(csm, chains)
        if csm.is_decoy:
            left_out["decoy"] += 1
        elif len(ends) < len(csm.sides):
            left_out["with no place in the structure"] += 1
        elif ends[0] == ends[1]:
            left_out["from a residue to itself"] += 1
        else:
            lines[min(ends), max(ends)] = _GROUPS[csm.text("within_reach")]
    counts = ", ".join(f"{count} {reason}" for reason, count in sorted(left_out.items()))
    _log.info("the script draws %d links%s", len(lines), counts and f"; matches left out: {counts}")
    if mapped or not lines:
        return Drawing([], lines)
    _log.warning(
        "the table has not been through XLDistance, so protein positions stand for residue numbers "
        "and chains are guessed; see the top of the script"
    )
    comments = ["# Positions in the proteins stand for residue numbers, and chains are guessed:"]
    comments += [f"# {_NOT_IN_COMMENTS.sub('_', name)} is chain {c}." for name, c in chains.items()]
    return Drawing([*comments, "# XLDistance finds the true chains and numbers."], lines)


def _mapped_ends(csm: Csm) -> list[Residue]:
    ends = (Residue(csm.text(f"chain{n}"), csm.text(f"residue{n}")) for n in "12")
    return [end for end in ends if _CHAIN.fullmatch(end.chain) and _RESIDUE.fullmatch(end.number)]


def _assumed_ends(csm: Csm, chains: dict[str, str]) -> list[Residue]:
    """Each end's first place. Proteins get chain names in the order in which they come."""
    ends = []
    for side in csm.sides:
        if side.positions and not csm.is_decoy:
            protein = side.proteins[0]
            if protein not in chains and len(chains) < len(_CHAIN_NAMES):
                chains[protein] = _CHAIN_NAMES[len(chains)]
            if protein in chains:
                ends.append(Residue(chains[protein], str(side.positions[0])))
    return ends
