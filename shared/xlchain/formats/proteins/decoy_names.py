"""The marks by which engines and database tools name a decoy protein.

A mark is only a hint: `RAN_HUMAN`, `REV_HV1H2` and `Reverse_transcriptase` are real proteins.
"""

import functools
import re
from collections.abc import Collection
from typing import NamedTuple

_WORD = r"(?:decoy\d*|rev(?:ersed?)?|rand(?:om)?|shuffled?)"
_MARKS = (
    re.compile(rf"^(?:(?-i:decoy_reverse_)|#*(?:{_WORD}|ran|xxx)(?:_+|[-:|]|#+))(?=.)", re.I),
    re.compile(rf"(?<=^\w\w\|)(?:{_WORD}|xxx)_+", re.I),
    re.compile(rf"(?<=.)[-_.]{_WORD}(?=\||$)", re.I),
    re.compile(r"^decoy(?=\d*$)", re.I),
)
"""In front, in front of a UniProt accession, behind, and in place of a name."""
_UNIPROT_NAME = re.compile(r"(?:REV|RAN)_[A-Z0-9]{3,5}")
_PLAIN_WORD = re.compile(r"[A-Za-z][a-z]{3,}(?![a-z]*\d)|TRANSCRIPTASE|GYRASE")
_REMEMBERED_NAMES = 1 << 16


class Marked(NamedTuple):
    mark: str
    target: str
    """The name without the mark."""
    is_telling: bool
    """Whether a real protein would hardly be called so."""


@functools.lru_cache(_REMEMBERED_NAMES)
def marked(name: str) -> Marked | None:
    for form, pattern in enumerate(_MARKS):
        if found := pattern.search(name):
            mark, target = found[0], name[: found.start()] + name[found.end() :]
            if "DECOY" in mark or form in (1, 3) or "__" in mark or "#" in mark:
                is_telling = True
            elif form == 2:
                is_telling = mark[1:].lower() in ("decoy", "reversed", "shuffled")
            else:
                could_be_real = _UNIPROT_NAME.fullmatch(name) or _PLAIN_WORD.match(target)
                is_telling = "|" in target or ("_" in mark and not could_be_real)
            return Marked(re.sub(r"\d", "", mark), target, is_telling)
    return None


def target_of(protein: str) -> str:
    """A decoy protein's name without its mark, such as `DECOY_` or `REV__`."""
    found = marked(protein)
    return (found and found.target) or protein


def is_uniprot_name(name: str) -> bool:
    """Such as REV_HV1H2, which looks like the decoy of HV1H2."""
    return _UNIPROT_NAME.fullmatch(name) is not None


def decoys_among(names: Collection[str]) -> set[str]:
    """For a result, which has no sequences. A mark is proven by a target that has the same name."""
    marks = {name: found for name in names if (found := marked(name))}
    paired = {name for name, found in marks.items() if found.target in names}
    proven = {marks[name].mark for name in paired if marks[name].is_telling}
    proven = proven or {marks[name].mark for name in paired}
    originals = {marks[name].target for name in paired}
    return {
        name
        for name, found in marks.items()
        if (found.mark in proven and name in paired)
        or (found.mark in proven and not is_uniprot_name(name) and name not in originals)
        or (found.is_telling and name not in originals)
    }
