"""The search's odds, updated by what other spectra show of a match's proteins.

A wrong peptide falls anywhere in the database. A right one tends to lie in a protein that other
peptides show too, and a right link between two proteins in a pair that other links join. So the
matches of a group are sorted into kinds by the number of such witnesses, and the odds of each are
multiplied by

    the share of its kind among right matches / the share of its kind among wrong matches

Two rules keep the decoys fair. Nothing here reads the decoy flag: a decoy lies at its place in its
target, gives and gets evidence there, and counts as right or wrong by its odds alone. And since an
error repeats itself, no peptide is a witness for one that it overlaps.
"""

import numpy as np

from xlchain.confidence.levels import Group
from xlchain.confidence.matches import LONGEST_PROTEIN, Matches
from xlchain.confidence.settings import RESIDUE_PAIR
from xlchain.odds import probability

_WITNESS_LOG_ODDS = 3.0
"""About 95% sure."""
_PEPTIDE_STEPS = (1, 2, 4, 8, 16, 32)
_LINK_STEPS = (1, 2, 4)
"""A new kind begins at so many witnesses of the protein, or of the pair of proteins."""
_MADE_UP_LINKS = 10.0
"""Added to the right and to the wrong ones in equal shares, so that a few links change little."""
_ROUNDS = 3
_ROOM_FOR_A_PROTEIN, _ROOM_FOR_A_LENGTH = 2 * LONGEST_PROTEIN, 1 << 8


def log_odds_in_context(matches: Matches, groups: list[Group]) -> np.ndarray:
    """For each row of a table with `log_odds`. One with no place in a protein keeps its own."""
    log_odds = matches.numbers["log_odds"]
    is_usable = (matches.starts.min(axis=1) > 0) & ~np.isnan(log_odds)
    is_witness = matches.kept & is_usable & (log_odds >= _WITNESS_LOG_ODDS)
    by_peptides = np.digitize(_other_peptides(matches, is_witness), _PEPTIDE_STEPS)
    by_links = np.digitize(_other_links(matches, is_witness), _LINK_STEPS)
    kinds = np.where(by_links, len(_PEPTIDE_STEPS) + by_links, by_peptides)
    updated = log_odds.copy()
    for group in groups:
        if len(rows := group.rows[is_usable[group.rows]]):
            links = matches.items[RESIDUE_PAIR][rows]
            one_for_each_link = 1 / np.bincount(links)[links]
            updated[rows] += _log_ratios(kinds[rows], log_odds[rows], one_for_each_link)
    return updated


def _log_ratios(kinds: np.ndarray, log_odds: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each round tells right from wrong by the odds that the last one gave."""
    made_up = _MADE_UP_LINKS * np.bincount(kinds, weights) / weights.sum()
    ratios = np.zeros(len(kinds))
    for _ in range(_ROUNDS):
        right, wrong = (
            made_up + np.bincount(kinds, weights * probability(sign * (log_odds + ratios)))
            for sign in (1, -1)
        )
        ratios = np.log(right[kinds] / right.sum()) - np.log(wrong[kinds] / wrong.sum())
    return ratios


def _other_peptides(matches: Matches, is_witness: np.ndarray) -> np.ndarray:
    """The witnesses of the row's protein; of two proteins, those of the one that has fewer."""
    starts, ends = matches.starts, matches.starts + matches.lengths
    total, near = _witnesses(matches.proteins, starts, ends, is_witness)
    are_apart = starts.max(axis=1) >= ends.min(axis=1)
    near_either = np.where(are_apart, near.sum(axis=1), near.max(axis=1))
    return np.where(matches.between, (total - near).min(axis=1), total[:, 0] - near_either)


def _other_links(matches: Matches, is_witness: np.ndarray) -> np.ndarray:
    """The peptides that link the same two proteins, on the side that has fewer."""
    rows = matches.between & matches.of_product("crosslink")
    proteins, starts = matches.proteins[rows], matches.starts[rows]
    with_partner = proteins * (proteins.max(initial=0) + 1) + proteins[:, ::-1]
    owners = np.unique(with_partner, return_inverse=True)[1].reshape(-1, 2)
    total, near = _witnesses(owners, starts, starts + matches.lengths[rows], is_witness[rows])
    found = np.zeros(len(rows), int)
    found[rows] = (total - near).min(axis=1)
    return found


def _witnesses(
    owners: np.ndarray, starts: np.ndarray, ends: np.ndarray, is_witness: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each peptide: the distinct witnesses of its owner, and those of them that overlap it."""
    # All owners lie along one line, so that two searches count what overlaps.
    origins = owners * _ROOM_FOR_A_PROTEIN
    starts, ends = origins + starts, origins + ends
    lengths = (ends - starts).clip(max=_ROOM_FOR_A_LENGTH - 1)
    keys = np.unique((starts * _ROOM_FOR_A_LENGTH + lengths)[is_witness])
    seen = np.cumsum(np.divmod(keys, _ROOM_FOR_A_LENGTH), axis=0)
    total = np.bincount(seen[0] // _ROOM_FOR_A_PROTEIN, minlength=owners.max(initial=0) + 1)
    begun, over = np.searchsorted(seen[0], ends), np.searchsorted(np.sort(seen[1]), starts, "right")
    return total[owners], begun - over
