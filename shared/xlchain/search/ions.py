"""The places that a link can take on a peptide, and the fragment ions that follow from each."""

from xlchain.chemistry.masses import ISOTOPE_STEP, PROTON
from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.records import (
    FREE,
    INTACT,
    LOOP,
    NONE,
    SIGNATURE,
    STUB,
    UNLINKED,
    Array,
    Peptides,
    Placement,
    Query,
    Record,
    Rules,
)

MS3_ISOTOPES = 3
"""An MS3 scan may have isolated any of a signature peak's first isotopes."""
_MS3_CHARGES = 4
_MS3_WINDOW = 0.03
"""In m/z. Files often round the isolated m/z to two decimals."""


@inner_kernel
def list_places(desk: Record, entry: Record, sites: Array, link: Record, end: int) -> int:
    """Fills `desk.places` and returns their number. A loop may have either end first."""
    if link.kind == UNLINKED:
        _note_place(desk, 0, 0, 0, 0)
        return 1
    before, count = entry.start - 1, 0
    for site in range(entry.first_site, entry.last_site + 1):
        here = sites[before + site]
        if link.kind != LOOP:
            if here & link.bits[end]:
                _note_place(desk, count, end, site, site)
                count += 1
            continue
        for last in range(site + 1, entry.last_site + 1 if here else 0):
            for first_end in range(1 if link.symmetric else 2):
                there = sites[before + last]
                if here & link.bits[first_end] and there & link.bits[1 - first_end]:
                    _note_place(desk, count, first_end, site, last)
                    count += 1
    return count


@inlined
def _note_place(desk: Record, number: int, end: int, site: int, last_site: int) -> None:
    desk.places[number, 0], desk.places[number, 1], desk.places[number, 2] = end, site, last_site


@inlined
def placed(desk: Record, number: int, at: Placement) -> Placement:
    """`at`, moved to one of the listed places."""
    end, site, last = desk.places[number, 0], desk.places[number, 1], desk.places[number, 2]
    return Placement(at.peptide, at.link, end, site, last, at.carried)


@inlined
def unplaced(peptide: int, link: int, end: int, carried: float) -> Placement:
    return Placement(peptide, link, end, 0, 0, carried)


@inlined
def ms3_charges(scan: Record) -> tuple[int, int]:
    if scan.isolated_charge:
        return scan.isolated_charge, scan.isolated_charge + 1
    return 1, _MS3_CHARGES + 1


@inlined
def ms3_mass(scan: Record, charge: int, isotope: int) -> tuple[float, float]:
    """One reading of what an MS3 scan isolated: a monoisotopic mass and its tolerance."""
    return (scan.isolated_mz - PROTON) * charge - isotope * ISOTOPE_STEP, _MS3_WINDOW * charge


@inner_kernel
def was_isolated(scan: Record, mass: float) -> bool:
    low, high = ms3_charges(scan)
    for charge in range(low, high):
        for isotope in range(MS3_ISOTOPES):
            isolated, tolerance = ms3_mass(scan, charge, isotope)
            if abs(isolated - mass) <= tolerance:
                return True
    return False


@inner_kernel
def write_ions(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    at: Placement,
    job: tuple[int, int, int],
) -> int:
    """Lists a placement's ions and returns their number.

    `job` is the scan, the desk's row to fill, and the number of series to list. An MS3 scan has
    ions only if it isolated this peptide with one of its stubs, and then they carry that stub.
    """
    s, row, series_count = job
    scan, entry, link = query.scans[s], peptides.entries[at.peptide], rules.links[at.link]
    kind, mass = rules.kinds[scan.kind], peptides.mass[at.peptide]
    carried = at.carried
    if kind.is_ms3:
        stub = _isolated_stub(scan, link, at, mass)
        if stub == NONE:
            return 0
        carried = link.stubs[at.end, stub]
    count, prefix = 0, 0.0
    for bond in range(1, entry.length):
        prefix += rules.limits.code_mass[peptides.residues[unsigned(entry.start + bond - 1)]]
        if entry.loop_first <= bond < entry.loop_last:
            continue
        for series in range(series_count):
            is_prefix = kind.is_prefix[series] == 1
            bare = (prefix if is_prefix else mass - prefix) + kind.shift[series]
            has_first = at.site > 0 and (bond >= at.site) == is_prefix
            has_last = at.site > 0 and (bond >= at.last_site) == is_prefix
            if has_first == has_last:
                ion = (bare + carried, INTACT) if has_first else (bare, FREE)
                count = _note_ion(desk, row, count, ion[0], (bond, series, ion[1], 0))
            # Within a loop a fragment comes free only when the linker breaks too.
            if kind.cleaves and (has_first != has_last or (has_first and link.kind != LOOP)):
                end = at.end if has_first else 1 - at.end
                for stub in range(link.stub_count[end]):
                    stubbed = bare + link.stubs[end, stub]
                    count = _note_ion(desk, row, count, stubbed, (bond, series, STUB, stub))
    if kind.cleaves and link.kind != LOOP:
        for stub in range(link.stub_count[at.end]):
            count = _note_ion(
                desk, row, count, mass + link.stubs[at.end, stub], (0, 0, SIGNATURE, stub)
            )
    return count


@inlined
def _isolated_stub(scan: Record, link: Record, at: Placement, mass: float) -> int:
    for stub in range(0 if link.kind == LOOP else link.stub_count[at.end]):
        if was_isolated(scan, mass + link.stubs[at.end, stub]):
            return stub
    return NONE


@inlined
def _note_ion(desk: Record, row: int, count: int, mass: float, label: tuple[int, ...]) -> int:
    place = unsigned(row), unsigned(count)
    desk.ion_mass[place], desk.ion_bond[place], desk.ion_series[place] = mass, label[0], label[1]
    desk.ion_carrier[place], desk.ion_stub[place] = label[2], label[3]
    return count + 1
