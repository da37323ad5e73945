"""CSMs, peptide pairs, residue pairs and protein pairs, in the groups that share an error rate.

True CSMs merge into few links and false ones do not, so the error grows from level to level. Each
level therefore merges targets and decoys alike and counts them again. Every level starts from all
the rows, so no q-value depends on the FDR that was asked for.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlchain.confidence.calibration import as_log_odds, chances_of_error
from xlchain.confidence.matches import Matches
from xlchain.confidence.qvalues import DD, TD, TT, Counts, maximum_by
from xlchain.confidence.settings import PROTEIN_PAIR, RESIDUE_PAIR, FdrSettings
from xlchain.confidence.sites import log_odds_with_sites
from xlchain.formats.tables.csm_columns import PRODUCTS
from xlchain.formats.tables.links import BETWEEN, SELF
from xlchain.odds import probability

_LOWEST_SHARE_OF_RANGE = 0.1
"""Where the lowest score is moved before squaring, so that results compare with xifdr 3's."""


@dataclass(frozen=True)
class Group:
    """Rows whose error is estimated together. `name` is self, between or their product."""

    name: str
    rows: np.ndarray


@dataclass(frozen=True)
class Scores:
    """An entry for each row of the table."""

    final: np.ndarray
    log_odds: np.ndarray
    """The final score where that is the log odds that the peptides are right; elsewhere NaN."""
    sites: np.ndarray
    """The chance that the sites are right too; 1 where that is not to count."""


@dataclass(frozen=True)
class Items:
    """One group at one level. `of_row` leads from the group's rows to its items."""

    of_row: np.ndarray
    decoys: np.ndarray
    counted: np.ndarray
    counts: Counts
    log_odds: np.ndarray | None
    """Or a score brought to their scale; None where there are too few decoys to do that."""
    lone_decoys: np.ndarray
    """Marks a decoy linked to itself. That is one wrong peptide, not two, and so counts as a TD."""
    lacks_decoys: np.ndarray
    """Marks a target with a short partner: few short decoys differ from every target."""
    sites: np.ndarray
    """The chance that the sites are right if the peptides are."""

    def guarded_false_targets(self, estimator: str, has_decoys: bool) -> np.ndarray:
        """`has_decoys` is of the whole table: without any, a count of 0 says nothing."""
        decoys = np.where(self.lone_decoys & (estimator == "td-dd"), TD, self.decoys)
        counts = self.counts
        least = counts.with_decoys(decoys, self.counted).guarded_decoys(estimator)
        if self.log_odds is None:
            return least + (not has_decoys)
        targets = self.counted & (self.decoys == TT)
        wrong = targets * probability(-self.log_odds)
        if has_decoys:
            fitted = self.counted & ~self.lacks_decoys
            wrong = targets * chances_of_error(self.log_odds, decoys, fitted)
        unseen = np.where(self.lacks_decoys, wrong, 0) + targets * (1 - wrong) * (1 - self.sites)
        expected = counts.summed(wrong * ~self.lacks_decoys)
        return expected.clip(least, least + 1 if has_decoys else None) + counts.summed(unseen)


def groups_of(matches: Matches, settings: FdrSettings) -> list[Group]:
    found = (
        Group(name, np.flatnonzero(members & matches.kept))
        for name, members in _members(matches, settings)
    )
    return [group for group in found if len(group.rows)]


def _members(matches: Matches, settings: FdrSettings) -> Iterator[tuple[str, np.ndarray]]:
    for product in PRODUCTS:
        members = matches.of_product(product)
        if product == "crosslink" and settings.separate_classes:
            yield SELF, members & ~matches.between
            yield BETWEEN, members & matches.between
        elif product in ("looplink", "monolink") and settings.estimator == "maxlynx":
            if product == "monolink":
                yield "monolink and looplink", members | matches.of_product("looplink")
        else:
            yield product, members


def items_of(matches: Matches, group: Group, scores: Scores, level: int, combine: str) -> Items:
    """`level` is an index into LEVELS."""
    rows = group.rows
    _, of_row = np.unique(matches.items[level][rows], return_inverse=True)
    counts = matches.counted[rows] & (matches.names_proteins[rows] | (level != PROTEIN_PAIR))
    counted = np.bincount(of_row, counts) > 0
    # An item that counts takes its score only from rows that count.
    speaks = counts | ~counted[of_row]
    rows, of_speaker = rows[speaks], of_row[speaks]
    sites = scores.sites[rows] if level == RESIDUE_PAIR else np.ones(len(rows))
    values = np.where(sites < 1, log_odds_with_sites(scores.final[rows], sites), scores.final[rows])
    score = maximum_by(of_speaker, values)
    best = maximum_by(of_speaker, np.where(values == score[of_speaker], np.arange(len(rows)), -1))
    best_rows, sites = rows[best.astype(int)], sites[best.astype(int)]
    log_odds, decoys = scores.log_odds[best_rows], matches.decoys[best_rows]
    if combine == "squares" and level:
        alike = scores.final[matches.kept & (matches.is_pair == matches.is_pair[rows[0]])]
        positive = scores.final[rows] - alike.min() + _LOWEST_SHARE_OF_RANGE * np.ptp(alike)
        score = np.sqrt(np.bincount(of_speaker, positive**2))
    has_odds = not np.isnan(log_odds).any()
    return Items(
        *(of_row, decoys, counted, Counts.of(score, decoys, counted)),
        log_odds if has_odds else as_log_odds(score, counted & (decoys != TT)),
        lone_decoys=(decoys == DD) & np.equal(*matches.compositions[best_rows].T),
        lacks_decoys=matches.has_short_partner[best_rows] & (decoys == TT),
        sites=sites,
    )
