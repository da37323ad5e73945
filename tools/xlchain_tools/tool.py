"""What an executable is: a description, groups of options, and a function to run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from xlchain.options import Option, Settings, option, options_of

SettingsType = TypeVar("SettingsType", bound=Settings)
FOLDER = "FOLDER"
"""The metavar of an option that names a folder."""
WRITE_CTD = "write_ctd"
"""Like `--help`, this flag replaces a tool's work, so it is none of its options."""


@dataclass(frozen=True)
class Output(Settings):
    output: str | None = option(
        None, "where to write (default: standard output)", short="-o", metavar="FILE", file="output"
    )


@dataclass(frozen=True)
class General(Settings):
    config: str | None = option(
        None, "TOML file of defaults, with a table for each tool", metavar="FILE", file="input"
    )
    quiet: bool = option(False, "print only warnings and errors", recorded=False)


@dataclass(frozen=True)
class Call:
    """The values that one call of a tool gave, by option name."""

    values: dict[str, Any]
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)
    """All that `--config` holds, by tool. It may be a pipe, which can be read only once."""

    def get(self, settings: type[SettingsType]) -> SettingsType:
        names = (each.name for each in options_of(settings))
        return settings(**{name: self.values[name] for name in names if name in self.values})


@dataclass(frozen=True)
class Tool:
    name: str
    summary: str
    description: str
    example: str
    groups: dict[str, tuple[type[Settings], ...]]
    """The options, under their headings."""
    run: Callable[[Call], None]
    updates: Callable[[Call, str], bool] = lambda call, path: False
    """Whether the output is of the same kind as this main input, and so may replace it."""

    def sections(self) -> dict[str, list[Option]]:
        groups = self.groups | {"general": (General,)}
        return {
            title: [each for settings in classes for each in options_of(settings)]
            for title, classes in groups.items()
        }

    def options(self) -> list[Option]:
        return [each for section in self.sections().values() for each in section]
