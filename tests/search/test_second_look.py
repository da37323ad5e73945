"""Links that no flag asked for, on spectra drawn peak by peak and on simulated runs."""

import pytest
from pyteomics.mass import fast_mass

from simulator import Settings, simulate
from tests.search.test_drawn_spectra import DSS, PROTON, WATER, entry
from xlchain.chemistry.proforma import Peptide

ALPHA, BETA, PLAIN = "SDEFKVLTNGAR", "AWYEKQHPDVR", "GVFESLDAWNHR"
PROTEINS = f">one\nMGGR{ALPHA}{BETA}EEEEARGKFRNNAAR{PLAIN}LLNR\n>two\nHHDAVNQTFRLLKLLLR\n"
METHYL, HEAVY_K, HEAVY_R = 14.01565, 8.014199, 10.008269


def side(sequence, site, added=None):
    masses = [fast_mass(letter) - WATER for letter in sequence]
    return [mass + (added or {}).get(n, 0) for n, mass in enumerate(masses, 1)], site


def spectrum(*sides):
    total, peaks = sum(sum(masses) + WATER for masses, _ in sides) + DSS, []
    for masses, site in sides:
        for bond in range(1, len(masses)):
            free = sum(masses[bond:]) + WATER if site <= bond else sum(masses[:bond])
            peaks += [free + PROTON, total - free + PROTON]
    return entry(total, peaks), total


CASES = {
    "side site": (side(PLAIN, 5), PLAIN, "side-sites", ["--sites", "K"]),
    "short partner": (side("GKFR", 2), "GKFR", "short-partners", ["--min-length", "5"]),
    "Methyl": (
        *(side(BETA, 5, {4: METHYL}), "AWYE[Methyl]KQHPDVR"),
        *("modifications", ["--variable-mod", "none"]),
    ),
    "ragged N-terminus": (side(BETA[2:], 3), BETA[2:], "ragged-ends", ["--no-semi-specific"]),
    "ragged C-terminus": (side(BETA[:-2], 5), BETA[:-2], "ragged-ends", ["--no-semi-specific"]),
    "K8R10": (
        side(BETA, 5, {5: HEAVY_K, 11: HEAVY_R}),
        "AWYEK[Label:13C(6)15N(2)]QHPDVR[Label:13C(6)15N(4)]",
        *("modifications", ["--max-variable-mods", "0"]),
    ),
}


@pytest.fixture
def best(chain):
    def best_match(partner, *words, digest=()):
        fasta, mgf = chain.path("proteins.fasta"), chain.path("drawn.mgf")
        fasta.write_text(PROTEINS)
        text, mass = spectrum(side(ALPHA, 5), partner)
        mgf.write_text(text)
        rows = chain.search(mgf, chain.digest(fasta, "--linker", "DSS", *digest), *words).rows
        return (rows or [{"product": ""}])[0], mass

    return best_match


@pytest.mark.parametrize("case", CASES)
def test_each_kind_is_found_with_its_mass(best, case):
    partner, proforma, _, _ = CASES[case]
    row, mass = best(partner)
    assert (row["product"], row["second_look"]) == ("crosslink", case)
    found = {row[f"peptide{n}"]: int(row[f"site{n}"]) for n in "12"}
    assert found == {ALPHA: 5, proforma: partner[1]}
    assert float(row["score"]) > 4
    assert sum(Peptide.parse(each).mass for each in found) + DSS == pytest.approx(mass, abs=1e-3)


@pytest.mark.parametrize("case", CASES)
def test_what_the_user_has_set_is_not_overruled(best, case):
    partner, proforma, part, flags = CASES[case]
    for words, digest in (([], flags), ([], ["--rule-out", part]), (["--no-second-look"], [])):
        row, _ = best(partner, *words, digest=digest)
        assert row["product"] != "crosslink" or proforma not in (row["peptide1"], row["peptide2"])


def test_a_partner_in_no_database_is_a_product_of_its_own(best):
    row, _ = best(side("FNDKYYEPGR", 4))
    assert (row["product"], row["sequence1"], row["site1"]) == ("unknownpartner", ALPHA, "5")
    assert float(row["partner_mass"]) == pytest.approx(fast_mass("FNDKYYEPGR"), abs=1e-3)


@pytest.mark.parametrize("flag", ["--fixed-mod", "--variable-mod"])
def test_a_labelled_lysine_stays_a_link_site(chain, flag):
    fasta = chain.path("proteins.fasta")
    fasta.write_text(PROTEINS)
    rows = chain.digest(fasta, "--linker", "DSS", flag, "Label:13C(6)15N(2) (K)").rows
    heavy = [row for row in rows if row["sequence"] == ALPHA and "Label" in row["peptide"]]
    assert [row["sites_a"] for row in heavy] == ["5"]


def simulated(**changes):
    usual = {"ms1": False, "proteins": 6, "spectra": 150, "products": {"crosslink": 3, "linear": 1}}
    return simulate(Settings.clean(**usual | changes))


@pytest.mark.parametrize(("formula", "is_listed"), [("CH2", True), ("C3H4O2", False)])
def test_an_unexpected_modification_gives_no_sure_wrong_partner(chain, formula, is_listed):
    run = simulated(modifications=(("E", formula, 0.3),), entrapment=20)
    links = chain.fdr(chain.identify(run)).accepted_links()
    wrong = [float(row["score"]) for row in links if not run.judge(row).peptides]
    assert len(wrong) <= 2  # the FDR lets a few doubtful ones in
    assert max(wrong, default=0) < 3
    modified = {t.spectrum_id for t in run.truth if formula in t.extras1 + t.extras2 and t.site1}
    found = modified & {row["spectrum_id"] for row in links}
    assert len(modified) > 20
    assert len(found) > 0.6 * len(modified) if is_listed else len(found) <= len(wrong)


def test_a_shift_does_not_disguise_a_wrong_linker(chain):
    """DSG weighs three methyl groups less than DSS."""
    run = simulated(linker="DSS")
    peptides = chain.digest(run.write_fasta(chain.path("db.fasta")), "--linker", "DSG")
    table = chain.fdr(chain.search(run.write_mgf(chain.path("run.mgf")), peptides))
    assert len(table.accepted_links()) <= 1


def test_a_monolink_on_a_side_site_is_not_taken_for_two_adjacent_peptides(chain):
    run = simulated(products={"monolink": 1}, side_reactions=1.0, entrapment=20)
    table = chain.fdr(chain.identify(run))
    assert sum(run.judge(row).peptides for row in table.rows) > 30
    assert len(table.accepted_links()) <= 1


def test_a_filter_on_a_lines_text_finds_only_its_own_product(chain):
    table = chain.identify(simulated(entrapment=20, spectra=40))
    assert any(row["runner_up_product"].lower() == "linear" != row["product"] for row in table.rows)
    linear = sum(row["product"] == "linear" for row in table.rows)
    assert table.path.read_text().count("\tlinear\t") == linear
