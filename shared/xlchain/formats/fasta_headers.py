"""What a FASTA header says of its protein, in the styles of UniProt, UniRef, NCBI and others."""

from typing import NamedTuple

from xlchain.formats.fasta import Protein

_DESCRIPTION, _GENE = ("name", "description", "cluster"), ("GN", "gene")
_ORGANISM = ("OS", "Tax", "taxon")
"""Pyteomics's keys in the different styles. UniProt's `taxon` is only a code, such as BOVIN."""


class Annotation(NamedTuple):
    """Each part is empty where the header lacks it."""

    description: str = ""
    gene: str = ""
    organism: str = ""


def annotation_of(protein: Protein) -> Annotation:
    """A header of an unknown style is all description. The first call takes a second or two."""
    if not {"=", "["} & set(protein.description):
        return Annotation(protein.description)
    from pyteomics import auxiliary, fasta

    try:
        fields = fasta.parse(f"{protein.name} {protein.description}")
    except (auxiliary.PyteomicsError, ValueError, KeyError):
        return Annotation(protein.description)
    if "entry" in fields:
        fields.pop("taxon", None)
    description, gene, organism = (
        next((str(fields[key]) for key in keys if fields.get(key)), "")
        for keys in (_DESCRIPTION, _GENE, _ORGANISM)
    )
    return Annotation(description or protein.description, gene, organism)
