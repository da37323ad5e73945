"""Runs that are unlike the others: a blank, another sample, or another linker."""

from collections import Counter
from collections.abc import Iterator, Sequence

from xlchain.chemistry.linkers import Linker
from xlchain.survey.linker.candidates import Candidate, identity
from xlchain.survey.linker.finding import find_linkers
from xlchain.survey.linker.new import is_new
from xlchain.survey.sample import RunSample
from xlchain.survey.study import Study

_EXPECTED_AT_LEAST, _SHARE_OF_EXPECTED = 10, 0.1
"""A run stands out if the others would have given it so many, and it has less than this share."""


def odd_runs(study: Study, runs: Sequence[RunSample], own: Sequence[Linker]) -> Iterator[str]:
    """A warning for each."""
    if len(runs) < 2:
        return
    matched = {id(m.sampled): m.sampled.run for m in (*study.opened.matches, *study.matches)}
    identified = Counter(matched.values())
    linked = Counter(match.sampled.run for match in study.matches if match.is_linked)
    for number, run in enumerate(runs):
        size = len(run.precursors)
        lacks_peptides = _stands_out(identified, number, runs) or not size
        lacks_links = bool(study.linkers.found) and _stands_out(linked, number, runs)
        other = _own_linker(study, number, run, own) if lacks_links and size else None
        if other:
            name = other.linker.name
            name = f"a bridge of {other.linker.mass:.4f} Da" if is_new(other.linker) else name
            yield (
                f"{run.name} shows {name} in {len(other.targets)} spectra, and other runs "
                f"{study.linkers.found[0].linker.name}; search it apart"
            )
        elif lacks_peptides and identified:
            yield (
                f"{run.name} is unlike the other runs: {identified[number]} of {size} spectra were "
                "identified; is it a blank, or another sample?"
            )
        elif lacks_links:
            yield (
                f"{run.name} is unlike the other runs: {linked[number]} of its "
                f"{identified[number]} identified spectra hold the linker; is it a control?"
            )
    traps = [run.name for run in runs if run.is_unnamed_ion_trap]
    if traps and not all(each.is_coarse for run in runs for each in run.precursors[:1]):
        yield (
            f"{', '.join(traps)}: the spectra are an ion trap's, unlike those of the other runs; "
            "search them apart with --fragment-tolerance 0.5Da"
        )


def shared_linkers(found: Sequence[Candidate]) -> list[Candidate]:
    """The best, and those that are mixed with it in its runs. The others are other runs'."""
    counts = [Counter(match.sampled.run for match in each.targets) for each in found]
    return [
        each
        for each, count in zip(found, counts, strict=True)
        if counts[0][count.most_common(1)[0][0]] >= _SHARE_OF_EXPECTED * max(count.values())
    ]


def _stands_out(counts: Counter[int], number: int, runs: Sequence[RunSample]) -> bool:
    rates = sorted(
        counts[other] / len(run.precursors)
        for other, run in enumerate(runs)
        if other != number and run.precursors
    )
    expected = rates[len(rates) // 2] * len(runs[number].precursors) if rates else 0.0
    return expected >= _EXPECTED_AT_LEAST and counts[number] < _SHARE_OF_EXPECTED * expected


def _own_linker(
    study: Study, number: int, run: RunSample, own: Sequence[Linker]
) -> Candidate | None:
    opened = study.opened._replace(
        matches=[match for match in study.opened.matches if match.sampled.run == number],
        pairs=[pair for pair in study.opened.pairs if pair[0].sampled.run == number],
    )
    if not opened.matches:
        return None
    found = find_linkers(study.setup, opened, own, run.precursors).found
    usual = identity(study.linkers.found[0].linker)
    return next((each for each in found if identity(each.linker) != usual), None)
