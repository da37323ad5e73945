"""Values that an option allows, but that are probably a mistake.

Each function is an option's `doubt`. It completes the warning "--flag VALUE ...", or gives None.
"""

from typing import Any

_USUAL_FDR = (0.001, 0.2)
_USUAL_REACH_ANGSTROMS = (13.0, 100.0)
"""Catalogues give the spacer arm, which is below this for the common linkers."""
_SHORTEST_USUAL_SECONDS = 2.0
_LIGHTEST_RESIDUE = 57.0
_WIDEST_USUAL_PRECURSOR_DALTONS, _WIDEST_USUAL_PRECURSOR_PPM = 0.1, 100.0


def fdr(value: float) -> str | None:
    if value > _USUAL_FDR[1]:
        return f"is a fraction and means {value:.0%}; for {value:g}%, write {value / 100:g}"
    if 0 < value < _USUAL_FDR[0]:
        return f"means {value * 100:g}%, which few experiments can measure; 1% is 0.01"
    return None


def reach(angstroms: float) -> str | None:
    if _USUAL_REACH_ANGSTROMS[0] <= angstroms <= _USUAL_REACH_ANGSTROMS[1]:
        return None
    return "is read as angstroms between C-alpha atoms, not as the spacer arm; DSS spans about 30"


def seconds(value: float) -> str | None:
    if 0 < value < _SHORTEST_USUAL_SECONDS:
        return f"is read as seconds; for minutes, write {value:g}min"
    return None


def peptide_mass(daltons: float) -> str | None:
    if 0 < daltons < _LIGHTEST_RESIDUE:
        return f"is read as daltons, and is less than any residue; did you mean {daltons:g}kDa?"
    return None


def isotope_errors(steps: tuple[int, ...]) -> str | None:
    if 0 in steps:
        return None
    return (
        "leaves out 0, so a precursor whose mass is right will not be found; "
        f"list every step, as in {min(0, *steps)}..{max(0, *steps)}"
    )


def precursor_tolerance(width: Any) -> str | None:
    if width.daltons > _WIDEST_USUAL_PRECURSOR_DALTONS or width.ppm > _WIDEST_USUAL_PRECURSOR_PPM:
        return (
            "is very wide, which slows the search and lets chance matches in; "
            "10ppm is usual, and --isotope-errors covers a wrong isotope peak"
        )
    return width.doubt()
