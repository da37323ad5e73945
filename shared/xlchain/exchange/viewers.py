"""Scripts that draw the links on a structure that is open in PyMOL or ChimeraX.

Both programs run whatever a script says, so users' text is let in only as chain names and residue
numbers of a fixed shape, and, stripped of all punctuation that could end one, in comments.
"""

import contextlib
import logging
import math
import re
import string
from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from xlchain.exchange.selection import Selection
from xlchain.exchange.sheets import write_lines
from xlchain.formats.tables.csm import Csm, csms_of
from xlchain.formats.tables.tsv import Metadata

_CHAIN = re.compile(r"[A-Za-z0-9_]{0,12}")
_NO_CHAIN = '""'
_FIRST_COPY_MODEL = 101
"""ChimeraX's number for it, well clear of what the user has open."""
_RESIDUE = re.compile(r"-?[0-9]{1,9}[A-Za-z]?")
_NOT_IN_COMMENTS = re.compile(r"[^A-Za-z0-9_|.-]")
_CHAIN_NAMES = string.ascii_uppercase + string.ascii_lowercase + string.digits
_GROUPS = {"true": "within_reach", "false": "too_long", "": "links"}
"""By the cell `within_reach`."""
_LOOSE = "too_long_low_plddt"
_COLOURS = {"within_reach": "blue", "too_long": "red", _LOOSE: "gray", "links": "orange"}
_log = logging.getLogger(__name__)


class Residue(NamedTuple):
    chain: str
    number: str


class Origin(NamedTuple):
    """Where a chain of the table is in the user's file, by XLDistance's record."""

    chain: str
    segment: str = ""
    atoms: tuple[int, ...] = ()
    """The first and last, counted from 0, where nothing else tells two molecules apart."""
    matrix: tuple[float, ...] = ()
    """Three rows of four numbers, for a copy in an assembly."""


class Drawing(NamedTuple):
    comments: list[str]
    lines: dict[tuple[Residue, Residue], str]
    """Each link's group."""
    origins: dict[str, Origin]
    """Of every chain that has a link."""

    @property
    def copies(self) -> dict[str, Origin]:
        return {name: each for name, each in self.origins.items() if each.matrix}


def write_pymol(stream: BinaryIO, selection: Selection) -> None:
    drawing = _drawing(selection)

    def original(origin: Origin) -> str:
        text = f"polymer and chain {origin.chain or _NO_CHAIN}"
        text += f" and segi {origin.segment}" if origin.segment else ""
        text += " and rank {}-{}".format(*origin.atoms) if origin.atoms else ""
        return text + " and not xl_chain_*" * bool(drawing.copies)

    def atom(residue: Residue) -> str:
        origin, number = drawing.origins[residue.chain], residue.number.replace("-", "\\-")
        chain = f"xl_chain_{residue.chain}" if origin.matrix else original(origin)
        return f"{chain} and resi {number} and name CA"

    def script() -> Iterator[str]:
        yield "# Open the structure in PyMOL, then run this file with @."
        yield from drawing.comments
        for name, origin in drawing.copies.items():
            matrix = [*origin.matrix, 0, 0, 0, 1]
            yield f"create xl_chain_{name}, {original(origin)}, 1, 1"
            yield f'cmd.transform_selection("xl_chain_{name}", {matrix}, homogenous=1)'
        for (first, second), group in drawing.lines.items():
            yield f"distance xl_{group}, {atom(first)}, {atom(second)}"
        for group in sorted(set(drawing.lines.values())):
            yield f"color {_COLOURS[group]}, xl_{group}"
            yield f"set dash_gap, 0, xl_{group}"
            yield f"set dash_radius, 0.3, xl_{group}"
            yield f"hide labels, xl_{group}"

    write_lines(stream, script())


def write_chimerax(stream: BinaryIO, selection: Selection) -> None:
    drawing = _drawing(selection)
    models = {name: f"#{n}" for n, name in enumerate(drawing.copies, start=_FIRST_COPY_MODEL)}

    def chain(name: str) -> str:
        model = models.get(name, "#1" if models else "")
        return f"{model}/{drawing.origins[name].chain or '?'}"

    def script() -> Iterator[str]:
        yield "# Open the structure in ChimeraX, then open this file, whose name must end in .cxc."
        yield from drawing.comments
        for name, origin in drawing.copies.items():
            yield f"combine #1 modelId {models[name]} name xl_chain_{name}"
            yield f"delete {models[name]} & ~{chain(name)}"
            yield f"view matrix models {models[name]},{','.join(map(str, origin.matrix))}"
        for ends, group in drawing.lines.items():
            atoms = " ".join(f"{chain(end.chain)}:{end.number}@CA" for end in ends)
            yield f"distance {atoms} color {_COLOURS[group]} radius 0.3 dashes 0"

    if any(each.segment or each.atoms for each in drawing.origins.values()):
        _log.warning(
            "ChimeraX cannot tell apart molecules that share a chain name; give each a name of "
            "its own and run XLDistance again, or use the script for PyMOL"
        )
    write_lines(stream, script())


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
            group = _GROUPS[csm.text("within_reach")]
            is_loose = group == "too_long" and csm.flag("low_plddt")
            lines[min(ends), max(ends)] = _LOOSE if is_loose else group
    counts = ", ".join(f"{count} {reason}" for reason, count in sorted(left_out.items()))
    _log.info("the script draws %d links%s", len(lines), counts and f"; matches left out: {counts}")
    recorded = _origins(selection.table.metadata) if mapped else {}
    names = sorted({end.chain for ends in lines for end in ends})
    origins = {name: recorded.get(name, Origin(name)) for name in names}
    if mapped and not recorded and selection.table.metadata.setting("assembly"):
        _log.warning("the table does not say how its assembly was built; run XLDistance again")
    if mapped or not lines:
        return Drawing([], lines, origins)
    _log.warning(
        "the table has not been through XLDistance, so the chains are guessed, and the script "
        "numbers residues as the FASTA does; see the top of the script"
    )
    comments = ["# Positions in the proteins stand for residue numbers, and chains are guessed:"]
    comments += [f"# {_NOT_IN_COMMENTS.sub('_', name)} is chain {c}." for name, c in chains.items()]
    return Drawing([*comments, "# XLDistance finds the true chains and numbers."], lines, origins)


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


def _origins(metadata: Metadata) -> dict[str, Origin]:
    """A table may have been edited, so an entry of any other shape is passed over."""
    found = {}
    for record in metadata.all("structure")[-1:]:
        stated = record.get("origins") if isinstance(record, dict) else None
        for name, each in stated.items() if isinstance(stated, dict) else ():
            with contextlib.suppress(
                TypeError, ValueError, KeyError, AttributeError, OverflowError
            ):
                atoms, matrix = each.get("atoms", ()), each.get("matrix", ())
                origin = Origin(
                    *(each["chain"], each.get("segment", "")),
                    *(tuple(map(int, atoms)), tuple(round(float(x), 6) for x in matrix)),
                )
                are_names = _CHAIN.fullmatch(origin.chain) and _CHAIN.fullmatch(origin.segment)
                are_numbers = len(atoms) in (0, 2) and len(matrix) in (0, 12)
                if are_names and are_numbers and all(map(math.isfinite, origin.matrix)):
                    found[name] = origin
    return found
