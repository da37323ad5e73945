"""Drawn experiments with known changes: a CSM table, features and a design, but no spectra.

Runs differ in load, mass error and a bent gradient. Weak ions are lost, only some of the others are
identified, and unidentified features fill the map as densely as is asked for.
"""

import itertools
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from xlchain.chemistry.linkers import find_linker
from xlchain.chemistry.masses import PPM, PROTON, RESIDUE_FORMULAS, composition
from xlchain.chemistry.proforma import Peptide
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata

LETTERS = list("ADEFGHLNPQSTVWY")
MASS_CLUSTER_DA, MASS_CLUSTER_SIGMA = 1.000495, 0.06
LOG2_LEVEL, LOG2_SPREAD, LOG2_FLOOR = 21.0, 2.0, 17.0
PEAK_SECONDS = 30.0
SILAC = {"K": "Label:13C(6)15N(2)", "R": "Label:13C(6)15N(4)"}
NITROGEN = {r: f"Label:15N({composition(f)['N']})" for r, f in RESIDUE_FORMULAS.items()}


@dataclass(frozen=True)
class Plan:
    seed: int = 0
    replicates: int = 3
    """Of each of the conditions apo and holo."""
    label: str = ""
    """linker, silac or 15n: each run then holds both conditions, and every other one swaps them."""
    proteins: int = 10
    links: int = 200
    monolinks: int = 40
    linear: int = 200
    background: int = 2000
    changed: float = 0.2
    """The share of links that go up or down twofold or fourfold; two in three go up."""
    identified: float = 0.5
    absent: float = 0.05
    """The share of ions that a run lacks, however strong they are."""
    noise_log2: float = 0.2
    gradient_seconds: float = 3600.0
    jitter_seconds: float = 3.0


class Experiment:
    """Protein P1 doubles in holo, and its links and peptides with it."""

    def __init__(self, plan: Plan, folder: Path) -> None:
        self.plan, self.random = plan, np.random.default_rng(plan.seed)
        self.linker = find_linker("DSS-d0/d12" if plan.label == "linker" else "DSS")
        self._positions = itertools.count(10, 20)
        self.changes = {}
        """The true log2 change of each product, by its `positions1`."""
        self.true_features = {}
        """The intensity of each product's feature, by run, `positions1`, charge and heaviness."""
        kinds = {"crosslink": plan.links, "monolink": plan.monolinks, "linear": plan.linear}
        self._ions = [i for kind, n in kinds.items() for _ in range(n) for i in self._drawn(kind)]
        self._background = self._drawn_background()
        self.features, self.design = [], folder / "design.tsv"
        design, rows = ["run\tsample\tcondition\tchannel"], []
        for run, contents in self._runs():
            self.features.append(folder / f"{run}.json")
            rows += self._write_run(run, contents, self.features[-1])
            for heavy, (sample, condition) in enumerate(contents):
                channel = ("light", "heavy")[heavy] if plan.label else ""
                design.append(f"{run}\t{sample}\t{condition}\t{channel}")
        self.design.write_text("\n".join(design) + "\n")
        records = Metadata().plus("linker", self.linker.definition)
        self.table = CsmTable.from_rows("scored.tsv", records, rows)

    def _runs(self):
        for number in range(1, self.plan.replicates + 1):
            samples = [(f"{condition}{number}", condition) for condition in ("apo", "holo")]
            if self.plan.label:
                yield f"run{number}", samples if number % 2 else samples[::-1]
            else:
                yield from ((f"run_{sample[0]}", [sample]) for sample in samples)

    def _drawn(self, product):
        """One product's ions, as cells, true change, time, charge and log2 intensity."""
        random, cells, change = self.random, {"product": product, "accepted": "true"}, 0.0
        sides = "12" if product == "crosslink" else "1"
        for side in sides:
            letters = "".join(random.choice(LETTERS, random.integers(6, 14)))
            protein = f"P{random.integers(self.plan.proteins) + 1}"
            cells[f"sequence{side}"] = f"{letters[:3]}K{letters[3:]}R"
            cells[f"site{side}"] = "" if product == "linear" else "4"
            cells[f"proteins{side}"], cells[f"decoy{side}"] = protein, "false"
            cells[f"positions{side}"] = str(next(self._positions))
            change += (protein == "P1") / len(sides)
        if product != "linear":
            cells["linker"] = self.linker.name
            if random.random() < self.plan.changed:
                change += random.choice([1, 2]) * random.choice([1, 1, -1])
        self.changes[cells["positions1"]] = change
        rt = random.uniform(0.03, 0.97) * self.plan.gradient_seconds
        forms = [self._form(cells, heavy) for heavy in range(2 if self.plan.label else 1)]
        level = random.normal(LOG2_LEVEL, LOG2_SPREAD)
        for charge in range(len(sides) + 1, len(sides) + random.integers(2, 4)):
            yield forms, change, rt, charge, level + random.normal(0, 0.7)

    def _form(self, cells, heavy):
        """The light or heavy product's cells; None where the label leaves it as it is."""
        label, product = self.plan.label, cells["product"]
        if heavy and label == "linker" and product == "linear":
            return None
        tags = {"silac": SILAC, "15n": NITROGEN}.get(label, {}) if heavy else {}
        shift = self.linker.label_shift * heavy
        cells, mass = dict(cells), (self.linker.mass + shift) * (product == "crosslink")
        cells["link_mass"] = f"{mass:.6f}"
        for side in "12" if product == "crosslink" else "1":
            residues = [f"{r}[{tags[r]}]" if r in tags else r for r in cells[f"sequence{side}"]]
            if product == "monolink":
                residues[3] += f"[{self.linker.monolinks[0].mass + shift:+.6f}]"
            cells[f"peptide{side}"] = "".join(residues)
            mass += Peptide.parse(cells[f"peptide{side}"]).mass
        if label == "linker" and product != "linear":
            cells["label"] = "heavy" if heavy else "light"
        return cells | {"calculated_mass": f"{mass:.6f}"}

    def _drawn_background(self):
        """Masses, charges, times and log2 intensities, where the identified ions have theirs."""
        random, count = self.random, self.plan.background
        charge = random.choice([2, 3, 4], count, p=[0.45, 0.4, 0.15])
        nominal = np.rint(charge * random.normal(750, 170, count).clip(300))
        mass = nominal * MASS_CLUSTER_DA + random.normal(0, MASS_CLUSTER_SIGMA, count)
        times = random.uniform(0, self.plan.gradient_seconds, count)
        return mass, charge, times, random.normal(LOG2_LEVEL - 1, LOG2_SPREAD, count)

    def _write_run(self, run, contents, path):
        """Gives its CSMs."""
        plan, random = self.plan, self.random
        own = [
            (form, heavy, charge, rt - 2 * heavy * (plan.label == "linker"), log2)
            for forms, change, rt, charge, level in self._ions
            for heavy, (form, (_, condition)) in enumerate(zip(forms, contents, strict=True))
            for log2 in [level + change * (condition == "holo")]
            if form
        ]
        numbers = np.array([(float(form["calculated_mass"]), *rest) for form, _, *rest in own])
        mass, charge, rt, log2 = map(np.append, numbers.T, self._background)
        count, turn = len(mass), np.pi * rt / plan.gradient_seconds
        rt = rt + random.normal(0, 40) * np.sin(turn) + random.normal(0, 15) * np.sin(3 * turn)
        rt += 100 + random.normal(0, 30) + plan.jitter_seconds * random.standard_t(5, count)
        weakness = 1 + 2 ** ((LOG2_FLOOR - log2) / 2)
        log2 = log2 + random.normal(0, 0.5) + random.normal(0, plan.noise_log2 * weakness)
        ppm = random.normal(0, 2) + random.normal(0, weakness)
        mz = (mass / charge + PROTON) * (1 + ppm * PPM)
        is_seen = (log2 > LOG2_FLOOR) & (random.random(count) > plan.absent)
        columns = (
            *(mz.round(6), charge.astype(int), rt.round(2)),
            *(
                (rt - PEAK_SECONDS / 2).round(2),
                (rt + PEAK_SECONDS / 2).round(2),
                (2**log2).round(),
            ),
        )
        names = ("mz", "charge", "rt", "rt_start", "rt_end", "intensity")
        rows = zip(*(column[is_seen].tolist() for column in columns), strict=True)
        features = [dict(zip(names, row, strict=True)) for row in rows]
        path.write_text(json.dumps({"run": run, "features": features}))
        csms = []
        for place, (form, heavy, z, *_) in enumerate(own):
            if is_seen[place]:
                self.true_features[run, form["positions1"], z, heavy] = columns[-1][place]
                if random.random() < plan.identified:
                    scan = {"run": run, "spectrum_id": f"scan={place}", "score": "10"}
                    seconds = rt[place] + random.uniform(-8, 8)
                    csms.append(form | scan | {"charge": str(z), "rt": f"{seconds:.2f}"})
        return csms
