"""The protein chains of a PDB or mmCIF file, as arrays."""

import functools
import logging
from dataclasses import dataclass, field

import gemmi
import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.masses import RESIDUES, leucine_form
from xlchain.formats.streams import Source
from xlchain.structure.molecules import Origins, read_structure

Floats = NDArray[np.float64]
UNKNOWN = "X"
_LONGEST_FILLED_GAP = 200
"""A larger jump in the numbering marks a fused protein, not residues that were left out."""
_STUMP_ATOMS = ("N", "CA", "C", "O", "OXT", "CB")
_FORCE_FIELD_NAMES = {
    **dict.fromkeys(("HSD", "HSE", "HSP", "HID", "HIE", "HIP"), "HIS"),
    **{"CYX": "CYS", "CYM": "CYS", "ASH": "ASP", "GLH": "GLU", "LYN": "LYS", "LSN": "LYS"},
}
"""CHARMM and AMBER name a residue by its protons and bonds."""
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Chain:
    name: str
    sequence: str
    """With I as L. It includes residues that have no coordinates, as X where they are unnamed."""
    residues: dict[int, gemmi.Residue]
    """Those that have a Cα atom, by their index in `sequence`."""

    def number(self, index: int) -> str:
        """The author's residue number, with any insertion code."""
        return str(self.residues[index].seqid)

    @functools.cached_property
    def alpha_carbons(self) -> dict[int, list[float]]:
        return {index: residue["CA"][0].pos.tolist() for index, residue in self.residues.items()}

    def beta_carbon(self, index: int) -> Floats:
        """Cα stands in where there is no Cβ."""
        atom = self.residues[index].find_atom("CB", "*")
        position: list[float] = atom.pos.tolist() if atom else self.alpha_carbons[index]
        return np.array(position)

    def side_chain_serials(self, index: int) -> list[int]:
        """The atoms beyond Cβ, as rows of `Model.atoms`."""
        return [atom.serial for atom in self.residues[index] if atom.name not in _STUMP_ATOMS]


@dataclass(frozen=True)
class Model:
    entry: str
    """The file's own identifier, such as 4F5S; empty where it has none."""
    chains: tuple[Chain, ...]
    everything: gemmi.Model
    structure: gemmi.Structure
    """The whole file, for what its header says."""
    origins: Origins = field(default_factory=dict)

    def atoms(self) -> Floats:
        """A row of x, y, z and van der Waals radius for each heavy atom of every polymer."""
        atoms = (each.atom for each in self.everything.all())
        return np.array([[*atom.pos.tolist(), atom.element.vdw_r] for atom in atoms])


def read_model(source: Source, assembly: str | None = None) -> Model:
    """The first model."""
    return read_models(source, assembly)[0]


def read_models(source: Source, assembly: str | None = None) -> list[Model]:
    """Each in its first conformation."""
    structure, origins = read_structure(source)
    structure.remove_alternative_conformations()
    structure.remove_hydrogens()
    structure.remove_ligands_and_waters()
    structure.assign_label_seq_id()
    if assembly is not None:
        names = [each.name for each in structure.assemblies]
        if assembly not in names:
            raise source.error(
                f"has no assembly {assembly!r} (it has: {', '.join(names) or 'none'}); "
                "choose another, or leave out --assembly"
            )
        origins = _assemble(structure, structure.assemblies[names.index(assembly)], origins)
    models = [_model(source, structure, model, origins) for model in structure]
    if len({frozenset(chain.name for chain in model.chains) for model in models}) > 1:
        _log.warning(
            "%s: its models hold different chains, and no link is measured between two models; "
            "if they are parts of one complex, remove the MODEL and ENDMDL lines",
            source.name,
        )
    return models


def _assemble(structure: gemmi.Structure, assembly: gemmi.Assembly, origins: Origins) -> Origins:
    """Builds it in place. A copy's origin gains the `matrix` that moved it, as 3 rows of 4."""
    operators = [each.transform for g in assembly.generators for each in g.operators]
    sources = []
    for number, chain in enumerate(structure[0]):
        sources.append((chain.name, [gemmi.Position(atom.pos) for atom in _probes(chain)]))
        for residue in chain:
            residue.segment = str(number)  # a mark that its copies inherit
    structure.transform_to_assembly(assembly.name, gemmi.HowToNameCopiedChain.AddNumber)
    found = {}
    for chain in filter(len, structure[0]):
        name, before = sources[int(chain[0].segment)]
        pairs = list(zip(before, (atom.pos for atom in _probes(chain)), strict=True))
        move = min(operators, key=lambda op: sum((op.apply(a) - b).length() for a, b in pairs))
        found[chain.name] = dict(origins.get(name, {"chain": name}))
        if not move.is_identity():
            rows = zip(move.mat.tolist(), move.vec.tolist(), strict=True)
            found[chain.name]["matrix"] = [x for row, shift in rows for x in (*row, shift)]
    return found


def _probes(chain: gemmi.Chain) -> list[gemmi.Atom]:
    """Enough atoms to tell which operator has moved a chain."""
    return [chain[at][0] for at in (0, len(chain) // 2, -1) if len(chain)]


def _model(
    source: Source, structure: gemmi.Structure, model: gemmi.Model, origins: Origins
) -> Model:
    for serial, each in enumerate(model.all()):
        each.atom.serial = serial
    chains = [_chain(structure, chain) for chain in model]
    if not any(chain.residues for chain in chains):
        raise source.error("holds no protein chain; give a PDB or mmCIF file with coordinates")
    entry = dict(structure.info).get("_entry.id", "")
    return Model(
        entry, tuple(chain for chain in chains if chain.residues), model, structure, origins
    )


def _chain(structure: gemmi.Structure, chain: gemmi.Chain) -> Chain:
    residues = [residue for residue in chain.first_conformer() if _has_alpha_carbon(residue)]
    entity = structure.get_entity_of(chain.get_polymer()) if residues else None
    stated = (
        [_letter(gemmi.Entity.first_mon(name)) for name in entity.full_sequence] if entity else []
    )
    indexes = [(residue.label_seq or 0) - 1 for residue in residues]
    if len(set(indexes)) < len(indexes) or not all(0 <= index < len(stated) for index in indexes):
        indexes = _indexes_by_numbering(residues)
        stated = [UNKNOWN] * (indexes[-1] + 1)
    for index, residue in zip(indexes, residues, strict=True):
        stated[index] = _letter(residue.name)
    return Chain(chain.name, "".join(stated), dict(zip(indexes, residues, strict=True)))


def _has_alpha_carbon(residue: gemmi.Residue) -> bool:
    atom = residue.find_atom("CA", "*")
    return bool(atom) and residue.name != "CA" and np.isfinite(atom.pos.length()).item()


def _indexes_by_numbering(residues: list[gemmi.Residue]) -> list[int]:
    """For a file that does not state its sequences: a jump in the numbers leaves room."""
    numbers = np.array([residue.seqid.num or 0 for residue in residues])
    steps = np.diff(numbers)
    steps[(steps < 1) | (steps > _LONGEST_FILLED_GAP)] = 1
    return [0, *np.cumsum(steps).tolist()]


def _letter(residue_name: str) -> str:
    known = gemmi.find_tabulated_residue(_FORCE_FIELD_NAMES.get(residue_name, residue_name))
    letter = known.one_letter_code.upper() if known and known.is_amino_acid() else UNKNOWN
    return leucine_form(letter) if letter in RESIDUES else UNKNOWN
