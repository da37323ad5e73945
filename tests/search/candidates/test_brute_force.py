"""The indexed search lists exactly the best pairs that scoring all pairs finds."""

import itertools
import random
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import numpy as np
import pytest

from simulator import Linker, Settings, simulate
from tests.search.candidates.brute_force import BruteForce, form_name
from tests.search.chain import Table
from xlchain.formats.spectra.run import open_run
from xlchain.formats.streams import open_input
from xlchain.formats.tables.peptide_table import read_peptide_table
from xlchain.kernels import NONE
from xlchain.search.candidates.lists import PAIRS, SINGLES
from xlchain.search.engine import Engine
from xlchain.search.queries.batches import pack, prepare_precursors
from xlchain.search.queries.grouping import group_scans
from xlchain.search.settings import (
    CleavageSettings,
    ProductSettings,
    ScoreSettings,
    SearchSettings,
    SpectrumSettings,
)
from xlchain.search.space import build_space

UNEVEN = Linker(
    "own-uneven",
    "C9H12N2O3",
    ("K", "N-term"),
    ("D", "E"),
    stubs={"short": "C4H7NO", "long": "C5H5NO2"},
    stubs_b={"a": "C4H7NO", "b": "C2H2O", "c": "C7H10N2O2"},
)
ORDERS = {"crosslink": 1, "pair+monolink": 2, "pair+loop": 2, "two-monolinks": 0.5}
NO_FLOOR = {"min_matches": 0, "min_partial_score": 0}
LOW_FLOOR = {"min_matches": 1, "min_partial_score": 2, "min_crosslink_score": 0}
CROWDED = {"precursor_tolerance": "30ppm", "candidates": 2}
# What to simulate, and the search's settings.
CASES = {
    "defaults": ({}, {}),
    "no floor": ({}, NO_FLOOR | {"candidates": 50}),
    "MaxLynx's filters": (
        {},
        {
            "min_matches": 3,
            "min_partial_score": 10,
            "min_pair_length": 6,
            "min_crosslink_score": 40,
        },
    ),
    "one candidate": ({}, {"candidates": 1, "precursor_tolerance": "50ppm"}),
    "unknown charges": ({"unknown_charges": 1.0, "spectra": 6}, {}),
    "within proteins": (
        {"between": 0.1},
        {"within_proteins": True, "precursor_tolerance": "30ppm"},
    ),
    "two ends, negative mass": ({"linker": "EDC"}, {}),
    "disulfide": ({"linker": "disulfide", "proteins": 8}, {}),
    "any residue": ({"linker": "SDA", "proteins": 2, "protein_length": 150}, {}),
    "label": ({"linker": "DSS-d0/d12", "spectra": 8}, {}),
    "several linkers": ({"linker": ("DSS", "EDC", "DSG"), "proteins": 2}, {}),
    "higher orders": (
        {"products": ORDERS, "proteins": 2, "protein_length": 120},
        {"max_monolinks": 2, "max_pair_monolinks": 1, "max_pair_looplinks": 1},
    ),
    "higher orders, two ends": (
        {"linker": "EDC", "products": ORDERS, "proteins": 2, "protein_length": 90},
        {"max_pair_looplinks": 2},
    ),
    "daltons": ({}, {"precursor_tolerance": "0.02Da", "fragment_tolerance": "0.03Da"}),
    "ion trap": ({"ion_trap": True, "activations": ("CID",)}, {}),
    "ETD": ({"activations": ("ETD",)}, {}),
    "EThcD": ({"activations": ("EThcD",)}, {}),
    "CID and ETD": ({"activations": ("CID", "ETD")}, {}),
    "all series": ({"proteins": 2}, {"ions": tuple("abcxyz")}),
    "one series": ({}, {"ions": ("y",)}),
    "losses and charges": (
        {"proteins": 2},
        {"losses": ("water", "ammonia"), "fragment_charges": 3},
    ),
    "cleavable": ({"linker": "DSSO"}, {"strategies": ()}),
    "cleavable, no b ions": ({"linker": "DSBU"}, {"strategies": (), "ions": ("a", "y")}),
    "cleavable, no y ions": ({"linker": "DSBU"}, {"strategies": (), "ions": ("a", "x")}),
    "cleavable, uneven ends": ({"linker": UNEVEN, "proteins": 2}, {"strategies": ()}),
    "cleavable and not": ({"linker": ("CDI", "DSS"), "proteins": 2}, {"strategies": ()}),
    "cleavable, ETD and MS3": (
        {"linker": "DSSO", "activations": ("CID", "ETD"), "ms3": True},
        {"strategies": ()},
    ),
    "cleavable, higher orders": (
        {"linker": "DSSO", "products": ORDERS, "proteins": 2, "protein_length": 120},
        {"strategies": (), "max_pair_monolinks": 1, "max_pair_looplinks": 1},
    ),
}


def settings_from(values):
    values = {"score_floor": 0.0} | values

    def group(kind):
        return kind(**{f.name: values[f.name] for f in fields(kind) if f.name in values})

    groups = map(group, (SpectrumSettings, ProductSettings, ScoreSettings))
    return SearchSettings(*groups, group(CleavageSettings) if "strategies" in values else None)


def simulated(seed=1, **changes):
    usual = {"products": {"crosslink": 5, "monolink": 1, "looplink": 1}, "proteins": 3}
    return simulate(Settings(**(usual | {"seed": seed, "spectra": 12, "ms1": False} | changes)))


def check_just_above_floors(engine, batch, parameters, total, lower_partial):
    """With the floors a hair below the best pair, a bound that is at all too low loses it."""
    filters = np.array([parameters.filters])[0]
    filters["min_crosslink_score"], filters["min_partial_score"] = (
        total - 1e-6,
        lower_partial - 1e-6,
    )
    _, found = engine.candidates(batch, replace(parameters, filters=filters))
    assert found[0, PAIRS, 0]["andromeda"] == pytest.approx(total)


def compare(spectra, peptides, values, chosen=slice(None), change=lambda batch: None):
    """Checks each chosen precursor, and returns how many pairs each had."""
    settings = settings_from(values)
    with open_run(spectra, (2, 3) if settings.cleavage else (2,)) as run:
        groups = itertools.islice(
            group_scans(run.spectra, None), chosen.start, chosen.stop, chosen.step
        )
        batch, origins = pack(prepare_precursors(list(groups), settings))
    change(batch)
    with tempfile.TemporaryFile() as text, open_input(peptides.path) as source:
        table = read_peptide_table(source, (), text)
    with ThreadPoolExecutor(1) as pool:
        engine = Engine(build_space(table, settings, pool), pool, 1)
    parameters = engine.parameters(settings, set(batch.scans["kind"].tolist()))
    queries, found = engine.candidates(batch, parameters)
    twin, counts = BruteForce(peptides.rows, table.linkers, settings), []

    def name(peptide):
        form = int(engine.rows.form[peptide])
        if form < len(peptides.rows):
            return form_name(form)
        row, monolinks, loop = engine.rows.extras[form - len(peptides.rows)]
        return form_name(row, monolinks, (loop.first, loop.last, loop.mass) if loop else ())

    for number, (origin, lists) in enumerate(zip(origins, found, strict=True)):
        best_single, pairs = twin.candidates(batch, queries.peaks, number)
        expected = {key: total for key, (total, _) in pairs.items()}
        assert lists[SINGLES, 0]["andromeda"] == pytest.approx(best_single), origin.spectrum_id
        listed = lists[PAIRS][lists[PAIRS]["first"] != NONE]
        best = sorted(expected.values(), reverse=True)[: settings.scores.candidates]
        floor = parameters.filters["score_floor"]
        listed, best = listed[listed["andromeda"] >= floor], [s for s in best if s >= floor]
        assert listed["andromeda"].tolist() == pytest.approx(best), origin.spectrum_id
        # Which of several tied pairs takes the last place is open.
        names = [
            twin.name_of(link.linker, link.label, hypothesis, name(first), name(second))
            for first, second, number, hypothesis in listed[
                ["first", "second", "link", "hypothesis"]
            ].tolist()
            for link in [engine.links[number]]
        ]
        assert [expected.get(each) for each in names] == pytest.approx(best), origin.spectrum_id
        assert len(set(names)) == len(names)
        if best:
            alone = batch._replace(precursors=batch.precursors[number : number + 1])
            check_just_above_floors(engine, alone, parameters, *max(pairs.values()))
        counts.append(len(expected))
    return counts


@pytest.mark.parametrize("case", CASES)
def test_simulated_runs(chain, case):
    changes, values = CASES[case]
    seed = list(CASES).index(case)
    spectra, peptides = chain.inputs(simulated(seed, **changes))
    assert np.count_nonzero(compare(spectra, peptides, values)) >= 3
    # Among other proteins only weak pairs are left, and each bound decides narrowly.
    _, others = chain.inputs(simulated(seed + 1, **changes))
    assert any(compare(spectra, others, CROWDED | values | LOW_FLOOR))


@pytest.mark.parametrize("floor", [15.0, 25.0])
def test_every_pair_above_the_score_floor_is_found(chain, floor):
    """In other proteins no pair stands out, so that the search runs through its first anchors."""
    spectra, _ = chain.inputs(simulated(1, spectra=8))
    _, others = chain.inputs(simulated(2, proteins=8))
    values = {"score_floor": floor, "precursor_tolerance": "30ppm", "fragment_tolerance": "0.3Da"}
    assert any(compare(spectra, others, values))


@pytest.mark.parametrize("seed", range(6))
def test_weak_spectra_with_random_settings(chain, seed):
    """Here wrong pairs crowd the list, so that its last place decides."""
    draw = random.Random(seed)
    values = {
        "candidates": draw.randint(1, 5),
        "min_matches": draw.randint(0, 2),
        "min_partial_score": draw.choice([0, 2.5, 5]),
        "precursor_tolerance": draw.choice(["30ppm", "0.01Da"]),
        "fragment_tolerance": draw.choice(["40ppm", "0.05Da", "0.3Da"]),
        "isotope_errors": draw.choice([(0, 1), (-1, 0, 2)]),
    }
    linker = ("DSS", "DSSO", "ADH")[seed % 3]
    values |= {"strategies": ()} if linker == "DSSO" else {}
    spectra, _ = chain.inputs(simulated(100 + seed, linker=linker, noise_peaks=300, spectra=8))
    _, others = chain.inputs(simulated(seed, linker=linker, proteins=8))
    assert max(compare(spectra, others, values)) > values["candidates"]


def test_peaks_that_a_label_twin_has_sorted(chain):
    def mark(batch):
        batch.label_hint[:] = np.random.RandomState(0).choice([0, 0, 1, 2, 4, 15], len(batch.mz))
        batch.precursors["light_only"][::2] = True

    run = simulated(linker="DSS-d0/d12", spectra=8)
    assert any(compare(*chain.inputs(run), {}, change=mark))


def test_more_peptides_than_one_block_of_the_index_holds(chain):
    """Most entrapment peptides lose their sites, so that brute force has few pairs to score."""
    spectra, peptides = chain.inputs(simulated(entrapment=200, spectra=8))
    lines = peptides.path.read_text().split("\n")
    sites = list(peptides.rows[0]).index("sites_a")
    for number, line in enumerate(lines):
        if "\t" in line and "TRAP" in line and number % 20:
            cells = line.split("\t")
            lines[number] = "\t".join([*cells[:sites], "", "", *cells[sites + 2 :]])
    peptides.path.write_text("\n".join(lines))
    assert len(peptides.rows) > 1 << 16
    values = {"precursor_tolerance": "4ppm", "candidates": 3, "score_floor": None}
    assert np.count_nonzero(compare(spectra, Table(peptides), values)) >= 3


@pytest.mark.parametrize(
    ("spectra", "fasta", "linker", "values", "chosen"),
    [
        ("bsa-dss/bsa_dss.mgf", "fasta/bsa.fasta", "DSS", {}, slice(0, 520, 10)),
        ("library-dss/R1.mgf", "library-dss/Cas9_plus10.fasta", "DSS", {}, slice(0, 90, 15)),
        ("bsa-dsso/bsa_dsso.mgf", "fasta/bsa.fasta", "DSSO", {"strategies": ()}, slice(0, 600, 20)),
        ("hsa-sda/hsa_sda.mgf", "fasta/hsa.fasta", "SDA", {"isotope_errors": 0}, slice(0, 40, 4)),
        (
            "single-precursors/dsso_cid_ms3.mzML",
            *("fasta/bsa.fasta", "DSSO", {"strategies": ()}, slice(None)),
        ),
        (
            "labelled-dss/dss_d0_d12.mzML.gz",
            *(
                "labelled-dss/proteins.fasta",
                "DSS-d0/d12",
                {"isotope_errors": 0},
                slice(0, 200, 40),
            ),
        ),
    ],
)
def test_real_spectra(chain, reference, spectra, fasta, linker, values, chosen):
    peptides = chain.digest(reference / "data" / fasta, "--linker", linker)
    assert any(compare(reference / "data" / spectra, peptides, values, chosen))
