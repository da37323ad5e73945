"""Speed and memory of the digest and the searches, on real spectra repeated to make long runs.

Usage: python -m benchmarks.search_speed [PART ...]

The parts are rates, threads, growth and openpepxl; all by default. Every figure is of a
whole process with default settings and cached kernels: start-up, loading, recalibration and writing
are in it.
"""

import os
import shutil
import tempfile
from pathlib import Path

from benchmarks.measuring import chosen_parts, measure

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("XLCHAIN_REFERENCE", ROOT.parent / "shared")) / "data"
BSA_DSS, BSA_DSSO, ECOLI = "bsa-dss/bsa_dss", "bsa-dsso/bsa_dsso", "ecoli-bs3/ecoli_bs3"
DATABASES = {
    128: ("bsa.fasta", "pyrococcus_127.fasta"),
    1827: ("ecoli_1827.fasta",),
    10657: ("podospora_10657.fasta.gz",),
    21084: ("podospora_10657.fasta.gz", "yeast.fasta.gz", "ecoli_k12.fasta"),
}
ECOLI_TOLERANCES = ("--precursor-tolerance", "5ppm", "--fragment-tolerance", "10ppm")
OPENPEPXL_SPECTRA = 100


class Bench:
    def __init__(self, scratch):
        self.scratch = scratch

    def peptides(self, proteins, linker):
        path = self.scratch / f"{proteins}-{linker}.tsv"
        if not path.exists():
            fasta = [DATA / "fasta" / name for name in DATABASES[proteins]]
            cost = measure("DigestXL", *fasta, "--linker", linker, "--quiet", "-o", path)
            print(f"DigestXL, {proteins} proteins: {cost.cpu:.1f} s, {cost.gigabytes:.2f} GB")
        return path

    def spectra(self, name, count):
        """The file's spectra in turn, as often as it takes. No copy's work is kept for the next."""
        blocks = (DATA / f"{name}.mgf").read_text().split("BEGIN IONS")[1:]
        path = self.scratch / "spectra.mgf"
        with path.open("w") as stream:
            stream.writelines(f"BEGIN IONS{blocks[i % len(blocks)]}" for i in range(count))
        return path

    def search(self, name, proteins, count, *options, threads=1):
        tool, linker = ("XLSearchCleavable", "DSSO") if name == BSA_DSSO else ("XLSearchNC", "DSS")
        peptides, spectra = self.peptides(proteins, linker), self.spectra(name, count)
        shown = " ".join([f"{tool}, {Path(name).name}, {proteins} proteins", *options])
        options += ECOLI_TOLERANCES if name == ECOLI else ()
        cost = measure(
            *(tool, spectra, "--peptides", peptides, "--threads", threads, "--quiet", *options),
            *("-o", self.scratch / "csms.tsv"),
        )
        print(
            f"{shown}, {count} spectra, {threads} thread(s): {cost.cpu:.1f} CPU s, "
            f"{cost.wall:.1f} s, {count / cost.cpu:.0f} spectra/CPU s, {cost.gigabytes:.2f} GB",
            flush=True,
        )
        return cost

    def rates(self):
        """The parts `threads` and `growth` have the other rates."""
        self.search(BSA_DSSO, 128, 30_000)
        self.search(ECOLI, 10657, 5_000)
        self.search(BSA_DSSO, 10657, 10_000, "--no-fallback")

    def threads(self):
        one, two = (self.search(ECOLI, 1827, 20_000, threads=n) for n in (1, 2))
        print(f"two threads: {one.wall / two.wall:.2f} times one")

    def growth(self):
        for count in (10_000, 30_000, 100_000):
            self.search(BSA_DSS, 128, count)
        for proteins in DATABASES:
            alike = ("--no-recalibrate", "--index-cache", "0")
            loading = self.search(ECOLI, proteins, 1, *alike)
            count = 5000 if proteins < 1000 else 1000
            whole = self.search(ECOLI, proteins, count, *alike)
            milliseconds = (whole.cpu - loading.cpu) / count * 1e3
            print(f"{proteins} proteins: {milliseconds:.1f} ms a spectrum")

    def openpepxl(self):
        if not shutil.which("OpenPepXLLF"):
            print("OpenPepXLLF is not installed (Debian: topp); skipped")
            return
        spectra, fasta = self.scratch / "spectra.mzML", self.scratch / "with-decoys.fasta"
        blocks = (DATA / f"{BSA_DSS}.mgf").read_text().split("BEGIN IONS")[1:]
        sample = blocks[:: len(blocks) // OPENPEPXL_SPECTRA]
        mgf = self.scratch / "sample.mgf"
        mgf.write_text("".join(f"BEGIN IONS{block}" for block in sample))
        targets = self.scratch / "targets.fasta"
        targets.write_text("\n".join((DATA / "fasta" / n).read_text() for n in DATABASES[128]))
        os.environ["OPENMS_DISABLE_UPDATE_CHECK"] = "ON"
        measure("FileConverter", "-in", mgf, "-out", spectra)
        measure("DecoyDatabase", "-in", targets, "-out", fasta)
        command = (
            *("OpenPepXLLF", "-in", spectra, "-database", fasta, "-threads", 1),
            *("-decoy_string", "DECOY_", "-precursor:min_charge", 2, "-precursor:max_charge", 8),
            *("-precursor:corrections", 2, 1, 0, "-peptide:missed_cleavages", 3),
            *("-modifications:fixed", "Carbamidomethyl (C)"),
            *("-modifications:variable", "Oxidation (M)", "-out_idXML", self.scratch / "o.idXML"),
        )
        count = 100_000
        # The programs take turns, and each one's best round counts.
        turns = [(measure(*command).cpu, self.search(BSA_DSS, 128, count).cpu) for _ in range(3)]
        theirs, ours = map(min, zip(*turns, strict=True))
        print(f"OpenPepXLLF, {len(sample)} spectra: {len(sample) / theirs:.2f} spectra/CPU s")
        print(f"XLSearchNC: {count / ours / (len(sample) / theirs):.0f} times OpenPepXLLF")


def main():
    parts = ("rates", "threads", "growth", "openpepxl")
    chosen = chosen_parts(__doc__, parts)
    if not DATA.is_dir():
        print("no reference folder with real data; set XLCHAIN_REFERENCE. Skipped.")
        return
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch))
        warm_up = bench.peptides(128, "DSS"), bench.spectra(BSA_DSS, 10)
        measure("XLSearchNC", warm_up[1], "--peptides", warm_up[0], "--quiet")
        for part in chosen:
            getattr(bench, part)()


if __name__ == "__main__":
    main()
