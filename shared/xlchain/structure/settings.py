"""The options of XLDistance."""

from dataclasses import dataclass

from xlchain.options import Settings, option


@dataclass(frozen=True)
class DistanceSettings(Settings):
    reach: float | None = option(
        None,
        "longest plausible Cα distance in Å (default: the linker's; 30 where the table names none)",
        minimum=0,
        metavar="Å",
    )
    surface: bool = option(False, "also measure the path through the solvent between Cβ atoms")
    max_surface_distance: float = option(
        80.0,
        "give up on a path through the solvent beyond this",
        minimum=10,
        maximum=200,
        metavar="Å",
    )
    min_identity: float = option(
        0.7, "least share of equal residues between a protein and its chain", minimum=0.4, maximum=1
    )
    assembly: str | None = option(
        None, "build this biological assembly, such as 1 (default: the chains as they stand)"
    )
