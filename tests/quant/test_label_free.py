import pytest

from benchmarks import quant_accuracy as accuracy
from benchmarks.quant_tables import Plan
from tests.exchange.samples import WATER_LINK
from tests.quant.study import LINK, OTHER_LINK, values

SODIUM = 21.981944


def test_each_value_says_where_it_came_from(study):
    for run, delay in (("a", 0), ("b", 200), ("c", 0)):
        study.anchors(run, lambda rt, delay=delay: rt + delay)
    study.add("a", LINK, 1000)
    study.add("b", LINK, 300, rt=700, identified=False)
    study.add("b", LINK, 1000, rt=500, identified=False)
    study.add("c", LINK, 1000, rt=800, identified=False)
    (found,) = study.quantify()
    expected = [("1000", "identified"), ("300", "transferred"), ("", "missing")]
    assert values(found, "a", "b", "c") == expected
    assert list(found.values())[:4] == ["ONE", "4", "TWO", "10"]
    assert values(study.quantify("--no-transfer")[0], "b") == [("", "missing")]


def test_a_feature_that_is_another_links_is_not_transferred(study):
    isomer = ("crosslink", ("MAGKLLER", 1), ("GGKHHR", 3))
    for run in "ab":
        study.anchors(run)
    study.add("a", LINK, 1000)
    study.add("a", isomer, 500, rt=530)
    study.add("b", isomer, 700, rt=505)
    found = {row["positions1"]: values(row, "b")[0] for row in study.quantify()}
    assert found == {"1": ("700", "identified"), "4": ("", "missing")}


def test_one_feature_with_two_sites_is_marked(study):
    study.add("a", LINK, 1000)
    study.add("a", ("crosslink", ("MAGKLLER", 1), ("GGKHHR", 3)), None)
    found = [(row["intensity_a"], row["shares_feature"]) for row in study.quantify()]
    assert found == [("1000", "true")] * 2


def test_a_disputed_feature_goes_to_the_site_with_most_matches(study):
    study.add("a", LINK, 1000)
    study.add("a", LINK, None)
    study.add("a", ("crosslink", ("MAGKLLER", 1), ("GGKHHR", 3)), None)
    study.add("a", ("crosslink", ("MAGK", 1), ("GGKHHR", 3)), 20)
    found = {row["positions1"]: row["intensity_a"] for row in study.quantify()}
    assert found == {"1": "20", "4": "1000"}


def test_an_ion_is_found_beside_its_other_charge_far_from_the_alignment(study):
    for run in "ab":
        study.anchors(run)
    study.add("a", LINK, 5000)
    study.add("b", LINK, 1000, rt=900)
    mz = (study.features["a"][-1]["mz"] * 3 + 1.007276) / 4
    study.add("a", LINK, None, charge="4", precursor_mz=str(mz))
    study.feature("a", mz, 500, 4000, charge=4)
    study.feature("b", mz, 900, 800, charge=4)
    found = [values(row, "b")[0] for row in study.quantify("--level", "ion")]
    assert found == [("1000", "identified"), ("800", "transferred")]


def test_levels_add_up_and_count_each_feature_once(study):
    study.add("a", LINK, 1000)
    study.add("a", ("crosslink", *LINK[:0:-1]), None, rt=503)
    study.add("a", ("crosslink", ("MAGKLLE[Methyl]R", 4), ("GGKHHR", 3)), 200, rt=600)
    study.add("a", LINK, 30, adduct="Na", shift=SODIUM)
    study.add("a", ("crosslink", ("AGKLLER", 3), ("GGKHHR", 3)), 4)
    study.add("a", ("monolink", (f"GGK{WATER_LINK}HHR", 3)), 77)

    def sums(*words):
        return sorted(float(row["intensity_a"]) for row in study.quantify(*words))

    assert sums() == [1234]
    assert sums("--level", "peptide-pair") == [4, 1230]
    assert sums("--level", "ion") == [4, 30, 200, 1000]
    assert sums("--product", "monolink") == [77]


def test_a_shifted_link_is_transferred_at_its_own_mass(study):
    shifted = ("crosslink", ("MAGKLLE[+14.01565]R", 4), ("GGKHHR", 3))
    for run in "ab":
        study.anchors(run)
        study.add(run, shifted, 200, identified=run == "a")
        study.add(run, OTHER_LINK, 30, identified=run == "a", adduct="Na", shift=SODIUM)
    study.add("b", LINK, 9000, identified=False)
    found = [values(row, "b")[0] for row in study.quantify()]
    assert found == [("200", "transferred"), ("30", "transferred")]


def test_decoys_rejected_matches_and_unknown_partners_are_in_no_link(study):
    for run in "ab":
        study.anchors(run)
    study.add("a", LINK, 1000)
    study.add("a", OTHER_LINK, 50, accepted="false")
    study.add("a", ("crosslink", ("MAGKLLER", 4), ("HHKGGR", 3, True)), 50, rt=700)
    study.add("a", ("unknownpartner", ("MAGK[+1138.568080]LLER", 4)), 50)
    # The same link, in a spectrum that did not show its second peptide.
    study.add("b", ("unknownpartner", ("MAGK[+828.430]LLER", 4)), None)
    study.add("b", LINK, 900, identified=False)
    (found,) = study.quantify("--product", "crosslink,monolink,looplink,linear")
    assert values(found, "a", "b") == [("1000", "identified"), ("900", "transferred")]


def test_a_lost_ion_is_no_change(study):
    oxidised = ("crosslink", ("M[Oxidation]AGKLLER", 4), ("GGKHHR", 3))
    study.add("a", LINK, 300)
    study.add("a", oxidised, 100)
    study.add("b", LINK, 600)
    (found,) = study.quantify()
    assert [float(found[f"intensity_{run}"]) for run in "ab"] == pytest.approx([400, 800], 1e-4)


def test_fractions_are_summed_and_injections_averaged(study):
    for run, intensity in (("a", 100), ("b", 300), ("c", 1000)):
        study.add(run, LINK, intensity)
    design = study.design("run,sample,fraction", "a,s,1", "b,s,1", "c,s,2")
    assert study.quantify(*design)[0]["intensity_s"] == "1200"


def test_nothing_is_transferred_between_fractions(study):
    for run in "ab":
        study.anchors(run)
        study.add(run, LINK, 100, identified=run == "a")
    (found,) = study.quantify(*study.design("run,fraction", "a,1", "b,2"))
    assert found["status_b"] == "missing"


def test_without_features_the_tables_own_intensities_count(study):
    for run, feature, intensity in (("a", "1", "70"), ("a", "1", "70"), ("b", "", "")):
        study.add(run, LINK, None, feature_id=feature, intensity=intensity)
    assert values(study.quantify()[0], "a", "b") == [("70", "identified"), ("", "missing")]
    assert "they get no values: b" in study.said


def test_one_sample_a_condition_gives_a_fold_change_and_the_reason(study):
    study.add("a", LINK, 100)
    study.add("b", LINK, 400)
    study.add("b", OTHER_LINK, 400)
    design = study.design("run,condition", "a,apo", "b,holo")
    both, one = study.quantify(*design)
    assert (both["log2_fold_change_holo_vs_apo"], both["q_value_holo_vs_apo"]) == ("2", "")
    assert "too few replicates (1 in holo and 1 in apo" in both["note_holo_vs_apo"]
    assert (one["log2_fold_change_holo_vs_apo"], one["note_holo_vs_apo"]) == ("", "only in holo")
    assert "fold changes but no test" in study.said
    assert study.quantify(*design, "--control", "holo")[0]["log2_fold_change_apo_vs_holo"] == "-2"


def test_transfers_in_a_crowded_run_keep_their_error_rate(tmp_path):
    """Half of the ions are absent, so that only chance can stand in their place."""
    plan = Plan(links=1000, replicates=1, background=30_000, absent=0.5, gradient_seconds=1200)
    possible, made, wrong = accuracy.drawn_transfers(plan, tmp_path)
    assert made - wrong >= 0.7 * possible > 50
    assert wrong <= 0.02 * made
