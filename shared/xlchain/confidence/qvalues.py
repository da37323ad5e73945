"""From counts of targets and decoys to q-values.

A wrong peptide is as often a decoy as a target. So pairs with two wrong peptides fall 1:2:1 into
TT, TD and DD, pairs with one wrong peptide fall 1:1 into TT and TD, and together

    false TT = (TD - 2 DD) + DD = TD - DD            (Fischer and Rappsilber, 2017)

A single peptide is T or D, for which the same sum is D.
"""

import numpy as np

FALSE_TARGETS = {"td-dd": np.array([0, 1, -1]), "maxlynx": np.array([0, 1, 1])}
"""For each estimator, the false targets that a TT, a TD and a DD stand for."""


def q_values(score: np.ndarray, targets: np.ndarray, false: np.ndarray) -> np.ndarray:
    """The lowest FDR of any score threshold that lets each item through. Ties go together.

    `targets` and `false` are what each item adds to the FDR's denominator and numerator.
    """
    distinct, rank = np.unique(-score, return_inverse=True)
    all_targets = np.cumsum(np.bincount(rank, targets, len(distinct)))
    all_false = np.cumsum(np.bincount(rank, false, len(distinct)))
    rate = np.divide(all_false, all_targets, out=np.ones(len(distinct)), where=all_targets > 0)
    return np.minimum.accumulate(rate.clip(0, 1)[::-1])[::-1][rank]
