"""The spectrum type, and what is done to its peaks."""
