"""The precursors that a survey looks at.

Links are rare, and gather at high charges. So half of a run's sample is spread evenly over it, and
the other half over its precursors of high charge.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from xlchain.errors import XlchainError
from xlchain.formats.spectra.run import Run, open_run
from xlchain.formats.streams import STANDARD_STREAM, PathLike, is_descriptor, open_input
from xlchain.search.queries.batches import PreparedPrecursor, prepare_precursors
from xlchain.search.queries.grouping import Group, group_scans
from xlchain.search.queries.scan_kinds import KINDS
from xlchain.search.settings import SearchSettings, SpectrumSettings
from xlchain.spectra.residue_gaps import gap_errors, looks_like_ion_trap, residue_gaps
from xlchain.survey.excerpt import excerpt_of

Item = TypeVar("Item")
_FEWEST_OF_A_RUN = 250
_READ_PER_SAMPLED, _LARGER = 5, 10
_HIGH_CHARGES = (4, 3)
_GAPS_OF_A_PEPTIDE = 6
_PREPARING = SearchSettings(SpectrumSettings(check_charge=False))


@dataclass(frozen=True)
class Sampled:
    """One precursor."""

    run: int
    precursor: PreparedPrecursor
    gaps: int
    """Between tall peaks, of one residue each."""
    is_even: bool
    """Whether it is in the even half, which stands for the whole run."""

    @property
    def is_rich(self) -> bool:
        """Whether it looks like a peptide that could be identified."""
        return self.gaps >= _GAPS_OF_A_PEPTIDE

    @property
    def is_coarse(self) -> bool:
        return KINDS[self.precursor.scans[0].kind].analyser == "ion-trap"


@dataclass(frozen=True)
class RunSample:
    name: str
    precursors: list[Sampled]
    is_unnamed_ion_trap: bool
    """Whether its spectra are an ion trap's, which the file does not say."""
    has_more: bool
    """Whether it has precursors that were not sampled."""


def sample_runs(paths: Sequence[PathLike | None], size: int) -> list[RunSample]:
    each = max(size // len(paths), min(size, _FEWEST_OF_A_RUN))
    return [_sample(path, number, each) for number, path in enumerate(paths)]


def larger_sample(paths: Sequence[PathLike | None], size: int) -> list[Sampled]:
    """Empty if a run came through a pipe, which cannot be read again."""
    if not all(path is not None and _is_file(Path(path)) for path in paths):
        return []
    return [each for run in sample_runs(paths, _LARGER * size) for each in run.precursors]


def _is_file(path: Path) -> bool:
    return str(path) != STANDARD_STREAM and path.is_file() and not is_descriptor(path)


def evenly(items: Sequence[Item], most: int) -> list[Item]:
    if len(items) <= most:
        return list(items)
    return [items[i * len(items) // most] for i in range(most)]


def _sample(path: PathLike | None, number: int, size: int) -> RunSample:
    name, groups = _read(path, _READ_PER_SAMPLED * size)
    even = evenly(range(len(groups)), size if len(groups) <= size else size // 2)
    chosen = set(even)
    for least in (*_HIGH_CHARGES, 0):
        left = [i for i, each in enumerate(groups) if i not in chosen and _charge(each) >= least]
        chosen.update(evenly(left, size - len(chosen)))
    firsts = {i: groups[i].scans[0] for i in sorted(chosen)}
    errors = {i: gap_errors(scan.mz, scan.intensity) for i, scan in firsts.items()}
    unnamed = [i for i, scan in firsts.items() if not scan.analyser]
    is_ion_trap = looks_like_ion_trap(errors[i] for i in unnamed)
    for scan in (scan for i in unnamed if is_ion_trap for scan in groups[i].scans):
        scan.analyser = "ion-trap"
    is_even = set(even)
    precursors = [
        Sampled(number, ready, residue_gaps(errors[i], scan.analyser == "ion-trap"), i in is_even)
        for i, scan in firsts.items()
        for ready in prepare_precursors([groups[i]], _PREPARING)
    ]
    return RunSample(name, precursors, is_ion_trap, len(groups) > len(chosen))


def _read(path: PathLike | None, most: int) -> tuple[str, list[Group]]:
    with open_input(path) as whole, excerpt_of(whole, most) as (source, share):
        try:
            run = Run(source, (2, 3), None)
            return run.name, _thinned(group_scans(run.spectra, None), 2 * most)
        except XlchainError:
            if share < 1:
                _find_fault(whole.path, whole.name)
            raise


def _find_fault(path: Path | None, name: str) -> None:
    """An excerpt's lines have other numbers than the file's."""
    if path is None or not _is_file(path):
        raise XlchainError(f"{name}: is damaged; give it as a file to learn where") from None
    with open_run(path) as run:
        for _ in run.spectra:
            pass


def _thinned(groups: Iterator[Group], most: int) -> list[Group]:
    kept: list[Group] = []
    stride = 1
    for number, group in enumerate(groups):
        if number % stride == 0:
            kept.append(group)
            if len(kept) > most:
                kept, stride = kept[::2], 2 * stride
    return kept


def _charge(group: Group) -> int:
    precursor = group.scans[0].precursor
    return min(precursor.charges, default=0) if precursor else 0
