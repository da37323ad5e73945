"""What a survey says of the enzyme and the modifications."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlchain.digest.settings import DigestSettings
from xlchain.formats.survey_file import WARNING, Finding
from xlchain.survey.enzymes import Cleavage
from xlchain.survey.findings.linker import DIGEST
from xlchain.survey.modifications import FEWEST_FOR_A_STATE, FREE, allowed_masses, not_among
from xlchain.survey.peptides import LETTERS, rules_in
from xlchain.survey.settings import Given
from xlchain.survey.study import Study

_USUAL = DigestSettings()
_FEWEST_PEPTIDES = 5
_TOO_MANY_LOST = 0.2
"""The share of peptides that a setting must lose to draw a warning."""
_SHARE_COVERED = 0.95
_KEPT = " The value that was set is kept."


def digest_findings(study: Study, given: Given) -> Iterator[Finding]:
    yield from _enzyme(study, given)
    yield from _missed_cleavages(study, given)
    yield from _modifications(study, given)


def setting(topic: str, text: str, name: str, value: object, given: Given) -> Finding:
    """The user's value wins."""
    return Finding(topic, text + _KEPT * (name in given), DIGEST, {name: given.get(name, value)})


def _enzyme(study: Study, given: Given) -> Iterator[Finding]:
    cleavage, enzymes = study.cleavage, study.setup.digest.enzymes
    total, fitting = len(cleavage.ends), cleavage.fitting(enzymes)
    if total < _FEWEST_PEPTIDES:
        text = f"the data cannot decide, as only {total} peptides were identified."
        yield setting("Enzyme", text, "enzyme", enzymes, given)
        return
    text = f"{' and '.join(enzymes) or 'none'}. Both ends fit in {fitting} of {total} peptides."
    if len(enzymes) > 1:
        text += "".join(f" With {e} alone, {cleavage.fitting((e,))} do." for e in enzymes)
    if fitting < total / 2:
        text += " So many ragged ends call for --semi-specific."
    yield setting("Enzyme", text, "enzyme", enzymes, given)
    mine = cleavage.fitting(given.get("enzyme", enzymes))
    if fitting - mine > max(_TOO_MANY_LOST * fitting, _FEWEST_PEPTIDES - 1):
        yield Finding(
            WARNING,
            f"--enzyme {'+'.join(given['enzyme']) or 'none'} fits {mine} of {total} peptides; the "
            f"data suggests --enzyme {'+'.join(enzymes)}, which fits {fitting}",
        )


def _missed_cleavages(study: Study, given: Given) -> Iterator[Finding]:
    enzymes, usual = study.setup.digest.enzymes, _USUAL.missed_cleavages
    peptides = Cleavage.of(study.setup.proteome, study.matches)
    missed = peptides.missed(enzymes)
    value, text = usual, "the data cannot decide."
    if len(missed) >= _FEWEST_PEPTIDES:
        needed = int(np.quantile(missed, _SHARE_COVERED, method="higher"))
        value = usual if study.whole.is_large else max(usual, needed)
        within = np.count_nonzero(missed <= value)
        text = f"up to {value}. That holds for {within} of {len(missed)} peptides."
    yield setting("Missed cleavages", text, "missed_cleavages", value, given)
    mine = given.get("missed_cleavages", value)
    lost = np.count_nonzero((missed > mine) & (missed <= value))
    fits_enzyme = peptides.fitting(given.get("enzyme", enzymes)) == len(missed)
    if fits_enzyme and lost > max(_TOO_MANY_LOST * len(missed), _FEWEST_PEPTIDES - 1):
        yield Finding(
            WARNING,
            f"--missed-cleavages {mine} loses {lost} of {len(missed)} peptides; the data suggests "
            f"--missed-cleavages {value}",
        )


def _modifications(study: Study, given: Given) -> Iterator[Finding]:
    chemistry, counts = study.chemistry, study.counts
    yield Finding("Cysteines", _cysteine_text(study), DIGEST)
    # What the user made variable must not become fixed as well, nor the other way round.
    optional = [each for each in given.get("variable_mod", ()) if each not in _USUAL.fixed_mod]
    fixed = tuple(not_among(chemistry.fixed, optional))
    yield setting("Labels", _label_text(study), "fixed_mod", fixed, given)
    variable = tuple(not_among(chemistry.variable, given.get("fixed_mod", ())))
    text = "none is common."
    if counts.modified:
        listed = ", ".join(f"{count} with {name}" for name, count in counts.modified.most_common())
        common = ", ".join(chemistry.common) or "none is common"
        text = f"{common}. Of {counts.peptides} peptides: {listed}."
    elif counts.peptides < _FEWEST_PEPTIDES:
        text = "the data cannot decide."
    costly = [each for each in chemistry.common if each not in _USUAL.variable_mod]
    if costly and study.whole.is_large:
        variable = tuple(each for each in variable if each not in costly)
        text += f" With so many proteins, {', '.join(costly)} is left to the search's second look."
    yield setting("Modifications", text, "variable_mod", variable, given)
    yield from (Finding(WARNING, each) for each in _contradictions(study, variable, given))


def _cysteine_text(study: Study) -> str:
    counts, chemistry = study.counts.cysteines, study.chemistry
    listed = ", ".join(f"{count} {_short(state)}" for state, count in counts.most_common())
    states = " or ".join(map(_short, filter(None, (chemistry.cysteine, chemistry.other_cysteine))))
    if counts[chemistry.cysteine] < FEWEST_FOR_A_STATE:
        states = f"the data cannot decide, so {states} is assumed"
    return f"{states}. Peptides with a cysteine: {listed or 'none'}."


def _label_text(study: Study) -> str:
    counts, chemistry = study.counts, study.chemistry
    if label := chemistry.label or chemistry.other_label:
        extent = "" if chemistry.label else ", mixed with unlabelled protein"
        return (
            f"{label}{extent}. It is on {counts.labels[label]} of the {counts.labels.total()} "
            "peptides that can carry it."
        )
    if counts.peptides < _FEWEST_PEPTIDES:
        return f"the data cannot decide, as only {counts.peptides} peptides were identified."
    labelled = counts.labels.total() - counts.labels[""]
    verdict = "the data cannot decide" if labelled > _TOO_MANY_LOST * counts.peptides else "none"
    return f"{verdict}. TMT, dimethyl, SILAC or 15N fits {labelled} of {counts.peptides} peptides."


def _contradictions(study: Study, variable: Sequence[str], given: Given) -> Iterator[str]:
    chemistry, counts = study.chemistry, study.counts
    mine = given.get("fixed_mod", chemistry.fixed), given.get("variable_mod", variable)
    places = []
    if counts.cysteines[chemistry.cysteine] >= _FEWEST_PEPTIDES - 2:
        places.append("C")
    if counts.peptides >= _FEWEST_PEPTIDES:
        places += ["N-term", *LETTERS.replace("C", "")]
    usual = chemistry.form().fixed
    if any(
        allowed_masses(usual, (), place).isdisjoint(allowed_masses(*mine, place))
        for place in places
    ):
        yield (
            f"{_flags('--fixed-mod', mine[0])} does not fit the peptides; the data suggests "
            f"{_flags('--fixed-mod', chemistry.fixed)}"
        )
        return
    is_rare = {e for e in chemistry.common if counts.modified[e] < _TOO_MANY_LOST * counts.peptides}
    is_rare |= set(_USUAL.variable_mod) - set(chemistry.common)
    missing = [each for each in variable if each not in is_rare and not _is_allowed(each, mine)]
    if missing:
        yield (
            f"{_flags('--variable-mod', mine[1])} leaves out what many peptides carry; the data "
            f"suggests {_flags('--variable-mod', variable)}"
        )
    elif chemistry.other_cysteine == FREE and 0.0 not in allowed_masses(*mine, "C"):
        yield (
            f"{_flags('--fixed-mod', mine[0])} leaves out the many free cysteines; the data "
            f"suggests {_flags('--fixed-mod', chemistry.fixed)} "
            f"{_flags('--variable-mod', variable)}"
        )


def _is_allowed(text: str, mine: tuple[Sequence[str], Sequence[str]]) -> bool:
    """On any of its places: the user may know which matter."""
    return any(
        round(rule.modification.mass, 2) in allowed_masses(*mine, place)
        for rule in rules_in((text,))
        for place in (["N-term"] if rule.terminus else rule.residues)
    )


def _flags(flag: str, values: Sequence[str]) -> str:
    return " ".join(f"{flag} '{value}'" for value in values) or f"{flag} none"


def _short(state: str) -> str:
    return state.removesuffix(" (C)")
