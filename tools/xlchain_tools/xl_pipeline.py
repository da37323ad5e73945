"""XLPipeline: every step, from spectra and proteins to a folder of results."""

import logging
import os
import sys
from pathlib import Path

from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.executable import executable
from xlchain_tools.pipeline.options import Files, StepOptions, groups
from xlchain_tools.pipeline.step import Step
from xlchain_tools.tool import Call, General, Tool

_log = logging.getLogger("xlchain.pipeline")


def run(call: Call) -> None:
    files, wanted, quiet = call.get(Files), call.get(StepOptions), call.get(General).quiet
    refuse_terminal_input(*files.spectra)
    from xlchain_tools.pipeline.folder import open_folder
    from xlchain_tools.pipeline.plan import (
        LINKS,
        REPORT,
        Planner,
        as_json,
        as_script,
        folders_command,
    )
    from xlchain_tools.pipeline.surveying import found_linkers, linkers_for_a_plan, repeat_warnings

    def show(command: str) -> None:
        if not quiet:
            print(command, file=sys.stderr, flush=True)

    def carry_out(step: Step) -> None:
        if folder.take_up(step):
            show(f"{step.command()}  # up to date")
        else:
            show(step.command())
            folder.make(step, quiet)

    planner, path = Planner(call), Path(files.output)
    survey, steps = planner.survey, [] if planner.needs_linker else planner.plan()
    if wanted.write_plan or wanted.dry_run:
        if survey and not steps:
            steps = planner.plan(linkers_for_a_plan(survey, quiet))
        if wanted.write_plan:
            _write(wanted.write_plan, as_json(steps, path))
        if wanted.dry_run:
            _write(None, as_script(steps, path))
        return
    with open_folder(path) as folder:
        show(folders_command(path))
        if survey:
            carry_out(survey)
            settings = folder.latest(survey.output)
            repeat_warnings(settings)
            steps = steps or planner.plan(found_linkers(settings, path))
        for step in steps:
            if step is not survey:
                carry_out(step)
        folder.finish(steps)
    _log.info("done; open %s in a browser, or %s in a spreadsheet", path / REPORT, path / LINKS)


def _write(path: str | None, text: str) -> None:
    from xlchain.formats.streams import open_output

    with open_output(path) as stream:
        stream.write(os.fsencode(text))


TOOL = Tool(
    name="XLPipeline",
    summary="Run every step, from spectra and proteins to tables and a report",
    description="It surveys the spectra for the settings that you leave out, digests, finds "
    "features where a run has MS1 scans, searches as the linker needs, estimates one FDR for all "
    "runs and exports. It prints each step as a shell command and keeps its file. Called again, it "
    "redoes only the steps whose inputs or settings changed.",
    example="XLPipeline run1.mzML run2.mzML --fasta proteins.fasta -o results",
    groups=groups(),
    run=run,
)
main = executable(TOOL)
