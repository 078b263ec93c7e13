"""A fit, and what it is worth."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from skebub.api.common.rates import times_a_year
from skebub.api.common.result import Result, readable
from skebub.api.fit import estimates
from skebub.api.fit.fitting import Fitting
from skebub.api.fit.hindcast import Hindcast, unknown_years
from skebub.api.fit.observations import LeftOut
from skebub.base.errors import counted, listing, require_known
from skebub.base.names import name_list
from skebub.files.disk.suffixes import MODELS, RESULTS, require_suffix
from skebub.files.models.models import write_model
from skebub.solvers.fitting.forecasts import HORIZON
from skebub.solvers.fitting.measures import Measures, effective_parameters, measures
from skebub.solvers.fitting.search import Optimum
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_NOT_INFORMED = "not informed by the data"
_MISSED, _MUCH_MISSED = 0.0005, 0.1
"""Shares of a group's catch that are worth a row, and a warning."""
_FAR_SCORE = 3.0
_MEASURES = {
    "objective": "Objective",
    "aicc": "AICc",
    "sum_of_squares": "EwE's sum of squares",
    "log_rmse": "Log RMSE",
}


class Fit(Result):
    """What `fit` returns. `save` writes the fitted model, or to .csv, .nc or .json the result."""

    model: Model
    """The fitted model."""
    parameters: pd.DataFrame
    """Each one's value, the ends of its 95% interval, and whether the data inform it."""
    series: pd.DataFrame
    """How well each series is met, the worst first."""
    forecasts: pd.DataFrame | None
    """Of a hindcast: each value that was forecast, and its forecast by each method."""

    def __init__(
        self,
        fitting: Fitting,
        optimum: Optimum,
        hindcast: Hindcast | None = None,
        untested: Sequence[str] = (),
    ) -> None:
        self._evidence, self._hindcast, self._steps = fitting.evidence, hindcast, optimum.steps
        self._untested = untested
        self.model = estimates.fitted_model(fitting, optimum)
        self.parameters = estimates.parameter_table(fitting, optimum)
        self.series = estimates.series_table(fitting, optimum)
        self.forecasts = hindcast and hindcast.forecasts
        self._curves = estimates.curve_table(fitting, optimum, list(self.series.index))
        self._kinds = [each.place.field for each in fitting.unknowns.each]

        series, point = fitting.problem.series, optimum.point
        self._effective = effective_parameters(optimum)
        levels = {name: each.relative() for name, each in series.items()}
        self._measures: dict[str, Measures] = {
            "constant": measures(levels, {name: 0 * each.logs for name, each in series.items()}),
            "before": measures(series, fitting.before.predicted),
            "after": measures(series, point.predicted, point.scores, self._effective),
        }
        run, trials = (
            fitting.runs.run(point.scores, fitting.evidence.years[-1]),
            fitting.runs.trials,
        )
        self._catches = estimates.catch_table(fitting, run)
        self._collapsed = trials.map.collapsed(run.values["biomass"].min(axis=0))
        self._told = [
            name
            for name, each in fitting.evidence.surveys.items()
            if not each.within(unknown_years(trials.timeline, each, fitting.evidence.years)).values
        ]
        self._notes = [
            *self.model.concerns(run.outputs),
            *fitting.evidence.notes,
            *trials.timeline.notes(fitting.evidence.years),
            *self.model.caveats,
            *estimates.prior_doubts(fitting, optimum),
        ]

    @property
    def title(self) -> str:
        years = self._evidence.years
        return f"Fitted to the surveys of {years[0]} to {years[-1]}: {self.model.label}"

    def findings(self) -> list[str]:
        constant, before, after = (each.log_rmse for each in self._measures.values())
        lines = [
            f"Over {len(self.series):,} series and {self.series['values'].sum():,} values, the fit "
            f"takes the log RMSE from {before:.3f} to {after:.3f}; a constant for each series "
            f"gives {constant:.3f}. "
            f"It converged in {counted(self._steps, 'step')}.",
            self._information(),
            self._verdict(),
        ]
        if len(self._catches):
            before, after = self._missed().values()
            lines.append(
                f"Of the given catch, {after:.1%} could not be taken; before the fit, {before:.1%}."
            )
        return lines

    def _verdict(self) -> str:
        if self._hindcast:
            return self._hindcast.verdict()
        test = "and no hindcast could be made" if self._untested else "which --hindcast tests"
        return f"A close fit is no sign that a model can forecast, {test}."

    def _information(self) -> str:
        informed = self.parameters["informed"]
        counts = Counter(kind for kind, yes in zip(self._kinds, informed, strict=True) if yes)
        kinds = [f"{counts[kind]} of {n} `{kind}`" for kind, n in Counter(self._kinds).items()]
        return (
            f"The data inform {informed.sum():,} of the {len(informed):,} parameters"
            + (f" ({listing(kinds)})" if len(kinds) > 1 else "")
            + f", and are worth {self._effective:.1f} of them in AICc."
        )

    def warnings(self) -> list[str]:
        return [*self._doubts(), *self._untested, *self._notes]

    def _doubts(self) -> Iterator[str]:
        missed = self._catches["after"]
        if much := [f"{g} ({share:.0%})" for g, share in missed.items() if share >= _MUCH_MISSED]:
            yield (
                f"Much of the catch could not be taken for {listing(much)}. The model's production "
                "is too small for such catches, or its `catch_cap` too low."
            )
        if self._collapsed:
            yield (
                f"In the fitted years, {listing(self._collapsed)} fell below "
                f"{COLLAPSE_SHARE:.1%} of the input biomass."
            )
        if far := list(self.parameters.index[self.parameters["score"].abs() > _FAR_SCORE]):
            yield (
                f"The fit takes {listing(far)} over {_FAR_SCORE:g} standard deviations from the "
                "prior. Check that the model's input is of the surveys' first year."
            )
        if self._told:
            yield (
                f"Both given to the run and compared with it: {listing(self._told)}. That flatters "
                "the measures of fit against the constant's; a hindcast leaves such series out."
            )
        scales = self.series["log_rmse"][self.series["absolute"]]
        if off := [n for n in scales.index if not 0.1 < self._level(n) < 10]:
            yield (
                f"Taken as absolute, but over tenfold from the model: {listing(off)}. "
                f"Check that the values are in {self.model.unit}."
            )

    def _level(self, name: str) -> float:
        values = self._curves.loc[name]
        return float((values["observed"] / values["unfitted"]).median())

    def _missed(self) -> dict[str, float]:
        table = self._catches
        return {
            when: float(table[when] @ table["catch"] / table["catch"].sum())
            for when in ("before", "after")
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        found = {
            "Parameters": self._parameter_rows(),
            "Log RMSE of each series, the worst first": self._series_rows(),
        }
        missed = self._catches[(self._catches[["before", "after"]] > _MISSED).any(axis=1)]
        if len(missed):
            names = {"before": "Unfitted (%)", "after": "Fitted (%)"}
            shares = (100 * missed[list(names)].rename(columns=names)).round(1)
            shares.insert(0, f"Given, in all ({self.model.unit})", missed["catch"])
            found["Catch that could not be taken"] = shares.rename_axis("Group")
        if self._evidence.left_out:
            found["Left out"] = self._left_out_rows()
        rows = pd.DataFrame(
            {when: each._asdict() for when, each in self._measures.items()}, dtype=float
        )
        rows.columns = ["Constant", "Unfitted", "Fitted"]
        found["Measures of fit: lower is better"] = (
            rows.loc[list(_MEASURES)].rename(_MEASURES).rename_axis("Measure")
        )
        if self._hindcast:
            origins = listing(map(str, self._hindcast.origins))
            caption = (
                f"Hindcast: {len(self._hindcast.forecasts):,} values, forecast up to {HORIZON} "
                f"years ahead from {origins}"
            )
            found[caption] = self._hindcast.table()
        return found

    def _parameter_rows(self) -> pd.DataFrame:
        table = self.parameters.sort_values("informed", ascending=False, kind="stable")
        ranges = [
            f"{readable(row.low)} to {readable(row.high)}" if row.informed else _NOT_INFORMED
            for row in table.itertuples()
        ]
        rows = {"Before": table["before"], "Fitted": table["value"], "95% interval": ranges}
        rows["Unit"] = table["unit"].replace("", "-")
        times = table["unit"].map(times_a_year)
        is_fishing = pd.Series(self._kinds, self.parameters.index) == "fishing"
        if (monthly := (times > 1) & is_fishing[table.index]).any():
            rows["Fitted F per year"] = (times * table["value"]).where(monthly)
        return pd.DataFrame(rows).rename_axis("Parameter")

    def _series_rows(self) -> pd.DataFrame:
        table = self.series
        names = {
            "log_rmse_constant": "Constant",
            "log_rmse_before": "Unfitted",
            "log_rmse": "Fitted",
        }
        rows = table[["values", *names]].rename(columns=names | {"values": "Values"}).round(3)
        kinds = table["absolute"].map({True: "absolute ", False: "relative "}) + table["measure"]
        if (kinds != "relative biomass").any():
            rows.insert(0, "Of", kinds)
        if (table["weight"] != 1).any():
            rows.insert(0, "Weight", table["weight"])
        return rows.rename_axis("Series")

    def _left_out_rows(self) -> pd.DataFrame:
        by_reason: dict[str, list[LeftOut]] = defaultdict(list)
        for each in self._evidence.left_out:
            by_reason[each.reason].append(each)
        rows = {
            reason: {
                "Values": sum(len(each.years) for each in parts),
                "Series (values)": ", ".join(
                    f"{name} ({len(years)}{hint and f'; {hint}'})" for name, _, years, hint in parts
                ),
            }
            for reason, parts in by_reason.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Why")

    def to_dict(self) -> dict[str, Any]:
        years, tested = self._evidence.years, self._hindcast
        content: dict[str, Any] = {
            "converged": True,
            "steps": self._steps,
            "first_year": years[0],
            "last_year": years[-1],
            **{
                name: {when: getattr(each, name) for when, each in self._measures.items()}
                for name in _MEASURES
            },
            "effective_parameters": self._effective,
            "parameters": self.parameters.to_dict("index"),
            "series": self.series.to_dict("index"),
            "catch_not_taken": self._missed() | {"groups": self._catches.to_dict("index")}
            if len(self._catches)
            else None,
            "left_out": [each._asdict() for each in self._evidence.left_out],
            "hindcast": tested and tested.errors,
        }
        if tested:
            content["skill"] = {
                "origins": tested.origins,
                "values": len(tested.forecasts),
                "best_naive": tested.best_naive,
                "ratio": tested.ratio._asdict(),
                "verdict": tested.verdict(),
            }
        return content

    def to_frame(self) -> pd.DataFrame:
        """By series and year, on each series' own scale: the survey, the model before and after,
        the 95% band of the fit, and that of a survey."""
        return self._curves.copy()

    def to_dataset(self) -> xr.Dataset:
        dataset: xr.Dataset = self._curves.to_xarray()
        return dataset.merge(self.parameters.add_prefix("parameter_").to_xarray())

    def save(self, path: str | PathLike[str]) -> None:
        if require_suffix(Path(path), (*MODELS, *RESULTS)) in MODELS:
            write_model(self.model, Path(path))
        else:
            super().save(path)

    def plot(self, series: str | Sequence[str] | None = None) -> Figure:
        """Each series with its fit and band, the worst first."""
        from skebub.plots.fit import plot_series

        names = name_list(series) or list(self.series.index)
        for name in names:
            require_known(name, self.series.index, "series")
        return plot_series(self.title, self._curves, self.series.loc[names], self.model.unit)
