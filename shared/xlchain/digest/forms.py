"""The modified forms of a peptide.

Forms depend only on which modifiable residues a peptide has, in their order, and on its ends. So
they are listed once for each such shape, as templates into which the stretches between are put.
"""

import functools
import itertools
import re
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from xlchain.chemistry.labels import is_label, rules_of
from xlchain.chemistry.modifications import Modification, ModificationRule
from xlchain.digest.settings import DigestSettings
from xlchain.errors import UsageError

MAX_FORMS_OF_A_PEPTIDE = 20_000
_MOST_FREED_SITES = 2
"""Residues that may lack their fixed modification because a link took them first: a loop's two."""


class Form(NamedTuple):
    template: str
    added_mass: float
    variable_count: int
    blocked: tuple[int, ...]
    """Which of the modifiable residues are link sites that a modification has taken."""
    free_n_terminus: bool
    free_c_terminus: bool


class _Slot(NamedTuple):
    """A residue or terminus, and the states that it can take besides its usual one."""

    usual: Modification | None
    variable: tuple[Modification, ...]
    can_be_freed: bool = False


class FormLister:
    def __init__(self, settings: DigestSettings, linkable: Set[str]) -> None:
        fixed = _rules("--fixed-mod", settings.fixed_mod)
        variable = _rules("--variable-mod", settings.variable_mod)
        self._fixed, self._variable = ([r for r in e if not is_label(r)] for e in (fixed, variable))
        self._fixed_labels = _labellings([rule for rule in fixed if is_label(rule)])[-1]
        self._labellings = _labellings(
            [rule for rule in variable if is_label(rule) and settings.max_variable_mods]
        )
        self._most_variable = settings.max_variable_mods
        self._linkable = linkable
        rules = fixed + variable
        residues = "".join(
            sorted({r for rule in rules if not rule.terminus for r in rule.residues})
        )
        self.split = re.compile(f"([{residues}])" if residues else "(?!)").split
        """A sequence as stretch, modifiable residue, stretch, ..."""
        self.ends_matter = any(rule.terminus and rule.residues for rule in rules)
        self.lightest_change = self._most_variable * min(
            [0.0, *(rule.modification.mass for rule in self._variable)]
        ) + settings.max_length * min([0.0, *(rule.modification.mass for rule in self._fixed)])
        self.forms = functools.lru_cache(maxsize=1 << 14)(self._forms)

    def _forms(self, residues: str, ends: str, at_n: bool, at_c: bool) -> list[Form]:
        """`ends` holds the first and last residue; `at_n` and `at_c` mean the protein's termini."""
        slots = [
            self._slot("N", ends[:1], at_n),
            *(self._slot("", residue, False) for residue in residues),
            self._slot("C", ends[1:], at_c),
        ]
        states = list(itertools.islice(self._states(slots), MAX_FORMS_OF_A_PEPTIDE + 1))
        if len(states) > MAX_FORMS_OF_A_PEPTIDE:
            raise UsageError(
                f"a peptide has over {MAX_FORMS_OF_A_PEPTIDE:,} modified forms; "
                "lower --max-variable-mods or name fewer variable modifications"
            )
        labellings = {
            tuple((self._fixed_labels | each).get(residue) for residue in residues): None
            for each in self._labellings
        }
        return [
            self._form(residues, state, labels, count + (number > 0), at_n, at_c)
            for number, labels in enumerate(labellings)
            for state, count in states
        ]

    def _slot(self, terminus: str, residue: str, of_protein: bool) -> _Slot:
        def fitting(rules: Sequence[ModificationRule]) -> tuple[Modification, ...]:
            found = (
                rule.modification
                for rule in rules
                if rule.terminus == terminus
                and (not rule.residues or residue in rule.residues)
                and (of_protein or not rule.protein_terminus)
            )
            return tuple(dict.fromkeys(found))

        fixed = fitting(self._fixed)
        if len(fixed) > 1:
            place = f"the {terminus}-terminus" if terminus else residue
            raise UsageError(f"--fixed-mod: {fixed[0].tag} and {fixed[1].tag} both sit on {place}")
        variable = tuple(each for each in fitting(self._variable) if each not in fixed)
        freed = bool(fixed) and not terminus and residue in self._linkable
        return _Slot(fixed[0] if fixed else None, variable, freed)

    def _states(self, slots: list[_Slot]) -> Iterator[tuple[list[Modification | None], int]]:
        """Every allowed choice for all slots, with its number of variable modifications."""
        freeable = [i for i, slot in enumerate(slots) if slot.can_be_freed]
        for freed in _subsets(freeable, _MOST_FREED_SITES):
            open_slots = [i for i, slot in enumerate(slots) if slot.variable and i not in freed]
            for changed in _subsets(open_slots, self._most_variable):
                for choice in itertools.product(*(slots[i].variable for i in changed)):
                    picked = dict.fromkeys(freed) | dict(zip(changed, choice, strict=True))
                    yield [picked.get(i, slot.usual) for i, slot in enumerate(slots)], len(changed)

    def _form(
        self,
        residues: str,
        state: list[Modification | None],
        labels: tuple[Modification | None, ...],
        count: int,
        at_n: bool,
        at_c: bool,
    ) -> Form:
        first, *tags, last = [f"[{each.tag}]" if each else "" for each in state]
        heavy = [f"[{each.tag}]" if each else "" for each in labels]
        middle = "".join(f"{''.join(parts)}%s" for parts in zip(residues, heavy, tags, strict=True))
        return Form(
            template=f"{first and first + '-'}%s{middle}{last and '-' + last}",
            added_mass=sum(each.mass for each in (*state, *labels) if each),
            variable_count=count,
            blocked=tuple(i for i, tag in enumerate(tags) if tag and residues[i] in self._linkable),
            free_n_terminus=at_n and not first,
            free_c_terminus=at_c and not last,
        )


def _labellings(rules: Sequence[ModificationRule]) -> list[dict[str, Modification]]:
    """The light form, and a heavy one for each label that a residue has: K4 and R6, K8 and R10."""
    by_residue = {
        residue: list(dict.fromkeys(r.modification for r in rules if residue in r.residues))
        for rule in rules
        for residue in rule.residues
    }
    heavy = (
        {residue: own[min(n, len(own) - 1)] for residue, own in by_residue.items()}
        for n in range(max(map(len, by_residue.values()), default=0))
    )
    return [{}, *heavy]


def _subsets(items: list[int], most: int) -> Iterator[tuple[int, ...]]:
    return itertools.chain.from_iterable(itertools.combinations(items, n) for n in range(most + 1))


def _rules(flag: str, texts: Sequence[str]) -> list[ModificationRule]:
    try:
        return [rule for text in texts for rule in rules_of(text)]
    except ValueError as error:
        raise UsageError(f"{flag}: {error}") from None
