"""Working out a search's settings from a sample of the spectra; start at `run.py`."""
