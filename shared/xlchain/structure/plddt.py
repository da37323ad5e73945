"""A predicted model's confidence in each residue, which it keeps in place of the B factor."""

import re

from xlchain.structure.model import Chain, Model

LOW = 70.0
"""Below it, AlphaFold's authors advise caution with the backbone."""
_FULL = 100.0
_PREDICTED = re.compile(r"(?i)plddt|mmcif_ma\.dic|^_ma_|^TITLE .*(?:alphafold|esmfold)", re.M)


def is_predicted(model: Model, head: str) -> bool:
    """`head` is the start of the file's text. Some predictors write atoms and nothing else.

    Such a bare file counts as predicted if it has no unit cell, and gives each residue's atoms one
    value of at most 100, as AlphaFold 2 does, or all atoms at most 1, as ESMFold does.
    """
    structure = model.structure
    method = dict(structure.info).get("_exptl.method", "")
    if structure.resolution or (method and "THEORETICAL" not in method.upper()):
        return False
    residues = [residue for chain in model.chains for residue in chain.residues.values()]
    values = [{atom.b_iso for atom in residue} for residue in residues]
    everything = set().union(*values)
    if min(everything) < 0 or not 0 < max(everything) <= _FULL:
        return False
    if _PREDICTED.search(head):
        return True
    is_per_residue = all(len(each) == 1 for each in values)
    is_bare = not structure.cell.is_crystal() and len(everything) > 1
    return is_bare and (is_per_residue or max(everything) <= 1)


def plddt_of(model: Model) -> dict[Chain, dict[int, float]]:
    """Of each Cα atom, from 0 to 100, also where the file has it from 0 to 1."""
    found = {
        chain: {index: residue["CA"][0].b_iso for index, residue in chain.residues.items()}
        for chain in model.chains
    }
    scale = _FULL if max(max(each.values()) for each in found.values()) <= 1 else 1.0
    return {
        chain: {index: value * scale for index, value in values.items()}
        for chain, values in found.items()
    }
