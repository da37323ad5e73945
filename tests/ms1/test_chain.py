"""Features on their way through the searches."""

import numpy as np

from benchmarks.ms1_chain import HEAVY_AND_FAINT, accepted_links, correct_csms, ribosome_csms
from simulator import Settings, simulate


def test_features_and_then_refinement_raise_the_correct_csms(tmp_path):
    without, found, refined = correct_csms(
        Settings(seed=1, spectra=1000, **HEAVY_AND_FAINT), tmp_path
    )
    assert without < found < refined


def test_features_lose_nothing_on_a_real_run(reference, tmp_path):
    without, found, refined = ribosome_csms(reference / "data", tmp_path)
    assert 0 < without <= min(found, refined)


def test_a_pasef_run_keeps_its_ccs_through_the_chain(tmp_path):
    run = simulate(Settings.clean(pasef=True, spectra=100, products={"crosslink": 1}))
    files = run.write_mzml(tmp_path / "run.mzML"), run.write_fasta(tmp_path / "proteins.fasta")
    (rows,) = accepted_links("XLSearchNC", *files, "DSS", tmp_path, ["refined"])
    truth = {each.spectrum_id: each for each in run.truth}
    assert len(rows) > 0.7 * len({each.analyte for each in run.truth})
    assert np.mean([run.judge(row).peptides for row in rows]) > 0.95
    assert any(row["other_spectra"] for row in rows)
    errors = [float(row["ccs"] or 0) / truth[row["spectrum_id"]].ccs - 1 for row in rows]
    assert np.mean(np.abs(errors) < 0.01) > 0.95


def test_features_of_another_run_are_refused_whatever_its_name(run, test_data, tmp_path):
    run("DigestXL", test_data / "proteins.fasta", "--linker", "DSS", "-o", tmp_path / "peptides")
    features = run("FeatureFinderXL", test_data / "dss_2.mzML", "--run-name", "dss_1").stdout
    words = "--peptides", tmp_path / "peptides", "--features", "-"
    refused = run("XLSearchNC", test_data / "dss_1.mzML", *words, stdin=features, status=1)
    assert b"another run" in refused.stderr
    assert not refused.stdout
    assert b"##end" in run("XLSearchNC", test_data / "dss_2.mzML", *words, stdin=features).stdout
