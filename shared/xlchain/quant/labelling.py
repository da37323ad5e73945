"""Isotope labels that show in the precursor's mass: a labelled linker, SILAC or 15N.

A product has several forms. Each is the unlabelled product plus a shift in mass.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from xlchain.chemistry.labels import is_label, rules_of
from xlchain.chemistry.linkers import Linker
from xlchain.chemistry.modifications import Modification, mass_tag
from xlchain.chemistry.proforma import Peptide
from xlchain.formats.quantities.design import HEAVY, LIGHT, MEDIUM

MIXED = "mixed"
"""The form of a pair with one light and one heavy peptide."""
SAME_MASS = 0.005
_LABEL_TAG = "Label:"
_FEWEST_LABELLED, _LEAST_LABELLED_SHARE = 2, 0.02

Label = tuple[str, Modification]
"""A residue, and what makes it heavy."""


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
    """Two labels on one residue mean three forms."""

    def __init__(self, labels: Collection[Label]) -> None:
        self._tags = {(residue, modification.tag) for residue, modification in labels}
        masses: dict[str, set[float]] = defaultdict(set)
        for residue, modification in labels:
            masses[residue].add(modification.mass)
        self._added = {LIGHT: dict.fromkeys(masses, 0.0)}
        if any(len(each) > 1 for each in masses.values()):
            self._added[MEDIUM] = {residue: min(each) for residue, each in masses.items()}
        self._added[HEAVY] = {residue: max(each) for residue, each in masses.items()}
        self.forms = (*self._added, MIXED, MIXED)

    def stripped(self, peptide: Peptide, linker: str, label: str) -> tuple[Peptide, float]:
        placed = zip(peptide.modifications, _on_residues(peptide), strict=True)
        kept = tuple(each for each, (on, added) in placed if (on, added.tag) not in self._tags)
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


def metabolic_labels(searched: Iterable[str], accepted: Collection[Peptide]) -> set[Label]:
    """The labels among the `searched` modifications, and those that enough peptides carry.

    A search tries labels unasked, and a wrong match or two must not give a sample channels.
    """
    labels = {label for text in searched for label in _labels_of(text)}
    whole_15n = _labels_of("15N")
    counts: Counter[frozenset[Label]] = Counter()
    for peptide in accepted:
        own = [each for each in _on_residues(peptide) if each[1].tag.startswith(_LABEL_TAG)]
        counts.update({whole_15n if each in whole_15n else frozenset([each]) for each in own})
    least = max(_FEWEST_LABELLED, _LEAST_LABELLED_SHARE * len(accepted))
    return labels.union(*(found for found, count in counts.items() if count >= least))


def _labels_of(text: str) -> frozenset[Label]:
    rules = filter(is_label, rules_of(text))
    return frozenset((residue, rule.modification) for rule in rules for residue in rule.residues)


def _on_residues(peptide: Peptide) -> list[Label]:
    """Each modification with its residue, which is empty for a terminus."""
    return [(peptide.sequence[at - 1 : at], each) for at, each in peptide.modifications]
