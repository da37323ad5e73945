"""Writing mzIdentML 1.3 with its cross-linking extension 1.0.0, or 1.2 for older readers.

Each engine has a list for its matches' main spectra, one for their further MS2 spectra and one for
their MS3 spectra, each with its own protocol.
"""

import itertools
import logging
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import BinaryIO
from urllib.parse import quote

from xlchain import __version__
from xlchain.exchange.markup import DECLARATION, element, section
from xlchain.exchange.matches import Match, Matches, matches_of
from xlchain.exchange.mzid import terms
from xlchain.exchange.mzid.consumers import named_score, warn_of_limits
from xlchain.exchange.mzid.params import LEVELS, Thresholds, Version, cv, q_value, user
from xlchain.exchange.mzid.proteins import Proteins
from xlchain.exchange.mzid.protocol import Protocol
from xlchain.exchange.mzid.sequences import DATABASE_ID, Sequences
from xlchain.exchange.mzid.spectra import MAIN, MS3, Identification, identifications
from xlchain.exchange.peak_files import MGF, PeakFile, Scan
from xlchain.exchange.selection import OWN_ENGINES, Selection, engine_of
from xlchain.exchange.sheets import write_lines
from xlchain.formats.tables.links import link_of
from xlchain.formats.tables.tsv import DECOY_PREFIX

_VOCABULARIES = {
    "PSI-MS": "https://raw.githubusercontent.com/HUPO-PSI/psi-ms-CV/master/psi-ms.obo",
    "XLMOD": "https://raw.githubusercontent.com/HUPO-PSI/xlmod-CV/main/XLMOD.obo",
    "UNIMOD": "http://www.unimod.org/obo/unimod.obo",
    "UO": "https://raw.githubusercontent.com/bio-ontology-research-group/unit-ontology/master/unit.obo",
}
_PAIR_MARKS = {"crosslink": terms.CROSSLINK_ITEM, "noncovalent": terms.NONCOVALENT_ITEM}
_OUR_SOFTWARE, _PROTEIN_LIST, _PROTEIN_PROTOCOL = "xlchain", "proteins", "protein_protocol"
_log = logging.getLogger(__name__)


def write_mzid_1_3(stream: BinaryIO, selection: Selection) -> None:
    write_lines(stream, _Document(selection, matches_of(selection), Version("1.3.0")).lines())


def write_mzid_1_2(stream: BinaryIO, selection: Selection) -> None:
    matches = matches_of(selection).without_further_loops()
    matches.note_other_spectra()
    write_lines(stream, _Document(selection, matches, Version("1.2.0")).lines())


class _Document:
    def __init__(self, selection: Selection, matches: Matches, version: Version) -> None:
        self._selection, self._matches, self._version = selection, matches, version
        self._metadata = selection.table.metadata
        self._thresholds = Thresholds.of(self._metadata)
        self._sequences = Sequences(matches)
        self._proteins = Proteins(self._sequences.proteins, self._thresholds, version)
        self._lists: dict[tuple[str, str], list[Identification]] = defaultdict(list)
        found = identifications(matches, self._sequences, version.extended)
        warn_of_limits(found, matches.files)
        for each in found:
            self._lists[each.match.engine, each.kind].append(each)
        if not self._lists:
            _log.warning("there is no match, and mzIdentML's schema allows no empty list")
            self._lists[engine_of(self._metadata), MAIN] = []
        engines = dict.fromkeys(engine for engine, _ in self._lists)
        self._software = {engine: f"engine_{n}" for n, engine in enumerate(engines, start=1)}
        self._files = matches.files or {"run": PeakFile("", "run")}
        self._file_ids = {run: f"spectra_{n}" for n, run in enumerate(self._files, start=1)}
        self._id_formats = {run: _id_format(file) for run, file in self._files.items()}
        for match in matches.rows:
            if _reference(match.scan, self._id_formats[match.run]) is None:
                self._id_formats[match.run] = terms.OTHER_IDS
        if unknown := [run for run, file in matches.files.items() if not file.format]:
            _log.warning("the spectra file of run %s is unknown; give --spectra", unknown[0])
        self._result_numbers = itertools.count(1)
        self._peptide_groups: dict[Hashable, int] = {}

    def lines(self) -> Iterator[str]:
        number = self._version.number
        namespace = f"http://psidev.info/psi/pi/mzIdentML/{number.removesuffix('.0')}"
        vocabularies = (
            element("cv", {"id": name, "fullName": name, "uri": uri})
            for name, uri in _VOCABULARIES.items()
        )
        lists = (
            section("SpectrumIdentificationList", {"id": f"list_{n}"}, map(self._result, members))
            for n, members in enumerate(self._lists.values(), start=1)
        )
        data = section(
            "AnalysisData",
            {},
            itertools.chain.from_iterable(lists),
            self._proteins.detection_list(_PROTEIN_LIST),
        )
        yield DECLARATION
        yield from section(
            "MzIdentML",
            {
                "xmlns": namespace,
                "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
                "xsi:schemaLocation": f"{namespace} https://raw.githubusercontent.com/HUPO-PSI/"
                f"mzIdentML/master/schema/mzIdentML{number}.xsd",
                "id": "xlchain",
                "version": number,
            },
            section("cvList", {}, vocabularies),
            self._version.cv(terms.EXTENSION_VERSION, "1.0.0"),
            section("AnalysisSoftwareList", {}, self._programs()),
            self._sequences.collection(),
            section("AnalysisCollection", {}, self._analyses()),
            section("AnalysisProtocolCollection", {}, self._protocols()),
            section("DataCollection", {}, section("Inputs", {}, self._inputs()), data),
        )

    def _programs(self) -> Iterator[str]:
        for name, own_id in (*self._software.items(), (_OUR_SOFTWARE, _OUR_SOFTWARE)):
            is_ours = name in (*OWN_ENGINES, _OUR_SOFTWARE)
            about = {"id": own_id, "name": name, "version": __version__ if is_ours else None}
            term = cv(terms.CUSTOM_SOFTWARE, name) if is_ours else user(name)
            yield element("AnalysisSoftware", about, element("SoftwareName", {}, term))

    def _analyses(self) -> Iterator[str]:
        numbers = range(1, len(self._lists) + 1)
        for n in numbers:
            about = {
                "id": f"search_{n}",
                "spectrumIdentificationProtocol_ref": f"protocol_{n}",
                "spectrumIdentificationList_ref": f"list_{n}",
            }
            yield element(
                "SpectrumIdentification",
                about,
                *(element("InputSpectra", {"spectraData_ref": i}) for i in self._file_ids.values()),
                element("SearchDatabaseRef", {"searchDatabase_ref": DATABASE_ID}),
            )
        about = {
            "id": "protein_detection",
            "proteinDetectionProtocol_ref": _PROTEIN_PROTOCOL,
            "proteinDetectionList_ref": _PROTEIN_LIST,
        }
        inputs = ({"spectrumIdentificationList_ref": f"list_{n}"} for n in numbers)
        yield element(
            "ProteinDetection", about, *(element("InputSpectrumIdentifications", i) for i in inputs)
        )

    def _protocols(self) -> Iterator[str]:
        for n, ((engine, kind), members) in enumerate(self._lists.items(), start=1):
            rows = [each.match for each in members]
            protocol = Protocol(
                engine, kind, rows, self._matches.linkers, self._metadata, self._version
            )
            yield protocol.element(f"protocol_{n}", self._software[engine])
        rejected = not all(match.accepted for match in self._matches.rows)
        yield element(
            "ProteinDetectionProtocol",
            {"id": _PROTEIN_PROTOCOL, "analysisSoftware_ref": _OUR_SOFTWARE},
            self._thresholds.element(self._version, LEVELS[2:], rejected),
        )

    def _inputs(self) -> Iterator[str]:
        names = self._selection.fasta_names or ["unknown.fasta"]
        has_decoys = any(match.csm.is_decoy for match in self._matches.rows)
        yield element(
            "SearchDatabase",
            {"id": DATABASE_ID, "location": quote(names[0])},
            element("FileFormat", {}, cv(terms.FASTA)),
            element("DatabaseName", {}, user(", ".join(names))),
            cv(terms.TARGETS_AND_DECOYS) if has_decoys else "",
            cv(terms.DECOY_PATTERN, f"^{DECOY_PREFIX}") if has_decoys else "",
        )
        for run, file in self._files.items():
            yield element(
                "SpectraData",
                {"id": self._file_ids[run], "name": run, "location": quote(file.name)},
                element("FileFormat", {}, cv(terms.FILE_FORMATS[file.format])),
                element("SpectrumIDFormat", {}, cv(self._id_formats[run])),
            )

    def _result(self, found: Identification) -> str:
        number, match = next(self._result_numbers), found.match
        scan, id_format = match.scan, self._id_formats[match.run]
        entries = {f"item_{number}_{n}": entry for n, entry in enumerate(found.entries, start=1)}
        shared = self._params(found, number)
        own: list[list[str]] = [[] for _ in entries]
        if found.kind == MAIN:
            link = link_of(match.csm.cells)
            shared += self._confidence(match, link.peptide_pair)
            for side, end in enumerate(self._proteins.add(match, link, entries)):
                own[side % len(own)].append(self._version.cv(terms.RESIDUE_PAIR, end))
            for side, params in enumerate(own, start=1):
                params += [
                    user(name, match.csm.text(f"{name}{side}")) for name in terms.PEPTIDE_SCORES
                ]
        items = []
        for (item_id, entry), params in zip(entries.items(), own, strict=True):
            about = {
                "id": item_id,
                "rank": 1,
                "chargeState": scan.charge,
                "experimentalMassToCharge": match.mz,
                "calculatedMassToCharge": found.calculated_mz,
                "peptide_ref": entry.peptide,
                "passThreshold": match.accepted,
            }
            evidence = (
                element("PeptideEvidenceRef", {"peptideEvidence_ref": i}) for i in entry.evidence
            )
            items.append(element("SpectrumIdentificationItem", about, *evidence, *shared, *params))
        reference = _reference(scan, id_format)
        return element(
            "SpectrumIdentificationResult",
            {
                "id": f"result_{number}",
                "spectrumID": reference,
                "spectraData_ref": self._file_ids[match.run],
            },
            *items,
            "" if scan.number is None else cv(terms.SCAN, scan.number),
            "" if reference == scan.id else cv(terms.TITLE, scan.id),
            "" if scan.rt_seconds is None else cv(terms.SCAN_TIME, scan.rt_seconds, terms.SECOND),
        )

    def _params(self, found: Identification, number: int) -> list[str]:
        """What the items of any spectrum have."""
        match, params = found.match, []
        if found.kind != MS3:
            params += [cv(terms.SCORE, match.score), cv(*named_score(match))]
            params.append(user("adduct", match.csm.text("adduct")))
            if match.product in _PAIR_MARKS:
                params.append(cv(_PAIR_MARKS[match.product], number))
            elif match.product == "looplink":
                params.append(cv(terms.LOOPLINK_ITEM))
        if found.group:
            params.append(cv(terms.SEVERAL_SPECTRA, f"{found.group}{found.role}"))
            if (pep := match.csm.number("pep")) is not None:
                params.append(cv(terms.SEVERAL_SPECTRA_PEP, f"{found.group}:{pep:.5e}"))
        return params

    def _confidence(self, match: Match, peptide_pair: Hashable) -> list[str]:
        """What the items of the main spectrum have too."""
        version, params = self._version, []
        if (q := q_value(match, "csm")) is not None:
            params.append(version.cv(terms.FDR["csm"], f"{q:g}"))
        if (q := q_value(match, "peptide-pair")) is not None:
            group = self._peptide_groups.setdefault(peptide_pair, len(self._peptide_groups) + 1)
            params += [
                cv(terms.PEPTIDE_GROUP, f"pair_{group}"),
                version.cv(terms.FDR["peptide-pair"], f"{q:g}") or user("q_peptide_pair", f"{q:g}"),
                version.cv(
                    terms.PASSES["peptide-pair"], self._thresholds.passes(match, "peptide-pair")
                ),
            ]
        params += [
            user(*each) for each in match.scores() if each[0] not in ("q_csm", "q_peptide_pair")
        ]
        params.append(user("linker", match.linker.name if match.linker else ""))
        return [*params, user("other_spectra", match.csm.cells.get("other_spectra", ""))]


def _id_format(file: PeakFile) -> terms.Term:
    if file.format in (MGF, "ms2"):
        return terms.INDEX_IDS
    return terms.MZML_IDS if file.format == "mzML" else terms.SCAN_IDS


def _reference(scan: Scan, id_format: terms.Term) -> str | None:
    """The spectrum's id in this format; None where the table does not tell it."""
    if id_format == terms.INDEX_IDS:
        return None if scan.place is None else f"index={scan.place}"
    if id_format == terms.SCAN_IDS and not re.fullmatch(r"scan=\d+", scan.id):
        return None if scan.number is None else f"scan={scan.number}"
    return scan.id
