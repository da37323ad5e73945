"""The places that a link can take on a peptide, and the fragment ions that follow from each."""

from typing import NamedTuple

from xlchain.chemistry.linkers import MAX_STUBS
from xlchain.formats.tables.peptide_columns import MAX_PEPTIDE_LENGTH
from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel, record_type, unsigned
from xlchain.search.database.links import CROSS, LINK, LOOP, UNLINKED
from xlchain.search.database.peptides import PEPTIDE
from xlchain.search.limits import MAX_SERIES
from xlchain.search.queries.peaks import FREE, INTACT, SIGNATURE, STUB
from xlchain.search.queries.query import ScanPeaks, was_isolated

ION = record_type(
    ("mass", "f8"),
    ("bond", "i2"),  # the residues before it; 0 for a signature
    ("series", "i1"),
    ("carrier", "i1"),
    ("stub", "i1"),
    ("rank", "i1"),  # of its peak, for the Andromeda score
)
MAX_IONS = MAX_PEPTIDE_LENGTH * MAX_SERIES * (1 + MAX_STUBS)

PLACEMENT = record_type(  # a peptide with a link at one place
    ("peptide", PEPTIDE),
    ("link", LINK),
    ("carried", "f8"),  # the mass that hangs on the site: the link, and any partner
    ("end", "i8"),  # of the link
    ("site", "i8"),  # from 1; 0 for no link
    ("last_site", "i8"),  # differs only in a loop
)
Placement = Record


class Place(NamedTuple):
    end: int
    site: int
    last_site: int


@inlined
def attach(at: Placement, link: Record, end: int, carried: float) -> None:
    at.link, at.carried, at.end, at.site, at.last_site = link, carried, end, 0, 0


@inner_kernel
def attach_pair(one: Placement, other: Placement, links: Array, link: int) -> None:
    """Unless it is a cross-link, the first peptide has the link."""
    mass = links[link].mass
    if links[link].kind == CROSS:
        attach(one, links[link], 0, mass + other.peptide.mass)
        attach(other, links[link], 1, mass + one.peptide.mass)
    else:
        attach(one, links[link], 0, mass)
        attach(other, links[UNLINKED], 0, 0.0)


@inlined
def place_of(at: Placement) -> Place:
    return Place(at.end, at.site, at.last_site)


@inlined
def move(at: Placement, place: Place) -> None:
    at.end, at.site, at.last_site = place


@inner_kernel
def first_place(at: Placement) -> bool:
    """Moves the link to its first place; False if there is none."""
    first = at.peptide.entry.first_site
    if at.link.kind == UNLINKED:
        return True
    if at.link.kind == LOOP:
        move(at, Place(1, first, first))
    else:
        at.site = first - 1
    return next_place(at)


@inner_kernel
def next_place(at: Placement) -> bool:
    if at.link.kind == LOOP:
        return _next_loop(at)
    for site in range(at.site + 1, at.peptide.entry.last_site + 1):
        if at.peptide.sites[site - 1] & at.link.bits[at.end]:
            at.site = at.last_site = site
            return True
    return False


@inlined
def _next_loop(at: Placement) -> bool:
    """A loop may have either end first."""
    sites, bits, limit = at.peptide.sites, at.link.bits, at.peptide.entry.last_site
    while True:
        if at.end == 0 and not at.link.symmetric:
            at.end = 1
        elif at.last_site < limit and sites[at.site - 1]:
            move(at, Place(0, at.site, at.last_site + 1))
        elif at.site + 1 < limit:
            move(at, Place(0, at.site + 1, at.site + 2))
        else:
            return False
        if sites[at.site - 1] & bits[at.end] and sites[at.last_site - 1] & bits[1 - at.end]:
            return True


@inner_kernel
def list_ions(ions: Array, spectrum: ScanPeaks, at: Placement, series_count: int) -> int:
    """Writes a placement's ions of the scan's first so many series, and returns their number.

    An MS3 scan has ions only if it isolated this peptide with one of its stubs, and then they carry
    that stub.
    """
    peptide, link, kind, carried = at.peptide, at.link, spectrum.kind, at.carried
    if kind.is_ms3:
        stub = _isolated_stub(spectrum.scan, at)
        if stub == NONE:
            return 0
        carried = link.stubs[at.end, stub]
    count = 0
    for bond in range(1, peptide.entry.length):
        if peptide.entry.loop_first <= bond < peptide.entry.loop_last:
            continue
        prefix = peptide.prefix[unsigned(bond)]
        for series in range(series_count):
            is_prefix = kind.is_prefix[series] == 1
            bare = (prefix if is_prefix else peptide.mass - prefix) + kind.shift[series]
            has_first = at.site > 0 and (bond >= at.site) == is_prefix
            has_last = at.site > 0 and (bond >= at.last_site) == is_prefix
            if has_first == has_last:
                mass, carrier = (bare + carried, INTACT) if has_first else (bare, FREE)
                count += _fill(ions[unsigned(count)], mass, bond, series, carrier, 0)
            # Within a loop a fragment comes free only when the linker breaks too.
            if kind.cleaves and (has_first != has_last or (has_first and link.kind != LOOP)):
                end = at.end if has_first else 1 - at.end
                for stub in range(link.stub_count[end]):
                    mass = bare + link.stubs[end, stub]
                    count += _fill(ions[unsigned(count)], mass, bond, series, STUB, stub)
    if kind.cleaves and link.kind != LOOP:
        for stub in range(link.stub_count[at.end]):
            mass = peptide.mass + link.stubs[at.end, stub]
            count += _fill(ions[unsigned(count)], mass, 0, 0, SIGNATURE, stub)
    return count


@inlined
def _isolated_stub(scan: Record, at: Placement) -> int:
    for stub in range(0 if at.link.kind == LOOP else at.link.stub_count[at.end]):
        if was_isolated(scan, at.peptide.mass + at.link.stubs[at.end, stub]):
            return stub
    return NONE


@inlined
def _fill(ion: Record, mass: float, bond: int, series: int, carrier: int, stub: int) -> int:
    ion.mass, ion.bond, ion.series, ion.carrier, ion.stub = mass, bond, series, carrier, stub
    return 1
