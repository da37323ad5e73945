"""A simulated study through XLPipeline: each step's time and memory, and the true error.

Usage: python -m benchmarks.whole_study [--runs N] [--spectra N] [--proteins N]

The runs measure one sample of 300 proteins; the FASTA's other proteins are not in it. Most spectra
are too faint to be identified. The defaults, a million spectra, take some CPU hours.
"""

import argparse
import json
import shlex
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.measuring import measure
from simulator import Settings, simulate
from simulator.truth import Judge, read_truth
from xlchain.exchange.reading import read_results
from xlchain.formats.tables.links import link_of

_IN_THE_SAMPLE, _HOPELESS = 300, 0.7


def write_study(folder, runs, spectra, proteins):
    sample = {"sample_seed": 1, "proteins": _IN_THE_SAMPLE, "entrapment": proteins - _IN_THE_SAMPLE}
    for seed in range(runs):
        name = f"run{seed + 1}"
        run = simulate(
            Settings(seed, name=name, spectra=spectra, hopeless=_HOPELESS, ms1=False, **sample)
        )
        run.write_mgf(folder / f"{name}.mgf")
        run.write_truth(folder / f"{name}.truth.tsv")
    run.write_fasta(folder / "proteins.fasta")


def print_costs(folder):
    """Each step of the pipeline's plan runs as a process of its own, so that it can be measured."""
    words = [*sorted(folder.glob("*.mgf")), "--fasta", folder / "proteins.fasta", "--linker", "DSS"]
    results, plan = folder / "results", folder / "plan.json"
    (results / "runs").mkdir(parents=True, exist_ok=True)
    measure("XLPipeline", *words, "-o", results, "--write-plan", plan)
    costs = defaultdict(list)
    for output, step in json.loads(plan.read_text())["steps"].items():
        name = f"XLExport {output}" if step["tool"] == "XLExport" else step["tool"]
        costs[name].append(measure(*shlex.split(step["command"]), "--quiet"))
    for name, each in costs.items():
        cpu, wall, gigabytes = zip(*each, strict=True)
        print(f"{name}: {sum(cpu):.0f} CPU s, {sum(wall):.0f} s, {max(gigabytes):.2f} GB")


def print_errors(folder):
    truth = {path.name.partition(".")[0]: read_truth(path) for path in folder.glob("*.truth.tsv")}
    judges = {run: Judge(rows) for run, rows in truth.items()}
    every = Judge([], (row for rows in truth.values() for row in rows))
    right = defaultdict(lambda: defaultdict(bool))
    for number, row in enumerate(read_results(folder / "results" / "scored.tsv").rows()):
        link, judge = link_of(row), judges[row["run"]]
        if row["product"] == "crosslink" and row["accepted"] == "true" and not link.decoys:
            judge.residue_pairs = every.residue_pairs
            verdict = judge(row)
            right[link.link_class, "CSMs"][number] = verdict.peptides
            right[link.link_class, "residue pairs"][link.residue_pair] |= verdict.residue_pair
    for (link_class, level), items in sorted(right.items()):
        wrong = len(items) - sum(items.values())
        print(f"{link_class} {level}: {wrong} of {len(items)} wrong, {wrong / len(items):.1%}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--spectra", type=int, default=50_000, help="of each run")
    parser.add_argument("--proteins", type=int, default=10_000)
    parser.add_argument("--keep", type=Path, help="work here, and use its runs again")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        if not (folder / "proteins.fasta").exists():
            write_study(folder, args.runs, args.spectra, args.proteins)
        print_costs(folder)
        print_errors(folder)


if __name__ == "__main__":
    main()
