"""The report's section on the sample: the share of spectra identified, and XLSurvey's findings."""

from collections import Counter
from itertools import compress

from xlchain.formats.survey_file import WARNING, Survey
from xlchain.formats.tables.tsv import decode
from xlchain.report.results import Results
from xlchain.report.sections import Section, Table


def survey_section(results: Results, survey: Survey) -> Section | None:
    tables = [table for table in (_identified(results), _findings(survey)) if len(table.rows) > 1]
    return Section("Survey", tables=tables) if tables else None


def identified_share(results: Results) -> list[str]:
    """A few words for the top of the page, where the table says how much was searched."""
    searched, identified = _counts(results)
    if not searched.total():
        return []
    return [f"{identified.total() / searched.total():.0%} of {searched.total():,} identified"]


def _counts(results: Results) -> tuple[Counter[str], Counter[str]]:
    """Precursors by run. None are counted before XLFDR has said which matches hold."""
    sizes = {run["name"]: run.get("precursors") for run in results.table.metadata.all("run")}
    if not all(results.cells("accepted")) or not all(type(n) is int for n in sizes.values()):
        return Counter(), Counter()
    accepted = map(decode, compress(results.cells("run"), results.accepted))
    return Counter(sizes), Counter(run for run in accepted if run in sizes)


def _identified(results: Results) -> Table:
    searched, identified = _counts(results)
    is_link = results.accepted & (results.products == "crosslink")
    links = Counter(map(decode, compress(results.cells("run"), is_link)))
    rows = [
        [run, *(f"{n:,}" for n in (size, identified[run], links[run])), f"{share:.0%}"]
        for run, size in searched.items()
        for share in [identified[run] / max(size, 1)]
    ]
    return Table(
        "Spectra identified",
        [["Run", "Searched", "Identified", "Cross-links among them", "Share identified"], *rows],
        "Several spectra of one precursor, such as MS2 and MS3, count once.",
    )


def _findings(survey: Survey) -> Table:
    rows = [
        [each.topic, each.verdict, each.text.partition(". ")[2]]
        for each in survey.findings
        if each.topic != WARNING
    ]
    return Table(
        "What a sample of the spectra shows",
        [["Topic", "Finding", "Evidence"], *rows],
        "A value that was set by hand is used even where the finding differs.",
    )
