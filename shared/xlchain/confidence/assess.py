"""XLFDR's whole work: from CSM tables to one table with confidence."""

import logging
from collections.abc import Sequence

import numpy as np

from xlchain.confidence.joining import join_tables
from xlchain.confidence.levels import groups_of, items_of
from xlchain.confidence.matches import read_matches
from xlchain.confidence.settings import LEVELS, FdrSettings, q_column
from xlchain.formats.csm_table import CsmTable
from xlchain.formats.links import BETWEEN, SELF

ADDED_COLUMNS = ("link_class", "final_score", "pep", *map(q_column, LEVELS), "accepted")
_log = logging.getLogger(__name__)


def assess(tables: Sequence[CsmTable], settings: FdrSettings) -> CsmTable:
    """Join the tables and add `ADDED_COLUMNS`, a `summary` record and any `warning` records."""
    table = join_tables(tables, ADDED_COLUMNS, settings.number_runs)
    matches = read_matches(table, ["score"], settings)
    score = matches.numbers["score"]
    q = np.ones((len(LEVELS), len(score)))
    counts = []
    for group in groups_of(matches, settings):
        for number, level in enumerate(LEVELS):
            items = items_of(matches, group, score, number, settings.combine)
            values = items.q_values(settings.estimator)
            q[number, group.rows] = values[items.of_row]
            tt, td, dd = np.bincount(items.decoys[values <= settings.fdr], minlength=3).tolist()
            counts.append({"level": level, "class": group.name, "TT": tt, "TD": td, "DD": dd})
            _log.info("%s %s: %d TT, %d TD, %d DD", group.name, level, tt, td, dd)
    accepted = matches.kept & (q[: LEVELS.index(settings.level) + 1] <= settings.fdr).all(axis=0)
    classes = np.where(matches.is_pair, np.where(matches.between, BETWEEN, SELF), "")
    cells = [classes.tolist(), map(repr, score.tolist()), [""] * len(score)]
    cells += [[f"{value:.6g}" for value in level.tolist()] for level in q]
    cells.append(np.where(accepted, "true", "false").tolist())
    summary = {"fdr": settings.fdr, "level": settings.level, "ranking": "score", "counts": counts}
    metadata = table.metadata.plus_step("XLFDR", settings.recorded()).plus("summary", summary)
    lines = list(map("\t".join, zip(table.lines, *cells, strict=True)))
    return CsmTable(table.name, metadata, (*table.columns, *ADDED_COLUMNS), lines)
