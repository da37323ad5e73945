"""The peptide table and the CSM table, and the TSV that both are written in."""
