"""Other engines' matches in one shape, and the CSM table that is made of them."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xlchain.chemistry.adducts import ADDUCT_MASSES
from xlchain.chemistry.linkers import ANY_RESIDUE, Linker, builtin_linkers, make_linker
from xlchain.chemistry.masses import ISOTOPE_STEP, PPM, RESIDUES, neutral_mass
from xlchain.chemistry.proforma import Loop, Peptide
from xlchain.errors import XlchainError
from xlchain.exchange.readers.names import Named, our_names
from xlchain.exchange.readers.recognition import (
    LeftOut,
    known_linker,
    label_of,
    modification_of,
    monolink_of,
)
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_cells import KNOWN_COLUMNS
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata, encode, encode_list

_USUAL_MONOLINKS = {"water": "H2O", "ammonia": "NH3", "tris": "C4H11NO3"}
_MOST_ISOTOPE_STEPS = 6
_COUNTS = ("matches1", "matches2", "isotope_error")
_MEASURES = (
    *("andromeda", "partial1", "partial2", "delta_score", "site_delta", "mass_error_ppm"),
    *("intensity", "mobility", "ccs", "light_heavy_ratio", "distance", "surface_distance"),
    *("final_score", "pep", "q_csm", "q_peptide_pair", "q_residue_pair", "q_protein_pair"),
)
"""With `_COUNTS`, the columns of ours that an engine's score of the same name may fill."""
_log = logging.getLogger(__name__)


class Place(NamedTuple):
    protein: str
    """Its name, or its whole FASTA header."""
    start: int | None
    decoy: bool = False
    """Whether the file says so by other means than the name."""


@dataclass
class Chain:
    """One peptide. Positions count from 1; 0 and the length plus 1 are the termini."""

    sequence: str
    modifications: list[tuple[int, float]]
    places: list[Place]
    site: int | None = None
    """Where the link to the other chain sits."""
    loops: list[Loop] = field(default_factory=list)
    scores: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.sequence or not set(self.sequence) <= RESIDUES.keys():
            raise LeftOut("with a residue of unknown mass")

    def residue(self, position: int) -> int:
        return min(max(position, 1), len(self.sequence))

    def peptide(self, loops: Sequence[Loop] = ()) -> Peptide:
        named = tuple((at, modification_of(mass)) for at, mass in sorted(self.modifications))
        return Peptide(self.sequence, named, tuple(loops))


@dataclass
class Hit:
    engine: str
    run: str
    spectrum_id: str
    chains: list[Chain]
    score: float | None
    """Higher is better."""
    facts: dict[str, float | str | None]
    """Values for our own columns, such as `scan`, `charge` and `precursor_mz`."""
    scores: dict[str, str] = field(default_factory=dict)
    """The engine's scores, under its own names."""
    linker: str = ""
    link_mass: float | None = None
    """Of the link between two chains."""
    other_spectra: list[str] = field(default_factory=list)


def check_positions(chains: Iterable[Chain]) -> None:
    """Raises ValueError for a position outside its peptide."""
    for chain in chains:
        ends = [end for loop in chain.loops for end in (loop.first, loop.last)]
        for at in (chain.site or 0, *ends, *(at for at, _ in chain.modifications)):
            if not 0 <= at <= len(chain.sequence) + 1:
                raise ValueError(f"position {at} lies outside the peptide {chain.sequence:.60}")


def table_of(
    name: str,
    hits: Iterable[Hit],
    left_out: Counter[str],
    declared: Iterable[tuple[str, float]] = (),
) -> CsmTable:
    """A row for each spectrum's best hit. `declared` are the linkers that the file lists.

    `hits` may add to `left_out` and `declared` while it is read.
    """
    best: dict[tuple[str, str, str], Hit] = {}
    for hit in hits:
        key = (hit.engine, hit.run, hit.spectrum_id)
        if key in best and _is_other_place(hit, best[key]):
            for chain, other in zip(best[key].chains, hit.chains, strict=True):
                chain.places += other.places
            continue
        if key in best:
            left_out["that are not their spectrum's best"] += 1
        if key not in best or (hit.score or 0) > (best[key].score or 0):
            best[key] = hit
    _rename_proteins(name, [chain for hit in best.values() for chain in hit.chains])
    linkers = _Linkers()
    try:
        for linker_name, mass in declared:
            linkers.of_link(linker_name, mass)
        for hit in best.values():
            if (link_mass := _link_mass(hit)) is not None:
                linkers.of_link(hit.linker, link_mass)
        rows = [_row(hit, linkers) for hit in best.values()]
    except (ValueError, OverflowError) as error:
        raise XlchainError(f"{name}: has an impossible mass ({error}); export it again") from None

    engines = list(dict.fromkeys(hit.engine for hit in best.values()))
    _log.info("%s: read %d matches%s", name, len(rows), f" of {', '.join(engines)}" if rows else "")
    for reason, count in left_out.items():
        _log.warning("%s: left out %d matches %s", name, count, reason)
    if unscored := sum(hit.score is None for hit in best.values()):
        _log.warning("%s: %d matches have no score of a known kind, and get 0", name, unscored)
    if unplaced := sum("site1" in row and "positions1" not in row for row in rows):
        _log.warning(
            "%s: %d matches have no positions in their proteins, so each of their peptide pairs "
            "counts as a residue pair",
            *(name, unplaced),
        )
    metadata = Metadata().plus("linker", *(each.definition for each in linkers.found.values()))
    steps = ({"tool": engine, "version": "", "settings": {}} for engine in engines)
    return CsmTable.from_rows(name, metadata.plus("step", *steps), rows)


def _is_other_place(hit: Hit, best: Hit) -> bool:
    """Some tables repeat a match for each protein that holds one of its peptides."""
    one, two = ([(c.sequence, c.site, c.modifications) for c in h.chains] for h in (hit, best))
    return hit.score == best.score and one == two


def _rename_proteins(table_name: str, chains: Sequence[Chain]) -> None:
    stated = {Named(each.protein, each.decoy) for chain in chains for each in chain.places}
    ours = our_names(table_name, stated)
    for chain in chains:
        named = ((ours[Named(each.protein, each.decoy)], each.start) for each in chain.places)
        chain.places = [Place(name, start, decoy) for (name, decoy), start in named]


class _Linkers:
    """The linkers of one file: built-in ones where name or mass fit, else made up from the mass."""

    def __init__(self) -> None:
        self.found: dict[str, Linker] = {}

    def of_link(self, name: str, mass: float) -> Linker:
        linker = known_linker(name, mass, tuple(self.found.values()))
        if linker is None:
            if not name.strip() or name in self.found:
                name = f"{name.strip() or 'linker'}{mass:+.4f}"
            sites = {"sites": [ANY_RESIDUE], "monolinks": _USUAL_MONOLINKS}
            linker = make_linker({"name": name, "mass": mass} | sites)
        return self.found.setdefault(linker.name, linker)

    def of_monolink(self, name: str, mass: float) -> tuple[Linker, str, str] | None:
        candidates = [*self.found.values()] or builtin_linkers()
        named_first = sorted(candidates, key=lambda linker: linker.name != name)
        found = monolink_of(modification_of(mass), named_first)
        if found:
            self.found.setdefault(found[0].name, found[0])
        return found


def _link_mass(hit: Hit) -> float | None:
    if len(hit.chains) > 1:
        return hit.link_mass
    return hit.chains[0].loops[0].mass if hit.chains[0].loops else None


def _row(hit: Hit, linkers: _Linkers) -> dict[str, str]:
    chains = sorted(hit.chains, key=lambda chain: -len(chain.sequence))
    alpha, link_mass = chains[0], _link_mass(hit)
    peptides = [chain.peptide(chain.loops) for chain in chains]
    mass = sum(peptide.mass for peptide in peptides)
    row = {"run": encode(hit.run), "spectrum_id": encode(hit.spectrum_id)}
    if len(chains) > 1:
        row["product"] = "noncovalent" if link_mass is None else "crosslink"
        row["adjacent"] = str(_follows(*chains) or _follows(*reversed(chains))).lower()
        mass += link_mass or 0.0
        row |= _side("1", alpha, peptides[0], alpha.site)
        row |= _side("2", chains[1], peptides[1], chains[1].site)
    elif alpha.loops:
        first, last = sorted((alpha.loops[0].first, alpha.loops[0].last))
        row["product"] = "looplink"
        row |= _side("1", alpha, alpha.peptide(alpha.loops[1:]), first)
        other = _side("2", alpha, peptides[0], last)
        row |= {name: other[name] for name in ("site2", "proteins2", "positions2")}
    else:
        row["product"], site = "linear", None
        for position, added in sorted(alpha.modifications):
            if found := linkers.of_monolink(hit.linker, added):
                row |= {"product": "monolink", "linker": encode(found[0].name)}
                row |= {"monolink": encode(found[1]), "label": found[2]}
                site = position
                break
        row |= _side("1", alpha, peptides[0], site)
    if link_mass is not None:
        linker = linkers.of_link(hit.linker, link_mass)
        row |= {"linker": encode(linker.name), "link_mass": f"{link_mass:.6f}"}
        row["label"] = label_of(linker, link_mass)
    row |= {"score": repr(hit.score or 0.0), "calculated_mass": f"{mass:.6f}"}
    row |= {"engine": encode(hit.engine), "other_spectra": encode_list(hit.other_spectra)}
    row |= {name: encode(str(value)) for name, value in hit.facts.items() if value is not None}
    scores = {name: value for name, value in hit.scores.items() if name != "score"}
    for number, chain in enumerate(chains, start=1):
        scores |= {f"{name}{number}": value for name, value in chain.scores.items()}
    for name, value in scores.items():
        row[encode(_column(name, value))] = encode(value)
    for name, cell in _mass_error(hit, mass).items():
        row.setdefault(name, cell)
    return {name: cell for name, cell in row.items() if cell}


def _column(name: str, value: str) -> str:
    """A score keeps its name, unless that is one of ours which cannot take its value."""
    if name in _COUNTS:
        fits = value.removeprefix("-").isdecimal()
    elif name in _MEASURES:
        fits = finite(value) is not None
    else:
        fits = bool(name) and name.lower() not in KNOWN_COLUMNS
    return name if fits else f"engine_{name}"


def _side(number: str, chain: Chain, peptide: Peptide, site: int | None) -> dict[str, str]:
    """A peptide that any target holds is a target, and its decoy proteins are dropped."""
    places = list(dict.fromkeys(chain.places))
    targets = [each for each in places if not each.decoy]
    decoy = bool(places) and not targets
    places = targets or places
    site = None if site is None else chain.residue(site)
    starts = [each.start for each in places if each.start and each.start > 0]
    if len(starts) < len(places):
        starts = []
    cells = {
        "sequence": chain.sequence,
        "peptide": encode(str(peptide)),
        "site": str(site or ""),
        "proteins": encode_list(each.protein for each in places) or "unknown",
        "positions": ";".join(str(start + (site or 1) - 1) for start in starts),
        "decoy": str(decoy).lower(),
    }
    return {name + number: cell for name, cell in cells.items()}


def _follows(first: Chain, second: Chain) -> bool:
    length = len(first.sequence)
    ends = {each._replace(start=each.start + length) for each in first.places if each.start}
    return not ends.isdisjoint(second.places)


def _mass_error(hit: Hit, mass: float) -> dict[str, str]:
    mz, charge = hit.facts.get("precursor_mz"), hit.facts.get("charge")
    if not mz or not charge or mass <= 0:
        return {}
    adduct = ADDUCT_MASSES.get(str(hit.facts.get("adduct")), 0.0)
    difference = neutral_mass(float(mz), int(charge)) - adduct - mass
    steps = round(difference / ISOTOPE_STEP)
    steps = steps if abs(steps) <= _MOST_ISOTOPE_STEPS else 0
    error_ppm = (difference - steps * ISOTOPE_STEP) / mass / PPM
    return {"mass_error_ppm": f"{error_ppm:.3f}", "isotope_error": str(steps)}
