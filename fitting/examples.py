"""From a set of spectra to the ions of its sure matches, and of random peptides in their place."""

import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fitting.sets import RANDOM_PEPTIDES, SpectrumSet
from xlchain.formats.spectra.run import open_run
from xlchain.formats.streams import open_input
from xlchain.formats.tables.peptide_table import PeptideTable, read_peptide_table
from xlchain.kernels import NONE, Array
from xlchain.search import settings as search_settings
from xlchain.search.calibration.calibration import is_sure
from xlchain.search.calibration.first_search import calibrate, quick_settings
from xlchain.search.database.higher_orders import list_forms
from xlchain.search.database.links import link_options
from xlchain.search.database.peptides import Database, build_database
from xlchain.search.engine import Engine
from xlchain.search.peptide_texts import read_text
from xlchain.search.queries.spool import spool_run
from xlchain.search.ranking.fragment_model import PARTS, WHOLE
from xlchain.search.ranking.observations import examples_of, joined
from xlchain.search.space import build_space
from xlchain_tools import digest_xl, xl_search_nc
from xlchain_tools.arguments import parse_call

RANDOM_PER_TRUE = 16
_MOST_SPECTRA_OF_A_PEPTIDE = 4
_OTHER_MASSES = (5.0, 60.0)
"""Half of the random peptides weigh what the true one does, and half differ by so many Da."""


class Ions(NamedTuple):
    """Of one set. A random ion has the `example` of the true peptide that it stands in for."""

    true: Array
    random: Array
    importance: Array
    """Of each example: all those of one peptide count as one."""


class SearchedSet:
    """Holds each spectrum's candidates, so that they can be ranked by any weights."""

    def __init__(self, spectra: SpectrumSet) -> None:
        call = parse_call(xl_search_nc.TOOL, ["--peptides", "-", *spectra.search])
        settings = search_settings.SearchSettings(
            call.get(search_settings.SpectrumSettings),
            search_settings.ProductSettings(second_look=False),
            cleavage=search_settings.CleavageSettings() if "Cleavable" in spectra.tool else None,
        )
        pool = ThreadPoolExecutor(1)
        self.engine = engine = Engine(build_space(_digest(spectra), settings, pool), pool, 1)
        quick, self.batches = quick_settings(settings, len(engine.database.mass)), []
        quick = replace(quick, scores=replace(quick.scores, min_partial_score=5.0))
        for path in spectra.files:
            levels = (2, 3) if settings.cleavage else (2,)
            with open_run(path, levels) as run, tempfile.TemporaryFile() as file:
                spool = spool_run(run, None, settings, None, file)
                calibration = calibrate(engine, spool.sample, spool.kinds.keys(), settings)
                parameters = engine.parameters(quick, spool.kinds.keys())
                calibration.inform(parameters)
                for packed in spool.batches():
                    batch = calibration.corrected(*packed, parameters.kinds)
                    self.batches.append((*engine.candidates(batch, parameters), parameters))

    def ions(self, weights: Array, others: Database) -> Ions:
        engine, rng = self.engine, np.random.default_rng(0)
        true, random, peptides, seen = [], [], [], Counter[int]()
        for queries, found, parameters in self.batches:
            parameters.weights[:] = weights
            results = engine.rank(queries, found, parameters)
            examples = examples_of(engine.database, results, np.flatnonzero(is_sure(results)))
            kept = []
            for own, partner in examples["sides"]["peptide"].tolist():
                texts = [read_text(engine, each) for each in (own, partner) if each != NONE]
                is_target = all(text.decoy == "false" for text in texts)
                kept.append(is_target and own != partner and seen[own] < _MOST_SPECTRA_OF_A_PEPTIDE)
                seen[own] += kept[-1]
            examples = examples[np.array(kept, bool)]
            peptides += examples["sides"]["peptide"][:, 0].tolist()
            true.append((examples, engine.observe(queries, examples)))
            stand_ins = _stand_ins(examples, engine.database, others, rng)
            ions = engine.observe(queries, stand_ins, others)
            # The peaks of a whole peptide are set against other masses.
            ions = ions[(ions["part"] % PARTS != WHOLE) | (ions["example"] % 2 == 1)]
            ions["example"] //= RANDOM_PER_TRUE
            random.append((examples, ions))
        importance = np.array([1 / seen[each] for each in peptides])
        return Ions(joined(true)[1], joined(random)[1], importance)


def random_peptides() -> Database:
    table = _digest(RANDOM_PEPTIDES)
    links = link_options(table, False)
    forms = list_forms(table, links, search_settings.ProductSettings())
    return build_database(table, forms, links)[0]


def _digest(spectra: SpectrumSet) -> PeptideTable:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "peptides.tsv"
        if digest_xl.main([*spectra.digest_words, "-o", str(path), "--quiet"]):
            raise SystemExit(f"cannot digest the proteins of {spectra.name}")
        with open_input(path) as source:
            return read_peptide_table(source, (), tempfile.TemporaryFile())


def _stand_ins(examples: Array, own: Database, others: Database, rng: np.random.Generator) -> Array:
    """Random peptides in the examples' places, linked at their first or last site."""
    new = np.repeat(examples, RANDOM_PER_TRUE)
    side, turn = new["sides"][:, 0], np.arange(len(new)) % RANDOM_PER_TRUE
    mass = own.mass[side["peptide"]]
    shift = rng.uniform(*_OTHER_MASSES, len(new)) * rng.choice([-1, 1], len(new)) * (turn % 2)
    linkable = np.flatnonzero(others.entries["ends"])
    near = np.searchsorted(others.mass[linkable], mass + shift) + (turn - RANDOM_PER_TRUE // 2) // 2
    side["peptide"] = linkable[near.clip(0, len(linkable) - 1)]
    side["carried"] += mass - others.mass[side["peptide"]]
    first, last = (others.entries[name][side["peptide"]] for name in ("first_site", "last_site"))
    site = np.where(rng.random(len(new)) < 0.5, first, last) * (side["site"] > 0)
    is_loop = side["site"] != side["last_site"]
    side["site"], side["last_site"] = np.where(is_loop, first, site), np.where(is_loop, last, site)
    return new
