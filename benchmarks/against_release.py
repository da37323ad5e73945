"""CPU time beside that of an earlier release, on the work where real studies spend it.

Usage: python -m benchmarks.against_release [--release COMMIT] [PART ...]

The two take turns on the same input, with default settings, one thread and cached kernels. A search
includes its digest, and begins with no index on disk.
"""

import argparse
import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.fdr_tables import drawn_rows
from benchmarks.measuring import Cost, measure
from benchmarks.search_speed import BSA_DSS, DATA, DATABASES, ECOLI, ECOLI_TOLERANCES, ROOT, Bench
from xlchain.formats.tables.csm_columns import KIND
from xlchain.formats.tables.tsv import Metadata, write_table

VERSION_1 = "79a9c58f79483e1affa0627eeaca2c89d869fcfd"
SEARCHES = {
    "mito": ("mito-dsso/mito", 5000, ("human_mitochondria.fasta",), "DSSO", ()),
    "podospora": (ECOLI, 3000, DATABASES[10657], "BS3", ECOLI_TOLERANCES),
    "ecoli": (ECOLI, 5000, DATABASES[1827], "BS3", ECOLI_TOLERANCES),
    "bsa": (BSA_DSS, 20_000, DATABASES[128], "DSS", ()),
}
PARTS = ("first-run", *SEARCHES, "second-search", "fdr")


class Version:
    def __init__(self, source, folder):
        self.folder, self.source = folder, source
        folder.mkdir(exist_ok=True)

    def run(self, module, *words):
        paths = f"PYTHONPATH={self.source / 'shared'}:{self.source / 'tools'}"
        start = f"import sys; from xlchain_tools.{module} import main; sys.exit(main())"
        cache = f"XLCHAIN_CACHE={self.folder}"
        return measure("env", paths, cache, sys.executable, "-c", start, *words, "--quiet")

    def digest(self, fasta, linker):
        files = (DATA / "fasta" / name for name in fasta)
        shutil.rmtree(self.folder / "xlchain" / "indexes", ignore_errors=True)
        return self.run("digest_xl", *files, "--linker", linker, "-o", self.folder / "peptides.tsv")

    def search(self, spectra, linker, *words):
        module = "xl_search_cleavable" if linker == "DSSO" else "xl_search_nc"
        files = ("--peptides", self.folder / "peptides.tsv", "-o", self.folder / "csms.tsv")
        return self.run(module, spectra, *files, "--threads", 1, *words)

    def demo(self):
        """With an empty cache, and all cores."""
        data = ROOT / "test-data"
        shutil.rmtree(self.folder)
        return self.run(
            *("xl_pipeline", data / "dss_1.mzML", data / "dss_2.mzML", "--linker", "DSS"),
            *("--fasta", data / "proteins.fasta", "--structure", data / "structure.pdb"),
            *("-o", self.folder / "demo"),
        )


def cost_of(part, version, bench):
    if part == "first-run":
        return version.demo()
    if part == "fdr":
        table = bench.scratch / "drawn.tsv"
        if not table.exists():
            with table.open("wb") as stream:
                lines = ("\t".join(row.values()) for row in drawn_rows(1_000_000))
                write_table(stream, KIND, Metadata(), list(next(drawn_rows(1))), lines)
        return version.run("xl_fdr", table, "-o", version.folder / "scored.tsv")
    if part == "second-search":
        digest, spectra = version.digest(DATABASES[21084], "DSS"), bench.spectra(ECOLI, 1)
        first = version.search(spectra, "DSS")
        print(f"  digest: {shown(digest)}; first search: {shown(first)}")
        return version.search(spectra, "DSS")
    name, count, fasta, linker, words = SEARCHES[part]
    digest = version.digest(fasta, linker)
    search = version.search(bench.spectra(name, count), linker, *words)
    print(f"  digest: {shown(digest)}; search: {shown(search)}")
    return Cost(digest.cpu + search.cpu, digest.wall + search.wall, max(digest[2], search[2]))


def shown(cost):
    return f"{cost.cpu:.1f} CPU s, {cost.wall:.1f} s, {cost.gigabytes:.2f} GB"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--release", default=VERSION_1)
    parser.add_argument("--keep", type=Path, help="work here, and use its kernels again")
    args = parser.parse_args()
    if not DATA.is_dir():
        sys.exit("no reference folder with real data; set XLCHAIN_REFERENCE")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.keep or Path(scratch))
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", args.release])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(bench.scratch / "code", filter="data")
        versions = (
            Version(bench.scratch / "code", bench.scratch / "then"),
            Version(ROOT, bench.scratch / "now"),
        )
        for part in args.parts or PARTS:
            for version in versions if part != "first-run" else ():
                version.digest(DATABASES[128], "DSS")
                version.search(bench.spectra(BSA_DSS, 50), "DSS")
                version.run("xl_fdr", version.folder / "csms.tsv", "-o", version.folder / "x.tsv")
            then, now = (cost_of(part, version, bench) for version in versions)
            ratios = (
                f"{then.cpu / now.cpu:.2f} in CPU time, {then.wall / now.wall:.2f} in wall time"
            )
            print(f"{part}: then {shown(then)}; now {shown(now)}; {ratios}", flush=True)


if __name__ == "__main__":
    main()
