"""Which entries of a FASTA are decoys that another tool has put there.

Sequences decide where they can. An entry that is another's reversal is a decoy whatever its name,
and one that is named like a decoy is a target if nothing else speaks for that.
"""

import logging
from collections import defaultdict
from collections.abc import Sequence

from xlchain.chemistry.masses import leucine_form
from xlchain.formats.proteins.decoy_names import Marked, is_uniprot_name, marked
from xlchain.formats.proteins.protein import Protein

_SHORTEST_REVERSAL, _SHORTEST_SHUFFLE = 10, 30
"""Shorter sequences may have the same residues by chance or by design."""
_WORD_LENGTH = 5
_RELATED = 0.25
"""Reversal within each peptide keeps about half of the reversed words, and chance keeps none."""
_MOST_COMPARED = 8
_SAME, _REVERSED, _SHUFFLED = "same", "reversed", "shuffled"
_log = logging.getLogger(__name__)


def find_decoys(entries: Sequence[Protein]) -> set[int]:
    """Their places among the entries. Where a name and its sequence disagree, it warns."""
    marks = [marked(entry.name) for entry in entries]
    # Many tools leave the first methionine in place, or drop it.
    cores = [leucine_form(entry.sequence).replace("M", "").strip("*") for entry in entries]
    decoys, originals, shuffles = _by_sequence(entries, marks, cores)
    unnamed = [place for place in sorted(decoys) if not marks[place]]
    named = {place: mark for place, mark in enumerate(marks) if mark}
    place_of = {entry.name: place for place, entry in enumerate(entries)}
    for place, mark in named.items():
        if (target := place_of.get(mark.target)) is not None and place not in decoys:
            if _shared(cores[place], cores[target]) >= _RELATED:
                originals.add(place)
            elif mark.is_telling or entries[place].name.endswith(mark.target):
                decoys.add(place)
    proven = {named[place].mark for place in decoys if place in named}
    by_name_alone, kept = [], []
    for place, mark in named.items():
        name, sequence = entries[place].name, entries[place].sequence
        if name.startswith("DECOY_"):  # the mark of our own decoys, which no target can have
            by_name_alone += [place] * (place not in decoys and mark.mark not in proven)
            decoys.add(place)
        elif place in decoys or place in originals:
            continue
        elif mark.mark in proven and not is_uniprot_name(name):
            decoys.add(place)
        elif _seems_decoy(mark, sequence):
            by_name_alone.append(place)
        elif not is_uniprot_name(name):
            kept.append(place)
    for places, text in (
        (unnamed, "are the reversal of another entry, so they are left out as decoys"),
        (by_name_alone, "are left out as decoys for their names alone; rename a real protein"),
        (kept, "are named like decoys but reverse no entry, so they are kept as targets"),
        (shuffles, "are another entry in shuffled order; remove them if they are decoys"),
    ):
        if places:
            _log.warning(
                "%d FASTA entries, such as %s, %s", len(places), entries[places[0]].name, text
            )
    return decoys.union(by_name_alone)


def _seems_decoy(mark: Marked, sequence: str) -> bool:
    """A protein starts with methionine, so its reversal ends with one."""
    starts, ends = sequence.startswith("M"), sequence.endswith("M")
    if "|" in mark.target and mark.is_telling:
        return True
    return ends if starts != ends and "decoy" not in mark.mark.lower() else mark.is_telling


def _by_sequence(
    entries: Sequence[Protein], marks: Sequence[Marked | None], cores: Sequence[str]
) -> tuple[set[int], set[int], list[int]]:
    """The decoys, the entries that they were made from, and shuffles that have no mark."""

    def likeness_to_decoy(place: int) -> tuple[bool, int, bool, bool]:
        mark, sequence = marks[place], entries[place].sequence
        marks_on_marks = bool(mark) + bool(mark and marked(mark.target))
        return (
            bool(mark and mark.is_telling),
            marks_on_marks,
            sequence[0] != "M",
            sequence[-1] == "M",
        )

    decoys, originals, shuffles = set(), set(), []
    for group in _of_equal_composition(cores):
        targets: dict[str, int] = {}
        for place in sorted(group, key=likeness_to_decoy):
            core = cores[place]
            candidates = [targets[core[::-1]]] if core[::-1] in targets else []
            candidates += [
                at for _, at in zip(range(_MOST_COMPARED), targets.values(), strict=False)
            ]
            relations = {_relation(core, cores[at]): at for at in reversed(candidates)}
            if not relations or (_SAME in relations and _REVERSED not in relations):
                targets.setdefault(core, place)
            elif marks[place] or (_REVERSED in relations and len(core) >= _SHORTEST_REVERSAL):
                decoys.add(place)
                originals.add(relations.get(_REVERSED, candidates[0]))
            else:
                targets.setdefault(core, place)
                shuffles += [place] * (len(core) >= _SHORTEST_SHUFFLE)
    return decoys, originals, sorted(shuffles)


def _of_equal_composition(cores: Sequence[str]) -> list[list[int]]:
    """Sorting every sequence is slow, so a sum of its letters comes first."""
    by_sum, by_letters = defaultdict(list), defaultdict(list)
    for place, core in enumerate(cores):
        by_sum[len(core), sum(core.encode())].append(place)
    for group in by_sum.values():
        for place in group if len(group) > 1 else ():
            by_letters["".join(sorted(cores[place]))].append(place)
    return [group for group in by_letters.values() if len(group) > 1]


def _relation(core: str, other: str) -> str:
    if core == other:
        return _SAME
    if core[::-1] == other:
        return _REVERSED
    if _shared(core, other) >= _RELATED:
        return _SAME
    is_long = len(core) >= _SHORTEST_SHUFFLE
    return _REVERSED if is_long and _shared(core[::-1], other) >= _RELATED else _SHUFFLED


def _shared(sequence: str, other: str) -> float:
    """The share of a sequence's words that the other has too."""
    own, others = (
        {each[at : at + _WORD_LENGTH] for at in range(len(each) - _WORD_LENGTH + 1)}
        for each in (sequence, other)
    )
    return len(own & others) / len(own) if own else 0.0
