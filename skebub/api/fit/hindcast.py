"""Would the fit have forecast the later surveys any better than no model at all?"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skebub.api.fit.fitting import AS_GIVEN, Fitting, Method, Watch
from skebub.api.fit.observations import FEWEST_VALUES, Evidence
from skebub.base.errors import InputError, SkebubError, SolutionError, listing
from skebub.solvers.fitting.forecasts import HORIZON, METHODS, NAIVE, Ratio, error_ratio, forecasts
from skebub.timestepper.scenarios.timeline import Timeline
from skebub.timestepper.schema.fit_record import Survey
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address

_MOST_ORIGINS, _ENOUGH_YEARS = 5, 10
_NOTICEABLE = 0.9
"""A ratio of errors below which "no better" would belie the table."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Hindcast:
    forecasts: pd.DataFrame
    """By the last fitted year, the series and the year: what was observed, and each forecast."""

    @property
    def origins(self) -> list[int]:
        return [int(year) for year in self.forecasts.index.unique("through")]

    @property
    def errors(self) -> dict[str, float]:
        """The root mean square error in logarithms, by method."""
        return {method: float(np.sqrt(s.mean())) for method, s in self._squares().items()}

    @property
    def best_naive(self) -> str:
        return min(NAIVE, key=self.errors.__getitem__)

    @property
    def ratio(self) -> Ratio:
        """The fitted model's error over that of the best naive forecast."""
        by_series = self._squares().groupby("series").sum()
        return error_ratio(by_series["fitted"].to_numpy(), by_series[self.best_naive].to_numpy())

    def verdict(self) -> str:
        if self.errors[self.best_naive] < _ROUNDING:
            return (
                "The later surveys only repeat the earlier ones, so a naive forecast has no error, "
                "and the hindcast says nothing of the model."
            )
        value, low, high = self.ratio
        how = "may forecast better than" if value < _NOTICEABLE else "forecasts no better than"
        doubt = "too few series to tell"
        if low is not None and high is not None:
            doubt = f"95% over series: {low:.2f} to {high:.2f}"
            if not low <= 1 <= high:
                how = f"forecasts {'better' if high < 1 else 'worse'} than"
        rival = {
            "long_mean": "the long mean",
            "last_value": "the last value",
            "recent_mean": "the recent mean",
            "constant": "a smoothed average",
        }[self.best_naive]
        return (
            f"The fitted model {how} {rival} of each series, the best naive forecast: "
            f"its error is {value:.2f} times as large ({doubt})."
        )

    def table(self) -> pd.DataFrame:
        errors = pd.Series(self.errors).sort_values(kind="stable")
        errors[errors < _ROUNDING] = 0.0
        table = pd.DataFrame({"Rank": errors.rank(method="min").astype(int), "Log RMSE": errors})
        if best := errors[self.best_naive]:
            table["Over the best naive"] = errors / best
        return table.rename(index=METHODS).rename_axis("Forecast")

    def _squares(self) -> pd.DataFrame:
        logs = np.log(self.forecasts)
        return logs[list(METHODS)].sub(logs["observed"], axis=0) ** 2


def origins_of(years: range, asked: bool | int | Sequence[int]) -> list[int]:
    """The last fitted year of each refit. By default their forecasts lie end to end."""
    earliest = years.start + FEWEST_VALUES - 1
    if asked is False:
        return []
    if earliest >= years[-1]:
        raise InputError(f"a hindcast needs more than {FEWEST_VALUES} years, not {len(years)}")
    if asked is True:
        steps = range(years[-1] - HORIZON, years.start + _ENOUGH_YEARS - 2, -HORIZON)
        return sorted(steps[:_MOST_ORIGINS]) or [max(years[-1] - HORIZON, earliest)]
    given = [asked] if isinstance(asked, int) else asked
    if wrong := [str(year) for year in given if year not in range(earliest, years[-1])]:
        raise InputError(
            f"a hindcast must be from a year of {earliest} to {years[-1] - 1}, not {listing(wrong)}"
        )
    return sorted({int(year) for year in given})


def run_hindcast(
    model: Model, evidence: Evidence, method: Method, origins: list[int], watch: Watch
) -> tuple[Hindcast | None, list[str]]:
    """With a warning for the years from which there is none. That is no reason to lose the fit."""
    parts: list[pd.DataFrame] = []
    failures = defaultdict(list)
    for number, through in enumerate(origins, 1):
        watch.task = f"Hindcast {number} of {len(origins)}, from {through}"
        try:
            parts += _forecasts(model, evidence, method, through, watch)
        except SkebubError as error:
            failures[str(error).splitlines()[0]].append(str(through))
    warnings = [
        f"There is no hindcast from {listing(when)}: {why}" for why, when in failures.items()
    ]
    return Hindcast(pd.concat(parts)) if parts else None, warnings


def _forecasts(
    model: Model, evidence: Evidence, method: Method, through: int, watch: Watch
) -> list[pd.DataFrame]:
    """The fit is made afresh: its series, parameters and start owe nothing to later surveys."""
    first, later = evidence.years.start, range(through + 1, evidence.years.stop)[:HORIZON]
    early = evidence.within(range(first, through + 1))
    if not any(evidence.surveys[name].within(later).values for name in early.surveys):
        raise SolutionError(f"no series has {FEWEST_VALUES} values by then, and one just after.")
    fitting = Fitting(model, early, method, len(later))
    runs, scores = fitting.runs, {"unfitted": AS_GIVEN, "fitted": fitting.solve(watch).point.scores}
    with np.errstate(all="ignore"):
        paths = {name: runs.run(each, later[-1]).values for name, each in scores.items()}
    parts = []
    for name, series in fitting.problem.series.items():
        survey = evidence.surveys[name].within(
            unknown_years(runs.trials.timeline, series.survey, later)
        )
        if not survey.values:
            continue
        years = np.array(list(survey.values))
        values = {key: path[survey.measure][:, runs.place(survey)] for key, path in paths.items()}
        if not all((v[years - first] > 0).all() and np.isfinite(v).all() for v in values.values()):
            raise SolutionError(f"a forecast of {name} breaks down, or is 0.")
        logs = {
            k: (np.log(v[series.years - first]), np.log(v[years - first]))
            for k, v in values.items()
        }
        index = pd.MultiIndex.from_product(
            [[through], [name], years], names=["through", "series", "year"]
        )
        table = np.exp(pd.DataFrame(forecasts(series, through, years, logs), index))
        parts.append(table.assign(observed=list(survey.values.values())))
    if not parts:
        raise SolutionError("the run is given every value that it could forecast.")
    return parts


def unknown_years(timeline: Timeline, survey: Survey, years: range) -> list[int]:
    """A catch or a biomass that the run is told is no forecast."""
    fields = (
        ["catch"] if survey.measure == "catch" else ["forced_biomass", "monthly_biomass", "biomass"]
    )
    told = {Address(survey.group, field) for field in fields}
    return [year for year in years if not told & timeline.values_in(year).keys()]
