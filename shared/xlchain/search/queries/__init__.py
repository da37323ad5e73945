"""Scans grouped by precursor, their peaks and possible masses, and batches of them."""
