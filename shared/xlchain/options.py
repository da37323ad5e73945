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
import types
import typing
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from xlchain import values
from xlchain.errors import UsageError

NOTHING = "none"
"""On the command line, empties a list that has a default."""


@dataclass(frozen=True)
class Option:
    """One setting. `kind` is bool, int, float, str, or a class with `parse(text)` and `__str__`."""

    help: str
    default: Any = None
    metavar: str | None = None
    """One of `values.UNITS` also lets the number be typed with a unit."""
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    required: bool = False
    positional: bool = False
    several: bool = False
    """Whether one flag takes all the words that follow it, as in `--features *.json`."""
    short: str | None = None
    file: typing.Literal["input", "output"] | None = None
    recorded: bool = True
    """False for what must not reach a result, such as the number of threads. Files never do."""
    doubt: Callable[[Any], str | None] | None = None
    """For a value that is allowed but probably a mistake, the rest of "--flag VALUE ..."."""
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
        try:
            if self.repeated:
                return tuple(self._checked(item) for item in self._items(given))
            return None if given is None and self.default is None else self._checked(given)
        except ValueError as error:
            raise UsageError(f"{self.flag}: {error}") from None

    def _items(self, given: Any) -> list[Any]:
        items = list(given) if isinstance(given, list | tuple) else [given]
        if self.file:
            return items
        texts = [str(item) for item in items if str(item).strip().lower() not in (NOTHING, "")]
        if self.choices:
            return [each for text in texts for each in values.choices_in(text, self.choices)]
        if self.kind is int:
            return [each for text in texts for each in values.whole_numbers(text)]
        return texts

    def _checked(self, given: Any) -> Any:
        value = self._typed(given)
        if self.minimum is not None and value < self.minimum:
            raise ValueError(f"{_shown(value)} is too low; the least is {self.minimum}")
        if self.maximum is not None and value > self.maximum:
            cause = f"{_shown(value)} is too high; the most is {self.maximum}"
            if self.metavar == values.FRACTION and value <= 100:
                cause += f". It is a fraction, so write {value:g}% or {value / 100:g}"
            raise ValueError(cause)
        return value

    def _typed(self, given: Any) -> Any:
        if self.kind is bool:
            if not isinstance(given, bool):
                raise ValueError(f"{given!r} is neither true nor false")
            return given
        if self.kind is int:
            return values.whole_number(str(given))
        if self.kind is float:
            return values.quantity(str(given), values.UNITS.get(self.metavar, {}))[0]
        if self.kind is str:
            return values.choice(str(given), self.choices) if self.choices else str(given)
        return given if isinstance(given, self.kind) else self.kind.parse(str(given))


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

    def doubts(self) -> Iterator[str]:
        """A warning for each value that is allowed, but probably not what was meant."""
        for each in options_of(type(self)):
            value = getattr(self, each.name)
            check = each.doubt or getattr(each.kind, "doubt", None)
            if check and value != each.default and (doubt := check(value)):
                yield f"{each.flag} {_shown(value)} {doubt}"

    def recorded(self) -> dict[str, Any]:
        """The values as JSON can hold them, under their `--config` keys."""
        return {
            each.key: _plain(getattr(self, each.name))
            for each in options_of(type(self))
            if each.recorded and not each.file
        }


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_shown, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)
