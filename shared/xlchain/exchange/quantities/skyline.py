"""A spectrum list (.ssl), from which Skyline's BiblioSpec builds a library.

    file        scan    charge  sequence
    run.mzML    8954    3       C[+57.021464]TKPESER-SLGKVGTR-[+138.068080@3,4]
    run.mzML    9012    2       LKEKPLLEK-[+138.068080@2-4]

The second is a loop link. Times are left out, since Skyline takes them from the spectra.
"""

import itertools
from collections import defaultdict
from typing import BinaryIO

from xlchain.chemistry.modifications import mass_tag
from xlchain.chemistry.proforma import Peptide
from xlchain.exchange.matches import Match, matches_of
from xlchain.exchange.peak_files import PeakFile
from xlchain.exchange.selection import Selection
from xlchain.exchange.sheets import as_text, write_sheet

_COLUMNS = ("file", "scan", "charge", "sequence", "score-type", "score")
_MOBILITY_COLUMNS = ("ion-mobility", "ion-mobility-units", "ccs")


def write_skyline(stream: BinaryIO, selection: Selection) -> None:
    matches = matches_of(selection).without_further_loops()
    matches = matches.without(lambda match: not match.scan.charge, "with no charge")
    matches = matches.without(
        lambda match: len(match.sides) == 2 and not all(side.site for side in match.sides),
        "with no linked site",
    )
    # Skyline would look for the ion without its metal, at another m/z.
    matches = matches.without(lambda match: bool(match.csm.text("adduct")), "with a metal adduct")
    has_mobility = any(match.csm.number("mobility") for match in matches.rows)
    rows = (_row(match, matches.files[match.run], has_mobility) for match in matches.rows)
    write_sheet(stream, itertools.chain([_COLUMNS + _MOBILITY_COLUMNS * has_mobility], rows))


def _row(match: Match, file: PeakFile, has_mobility: bool) -> list[str]:
    scan, cells = match.scan, match.csm.cells
    # BiblioSpec finds an mzML spectrum by its number only where the id ends in that.
    is_numbered = scan.id.endswith(f"scan={scan.number}") or file.format != "mzML"
    spectrum = str(scan.number) if scan.number is not None and is_numbered else scan.id
    row = [as_text(file.name), as_text(spectrum), str(scan.charge), _sequence(match)]
    row += ["UNKNOWN", cells.get("final_score") or match.score]
    if has_mobility:
        mobility = cells["mobility"]
        row += [mobility, mobility and "1/K0", cells.get("ccs", "")]
    return row


def _sequence(match: Match) -> str:
    parts = [_modified(side.peptide) for side in match.chains]
    if len(match.sides) == 2:
        sites = ("," if match.csm.is_pair else "-").join(str(side.site) for side in match.sides)
        parts.append(f"[{mass_tag(match.link_mass)}@{sites}]")
    return "-".join(parts)


def _modified(peptide: Peptide) -> str:
    """A residue has one mass, which includes that of its terminus."""
    added: dict[int, float] = defaultdict(float)
    for position, modification in peptide.modifications:
        added[min(max(position, 1), len(peptide.sequence))] += modification.mass
    return "".join(
        f"{residue}[{mass_tag(added[place])}]" if place in added else residue
        for place, residue in enumerate(peptide.sequence, 1)
    )
