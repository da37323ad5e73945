"""Finding the few peptides and pairs that may explain a precursor; start at `finder.py`."""
