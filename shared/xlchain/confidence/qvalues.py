"""From targets and decoys to q-values and posterior error probabilities.

A wrong peptide is as often a decoy as a target. So pairs with two wrong peptides fall 1:2:1 into
TT, TD and DD, pairs with one wrong peptide fall 1:1 into TT and TD, and together

    false TT = (TD - 2 DD) + DD = TD - DD

A single peptide is T or D, for which the same sum is D.

Plain counts flatter a short list. They read 0 above the best decoy, however close behind it is,
and a threshold always stops just short of the next one. The guarded count is never below the plain
one, nor below DD, nor below a smooth curve through the best decoys' scores:

    false targets |                       ___/
    above a score |               ___.---'  |     steps: decoys counted
                  |      ___..--''  |_______|     curve: their fitted exponential tail
                  |--''''___________|
                   best score                worse
"""

from dataclasses import dataclass

import numpy as np

TT, TD, DD = range(3)
_TAIL_DECOYS = 20
"""Enough to fit the tail's scale to about a fifth, and few enough to lie in the tail."""
_TAIL_SHARE = 0.25
_FEWEST_TAIL_DECOYS = 3
_SURE_LOG_ODDS, _SURE_SCALE = 4.0, 1.5
"""Exact log odds would have the scale 1."""


@dataclass(frozen=True)
class Counts:
    """How many items reach each distinct score, from the best down. Ties go together."""

    scores: np.ndarray
    step_of_item: np.ndarray
    targets: np.ndarray
    td: np.ndarray
    dd: np.ndarray

    @classmethod
    def of(cls, score: np.ndarray, decoys: np.ndarray, counted: np.ndarray) -> "Counts":
        distinct, step = np.unique(-score, return_inverse=True)
        tt, td, dd = (
            np.cumsum(np.bincount(step[counted & (decoys == kind)], minlength=len(distinct)))
            for kind in (TT, TD, DD)
        )
        return cls(-distinct, step, tt, td, dd)

    def false_targets(self, estimator: str) -> np.ndarray:
        return self.td + self.dd if estimator == "maxlynx" else self.td - self.dd

    def summed(self, values: np.ndarray) -> np.ndarray:
        """A value of each item, added up over all the items that reach each score."""
        return np.cumsum(np.bincount(self.step_of_item, values))

    def guarded(
        self, false: np.ndarray, expected: np.ndarray | None = None, blind_floor: int = 0
    ) -> np.ndarray:
        """`false`, raised where few decoys make it an underestimate.

        `expected` is the count that calibrated log odds predict, which holds even where the best
        decoys fell low by luck. With neither it nor a tail, there is only `blind_floor`.
        """
        # Each DD stands for a false TT, whatever the TD say.
        false = np.maximum(false, self.dd)
        decoys = np.repeat(self.scores, np.diff(self.td + self.dd, prepend=0))
        size = min(_TAIL_DECOYS, int(len(decoys) * _TAIL_SHARE))
        if expected is None:
            size = max(size, _FEWEST_TAIL_DECOYS)
        if _FEWEST_TAIL_DECOYS <= size < len(decoys) and decoys[0] > decoys[size]:
            tail = self._tail(false, decoys[:size], decoys[size], expected is not None)
            # The usual + 1 for the decoy just below the threshold, fading where none is near.
            next_decoy = 0 if expected is None else np.minimum(tail, 1)
            false = np.maximum(false + next_decoy, tail)
        elif expected is None:
            return np.maximum(false, blind_floor)
        return false if expected is None else np.maximum(false, expected)

    def _tail(self, false: np.ndarray, best: np.ndarray, start: float, is_odds: bool) -> np.ndarray:
        height = false[np.count_nonzero(self.scores > start) - 1]
        # An exponential whose scale is known only from these few values predicts a Lomax tail.
        # That tail never ends, and would fail a lone link however clear; sure log odds fall away.
        sure = max(_SURE_LOG_ODDS, best[0]) if is_odds else np.inf
        excess = np.maximum(self.scores - start, 0)
        tail = (1 + excess / np.sum(best - start)) ** -len(best)
        at_sure = (1 + (sure - start) / np.sum(best - start)) ** -len(best)
        fading = at_sure * np.exp(-np.maximum(self.scores - sure, 0) / _SURE_SCALE)
        return height * np.where(self.scores > sure, np.minimum(tail, fading), tail)

    def q_values(self, false: np.ndarray) -> np.ndarray:
        """For each item, the lowest FDR of any threshold that lets it through."""
        rate = np.divide(false, self.targets, out=np.ones(len(false)), where=self.targets > 0)
        return np.minimum.accumulate(rate.clip(0, 1)[::-1])[::-1][self.step_of_item]

    def error_probabilities(self, false: np.ndarray) -> np.ndarray:
        """For each item, the share of false ones among targets of its score.

        That is the slope of false against all targets. Taking the slopes of the curve's lower
        convex hull is isotonic regression: they never fall as the score falls.
        """
        steps = np.flatnonzero(np.diff(self.targets, prepend=0))
        if not len(steps):
            return np.ones(len(self.step_of_item))
        x, y = _lower_hull(self.targets[steps].tolist(), false[steps].tolist())
        slopes = np.append((np.diff(y) / np.diff(x)).clip(0, 1), 1)
        # A step without targets takes the value of the next worse one that has some.
        first_target = np.append(0, self.targets[:-1]) + 1
        return slopes[np.searchsorted(x, first_target) - 1][self.step_of_item]


def probability(log_odds: np.ndarray) -> np.ndarray:
    return np.exp(-np.logaddexp(0, -log_odds))


def maximum_by(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The greatest value of each group, by the group's number."""
    greatest = np.full(group.max(initial=-1) + 1, -np.inf)
    np.maximum.at(greatest, group, values)
    return greatest


def _lower_hull(xs: list[int], ys: list[float]) -> tuple[list[int], list[float]]:
    """Of points in order of x, starting from the origin."""
    hx, hy = [0], [0.0]
    for x, y in zip(xs, ys, strict=True):
        while len(hx) > 1 and (hy[-1] - hy[-2]) * (x - hx[-1]) >= (y - hy[-1]) * (hx[-1] - hx[-2]):
            hx.pop()
            hy.pop()
        hx.append(x)
        hy.append(y)
    return hx, hy
