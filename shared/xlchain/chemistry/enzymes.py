"""Proteases, by name or by a rule such as `[KR]|{P}`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from xlchain.chemistry.builtin import builtin

_SIDE = r"(\[[A-Z]+\]|\{[A-Z]+\})"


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
    needs_left: bool
    needs_right: bool


def find_enzymes(text: str) -> list[Enzyme]:
    """One name or rule, or several joined by `+` or a comma. Raises ValueError."""
    rules = {_plain(name): rule for name, rule in builtin("enzymes").items()}
    enzymes = []
    for word in map(str.strip, re.split(r"[+,]", text)):
        sides = re.fullmatch(rf"{_SIDE}\|{_SIDE}", rules.get(_plain(word), word))
        if not sides:
            names = ", ".join(builtin("enzymes"))
            raise ValueError(f"{word!r} is neither a rule such as [KR]|{{P}} nor one of {names}")
        left, right = map(_residue_class, sides.groups())
        needs = [side.startswith("[") and "X" not in side for side in sides.groups()]
        enzymes.append(Enzyme(re.compile(f"(?<={left})(?={right})"), *needs))
    return enzymes


def _plain(name: str) -> str:
    return re.sub(r"[-_\s]", "", name).lower()


def _residue_class(side: str) -> str:
    if side.startswith("{"):
        return f"[^{side[1:-1]}]"
    return "." if "X" in side else side


def find_cuts(sequence: str, enzymes: Iterable[Enzyme]) -> Cuts:
    every, after, before = {0, len(sequence)}, set(), set()
    for enzyme in enzymes:
        places = {found.start() for found in enzyme.pattern.finditer(sequence)}
        every |= places
        after |= places if enzyme.needs_left else set()
        before |= places if enzyme.needs_right else set()
    return Cuts(frozenset(after), frozenset(before), tuple(sorted(every)))
