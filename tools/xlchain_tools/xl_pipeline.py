"""XLPipeline: every step, from spectra and proteins to a folder of results."""

import os
from pathlib import Path

from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.compiling import shared_compiling
from xlchain_tools.executable import executable
from xlchain_tools.pipeline.options import Files, StepOptions, groups
from xlchain_tools.tool import Call, General, Tool


def run(call: Call) -> None:
    files, wanted = call.get(Files), call.get(StepOptions)
    refuse_terminal_input(*files.spectra)
    from xlchain_tools.pipeline.plan import Planner, as_json, as_script
    from xlchain_tools.pipeline.running import run_pipeline
    from xlchain_tools.pipeline.surveying import linkers_for_a_plan

    if not (wanted.write_plan or wanted.dry_run):
        with shared_compiling(call.values.get("threads", 0), call.get(General).quiet):
            run_pipeline(call)
        return
    planner, path = Planner(call), Path(files.output)
    if planner.survey and planner.needs_linker:
        steps = planner.plan(linkers_for_a_plan(planner.survey, call.get(General).quiet))
    else:
        steps = planner.plan()
    if wanted.write_plan:
        _write(wanted.write_plan, as_json(steps, path))
    if wanted.dry_run:
        _write(None, as_script(steps, path))


def _write(path: str | None, text: str) -> None:
    from xlchain.formats.streams import open_output

    with open_output(path) as stream:
        stream.write(os.fsencode(text))


TOOL = Tool(
    name="XLPipeline",
    summary="Run every step, from spectra and proteins to tables and a report",
    description="It works out the linker and the other settings that you leave out, searches each "
    "run, and estimates one FDR for all runs. The results folder gets the report, the tables, and "
    "a log with each step's command. Called again, it repeats only the steps whose inputs or "
    "settings changed.",
    example="XLPipeline run1.mzML run2.mzML --fasta proteins.fasta -o results",
    groups=groups(),
    run=run,
)
main = executable(TOOL)
