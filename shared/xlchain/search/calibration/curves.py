"""Robust smooth curves through mass errors."""

from dataclasses import dataclass

import numpy as np

from xlchain.kernels import Array

_POINTS_PER_KNOT = 25
_MOST_KNOTS = 20
_ROUNDS = 6
_MAD_TO_SIGMA = 1.4826
_TUKEY_WIDTH = 4.685
_STIFFNESS = 1.0
"""The weight of each knot's bend, in points."""


@dataclass(frozen=True)
class Curve:
    """Straight between its knots, and level beyond them."""

    knots: tuple[float, ...] = (0.0,)
    values: tuple[float, ...] = (0.0,)

    def __call__(self, x: Array) -> Array:
        return np.interp(
            np.nan_to_num(x, nan=self.knots[len(self.knots) // 2]), self.knots, self.values
        )


def spread_of(residuals: Array) -> float:
    """A standard deviation that outliers do not widen."""
    return float(_MAD_TO_SIGMA * np.median(np.abs(residuals)))


def fit_curves(variables: list[Array], errors: Array) -> list[Curve]:
    """A curve for each variable, whose sum follows the errors; outliers get no weight."""
    knots = [_knots(x) for x in variables]
    basis = np.hstack([_hat_functions(x, at) for x, at in zip(variables, knots, strict=True)])
    ends = np.cumsum([len(at) for at in knots])
    penalty = np.zeros((ends[-1], ends[-1]))
    for end, at in zip(ends, knots, strict=True):
        bends = np.diff(np.eye(len(at)), n=2, axis=0)
        penalty[end - len(at) : end, end - len(at) : end] = _STIFFNESS * bends.T @ bends
    # The curves' levels are not determined one by one; a slight pull to zero settles them.
    penalty += 1e-6 * np.eye(ends[-1])
    residuals = errors - np.median(errors)
    for _ in range(_ROUNDS):
        scaled = residuals / (_TUKEY_WIDTH * max(spread_of(residuals), 1e-3))
        weighted = basis.T * np.clip(1 - scaled**2, 0, None) ** 2
        values = np.linalg.solve(weighted @ basis + penalty, weighted @ errors)
        residuals = errors - basis @ values
    # Rounded, so that the last bits of a linear algebra library cannot reach a result.
    parts = np.split(values.round(3), ends[:-1])
    return [
        Curve(tuple(at.tolist()), tuple(part.tolist()))
        for at, part in zip(knots, parts, strict=True)
    ]


def _knots(x: Array) -> Array:
    count = min(max(2, len(x) // _POINTS_PER_KNOT), _MOST_KNOTS)
    return np.unique(np.quantile(x, np.linspace(0, 1, count)).round(2))


def _hat_functions(x: Array, knots: Array) -> Array:
    return np.column_stack([np.interp(x, knots, row) for row in np.eye(len(knots))])
