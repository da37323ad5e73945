"""Proteases, by name or by a rule such as `[KR]|{P}`."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.sites import residues_of
from xlchain.values import plain_signs

CUT, NEEDS_LEFT, NEEDS_RIGHT = 1, 2, 4
"""What the enzymes do between two residues, as bits."""
_SIDE = r"(\[[A-Za-z]+\]|\{[A-Za-z]+\})"
_ANY_RESIDUE_FIRST = re.compile(r"\\w|\(\?=|\[\^")
"""The start of a regular expression that recognises the residue after the cut."""


@dataclass(frozen=True)
class Cuts:
    """Where one protein is cut. A cut at `i` lies between residues `i - 1` and `i`, from 0."""

    after_residue: frozenset[int]
    """Cuts that need the residue before them, which a link would hide from the enzyme."""
    before_residue: frozenset[int]
    """Cuts that need the residue after them."""
    places: tuple[int, ...]
    """All cuts in order, with both ends of the protein."""


@dataclass(frozen=True)
class Enzyme:
    pattern: re.Pattern[str]
    """It cuts where a match ends."""
    needs_left: bool
    needs_right: bool


def enzyme_words(text: str) -> list[str]:
    """A slash parts `Trypsin/Lys-C`, but not `trypsin/P`."""
    words = re.split(r"[+,;&]|\sand\s|/(?=\s*[A-Za-z]{3})", plain_signs(text))
    return [word.strip() for word in words]


def rule_of(word: str) -> tuple[str, str] | None:
    """The two sides of a rule, or of a built-in enzyme's. `[Lys]` and `[k]` are `[K]`."""
    rules = {_plain(name): rule for name, rule in builtin("enzymes").items()}
    sides = re.fullmatch(rf"{_SIDE}\s*\|\s*{_SIDE}", rules.get(_plain(word), word))
    if not sides:
        return None
    left, right = (
        side[0] + (residues_of(side[1:-1]) or side[1:-1].upper()) + side[-1]
        for side in sides.groups()
    )
    return left, right


def find_enzymes(text: str) -> list[Enzyme]:
    """One name or rule, or several joined by `+` or a comma. Raises ValueError."""
    enzymes = []
    for word in enzyme_words(text):
        if not (sides := rule_of(word)):
            enzymes.append(_from_pyteomics(word))
            continue
        left, right = map(_residue_class, sides)
        needs = [side.startswith("[") and "X" not in side for side in sides]
        enzymes.append(Enzyme(re.compile(f"(?<={left})(?={right})"), *needs))
    return enzymes


def _from_pyteomics(name: str) -> Enzyme:
    """The rules of the PSI-MS vocabulary and of ExPASy's PeptideCutter."""
    if _plain(name) in ("unspecific", "nonspecific", "noenzyme"):
        raise ValueError(
            "for a cut at every bond, give the rule '[X]|[X]' and as many --missed-cleavages as "
            "a peptide may have bonds"
        )
    from pyteomics import parser

    rules = parser.expasy_rules | parser.psims_rules
    rules.pop("trypsin_exception", None)  # where trypsin does not cut
    names = {_plain(each): each for each in (*rules, *builtin("enzymes"))}
    if _plain(name) not in names:
        close = difflib.get_close_matches(_plain(name), names, n=1)
        hint = f" (did you mean {names[close[0]]!r}?)" if close else ""
        raise ValueError(
            f"{name!r} is neither a rule such as [KR]|{{P}} nor an enzyme{hint}; "
            f"the common ones are {', '.join(builtin('enzymes'))}"
        )
    rule = rules[names[_plain(name)]]
    cuts_before = _ANY_RESIDUE_FIRST.match(rule) is not None
    return Enzyme(re.compile(rule), not cuts_before, cuts_before)


def _plain(name: str) -> str:
    return re.sub(r"[-_/\s]", "", name).lower()


def _residue_class(side: str) -> str:
    if side.startswith("{"):
        return f"[^{side[1:-1]}]"
    return "." if "X" in side else side


def find_cuts(sequence: str, enzymes: Iterable[Enzyme]) -> Cuts:
    every, after, before = {0, len(sequence)}, set(), set()
    for enzyme in enzymes:
        places = {found.end() for found in enzyme.pattern.finditer(sequence)}
        every |= places
        after |= places if enzyme.needs_left else set()
        before |= places if enzyme.needs_right else set()
    return Cuts(frozenset(after), frozenset(before), tuple(sorted(every)))
