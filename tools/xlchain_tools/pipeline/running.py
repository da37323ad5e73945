"""Carrying out the plan in the results folder, and telling the user how it goes."""

import itertools
import logging
from collections.abc import Sequence
from pathlib import Path

from xlchain.formats.survey_file import WARNING, read_survey
from xlchain_tools.pipeline.folder import Folder, open_folder
from xlchain_tools.pipeline.journal import LOG, Journal, open_journal
from xlchain_tools.pipeline.options import Files, StepOptions
from xlchain_tools.pipeline.plan import LINKS, REPORT, SCORED, Planner, folders_command
from xlchain_tools.pipeline.step import Step
from xlchain_tools.pipeline.summary import count_lines, read_metadata, stage_line, stage_of
from xlchain_tools.pipeline.surveying import found_linkers, main_findings
from xlchain_tools.tool import Call, General

_HINTS = "xlchain.search.hints"
"""A search's guesses at a wrong setting. The survey knows better."""
_log = logging.getLogger("xlchain.pipeline")


def run_pipeline(call: Call) -> None:
    path, quiet = Path(call.get(Files).output), call.get(General).quiet
    with open_journal(quiet, call.get(StepOptions).verbose) as journal:
        planner = Planner(call)
        survey, steps = planner.survey, [] if planner.needs_linker else planner.plan()
        with open_folder(path) as folder:
            journal.keep_in(path)
            journal.command(folders_command(path))
            if survey:
                journal.hold_warnings()
                journal.log_only.add(_HINTS)
                line = _carry_out([survey], folder, journal, quiet)
                settings = folder.latest(survey.output)
                found = read_survey(settings)
                _warn(found.texts(WARNING))
                steps = steps or planner.plan(found_linkers(settings, path))
                journal.end_stage(f"{line}: {main_findings(found)}")
            for _, stage in itertools.groupby((e for e in steps if e is not survey), stage_of):
                journal.end_stage(_carry_out(list(stage), folder, journal, quiet))
            folder.finish(steps)
        metadata = read_metadata(path / SCORED)
        _warn(metadata.all("warning"))
        journal.count_left_out(path)
        for line in count_lines(path, metadata):
            journal.say(line)
        journal.say(
            f"open {path / REPORT} in a browser, or {path / LINKS} in a spreadsheet; "
            f"{path / LOG} has the details"
        )


def _carry_out(steps: Sequence[Step], folder: Folder, journal: Journal, quiet: bool) -> str:
    """One stage. Returns its line."""
    redone = 0
    for number, step in enumerate(steps, start=1):
        place = f" ({number} of {len(steps)})" * (len(steps) > 1)
        with journal.status(stage_of(step).doing + place):
            if folder.take_up(step):
                journal.command(f"{step.command()}  # up to date")
            else:
                journal.command(step.command())
                folder.make(step, quiet)
                redone += 1
    return stage_line(steps, redone)


def _warn(recorded: Sequence[str]) -> None:
    """A file's warnings hold as much when it was up to date. None is shown twice."""
    for warning in recorded:
        _log.warning("%s", warning)
