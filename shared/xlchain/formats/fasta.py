"""Protein sequences from FASTA files, as databases, editors and web pages leave them."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from xlchain.formats.kinds import Kind, kind_of, wrong_kind
from xlchain.formats.limits import MAX_FASTA_BYTES, MAX_FASTA_ENTRIES, MAX_PROTEIN_LENGTH
from xlchain.formats.streams import PathLike, Source, open_input, text_blocks

_log = logging.getLogger(__name__)

_DECOY = re.compile(
    r"^#*(?:decoy|rev|reversed?|random|shuffled?|xxx)(?:_|[-:|#](?=\w\w\||#))"
    r"|^decoy[-:\d]|^\w\w\|(?:decoy|rev|reversed?)_|_(?:decoy|reversed)(?:\||$)",
    re.IGNORECASE,
)
_REV_PROTEIN = re.compile(r"REV_([A-Z][A-Z0-9]{3,4})")
"""UniProt's name for a retrovirus's Rev protein, such as REV_HV1H2."""
_CONTROLS = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")
_LAYOUT = re.compile(r"[\s\d\u200b-]+")
_NOT_A_RESIDUE = re.compile(r"[^A-Za-z*]")
_NUCLEOTIDES = re.compile(r"[ACGTUN]*")
_SURELY_NUCLEOTIDES = 100
"""So many letters, all from ACGTUN, are no protein."""


@dataclass(frozen=True)
class Protein:
    name: str
    """The first word of the header; unique among the proteins read together."""
    description: str
    sequence: str
    """Upper case. B, X, Z and an inner `*` stay in."""


UNKNOWN_PROTEIN = Protein("", "", "")


def read_fasta(paths: Sequence[PathLike | None]) -> list[Protein]:
    """The target proteins of all files, in order. Decoys that are already there are dropped."""
    proteins = []
    for path in paths:
        with open_input(path) as source:
            proteins += _targets(source)
    return _with_unique_names(proteins)


def _targets(source: Source) -> list[Protein]:
    if kind_of(source) is not Kind.FASTA:
        remedy = "put a line such as >name before each sequence"
        raise wrong_kind(source, Kind.FASTA.value, remedy)
    entries = list(_entries(source))
    if empty := [entry.name for entry in entries if not entry.sequence]:
        if len(empty) == len(entries):
            raise source.error("has headers but no sequence; put each on the line after its header")
        _log.warning(
            "%s: left out %d entries with no sequence, such as %s",
            *(source.name, len(empty), empty[0]),
        )
    names = {entry.name for entry in entries}
    targets = [entry for entry in entries if entry.sequence and not _is_decoy(entry.name, names)]
    if not targets:
        raise source.error("holds only decoys; give the target proteins, and decoys will be made")
    if decoys := len(entries) - len(empty) - len(targets):
        _log.info("%s: left out %d decoys that were already there", source.name, decoys)
    letters = sum(len(target.sequence) for target in targets)
    if letters >= _SURELY_NUCLEOTIDES and all(_NUCLEOTIDES.fullmatch(t.sequence) for t in targets):
        raise source.error("holds DNA or RNA; translate it, or download the protein sequences")
    return targets


def _is_decoy(name: str, names: set[str]) -> bool:
    if found := _REV_PROTEIN.fullmatch(name):
        return found[1] in names
    return _DECOY.search(name) is not None


def _entries(source: Source) -> Iterator[Protein]:
    header, number, length, line_number, size = "", 0, 0, 0, 0
    pieces: list[str] = []
    for block in text_blocks(source):
        size += len(block)
        if size > MAX_FASTA_BYTES or number + block.count(b"\n>") > MAX_FASTA_ENTRIES:
            raise source.error(
                f"has over {MAX_FASTA_ENTRIES:,} entries or {MAX_FASTA_BYTES >> 20} MB;"
                " keep only the proteins that the sample may hold"
            )
        for line in block[:-1].decode().split("\n"):
            line_number += 1
            if not (line.isalpha() and line.isascii()):
                line = line.strip()
                if line.startswith(">"):
                    if number:
                        yield _protein(header, number, pieces)
                    header, number, length, pieces = line[1:], number + 1, 0, []
                    continue
                if line.startswith((";", "#")) or not (
                    line := _residues(source, line, line_number)
                ):
                    continue
            pieces.append(line)
            length += len(line)
            if length > MAX_PROTEIN_LENGTH:
                cause = f"a sequence has over {MAX_PROTEIN_LENGTH:,} residues; is this a genome?"
                raise source.error(cause, line_number)
    yield _protein(header, number, pieces)


def _residues(source: Source, line: str, line_number: int) -> str:
    residues = _LAYOUT.sub("", line)
    if odd := _NOT_A_RESIDUE.search(residues):
        if odd[0] == ">":
            cause = "a header starts in mid-line, as when files are joined; put a line end before >"
        else:
            cause = f"{odd[0]!r} is not an amino acid; remove it, or start the line with >"
        raise source.error(cause, line_number)
    return residues


def _protein(header: str, number: int, pieces: list[str]) -> Protein:
    words = _CONTROLS.sub(" ", header).strip().split(maxsplit=1) or [f"protein_{number}"]
    return Protein(words[0], "".join(words[1:]), "".join(pieces).upper().rstrip("*"))


def _with_unique_names(entries: list[Protein]) -> list[Protein]:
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
