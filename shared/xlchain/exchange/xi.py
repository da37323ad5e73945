"""The CSV files that xiVIEW and xiFDR read."""

import itertools
import logging
import re
from collections.abc import Callable, Iterable
from typing import BinaryIO

from xlchain.exchange.matches import Match, Matches, matches_of, one_for_each_place
from xlchain.exchange.peak_files import MGF, Scan
from xlchain.exchange.searched import tolerance
from xlchain.exchange.selection import Selection
from xlchain.exchange.sheets import as_text, write_sheet
from xlchain.formats.proteins.decoy_names import target_of
from xlchain.formats.tables.csm import Side
from xlchain.formats.tables.links import link_of

_XIVIEW_SIDE = ("PepSeq", "PepPos", "LinkPos", "Protein", "AbsPos", "Decoy")
_XIVIEW = (
    *(name + number for number in "12" for name in _XIVIEW_SIDE),
    *("Score", "PassThreshold", "Rank", "Charge", "ExpMz", "CalcMz", "CrossLinkerModMass"),
    *("PeakListFileName", "ScanId", "IonTypes", "run", "ScanNumber", "FragmentTolerance"),
)
_XIFDR = (
    *("psmid", "run", "scan", "precursor charge", "score", "delta score", "crosslinker"),
    *("crossLinkerModMass", "experimental mz", "calculated mass"),
    *(
        name.format(number)
        for number in "12"
        for name in (
            *("peptide{}", "peptide link {}", "is decoy {}", "accession{}"),
            *("peptide position {}", "peptide length {}", "peptide coverage{}"),
        )
    ),
)
_PYTHON_NAMES = {"charge": "precursor charge"} | {
    f"{theirs}_p{n}": java.format(n)
    for n in "12"
    for theirs, java in (
        *(("sequence", "peptide{}"), ("protein", "accession{}"), ("decoy", "is decoy {}")),
        *(("start_pos", "peptide position {}"), ("link_pos", "peptide link {}")),
    )
}
"""xifdr 3, the Python package, has its own names for the columns of the Java program."""
_XIFDR_3 = (*_PYTHON_NAMES, "base_sequence_p1", "base_sequence_p2", "fdr_group")
_OPTIONAL = {
    *("ExpMz", "CalcMz", "CrossLinkerModMass", "FragmentTolerance", "delta score", "crosslinker"),
    *("crossLinkerModMass", "experimental mz", "calculated mass"),
    *("peptide coverage1", "peptide coverage2"),
}
"""Left out when no row fills them: there are defaults for a column, but not for a cell."""
_SHORT_NAMES = {"Oxidation": "ox", "Carbamidomethyl": "cm"}
_XI_DECOY_PREFIX = "REV_"
_log = logging.getLogger(__name__)


def write_xiview(stream: BinaryIO, selection: Selection) -> None:
    matches = matches_of(selection, needs_masses=False).without_further_loops()
    metadata = selection.table.metadata
    tolerances = {run: tolerance(metadata, "fragment", run) for run in matches.files}

    def row(match: Match) -> dict[str, object]:
        file, scan, width = matches.files[match.run], match.scan, tolerances[match.run]
        cells = _masses(match, "ExpMz", "CrossLinkerModMass") | {
            "Score": match.score,
            "PassThreshold": _flag(match.accepted),
            "Rank": 1,
            "Charge": scan.charge or None,
            "CalcMz": f"{match.calculated_mz:.6f}" if _has_mass(match) and scan.charge else None,
            "PeakListFileName": as_text(file.name),
            "ScanId": _scan_id(scan, file.format),
            "IonTypes": "peptide;b;y;c;z" if match.csm.number("etd_matches") else "peptide;b;y",
            "run": as_text(match.run),
            "ScanNumber": scan.serial,
        }
        if width:
            cells["FragmentTolerance"] = (
                f"{width.ppm:g} ppm" if width.ppm else f"{width.daltons:g} Da"
            )
        for number, side in enumerate(match.sides, start=1):
            values = (
                *(_sequence(side), _joined(side.starts), side.site, _proteins(side)),
                _joined(side.positions) if side.site else None,
                _joined(_flag(side.decoy) for _ in side.proteins),
            )
            cells |= {f"{name}{number}": v for name, v in zip(_XIVIEW_SIDE, values, strict=True)}
        return cells

    used = {matches.files[match.run] for match in matches.rows}
    for file in sorted(file for file in used if file.format not in ("mzML", MGF, "")):
        _log.warning("xiVIEW reads no %s, so it cannot show %s", file.format, file.name)
    if packed := [path for path in selection.settings.spectra if path.lower().endswith(".gz")]:
        _log.warning("with a CSV, xiVIEW reads no gzip; unpack %s, or use --format mzid", packed[0])
    _write(stream, _XIVIEW, matches, row)


def write_xifdr(stream: BinaryIO, selection: Selection) -> None:
    matches = matches_of(selection, needs_masses=False).without_further_loops()
    numbers = itertools.count(1)

    def row(match: Match) -> dict[str, object]:
        psm_id = next(numbers)
        cells = _masses(match, "experimental mz", "crossLinkerModMass") | {
            "psmid": psm_id,
            "run": as_text(match.run),
            "scan": match.scan.serial or psm_id,
            "precursor charge": match.scan.charge,
            "score": match.score,
            "delta score": match.csm.number("delta_score"),
            "crosslinker": match.linker and as_text(match.linker.name),
            "calculated mass": f"{match.mass:.6f}" if _has_mass(match) else None,
        }
        for n, side in enumerate(match.sides, start=1):
            cells |= {
                f"peptide{n}": _sequence(side),
                f"peptide link {n}": side.site,
                f"is decoy {n}": str(side.decoy).lower(),
                f"accession{n}": _proteins(side),
                f"peptide position {n}": _joined(side.starts),
                f"peptide length {n}": len(side.peptide.sequence),
                f"peptide coverage{n}": match.csm.number(f"coverage{n}"),
                f"base_sequence_p{n}": side.peptide.sequence,
            }
        cells["fdr_group"] = link_of(match.csm.cells).link_class
        return cells | {python: cells[java] for python, java in _PYTHON_NAMES.items()}

    if matches.rows and not any(match.csm.is_decoy for match in matches.rows):
        _log.warning("there are no decoys, so xiFDR cannot estimate the error")
    _write(stream, _XIFDR + _XIFDR_3, matches, row)


def _write(
    stream: BinaryIO,
    columns: tuple[str, ...],
    matches: Matches,
    row_of: Callable[[Match], dict[str, object]],
) -> None:
    matches.note_other_spectra()
    rows = [
        {name: str(value) for name, value in row_of(match).items() if value is not None}
        for match in matches.rows
    ]
    kept = [name for name in columns if name not in _OPTIONAL or any(name in row for row in rows)]
    cells = ([row.get(name, "") for name in kept] for row in rows)
    write_sheet(stream, itertools.chain([kept], cells), ",")


def _scan_id(scan: Scan, file_format: str) -> str | int | None:
    if file_format == "mzML":
        return as_text(scan.id)
    return scan.place if file_format == MGF or scan.number is None else scan.number


def _has_mass(match: Match) -> bool:
    return match.linker is not None or match.product == "linear"


def _masses(match: Match, mz_column: str, link_column: str) -> dict[str, object]:
    link_mass = f"{match.link_mass:.6f}" if _has_mass(match) else None
    return {mz_column: match.scan.mz or None, link_column: link_mass}


def _flag(value: bool) -> str:
    return str(value).upper()


def _joined(values: Iterable[object]) -> str:
    return ";".join(map(str, values))


def _proteins(side: Side) -> str:
    names = (_decoy_name(target_of(name)) if side.decoy else name for name in side.proteins)
    return as_text(_joined(name.replace(";", "_") for name in names))


def _decoy_name(target: str) -> str:
    """xiFDR cuts `sp|P02769|ALBU_BOVIN` down to its accession before it looks for the mark."""
    database = re.match(r"(?:sp|tr)\|(?=[^|]*\|)", target)
    at = database.end() if database else 0
    return target[:at] + _XI_DECOY_PREFIX + target[at:]


def _sequence(side: Side) -> str:
    """As in `AMoxK(156.07864)R`. A terminal modification stands on the outer residue."""
    letters = list(side.peptide.sequence)
    on_residues = ((min(max(at, 1), len(letters)), each) for at, each in side.peptide.modifications)
    for at, modification in one_for_each_place(on_residues).items():
        letters[at - 1] += _SHORT_NAMES.get(modification.tag, f"({modification.mass:.5f})")
    return "".join(letters)
