"""Reading mzIdentML 1.1 to 1.3 with cross-links.

A spectrum's row is its best-ranked item, with the partner that shares its cross-link id. Spectra
that the file joins in one identification, the new way or as `scan=1,scan=2`, make one row. Terms
are known by accession, since their names have changed between versions.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar
from urllib.parse import unquote

from xlchain.chemistry.masses import formula_mass
from xlchain.chemistry.modifications import named_modifications
from xlchain.chemistry.proforma import Loop
from xlchain.exchange.mzid import terms
from xlchain.exchange.readers.elements import children, needed, reading, run_name
from xlchain.exchange.readers.hits import Chain, Hit, Place, check_positions, table_of
from xlchain.exchange.readers.recognition import LeftOut, main_score, mass_of
from xlchain.formats.streams import Source
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import decode_list
from xlchain.formats.xml import Element, iterparse, local_name

_TRUE = ("true", "1")
_TIMES = (terms.SCAN_TIME.accession, "MS:1000894", "MS:1001114")
_MINUTE, _SECONDS_PER_MINUTE = "UO:0000031", 60
_RENAMED = {
    terms.SCORE.accession: "score",
    terms.PSM_FDR.accession: "q_csm",
    terms.FDR["csm"].accession: "q_csm",
    terms.FDR["peptide-pair"].accession: "q_peptide_pair",
}
_PAIR_MARKS = (terms.CROSSLINK_ITEM.accession, terms.NONCOVALENT_ITEM.accession)
_NOT_SCORES = (
    *(*_PAIR_MARKS, *_TIMES),
    *(terms.PEPTIDE_GROUP.accession, terms.SEVERAL_SPECTRA.accession, "spectrum_index"),
)
_JOINED_IDS = re.compile(r",(?=\w+=)")
Value = TypeVar("Value")


@dataclass
class _Form:
    """A `Peptide` element. Only a form that a row needs has to be one that we can hold."""

    sequence: str
    modifications: list[tuple[int, float | None, str]]
    """Location, mass where stated, and accession or name."""
    ends: dict[str, list[tuple[int, float | None, str]]]
    """The same for the ends of links, by their id, with the reagent's name."""


def read_mzid(source: Source) -> CsmTable:
    document = _Document(source)
    return table_of(source.name, document.hits(), document.left_out, document.linkers)


def _params(element: Element) -> dict[str, Element]:
    """cvParams by accession and userParams by name."""
    found = element.iterchildren("{*}cvParam", "{*}userParam")
    return {each.get("accession") or each.get("name", ""): each for each in found}


def _value(params: dict[str, Element], key: str) -> str:
    return params[key].get("value", "") if key in params else ""


def _reagent(params: dict[str, Element]) -> str:
    names = (each.get("name", "") for key, each in params.items() if not key.startswith("MS:"))
    return next(names, _value(params, terms.UNKNOWN_MODIFICATION.accession))


class _Document:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.left_out: Counter[str] = Counter()
        self.linkers: list[tuple[str, float]] = []
        self.names: dict[str, str] = {}
        """What ids stand for: the names of software, proteins and runs, and the lists' engines."""
        self.sequences: dict[str, dict[int, int]] = defaultdict(dict)
        self.numbered: dict[str, str] = {}
        self.forms: dict[str, _Form] = {}
        self.places: dict[str, Place] = {}
        self.masses = {term.accession: formula_mass(f) for term, f in terms.REMNANTS.items()}
        self.masses |= {key.upper(): each.mass for key, each in named_modifications().items()}
        self.protocol_of_list: dict[str, str] = {}
        self.has_threshold = False
        self.first_software = ""
        self.engine = "mzIdentML"
        self.titles: dict[tuple[str, str], str] = {}

    def hits(self) -> Iterator[Hit]:
        steps = {
            "AnalysisSoftware": self._software,
            "DBSequence": self._protein,
            "Peptide": self._peptide,
            "PeptideEvidence": self._evidence,
            "SpectrumIdentification": self._analysis,
            "SpectrumIdentificationProtocol": self._protocol,
            "SpectraData": self._spectra,
            "SpectrumIdentificationList": self._list,
        }
        whole = {*steps, "SpectrumIdentificationResult"} - {"SpectrumIdentificationList"}
        found = []
        for element in iterparse(self.source, whole, starts=("SpectrumIdentificationList",)):
            with reading(self.source, element, self.left_out):
                if step := steps.get(local_name(element)):
                    step(element)
                else:
                    found.append(self._result(element))
        judged = self.has_threshold or any(hit.facts["accepted"] == "false" for hit, _ in found)
        for hit in _joined(found):
            hit.facts["accepted"] = hit.facts["accepted"] if judged else None
            yield hit

    def _software(self, element: Element) -> None:
        stated = (each.get("name", "") for each in element.iterfind("{*}SoftwareName/*"))
        name = element.get("name") or next(stated, "")
        self.first_software = self.first_software or name
        # xiFDR signs the protocol of the search that it filtered.
        self.names[needed(element, "id")] = self.first_software if "FDR" in name else name

    def _protein(self, element: Element) -> None:
        """Entries of one accession and different sequences are numbered, as in a FASTA."""
        name, sequence = needed(element, "accession"), (element.findtext("{*}Seq") or "").strip()
        if sequence and "decoy" not in element.get("id", "").lower():
            known = self.sequences[name]
            if (number := known.setdefault(hash(sequence), len(known) + 1)) > 1:
                self.numbered[needed(element, "id")] = f"{name.split()[0]}_{number}"
        self.names[needed(element, "id")] = name

    def _spectra(self, element: Element) -> None:
        location = unquote(element.get("location", ""))
        self.names[needed(element, "id")] = run_name(element.get("name") or location)

    def _analysis(self, element: Element) -> None:
        protocol = needed(element, "spectrumIdentificationProtocol_ref")
        self.protocol_of_list[needed(element, "spectrumIdentificationList_ref")] = protocol

    def _list(self, element: Element) -> None:
        protocol = self.protocol_of_list.get(element.get("id", ""), "")
        self.engine = self.names.get(protocol) or "mzIdentML"

    def _protocol(self, element: Element) -> None:
        software = self.names.get(element.get("analysisSoftware_ref", ""), "")
        self.names[needed(element, "id")] = software
        for threshold in children(element, "Threshold"):
            self.has_threshold |= terms.NO_THRESHOLD.accession not in _params(threshold)
        for searched in element.iterfind("{*}ModificationParams/{*}SearchModification"):
            params, mass = _params(searched), mass_of(searched.get("massDelta"))
            if terms.DONOR.accession in params and mass:
                self.linkers.append((_reagent(params), mass))
            for accession in params:
                if mass and not accession.startswith("MS:"):
                    self.masses.setdefault(accession.upper(), mass)

    def _peptide(self, element: Element) -> None:
        letters = list((element.findtext("{*}PeptideSequence") or "").strip())
        for swap in children(element, "SubstitutionModification"):
            if 0 < (at := int(swap.get("location", "0"))) <= len(letters):
                letters[at - 1] = needed(swap, "replacementResidue")
        form = _Form("".join(letters), [], defaultdict(list))
        for each in children(element, "Modification"):
            params, stated = _params(each), each.get("monoisotopicMassDelta")
            at, mass = int(each.get("location", "0")), None if stated is None else mass_of(stated)
            link = _value(params, terms.DONOR.accession) or _value(params, terms.ACCEPTOR.accession)
            if link:
                form.ends[link].append((at, mass, _reagent(params)))
            else:
                keys = (key for key in params if not key.startswith("MS:"))
                form.modifications.append((at, mass, next(keys, "unknown modification")))
        self.forms[needed(element, "id")] = form

    def _evidence(self, element: Element) -> None:
        protein, start = needed(element, "dBSequence_ref"), element.get("start")
        decoy = element.get("isDecoy") in _TRUE
        name = (not decoy and self.numbered.get(protein)) or _lookup(self.names, protein)
        place = Place(name, int(start) if start else None, decoy)
        self.places[needed(element, "id")] = place

    def _result(self, result: Element) -> tuple[Hit, str]:
        """The spectrum's hit, and its mark as one of several spectra."""
        items = sorted(children(result, "SpectrumIdentificationItem"), key=_rank)
        if not items:
            raise LeftOut("with no peptide")
        first, params = items[0], _params(items[0])
        mark = next((key for key in _PAIR_MARKS if key in params), "")
        partners = [
            item for item in items if mark and _value(_params(item), mark) == _value(params, mark)
        ]
        # With a labelled linker each item comes twice, once for each of the two spectra.
        mz = first.get("experimentalMassToCharge")
        pair = partners or [first]
        if len(pair) > 2 or _JOINED_IDS.search(result.get("spectrumID", "")):
            pair = [item for item in pair if item.get("experimentalMassToCharge") == mz]
        chains, link_mass, reagent = self._chains(pair)
        run = _lookup(self.names, needed(result, "spectraData_ref"))
        spectrum_id, *others = _JOINED_IDS.split(needed(result, "spectrumID"))
        about = _params(result)
        index, scan = (re.search(rf"(?:^| ){key}=(\d+)$", spectrum_id) for key in ("index", "scan"))
        stated_scan = _value(about, terms.SCAN.accession)
        title = _value(about, terms.TITLE.accession)
        if (
            (index or scan)
            and title
            and self.titles.setdefault((run, title), spectrum_id) == spectrum_id
        ):
            spectrum_id = title
        scores = _scores(params)
        hit = Hit(
            engine=self.engine,
            run=run,
            spectrum_id=spectrum_id,
            chains=chains,
            score=main_score(scores),
            facts={
                "scan": stated_scan if stated_scan.isdecimal() else scan and scan[1],
                "spectrum_index": index and index[1],
                "charge": int(needed(first, "chargeState")) or None,
                "precursor_mz": finite(mz) or None,
                "rt": _seconds(params | about),
                "adduct": _value(params, "adduct"),
                "accepted": str(first.get("passThreshold", "true") in _TRUE).lower(),
            },
            scores=scores,
            linker=_value(params, "linker") or reagent,
            link_mass=link_mass,
            other_spectra=others or decode_list(_value(params, "other_spectra")),
        )
        return hit, _value(params, terms.SEVERAL_SPECTRA.accession)

    def _chains(self, items: list[Element]) -> tuple[list[Chain], float | None, str]:
        """The peptides, and the mass and reagent of the link between them."""
        if len(items) > 2:
            raise LeftOut("of more than two peptides")
        chains, link_mass, reagent = [], None, ""
        for item in items:
            form = _lookup(self.forms, needed(item, "peptide_ref"))
            references = children(item, "PeptideEvidenceRef")
            places = [
                _lookup(self.places, needed(each, "peptideEvidence_ref")) for each in references
            ]
            added = [(at, self._mass(mass, key)) for at, mass, key in form.modifications]
            chain = Chain(form.sequence, [each for each in added if each[1]], places)
            for ends in form.ends.values():
                name = "".join(name for _, _, name in ends)
                mass = sum(self._link_mass(mass, name) for _, mass, name in ends)
                reagent = reagent or name
                if len(ends) > 1:
                    first, last = sorted(at for at, _, _ in ends)
                    chain.loops.append(Loop(first, last, mass))
                elif len(items) == 1:
                    chain.modifications.append((ends[0][0], mass))  # a donor alone is a mono-link
                elif chain.site is None:
                    chain.site, link_mass = ends[0][0], (link_mass or 0.0) + mass
                else:
                    raise LeftOut("with two links between their peptides")
            params = _params(item)
            chain.scores = {
                key: _value(params, key) for key in terms.PEPTIDE_SCORES if key in params
            }
            chains.append(chain)
        if len({chain.site is None for chain in chains}) > 1:
            raise LeftOut("whose link has no site")
        check_positions(chains)
        return chains, link_mass, reagent

    def _mass(self, stated: float | None, key: str) -> float:
        if stated is None and key.upper() not in self.masses:
            raise LeftOut(f"with the modification {key[:60]!r}, whose mass is unknown")
        return self.masses[key.upper()] if stated is None else stated

    def _link_mass(self, stated: float | None, reagent: str) -> float:
        if stated is not None or not reagent:
            return stated or 0.0
        return dict(self.linkers).get(reagent) or self._mass(None, reagent)


def _lookup(known: dict[str, Value], reference: str) -> Value:
    if reference not in known:
        raise ValueError(f"it refers to {reference!r}, which the file does not define")
    return known[reference]


def _rank(item: Element) -> int:
    return int(item.get("rank", "1"))


def _seconds(params: dict[str, Element]) -> float | None:
    for key in _TIMES:
        if (time := finite(_value(params, key))) is not None:
            return time * (
                _SECONDS_PER_MINUTE if params[key].get("unitAccession") == _MINUTE else 1
            )
    return None


def _scores(params: dict[str, Element]) -> dict[str, str]:
    scores: dict[str, str] = {}
    if terms.SCORE.accession in params:  # we repeat a score under a term that PRIDE knows
        repeats = (terms.XI_SCORE.accession, terms.ANDROMEDA_SCORE.accession)
        params = {key: each for key, each in params.items() if key not in repeats}
    for key, each in params.items():
        name, value = _RENAMED.get(key) or each.get("name", key), each.get("value", "")
        if key == terms.SEVERAL_SPECTRA_PEP.accession:
            name, value = "pep", value.rpartition(":")[2]
        if key not in (*_NOT_SCORES, *terms.PEPTIDE_SCORES) and finite(value) is not None:
            scores.setdefault(name, value)
    return scores


def _joined(found: list[tuple[Hit, str]]) -> Iterator[Hit]:
    """One hit for the spectra of one identification: the first that holds the whole match."""
    groups = defaultdict(list)
    for hit, mark in found:
        if mark:
            groups[mark.partition(":")[0]].append((mark.endswith(":C"), hit))
        else:
            yield hit
    for group in groups.values():
        main, *others = (hit for _, hit in sorted(group, key=lambda member: member[0]))
        main.other_spectra = main.other_spectra or [hit.spectrum_id for hit in others]
        yield main
