"""The options of XLDistance."""

from dataclasses import dataclass

from xlchain import doubts
from xlchain.options import Settings, option
from xlchain.values import ANGSTROMS, FRACTION


@dataclass(frozen=True)
class DistanceSettings(Settings):
    reach: float | None = option(
        None,
        "longest plausible C-alpha distance in angstroms (default: the linker's, else 30)",
        minimum=0,
        metavar=ANGSTROMS,
        doubt=doubts.reach,
    )
    surface: bool = option(False, "also measure the path through the solvent between C-beta atoms")
    max_surface_distance: float = option(
        80.0,
        "give up on a path through the solvent beyond so many angstroms",
        minimum=10,
        maximum=200,
        metavar=ANGSTROMS,
    )
    min_identity: float = option(
        0.7,
        "least share of equal residues between a protein and its chain",
        minimum=0.4,
        maximum=1,
        metavar=FRACTION,
    )
    assembly: str | None = option(
        None, "build this biological assembly, such as 1 (default: the chains as they stand)"
    )
