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
    chains: tuple[str, ...] = option(
        (), "use only these chains, such as A,B (default: all)", metavar="NAMES"
    )
    self_links: str = option(
        "either",
        "where a protein has several copies, measure its self links within one copy, between two, "
        "or either, whichever is shorter; a link that needs two copies always gets two",
        choices=("either", "within", "between"),
    )
    model: int | None = option(
        None, "use only this model of each file, from 1 (default: rank them all)", minimum=1
    )
    plddt: str = option(
        "auto",
        "whether the B factors are a prediction's pLDDT; auto goes by the file",
        choices=("auto", "yes", "no"),
    )
    numbering: str = option(
        "auto",
        "whether a list without peptides counts along the protein's sequence or uses the "
        "structure's residue numbers; auto takes the one that hits more linkable residues",
        choices=("auto", "sequence", "structure"),
    )
