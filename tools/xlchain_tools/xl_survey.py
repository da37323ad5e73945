"""XLSurvey: from spectra and proteins to the settings of a search."""

import logging
from dataclasses import dataclass

from xlchain.errors import UsageError
from xlchain.options import Settings, option, options_of
from xlchain.survey.settings import KnownSettings, SampleSettings
from xlchain_tools.arguments import refuse_terminal_input
from xlchain_tools.compiling import shared_compiling
from xlchain_tools.executable import executable
from xlchain_tools.tool import Call, General, Output, Tool

_log = logging.getLogger("xlchain.survey")
_NO_DRAFT = b"# XLSurvey saw no linker or quencher that is not built in.\n"


@dataclass(frozen=True)
class Files(Settings):
    spectra: tuple[str, ...] = option(
        (),
        "an mzML, mzXML or MGF file for each run (default: standard input)",
        positional=True,
        metavar="SPECTRA",
        file="input",
    )
    fasta: tuple[str, ...] = option(
        (), "protein sequences; repeat for several", required=True, metavar="FILE", file="input"
    )
    contaminants: tuple[str, ...] = option(
        (), "a FASTA of contaminants; repeat for several", metavar="FILE", file="input"
    )
    write_linker: str | None = option(
        None,
        "also write a linker file to start from, if the linker or its quencher is not built in",
        metavar="FILE",
        file="output",
    )
    threads: int = option(0, "cores to use; 0 means all", minimum=0, maximum=1024, recorded=False)


def run(call: Call) -> None:
    files = call.get(Files)
    if [*(files.spectra or ["-"]), *files.fasta, *files.contaminants].count("-") > 1:
        raise UsageError("only one input can come from standard input; name the spectra file")
    refuse_terminal_input(*files.spectra)
    from xlchain.formats.streams import open_output
    from xlchain.formats.survey_file import WARNING, write_survey
    from xlchain.survey.run import SurveyInputs, survey_runs

    known = [each.name for each in options_of(KnownSettings)]
    given = {name: call.values[name] for name in known if name in call.values}
    sharing = shared_compiling(files.threads, call.get(General).quiet)
    with sharing, open_output(call.get(Output).output) as stream:
        inputs = SurveyInputs(files.spectra or [None], files.fasta, files.contaminants)
        survey = survey_runs(inputs, given, call.get(SampleSettings), files.threads)
        write_survey(stream, survey)
    if files.write_linker:
        with open_output(files.write_linker) as stream:
            stream.write(survey.linker_draft.encode() or _NO_DRAFT)
    for finding in survey.findings:
        if finding.topic != WARNING:
            _log.info("%s: %s", finding.topic, finding.verdict)
    for warning in survey.texts(WARNING):
        _log.warning("%s", warning)


TOOL = Tool(
    name="XLSurvey",
    summary="Work out the linker, enzyme, modifications and tolerances from the spectra",
    description="It searches a sample of the spectra, and writes a file for --config with the "
    "evidence for each value. What you set is kept, with a warning where the data contradicts it.",
    example="XLSurvey run1.mzML run2.mzML --fasta proteins.fasta -o settings.toml",
    groups={
        "input and output": (Files, Output),
        "what you know, to be checked and kept": (KnownSettings,),
        "sample": (SampleSettings,),
    },
    run=run,
)
main = executable(TOOL)
