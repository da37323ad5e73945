"""A first look at the inputs: can they be read twice, what are the runs called, have they MS1?"""

import dataclasses
import filecmp
import hashlib
import itertools
import logging
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from xlchain.errors import UsageError
from xlchain.formats.spectra.run import DEFAULT_RUN_NAME, Run, name_from_file, open_run
from xlchain.formats.streams import (
    STANDARD_STREAM,
    is_descriptor,
    open_input,
    open_output,
    temporary_file,
)
from xlchain_tools.pipeline.raw_files import as_mzml, is_raw

_COPIES = "inputs"
_BLOCK_BYTES = 1 << 20
_DIGEST_CHARACTERS = 16
_MAX_STEM_BYTES = 200
"""Leaves room for our endings within the 255 bytes of a file's name."""
_log = logging.getLogger("xlchain.pipeline")


class RunFile(NamedTuple):
    path: str
    name: str
    stem: str
    """The name, as far as it is safe in a file's name."""
    has_ms1: bool


def rereadable(path: str, folder: Path) -> str:
    """The path itself, or for a pipe that of a copy in the folder, named after its content."""
    if path != STANDARD_STREAM and Path(path).is_file() and not is_descriptor(Path(path)):
        return path
    with open_input(path) as source, temporary_file() as spool:
        digest = hashlib.sha256()
        while block := source.stream.read(_BLOCK_BYTES):
            digest.update(block)
            spool.write(block)
        copy = folder / _COPIES / digest.hexdigest()[:_DIGEST_CHARACTERS]
        copy.parent.mkdir(parents=True, exist_ok=True)
        spool.seek(0)
        with open_output(copy) as stream:
            shutil.copyfileobj(spool, stream)
    return str(copy)


def look_at_runs(paths: Sequence[str], folder: Path, wants_ms1: bool) -> list[RunFile]:
    runs = [_look_at(path, folder, wants_ms1) for path in paths]
    for first, second in itertools.combinations(runs, 2):
        if Path(first.path).samefile(second.path):
            raise UsageError(f"{second.path}: is given twice; name each run once")
        if filecmp.cmp(first.path, second.path, shallow=False):
            _log.warning("%s is a copy of %s, so its spectra count twice", second.path, first.path)
    return _told_apart(runs)


def _look_at(given: str, folder: Path, wants_ms1: bool) -> RunFile:
    path = rereadable(given, folder)
    named_by = None if given == STANDARD_STREAM else Path(given)
    if is_raw(path):
        path = as_mzml(path, _stem(name_from_file(named_by) or DEFAULT_RUN_NAME), folder / _COPIES)
    with open_input(path) as source:
        name = Run(dataclasses.replace(source, path=named_by), (), None).name
    return RunFile(path, name, _stem(name), wants_ms1 and _has_ms1(path))


def _stem(name: str) -> str:
    return re.sub(r"[^\w.+-]", "_", name).encode()[:_MAX_STEM_BYTES].decode(errors="ignore")


def _has_ms1(path: str) -> bool:
    with open_run(path, levels={1}) as run:
        first = None if run.format in ("MGF", "ms2", "apl") else next(run.spectra, None)
    return first is not None and first.rt_seconds is not None


def _told_apart(runs: Sequence[RunFile]) -> list[RunFile]:
    """Later runs of one name get _2, _3 and so on. Some disks take `A` and `a` for one name."""
    taken = {run.stem.casefold() for run in runs}
    distinct: dict[str, RunFile] = {}
    for run in runs:
        if run.stem.casefold() in distinct:
            endings = (f"_{number}" for number in itertools.count(2))
            ending = next(each for each in endings if run.stem.casefold() + each not in taken)
            run = run._replace(name=run.name + ending, stem=run.stem + ending)
            taken.add(run.stem.casefold())
            _log.info("%s: is called %s, because an earlier run has its name", run.path, run.name)
        distinct[run.stem.casefold()] = run
    return list(distinct.values())
