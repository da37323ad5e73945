"""Links on a protein structure: residue mapping and distances."""
