"""Finding the spectra behind the rows of a CSM table.

File names say little: Galaxy calls every file `*.dat`, and other engines name runs and spectra in
their own ways. So a row's spectrum is sought in every file by id, then scan number, then index, and
counts only where the precursor agrees. A run then takes the file that has its fingerprint, else its
name, else most of its rows.
"""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xlchain.formats.csm import Csm
from xlchain.formats.spectra import open_run
from xlchain.formats.streams import PathLike
from xlchain.formats.table import Metadata
from xlchain.spectra.spectrum import Spectrum

_PRECURSOR_SLACK_MZ = 2.5
"""Engines correct a precursor's isotope, so theirs may be this far from the file's."""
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
        if file := _file_of(run, fingerprints.get(run), len(wanted), files):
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
            keys = zip(
                _KEY_COLUMNS, map(str, (spectrum.id, spectrum.scan, spectrum.index)), strict=True
            )
            for rank, key in enumerate(keys):
                for row in by_key.get(key, ()):
                    doubt = rank, _precursor_gap(rows[row], spectrum)
                    if doubt[1] <= _PRECURSOR_SLACK_MZ and doubt <= doubts.get(row, doubt):
                        doubts[row] = doubt
                        file.own[rows[row].text("run")][row] = spectrum
        file.name, file.fingerprint = run.name, run.fingerprint
    return file


def _precursor_gap(csm: Csm, spectrum: Spectrum) -> float:
    stated = csm.number("precursor_mz")
    # An MS3 scan's precursor is a fragment of the row's.
    if stated is None or spectrum.precursor is None or spectrum.ms_level > 2:
        return _PRECURSOR_SLACK_MZ
    return abs(stated - spectrum.precursor.mz)


def _file_of(run: str, fingerprint: str | None, rows: int, files: list[_File]) -> _File | None:
    for file in files:
        if file.fingerprint == fingerprint:
            return file
    # A few rows agree with any file by chance.
    likely = [
        file
        for file in files
        if 2 * len(file.own[run]) > rows or (file.name == run and file.own[run])
    ]
    return max(likely, key=lambda file: (file.name == run, len(file.own[run])), default=None)
