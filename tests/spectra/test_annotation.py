import numpy as np
import pytest

from xlchain.chemistry.fragments import Backbone
from xlchain.chemistry.linkers import find_linker
from xlchain.chemistry.proforma import Peptide
from xlchain.chemistry.tolerance import Tolerance
from xlchain.formats.spectra.run import open_run
from xlchain.spectra.annotation import annotate, explained_share
from xlchain.spectra.spectrum import Spectrum

PPM20, TRAP = Tolerance(ppm=20), Tolerance(daltons=0.6)
Y4 = 532.2726  # of PEPTIDER, 1+


def labels(*mz):
    spectrum = Spectrum("s", 0, 1, 2, np.array(mz), np.ones(len(mz)))
    found = annotate(spectrum, [Backbone(Peptide.parse("PEPTIDER"))], 2, PPM20)
    return [(f"{each.ion.series}{each.ion.number}{each.change}", each.peaks) for each in found]


def dsso_pair(first, site1, second, site2):
    linker, peptides = find_linker("DSSO"), list(map(Peptide.parse, (first, second)))
    return [
        Backbone(peptide, site, linker.mass + other.mass, linker.stubs_a)
        for peptide, site, other in zip(peptides, (site1, site2), peptides[::-1], strict=True)
    ]


def test_an_ion_takes_its_peak_within_tolerance_and_its_isotopes():
    assert labels(Y4 * (1 + 15e-6), Y4 + 1.0034) == [("y4", [0, 1])]
    assert labels(Y4 * (1 + 25e-6)) == labels() == []


def test_a_peak_of_another_charge_is_left_alone():
    assert labels(Y4, Y4 + 0.5017) == []


def test_a_loss_needs_its_parent():
    assert labels(Y4 - 18.0106) == []
    assert labels(Y4 - 18.0106, Y4) == [("y4−H₂O", [0]), ("y4", [1])]


def test_real_cid_and_ms3_spectra(reference):
    pair = dsso_pair(
        "LAKEYEATLEEC[+57.02146]C[+57.02146]AK", 3, "VTKC[+57.02146]C[+57.02146]TESLVNR", 3
    )
    with open_run(reference / "data" / "single-precursors" / "dsso_cid_ms3.mzML") as run:
        cid, _, *ms3 = run.spectra
    seen = {
        (each.side, each.ion.stub)
        for each in annotate(cid, pair, 4, PPM20)
        if each.ion.series == "signature"
    }
    assert seen >= {(side, stub) for side in (0, 1) for stub in ("alkene", "thiol")}
    found = [annotate(spectrum, pair, 4, TRAP) for spectrum in ms3]
    released = [{(each.side, each.ion.stub) for each in some if each.ion.stub} for some in found]
    assert released == [{(1, "alkene")}, {(1, "thiol")}, {(0, "alkene")}, {(0, "thiol")}]
    assert min(map(len, found)) > 15


@pytest.mark.parametrize("activation", ["CID", "ETD"])
def test_real_cid_and_etd_spectra_are_mostly_explained(reference, activation):
    with open_run(reference / "data" / "single-precursors" / "bsa_dsso_cid_etd.mzML") as run:
        spectrum = next(each for each in run.spectra if each.activation == activation)
    found = annotate(spectrum, dsso_pair("EKVLTSSAR", 2, "SLGKVGTR", 4), 4, PPM20)
    assert explained_share(spectrum, found) > 0.7
