"""Spectra for the checks of XLQuant: a run's warped copy, and simulated conditions."""

import copy
import dataclasses
import gzip
import itertools
import math
import random

from lxml import etree

import xlchain
from simulator import simulate
from simulator.survey import fill_survey_scans
from xlchain.chemistry.linkers import find_linker
from xlchain.formats.tables.links import link_of

CHANGED_SHARE = 0.25
BIOLOGICAL_LOG2, ION_LOG2, LOAD_LOG2 = 0.1, 0.15, 0.4
JITTER_SECONDS = 1.5
KEPT_FRAGMENT_SCANS = 0.6


def chain(runs, fasta, linker, folder, fdr=0.01):
    """The scored table and the files of features."""
    peptides, tables, features = folder / "peptides.tsv", [], []
    xlchain.digest_fasta(fasta, peptides, xlchain.LinkerSettings(linker=(linker,)))
    cleavage = xlchain.CleavageSettings() if find_linker(linker).cleavable else None
    settings, one_thread = xlchain.SearchSettings(cleavage=cleavage), xlchain.RunSettings(threads=1)
    for number, run in enumerate(runs):
        features.append(folder / f"{number}.json")
        xlchain.write_features(xlchain.refine_features(xlchain.find_features(run)), features[-1])
        csms = folder / "csms.tsv"
        xlchain.search_spectra(run, peptides, csms, settings, one_thread, features=features[-1])
        tables.append(xlchain.read_results(csms))
    return xlchain.assess(tables, xlchain.FdrSettings(fdr=fdr)), features


def warp(seconds, delay=60.0, stretch=1.08, bend=20.0):
    return delay + stretch * seconds + bend * math.sin(seconds / 80)


def warped_copy(original, path):
    """The mzML with its times warped, and only every third MS2 scan."""
    with (gzip.open if original.suffix == ".gz" else open)(original, "rb") as stream:
        root = next(etree.parse(stream).iter("{*}mzML"))
    fragment_scans = itertools.count()
    for spectrum in list(root.iter("{*}spectrum")):
        terms = {term.get("accession"): term for term in spectrum.iter("{*}cvParam")}
        time = terms["MS:1000016"]
        unit = 60 if time.get("unitName") == "minute" else 1
        time.set("value", str(warp(float(time.get("value")) * unit) / unit))
        if terms["MS:1000511"].get("value") != "1" and next(fragment_scans) % 3:
            spectrum.getparent().remove(spectrum)
    listed = next(root.iter("{*}spectrumList"))
    listed.set("count", str(len(listed)))
    path.write_bytes(etree.tostring(root, xml_declaration=True, encoding="utf-8"))
    return path


def conditions(settings, folder, replicates=3):
    """Runs of apo and holo, the FASTA, the design, and a function for a row's true log2 change.

    Each run has its own load, noise and warp, and its own part of the MS2 scans.
    """
    base, rng = simulate(settings), random.Random(settings.seed)
    links, changes = {}, {}
    for truth in base.truth:
        if truth.product == "crosslink":
            cells = {name: str(value) for name, value in truth._asdict().items()}
            links[truth.analyte] = link = _residue_pair(cells)
            is_changed = rng.random() < CHANGED_SHARE
            changes.setdefault(link, rng.choice([-2, -1, 1, 1, 2, 2]) * is_changed)
    runs, design = [], ["run\tsample\tcondition"]
    for condition, number in itertools.product(("apo", "holo"), range(1, replicates + 1)):
        name, load = f"{condition}{number}", rng.gauss(0, LOAD_LOG2)
        own = {
            link: change * (condition == "holo") + rng.gauss(0, BIOLOGICAL_LOG2)
            for link, change in changes.items()
        }
        levels = {
            each.number: load + own.get(links.get(each.number), 0) + rng.gauss(0, ION_LOG2)
            for each in base.elution.analytes
        }
        runs.append(_replicate(base, levels, rng).write_mzml(folder / f"{name}.mzML"))
        design.append(f"{name}\t{name}\t{condition}")
    (folder / "design.tsv").write_text("\n".join(design) + "\n")

    def truth_of(row):
        """A link that was misidentified counts as unchanged."""
        return changes.get(_residue_pair(row.cells), 0)

    return runs, base.write_fasta(folder / "db.fasta"), folder / "design.tsv", truth_of


def _residue_pair(cells):
    return link_of(cells | {"decoy1": "false", "decoy2": "false"}).residue_pair


def _replicate(base, log2_levels, rng):
    run, elution = copy.copy(base), copy.copy(base.elution)
    elution.analytes = [
        dataclasses.replace(
            each,
            height=each.height * 2 ** log2_levels[each.number],
            rt=each.rt + rng.gauss(0, JITTER_SECONDS),
        )
        for each in elution.analytes
    ]
    kept = (scan for scan in base.scans if not scan.pick or rng.random() < KEPT_FRAGMENT_SCANS)
    run.scans = list(map(copy.copy, kept))
    noise = dataclasses.replace(base.settings, seed=rng.getrandbits(32))
    fill_survey_scans([scan for scan in run.scans if not scan.pick], elution, noise)
    shape = rng.uniform(30, 90), rng.uniform(0.95, 1.05), rng.uniform(-20, 20)
    for scan in run.scans:
        scan.rt = round(warp(scan.rt, *shape), 4)
    return run
