"""Masses worked out from a truth row alone, with pyteomics."""

import numpy as np
from pyteomics import mass

from simulator import LINKERS
from simulator.chemistry import formula_mass

PROTON = 1.007276467
WATER = 18.010565
CARBAMIDOMETHYL = 57.021464
OXIDATION = 15.994915


def bridge(truth):
    linker = LINKERS[truth.linker]
    return formula_mass(linker.heavy_formula if truth.label == "heavy" else linker.formula)


def residues(truth, number):
    sequence = getattr(truth, f"sequence{number}")
    masses = np.array([mass.std_aa_mass[letter] for letter in sequence])
    linked = {getattr(truth, f"site{number}")}
    for extra in filter(None, getattr(truth, f"extras{number}").split(";")):
        place, kind = extra.split(":")
        sites = [int(site) for site in place.split("-")]
        linked.update(sites)
        if kind == "oxidation":
            masses[sites[0] - 1] += OXIDATION
        else:
            quencher = "" if kind == "loop" else LINKERS[truth.linker].monolinks[kind]
            masses[sites[0] - 1] += bridge(truth) + formula_mass(quencher)
    free = [letter == "C" and site not in linked for site, letter in enumerate(sequence, 1)]
    return masses + CARBAMIDOMETHYL * np.array(free)


def peptide_mass(truth, number):
    return residues(truth, number).sum() + WATER if getattr(truth, f"sequence{number}") else 0.0


def precursor_mass(truth):
    link = bridge(truth) if truth.product == "crosslink" else 0.0
    return peptide_mass(truth, 1) + peptide_mass(truth, 2) + link


def ladder(truth, number, attached=0.0):
    """The neutral b and y ions, with `attached` at the link site."""
    masses = residues(truth, number)
    masses[(getattr(truth, f"site{number}") or 1) - 1] += attached
    return np.cumsum(masses)[:-1], np.cumsum(masses[::-1])[:-1] + WATER


def height(scan, neutral, charges, tolerance=0.02):
    """The tallest peak that is this ion at one of these charges; 0 if there is none."""
    mz, intensity = scan.arrays[:2]
    wanted = np.array([neutral / charge + PROTON for charge in charges])
    return intensity[(np.abs(mz[:, None] - wanted) < tolerance).any(axis=1)].max(initial=0)


def share_seen(scan, ions, charges, tolerance=0.02):
    return np.mean([height(scan, ion, charges, tolerance) > 0 for ion in ions])


def spectra(run):
    return list(zip((scan for scan in run.scans if scan.level > 1), run.truth, strict=True))
