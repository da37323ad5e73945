"""The truth is chemically possible, and holds what the settings ask for."""

from collections import Counter

import pytest

from simulator import LINKERS, Run, Settings
from simulator.settings import HIGHER_ORDERS, USUAL_PRODUCTS
from tests.simulator import oracle

EVERY_PRODUCT = dict.fromkeys([*USUAL_PRODUCTS, *HIGHER_ORDERS], 1)
LINKS = {"crosslink": 1}


def truth_of(**changes):
    return Run(Settings(ms1=False, **changes)).truth


def reacts(kinds, protein, position, peptide_site):
    return (
        "any" in kinds
        or protein[position - 1] in kinds
        or ("N-term" in kinds and position <= 2 and peptide_site == 1)
        or ("C-term" in kinds and position == len(protein))
    )


@pytest.mark.parametrize("name", LINKERS)
def test_products_have_the_right_masses_places_and_sites(name):
    run = Run(Settings(linker=name, spectra=90, products=EVERY_PRODUCT, ms1=False))
    a, b = (LINKERS[name].sites_at(end) for end in "ab")
    assert any(truth.product == "crosslink" for truth in run.truth)
    for truth in run.truth:
        assert truth.mass == pytest.approx(oracle.precursor_mass(truth), abs=1e-4)
        ends = [(truth.proteins1, truth.positions1, truth.site1, truth.sequence1)]
        if truth.proteins2:
            second = truth.sequence2 or truth.sequence1
            ends.append((truth.proteins2, truth.positions2, truth.site2, second))
        for protein, position, site, sequence in ends:
            start = position - (site or 1)
            whole = run.fasta[protein]
            assert whole[start : start + len(sequence)] == sequence
            assert start <= 1 or (whole[start - 1] in "KR" and whole[start] != "P")
            assert site != len(sequence) or position == len(whole)
        if truth.site2:
            one, other = ((run.fasta[end[0]], end[1], end[2]) for end in ends)
            assert any(reacts(x, *one) and reacts(y, *other) for x, y in ((a, b), (b, a)))


def test_a_usual_run_has_every_difficulty():
    truth = truth_of(spectra=4000, proteins=30)
    assert Counter(each.product for each in truth) == {
        kind: round(4000 * share) for kind, share in USUAL_PRODUCTS.items()
    }
    links = [each for each in truth if each.product == "crosslink"]
    pairs = {(x.proteins1, x.positions1, x.proteins2, x.positions2) for x in links}
    assert len(links) > 2.5 * len(pairs)
    between = {frozenset((one, other)) for one, _, other, _ in pairs if one != other}
    assert 5 < len(between) <= 15
    assert any(each.sequence1 == each.sequence2 for each in links)
    assert {0, 1, 2, 3} <= {each.isotope_error for each in links}
    extras = {extra.split(":")[-1] for each in truth for extra in each.extras1.split(";")}
    assert extras == {"", "oxidation", "water", "ammonia", "tris", "loop"}
    assert {1, 2} <= {each.positions1 for each in truth if each.site1 == 1}
    assert 0.05 < sum(each.signal < 1 for each in truth) / len(truth) < 0.15
    assert 0.03 < sum(bool(each.coisolated) for each in truth) / len(truth) < 0.12


@pytest.mark.parametrize(
    ("kind", "product", "monolinks", "loops"),
    [("two-monolinks", "monolink", 2, 0), ("monolink+loop", "looplink", 1, 1),
     ("pair+monolink", "crosslink", 1, 0), ("pair+loop", "crosslink", 0, 1)],
)  # fmt: skip
def test_higher_order_products(kind, product, monolinks, loops):
    for truth in truth_of(products={kind: 1}, spectra=20, oxidation=0):
        extras = f"{truth.extras1};{truth.extras2}"
        assert truth.product == product
        assert (extras.count(":"), extras.count("loop")) == (monolinks + loops, loops)


def test_several_linkers_and_side_reactions():
    truth = truth_of(linker=("DSS", "DSG"), products=LINKS, side_reactions=0.5)
    assert {each.linker for each in truth} == {"DSS", "DSG"}
    assert set("KSTY") <= {each.sequence1[each.site1 - 1] for each in truth}


def test_replicates_share_their_links_but_not_their_spectra():
    one, other, unrelated = (
        Run(Settings(seed=seed, sample_seed=sample, products=LINKS))
        for seed, sample in ((1, 5), (2, 5), (1, 6))
    )
    assert one.fasta == other.fasta != unrelated.fasta
    assert one.truth != other.truth
    shared = one.judge.residue_pairs & other.judge.residue_pairs
    assert len(shared) > 0.6 * len(one.judge.residue_pairs)


def test_the_fasta_gains_entrapment_proteins_and_loses_missing_ones():
    run = Run(Settings(proteins=10, entrapment=7, missing=0.3))
    assert Counter(name.rstrip("0123456789") for name in run.fasta) == {"SIM": 7, "TRAP": 7}
    assert not any(truth.proteins1.startswith("TRAP") for truth in run.truth)
    absent = [truth for truth in run.truth if truth.proteins1 not in run.fasta]
    assert absent
    assert not any(truth.in_fasta for truth in absent)


def test_given_proteins_are_used():
    proteins = {"mine": "MAGKLVEDARSTPKGGFLNERWWDKAAHYTR"}
    assert {truth.proteins1 for truth in truth_of(proteins=proteins)} == {"mine"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"products": {"dimer": 1}}, "dimer"),
        ({"activations": ("UVPD",)}, "UVPD"),
        ({"signatures": {"alpha:alkene": 1}}, "no signature peaks"),
        ({"pasef": True, "profile": True}, "PASEF"),
        ({"linker": "EDC", "products": {"monolink": 1}}, "none of the products"),
    ],
)
def test_impossible_settings_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        truth_of(**changes)
