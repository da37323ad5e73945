"""Residues and termini as people and other engines write them.

A word in capitals is read letter by letter, as `KSTY` is, unless it is a residue's name: `LYS` is
lysine, and not L, Y and S.
"""

import re
from collections.abc import Iterator
from typing import Any

from xlchain.chemistry.masses import RESIDUES
from xlchain.values import plain_signs

N_TERM, C_TERM, ANY_RESIDUE = "N-term", "C-term", "any"
_NAMES = {
    **{"A": "ala alanine", "C": "cys cysteine", "D": "asp aspartate", "E": "glu glutamate"},
    **{"F": "phe phenylalanine", "G": "gly glycine", "H": "his histidine", "I": "ile isoleucine"},
    **{"K": "lys lysine", "L": "leu leucine", "M": "met methionine", "N": "asn asparagine"},
    **{"O": "pyl pyrrolysine", "P": "pro proline", "Q": "gln glutamine", "R": "arg arginine"},
    **{"S": "ser serine", "T": "thr threonine", "U": "sec selenocysteine", "V": "val valine"},
    **{"W": "trp tryptophan", "Y": "tyr tyrosine"},
}
THREE_LETTER_CODES = {names[:3]: letter for letter, names in _NAMES.items()}
_LETTER_OF = {name: letter for letter, names in _NAMES.items() for name in names.split()}
_LETTER_OF |= {"aspartic": "D", "glutamic": "E"}
_FILLERS = re.compile(r"(?i)\b(?:and|or|(?<=ic )acids?)\b")
_TERMINUS = re.compile(r"(?i)(?:prot(?:ein)?[\s_-]*)?([nc])[\s_-]*term(?:inus|inal|ini)?")
_WORD = re.compile(r"[^\s,;/+|&]+")
_TERMINUS_MARKS = {"n": N_TERM, "[": N_TERM, "{": N_TERM, "c": C_TERM, "]": C_TERM, "}": C_TERM}
"""Kojak's and pepXML's, pLink's, and MeroX's."""
_LOOK_LIKE_WORDS = ("NT", "CT", "NHS", "AMINE", "AMINES", "THIOL", "THIOLS", "ACID", "ACIDS")


def residue_words(text: str) -> list[str]:
    return _WORD.findall(_FILLERS.sub(" ", plain_signs(text)))


def residues_of(word: str) -> str:
    """The letters that one word stands for; none where it is neither a name nor capitals."""
    for name in (word.lower(), word.lower().removesuffix("s") if len(word) > 4 else ""):
        if name in _LETTER_OF:
            return _LETTER_OF[name]
    is_letters = word.isupper() or len(word) == 1
    return word.upper() if is_letters and set(word.upper()) <= RESIDUES.keys() else ""


def word_doubt(word: str) -> str | None:
    """For capitals that can be read in two ways."""
    letters = residues_of(word)
    if word.isupper() and len(word) == 3 and len(letters) == 1:
        return f"{word} is read as the one residue {letters}; for three, write {','.join(word)}"
    if len(letters) > 1 and (word in _LOOK_LIKE_WORDS or len(set(letters)) < len(letters)):
        return f"{word} is read as the residues {','.join(dict.fromkeys(letters))}"
    return None


def parse_sites(given: Any) -> tuple[str, ...]:
    """A linker's sites, from a list or from text such as `KSTY, N-term`. Raises ValueError."""
    return tuple(dict.fromkeys(site for sites, _ in _read(given) for site in sites))


def site_doubts(given: Any) -> list[str]:
    """Sites that cannot be read at all are left to `parse_sites`."""
    try:
        return [doubt for _, doubt in _read(given) if doubt]
    except ValueError:
        return []


def _read(given: Any) -> Iterator[tuple[list[str], str | None]]:
    """Each word's sites, and any doubt about them."""
    if not isinstance(given, str | list | tuple):
        raise ValueError(f"{given!r} is not a list of sites")
    text = plain_signs(given if isinstance(given, str) else ",".join(map(str, given)))
    text = re.sub(r"^\[(.*)\]$", r"\1", text)
    words = residue_words(_TERMINUS.sub(lambda found: f",{found[1].upper()}-term,", text))
    has_capitals = any(word.isupper() for word in words)
    for word in words:
        if word in (N_TERM, C_TERM):
            yield [word], None
        elif word.lower() in (ANY_RESIDUE, "all", "x", "*"):
            yield [ANY_RESIDUE], None
        elif word in ("n", "c") and has_capitals:
            terminus = _TERMINUS_MARKS[word]
            yield [terminus], f"{word} is read as {terminus}; for the residue, write {word.upper()}"
        elif word == "n":
            yield ["N"], "n is read as asparagine; for the terminus, write N-term"
        elif letters := residues_of(word):
            yield list(letters), word_doubt(word)
        else:
            yield _with_marks(word), None


def _with_marks(word: str) -> list[str]:
    """As in `nK`, `DEc` or `[K`."""
    sites = [_TERMINUS_MARKS.get(letter, letter) for letter in word]
    if not set(sites) <= {*RESIDUES, N_TERM, C_TERM}:
        raise ValueError(
            f"{word!r} is not a site; use capital letters or names of residues, N-term, C-term "
            "or any"
        )
    return sites
