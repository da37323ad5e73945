"""The methods paragraph states the settings that the tools recorded."""

import json
import re
from collections import Counter

from tests.report.tables import crosslink, report, static, table_of, words


def methods(page):
    return words(static(page).get_element_by_id("methods-text"))


def test_it_follows_the_flags_and_the_counts_are_xlfdrs(run, test_data):
    digest = ["--linker", "DSSO", "--missed-cleavages", "2", "--variable-mod", "none"]
    peptides = run("DigestXL", test_data / "proteins.fasta", *digest).stdout
    search = ["--peptides", "-", "--precursor-tolerance", "7ppm", "--no-adducts"]
    csms = run("XLSearchCleavable", test_data / "dsso_1.mzML", *search, stdin=peptides).stdout
    scored = run("XLFDR", "--fdr", "2%", "--min-csms", "2", stdin=csms).stdout
    structure = "--structure", test_data / "structure.pdb", "--reach", "26"
    measured = run("XLDistance", *structure, stdin=scored).stdout
    page = run("XLExport", "--format", "html", stdin=measured).stdout.decode()
    totals = Counter()
    for each in json.loads(re.search(rb"##summary=(.*)", scored)[1])["counts"]:
        totals[each["level"]] += each["TT"] * (each["class"] in ("self", "between"))
    cards = static(page).xpath("//*[@data-level]")
    assert {each.get("data-level"): int(each[0].text) for each in cards} == totals
    assert min(totals.values()) > 3
    text = methods(page)
    for wanted in (
        *("with trypsin, allowing 2 missed cleavages", "Variable modifications: none."),
        *("DSSO (+158.0038 Da)", "7 ppm for precursors and 20 ppm for fragments"),
        *("false discovery rate of 2%", "at least 2 CSMs", "up to 26 Å"),
        *("(Liu et al., 2017)", "Nat. Commun. 8:15473", "side reactions"),
    ):
        assert wanted in text
    assert "unexpected modification" not in text and "adducts" not in text


def test_it_claims_nothing_that_another_engines_table_does_not_record():
    step = {"tool": "DigestXL", "version": "0.9", "settings": {"enzyme": 3}}
    text = methods(report(table_of([crosslink(engine="Kojak")], step=step)))
    assert "xlchain 0.9. Matches were taken from Kojak." in text
    assert not any(word in text for word in ("digested", "searched", "discovery", "et al."))
