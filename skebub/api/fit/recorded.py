"""How well does a fitted model meet the surveys that it keeps? It is run, not fitted again."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skebub.api.common.result import Result
from skebub.api.runs.run import simulate
from skebub.base.errors import NotApplicable, SolutionError, listing
from skebub.solvers.fitting.measures import INFORMED, measures, plain_errors, with_interval
from skebub.solvers.fitting.runs import measured
from skebub.solvers.fitting.series import Series
from skebub.timestepper.schema.model import Model
from skebub.timestepper.uncertainty.posterior import recorded

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class RecordedFit(Result):
    """Of the model as it is now, with any changes since its fit."""

    def __init__(self, model: Model) -> None:
        if model.fitted is None:
            raise NotApplicable("the model has not been fitted; `skebub fit` fits it to surveys")
        self.model, self._record = model, model.fitted
        run, outputs = simulate(model, history=True), measured(model.annual_map())
        self._notes = [*model.concerns({str(n): each.to_numpy() for n, each in run.items()})]
        series, logs, curves, rows = {}, {}, {}, {}
        for name, survey in self._record.surveys.items():
            each = series[name] = Series(survey, self._record.drift)
            values = run[outputs[survey.measure]].sel(group=survey.group).to_series()
            if not (values[each.years] > 0).all():
                raise SolutionError(f"The run has nothing in some surveyed year for {name}.")
            logs[name] = np.log(values[each.years].to_numpy())
            scaled = values * np.exp(each.agreement(logs[name]).log_scale)
            curves[name] = pd.DataFrame({"observed": survey.values, "fitted": scaled}, values.index)
            rows[name] = survey.model_dump(include={"group", "measure", "absolute"}) | {
                "values": len(each.years),
                "log_rmse_constant": np.std(each.logs),
                "log_rmse": np.sqrt(np.mean(plain_errors(each, logs[name]) ** 2)),
            }
        self._curves = pd.concat(curves, names=["series"])
        table = pd.DataFrame.from_dict(rows, "index").rename_axis("series")
        self.series = table.sort_values("log_rmse", ascending=False, kind="stable")
        self._log_rmse = measures(series, logs).log_rmse
        self._constant = np.average(table["log_rmse_constant"] ** 2, weights=table["values"]) ** 0.5

    @property
    def title(self) -> str:
        years = self._record.years
        return f"Against the surveys of {years[0]} to {years[-1]}: {self.model.label}"

    def findings(self) -> list[str]:
        series, count = self.series, len(self._record.parameters)
        gain = series["log_rmse"] / series["log_rmse_constant"]
        lines = [
            f"Over {len(series):,} series and {series['values'].sum():,} values, the model's log "
            f"RMSE is {self._log_rmse:.3f}, and a constant for each series gives "
            f"{self._constant:.3f}. It beats the constant in {(gain < 1).sum():,} of the series.",
            "A close fit is no sign that it can forecast: `skebub fit --hindcast` tests that.",
            f"The data inform {len(self._informed()):,} of its {count:,} fitted parameters.",
        ]
        worse = listing(gain[gain > 1].sort_values(ascending=False).index, most=6)
        return lines + [f"It does worse than a constant for {worse}."] * bool(worse)

    def warnings(self) -> list[str]:
        return [*self.model.caveats, *self._notes]

    def tables(self) -> dict[str, pd.DataFrame]:
        names = {"values": "Values", "log_rmse_constant": "Constant", "log_rmse": "Model"}
        errors = self.series[list(names)].rename(columns=names).round(3)
        return {
            "Log RMSE of each series, the worst first": errors,
            "The parameters that the data inform, with 95% intervals": self._informed(),
        }

    def _informed(self) -> pd.DataFrame:
        rows, unknowns = {}, recorded(self.model)
        scores = np.array([each.score for each in self._record.parameters.values()])
        for each in unknowns.each:
            estimate = self._record.parameters[each.name]
            if (spread := estimate.covariance[-1] ** 0.5) <= INFORMED:
                values = unknowns.kept(each, scores, with_interval(estimate.score, spread))
                rows[each.name] = [estimate.before, *values, self.model.unit_of(each.name)]
        columns = ["Before", "Fitted", "From", "To", "Unit"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("parameter")

    def to_dict(self) -> dict[str, Any]:
        errors = {"constant": self._constant, "model": self._log_rmse}
        return {"log_rmse": errors, "series": self.series.to_dict("index")}

    def plot(self, series: Sequence[str] = ()) -> Figure:
        from skebub.plots.fit import plot_series

        shown = self.series.loc[list(series)] if series else self.series
        return plot_series(self.title, self._curves, shown, self.model.unit)
