"""Which steps lead from the user's files to the results, and how they are written down."""

import json
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from xlchain.chemistry.linkers import Linker, find_linker
from xlchain.digest.settings import LinkerSettings
from xlchain.digest.sites import resolve_linkers
from xlchain.formats.streams import STANDARD_STREAM
from xlchain.options import options_of
from xlchain.quant.settings import QuantSettings
from xlchain.search.settings import Shard
from xlchain.survey.settings import KnownSettings
from xlchain_tools import (
    digest_xl,
    feature_finder_xl,
    peak_refine,
    xl_distance,
    xl_export,
    xl_fdr,
    xl_quant,
    xl_search_cleavable,
    xl_search_nc,
    xl_survey,
)
from xlchain_tools.pipeline.inputs import RunFile, look_at_runs, rereadable
from xlchain_tools.pipeline.options import Files, StepOptions, values_for, warn_of_unused
from xlchain_tools.pipeline.step import Step
from xlchain_tools.tool import Call, Tool

LINKS, REPORT, SETTINGS = "residue-pairs.tsv", "report.html", "settings.toml"
SCORED = "scored.tsv"
_TABLES = ("csms", "peptide-pairs", "residue-pairs", "protein-pairs", "monolinks")
_RUNS, _MEASURED, _QUANTITIES = "runs", "measured.tsv", "quantities.json"


class Planner:
    """The survey comes first, and the other steps read its file as their `--config`.

    Only the choice of the search needs its outcome, and only where the user named no linker.
    """

    def __init__(self, call: Call) -> None:
        files, self._wanted = call.get(Files), call.get(StepOptions)
        self._call, self._folder = call, Path(files.output)
        self._digest = digest_xl.with_rule_out(values_for(digest_xl.TOOL, call))
        self._linker = self._linker_values()
        self.needs_linker = self._wanted.survey and not any(self._linker.values())
        self._linkers = () if self.needs_linker else self._resolved()
        self._fasta = tuple(map(self._input, files.fasta))
        self._contaminants = tuple(map(self._input, self._digest.pop("contaminants", ())))
        self._runs = look_at_runs(
            files.spectra or [STANDARD_STREAM], self._folder, self._wanted.features
        )
        self._quantifying = self._quant_values()
        self.survey = self._survey() if self._wanted.survey else None
        self._config = {"config": self.survey.output} if self.survey else {}

    def plan(self, found_linkers: Sequence[str] = ()) -> list[Step]:
        """In an order in which they can run."""
        if found_linkers:
            self._linker["linker"] = tuple(found_linkers)
            self._linkers = self._resolved()
        steps = [*filter(None, [self.survey]), *self._steps()]
        warn_of_unused(self._call, [step.tool for step in steps])
        return steps

    def _resolved(self) -> Sequence[Linker]:
        return resolve_linkers(Call(self._digest | self._linker).get(LinkerSettings))

    def _search_tool(self) -> Tool:
        is_cleavable = any(linker.cleavable for linker in self._linkers)
        return xl_search_cleavable.TOOL if is_cleavable else xl_search_nc.TOOL

    def _survey(self) -> Step:
        """It is told all that the user set, defaults included, so that its file keeps them."""
        searches = [xl_search_cleavable.TOOL] * self.needs_linker + [self._search_tool()]
        given = self._digest | self._linker
        for search in searches:
            given |= values_for(search, self._call)
        names = [*(each.name for each in options_of(KnownSettings)), "threads"]
        values = {
            "spectra": tuple(Path(run.path) for run in self._runs),
            "fasta": self._fasta,
            "contaminants": self._contaminants,
            **{name: given[name] for name in names if name in given},
            **values_for(xl_survey.TOOL, self._call),
        }
        return Step(xl_survey.TOOL, values, self._folder / SETTINGS)

    def _input(self, path: str) -> Path:
        return Path(rereadable(path, self._folder))

    def _linker_values(self) -> dict[str, Any]:
        """The choice of linkers, with the files in it known as inputs."""
        names, own = self._digest.get("linker", ()), self._digest.get("linker_file")
        return {
            "linker": tuple(self._input(name) if _is_file(name) else name for name in names),
            "linker_file": self._input(own) if own else None,
        }

    def _quant_values(self) -> dict[str, Any]:
        """Empty without a design. One that does not fit is refused now, not after the searches."""
        values = values_for(xl_quant.TOOL, self._call)
        if not values.get("design"):
            return {}
        from xlchain.formats.quantities.design import read_design
        from xlchain.quant.changes import comparisons_of
        from xlchain.quant.inputs import matched_design

        path = self._input(values["design"])
        design = matched_design(read_design(path), [run.name for run in self._runs])
        comparisons_of(design, Call(values).get(QuantSettings).control)
        if design.has_reporters:
            values["spectra"] = tuple(Path(run.path) for run in self._runs)
        else:
            with_ms1 = (run for run in self._runs if run.has_ms1)
            values["features"] = tuple(self._of_run(run, "refined.json") for run in with_ms1)
        return values | {"design": path, "format": "json"}

    def _steps(self) -> Iterator[Step]:
        peptides, scored = self._folder / "peptides.tsv", self._folder / SCORED
        proteins = {"fasta": self._fasta, "contaminants": self._contaminants}
        yield Step(digest_xl.TOOL, proteins | self._digest | self._linker | self._config, peptides)

        search = self._search_tool()
        finding, refining, searching, assessing = (
            values_for(tool, self._call)
            for tool in (feature_finder_xl.TOOL, peak_refine.TOOL, search, xl_fdr.TOOL)
        )
        if any(linker.label_shift for linker in self._linkers):
            finding |= self._linker
        searches = []
        for run in self._runs:
            named = {"spectra": Path(run.path), "run_name": run.name}
            inputs = named | {"peptides": peptides}
            if run.has_ms1:
                found = self._of_run(run, "features.json")
                inputs["features"] = refined = self._of_run(run, "refined.json")
                yield Step(feature_finder_xl.TOOL, named | finding, found)
                yield Step(peak_refine.TOOL, {"features": found} | refining, refined)
            searches += [
                Step(search, inputs | {"shard": shard} | searching | self._config, table)
                for shard, table in self._shards(run)
            ]
        yield from searches
        tables = tuple(step.output for step in searches)
        yield Step(xl_fdr.TOOL, {"csms": tables} | assessing, scored)
        if self._quantifying:
            values = {"csms": scored} | self._quantifying
            yield Step(xl_quant.TOOL, values, self._folder / _QUANTITIES)

        measuring = values_for(xl_distance.TOOL, self._call)
        if measuring.get("structure"):
            measuring |= {
                "structure": tuple(map(self._input, measuring["structure"])),
                "fasta": self._fasta + self._contaminants,
            }
            measured = self._folder / _MEASURED
            yield Step(xl_distance.TOOL, {"csms": scored} | measuring, measured)
            scored = measured
        yield from self._exports(scored)

    def _of_run(self, run: RunFile, ending: str) -> Path:
        return self._folder / _RUNS / f"{run.stem}.{ending}"

    def _shards(self, run: RunFile) -> list[tuple[Shard | None, Path]]:
        count = self._wanted.shards
        if count == 1:
            return [(None, self._of_run(run, "csms.tsv"))]
        return [
            (Shard(index, count), self._of_run(run, f"{index}of{count}.csms.tsv"))
            for index in range(1, count + 1)
        ]

    def _exports(self, table: Path) -> Iterator[Step]:
        def export(format: str, name: str, **values: Any) -> Step:
            values = {"csms": (table,), "format": format} | values
            return Step(xl_export.TOOL, values, self._folder / name)

        sources = {
            "spectra": tuple(Path(run.path) for run in self._runs),
            "fasta": self._fasta + self._contaminants,
        }
        for format in _TABLES:
            yield export(format, f"{format}.tsv", fasta=sources["fasta"])
        yield export("xiview", "xiview.csv", **sources)
        if table.name == _MEASURED:
            yield export("pymol", "links.pml")
            yield export("chimerax", "links.cxc")
        yield export("mzid", "results.mzid", **sources)
        report = values_for(xl_export.TOOL, self._call)
        if self.survey:
            report["survey"] = self.survey.output
        if self._quantifying:
            report["quantities"] = quantities = self._folder / _QUANTITIES
            yield export("quantities", "quantities.tsv", quantities=quantities)
            yield export("msstats", "msstats.csv", quantities=quantities)
        yield export("html", REPORT, **sources, **report)


def _is_file(linker: str) -> bool:
    """A built-in linker's name stays a name, whatever lies in the working folder."""
    try:
        find_linker(linker, ())
    except ValueError:
        return Path(linker).exists() and not Path(linker).is_dir()
    return False


def folders_command(folder: Path) -> str:
    return shlex.join(["mkdir", "-p", "--", str(folder), str(folder / _RUNS)])


def as_script(steps: Sequence[Step], folder: Path) -> str:
    lines = ["set -e", folders_command(folder), *(step.command() for step in steps)]
    return "".join(f"{line}\n" for line in lines)


def as_json(steps: Sequence[Step], folder: Path) -> str:
    """What workflow/Snakefile reads: each step under its output's name within the folder."""
    described = {
        step.output.relative_to(folder).as_posix(): {
            "tool": step.tool.name,
            "inputs": [str(path) for path in step.inputs()],
            "command": step.command(),
        }
        for step in steps
    }
    return json.dumps({"folder": str(folder), "steps": described}, indent=1) + "\n"
