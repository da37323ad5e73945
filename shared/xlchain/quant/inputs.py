"""Which file and which row of the design belong to which run."""

import logging
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from xlchain.errors import XlchainError
from xlchain.formats.quantities.design import Design
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import decode

Content = TypeVar("Content")
_ENDINGS = re.compile(
    r"(?:\.(?:gz|zip|mzml|mzxml|mgf|ms2|raw|wiff|d|json|tsv|featurexml|features|refined))+$",
    re.IGNORECASE,
)
_log = logging.getLogger(__name__)


def runs_of(table: CsmTable) -> dict[str, str | None]:
    """Each run's fingerprint, where the table records it."""
    runs = {run["name"]: run.get("fingerprint") for run in table.metadata.all("run")}
    cells = {cell for (cells,) in table.column_blocks(["run"]) for cell in cells}
    return runs | {name: None for name in sorted(map(decode, cells)) if name not in runs}


def _stem(name: str) -> str:
    return _ENDINGS.sub("", re.split(r"[/\\]", name)[-1])


def run_called(name: str, runs: Collection[str]) -> str | None:
    """People name a run by its file, with or without folders and endings. Galaxy replaces signs."""
    for spelling in (str, _stem, lambda text: re.sub(r"\W", "_", _stem(text).casefold())):
        fitting = [run for run in runs if spelling(run) == spelling(name)]
        if len(fitting) == 1:
            return fitting[0]
    return None


def by_run(
    files: Sequence[tuple[str, str, str | None, Content]], runs: dict[str, str | None]
) -> dict[str, Content]:
    """Each file has its path, the name and fingerprint of the run that it states, and content.

    A file of no known run stands for a run without identifications.
    """
    found: dict[str, Content] = {}
    paths: dict[str, str] = {}
    bearers = Counter(runs.values())
    for path, name, fingerprint, content in files:
        named = [run for run in (run_called(name, runs), run_called(path, runs)) if run]
        same = [run for run in runs if fingerprint and runs[run] == fingerprint]
        # Copies of a run share its fingerprint, and a file may have been renamed.
        fitting = [run for run in named if run in same and run not in found]
        fitting += same * (bearers[fingerprint] == 1 and not named and not found.keys() & same)
        fitting += [run for run in named if run not in found] + named
        fitting += list(runs) * (len(files) == len(runs) == 1)
        run = fitting[0] if fitting else name or _stem(path)
        if run in found:
            raise XlchainError(f"{paths[run]} and {path} are both of the run {run}; give only one")
        if fingerprint and runs.get(run) not in (None, fingerprint):
            _log.warning("%s: its scans are not those that were searched as %s", path, run)
        found[run], paths[run] = content, path
    return found


def matched_design(design: Design, runs: Collection[str]) -> Design:
    """With the runs' own names, and only those runs that there are."""
    names = {stated: run_called(stated, runs) for stated in design.values("run")}
    if not any(names.values()):
        raise XlchainError(
            f"{design.name}: names none of the runs, which are {listed(runs)}; "
            f"it has {listed(names)}"
        )
    if twice := [run for run, count in Counter(names.values()).items() if run and count > 1]:
        raise XlchainError(f"{design.name}: names the run {twice[0]} in two ways; keep to one")
    if absent := [stated for stated, run in names.items() if run is None]:
        _log.warning("%s: these runs are not in the data: %s", design.name, listed(absent))
    if unlisted := [run for run in runs if run not in names.values()]:
        _log.warning("%s: lacks these runs, which are left out: %s", design.name, listed(unlisted))
    entries = (replace(entry, run=run) for entry in design.entries if (run := names[entry.run]))
    return Design(design.name, tuple(entries))


def listed(names: Iterable[str]) -> str:
    return ", ".join(names) or "none"
