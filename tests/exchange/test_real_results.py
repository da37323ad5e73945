"""The official examples, and what other engines wrote for real spectra."""

import gzip
import io
import re
from collections import Counter

import pytest
from lxml import etree

from tests.exchange.mzid import rules as mzid_rules
from tests.exchange.samples import exported, identities, read
from xlchain.chemistry.masses import neutral_mass
from xlchain.exchange.reading import read_results
from xlchain.formats.fasta import read_fasta
from xlchain.formats.tables.csm import csms_of

LIBRARY = "data/library-dss/reference"
RESULTS = {
    "schemas/examples/OpenxQuest_example.mzid": {"monolink": 1},
    "schemas/examples/Xlink_EDC_mzIdentML_1_3_0_draft.mzid": {
        "linear": 10,
        "crosslink": 4,
        "looplink": 2,
    },
    "schemas/examples/scores_and_thresholds_1_3_0_draft.mzid": {"crosslink": 2},
    "data/ecoli-dsso/xisearch.mzid.gz": {"crosslink": 22},
    "data/labelled-dss/openpepxl.mzid.gz": {"crosslink": 4, "monolink": 4},
    "data/bsa-dss/kojak.pep.xml.gz": {"crosslink": 456, "monolink": 21, "linear": 3},
    f"{LIBRARY}/maxlynx_R1_crosslinkMsms.txt.gz": {
        "crosslink": 730,
        "monolink": 168,
        "linear": 12,
        "looplink": 1,
    },
    f"{LIBRARY}/plink2_R1_crosslinked_spectra.csv.gz": {"crosslink": 961},
}


def ends(csm):
    return sorted((side.peptide.sequence, side.site) for side in csm.sides)


@pytest.mark.parametrize("name", RESULTS)
def test_peptides_modifications_and_linker_add_up_to_the_precursor(name, reference):
    csms = list(csms_of(read_results(reference / name)))
    assert Counter(csm.product for csm in csms) == RESULTS[name]
    for csm in csms:
        peptides = csm.sides if csm.is_pair else csm.sides[:1]
        mass = sum(side.peptide.mass for side in peptides) + (csm.number("link_mass") or 0)
        measured = neutral_mass(csm.number("precursor_mz"), csm.number("charge"))
        assert measured - 1.00335 * csm.number("isotope_error") == pytest.approx(mass, rel=11e-6)


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_is_a_table_that_reads_back_unchanged(name, reference, tmp_path):
    table, stream = read_results(reference / name), io.BytesIO()
    table.write(stream)
    assert read(stream.getvalue(), tmp_path).lines == table.lines


def test_kojaks_result_goes_through_xlfdr_to_a_report_with_spectra(reference, run):
    folder = reference / "data/bsa-dss"
    scored = run("XLFDR", folder / "kojak.pep.xml.gz").stdout
    page = run("XLExport", "--format", "html", "--spectra", folder / "bsa_dss.mgf", stdin=scored)
    matches, shown = re.search(rb"(\d+) accepted matches, (\d+) with spectra", page.stderr).groups()
    assert int(shown) == int(matches) > 200


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_converts_to_valid_mzid(name, reference, schema_errors, tmp_path):
    table = read_results(reference / name)
    data = exported(table, "mzid")
    assert schema_errors(data, "mzIdentML1.3.0.xsd") == []
    mzid_rules.check(data)
    assert [ends(csm) for csm in csms_of(read(data, tmp_path))] == list(map(ends, csms_of(table)))


@pytest.mark.parametrize(
    ("name", "fasta"),
    [
        ("data/bsa-dss/kojak.pep.xml.gz", "data/fasta/bsa.fasta"),
        ("data/labelled-dss/openpepxl.mzid.gz", "data/labelled-dss/proteins.fasta"),
        (f"{LIBRARY}/maxlynx_R1_crosslinkMsms.txt.gz", "data/library-dss/Cas9_plus10.fasta"),
        (f"{LIBRARY}/plink2_R1_crosslinked_spectra.csv.gz", "data/library-dss/Cas9_plus10.fasta"),
    ],
)
def test_positions_lead_to_the_peptides_in_the_proteins(name, fasta, reference):
    proteins = {each.name: each.sequence for each in read_fasta([reference / fasta])}
    sides = [side for csm in csms_of(read_results(reference / name)) for side in csm.sides]
    placed = [side for side in sides if side.positions and side.proteins[0] in proteins]
    assert len(placed) > len(sides) * 0.8
    for side in placed:
        assert proteins[side.proteins[0]][side.starts[0] - 1 :].startswith(side.peptide.sequence)


@pytest.mark.usefixtures("offline_vocabularies")
@pytest.mark.parametrize(
    ("name", "engine"),
    [
        ("data/ecoli-dsso/xisearch.mzid.gz", "mzIdentML"),
        (f"{LIBRARY}/maxlynx_R1_crosslinkMsms.txt.gz", "MaxLynx"),
        (f"{LIBRARY}/plink2_R1_crosslinked_spectra.csv.gz", "pLink"),
    ],
)
def test_pyxlms_finds_the_same_cross_links(name, engine, reference, tmp_path):
    from pyXLMS import parser

    path = tmp_path / "result"
    path.write_bytes(gzip.decompress((reference / name).read_bytes()))
    theirs = [
        (
            csm["scan_nr"],
            sorted(
                (csm[f"{e}_peptide"], csm[f"{e}_peptide_crosslink_position"])
                for e in ("alpha", "beta")
            ),
        )
        for csm in parser.read(str(path), engine=engine, crosslinker="DSS")[
            "crosslink-spectrum-matches"
        ]
    ]
    ours = [(int(c.text("scan")), ends(c)) for c in csms_of(read_results(path)) if c.is_pair]
    assert sorted(ours) == sorted(theirs)


def test_the_example_with_several_spectra_is_one_match(reference):
    (csm,) = csms_of(
        read_results(reference / "schemas/examples/multiple_spectra_per_id_1_3_0_draft.mzid")
    )
    assert ends(csm) == [("PEPK", 4), ("TIDEK", 1)]
    assert (csm.text("linker"), len(csm.items("other_spectra"))) == ("DSSO", 5)


def test_the_example_with_loop_links(reference):
    table = read_results(reference / "schemas/examples/Xlink_EDC_mzIdentML_1_3_0_draft.mzid")
    loop = next(csm for csm in csms_of(table) if csm.product == "looplink")
    assert ends(loop) == [("DVIQSLVDDDLVAK", 10), ("DVIQSLVDDDLVAK", 14)]
    assert [side.positions for side in loop.sides] == [(57,), (61,)]
    assert (loop.text("linker"), loop.text("Mascot:score")) == ("EDC", "54.87")


def test_decoys_that_only_the_evidence_marks_get_the_prefix(reference):
    csms = csms_of(read_results(reference / "data/ecoli-dsso/xisearch.mzid.gz"))
    decoys = {side.proteins for csm in csms for side in csm.sides if side.decoy}
    assert decoys == {("DECOY_P0A705",), ("DECOY_P0AD30",)}


def test_kojaks_spectra_are_found_by_scan(reference, tmp_path):
    table = read_results(reference / "data/bsa-dss/kojak.pep.xml.gz")
    spectra = reference / "data/bsa-dss/bsa_dss.mgf"
    titles = [line for line in spectra.read_text().splitlines() if line.startswith("TITLE=")]
    data = exported(table, "mzid", spectra=str(spectra))
    results = list(etree.fromstring(data).iter("{*}SpectrumIdentificationResult"))
    assert len(results) == len(table.lines)
    for result in results:
        scan = result.find("{*}cvParam[@name='peak list scans']").get("value")
        assert f".{scan}.{scan}." in titles[int(result.get("spectrumID").removeprefix("index="))]
    assert identities(read(exported(table, "pepxml", all=True), tmp_path)) == identities(table)
