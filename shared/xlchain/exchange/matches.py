"""Rows as other programs' formats need them: with their linker, masses and spectrum."""

import dataclasses
import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from xlchain.chemistry.adducts import ADDUCT_MASSES
from xlchain.chemistry.linkers import ANY_RESIDUE, C_TERM, N_TERM, Linker, find_linker
from xlchain.chemistry.masses import leucine_form, mass_to_mz, neutral_mass
from xlchain.chemistry.modifications import Modification, mass_tag
from xlchain.errors import UsageError
from xlchain.exchange.peak_files import PeakFile, Scan, locate
from xlchain.exchange.readers.recognition import known_linker, monolink_of
from xlchain.exchange.selection import Selection, engine_of
from xlchain.formats.fasta import UNKNOWN_PROTEIN, Protein, read_fasta
from xlchain.formats.linker_choice import choose_linkers
from xlchain.formats.tables.csm import Csm, Side, csms_of, finite
from xlchain.formats.tables.csm_columns import LINK_PRODUCTS, SEARCH_COLUMNS
from xlchain.formats.tables.tsv import decode

_LAST_N_TERMINUS = 2
"""A protein starts at its first residue, or at its second after the loss of methionine."""
_SHARED_SCORES = (
    *("andromeda", "delta_score", "mass_error_ppm", "isotope_error", "site_delta"),
    *("intensity", "mobility", "ccs", "light_heavy_ratio"),
)
_NAMES = ("engine", "chain1", "chain2", "residue1", "residue2")
_NOT_SCORES = frozenset({*SEARCH_COLUMNS, *_NAMES}).difference(_SHARED_SCORES)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Match:
    csm: Csm
    engine: str
    run: str
    scan: Scan
    other_scans: tuple[Scan, ...]
    """Those of `other_spectra` that `--spectra` holds."""
    sides: tuple[Side, ...]
    linker: Linker | None
    link_mass: float
    """Of the link between the two sides; 0 without one."""

    @property
    def product(self) -> str:
        return self.csm.product

    @property
    def chains(self) -> tuple[Side, ...]:
        """A side for each peptide."""
        return self.sides if self.csm.is_pair else self.sides[:1]

    @property
    def mass(self) -> float:
        """Of all that the precursor holds, a metal adduct included."""
        adduct = ADDUCT_MASSES.get(self.csm.text("adduct"), 0.0)
        return sum(side.peptide.mass for side in self.chains) + self.link_mass + adduct

    @property
    def calculated_mz(self) -> float:
        return mass_to_mz(self.mass, self.scan.charge or 1)

    @property
    def mz(self) -> float:
        return self.scan.mz or self.calculated_mz

    @property
    def precursor_mass(self) -> float:
        return neutral_mass(self.mz, self.scan.charge) if self.scan.charge else self.mass

    @property
    def score(self) -> str:
        return self.csm.cells["score"] or "0"

    @property
    def accepted(self) -> bool:
        return self.csm.cells.get("accepted") != "false"

    @property
    def has_further_loops(self) -> bool:
        return any(side.peptide.loops for side in self.sides)

    def scores(self) -> Iterator[tuple[str, str]]:
        """Our main evidence, and every number that is not the search's: q-values, other scores."""
        for column, cell in self.csm.cells.items():
            if column not in _NOT_SCORES and finite(cell) is not None:
                yield decode(column), cell

    def monolinks(self, side: Side) -> dict[int, float]:
        """Their masses by ProForma position."""
        linkers = [self.linker] if self.linker else []
        return {at: mod.mass for at, mod in side.peptide.modifications if monolink_of(mod, linkers)}

    def modifications(self, side: Side) -> list[tuple[int, Modification]]:
        """The peptide's, with a mono-link moved to the terminus where only that can hold it."""
        monolinks = self.monolinks(side)
        return [
            (self.location(side, at) if monolinks.get(at) == each.mass else at, each)
            for at, each in side.peptide.modifications
        ]

    def location(self, side: Side, site: int) -> int:
        """The site, or 0 or the length plus 1 where only the terminus can have reacted."""
        if self.linker is None or not 0 < site <= len(side.peptide.sequence):
            return site
        sites = {*self.linker.sites_a, *self.linker.sites_b}
        if ANY_RESIDUE in sites or side.peptide.sequence[site - 1] in sites:
            return site
        if site == 1 and N_TERM in sites and min(side.starts, default=1) <= _LAST_N_TERMINUS:
            return 0
        return site + (site == len(side.peptide.sequence) and C_TERM in sites)


@dataclass(frozen=True)
class Matches:
    rows: list[Match]
    files: dict[str, PeakFile]
    linkers: tuple[Linker, ...]
    """Those that the table records or the user named, and any other that a row has."""
    sequences: dict[str, Protein]
    """Description and sequence of each protein of `--fasta`."""

    def without(self, unfit: Callable[[Match], bool], reason: str) -> "Matches":
        rows = [match for match in self.rows if not unfit(match)]
        if len(rows) < len(self.rows):
            _log.info("left out %d more matches %s", len(self.rows) - len(rows), reason)
        return dataclasses.replace(self, rows=rows)

    def without_further_loops(self) -> "Matches":
        reason = "with a further loop link, which the format cannot hold"
        return self.without(lambda match: match.has_further_loops, reason)

    def note_other_spectra(self) -> None:
        if count := sum(bool(match.csm.cells.get("other_spectra")) for match in self.rows):
            _log.info("%d matches rest on several spectra; the format points at the first", count)

    def flanks(self, side: Side, protein: str, start: int | None) -> tuple[str | None, str | None]:
        """The residues before and after the peptide, `-` at the protein's ends; None if unknown."""
        sequence = self.sequences.get(protein, UNKNOWN_PROTEIN).sequence
        end = (start or 0) - 1 + len(side.peptide.sequence)
        if side.decoy or not start or start < 1 or end > len(sequence):
            return None, None
        padded = f"-{sequence}-".replace("*", "X")
        return padded[start - 1], padded[end + 1]


def one_for_each_place(
    modifications: Iterable[tuple[int, Modification]],
) -> dict[int, Modification]:
    """For formats that allow no more. A label and a further modification become their sum."""
    found: dict[int, Modification] = {}
    for at, each in modifications:
        if at in found:
            mass = round(found[at].mass + each.mass, 6)
            each = Modification(mass_tag(mass), mass)
        found[at] = each
    return found


def places(side: Side) -> list[tuple[str, int | None]]:
    """Each protein, with the peptide's start in it where that is known."""
    return list(zip(side.proteins, side.starts or [None] * len(side.proteins), strict=True))


def matches_of(selection: Selection, needs_masses: bool = True) -> Matches:
    table, settings = selection.table, selection.settings
    csms = list(csms_of(table))
    files, scans = locate(csms, selection.runs, table.metadata, settings.spectra)
    sequences = _sequences(settings.fasta)
    given, recorded = choose_linkers(settings.linker), table.metadata.linkers()
    usual_engine, rows = engine_of(table.metadata), []
    for csm, (scan, *others) in zip(csms, scans, strict=True):
        linker = _linker(csm, given, recorded)
        link_mass = _link_mass(csm, linker)
        if link_mass is None and needs_masses:
            raise UsageError(f"{table.name} does not say which linker it has; give --linker")
        sides = tuple(_placed(side, sequences) for side in csm.sides)
        engine, run = csm.text("engine") or usual_engine, csm.text("run")
        rows.append(Match(csm, engine, run, scan, tuple(others), sides, linker, link_mass or 0.0))
    if needs_masses and (lacking := sum(not (m.scan.mz and m.scan.charge) for m in rows)):
        _log.warning(
            "%d matches have no precursor m/z or no charge, so the calculated m/z or charge 0 "
            "is written; give --spectra for the true values",
            lacking,
        )
    used = (match.linker for match in rows if match.linker)
    linkers = {linker.name: linker for linker in (*(given or recorded), *used)}
    return Matches(rows, files, tuple(linkers.values()), sequences)


def _sequences(paths: tuple[str, ...]) -> dict[str, Protein]:
    found = {}
    for protein in read_fasta(paths):
        found[protein.name] = protein
        # Other engines shorten UniProt's sp|P02769|ALBU_BOVIN to one of its parts.
        for part in protein.name.split("|")[1:]:
            found.setdefault(part, protein)
    return found


def _linker(csm: Csm, given: tuple[Linker, ...], recorded: tuple[Linker, ...]) -> Linker | None:
    """`--linker` comes first, since a mass alone cannot tell DSS from BS3."""
    name, mass = csm.text("linker"), csm.number("link_mass")
    if csm.product in ("linear", "noncovalent") and not name:
        return None
    named = next((each for each in (*given, *recorded) if each.name == name), None)
    if named is None and name:
        named = known_linker(name, mass, recorded) if mass is not None else _built_in(name)
    mass = named.mass if named else mass
    if mass is None:
        return next(iter(given or recorded)) if len(given or recorded) == 1 else None
    if named and (named in given or not given):
        return named
    fitting = known_linker("", mass, given or recorded)
    return fitting if fitting in given or named is None else named


def _built_in(name: str) -> Linker | None:
    try:
        return find_linker(name)
    except ValueError:
        return None


def _link_mass(csm: Csm, linker: Linker | None) -> float | None:
    """None where the match has a link, but nothing says which."""
    if csm.product not in LINK_PRODUCTS:
        return 0.0
    if linker is None:
        return None
    heavy = csm.text("label") == "heavy"
    return csm.number("link_mass") or linker.mass + heavy * linker.label_shift


def _placed(side: Side, sequences: dict[str, Protein]) -> Side:
    """With the peptide's first place in each protein, if the table has none and `--fasta` tells."""
    if side.positions or not sequences:
        return side
    peptide = leucine_form(side.peptide.sequence)
    found = [
        leucine_form(sequences.get(name, UNKNOWN_PROTEIN).sequence).find(peptide)
        for name in side.proteins
    ]
    if side.decoy or min(found, default=-1) < 0:
        return side
    return dataclasses.replace(side, positions=tuple(at + (side.site or 1) for at in found))
