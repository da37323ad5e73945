"""What each spectrum and analyte really is, and whether a row of a CSM table says so."""

import csv
from collections.abc import Container, Iterable, Mapping
from itertools import product as combinations
from pathlib import Path
from typing import Any, NamedTuple

from simulator.analytes import Analyte, Elution
from simulator.products import Peptide, Product
from simulator.scans import Scan

Row = Mapping[str, Any]


class SpectrumTruth(NamedTuple):
    """Columns that a CSM table also has mean the same here. None is an empty cell."""

    spectrum_id: str
    scan: int
    level: int
    activation: str
    precursor: int  # the same for all spectra of one selection: ETD, MS3, PASEF
    analyte: int  # the `analyte` of its AnalyteTruth
    rt: float
    charge: int  # the true one, also where the file gives none
    mass: float  # true, neutral and monoisotopic
    precursor_mz: float  # as the file gives it; for MS3, the signature peak
    isotope_error: int
    error_ppm: float  # the systematic part of the precursor's error
    signal: float  # a typical y ion over the detection limit; under 1 is hopeless
    coisolated: str  # the sequence of a linear peptide that was fragmented with it
    in_fasta: bool
    mobility: float | None
    ccs: float | None
    product: str
    linker: str
    label: str
    sequence1: str
    sequence2: str
    site1: int | None
    site2: int | None
    proteins1: str
    proteins2: str
    positions1: int
    positions2: int | None
    extras1: str  # as in "3:oxidation;4:+CH2;5:water;7-9:loop"
    extras2: str


class AnalyteTruth(NamedTuple):
    analyte: int
    mz: float  # monoisotopic, with no error
    charge: int
    mass: float
    rt: float  # at the apex
    intensity: float  # of the tallest isotope at the apex
    faint: bool
    voltage: float | None
    mobility: float | None
    ccs: float | None
    product: str
    label: str
    sequence1: str
    sequence2: str


def _extras(peptide: Peptide) -> str:
    extras = [f"{site}:oxidation" for site in peptide.oxidised]
    extras += [f"{site}:+{formula}" for site, formula in peptide.modified]
    extras += [f"{site}:{kind}" for site, kind in peptide.monolinks]
    extras += ["{}-{}:loop".format(*peptide.loop)] if peptide.loop else []
    return ";".join(extras)


def _identity(product: Product) -> dict[str, Any]:
    alpha, *others = product.peptides
    beta = others[0] if others else None
    ends = [(peptide, peptide.site) for peptide in product.peptides]
    if product.kind == "looplink":
        ends = [(alpha, site) for site in alpha.loop]
    elif product.kind == "monolink":
        ends = [(alpha, alpha.monolinks[0][0])]
    cells: dict[str, Any] = {"site2": None, "proteins2": "", "positions2": None}
    for number, (peptide, site) in enumerate(ends, 1):
        cells[f"site{number}"] = site or None
        cells[f"proteins{number}"] = peptide.protein
        cells[f"positions{number}"] = peptide.start + max(site - 1, 0)
    return cells | {
        "product": product.kind,
        "linker": product.linker.name if product.linker else "",
        "label": product.label,
        "sequence1": alpha.sequence,
        "sequence2": beta.sequence if beta else "",
        "extras1": _extras(alpha),
        "extras2": _extras(beta) if beta else "",
    }


def _ion(analyte: Analyte, pasef: bool) -> dict[str, Any]:
    return {
        "analyte": analyte.number,
        "charge": analyte.charge,
        "mass": round(analyte.product.mass, 6),
        "mobility": round(analyte.mobility, 5) if pasef else None,
        "ccs": round(analyte.ccs, 2) if pasef else None,
    }


def spectrum_truth(scan: Scan, elution: Elution, fasta: Container[str]) -> SpectrumTruth:
    pick = scan.pick
    assert pick
    product = pick.analyte.product
    return SpectrumTruth(
        spectrum_id=scan.id,
        scan=scan.number,
        level=scan.level,
        activation=scan.activation,
        precursor=scan.precursor,
        rt=scan.rt,
        precursor_mz=scan.selected[0],
        isotope_error=pick.isotope_error,
        error_ppm=round(float(elution.error_ppm(pick.rt, pick.mz)), 3),
        signal=round(pick.signal, 2),
        coisolated=pick.coisolated.product.peptides[0].sequence if pick.coisolated else "",
        in_fasta=all(peptide.protein in fasta for peptide in product.peptides),
        **_ion(pick.analyte, elution.settings.pasef),
        **_identity(product),
    )


def analyte_truth(analyte: Analyte, elution: Elution, detection_limit: float) -> AnalyteTruth:
    settings, identity = elution.settings, _identity(analyte.product)
    return AnalyteTruth(
        mz=round(analyte.mz, 6),
        rt=round(analyte.rt, 2),
        intensity=round(analyte.height * detection_limit),
        faint=analyte.faint,
        voltage=settings.faims[analyte.voltage] if settings.faims else None,
        **_ion(analyte, settings.pasef),
        **{name: identity[name] for name in ("product", "label", "sequence1", "sequence2")},
    )


def cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


class Verdict(NamedTuple):
    peptides: bool  # the spectrum's own kind of product and sequences
    sites: bool  # and its sites too
    residue_pair: bool  # some spectrum of the sample has this link, be it this one or not
    protein_pair: bool  # likewise


class Judge:
    """Judges rows of a CSM table, given as cells by column. I equals L, and order is free."""

    def __init__(self, truth: Iterable[Row], other_runs: Iterable[Row] = ()) -> None:
        """The truth of `other_runs` of the same sample adds to the links that count as real."""
        self.truth = {row["spectrum_id"]: row for row in truth}
        rows = [row for true in (*self.truth.values(), *other_runs) for row in _readings(true)]
        self.residue_pairs = {pair for row in rows for pair in _pairs(row, residues=True)}
        self.protein_pairs = {pair for row in rows for pair in _pairs(row, residues=False)}

    @classmethod
    def from_tsv(cls, path: str | Path, *other_runs: str | Path) -> "Judge":
        return cls(read_truth(path), (row for other in other_runs for row in read_truth(other)))

    def __call__(self, row: Row) -> Verdict:
        true = self.truth[row["spectrum_id"]]
        if "true" in (cell(row.get("decoy1")), cell(row.get("decoy2"))):
            return Verdict(False, False, False, False)
        same_kind = row["product"] == true["product"]
        peptides = same_kind and sorted(_sequences(row)) == sorted(_sequences(true))
        sites = peptides and _linked_sites(row) in map(_linked_sites, _readings(true))
        if row["product"] == "linear" and _folded(row["sequence1"]) == _folded(true["coisolated"]):
            peptides = sites = True
        return Verdict(
            peptides,
            sites,
            not self.residue_pairs.isdisjoint(_pairs(row, residues=True)),
            not self.protein_pairs.isdisjoint(_pairs(row, residues=False)),
        )


def read_truth(path: str | Path) -> list[dict[str, str]]:
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def _folded(sequence: object) -> str:
    return cell(sequence).replace("I", "L")


def _sequences(row: Row) -> list[str]:
    return [_folded(row["sequence1"]), _folded(row["sequence2"])]


def _linked_sites(row: Row) -> list[tuple[str, str]]:
    first, second = _sequences(row)
    ends = ((first, cell(row["site1"])), (second or first, cell(row["site2"])))
    return sorted(end for end in ends if end[1])


def _readings(true: Row) -> list[Row]:
    """The right rows for a truth: of several mono-links on a peptide, a row may name any."""
    if true["product"] != "monolink":
        return [true]
    extras = (extra.split(":") for extra in true["extras1"].split(";"))
    sites = [int(site) for site, kind in extras if kind != "oxidation" and kind[0] != "+"]
    before = int(true["positions1"]) - int(true["site1"])
    return [{**true, "site1": site, "positions1": before + site} for site in sites]


def _pairs(row: Row, residues: bool) -> list[tuple[str, frozenset[object]]]:
    """Every pair of places that the row may mean. A single peptide has one place, not two."""
    ends: list[list[Any]] = []
    for number in "12":
        proteins = cell(row[f"proteins{number}"]).split(";")
        positions = cell(row[f"positions{number}"]).split(";")
        if proteins != [""]:
            ends.append(list(zip(proteins, positions, strict=True)) if residues else proteins)
    return [(row["product"], frozenset(places)) for places in combinations(*ends)]
