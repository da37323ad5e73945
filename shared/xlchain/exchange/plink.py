"""Reading pLink 2's tables of spectra (`*.filtered_cross-linked_spectra.csv` and its sisters).

    Peptide        AKR(2)-GGKR(3)       AKGKR(2)(4)      AKR(2)        AGR
    Proteins       P1(12)-P2(40)/...    P1(12)(14)/...   P1(12)/...    P1/...

The table names the linker but not its mass, which is what the peptides leave of `Peptide_Mass`.
"""

import re
from collections import Counter

from xlchain.chemistry.masses import PROTON, mass_to_mz
from xlchain.chemistry.proforma import Loop
from xlchain.exchange.readers.delimited import parsed_rows
from xlchain.exchange.readers.hits import Chain, Hit, Place, check_positions, table_of
from xlchain.exchange.readers.recognition import exact_link_mass, mass_of, minus_log, named_mass
from xlchain.formats.streams import Source
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_table import CsmTable

_NEEDED = (
    *("Title", "Charge", "Precursor_Mass", "Peptide", "Linker", "Peptide_Mass"),
    *("Modifications", "Score", "Proteins"),
)
_SCORES = {
    "Score": "plink_score",
    "Evalue": "plink_evalue",
    "SVM_Score": "plink_svm_score",
    "Precursor_Mass_Error(ppm)": "mass_error_ppm",
}
_PEPTIDE_SCORES = {"Matched": "plink_matched", "Evalue": "plink_evalue"}
_PEPTIDES = re.compile(r"([A-Z]+)(?:\((\d+)\))?(?:\((\d+)\))?(?:-([A-Z]+)\((\d+)\))?")
_PLACES = re.compile(r"(.+?)\s*\((\d+)\)(?:\(\d+\))?(?:-(.+?)\s*\((\d+)\))?(?:/|$)")
_MODIFICATION = re.compile(r"(.+)\[[^\[\]]*\]\((\d+)\)")
_TITLE = re.compile(r"(.+?)\.(\d+)\.\2\.\d")
"""run.scan.scan.charge"""
_BETA_OFFSET = 3
"""Positions run on from alpha through its C-terminus, the linker and beta's N-terminus."""


def read_plink(source: Source) -> CsmTable:
    left_out: Counter[str] = Counter()
    hits = parsed_rows(source, "a pLink 2 table", _NEEDED, _hit, left_out)
    return table_of(source.name, hits, left_out)


def _hit(row: dict[str, str]) -> Hit:
    chains = _chains(row)
    check_positions(chains)
    alpha = chains[0]
    rest = _number(row, "Peptide_Mass") - PROTON - sum(chain.peptide().mass for chain in chains)
    link_mass = exact_link_mass(row["Linker"], mass_of(str(rest)))
    if alpha.loops:
        alpha.loops = [Loop(alpha.loops[0].first, alpha.loops[0].last, link_mass)]
    elif len(chains) == 1 and alpha.site is not None:
        alpha.modifications.append((alpha.site, link_mass))
    for chain, side in zip(chains, ("Alpha", "Beta"), strict=False):
        values = {ours: finite(row.get(f"{side}_{its}")) for its, ours in _PEPTIDE_SCORES.items()}
        chain.scores = {name: f"{value:g}" for name, value in values.items() if value is not None}
    title, charge = _TITLE.match(row["Title"]), int(row["Charge"])
    if charge < 1:
        raise ValueError(f"the charge is {charge}")
    mz = mass_to_mz(_number(row, "Precursor_Mass") - PROTON, charge)
    return Hit(
        engine="pLink",
        run=title[1] if title else "run",
        spectrum_id=row["Title"],
        chains=chains,
        score=minus_log(_number(row, "Score")),
        facts={"scan": title[2] if title else None, "charge": charge, "precursor_mz": round(mz, 6)},
        scores={ours: row[its] for its, ours in _SCORES.items() if its in row},
        linker=row["Linker"],
        link_mass=link_mass if len(chains) > 1 else None,
    )


def _number(row: dict[str, str], column: str) -> float:
    if (number := finite(row[column])) is None:
        raise ValueError(f"{column} is {row[column][:40]!r}, not a number")
    return number


def _chains(row: dict[str, str]) -> list[Chain]:
    found = _PEPTIDES.fullmatch(row["Peptide"])
    if not found or (found[4] and not found[2]):
        raise ValueError(f"{row['Peptide'][:60]!r} is not a peptide such as AKR(2)-GGKR(3)")
    chains = [Chain(found[1], [], [], int(found[2]) if found[2] else None)]
    if found[3]:
        chains[0].loops.append(Loop(int(found[2]), int(found[3]), 0.0))
    if found[4]:
        chains.append(Chain(found[4], [], [], int(found[5])))
    if not found[2]:
        names = filter(None, map(str.strip, row["Proteins"].split("/")))
        chains[0].places = [Place(name, None) for name in names]
    for places in _PLACES.findall(row["Proteins"]) if found[2] else ():
        for chain, protein, position in zip(chains, places[::2], places[1::2], strict=False):
            start = int(position) - chain.residue(chain.site or 1) + 1
            chain.places.append(Place(protein.strip(), start))
    offset = len(found[1]) + _BETA_OFFSET
    for word in filter(None, row["Modifications"].removeprefix("null").split(";")):
        parts = _MODIFICATION.fullmatch(word)
        if not parts:
            raise ValueError(f"{word[:60]!r} is not a modification such as Oxidation[M](3)")
        position, on_beta = int(parts[2]), bool(found[4]) and int(parts[2]) >= offset
        mass = named_mass(parts[1])
        chains[on_beta].modifications.append((position - offset * on_beta, mass))
    return chains
