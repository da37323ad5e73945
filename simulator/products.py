"""What a digest of linked proteins holds: single peptides and pairs, with all that they carry."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from simulator.chemistry import RESIDUE_FORMULAS, RESIDUE_MASSES, WATER, formula_mass
from simulator.linkers import Linker

CARBAMIDOMETHYL = "C2H3NO"


class Peptide(NamedTuple):
    """Sites count from 1 within the peptide."""

    protein: str
    start: int
    sequence: str
    site: int = 0  # where the other peptide is linked
    end: str = "a"  # the linker's end at that site
    oxidised: tuple[int, ...] = ()
    monolinks: tuple[tuple[int, str], ...] = ()  # site and kind
    loop: tuple[int, ...] = ()
    modified: tuple[tuple[int, str], ...] = ()  # site and formula

    @property
    def linked(self) -> set[int]:
        return {self.site, *self.loop, *(site for site, _ in self.monolinks)} - {0}


@dataclass(frozen=True)
class Product:
    peptides: tuple[Peptide, ...]  # alpha first
    linker: Linker | None = None
    heavy: bool = False

    @property
    def kind(self) -> str:
        alpha = self.peptides[0]
        if len(self.peptides) == 2:
            return "crosslink" if alpha.site else "noncovalent"
        return "looplink" if alpha.loop else "monolink" if alpha.monolinks else "linear"

    @property
    def labelled(self) -> bool:
        return bool(self.linker and self.linker.heavy_formula)

    @property
    def label(self) -> str:
        return "heavy" if self.heavy else "light" if self.labelled else ""

    @property
    def bridge(self) -> str:
        if self.linker is None:
            return ""
        return self.linker.heavy_formula if self.heavy else self.linker.formula

    def additions(self, peptide: Peptide) -> list[tuple[int, str]]:
        """The site and formula of all that a peptide carries, other than its partner."""
        linked = peptide.linked
        added = [(site, "O") for site in peptide.oxidised] + list(peptide.modified)
        if "C" in peptide.sequence:
            added += [
                (site, CARBAMIDOMETHYL)
                for site, letter in enumerate(peptide.sequence, 1)
                if letter == "C" and site not in linked
            ]
        if self.linker:
            quenchers = self.linker.monolinks
            added += [(site, self.bridge + quenchers[kind]) for site, kind in peptide.monolinks]
            added += [(site, self.bridge) for site in peptide.loop[:1]]
        return added

    @cached_property
    def residues(self) -> list[list[float]]:
        """Each peptide's residue masses, with their additions."""
        chains = []
        for peptide in self.peptides:
            masses = [RESIDUE_MASSES[letter] for letter in peptide.sequence]
            for site, formula in self.additions(peptide):
                masses[site - 1] += formula_mass(formula)
            chains.append(masses)
        return chains

    @cached_property
    def mass(self) -> float:
        link = formula_mass(self.bridge) if self.peptides[0].site else 0.0
        return sum(sum(masses) + WATER for masses in self.residues) + link

    @property
    def formula(self) -> str:
        parts = [self.bridge] if self.peptides[0].site else []
        for peptide in self.peptides:
            parts += ["H2O", *(RESIDUE_FORMULAS[letter] for letter in peptide.sequence)]
            parts += [formula for _, formula in self.additions(peptide)]
        return "".join(parts)
