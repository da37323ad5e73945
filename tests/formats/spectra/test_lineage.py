import pytest

from tests.formats.spectra.files import ETD, FILTER, HCD, cv, mzml, precursor, read, spectrum

EARLIER = (
    spectrum("survey", 1),
    spectrum("a", precursors=precursor(860.89)),
    spectrum("b", precursors=precursor(700.35)),
    spectrum("b-etd", precursors=precursor(700.35, methods=(ETD,))),
)
STEPS = cv(FILTER, "ITMS + c NSI r d Full ms3 860.89@cid25.00 950.91@hcd30.00 [120.00-1912.00]")


def fragment(parent=None):
    return precursor(950.91, 2, parent, (HCD,))


def ms3(folder, ions, scan="", earlier=EARLIER):
    text = mzml(*earlier, spectrum("ms3", 3, precursors="".join(ions), scan=scan))
    (found,) = read(folder, text, levels={3})
    return found.precursor.mz, found.precursor.charges, found.activation, found.precursor.parent_id


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("scan", ["", STEPS])
@pytest.mark.parametrize("parents", [("a", "survey"), ("a", "a"), (None, None), (None, "survey")])
def test_of_two_precursors_the_fragment_is_taken(tmp_path, order, scan, parents):
    ions = [fragment(parents[0]), precursor(860.89, 4, parents[1])][::order]
    assert ms3(tmp_path, ions, scan) == (950.91, (2,), "HCD", "a")


@pytest.mark.parametrize(
    ("stated", "scan", "parent"),
    [
        ("a", "", "a"),
        ("not in this file", "", "not in this file"),
        (None, STEPS, "a"),
        ("survey", STEPS, "a"),
        (None, "", "b"),
        (None, STEPS.replace("860.89", "555.55"), None),
    ],
)
def test_the_parent_of_a_lone_fragment(tmp_path, stated, scan, parent):
    assert ms3(tmp_path, [fragment(stated)], scan)[-1] == parent


def test_an_ms2_scan_descends_from_the_latest_survey_even_if_that_is_not_read(tmp_path):
    text = mzml(spectrum("early"), spectrum("one", 1), spectrum("two", 1), spectrum("late"))
    assert [each.precursor.parent_id for each in read(tmp_path, text, {2})] == [None, "two"]


def test_in_merged_fractions_a_repeated_id_means_its_latest_bearer(tmp_path):
    fraction = spectrum("a") + spectrum("ms3", 3, precursors=fragment("a"))
    found = read(tmp_path, mzml(fraction * 2))
    assert [each.precursor.parent_id for each in found[1::2]] == ["a", "a index=2"]
