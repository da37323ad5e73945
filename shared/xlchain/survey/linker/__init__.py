"""Which linker the spectra show, built in or not; start at `finding.py`."""
