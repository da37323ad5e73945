"""Restraints for programs that predict or dock a structure; start at `placing.py`."""
