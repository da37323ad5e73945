"""The first search of a run, and what it learns; start at `first_search.py`."""
