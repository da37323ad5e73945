"""XLFDR's whole work: from CSM tables to one table with confidence."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlchain.confidence.features import KNOWN_COLUMNS
from xlchain.confidence.joining import join_tables
from xlchain.confidence.levels import Group, Scores, groups_of, items_of
from xlchain.confidence.matches import Matches, read_matches
from xlchain.confidence.qvalues import resolvable
from xlchain.confidence.ranking import Ranking, has_evidence, rankings
from xlchain.confidence.settings import LEVELS, PROTEIN_PAIR, FdrSettings, q_column
from xlchain.confidence.sites import (
    MOST_MISPLACED,
    SITE_COLUMNS,
    misplaced_share,
    site_probabilities,
)
from xlchain.confidence.summary import summary_lines, warnings_of
from xlchain.confidence.tallies import added_by_second_look, count_accepted, possibly_wrong
from xlchain.errors import XlchainError
from xlchain.formats.proteins.contaminants import mark_contaminants
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import BETWEEN, SELF
from xlchain.formats.tables.tsv import Metadata

ADDED_COLUMNS = ("link_class", "final_score", "pep", *map(q_column, LEVELS), "accepted")
_STEP = "XLFDR"
_NO_DECOYS = (
    "there are no decoys, so no error can be measured and the q-values are only a guess; "
    "give XLFDR the search's unfiltered result"
)
_ODDS_ALONE = "there are no decoys, so the q-values rest only on the search's own scores"
_ROWS_PER_BLOCK = 1 << 14
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Estimates:
    """An entry for each row; `q` has them for each level. A filtered row keeps 1."""

    score: np.ndarray
    pep: np.ndarray
    q: np.ndarray
    accepted: np.ndarray
    warnings: list[str]


def assess(tables: Sequence[CsmTable], settings: FdrSettings) -> CsmTable:
    """Join the tables and add `ADDED_COLUMNS`, a `summary` record and any `warning` records.

    An earlier assessment is replaced. `accepted` is true for the decoys that pass, too.
    """
    tables = [replace(table, metadata=_unassessed(table.metadata)) for table in tables]
    table = join_tables(tables, ADDED_COLUMNS, settings.number_runs)
    matches = read_matches(table, _numeric_columns(table, settings), settings)
    groups = groups_of(matches, settings)
    ranked = rankings(matches, groups, settings)
    guarded = _is_guarded(matches, settings)
    estimates = _estimate(matches, groups, ranked.values(), settings, guarded)

    orders = [f"{family} by {each.description}" for family, each in ranked.items()]
    tallies = count_accepted(matches, groups, estimates.q, estimates.accepted, settings)
    warnings = [*estimates.warnings, *warnings_of(tallies, settings)]
    wrong = possibly_wrong(tallies)
    added = added_by_second_look(table, matches, estimates.accepted)
    for order in orders:
        _log.info("ranked %s", order)
    for line in summary_lines(tallies, wrong, added, settings):
        _log.info("%s", line)
    for line in warnings:
        _log.warning("%s", line)
    summary = {
        "fdr": settings.fdr,
        "level": settings.level,
        "ranking": "; ".join(orders),
        "counting": "guarded" if guarded else "plain",
        "counts": [tally.record() for tally in tallies],
        "possibly_wrong": wrong,
        "second_look": added,
        "warnings": warnings,
    }
    metadata = table.metadata.plus_step(_STEP, settings.recorded()).plus("summary", summary)
    lines = _extended_lines(table, matches, estimates)
    columns = (*table.columns, *ADDED_COLUMNS)
    return mark_contaminants(
        CsmTable(table.name, metadata.plus("warning", *warnings), columns, lines)
    )


def _unassessed(metadata: Metadata) -> Metadata:
    stale = [text for summary in metadata.all("summary") for text in summary.get("warnings", ())]
    return Metadata(
        tuple(
            (key, value)
            for key, value in metadata.without("summary").records
            if not (key == "warning" and value in stale)
            and not (key == "step" and value.get("tool") == _STEP)
        )
    )


def _numeric_columns(table: CsmTable, settings: FdrSettings) -> list[str]:
    for name in settings.features:
        if name not in table.columns:
            raise XlchainError(
                f"{table.name}: has no column {name!r} for --features; check its name"
            )
    wanted = dict.fromkeys(("score", "log_odds", *KNOWN_COLUMNS, *SITE_COLUMNS, *settings.features))
    return [name for name in wanted if name in table.columns]


def _is_guarded(matches: Matches, settings: FdrSettings) -> bool:
    if settings.counting != "auto":
        return settings.counting == "guarded"
    # Someone who brings only a score, or asks for MaxLynx's sum, expects the published arithmetic.
    is_ours_to_judge = has_evidence(matches, settings) and settings.estimator != "maxlynx"
    return is_ours_to_judge or not matches.decoys.any()


def _estimate(
    matches: Matches,
    groups: list[Group],
    ranked: Collection[Ranking],
    settings: FdrSettings,
    guarded: bool,
) -> _Estimates:
    scores, warnings = _scores(matches, ranked, guarded and settings.site_errors)
    has_decoys = bool(matches.decoys.any())
    pep, q = np.ones(len(matches.kept)), np.ones((len(LEVELS), len(matches.kept)))
    for group in groups:
        for number, level in enumerate(LEVELS):
            items = items_of(matches, group, scores, number, settings.combine)
            counts, false = items.counts, items.counts.false_targets(settings.estimator)
            if guarded or level == "csm":
                guarded_false = items.guarded_false_targets(settings.estimator, has_decoys)
            if level == "csm":
                if settings.counting == "auto" and not guarded and counts.is_noise:
                    break
                pep[group.rows] = resolvable(counts.error_probabilities(guarded_false))[
                    items.of_row
                ]
            values = (
                resolvable(counts.q_values(guarded_false)) if guarded else counts.q_values(false)
            )
            q[number, group.rows] = values[items.of_row]
    q[PROTEIN_PAIR, ~matches.names_proteins] = 1
    for ranking in ranked:
        if ranking.pep is not None:
            pep[ranking.rows] = ranking.pep
    if groups and not has_decoys:
        warnings.append(_ODDS_ALONE if any(each.is_log_odds for each in ranked) else _NO_DECOYS)
    accepted = matches.kept & (q[: LEVELS.index(settings.level) + 1] <= settings.fdr).all(axis=0)
    return _Estimates(scores.final, pep, q, accepted, warnings)


def _scores(
    matches: Matches, ranked: Collection[Ranking], site_errors: bool
) -> tuple[Scores, list[str]]:
    final, log_odds = np.full((2, len(matches.kept)), np.nan)
    for ranking in ranked:
        final[ranking.rows] = ranking.score
        log_odds[ranking.rows] = ranking.score if ranking.is_log_odds else np.nan
    without_sites = Scores(final, log_odds, np.ones(len(final)))
    if not site_errors:
        return without_sites, []
    sites = site_probabilities(matches, log_odds)
    if (share := misplaced_share(matches, log_odds, sites)) <= MOST_MISPLACED:
        return Scores(final, log_odds, sites), []
    return without_sites, [
        f"the spectra leave the sites uncertain: about {share:.0%} of the residue pairs have the "
        "right peptides but a wrong residue. The FDR does not count these; "
        "see site_probability1 and site_probability2"
    ]


def _extended_lines(table: CsmTable, matches: Matches, estimates: _Estimates) -> list[str]:
    link_class = matches.is_pair * (1 + matches.between)
    lines: list[str] = []
    for start in range(0, len(table.lines), _ROWS_PER_BLOCK):
        rows = slice(start, start + _ROWS_PER_BLOCK)
        cells = (
            table.lines[rows],
            _words(("", SELF, BETWEEN), link_class[rows]),
            [repr(value).removesuffix("nan") for value in estimates.score[rows].tolist()],
            *(_fractions(values[rows]) for values in (estimates.pep, *estimates.q)),
            _words(("false", "true"), estimates.accepted[rows]),
        )
        lines += map("\t".join, zip(*cells, strict=True))
    return lines


def _words(words: Sequence[str], choice: np.ndarray) -> list[str]:
    return [words[each] for each in choice.tolist()]


def _fractions(values: np.ndarray) -> list[str]:
    """With enough digits that a cell compares with a round FDR as its exact value does."""
    distinct, choice = np.unique(values, return_inverse=True)
    return _words([f"{value:.9g}" for value in distinct.tolist()], choice)
