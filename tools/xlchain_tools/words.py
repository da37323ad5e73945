"""The words of a command line as people type them, made fit for argparse."""

import difflib
import re
from collections.abc import Sequence
from pathlib import Path

from xlchain.chemistry import tolerance
from xlchain.errors import UsageError
from xlchain.options import Option
from xlchain.values import UNITS, choice, plain_name, plain_signs

_SWITCH_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NEGATIVE = re.compile(r"-[\d.]")
_WHOLE_NUMBER = re.compile(r"[-+]?\d+,?")
_END_OF_FLAGS = "--"


def negated(each: Option) -> str:
    return f"--no-{each.key}"


def tidied(words: Sequence[str], options: Sequence[Option]) -> list[str]:
    """Joins a flag with all that belongs to its value: `-1,0`, `10 ppm`, `0 1 2` or `false`."""
    flags = {each.flag: each for each in options if not each.positional}
    rest, done = list(words), []
    while rest and rest[0] != _END_OF_FLAGS:
        word = rest.pop(0)
        flag, equals, value = word.partition("=")
        each = flags.get(flag)
        if each is None:
            _refuse_single_dash(flag, flags)
        elif each.kind is bool:
            if not equals and rest and rest[0].lower() in _SWITCH_WORDS and not _is_file(rest[0]):
                value = rest.pop(0)
            if value.lower() in _SWITCH_WORDS:
                word = each.flag if _SWITCH_WORDS[value.lower()] else negated(each)
        elif each.several and not equals and rest[1:] and not _has_flag(rest[:2]):
            word, rest = f"{flag}={rest[0]}", [flag, *rest[1:]]
        elif equals or (rest and (_NEGATIVE.match(rest[0]) or not rest[0].startswith("-"))):
            parts = [value if equals else rest.pop(0)]
            while rest and _continues(each, rest[0]) and not _is_file(rest[0]):
                parts.append(rest.pop(0))
            word = f"{flag}={' '.join(parts)}"
        done.append(word)
    return done + rest


def _continues(each: Option, word: str) -> bool:
    if each.repeated and each.kind is int:
        return _WHOLE_NUMBER.fullmatch(word) is not None
    if each.repeated:
        try:
            return not word.startswith("-") and bool(choice(word, each.choices))
        except ValueError:
            return False
    units = tolerance.UNITS if each.kind is tolerance.Tolerance else UNITS.get(each.metavar, ())
    return plain_signs(word).lower() in units


def _has_flag(words: Sequence[str]) -> bool:
    return any(word.startswith("-") for word in words)


def _is_file(word: str) -> bool:
    return Path(word).exists()


def _refuse_single_dash(word: str, flags: dict[str, Option]) -> None:
    """argparse would read OpenMS's `-out` as `-o ut`. A word processor turns `--` into one dash."""
    flag = "--output" if word == "-out" else f"-{plain_signs(word)}"
    if flag in flags and " " not in word:
        raise UsageError(f"{word} is no flag; write {flag}, with two plain dashes")


def suggestion(word: str, options: Sequence[Option]) -> str:
    """For a flag or a configuration key that does not exist."""
    known = {plain_name(each.key): each.flag for each in options if not each.positional}
    close = difflib.get_close_matches(plain_name(word.partition("=")[0]), known, n=1, cutoff=0.75)
    return f" (did you mean {known[close[0]]}?)" if close else ""
