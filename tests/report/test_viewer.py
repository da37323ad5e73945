"""The spectra that a report embeds. The simulator shares no chemistry with the library."""

from statistics import median

import pytest

from tests.report.tables import crosslink, embedded, report, simulated, static, table_of, words
from xlchain.chemistry.modifications import find_modification
from xlchain.chemistry.proforma import Peptide

ONLY_CROSSLINKS = {"products": {"crosslink": 1}}
DSSO_MASS = 158.003765


def spectra_of(page, reading=0):
    """As annotated with the match, or with its runner-up."""
    return [
        each | {key: each[key][reading] for key in ("ions", "explained")}
        for match in embedded(page)["matches"].values()
        for each in match["spectra"]
    ]


def series_of(spectra):
    return {ion[1] for spectrum in spectra for ion in spectrum["ions"]}


@pytest.mark.parametrize("linker", ["DSS", "DSSO", "DSS-d0/d12"])
@pytest.mark.parametrize("product", ["crosslink", "noncovalent", "looplink", "monolink", "linear"])
def test_the_true_match_explains_its_spectrum(tmp_path, linker, product):
    rows, path = simulated(tmp_path, linker, products={product: 1}, spectra=8)
    spectra = spectra_of(report(table_of(rows, linker), [path]))
    assert len(spectra) >= len(rows) > 4
    assert median(spectrum["explained"] for spectrum in spectra) > 0.6
    carrying = median(sum(bool(ion[4]) for ion in spectrum["ions"]) for spectrum in spectra)
    assert (carrying > 2) == product.endswith("link")
    has_signature = linker == "DSSO" and product in ("crosslink", "monolink")
    assert ("signature" in series_of(spectra)) == has_signature


def test_a_wrong_match_explains_little(tmp_path):
    rows, path = simulated(tmp_path, **ONLY_CROSSLINKS)
    wrong = [
        row | {"peptide1": row["sequence1"][::-1], "peptide2": row["sequence2"][::-1]}
        for row in rows
    ]
    assert median(each["explained"] for each in spectra_of(report(table_of(wrong), [path]))) < 0.2


@pytest.mark.parametrize("product", ["crosslink", "looplink", "monolink", "linear"])
def test_the_runner_up_is_annotated_too(tmp_path, product):
    rows, path = simulated(tmp_path, "DSSO", products={product: 1}, spectra=6)
    swapped = [
        row
        | {"peptide1": row["sequence1"][::-1], "peptide2": row["sequence2"][::-1]}
        | {"runner_up": f"{row['peptide1']};{row['peptide2']}".strip(";")}
        | {"runner_up_sites": f"{row['site1']};{row['site2']}".strip(";")}
        | {"runner_up_product": product}
        for row in rows
    ]
    right = spectra_of(report(table_of(rows, "DSSO"), [path]))
    page = report(table_of(swapped, "DSSO"), [path])
    assert [each["ions"] for each in spectra_of(page, 1)] == [each["ions"] for each in right]
    assert [each["ions"] for each in spectra_of(page, 0)] != [each["ions"] for each in right]


def test_an_unknown_partner_gives_the_ions_that_the_known_one_would(tmp_path):
    rows, path = simulated(tmp_path, "DSSO", spectra=6, **ONLY_CROSSLINKS)
    unknown = []
    for row in rows:
        partner, peptide = (Peptide.parse(row[name]) for name in ("peptide2", "peptide1"))
        tag = int(row["site1"]), find_modification(f"{partner.mass + DSSO_MASS:+.6f}")
        peptide = Peptide(peptide.sequence, (*peptide.modifications, tag))
        unknown.append(
            row
            | dict.fromkeys(("sequence2", "peptide2", "site2", "proteins2", "positions2"), "")
            | {"product": "unknownpartner", "peptide1": str(peptide), "decoy2": ""}
            | {"partner_mass": f"{partner.mass:.4f}"}
        )
    pages = (report(table_of(each, "DSSO"), [path]) for each in (rows, unknown))
    for known, alone in zip(*map(spectra_of, pages), strict=True):
        wanted, found = (
            {tuple(ion[1:5]) for ion in each["ions"] if ion[0] == 0 and ion[1] in "by signature"}
            for each in (known, alone)
        )
        assert any(ion[0] == "signature" for ion in found)
        assert len(wanted & found) > 0.9 * len(wanted)


def test_a_metal_stays_on_the_precursor_and_a_mass_shift_on_its_fragments(tmp_path):
    # AGE[Methyl]K is 417.2224 Da. With Na for H its 2+ ion is at 220.6094.
    path = tmp_path / "run.mgf"
    peaks = "147.1128 9\n209.6185 9\n220.6094 9\n276.1554 9\n290.1710 9"
    path.write_text(f"BEGIN IONS\nTITLE=one\nPEPMASS=220.6094\nCHARGE=2+\n{peaks}\nEND IONS\n")
    row = crosslink(product="linear", spectrum_id="one", sequence1="AGEK", charge="2", adduct="Na")
    row |= dict.fromkeys(("site1", "site2", "sequence2", "proteins2", "positions2", "decoy2"), "")
    (spectrum,) = spectra_of(report(table_of([row | {"peptide1": "AGE[Methyl]K"}]), [path]))
    found = [(ion[1], spectrum["mz"][ion[-1][0]]) for ion in spectrum["ions"]]
    assert found == [("y", 147.1128), ("precursor", 220.6094), ("y", 290.171)]


def test_etd_and_ms3_spectra_have_their_own_ions(tmp_path):
    rows, path = simulated(
        tmp_path, "DSSO", activations=("CID", "ETD"), ms3=True, spectra=8, **ONLY_CROSSLINKS
    )
    spectra = spectra_of(report(table_of(rows, "DSSO"), [path]))
    etd, ms3 = ([each for each in spectra if word in each["kind"]] for word in ("ETD", "MS3"))
    assert len(etd) == len(rows) <= len(ms3)
    assert {"c", "z"} <= series_of(etd) <= {"c", "z", "y", "precursor"}
    assert all(len({ion[0] for ion in spectrum["ions"]}) == 1 for spectrum in ms3)
    assert min(median(each["explained"] for each in kind) for kind in (etd, ms3)) > 0.6


def test_a_label_twin_is_annotated_in_its_own_form(tmp_path):
    rows, path = simulated(tmp_path, "DSS-d0/d12", twins=1, **ONLY_CROSSLINKS)
    twins = {(row["peptide1"], row["charge"]): row for row in rows if row["label"] == "heavy"}
    light = next(r for r in rows if r["label"] == "light" and (r["peptide1"], r["charge"]) in twins)
    light["other_spectra"] = twins[light["peptide1"], light["charge"]]["spectrum_id"]
    spectra = spectra_of(report(table_of([light], "DSS-d0/d12"), [path]))
    assert [spectrum["explained"] > 0.7 for spectrum in spectra] == [True, True]


def test_a_table_with_no_linker_takes_the_link_from_the_precursor(tmp_path):
    rows, path = simulated(tmp_path, **ONLY_CROSSLINKS)
    table = table_of(rows)
    bare = type(table)(table.name, table.metadata.without("linker"), table.columns, table.lines)
    assert median(each["explained"] for each in spectra_of(report(bare, [path]))) > 0.7


def test_ion_trap_spectra_and_the_flag_set_the_tolerance(tmp_path):
    rows, path = simulated(tmp_path, ion_trap=True, spectra=4)
    usual, chosen = (
        report(table_of(rows), [path], annotation_tolerance=t) for t in (None, "0.3Da")
    )
    assert {each["tolerance"]["daltons"] for each in spectra_of(usual)} == {0.5}
    assert {each["tolerance"]["daltons"] for each in spectra_of(chosen)} == {0.3}


def test_the_caps_are_stated_and_keep_each_links_best_match(tmp_path):
    rows, path = simulated(tmp_path, csms_per_link=4, **ONLY_CROSSLINKS)
    links = embedded(report(table_of(rows)))["columns"]["#link"]
    best = {str(links.index(link)) for link in links}
    page = report(table_of(rows), [path], max_spectra=len(best), max_peaks=3)
    assert set(embedded(page)["matches"]) == best
    assert f"for {len(best)} of the {len(rows)} accepted matches. --max-spectra" in words(
        static(page)
    )
    for spectrum in spectra_of(page):
        assert (
            len(spectrum["mz"]) == len({peak for ion in spectrum["ions"] for peak in ion[-1]}) + 3
        )


def test_kojaks_result_reaches_a_report_with_annotated_spectra(reference, run):
    folder = reference / "data" / "bsa-dss"
    scored = run("XLFDR", folder / "kojak.pep.xml.gz").stdout
    command = "XLExport", "--format", "html", "--spectra", folder / "bsa_dss.mgf"
    page = run(*command, stdin=scored).stdout
    spectra = spectra_of(page.decode())
    assert len(spectra) == len(embedded(page.decode())["columns"]["score"]) > 300
    assert median(spectrum["explained"] for spectrum in spectra) > 0.4
    assert run(*command, stdin=scored).stdout == page
