"""The conventions that our reader and our writer of pepXML share."""

from xlchain.chemistry.masses import HYDROGEN, WATER

START = "peptide_start_pos"
PEPTIDE_SCORES = {"score": "partial", "ion_match": "matches"}
"""Our columns, by Kojak's names for a linked peptide's scores."""
TERMINAL_GROUPS = {"N": HYDROGEN, "C": WATER - HYDROGEN}
"""The mass of a modified terminus includes these."""
