"""Spectra drawn peak by peak: the scores against their formulas, look-alikes and odd inputs."""

import math
import random

import pytest
from pyteomics.mass import fast_mass
from scipy.stats import binom, poisson

from simulator import Settings, simulate
from tests.search.candidates.brute_force import andromeda
from xlchain.search.scores.andromeda import score_table
from xlchain_tools import feature_finder_xl

PROTON, WATER, DSS, EDC = 1.007276467, 18.010564684, 138.068079564, -18.010564684
ISOTOPE = 1.0033548
ALPHA, BETA, FIRST = "SDEFKVLTNGR", "AWYKQHPDR", "TVNEAGFYLR"
PROTEINS = f">one\nM{FIRST}GGR{ALPHA}{BETA}EEEEAK\n>two\nHHDAVNQTFR{ALPHA}LLLLK\n"


def ions(sequence, site=0, carried=0.0):
    """The singly charged b and y ions: those free of the link, and those that carry it."""
    free, linked = [], []
    for bond in range(1, len(sequence)):
        for mass, holds in (
            (fast_mass(sequence[:bond]) - WATER, 0 < site <= bond),
            (fast_mass(sequence[bond:]), site > bond),
        ):
            (linked if holds else free).append(mass + PROTON + holds * carried)
    return free, linked


def pair_ions(one, site, other, other_site, link=DSS):
    mass = fast_mass(one) + fast_mass(other) + link
    sides = ((one, site), (other, other_site))
    return mass, [part for s, at in sides for part in ions(s, at, mass - fast_mass(s))]


def entry(mass, peaks, charge=3):
    peaks = peaks if isinstance(peaks, dict) else {mz: 1e4 - mz for mz in peaks}
    lines = "".join(f"{mz:.6f} {height:g}\n" for mz, height in sorted(peaks.items()))
    return f"BEGIN IONS\nPEPMASS={mass / charge + PROTON:.7f}\nCHARGE={charge}+\n{lines}END IONS\n"


@pytest.fixture
def search(chain):
    def search_entries(text, *words, linker="DSS", digest=(), proteins=PROTEINS, **expected):
        fasta, mgf = chain.path("proteins.fasta"), chain.path("drawn.mgf")
        fasta.write_text(proteins)
        mgf.write_text(text)
        peptides = chain.digest(fasta, "--linker", linker, *digest)
        return chain.search(mgf, peptides, *words, **expected)

    return search_entries


@pytest.mark.parametrize(
    ("n", "k", "q", "score"),
    [(10, 5, 4, 46.6176724042), (8, 4, 2, 49.7877281159), (10, 7, 3, 86.1561250703)],
)
def test_andromeda_scores_of_maxlynx(n, k, q, score):
    assert score_table(n)[n, k, q] == pytest.approx(score, abs=1e-9)
    assert andromeda(n, k, q) == pytest.approx(score, abs=1e-9)


def test_the_score_table_is_the_binomial_tail():
    table = score_table(300)
    for n, k, q in [(1, 1, 1), (40, 0, 5), (40, 40, 1), (300, 3, 16), (300, 120, 2)]:
        assert table[n, k, q] == pytest.approx(andromeda(n, k, q), abs=1e-8)


def test_scores_and_rankings_follow_their_formulas(search):
    mass, parts = pair_ions(ALPHA, 5, BETA, 4)
    shown = [
        part[start::step]
        for part, start, step in zip(parts, (0, 1, 1, 0), (1, 3, 1, 2), strict=True)
    ]
    peaks = sorted({mz for part in shown for mz in part})  # the peptides share y1
    rows = {
        name: search(entry(mass * (1 + 2e-6), peaks), "--ranking", name).rows[0]
        for name in ("evidence", "andromeda", "match-odds")
    }
    row, span = rows["evidence"], peaks[-1] - peaks[0]
    assert (row["sequence1"], row["site1"], row["sequence2"], row["site2"]) == (
        ALPHA,
        "5",
        BETA,
        "4",
    )
    assert float(row["mass_error_ppm"]) == pytest.approx(2, abs=0.01)

    def score(found, possible):
        ranks = [sum(mz - 50 <= other <= mz for other in peaks) for mz in found]
        return max(andromeda(possible, sum(r <= q for r in ranks), q) for q in range(1, 13))

    for n, sequence, found in (("1", ALPHA, shown[0] + shown[1]), ("2", BETA, shown[2] + shown[3])):
        possible = 2 * (len(sequence) - 1)
        assert int(row[f"matches{n}"]) == len(found)
        assert float(row[f"partial{n}"]) == pytest.approx(score(found, possible), abs=1e-3)
        covered = sum(2 * 20e-6 * mz for mz in peaks) / span
        n_score = poisson.sf(len(found) - 1, covered * possible) * PROTEINS.count(">")
        assert math.log(float(row[f"n_score{n}"])) == pytest.approx(math.log(n_score), abs=0.01)
    distinct = len({round(mz, 5) for part in parts for mz in part})
    assert float(row["andromeda"]) == pytest.approx(score(peaks, distinct), abs=1e-3)

    def odds(part):
        chance = 1 - (1 - 2 * 20e-6 * 800 / (span / 2)) ** len(part)
        return -binom.logsf(min(sum(mz in peaks for mz in part), len(part) - 1), len(part), chance)

    match_odds = sum(map(odds, parts)) / len(parts)
    assert float(row["match_odds"]) == pytest.approx(match_odds, abs=1e-3)
    assert float(rows["andromeda"]["score"]) == pytest.approx(float(row["andromeda"]), abs=1e-3)
    openpepxl = 0.2 * math.log(1e-7 + match_odds) - 0.03 * 2
    assert float(rows["match-odds"]["score"]) == pytest.approx(openpepxl, abs=1e-3)
    assert [each["log_odds"] for each in rows.values()] == [row["score"], "", ""]


def test_every_place_of_a_peptide_is_reported(search):
    mass, parts = pair_ions(ALPHA, 5, BETA, 4)
    (row,) = search(entry(mass, [mz for part in parts for mz in part])).rows
    assert (row["proteins1"], row["positions1"], row["positions2"]) == ("one;two", "19;15", "29")
    assert (row["product"], row["adjacent"]) == ("crosslink", "true")


def test_on_equal_evidence_a_monolink_beats_two_adjacent_peptides(search):
    """The outer ions, and those beyond both lysines, fit either reading."""
    mass, parts = pair_ions(ALPHA, 5, BETA, 4)
    joined = [mz for part in ions(ALPHA + BETA, 5, DSS + WATER) for mz in part]
    common = [mz for part in parts for mz in part if min(abs(mz - x) for x in joined) < 1e-4]
    assert len(common) >= 14
    (row,) = search(entry(mass, common)).rows
    assert (row["product"], row["monolink"]) == ("monolink", "water")


def test_tall_ions_at_few_bonds_make_a_self_link_sure_but_not_a_between_link(search):
    mass, (*alpha, beta, _) = pair_ions(ALPHA, 5, BETA, 4)
    others = "".join(random.Random(0).choices("ACDEFGHIKLMNPQRSTVWY", k=30_000))

    def score(between, shown):
        proteins = f">one\nMR{ALPHA}GGR{between}{BETA}\n>others\n{others}\n"
        (row,) = search(entry(mass, [*alpha[0], *alpha[1], *shown]), proteins=proteins).rows
        assert row["sequence2"] == BETA
        return float(row["score"])

    few = sorted(beta)[-3:]
    assert score("", few) > 10 > 7 > score("\n>two\nMR", few)
    assert score("\n>two\nMR", beta) > 10


def test_a_heavy_ion_counts_by_a_later_isotope_and_a_light_one_does_not(search):
    mass, (free, linked, *beta) = pair_ions(ALPHA, 5, BETA, 4)

    def evidence(further):
        peaks = [*free[:4], *beta[0], *further]
        return float(search(entry(mass, peaks, 2)).rows[0]["evidence1"])

    light = [mz for mz in free[4:] if mz < 500]
    assert evidence([mz + ISOTOPE for mz in linked]) > evidence([]) + 10
    assert evidence([mz + ISOTOPE for mz in light]) < evidence([]) + 1 < evidence(light)


def test_a_small_error_counts_against_a_tall_peak_more_than_against_a_faint_one(search):
    mass, (free, _, beta, _) = pair_ions(ALPHA, 5, BETA, 4)
    noise = dict.fromkeys([150.5 + 61 * n for n in range(20)], 1e3) | dict.fromkeys(beta, 1e4)

    def evidence(height, ppm):
        peaks = noise | {mz * (1 + ppm * 1e-6): height for mz in free}
        return float(search(entry(mass, peaks)).rows[0]["evidence1"])

    assert evidence(1e5, 0) - evidence(1e5, 12) > 2 * (evidence(1e3, 0) - evidence(1e3, 12)) > 0


def test_a_link_is_seen_beside_a_stronger_peptide_that_was_isolated_with_it(search):
    mass, parts = pair_ions(ALPHA, 5, BETA, 4)
    peaks = dict.fromkeys(ions(FIRST)[0], 1e4) | dict.fromkeys(parts[0][:6] + parts[2][:6], 5e3)
    # Among so many peptides some make up the stranger's mass by chance, and so bring it in.
    others = "".join(random.Random(0).choices("ACDEFGHIKLMNPQRSTVWY", k=30_000))
    (row,) = search(entry(mass, peaks), proteins=f"{PROTEINS}>others\n{others}\n").rows
    assert (row["product"], row["sequence1"], row["sequence2"]) == ("crosslink", ALPHA, BETA)
    assert float(row["score"]) > 4


def test_a_pair_within_a_protein_is_ranked_though_others_score_higher(search):
    """Beta's peaks are weak and doubly charged, which the Andromeda score does not count."""
    mass, parts = pair_ions(ALPHA, 5, BETA, 4)
    look_alike = "AYWKHQDPR"
    peaks = dict.fromkeys(parts[0] + pair_ions(ALPHA, 5, look_alike, 4)[1][2][:5], 1e4)
    peaks |= dict.fromkeys([(mz + PROTON) / 2 for mz in parts[3] + parts[2][-5:]], 5e3)
    proteins = f">one\nMR{ALPHA}GGR{BETA}\n>two\nMR{look_alike}\n"
    found = {
        ranking: search(
            *(entry(mass, peaks, 4), "--candidates", "1", "--ranking", ranking), proteins=proteins
        ).rows[0]["sequence2"]
        for ranking in ("andromeda", "evidence")
    }
    assert found == {"andromeda": look_alike, "evidence": BETA}


@pytest.mark.parametrize(("sequence", "position"), [("M" + FIRST, "1"), (FIRST, "2")])
def test_a_link_at_the_n_terminus(search, sequence, position):
    """The same peptide within another protein has no free amine, and is not named."""
    mass, parts = pair_ions(sequence, 1, BETA, 4)
    proteins = f"{PROTEINS}>three\nAAAAR{sequence}AAAA\n"
    (row,) = search(entry(mass, [mz for part in parts for mz in part]), proteins=proteins).rows
    assert (row["sequence1"], row["site1"], row["adjacent"]) == (sequence, "1", "false")
    assert (row["proteins1"], row["positions1"]) == ("one", position)


def test_a_last_lysine_is_linked_where_it_ends_the_protein(search):
    mass, parts = pair_ions(ALPHA, 5, "EEEEAK", 6)
    (row,) = search(entry(mass, [mz for part in parts for mz in part])).rows
    assert (row["sequence2"], row["site2"], row["proteins2"]) == ("EEEEAK", "6", "one")


def test_edc_either_way_round(search, chain):
    entries = [
        entry(mass, [mz for part in parts for mz in part])
        for mass, parts in (pair_ions(ALPHA, 5, BETA, 8, EDC), pair_ions(ALPHA, 3, BETA, 4, EDC))
    ]
    rows = search("".join(entries), linker="EDC").rows
    assert [(row["product"], row["site1"], row["site2"]) for row in rows] == [
        ("crosslink", "5", "8"),
        ("crosslink", "3", "4"),
    ]


@pytest.mark.parametrize("linker", ["DSS", "DSSO"])
@pytest.mark.parametrize(
    "words",
    [
        [],
        ["--override-charge", "--min-charge", 1, "--max-charge", 12, "--fragment-charges", 12],
        ["--fragment-tolerance", "3Da", "--precursor-tolerance", "3Da"],
    ],
    ids=["defaults", "charges", "tolerances"],
)
def test_odd_spectra_do_not_disturb_the_next(search, linker, words):
    draw = random.Random(0)
    mass, parts = pair_ions(ALPHA, 5, BETA, 4, {"DSS": DSS, "DSSO": 158.003765}[linker])
    good = entry(mass, [mz for part in parts for mz in part])
    odd = [
        entry(mass, [175.119]),
        entry(mass, {0.5: 1, 1.0073: 1, 2.0: 1, 90_000.0: 1}),
        entry(mass, {mz: 1e30 for part in parts for mz in part}),
        entry(mass, {mz: 1e-30 for part in parts for mz in part}),
        entry(mass, {draw.uniform(100, 2500): draw.random() for _ in range(10_000)}),
        entry(mass, {500 + i * 1e-5: 1 for i in range(500)}),
        entry(3.0, [100.0, 200.0]),
        entry(19_999.0, [100.0, 2500.0, 9000.0], charge=8),
        entry(60_000.0, [100.0, 200.0], charge=8),
        entry(mass, [100.0, 200.0], charge=30),
    ]
    how = {"linker": linker, "cleavable": linker == "DSSO"}
    rows = search("".join([good, *odd, good]), *words, "--no-recalibrate", **how).rows
    assert (rows[0]["sequence1"], rows[0]["sequence2"]) == (ALPHA, BETA)
    assert rows[0]["score"] == rows[-1]["score"]
    assert not {"nan", "inf", "-inf"} & {cell for row in rows for cell in row.values()}


@pytest.mark.parametrize("digest", [[], ["--min-length", 90]], ids=["no hit", "no peptide"])
def test_a_search_without_hits_gives_valid_empty_tables(search, chain, digest):
    table = search(entry(7777.7, [333.9, 444.9]), digest=digest)
    assert table.rows == chain.fdr(table).rows == []
    assert table.records("run")[0]["spectra"] == 1


@pytest.mark.parametrize(
    ("words", "how", "message"),
    [
        ([], {"cleavable": True, "status": 1}, "not cleavable; use XLSearchNC"),
        ([], {"linker": "DSSO"}, "XLSearchCleavable would find more"),
        (["--min-charge", 5, "--max-charge", 4], {"status": 2}, "above --max-charge"),
        (["--ions", "none"], {"status": 2}, "at least one"),
        (["--ms3-only", "--no-ms3"], {"cleavable": True, "status": 2}, "drop one"),
        (["--ms3-only"], {"cleavable": True, "linker": "DSSO"}, "no MS3 spectra"),
        (["--min-charge", 4], {}, "--min-charge"),
        (["--shard", "0/2"], {"status": 2}, "counted from 1"),
    ],
)
def test_a_search_that_cannot_be_meant_says_why(search, capsys, words, how, message):
    search(entry(2000.0, [175.119]), *words, **how)
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_ion_trap_spectra_refuse_a_tolerance_in_ppm(chain, capsys):
    run = simulate(Settings.clean(ms1=False, spectra=3, proteins=2, ion_trap=True))
    inputs = chain.inputs(run)
    assert chain.search(*inputs).records("run")[0]["fragment_tolerance"] == "0.5Da"
    chain.search(*inputs, "--fragment-tolerance", "20ppm", status=1)
    assert "ion-trap MS2 spectra, for which 20ppm is far too narrow" in capsys.readouterr().err


def test_a_run_without_ms2_is_warned_of_and_its_features_fit_no_other(chain, capsys):
    run = simulate(Settings.clean(spectra=3, proteins=2))
    spectra, peptides = chain.inputs(run)
    run.scans = [scan for scan in run.scans if not scan.pick]
    survey, features = run.write_mzml(chain.path("survey.mzML")), chain.path("features.json")
    assert chain.search(survey, peptides).rows == []
    assert "has no MS2 spectra" in capsys.readouterr().err
    other = simulate(Settings.clean(seed=1, spectra=3, proteins=2)).write_mzml(chain.path("b.mzML"))
    assert feature_finder_xl.main([str(other), "-o", str(features)]) == 0
    chain.search(spectra, peptides, "--features", features, status=1)
    assert "of another run" in capsys.readouterr().err
