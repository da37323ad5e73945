"""Which steps lead from the user's files to the results, and how they are written down."""

import json
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from xlchain.chemistry.linkers import find_linker
from xlchain.digest.settings import LinkerSettings
from xlchain.digest.sites import resolve_linkers
from xlchain.formats.streams import STANDARD_STREAM
from xlchain.search.settings import Shard
from xlchain_tools import (
    digest_xl,
    feature_finder_xl,
    peak_refine,
    xl_distance,
    xl_export,
    xl_fdr,
    xl_search_cleavable,
    xl_search_nc,
)
from xlchain_tools.pipeline.inputs import RunFile, look_at_runs, rereadable
from xlchain_tools.pipeline.options import Files, StepOptions, values_for, warn_of_unused
from xlchain_tools.pipeline.step import Step
from xlchain_tools.tool import Call

LINKS, REPORT = "residue-pairs.tsv", "report.html"
_TABLES = ("csms", "peptide-pairs", "residue-pairs", "protein-pairs", "monolinks")
_RUNS = "runs"


def plan(call: Call) -> list[Step]:
    """In an order in which they can run."""
    planner = _Planner(call)
    steps = list(planner.steps())
    warn_of_unused(call, [step.tool for step in steps])
    return steps


class _Planner:
    def __init__(self, call: Call) -> None:
        files, self._wanted = call.get(Files), call.get(StepOptions)
        self._call, self._folder = call, Path(files.output)
        self._digest = values_for(digest_xl.TOOL, call)
        self._linker = self._linker_values()
        self._linkers = resolve_linkers(Call(self._digest | self._linker).get(LinkerSettings))
        self._fasta = tuple(map(self._input, files.fasta))
        self._contaminants = tuple(map(self._input, self._digest.pop("contaminants", ())))
        self._runs = look_at_runs(
            files.spectra or [STANDARD_STREAM], self._folder, self._wanted.features
        )

    def _input(self, path: str) -> Path:
        return Path(rereadable(path, self._folder))

    def _linker_values(self) -> dict[str, Any]:
        """The choice of linkers, with the files in it known as inputs."""
        names, own = self._digest.get("linker", ()), self._digest.get("linker_file")
        return {
            "linker": tuple(self._input(name) if _is_file(name) else name for name in names),
            "linker_file": self._input(own) if own else None,
        }

    def steps(self) -> Iterator[Step]:
        peptides, scored = self._folder / "peptides.tsv", self._folder / "scored.tsv"
        proteins = {"fasta": self._fasta, "contaminants": self._contaminants}
        yield Step(digest_xl.TOOL, proteins | self._digest | self._linker, peptides)

        is_cleavable = any(linker.cleavable for linker in self._linkers)
        search = xl_search_cleavable.TOOL if is_cleavable else xl_search_nc.TOOL
        finding, refining, searching, assessing = (
            values_for(tool, self._call)
            for tool in (feature_finder_xl.TOOL, peak_refine.TOOL, search, xl_fdr.TOOL)
        )
        if any(linker.label_shift for linker in self._linkers):
            finding |= self._linker
        tables = []
        for run in self._runs:
            named = {"spectra": Path(run.path), "run_name": run.name}
            inputs = named | {"peptides": peptides}
            if run.has_ms1:
                found = self._of_run(run, "features.json")
                inputs["features"] = refined = self._of_run(run, "refined.json")
                yield Step(feature_finder_xl.TOOL, named | finding, found)
                yield Step(peak_refine.TOOL, {"features": found} | refining, refined)
            for shard, table in self._shards(run):
                yield Step(search, inputs | {"shard": shard} | searching, table)
                tables.append(table)
        yield Step(xl_fdr.TOOL, {"csms": tuple(tables)} | assessing, scored)

        measuring = values_for(xl_distance.TOOL, self._call)
        if measuring.get("structure"):
            measuring |= {
                "structure": tuple(map(self._input, measuring["structure"])),
                "fasta": self._fasta + self._contaminants,
            }
            measured = self._folder / "measured.tsv"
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
            yield export(format, f"{format}.tsv")
        yield export("mzid", "results.mzid", **sources)
        yield export("html", REPORT, **sources, **values_for(xl_export.TOOL, self._call))


def _is_file(linker: str) -> bool:
    """A built-in linker's name stays a name, whatever lies in the working folder."""
    try:
        find_linker(linker, ())
    except ValueError:
        return Path(linker).exists() and not Path(linker).is_dir()
    return False


def folders_command(steps: Sequence[Step]) -> str:
    folders = dict.fromkeys(str(step.output.parent) for step in steps)
    return shlex.join(["mkdir", "-p", "--", *folders])


def as_script(steps: Sequence[Step]) -> str:
    lines = ["set -e", folders_command(steps), *(step.command() for step in steps)]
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
