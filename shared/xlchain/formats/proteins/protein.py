"""One entry of a FASTA."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Protein:
    name: str
    """The first word of the header; unique among the proteins read together."""
    description: str
    sequence: str
    """Upper case. B, X, Z and an inner `*` stay in."""
