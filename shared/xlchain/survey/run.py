"""One whole survey: sample, try, and put the outcome into words."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from xlchain.chemistry.enzymes import find_enzymes
from xlchain.digest.settings import DigestSettings
from xlchain.errors import UsageError
from xlchain.formats.linker_choice import choose_linkers
from xlchain.formats.proteins.contaminants import read_with_contaminants
from xlchain.formats.streams import PathLike
from xlchain.formats.survey_file import WARNING, Finding, Survey
from xlchain.search.engine import thread_count
from xlchain.survey.findings.digest import digest_findings
from xlchain.survey.findings.linker import linker_draft, linker_findings
from xlchain.survey.findings.runs import odd_runs
from xlchain.survey.findings.spectra import fasta_findings, tolerance_findings
from xlchain.survey.peptides import Digest, Form, Proteome, rules_in
from xlchain.survey.sample import larger_sample, sample_runs
from xlchain.survey.settings import Given, SampleSettings
from xlchain.survey.study import study_sample, with_rare_linker
from xlchain.survey.trials import Setup
from xlchain.threads import ThreadPool


class SurveyInputs(NamedTuple):
    spectra: Sequence[PathLike | None]
    fasta: Sequence[PathLike]
    contaminants: Sequence[PathLike] = ()


def survey_runs(
    inputs: SurveyInputs, given: Given, settings: SampleSettings, threads: int = 0
) -> Survey:
    own = choose_linkers(given.get("linker", ()), given.get("linker_file"))
    _check(given)
    usual = DigestSettings()
    mine = Digest(
        given.get("enzyme", usual.enzyme), (Form(given.get("fixed_mod", usual.fixed_mod)),)
    )
    modifications = (*given.get("fixed_mod", ()), *given.get("variable_mod", ()))
    proteome = Proteome(read_with_contaminants(inputs.fasta, inputs.contaminants)[0])
    runs = sample_runs(inputs.spectra, settings.sample_size)
    threads = thread_count(threads)
    pool = ThreadPool(threads)
    try:
        setup = Setup(proteome, Digest(usual.enzyme, (Form(usual.fixed_mod),)), pool, threads)
        sample = [each for run in runs for each in run.precursors]
        study = study_sample(setup, mine, modifications, own, sample)
        if study.wants_more_spectra(own) and any(run.has_more for run in runs):
            more = larger_sample(inputs.spectra, settings.sample_size)
            study = with_rare_linker(study, own, more) if more else study
        unlike = list(odd_runs(study, runs, own))
    finally:
        pool.shutdown(cancel_futures=True)
    findings = [
        *fasta_findings(study, runs, ", ".join(Path(each).name for each in inputs.fasta)),
        *linker_findings(study, given, own),
        *digest_findings(study, given),
        *tolerance_findings(study, runs, given),
        *(Finding(WARNING, text) for text in unlike),
    ]
    findings.sort(key=lambda each: each.topic != WARNING)
    return Survey(findings, linker_draft(study))


def _check(given: Given) -> None:
    checks = {"enzyme": find_enzymes, "fixed_mod": lambda text: rules_in((text,))}
    for name, check in (checks | {"variable_mod": checks["fixed_mod"]}).items():
        for text in given.get(name, ()):
            try:
                check(text)
            except ValueError as error:
                raise UsageError(f"--{name.replace('_', '-')}: {error}") from None
