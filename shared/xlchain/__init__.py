"""xlchain identifies cross-linked peptides in LC-MS/MS data."""

__version__ = "1.0.0"
