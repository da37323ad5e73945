"""Finding the spectra behind the rows of a CSM table.

File names say little: Galaxy calls every file `*.dat`, and other engines name runs and spectra in
their own ways. So a row's spectrum is sought in every file by id, then scan number, then index, and
counts only where the precursor agrees. A run then takes the file that has its fingerprint, else its
name, else most of its rows. The file may hold only a part of the run.
"""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xlchain.formats.spectra.run import open_run
from xlchain.formats.streams import PathLike
from xlchain.formats.tables.csm import Csm
from xlchain.formats.tables.tsv import Metadata
from xlchain.spectra.spectrum import Spectrum

_PRECURSOR_SLACK_MZ = 2.5
"""Engines correct a precursor's isotope, so theirs may be this far from the file's."""
_BEYOND_CHANCE = 3
"""So many rows that agree in scan and precursor tell a run's file from another's."""
_KEY_COLUMNS = ("spectrum_id", "scan", "spectrum_index")
_log = logging.getLogger(__name__)


class Found(NamedTuple):
    file: int
    """The place of the spectra file among those given."""
    spectra: list[Spectrum]
    """The row's own, then those of `other_spectra`."""


@dataclass
class _File:
    number: int
    name: str = ""
    fingerprint: str = ""
    own: dict[str, dict[int, Spectrum]] = field(default_factory=lambda: defaultdict(dict))
    """By run and row."""
    agrees: dict[str, dict[int, bool]] = field(default_factory=lambda: defaultdict(dict))
    """By run and row: whether the precursor agreed, where it could be compared."""
    others: dict[str, Spectrum] = field(default_factory=dict)


def find_spectra(
    rows: Mapping[int, Csm], metadata: Metadata, paths: Sequence[PathLike]
) -> dict[int, Found]:
    """By the keys of `rows`. Each file is read once; a warning counts the rows not found."""
    by_run: dict[str, list[int]] = defaultdict(list)
    by_key: dict[tuple[str, str], list[int]] = defaultdict(list)
    for row, csm in rows.items():
        by_run[csm.text("run")].append(row)
        for column in _KEY_COLUMNS:
            by_key[column, csm.text(column)].append(row)
    files = [_read(number, path, rows, by_key) for number, path in enumerate(paths)]
    fingerprints = {run["name"]: run.get("fingerprint") for run in metadata.all("run")}

    found = {}
    for run, wanted in by_run.items():
        if file := _file_of(run, fingerprints.get(run), files, len(wanted), len(by_run) == 1):
            for row, spectrum in file.own[run].items():
                others = (file.others.get(each) for each in rows[row].items("other_spectra"))
                found[row] = Found(file.number, [spectrum, *filter(None, others)])
    if paths and (missing := [csm for row, csm in rows.items() if row not in found]):
        _log.warning(
            "the spectra of %d of %d matches, such as %s of run %s, are in no --spectra file; "
            "give the files that were searched",
            *(len(missing), len(rows), missing[0].text("spectrum_id"), missing[0].text("run")),
        )
    return found


def _read(
    number: int,
    path: PathLike,
    rows: Mapping[int, Csm],
    by_key: Mapping[tuple[str, str], list[int]],
) -> _File:
    file = _File(number)
    other_ids = {each for csm in rows.values() for each in csm.items("other_spectra")}
    doubts: dict[int, tuple[int, float]] = {}
    with open_run(path) as run:
        for spectrum in run.spectra:
            if spectrum.id in other_ids:
                file.others[spectrum.id] = spectrum
            values = map(str, (spectrum.id, spectrum.scan, spectrum.index))
            for rank, key in enumerate(zip(_KEY_COLUMNS, values, strict=True)):
                for row in by_key.get(key, ()):
                    gap, name = _precursor_gap(rows[row], spectrum), rows[row].text("run")
                    doubt = rank, _PRECURSOR_SLACK_MZ if gap is None else gap
                    agrees = doubt[1] <= _PRECURSOR_SLACK_MZ
                    if gap is not None:
                        file.agrees[name][row] = agrees or file.agrees[name].get(row, False)
                    if agrees and doubt <= doubts.get(row, doubt):
                        doubts[row], file.own[name][row] = doubt, spectrum
        file.name, file.fingerprint = run.name, run.fingerprint
    return file


def _precursor_gap(csm: Csm, spectrum: Spectrum) -> float | None:
    stated = csm.number("precursor_mz")
    # An MS3 scan's precursor is a fragment of the row's.
    if stated is None or spectrum.precursor is None or spectrum.ms_level > 2:
        return None
    return abs(stated - spectrum.precursor.mz)


def _file_of(
    run: str, fingerprint: str | None, files: list[_File], rows: int, is_only_run: bool
) -> _File | None:
    def is_likely(file: _File) -> bool:
        checked, agreeing = len(file.agrees[run]), sum(file.agrees[run].values())
        if not checked:
            return file.name == run or (is_only_run and len(files) == 1)
        enough = agreeing >= min(rows, _BEYOND_CHANCE) or file.name == run
        return enough and 2 * agreeing > checked

    for file in files:
        if file.fingerprint == fingerprint:
            return file
    likely = (file for file in files if file.own[run] and is_likely(file))
    return max(likely, key=lambda file: (file.name == run, len(file.own[run])), default=None)
