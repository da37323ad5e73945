import numpy as np
import pytest

import xlchain
from benchmarks import quant_accuracy as accuracy
from benchmarks.quant_runs import chain, warped_copy
from xlchain.formats.quantities.channels import REPORTER_MZ
from xlchain.quant.reporters import read_reporters
from xlchain.quant.run import quantify
from xlchain.quant.settings import QuantSettings

TMT11 = (
    *(126.127726, 127.124761, 127.131081, 128.128116, 128.134436, 129.131471),
    *(129.137790, 130.134825, 130.141145, 131.138180, 131.144499),
)


@pytest.fixture(scope="module")
def replicates(reference, tmp_path_factory):
    runs = sorted((reference / "data/linear-lcms").glob("BSA?.mzML.gz"))
    return chain(runs, reference / "data/fasta/bsa.fasta", "DSS", tmp_path_factory.mktemp("bsa"))


def test_replicates_against_the_peptides_that_openms_links(replicates, reference):
    table, features = replicates
    found = quantify(table, None, features, settings=QuantSettings("peptide-pair", ("linear",)))
    count, cv = accuracy.median_cv(accuracy.intensities(found))
    path = reference / "data/linear-lcms/openms_linked.consensusXML.gz"
    linked, has_peptide = accuracy.openms_links(path)
    assert count >= max(20, len(linked))
    assert cv <= accuracy.median_cv(linked[has_peptide])[1]


def test_withheld_identifications_come_back(replicates):
    counts = accuracy.withheld(*replicates, "BSA2", range(4))
    assert counts["same"] >= 0.9 * counts.total() > 30
    assert not counts["wrong"]


def test_links_agree_with_those_of_a_warped_copy(reference, tmp_path):
    original = reference / "data/ribosome-dsso/ribosome_dsso.mzML"
    runs = [original, warped_copy(original, tmp_path / "copy.mzML")]
    searched = chain(runs, reference / "data/fasta/ribosome.fasta", "DSSO", tmp_path, fdr=0.1)
    # The slice has nine MS1 scans, in which a link may have no feature at all.
    links, measured, agreeing = accuracy.agreement(*searched)
    assert agreeing == measured >= max(4, 0.75 * links)


def test_reporter_masses_are_the_published_ones():
    assert list(REPORTER_MZ.values())[:11] == pytest.approx(TMT11, abs=2e-6)


@pytest.mark.usefixtures("offline_vocabularies")
@pytest.mark.parametrize(
    ("name", "fasta", "level"),
    [("VA084TQ_6", "mouseTmt", 2), ("MS3_TMT11_Mouse_snip", "MUS_snip", 3)],
)
def test_reporters_equal_those_read_with_pyteomics(name, fasta, level, reference, tmp_path):
    from pyteomics import mzml

    path, expected = reference / f"data/linear-tmt/{name}.mzML", {}
    with mzml.MzML(str(path)) as scans:
        for scan in (each for each in scans if each["ms level"] == level):
            mz, intensity = scan["m/z array"], scan["intensity array"]
            heights = np.array([intensity[abs(mz - at) <= 0.003].max(initial=0) for at in TMT11])
            parents = scan["precursorList"]["precursor"]
            if heights.any():
                expected[scan["id"] if level == 2 else parents[0]["spectrumRef"]] = heights
    read = read_reporters(path, QuantSettings()).by_level[level]
    assert {scan: each[:11].tolist() for scan, each in read.items() if each[:11].any()} == {
        scan: each.tolist() for scan, each in expected.items()
    }

    peptides, csms = tmp_path / "peptides.tsv", tmp_path / "csms.tsv"
    tagged = xlchain.DigestSettings(fixed_mod=("TMT6plex (K, N-term)", "Carbamidomethyl (C)"))
    linker = xlchain.LinkerSettings(linker="DSS")
    xlchain.digest_fasta(path.with_name(f"{fasta}.fasta"), peptides, linker, tagged)
    xlchain.search_spectra(path, peptides, csms)
    table = xlchain.assess([xlchain.read_results(csms)], xlchain.FdrSettings())
    found = quantify(table, spectra=[path], settings=QuantSettings("ion", ("linear",)))
    accepted = [r for r in table.rows() if (r["accepted"], r["product"]) == ("true", "linear")]
    assert len(found.rows) >= 2
    for row in found.rows:
        ion = row.cells["peptide1"], row.cells["charge"]
        own = [expected[r["spectrum_id"]] for r in accepted if (r["peptide1"], r["charge"]) == ion]
        assert row.intensities == pytest.approx(np.sum(own, axis=0), rel=1e-6)
