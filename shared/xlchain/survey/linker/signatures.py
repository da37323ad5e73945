"""Links of a cleavable linker whose proteins the open search missed.

Such a link shows each peptide as a doublet of two stubs, and the two peptides add up to the
precursor. That can be seen with no database, and is worth one search of the whole FASTA.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from xlchain.chemistry.linkers import Linker
from xlchain.chemistry.masses import ISOTOPE_STEP, PPM, WATER
from xlchain.kernels import Array
from xlchain.survey.linker.bridges import STUB_HALF_WIDTH, tall_masses
from xlchain.survey.proteins import LIGHTEST_PARTNER
from xlchain.survey.sample import Sampled

_TALLEST_RANK, _TOLERANCE = 8, 20 * PPM
_ISOTOPE_ERRORS = np.arange(3) * ISOTOPE_STEP
_FEWEST = 4


def commonest_signatures(
    linkers: Sequence[Linker], sample: Sequence[Sampled]
) -> list[tuple[Linker, list[Sampled]]]:
    """The linkers whose doublets most spectra show, each with those spectra.

    Only the distance between the stubs is seen, which DSBU shares with CDI, and DSSO with DHSO.
    """
    fine = [each for each in sample if not each.is_coarse]
    peaks = list(zip(fine, tall_masses(fine, _TALLEST_RANK), strict=True))
    shown = [
        (linker, [each for each, masses in peaks if _shows(linker, masses, each)])
        for linker in linkers
        if linker.cleavable
    ]
    most = max([_FEWEST, *(len(spectra) for _, spectra in shown)])
    return [(linker, spectra) for linker, spectra in shown if len(spectra) == most]


def _shows(linker: Linker, masses: Array, sampled: Sampled) -> bool:
    """Whether both peptides have a doublet."""
    stubs = sorted({each.mass for each in (*linker.stubs_a, *linker.stubs_b)})
    precursor = sampled.precursor.hypotheses[0].mass
    for light, heavy in itertools.combinations(stubs, 2):
        if abs(heavy - light - WATER) < STUB_HALF_WIDTH:
            continue  # any ion may lose water
        peptides = masses[_among(masses + heavy - light, masses, masses)] - light
        peptides = peptides[peptides > LIGHTEST_PARTNER]
        partners = np.subtract.outer(precursor - linker.mass - peptides, _ISOTOPE_ERRORS).ravel()
        if _among(partners, peptides, precursor).any():
            return True
    return False


def _among(wanted: Array, masses: Array, scale: Array | float) -> Array:
    apart = np.abs(np.subtract.outer(wanted, masses)).min(axis=1, initial=np.inf)
    return np.asarray(apart <= _TOLERANCE * scale)
