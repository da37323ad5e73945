"""CPU time to read real spectra files, and the memory that a long run takes.

Usage: python benchmarks/reading_speed.py
"""

import gzip
import os
import resource
import tempfile
import time
from pathlib import Path

from xlchain.formats.spectra.run import open_run

DATA = Path(os.environ.get("XLCHAIN_REFERENCE", "../shared")) / "data"
FILES = (
    "bsa-dsso/bsa_dsso.mgf",
    "ecoli-bs3/ecoli_bs3.mgf",
    "ribosome-dsso/ribosome_dsso.mzML",
    "linear-only/hek293_a.mzML",
    "linear-lcms/BSA1.mzML.gz",
    "gapdh-dsso-ms3/gapdh_dsso.mzML.gz",
    "single-precursors/ecoli_slice.mzXML",
)
ROUNDS = 7
COPIES = 300


def read(path):
    """CPU seconds, spectra and peaks."""
    start = time.process_time()
    with open_run(path, levels={1, 2, 3}) as run:
        peaks = sum(len(spectrum.mz) for spectrum in run.spectra)
    return time.process_time() - start, run.counts.total(), peaks


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10


def report_memory(scratch):
    short = DATA / "ribosome-dsso/ribosome_dsso.mzML"
    text = short.read_bytes()
    start, end = text.index(b"<spectrum "), text.index(b"</spectrumList>")
    with scratch.open("wb") as stream:
        stream.writelines([text[:start], *[text[start:end]] * COPIES, text[end:]])
    for path in (short, scratch):
        read(path)
        print(f"{path.stat().st_size / 1e6:.0f} MB of mzML: {peak_megabytes()} MB of memory")


def report_speed(scratch):
    print("| File | Peaks a spectrum | µs a spectrum | MB/s |\n|---|--:|--:|--:|")
    for name in FILES:
        data = (DATA / name).read_bytes()
        size = scratch.write_bytes(gzip.decompress(data) if name.endswith(".gz") else data)
        seconds, spectra, peaks = min(read(scratch) for _ in range(ROUNDS))
        print(
            f"| `{Path(name).name.removesuffix('.gz')}` | {peaks / spectra:.0f}"
            f" | {seconds / spectra * 1e6:.0f} | {size / seconds / 1e6:.0f} |"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        report_memory(Path(folder) / "run")
        report_speed(Path(folder) / "run")
