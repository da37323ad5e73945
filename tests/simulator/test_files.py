"""What the simulator writes, as other programs read it."""

import ast
from pathlib import Path

import gemmi
import numpy as np
import pytest
from lxml import etree
from pyteomics import fasta, mgf

import simulator
from simulator import Settings, simulate
from simulator.__main__ import write_test_data
from simulator.truth import read_truth
from xlchain.formats.spectra.run import open_run

MODES = {
    "plain": {},
    "ms2-only": {"ms1": False, "unknown_charges": 0.5, "name": "1 odd <name>"},
    "ms3": {"linker": "DSSO", "activations": ("CID", "ETD", "EThcD"), "ms3": True},
    "ion-trap": {"ion_trap": True, "faims": (-45.0, -65.0)},
    "profile": {"profile": True, "ms1_noise_peaks": 2},
    "pasef": {"pasef": True},
}


@pytest.fixture(scope="module", params=MODES)
def small_run(request):
    return simulate(Settings(spectra=15, **MODES[request.param]))


def test_mzml_is_valid_and_its_terms_are_the_vocabularys(small_run, reference, tmp_path):
    document = etree.parse(small_run.write_mzml(tmp_path / "run.mzML"))
    etree.XMLSchema(file=str(reference / "schemas/mzML1.1.0.xsd")).assertValid(document)
    vocabulary = (reference / "schemas/psi-ms.obo").read_text("utf-8")
    terms = {(each.get("accession"), each.get("name")) for each in document.iter("{*}cvParam")}
    for accession, name in terms:
        assert f"id: {accession}\nname: {name}\n" in vocabulary


@pytest.mark.parametrize("compress", [False, True])
def test_xlchain_reads_the_scans_back(small_run, tmp_path, compress):
    with open_run(small_run.write_mzml(tmp_path / "run.mzML", compress), (1, 2, 3)) as read:
        spectra = {spectrum.id: spectrum for spectrum in read.spectra}
    for scan in small_run.scans:
        if scan.level == 1 and small_run.settings.profile:
            continue  # the reader centroids it
        spectrum = spectra[scan.id]
        assert (spectrum.ms_level, spectrum.activation) == (scan.level, scan.activation)
        assert (spectrum.rt_seconds, spectrum.faims_voltage) == (scan.rt, scan.voltage)
        assert (spectrum.analyser == "ion-trap") == (scan.analyser == "ion trap")
        assert spectrum.mz == pytest.approx(np.sort(scan.arrays[0]))
        assert spectrum.intensity.sum() == pytest.approx(scan.arrays[1].sum(), rel=1e-4)
        if scan.parent:
            assert spectrum.precursor.parent_id == scan.parent.id
        if scan.pick and small_run.settings.pasef:
            assert spectrum.mobility == pytest.approx(scan.pick.analyte.mobility, abs=1e-4)


def test_pyteomics_reads_the_mgf_and_the_fasta(tmp_path):
    run = simulate(Settings(spectra=30, unknown_charges=0.3, entrapment=2))
    scans = [scan for scan in run.scans if scan.level == 2]
    with mgf.MGF(str(run.write_mgf(tmp_path / "run.mgf"))) as spectra:
        for scan, spectrum in zip(scans, spectra, strict=True):
            header = spectrum["params"]
            assert header["title"] == scan.id
            assert (header["pepmass"][0], header.get("charge", [0])[0]) == scan.selected
            assert spectrum["m/z array"] == pytest.approx(scan.arrays[0], abs=1e-4)
    with fasta.read(str(run.write_fasta(tmp_path / "proteins.fasta"))) as entries:
        assert {title.split()[0]: sequence for title, sequence in entries} == run.fasta


def test_the_test_data_is_what_the_simulator_writes(test_data, tmp_path):
    write_test_data(tmp_path)
    sizes = [path.stat().st_size for path in tmp_path.iterdir()]
    assert max(sizes) < 900_000
    assert sum(sizes) < 3_500_000
    for path in tmp_path.iterdir():
        same = path.read_bytes() == (test_data / path.name).read_bytes()
        assert same, f"{path.name} differs: run python -m simulator"


def test_the_structure_avoids_itself_and_fits_the_links(test_data):
    model = gemmi.read_structure(str(test_data / "structure.pdb"))[0]
    traces = {
        name: np.array([residue["CA"][0].pos.tolist() for residue in chain])
        for name, chain in zip(("SIM1", "SIM2"), model, strict=True)
    }
    for trace in traces.values():
        assert np.linalg.norm(np.diff(trace, axis=0), axis=1) == pytest.approx(3.8, abs=0.01)
        assert np.sqrt(trace.var(axis=0).sum()) < 3 * len(trace) ** 0.38
    atoms = np.concatenate(list(traces.values()))
    assert np.triu(np.linalg.norm(atoms[:, None] - atoms, axis=2) < 4.4, 2).sum() == 0
    spans = [
        np.linalg.norm(np.subtract(*(traces[row[f"proteins{n}"]][int(row[f"positions{n}"]) - 1]
                                     for n in "12")))
        for row in read_truth(test_data / "dss_1.truth.tsv")
        if row["product"] == "crosslink" and {row["proteins1"], row["proteins2"]} <= set(traces)
    ]  # fmt: skip
    assert len(spans) > 15
    assert np.mean(np.array(spans) < 30) > 0.8


def test_the_simulator_imports_nothing_of_xlchain():
    imported = set()
    for path in Path(simulator.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported.add(node.module)
            elif isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
    assert "numpy" in imported
    assert not [name for name in imported if name.startswith(("xlchain", "pyteomics"))]
