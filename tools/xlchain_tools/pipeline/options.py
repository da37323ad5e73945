"""XLPipeline's options: a few of its own, and the other tools', taken from their definitions."""

import dataclasses
import logging
import typing
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from xlchain.confidence.settings import FdrSettings
from xlchain.digest.settings import DigestSettings, LinkerSettings
from xlchain.ms1.settings import FinderSettings, LabelSettings, RefineSettings
from xlchain.options import Settings, option, options_of
from xlchain.quant.settings import QuantSettings
from xlchain.report.settings import ReportSettings
from xlchain.search.settings import (
    CleavageSettings,
    ProductSettings,
    RunSettings,
    ScoreSettings,
    SpectrumSettings,
)
from xlchain.structure.settings import DistanceSettings
from xlchain.survey.settings import SampleSettings
from xlchain_tools import digest_xl, xl_distance, xl_quant
from xlchain_tools.arguments import configured, warn_of_doubts
from xlchain_tools.tool import FOLDER, Call, General, Tool

_log = logging.getLogger("xlchain.pipeline")


@dataclass(frozen=True)
class Files(Settings):
    spectra: tuple[str, ...] = option(
        (),
        "a Thermo .raw, mzML, mzXML or MGF file for each run (default: standard input)",
        positional=True,
        metavar="SPECTRA",
        file="input",
    )
    fasta: tuple[str, ...] = option(
        (), "protein sequences; repeat for several", required=True, metavar="FILE", file="input"
    )
    output: str = option(
        "xlchain-results", "where to write", short="-o", metavar=FOLDER, file="output"
    )


@dataclass(frozen=True)
class StepOptions(Settings):
    survey: bool = option(
        True, "work out from the spectra what was not set, and warn of settings that do not fit"
    )
    features: bool = option(True, "find and refine features in the runs that have MS1 scans")
    shards: int = option(1, "search each run in so many parts", minimum=1, maximum=10_000)
    verbose: bool = option(
        False, "print each step's command and all its messages, as the log has them"
    )
    dry_run: bool = option(
        False,
        "write the shell commands to standard output, and run nothing; without --linker, the "
        "spectra are first surveyed for it",
    )
    write_plan: str | None = option(
        None,
        "the same, but as JSON for workflow/Snakefile",
        metavar="FILE",
        file="output",
    )


@dataclass(frozen=True)
class Forwarded:
    """Options of other tools that XLPipeline offers under a heading, and hands on."""

    heading: str
    settings: type[Settings]
    only: tuple[str, ...] = ()
    prefix: str = ""
    prefixed: tuple[str, ...] = ()
    """The options that get the prefix, where not all do. Two tools may use one name."""
    without: tuple[str, ...] = ()

    def names(self) -> dict[str, str]:
        """XLPipeline's name for each of the tool's own."""
        every = (each.name for each in options_of(self.settings))
        names = self.only or [name for name in every if name not in self.without]
        return {
            name: (self.prefix if name in (self.prefixed or names) else "") + name for name in names
        }

    def offered(self) -> type[Settings]:
        hints, names = typing.get_type_hints(self.settings), self.names()
        fields = []
        for each in options_of(self.settings):
            if each.name in names:
                optional = {"option": dataclasses.replace(each, required=False)}
                field = dataclasses.field(default=each.default, metadata=optional)
                fields.append((names[each.name], hints[each.name], field))
        name = self.settings.__name__
        return dataclasses.make_dataclass(name, fields, bases=(Settings,), frozen=True)


FORWARDED = (
    Forwarded("survey", SampleSettings, prefix="survey_"),
    Forwarded("linker", LinkerSettings),
    Forwarded("digest", digest_xl.Inputs, only=("contaminants",)),
    Forwarded("digest", DigestSettings),
    Forwarded("MS1 features", FinderSettings, prefix="ms1_"),
    Forwarded("MS1 features", LabelSettings, only=("pair_rt_tolerance",), prefix="ms1_"),
    Forwarded("MS1 features", RefineSettings, prefix="ms1_"),
    Forwarded("search", RunSettings, only=("threads", "index_cache")),
    Forwarded("search", SpectrumSettings),
    Forwarded("search", ProductSettings),
    Forwarded("search", ScoreSettings),
    Forwarded("search with a cleavable linker", CleavageSettings),
    Forwarded("error rate", FdrSettings, prefix="fdr_", prefixed=("ranking", "features")),
    Forwarded("quantities", xl_quant.Input, only=("design",)),
    Forwarded("quantities", QuantSettings, prefix="quant_", prefixed=("level", "product")),
    Forwarded("distances", xl_distance.Input, only=("structure",)),
    Forwarded("distances", DistanceSettings),
    Forwarded("report", ReportSettings, without=("survey",)),
)


def groups() -> dict[str, tuple[type[Settings], ...]]:
    found: dict[str, tuple[type[Settings], ...]] = {
        "input and output": (Files,),
        "steps": (StepOptions,),
    }
    for forwarded in FORWARDED:
        found[forwarded.heading] = (*found.get(forwarded.heading, ()), forwarded.offered())
    return found


def forwarded_to(tool: Tool) -> list[Forwarded]:
    own = {settings for classes in tool.groups.values() for settings in classes}
    return [forwarded for forwarded in FORWARDED if forwarded.settings in own]


def values_for(tool: Tool, call: Call) -> dict[str, Any]:
    """What the tool is told: XLPipeline's flags and table, over the tool's own table."""
    path = call.get(General).config
    table, values = configured(tool, call.tables, path), {}
    for forwarded in forwarded_to(tool):
        for name, offered in forwarded.names().items():
            if name in table:
                values[name] = table.pop(name)
            if offered in call.values:
                values[name] = call.values[offered]
        warn_of_doubts(Call(values), [forwarded.settings])  # also refuses settings that disagree
    for name in table:
        key = name.replace("_", "-")
        _log.warning("%s: [%s] %s is not used; XLPipeline sets it itself", path, tool.name, key)
    return values


def warn_of_unused(call: Call, tools: Collection[Tool]) -> None:
    used = [forwarded for tool in tools for forwarded in forwarded_to(tool)]
    for forwarded in FORWARDED:
        for each in () if forwarded in used else options_of(forwarded.offered()):
            if call.values.get(each.name, each.default) != each.default:
                _log.warning(
                    "%s has no effect: its step (%s) is not run", each.flag, forwarded.heading
                )
