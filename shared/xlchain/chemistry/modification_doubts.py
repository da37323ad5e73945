"""Modifications that can be searched as they are written, but are probably not what was meant."""

import contextlib
import re
from collections.abc import Iterator, Sequence

from xlchain.chemistry.labels import is_label, rules_of
from xlchain.chemistry.linkers import builtin_linkers, find_linker
from xlchain.chemistry.masses import RESIDUES
from xlchain.chemistry.modifications import (
    Modification,
    ModificationRule,
    find_modification,
    named_modifications,
    parse_rules,
    split_modifications,
)
from xlchain.chemistry.sites import residue_words, word_doubt

_SAME_MASS = 0.002
_AVERAGE_MASS_EXCESS = 0.001
"""An average mass is at most about this share above the monoisotopic one."""
_ENOUGH_DECIMALS = 3


def doubts_of_digest(fixed: Sequence[str], variable: Sequence[str]) -> Iterator[str]:
    """What cannot be read at all is left to the digest, which refuses it."""
    for flag, texts in (("--fixed-mod", fixed), ("--variable-mod", variable)):
        for text in texts:
            with contextlib.suppress(ValueError):
                yield from (f"{flag} {text!r}: {doubt}" for doubt in _doubts(text))
    with contextlib.suppress(ValueError):
        always, maybe = ([r for t in texts for r in rules_of(t)] for texts in (fixed, variable))
        if always and not any("C" in r.residues and not is_label(r) for r in always + maybe):
            yield (
                "--fixed-mod replaces its default, so cysteines are searched unmodified; "
                "if they were alkylated, also give --fixed-mod 'Carbamidomethyl (C)'"
            )
        for rule in maybe:
            if rule in always:
                yield f"{rule.modification.tag} is given as fixed and as variable; it stays fixed"


def _doubts(text: str) -> Iterator[str]:
    for what, places in split_modifications(text):
        for word in (word for place in places for word in residue_words(place)):
            if word in ("n", "c") and (word == "n" or len(places) > 1):
                yield f"{word} is read as a residue; for the terminus, write {word.upper()}-term"
            elif doubt := word_doubt(word):
                yield doubt
        modification = find_modification(what)
        if modification.unimod is None:
            rules = [rule for rule in parse_rules(text) if rule.modification == modification]
            is_number = re.fullmatch(r"[-+.\d]+", what)
            doubt = _of_mass(what, rules) if is_number else _of_formula(what, modification)
            yield from filter(None, [doubt])


def _named(mass: float, within: float = _SAME_MASS) -> Modification | None:
    nearest = min(named_modifications().values(), key=lambda each: abs(each.mass - mass))
    return nearest if abs(nearest.mass - mass) < within else None


def _of_mass(text: str, rules: Sequence[ModificationRule]) -> str | None:
    mass, letters = float(text), "".join(rule.residues for rule in rules)
    if _named(mass):
        return None
    for linker in builtin_linkers():
        is_its_own = any(abs(each.mass - mass) < _SAME_MASS for each in linker.monolinks)
        if is_its_own and set(letters) & {*linker.sites_a, *linker.sites_b}:
            return f"this is a mono-link of {linker.name}, which --linker searches by itself"
    for letter in letters:
        if known := _named(mass - RESIDUES[letter], 0.05):
            return f"this is {letter} together with {known.tag}; give only what it adds to {letter}"
    if text[0] not in "+-" and (known := _named(-mass)) and letters and set(letters) <= set("QE"):
        return f"this is read as a gain; {known.tag} is a loss, written -{text}"
    known = _named(mass, 0.5)
    if len(text.partition(".")[2]) < _ENOUGH_DECIMALS and mass % 12:
        exact = f" ({known.tag} adds {known.mass:.6f})" if known else ""
        return f"a rounded mass misses the precursor; give four decimals or a formula{exact}"
    if known and _AVERAGE_MASS_EXCESS / 3 < mass / known.mass - 1 < _AVERAGE_MASS_EXCESS:
        return f"is this the average mass of {known.tag}? Its monoisotopic one is {known.mass:.6f}"
    return None


def _of_formula(text: str, modification: Modification) -> str | None:
    """`DSS` and `PHOS` happen to be formulas."""
    read_as = f"{text} is read as a formula, which weighs {modification.mass:.4f}"
    with contextlib.suppress(ValueError):
        return f"{read_as}; the mono-links of {find_linker(text).name} come with --linker"
    return read_as if text.isalpha() and not _named(modification.mass) else None
