"""From residue pairs to restraints between chains, and the reason for each pair that gives none.

A link names proteins, not copies. A program that takes alternatives gets them all:

    self, either      A:12 ─ (A:87 or B:87)     B:12 ─ (A:87 or B:87)

The others get one choice for each copy, and the user is told which:

    self, either      A:12 ─ A:87               B:12 ─ B:87
    self, between     A:12 ─ B:87               B:12 ─ A:87
"""

import dataclasses
import itertools
import logging
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlchain.errors import UsageError
from xlchain.exchange.restraints import chains as complexes
from xlchain.exchange.restraints.chains import Chain
from xlchain.exchange.restraints.evidence import Evidence, Pair, Place
from xlchain.exchange.selection import Selection
from xlchain.formats.protein_names import short_name
from xlchain.formats.tables.traces import traces_of

_AMBIGUOUS, _OUTSIDE = "ambiguous", "with a protein outside the complex"
_WHOLE_NUMBER = re.compile(r"-?[0-9]+")
_log = logging.getLogger(__name__)


class LeftOutError(Exception):
    """Its text completes "left out: 3 ...". It never reaches the user as an error."""


class Site(NamedTuple):
    chain: Chain
    number: int
    letter: str


class Restraint(NamedTuple):
    """It holds if any of `firsts` is near any of `seconds`."""

    pair: Pair
    firsts: tuple[Site, ...]
    seconds: tuple[Site, ...]

    @property
    def ends(self) -> tuple[Site, Site]:
        """For a program that takes no alternatives."""
        return self.firsts[0], self.seconds[0]


@dataclass(frozen=True)
class Program:
    name: str
    takes_alternatives: bool = False
    takes_ambiguous: bool = False
    docks: bool = False
    """It starts from PDB files, and so needs their chains and numbers."""
    holds_sequences: bool = False
    most_chains: int | None = None
    usual_proteins: int | None = None
    """How many it gets where the user names none."""
    adapt: Callable[[Restraint, "Placed"], Restraint] = lambda restraint, placed: restraint
    """Raises LeftOutError for what the program cannot take."""


class Placed:
    """The chains and their restraints. Making it writes the summary."""

    def __init__(self, selection: Selection, program: Program) -> None:
        self.settings, self._program = selection.settings, program
        self._evidence = evidence = Evidence(selection)
        if not evidence.fasta and (program.holds_sequences or self.settings.sequences):
            raise UsageError(f"{self.settings.format} needs the proteins' sequences; give --fasta")
        traces = traces_of(selection.table) if program.docks else []
        self._measured = complexes.of_structure(traces, evidence) if traces else None
        if not program.docks:
            evidence.check_positions()
        self._stated = complexes.stated_copies(evidence)
        self._assumed: Counter[str] = Counter()
        self.chains = self._complex()
        self._copies: dict[str, list[Chain]] = {}
        for chain in self.chains:
            self._copies.setdefault(chain.protein, []).append(chain)

        distinct: dict[frozenset[tuple[Site, ...]], Restraint] = {}
        left_out: Counter[str] = Counter()
        for pair in evidence.pairs:
            try:
                for each in self._restraints(pair):
                    distinct.setdefault(frozenset((each.firsts, each.seconds)), each)
            except LeftOutError as reason:
                left_out[str(reason)] += 1
        self.restraints = list(distinct.values())
        self._summarise(left_out)

    def _complex(self) -> list[Chain]:
        program, evidence, stated = self._program, self._evidence, self._stated
        limit = program.most_chains if self._measured is None else None
        if isinstance(stated, dict):
            copies = stated
            if lacking := [name for name in stated if self._lacks(name)]:
                raise UsageError(f"--stoichiometry: {lacking[0]} is not in {self._source}")
        else:
            most = max(limit // (stated or 1), 1) if limit else None
            usable = [p for p in evidence.pairs if not (p.is_ambiguous or self._flaw(p))]
            chosen = complexes.best_linked(usable, program.usual_proteins or most)
            order = [*(self._measured or evidence.fasta), *sorted(chosen)]
            copies = {name: stated or 1 for name in order if name in chosen}
        if self._measured is None:
            chains = complexes.lettered(copies, evidence)
        else:
            chains = [each for name in copies for each in self._on_structure(name, copies[name])]
        if limit and len(chains) > limit:
            raise UsageError(
                f"--stoichiometry: {len(chains)} chains are too many for {program.name}; "
                f"the most is {limit}"
            )
        return chains

    def _on_structure(self, protein: str, count: int) -> list[Chain]:
        assert self._measured
        chains = self._measured[protein]
        if self._stated and count > len(chains):
            raise UsageError(
                f"--stoichiometry: {short_name(protein)} is to have {count} copies, but the "
                f"structure has {len(chains)}"
            )
        return chains[:count] if self._stated else chains

    @property
    def _source(self) -> str:
        return "the FASTA" if self._measured is None else "the structure"

    def _lacks(self, protein: str) -> bool:
        if self._measured is not None:
            return protein not in self._measured
        return bool(self._evidence.fasta) and protein not in self._evidence.fasta

    def _flaw(self, pair: Pair) -> str:
        """What rules a pair out, whatever the complex."""
        is_named = isinstance(self._stated, dict)
        flaws = {
            "decoy": pair.is_decoy,
            "with no position": not all(pair.ends),
            "adjacent": pair.is_adjacent,
            "of contaminants": pair.is_contaminant and not is_named,
            f"with a protein that {self._source} lacks": any(
                all(self._lacks(place.protein) for place in end) for end in pair.ends
            ),
        }
        return next((flaw for flaw, holds in flaws.items() if holds), "")

    def _restraints(self, pair: Pair) -> list[Restraint]:
        if flaw := self._flaw(pair):
            raise LeftOutError(flaw)
        inside = tuple(
            tuple(place for place in end if place.protein in self._copies) for end in pair.ends
        )
        if isinstance(self._stated, dict) and all(inside):
            pair = dataclasses.replace(pair, ends=inside)
        if inside != pair.ends:
            is_unsure = pair.is_ambiguous and not isinstance(self._stated, dict)
            raise LeftOutError(_AMBIGUOUS if is_unsure else _OUTSIDE)
        if pair.is_ambiguous:
            return [self._program.adapt(self._ambiguous(pair), self)]
        # Each copy of the rarer protein has a partner; of the other, some may have none.
        first, second = sorted(
            (end[0] for end in pair.ends), key=lambda end: (len(self._copies[end.protein]), end)
        )
        found, reasons = [], []
        choices, assumption = self._choices(pair, first, second)
        for chain, partners in choices:
            try:
                ends = _sites([chain], [first]), _sites(partners, [second])
                found.append(self._program.adapt(Restraint(pair, *ends), self))
            except LeftOutError as reason:
                reasons.append(reason)
        if not found:
            raise reasons[0]
        self._assumed[assumption] += 1
        return found

    def _ambiguous(self, pair: Pair) -> Restraint:
        """Only where the copies need not be told apart."""
        first, second = ({place.protein for place in end} for end in pair.ends)
        is_held = self.settings.self_links != "either" or pair.is_loop or pair.needs_two_copies
        if not self._program.takes_ambiguous or (is_held and first & second):
            raise LeftOutError(_AMBIGUOUS)
        firsts, seconds = (_sites(self.chains, end) for end in pair.ends)
        if set(firsts) & set(seconds):
            raise LeftOutError(_AMBIGUOUS)
        return Restraint(pair, firsts, seconds)

    def _choices(
        self, pair: Pair, first: Place, second: Place
    ) -> tuple[list[tuple[Chain, list[Chain]]], str]:
        """Chains for the first end, each with those for the second; and what that assumes."""
        ones, others = self._copies[first.protein], self._copies[second.protein]
        is_open = self._program.takes_alternatives
        if first.protein != second.protein:
            if len(ones) == len(others) == 1:
                return [(ones[0], others)], ""
            if is_open:
                return [(each, others) for each in ones], ""
            pairs = [(one, [other]) for one, other in zip(ones, others, strict=False)]
            return pairs, "between proteins join first copy to first, second to second"
        wanted = "within" if pair.is_loop else self.settings.self_links
        if pair.needs_two_copies or first.position == second.position or wanted == "between":
            if len(ones) == 1:
                raise LeftOutError("needing a second copy (see --stoichiometry)")
            if is_open or len(ones) == 2:
                return [(each, [o for o in ones if o is not each]) for each in ones], ""
            ring = [(one, [after]) for one, after in zip(ones, [*ones[1:], ones[0]], strict=True)]
            return ring, "between copies join each copy to the next, as in a ring"
        if wanted == "either" and is_open:
            return [(each, ones) for each in ones], ""
        is_guess = wanted == "either" and len(ones) > 1
        assumption = "of a protein with itself lie within each copy (see --self-links)"
        return [(each, [each]) for each in ones], assumption * is_guess

    def _summarise(self, left_out: Counter[str]) -> None:
        total, name = len(self._evidence.pairs), self._program.name
        complexes.describe(self.chains)
        reasons = ", ".join(f"{count} {reason}" for reason, count in left_out.most_common())
        _log.log(
            logging.INFO if self.restraints else logging.WARNING,
            "%d of %d residue pairs give %d restraints%s",
            *(total - left_out.total(), total, len(self.restraints)),
            reasons and f"; left out: {reasons}",
        )
        for assumption, count in self._assumed.items():
            if assumption:
                _log.warning("%s takes no alternatives, so %d links %s", *(name, count, assumption))
        if self._program.docks and self._measured is None and self.restraints:
            _log.warning(
                "chains are lettered from A and positions stand for residue numbers; run "
                "XLDistance first to get those of your PDB files"
            )
        if self._stated is None and (groups := self._groups()) > 1:
            _log.warning(
                "the %d proteins fall into %d groups with no link between them; choose a complex "
                "with --stoichiometry",
                *(len(self._copies), groups),
            )

    def _groups(self) -> int:
        groups = {name: {name} for name in self._copies}
        for each in self.restraints:
            sites = (*each.firsts, *each.seconds)
            joined = set().union(*(groups[site.chain.protein] for site in sites))
            groups |= dict.fromkeys(joined, joined)
        return len(set(map(frozenset, groups.values())))


def _sites(chains: Sequence[Chain], places: Sequence[Place]) -> tuple[Site, ...]:
    found, reasons = [], []
    for place, chain in itertools.product(places, chains):
        if chain.protein != place.protein:
            continue
        number = str(place.position) if chain.numbers is None else chain.numbers.get(place.position)
        if not (letter := chain.letter(place)):
            reasons.append("on a residue that the FASTA lacks")
        elif number is None:
            reasons.append("with no coordinates")
        elif not _WHOLE_NUMBER.fullmatch(number):
            reasons.append("with an insertion code")
        else:
            found.append(Site(chain, int(number), letter))
    if not found:
        raise LeftOutError(reasons[0])
    return tuple(found)
