"""Reading the tables of pLink 2 and 3: of spectra, of peptides, and the unfiltered one.

    Peptide        AKR(2)-GGKR(3)       AKGKR(2)(4)      AKR(2)        AGR
    Proteins       P1(12)-P2(40)/...    P1(12)(14)/...   P1(12)/...    P1/...

No table gives the linker's mass, which is what the peptides leave of `Peptide_Mass`. None gives
pLink's version either, though a low `Score` is good in pLink 2 and a high one in pLink 3.
"""

import itertools
import logging
import re
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlchain.chemistry.masses import PROTON, mass_to_mz
from xlchain.chemistry.proforma import Loop
from xlchain.exchange.readers.delimited import Row, Sheet, number, row_of, warn_of_rounding
from xlchain.exchange.readers.hits import Chain, Hit, Place, check_positions, table_of
from xlchain.exchange.readers.recognition import (
    LeftOut,
    exact_link_mass,
    mass_of,
    minus_log,
    named_mass,
)
from xlchain.formats.proteins.decoy_names import marked
from xlchain.formats.streams import Source
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_table import CsmTable

_NEEDED = (
    *("Title", "Charge", "Precursor_Mass", "Peptide", "Peptide_Mass"),
    *("Modifications", "Score", "Proteins"),
)
_OF_UNFILTERED = {
    "Precursor_MH": "Precursor_Mass",
    "Peptide_MH": "Peptide_Mass",
    "Precursor_MH.1": "Peptide_Mass",
}
_SCORES = {
    "Score": "plink_score",
    "Evalue": "plink_evalue",
    "SVM_Score": "plink_svm_score",
    "Refined_Score": "plink_refined_score",
    "Q-value": "plink_q_value",
    "Precursor_Mass_Error(ppm)": "mass_error_ppm",
}
_PEPTIDE_SCORES = {"Matched": "plink_matched", "Evalue": "plink_evalue"}
_KNOWN = (
    *(*_NEEDED, *_OF_UNFILTERED, *_SCORES),
    *("Order", "Peptide_Order", "Linker", "Target_Decoy", "Protein_Type"),
    *("Alpha_Seq_Coverage", "Re-score_CSM"),
    *(f"{side}_{name}" for side in ("Alpha", "Beta") for name in _PEPTIDE_SCORES),
)
_PEPTIDES = re.compile(r"([A-Z]+)(?:\((\d+)\))?(?:\((\d+)\))?(?:-([A-Z]+)\((\d+)\))?")
_PLACE = r"(.+?)\s*\((\d+)\)"
_PAIR_PLACES = re.compile(rf"{_PLACE}-{_PLACE}(?:/|$)")
_LOOP_PLACES = re.compile(rf"{_PLACE}\(\d+\)(?:/|$)")
_SINGLE_PLACES = re.compile(rf"{_PLACE}(?:/|$)")
_MODIFICATION = re.compile(r"(.+)\[[^\[\]]*\]\((\d+)\)")
_TITLE = re.compile(r"(.+?)\.(\d+)\.\2\.\d")
"""run.scan.scan.charge"""
_EMPTY = ("", "null", "NA")
_BETA_OFFSET = 3
"""Positions run on from alpha through its C-terminus, the linker and beta's N-terminus."""
_ALL_TARGETS, _ONE_DECOY, _BETWEEN = "2", "1", "2"
"""The codes of `Target_Decoy` and `Protein_Type` in the unfiltered table."""
_SURE_IN_PLINK_2 = 1e-3
"""Its best matches score below this, and pLink 3 lets nothing so low pass its filter."""
_CLEAR_TREND, _FEWEST_FOR_A_TREND = 0.8, 10
_log = logging.getLogger(__name__)


class _Read(NamedTuple):
    row: Row
    hit: Hit


def read_plink(source: Source) -> CsmTable:
    left_out: Counter[str] = Counter()
    sheet = Sheet(source, "a pLink table", _KNOWN)
    if "Peptide_Order" in sheet.columns:
        found = list(_by_peptide(sheet, left_out))
    else:
        sheet.columns = [_OF_UNFILTERED.get(name, name) for name in sheet.columns]
        sheet.require([n for n in _NEEDED if n != "Score" or "SVM_Score" not in sheet.columns])
        found = list(sheet.rows(_read, left_out))
    warn_of_rounding(source.name, "Peptide_Mass", [each.row["Peptide_Mass"] for each in found])
    if found and "Score" in found[0].row:
        upwards = _runs_upwards(source.name, [each.row for each in found])
        _log.info(
            "%s: read as pLink %s Score is better",
            *(source.name, "3, in which a higher" if upwards else "2, in which a lower"),
        )
        for row, hit in () if upwards else found:
            hit.score = minus_log(number(row, "Score"))
    _mark_decoys(found)
    return table_of(source.name, (each.hit for each in found), left_out)


def _by_peptide(sheet: Sheet, left_out: Counter[str]) -> Iterator[_Read]:
    """The rows of a peptide's spectra follow it. They are indented, and have their own header."""
    indented: list[str] = []
    peptide: Row = {}

    def parse(cells: list[str]) -> _Read | None:
        if cells[0].strip():
            peptide.update(row_of(sheet.columns, cells))
        elif not indented:
            indented.extend(sheet.named(cells))
            sheet.require(_NEEDED, sheet.columns + indented)
        elif not peptide:
            raise ValueError("no peptide comes before this spectrum")
        else:
            return _read(peptide | row_of(indented, cells))
        return None

    return filter(None, sheet.lines(parse, left_out))


def _runs_upwards(table_name: str, rows: Sequence[Row]) -> bool:
    """Whether a high `Score` is good. The last releases of pLink 2 have pLink 3's columns."""
    columns, scores = rows[0].keys(), [number(row, "Score") for row in rows]
    if "Re-score_CSM" in columns:
        return True
    others = [finite(row.get("SVM_Score")) or 0.0 for row in rows]
    if len(set(scores)) > 1 and len(set(others)) > 1:
        return statistics.covariance(scores, [1 / (1 + abs(x)) * x for x in others]) > 0
    has_sure = any(0 < score < _SURE_IN_PLINK_2 for score in scores)
    if "Peptide_Order" in columns:
        upwards = not has_sure and not all("e" in row["Score"].lower() for row in rows)
        if upwards:
            _log.warning(
                "%s: a table of peptides does not tell its version; with no Score below %g it is "
                "taken for pLink 3's. To be sure, give filtered_*_spectra.csv",
                *(table_name, _SURE_IN_PLINK_2),
            )
        return upwards
    # pLink lists the best match first.
    places = [finite(row.get("Order")) or 0.0 for row in rows]
    ordered = [scores[at] for at in sorted(range(len(rows)), key=places.__getitem__)]
    steps = [1 if b > a else -1 for a, b in itertools.pairwise(ordered) if a != b]
    trend = statistics.fmean(steps) if steps else 0.0
    if "Alpha_Seq_Coverage" in columns:
        return not has_sure or trend < 0
    return len(steps) >= _FEWEST_FOR_A_TREND and trend < -_CLEAR_TREND


def _mark_decoys(found: Sequence[_Read]) -> None:
    """The unfiltered table counts a match's decoy peptides, but may leave its proteins out."""
    targets = {
        chain.sequence
        for row, hit in found
        if row.get("Target_Decoy") == _ALL_TARGETS
        for chain in hit.chains
    }

    def likeness_to_target(chain: Chain) -> tuple[bool, bool, int]:
        is_unmarked = any(not marked(place.protein) for place in chain.places)
        return is_unmarked, chain.sequence in targets, len(chain.sequence)

    for row, hit in found:
        if (code := row.get("Target_Decoy")) is None:
            continue
        second = "other" if row.get("Protein_Type") == _BETWEEN else "unknown"
        decoys = sorted(hit.chains, key=likeness_to_target)
        decoys = decoys[: {_ALL_TARGETS: 0, _ONE_DECOY: 1}.get(code, 2)]
        for chain, stand_in in zip(hit.chains, ("unknown", second), strict=False):
            chain.places = chain.places or [Place(stand_in, None)]
        for chain in decoys:
            chain.places = [place._replace(decoy=True) for place in chain.places]


def _read(row: Row) -> _Read:
    chains, linker = _chains(row), row.get("Linker", "")
    check_positions(chains)
    alpha = chains[0]
    rest = number(row, "Peptide_Mass") - PROTON - sum(chain.peptide().mass for chain in chains)
    link_mass = exact_link_mass(linker, mass_of(str(rest)))
    if alpha.loops:
        alpha.loops = [Loop(alpha.loops[0].first, alpha.loops[0].last, link_mass)]
    elif len(chains) == 1 and alpha.site is not None:
        alpha.modifications.append((alpha.site, link_mass))
    for chain, side in zip(chains, ("Alpha", "Beta"), strict=False):
        values = {ours: finite(row.get(f"{side}_{its}")) for its, ours in _PEPTIDE_SCORES.items()}
        chain.scores = {name: f"{value:g}" for name, value in values.items() if value is not None}
    title, charge = _TITLE.match(row["Title"]), int(row["Charge"])
    if not row["Title"]:
        raise ValueError("it has no Title")
    if charge < 1:
        raise ValueError(f"the charge is {charge}")
    if row.get("Target_Decoy", "0") not in ("0", "1", "2"):
        raise ValueError("Target_Decoy is not 0, 1 or 2")
    mz = mass_to_mz(number(row, "Precursor_Mass") - PROTON, charge)
    hit = Hit(
        engine="pLink",
        run=title[1] if title else "run",
        spectrum_id=row["Title"],
        chains=chains,
        score=number(row, "Score" if "Score" in row else "SVM_Score"),
        facts={"scan": title[2] if title else None, "charge": charge, "precursor_mz": round(mz, 6)},
        scores={ours: row[its] for its, ours in _SCORES.items() if its in row},
        linker=linker,
        link_mass=link_mass if len(chains) > 1 else None,
    )
    return _Read(row, hit)


def _chains(row: Row) -> list[Chain]:
    if row["Peptide"] in ("", "null"):
        raise LeftOut("with no peptide")
    found = _PEPTIDES.fullmatch(re.sub(r"(?:\((?:0|-1)\))+$", "", row["Peptide"]))
    if not found or (found[4] and not found[2]):
        raise ValueError(f"{row['Peptide'][:60]!r} is not a peptide such as AKR(2)-GGKR(3)")
    chains = [Chain(found[1], [], [], int(found[2]) if found[2] else None)]
    if found[3]:
        chains[0].loops.append(Loop(int(found[2]), int(found[3]), 0.0))
    if found[4]:
        chains.append(Chain(found[4], [], [], int(found[5])))
    _place(chains, "" if row["Proteins"] in _EMPTY[:2] else row["Proteins"])
    offset = len(found[1]) + _BETA_OFFSET
    for word in (each for each in row["Modifications"].split(";") if each not in _EMPTY):
        parts = _MODIFICATION.fullmatch(word)
        if not parts:
            raise ValueError(f"{word[:60]!r} is not a modification such as Oxidation[M](3)")
        position, on_beta = int(parts[2]), bool(found[4]) and int(parts[2]) >= offset
        mass = named_mass(parts[1])
        chains[on_beta].modifications.append((position - offset * on_beta, mass))
    return chains


def _place(chains: list[Chain], proteins: str) -> None:
    """A name may hold `/`, `-` or brackets, so only a whole pattern ends one."""
    alpha = chains[0]
    if alpha.site is None:
        alpha.places = [Place(name, None) for name in map(str.strip, proteins.split("/")) if name]
        return
    pattern = _PAIR_PLACES if len(chains) > 1 else _LOOP_PLACES if alpha.loops else _SINGLE_PLACES
    at = 0
    while places := pattern.match(proteins, at):
        names, positions, at = places.groups()[::2], places.groups()[1::2], places.end()
        for chain, protein, position in zip(chains, names, positions, strict=True):
            start = int(position) - chain.residue(chain.site or 1) + 1
            chain.places.append(Place(protein.strip(), start))
    if proteins and not at:
        raise ValueError(f"{proteins[:60]!r} are not proteins such as P1(12)-P2(40)/")
