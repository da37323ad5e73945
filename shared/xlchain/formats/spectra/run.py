"""One way to read a run, whatever its format, from a file or a pipe, gzipped or not.

    with open_run("run.mzML", levels={2}) as run:
        for spectrum in run.spectra:
            ...
        print(run.name, run.fingerprint, run.counts, run.skipped)

The readers give scans as the file states them. Here they become spectra that kernels can trust.
"""

import contextlib
import hashlib
import logging
import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from xlchain.formats.kinds import Kind, kind_of, wrong_kind
from xlchain.formats.limits import MAX_INTENSITY, MAX_MOBILITY, MAX_MZ, MAX_PEAKS
from xlchain.formats.spectra.lineage import Lineage
from xlchain.formats.spectra.scan import Ion, Reader, Scan, ScanFilter, read_filter, too_many_peaks
from xlchain.formats.streams import PathLike, Source, is_descriptor, open_input
from xlchain.spectra.sampling import is_profile, sum_over_mobility
from xlchain.spectra.spectrum import Peaks, Spectrum

_log = logging.getLogger(__name__)

DEFAULT_RUN_NAME = "run"
EMPTY, TINY, NO_PRECURSOR, NOT_MS = "empty", "tiny", "no precursor", "not a mass spectrum"
"""Why a spectrum was skipped."""
MIN_MOBILITY_SCAN_PEAKS = 5
"""A fragment spectrum with an ion mobility and fewer peaks is one step of the mobility ramp."""
_FINGERPRINT_BYTES = 8
_EXTENSIONS = re.compile(r"(?:\.(?:gz|mzml|mzxml|mgf|ms2|apl|xml|dat|txt|raw|d))+$", re.IGNORECASE)


class Run:
    """An open run. `fingerprint`, `counts` and `skipped` are final once `spectra` is exhausted."""

    def __init__(self, source: Source, levels: Collection[int], name: str | None) -> None:
        self.source = source
        self.format, self._reader = _reader(source, max(levels, default=0))
        self.counts: Counter[int] = Counter()
        """The file's spectra by MS level, asked for or not, skipped or not."""
        self.skipped: Counter[str] = Counter()
        """The spectra of the levels asked for that were left out, by reason."""
        self._digest = hashlib.blake2b(digest_size=_FINGERPRINT_BYTES)
        self._id_hashes: set[int] = set()
        self._renamed: dict[str | None, str] = {}
        """For an id that merged fractions repeat, the new id of its latest bearer."""
        self._bad_peaks = 0
        scans = iter(self._reader)
        first = next(scans, None)  # the run's id comes before it
        self.name = name or name_from_file(source.path) or self._reader.run_id or DEFAULT_RUN_NAME
        self.spectra: Iterator[Spectrum] = self._spectra(first, scans, frozenset(levels))

    @property
    def fingerprint(self) -> str:
        """A hash of the scans' ids, levels and times, whichever levels were asked for."""
        return self._digest.hexdigest()

    def _spectra(
        self, scan: Scan | None, rest: Iterator[Scan], levels: frozenset[int]
    ) -> Iterator[Spectrum]:
        lineage = Lineage()
        index = 0
        while scan is not None:
            if scan.level:
                self._register(scan, index)
                stated = read_filter(scan.filter_string)
                if scan.faims_voltage is None:
                    scan.faims_voltage = stated.faims_voltage
                ion = lineage.place(scan, stated.isolated)
                if scan.level in levels and (found := self._spectrum(scan, index, ion, stated)):
                    yield found
            else:
                self.skipped[NOT_MS] += 1
            scan, index = next(rest, None), index + 1
        self._report()

    def _register(self, scan: Scan, index: int) -> None:
        """Count the scan, make its id unique and add it to the fingerprint."""
        self.counts[scan.level] += 1
        for precursor, _, _ in scan.ions:
            precursor.parent_id = self._renamed.get(precursor.parent_id, precursor.parent_id)
        stated_id = scan.id
        while not scan.id or hash(scan.id) in self._id_hashes:
            scan.id = self._renamed[stated_id] = f"{scan.id} index={index}".lstrip()
        self._id_hashes.add(hash(scan.id))
        # Without times, and perhaps without titles, only the precursors tell two runs apart.
        mark = scan.ions[0].precursor.mz if scan.rt_seconds is None and scan.ions else 0
        self._digest.update(f"{scan.id}\t{scan.level}\t{scan.rt_seconds or mark:.2f}\n".encode())

    def _spectrum(
        self, scan: Scan, index: int, ion: Ion | None, stated: ScanFilter
    ) -> Spectrum | None:
        mobility = (ion and ion.mobility) or scan.mobility
        if scan.level > 1 and scan.length and mobility and scan.length < MIN_MOBILITY_SCAN_PEAKS:
            self.skipped[TINY] += 1
            return None
        peaks = scan.peaks() if scan.is_tidy else self._tidied(scan)
        if not len(peaks.mz) or (scan.level > 1 and ion is None):
            self.skipped[NO_PRECURSOR if len(peaks.mz) else EMPTY] += 1
            return None
        if peaks.mobility is not None:
            if ion is None:
                mobility = None
            elif mobility is None:
                mobility = float(np.average(peaks.mobility, weights=peaks.intensity))
        activation = ion.activation if ion else ""
        # Older converters call every collision CID, so the filter string comes first.
        if ion and activation != "EThcD":
            activation = stated.activation or activation
        return Spectrum(
            id=scan.id,
            index=index,
            scan=scan.number,
            ms_level=scan.level,
            mz=peaks.mz,
            intensity=peaks.intensity,
            rt_seconds=scan.rt_seconds,
            precursor=ion.precursor if ion else None,
            activation=activation,
            analyser=stated.analyser or scan.analyser,
            mobility=mobility,
            peak_mobility=peaks.mobility,
            faims_voltage=scan.faims_voltage,
            is_composite=scan.is_composite,
        )

    def _tidied(self, scan: Scan) -> Peaks:
        with np.errstate(all="ignore"):  # damaged arrays hold any bits; such values go below
            peaks = scan.peaks()
        if len(peaks.mz) > MAX_PEAKS:
            raise self.source.error(too_many_peaks(MAX_PEAKS))
        is_clean = _is_clean(peaks)
        if not is_clean:
            peaks = self._usable(peaks)
        if is_profile(peaks, scan.is_profile):
            from xlchain.spectra.centroid import centroid  # needs LLVM, which is slow to load

            return Peaks(*centroid(peaks.mz, peaks.intensity))
        if not is_clean:
            peaks = peaks.take(peaks.intensity > 0)
        return sum_over_mobility(peaks) if scan.level > 1 else peaks

    def _usable(self, peaks: Peaks) -> Peaks:
        """Sorted and in range. Zero intensities stay, because they outline a profile."""
        mz, intensity, mobility = peaks
        is_usable = (mz > 0) & (mz <= MAX_MZ) & (intensity >= 0) & (intensity <= MAX_INTENSITY)
        if mobility is not None:
            is_usable &= (mobility > 0) & (mobility <= MAX_MOBILITY)
        if not is_usable.all():
            self._bad_peaks += int(np.count_nonzero(~is_usable & (intensity != 0)))
            peaks = peaks.take(is_usable)
        if (peaks.mz[1:] > peaks.mz[:-1]).all():
            return peaks
        if mobility is not None:
            return peaks.take(np.argsort(peaks.mz, kind="stable"))
        return peaks.take(np.lexsort((peaks.intensity, peaks.mz)))

    def _report(self) -> None:
        name = self.source.name
        if self._bad_peaks:
            cause = "negative, not finite or out of range"
            _log.warning("%s: left out %d peaks that are %s", name, self._bad_peaks, cause)
        for reason, count in sorted(self.skipped.items()):
            level = logging.WARNING if reason == NO_PRECURSOR else logging.INFO
            _log.log(level, "%s: skipped %d spectra (%s)", name, count, reason)


@contextlib.contextmanager
def open_run(
    path: PathLike | None, levels: Collection[int] = (2, 3), name: str | None = None
) -> Iterator[Run]:
    """Open a run, or standard input for `-` and None. Only spectra of `levels` are decoded."""
    with open_input(path) as source:
        yield Run(source, levels, name)


def _reader(source: Source, highest_level: int) -> tuple[str, Reader]:
    """Each reader is imported only when needed: MGF takes LLVM, XML lxml, and ms2 pyteomics."""
    match kind_of(source):
        case Kind.MZML:
            from xlchain.formats.spectra.mzml import MzmlReader

            return "mzML", MzmlReader(source, highest_level)
        case Kind.MZXML:
            from xlchain.formats.spectra.mzxml import MzxmlReader

            return "mzXML", MzxmlReader(source)
        case Kind.MGF:
            from xlchain.formats.spectra.mgf import MgfReader

            return "MGF", MgfReader(source)
        case Kind.MS2:
            from xlchain.formats.spectra.ms2 import Ms2Reader

            return "ms2", Ms2Reader(source)
        case Kind.APL:
            from xlchain.formats.spectra.apl import AplReader

            return "apl", AplReader(source)
    raise wrong_kind(source, "spectra (mzML, mzXML or MGF)", "convert the run with msconvert")


def name_from_file(path: Path | None) -> str:
    if path is None or is_descriptor(path):
        return ""
    # A name that is not UTF-8 could not be written to a table.
    return _EXTENSIONS.sub("", path.name).encode(errors="replace").decode()


def _is_clean(peaks: Peaks) -> bool:
    """Whether nothing needs dropping or sorting, as is usual. Any comparison with NaN fails."""
    mz, intensity, mobility = peaks
    if mobility is not None or not len(mz):
        return False
    return bool(
        mz[0] > 0
        and mz[-1] <= MAX_MZ
        and np.count_nonzero(mz[1:] > mz[:-1]) == len(mz) - 1
        and intensity[intensity.argmin()] > 0
        and intensity[intensity.argmax()] <= MAX_INTENSITY
    )
