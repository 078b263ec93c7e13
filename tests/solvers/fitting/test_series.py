"""One series against the same model written with whole matrices."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from skebub.solvers.fitting.forecasts import error_ratio, forecasts
from skebub.solvers.fitting.series import Series
from skebub.timestepper.schema.fit_record import Survey

YEARS = np.array([1, 2, 3, 6, 7, 9, 14, 15])
RANDOM = np.random.default_rng(3)
LOGS, PREDICTED = RANDOM.normal(1, 0.6, (2, len(YEARS)))
CVS = RANDOM.uniform(0.1, 0.6, len(YEARS))


def correlation(rows, columns):
    lags = np.abs(np.subtract.outer(rows, columns))
    return np.where(lags == 0, 1, 0.5 * 0.9**lags)


def series_of(cvs=None, **about):
    by_year = [dict(zip(YEARS.tolist(), each, strict=False)) for each in (np.exp(LOGS), cvs or [])]
    return Series(Survey(group="cod", values=by_year[0], cvs=by_year[1], **about), 0.5)


@pytest.mark.parametrize("absolute", [False, True])
def test_the_scale_and_the_variance_have_their_closed_forms(absolute):
    inverse, differences = np.linalg.inv(correlation(YEARS, YEARS)), LOGS - PREDICTED
    scale = 0 if absolute else inverse.sum(axis=0) @ differences / inverse.sum()
    errors = differences - scale
    variance = (errors @ inverse @ errors + 0.5) / 10
    series = series_of(absolute=absolute, weight=3.0)
    found = series.agreement(PREDICTED)
    assert found.log_scale == pytest.approx(scale)
    assert found.objective == pytest.approx(3 * 5 * np.log(variance))
    later = np.array([16, 20])
    anchor = scale + correlation(later, YEARS) @ inverse @ errors
    assert series.anchor(PREDICTED, later) == pytest.approx(anchor)


def test_a_cv_is_known_noise_beside_the_errors_that_are_estimated():
    own = correlation(YEARS, YEARS)

    def objective(point):
        scale, variance = point[0], np.exp(point[1])
        whole = variance * own + np.diag(np.log(1 + CVS**2))
        real = multivariate_normal(PREDICTED + scale, whole).logpdf(LOGS)
        made_up = 2 * multivariate_normal(0, variance).logpdf(0.5)
        return -real - made_up - 5 * (np.log(2 * np.pi) + 1) - np.linalg.slogdet(own)[1] / 2

    best = minimize(objective, [0, 0], method="Nelder-Mead", options={"xatol": 1e-8})
    found = series_of(CVS.tolist()).agreement(PREDICTED)
    assert found.objective == pytest.approx(best.fun, abs=1e-8)
    assert [found.log_scale, np.log(found.variance)] == pytest.approx(best.x, abs=1e-5)
    assert series_of([1e-6] * 8).agreement(PREDICTED).objective == pytest.approx(
        series_of().agreement(PREDICTED).objective
    )


def test_the_naive_forecasts_are_of_logarithms():
    found = forecasts(series_of(), 15, np.array([16]), {})
    assert found["long_mean"] == pytest.approx(LOGS.mean())
    assert found["recent_mean"] == pytest.approx(LOGS[-2:].mean())
    assert found["last_value"] == pytest.approx(LOGS[-1])
    assert forecasts(series_of(), 20, np.array([21]), {})["recent_mean"] == pytest.approx(LOGS[-1])


def test_an_interval_of_the_ratio_needs_several_series():
    assert error_ratio(np.array([1.0, 1.0]), np.array([4.0, 4.0])) == (0.5, None, None)
    value, low, high = error_ratio(np.array([1.0, 4, 9, 2]), np.array([4.0, 4, 4, 4]))
    assert low < value == 1 < high
