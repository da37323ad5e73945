"""What a survey says of the tolerances, and of how well the FASTA fits."""

from collections import Counter
from collections.abc import Iterator, Sequence

from xlchain.chemistry.masses import PPM
from xlchain.chemistry.tolerance import Tolerance
from xlchain.formats.survey_file import FASTA, MISFIT, WARNING, Finding
from xlchain.search.queries.scan_kinds import DEFAULT_TOLERANCES, KINDS, TYPICAL_MZ, is_coarse
from xlchain.search.settings import SpectrumSettings
from xlchain.survey import mass_errors
from xlchain.survey.mass_errors import FEWEST_MATCHES, Errors
from xlchain.survey.sample import RunSample
from xlchain.survey.settings import Given
from xlchain.survey.study import Study

_SEARCHES = ("XLSearchNC", "XLSearchCleavable")
_ION_TRAP = DEFAULT_TOLERANCES["ion-trap"]
_TOO_MANY_OUTSIDE, _TOO_WIDE = 0.25, 10.0
"""A tolerance draws a warning if it loses this share, or is so many times what is needed."""
_FEWEST_RICH, _SHARE_THAT_FITS = 20, 0.08
_MANY_PEPTIDES, _SHARE_THAT_FITS_WITH_MANY = 15, 0.02
"""A digest of one protein is mostly background, but shows many of that protein's peptides."""
_FEWEST_PEPTIDES, _SHORTEST_SURE_WITH_A_SHIFT = 3, 8
"""A short peptide may resemble a true one by chance, and then matches all of that one's spectra."""
_PROTEINS_SHOWN = 3
_KEPT = " The value that was set is kept."


def tolerance_findings(study: Study, runs: Sequence[RunSample], given: Given) -> Iterator[Finding]:
    yield from _precursor(study, given)
    yield from _fragment(study, runs, given)


def fasta_findings(study: Study, runs: Sequence[RunSample], fasta: str) -> Iterator[Finding]:
    sample = [each for run in runs for each in run.precursors]
    names = {
        id(match.sampled): setup.proteome.proteins[match.peptides[0].protein].name
        for setup, matches in (
            (study.opened.setup, study.opened.matches),
            (study.setup, study.matches),
        )
        for match in matches
    }
    shifted = (match.peptides[0].sequence for match in study.opened.matches)
    peptides = {each.sequence for match in study.matches for each in match.peptides}
    peptides.update(each for each in shifted if len(each) >= _SHORTEST_SURE_WITH_A_SHIFT)
    rich = [each for each in sample if each.is_rich]
    known = sum(id(each) in names for each in rich)
    counts = (
        f"Of {len(sample)} spectra sampled, {len(names)} hold one of its peptides. Of the "
        f"{len(rich)} with a clear series of fragments, {known} do."
    )
    share = _SHARE_THAT_FITS if len(peptides) < _MANY_PEPTIDES else _SHARE_THAT_FITS_WITH_MANY
    is_chance = len(peptides) < _FEWEST_PEPTIDES
    if len(rich) >= _FEWEST_RICH and (known < share * len(rich) or is_chance):
        yield Finding(FASTA, f"{MISFIT}. {counts}")
        yield Finding(
            WARNING,
            f"--fasta {fasta} does not fit the sample: only {known} of {len(rich)} good spectra "
            "match it at all; check the organism and the construct",
        )
    elif len(names) < FEWEST_MATCHES or is_chance:
        yield Finding(FASTA, f"the data cannot decide. {counts}")
    else:
        commonest = ", ".join(
            name for name, _ in Counter(names.values()).most_common(_PROTEINS_SHOWN)
        )
        yield Finding(FASTA, f"fits. {counts} The commonest proteins: {commonest}.")


def _precursor(study: Study, given: Given) -> Iterator[Finding]:
    value, text = SpectrumSettings().precursor_tolerance, "the data cannot decide."
    if len(study.matches) >= FEWEST_MATCHES:
        errors = mass_errors.precursor_errors(study.matches, study.setup.offset_ppm)
        value = mass_errors.precursor_tolerance(errors, value)
        text = f"{value}. {_measured(errors, 'matches')}"
        if mine := given.get("precursor_tolerance"):
            lost = errors.share_outside(mine) if mass_errors.is_reached(errors, mine) else 1.0
            yield from _contradiction("--precursor-tolerance", mine, value, lost)
    yield _setting("Precursor tolerance", text, "precursor_tolerance", value, given)


def _fragment(study: Study, runs: Sequence[RunSample], given: Given) -> Iterator[Finding]:
    mine, tried = given.get("fragment_tolerance"), study.setup.fragment_tolerance
    sample = [each for run in runs for each in run.precursors]
    kinds = {KINDS[scan.kind] for each in sample for scan in each.precursor.scans}
    analysers = {kind.analyser for kind in kinds if kind.activation != "MS3"}
    fine = [match for match in study.matches if not match.sampled.is_coarse]
    value: Tolerance | None = None
    if analysers == {"ion-trap"} or tried == _ION_TRAP:
        value, text = _ION_TRAP, f"{_ION_TRAP}. The files name an ion trap."
        if tried or any(run.is_unnamed_ion_trap for run in runs):
            text = f"{value}. The peaks are as rough as an ion trap's, which the files do not say."
        if mine:
            yield from _contradiction(
                "--fragment-tolerance", mine, value, float(not is_coarse(mine))
            )
    elif len(fine) >= FEWEST_MATCHES:
        usual = DEFAULT_TOLERANCES["tof" if "tof" in analysers else "orbitrap"]
        errors = mass_errors.fragment_errors(fine)
        value = wide = mass_errors.fragment_tolerance(errors, usual)
        if value == usual and len(kinds) == 1:  # only each precursor's first scan was measured
            by_run = ([m for m in fine if m.sampled.run == number] for number in range(len(runs)))
            value = mass_errors.narrow_fragment_tolerance(
                [mass_errors.fragment_errors(each) for each in by_run], usual
            )
        text = f"{value}. {_measured(errors, 'ions')}"
        if mine and not (is_coarse(mine) and "ion-trap" in analysers):
            is_reached = abs(errors.offset) * PPM * TYPICAL_MZ <= mine.at(TYPICAL_MZ)
            lost = errors.share_outside(mine) if is_reached else 1.0
            yield from _contradiction("--fragment-tolerance", mine, wide, lost)
        if len(analysers) > 1 and (value == usual or _has_ion_trap_run(runs)):
            value, text = None, f"the usual one for each analyser. {_measured(errors, 'ions')}"
    else:
        text = "the data cannot decide, so the search takes the usual one for each analyser."
    yield _setting("Fragment tolerance", text, "fragment_tolerance", value, given)


def _has_ion_trap_run(runs: Sequence[RunSample]) -> bool:
    """Its search would refuse a tolerance in ppm."""
    return any(run.precursors and all(each.is_coarse for each in run.precursors) for run in runs)


def _setting(topic: str, text: str, name: str, value: Tolerance | None, given: Given) -> Finding:
    value = given.get(name, value)
    return Finding(topic, text + _KEPT * (name in given), _SEARCHES, {name: value} if value else {})


def _measured(errors: Errors, what: str) -> str:
    return (
        f"The errors of {len(errors.residuals)} {what} lie around {errors.offset:+.1f} ppm, with a "
        f"spread of {errors.spread:.1f} ppm."
    )


def _contradiction(flag: str, mine: Tolerance, value: Tolerance, lost: float) -> Iterator[Finding]:
    suggestion = f"the data suggests {flag} {value}"
    if lost > _TOO_MANY_OUTSIDE:
        yield Finding(WARNING, f"{flag} {mine} is too narrow for these spectra; {suggestion}")
    elif mine.at(TYPICAL_MZ) > _TOO_WIDE * value.at(TYPICAL_MZ):
        yield Finding(WARNING, f"{flag} {mine} is far wider than these spectra need; {suggestion}")
