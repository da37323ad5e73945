"""Which residues a linker can reach."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.linkers import ANY_RESIDUE, C_TERM, N_TERM, Linker, with_sites
from xlchain.digest.settings import LinkerSettings
from xlchain.errors import UsageError
from xlchain.formats.linker_choice import choose_linkers
from xlchain.kernels import Array


def resolve_linkers(settings: LinkerSettings) -> tuple[Linker, ...]:
    """The linkers, with the sites that the settings ask for."""
    linkers = choose_linkers(settings.linker, settings.linker_file)
    if not linkers:
        raise UsageError("--linker is needed; DigestXL --list-linkers shows the built-in ones")
    try:
        return tuple(_with_chosen_sites(linker, settings) for linker in linkers)
    except ValueError as error:
        raise UsageError(f"--sites: {error}") from None


def _with_chosen_sites(linker: Linker, settings: LinkerSettings) -> Linker:
    chosen = with_sites(
        linker,
        settings.sites_a or settings.sites or linker.sites_a,
        settings.sites_b or settings.sites or linker.sites_b,
    )
    if not settings.side_reactions:
        return chosen
    # Side reactions belong to the first end, and to a second one that is like it.
    side_b = chosen.side_sites if chosen.sites_a == chosen.sites_b else ()
    return with_sites(chosen, chosen.sites_a + chosen.side_sites, chosen.sites_b + side_b)


class Reach(NamedTuple):
    """Each has a bit for each end of each linker that attaches there."""

    of_letter: Array
    of_modified: int
    """A modified side chain is open only to ends that take any residue."""
    of_n_terminus: int
    of_c_terminus: int
    ends: int
    """How many there are."""


def reach_of(linkers: Sequence[Linker]) -> Reach:
    ends = _ends(linkers)

    def bits(site: str) -> int:
        return sum(1 << bit for bit, end in enumerate(ends) if site in end)

    letters = np.array([bits(chr(code)) | bits(ANY_RESIDUE) for code in range(128)], np.uint8)
    return Reach(letters, bits(ANY_RESIDUE), bits(N_TERM), bits(C_TERM), len(ends))


def named_residues(linkers: Sequence[Linker]) -> set[str]:
    """Those that an end names; not those that it reaches only as any residue."""
    return {site for end in _ends(linkers) for site in end if len(site) == 1}


def _ends(linkers: Sequence[Linker]) -> list[tuple[str, ...]]:
    return [end for linker in linkers for end in (linker.sites_a, linker.sites_b)]
