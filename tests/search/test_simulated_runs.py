"""Simulated runs with known truth, from the FASTA to the accepted links."""

from collections import Counter

import pytest

from simulator import Linker, Settings, simulate
from tests.search.chain import sequences_of
from xlchain.chemistry.linkers import builtin_linkers
from xlchain.chemistry.proforma import Peptide
from xlchain_tools import feature_finder_xl

LINKS_ONLY = {"crosslink": 1}
STUBS = {"short": "C4H7NO", "long": "C5H5NO2"}
OWN_LINKERS = [
    Linker("own-acids", "C9H12N2O3", ("D", "E"), stubs=STUBS),
    Linker("own-thiols", "C9H12N2O3", ("C",), stubs=STUBS),
    Linker("own-uneven", "C9H12N2O3", stubs=STUBS, stubs_b={"a": "C2H2O", "b": "C7H10N2O2"}),
    Linker("own-two-ends", "C9H12N2O3", ("K",), ("E",), stubs=STUBS, stubs_b={"a": "C2H2O"}),
]


def clean(**changes):
    return simulate(Settings.clean(**{"ms1": False, "proteins": 4, "spectra": 40} | changes))


def share_right(run, rows, what="sites"):
    """Of the run's precursors."""
    right = sum(getattr(run.judge(row), what) for row in rows)
    return right / len({truth.precursor for truth in run.truth})


def assert_masses_add_up(run, rows):
    for row in rows:
        peptides = [Peptide.parse(row[name]) for name in ("peptide1", "peptide2") if row[name]]
        mass = sum(each.mass for each in peptides) + float(row["link_mass"])
        assert mass == pytest.approx(float(row["calculated_mass"]), abs=1e-4), row
        if run.judge(row).sites and float(row["score"]) > 5:
            assert mass == pytest.approx(run.judge.truth[row["spectrum_id"]]["mass"], abs=1e-3)


def features_of(chain, spectra, *words):
    path = chain.path("features.json")
    assert feature_finder_xl.main([str(spectra), *words, "-o", str(path), "--quiet"]) == 0
    return path


@pytest.mark.parametrize(
    "linker",
    [each.name for each in builtin_linkers()] + OWN_LINKERS,
    ids=lambda k: getattr(k, "name", k),
)
def test_every_linker_gives_the_right_peptides_and_sites(chain, linker):
    run = clean(linker=linker, products={"crosslink": 4, "monolink": 1, "linear": 1}, spectra=60)
    table = chain.fdr(chain.identify(run))
    links = table.accepted_links()
    true_links = sum(truth.product == "crosslink" for truth in run.truth)
    verdicts = [run.judge(row) for row in links]
    assert sum(each.peptides for each in verdicts) >= max(0.85 * true_links, len(links) - 1)
    # Among neighbouring residues, one missing ion leaves the site open.
    assert sum(each.sites for each in verdicts) >= (0.7 if "SDA" in str(linker) else 0.85) * len(
        links
    )
    assert all(each.residue_pair for each in verdicts if each.sites)
    assert_masses_add_up(run, table.rows)


def test_several_linkers_in_one_search(chain):
    run = clean(linker=("DSS", "EDC", "DSG"), products=LINKS_ONLY)
    rows = [row for row in chain.identify(run).rows if run.judge(row).sites]
    assert len(rows) >= 34
    assert all(row["linker"] == run.judge.truth[row["spectrum_id"]]["linker"] for row in rows)
    assert {row["linker"] for row in rows} == {"DSS", "EDC", "DSG"}


@pytest.mark.parametrize("linker", ["DSS", "DSSO"])
@pytest.mark.parametrize("product", ["linear", "monolink", "looplink", "noncovalent"])
def test_other_products_are_not_taken_for_links(chain, linker, product):
    run = clean(linker=linker, products={product: 1})
    table = chain.fdr(chain.identify(run))
    assert share_right(run, table.rows) >= 0.9
    assert not table.accepted_links()
    assert_masses_add_up(run, table.rows)


def test_water_ammonia_and_tris_monolinks_in_one_run(chain):
    run = clean(products={"monolink": 1}, spectra=120)
    found = Counter(
        (row["monolink"], f":{row['monolink']}" in run.judge.truth[row["spectrum_id"]]["extras1"])
        for row in chain.identify(run).rows
        if row["product"] == "monolink"
    )
    assert set(found) == {("water", True), ("ammonia", True), ("tris", True)}


def test_noncovalent_pairs_can_be_left_out(chain):
    run = clean(products={"noncovalent": 1}, spectra=10)
    assert "noncovalent" not in {r["product"] for r in chain.identify(run, "--no-noncovalent").rows}


@pytest.mark.parametrize("linker", ["DSS", "DSSO"])
@pytest.mark.parametrize(
    ("product", "flag", "count"),
    [
        ("two-monolinks", "--max-monolinks", 2),
        ("monolink+loop", "--max-loop-monolinks", 1),
        ("pair+monolink", "--max-pair-monolinks", 1),
        ("pair+loop", "--max-pair-looplinks", 1),
    ],
)
def test_higher_orders_are_found_on_request(chain, linker, product, flag, count):
    run = clean(linker=linker, products={product: 1}, spectra=25, seed=1, proteins=6)
    inputs, cleavable = chain.inputs(run), linker == "DSSO"
    inputs = (*inputs, "--no-second-look")
    rows = chain.search(*inputs, flag, count, cleavable=cleavable).rows
    assert share_right(run, rows, "peptides") >= 0.85
    # A further mono-link is scored whole. Where it cleaves within a loop, their sites get swapped.
    assert share_right(run, rows) >= (0.7 if cleavable and product == "monolink+loop" else 0.9)
    assert_masses_add_up(run, rows)
    assert share_right(run, chain.search(*inputs, cleavable=cleavable).rows) <= 0.2


def test_a_peptide_linked_to_itself(chain):
    run = clean(products=LINKS_ONLY, homodimers=1.0, between=0.0)
    rows = chain.identify(run).rows
    assert share_right(run, rows) >= 0.9
    assert sum(row["sequence1"] == row["sequence2"] for row in rows) >= 36


def test_side_reactions_are_found_with_their_flag_or_by_the_second_look(chain):
    run = clean(products=LINKS_ONLY, side_reactions=0.6)
    with_them = share_right(run, chain.identify(run, digest=["--side-reactions"]).rows)
    assert with_them >= 0.8
    assert share_right(run, chain.identify(run).rows) >= 0.8
    assert share_right(run, chain.identify(run, digest=["--no-side-reactions"]).rows) <= 0.5


def test_within_proteins_only(chain):
    run = clean(products=LINKS_ONLY, between=0.5)
    rows = [r for r in chain.identify(run, "--within-proteins").rows if r["product"] == "crosslink"]
    names = [{row[f"proteins{n}"].removeprefix("DECOY_") for n in "12"} for row in rows]
    assert {len(each) for each in names} == {1}
    within = sum(truth.proteins1 == truth.proteins2 for truth in run.truth)
    assert sum(run.judge(row).sites for row in rows) >= 0.9 * within > 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ion_trap": True, "activations": ("CID",)}, []),
        ({"activations": ("ETD",)}, []),
        ({"activations": ("EThcD",)}, []),
        ({"activations": ("EThcD",), "linker": "DSSO"}, []),
        ({"unknown_charges": 1.0}, []),
        ({}, ["--ranking", "andromeda"]),
        ({}, ["--ranking", "match-odds"]),
        ({}, ["--ions", "a,b,c,x,y,z", "--losses", "water,ammonia", "--fragment-charges", 3]),
        ({}, ["--precursor-tolerance", "0.01Da", "--fragment-tolerance", "0.02Da"]),
    ],
    ids=str,
)
def test_other_spectra_and_scores(chain, changes, words):
    run = clean(products=LINKS_ONLY, **changes)
    assert share_right(run, chain.identify(run, *words).rows) >= 0.85


def test_isotope_errors_are_undone_and_reported(chain):
    run = clean(products=LINKS_ONLY, wrong_picks=0.8, max_isotope_error=2)
    inputs = chain.inputs(run)
    rows = [row for row in chain.search(*inputs).rows if run.judge(row).sites]
    errors = [run.judge.truth[row["spectrum_id"]]["isotope_error"] for row in rows]
    assert len(rows) >= 36
    assert [int(row["isotope_error"]) for row in rows] == errors
    assert set(errors) == {0, 1, 2}
    rows = chain.search(*inputs, "--isotope-errors", 0, "--no-second-look").rows
    assert sum(run.judge(row).sites for row in rows) <= errors.count(0) + 1


def test_wrong_charges(chain):
    run = clean(products=LINKS_ONLY)
    _, peptides = chain.inputs(run)
    mgf = run.write_mgf(chain.path("run.mgf"))
    lines = mgf.read_text().splitlines(keepends=True)
    mgf.write_text("".join("CHARGE=2+\n" if line.startswith("CHARGE") else line for line in lines))
    overridden, checked, trusted = (
        share_right(run, chain.search(mgf, peptides, *words).rows)
        for words in (["--override-charge"], [], ["--no-check-charge"])
    )
    assert overridden >= 0.9
    assert checked >= trusted + 0.3


@pytest.mark.parametrize("linker", ["DSS", "DSSO"])
def test_cid_and_etd_of_one_precursor_give_one_row(chain, linker):
    run = clean(linker=linker, products=LINKS_ONLY, activations=("CID", "ETD"))
    rows = chain.identify(run).rows
    assert share_right(run, rows) >= 0.9
    for row in rows:
        one, other = (run.judge.truth[row[name]] for name in ("spectrum_id", "other_spectra"))
        assert one["precursor"] == other["precursor"]
    assert all(int(row["etd_matches"]) for row in rows if run.judge(row).sites)


def test_ms3_finds_links_whose_ms2_has_no_sequence_ions(chain):
    run = clean(linker="DSSO", products=LINKS_ONLY, activations=("CID",), ms3=True, backbone=0)
    inputs = chain.inputs(run)
    both, ms3, ms2 = (
        sum(run.judge(row).peptides for row in chain.fdr(table).accepted_links())
        for words in ([], ["--ms3-only"], ["--no-ms3"])
        for table in [chain.search(*inputs, *words, cleavable=True)]
    )
    assert min(both, ms3) >= 28
    assert ms2 <= both / 2


FAINT = 0.1
ONLY_FOR = {
    "strict": {f"{side}:{stub}": FAINT for side in ("alpha", "beta") for stub in ("Bu", "BuUr")},
    "top-intensity": {"alpha:BuUr": 3.0},
    "top-intensity, less ammonia": {"alpha:Bu-NH3": 3.0},
    "relaxed": {"beta:Bu": FAINT, "beta:BuUr": FAINT},
    "index": {},
}


@pytest.mark.parametrize("case", ONLY_FOR)
def test_each_strategy_finds_what_no_other_can(chain, case):
    run = clean(linker="DSBU", products=LINKS_ONLY, homodimers=0, signatures=ONLY_FOR[case])
    inputs, strategy = chain.inputs(run), case.partition(",")[0]

    def right(*names):
        words = ["--strategies", ",".join(n for n in names if n != "index") or "none"]
        words += [] if "index" in names else ["--no-fallback"]
        rows = chain.search(*inputs, *words, cleavable=True).rows
        return [row for row in rows if run.judge(row).peptides]

    rows = right(strategy)
    assert len(rows) >= 32
    assert {row["strategy"] for row in rows} == {strategy}
    assert len(right(*{"strict", "top-intensity", "relaxed"} - {strategy})) <= 4
    planted = {name for name in ONLY_FOR[case] if "NH3" not in name}
    assert sum(planted == set(row["signature_peaks"].split(";")) - {""} for row in rows) >= 26


def test_labelled_twins_are_merged_through_their_features(chain):
    run = clean(linker="DSS-d0/d12", products=LINKS_ONLY, ms1=True, light_heavy_ratio=2.0)
    spectra, peptides = chain.inputs(run)
    features = features_of(chain, spectra, "--linker", "DSS-d0/d12")
    rows = chain.search(spectra, peptides, "--features", features).rows
    merged = [row for row in rows if row["other_spectra"]]
    assert len(merged) >= 20
    for row in merged:
        light, heavy = (run.judge.truth[row[name]] for name in ("spectrum_id", "other_spectra"))
        assert (row["label"], light["label"], heavy["label"]) == ("light", "light", "heavy")
        assert sequences_of(light) == sequences_of(heavy)
    assert sum(run.judge(row).sites for row in merged) >= 0.9 * len(merged)
    ratios = sorted(float(row["light_heavy_ratio"]) for row in merged)
    assert ratios[len(ratios) // 2] == pytest.approx(2.0, rel=0.2)
    named = [name for row in rows for name in (row["spectrum_id"], row["other_spectra"]) if name]
    assert len(named) == len(set(named)) >= 0.95 * len(run.truth)

    apart = [row for row in chain.search(spectra, peptides).rows if run.judge(row).sites]
    assert len(apart) >= 0.9 * len(run.truth)
    assert all(row["label"] == run.judge.truth[row["spectrum_id"]]["label"] for row in apart)


@pytest.mark.parametrize(
    "changes",
    [
        {"linker": "DSS-d0/d12", "ms1": True, "spectra": 100},
        {
            "linker": "DSSO",
            "activations": ("CID", "ETD"),
            "ms3": True,
            "ms1": False,
            "spectra": 200,
        },
    ],
    ids=["labels", "ETD and MS3"],
)
def test_threads_and_shards_change_no_byte(chain, changes):
    run = simulate(Settings(proteins=4, precursor_drift=6, **changes))
    words, cleavable = [*chain.inputs(run)], changes["linker"] == "DSSO"
    if changes["ms1"]:
        words += ["--features", features_of(chain, words[0], "--linker", changes["linker"])]
    whole, threaded, *shards = (
        chain.search(*words, *more, cleavable=cleavable)
        for more in (
            ["--threads", 1],
            ["--threads", 3],
            *(["--shard", f"{i}/3"] for i in (3, 1, 2)),
        )
    )
    assert whole.path.read_bytes() == threaded.path.read_bytes()
    assert all(len(shard.rows) < len(whole.rows) / 2 for shard in shards)
    assert chain.fdr(*shards).path.read_bytes() == chain.fdr(whole).path.read_bytes()


def test_a_row_does_not_depend_on_the_spectra_before_it(chain):
    run = simulate(Settings(linker="DSSO", proteins=4, ms1=False, spectra=100))
    _, peptides = chain.inputs(run)
    mgf = run.write_mgf(chain.path("run.mgf"))
    forward = chain.search(mgf, peptides, "--no-recalibrate", cleavable=True).rows
    blocks = mgf.read_text().split("BEGIN IONS")[1:]
    mgf.write_text("".join(f"BEGIN IONS{block}" for block in reversed(blocks)))
    backward = chain.search(mgf, peptides, "--no-recalibrate", cleavable=True).rows
    for row in forward + backward:
        del row["spectrum_index"]
    assert forward == backward[::-1]


@pytest.mark.parametrize("writer", ["write_mzml", "write_mgf"])
def test_a_drift_of_8_ppm_is_corrected_to_within_1(chain, writer):
    run = simulate(Settings(ms1=False, spectra=600, precursor_drift=8, fragment_drift=8))
    _, peptides = chain.inputs(run)
    table = chain.search(getattr(run, writer)(chain.path("run")), peptides)
    left = sorted(
        abs(removed - run.judge.truth[row["spectrum_id"]]["error_ppm"])
        for row in table.rows
        if run.judge(row).peptides
        for removed in [float(row["raw_mass_error_ppm"]) - float(row["mass_error_ppm"])]
    )
    median, high = left[len(left) // 2], left[int(0.95 * len(left))]
    print(f"left over: median {median:.2f}, 95% {high:.2f}, most {left[-1]:.2f} ppm")
    assert high < 1
    calibration = table.records("run")[0]["calibration"]
    assert {each["method"] for each in calibration.values()} == {"nonlinear"}
    assert calibration["precursor"]["spread_ppm"] == pytest.approx(1.2, abs=0.3)


@pytest.mark.parametrize(
    ("spectra", "words", "method"),
    [(30, [], "constant"), (4, [], "none"), (30, ["--no-recalibrate"], "none")],
)
def test_recalibration_falls_back(chain, spectra, words, method):
    """The offset lies outside the tolerance, so only a corrected run is identified."""
    run = clean(spectra=spectra, precursor_offset=15)
    table = chain.identify(run, *words)
    assert table.records("run")[0]["calibration"]["precursor"]["method"] == method
    assert (share_right(run, table.rows, "peptides") > 0.8) == (method == "constant")
