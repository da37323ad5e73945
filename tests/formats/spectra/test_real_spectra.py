"""Every real spectra and FASTA file reads as it does in pyteomics."""

import functools
import gzip
import io
import itertools
import re

import numpy as np
import pytest

from xlchain.formats.fasta import read_fasta
from xlchain.formats.spectra.run import open_run

COMPARED = 300
"""pyteomics is slow, so only so many spectra of each file are compared."""


def content(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def files(reference, kind):
    found = sorted(reference.glob(f"data/*/*.{kind}*"))
    assert found
    return found


def read(path):
    with open_run(path, {1, 2, 3}) as run:
        return list(run.spectra)


def pairs(path, oracle):
    """Our spectra with the oracle's, once their peaks are found equal."""
    ours = {found.index: found for found in read(path)}
    for index, theirs in enumerate(itertools.islice(oracle, COMPARED)):
        mz, intensity = theirs["m/z array"], theirs["intensity array"]
        if (found := ours.get(index)) is None:
            assert len(mz) < 5
            continue
        is_profile = "profile spectrum" in theirs or not intensity.all()  # whatever its label
        if is_profile and len(found.mz) < np.count_nonzero(intensity):
            assert mz.min() <= found.mz[0] <= found.mz[-1] <= mz.max()
        elif found.peak_mobility is None:
            order = np.lexsort((intensity, mz))
            order = order[intensity[order] > 0]
            assert np.array_equal(found.mz, mz[order]), (path, index)
            assert np.array_equal(found.intensity, intensity[order]), (path, index)
        else:
            assert found.intensity.sum() == intensity.sum()
            assert found.mz @ found.intensity == pytest.approx(mz @ intensity, rel=1e-12)
        yield found, theirs


def test_mgf(reference):
    from pyteomics import mgf

    for path in files(reference, "mgf"):
        for found, theirs in pairs(path, mgf.MGF(io.StringIO(content(path).decode()))):
            stated = theirs["params"]
            assert (found.id, found.precursor.mz) == (stated["title"], stated["pepmass"][0])
            assert list(found.precursor.charges) == stated["charge"]
            assert found.rt_seconds == pytest.approx(stated.get("rtinseconds"))


def test_mzml(reference):
    from psims.controlled_vocabulary import controlled_vocabulary
    from pyteomics import mzml

    controlled_vocabulary.obo_cache.use_remote = False
    oracle = functools.partial(mzml.MzML, use_index=False, cv=controlled_vocabulary.load_psims())
    for path in files(reference, "mzML"):
        # One converter writes a term that the vocabulary lacks, and pyteomics stops at it.
        known = re.sub(rb'<cvParam [^>]*"MS:1000000"[^>]*/>', b"", content(path))
        for found, theirs in pairs(path, oracle(io.BytesIO(known))):
            assert (found.id, found.ms_level) == (theirs["id"], theirs["ms level"])
            time = theirs["scanList"]["scan"][0]["scan start time"]
            seconds = time * 60 if time.unit_info == "minute" else time
            assert found.rt_seconds == pytest.approx(seconds)
            if found.ms_level > 1:
                stated = theirs["precursorList"]["precursor"][0]
                ion = stated["selectedIonList"]["selectedIon"][0]
                assert found.precursor.mz == ion["selected ion m/z"]
                assert sum(found.precursor.charges) == ion.get("charge state", 0)
                assert stated.get("spectrumRef") in (None, found.precursor.parent_id)


def test_mzxml(reference):
    from pyteomics import mzxml

    for path in files(reference, "mzXML"):
        for found, theirs in pairs(path, mzxml.MzXML(io.BytesIO(content(path)), use_index=False)):
            assert (found.scan, found.ms_level) == (int(theirs["num"]), theirs["msLevel"])
            assert found.rt_seconds == pytest.approx(theirs["retentionTime"] * 60)
            if found.ms_level > 1:
                assert found.precursor.mz == theirs["precursorMz"][0]["precursorMz"]


def test_fasta(reference):
    from pyteomics import fasta

    for path in files(reference, "fasta"):
        entries = fasta.FASTA(io.StringIO(content(path).decode()))
        theirs = [(header.split()[0], sequence) for header, sequence in entries]
        targets = [entry for entry in theirs if not entry[0].startswith("DECOY")]
        assert [(each.name, each.sequence) for each in read_fasta([path])] == targets, path


def test_how_scans_were_made(reference):
    folder = reference / "data" / "single-precursors"
    assert [s.activation for s in read(folder / "bsa_dsso_cid_etd.mzML")] == ["", "CID", "ETD"]
    assert [s.faims_voltage for s in read(folder / "dsso_faims.mzML")] == [-50, -50]
    scans = read(folder / "dsso_cid_ms3.mzML")
    third = [(s.activation, s.analyser, s.precursor.parent_id) for s in scans if s.ms_level == 3]
    assert third == [("HCD", "ion-trap", scans[1].id)] * 4


def test_timstof_mobilities(reference):
    scans = read(reference / "data" / "timstof" / "dda_pasef.mzML.gz")
    assert sum(each.ms_level == 1 for each in scans) == 2
    for each in scans:
        assert 0.5 < each.peak_mobility.min() <= each.peak_mobility.max() < 1.7
        if each.ms_level == 2:
            assert each.mobility == pytest.approx(np.median(each.peak_mobility), abs=0.02)
