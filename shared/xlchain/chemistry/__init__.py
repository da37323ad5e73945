"""Masses, modifications, linkers, enzymes, isotope patterns and fragment ions."""
