"""The options of XLDistance."""

from dataclasses import dataclass

from xlchain import doubts
from xlchain.options import Settings, option
from xlchain.values import ANGSTROMS, FRACTION


@dataclass(frozen=True)
class DistanceSettings(Settings):
    reach: float | None = option(
        None,
        "the longest C-alpha distance that the linker can span, in angstroms (default: the "
        "linker's own limit, else 30)",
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
        "the sequence identity that a chain needs to count as a protein; lower it for a homologue",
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
        "how to measure a protein's links to itself if the structure has several copies: within "
        "one copy, between two copies, or either, which takes the shorter distance",
        choices=("either", "within", "between"),
    )
    model: int | None = option(
        None, "use only this model of each file, from 1 (default: rank them all)", minimum=1
    )
    plddt: str = option(
        "auto",
        "whether the B factors hold a predicted model's confidence (pLDDT); auto tells that from "
        "the file",
        choices=("auto", "yes", "no"),
    )
    numbering: str = option(
        "auto",
        "how a list of links numbers its residues: along the protein's sequence, or as the "
        "structure does; auto takes the way that puts more links on lysines",
        choices=("auto", "sequence", "structure"),
    )
