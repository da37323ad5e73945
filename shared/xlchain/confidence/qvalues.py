"""From targets and decoys to q-values and posterior error probabilities.

A wrong peptide is as often a decoy as a target. So pairs with two wrong peptides fall 1:2:1 into
TT, TD and DD, pairs with one wrong peptide fall 1:1 into TT and TD, and together

    false TT = (TD - 2 DD) + DD = TD - DD

A single peptide is T or D, for which the same sum is D.

Plain counts flatter a short list. They read 0 above the best decoy, however close behind it is,
and a threshold always stops just short of the next one. Adding 1 for that next decoy is safe, but
then no list under 100 passes 1%. So the guarded count lies between the two, where the scores put
it:

    D = max(TD - DD, DD)        each DD stands for a false TT, whatever the TD say
    E = the sum of the targets' chances of being wrong
    false TT = E, but at least D and at most D + 1
"""

import math
from dataclasses import dataclass

import numpy as np

TT, TD, DD = range(3)
_FEWEST_DECOYS_IN_NOISE, _ODDS_AGAINST_NOISE = 10, 30
"""Five targets in a row give these odds."""
_FLOOR, _DIGITS = 0.001, 3
_CONFIDENCE = 0.95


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
        return cls(-distinct, step, *_by_kind(step, len(distinct), decoys, counted))

    def with_decoys(self, decoys: np.ndarray, counted: np.ndarray) -> "Counts":
        step = self.step_of_item
        return Counts(self.scores, step, *_by_kind(step, len(self.scores), decoys, counted))

    def false_targets(self, estimator: str) -> np.ndarray:
        return self.td + self.dd if estimator == "maxlynx" else self.td - self.dd

    def summed(self, values: np.ndarray) -> np.ndarray:
        """A value of each item, added up over all the items that reach each score."""
        return np.cumsum(np.bincount(self.step_of_item, values))

    def guarded_decoys(self, estimator: str) -> np.ndarray:
        return np.maximum(self.false_targets(estimator), self.dd)

    @property
    def is_noise(self) -> bool:
        """Whether decoys are many, and the targets clearly outnumber them above no threshold."""
        decoys = self.td + self.dd
        if not len(decoys) or decoys[-1] < _FEWEST_DECOYS_IN_NOISE:
            return False
        ahead = self.targets > decoys
        both = np.stack([self.targets[ahead], decoys[ahead]])
        log_odds = (both * np.log(2 * both.clip(1) / both.sum(axis=0))).sum(axis=0)
        return not (log_odds >= math.log(_ODDS_AGAINST_NOISE)).any()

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
        # Along a level stretch, only the last point can be a corner.
        steps = steps[np.diff(false[steps], append=np.inf) != 0]
        x, y = _lower_hull(self.targets[steps].tolist(), false[steps].tolist())
        slopes = np.append((np.diff(y) / np.diff(x)).clip(0, 1), 1)
        # A step without targets takes the value of the next worse one that has some.
        first_target = np.append(0, self.targets[:-1]) + 1
        return slopes[np.searchsorted(x, first_target) - 1][self.step_of_item]


def resolvable(fractions: np.ndarray) -> np.ndarray:
    """Raised to what a list of this length can tell, and rounded up to a few digits."""
    fractions = fractions.clip(min(_FLOOR, 1 / len(fractions)))
    unit = 10 ** (_DIGITS - 1 - np.floor(np.log10(fractions)))
    return np.ceil((fractions * unit).round(6)) / unit


def most_false(decoys: int) -> int:
    """The false targets that so many decoys allow, if each error is either with equal chance."""
    false, log_chance, total = 0, -(decoys + 1) * math.log(2), 0.0
    while (total := total + math.exp(log_chance)) < _CONFIDENCE:
        false += 1
        log_chance += math.log((decoys + false) / (2 * false))
    return false


def maximum_by(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The greatest value of each group, by the group's number."""
    greatest = np.full(group.max(initial=-1) + 1, -np.inf)
    np.maximum.at(greatest, group, values)
    return greatest


def _by_kind(step: np.ndarray, steps: int, decoys: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """How many TT, TD and DD reach each step."""
    found = np.bincount((decoys * steps + step)[counted], minlength=(DD + 1) * steps)
    return found.reshape(DD + 1, steps).cumsum(axis=1)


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
