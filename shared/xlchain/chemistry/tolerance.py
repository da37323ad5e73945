"""A mass tolerance, relative or absolute."""

import re
from dataclasses import dataclass
from typing import Any

from xlchain.chemistry.masses import PPM
from xlchain.values import plain_signs, quantity

MAX_PPM = 2000.0
MAX_DALTONS = 3.0
UNITS = {
    "ppm": "1",
    **dict.fromkeys(("da", "dalton", "daltons", "th", "m/z", "mz", "u", "amu"), "1"),
    **dict.fromkeys(("mda", "mmu"), "0.001"),
}
_EITHER_WAY = re.compile(r"^(?:±|\+/?-)\s*")
_NARROWEST_USUAL_PPM, _WIDEST_USUAL_DALTONS = 1.0, 1.5


@dataclass(frozen=True)
class Tolerance:
    """Half the width of a window. One of the two parts is zero."""

    ppm: float = 0.0
    daltons: float = 0.0

    @classmethod
    def parse(cls, text: str) -> "Tolerance":
        try:
            size, unit = quantity(_EITHER_WAY.sub("", plain_signs(text)), UNITS)
        except ValueError:
            size, unit = 0.0, ""
        if not unit:
            raise ValueError(f"{text!r} is not a tolerance with its unit, such as 10ppm or 0.5Da")
        relative = unit == "ppm"
        if not 0 < size <= (MAX_PPM if relative else MAX_DALTONS):
            raise ValueError(
                f"{text!r} must be above zero and at most {MAX_PPM:g}ppm or {MAX_DALTONS:g}Da"
            )
        return cls(ppm=size) if relative else cls(daltons=size)

    def doubt(self) -> str | None:
        """What to say if the unit is probably the wrong one."""
        if 0 < self.ppm < _NARROWEST_USUAL_PPM:
            return f"is narrower than instruments measure; did you mean {self.ppm:g}Da?"
        if self.daltons > _WIDEST_USUAL_DALTONS:
            return f"is wider than an ion trap needs; did you mean {self.daltons:g}ppm?"
        return None

    def at(self, mz: Any) -> Any:
        """The half width at an m/z, or at each of an array."""
        return self.daltons + self.ppm * PPM * mz

    def __str__(self) -> str:
        return f"{self.ppm:g}ppm" if self.ppm else f"{self.daltons:g}Da"
