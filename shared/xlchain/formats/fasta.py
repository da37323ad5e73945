"""Protein sequences from FASTA files, as databases, editors and web pages leave them."""

import contextlib
import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlchain.formats.kinds import Kind, kind_of, wrong_kind
from xlchain.formats.limits import MAX_FASTA_BYTES, MAX_FASTA_ENTRIES, MAX_PROTEIN_LENGTH
from xlchain.formats.proteins import words
from xlchain.formats.proteins.decoys import find_decoys
from xlchain.formats.proteins.protein import Protein as Protein
from xlchain.formats.streams import (
    PathLike,
    Source,
    byte_blocks,
    is_descriptor,
    open_input,
    temporary_file,
    text_blocks,
)

_log = logging.getLogger(__name__)

_CONTROLS = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")
_LAYOUT = re.compile(r"[\s\d\u200b-]+")
_NOT_A_RESIDUE = re.compile(r"[^A-Za-z*]")
_NUCLEOTIDES = re.compile(r"[ACGTUN]*")
_SURELY_NUCLEOTIDES = 100
"""So many letters, all from ACGTUN, are no protein."""
_SEQUENCE_IN_HEADER = re.compile(r"\s[A-Z]{30,}$")
_COUNTED_BYTES = 1 << 18
_WORDS = (
    "looks like words, but is read as residues, which shifts the positions after it; "
    "join it to its header, or start it with > if it is one"
)
_CODES = "starts a sequence in three-letter codes, which is read as such"
_PARTLY_CODES = (
    "looks like three-letter codes mixed with other text, and is read letter by letter; "
    "write the sequence in one-letter codes"
)
_MARK = (
    "seems to name an end group, tag or modification, whose letters are read as residues; "
    "give the bare sequence"
)
_NO_HEADER = (
    "may start another protein, but is joined to the one before; "
    "if its header was lost, put a line such as >name before it"
)
_RUN_ON = "ends in what looks like residues, which are not read; start them on a new line"
_DNA = "starts what looks like DNA or RNA, but is read as a protein; translate or remove it"

UNKNOWN_PROTEIN = Protein("", "", "")


def read_fasta(paths: Sequence[PathLike | None]) -> list[Protein]:
    """The target proteins of all files, in order. Decoys that are already there are dropped."""
    return with_unique_names([each for targets in read_targets(paths) for each in targets])


def read_targets(paths: Sequence[PathLike | None]) -> list[list[Protein]]:
    """Those of each file, under the names that it gives them."""
    files = []
    for path in paths:
        with _within_limits(path) as source:
            files.append((source, _proteins(source)))
    decoys = find_decoys([entry for _, entries in files for entry in entries])
    targets, first = [], 0
    for source, entries in files:
        targets.append([each for at, each in enumerate(entries, first) if at not in decoys])
        if count := len(entries) - len(targets[-1]):
            _log.info("%s: left out %d decoys that were already there", source.name, count)
        first += len(entries)
    if files and not any(targets):
        cause = "holds only decoys; give the target proteins, and decoys will be made"
        raise files[0][0].error(cause)
    return targets


@contextlib.contextmanager
def _within_limits(path: PathLike | None) -> Iterator[Source]:
    """Counting is some ten times quicker than parsing, so a file that is too large ends here."""
    with contextlib.ExitStack() as stack:
        source = stack.enter_context(open_input(path))
        if kind_of(source) is not Kind.FASTA:
            remedy = "put a line such as >name before each sequence"
            raise wrong_kind(source, Kind.FASTA.value, remedy)
        file = source.path
        is_file = file is not None and file.is_file() and not is_descriptor(file)
        copy = None if is_file else stack.enter_context(temporary_file())
        if file and is_file and file.stat().st_size > MAX_FASTA_BYTES:
            raise _too_large(source)
        size = headers = 0
        for block in byte_blocks(source, _COUNTED_BYTES):
            size += len(block)
            codes = np.frombuffer(block, np.uint8)
            before_marks = codes[np.flatnonzero(codes[1:] == ord(">"))]
            headers += int(np.isin(before_marks, list(b"\r\n")).sum())
            if size > MAX_FASTA_BYTES or headers >= MAX_FASTA_ENTRIES:
                raise _too_large(source)
            if copy:
                copy.write(block)
        if copy:
            copy.seek(0)
            yield replace(source, head=source.head_text.encode(), stream=copy)
        else:
            yield stack.enter_context(open_input(path))


def _too_large(source: Source) -> Exception:
    return source.error(
        f"has over {MAX_FASTA_ENTRIES:,} entries or {MAX_FASTA_BYTES >> 20} MB;"
        " keep only the proteins that the sample may hold"
    )


def _proteins(source: Source) -> list[Protein]:
    doubts: dict[str, list[int]] = {}
    entries = [_protein(*each, doubts) for each in _entries(source)]
    proteins = [entry for entry in entries if entry.sequence]
    if not proteins:
        raise source.error("has headers but no sequence; put each on the line after its header")
    letters = sum(len(each.sequence) for each in proteins)
    if letters >= _SURELY_NUCLEOTIDES and all(_NUCLEOTIDES.fullmatch(p.sequence) for p in proteins):
        raise source.error("holds DNA or RNA; translate it, or download the protein sequences")
    if empty := [entry.name for entry in entries if not entry.sequence]:
        _log.warning(
            "%s: left out %d entries with no sequence, such as %s",
            *(source.name, len(empty), empty[0]),
        )
    for doubt, (first, *others) in doubts.items():
        more = f" (and {len(others):,} more)" if others else ""
        _log.warning("%s, line %d%s: %s", source.name, first, more, doubt)
    return proteins


def _entries(source: Source) -> Iterator[tuple[int, dict[int, str]]]:
    """Each entry's number, and its header and sequence lines by their line numbers."""
    number, length, line_number = 0, 0, 0
    lines: dict[int, str] = {}
    for block in text_blocks(source):
        for line in block[:-1].decode().split("\n"):
            line_number += 1
            if line.isalpha() and line.isascii():
                length += len(line)
            elif (line := line.strip()).startswith(">"):
                if number:
                    yield number, lines
                number, length, lines = number + 1, 0, {}
                if number > MAX_FASTA_ENTRIES:
                    raise _too_large(source)
            elif line.startswith((";", "#")) or not (found := _residues(source, line, line_number)):
                continue
            else:
                length += len(found)
            lines[line_number] = line
            if length > MAX_PROTEIN_LENGTH:
                cause = f"a sequence has over {MAX_PROTEIN_LENGTH:,} residues; is this a genome?"
                raise source.error(cause, line_number)
    yield number, lines


def _residues(source: Source, line: str, line_number: int) -> str:
    residues = _LAYOUT.sub("", line)
    if odd := _NOT_A_RESIDUE.search(residues):
        if odd[0] == ">":
            cause = "a header starts in mid-line, as when files are joined; put a line end before >"
        else:
            cause = f"{odd[0]!r} is not an amino acid; remove it, or keep a header on its > line"
        raise source.error(cause, line_number)
    return residues


def _protein(number: int, entry: dict[int, str], doubts: dict[str, list[int]]) -> Protein:
    """Adds to `doubts` the numbers of the lines that each is about."""
    (header, *lines), line_numbers = entry.values(), list(entry)
    letters = "".join(lines)
    if not letters.isalpha():
        letters = _LAYOUT.sub("", letters)
    if converted := words.from_three_letter_codes(letters.rstrip("*")):
        letters = converted
        doubts.setdefault(_CODES, []).append(line_numbers[1])
    elif lines:
        places = {
            _PARTLY_CODES: 0 if words.resembles_codes(letters) else None,
            _WORDS: words.first_line_of_words(lines),
            _MARK: words.first_line_with_a_mark(lines),
            _NO_HEADER: words.first_line_of_another_protein(lines, line_numbers),
        }
        for doubt, place in places.items():
            if place is not None:
                doubts.setdefault(doubt, []).append(line_numbers[place + 1])
                break
    sequence = letters.upper().rstrip("*")
    if len(sequence) >= _SURELY_NUCLEOTIDES and _NUCLEOTIDES.fullmatch(sequence):
        doubts.setdefault(_DNA, []).append(line_numbers[1])
    if _SEQUENCE_IN_HEADER.search(header) and header.split()[-1] not in sequence:
        doubts.setdefault(_RUN_ON, []).append(line_numbers[0])
    parts = _CONTROLS.sub(" ", header[1:]).strip().split(maxsplit=1) or [f"protein_{number}"]
    return Protein(parts[0], "".join(parts[1:]), sequence)


def with_unique_names(entries: list[Protein]) -> list[Protein]:
    """Merge entries of equal name and sequence; number those that share only the name."""
    distinct: dict[tuple[str, str], Protein] = {}
    for entry in entries:
        distinct.setdefault((entry.name, entry.sequence), entry)
    if merged := len(entries) - len(distinct):
        _log.info("merged %d repeated FASTA entries", merged)
    taken = {entry.name for entry in entries}
    last_number: dict[str, int] = {}
    proteins, renamed = [], []
    for entry in distinct.values():
        number = last_number.get(entry.name, 0) + 1
        while number > 1 and f"{entry.name}_{number}" in taken:
            number += 1
        last_number[entry.name] = number
        if number > 1:
            entry = replace(entry, name=f"{entry.name}_{number}")
            renamed.append(entry.name)
        proteins.append(entry)
    if renamed:
        _log.warning(
            "%d FASTA entries have the name of another with a different sequence;"
            " they are kept and numbered, as in %s",
            *(len(renamed), renamed[0]),
        )
    return proteins
