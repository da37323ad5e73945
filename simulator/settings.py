"""All that can be asked of a simulated run."""

import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simulator.linkers import LINKERS, Linker

USUAL_PRODUCTS = {
    "linear": 0.6,
    "monolink": 0.12,
    "looplink": 0.03,
    "crosslink": 0.24,
    "noncovalent": 0.01,
}
HIGHER_ORDERS = ("two-monolinks", "monolink+loop", "pair+monolink", "pair+loop")
ACTIVATIONS = ("HCD", "CID", "ETD", "EThcD")
_CLEAN = {
    "signal": 40.0,
    "signal_spread": 0.2,
    "beta_strength": 0.8,
    "missing_fragments": 0.03,
    "noise_peaks": 30,
    "hopeless": 0.0,
    "coisolated": 0.0,
    "wrong_picks": 0.0,
    "unknown_charges": 0.0,
    "faint": 0.0,
}


@dataclass(frozen=True)
class Settings:
    """Shares run from 0 to 1. Equal settings give equal bytes."""

    seed: int = 0
    sample_seed: int | None = None  # runs that share it measure one sample; by default, `seed`
    name: str = "simulated"

    # The sample
    linker: str | Linker | tuple[str | Linker, ...] = "DSS"
    proteins: int | Mapping[str, str] = 8  # so many random ones, or sequences by name
    protein_length: int = 300
    peptide_length: int = 11  # longer peptides are ever rarer; 30 gives pairs of 3 to 6 kDa
    entrapment: int = 0  # proteins in the FASTA that are not in the sample
    missing: float = 0.0  # share of the sample's proteins that the FASTA lacks
    folded: int = 0  # the first so many proteins have a structure, which their links respect
    # Relative numbers of precursors, by the keys of USUAL_PRODUCTS and HIGHER_ORDERS.
    products: Mapping[str, float] = field(default_factory=USUAL_PRODUCTS.copy)
    between: float = 0.3  # share of residue pairs that join two proteins
    interactions: int | None = None  # protein pairs that touch; by default one for two proteins
    homodimers: float = 0.04  # share of residue pairs that join a peptide to itself
    csms_per_link: float = 3.0
    oxidation: float = 0.15  # share of Met
    # Others, at most one on a peptide: its residues, its formula, and the share of peptides.
    modifications: tuple[tuple[str, str, float], ...] = ()
    side_reactions: float = 0.0  # share of amine-reactive ends that lie on S, T or Y
    light_heavy_ratio: float = 1.0

    # Precursor selection
    spectra: int = 300  # precursors picked; twins, ETD, MS3 and PASEF add spectra to these
    wrong_picks: float = 0.15  # share at 3 kDa; heavier precursors have more
    max_isotope_error: int = 5
    unknown_charges: float = 0.01
    twins: float = 0.8  # share of labelled precursors whose twin is fragmented too

    # Fragment spectra
    activations: tuple[str, ...] = ("HCD",)  # an MS2 scan of each precursor for each
    ion_trap: bool = False
    ms3: bool = False  # ion-trap scans of the signature peaks
    signal: float = 8.0  # a typical y ion over the detection limit, in the median spectrum
    signal_spread: float = 0.9  # standard deviation of its logarithm
    beta_strength: float = 0.55
    missing_fragments: float = 0.08  # besides those under the detection limit
    noise_peaks: int = 90
    hopeless: float = 0.08
    coisolated: float = 0.1
    # Exactly these signature peaks, each with its height over the tallest other peak:
    # {"alpha:alkene": 2, "beta:thiol": 0.1, "alpha:thiol-NH3": 1}. By default, a natural mix.
    signatures: Mapping[str, float] | None = None
    backbone: float = 1.0  # scales the sequence ions of MS2 scans, but not of MS3 scans

    # Mass errors, in ppm
    precursor_scatter: float = 1.2
    precursor_offset: float = 0.0
    precursor_drift: float = 0.0  # grows from 0 to this over time and m/z
    fragment_scatter: float = 3.0
    fragment_drift: float = 0.0  # grows from 0 to this over m/z

    # Survey scans
    ms1: bool = True  # False is the fast mode, with fragment spectra only
    gradient_seconds: float | None = None  # by default, as long as the spectra need
    cycle_seconds: float = 1.5
    peak_seconds: float = 12.0  # an elution peak's width at half height
    ms1_noise_peaks: int = 60
    faint: float = 0.15  # share of analytes over 3 kDa that are weak, with gaps in lower traces
    profile: bool = False
    faims: tuple[float, ...] = ()  # compensation voltages, which take turns
    pasef: bool = False

    def __post_init__(self) -> None:
        unknown = set(self.products) - {*USUAL_PRODUCTS, *HIGHER_ORDERS}
        unknown |= set(self.activations) - set(ACTIVATIONS)
        if unknown:
            raise ValueError(f"unknown products or activations: {sorted(unknown)}")
        if self.pasef and (self.profile or self.faims or self.ms3 or self.ion_trap):
            raise ValueError("a PASEF run has no profile mode, FAIMS, MS3 or ion trap")
        peaks = {
            f"{role}:{stub}{loss}"
            for linker in self.linkers
            for stub in (*linker.stubs, *linker.stubs_b)
            for role in ("alpha", "beta")
            for loss in ("", "-NH3")
        }
        if unknown := set(self.signatures or ()) - peaks:
            raise ValueError(f"the linker has no signature peaks {sorted(unknown)}")

    @classmethod
    def clean(cls, **changes: Any) -> "Settings":
        """Strong spectra with right precursors, nearly all of which a search should identify."""
        return cls(**{**_CLEAN, **changes})

    @property
    def linkers(self) -> tuple[Linker, ...]:
        given = self.linker if isinstance(self.linker, tuple) else (self.linker,)
        return tuple(LINKERS[each] if isinstance(each, str) else each for each in given)

    def sample_random(self, purpose: str) -> random.Random:
        """A stream for each purpose, so that one setting leaves unrelated draws as they were."""
        seed = self.seed if self.sample_seed is None else self.sample_seed
        return random.Random(f"sample {seed} {purpose}")

    def run_random(self, purpose: str) -> random.Random:
        return random.Random(f"run {self.seed} {purpose}")

    def array_random(self, purpose: str) -> np.random.RandomState:
        """RandomState, unlike Generator, keeps its streams from one numpy release to the next."""
        return np.random.RandomState(self.run_random(purpose).getrandbits(32))
