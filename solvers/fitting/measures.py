"""What a fit is worth, in numbers."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Vector
from skebub.solvers.fitting.search import Optimum, Problem
from skebub.solvers.fitting.series import Series

WIDTH = 1.96
"""Of a 95% interval, in standard deviations either way."""
INFORMED = 0.8
"""The data inform a parameter if they bring its standard deviation to this share of its prior's."""


class Measures(NamedTuple):
    objective: float
    log_rmse: float
    aicc: float | None
    """None if there are too few values for so many parameters."""
    sum_of_squares: float
    """As EwE has it: without variances, drift or priors."""


def measures(
    series: Mapping[str, Series],
    predicted: Mapping[str, Vector],
    scores: Vector | None = None,
    effective: float = 0.0,
) -> Measures:
    """Of some predicted logarithms, which took the scores and so many effective parameters."""
    misfit = sum(each.agreement(predicted[name]).objective for name, each in series.items())
    errors = np.concatenate([plain_errors(each, predicted[name]) for name, each in series.items()])
    squares = 0.0
    for name, each in series.items():
        differences = each.logs - predicted[name]
        is_scaled = each.survey.measure == "catch" or not each.survey.absolute
        squares += each.survey.weight * np.sum((differences - is_scaled * differences.mean()) ** 2)
    count = effective + sum(2 - each.survey.absolute for each in series.values())
    spare = len(errors) - count - 1
    return Measures(
        misfit + (0.0 if scores is None else float(scores @ scores) / 2),
        float(np.sqrt(np.mean(errors**2))),
        2 * misfit + 2 * count * (1 + (count + 1) / spare) if spare > 0 else None,
        float(squares),
    )


def plain_errors(series: Series, predicted: Vector) -> Vector:
    """In logarithms, less their plain mean if the series is relative."""
    differences = series.logs - predicted
    return differences - (0.0 if series.survey.absolute else differences.mean())


def effective_parameters(optimum: Optimum) -> float:
    """Each parameter counts by how much of its prior's variance the data remove."""
    return float(len(optimum.covariance) - np.trace(optimum.covariance))


def curve(problem: Problem, optimum: Optimum, name: str) -> tuple[Vector, Vector]:
    """In every year, the model's value on a series' scale, and the variance of its logarithm
    that comes from the parameters."""
    point, survey = optimum.point, problem.series[name].survey
    found, place = point.agreements[name], problem.runs.place(survey)
    values = point.run.values[survey.measure][:, place]
    slopes = point.run.slopes[survey.measure][:, place] / np.where(values > 0, values, 1)[:, None]
    slopes = slopes - found.averaging @ problem.log_slopes(point, name)
    variance = np.sum(slopes @ optimum.covariance * slopes, axis=1)
    return values * np.exp(found.log_scale), variance


def with_interval(score: float, spread: float) -> Vector:
    """The score itself, then the ends of its 95% interval."""
    return np.array([score, score - WIDTH * spread, score + WIDTH * spread])
