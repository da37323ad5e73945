"""The chemistry that ships with the package, as TOML files in `data/`."""

import functools
import tomllib
from pathlib import Path
from typing import Any


@functools.cache
def builtin(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "data" / f"{name}.toml").read_text("utf-8"))
