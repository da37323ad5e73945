"""The files of MS1 features; start at `files.py`."""
