"""The rules of mzIdentML's cross-linking extension that its XSD cannot express."""

import re
from collections import Counter, defaultdict

import pytest
from lxml import etree
from pyteomics import mass

DONOR, ACCEPTOR = "MS:1002509", "MS:1002510"
PROTON = 1.00727646688


def parsed(data):
    root = etree.fromstring(data)
    for element in root.iter():
        element.tag = etree.QName(element).localname
    return root


def values(element, accession):
    return [each.get("value") for each in element.findall(f"cvParam[@accession='{accession}']")]


def peptide_mass(peptide):
    added = (float(each.get("monoisotopicMassDelta")) for each in peptide.iter("Modification"))
    return mass.fast_mass(peptide.findtext("PeptideSequence")) + sum(added)


def check(data):
    root = parsed(data)
    by_id = {each.get("id"): each for each in root.iterfind(".//*[@id]")}
    assert len(by_id) == len(root.findall(".//*[@id]"))
    for element in root.iter():
        assert all(value in by_id for name, value in element.items() if name.endswith("_ref"))
    _check_links(root)
    _check_evidence(root, by_id)
    _check_results(root, by_id)
    _check_pairs(root, by_id)
    for protocol in root.iter("SpectrumIdentificationProtocol"):
        assert values(protocol.find("AdditionalSearchParams"), "MS:1002494")
        searched = protocol.findall("ModificationParams/SearchModification")
        donors, acceptors = ({v for s in searched for v in values(s, t)} for t in (DONOR, ACCEPTOR))
        assert donors == acceptors != set()
        assert all(float(s.get("massDelta")) == 0 for s in searched if values(s, ACCEPTOR))
    return root


def _check_links(root):
    ends = defaultdict(dict)
    for modification in root.iter("Modification"):
        for role in (DONOR, ACCEPTOR):
            for link in values(modification, role):
                assert role not in ends[link]
                ends[link][role] = modification
    for pair in ends.values():
        donor, acceptor = pair[DONOR], pair[ACCEPTOR]
        assert float(donor.get("monoisotopicMassDelta")) != 0 and len(donor) == 2
        assert float(acceptor.get("monoisotopicMassDelta")) == 0 and len(acceptor) == 1
        longer, shorter = (end.getparent().findtext("PeptideSequence") for end in (donor, acceptor))
        assert len(longer) >= len(shorter)


def _check_evidence(root, by_id):
    for evidence in root.iter("PeptideEvidence"):
        if protein := by_id[evidence.get("dBSequence_ref")].findtext("Seq"):
            start, end = int(evidence.get("start")), int(evidence.get("end"))
            peptide = by_id[evidence.get("peptide_ref")].findtext("PeptideSequence")
            stated = evidence.get("pre") + peptide + evidence.get("post")
            assert f"-{protein}-"[start - 1 : end + 2].replace("I", "L") == stated.replace("I", "L")


def _check_results(root, by_id):
    roles = defaultdict(list)
    for result in root.iter("SpectrumIdentificationResult"):
        items = result.findall("SpectrumIdentificationItem")
        peptides = [by_id[item.get("peptide_ref")] for item in items]
        same = ("rank", "chargeState", "experimentalMassToCharge", "calculatedMassToCharge")
        assert len({tuple(map(item.get, same)) for item in items}) == 1
        calculated = sum(map(peptide_mass, peptides)) / int(items[0].get("chargeState")) + PROTON
        assert float(items[0].get("calculatedMassToCharge")) == pytest.approx(calculated, abs=1e-4)
        marks = [values(item, "MS:1002511") + values(item, "MS:1003331") for item in items]
        assert marks == [[]] or (len(marks) == 2 and marks[0] == marks[1] != [])
        links = [
            Counter(
                v for m in p.iter("Modification") for t in (DONOR, ACCEPTOR) for v in values(m, t)
            )
            for p in peptides
        ]
        assert set(sum(links, Counter()).values()) <= {2}
        assert bool(values(items[0], "MS:1002511")) == (1 in links[0].values())
        if values(items[0], "MS:1003329"):
            assert len(items) == 1 and links[0]
        for item in items:
            for reference in item.iter("PeptideEvidenceRef"):
                evidence = by_id[reference.get("peptideEvidence_ref")]
                assert evidence.get("peptide_ref") == item.get("peptide_ref")
        for value in values(items[0], "MS:1003332"):
            assert re.fullmatch(r"\d+(:[PC])?", value)
            roles[value.partition(":")[0]].append(value.partition(":")[2])
    assert all(len(found) > 1 and ("C" not in found or "P" in found) for found in roles.values())


def _check_pairs(root, by_id):
    groups, positions = defaultdict(set), defaultdict(set)
    for hypothesis in root.iter("ProteinDetectionHypothesis"):
        for value in values(hypothesis, "MS:1002677") + values(hypothesis, "MS:1002676"):
            end, position = re.fullmatch(
                r"(\d+\.[ab]):(\d+|null):[\d.]+:(?:true|false)", value
            ).groups()
            groups[end].add(hypothesis.getparent().get("id"))
            positions[end].add((hypothesis.get("dBSequence_ref"), position))
    assert all(len(found) == 1 for found in groups.values())
    assert all({f"{end[:-1]}a", f"{end[:-1]}b"} <= groups.keys() for end in groups)
    for item in root.iter("SpectrumIdentificationItem"):
        peptide = by_id[item.get("peptide_ref")]
        length = len(peptide.findtext("PeptideSequence"))
        sites = [min(max(int(m.get("location")), 1), length) for m in peptide.iter("Modification")]
        evidence = by_id[item.find("PeptideEvidenceRef").get("peptideEvidence_ref")]
        for end in values(item, "MS:1003344"):
            protein, start = evidence.get("dBSequence_ref"), int(evidence.get("start"))
            assert positions[end] & {(protein, str(start + site - 1)) for site in sites}
