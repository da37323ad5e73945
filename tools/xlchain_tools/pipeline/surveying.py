"""What XLPipeline takes from the survey's file: its findings, and the linker where none was set."""

import dataclasses
import tempfile
from pathlib import Path

from xlchain.errors import XlchainError
from xlchain.formats.streams import open_output
from xlchain.formats.survey_file import FASTA, LINKER, MISFIT, UNDECIDED, Survey, read_survey
from xlchain.formats.toml import read_toml
from xlchain_tools import digest_xl
from xlchain_tools.arguments import configured
from xlchain_tools.pipeline.step import Step

_NEW_LINKER = "new-linker.toml"
_MAIN_TOPICS = (LINKER, "Enzyme", "Cysteines", "Labels")


def main_findings(survey: Survey) -> str:
    """Those that the data decides, in a few words."""
    verdicts = {each.topic: each.verdict for each in survey.findings}
    return "; ".join(
        f"{topic.lower()}: {verdicts[topic].partition(' (or ')[0]}"
        for topic in _MAIN_TOPICS
        if not verdicts[topic].startswith(UNDECIDED)
    )


def linkers_for_a_plan(survey: Step, quiet: bool) -> tuple[str, ...]:
    """Leaves no file behind."""
    with tempfile.TemporaryDirectory() as scratch:
        settings = Path(scratch) / survey.output.name
        dataclasses.replace(survey, output=settings).run(quiet)
        return found_linkers(settings, None)


def found_linkers(settings: Path, folder: Path | None) -> tuple[str, ...]:
    """Raises if there is none. A linker that is not built in is described in `folder`."""
    if names := configured(digest_xl.TOOL, read_toml(settings), str(settings)).get("linker"):
        return tuple(names)
    survey = read_survey(settings)
    verdicts = {each.topic: each.verdict for each in survey.findings}
    if survey.linker_draft:
        remedy = "XLSurvey --write-linker writes a file to start from;"
        if folder:
            remedy = f"check {_saved(survey.linker_draft, folder)} and"
        raise XlchainError(f"the linker is {verdicts[LINKER]}; {remedy} give it as --linker")
    if verdicts[FASTA] == MISFIT:
        raise XlchainError("no linker was found, as the proteins do not fit; check --fasta")
    evidence = f" ({settings} has the evidence)" if folder else ""
    remedy = "check --fasta, or " * verdicts[FASTA].startswith(UNDECIDED)
    raise XlchainError(
        f"no linker was found in the spectra{evidence}; {remedy}name it with --linker"
    )


def _saved(draft: str, folder: Path) -> Path:
    """A file that the user may have edited stays."""
    path, number = folder / _NEW_LINKER, 1
    while path.exists() and path.read_bytes() != draft.encode():
        number += 1
        path = (folder / _NEW_LINKER).with_stem(f"{Path(_NEW_LINKER).stem}_{number}")
    with open_output(path) as stream:
        stream.write(draft.encode())
    return path
