"""How a cleavable linker breaks: the signature ions of a product."""

from typing import NamedTuple

from simulator.chemistry import WATER, formula_mass
from simulator.products import Product

ROLES = ("alpha", "beta")
STUB_YIELDS = {"sulfenic": 0.15}  # most of it loses water and is seen as the thiol


class Signature(NamedTuple):
    """A whole peptide with a stub."""

    name: str  # as in "alpha:alkene"
    peptide: int  # 0 for alpha
    site: int
    shift: float  # what the stub adds to the product's residue at that site
    mass: float
    charge: int
    weight: float


def signatures(product: Product, charge: int) -> list[list[Signature]]:
    """The signature ions of each peptide of a cross-link, or of a peptide with a mono-link."""
    linker = product.linker
    if not (linker and linker.stubs) or product.kind == "looplink":
        return []
    masses = [sum(residues) + WATER for residues in product.residues]
    if product.kind == "crosslink":
        first = min(max(round(charge * masses[0] / sum(masses)), 1), charge - 1)
        charges = [first, charge - first]
        sites = [(peptide.site, 0.0) for peptide in product.peptides]
    else:
        site, kind = product.peptides[0].monolinks[0]
        charges = [charge]
        sites = [(site, formula_mass(product.bridge + linker.monolinks[kind]))]
    found = []
    for index, (site, lost) in enumerate(sites):
        peaks = []
        for stub, formula in linker.stubs_at(product.peptides[index].end).items():
            shift = formula_mass(formula) - lost
            name, weight = f"{ROLES[index]}:{stub}", STUB_YIELDS.get(stub, 1.0)
            peaks.append(
                Signature(name, index, site, shift, masses[index] + shift, charges[index], weight)
            )
        found.append(peaks)
    return found
