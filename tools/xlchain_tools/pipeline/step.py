"""One call of one tool. It is run from the very words that are printed."""

import dataclasses
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlchain_tools.arguments import command_words, parse_call
from xlchain_tools.tool import Tool


@dataclass(frozen=True)
class Step:
    tool: Tool
    values: dict[str, Any]
    """By option name, in the order of the command line."""
    output: Path

    def words(self) -> list[str]:
        return command_words(self.tool, self.values | {"output": self.output})

    def command(self) -> str:
        return shlex.join([self.tool.name, *self.words()])

    def run(self, quiet: bool) -> None:
        self.tool.run(parse_call(self.tool, self.words() + ["--quiet"] * quiet))

    def with_inputs(self, changed: Callable[[Path], Any]) -> "Step":
        """Every `Path` among the values is a file that the step reads."""

        def change(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(change, value))
            return changed(value) if isinstance(value, Path) else value

        values = {name: change(value) for name, value in self.values.items()}
        return dataclasses.replace(self, values=values)

    def inputs(self) -> list[Path]:
        found: list[Path] = []
        self.with_inputs(found.append)
        return found
