"""FeatureFinderXL and PeakRefine on simulated runs."""

import gzip
import json
import re
from importlib import resources

import jsonschema
import numpy as np
import pytest

from benchmarks.ms1_accuracy import matches, recall
from simulator import Settings, simulate
from xlchain.errors import XlchainError
from xlchain.formats.features.files import read_features, write_features
from xlchain.ms1.finder import find_features
from xlchain.ms1.refinement import refine_features
from xlchain.ms1.settings import LabelSettings
from xlchain_tools import feature_finder_xl, peak_refine


def simulated(folder, **changes):
    run = simulate(Settings(**{"seed": 3, "spectra": 150} | changes))
    return run.analytes, run.write_mzml(folder / "run.mzML")


def ions(analytes):
    return [(each.mz, each.charge, each.rt) for each in analytes]


def test_the_pipe_is_valid_repeatable_and_settled(run, tmp_path):
    analytes, mzml = simulated(tmp_path, peptide_length=30, faint=0.6)
    found = run("FeatureFinderXL", mzml).stdout
    zipped = gzip.compress(mzml.read_bytes())
    assert run("FeatureFinderXL", "--run-name", "run", stdin=zipped).stdout == found
    refined = run("PeakRefine", stdin=found)
    assert re.search(rb"closed [1-9]\d* gaps", refined.stderr)
    assert run("PeakRefine", stdin=refined.stdout).stdout == refined.stdout
    document = json.loads(refined.stdout)
    schema = resources.files("xlchain.formats").joinpath("data/features.schema.json").read_bytes()
    jsonschema.validate(document, json.loads(schema))
    assert [step["tool"] for step in document["steps"]] == ["FeatureFinderXL", "PeakRefine"]
    write_features(refine_features(find_features(mzml)), tmp_path / "in-memory")
    assert (tmp_path / "in-memory").read_bytes() == refined.stdout
    assert recall(read_features(tmp_path / "in-memory").features, ions(analytes)) > 0.9


def test_profile_scans(tmp_path):
    analytes, mzml = simulated(tmp_path, profile=True)
    assert recall(find_features(mzml).features, ions(analytes)) > 0.9


def test_faims_features_carry_their_voltage(tmp_path):
    analytes, mzml = simulated(tmp_path, faims=(-45, -65, -80))
    features = refine_features(find_features(mzml)).features
    strongest = [
        max(each, key=lambda f: f.intensity, default=None)
        for each in matches(features, ions(analytes))
    ]
    right = [
        bool(f) and f.faims_voltage == a.voltage for f, a in zip(strongest, analytes, strict=True)
    ]
    assert np.mean(right) > 0.9


def test_pasef_features_have_their_ccs_and_pass_through_refinement(tmp_path):
    analytes, mzml = simulated(tmp_path, pasef=True)
    found = find_features(mzml)
    right = [
        any(abs(feature.ccs / analyte.ccs - 1) < 0.01 for feature in features)
        for analyte, features in zip(analytes, matches(found.features, ions(analytes)), strict=True)
    ]
    assert np.mean(right) > 0.9
    write_features(found, tmp_path / "found")
    assert refine_features(read_features(tmp_path / "found")).features == found.features


def test_refinement_pairs_again_by_a_linker_that_only_the_json_holds(tmp_path):
    analytes, mzml = simulated(tmp_path, linker="DSS-d0/d12", peptide_length=30, faint=0.6)
    own = tmp_path / "own.toml"
    own.write_text('[Mine]\nmass = 138.06808\nheavy_mass = 150.1434\nsites = ["K"]\n')
    for labels in (LabelSettings(linker_file=str(own)), LabelSettings(linker=(str(own),))):
        write_features(find_features(mzml, labels=labels), tmp_path / "found")
        assert str(tmp_path) not in (tmp_path / "found").read_text()
    own.unlink()
    found = read_features(tmp_path / "found")
    refined = refine_features(found).features
    assert refined != found.features
    labelled = [each for each in analytes if each.label]
    right = [
        any(feature.label == analyte.label for feature in features)
        for analyte, features in zip(labelled, matches(refined, ions(labelled)), strict=True)
    ]
    assert len(right) > 20
    assert np.mean(right) > 0.85


@pytest.mark.parametrize("form", ["tsv", "featurexml"])
def test_other_formats_hold_the_same_features_but_cannot_be_refined(tmp_path, form):
    _, mzml = simulated(tmp_path, spectra=20)
    assert feature_finder_xl.main([str(mzml), "--format", form, "-o", str(tmp_path / "out")]) == 0
    written = read_features(tmp_path / "out")
    assert written.features == find_features(mzml).features
    with pytest.raises(XlchainError, match="no traces"):
        refine_features(written)


def test_a_run_with_nothing_to_find_gives_a_valid_empty_file(tmp_path):
    _, mzml = simulated(tmp_path, spectra=5)
    found, refined = str(tmp_path / "found"), str(tmp_path / "refined")
    assert (
        feature_finder_xl.main(
            [str(mzml), "--min-scans", "1000", "--min-score", "999", "-o", found]
        )
        == 0
    )
    assert peak_refine.main([found, "-o", refined]) == 0
    assert read_features(refined).features == []


def test_bad_input_gets_one_line_and_leaves_no_file(tmp_path, capsys):
    run = simulate(Settings(spectra=5, ms1=False))
    _, whole = simulated(tmp_path, spectra=5)
    cut, timeless, edited = (tmp_path / name for name in ("cut", "timeless", "edited"))
    cut.write_bytes(whole.read_bytes()[:-5000])
    timeless.write_text(re.sub(r"<cvParam[^>]*MS:1000016[^>]*>", "", whole.read_text()))
    write_features(find_features(whole), edited)
    edited.write_text(edited.read_text().replace('"max-charge":8', '"max-charge":0'))
    for tool, words, status, cause in (
        (feature_finder_xl, [run.write_mzml(tmp_path / "ms2")], 1, "no MS1 scans"),
        (feature_finder_xl, [run.write_mgf(tmp_path / "mgf")], 1, "no MS1 scans"),
        (feature_finder_xl, [run.write_fasta(tmp_path / "fasta")], 1, "FASTA"),
        (feature_finder_xl, [cut], 1, "cut short"),
        (feature_finder_xl, [timeless], 1, "no retention time"),
        (feature_finder_xl, [whole, "--linker", "DSSS"], 2, "no linker is called"),
        (feature_finder_xl, [whole, "--min-charge", "5", "--max-charge", "4"], 2, "above"),
        (peak_refine, [whole], 1, "mzML"),
        (peak_refine, [edited], 1, "recorded setting"),
    ):
        assert tool.main([*map(str, words), "--quiet", "-o", str(tmp_path / "out")]) == status
        (line,) = capsys.readouterr().err.splitlines()
        assert cause in line
        assert not (tmp_path / "out").exists()
