"""The survey's own sampling and digest, against the whole file and DigestXL."""

import numpy as np
import pytest

from simulator import Settings, simulate
from tests.search.chain import Chain
from xlchain.chemistry.linkers import find_linker
from xlchain.formats.proteins.contaminants import read_with_contaminants
from xlchain.formats.spectra.run import Run
from xlchain.formats.streams import open_input
from xlchain.survey.excerpt import excerpt_of
from xlchain.survey.peptides import Digest, Form, Proteome, make_table


@pytest.mark.parametrize("form", ["mgf", "mzml"])
def test_an_excerpt_is_a_whole_file_that_spans_the_run(form, tmp_path):
    run = simulate(Settings(spectra=900, ms1=False, noise_peaks=0, signal=1.0))
    path = getattr(run, f"write_{form}")(tmp_path / "run")
    with open_input(path) as whole, excerpt_of(whole, 200) as (source, share):
        scans = [each.scan for each in Run(source, (2,), None).spectra]
    assert 100 <= len(scans) <= 240
    assert share < 0.3
    assert (scans[0], scans[-1]) == (run.scans[0].number, run.scans[-1].number)
    assert np.diff(scans).max() < 900 / 3


@pytest.mark.parametrize("enzyme", ["trypsin", "Asp-N"])
def test_a_trials_peptides_include_digestxls(enzyme, test_data, tmp_path):
    fasta = test_data / "proteins.fasta"
    limits = ("--missed-cleavages", 2, "--max-length", 30, "--variable-mod", "none")
    listed = Chain(tmp_path).digest(fasta, "--linker", "DSS", "--enzyme", enzyme, *limits).rows
    proteome = Proteome(read_with_contaminants([fasta], [])[0])
    digest = Digest((enzyme,), (Form(("Carbamidomethyl (C)",)),), missed=2, lengths=(5, 30))
    table, rows = make_table(proteome, digest, find_linker("DSS", ()))
    ours = {proteome.text[a:b]: m for a, b, m in zip(rows.start, rows.end, table.mass, strict=True)}
    theirs = {row["sequence"]: float(row["mass"]) for row in listed if row["decoy"] == "false"}
    shared = theirs.keys() & ours.keys()
    assert len(shared) >= 0.9 * len(theirs) > 100
    assert all(ours[each] == pytest.approx(theirs[each], abs=1e-4) for each in shared)
