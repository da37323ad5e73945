"""Reading Protein Prospector's report of cross-linked peptides, as Search Compare writes it.

    Peptide 1    (+DSG)-M(Met-loss)ALQK(Xlink:DSG)R+Incorrect Mono 1Da

`+DSG` is the link, here at the N-terminus, and `Xlink:DSG` is a hydrolysed mono-link. Every decoy
has the accession `decoy`, so its target is found by the protein's name. Matches are ranked by
`Score Diff`, what the second peptide adds (Trnka et al. 2014, Mol Cell Proteomics 13, 420).
"""

import logging
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from xlchain.chemistry.linkers import find_linker
from xlchain.chemistry.masses import HYDROGEN, WATER, formula_mass
from xlchain.exchange.readers.delimited import Row, Sheet, number
from xlchain.exchange.readers.hits import Chain, Hit, Place, table_of
from xlchain.exchange.readers.recognition import LeftOut, exact_link_mass, mass_of, named_mass
from xlchain.formats.spectra.scan import SECONDS_PER_MINUTE
from xlchain.formats.streams import Source
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_table import CsmTable

_NEEDED = ("m/z", "z", "DB Peptide 1", "DB Peptide 2", "Peptide 1", "Peptide 2", "Score")
_SCORES = {
    "Score": "prospector_score",
    "Score Diff": "prospector_score_diff",
    "Expect": "prospector_expect",
    "# Unmat": "prospector_unmatched_peaks",
    "# Pks": "prospector_peaks",
    "ppm": "mass_error_ppm",
}
_PEPTIDE_SCORES = {"Sc": "partial", "Exp": "prospector_expect", "Rk": "prospector_rank"}
_OF_PROTEINS = ("Acc #", "Species", "Protein Name")
"""Each comes twice, once for each peptide."""
_KNOWN = (
    *(*_NEEDED, *_SCORES, "Elemental Composition", "Fraction", "RT", "Spectrum", "MSMS Info"),
    *(f"{name} {n}" for name in (*_PEPTIDE_SCORES, "Start", "XLink AA") for n in "12"),
    *(name + second for name in _OF_PROTEINS for second in ("", ".1")),
)
_BRACKETS = r"\((?:[^()]|\([^()]*\))*\)"
_RESIDUE = re.compile(rf"([A-Z])((?:{_BRACKETS})*)")
_PEPTIDE = re.compile(
    rf"(?:(?P<n>{_BRACKETS}|[^()]+?(?:{_BRACKETS})*)-)??(?P<residues>(?:[A-Z](?:{_BRACKETS})*)+)"
    rf"(?:-(?P<c>{_BRACKETS}|[^+]+))?(?:\+(?P<whole>.+))?"
)
_MET_LOSS, _N_TERMINAL = "Met-loss", ("Acetyl",)
_DECOY = "decoy"
_FEWEST_TO_COMPARE, _MUCH_LONGER = 50, 3
_log = logging.getLogger(__name__)


class _Protein(NamedTuple):
    accession: str
    species: str
    name: str


class _Read(NamedTuple):
    hit: Hit
    proteins: list[_Protein]


def read_prospector(source: Source) -> CsmTable:
    left_out: Counter[str] = Counter()
    sheet = Sheet(source, "a Protein Prospector table", _KNOWN)
    sheet.require((*_NEEDED, "Acc #", "Acc #.1"))
    sheet.require(["MSMS Info" if "RT" not in sheet.columns else "RT"])
    found = list(sheet.rows(_read, left_out))
    _name_decoys(source.name, found)
    _compare_lengths(source.name, [p for hit, _ in found for c in hit.chains for p in c.places])
    return table_of(source.name, (each.hit for each in found), left_out)


def _read(row: Row) -> _Read:
    (alpha, linker), (beta, _) = _chain(row, 1), _chain(row, 2)
    proteins = [_Protein(*(row.get(n + second, "") for n in _OF_PROTEINS)) for second in ("", ".1")]
    for chain, protein in zip((alpha, beta), proteins, strict=True):
        chain.places = [place._replace(protein=protein.accession) for place in chain.places]
    charge, minutes, scan = int(row["z"]), finite(row.get("RT")), row.get("MSMS Info", "")
    if charge < 1:
        raise ValueError(f"the charge is {charge}")
    spectrum_id = f"scan={scan}" if scan.isdecimal() else scan or f"rt={row.get('RT', '')}"
    if row.get("Spectrum", "") not in ("", "1"):  # a further precursor of the same scan
        spectrum_id += f" spectrum={row['Spectrum']}"
    hit = Hit(
        engine="Protein Prospector",
        run=row.get("Fraction") or "run",
        spectrum_id=spectrum_id,
        chains=[alpha, beta],
        score=number(row, "Score Diff" if "Score Diff" in row else "Score"),
        facts={
            "scan": scan if scan.isdecimal() else None,
            "charge": charge,
            "precursor_mz": number(row, "m/z"),
            "rt": None if minutes is None else round(minutes * SECONDS_PER_MINUTE, 3),
        },
        scores={
            ours: row[its] for its, ours in _SCORES.items() if finite(row.get(its)) is not None
        },
        linker=linker,
        link_mass=_link_mass(row, linker, alpha.peptide().mass + beta.peptide().mass),
    )
    return _Read(hit, proteins)


def _link_mass(row: Row, linker: str, peptides_mass: float) -> float:
    """The composition is that of MH+, and holds for a linker of any name."""
    if composition := row.get("Elemental Composition"):
        rest = formula_mass(composition.replace(" ", "")) - HYDROGEN - peptides_mass
        return exact_link_mass(linker, mass_of(str(rest)))
    try:
        return find_linker(linker).mass
    except ValueError:
        raise LeftOut(
            f"of the unknown linker {linker[:40]!r}; report the Elemental Composition too"
        ) from None


def _chain(row: Row, side: int) -> tuple[Chain, str]:
    """With the name of its linker."""
    text, sequence = row[f"Peptide {side}"], row[f"DB Peptide {side}"]
    parts = _PEPTIDE.fullmatch(text)
    residues = _RESIDUE.findall(parts["residues"]) if parts else []
    if not parts or "".join(letter for letter, _ in residues) != sequence:
        raise ValueError(f"{text[:60]!r} is not {sequence[:60]} with its modifications")
    if parts["whole"] and not parts["whole"].lower().startswith("incorrect mono"):
        raise LeftOut(f"with {parts['whole'][:60]!r}, which has no place on a peptide")
    marks = [parts["n"] or "", *(mark for _, mark in residues), parts["c"] or ""]
    names = [(at, name) for at, mark in enumerate(marks) for name in _names(mark)]
    start = int(row[f"Start {side}"]) if row.get(f"Start {side}") else None
    if (1, _MET_LOSS) in names:
        names = [(max(at - 1, 0), name) for at, name in names if name != _MET_LOSS]
        sequence, start = sequence[1:], start and start + 1
    links = [(at, name[1:]) for at, name in names if _is_link(name)]
    if len(links) != 1:
        raise LeftOut(
            "with two links between their peptides" if links else "whose link has no site"
        )
    modifications = [
        (0 if at == 1 and name in _N_TERMINAL and sequence[0] != "K" else at, _mass(name))
        for at, name in names
        if not _is_link(name)
    ]
    chain = Chain(sequence, modifications, [Place("", start)], links[0][0])
    if start is None and (position := finite(row.get(f"XLink AA {side}"))) is not None:
        chain.places = [Place("", max(int(position) - chain.residue(links[0][0]) + 1, 1))]
    values = {ours: finite(row.get(f"{its} {side}")) for its, ours in _PEPTIDE_SCORES.items()}
    chain.scores = {name: f"{value:g}" for name, value in values.items() if value is not None}
    return chain, links[0][1]


def _names(mark: str) -> list[str]:
    """Of `(Met-loss+Acetyl)`, `(Oxidation)(+DSG)` or a terminus's bare `Acetyl`."""
    texts = [each[1:-1] for each in re.findall(_BRACKETS, mark)] if mark[:1] == "(" else [mark]
    joined = re.compile(r"(?<=[a-z])\+(?=[A-Z][a-z])")
    return [name for text in texts for name in joined.split(text) if name]


def _is_link(name: str) -> bool:
    return name.startswith("+") and finite(name) is None


def _mass(name: str) -> float:
    if found := re.fullmatch(r"Xlink:(.+?)([12]?)", name):
        for linker_name, form in ((found[1] + found[2], ""), found.groups()):
            try:
                return find_linker(linker_name).mass + WATER * (form != "2")
            except ValueError:
                continue
    return named_mass(name)


def _name_decoys(table_name: str, found: Sequence[_Read]) -> None:
    """Without its target, a decoy's link could not be told a self link or one between proteins."""
    accessions = defaultdict(set)
    for protein in (each for _, proteins in found for each in proteins):
        if protein.name and not _is_decoy(protein):
            accessions[protein.species, protein.name].add(protein.accession)
    nameless = 0
    for hit, proteins in found:
        for chain, protein in zip(hit.chains, proteins, strict=True):
            if _is_decoy(protein):
                own = protein.accession[1:] if protein.accession.startswith("-") else ""
                stand_in = "_".join(f"{protein.name} {protein.species}".split()) or "unknown"
                targets = [own] if own else sorted(accessions[protein.species, protein.name])
                nameless += not (own or protein.name)
                start = chain.places[0].start
                chain.places = [Place(name, start, True) for name in targets or [stand_in]]
    if nameless:
        _log.warning(
            "%s: %d decoy peptides name no protein, so the error of self links is underestimated; "
            "have Search Compare report the Protein Name too",
            *(table_name, nameless),
        )


def _is_decoy(protein: _Protein) -> bool:
    return protein.accession.lower() == _DECOY or protein.accession.startswith("-")


def _compare_lengths(table_name: str, places: Sequence[Place]) -> None:
    """Prospector's users often search decoys that are ten times as long as their targets."""
    targets, decoys = ([p.start for p in places if p.start and p.decoy is d] for d in (False, True))
    if min(len(targets), len(decoys)) >= _FEWEST_TO_COMPARE:
        ratio = statistics.quantiles(decoys, n=20)[-1] / statistics.quantiles(targets, n=20)[-1]
        if ratio > _MUCH_LONGER:
            _log.warning(
                "%s: the decoy proteins seem about %.0f times as long as the targets. XLFDR counts "
                "on equal sizes, so its q-values are not right for this search",
                *(table_name, ratio),
            )
