"""Structures whose distances can be worked out by eye: residue n of a chain lies at x = 3 n."""

import random

import gemmi

from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata

STEP = 3.0


def sequence(seed, length=120):
    return "".join(random.Random(seed).choices("ACDEFGHKLMNPQRSTVWY", k=length))


def pdb(chains, seqres=None):
    """`chains` gives, by name, (residue number, letter) pairs and a shift along x and y."""
    lines = []
    for name, letters in (seqres or {}).items():
        names = gemmi.expand_one_letter_sequence(letters, gemmi.ResidueKind.AA)
        for row, at in enumerate(range(0, len(names), 13), 1):
            lines.append(f"SEQRES {row:3} {name} {len(names):4}  {' '.join(names[at : at + 13])}")
    for name, (residues, (shift, y)) in chains.items():
        for number, letter in residues:
            residue = gemmi.expand_one_letter(letter, gemmi.ResidueKind.AA)
            place = f"{STEP * number + shift:8.3f}{y:8.3f}{0:8.3f}"
            atom = f"{len(lines) + 1:5}  CA  {residue} {name}{number:4}"
            lines.append(f"ATOM  {atom}    {place}  1.00  0.00           C")
        lines.append("TER")
    return "\n".join(lines) + "\nEND\n"


def chain(letters, first=1, at=(0, 0), without=()):
    return [(n, letter) for n, letter in enumerate(letters, first) if n not in without], at


def link(proteins, first, second, **cells):
    """A row that joins two (protein, position) ends, each amid a peptide of up to 11 residues."""
    row = {"run": "a", "spectrum_id": f"{first}{second}", "product": "crosslink", "score": "1"}
    for n, (name, position) in enumerate((first, second), 1):
        start = max(position - 6, 0)
        row |= {
            f"sequence{n}": proteins[name][start : position + 5],
            f"site{n}": str(position - start),
            f"proteins{n}": name,
            f"positions{n}": str(position),
            f"decoy{n}": "false",
        }
    return row | cells


def table(rows, *linkers):
    return CsmTable.from_rows(
        "table", Metadata().plus("linker", *(each.definition for each in linkers)), rows
    )
