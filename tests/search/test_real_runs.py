"""The searches on public spectra, against other engines' answers. `pytest -s` shows the figures."""

import csv
import gzip
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from scipy.stats import spearmanr

from tests.search.chain import pair, sequences_of
from xlchain.formats.fasta import read_fasta
from xlchain.formats.spectra.run import open_run
from xlchain_tools import feature_finder_xl

SLOW = pytest.mark.skipif("XLCHAIN_SLOW" not in os.environ, reason="minutes; set XLCHAIN_SLOW")


@pytest.fixture
def data(reference):
    return reference / "data"


def by_scan(table):
    return {int(row["scan"]): row for row in table.rows}


def test_partial_scores_track_maxlynx(chain, data):
    folder, ours, theirs = data / "library-dss", [], []
    peptides = chain.digest(folder / "Cas9_plus10.fasta", "--linker", "DSS")
    for name in ("R1", "R3"):
        rows = by_scan(chain.search(folder / f"{name}.mgf", peptides))
        with gzip.open(folder / f"reference/maxlynx_{name}_crosslinkMsms.txt.gz", "rt") as stream:
            for other in csv.DictReader(stream, delimiter="\t"):
                row = rows.get(int(other["Scan number"]))
                if row and sequences_of(row) == pair(other["Sequence1"], other["Sequence2"]):
                    turned = row["sequence1"] != other["Sequence1"]
                    ours += [float(row[f"partial{n}"]) for n in ("21" if turned else "12")]
                    theirs += [float(other[f"Partial score {n}"]) for n in "12"]
    correlation = spearmanr(ours, theirs).statistic
    print(f"Spearman {correlation:.3f} on {len(ours) // 2} CSMs")
    assert len(ours) > 300
    assert correlation >= 0.9


def test_the_pipe_from_fasta_to_residue_pairs(data):
    pipe = (
        "set -o pipefail; DigestXL fasta/bsa.fasta --linker DSS "
        "| XLSearchNC bsa-dss/bsa_dss.mgf --peptides - | XLFDR | XLExport --format residue-pairs"
    )
    command = ["bash", "-c", f'PATH="$0:$PATH"; {pipe}', str(Path(sys.executable).parent)]
    done = subprocess.run(command, cwd=data, capture_output=True, text=True, check=True)
    rows = list(csv.DictReader(done.stdout.splitlines(), delimiter="\t"))
    print(len(rows), "residue pairs")
    assert len(rows) >= 25
    assert {row["proteins1"] for row in rows} == {"BSA"}


def xisearch_answers(path):
    text = gzip.decompress(path.read_bytes()).decode()
    sequences = dict(re.findall(r'<Peptide id="([^"]+)">\s*<PeptideSequence>(\w+)', text))
    results = re.findall(
        r'(?s)scan=(\d+)" spectraData_ref="[^"]*_13_(.*?)</SpectrumIdentificationR', text
    )
    return {
        int(scan): pair(*map(sequences.get, re.findall(r'peptide_ref="([^"]+)" rank="1"', items)))
        for scan, items in results
    }


@pytest.mark.parametrize("whole_proteome", [False, pytest.param(True, marks=SLOW)])
def test_ecoli_dsso_gets_the_peptides_of_xisearch(chain, data, whole_proteome):
    """The quick form keeps the proteins that xiSEARCH named, and one in fifty of the others."""
    answers = xisearch_answers(data / "ecoli-dsso/xisearch.mzid.gz")
    named = {sequence for both in answers.values() for sequence in both}
    fasta = chain.path("ecoli.fasta")
    fasta.write_text(
        "".join(
            f">{protein.name}\n{protein.sequence}\n"
            for number, protein in enumerate(read_fasta([data / "fasta/ecoli_k12.fasta"]))
            if whole_proteome
            or number % 50 == 0
            or any(each in protein.sequence.replace("I", "L") for each in named)
        )
    )
    mods = ("--variable-mod", "Oxidation (M)", "--variable-mod", "Methyl (DE)")
    peptides = chain.digest(fasta, "--linker", "DSSO", *mods)
    rows = by_scan(chain.search(next(data.glob("ecoli-dsso/*.mzML")), peptides, cleavable=True))
    same = [scan for scan, row in rows.items() if sequences_of(row) == answers[scan]]
    print(f"{len(same)} of {len(answers)} as xiSEARCH")
    assert len(same) >= 9


def test_cid_with_four_ms3_scans(chain, data):
    peptides = chain.digest(data / "fasta/bsa.fasta", "--linker", "DSSO")
    spectra = data / "single-precursors/dsso_cid_ms3.mzML"
    both, ms2_alone, ms3_alone = rows = [
        by_scan(chain.search(spectra, peptides, *words, cleavable=True))[2]
        for words in ([], ["--no-ms3"], ["--ms3-only"])
    ]
    for row in rows:
        assert sequences_of(row) == pair("LAKEYEATLEECCAK", "VTKCCTESLVNR")
    assert re.findall(r"scan=(\d)", both["other_spectra"]) == ["4", "5", "6", "7"]
    assert (int(both["ms3_matches"]) > 40, ms2_alone["ms3_matches"]) == (True, "0")
    assert float(both["score"]) > max(float(ms2_alone["score"]), float(ms3_alone["score"]))


def test_cid_with_etd(chain, data):
    """The signature doublets are those of BSA's A214T variant, which the FASTA lacks."""
    fasta = chain.path("variant.fasta")
    header, _, residues = (data / "fasta/bsa.fasta").read_text().partition("\n")
    fasta.write_text(f"{header}\n{''.join(residues.split()).replace('EKVLASSAR', 'EKVLTSSAR')}\n")
    spectra = data / "single-precursors/bsa_dsso_cid_etd.mzML"
    peptides = chain.digest(fasta, "--linker", "DSSO")
    (row,) = chain.search(spectra, peptides, cleavable=True).rows
    (cid_alone,) = chain.search(spectra, peptides, "--no-etd", cleavable=True).rows
    assert sequences_of(row) == pair("SLGKVGTR", "EKVLTSSAR")
    assert row["other_spectra"] and not cid_alone["other_spectra"]
    assert (int(row["etd_matches"]) > 15, cid_alone["etd_matches"]) == (True, "0")
    assert float(row["score"]) > float(cid_alone["score"])


def test_gapdh_with_ms3(chain, data):
    peptides = chain.digest(data / "fasta/gapdh.fasta", "--linker", "DSSO")
    spectra = data / "gapdh-dsso-ms3/gapdh_dsso.mzML.gz"
    modes = {"MS2": ["--no-ms3"], "MS3": ["--ms3-only"], "both": []}
    found = {
        mode: chain.fdr(chain.search(spectra, peptides, *words, cleavable=True))
        for mode, words in modes.items()
    }
    counts = {mode: len(table.accepted_links()) for mode, table in found.items()}
    print(counts)
    links = {int(row["scan"]): sequences_of(row) for row in found["both"].accepted_links()}
    assert links[1156] == pair("AAKYDDIKK", "AGAHLKGGAK")
    assert links[2800] == pair("AENGKLVINGK", "TVDGPSGKLWR")
    assert counts["both"] >= max(counts["MS2"], counts["MS3"])


@pytest.mark.parametrize("with_features", [False, True])
def test_labelled_dss_agrees_with_openpepxl(chain, data, with_features):
    folder, words = data / "labelled-dss", []
    spectra = folder / "dss_d0_d12.mzML.gz"
    if with_features:
        words = ["--features", chain.path("features.json")]
        linker = ["--linker", "DSS-d0/d12"]
        assert feature_finder_xl.main([str(spectra), *linker, "-o", str(words[1])]) == 0
    table = chain.search(
        spectra, chain.digest(folder / "proteins.fasta", "--linker", "DSS-d0/d12"), *words
    )
    first = r'light="(\d+)" scan_index_heavy="(\d+)" >\s*<search_hit search_hit_rank="1" id="FIVKAS'
    twins = re.findall(first, (folder / "openpepxl.xquest.xml").read_text())
    with open_run(spectra, (2,)) as run:
        ids = [spectrum.id for spectrum in run.spectra]  # OpenPepXL counts only MS2 scans
    rows = {
        name: row
        for row in table.rows
        for name in (row["spectrum_id"], *row["other_spectra"].split(";"))
    }
    assert len(twins) == 4
    for index in {index for each in twins for index in each}:
        row = rows[ids[int(index)]]
        assert (row["sequence1"], row["sequence2"]) == ("FIVKASSGPR", "SAVIKTSTR")
        assert (row["site1"], row["site2"]) == ("4", "5")
    assert any(row["other_spectra"] for row in table.rows) == with_features
    best = min(
        chain.fdr(table).rows, key=lambda r: (r["product"] != "crosslink", float(r["q_csm"]))
    )
    assert (best["sequence1"], best["accepted"]) == ("FIVKASSGPR", "true")
    assert sequences_of(best) == pair("FIVKASSGPR", "SAVIKTSTR")


def test_hsa_sda_among_pyrococcus(chain, data):
    fasta = data / "fasta/hsa.fasta", data / "fasta/pyrococcus_127.fasta"
    tolerances = ("--precursor-tolerance", "5ppm", "--fragment-tolerance", "10ppm")
    peptides = chain.digest(*fasta, "--linker", "SDA")
    links = chain.fdr(chain.search(data / "hsa-sda/hsa_sda.mgf", peptides, *tolerances))
    hsa = fasta[0].read_text().split()[0][1:]
    right = [hsa in row["proteins1"] and hsa in row["proteins2"] for row in links.accepted_links()]
    print(sum(right), "right and", right.count(False), "wrong")
    assert sum(right) >= 14
    assert right.count(False) <= 1


def test_the_union_of_strategies_finds_at_least_as_much_as_their_order(chain, data):
    spectra = data / "bsa-dsso/bsa_dsso.mgf"
    peptides, counts = chain.digest(data / "fasta/bsa.fasta", "--linker", "DSSO"), {}
    for mode in ("union", "ordered"):
        words = ("--strategy-mode", mode, "--no-fallback")
        table = chain.fdr(chain.search(spectra, peptides, *words, cleavable=True))
        counts[mode] = sum(row["adjacent"] == "false" for row in table.accepted_links())
    print(counts)
    assert counts["union"] >= counts["ordered"] >= 300
