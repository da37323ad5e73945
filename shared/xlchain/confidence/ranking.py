"""Which score the matches are sorted by.

Taking whichever score lets the most targets through also takes the one whose decoys fell low by
luck. So the candidates have a fixed order, and a later one takes over only with a lead, over
several FDRs at once, that luck does not explain. The FDR that was asked for plays no part.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from xlchain.confidence.context import log_odds_in_context
from xlchain.confidence.features import EVIDENCE_COLUMNS
from xlchain.confidence.levels import Group
from xlchain.confidence.matches import Matches
from xlchain.confidence.maxlynx import maxlynx_log_pep
from xlchain.confidence.qvalues import TT, Counts
from xlchain.confidence.rescoring import FEWEST_EXAMPLES, learned_score
from xlchain.confidence.settings import FdrSettings
from xlchain.errors import XlchainError

_JUDGED_FDRS = (0.01, 0.02, 0.05)
_LEAD_IN_DEVIATIONS, _SMALL_LEAD = 2, 0.5
_DECIMALS = 5
"""A computed score is rounded, so that the table holds exactly what was sorted by."""
_IN_CONTEXT = "the search's score and the proteins that other spectra show"
_TOO_FEW = f"too few to rescore: that takes {FEWEST_EXAMPLES} confident targets and as many decoys"


@dataclass(frozen=True)
class Ranking:
    """The scores of some rows of the table; higher is better."""

    rows: np.ndarray
    score: np.ndarray
    description: str
    is_log_odds: bool = False
    pep: np.ndarray | None = None
    """Where the method has a PEP of its own."""


def has_evidence(matches: Matches, settings: FdrSettings) -> bool:
    """Whether the table has more to rank on than its `score`."""
    return any(name in matches.numbers for name in (*EVIDENCE_COLUMNS, *settings.features))


def rankings(matches: Matches, groups: list[Group], settings: FdrSettings) -> dict[str, Ranking]:
    """One for each family of products. Rows that a filter removed are in none."""
    families = {"pairs": matches.is_pair, "single peptides": ~matches.is_pair}
    if settings.ranking == "maxlynx":
        families["linear peptides"] = matches.of_product("linear")
        families["single peptides"] &= ~families["linear peptides"]

    @cache
    def in_context() -> np.ndarray:
        return log_odds_in_context(matches, groups).round(_DECIMALS)

    return {
        name: _rank(matches, rows, groups, settings, in_context)
        for name, members in families.items()
        if len(rows := np.flatnonzero(members & matches.kept))
    }


def _rank(
    matches: Matches,
    rows: np.ndarray,
    groups: list[Group],
    settings: FdrSettings,
    in_context: Callable[[], np.ndarray],
) -> Ranking:
    fixed = list(_fixed_rankings(matches, rows, settings.ranking))
    if settings.ranking == "maxlynx":
        return _by_maxlynx_pep(matches, rows)
    if settings.ranking == "score":
        return fixed[0]
    if settings.ranking == "weaker-partial":
        return fixed[-1]
    best = fixed[0]
    for other in fixed[1:]:
        best = other if _is_better(other, best, matches, groups, _LEAD_IN_DEVIATIONS) else best
    if best.is_log_odds:
        # This needs no lead: it cannot see which rows are decoys, so their luck does not sway it.
        best = Ranking(rows, in_context()[rows], _IN_CONTEXT, is_log_odds=True)
        matches = replace(matches, numbers=matches.numbers | {"score": in_context()})
    if settings.ranking == "auto" and not has_evidence(matches, settings):
        return _because(best, "the table has no other evidence")
    score = learned_score(matches, rows, best.score, settings.features)
    if score is None:
        return _because(best, _TOO_FEW)
    learned = Ranking(rows, score.round(_DECIMALS), "a learned score", is_log_odds=True)
    # Another engine's score was not made for this, so there a small lead will do.
    lead = _LEAD_IN_DEVIATIONS if best.is_log_odds else _SMALL_LEAD
    if settings.ranking == "learned" or _is_better(learned, best, matches, groups, lead):
        return learned
    return _because(best, "a learned score did not clearly find more")


def _because(ranking: Ranking, reason: str) -> Ranking:
    return replace(ranking, description=f"{ranking.description} ({reason})")


def _fixed_rankings(matches: Matches, rows: np.ndarray, wanted: str) -> Iterator[Ranking]:
    numbers = matches.numbers
    # Told by a column, since the ## lines may be gone and someone may have replaced the score.
    is_log_odds = "log_odds" in numbers and np.array_equal(
        numbers["log_odds"][rows], numbers["score"][rows]
    )
    yield Ranking(rows, numbers["score"][rows], "the search's score", is_log_odds)
    if not matches.is_pair[rows].all():
        return
    if matches.has(rows, "partial1", "partial2"):
        if not is_log_odds or wanted == "weaker-partial":
            weaker = np.minimum(numbers["partial1"][rows], numbers["partial2"][rows])
            yield Ranking(rows, weaker, "the weaker partial score")
    elif wanted in ("weaker-partial", "maxlynx"):
        raise XlchainError(
            f"--ranking {wanted} needs partial1 and partial2 for every pair; "
            "add those columns, or use --ranking auto"
        )


def _by_maxlynx_pep(matches: Matches, rows: np.ndarray) -> Ranking:
    total = matches.numbers["andromeda" if matches.has(rows, "andromeda") else "score"][rows]
    if not matches.decoys[rows].any():
        return Ranking(rows, total, "the total score (MaxLynx's PEP needs decoys)")
    log_pep = maxlynx_log_pep(matches, rows, total)
    score = (-log_pep / math.log(10)).round(_DECIMALS)
    return Ranking(rows, score, "MaxLynx's PEP", pep=np.minimum(10**-score, 1))


def _is_better(
    new: Ranking, old: Ranking, matches: Matches, groups: list[Group], lead: float
) -> bool:
    """`lead` is in standard deviations of a count."""
    found, before = (_mean_yield(ranking, matches, groups) for ranking in (new, old))
    return found > before + lead * math.sqrt(found)


def _mean_yield(ranking: Ranking, matches: Matches, groups: list[Group]) -> float:
    score = np.full(len(matches.kept), np.nan)
    score[ranking.rows] = ranking.score
    found = 0.0
    for group in groups:
        rows = group.rows[matches.counted[group.rows] & ~np.isnan(score[group.rows])]
        counts = Counts.of(score[rows], matches.decoys[rows], matches.counted[rows])
        q = counts.q_values(counts.guarded_decoys("td-dd") + 1)
        found += np.less_equal.outer(q[matches.decoys[rows] == TT], _JUDGED_FDRS).sum()
    return found / len(_JUDGED_FDRS)
