"""A mass tolerance, relative or absolute."""

import re
from dataclasses import dataclass
from typing import Any

from xlchain.chemistry.masses import PPM

MAX_PPM = 2000.0
MAX_DALTONS = 3.0


@dataclass(frozen=True)
class Tolerance:
    """Half the width of a window. One of the two parts is zero."""

    ppm: float = 0.0
    daltons: float = 0.0

    @classmethod
    def parse(cls, text: str) -> "Tolerance":
        found = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(ppm|da|th)\s*", text, re.IGNORECASE)
        if not found:
            raise ValueError(f"{text!r} is not a tolerance with its unit, such as 10ppm or 0.5Da")
        size, relative = float(found[1]), found[2].lower() == "ppm"
        if not 0 < size <= (MAX_PPM if relative else MAX_DALTONS):
            raise ValueError(
                f"{text!r} must be above zero and at most {MAX_PPM:g}ppm or {MAX_DALTONS:g}Da"
            )
        return cls(ppm=size) if relative else cls(daltons=size)

    def at(self, mz: Any) -> Any:
        """The half width at an m/z, or at each of an array."""
        return self.daltons + self.ppm * PPM * mz

    def __str__(self) -> str:
        return f"{self.ppm:g}ppm" if self.ppm else f"{self.daltons:g}Da"
