"""The survey's trials in their order. `findings` puts the outcome into words.

    open search, whole FASTA ──> proteins ──> enzymes, cysteines, labels ⇄ linker ──> last trial

The user's settings are tried among the others, and get no advantage.
"""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.linkers import MAX_MONOLINKS, Linker, make_linker
from xlchain.chemistry.tolerance import Tolerance
from xlchain.survey.enzymes import Cleavage, likeliest_enzymes
from xlchain.survey.linker.candidates import distinct_linkers
from xlchain.survey.linker.finding import LinkerResult, find_linkers
from xlchain.survey.linker.signatures import commonest_signatures
from xlchain.survey.modifications import Chemistry, FormCounts, RivalForms, chemistry_of, decide
from xlchain.survey.peptides import Digest, Proteome
from xlchain.survey.proteins import OpenResult, narrowed, open_again, search_openly
from xlchain.survey.sample import Sampled, evenly
from xlchain.survey.trials import Match, Setup, Trial

_RESIDUES_FOR_LINKERS, _RESIDUES_FOR_FORMS, _RESIDUES_FOR_CUTS = 60_000, 25_000, 12_000
_SMALL_FASTA = 10_000
"""Residues. It is searched whole, also for proteins that the open search missed."""
_MISSED, _MISSED_AT_LAST = 3, 6
_LENGTHS = (4, 45)
_SPECTRA_FOR_CHEMISTRY = 400
_ROUNDS = 2
_FEWEST_TO_LOOK_ON, _FEWEST_RARE_LINKS = 10, 3
_WIDE_PRECURSORS, _WIDE_FRAGMENTS = Tolerance(ppm=30), Tolerance(ppm=35)
_NO_LINKER = dataclasses.replace(
    make_linker({"name": "none", "mass": 1.0, "sites": ["C-term"]}), mass=1e5
)


@dataclass(frozen=True)
class Study:
    whole: Proteome
    opened: OpenResult
    linkers: LinkerResult
    cleavage: Cleavage
    chemistry: Chemistry
    counts: FormCounts
    setup: Setup
    """That of the last trial, which takes all that was learned."""
    matches: list[Match]
    """Of the last trial, on the whole sample."""

    def wants_more_spectra(self, own: Sequence[Linker]) -> bool:
        """Whether peptides were identified, but no linker, not even the user's."""
        shows_own = any(each.targets for each in self.linkers.tried if each.linker in own)
        return len(self.matches) >= _FEWEST_TO_LOOK_ON and not (self.linkers.found or shows_own)


def study_sample(
    usual: Setup,
    given: Digest,
    given_modifications: Sequence[str],
    own: Sequence[Linker],
    sample: Sequence[Sampled],
) -> Study:
    whole, opened = usual.proteome, search_openly(usual, given, sample)
    chemistry = chemistry_of(opened.setup.digest.forms[0].fixed)
    setup = opened.setup.with_digest(missed=_MISSED, lengths=_LENGTHS, forms=chemistry.forms())
    seen_openly = Counter(match.peptides[0].protein for match in opened.matches)
    ranked = [protein for protein, _ in seen_openly.most_common()]
    if whole.residues > _SMALL_FASTA:
        setup = narrowed(setup, whole, ranked, _RESIDUES_FOR_LINKERS)
    linkers = None
    signed: list[Sampled] = []
    for _ in range(_ROUNDS):
        if not (linkers and linkers.found and linkers.found[0].is_clear):
            may_lack_proteins = not linkers and whole.residues > _SMALL_FASTA
            linkers = find_linkers(setup, opened, own, sample, signed)
            if may_lack_proteins and not linkers.found:
                signed, linked = _by_signatures(opened, own, sample)
                if linked:
                    once = list(dict.fromkeys([*linked, *ranked]))
                    setup = narrowed(setup, whole, once, _RESIDUES_FOR_LINKERS)
                    linkers = find_linkers(setup, opened, own, sample, signed)
            setup = linkers.setup
        linker = linkers.found[0].linker if linkers.found else _NO_LINKER
        before, part = setup.digest, _for_chemistry(sample, opened, linkers)
        seen = _proteins_seen(setup, opened, linkers)
        cleavage = _cleavage(
            narrowed(setup, setup.proteome, seen, _RESIDUES_FOR_CUTS), linker, part
        )
        enzymes = likeliest_enzymes(cleavage, setup.digest.enzymes, whole.is_large)
        setup = setup.with_digest(enzymes=enzymes)
        rivals = RivalForms(chemistry, given_modifications)
        rivalry = narrowed(setup, setup.proteome, seen, _RESIDUES_FOR_FORMS)
        counts = rivals.count(Trial(rivalry.with_digest(forms=rivals.forms), linker).search(part))
        chemistry = decide(chemistry, counts)
        setup = setup.with_digest(forms=chemistry.forms())
        if (setup.digest.enzymes, setup.digest.forms[0]) == (before.enzymes, before.forms[0]):
            break
    assert linkers
    last = _widened(setup, sample)
    matches = Trial(last, _with_every_quencher(linker)).search(sample)
    return Study(whole, opened, linkers, cleavage, chemistry, counts, setup, matches)


def with_rare_linker(study: Study, own: Sequence[Linker], more: Sequence[Sampled]) -> Study:
    """Among more spectra more mono-links fit by chance, so only cross-links count here."""
    linkers = find_linkers(study.setup, open_again(study.setup, study.opened, more), own, more)
    found = [each for each in linkers.found if each.crosslinks >= _FEWEST_RARE_LINKS]
    return dataclasses.replace(study, linkers=linkers._replace(found=found))


def _by_signatures(
    opened: OpenResult, own: Sequence[Linker], sample: Sequence[Sampled]
) -> tuple[list[Sampled], list[int]]:
    """The spectra with a cleavable linker's doublets, and their proteins in the whole FASTA."""
    alike = commonest_signatures(distinct_linkers(own), sample)
    for linker, signed in alike[: 1 if opened.setup.proteome.is_large else None]:
        matches = Trial(opened.setup, linker, fallback=False).search(signed)
        if links := [match for match in matches if match.is_crosslink]:
            return signed, [each.protein for match in links for each in match.peptides]
    return [], []


def _proteins_seen(setup: Setup, opened: OpenResult, linkers: LinkerResult) -> list[int]:
    """Those of the setup, each as often as it was matched, and once more."""
    numbers = {protein.name: n for n, protein in enumerate(setup.proteome.proteins)}
    names = [opened.setup.proteome.proteins[m.peptides[0].protein].name for m in opened.matches]
    linked = [p.protein for each in linkers.found for m in each.targets for p in m.peptides]
    return [*(numbers[name] for name in names if name in numbers), *linked, *numbers.values()]


def _for_chemistry(
    sample: Sequence[Sampled], opened: OpenResult, linkers: LinkerResult
) -> list[Sampled]:
    """Those that were matched so far would only confirm the settings that matched them."""
    matches = [*opened.matches, *(match for each in linkers.found for match in each.targets)]
    matched = {id(match.sampled) for match in matches}
    promising = [each for each in sample if each.is_rich or id(each) in matched]
    if len(promising) < _SPECTRA_FOR_CHEMISTRY:
        ranked = sorted(sample, key=lambda each: (id(each) not in matched, -each.gaps))
        return ranked[:_SPECTRA_FOR_CHEMISTRY]
    return evenly(promising, _SPECTRA_FOR_CHEMISTRY)


def _cleavage(setup: Setup, linker: Linker, sample: Sequence[Sampled]) -> Cleavage:
    ragged = setup.with_digest(ragged=True, forms=setup.digest.forms[:1], lengths=(5, 35))
    return Cleavage.of(setup.proteome, Trial(ragged, linker).search(sample))


def _widened(setup: Setup, sample: Sequence[Sampled]) -> Setup:
    """Wide enough to show what lies beyond the usual limits."""
    fragments = setup.fragment_tolerance or _WIDE_FRAGMENTS
    wide = dataclasses.replace(
        setup, precursor_tolerance=_WIDE_PRECURSORS, fragment_tolerance=fragments
    )
    return wide.with_digest(missed=_MISSED_AT_LAST)


def _with_every_quencher(linker: Linker) -> Linker:
    own = linker.definition.get("monolinks", {})
    if not (isinstance(own, dict) and "ammonia" in own):
        return linker
    every = list((own | builtin("survey")["quenchers"]).items())
    return make_linker(linker.definition | {"monolinks": dict(every[:MAX_MONOLINKS])})
