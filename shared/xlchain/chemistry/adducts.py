"""Metal ions that take the place of protons on a precursor."""

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.masses import formula_mass

ADDUCTS = {row["name"]: row["formula"] for row in builtin("shifts")["adducts"]}
"""What each adds to the neutral mass, by its name in the `adduct` column. Iron is Fe(III)."""
ADDUCT_MASSES = {name: formula_mass(formula) for name, formula in ADDUCTS.items()}
