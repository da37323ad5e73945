"""The fragment model's kernels against its plain form, and how it adapts to a run."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from simulator import Settings, simulate
from xlchain.formats.spectra.run import open_run
from xlchain.search.calibration.adaptation import adapted_weights
from xlchain.search.calibration.calibration import is_sure, is_unshifted
from xlchain.search.engine import Engine
from xlchain.search.queries.batches import pack, prepare_precursors
from xlchain.search.queries.grouping import group_scans
from xlchain.search.queries.scan_kinds import MODELS
from xlchain.search.ranking.fragment_model import LOG_SCALES, fitted_weights
from xlchain.search.ranking.ions import _LOG_SHARED_RUNG
from xlchain.search.ranking.observations import evidence_by_scale, examples_of, parts_of
from xlchain.search.ranking.terms import NAMES
from xlchain.search.settings import CleavageSettings, ProductSettings, SearchSettings
from xlchain.search.stored_space import open_space


def observed(chain, **changes):
    """The sure matches of a simulated run, and their ions."""
    run = simulate(Settings.clean(**{"ms1": False, "proteins": 3, "spectra": 40} | changes))
    spectra, peptides = chain.inputs(run)
    cleavage = CleavageSettings() if run.settings.linkers[0].stubs else None
    settings = SearchSettings(products=ProductSettings(second_look=False), cleavage=cleavage)
    with open_run(spectra, (2, 3)) as opened:
        batch, _ = pack(prepare_precursors(list(group_scans(opened.spectra, None)), settings))
    with ThreadPoolExecutor(1) as pool, open_space(peptides, (), settings, pool, 0) as space:
        engine = Engine(space, pool, 1)
        parameters = engine.parameters(settings, set(batch.scans["kind"].tolist()))
        queries, found = engine.candidates(batch, parameters)
        results = engine.rank(queries, found, parameters)
        sure = np.flatnonzero(is_sure(results) & is_unshifted(results))
        examples = examples_of(engine.database, results, sure)
        return examples, engine.observe(queries, examples)


@pytest.mark.parametrize(
    ("changes", "model"),
    [
        ({}, "HCD"),
        ({"linker": "DSSO", "activations": ("CID",)}, "CID"),
        ({"ion_trap": True, "activations": ("CID",)}, "ion trap"),
        ({"activations": ("ETD",)}, "ETD"),
    ],
)
def test_the_kernels_give_the_evidence_of_the_plain_formula(chain, changes, model):
    examples, ions = observed(chain, products={"linear": 1, "monolink": 1}, **changes)
    assert len(examples) > 20
    assert set(ions["model"]) == {MODELS.index(model)}
    parts = parts_of(ions)
    by_scale = evidence_by_scale(fitted_weights()[MODELS.index(model)], ions, parts)
    of_parts = np.logaddexp.reduce(by_scale) - np.log(len(LOG_SCALES))
    owners = ions["example"][np.unique(parts, return_index=True)[1]]
    # The kernels also charge a fixed amount for each peak that a ladder shares with another.
    shared = (examples["evidence"] - np.bincount(owners, of_parts)) / _LOG_SHARED_RUNG
    assert shared == pytest.approx(shared.round().clip(0), abs=1e-3)
    assert np.mean(shared < 0.5) > 0.7


def test_no_half_of_a_run_is_scored_by_what_it_showed_itself(chain):
    examples, ions = observed(chain)
    assert set(examples["half"]) == {0, 1}
    without_b_ions = ions.copy()
    is_b = np.isin(ions["seen"][:, 0], [n for n, name in enumerate(NAMES) if name.endswith(", b")])
    without_b_ions["isotope_share"][is_b & (examples["half"][ions["example"]] == 0)] = 0
    before, after = (
        adapted_weights(fitted_weights(), examples, each) for each in (ions, without_b_ions)
    )
    free_b = 1, MODELS.index("HCD"), NAMES.index("kind: free, b")
    assert (after[0] == before[0]).all()
    assert after[free_b] < before[free_b] - 0.5
