"""What each spectrum of a match identifies, for mzIdentML's lists.

A row names its further spectra but says no more of them. Their precursors tell the rest: an
MS2 spectrum shows the whole match, under the label that fits its mass, and an MS3 spectrum shows
the peptide and stub that fit its m/z.
"""

import dataclasses
import logging
from collections.abc import Iterator
from dataclasses import dataclass

from xlchain.chemistry.masses import mass_to_mz, neutral_mass
from xlchain.chemistry.modifications import Modification, mass_tag
from xlchain.chemistry.proforma import Loop
from xlchain.exchange.matches import Match, Matches
from xlchain.exchange.mzid.sequences import Entry, Sequences
from xlchain.exchange.peak_files import Scan
from xlchain.exchange.readers.recognition import label_of
from xlchain.formats.tables.csm import Side

MAIN, FURTHER, MS3 = "main", "further", "MS3"
_MS2 = 2
_MS3_WINDOW = 1.5
"""In m/z: an MS3 precursor may be a higher isotope peak, as an ion trap measured it."""
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Identification:
    """One spectrum's result."""

    kind: str
    match: Match
    entries: list[Entry]
    calculated_mz: float
    group: int | None = None
    """Shared by the spectra of one match."""
    role: str = ":P"
    """`:P` for the whole match and `:C` for one peptide. PRIDE takes no group without these."""


def identifications(matches: Matches, sequences: Sequences, grouped: bool) -> list[Identification]:
    found, unread, unexplained = [], 0, 0
    for number, match in enumerate(matches.rows, start=1):
        main = Identification(MAIN, match, sequences.of_match(match), match.calculated_mz)
        others = []
        if grouped:
            scans = match.other_scans or _lone_etd_scan(match, matches.files[match.run].format)
            unread += len(match.csm.items("other_spectra")) - len(scans)
            for scan in scans:
                other = (_further if scan.level == _MS2 else _ms3)(match, scan, sequences)
                others += [other] if other else []
                unexplained += not other
        for each in (main, *others) if others else ():
            found.append(dataclasses.replace(each, group=number))
        if not others:
            found.append(main)
    if unread:
        _log.warning("left out %d further spectra (ETD, MS3, twins); give --spectra", unread)
    if unexplained:
        _log.info("left out %d MS3 spectra whose precursors fit neither peptide", unexplained)
    return found


def _lone_etd_scan(match: Match, file_format: str) -> tuple[Scan, ...]:
    """The one kind of further spectrum that the row describes well enough without its file."""
    csm, ids = match.csm, match.csm.items("other_spectra")
    is_etd = csm.number("etd_matches") and not csm.number("ms3_matches") and not csm.text("label")
    if is_etd and len(ids) == 1 and file_format == "mzML":
        return (Scan(ids[0], None, None, match.scan.mz, match.scan.charge, None),)
    return ()


def _further(match: Match, scan: Scan, sequences: Sequences) -> Identification:
    scan = scan._replace(charge=scan.charge or match.scan.charge)
    measured = neutral_mass(scan.mz, scan.charge)
    twin = min(_labelled_forms(match), key=lambda form: abs(form.mass - measured))
    twin = dataclasses.replace(twin, scan=scan)
    return Identification(FURTHER, twin, sequences.of_match(twin), twin.calculated_mz)


def _labelled_forms(match: Match) -> Iterator[Match]:
    yield match
    if match.linker and match.linker.label_shift:
        label = match.csm.text("label") or label_of(match.linker, match.link_mass)
        shift = match.linker.label_shift * (-1 if label == "heavy" else 1)
        sides = tuple(_shifted(side, match.monolinks(side), shift) for side in match.sides)
        link_mass = match.link_mass and round(match.link_mass + shift, 6)
        yield dataclasses.replace(match, sides=sides, link_mass=link_mass)


def _shifted(side: Side, monolinks: dict[int, float], shift: float) -> Side:
    def moved(mass: float) -> Modification:
        return Modification(mass_tag(mass + shift), round(mass + shift, 6))

    modifications = tuple(
        (at, moved(each.mass) if monolinks.get(at) == each.mass else each)
        for at, each in side.peptide.modifications
    )
    loops = tuple(Loop(each.first, each.last, moved(each.mass).mass) for each in side.peptide.loops)
    peptide = dataclasses.replace(side.peptide, modifications=modifications, loops=loops)
    return dataclasses.replace(side, peptide=peptide)


def _ms3(match: Match, scan: Scan, sequences: Sequences) -> Identification | None:
    if match.linker is None or match.product != "crosslink":
        return None
    charges = [scan.charge] if scan.charge else range(1, match.scan.charge + 1)
    candidates = (
        (mass_to_mz(side.peptide.mass + stub.mass, charge), charge, side, stub.mass)
        for side in match.sides
        for stub in match.linker.stubs_a + match.linker.stubs_b
        for charge in charges
    )
    best = min(candidates, key=lambda each: abs(each[0] - scan.mz), default=None)
    if best is None or abs(best[0] - scan.mz) > _MS3_WINDOW:
        return None
    mz, charge, side, mass = best
    entry = sequences.of_chain(match, side, Modification(mass_tag(mass), mass))
    part = dataclasses.replace(match, scan=scan._replace(charge=charge))
    return Identification(MS3, part, [entry], mz, role=":C")
