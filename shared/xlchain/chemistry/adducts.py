"""Metal ions that take the place of protons on a precursor."""

from xlchain.chemistry.masses import formula_mass

ADDUCTS = {"Na": "NaH-1", "K": "KH-1", "Ca": "CaH-2", "Fe": "FeH-3", "Ni": "NiH-2", "Zn": "ZnH-2"}
"""What each adds to the neutral mass, by its name in the `adduct` column. Iron is Fe(III)."""
ADDUCT_MASSES = {name: formula_mass(formula) for name, formula in ADDUCTS.items()}
