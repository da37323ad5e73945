"""The evidence of ions that take two breaks, which beam-type collisions make in plenty.

    internal ions     two to four residues from within the peptide
    remnant ions      a fragment that holds the site, or the whole peptide, once a non-cleavable
                      linker has torn from the partner: bare, or with the partner's lysine ring

The Andromeda score does not count them, but they often settle a peptide that has few b and y ions.
"""

import math

from xlchain.chemistry.masses import formula_mass
from xlchain.kernels import inlined, inner_kernel
from xlchain.search.claims import Turn, claim
from xlchain.search.desk import likeliest_peak
from xlchain.search.fragmentation import PROLINE, Ion, chance_at_random, likelihood_ratio
from xlchain.search.records import (
    CROSS,
    FREE,
    NONE,
    SIGNATURE,
    STUB,
    Peptides,
    Placement,
    Query,
    Record,
    Rules,
)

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
    desk: Record, peptides: Peptides, rules: Rules, query: Query, at: Placement, turn: Turn
) -> tuple[float, float]:
    """The log likelihood ratio of the fragments, and that of the whole peptide's peaks."""
    entry, link, limits = peptides.entries[at.peptide], rules.links[at.link], rules.limits
    residues = peptides.residues[entry.start : entry.start + entry.length]
    tears = link.kind == CROSS and link.tears
    mass, prefix, rare, usual, whole = peptides.mass[at.peptide], 0.0, 1.0, 1.0, 1.0
    for bond in range(1, entry.length):
        prefix += limits.code_mass[residues[bond - 1]]
        if entry.loop_first <= bond < entry.loop_last:
            continue
        internal, boost = (
            0.0,
            _FROM_PROLINE if limits.code_letter[residues[bond]] == PROLINE else 1.0,
        )
        for length in range(1, min(len(_INTERNAL_ODDS), entry.length - bond)):
            if at.site <= bond + length <= at.last_site or bond + length == entry.loop_first:
                break
            internal += limits.code_mass[residues[bond + length - 1]]
            if length > 1:
                ratio, odds = (
                    _ratio(desk, query, turn, (FREE, length), internal),
                    boost * _INTERNAL_ODDS[length],
                )
                rare, usual = (
                    rare * likelihood_ratio(_RARE * odds, ratio),
                    usual * likelihood_ratio(odds, ratio),
                )
        is_prefix = bond >= at.site
        bare, length = (prefix, bond) if is_prefix else (mass - prefix, entry.length - bond)
        for i in range(len(_REMNANTS) if tears else 0):
            ratio = _ratio(desk, query, turn, (STUB, length), bare + link.mass + _REMNANTS[i])
            odds = _REMNANT_ODDS[i][int(is_prefix)]
            rare, usual = (
                rare * likelihood_ratio(_RARE * odds, ratio),
                usual * likelihood_ratio(odds, ratio),
            )
    for i in range(len(_REMNANTS) if tears else 0):
        ratio = _ratio(
            desk, query, turn, (SIGNATURE, entry.length), mass + link.mass + _REMNANTS[i]
        )
        whole *= likelihood_ratio(_REMNANT_ODDS[i][-1], ratio)
    return math.log((1 + rare + usual) / 3), math.log(whole)


@inlined
def _ratio(desk: Record, query: Query, turn: Turn, kind: tuple[int, int], mass: float) -> float:
    """0 for a missing ion of this carrier and length, and 1 for one that says nothing."""
    if mass < query.scans[turn[0]].lowest_mass:
        return 1.0
    found = likeliest_peak(desk, query, turn[0], mass, kind[0])
    if found == NONE:
        return 0.0
    if not claim(desk, query, turn, found):
        return 1.0
    ion = Ion(kind[0], 0, True, kind[1], 0, False, False, False, False)
    return 1 / chance_at_random(ion, query.peaks[found], mass)
