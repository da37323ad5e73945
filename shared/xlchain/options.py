"""Settings that describe themselves.

An option is defined once, as a field of a frozen dataclass:

    @dataclass(frozen=True)
    class DigestSettings(Settings):
        min_length: int = option(5, "fewest residues in a peptide", minimum=1)

The flag (`--min-length`), the `--config` key, the man page, the reference and the CTD all come from
that field. Modules that define settings import only the standard library, so that `--help` is
instant.
"""

import dataclasses
import math
import types
import typing
from dataclasses import dataclass
from typing import Any

from xlchain.errors import UsageError

NOTHING = "none"
"""On the command line, empties a list that has a default."""


@dataclass(frozen=True)
class Option:
    """One setting. `kind` is bool, int, float, str, or a class with `parse(text)` and `__str__`."""

    help: str
    default: Any = None
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    required: bool = False
    positional: bool = False
    short: str | None = None
    file: typing.Literal["input", "output"] | None = None
    recorded: bool = True
    """False for what must not reach a result, such as the number of threads. Files never do."""
    name: str = ""
    kind: Any = str
    repeated: bool = False

    @property
    def key(self) -> str:
        return self.name.replace("_", "-")

    @property
    def flag(self) -> str:
        return f"--{self.key}"

    def convert(self, given: Any) -> Any:
        """Check a value that came as text, from TOML or from Python, and give it its type."""
        if not self.repeated:
            return None if given is None and self.default is None else self._convert_one(given)
        items = list(given) if isinstance(given, list | tuple) else [given]
        if not self.file:
            items = [item for item in items if str(item).lower() not in (NOTHING, "")]
        if self.choices or self.kind is int:
            items = [part.strip() for item in items for part in str(item).split(",")]
        return tuple(self._convert_one(item) for item in items)

    def _convert_one(self, given: Any) -> Any:
        try:
            value = _typed(self.kind, given)
        except ValueError as error:
            raise UsageError(f"{self.flag}: {error}") from None
        if self.choices and value not in self.choices:
            raise UsageError(f"{self.flag}: {value!r} is not one of {', '.join(self.choices)}")
        if self.minimum is not None and value < self.minimum:
            raise UsageError(f"{self.flag}: {value} is too low; the least is {self.minimum}")
        if self.maximum is not None and value > self.maximum:
            raise UsageError(f"{self.flag}: {value} is too high; the most is {self.maximum}")
        return value


def _typed(kind: Any, given: Any) -> Any:
    if kind is bool:
        if not isinstance(given, bool):
            raise ValueError(f"{given!r} is neither true nor false")
        return given
    if kind is str:
        return str(given)
    if kind not in (int, float):
        return given if isinstance(given, kind) else kind.parse(str(given))
    try:
        number = kind(str(given))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{given!r} is not a {'whole ' if kind is int else ''}number")
    return number


def option(default: Any, help: str, **details: Any) -> Any:
    """A dataclass field that is an `Option`; `details` are that class's other attributes."""
    return dataclasses.field(default=default, metadata={"option": Option(help, default, **details)})


def options_of(settings: type) -> tuple[Option, ...]:
    hints = typing.get_type_hints(settings)
    found = []
    for field in dataclasses.fields(settings):
        kind = hints[field.name]
        repeated = typing.get_origin(kind) is tuple
        if repeated or isinstance(kind, types.UnionType):
            kind = typing.get_args(kind)[0]
        described = field.metadata["option"]
        found.append(dataclasses.replace(described, name=field.name, kind=kind, repeated=repeated))
    return tuple(found)


@dataclass(frozen=True)
class Settings:
    """Base of all settings: values are checked and converted once, on construction."""

    def __post_init__(self) -> None:
        for each in options_of(type(self)):
            object.__setattr__(self, each.name, each.convert(getattr(self, each.name)))

    def recorded(self) -> dict[str, Any]:
        """The values as JSON can hold them, under their `--config` keys."""
        return {
            each.key: _plain(getattr(self, each.name))
            for each in options_of(type(self))
            if each.recorded and not each.file
        }


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)
