"""Text in a FASTA entry that is made of letters, and yet is no sequence.

Nearly every word can be read as residues, so a wrapped header or one that has lost its `>` would
shift every position after it without an error.
"""

import re
from collections.abc import Sequence

from xlchain.chemistry.sites import THREE_LETTER_CODES

_CODES = THREE_LETTER_CODES | {"xaa": "X", "asx": "B", "glx": "Z", "xle": "J", "ter": "*"}
_CODE = re.compile("|".join(_CODES), re.IGNORECASE)
_IN_CODES = re.compile(f"(?:{_CODE.pattern})++", re.IGNORECASE)
_LETTERS_LOOKED_AT, _SHARE_IN_CODES = 30, 0.6
_END_GROUP = re.compile(
    r"^(?:NH2|H2N|[HN]|Ac|Biotin|\d+x\w+|His\d+)-(?!-)|(?<!-)-(?:COOH|OH|(?:CO)?NH2|C|amide)$"
)
_PHOSPHO_MARK = re.compile(r"(?<=[A-Z]{2})p[STY]")
_HIS_TAG = "HHHHH"
_FEWEST_CODES_IN_CAPITALS = 4
_RARE_RESIDUE = re.compile(r"[BJOUZbjouz]")
_CAPITALISED = re.compile(r"[A-Z][a-z]{1,19}")
_ACCESSION = re.compile(r"[A-Za-z]+-?\d")
_USUAL_BLOCKS, _MANY_BLOCKS = (10, 20), 4
_LONGEST_NAME = 20


def from_three_letter_codes(letters: str) -> str | None:
    """The one-letter sequence, if all the letters are codes such as `LeuSerAla`."""
    if not _IN_CODES.fullmatch(letters):
        return None
    codes = [letters[at : at + 3] for at in range(0, len(letters), 3)]
    if len(codes) < _FEWEST_CODES_IN_CAPITALS and not all(map(str.istitle, codes)):
        return None
    return "".join(_CODES[code.lower()] for code in codes)


def resembles_codes(letters: str) -> bool:
    """Three-letter codes with something else among them, as in `AcMetLysHypValNH`."""
    start = letters[:_LETTERS_LOOKED_AT]
    count = len(_CODE.findall(start))
    return count >= _FEWEST_CODES_IN_CAPITALS and 3 * count >= _SHARE_IN_CODES * len(start)


def first_line_with_a_mark(lines: Sequence[str]) -> int | None:
    """Of a line with a chemist's notation, such as `NH2-...-COOH`, `His6-` or `pS`."""
    for place, line in enumerate(lines):
        if "-" in line and place in (0, len(lines) - 1) and _END_GROUP.search(line):
            return place
        if not line.isupper() and _PHOSPHO_MARK.sub("", line).isupper():
            return place
    return None


def first_line_of_another_protein(lines: Sequence[str], numbers: Sequence[int]) -> int | None:
    """Of a line that starts with M after a sequence seems to have ended: its header may be lost.

    `numbers` are those of the header's line and of `lines`. Some files are double-spaced.
    """
    for place in range(1, len(lines)):
        if lines[place][0] in "Mm":
            before = lines[place - 1]
            is_set_off = numbers[place + 1] - numbers[place] > numbers[1] - numbers[0]
            is_last = place > 1 and len(before) < len(lines[place - 2]) == len(lines[place])
            if before.endswith("*") or is_set_off or is_last:
                return place
    return None


def first_line_of_words(lines: Sequence[str]) -> int | None:
    """The place of the first of an entry's sequence lines that looks like words."""
    widest = max(map(len, lines))
    capitals = sum(line.isupper() for line in lines)
    for place, line in enumerate(lines):
        if _is_one_word(line):
            continue
        words = re.findall(r"[A-Za-z]+", line)
        is_short = len(line) <= _LONGEST_NAME and (2 * len(line) < widest or len(lines) == 1)
        is_followed = place < len(lines) - 1
        if len(line.split()) > 1 and len(words) > 1 and not _are_blocks(words):
            is_words = not line.isupper() or bool(_RARE_RESIDUE.search(line))
            is_words |= (
                is_followed
                and len(line) < widest
                and all(map(_is_one_word, lines[place + 1 : place + 2]))
            )
        elif is_short and words:
            is_words = all(map(_CAPITALISED.fullmatch, words)) or (
                is_followed
                and (
                    (capitals > 0 and not line.isupper())
                    or bool(_RARE_RESIDUE.search(line) or _ACCESSION.match(line))
                    or _is_stray(lines, place)
                )
            )
        else:
            is_words = False
        if is_words:
            return place
    return None


def _is_stray(lines: Sequence[str], place: int) -> bool:
    """Wrapping leaves no short line before a long one, but a tag may have a line of its own."""
    line = lines[place].upper()
    is_tag = _HIS_TAG in line or (place == 0 and line.startswith("M"))
    return _is_one_word(lines[place + 1]) and not is_tag


def _is_one_word(line: str) -> bool:
    return len(line) > _LONGEST_NAME and line.isalpha()


def _are_blocks(words: list[str]) -> bool:
    """As GenBank and UniProt print a sequence: blocks of one length, and perhaps a shorter last."""
    size = len(words[0])
    is_even = all(len(word) == size for word in words[:-1]) and len(words[-1]) <= size
    return is_even and (size in _USUAL_BLOCKS or len(words) >= _MANY_BLOCKS)
