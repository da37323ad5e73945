"""Writing MaxLynx's `crosslinkMsms.txt`. Columns that our tables have no value for stay empty."""

import itertools
import logging
from collections.abc import Collection
from typing import BinaryIO

from xlchain.chemistry.linkers import ANY_RESIDUE
from xlchain.exchange.matches import Match, matches_of
from xlchain.exchange.maxlynx.columns import (
    ADDUCT,
    COLUMNS,
    DECOY_PREFIX,
    FIXED,
    LINKS,
    UNUSED,
    loop_ends,
    site_columns,
)
from xlchain.exchange.selection import Selection
from xlchain.exchange.sheets import as_text, write_sheet
from xlchain.formats.proteins.decoy_names import target_of
from xlchain.formats.tables.csm import Side
from xlchain.formats.tables.links import SELF, link_of

_NO_NUMBER = "NaN"
_NUMBERS = {
    "PEP": "pep",
    "Delta score": "delta_score",
    "Partial score 1": "partial1",
    "Partial score 2": "partial2",
    "Mass error [ppm]": "mass_error_ppm",
}
_NO_SECOND_PEPTIDE = {"Sequence2": UNUSED, "Length2": "0", "#Matches2": "0"}
_SINGLE_TYPES = {
    (False, False): "Linear",
    (True, False): "Mono-linked",
    (False, True): "Loop-linked",
    (True, True): "Mono- and loop-linked",
}
"""By whether the peptide has a mono-link, and a loop."""
_KNOWN_TO_PYXLMS = {"Acetyl", "Carbamidomethyl", "Oxidation", "Phospho"}
_log = logging.getLogger(__name__)


def write_maxlynx(stream: BinaryIO, selection: Selection) -> None:
    matches = matches_of(selection)
    matches.note_other_spectra()
    sides = [side for match in matches.rows for side in match.chains]
    if shared := sum(len(side.proteins) > 1 for side in sides):
        _log.info("%d peptides have several places; the format holds the first's position", shared)
    tags = {
        each.tag
        for match in matches.rows
        for side in match.chains * match.csm.is_pair
        for at, each in side.peptide.modifications
        if at != side.site and match.monolinks(side).get(at) != each.mass
    }
    if unknown := sorted(tags - _KNOWN_TO_PYXLMS):
        _log.warning(
            "pyXLMS does not know %s, and reads this table only with parse_modifications=False",
            unknown[0],
        )
    implied = [FIXED.tag] if all(map(_has_fixed_cysteines, sides)) else []
    rows = (_row(match, implied) for match in matches.rows)
    columns = (*COLUMNS, *[ADDUCT] * any(match.csm.text("adduct") for match in matches.rows))
    cells = ([row.get(column, "") for column in columns] for row in rows)
    write_sheet(stream, itertools.chain([columns], cells))


def _has_fixed_cysteines(side: Side) -> bool:
    modified = sum(each == FIXED for _, each in side.peptide.modifications)
    return modified == side.peptide.sequence.count("C")


def _row(match: Match, implied: Collection[str]) -> dict[str, str]:
    csm, scan = match.csm, match.scan
    row = {column: csm.cells.get(ours) or _NO_NUMBER for column, ours in _NUMBERS.items()}
    row |= {
        "Raw file": as_text(match.run),
        "Scan number": str(scan.serial),
        "Scan index": "" if scan.place is None else str(scan.place),
        "Decoy": "+" if csm.is_decoy else "",
        "Score": match.score,
        "Search mode": "Cross",
        "Charge": str(scan.charge),
        "m/z": f"{match.mz:.6f}",
        "Mass": f"{match.mass:.6f}",
        ADDUCT: as_text(csm.text("adduct")),
        "Query Type": "Multiplet",
    }
    if match.product != "linear":
        row |= {column: UNUSED for link in LINKS for column in site_columns(link)}
        row["Pair of linked residues"] = UNUSED
    for number, side in enumerate(match.chains, start=1):
        row |= _peptide(match, side, number, implied)
    if csm.is_pair:
        within = link_of(csm.cells).link_class == SELF
        row["Crosslink product type"] = f"{'Intra' if within else 'Inter'}-protein link"
        ends = (site_columns(f"Crosslink {number}") for number in (1, 2))
        row["Pair of linked residues"] = "-".join(row[end[2]] + row[end[0]] for end in ends)
    else:
        kind = (
            row.get("Peptide index of Monolink 1", UNUSED) != UNUSED,
            match.product == "looplink",
        )
        row |= _NO_SECOND_PEPTIDE | {"Crosslink product type": _SINGLE_TYPES[kind]}
        row |= {"Partial score 1": _NO_NUMBER, "Partial score 2": _NO_NUMBER}
    return row


def _peptide(match: Match, side: Side, number: int, implied: Collection[str]) -> dict[str, str]:
    sequence, monolinks = side.peptide.sequence, match.monolinks(side)
    names = [DECOY_PREFIX + target_of(name) if side.decoy else name for name in side.proteins]
    names = [name.replace(";", "_") for name in dict.fromkeys(names)]
    reactive = {*match.linker.sites_a, *match.linker.sites_b} if match.linker else set()
    cells = {
        f"Sequence{number}": sequence,
        f"Modified sequence{number}": _modified(match, side, implied),
        f"Length{number}": str(len(sequence)),
        f"#Matches{number}": match.csm.text(f"matches{number}"),
        f"Proteins{number}": as_text(";".join(names)),
        f"All possible linking sites on peptide {number}": ";".join(
            f"{letter}:{at}"
            for at, letter in enumerate(sequence, start=1)
            if letter in reactive or ANY_RESIDUE in reactive
        ),
    }
    loops = [(loop.first, loop.last) for loop in side.peptide.loops]
    if match.product == "looplink":
        loops.insert(0, (match.sides[0].site or 1, match.sides[1].site or 1))
    sites = {
        f"Crosslink {number}": [side.site or 1] if match.csm.is_pair else [],
        f"Monolink {number}": list(monolinks) or [side.site or 1] * (match.product == "monolink"),
    }
    sites |= {link: [loop[end] for loop in loops] for end, link in enumerate(loop_ends(number))}
    for link, positions in sites.items():
        if residues := [min(max(at, 1), len(sequence)) for at in positions]:
            in_protein = [start + at - 1 for start in side.starts[:1] for at in residues]
            lists = (map(str, in_protein), map(str, residues), (sequence[i - 1] for i in residues))
            for column, values in zip(site_columns(link), lists, strict=True):
                cells[column] = ";".join(values)
    return cells


def _modified(match: Match, side: Side, implied: Collection[str]) -> str:
    """As in `_(Acetyl (N-term))AM(Oxidation (M))K_`, without the linker's remains.

    pyXLMS refuses a whole table in which a cross-linked residue is modified, as an oxidised first
    methionine can be. Such a modification goes before the first underscore.
    """
    monolinks, before = match.monolinks(side), ""
    letters = list(f"_{side.peptide.sequence}_")
    wheres = ["N-term", *side.peptide.sequence, "C-term"]
    for at, modification in side.peptide.modifications:
        is_monolink = monolinks.get(at) == modification.mass
        if not is_monolink and not (modification.tag in implied and wheres[at] == "C"):
            tag = f"({modification.tag} ({wheres[at]}))"
            if match.csm.is_pair and at == side.site:
                before += tag
            else:
                letters[at] += tag
    return before + "".join(letters)
