"""Reading MaxLynx's `crosslinkMsms.txt`.

The table states neither the linker nor fixed modifications. Both follow from `Mass`: the linker
weighs what the peptides leave of it, and cysteines count as carbamidomethylated when that makes
more rows agree on this mass.
"""

import logging
import re
from collections import Counter
from dataclasses import dataclass

from xlchain.chemistry.adducts import ADDUCT_MASSES
from xlchain.chemistry.proforma import Loop
from xlchain.exchange.maxlynx.columns import ADDUCT, FIXED, UNUSED, loop_ends, site_columns
from xlchain.exchange.readers.delimited import Sheet, warn_of_rounding
from xlchain.exchange.readers.hits import Chain, Hit, Place, check_positions, table_of
from xlchain.exchange.readers.recognition import (
    exact_link_mass,
    mass_of,
    monolink_masses,
    named_mass,
)
from xlchain.formats.streams import Source
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_table import CsmTable

_NEEDED = (
    *("Raw file", "Scan number", "Charge", "Score", "Mass"),
    *(name + n for name in ("Sequence", "Modified sequence", "Proteins") for n in "12"),
    *(column for n in "12" for column in site_columns(f"Crosslink {n}")[:2]),
)
_SCORES = {"PEP": "maxlynx_pep", "Delta score": "delta_score", "Mass error [ppm]": "mass_error_ppm"}
_PEPTIDE_SCORES = {
    "Partial score ": "partial",
    "#Matches": "matches",
    "#Overlapped fragments ": "overlapped_fragments",
}
_KNOWN = (
    *(*_NEEDED, *_SCORES, "m/z", ADDUCT),
    *(f"{name}{n}" for name in _PEPTIDE_SCORES for n in (1, 2)),
    *(
        column
        for n in (1, 2)
        for link in (*loop_ends(n), f"Monolink {n}")
        for column in site_columns(link)
    ),
)
_TOKEN = re.compile(r"([A-Z])|\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)|(_)")
_SHORT_NAMES = {"ox": "Oxidation", "ac": "Acetyl", "de": "Deamidated", "ph": "Phospho"}
_VOTE_DECIMALS = 2
_log = logging.getLogger(__name__)


@dataclass
class _Row:
    hit: Hit
    stated_mass: str
    rest: float
    """What `Mass` has over the peptides as written."""
    cysteines: list[tuple[Chain, int]]
    """Those with no modification written."""
    monolinks: list[tuple[Chain, int]]

    @property
    def links(self) -> int:
        return len(self.hit.chains) - 1 + sum(len(chain.loops) for chain in self.hit.chains)

    def rest_with(self, cysteine_mass: float) -> float:
        return self.rest - cysteine_mass * len(self.cysteines)


def read_maxlynx(source: Source) -> CsmTable:
    left_out: Counter[str] = Counter()
    sheet = Sheet(source, "a MaxLynx table", _KNOWN)
    sheet.require(_NEEDED)
    rows = list(sheet.rows(_row, left_out))
    warn_of_rounding(source.name, "Mass", [row.stated_mass for row in rows])
    cysteine_mass, usual_link = _vote(rows)
    for row in rows:
        _complete(row, cysteine_mass, usual_link)
    table = table_of(source.name, (row.hit for row in rows), left_out)
    if names := [linker.name for linker in table.metadata.linkers()]:
        _log.info("%s names no linker; the masses fit %s", source.name, ", ".join(names))
    return table


def _vote(rows: list[_Row]) -> tuple[float, float]:
    """The fixed mass on cysteine and the usual mass of a link."""
    plain = [row for row in rows if row.links == 1 and not row.monolinks] or rows
    ballots = []
    for cysteine_mass in (FIXED.mass, 0.0):
        rests = [row.rest_with(cysteine_mass) for row in plain]
        votes = Counter(round(rest, _VOTE_DECIMALS) for rest in rests)
        for rough, count in votes.most_common(1):
            rest = next(rest for rest in rests if round(rest, _VOTE_DECIMALS) == rough)
            ballots.append((count, cysteine_mass, exact_link_mass("", rest)))
    return max(ballots, default=(0, 0.0, 0.0))[1:]


def _complete(row: _Row, cysteine_mass: float, usual_link: float) -> None:
    for chain, position in row.cysteines if cysteine_mass else ():
        chain.modifications.append((position, cysteine_mass))
    rest, link = row.rest_with(cysteine_mass), usual_link
    if row.monolinks:
        masses = monolink_masses(link, rest - row.links * link, len(row.monolinks))
        for (chain, position), mass in zip(row.monolinks, masses, strict=True):
            chain.modifications.append((position, mass))
    elif row.links and round(rest / row.links - link, _VOTE_DECIMALS):
        link = exact_link_mass("", rest / row.links)
    for chain in row.hit.chains:
        chain.loops = [Loop(loop.first, loop.last, link) for loop in chain.loops]
    if len(row.hit.chains) > 1:
        row.hit.link_mass = link


def _row(cells: dict[str, str]) -> _Row:
    # R writes NA for an empty cell, but influenza has a protein of that name.
    cells = {k: "" if v == "NA" and not k.startswith("Proteins") else v for k, v in cells.items()}
    numbers = (1,) if cells["Sequence2"] in ("", UNUSED) else (1, 2)
    chains, monolinks = [], []
    for number in numbers:
        chain, sites = _chain(cells, number)
        if len(numbers) > 1 and chain.site is None:
            raise ValueError(f"it has no Peptide index of Crosslink {number}")
        chains.append(chain)
        monolinks += [(chain, site) for site in sites]
    scan = int(cells["Scan number"])
    hit = Hit(
        engine="MaxLynx",
        run=cells["Raw file"],
        spectrum_id=f"scan={scan}",
        chains=chains,
        score=finite(cells["Score"]),
        facts={
            "scan": scan,
            "charge": int(cells["Charge"]),
            "precursor_mz": finite(cells.get("m/z")),
            "adduct": cells.get(ADDUCT),
        },
        scores={
            ours: cells[its] for its, ours in _SCORES.items() if finite(cells.get(its)) is not None
        },
    )
    check_positions(chains)
    cysteines = [
        (chain, position)
        for chain in chains
        for position, letter in enumerate(chain.sequence, start=1)
        if letter == "C" and position not in dict(chain.modifications)
    ]
    rest = float(cells["Mass"]) - sum(chain.peptide().mass for chain in chains)
    rest -= ADDUCT_MASSES.get(cells.get(ADDUCT, ""), 0.0)
    return _Row(hit, cells["Mass"], mass_of(str(rest)), cysteines, monolinks)


def _indices(cells: dict[str, str], column: str) -> list[int]:
    return [int(word) for word in cells.get(column, "").split(";") if word not in ("", UNUSED)]


def _chain(cells: dict[str, str], number: int) -> tuple[Chain, list[int]]:
    """One peptide, and the sites of its mono-links."""
    text = cells[f"Modified sequence{number}"]
    before, _, modified = text.partition("_") if text.count("_") > 1 else ("", "", text)
    chain = Chain(cells[f"Sequence{number}"], _modifications(modified), [])
    links = (f"Crosslink {number}", *loop_ends(number), f"Monolink {number}")
    crosslink, firsts, lasts, monolinks = (_indices(cells, site_columns(link)[1]) for link in links)
    chain.site = crosslink[0] if crosslink else None
    # Our own tables have a modification of the linked residue before the underscore.
    chain.modifications += [(chain.site or 0, mass) for _, mass in _modifications(before)]
    chain.loops = [Loop(first, last, 0.0) for first, last in zip(firsts, lasts, strict=True)]
    if not all(0 <= site <= len(chain.sequence) + 1 for site in monolinks):
        raise ValueError("a mono-link lies outside its peptide")
    starts: list[int | None] = []
    for link, sites in zip(links, (crosslink, firsts, lasts, monolinks), strict=True):
        if sites and not starts:
            positions = _indices(cells, site_columns(link)[0])[: 1 if len(sites) > 1 else None]
            starts = [position - chain.residue(sites[0]) + 1 for position in positions]
    proteins = [name for name in cells[f"Proteins{number}"].split(";") if name]
    # Where several proteins are named with one position, that is the first one's.
    chain.places = list(map(Place, proteins, starts or [None] * len(proteins)))
    for its, ours in _PEPTIDE_SCORES.items():
        value = finite(cells.get(f"{its}{number}"))
        if value is not None and value >= 0:
            chain.scores[ours] = f"{value:g}"
    return chain, monolinks


def _modifications(text: str) -> list[tuple[int, float]]:
    """From `_(Acetyl (Protein N-term))AM(Oxidation (M))K_`."""
    found, position = [], 0
    for residue, name, edge in _TOKEN.findall(text):
        if residue or (edge and position):
            position += 1
        elif name:
            name = _SHORT_NAMES.get(name) or name.partition(" (")[0]
            found.append((position, named_mass(name)))
    return found
