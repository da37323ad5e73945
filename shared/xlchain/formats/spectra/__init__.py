"""Reading spectra; start at `run.py`."""
