"""Proteins, their reactive sites, and the tryptic peptides around a site."""

import math
import random
import re
from bisect import bisect_left
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from simulator.chemistry import RESIDUE_FREQUENCIES
from simulator.settings import Settings

MIN_LENGTH = 5
MAX_LENGTH = 32
LENGTH_DECAY = 6.0  # so many residues over the easy length make a peptide e times rarer
MISSED_CLEAVAGE_WEIGHTS = (1.0, 0.25, 0.05, 0.01)
LENGTH_SPREAD = 0.3  # of a random protein, either way
TERMINI = ("N-term", "C-term")


class Site(NamedTuple):
    position: int  # from 1
    kind: str = ""  # one of TERMINI, or empty for a side chain


class Span(NamedTuple):
    first: int  # from 1
    last: int
    weight: float  # of its missed cleavages

    def visibility(self, easy_length: int) -> float:
        return math.exp(min(0, easy_length - (self.last - self.first + 1)) / LENGTH_DECAY)


@dataclass(eq=False)
class Protein:
    name: str
    sequence: str
    _sites: dict[tuple[str, ...], list[Site]] = field(default_factory=dict, repr=False)

    @cached_property
    def spans(self) -> list[Span]:
        """Every tryptic peptide, in order, with and without the first Met."""
        cuts = [0, *(match.end() for match in re.finditer("[KR](?=[^P])", self.sequence))]
        cuts.append(len(self.sequence))
        return sorted(
            Span(first, last, weight)
            for index, cut in enumerate(cuts)
            for first in ([cut + 1] if cut else self._starts)
            for last, weight in zip(cuts[index + 1 :], MISSED_CLEAVAGE_WEIGHTS, strict=False)
            if MIN_LENGTH <= last - first + 1 <= MAX_LENGTH
        )

    @property
    def _starts(self) -> list[int]:
        return [1, 2] if self.sequence.startswith("M") else [1]

    def sites(self, kinds: tuple[str, ...]) -> list[Site]:
        if kinds not in self._sites:
            found = [
                Site(position)
                for position, letter in enumerate(self.sequence, 1)
                if letter in kinds or "any" in kinds
            ]
            if "N-term" in kinds:
                found += [Site(position, "N-term") for position in self._starts]
            if "C-term" in kinds:
                found.append(Site(len(self.sequence), "C-term"))
            self._sites[kinds] = sorted(found)
        return self._sites[kinds]

    def holds(self, span: Span, site: Site) -> bool:
        """Whether the peptide can have a linker there: trypsin skips a linked residue."""
        if site.kind == "N-term":
            return span.first == site.position
        return span.first <= site.position < span.last + (span.last == len(self.sequence))

    def sites_within(self, span: Span, kinds: tuple[str, ...]) -> list[Site]:
        sites = self.sites(kinds)
        near = sites[bisect_left(sites, (span.first,)) : bisect_left(sites, (span.last + 1,))]
        return [site for site in near if self.holds(span, site)]

    def spans_around(self, site: Site) -> list[Span]:
        low = bisect_left(self.spans, (site.position - MAX_LENGTH,))
        high = bisect_left(self.spans, (site.position + 1,))
        return [span for span in self.spans[low:high] if self.holds(span, site)]


def random_proteins(prefix: str, count: int, length: int, rng: random.Random) -> list[Protein]:
    letters, weights = list(RESIDUE_FREQUENCIES), list(RESIDUE_FREQUENCIES.values())
    proteins = []
    for number in range(1, count + 1):
        size = round(length * rng.uniform(1 - LENGTH_SPREAD, 1 + LENGTH_SPREAD))
        residues = rng.choices(letters, weights, k=size - 1)
        proteins.append(Protein(f"{prefix}{number}", "M" + "".join(residues)))
    return proteins


def sample_proteins(settings: Settings) -> list[Protein]:
    if isinstance(settings.proteins, int):
        rng = settings.sample_random("proteins")
        return random_proteins("SIM", settings.proteins, settings.protein_length, rng)
    return [Protein(name, sequence) for name, sequence in settings.proteins.items()]


def database(proteins: list[Protein], settings: Settings) -> dict[str, str]:
    """What the FASTA holds: the sample less its missing proteins, and the entrapment ones."""
    rng = settings.sample_random("database")
    missing = set(rng.sample(proteins, round(settings.missing * len(proteins))))
    traps = random_proteins("TRAP", settings.entrapment, settings.protein_length, rng)
    return {each.name: each.sequence for each in proteins + traps if each not in missing}
