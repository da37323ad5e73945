"""Compiling the ranking by itself, so that another process can compile the rest meanwhile."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from xlchain.chemistry.linkers import find_linker
from xlchain.formats.spectra.run import open_run
from xlchain.search.candidates.lists import empty_lists
from xlchain.search.engine import Engine
from xlchain.search.queries.batches import pack, prepare_precursors
from xlchain.search.queries.grouping import group_scans
from xlchain.search.ranking.observations import EXAMPLE
from xlchain.search.settings import SearchSettings
from xlchain.search.stored_space import open_space

_PEPTIDES = "peptide\tproteins\tstarts\tdecoy\tsites_a\tsites_b\nAAKAAR\tP\t1\tfalse\t3\t3\n"
_SPECTRUM = "BEGIN IONS\nPEPMASS=600\nCHARGE=3+\n175.1 5\n246.2 9\n317.2 7\nEND IONS\n"


def compile_ranking() -> None:
    settings = SearchSettings()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as pool:
        peptides, spectra = Path(folder, "peptides.tsv"), Path(folder, "spectrum.mgf")
        peptides.write_text(_PEPTIDES, "ascii")
        spectra.write_text(_SPECTRUM, "ascii")
        with open_run(spectra, (2,)) as run:
            batch, _ = pack(prepare_precursors(list(group_scans(run.spectra, None)), settings))
        with open_space(peptides, [find_linker("DSS")], settings, pool, 0) as space:
            engine = Engine(space, pool, 1)
            parameters = engine.parameters(settings, set(batch.scans["kind"].tolist()))
            queries = engine.queries(batch, parameters)
            engine.rank(queries, empty_lists(1, parameters.candidates), parameters)
            examples = np.zeros(1, EXAMPLE)
            examples["sides"]["peptide"][:, 1] = -1
            engine.observe(queries, examples)
