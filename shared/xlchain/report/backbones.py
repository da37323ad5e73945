"""From a row of the CSM table to the peptides whose fragments are sought in its spectra."""

import dataclasses
import itertools

from xlchain.chemistry.fragments import Backbone
from xlchain.chemistry.linkers import Linker, Remnant
from xlchain.chemistry.masses import neutral_mass
from xlchain.chemistry.proforma import Peptide
from xlchain.formats.tables.csm import Csm, Side
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS, UNKNOWN
from xlchain.spectra.spectrum import Spectrum

_SAME_MASS = 0.01
_MOST_CHARGES = 12


def backbones_of(csm: Csm, linker: Linker | None, spectrum: Spectrum) -> list[Backbone]:
    """One for each peptide. `spectrum` gives the link's mass where nothing else does."""
    first, last = csm.sides[0], csm.sides[-1]
    stubs = tuple(dict.fromkeys(linker.stubs_a + linker.stubs_b)) if linker else ()
    if csm.product in ("monolink", UNKNOWN) and linker:
        partner = linker.mass + (csm.number("partner_mass") or 0)
        masses = [partner] if csm.product == UNKNOWN else [each.mass for each in linker.monolinks]
        masses += [mass + linker.label_shift for mass in masses]
        return [_with_attached(first, masses, stubs)]
    if csm.product not in LINK_PRODUCTS or len(csm.sides) == 1:
        return [Backbone(side.peptide) for side in csm.sides]
    peptides = first.peptide.mass + (last.peptide.mass if csm.is_pair else 0)
    link = csm.number("link_mass")
    if link is None and linker:
        link = linker.mass + linker.label_shift * (csm.text("label") == "heavy")
    if link is None:
        link = _precursor_mass(spectrum, charge_of(csm, spectrum, [])) - peptides
    if csm.is_pair:
        return [
            Backbone(side.peptide, side.site or 1, link + other.peptide.mass, stubs)
            for side, other in ((first, last), (last, first))
        ]
    site, loop_end = sorted((first.site or 1, last.site or 1))
    return [Backbone(first.peptide, site, link, stubs, loop_end)]


def runner_up_of(csm: Csm) -> Csm | None:
    """The search's next best match, as a row of its own; None where the cells state none."""
    product, texts = csm.text("runner_up_product").lower(), csm.items("runner_up")
    try:
        peptides = list(map(Peptide.parse, texts)) * (2 if product == "looplink" else 1)
        sites = list(map(int, csm.items("runner_up_sites")))
        sides = [
            Side(*each, (), (), False)
            for each in itertools.zip_longest(peptides, sites[: len(peptides)])
        ]
    except ValueError:
        return None
    if not peptides or (product in LINK_PRODUCTS and not len(sites) == len(peptides) == 2):
        return None
    cells = {name: csm.cells.get(name, "") for name in ("charge", "label", "other_spectra")}
    return Csm(cells, product, tuple(sides))


def _with_attached(side: Side, masses: list[float], stubs: tuple[Remnant, ...]) -> Backbone:
    """A mono-link or unknown partner stands among the modifications; taken out, it can cleave."""
    modifications = side.peptide.modifications
    for index, (position, modification) in enumerate(modifications):
        site = min(max(position, 1), len(side.peptide.sequence))
        if side.site in (site, None) and any(
            abs(modification.mass - m) < _SAME_MASS for m in masses
        ):
            rest = modifications[:index] + modifications[index + 1 :]
            bare = dataclasses.replace(side.peptide, modifications=rest)
            return Backbone(bare, site, modification.mass, stubs)
    return Backbone(side.peptide)


def _precursor_mass(spectrum: Spectrum, charge: int) -> float:
    return neutral_mass(spectrum.precursor.mz, charge) if spectrum.precursor else 0.0


def charge_of(csm: Csm, spectrum: Spectrum, backbones: list[Backbone]) -> int:
    """The row's; but a further MS2 spectrum may be of another charge."""
    precursor = spectrum.precursor
    charge = csm.number("charge") or (precursor and precursor.charges and precursor.charges[0]) or 2
    is_further = spectrum.id in csm.items("other_spectra") and spectrum.ms_level == 2
    if precursor and backbones and (is_further or not csm.number("charge")):
        charge = backbones[0].mass / precursor.mz
    return min(max(round(charge), 1), _MOST_CHARGES)


def in_label_of(
    spectrum: Spectrum, charge: int, backbones: list[Backbone], label_shift: float
) -> list[Backbone]:
    """The light or heavy form, whichever the spectrum's precursor is."""
    excess = _precursor_mass(spectrum, charge) - backbones[0].mass
    shift = min((0, label_shift, -label_shift), key=lambda each: abs(each - excess))
    return [dataclasses.replace(each, attached=each.attached + shift) for each in backbones]
