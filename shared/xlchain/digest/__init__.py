"""From proteins to the peptide table."""
