"""The results folder: which of its files are up to date, and how new ones take their place.

A step's recipe is a hash of the program, the settings and the content of the inputs. The ledger
maps each recipe that was carried out to the hash of what it made, so a file is up to date when it
has the hash that its recipe gave. Times of files play no part.

A step writes to the drafts. In a folder without a finished result, each draft moves to its place at
once. Otherwise they all wait for the last step, so that a failure leaves the earlier result whole.
"""

import contextlib
import dataclasses
import functools
import hashlib
import itertools
import json
import logging
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

import xlchain
from xlchain.errors import XlchainError
from xlchain.formats.streams import open_output
from xlchain.formats.toml import read_toml
from xlchain.system import locked
from xlchain_tools.pipeline.step import Step

_PRIVATE, _SET_ASIDE = ".xlchain", "earlier"
_NOT_IN_THE_RESULT = ("threads", "index_cache")
_log = logging.getLogger("xlchain.pipeline")


@contextlib.contextmanager
def open_folder(path: Path) -> Iterator["Folder"]:
    """Make the folder if need be, and keep other pipelines out of it."""

    def give_up() -> None:
        raise XlchainError(
            f"{path}: another XLPipeline is at work here; wait, or choose another folder"
        )

    with contextlib.ExitStack() as stack:
        try:
            (path / _PRIVATE).mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(path / _PRIVATE / "lock", give_up))
        except OSError as error:
            raise XlchainError(
                f"{path}: cannot be the results folder: {error.strerror}; choose another with -o"
            ) from None
        yield Folder(path)


class Folder:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._drafts, self._ledger = path / _PRIVATE / "drafts", path / _PRIVATE / "ledger.json"
        self._made: dict[str, str] = {}
        """The hash of what each recipe made."""
        self._placed: list[str] = []
        """The names in the folder that were given a file."""
        self._is_finished = False
        # Without a ledger that can be read, every step is done again and no file is overwritten.
        with contextlib.suppress(FileNotFoundError, ValueError, KeyError, TypeError):
            saved = json.loads(self._ledger.read_bytes())
            self._made, self._placed = dict(saved["made"]), list(saved["placed"])
            self._is_finished = bool(saved["finished"])
        self._waiting: dict[Path, Path] = {}
        """By its place, each draft that has not moved there yet."""
        self._hashes: dict[Path, str] = {}
        """What the steps so far have read or made, by its place."""

    def take_up(self, step: Step) -> bool:
        """Use the step's file from an earlier call, if there is one that is up to date."""
        wanted = self._made.get(self._recipe(step))
        if wanted is None:
            return False
        if _hash_of(step.output) != wanted:
            if _hash_of(self._draft(step.output)) != wanted:
                return False
            self._accept(step.output)
        self._hashes[step.output] = wanted
        return True

    def make(self, step: Step, quiet: bool) -> None:
        recipe, draft = self._recipe(step), self._draft(step.output)
        draft.parent.mkdir(parents=True, exist_ok=True)
        drafting = step.with_inputs(self.latest)
        dataclasses.replace(drafting, output=draft).run(quiet)
        self._made[recipe] = self._hashes[step.output] = _hash_of(draft)
        self._save()
        self._accept(step.output)

    def latest(self, place: Path) -> Path:
        """Where the newest file for this place is."""
        return self._waiting.get(place, place)

    def finish(self, steps: Sequence[Step]) -> None:
        """Put the waiting drafts in place, and move away what belongs to no step any more."""
        self._place_drafts()
        names = [self._name(step.output) for step in steps]
        for name in self._placed:
            if name not in names and (self._path / name).is_file():
                self._set_aside(self._path / name, "is not part of this result")
        self._placed, self._is_finished = names, True
        self._save()
        shutil.rmtree(self._drafts, ignore_errors=True)

    def _recipe(self, step: Step) -> str:
        def content(path: Path) -> str:
            if path not in self._hashes:
                self._hashes[path] = _hash_of(path)
            return f"{self._hashes[path]} {path.name}"  # mzIdentML names its sources

        values = step.with_inputs(content).values
        for name in _NOT_IN_THE_RESULT:
            values.pop(name, None)
        if config := step.values.get("config"):
            # A further run changes the survey's evidence, but seldom its values.
            values["config"] = json.dumps(read_toml(self.latest(config)).get(step.tool.name))
        plain = Step(step.tool, values, Path(self._name(step.output)))
        return hashlib.sha256(json.dumps([_program(), plain.command()]).encode()).hexdigest()

    def _name(self, place: Path) -> str:
        return place.relative_to(self._path).as_posix()

    def _draft(self, place: Path) -> Path:
        return self._drafts / self._name(place)

    def _accept(self, place: Path) -> None:
        self._waiting[place] = self._draft(place)
        if not self._is_finished:
            self._place_drafts()

    def _place_drafts(self) -> None:
        self._placed = list(dict.fromkeys([*self._placed, *map(self._name, self._waiting)]))
        self._save()
        for place in self._waiting:
            place.parent.mkdir(exist_ok=True)
            if place.exists() and _hash_of(place) not in self._made.values():
                self._set_aside(place, "was edited, or is not XLPipeline's")
        for place, draft in self._waiting.items():
            draft.replace(place)
        self._waiting.clear()

    def _set_aside(self, place: Path, reason: str) -> None:
        first = self._path / _SET_ASIDE / self._name(place)
        numbered = (first.with_stem(f"{first.stem}_{number}") for number in itertools.count(2))
        free = next(each for each in itertools.chain([first], numbered) if not each.exists())
        free.parent.mkdir(parents=True, exist_ok=True)
        place.rename(free)
        _log.warning("%s %s; moved it to %s", place, reason, free)

    def _save(self) -> None:
        saved = {"finished": self._is_finished, "placed": self._placed, "made": self._made}
        with open_output(self._ledger) as stream:
            stream.write(json.dumps(saved, indent=1).encode())


def _hash_of(path: Path) -> str:
    """Empty where there is no such file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@functools.cache
def _program() -> str:
    """A hash of the library. An installation from git changes while its version stays."""
    files = sorted(Path(xlchain.__file__).parent.rglob("*"))
    hashes = [_hash_of(path) for path in files if "__pycache__" not in path.parts]
    return hashlib.sha256("".join(hashes).encode()).hexdigest()
