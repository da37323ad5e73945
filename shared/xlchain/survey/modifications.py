"""The state of cysteines, labels, and modifications that are common in the sample.

One trial holds every peptide in each rival form. A form that nearly all peptides prefer, of those
that could have it, is fixed; one that a good part prefers is variable.
"""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from xlchain.chemistry.builtin import builtin
from xlchain.survey.peptides import Form, rules_in
from xlchain.survey.trials import Match, Peptide

FREE = "free"
"""The state of a cysteine with no modification."""
_NEARLY_ALL, _A_GOOD_PART, _COMMON = 0.85, 0.15, 0.1
FEWEST_FOR_A_STATE, _FEWEST_FOR_VARIABLE = 2, 4


@dataclass(frozen=True)
class Chemistry:
    cysteine: str
    """The usual state: a modification, or FREE."""
    label: str = ""
    """The name of the one that all peptides carry."""
    other_cysteine: str = ""
    other_label: str = ""
    """A state and a label that a part of the peptides have."""
    common: tuple[str, ...] = ()
    extra: tuple[str, ...] = ()
    """The user's fixed modifications, where they are none of the above and fit."""

    @property
    def fixed(self) -> tuple[str, ...]:
        """A variable modification replaces a fixed one, but nothing removes it."""
        is_fixed = FREE not in (self.cysteine, self.other_cysteine)
        return (*[self.cysteine] * is_fixed, *_label_rules(self.label), *self.extra)

    @property
    def variable(self) -> tuple[str, ...]:
        states = (self.cysteine, self.other_cysteine)
        cysteines = [each for each in states if each and each not in (FREE, *self.fixed)]
        always = builtin("survey")["modifications"][0]
        return tuple(
            dict.fromkeys([always, *cysteines, *_label_rules(self.other_label), *self.common])
        )

    def form(self, variable: str = "", is_rival: bool = False) -> Form:
        """With the usual cysteine."""
        cysteine = () if self.cysteine == FREE else (self.cysteine,)
        return Form((*cysteine, *_label_rules(self.label), *self.extra), variable, is_rival)

    def forms(self) -> tuple[Form, ...]:
        """Those that are searched."""
        always = builtin("survey")["modifications"][0]
        others = []
        if self.other_cysteine:
            others.append(dataclasses.replace(self, cysteine=self.other_cysteine).form())
        if self.other_label:
            others.append(dataclasses.replace(self, label=self.other_label).form())
        modified = [self.form(each) for each in dict.fromkeys([always, *self.common])]
        return (self.form(), *modified, *others)


@dataclass(frozen=True)
class FormCounts:
    """Distinct peptides."""

    peptides: int
    cysteines: Counter[str]
    labels: Counter[str]
    """The empty name stands for none."""
    modified: Counter[str]


class RivalForms:
    def __init__(self, present: Chemistry, given: Sequence[str]) -> None:
        """`given` are the user's modifications, which are tried too."""
        tried = builtin("survey")
        self._present = present
        self._meaning: dict[Form, Chemistry] = {present.form(): present}
        own_states = [each for each in given if _is_cysteine_state(each)]
        for state in (FREE, *tried["cysteines"], *not_among(own_states, tried["cysteines"])):
            self._add(dataclasses.replace(present, cysteine=state))
        for label in ("", *tried["labels"]):
            self._add(dataclasses.replace(present, label=label))
        known = [*tried["modifications"], *(e for each in tried["labels"].values() for e in each)]
        own = not_among([each for each in given if each not in own_states], known)
        for number, text in enumerate([*tried["modifications"], *own]):
            self._meaning[present.form(text, is_rival=number > 0)] = present
        self.forms = tuple(self._meaning)

    def _add(self, chemistry: Chemistry) -> None:
        if chemistry != self._present:
            self._meaning[chemistry.form(is_rival=True)] = chemistry

    def count(self, matches: Iterable[Match]) -> FormCounts:
        peptides = {
            (each.sequence, each.form): each for match in matches for each in match.peptides
        }
        counts = FormCounts(len(peptides), Counter(), Counter(), Counter())
        for peptide in peptides.values():
            meaning = self._meaning[peptide.form]
            if "C" in _unlinked(peptide):
                counts.cysteines[meaning.cysteine] += 1
            if peptide.form.variable:
                counts.modified[peptide.form.variable] += 1
        counts.labels.update(self._labels(list(peptides.values())))
        return counts

    def _labels(self, peptides: Sequence[Peptide]) -> Counter[str]:
        """The commonest label against none, among the peptides that can carry it.

        Labels that differ only in arginine are alike on most peptides, so each is credited with all
        the peptides that it would give the same mass.
        """
        carried = [(each, _label_mass(self._meaning[each.form].label, each)) for each in peptides]

        def fitting(label: str) -> int:
            return sum(abs(_label_mass(label, each) - mass) < 0.001 for each, mass in carried)

        def carriers(label: str) -> int:
            return sum(
                mass > 0 and abs(_label_mass(label, e) - mass) < 0.001 for e, mass in carried
            )

        label = max(builtin("survey")["labels"], key=lambda each: (carriers(each), fitting(each)))
        without = sum(not mass and _label_mass(label, each) > 0 for each, mass in carried)
        return +Counter({label: carriers(label), "": without})


def decide(present: Chemistry, counts: FormCounts) -> Chemistry:
    cysteine, other_cysteine = _usual_and_other(counts.cysteines, present.cysteine)
    label, other_label = _usual_and_other(counts.labels, present.label)
    if other_label is not None:
        label, other_label = "", label or other_label
    fewest = max(_FEWEST_FOR_VARIABLE, _COMMON * counts.peptides)
    common = tuple(text for text, count in counts.modified.most_common() if count >= fewest)
    return Chemistry(
        cysteine, label, other_cysteine or "", other_label or "", common, present.extra
    )


def chemistry_of(fixed: Sequence[str]) -> Chemistry:
    """What a list of fixed modifications amounts to."""
    tried = builtin("survey")
    states = [each for each in fixed if _is_cysteine_state(each)]
    cysteine = next((e for e in tried["cysteines"] if states and not not_among([e], states)), None)
    rest = [each for each in fixed if each not in states]
    rules = set(rules_in(tuple(rest)))
    label = next((k for k, v in tried["labels"].items() if set(rules_in(tuple(v))) == rules), "")
    return Chemistry(
        cysteine or next(iter(states), FREE), label, extra=() if label else tuple(rest)
    )


def allowed_masses(fixed: Sequence[str], variable: Sequence[str], place: str) -> set[float]:
    """What a residue, or `N-term`, may carry under these settings."""

    def masses(texts: Sequence[str]) -> list[float]:
        return [
            rule.modification.mass
            for rule in rules_in(tuple(texts))
            if (rule.terminus == "N" if place == "N-term" else place in rule.residues)
        ]

    usual = sum(masses(fixed))
    others = masses(variable)
    return {round(mass, 2) for mass in (usual, *others, *(usual + each for each in others))}


def _usual_and_other(counts: Counter[str], present: str) -> tuple[str, str | None]:
    ranked = counts.most_common()
    if (
        not ranked
        or ranked[0][1] < FEWEST_FOR_A_STATE
        or ranked[0][1] == counts[present] == counts.total()
    ):
        return present, None
    (usual, most), (other, fewer) = [*ranked, (present, 0)][:2]
    is_mixed = fewer >= max(_FEWEST_FOR_VARIABLE, _A_GOOD_PART * counts.total())
    if is_mixed:
        return usual, other
    return (
        usual if most >= _NEARLY_ALL * counts.total() or most > 2 * counts[present] else present
    ), None


def _label_rules(label: str) -> tuple[str, ...]:
    return tuple(builtin("survey")["labels"].get(label, ()))


def _label_mass(label: str, peptide: Peptide) -> float:
    return sum(
        rule.modification.mass
        * (1 if rule.terminus else sum(map(peptide.sequence.count, rule.residues)))
        for rule in rules_in(_label_rules(label))
    )


def _unlinked(peptide: Peptide) -> str:
    return peptide.sequence[: max(peptide.site - 1, 0)] + peptide.sequence[peptide.site :]


def _is_cysteine_state(text: str) -> bool:
    return [(rule.residues, rule.terminus) for rule in rules_in((text,))] == [("C", "")]


def not_among(texts: Sequence[str], known: Sequence[str]) -> list[str]:
    """Those that no known one equals, however it is spelt."""

    def key(text: str) -> frozenset[tuple[object, ...]]:
        return frozenset(
            (round(rule.modification.mass, 2), letter, rule.terminus)
            for rule in rules_in((text,))
            for letter in rule.residues or " "
        )

    return [text for text in texts if not any(key(text) <= key(each) for each in known)]
