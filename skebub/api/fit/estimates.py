"""The tables of a fit, and the fitted model."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from skebub.api.fit.fitting import Fitting
from skebub.base.errors import listing
from skebub.solvers.fitting.measures import INFORMED, WIDTH, curve, plain_errors, with_interval
from skebub.solvers.fitting.runs import Run
from skebub.solvers.fitting.search import Optimum
from skebub.timestepper.schema import effects
from skebub.timestepper.schema.fit_record import Estimate, FitRecord
from skebub.timestepper.schema.model import Model

_WIDEST = 300.0
"""Of a band, in logarithms: a group at its floor has slopes that would overflow."""
_UNMOVED = 1 - 1e-12
"""Of a prior's variance, what is left if the data have no slope in it but for rounding."""
_CLEARLY_WORSE = 2.0
"""In the objective: two standard deviations."""


def fitted_model(fitting: Fitting, optimum: Optimum) -> Model:
    """A yearly value goes into the history, and has no part in the covariance."""
    scores, evidence = optimum.point.scores, fitting.evidence
    estimates = {
        each.name: Estimate(
            prior=str(each.prior),
            before=each.centre,
            score=float(scores[at]),
            covariance=tuple(optimum.covariance[at, : at + 1].tolist()),
        )
        for at, each in enumerate(fitting.unknowns.each)
        if each.year is None
    }
    record = FitRecord.model_validate(
        {
            "first_year": evidence.years[0],
            "last_year": evidence.years[-1],
            "start": fitting.method.start,
            "drift": fitting.method.drift,
            "parameters": estimates,
            "surveys": evidence.surveys,
            "history": fitting.runs.trials.history(scores),
        }
    )
    model = fitting.unknowns.model_at(scores)
    return model.rebuilt(model.to_dict() | {"fitted": record})


def parameter_table(fitting: Fitting, optimum: Optimum) -> pd.DataFrame:
    unknowns, scores = fitting.unknowns, optimum.point.scores
    rows = {}
    for each, score, spread in zip(
        unknowns.each, scores, np.sqrt(np.diag(optimum.covariance)), strict=True
    ):
        values = unknowns.kept(each, scores, with_interval(score, spread))
        rows[each.label] = {
            **dict(zip(("value", "low", "high"), values, strict=True)),
            "informed": bool(spread <= INFORMED),
            "before": each.centre,
            "prior": str(each.prior),
            "score": score,
            "spread": spread,
            "unit": unknowns.model.unit_of(each.name),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")


def prior_doubts(fitting: Fitting, optimum: Optimum) -> Iterator[str]:
    """About parameters that were freed in vain, or with a prior that may not be the one meant."""
    unknowns = fitting.unknowns
    lasting = {each.name: at for at, each in enumerate(unknowns.each) if each.year is None}
    if inert := [name for name, at in lasting.items() if optimum.covariance[at, at] > _UNMOVED]:
        yield (
            f"No fitted series moves with {listing(inert, most=4)}, so no survey could inform "
            "that. A given catch overrides `fishing` and `effort`, and a web that nothing "
            "disturbs shows nothing of its vulnerabilities."
        )
    for each in (unknowns.each[at] for at in lasting.values()):
        if not np.isclose(median := float(each.at(0.0)[0]), each.centre):
            for _, hint in effects.annual_looking(unknowns.model, each.place, median):
                yield f"The middle of the prior of {each.name}: {hint}."
    if optimum.point.misfit > fitting.before.misfit + _CLEARLY_WORSE:
        yield (
            "The fitted model meets the surveys worse than the unfitted one. Check that each prior "
            "allows the model's own value."
        )


def series_table(fitting: Fitting, optimum: Optimum) -> pd.DataFrame:
    """The worst first."""
    rows = {}
    for name, series in fitting.problem.series.items():
        survey, found = series.survey, optimum.point.agreements[name]
        errors = {
            "log_rmse_constant": plain_errors(series.relative(), 0 * series.logs),
            "log_rmse_before": plain_errors(series, fitting.before.predicted[name]),
            "log_rmse": plain_errors(series, optimum.point.predicted[name]),
        }
        rows[name] = {
            **survey.model_dump(include={"group", "measure", "absolute", "weight"}),
            "values": len(series.years),
            "scale": np.exp(found.log_scale),
            "sigma": np.sqrt(found.variance),
            **{key: np.sqrt(np.mean(each**2)) for key, each in errors.items()},
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("series")
    return table.sort_values("log_rmse", ascending=False, kind="stable")


def curve_table(fitting: Fitting, optimum: Optimum, order: list[str]) -> pd.DataFrame:
    """By series and year, on the series' own scale."""
    years, parts = pd.Index(fitting.evidence.years, name="year"), {}
    for name in order:
        series = fitting.problem.series[name]
        survey, (fitted, variance) = series.survey, curve(fitting.problem, optimum, name)
        found = optimum.point.agreements[name]
        # The scale was taken from these surveys, so its error moves them no further from the fit.
        doubts = found.scale_variance, found.variance + series.sampling.mean()
        unfitted = fitting.before.run.values[survey.measure][:, fitting.runs.place(survey)]
        own, whole = (np.minimum(WIDTH * np.sqrt(variance + v), _WIDEST) for v in doubts)
        columns = {
            "observed": pd.Series(survey.values),
            "unfitted": unfitted * np.exp(fitting.before.agreements[name].log_scale),
            "fitted": fitted,
            "low": fitted * np.exp(-own),
            "high": fitted * np.exp(own),
            "survey_low": fitted * np.exp(-whole),
            "survey_high": fitted * np.exp(whole),
        }
        parts[name] = pd.DataFrame(columns, years)
    return pd.concat(parts, names=["series"])


def catch_table(fitting: Fitting, after: Run) -> pd.DataFrame:
    """For each group whose catch is given: all of it, and the share that could not be taken."""
    trials, before = fitting.runs.trials, fitting.before.run.outputs
    columns = ["catch", "before", "after"]
    if "shortfall" not in before:
        return pd.DataFrame(columns=columns)
    groups = pd.Index(trials.map.groups, name="group")
    given: dict[str, float] = defaultdict(float)
    for year in fitting.evidence.years:
        told = {p.owner for p in trials.timeline.values_in(year) if p.field == "catch"}
        for row, name in enumerate(groups):
            missed = before["shortfall"][year - trials.years.start, row]
            if name in told or missed > 0 or trials.timeline.model.groups[name].get("catch"):
                given[name] += missed + before["catch"][year - trials.years.start, row]
    asked = pd.Series(given, dtype=float).rename_axis("group")
    asked = asked[asked > 0]
    shares = [
        pd.Series(o["shortfall"].sum(axis=0), groups).loc[asked.index] / asked
        for o in (before, after.outputs)
    ]
    table = pd.DataFrame(dict(zip(columns, [asked, *shares], strict=True))).clip(lower=0)
    return table.sort_values("after", ascending=False, kind="stable")
