"""The accepted matches of a CSM table, gathered into what can be measured.

    CSMs  ->  ion (one charge)  ->  species (one modified product, whatever its isotope labels)

I and L are one residue, and A-B is B-A.
"""

import functools
import logging
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.adducts import ADDUCT_MASSES
from xlchain.chemistry.linkers import Linker, find_linker
from xlchain.chemistry.masses import ISOTOPE_STEP, PROTON, leucine_form
from xlchain.chemistry.proforma import Peptide
from xlchain.errors import XlchainError
from xlchain.formats.proteins.contaminants import COLUMN as CONTAMINANT
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import Link, link_of
from xlchain.formats.tables.tsv import decode
from xlchain.quant.labelling import (
    SAME_MASS,
    Labelling,
    LinkerLabelling,
    MetabolicLabelling,
    metabolic_labels,
)
from xlchain.quant.robust import Floats, Places
from xlchain.quant.settings import PRODUCTS

NONE = -1
_SIDE = ("sequence", "peptide", "site", "proteins", "positions", "decoy")
_IDENTITY = (
    *("product", "linker", "label", "link_mass", "adduct", CONTAMINANT),
    *(name + side for side in "12" for name in _SIDE),
)
_SPECTRUM = ("run", "spectrum_id", "scan", "other_spectra", "feature_id")
_NUMBERS = ("charge", "rt", "calculated_mass", "precursor_mz", "isotope_error", "intensity")
_KEY_DECIMALS = 2
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Species:
    cells: dict[str, str]
    """What its first CSM says of it."""
    link: Link
    peptides: tuple[Peptide, ...]
    """Without isotope labels."""
    shifts: list[float]
    """What each form weighs more than the unlabelled one; NaN where there is no such form."""
    isomers: int
    """Shared by the species that have the same residues and the same mass."""


class Csms(NamedTuple):
    """In columns. What the table does not give is NaN or empty."""

    ion: Places
    form: Places
    """NONE for a peptide that is only partly labelled."""
    mz: Floats
    """Monoisotopic."""
    rt: Floats
    intensity: Floats
    spectrum_id: NDArray[Any]
    scan: NDArray[Any]
    other_spectra: NDArray[Any]
    feature_id: NDArray[Any]


@dataclass(frozen=True)
class Ions:
    forms: tuple[str, ...]
    all_species: list[Species]
    species: Places
    charge: Places
    mz: Floats
    """A row for each ion, and a column for each form."""
    csms: dict[str, Csms]
    """By run."""

    def __len__(self) -> int:
        return len(self.species)

    def of_species(self, values: list[Any]) -> NDArray[Any]:
        """For each ion, the value of its species."""
        return np.array(values)[self.species]

    def are(self, *products: str) -> NDArray[np.bool_]:
        return self.of_species([s.cells["product"] in products for s in self.all_species]) > 0


def gather_ions(table: CsmTable, runs: Collection[str]) -> Ions:
    """Of these runs. A row with no verdict counts as accepted."""
    if table.lines and "accepted" not in table.columns:
        _log.warning("%s has not been through XLFDR, so all its targets count", table.name)
    try:
        gatherer = _Gatherer(_labelling(table, {row[0] for row in _accepted(table)}))
        found: dict[str, list[tuple[Any, ...]]] = {run: [] for run in runs}
        for identity, (run, *spectrum), numbers in _accepted(table):
            if (csms := found.get(decode(run))) is not None:
                csms.append((*gatherer.add(identity, *map(finite, numbers)), *spectrum))
    except ValueError as error:
        raise XlchainError(f"{table.name}: {error}") from None
    return gatherer.ions({run: _in_columns(csms) for run, csms in found.items()})


def _accepted(table: CsmTable) -> Iterator[tuple[tuple[str, ...], ...]]:
    names = ("accepted", *_IDENTITY, *_SPECTRUM, *_NUMBERS)
    present = [name for name in names if name in table.columns]
    for block in table.column_blocks(present):
        cells = dict.fromkeys(names, [""] * len(block[0])) | dict(zip(present, block, strict=True))
        groups = (("accepted", "product", "decoy1", "decoy2"), _IDENTITY, _SPECTRUM, _NUMBERS)
        rows = (zip(*(cells[name] for name in group), strict=True) for group in groups)
        for (verdict, product, *decoys), *row in zip(*rows, strict=True):
            if verdict != "false" and product in PRODUCTS and "true" not in decoys:
                yield tuple(row)


def _in_columns(csms: list[tuple[Any, ...]]) -> Csms:
    kinds = (np.intp, np.intp, float, float, float, object, object, object, object)
    return Csms(*(np.array([csm[at] for csm in csms], kind) for at, kind in enumerate(kinds)))


def _labelling(table: CsmTable, identities: Collection[tuple[str, ...]]) -> Labelling:
    places = [_IDENTITY.index(name) for name in ("peptide1", "peptide2")]
    cells = {identity[at] for identity in identities for at in places} - {""}
    searched = table.metadata.setting("variable-mod") or ()
    if labels := metabolic_labels(searched, list(map(_parsed, cells))):
        return MetabolicLabelling(labels)
    linkers = table.metadata.linkers() or _named_linkers(table)
    return LinkerLabelling(linkers) if any(each.label_shift for each in linkers) else Labelling()


def _named_linkers(table: CsmTable) -> list[Linker]:
    """For a table that has lost its records."""
    blocks = table.column_blocks(["linker"]) if "linker" in table.columns else ()
    linkers = []
    for name in sorted({cell for (cells,) in blocks for cell in cells} - {""}):
        try:
            linkers.append(find_linker(decode(name)))
        except ValueError:
            continue
    return linkers


class _Gatherer:
    def __init__(self, labelling: Labelling) -> None:
        self._labelling = labelling
        self._species: list[Species] = []
        self._numbers: dict[object, int] = {}
        self._isomers: dict[object, int] = {}
        self._ions: dict[tuple[int, int], tuple[int, float]] = {}
        """By species and charge: the ion's number and its unlabelled mass."""
        self._identified = functools.cache(self._identify)

    def add(self, identity: tuple[str, ...], *numbers: float | None) -> tuple[Any, ...]:
        """Gives the first columns of `Csms`. `numbers` are those of `_NUMBERS`."""
        stated_charge, rt, mass, precursor_mz, isotope_error, intensity = numbers
        species, form, shift, adduct, own_mass = self._identified(identity)
        charge = max(int(stated_charge or 1), 1)
        if mass is None and precursor_mz:
            mass = (precursor_mz - PROTON) * charge - (isotope_error or 0) * ISOTOPE_STEP
        else:
            mass = (mass or own_mass) + adduct
        ion, _ = self._ions.setdefault((species, charge), (len(self._ions), mass - shift))
        return ion, form, abs(mass) / charge + PROTON, rt, intensity

    def _identify(self, identity: tuple[str, ...]) -> tuple[int, int, float, float, float]:
        """The species, the form, and the masses of the labels, the adduct and the product."""
        cells = dict(zip(_IDENTITY, identity, strict=True))
        linker, label, is_link = decode(cells["linker"]), cells["label"], _is_link(cells)
        sides = "12" if cells["product"] == "crosslink" else "1"
        given = [_parsed(cells[f"peptide{n}"] or cells[f"sequence{n}"]) for n in sides]
        peptides, added = zip(
            *(self._labelling.stripped(each, linker, label) for each in given), strict=True
        )
        shift = sum(added) + is_link * self._labelling.link_shift(linker, label)
        link_mass = finite(cells["link_mass"]) or 0.0
        mass = sum(each.mass for each in given) + link_mass
        ends = sorted((_key(p), cells[f"site{n}"]) for p, n in zip(peptides, sides, strict=True))
        loop_end = cells["site2"] if cells["product"] == "looplink" else ""
        # Beside a metabolic label, a linker's label only makes another species.
        link = round(mass - shift - sum(each.mass for each in peptides), _KEY_DECIMALS)
        key = (cells["product"], *ends, loop_end, link, cells["adduct"])
        if key not in self._numbers:
            self._numbers[key] = len(self._species)
            residues = tuple(sorted(leucine_form(each.sequence) for each in peptides))
            weight = (residues, round(mass - shift, _KEY_DECIMALS), cells["adduct"])
            isomers = self._isomers.setdefault(weight, len(self._isomers))
            shifts = self._labelling.shifts(peptides, linker, is_link)
            self._species.append(Species(cells, link_of(cells), peptides, shifts, isomers))
        number = self._numbers[key]
        fits = (abs(each - shift) < SAME_MASS for each in self._species[number].shifts)
        form = next((place for place, does in enumerate(fits) if does), NONE)
        return number, form, shift, ADDUCT_MASSES.get(cells["adduct"], 0.0), mass

    def ions(self, csms: dict[str, Csms]) -> Ions:
        forms = self._labelling.forms
        species, charge = np.array(list(self._ions), np.intp).reshape(-1, 2).T
        light = np.array([abs(mass) for _, mass in self._ions.values()])
        shifts = np.array([each.shifts for each in self._species]).reshape(-1, len(forms))
        mz = (light[:, None] + shifts[species]) / charge[:, None] + PROTON
        return Ions(forms, self._species, species, charge, mz, csms)


def _is_link(cells: dict[str, str]) -> bool:
    return cells["product"] in LINK_PRODUCTS


@functools.lru_cache(1 << 16)
def _parsed(cell: str) -> Peptide:
    return Peptide.parse(decode(cell))


def _key(peptide: Peptide) -> tuple[Any, ...]:
    modifications = sorted((at, round(m.mass, _KEY_DECIMALS)) for at, m in peptide.modifications)
    loops = sorted((loop.first, loop.last) for loop in peptide.loops)
    return leucine_form(peptide.sequence), tuple(modifications), tuple(loops)
