"""How simulated DSS spectra compare with real ones, and how fast they are made.

Run from the project's root: python -m benchmarks.simulator_realism
"""

import csv
import os
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from simulator import LINKERS, Settings, simulate
from simulator.chemistry import PPM, PROTON, RESIDUE_MASSES, WATER, formula_mass
from simulator.fragments import CARBON_13_STEP
from simulator.products import CARBAMIDOMETHYL
from xlchain.formats.spectra.run import open_run

LIBRARY = Path(os.environ.get("XLCHAIN_REFERENCE", "../shared")) / "data/library-dss"
BRIDGE = formula_mass(LINKERS["DSS"].formula)
RESIDUES = RESIDUE_MASSES | {"C": RESIDUE_MASSES["C"] + formula_mass(CARBAMIDOMETHYL)}
TOLERANCE = 15 * PPM
ISOTOPES = np.arange(4)
IDENTIFIABLE_SIGNAL = 2.5  # the library holds only spectra that an engine identified
TIMED_SPECTRA = 10_000

Figures = dict[str, float]


def figures(
    mz: np.ndarray, intensity: np.ndarray, charge: int, ends: list[tuple[str, int]]
) -> Figures:
    """What b and y ions explain of one spectrum of two peptides, each given with its site."""
    running = [np.cumsum([RESIDUES[letter] for letter in sequence]) for sequence, _ in ends]
    total = sum(each[-1] + WATER for each in running) + BRIDGE
    charges = np.arange(1, charge + 1)
    explained = np.zeros(len(mz), bool)
    found: Figures = {
        "peaks": len(mz),
        "tallest over median": max(intensity) / np.median(intensity),
    }
    for role, sums, (_, site) in zip(("alpha", "beta"), running, ends, strict=True):
        b_linked = np.arange(1, len(sums)) >= site
        b = sums[:-1] + b_linked * (total - sums[-1] - WATER)
        ions = np.stack([b, total - b])[..., None, None] + ISOTOPES * CARBON_13_STEP
        expected = ions / charges[:, None] + PROTON
        hits = np.abs(mz / expected[..., None] - 1) < TOLERANCE
        monoisotopic = hits[..., 0, :].any(axis=-1)
        explained |= hits[monoisotopic].any(axis=(0, 1))
        seen = monoisotopic.any(axis=-1)
        linked = np.stack([b_linked, ~b_linked])
        found[f"{role}'s bonds seen"] = seen.any(axis=0).mean()
        found[f"{role}'s ions seen, without the link"] = seen[~linked].mean()
        found[f"{role}'s ions seen, with the link"] = seen[linked].mean()
    found["peaks explained"] = explained.mean()
    found["intensity explained"] = intensity[explained].sum() / intensity.sum()
    return found


def real() -> Iterator[Figures]:
    with (LIBRARY / "reference/engines_by_scan.tsv").open(encoding="utf-8") as stream:
        rows = csv.DictReader(stream, delimiter="\t")
        answers = {(row["run"][-2:], int(row["scan"])): row["consensus"] for row in rows}
    for name in ("R1", "R3"):
        with open_run(LIBRARY / f"{name}.mgf") as run:
            for spectrum in run.spectra:
                pair = answers.get((name, spectrum.scan or 0), "").split("-")
                if len(set(pair)) == 2 and spectrum.precursor:
                    # Each peptide of the library has one linkable lysine.
                    pair.sort(key=len, reverse=True)
                    ends = [(each, each.index("K") + 1) for each in pair]
                    charge = spectrum.precursor.charges[0]
                    yield figures(spectrum.mz, spectrum.intensity, charge, ends)


def simulated() -> Iterator[Figures]:
    links = Settings(ms1=False, proteins=40, products={"crosslink": 1}, oxidation=0, homodimers=0)
    run = simulate(links)
    for scan, truth in zip(run.scans, run.truth, strict=True):
        if truth.signal > IDENTIFIABLE_SIGNAL:
            ends = [(truth.sequence1, truth.site1 or 0), (truth.sequence2, truth.site2 or 0)]
            yield figures(scan.arrays[0], scan.arrays[1], truth.charge, ends)


def main() -> None:
    groups = [list(real()), list(simulated())]
    print("median\treal\tsimulated")
    print("spectra", *map(len, groups), sep="\t")
    for name in groups[0][0]:
        print(name, *(f"{np.median([x[name] for x in group]):.2f}" for group in groups), sep="\t")
    for linker in ("DSS", "DSSO"):
        start = time.process_time()
        run = simulate(Settings(linker=linker, ms1=False, proteins=200, spectra=TIMED_SPECTRA))
        run.write_mzml(os.devnull)
        print(
            f"{linker}: {len(run.truth) / (time.process_time() - start):.0f} spectra a CPU second"
        )


if __name__ == "__main__":
    main()
