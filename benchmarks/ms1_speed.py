"""CPU time and memory of FeatureFinderXL and PeakRefine: python -m benchmarks.ms1_speed

The run is simulated: isotope patterns that elute over about 20 scans, filled up with noise. With
--biosaur2 PATH, that program reads the same file. It needs an environment of its own.
"""

import argparse
import multiprocessing
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import measure
from simulator import Settings
from simulator.scans import Scan
from simulator.writers import mzml_lines
from xlchain.chemistry.isotopes import MEAN_ISOTOPE_STEP, averagine
from xlchain.chemistry.masses import PPM, neutral_mass

PEAKS = 2000
NEW_IONS = 20
"""In each scan. They make about three quarters of the peaks."""
SIGMA_SCANS, REACH_SCANS, ISOTOPES = 4.0, 15, 10
MZ_RANGE, FLOOR = (350, 1500), 1000.0


def survey_scans(count, random):
    mz = random.uniform(*MZ_RANGE, (count, NEW_IONS))
    charge = random.choice([1, 2, 2, 2, 3, 3, 4, 5], mz.shape)
    top = FLOOR * random.lognormal(4, 1.2, mz.shape)
    heights = top[..., None] * averagine(neutral_mass(mz, charge))[..., :ISOTOPES]
    mz = mz[..., None] + np.arange(ISOTOPES) * MEAN_ISOTOPE_STEP / charge[..., None]
    for scan in range(count):
        near = np.arange(max(0, scan - REACH_SCANS), min(count, scan + REACH_SCANS))
        now = heights[near] * np.exp(-0.5 * ((near - scan) / SIGMA_SCANS) ** 2)[:, None, None]
        now *= random.lognormal(0, 0.15, now.shape)
        seen = now > FLOOR
        noise = max(0, PEAKS - seen.sum())
        all_mz = np.append(mz[near][seen], random.uniform(*MZ_RANGE, noise))
        all_mz *= random.normal(1, 1.5 * PPM, len(all_mz))
        intensity = np.append(now[seen], FLOOR * random.uniform(1, 2, noise))
        order = np.argsort(all_mz)
        arrays = all_mz[order], intensity[order]
        yield Scan(
            1, "orbitrap", number=scan + 1, id=f"scan={scan + 1}", rt=scan * 0.7, arrays=arrays
        )


def write_run(path, count):
    scans = list(survey_scans(count, np.random.default_rng(0)))
    with path.open("w") as stream:
        stream.writelines(mzml_lines(scans, Settings(), compress=True))


def cpu_seconds(*command):
    cost = measure(*command)
    print(f"{Path(command[0]).name}: {cost.cpu:.2f} CPU s, {cost.gigabytes:.2f} GB", flush=True)
    return cost.cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scans", type=int, default=10_000)
    parser.add_argument("--mzml", type=Path, help="an uncompressed run to use instead")
    parser.add_argument("--biosaur2", metavar="PATH")
    given, tools = parser.parse_args(), Path(sys.executable).parent
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run, found, refined = (
            given.mzml or folder / "run.mzML",
            folder / "1.json",
            folder / "2.json",
        )
        if not given.mzml:
            # In a process of its own, since a child's peak memory starts at its parent's.
            writer = multiprocessing.Process(target=write_run, args=(run, given.scans))
            writer.start()
            writer.join()
        ours = cpu_seconds(tools / "FeatureFinderXL", run, "-o", found)
        ours += cpu_seconds(tools / "PeakRefine", found, "-o", refined)
        print(f"mzML {run.stat().st_size / 1e6:.0f} MB, JSON {refined.stat().st_size / 1e6:.0f} MB")
        if given.biosaur2:
            theirs = cpu_seconds(
                given.biosaur2, run, "-o", folder / "3.tsv", "-cmax", "8", "-nprocs", "1"
            )
            print(f"biosaur2 takes {theirs / ours:.1f} times as long")


if __name__ == "__main__":
    main()
