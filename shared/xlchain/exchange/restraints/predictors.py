"""Input for AlphaLink2, Boltz-2, Chai-1 and AF3x. All count from 1 along the FASTA's sequence."""

import itertools
import json
import logging
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, BinaryIO

from xlchain.chemistry.linkers import Linker
from xlchain.errors import UsageError
from xlchain.exchange.restraints.chains import Chain
from xlchain.exchange.restraints.placing import LeftOutError, Placed, Program, Restraint, Site
from xlchain.exchange.restraints.sequences import plain_sequence, plain_word, with_sequences
from xlchain.exchange.selection import Selection
from xlchain.exchange.sheets import write_lines
from xlchain.formats.protein_names import short_name
from xlchain.formats.tables.links import UNKNOWN_RESIDUE

_ALPHALINK_CHAINS = 26
_UNSTATED_FDR = 0.05
_BOLTZ_RANGE, _CHAI_RANGE = (4.0, 20.0), (6.0, 30.0)
"""The distances in Å that each was trained on."""
_CHAI_COLUMNS = (
    "chainA,res_idxA,chainB,res_idxB,connection_type,confidence,min_distance_angstrom,"
    "max_distance_angstrom,comment,restraint_id"
)
_DISULFIDE = "disulfide"
_AF3X_NAMES = {
    **{name: name for name in ("DSS", "BS3", "DSG", "BS2G", "DSSO", "DSBU", "CDI", "SDA")},
    **{"PhoX": "PHOX", "tBu-PhoX": "PHOX", "DSBSO": "azide-A-DSBSO", "LC-SDA": "LCSDA"},
    **{"BS(PEG)5": "BSPEG5", "BS(PEG)9": "BSPEG9", _DISULFIDE: _DISULFIDE},
}
_ISOTOPE_LABEL = re.compile(r"-d\d+(/d\d+)?$")
_SPREAD_PAIR = re.compile(r'\[\s+\[\s+("\w+"),\s+(\d+)\s+],\s+\[\s+("\w+"),\s+(\d+)\s+]\s+]')
"""As `json` writes a pair of residues, over ten lines."""
_DIAZIRINES = ("SDA", "LCSDA")
_NHS_RESIDUES, _STANDARD_RESIDUES = "KSTY", "ACDEFGHIKLMNPQRSTVWY"
_log = logging.getLogger(__name__)


def write_alphalink(stream: BinaryIO, selection: Selection) -> None:
    program = Program("AlphaLink2", takes_alternatives=True, most_chains=_ALPHALINK_CHAINS)
    placed = Placed(selection, program)
    fdr = selection.table.metadata.setting("fdr")
    if not isinstance(fdr, int | float):
        fdr = _UNSTATED_FDR
        _log.info("the table states no FDR, so the last column has at least %g", fdr)
    lines: dict[frozenset[Site], str] = {}
    for pair, firsts, seconds in placed.restraints:
        for ends in itertools.product(firsts, seconds):
            a, b = sorted(ends, key=lambda site: (site.chain.name, site.number))
            line = f"{a.number} {a.chain.name} {b.number} {b.chain.name} {max(fdr, pair.q):.3g}"
            lines.setdefault(frozenset(ends), line)
    with with_sequences(placed, needed=True):
        write_lines(stream, lines.values())


def write_boltz(stream: BinaryIO, selection: Selection) -> None:
    placed = Placed(selection, Program("Boltz-2", holds_sequences=True))

    def lines() -> Iterator[str]:
        yield "version: 1"
        yield "sequences:" if placed.chains else "sequences: []"
        for protein, copies in _by_protein(placed):
            yield f"  - protein:  # {plain_word(protein)}"
            yield f"      id: {json.dumps([chain.name for chain in copies])}"
            yield f'      sequence: "{plain_sequence(copies[0])}"'
        if placed.restraints:
            yield "constraints:"
        for each in placed.restraints:
            yield "  - contact:"
            for number, site in enumerate(each.ends, start=1):
                yield f"      token{number}: {json.dumps([site.chain.name, site.number])}"
            yield f"      max_distance: {_within(each.pair.reach, _BOLTZ_RANGE):g}"

    with with_sequences(placed):
        write_lines(stream, lines())


def write_chai(stream: BinaryIO, selection: Selection) -> None:
    placed = Placed(selection, Program("Chai-1", adapt=_for_chai))
    lines = [_CHAI_COLUMNS]
    for number, each in enumerate(placed.restraints, start=1):
        ends = ",".join(f"{site.chain.name},{site.letter}{site.number}" for site in each.ends)
        linker = plain_word(each.pair.linker.name) if each.pair.linker else "cross-link"
        reach = _within(each.pair.reach, _CHAI_RANGE)
        lines.append(f"{ends},contact,1.0,0.0,{reach:.1f},{linker},xl_{number}")
    with with_sequences(placed, needed=True, prefix="protein|name="):
        write_lines(stream, lines)


def _for_chai(restraint: Restraint, placed: Placed) -> Restraint:
    first, second = restraint.ends
    if first.chain is second.chain and placed.settings.self_links != "within":
        raise LeftOutError("within one chain (see --self-links)")
    if UNKNOWN_RESIDUE in (first.letter, second.letter):
        raise LeftOutError("on a residue of unknown kind (see --fasta)")
    return restraint


def write_af3x(stream: BinaryIO, selection: Selection) -> None:
    without_met: set[str] = set()
    with_met: set[str] = set()

    def adapt(restraint: Restraint, placed: Placed) -> Restraint:
        """The best link at a protein's start settles whether it keeps its Met."""
        if restraint.pair.linker is None:
            raise UsageError(f"{selection.table.name} does not say its linker; give --linker")
        ends, nhs_ends = _af3x_ends(restraint.ends, _af3x_name(restraint.pair.linker))
        lose = {site.chain.protein for site in nhs_ends if _follows_lost_met(site)}
        keep = {site.chain.protein for site in ends if site.number == 1}
        if (lose | without_met) & (keep | with_met):
            raise LeftOutError("on a residue that AF3x cannot link")
        without_met.update(lose)
        with_met.update(keep)
        return Restraint(restraint.pair, ends[:1], ends[1:])

    placed = Placed(selection, Program("AF3x", holds_sequences=True, adapt=adapt))
    by_linker: dict[str, list[Any]] = {}
    for each in placed.restraints:
        assert each.pair.linker
        ends = [[s.chain.name, s.number - (s.chain.protein in without_met)] for s in each.ends]
        by_linker.setdefault(_af3x_name(each.pair.linker), []).append(ends)
    job: dict[str, Any] = {"name": "xlchain", "modelSeeds": [1], "dialect": "alphafold3"}
    job |= {"version": 1, "sequences": []}
    for protein, copies in _by_protein(placed):
        sequence = plain_sequence(copies[0])[protein in without_met :]
        entry = {"id": [chain.name for chain in copies], "sequence": sequence}
        job["sequences"].append({"protein": entry})
    if bonds := by_linker.pop(_DISULFIDE, None):
        job["disulfide_bonds"] = [{"residue_pairs": bonds}]
    job["crosslinks"] = [{"name": name, "residue_pairs": each} for name, each in by_linker.items()]
    _remark_on_af3x(placed, without_met)
    text = _SPREAD_PAIR.sub(r"[[\1, \2], [\3, \4]]", json.dumps(job, indent=2))
    with with_sequences(placed, without_met=without_met):
        write_lines(stream, [text])


def _af3x_name(linker: Linker) -> str:
    if name := _AF3X_NAMES.get(_ISOTOPE_LABEL.sub("", linker.name)):
        return name
    raise LeftOutError(f"of a linker that AF3x lacks ({linker.name})")


def _af3x_ends(ends: tuple[Site, Site], name: str) -> tuple[tuple[Site, ...], tuple[Site, ...]]:
    """In AF3x's order, and those of them that an NHS ester holds."""
    ordered: tuple[Site, ...] = ends
    nhs_ends: tuple[Site, ...] = () if name == _DISULFIDE else ends
    if name in _DIAZIRINES:
        ordered = tuple(
            sorted(ends, key=lambda s: (s.letter != "K", not _takes_nhs(s), _follows_lost_met(s)))
        )
        nhs_ends = ordered[:1]
    allowed = "C" if name == _DISULFIDE else _STANDARD_RESIDUES
    if not (all(map(_takes_nhs, nhs_ends)) and all(site.letter in allowed for site in ends)):
        raise LeftOutError("on a residue that AF3x cannot link")
    return ordered, nhs_ends


def _takes_nhs(site: Site) -> bool:
    return site.letter in _NHS_RESIDUES or site.number == 1 or _follows_lost_met(site)


def _follows_lost_met(site: Site) -> bool:
    """Only as the N-terminus can such a residue have reacted."""
    return site.number == 2 and site.chain.sequence[0] == "M" and site.letter not in _NHS_RESIDUES


def _remark_on_af3x(placed: Placed, without_met: set[str]) -> None:
    if without_met:
        names = ", ".join(sorted(map(short_name, without_met)))
        _log.info("written without the first Met, and so numbered one lower: %s", names)
    uses = Counter(site for each in placed.restraints for site in each.ends)
    if shared := sum(count > 1 for count in uses.values()):
        _log.info(
            "%d residues have several links; AF3x keeps the first, which is the best, unless it "
            "runs with --remove_overlapping_crosslinks=false",
            shared,
        )


def _by_protein(placed: Placed) -> Iterator[tuple[str, list[Chain]]]:
    groups = itertools.groupby(placed.chains, lambda chain: chain.protein)
    return ((protein, list(copies)) for protein, copies in groups)


def _within(value: float, limits: tuple[float, float]) -> float:
    return min(max(value, limits[0]), limits[1])
