"""Writes the files of test-data/ again: python -m simulator [FOLDER]."""

import argparse
from dataclasses import replace
from pathlib import Path

from simulator import Settings, simulate

# Enriched in links, and short, so that small files are enough for a demonstration.
DEMO = Settings(
    sample_seed=1,
    folded=2,
    spectra=128,
    products={"linear": 0.2, "monolink": 0.1, "looplink": 0.04, "crosslink": 0.66},
    csms_per_link=2.0,
    signal=9.0,
    noise_peaks=35,
    hopeless=0.04,
    precursor_offset=1.0,
    precursor_drift=2.0,
    gradient_seconds=120.0,
    cycle_seconds=2.0,
    ms1_noise_peaks=15,
)
RUNS = (("DSS", 1), ("DSS", 2), ("DSSO", 1), ("DSSO", 2))


def write_test_data(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for seed, (linker, replicate) in enumerate(RUNS):
        name = f"{linker.lower()}_{replicate}"
        run = simulate(replace(DEMO, seed=seed, linker=linker, name=name))
        run.write_mzml(folder / f"{name}.mzML")
        run.write_truth(folder / f"{name}.truth.tsv")
        run.write_analytes(folder / f"{name}.analytes.tsv")
        if seed == 0:
            run.write_mgf(folder / "dss.mgf")
            run.write_fasta(folder / "proteins.fasta")
            run.write_pdb(folder / "structure.pdb")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m simulator", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("test-data"))
    write_test_data(parser.parse_args().folder)
