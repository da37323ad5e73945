"""What features add to a search: python -m benchmarks.ms1_chain

Counts cross-link CSMs at 1% FDR with no features, with the finder's and with refined ones. The
simulated runs have long peptides, so that half the precursors are picked wrongly.
"""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from simulator import Settings, simulate

HEAVY_AND_FAINT = {
    "peptide_length": 30,
    "faint": 0.6,
    "proteins": 40,
    "products": {"crosslink": 1},
    "peak_seconds": 8.0,
}
FEATURES = ("none", "found", "refined")


def call(tool, *words, stdin=b""):
    command = [Path(sys.executable).parent / tool, *words, "--quiet"]
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True).stdout


def accepted_links(search, mzml, fasta, linker, folder, kinds=FEATURES):
    """For each kind of features, the rows of target cross-links with q_csm of 1% or less."""
    call("DigestXL", fasta, "--linker", linker, "-o", folder / "peptides")
    call("FeatureFinderXL", mzml, "--linker", linker, "-o", folder / "found")
    call("PeakRefine", folder / "found", "-o", folder / "refined")
    for kind in kinds:
        features = [] if kind == "none" else ["--features", folder / kind]
        csms = call(search, mzml, "--peptides", folder / "peptides", *features)
        lines = call("XLFDR", stdin=csms).decode().splitlines()
        rows = csv.DictReader((line for line in lines if line[:2] != "##"), delimiter="\t")
        yield [
            row
            for row in rows
            if (row["product"], row["decoy1"], row["decoy2"]) == ("crosslink", "false", "false")
            and float(row["q_csm"]) <= 0.01
        ]


def correct_csms(settings, folder):
    run = simulate(settings)
    files = run.write_mzml(folder / "run.mzML"), run.write_fasta(folder / "proteins.fasta")
    tables = accepted_links("XLSearchNC", *files, "DSS", folder)
    return [sum(run.judge(row).peptides for row in rows) for rows in tables]


def ribosome_csms(data, folder):
    files = data / "ribosome-dsso/ribosome_dsso.mzML", data / "fasta/ribosome.fasta"
    return [len(rows) for rows in accepted_links("XLSearchCleavable", *files, "DSSO", folder)]


def main():
    data = Path(os.environ.get("XLCHAIN_REFERENCE", "../shared")) / "data"
    print("features:", *FEATURES)
    with tempfile.TemporaryDirectory() as name:
        for seed in (1, 2, 3):
            settings = Settings(seed=seed, spectra=1000, **HEAVY_AND_FAINT)
            print(f"simulated, seed {seed}, correct:", *correct_csms(settings, Path(name)))
        if data.is_dir():
            print("ribosome-dsso:", *ribosome_csms(data, Path(name)))


if __name__ == "__main__":
    main()
