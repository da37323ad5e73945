"""A simulated run and its files."""

import textwrap
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from simulator.analytes import Elution
from simulator.fragments import fill_fragment_scans
from simulator.peaks import DETECTION_LIMIT
from simulator.proteins import database
from simulator.sample import Sample
from simulator.scans import schedule
from simulator.settings import Settings
from simulator.structure import pdb_lines
from simulator.survey import fill_survey_scans
from simulator.truth import AnalyteTruth, Judge, SpectrumTruth, analyte_truth, cell, spectrum_truth
from simulator.writers import mgf_lines, mzml_lines

FASTA_WIDTH = 60


class Run:
    """Each `write_` method returns the path that it wrote."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.sample = Sample(settings)
        self.elution = Elution(self.sample, settings)
        self.scans = schedule(self.elution, settings)

    @cached_property
    def fasta(self) -> dict[str, str]:
        """Sequences by name. Random proteins are SIM1, SIM2 ...; entrapment ones TRAP1 ..."""
        return database(self.sample.proteins, self.settings)

    @cached_property
    def truth(self) -> list[SpectrumTruth]:
        """One for each MS2 and MS3 scan, in the file's order."""
        return [spectrum_truth(scan, self.elution, self.fasta) for scan in self.scans if scan.pick]

    @cached_property
    def analytes(self) -> list[AnalyteTruth]:
        elution = self.elution
        return [analyte_truth(each, elution, DETECTION_LIMIT) for each in elution.analytes]

    @cached_property
    def judge(self) -> Judge:
        return Judge(truth._asdict() for truth in self.truth)

    def write_mzml(self, path: str | Path, compress: bool = False) -> Path:
        """Compressed bytes depend on the build of zlib, so by default arrays are plain."""
        return _write(path, mzml_lines(self.scans, self.settings, compress))

    def write_mgf(self, path: str | Path) -> Path:
        return _write(path, mgf_lines(self.scans, self.settings))

    def write_fasta(self, path: str | Path) -> Path:
        entries = (
            f">{name} simulated\n{textwrap.fill(sequence, FASTA_WIDTH)}\n"
            for name, sequence in self.fasta.items()
        )
        return _write(path, entries)

    def write_pdb(self, path: str | Path) -> Path:
        """The `folded` proteins, as chains A, B ..."""
        return _write(path, pdb_lines(self.sample.structure))

    def write_truth(self, path: str | Path) -> Path:
        return _write_table(path, [SpectrumTruth._fields, *self.truth])

    def write_analytes(self, path: str | Path) -> Path:
        return _write_table(path, [AnalyteTruth._fields, *self.analytes])


def simulate(settings: Settings) -> Run:
    run = Run(settings)
    fill_fragment_scans([scan for scan in run.scans if scan.pick], settings)
    if settings.ms1:
        fill_survey_scans([scan for scan in run.scans if not scan.pick], run.elution, settings)
    return run


def _write(path: str | Path, lines: Iterable[str]) -> Path:
    with Path(path).open("w", encoding="utf-8", newline="\n") as stream:
        stream.writelines(lines)
    return Path(path)


def _write_table(path: str | Path, rows: Iterable[Iterable[object]]) -> Path:
    return _write(path, ("\t".join(map(cell, row)) + "\n" for row in rows))
