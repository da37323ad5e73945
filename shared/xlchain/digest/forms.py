"""The modified forms of a peptide.

Forms depend only on which modifiable residues a peptide has, in their order, and on its ends. So
they are listed once for each such shape, as the tags that follow those residues.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.labels import is_label, rules_of
from xlchain.chemistry.modifications import Modification, ModificationRule
from xlchain.digest.settings import DigestSettings
from xlchain.errors import UsageError
from xlchain.kernels import Array, record_type

MAX_FORMS_OF_A_PEPTIDE = 20_000
_MOST_FREED_SITES = 2
"""Residues that may lack their fixed modification because a link took them first: a loop's two."""


AT_N, AT_C = 1, 2
"""The protein's termini."""
END_OF_TAG, BLOCKED = 0, 1
"""Bytes among the tags. The second stands before a tag that has taken a link site."""
FORM = record_type(
    ("mass", "f8"),  # that it adds
    ("variable_count", "i8"),
    ("exists", "i8"),  # a bit for each combination of the protein's termini that a place may have
    ("bare_termini", "i8"),
    ("first_tag", "i8"),
    ("tag_bytes", "i8"),
)


class Forms(NamedTuple):
    forms: Array
    tags: bytes
    """For each form: the text at its N-terminus, each modifiable residue and its C-terminus."""


class _Form(NamedTuple):
    tags: bytes
    mass: float
    variable_count: int
    bare_termini: int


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
        self.is_modifiable = np.array([chr(code) in residues for code in range(128)], np.uint8)
        self._without_others = {code: None for code in range(128) if chr(code) not in residues}
        self._termini_matter = any(rule.protein_terminus for rule in rules)
        self.ends_matter = any(rule.terminus and rule.residues for rule in rules)
        self.lightest_change = self._most_variable * min(
            [0.0, *(rule.modification.mass for rule in self._variable)]
        ) + settings.max_length * min([0.0, *(rule.modification.mass for rule in self._fixed)])
        self._of_shape = functools.lru_cache(maxsize=1 << 14)(self._list_shape)

    def forms_of(self, sequence: str) -> Forms:
        ends = sequence[0] + sequence[-1] if self.ends_matter else ""
        return self._of_shape(sequence.translate(self._without_others), ends)

    def _list_shape(self, residues: str, ends: str) -> Forms:
        """`ends` holds the first and last residue."""
        exists: dict[_Form, int] = {}
        for at in range(AT_N + AT_C + 1 if self._termini_matter else 1):
            for form in self._forms(residues, ends, bool(at & AT_N), bool(at & AT_C)):
                exists[form] = exists.get(form, 0) | (1 << at if self._termini_matter else -1)
        rows = [
            (form.mass, form.variable_count, where, form.bare_termini, 0, len(form.tags))
            for form, where in exists.items()
        ]
        return Forms(np.array(rows, FORM), b"".join(form.tags for form in exists))

    def _forms(self, residues: str, ends: str, at_n: bool, at_c: bool) -> list[_Form]:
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
            self._form(residues, state, labels, count + (number > 0))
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
    ) -> _Form:
        first, *tags, last = [f"[{each.tag}]" if each else "" for each in state]
        heavy = [f"[{each.tag}]" if each else "" for each in labels]
        middle = (
            chr(BLOCKED) * bool(tag and residue in self._linkable) + label + tag
            for residue, label, tag in zip(residues, heavy, tags, strict=True)
        )
        texts = (first and f"{first}-", *middle, last and f"-{last}", "")
        return _Form(
            chr(END_OF_TAG).join(texts).encode(errors="replace"),
            sum(each.mass for each in (*state, *labels) if each),
            count,
            AT_N * (not first) + AT_C * (not last),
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
