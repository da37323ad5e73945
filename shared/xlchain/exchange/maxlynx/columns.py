"""The columns of MaxLynx's `crosslinkMsms.txt`, and its words."""

from xlchain.chemistry.modifications import find_modification

DECOY_PREFIX = "REV__"
ADDUCT = "Adduct"
"""Our own last column, where a metal is part of a `Mass`."""
UNUSED = "-"
FIXED = find_modification("Carbamidomethyl")
"""On cysteine. MaxLynx does not write fixed modifications, and this is the usual one."""


def site_columns(link: str) -> tuple[str, str, str]:
    """Position in the protein, position in the peptide and residue, as of `Crosslink 1`."""
    of = "of of" if link.startswith("Monolink") else "of"  # so in MaxLynx's own header
    return f"Protein index of {link}", f"Peptide index of {link}", f"AA name {of} {link}"


def loop_ends(number: int) -> tuple[str, str]:
    return f"Looplink {number} (first residue)", f"Looplink {number} (second residue)"


LINKS = ("Crosslink 1", "Crosslink 2", *loop_ends(1), *loop_ends(2), "Monolink 1", "Monolink 2")
COLUMNS = (
    *("Raw file", "Scan number", "Scan index", "Sequence1", "Sequence2"),
    *("Modified sequence1", "Modified sequence2", "Length1", "Length2", "#Matches1", "#Matches2"),
    *("Decoy", "Score", "Crosslink product type", "PEP", "Search mode", "Proteins1", "Proteins2"),
    "Pair of linked residues",
    *(column for link in LINKS for column in site_columns(link)),
    *("All possible linking sites on peptide 1", "All possible linking sites on peptide 2"),
    *("Delta score", "Partial score 1", "Partial score 2", "Charge", "m/z", "Mass"),
    *("Mass error [ppm]", "Annotation ions", "Annotation m/z", "Query Type"),
    *("#Overlapped fragments 1", "#Overlapped fragments 2"),
)
