"""Forecasts of a series from its early years alone, by a model and without one."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Vector
from skebub.solvers.fitting.series import Series

HORIZON = 5
_RECENT = 5
_RESAMPLES = 2000
_FEWEST_TO_RESAMPLE = 3

NAIVE = {
    "long_mean": "Long mean",
    "last_value": "Last value",
    "recent_mean": f"Mean of the last {_RECENT} years",
    "constant": "Constant, anchored (a smoothed average)",
}
METHODS = NAIVE | {
    "unfitted_plain": "Unfitted, plus mean residual",
    "unfitted": "Unfitted, anchored",
    "fitted_plain": "Fitted, plus mean residual",
    "fitted": "Fitted, anchored",
}


def forecasts(
    series: Series, through: int, later: Vector, models: Mapping[str, tuple[Vector, Vector]]
) -> dict[str, Vector]:
    """Logarithms in the `later` years, by method. Each model gives its own logarithms in the
    series' years and in those."""
    logs, flat = series.logs, np.zeros(len(later))
    recent = logs[series.years > through - _RECENT]
    level = series.relative()
    found = {
        "long_mean": flat + logs.mean(),
        "last_value": flat + logs[-1],
        "recent_mean": flat + (recent.mean() if len(recent) else logs[-1]),
        "constant": level.anchor(0 * logs, later),
    }
    for name, (past, future) in models.items():
        found[f"{name}_plain"] = future + np.mean(logs - past)
        found[name] = future + series.anchor(past, later)
    return found


class Ratio(NamedTuple):
    """One method's root mean square error over another's."""

    value: float
    low: float | None
    high: float | None
    """The ends of a 95% interval, if there are enough series for one."""


def error_ratio(squares: Vector, others: Vector) -> Ratio:
    """From each series' sum of squared errors. Whole series are resampled, since the errors
    within one are not independent."""
    count, tiny = len(squares), np.finfo(float).eps
    value = float(np.sqrt((squares.sum() + tiny) / (others.sum() + tiny)))
    if count < _FEWEST_TO_RESAMPLE:
        return Ratio(value, None, None)
    picks = np.random.default_rng(0).integers(count, size=(_RESAMPLES, count))
    ratios = np.sqrt((squares[picks].sum(axis=1) + tiny) / (others[picks].sum(axis=1) + tiny))
    low, high = np.quantile(ratios, [0.025, 0.975]).tolist()
    return Ratio(value, low, high)
