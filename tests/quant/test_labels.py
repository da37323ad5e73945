import pytest

from tests.formats.spectra.files import mzml, precursor, spectrum
from tests.quant.study import LINK, OTHER_LINK, values
from xlchain.chemistry.linkers import find_linker
from xlchain.chemistry.masses import RESIDUE_FORMULAS, composition

K8, R10 = "[Label:13C(6)15N(2)]", "[Label:13C(6)15N(4)]"
SILAC = {"K": K8, "R": R10}
NITROGEN = {r: f"[Label:15N({composition(f)['N']})]" for r, f in RESIDUE_FORMULAS.items()}
TMT_LINK = ("crosslink", ("[TMT6plex]-MAGKLLER", 4), ("[TMT6plex]-GGKHHR", 3))


def labelled(product, tags, sides=(0, 1)):
    ends = list(product[1:])
    for side in sides:
        ends[side] = ("".join(r + tags.get(r, "") for r in ends[side][0]), ends[side][1])
    return (product[0], *ends)


def test_a_labelled_linkers_twin_needs_no_spectrum(study):
    study.linker = find_linker("DSS-d0/d12")
    shift = study.linker.label_shift
    study.add("a", LINK, 900, label="light")
    study.add("a", LINK, 300, rt=496, identified=False, shift=shift)
    study.add("a", OTHER_LINK, 100, label="light")
    study.add("a", OTHER_LINK, 100, rt=700, identified=False, shift=shift)
    paired, alone = study.quantify()
    assert values(paired, "a_light", "a_heavy") == [("900", "identified"), ("300", "transferred")]
    assert paired["light_heavy_ratio_a"] == "3.0"
    assert (alone["status_a_heavy"], alone["light_heavy_ratio_a"]) == ("missing", "")


@pytest.mark.parametrize("tags", [SILAC, NITROGEN])
def test_labels_that_the_search_found_unasked_give_channels(tags, study):
    study.add("a", labelled(LINK, tags), 200)
    study.add("a", LINK, 800, identified=False)
    study.add("a", OTHER_LINK, 100, rt=600)
    study.add("a", labelled(OTHER_LINK, tags), 400, rt=600, identified=False)
    design = study.design("run,sample,condition,channel", "a,l,apo,light", "a,h,holo,heavy")
    found = study.quantify(*design)
    assert [row["light_heavy_ratio_a"] for row in found] == ["4.0", "0.25"]
    assert [row["log2_fold_change_holo_vs_apo"] for row in found] == ["-2", "2"]


def test_mixed_pairs_show_a_link_between_two_copies(study):
    for product, mixed in ((LINK, 100), (OTHER_LINK, None)):
        study.add("a", product, 100)
        study.add("a", labelled(product, NITROGEN), 100)
        study.add("a", labelled(product, NITROGEN, [0]), mixed, identified=bool(mixed))
        study.add("a", labelled(product, NITROGEN, [1]), mixed, identified=False)
    assert [row["mixed_share"] for row in study.quantify()] == ["0.5", "0.0"]


def test_one_stray_label_gives_no_channels(study):
    study.add("a", LINK, 100)
    study.add("a", labelled(OTHER_LINK, {"R": R10}), 100)
    assert [row["intensity_a"] for row in study.quantify()] == ["100", "100"]


def tmt_run(study, has_ms3):
    scans = []
    for scan in (1, 2):
        study.add("a", TMT_LINK, None)
        name = study.csms[-1]["spectrum_id"]
        peaks = [126.1277, 127.1248, 127.1311, 128.12, 500.0], [10.0 * scan, 20.0, 30.0, 7.0, 9.0]
        scans.append(spectrum(name, peaks=peaks))
        if has_ms3:
            peaks, parent = ([126.1278, 127.1310], [4.0, 1.0]), precursor(parent=name)
            scans.append(spectrum(f"scan={scan + 10}", 3, peaks=peaks, precursors=parent))
    (study.folder / "a.mzML").write_text(mzml(*scans))
    return ["--spectra", study.folder / "a.mzML"]


@pytest.mark.parametrize(
    ("has_ms3", "words", "expected"),
    [
        (False, [], ["30", "40", "60", ""]),
        (True, [], ["8", "", "2", ""]),
        (True, ["--reporter-scans", "ms2"], ["30", "40", "60", ""]),
    ],
)
def test_reporters_are_summed_over_a_links_scans(has_ms3, words, expected, study):
    (found,) = study.quantify(*tmt_run(study, has_ms3), *words)
    assert [found[f"intensity_a_{name}"] for name in ("126", "127N", "127C", "128N")] == expected


def test_a_design_names_the_reporters_samples(study):
    lines = "run,sample,condition,channel", "a,x,apo,126", "a,empty,,127N", "a,y,holo,127C"
    (found,) = study.quantify(*tmt_run(study, False), *study.design(*lines))
    assert [name for name in found if "intensity" in name] == ["intensity_x", "intensity_y"]
    assert found["log2_fold_change_holo_vs_apo"] == "1"
