"""The names by which people call a protein: its accession, its entry name or its gene."""

import re
from collections import defaultdict
from collections.abc import Iterable

from xlchain.formats.fasta import Protein

OWN_SEQUENCES = "_xlchain"
"""It ends each name in the FASTA that goes with restraints, which can be made again."""
_GENE = re.compile(r"\bGN=(\S+)")


def short_name(protein: str) -> str:
    """UniProt's `sp|P02769|ALBU_BOVIN` is known as ALBU_BOVIN."""
    parts = protein.split("|")
    return parts[2] if len(parts) == 3 and parts[0] in ("sp", "tr") and parts[2] else protein


def gene_in(description: str) -> str:
    """UniProt's `GN=`, also in a header that has been shortened."""
    return found[1] if (found := _GENE.search(description)) else ""


def other_names(name: str, description: str = "") -> list[str]:
    """The parts of `sp|P02769|ALBU_BOVIN`, and the gene."""
    parts = [*name.split("|")[1:], gene_in(description)]
    return [part for part in parts if part]


def by_any_name(proteins: Iterable[Protein]) -> dict[str, Protein]:
    """Under their own names, and under each other name that only one of them has."""
    own, claims = {}, defaultdict(set)
    for protein in proteins:
        own[protein.name] = protein
        for name in other_names(protein.name, protein.description):
            claims[name].add(protein)
    return {name: found.pop() for name, found in claims.items() if len(found) == 1} | own
