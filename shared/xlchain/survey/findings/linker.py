"""What a survey says of the linker."""

from collections import Counter
from collections.abc import Iterator, Sequence

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.linkers import Linker, builtin_linkers
from xlchain.chemistry.masses import ISOTOPE_STEP
from xlchain.formats.survey_file import LINKER, WARNING, Finding
from xlchain.search.database.links import MONO
from xlchain.survey.clusters import clusters
from xlchain.survey.findings.runs import shared_linkers
from xlchain.survey.linker.candidates import Candidate, identity
from xlchain.survey.linker.new import draft, is_new
from xlchain.survey.open_search import shift_of
from xlchain.survey.settings import Given
from xlchain.survey.study import Study

DIGEST = ("DigestXL",)
_ENOUGH_OF_THE_BEST = 0.75
"""Of its support. A linker that reaches this finds nearly the same spectra."""
_IDENTIFIED_TO_MISS_A_LINKER = 50
_FEWEST_OF_A_QUENCHER, _SHARE_OF_A_QUENCHER = 4, 0.15
_SHIFT_HALF_WIDTH, _FEWEST_OF_A_SHIFT, _SHIFTS_SHOWN, _HEAVIEST_SHIFT = 0.015, 4, 5, 600.0
_REAGENTS = {"ammonia": "ammonium bicarbonate or another ammonium salt", "tris": "Tris"}


def linker_findings(study: Study, given: Given, own: Sequence[Linker]) -> Iterator[Finding]:
    found = shared_linkers(study.linkers.found)
    names = [each.linker.name for each in found if not is_new(each.linker)]
    values = {"linker": names[0] if len(names) == 1 else names} if names else {}
    text = " ".join(_evidence(each, study) for each in found) or _nothing_found(study)
    if own:
        values = {name: given[name] for name in ("linker", "linker_file") if given.get(name)}
        if len(values.get("linker", ())) == 1:
            values["linker"] = values["linker"][0]
        text += f" {' and '.join(each.name for each in own)} is kept, as it was set."
        yield from (Finding(WARNING, each) for each in _contradictions(study, found, own))
    yield Finding(LINKER, text, DIGEST, values)
    if found and (text := _quencher_text(_quenchers(study))):
        yield Finding("Quencher", text, DIGEST)
    if text := _shifts_text(study):
        yield Finding("Mass shifts", text, DIGEST)


def linker_draft(study: Study) -> str:
    """For a linker that is not built in, or whose definition lacks the quencher."""
    for each in study.linkers.found:
        if is_new(each.linker):
            return draft(each.linker)
    if not study.linkers.found or not (common := _common(_quenchers(study))):
        return ""
    linker, quenchers = study.linkers.found[0].linker, builtin("survey")["quenchers"]
    listed = linker.definition.get("monolinks", {})
    if missing := {name: quenchers[name] for name in common if name not in listed}:
        return draft(linker, name=f"{linker.name}-{common[0]}", monolinks=listed | missing)
    return ""


def _evidence(found: Candidate, study: Study) -> str:
    linker, matches = found.linker, found.targets
    pairs = sum(match.is_crosslink for match in matches)
    text = (
        f"{_described(linker)}. Among {study.linkers.spectra} spectra tried, cross-links: {pairs} "
        f"(peptide pairs: {found.crosslinks}); mono-links: {len(matches) - pairs}."
    )
    if linker.label_shift:
        heavy = sum(match.link.label == "heavy" for match in matches)
        text += f" The heavy form is in {heavy} of them."
    rivals = [
        each.without(found) for each in study.linkers.tried if each not in study.linkers.found
    ]
    if rivals:
        most = max(each.crosslinks for each in rivals)
        text += f" Further peptide pairs with any other linker tried: {most} at most."
    return text


def _described(linker: Linker) -> str:
    if not is_new(linker):
        alike = [each.name for each in builtin_linkers() if identity(each) == identity(linker)]
        others = [name for name in alike if name != linker.name]
        return linker.name + (
            f" (or {', '.join(others)}: the bridge is the same)" if others else ""
        )
    ends = dict.fromkeys(", ".join(end) for end in (linker.sites_a, linker.sites_b))
    text = f"one that is not built in, with a bridge of {linker.mass:.4f} Da on {' to '.join(ends)}"
    if linker.label_shift:
        text += f", and a heavy form of {linker.mass + linker.label_shift:.4f} Da"
    if linker.cleavable:
        text += (
            f", which breaks to stubs of {', '.join(f'{s.mass:.4f}' for s in linker.stubs_a)} Da"
        )
    return text


def _nothing_found(study: Study) -> str:
    text = "none was found."
    best = max(study.linkers.tried, key=lambda each: each.support, default=None)
    if best and best.crosslinks and not is_new(best.linker):
        text += (
            f" The nearest is {best.linker.name}, with {len(best.targets)} of "
            f"{study.linkers.spectra} spectra tried, which is too little to decide."
        )
    if bridges := study.linkers.bridges[:_SHIFTS_SHOWN]:
        text += f" Pairs of peptides leave {', '.join(f'{each.mass:.3f}' for each in bridges)} Da."
    return text


def _contradictions(
    study: Study, found: Sequence[Candidate], own: Sequence[Linker]
) -> Iterator[str]:
    flag = " ".join(f"--linker {each.name}" for each in own)
    kinds = {identity(each) for each in own}
    tried = [each for each in study.linkers.tried if identity(each.linker) in kinds]
    for each in found:
        if not any(_serves(mine, each) for mine in tried):
            suggested = f"--linker {each.linker.name}"
            if is_new(each.linker):
                suggested = (
                    f"a linker that is not built in, with a bridge of {each.linker.mass:.4f} Da"
                )
            mine = max((len(mine.targets) for mine in tried), default=0)
            yield (
                f"{flag} explains {mine} of the spectra tried; the data suggests {suggested}, "
                f"which explains {len(each.targets)}"
            )
    shows_nothing = not found and not any(each.targets for each in tried)
    if shows_nothing and len(study.matches) >= _IDENTIFIED_TO_MISS_A_LINKER:
        yield (
            f"{flag} is in none of {len(study.matches)} identified spectra, and neither is another "
            "linker; is the sample cross-linked?"
        )


def _serves(mine: Candidate, best: Candidate) -> bool:
    """Other sites on the same bridge are the user's choice."""
    same = identity(mine.linker)[:2] == identity(best.linker)[:2]
    is_near = abs(mine.linker.mass - best.linker.mass) < 0.005 and not best.linker.label_shift
    return (same and mine.support > 0) or (
        (is_near or not best.is_clear) and mine.support >= _ENOUGH_OF_THE_BEST * best.support
    )


def _quenchers(study: Study) -> Counter[str]:
    """Distinct mono-linked peptides."""
    monolinks = {m.product: m.link.monolink for m in study.matches if m.link.kind == MONO}
    return Counter(monolinks.values())


def _common(quenchers: Counter[str]) -> list[str]:
    fewest = max(_FEWEST_OF_A_QUENCHER, _SHARE_OF_A_QUENCHER * quenchers.total())
    known = set(builtin("survey")["quenchers"]) - {"water"}
    return [name for name, count in quenchers.most_common() if count >= fewest and name in known]


def _quencher_text(quenchers: Counter[str]) -> str:
    if not quenchers:
        return "the data cannot decide, as no mono-link was found."
    named = " and ".join(_REAGENTS.get(name, name) for name in _common(quenchers))
    counts = ", ".join(f"{count} with {name}" for name, count in quenchers.most_common())
    return f"{named or 'the data cannot decide'}. Mono-linked peptides: {counts}."


def _shifts_text(study: Study) -> str:
    """What the open search saw on peptides that the last trial did not explain."""
    explained = {id(match.sampled) for match in study.matches}
    seen = [
        (match.peptides[0].sequence, shift_of(match))
        for match in study.opened.matches
        if id(match.sampled) not in explained
        and 2.5 * ISOTOPE_STEP < abs(shift_of(match)) < _HEAVIEST_SHIFT
    ]
    common = list(clusters(seen, _SHIFT_HALF_WIDTH, _FEWEST_OF_A_SHIFT))[:_SHIFTS_SHOWN]
    listed = ", ".join(f"{each.mass:+.3f} Da on {each.members} peptides" for each in common)
    return listed and f"these settings do not explain {listed}."
