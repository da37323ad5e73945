"""How right FeatureFinderXL and PeakRefine are, on real runs: python -m benchmarks.ms1_accuracy

Three checks: OpenMS's features of a BSA digest; weak, heavy patterns added to that run; and
OpenMS's light and heavy pairs. The added patterns come from random sequences, not averagine.

Given the folder `examples/FRACTIONS` of OpenMS, it compares the features of all three replicates.
"""

import csv
import dataclasses
import gzip
import itertools
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from lxml import etree

from xlchain.chemistry.masses import ELEMENTS, PPM, RESIDUE_FORMULAS, formula_mass, mass_to_mz
from xlchain.formats.features.feature_map import FeatureMap
from xlchain.formats.features.files import read_features
from xlchain.formats.spectra.run import open_run
from xlchain.ms1.assembly import Recipe, assemble_features
from xlchain.ms1.finder import find_features, trace_spectra, with_tolerance
from xlchain.ms1.refinement import refine_features
from xlchain.ms1.settings import FinderSettings, LabelSettings

MATCH_PPM, MATCH_SECONDS = 10, 30
CARBON_STEP = ELEMENTS["13C"] - ELEMENTS["C"]
RESIDUE_SHARES = dict(
    zip(
        "ACDEFGHIKLMNPQRSTVWY",
        (8, 2, 5, 7, 4, 7, 2, 6, 7, 10, 2, 4, 5, 4, 5, 7, 5, 7, 1, 3),
        strict=True,
    )
)
ISOTOPE_SHARES = {
    "C": (0.9893, 0.0107),
    "H": (0.999885, 0.000115),
    "N": (0.99636, 0.00364),
    "O": (0.99757, 0.00038, 0.00205),
    "S": (0.9499, 0.0075, 0.0425),
}


@dataclass(frozen=True)
class Spikes:
    """How the added patterns look. The run's own peaks start at about 800."""

    count: int = 200
    masses: tuple[float, float] = (3000, 6500)
    heights: tuple[float, float] = (5e3, 3e4)
    """Of the tallest isotope peak at its apex."""
    sigma_seconds: tuple[float, float] = (5, 9)
    noise: float = 0.2
    noise_ppm: float = 2.0
    floor: float = 800
    gap_scans: tuple[int, int] = (2, 4)
    gaps: int = 1
    broken: int = 2
    """So many of the lightest traces have gaps."""
    dropout: float = 0.0


KINDS = {
    "one gap in the two lightest traces": Spikes(),
    "one gap in every trace": Spikes(broken=20),
    "two gaps in the two lightest traces": Spikes(gaps=2),
    "narrow peaks (σ 3-5 s)": Spikes(sigma_seconds=(3, 5)),
    "wide peaks (σ 10-15 s), three gaps": Spikes(sigma_seconds=(10, 15), gaps=3),
    "faint (3-8 times the floor)": Spikes(heights=(2400, 6400)),
    "35% noise, 3 ppm, 10% lost peaks": Spikes(noise=0.35, noise_ppm=3, dropout=0.1),
    "two gaps in the three lightest traces": Spikes(gaps=2, broken=3),
    "narrow, one gap in the four lightest traces": Spikes(sigma_seconds=(3, 5), broken=4),
    "6.5-12 kDa": Spikes(masses=(6500, 12000)),
}


def random_molecule(random, mass):
    """The monoisotopic mass and the isotope heights of a random sequence of about this mass."""
    shares = np.array(list(RESIDUE_SHARES.values())) / sum(RESIDUE_SHARES.values())
    formula = "H2O"
    while formula_mass(formula) < mass:
        formula += "".join(
            RESIDUE_FORMULAS[r] for r in random.choice(list(RESIDUE_SHARES), 1, p=shares)
        )
    spectrum = np.ones(33, complex)
    for symbol, isotopes in ISOTOPE_SHARES.items():
        atoms = sum(int(n or 1) for n in re.findall(rf"{symbol}(\d*)", formula))
        spectrum *= np.fft.rfft(isotopes, 64) ** atoms
    heights = np.fft.irfft(spectrum)[:20]
    return formula_mass(formula), heights / heights.max()


def add_patterns(spectra, spikes, seed):
    """The spectra with patterns added, and each pattern's m/z, charge and time."""
    random = np.random.default_rng(seed)
    times = np.array([spectrum.rt_seconds for spectrum in spectra])
    added, truth = [[] for _ in spectra], []
    for _ in range(spikes.count):
        mass, heights = random_molecule(random, random.uniform(*spikes.masses))
        charge = int(np.clip(round(mass / random.uniform(700, 1300)), 3, 8))
        rt, sigma = (
            random.uniform(times[0] + 60, times[-1] - 60),
            random.uniform(*spikes.sigma_seconds),
        )
        top = np.exp(random.uniform(*np.log(spikes.heights)))
        truth.append((mass_to_mz(mass, charge), charge, rt))
        for isotope, height in enumerate(heights):
            profile = top * height * np.exp(-0.5 * ((times - rt) / sigma) ** 2)
            profile *= random.lognormal(0, spikes.noise, len(times))
            profile[random.random(len(times)) < spikes.dropout] = 0
            if isotope < spikes.broken:
                for _ in range(spikes.gaps):
                    length = random.integers(spikes.gap_scans[0], spikes.gap_scans[1] + 1)
                    middle = np.searchsorted(
                        times, rt + sigma * spikes.gaps**0.5 * random.uniform(-1, 1)
                    )
                    profile[middle - length // 2 :][:length] = 0
            mz = mass_to_mz(mass + isotope * CARBON_STEP, charge)
            for scan in np.flatnonzero(profile >= spikes.floor):
                added[scan].append(
                    (mz * (1 + random.normal(0, spikes.noise_ppm * PPM)), profile[scan])
                )
    spiked = []
    for spectrum, peaks in zip(spectra, added, strict=True):
        both = np.vstack([np.c_[spectrum.mz, spectrum.intensity], np.reshape(peaks, (-1, 2))])
        mz, intensity = both[np.argsort(both[:, 0])].T
        spiked.append(dataclasses.replace(spectrum, mz=mz, intensity=intensity))
    return spiked, truth


def features_of(spectra):
    """What the finder gives for spectra in memory."""
    settings = with_tolerance(FinderSettings(), spectra[0])
    series = trace_spectra(spectra, settings)
    features = assemble_features(series, Recipe(settings, (), MATCH_SECONDS))
    return FeatureMap("run", features, load_traces=lambda: series)


def matches(features, ions, isotopes=(0,)):
    """For each (m/z, charge, time), the features that lie so many isotopes from it."""
    mz, charge, rt = np.array([(each.mz, each.charge, each.rt) for each in features]).T
    found = []
    for ion_mz, ion_charge, ion_rt in ions:
        off = np.min([abs(mz - ion_mz - k * CARBON_STEP / ion_charge) for k in isotopes], axis=0)
        near = (off <= MATCH_PPM * PPM * ion_mz) & (abs(rt - ion_rt) <= MATCH_SECONDS)
        found.append([features[place] for place in np.flatnonzero(near & (charge == ion_charge))])
    return found


def recall(features, ions):
    return np.mean([bool(each) for each in matches(features, ions)])


def doubled(features, ions):
    """The share of ions that have a feature one or two isotopes off, with a right one or not."""
    return np.mean([bool(each) for each in matches(features, ions, (-2, -1, 1, 2))])


def ms1_spectra(path):
    with open_run(path, levels={1}) as run:
        return list(run.spectra)


def openms_features(data):
    with (data / "linear-lcms/openms_features.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [(float(row["mz"]), int(row["charge"]), float(row["rt"])) for row in rows]


def compare_with_openms(run, spectra, listed):
    """Background is an ion of one charge that most scans of the run hold."""
    found = features_of(spectra)
    refined = refine_features(found).features
    for name, features in (("finder", found.features), ("refined", refined)):
        multiple = recall(features, [ion for ion in listed if ion[1] > 1])
        print(
            f"{run}, {name}: {recall(features, listed):.1%} of {len(listed)}, {multiple:.1%} of "
            f"those with a charge of 2 or more; {len(features)} features"
        )
    missed = [ion for ion, own in zip(listed, matches(refined, listed), strict=True) if not own]
    background = sum(
        np.mean([(abs(each.mz / mz - 1) <= MATCH_PPM * PPM).any() for each in spectra]) > 0.5
        for mz, charge, _ in missed
        if charge == 1
    )
    print(f"{run}: {background} of the {len(missed)} that are missed are background")


def label_pairs(data):
    """For each of OpenMS's pairs: the fewest isotope peaks that the file holds of its two ions, in
    at least two scans each; whether it holds any peak of both; and whether we find the pair."""
    folder = data / "labelled-dss"
    spectra = ms1_spectra(folder / "dss_d0_d12.mzML.gz")
    labels = LabelSettings(linker=("DSS-d0/d12",))
    features = refine_features(find_features(folder / "dss_d0_d12.mzML.gz", labels=labels)).features

    def scans_with_peaks(mz, charge, rt):
        near = [each.mz for each in spectra if abs(each.rt_seconds - rt) <= MATCH_SECONDS]
        isotopes = mz + np.arange(4) * CARBON_STEP / charge
        return sum(
            (abs(each[:, None] / isotopes - 1) <= MATCH_PPM * PPM).any(axis=0) for each in near
        )

    with gzip.open(folder / "openms_pairs.consensusXML.gz") as stream:
        groups = list(etree.parse(stream).iter("groupedElementList"))
    for group in groups:
        ions = [(float(e.get("mz")), int(e.get("charge")), float(e.get("rt"))) for e in group]
        seen = np.array([scans_with_peaks(*ion) for ion in ions])
        lights, heavies = matches(features, ions)
        is_found = any(light.partner == heavy.id for light in lights for heavy in heavies)
        yield (seen >= 2).sum(axis=1).min(), seen.any(axis=1).all(), is_found


def main():
    data = Path(os.environ.get("XLCHAIN_REFERENCE", "../shared")) / "data"
    spectra, listed = ms1_spectra(data / "linear-lcms/BSA1.mzML.gz"), openms_features(data)
    compare_with_openms("BSA1", spectra, listed)
    for folder, run in itertools.product(sys.argv[1:], ("BSA2", "BSA3")):
        halves = (read_features(Path(folder) / f"{run}_F{n}.featureXML") for n in (1, 2))
        theirs = [(each.mz, each.charge, each.rt) for half in halves for each in half.features]
        compare_with_openms(run, ms1_spectra(data / f"linear-lcms/{run}.mzML.gz"), theirs)
    print("| Added patterns | Finder | Refined | Isotopes off, refined | Features |")
    for seed, (name, spikes) in enumerate(KINDS.items()):
        spiked, truth = add_patterns(spectra, spikes, seed)
        found = features_of(spiked)
        refined = refine_features(found).features
        shares = recall(found.features, truth), recall(refined, truth), doubled(refined, truth)
        print(f"| {name} | {' | '.join(f'{share:.1%}' for share in shares)} | {len(refined)} |")
    traces, has_peaks, is_found = np.array(list(label_pairs(data))).T
    print(
        f"label pairs: {is_found.sum()} of {len(is_found)}; "
        f"{has_peaks.sum()} have a peak of both ions; "
        f"{is_found[traces >= 2].sum()} of the {(traces >= 2).sum()} with two traces of each"
    )


if __name__ == "__main__":
    main()
