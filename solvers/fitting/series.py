"""How well one series agrees with a model.

The errors are in logarithms. Part of their variance is noise and part a slow drift, since a model
that is too high in one year is mostly too high in the next. Their size, and the series' scale,
are worked out for each run, so neither is a parameter of the search.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize_scalar

from skebub.base.arrays import Vector
from skebub.timestepper.schema.fit_record import Survey

DRIFT = 0.5
"""The usual share of the errors' variance that is drift."""
_MEMORY = 0.9
"""The correlation of the drift from one year to the next."""
_MADE_UP, _MADE_UP_SQUARES = 2, 0.5
"""Two errors of 0.5 keep a short series, which can be met by chance, from taking over."""


class Agreement(NamedTuple):
    objective: float
    variance: float
    """Of an error, without what a CV accounts for."""
    log_scale: float
    scale_variance: float
    errors: Vector
    """Observed less predicted, after the scale."""
    averaging: Vector
    """The weights by which the differences give the scale."""
    whitening: Vector
    """Turns the differences into independent errors of unit variance, whatever their scale."""


class Series:
    def __init__(self, survey: Survey, drift: float) -> None:
        self.survey, self._drift = survey, drift
        self.years = np.array(list(survey.values))
        self.logs: Vector = np.log(list(survey.values.values()))
        correlation = self._correlation(self.years) + (1 - drift) * np.eye(len(self.years))
        self._basis = solve_triangular(
            np.linalg.cholesky(correlation), np.eye(len(self.years)), lower=True
        )
        self.sampling = np.zeros(len(self.years))
        """The variance that each value's CV accounts for."""
        self._known = self.sampling
        if survey.cvs:
            usual = sum(survey.cvs.values()) / len(survey.cvs)
            self.sampling = np.log1p(np.square([survey.cvs.get(y, usual) for y in survey.values]))
            # In this basis, both the correlated errors and the sampling errors are independent.
            self._known, turn = np.linalg.eigh(self._basis * self.sampling @ self._basis.T)
            self._basis = turn.T @ self._basis

    def relative(self) -> "Series":
        return Series(self.survey.model_copy(update={"absolute": False}), self._drift)

    def agreement(self, predicted: Vector) -> Agreement:
        """With the logarithm of the model's value in each of the series' years."""
        differences = self.logs - predicted
        turned, ones = self._basis @ differences, self._basis.sum(axis=1)

        def averaging(variance: float) -> Vector:
            weights: Vector = ones / (variance + self._known)
            return weights * (0.0 if self.survey.absolute else 1 / float(weights @ ones))

        def squares(variance: float) -> Vector:
            errors: Vector = turned - averaging(variance) @ turned * ones
            return errors**2

        def objective(log_variance: float) -> float:
            variance = math.exp(log_variance)
            whole = variance + self._known
            real = np.sum(squares(variance) / whole + np.log(whole) - 1)
            return float(real + _MADE_UP_SQUARES / variance + _MADE_UP * (log_variance - 1)) / 2

        variance = (squares(1.0).sum() + _MADE_UP_SQUARES) / (len(ones) + _MADE_UP)
        if self.survey.cvs:
            best = minimize_scalar(objective, bounds=(-15, 15), options={"xatol": 1e-10})
            variance = math.exp(best.x)
        weights = averaging(variance) @ self._basis
        precision = np.sqrt(self.survey.weight / (variance + self._known))
        return Agreement(
            self.survey.weight * objective(math.log(variance)),
            variance,
            float(weights @ differences),
            0.0 if self.survey.absolute else float(1 / np.sum(np.square(precision * ones))),
            differences - weights @ differences,
            weights,
            precision[:, None] * (self._basis - np.outer(ones, weights)),
        )

    def anchor(self, predicted: Vector, later: Vector) -> Vector:
        """What to add to the model's logarithms in some later years: the scale, and the part of
        the last errors that is expected to last."""
        found = self.agreement(predicted)
        shrunk = found.variance / (found.variance + self._known) * (self._basis @ found.errors)
        return found.log_scale + self._correlation(later) @ (self._basis.T @ shrunk)

    def _correlation(self, years: Vector) -> Vector:
        """Of the drift alone, between some years and the series' own."""
        lags: Vector = np.abs(np.subtract.outer(years, self.years))
        return self._drift * _MEMORY**lags
