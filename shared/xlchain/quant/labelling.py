"""Isotope labels that show in the precursor's mass: a labelled linker, SILAC or 15N.

A product has several forms. Each is the unlabelled product plus a shift in mass.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from xlchain.chemistry.linkers import Linker
from xlchain.chemistry.masses import ELEMENTS, RESIDUE_FORMULAS, composition
from xlchain.chemistry.modifications import Modification, mass_tag
from xlchain.chemistry.proforma import Peptide
from xlchain.formats.quantities.design import HEAVY, LIGHT, MEDIUM

MIXED = "mixed"
"""The form of a pair with one light and one heavy peptide."""
LABEL_TAG = "Label:"
SAME_MASS = 0.005
_WHOLE_15N = re.compile(r"Label:15N\(\d\)")


class Labelling:
    """No label: there is one form."""

    forms: tuple[str, ...] = ("",)

    def stripped(self, peptide: Peptide, linker: str, label: str) -> tuple[Peptide, float]:
        """The peptide of a row with these cells without its labels, and what they weighed."""
        return peptide, 0.0

    def link_shift(self, linker: str, label: str) -> float:
        """What the label adds to the link between the two sites of such a row."""
        return 0.0

    def shifts(self, peptides: Sequence[Peptide], linker: str, is_link: bool) -> list[float]:
        """Of each form of a stripped product; NaN for one that it does not have."""
        return [0.0]


class LinkerLabelling(Labelling):
    """All linkers on one product are taken to be light, or all heavy."""

    forms = (LIGHT, HEAVY)

    def __init__(self, linkers: Sequence[Linker]) -> None:
        self._linkers = {linker.name: linker for linker in linkers if linker.label_shift}
        if len(linkers) == 1:
            self._linkers[""] = linkers[0]

    def stripped(self, peptide: Peptide, linker: str, label: str) -> tuple[Peptide, float]:
        if not (shift := self.link_shift(linker, label)):
            return peptide, 0.0
        modifications = tuple(
            (at, Modification(mass_tag(each.mass - shift), each.mass - shift))
            if self._is_monolink(each.mass - shift, linker)
            else (at, each)
            for at, each in peptide.modifications
        )
        loops = tuple(replace(loop, mass=loop.mass - shift) for loop in peptide.loops)
        light = Peptide(peptide.sequence, modifications, loops)
        return light, peptide.mass - light.mass

    def link_shift(self, linker: str, label: str) -> float:
        known = self._linkers.get(linker)
        return known.label_shift if known and label == HEAVY else 0.0

    def shifts(self, peptides: Sequence[Peptide], linker: str, is_link: bool) -> list[float]:
        if linker not in self._linkers:
            return [0.0, math.nan]
        count = is_link + sum(len(peptide.loops) for peptide in peptides)
        masses = (each.mass for peptide in peptides for _, each in peptide.modifications)
        count += sum(self._is_monolink(mass, linker) for mass in masses)
        return [0.0, count * self._linkers[linker].label_shift or math.nan]

    def _is_monolink(self, mass: float, linker: str) -> bool:
        return any(abs(mass - each.mass) < SAME_MASS for each in self._linkers[linker].monolinks)


class MetabolicLabelling(Labelling):
    """The labels are those that any peptide carries. Two on one residue mean three forms."""

    def __init__(self, peptides: Iterable[Peptide]) -> None:
        masses: dict[str, set[float]] = defaultdict(set)
        for peptide in peptides:
            for at, each in peptide.modifications:
                if _WHOLE_15N.fullmatch(each.tag):
                    masses.update(_nitrogen_labels())
                elif _is_label(peptide, at, each):
                    masses[peptide.sequence[at - 1]].add(each.mass)
        self._added = {LIGHT: dict.fromkeys(masses, 0.0)}
        if any(len(each) > 1 for each in masses.values()):
            self._added[MEDIUM] = {residue: min(each) for residue, each in masses.items()}
        self._added[HEAVY] = {residue: max(each) for residue, each in masses.items()}
        self.forms = (*self._added, MIXED, MIXED)

    def stripped(self, peptide: Peptide, linker: str, label: str) -> tuple[Peptide, float]:
        kept = tuple(each for each in peptide.modifications if not _is_label(peptide, *each))
        light = replace(peptide, modifications=kept)
        return light, peptide.mass - light.mass

    def shifts(self, peptides: Sequence[Peptide], linker: str, is_link: bool) -> list[float]:
        each_form = [
            [sum(added.get(residue, 0.0) for residue in each.sequence) for each in peptides]
            for added in self._added.values()
        ]
        mixed = each_form[-1] if len(peptides) == 2 else [math.nan] * 2
        shifts = [*map(sum, each_form), *mixed]
        # A form that weighs what an earlier one does cannot be told from it.
        return [
            math.nan if any(abs(shift - other) < SAME_MASS for other in shifts[:place]) else shift
            for place, shift in enumerate(shifts)
        ]


def _is_label(peptide: Peptide, at: int, modification: Modification) -> bool:
    return modification.tag.startswith(LABEL_TAG) and 0 < at <= len(peptide.sequence)


def _nitrogen_labels() -> dict[str, set[float]]:
    step = ELEMENTS["15N"] - ELEMENTS["N"]
    return {letter: {composition(each)["N"] * step} for letter, each in RESIDUE_FORMULAS.items()}
