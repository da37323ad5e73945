"""Decoy proteins that are cut and linked exactly where their targets are.

Residues that define a cut or take a link stay in place, and the others are reversed around them:

    target    MAGK|DEFPR|STVK
    protein   MVTK|SPFER|DGAK     across the protein: other masses, as another protein would have
    peptide   MGAK|PFEDR|VTSK     within each stretch: each decoy weighs what its target does

So a decoy has its target's peptide lengths, missed cleavages and sites, and its matches gather into
residue pairs just as false target matches do.
"""

from collections.abc import Set
from itertools import pairwise

from xlchain.chemistry.enzymes import Cuts
from xlchain.chemistry.masses import RESIDUES


def make_decoy(sequence: str, cuts: Cuts, linkable: Set[str], scheme: str) -> str:
    kept = {cut - 1 for cut in cuts.after_residue} | cuts.before_residue
    # The last residue ends a peptide too: in a library of peptides it is the cleavage site.
    kept |= {len(sequence) - 1} | ({0} if sequence.startswith("M") else set())
    # A proline that prevents a cut must go on preventing it.
    recognised = {sequence[cut - 1] for cut in cuts.after_residue}
    kept |= {i + 1 for i, letter in enumerate(sequence) if letter in recognised and i not in kept}
    movable = set(RESIDUES) - linkable - recognised
    decoy = list(sequence)
    for start, end in pairwise(cuts.places if scheme == "peptide" else (0, len(sequence))):
        places = [i for i in range(start, end) if sequence[i] in movable and i not in kept]
        letters = [sequence[i] for i in reversed(places)]
        _keep_prolines_off_cuts(letters, places, cuts.after_residue)
        for place, letter in zip(places, letters, strict=True):
            decoy[place] = letter
    return "".join(decoy)


def _keep_prolines_off_cuts(letters: list[str], places: list[int], cuts: Set[int]) -> None:
    """Few target peptides start with proline, so few decoys may."""
    for i in range(len(letters) - 1):
        if letters[i] == "P" and places[i] in cuts:
            letters[i], letters[i + 1] = letters[i + 1], letters[i]
