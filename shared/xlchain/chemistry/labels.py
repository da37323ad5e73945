"""Metabolic isotope labels, such as SILAC and 15N.

A label changes a residue's mass and nothing else. The residue stays a link site and may be modified
too, and a peptide has the label on all such residues or on none.
"""

import itertools
import re

from xlchain.chemistry.masses import ELEMENTS, RESIDUE_FORMULAS
from xlchain.chemistry.modifications import ModificationRule, find_modification, parse_rules

_WHOLE_15N = re.compile(r"\s*(?:label:)?(?:15N|N15)\s*(?:\((?:all|any)\))?\s*", re.IGNORECASE)
_HEAVIER_BY = {
    light: ELEMENTS[heavy] - ELEMENTS[light]
    for light, heavy in (("C", "13C"), ("N", "15N"), ("H", "2H"))
}
_SAME_MASS = 0.0005


def rules_of(text: str) -> list[ModificationRule]:
    """As `parse_rules`, and `15N` stands for every nitrogen of every residue."""
    if not _WHOLE_15N.fullmatch(text):
        return parse_rules(text)
    return [
        ModificationRule(find_modification(f"Label:15N({_atoms(letter, 'N')})"), letter)
        for letter in RESIDUE_FORMULAS
    ]


def is_label(rule: ModificationRule) -> bool:
    """Whether its mass is that of heavier isotopes in its residues, whatever it is called."""
    if rule.terminus:
        return False
    return all(_is_isotopic(rule.modification.mass, letter) for letter in rule.residues)


def _is_isotopic(mass: float, letter: str) -> bool:
    steps = ([n * step for n in range(_atoms(letter, e) + 1)] for e, step in _HEAVIER_BY.items())
    return mass > 0 and any(
        abs(sum(each) - mass) < _SAME_MASS for each in itertools.product(*steps)
    )


def _atoms(letter: str, element: str) -> int:
    found = re.search(rf"{element}(\d*)", RESIDUE_FORMULAS[letter])
    return int(found[1] or 1) if found else 0
