"""The columns of the peptide table."""

KIND = "xlchain-peptides"
MAX_PEPTIDE_LENGTH = 200
CODES = 256
"""In memory each residue, modified or not, is one byte."""


def site_columns(linker_count: int) -> list[str]:
    """`sites_a` and `sites_b` for the first linker, `sites_a2` and `sites_b2` for the second..."""
    return [f"sites_{end}{n if n > 1 else ''}" for n in range(1, linker_count + 1) for end in "ab"]


def columns(linker_count: int) -> list[str]:
    return [
        *("peptide", "sequence", "mass", "proteins", "starts", "decoy"),
        *site_columns(linker_count),
        *("missed_cleavages", "modifications"),
    ]
