"""Which linker the spectra show.

Each candidate gets a trial, and its support is the summed score of its distinct products, less that
of its decoys. A wrong linker finds some spectra too, since its bridge may weigh what the right one
does with a residue more or less. So the best takes its spectra away, and must stand well clear of
what any other is then left with.
"""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from xlchain.chemistry.linkers import Linker, builtin_linkers
from xlchain.chemistry.masses import ISOTOPE_STEP, leucine_form
from xlchain.search.database.links import MONO
from xlchain.survey.linker.bridges import LIGHTEST_TELLING_MONOLINK
from xlchain.survey.open_search import shift_of
from xlchain.survey.peptides import as_seen
from xlchain.survey.proteins import OpenResult
from xlchain.survey.sample import Sampled
from xlchain.survey.trials import Match, Setup, Trial, sure_targets

_MOST_SCORE = 20.0
_LEAST_SUPPORT, _CLEAR_SUPPORT, _LEAD = 30.0, 100.0, 2.0
_FEWEST_CROSSLINKS, _FEWEST_WITHOUT_CROSSLINKS, _CLEAR_CROSSLINKS = 2, 5, 5
_SHARE_OF_A_SECOND_LINKER, _SHARE_OF_A_LABEL = 0.25, 0.15
_VOTE_DALTONS, _FEWEST_VOTES, _SHORTLISTED = 0.04, 2, 4


@dataclass(frozen=True)
class Candidate:
    linker: Linker
    matches: tuple[Match, ...]
    """The sure ones that speak for this linker, decoys included."""

    @property
    def targets(self) -> list[Match]:
        return sure_targets(self.matches)

    @property
    def support(self) -> float:
        best: dict[object, float] = {}
        for match in sorted(self.matches, key=lambda match: match.score):
            best[match.product] = min(match.score, _MOST_SCORE) * (-1 if match.is_decoy else 1)
        return sum(best.values())

    @property
    def crosslinks(self) -> int:
        return len({match.product for match in self.targets if match.is_crosslink})

    @property
    def products(self) -> int:
        return len({match.product for match in self.targets})

    @property
    def is_clear(self) -> bool:
        return self.support >= _CLEAR_SUPPORT and self.crosslinks >= _CLEAR_CROSSLINKS

    def without(self, other: "Candidate") -> "Candidate":
        taken = {id(match.sampled) for match in other.targets}
        return self.among(lambda sampled: id(sampled) not in taken)

    def among(self, is_kept: Callable[[Sampled], bool]) -> "Candidate":
        kept = tuple(match for match in self.matches if is_kept(match.sampled))
        return dataclasses.replace(self, matches=kept)


def try_linker(setup: Setup, linker: Linker, sample: Sequence[Sampled]) -> Candidate:
    trial = Trial(setup, linker)
    trial.run([each.precursor for each in sample])
    return Candidate(linker, tuple(m for m in trial.matches(sample) if _is_telling(m, setup)))


def distinct_linkers(own: Sequence[Linker]) -> list[Linker]:
    """Of reagents that leave the same bridge on the same sites, the first; the user's lead."""
    found: dict[object, Linker] = {}
    for linker in (*own, *builtin_linkers()):
        found.setdefault(identity(linker), linker)
    return list(found.values())


def identity(linker: Linker) -> tuple[object, ...]:
    masses = round(linker.mass, 3), round(linker.label_shift, 3)
    return *masses, frozenset(linker.sites_a), frozenset(linker.sites_b), linker.cleavable


def shortlist(linkers: Sequence[Linker], opened: OpenResult) -> list[Linker]:
    """Those whose bridge or mono-links the open search saw most, and their labelled forms."""
    bridges = {(m.peptides[0].sequence, p.sequence): shift_of(m) - p.mass for m, p in opened.pairs}
    shifts = {(m.peptides[0].sequence, round(shift_of(m))): shift_of(m) for m in opened.matches}

    apparent = [as_seen(linker, opened.setup.digest.forms[0]) for linker in linkers]

    def votes(linker: Linker) -> int:
        monos = [m.mass for m in linker.monolinks if m.mass >= LIGHTEST_TELLING_MONOLINK]
        return _near(bridges.values(), [linker.mass]) + _near(shifts.values(), monos)

    counts = Counter({linker.mass: votes(linker) for linker in apparent})
    seen = [mass for mass, count in counts.most_common(_SHORTLISTED) if count >= _FEWEST_VOTES]
    return [
        linker
        for linker, each in zip(linkers, apparent, strict=True)
        if _near(seen, [each.mass, each.mass + each.label_shift], isotopes=1)
    ]


def winners(candidates: Iterable[Candidate]) -> list[Candidate]:
    """None, one, or several that each have spectra of their own; the best first."""
    ranked = _ranked(candidates)
    if not ranked or not _is_enough(best := ranked[0]):
        return []
    rest = _ranked(each.without(best) for each in ranked[1:])
    if rest and rest[0].is_clear and rest[0].support >= _SHARE_OF_A_SECOND_LINKER * best.support:
        return [best, *winners(rest)]
    stands_clear = best.is_clear or not rest or best.support >= _LEAD * rest[0].support
    return [best] if stands_clear else []


def _ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(filter(_shows_both_forms, candidates), key=lambda each: -each.support)


def _is_enough(candidate: Candidate) -> bool:
    return candidate.support >= _LEAST_SUPPORT and (
        candidate.crosslinks >= _FEWEST_CROSSLINKS
        or candidate.products >= _FEWEST_WITHOUT_CROSSLINKS
    )


def _shows_both_forms(candidate: Candidate) -> bool:
    """A labelled linker finds all that its light form finds, so it must show the heavy one too."""
    if not candidate.linker.label_shift:
        return True
    forms = Counter(m.link.label for m in {m.product: m for m in candidate.targets}.values())
    return min(forms["light"], forms["heavy"]) >= max(2, _SHARE_OF_A_LABEL * forms.total())


def _is_telling(match: Match, setup: Setup) -> bool:
    """Whether nothing commoner than a linker gives the same mass."""
    if not match.is_crosslink:
        return match.link.kind == MONO and match.link.mass >= LIGHTEST_TELLING_MONOLINK
    one, other = match.peptides
    if one.protein != other.protein or one.is_decoy != other.is_decoy:
        return True
    protein = leucine_form(setup.proteome.proteins[one.protein].sequence)
    joined = (leucine_form(a.sequence + b.sequence) for a, b in ((one, other), (other, one)))
    return not any(each[:: -1 if one.is_decoy else 1] in protein for each in joined)


def _near(seen: Iterable[float], masses: Sequence[float], isotopes: int = 2) -> int:
    wanted = np.add.outer(masses, np.arange(isotopes) * ISOTOPE_STEP).ravel()
    apart = np.abs(np.subtract.outer(np.array(list(seen)), wanted))
    return int(np.count_nonzero((apart <= _VOTE_DALTONS).any(axis=1)))
