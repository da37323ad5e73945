"""Choosing the best candidate by its evidence and its prior; start at `best_match.py`."""
