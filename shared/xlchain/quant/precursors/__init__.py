"""Intensities from MS1 features, and the transfer of identifications between runs."""
