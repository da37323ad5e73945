"""Runs' spectra files and rows' spectra, as far as other formats have to point at them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from xlchain.exchange.selection import OWN_ENGINES
from xlchain.formats.kinds import SPECTRA, Kind, kind_of, wrong_kind
from xlchain.formats.streams import open_input
from xlchain.formats.tables.csm import Csm
from xlchain.formats.tables.tsv import Metadata

if TYPE_CHECKING:
    from xlchain.formats.spectra.row_spectra import Found
    from xlchain.spectra.spectrum import Spectrum

MGF = "MGF"
ENDINGS = {"mzML": ".mzML", "mzXML": ".mzXML", MGF: ".mgf", "ms2": ".ms2", "": ""}
_FORMATS = {Kind.MZML: "mzML", Kind.MZXML: "mzXML", Kind.MGF: MGF, Kind.MS2: "ms2"}
_NATIVE_ID = re.compile(r"(?!index=|scan=\d+$)\w+=\S+( \w+=\S+)*")


class Scan(NamedTuple):
    """A spectrum without its peaks. Zero stands for an unknown m/z or charge."""

    id: str
    place: int | None
    """In the file, from 0."""
    number: int | None
    mz: float
    charge: int
    rt_seconds: float | None
    level: int = 2
    is_composite: bool = False

    @property
    def serial(self) -> int:
        """For formats that demand a scan number: without one, the place from 1, or else 0."""
        if self.number is not None:
            return max(self.number, 0)
        return 0 if self.place is None else max(self.place, 0) + 1


class PeakFile(NamedTuple):
    format: str
    """One of `ENDINGS`; empty where nothing tells."""
    name: str
    """Without folders."""


def locate(
    csms: Sequence[Csm], runs: Sequence[str], metadata: Metadata, paths: Sequence[str]
) -> tuple[dict[str, PeakFile], list[list[Scan]]]:
    """Each run's file, and each row's scans: its own, then those of the others that were found.

    `paths` are read only for rows whose table does not say all: those of other engines, those
    with further spectra, and those of a run that no file is named after.
    """
    recorded = {str(run.get("name")): run.get("format") for run in metadata.all("run")}
    formats = [_format_of(path) for path in paths]
    settled = recorded.keys() & {_parts(path)[0] for path in paths}
    wanted = {
        row: csm
        for row, csm in enumerate(csms)
        if csm.cells.get("other_spectra")
        or csm.text("run") not in settled
        or csm.text("engine") not in ("", *OWN_ENGINES)
    }
    found: dict[int, Found] = {}
    if paths and wanted:
        from xlchain.formats.spectra.row_spectra import find_spectra

        found = find_spectra(wanted, metadata, paths)
    scans = [
        _scans(csm, found[row].spectra if row in found else []) for row, csm in enumerate(csms)
    ]
    numbers = {csms[row].text("run"): each.file for row, each in found.items()}
    by_run: dict[str, list[Scan]] = {run: [] for run in runs}
    for csm, (own, *_) in zip(csms, scans, strict=True):
        by_run[csm.text("run")].append(own)
    files = {}
    for run in runs:
        kind = formats[numbers[run]] if run in numbers else recorded.get(run)
        kind = kind if kind and kind in ENDINGS else _guessed_format(by_run[run])
        path = paths[numbers[run]] if run in numbers else None
        files[run] = PeakFile(kind, _file_name(run, ENDINGS[kind], path, paths))
    return files, scans


def _file_name(run: str, ending: str, own_path: str | None, paths: Sequence[str]) -> str:
    """That of the run's own file, unless it tells a reader nothing, like Galaxy's `1.dat`.

    PRIDE wants it without `.gz`, which it adds itself.
    """
    for path in [own_path] if own_path else paths:
        stem, suffix = _parts(path)
        if suffix.lower() == ending.lower() and (own_path or stem == run):
            return stem + suffix
    return run + ending


def _parts(path: str) -> tuple[str, str]:
    plain = Path(re.sub(r"(?i)\.gz$", "", Path(path).name))
    return plain.stem, plain.suffix


def _format_of(path: str) -> str:
    """Empty for a pipe, which can be read only once."""
    if path == "-" or (Path(path).exists() and not Path(path).is_file()):
        return ""
    with open_input(path) as source:
        if kind_of(source) not in SPECTRA:
            raise wrong_kind(source, "spectra (mzML, mzXML or MGF)")
        return _FORMATS.get(kind_of(source), "")


def _guessed_format(scans: Sequence[Scan]) -> str:
    if scans and all(_NATIVE_ID.fullmatch(scan.id) for scan in scans):
        return "mzML"
    return MGF if scans and all(scan.place is not None for scan in scans) else ""


def _scans(csm: Csm, spectra: Sequence["Spectrum"]) -> list[Scan]:
    """The row's m/z and charge outrank the file's."""
    cells = (csm.cells.get(name) for name in ("spectrum_index", "scan", "charge"))
    place, number, charge = (int(cell) if cell else None for cell in cells)
    mz = csm.number("precursor_mz") or 0.0
    if not spectra:
        return [Scan(csm.text("spectrum_id"), place, number, mz, charge or 0, csm.number("rt"))]
    own, *others = map(_scan, spectra)
    return [own._replace(mz=mz or own.mz, charge=charge or own.charge), *others]


def _scan(spectrum: "Spectrum") -> Scan:
    precursor = spectrum.precursor
    mz, charges = (precursor.mz, precursor.charges) if precursor else (0.0, ())
    about = (mz, charges[0] if charges else 0, spectrum.rt_seconds, spectrum.ms_level)
    return Scan(spectrum.id, spectrum.index, spectrum.scan, *about, spectrum.is_composite)
