"""One modified peptide, and its spelling in ProForma 2.0.

The part of ProForma that is read: tags on residues and termini, by name, Unimod accession, formula
or mass; and `#XL` labels, which join two residues of the peptide in a loop.
"""

import re
from collections import defaultdict
from dataclasses import dataclass

from xlchain.chemistry.masses import RESIDUES, WATER
from xlchain.chemistry.modifications import Modification, find_modification, mass_tag

_TAG = r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]"
_TOKEN = re.compile(rf"([A-Z])|{_TAG}|(-)")


@dataclass(frozen=True)
class Loop:
    first: int
    last: int
    mass: float


@dataclass(frozen=True)
class Peptide:
    """Positions count from 1. The N-terminus is 0, and the C-terminus the length plus 1."""

    sequence: str
    modifications: tuple[tuple[int, Modification], ...] = ()
    loops: tuple[Loop, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Peptide":
        """Raises ValueError."""
        sequence, position, place = "", 0, 0
        modifications = []
        ends: dict[str, list[tuple[int, float]]] = defaultdict(list)
        while place < len(text):
            token = _TOKEN.match(text, place)
            if not token or (token[1] and (token[1] not in RESIDUES or position > len(sequence))):
                raise ValueError(f"{text!r} is not a peptide in ProForma, such as PEM[Oxidation]K")
            place = token.end()
            if token[1]:
                sequence += token[1]
                position = len(sequence)
            elif token[3]:
                position = len(sequence) + 1 if sequence else 0
            elif "#" in token[2]:
                name, _, label = token[2].partition("#")
                ends[label].append((position, find_modification(name).mass if name else 0.0))
            else:
                modifications.append((position, find_modification(token[2].partition("|")[0])))
        if not sequence or any(len(pair) != 2 for pair in ends.values()):
            raise ValueError(f"{text!r} has no residues, or a link label that stands only once")
        loops = tuple(Loop(a[0], b[0], a[1] + b[1]) for a, b in ends.values())
        return cls(sequence, tuple(modifications), loops)

    def part(self, start: int, end: int) -> "Peptide":
        """As a slice of the sequence. A terminal tag stays with its terminus; loops are dropped."""
        first, last = start + (start > 0), end + (end == len(self.sequence))
        tags = tuple((at - start, each) for at, each in self.modifications if first <= at <= last)
        return Peptide(self.sequence[start:end], tags)

    def residue_masses(self) -> list[float]:
        """With terminal modifications on the outer residues, and a loop on its first."""
        masses = [RESIDUES[letter] for letter in self.sequence]
        added = [(position, each.mass) for position, each in self.modifications]
        for position, mass in added + [(loop.first, loop.mass) for loop in self.loops]:
            masses[min(max(position, 1), len(masses)) - 1] += mass
        return masses

    @property
    def mass(self) -> float:
        return sum(self.residue_masses()) + WATER

    def __str__(self) -> str:
        tags = [""] * (len(self.sequence) + 2)
        for position, modification in self.modifications:
            tags[position] += f"[{modification.tag}]"
        for number, loop in enumerate(self.loops, start=2):  # XL1 is the match's own link
            tags[loop.first] += f"[{mass_tag(loop.mass)}#XL{number}]"
            tags[loop.last] += f"[#XL{number}]"
        middle = "".join(map(str.__add__, self.sequence, tags[1:]))
        return (tags[0] and f"{tags[0]}-") + middle + (tags[-1] and f"-{tags[-1]}")
