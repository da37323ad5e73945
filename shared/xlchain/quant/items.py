"""What the rows of the result stand for, which ions each has, and the columns that describe it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlchain.formats.proteins.contaminants import COLUMN as CONTAMINANT
from xlchain.formats.tables.tsv import decode, encode
from xlchain.quant.ions import NONE, Ions, Species
from xlchain.quant.robust import Places
from xlchain.quant.settings import ION, PEPTIDE_PAIR, PRODUCTS, PROTEIN, RESIDUE_PAIR

_PLACES = ("proteins1", "positions1", "proteins2", "positions2", "product", "link_class")
COLUMNS = {
    RESIDUE_PAIR: (*_PLACES, "sequence1", "site1", "sequence2", "site2"),
    PEPTIDE_PAIR: ("sequence1", "site1", "sequence2", "site2", *_PLACES),
    ION: ("peptide1", "site1", "peptide2", "site2", "charge", *_PLACES, "sequence1", "sequence2"),
    PROTEIN: ("proteins1",),
}


@dataclass(frozen=True)
class Items:
    of_ion: Places
    """NONE for an ion that is in none."""
    cells: list[dict[str, str]]
    names: list[str]
    proteins: list[Sequence[frozenset[str]]]
    """For each end of each, the proteins that it may lie in."""

    def __len__(self) -> int:
        return len(self.cells)


def items_at(level: str, ions: Ions, products: Collection[str]) -> Items:
    """In order of product, protein and position."""
    members: dict[object, list[int]] = {}
    for ion in np.flatnonzero(ions.are(*products)).tolist():
        link = ions.all_species[ions.species[ion]].link
        keys = {RESIDUE_PAIR: link.residue_pair, PEPTIDE_PAIR: link.peptide_pair}
        members.setdefault(
            link.protein_pair if level == PROTEIN else keys.get(level, ion), []
        ).append(ion)
    csms = csm_counts(ions)
    described: list[tuple[Any, ...]] = []
    for own in members.values():
        shown = max(own, key=csms.__getitem__)
        species = ions.all_species[ions.species[shown]]
        cells = _cells(species) | {"charge": str(ions.charge[shown])}
        if level == PROTEIN:
            cells["proteins1"] = ";".join(sorted(species.link.ends[0].targets))
        ends = _ordered_ends(species)
        order = [PRODUCTS.index(cells["product"]), [end.places for end in ends]]
        order += [cells[name] for name in COLUMNS[ION]]
        kept = {name: cells[name] for name in COLUMNS[level]}
        kept |= {"csms": str(csms[own].sum()), CONTAMINANT: cells[CONTAMINANT]}
        described.append((order, own, kept, _name(level, cells), [end.targets for end in ends]))
    described.sort(key=lambda item: item[0])
    of_ion = np.full(len(ions), NONE)
    for number, (_, own, *_) in enumerate(described):
        of_ion[own] = number
    return Items(of_ion, *([item[part] for item in described] for part in (2, 3, 4)))


def csm_counts(ions: Ions) -> Places:
    every = np.concatenate([csms.ion for csms in ions.csms.values()])
    return np.bincount(every, minlength=len(ions))


def _ordered_ends(species: Species) -> list[Any]:
    """As in XLExport's tables, so that the two can be joined."""
    return sorted(species.link.ends, key=lambda end: (end.places, end.residue, end.peptide))


def _cells(species: Species) -> dict[str, str]:
    cells = species.cells | {"link_class": species.link.link_class}
    for side, peptide in enumerate(species.peptides, 1):
        cells[f"peptide{side}"] = encode(str(peptide))
    if cells["product"] == "looplink":
        cells |= {"sequence2": cells["sequence1"], "peptide2": cells["peptide1"]}
    if _ordered_ends(species)[0] is not species.link.ends[0]:
        names = [name[:-1] for name in cells if name.endswith("1")]
        cells |= {name + to: cells[name + of] for name in names for to, of in ("12", "21")}
    return cells


def peptides_name(species: Species) -> str:
    """As in `PEPKR(4)-AKLR(2)`."""
    adduct = species.cells["adduct"]
    return _ends_name(_cells(species), "peptide", "site") + (adduct and f"+{adduct}")


def _ends_name(cells: dict[str, str], what: str, where: str) -> str:
    ends = [(decode(cells[what + side]), cells[where + side]) for side in "12"]
    return "-".join(f"{name}({place})" if place else name for name, place in ends if name)


def _name(level: str, cells: dict[str, str]) -> str:
    if level == PROTEIN:
        return decode(cells["proteins1"])
    if level == ION:
        return f"{_ends_name(cells, 'peptide', 'site')}/{cells['charge']}"
    is_placed = level == RESIDUE_PAIR and cells["site1"] and cells["positions1"]
    name = _ends_name(cells, *(("proteins", "positions") if is_placed else ("sequence", "site")))
    return f"{name} loop" if cells["product"] == "looplink" else name
