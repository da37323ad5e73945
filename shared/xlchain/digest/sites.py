"""Which residues of a peptide a linker can reach.

Each residue of a protein gets a mark: a character whose bits are the linker ends that attach to its
side chain. A peptide's sites depend only on its slice of the marks, and few slices differ, so their
cells are worked out once.
"""

import functools
import string
from collections.abc import Sequence

from xlchain.chemistry.linkers import ANY_RESIDUE, C_TERM, N_TERM, Linker, with_sites
from xlchain.digest.settings import LinkerSettings
from xlchain.errors import UsageError
from xlchain.formats.linker_choice import choose_linkers

UNREACHABLE = "\0"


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


class SiteFinder:
    def __init__(self, linkers: Sequence[Linker]) -> None:
        self._ends = [end for linker in linkers for end in (linker.sites_a, linker.sites_b)]
        self.named_residues = {site for end in self._ends for site in end if len(site) == 1}
        """Those that an end names; not those that it reaches only as any residue."""
        self._marks = {
            ord(letter): self._bits(letter) | self._bits(ANY_RESIDUE)
            for letter in string.ascii_uppercase
        }
        self.modified_mark = chr(self._bits(ANY_RESIDUE))
        """A modified side chain is open only to ends that take any residue."""
        self.cells = functools.lru_cache(maxsize=1 << 18)(self._cells)

    def _bits(self, site: str) -> int:
        return sum(1 << bit for bit, end in enumerate(self._ends) if site in end)

    def marks(self, sequence: str) -> str:
        return sequence.translate(self._marks)

    def _cells(self, marks: str, free_n_terminus: bool, free_c_terminus: bool) -> str:
        """The site columns of a row, joined by tabs. The termini are the protein's."""
        bits = list(map(ord, marks))
        bits[0] |= self._bits(N_TERM) if free_n_terminus else 0
        bits[-1] |= self._bits(C_TERM) if free_c_terminus else 0
        open_sites = [(str(site), mark) for site, mark in enumerate(bits, start=1) if mark]
        return "\t".join(
            ";".join([site for site, mark in open_sites if mark >> bit & 1])
            for bit in range(len(self._ends))
        )


def merge_cells(first: str, second: str) -> str:
    """The sites of a peptide that stands in two places."""
    if first == second:
        return first
    pairs = zip(first.split("\t"), second.split("\t"), strict=True)
    return "\t".join(";".join(sorted({*f"{a};{b}".split(";")} - {""}, key=int)) for a, b in pairs)
