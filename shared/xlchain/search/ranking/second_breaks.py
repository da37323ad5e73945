"""The evidence of ions that take two breaks, which beam-type collisions make in plenty.

    internal ions     two to four residues from within the peptide
    remnant ions      a fragment that holds the site, or the whole peptide, once a non-cleavable
                      linker has torn from the partner: bare, or with the partner's lysine ring

The Andromeda score does not count them, but they often settle a peptide that has few b and y ions.
"""

import math

from xlchain.chemistry.masses import formula_mass
from xlchain.kernels import NONE, inlined, inner_kernel
from xlchain.search.database.links import CROSS
from xlchain.search.queries.peaks import FREE, SIGNATURE, STUB
from xlchain.search.queries.query import ScanPeaks, likeliest_peak
from xlchain.search.ranking.assignments import Assigner, assign
from xlchain.search.ranking.fragment_model import PROLINE, Ion, chance_at_random, likelihood_ratio
from xlchain.search.scores.ions import Placement

_REMNANTS = (0.0, formula_mass("C5H9N"))
"""Over the linker's mass."""
_REMNANT_ODDS = ((0.07, 0.04, 0.4), (0.22, 0.06, 0.8))
"""For each remnant: on a y ion, on a b ion, and on the whole peptide."""
_INTERNAL_ODDS = (0.0, 0.0, 0.4, 0.3, 0.22)
"""By length."""
_FROM_PROLINE = 5.0
_RARE = 0.3
"""Resonance CID and weak peptides give few such ions or none: the evidence is averaged over all."""


@inner_kernel
def weigh_second_breaks(
    assigner: Assigner, spectrum: ScanPeaks, at: Placement
) -> tuple[float, float]:
    """The log likelihood ratio of the fragments, and that of the whole peptide's peaks."""
    peptide, entry, link = at.peptide, at.peptide.entry, at.link
    remnants = len(_REMNANTS) if link.kind == CROSS and link.tears else 0
    rare = usual = whole = 1.0
    for bond in range(1, entry.length):
        if entry.loop_first <= bond < entry.loop_last:
            continue
        prefix, internal = peptide.prefix[bond], 0.0
        boost = _FROM_PROLINE if peptide.letters[bond] == PROLINE else 1.0
        for length in range(1, min(len(_INTERNAL_ODDS), entry.length - bond)):
            if at.site <= bond + length <= at.last_site or bond + length == entry.loop_first:
                break
            internal += peptide.masses[bond + length - 1]
            if length > 1:
                ratio = _ratio(assigner, spectrum, FREE, length, internal)
                rare *= likelihood_ratio(_RARE * (boost * _INTERNAL_ODDS[length]), ratio)
                usual *= likelihood_ratio(boost * _INTERNAL_ODDS[length], ratio)
        is_prefix = bond >= at.site
        bare, length = (prefix, bond) if is_prefix else (peptide.mass - prefix, entry.length - bond)
        for i in range(remnants):
            ratio = _ratio(assigner, spectrum, STUB, length, bare + link.mass + _REMNANTS[i])
            rare *= likelihood_ratio(_RARE * _REMNANT_ODDS[i][int(is_prefix)], ratio)
            usual *= likelihood_ratio(_REMNANT_ODDS[i][int(is_prefix)], ratio)
    for i in range(remnants):
        mass = peptide.mass + link.mass + _REMNANTS[i]
        ratio = _ratio(assigner, spectrum, SIGNATURE, entry.length, mass)
        whole *= likelihood_ratio(_REMNANT_ODDS[i][-1], ratio)
    return math.log((1 + rare + usual) / 3), math.log(whole)


@inlined
def _ratio(
    assigner: Assigner, spectrum: ScanPeaks, carrier: int, length: int, mass: float
) -> float:
    """0 for a missing ion, and 1 for one that says nothing."""
    if mass < spectrum.scan.lowest_mass:
        return 1.0
    found = likeliest_peak(spectrum, mass, carrier)
    if found == NONE:
        return 0.0
    if not assign(assigner, spectrum.peaks[found]):
        return 1.0
    ion = Ion(carrier, 0, True, length, 0, False, False, False, False)
    return 1 / chance_at_random(ion, spectrum.peaks[found], mass)
