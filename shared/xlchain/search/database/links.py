"""Everything that a linker can add to one peptide or two."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xlchain.chemistry.linkers import ANY_RESIDUE, MAX_STUBS, Linker, Remnant
from xlchain.chemistry.masses import leucine_form
from xlchain.formats.tables.peptide_table import PeptideTable
from xlchain.kernels import Array, inlined, record_type

UNLINKED, MONO, LOOP, CROSS = range(4)
"""A link's `kind`."""
_FIRST_LETTER = ord("A")

LINK = record_type(
    ("mass", "f8"),
    ("stubs", "f8", (2, MAX_STUBS)),  # for each end, lightest first
    ("stub_count", "i8", (2,)),
    ("bits", "i8", (2,)),  # each end's bit in a peptide's `sites`
    ("kind", "i8"),
    ("symmetric", "?"),
    ("heavy", "?"),
    ("tears", "?"),  # whether it can tear from a lysine, though it is not meant to break
    ("takes_any_residue", "?"),
    ("side_sites", "i8", (2,)),  # for each end, as `letter_bits`
)


@dataclass(frozen=True)
class LinkOption:
    """A mono-link has one end, in the first place of `bits`, `stubs` and `side_sites`."""

    kind: int
    mass: float = 0.0
    linker: str = ""
    label: str = ""
    monolink: str = ""
    bits: tuple[int, int] = (0, 0)
    stubs: tuple[tuple[Remnant, ...], ...] = ((), ())
    side_sites: tuple[tuple[str, ...], ...] = ((), ())
    symmetric: bool = True
    tears: bool = False
    takes_any_residue: bool = False


def link_options(table: PeptideTable, cleaves: bool) -> list[LinkOption]:
    """The first is UNLINKED. Without `cleaves`, no link has stubs."""
    options = [LinkOption(UNLINKED)]
    for number, linker in enumerate(table.linkers):
        bits = 1 << 2 * number, 2 << 2 * number
        # The table decides, not the linker: users may have edited its sites.
        both = table.sites & bits[0] + bits[1]
        same_sites = not ((both == bits[0]).any() or (both == bits[1]).any())
        options += _options_of(linker, bits, same_sites, cleaves)
    return options


def _options_of(
    linker: Linker, bits: tuple[int, int], same_sites: bool, cleaves: bool
) -> Iterator[LinkOption]:
    stubs = tuple(
        tuple(sorted(end if cleaves else (), key=lambda stub: stub.mass))
        for end in (linker.stubs_a, linker.stubs_b)
    )
    sides = tuple(
        () if ANY_RESIDUE in end else linker.side_sites for end in (linker.sites_a, linker.sites_b)
    )
    symmetric = same_sites and stubs[0] == stubs[1]
    tears = not linker.cleavable and linker.mass > 0 and "K" in linker.sites_a
    takes_any = ANY_RESIDUE in linker.sites_a + linker.sites_b
    mono_ends = {"a": [0], "b": [1], "both": [0] if symmetric else [0, 1]}[linker.monolink_ends]
    forms = {"light": 0.0, "heavy": linker.label_shift} if linker.label_shift else {"": 0.0}
    for label, shift in forms.items():
        for kind in (CROSS, LOOP):
            identity = linker.mass + shift, linker.name, label, ""
            yield LinkOption(kind, *identity, bits, stubs, sides, symmetric, tears, takes_any)
        for end in mono_ends:
            for mono in linker.monolinks:
                yield LinkOption(
                    *(MONO, mono.mass + shift, linker.name, label, mono.name),
                    *((bits[end], 0), (stubs[end], ()), (sides[end], ())),
                )


def link_records(options: Sequence[LinkOption]) -> Array:
    records = np.zeros(len(options), LINK)
    for record, option in zip(records, options, strict=True):
        record["mass"], record["kind"], record["bits"] = option.mass, option.kind, option.bits
        record["symmetric"], record["heavy"] = option.symmetric, option.label == "heavy"
        record["tears"], record["takes_any_residue"] = option.tears, option.takes_any_residue
        for end, stubs in enumerate(option.stubs):
            record["stub_count"][end] = len(stubs)
            record["stubs"][end, : len(stubs)] = [stub.mass for stub in stubs]
            record["side_sites"][end] = letter_bits(option.side_sites[end])
    return records


def letter_bits(sites: Iterable[str]) -> int:
    """A set of residues as one number. Termini are left out."""
    return sum({1 << ord(leucine_form(site)) - _FIRST_LETTER for site in sites if len(site) == 1})


@inlined
def has_letter(bits: int, letter: int) -> bool:
    return bits >> letter - _FIRST_LETTER & 1 == 1
