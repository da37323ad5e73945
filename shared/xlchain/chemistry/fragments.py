"""The fragment ions of one match, in plain Python, for annotating its spectra.

A peptide is seen from its own backbone. Whatever hangs at its linked residue, be it the linker with
the other peptide or a mono-link, is one mass, which a cleavable linker can trade for a stub:

    b3 ──┐ ┌── b4 + attached, or b4 + stub
     P E P K T I D E R
           └─ attached
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from xlchain.chemistry.linkers import Remnant
from xlchain.chemistry.masses import AMMONIA, CARBON_MONOXIDE, HYDROGEN, WATER
from xlchain.chemistry.proforma import Peptide

SIGNATURE, PRECURSOR = "signature", "precursor"
PREFIX_SERIES = {"a": -CARBON_MONOXIDE, "b": 0.0, "c": AMMONIA}
SUFFIX_SERIES = {"y": WATER, "z": WATER - AMMONIA + HYDROGEN}
"""What each series adds to its residues. z is the radical z•, as ETD makes it."""


class Ion(NamedTuple):
    series: str
    number: int
    """How many residues it holds."""
    mass: float
    linked: bool = False
    """Whether it carries the whole of what is attached."""
    stub: str = ""


@dataclass(frozen=True)
class Backbone:
    peptide: Peptide
    site: int | None = None
    attached: float = 0.0
    stubs: tuple[Remnant, ...] = ()
    loop_end: int | None = None
    """For a loop link: the later linked residue. `attached` is then the linker."""

    @property
    def mass(self) -> float:
        return self.peptide.mass + self.attached


def fragment_ions(backbone: Backbone, series: str) -> Iterator[Ion]:
    """The ions of the series named by letter, such as `by`. No bond within a ring gives any."""
    residues = backbone.peptide.residue_masses()
    length, total = len(residues), sum(residues)
    sites = [site for site in (backbone.site, backbone.loop_end) if site]
    for bond, prefix in enumerate(itertools.accumulate(residues[:-1]), start=1):
        if any(loop.first <= bond < loop.last for loop in backbone.peptide.loops):
            continue
        sites_before = sum(site <= bond for site in sites)
        for letter in series:
            if letter in PREFIX_SERIES:
                number, mass, held = bond, prefix + PREFIX_SERIES[letter], sites_before
            else:
                number, held = length - bond, len(sites) - sites_before
                mass = total - prefix + SUFFIX_SERIES[letter]
            if held == 0:
                yield Ion(letter, number, mass)
            elif held == len(sites):
                yield Ion(letter, number, mass + backbone.attached, linked=True)
            if held == 1:
                for stub in backbone.stubs:
                    yield Ion(letter, number, mass + stub.mass, stub=stub.name)


def signature_ions(backbone: Backbone) -> list[Ion]:
    """The whole peptide with each stub. A loop that breaks stays in one piece, and has none."""
    if backbone.loop_end or not backbone.site:
        return []
    length, mass = len(backbone.peptide.sequence), backbone.peptide.mass
    return [Ion(SIGNATURE, length, mass + stub.mass, stub=stub.name) for stub in backbone.stubs]
