"""The complex that is to be modelled: which proteins, how many copies, and their chains' names."""

import itertools
import logging
import re
import string
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from xlchain.chemistry.masses import leucine_form
from xlchain.errors import UsageError
from xlchain.exchange.restraints.evidence import Evidence, Pair, Place
from xlchain.formats.protein_names import other_names, short_name
from xlchain.formats.tables.links import UNKNOWN_RESIDUE
from xlchain.formats.tables.traces import Trace

_MOST_COPIES = 999
_COUNTED = re.compile(r"(.+?)\s*[:=]\s*(\d+)")
_CHAIN_NAME = re.compile(r"[A-Za-z0-9]{1,4}")
"""A segment's name in a PDB file has four letters at most."""
_CHAINS_IN_SUMMARY = 12
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Chain:
    name: str
    protein: str
    sequence: str = ""
    """Empty without a FASTA."""
    numbers: dict[int, str] | None = None
    """The structure's residue number for each position, where a structure gave the chain."""

    def letter(self, place: Place) -> str:
        """Empty where the sequence has no such residue there."""
        if not self.sequence:
            return place.letter
        letter = self.sequence[place.position - 1 : place.position]
        agrees = leucine_form(place.letter) in (UNKNOWN_RESIDUE, leucine_form(letter))
        return letter if agrees else ""


def stated_copies(evidence: Evidence) -> dict[str, int] | int | None:
    """`--stoichiometry`: the copies of each named protein, or of every linked one."""
    items = [each.strip() for text in evidence.settings.stoichiometry for each in text.split(",")]
    if not (items := list(filter(None, items))):
        return None
    if len(items) == 1 and items[0].isdecimal():
        return _count(items[0])
    found: dict[str, int] = {}
    for item in items:
        word, count = parts.groups() if (parts := _COUNTED.fullmatch(item)) else (item, "1")
        if (protein := _protein_called(word, evidence)) in found:
            raise UsageError(f"--stoichiometry: {word} is named twice")
        found[protein] = _count(count)
    return found


def _count(text: str) -> int:
    if not 1 <= int(text) <= _MOST_COPIES:
        raise UsageError(f"--stoichiometry: a protein has 1 to {_MOST_COPIES} copies, not {text}")
    return int(text)


def _protein_called(word: str, evidence: Evidence) -> str:
    """Of several that answer to one gene or accession, a linked one is meant."""
    linked = sorted({name for pair in evidence.pairs for name in pair.proteins})
    if word in linked or word in evidence.fasta:
        return word
    for names in (linked, list(evidence.fasta)):
        found = [name for name in names if word.lower() in _spellings(name, evidence)]
        if len(found) > 1:
            raise UsageError(f"--stoichiometry: {word} may be {found[0]} or {found[1]}; name one")
        if found:
            return found[0]
    known = ", ".join(map(short_name, linked[:5])) or "none"
    raise UsageError(
        f"--stoichiometry: no protein is called {word!r} in the table or --fasta (linked ones: "
        f"{known}); write it as NAME:COPIES,NAME:COPIES"
    )


def _spellings(name: str, evidence: Evidence) -> set[str]:
    description = evidence.fasta[name].description if name in evidence.fasta else ""
    return {each.lower() for each in (name, *other_names(name, description))}


def best_linked(pairs: Sequence[Pair], most: int | None) -> set[str]:
    """The proteins of the pairs of proteins with most links; those with only self links last."""
    counts = Counter(tuple(pair.proteins) for pair in pairs)
    ranked = sorted(counts, key=lambda names: (-len(names), -counts[names]))
    chosen: set[str] = set()
    for names in ranked:
        if most is None or len(chosen | set(names)) <= most:
            chosen.update(names)
    return chosen


def lettered(copies: dict[str, int], evidence: Evidence) -> list[Chain]:
    """A to Z, then AA, AB and so on."""
    names = _letters()
    return [
        Chain(next(names), name, evidence.fasta[name].sequence if name in evidence.fasta else "")
        for name, count in copies.items()
        for _ in range(count)
    ]


def _letters() -> Iterator[str]:
    for length in itertools.count(1):
        yield from map("".join, itertools.product(string.ascii_uppercase, repeat=length))


def of_structure(traces: Sequence[Trace], evidence: Evidence) -> dict[str, list[Chain]]:
    """Each protein's chains, as XLDistance found them."""
    found: dict[str, list[Chain]] = {}
    for trace in traces:
        if trace.places and not _CHAIN_NAME.fullmatch(trace.chain):
            raise UsageError(
                f"{evidence.table.name}: {evidence.settings.format} cannot name the chain "
                f"{trace.chain!r}; give each chain a letter and run XLDistance again"
            )
        for protein, places in trace.places.items():
            numbers = {position: trace.numbers[index] for position, index in places.items()}
            name = evidence.name(protein)
            found.setdefault(name, []).append(Chain(trace.chain, name, numbers=numbers))
    return found


def describe(chains: Sequence[Chain]) -> None:
    words = [
        f"{' and '.join(chain.name for chain in copies)} {short_name(protein)}"
        for protein, copies in itertools.groupby(chains, lambda chain: chain.protein)
    ]
    if words[_CHAINS_IN_SUMMARY:]:
        words[_CHAINS_IN_SUMMARY:] = [f"and {len(words) - _CHAINS_IN_SUMMARY} more proteins"]
    if words:
        _log.info("chains: %s", ", ".join(words))
