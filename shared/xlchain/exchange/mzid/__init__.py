"""mzIdentML with cross-links; start at `writer.py` or `reader.py`."""
