"""CPU time and memory of FeatureFinderXL and PeakRefine: python -m benchmarks.ms1_speed

The runs are a short real one; that run repeated, to the length of a usual gradient; and a simulated
one, whose isotope patterns elute over about 20 scans and are filled up with noise. With
--biosaur2 PATH, that program reads the same files. It needs an environment of its own.
"""

import argparse
import gzip
import itertools
import multiprocessing
import os
import re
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

REAL_RUN = Path(os.environ.get("XLCHAIN_REFERENCE", "../shared"), "data/linear-lcms/BSA1.mzML.gz")
REAL_RUN_SECONDS = 1000
TOOLS = Path(sys.executable).parent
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


def write_simulated(path, count):
    scans = list(survey_scans(count, np.random.default_rng(0)))
    with path.open("w") as stream:
        stream.writelines(mzml_lines(scans, Settings(), compress=True))


def write_real(path, copies):
    """Each copy of the scans, MS1 and MS2, starts when the one before it ends."""
    text = gzip.decompress(REAL_RUN.read_bytes()).decode("latin-1")
    if copies > 1:
        start, end = text.index("<spectrum "), text.index("</spectrumList>")
        scans = "".join(delayed(text[start:end], n * REAL_RUN_SECONDS) for n in range(copies))
        numbers = itertools.count()
        scans = re.sub(
            r'id="spectrum=\d+" index="\d+"',
            lambda _: 'id="spectrum={0}" index="{0}"'.format(next(numbers)),
            scans,
        )
        # Without the index, whose offsets would be wrong.
        head = re.sub(r"<indexedmzML.*?>", "", text[:start])
        head = re.sub(r'(?<=<spectrumList count=")\d+', str(next(numbers)), head)
        text = f"{head}{scans}</spectrumList></run></mzML>\n"
    path.write_text(text, "latin-1")


def delayed(scans, seconds):
    time = r'(?<=name="scan start time" value=")[\d.]+'
    return re.sub(time, lambda found: str(float(found[0]) + seconds), scans)


def compare(run, folder, biosaur2, rounds):
    """The programs take turns, and each one's best round counts."""
    found, refined = folder / "found.json", folder / "refined.json"
    commands = [
        (TOOLS / "FeatureFinderXL", run, "--quiet", "-o", found),
        (TOOLS / "PeakRefine", found, "--quiet", "-o", refined),
    ]
    if biosaur2:
        commands.append((biosaur2, run, "-o", folder / "theirs.tsv", "-cmax", 8, "-nprocs", 1))
    turns = [[measure(*command) for command in commands] for _ in range(rounds)]
    costs = [min(each) for each in zip(*turns, strict=True)]
    print(f"  mzML {run.stat().st_size / 1e6:.0f} MB, JSON {refined.stat().st_size / 1e6:.0f} MB")
    for command, cost in zip(commands, costs, strict=True):
        print(f"  {Path(command[0]).name}: {cost.cpu:.2f} CPU s, {cost.gigabytes:.2f} GB")
    if biosaur2:
        finder, refiner, theirs = (cost.cpu for cost in costs)
        print(f"  biosaur2 takes {theirs / (finder + refiner):.1f} times as long", flush=True)


RUNS = {
    "real": (write_real, 1, 5),
    "repeated": (write_real, 10, 3),
    "simulated": (write_simulated, 10_000, 1),
}
"""The writer, its copies or scans, and the rounds."""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", nargs="+", choices=RUNS, default=list(RUNS))
    parser.add_argument("--biosaur2", metavar="PATH")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run = folder / "run.mzML"
        for title in given.runs:
            write, size, rounds = RUNS[title]
            if write is write_real and not REAL_RUN.exists():
                print(f"{title}: no reference folder with real data; set XLCHAIN_REFERENCE")
                continue
            print(f"{title}:", flush=True)
            # In a process of its own, since a child's peak memory starts at its parent's.
            writer = multiprocessing.Process(target=write, args=(run, size))
            writer.start()
            writer.join()
            compare(run, folder, given.biosaur2, rounds)


if __name__ == "__main__":
    main()
