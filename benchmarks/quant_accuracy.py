"""How right XLQuant is: python -m benchmarks.quant_accuracy [real] [spectra] [drawn]

real      three replicate runs of a BSA digest, against OpenMS and with identifications withheld;
          a slice of a cross-linked run against its warped copy
spectra   simulated spectra through the whole chain: a warped copy, and conditions
drawn     drawn features (`quant_tables`): conditions with each kind of label, and transfers
"""

import dataclasses
import gzip
import math
import os
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from lxml import etree

from benchmarks.quant_runs import chain, conditions, warped_copy
from benchmarks.quant_tables import Experiment, Plan
from simulator import Settings, simulate
from xlchain import read_features
from xlchain.quant.run import quantify
from xlchain.quant.settings import QuantSettings

AGREEMENT = 0.19
SIGNIFICANT = 0.05


def intensities(quantities):
    return np.array([row.intensities for row in quantities.rows], float)


def median_cv(values):
    complete = values[np.isfinite(values).all(axis=1)]
    return len(complete), np.median(complete.std(axis=1, ddof=1) / complete.mean(axis=1))


def openms_links(path):
    """The intensities of the features that it links in all three runs, and which have a peptide.

    The file covers only the second half of the runs.
    """
    with gzip.open(path) as stream:
        groups = list(etree.parse(stream).iter("consensusElement"))
    groups = [each for each in groups if len(list(each.iter("element"))) == 3]
    values = [[float(element.get("it")) for element in each.iter("element")] for each in groups]
    return np.array(values), np.array([each.find(".//PeptideHit") is not None for each in groups])


def withheld(table, features, run, seeds):
    """For each seed, a third of the run's identified ions lose their CSMs.

    Counts those that another run knows, by what comes back: the same feature, another one that a
    withheld CSM lies on, one that none does, or nothing.
    """
    settings = QuantSettings("ion", ("linear",), normalise="none")
    whole, rows = quantify(table, None, features, settings=settings), list(table.rows())
    place = [sample.name for sample in whole.samples].index(run)
    identified = [row for row in whole.rows if row.statuses[place] == "identified"]
    by_intensity = {each.intensity: each for each in read_features(features[place]).features}
    counts = Counter()
    for seed in seeds:
        order = np.random.default_rng(seed).permutation(len(identified))
        chosen = [identified[at] for at in order[: len(identified) // 3]]
        keys = {(run, row.cells["peptide1"], row.cells["charge"]) for row in chosen}
        times, lines = defaultdict(list), []
        for line, row in zip(table.lines, rows, strict=True):
            if (key := (row["run"], row["peptide1"], row["charge"])) not in keys:
                lines.append(line)
            elif row["accepted"] == "true":
                times[key[1:]].append(float(row["rt"]))
        rest = quantify(dataclasses.replace(table, lines=lines), None, features, (), settings)
        after = {row.name: row.intensities[place] for row in rest.rows}
        for row in (row for row in chosen if row.name in after):
            if (now := after[row.name]) in (None, row.intensities[place]):
                counts["same" if now else "missing"] += 1
            else:
                peak, own = by_intensity[now], times[row.cells["peptide1"], row.cells["charge"]]
                is_own = any(peak.rt_start <= rt <= peak.rt_end for rt in own)
                counts["second peak" if is_own else "wrong"] += 1
    return counts


def agreement(table, features):
    """The numbers of links, of those with a value in either run, and of those within 19%."""
    values = intensities(quantify(table, None, features))
    agree = np.abs(values[:, 1] / values[:, 0] - 1) <= AGREEMENT
    return len(values), np.isfinite(values).any(axis=1).sum(), agree.sum()


def errors_and_calls(quantities, truth_of):
    """Each link's error in log2, and for each that is called changed whether it is not."""
    changes = [(row.changes[0], truth_of(row)) for row in quantities.rows]
    known = [(change, true) for change, true in changes if change.log2_fold_change is not None]
    errors = [abs(change.log2_fold_change - true) for change, true in known]
    called = [true == 0 for c, true in known if c.q_value is not None and c.q_value <= SIGNIFICANT]
    return errors, called, sum(true != 0 for _, true in changes)


def drawn_changes(plan, folder):
    drawn = Experiment(plan, folder)
    quantities = quantify(drawn.table, drawn.design, drawn.features)
    return errors_and_calls(quantities, lambda row: drawn.changes[first_position(row)])


def first_position(row):
    """A drawn link's first end has the lower position, whichever the table puts first."""
    return str(min(int(row.cells[f"positions{n}"]) for n in "12" if row.cells[f"positions{n}"]))


def drawn_transfers(plan, folder):
    """The transfers that were possible, those that were made, and the wrong ones."""
    drawn = Experiment(plan, folder)
    found = quantify(drawn.table, None, drawn.features, (), QuantSettings("ion", normalise="none"))
    possible = made = wrong = 0
    for row in found.rows:
        for sample, value, status in zip(found.samples, row.intensities, row.statuses, strict=True):
            key = (sample.name, first_position(row), int(row.cells["charge"]), 0)
            possible += key in drawn.true_features and status != "identified"
            if status == "transferred":
                made += 1
                wrong += not math.isclose(value, drawn.true_features.get(key, 0), rel_tol=1e-7)
    return possible, made, wrong


def show_changes(name, results):
    errors, called, changed = zip(*results, strict=True)
    errors, called = np.concatenate(errors), np.concatenate(called)
    print(
        f"{name}: {len(errors)} fold changes, median error {np.median(errors):.3f}; "
        f"{len(called)} called, {called.mean():.1%} false; "
        f"{(len(called) - called.sum()) / sum(changed):.0%} of the true changes found"
    )


def real(folder):
    data = Path(os.environ.get("XLCHAIN_REFERENCE", "../shared")) / "data"
    runs = sorted((data / "linear-lcms").glob("BSA?.mzML.gz"))
    table, features = chain(runs, data / "fasta/bsa.fasta", "DSS", folder)
    linked, has_peptide = openms_links(data / "linear-lcms/openms_linked.consensusXML.gz")
    peptides = QuantSettings("peptide-pair", ("linear",))
    raw = dataclasses.replace(peptides, normalise="none")
    for name, values in {
        "OpenMS, all features": linked,
        "OpenMS, peptides": linked[has_peptide],
        "XLQuant": intensities(quantify(table, None, features, settings=peptides)),
        "XLQuant, not normalised": intensities(quantify(table, None, features, (), raw)),
    }.items():
        print("{}: {} in all three, median CV {:.1%}".format(name, *median_cv(values)))
    for run in ("BSA1", "BSA2", "BSA3"):
        print(f"{run}, a third withheld:", dict(withheld(table, features, run, range(20))))
    (original,) = (data / "ribosome-dsso").glob("*.mzML*")
    runs = [original, warped_copy(original, folder / "copy.mzML")]
    found = agreement(*chain(runs, data / "fasta/ribosome.fasta", "DSSO", folder, fdr=0.1))
    print("ribosome and its copy: {} links, {} measured, {} agree".format(*found))


def spectra(folder):
    for linker, seed in (("DSS", 1), ("DSSO", 2)):
        run = simulate(Settings(seed=seed, linker=linker, spectra=1500))
        runs = [run.write_mzml(folder / "run.mzML")]
        runs.append(warped_copy(runs[0], folder / "copy.mzML"))
        found = agreement(*chain(runs, run.write_fasta(folder / "db.fasta"), linker, folder))
        print(
            "simulated {} run and its copy: {} links, {} measured, {} agree".format(linker, *found)
        )
    results = []
    for seed in range(1, 21):
        runs, fasta, design, truth_of = conditions(Settings(seed=seed, spectra=1500), folder)
        table, features = chain(runs, fasta, "DSS", folder)
        results.append(errors_and_calls(quantify(table, design, features), truth_of))
    show_changes("simulated spectra, no label", results)


def drawn(folder):
    for label in ("", "linker", "silac", "15n"):
        plans = (Plan(seed, label=label, links=500, linear=500) for seed in range(10))
        show_changes(f"drawn, {label or 'no label'}", [drawn_changes(p, folder) for p in plans])
    for background, absent in ((2000, 0.05), (200_000, 0.05), (200_000, 0.5)):
        plan = Plan(links=3000, replicates=2, background=background, absent=absent)
        possible, made, wrong = drawn_transfers(plan, folder)
        print(
            f"{background} other features, {absent:.0%} absent: {(made - wrong) / possible:.1%} of "
            f"{possible} transfers found; {wrong / made:.2%} wrong"
        )


def main():
    for part in sys.argv[1:] or ("real", "spectra", "drawn"):
        with tempfile.TemporaryDirectory() as folder:
            {"real": real, "spectra": spectra, "drawn": drawn}[part](Path(folder))


if __name__ == "__main__":
    main()
