"""Placing a list of links that has no peptides to align.

A protein finds its chains by its sequence in the FASTA, else by name. Papers number residues in two
ways: along the database's sequence, or as the structure does, which for BSA is 24 less. The way
that puts more ends on a linkable residue is the one that was meant.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from xlchain.chemistry.masses import leucine_form
from xlchain.formats.protein_names import other_names
from xlchain.structure.mapping import Match, ResidueMap, aligned
from xlchain.structure.model import UNKNOWN, Chain, Model
from xlchain.structure.settings import DistanceSettings

ListedEnd = tuple[str, int, str]
"""A protein, a position, and the residue's letter or X."""


class Numbering(NamedTuple):
    name: str
    residue_map: ResidueMap
    placed: int
    fitting: int
    """Of the placed ends, those on the stated residue, or else on a linkable one."""


def choose_numbering(
    ends: Collection[ListedEnd],
    fasta: Mapping[str, str],
    model: Model,
    linkable: Collection[str],
    settings: DistanceSettings,
) -> Numbering:
    names = sorted({name for name, _, _ in ends})
    known = {name: leucine_form(fasta[name]) for name in names if name in fasta}
    along_sequence = aligned(known, model.chains, settings.min_identity)
    by_alignment = ResidueMap(along_sequence, model.chains)
    as_structure = [
        _by_numbers(match.protein, chain, 0, match.identity)
        for match in along_sequence
        for chain in by_alignment.chains(match)
    ]
    references = _references(model)
    is_lone = len(names) == len({chain.sequence for chain in model.chains}) == 1
    for name in sorted(set(names) - set(known)):
        for chain, offset in _chains_called(name, model.chains, references, is_lone):
            along_sequence.append(_by_numbers(name, chain, offset))
            as_structure.append(_by_numbers(name, chain, 0))
    ways = [
        _tried(name, ResidueMap(matches, model.chains), ends, linkable)
        for name, matches in (("sequence", along_sequence), ("structure", as_structure))
        if settings.numbering in ("auto", name)
    ]
    return max(ways, key=lambda way: way.fitting)


def _tried(
    name: str, residue_map: ResidueMap, ends: Collection[ListedEnd], linkable: Collection[str]
) -> Numbering:
    fits = [
        chain.sequence[index] in (linkable if letter == UNKNOWN else leucine_form(letter))
        for protein, position, letter in ends
        for chain, index in residue_map.residues(protein, position)[:1]
    ]
    return Numbering(name, residue_map, len(fits), sum(fits))


def _by_numbers(protein: str, chain: Chain, offset: int, identity: float = 1.0) -> Match:
    """A position is the author's residue number plus `offset`."""
    indexes = {
        (residue.seqid.num or 0) + offset: index
        for index, residue in chain.residues.items()
        if residue.seqid.icode == " "
    }
    return Match(protein, chain.sequence, identity, indexes, chain.name)


def _chains_called(
    name: str, chains: Sequence[Chain], references: Mapping[str, Mapping[str, int]], is_lone: bool
) -> list[tuple[Chain, int]]:
    """With the offset from their numbers to the database's. A lone protein needs no name."""

    def entries(chain: Chain) -> Mapping[str, int]:
        return references.get(chain.name, {})

    named = [chain for chain in chains if chain.name == name]
    spellings = [each.upper() for each in (name, *other_names(name))]
    listed = [
        (chain, offsets[0])
        for chain in chains
        if (offsets := [entries(chain)[each] for each in spellings if each in entries(chain)])
    ]
    if listed and not named:
        return listed
    chosen = named or (chains if is_lone else [])
    return [(chain, next(iter(entries(chain).values()), 0)) for chain in chosen]


def _references(model: Model) -> dict[str, dict[str, int]]:
    """From DBREF or `_struct_ref`: for each chain, its accessions and entry names, with offsets."""
    block = model.structure.make_mmcif_headers()
    names = {
        row.str(0): (row.str(1), row.str(2))
        for row in block.find("_struct_ref.", ["id", "db_code", "pdbx_db_accession"])
    }
    found: dict[str, dict[str, int]] = defaultdict(dict)
    fields = ["ref_id", "pdbx_strand_id", "db_align_beg", "pdbx_auth_seq_align_beg"]
    for row in block.find("_struct_ref_seq.", fields):
        try:
            offset = int(row[2]) - int(row[3])
        except ValueError:
            continue
        for name in filter(None, names.get(row.str(0), ())):
            found[row.str(1)].setdefault(name.upper(), offset)
    return found | {name: found[str(each["chain"])] for name, each in model.origins.items()}
