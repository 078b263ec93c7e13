"""From the user's files to the series, the scenario and the years of a fit."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import NamedTuple, TypeAlias

import pandas as pd

from skebub.base import limits
from skebub.base.errors import InputError, listing, suggestion, whole_number
from skebub.base.mistakes import Mistakes
from skebub.base.names import Names, printable
from skebub.files.scenarios.drivers import DRIVING_TYPES, driving_cells
from skebub.files.scenarios.series import Source, read_series
from skebub.files.scenarios.surveys import Observed, SurveyFile, read_surveys
from skebub.files.tables.cells import Row, Sheet
from skebub.solvers.fitting.runs import measured
from skebub.timestepper.food_web import time_series as ewe
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.scenarios.timeline import Timeline
from skebub.timestepper.schema.fit_record import Measure, Survey
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.model_cache import for_last_model
from skebub.timestepper.schema.validation import validate

TableLike: TypeAlias = str | PathLike[str] | pd.DataFrame
FEWEST_VALUES = 5
_MOST_YEARS = 1000

_COMPARED: dict[int, tuple[Measure, bool]] = {
    ewe.RELATIVE_BIOMASS: ("biomass", False),
    ewe.ABSOLUTE_BIOMASS: ("biomass", True),
    ewe.CATCH: ("catch", True),
    ewe.FORCED_CATCH: ("catch", True),
    ewe.RELATIVE_CATCH: ("catch", False),
}


class LeftOut(NamedTuple):
    series: str
    reason: str
    years: list[int]
    hint: str = ""


@dataclass
class Evidence:
    """All that a fit is told of the past."""

    scenario: Scenario
    years: range
    surveys: dict[str, Survey]
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def without(self, reason: str, dropped: dict[str, list[int]]) -> "Evidence":
        """Less some years of some series, and less any series that is then too short."""
        surveys, left_out = {}, list(self.left_out)
        for name, survey in self.surveys.items():
            if years := dropped.get(name):
                left_out.append(LeftOut(name, reason, years))
                survey = survey.within(set(survey.values).difference(years))
            if len(survey.values) >= FEWEST_VALUES:
                surveys[name] = survey
            elif survey.values:
                short = f"the series has fewer than {FEWEST_VALUES} usable values"
                left_out.append(LeftOut(name, short, list(survey.values)))
        return replace(self, surveys=surveys, left_out=left_out)

    def within(self, years: range) -> "Evidence":
        outside = {n: [y for y in s.values if y not in years] for n, s in self.surveys.items()}
        reason = f"outside the fitted years, {years[0]} to {years[-1]}"
        return replace(self.without(reason, outside), years=years)

    def require_surveys(self) -> None:
        if not self.surveys:
            by_reason = defaultdict(list)
            for each in self.left_out:
                by_reason[each.reason].append(each.series)
            causes = (f"{listing(names, most=5)}: {why}" for why, names in by_reason.items())
            raise InputError("\n".join(["no series is left to fit to", *causes]))


def gather(
    model: Model,
    survey: TableLike | Sequence[TableLike],
    catch: TableLike | None,
    plan: Scenario,
    absolute: Sequence[str],
    choice: str | None,
    ends: tuple[int | None, int | None],
) -> Evidence:
    notes: list[str] = []
    given = survey if isinstance(survey, list | tuple) else [survey]
    sources = [_source(each, "survey") for each in given]
    files = [read_surveys(each, notes, choice) for each in sources]
    catches = None if catch is None else _source(catch, "catch")
    plan, driving = _with_drivers(model, plan, files, catches, choice, notes)

    evidence = Evidence(plan, range(0), {}, notes=notes)
    for file in files:
        drives_catch = isinstance(catches, Path) and str(catches) == file.source
        for series in file.series:
            series.group = ewe.with_names(series, list(model.groups), []).group
            if series.type_code == ewe.CATCH and drives_catch and file.is_ewe:
                continue
            if series.type_code in _COMPARED or series.type_code not in driving[file.source]:
                _take(evidence, series, model)
    for name in (name for each in absolute for name in _picked(each, evidence.surveys)):
        evidence.surveys[name] = evidence.surveys[name].model_copy(update={"absolute": True})
    evidence.require_surveys()
    evidence = evidence.within(_years(evidence, files, *ends))
    evidence.require_surveys()
    return evidence


def _source(given: object, what: str) -> Source:
    if isinstance(given, str | PathLike):
        return Path(given)
    if not isinstance(given, pd.DataFrame):
        raise InputError(f"the {what} must be a file or a DataFrame, not {type(given).__name__}")
    table = given.reset_index(allow_duplicates=True) if any(given.index.names) else given
    lines = [table.columns, *table.astype(object).itertuples(index=False)]
    rows = [["" if pd.isna(cell) else str(cell) for cell in line] for line in lines]
    return Sheet(what, f"the {what} table", [Row(*each) for each in enumerate(rows)], ",")


def _with_drivers(
    model: Model,
    plan: Scenario,
    files: list[SurveyFile],
    catches: Source | None,
    choice: str | None,
    notes: list[str],
) -> tuple[Scenario, dict[str, set[int]]]:
    """The scenario with the catches, and with any other kind of series that it lacks and that one
    of EwE's files holds. Also, for each file, the types of series that drive the run."""
    data, mistakes = plan.to_dict(), Mistakes()
    series = data.setdefault("series", {})
    driving: dict[str, set[int]] = defaultdict(set)
    if catches is not None:
        if plan.series.catch:
            raise InputError("the scenario has a catch series already; give the catches only once")
        is_survey = any(file.source == str(catches) for file in files)
        series["catch"] = read_series(
            catches, "catch", mistakes, [] if is_survey else notes, choice
        )
        mistakes.raise_any()
    for file in (file for file in files if file.is_ewe):
        for kind, (code, *_) in DRIVING_TYPES.items():
            found = [each for each in file.series if each.type_code == code and each.values]
            if found and not series.get(kind):
                others = [each for each in file.series if each.type_code != ewe.CATCH]
                cells = driving_cells(list(others), kind, file.source, [])
                try:
                    Timeline(model, Scenario.from_dict({"series": {kind: cells}}))
                except InputError as error:
                    notes.append(f"The run cannot be driven by all of {file.source}: {error}.")
                    continue
                series[kind] = cells
                driving[file.source].add(code)
                notes.append(f"The run is driven by {listing(map(ewe.describe, found))}.")
    if "first_year" in plan.model_fields_set:
        data["first_year"] = plan.first_year
    return Scenario.from_dict(data, plan.source, plan.notes), driving


def _take(evidence: Evidence, series: Observed, model: Model) -> None:
    """Add a series to the surveys, or to what is left out."""
    name = _free_name(series, {*evidence.surveys, *(each.series for each in evidence.left_out)})
    values, cvs = _by_year(series, series.values), _by_year(series, _cvs(series))
    group = Names(model.groups).find(series.group or "")
    if reason := _why_unusable(series, group, model):
        hint = suggestion(series.group, model.groups) if series.group and not group else ""
        hint = hint.removeprefix("; ") if hint.endswith("?") else ""
        evidence.left_out.append(LeftOut(name, reason, list(values), hint))
        return
    if len(values) < len(series.values):
        evidence.notes.append(f"The months of {name} are averaged into years.")
    if nothing := [year for year, value in values.items() if not 0 < value < math.inf]:
        evidence.left_out.append(LeftOut(name, "0 or less, which has no logarithm", nothing))
    pairs = zip(series.years, series.values, strict=True)
    if months := [y for t, value in pairs if value < 0 and (y := math.floor(t)) not in nothing]:
        evidence.left_out.append(LeftOut(name, "a month's value is below 0", months))
    measure, absolute = _COMPARED[series.type_code]
    kept = {year: value for year, value in values.items() if year not in nothing}
    alike = (n for n, s in evidence.surveys.items() if (s.group, s.measure) == (group, measure))
    if first := next((n for n in alike if evidence.surveys[n].values == kept), None):
        evidence.notes.append(f"{name} repeats {first}, so those values count twice.")
    if kept:
        evidence.surveys[name] = validate(
            Survey,
            {"group": group, "measure": measure, "absolute": absolute, "values": kept}
            | {"weight": series.weight or 1.0, "cvs": {y: cvs[y] for y in kept if cvs[y]}},
            name,
        )


def _why_unusable(series: Observed, group: str | None, model: Model) -> str | None:
    if series.type_code not in _COMPARED:
        return f"{ewe.type_of(series).meaning} is not used"
    if series.group is None:
        return f"its pool code must be a group's, from 1 to {len(model.groups)}"
    if group is None:
        return "the model has no such group"
    if series.weight == 0:
        return "its weight is 0"
    if not series.values:
        return "it has no values"
    if (measure := _COMPARED[series.type_code][0]) not in _measures(model):
        return f"a {model.family} model has no {measure}"
    return None


@for_last_model
def _measures(model: Model) -> set[Measure]:
    return set(measured(model.annual_map()))


def _free_name(series: Observed, taken: set[str]) -> str:
    name = printable(series.name)[: limits.NAME_LENGTH]
    choices = [name, ewe.describe(replace(series, name=name))]
    choices += [f"{name} ({number})" for number in range(2, len(taken) + 2)]
    return next(each for each in choices if each not in taken)


def _cvs(series: Observed) -> Iterator[float]:
    return (series.cvs.get(time) or series.cv or 0.0 for time in series.years)


def _by_year(series: Observed, values: Iterable[float]) -> dict[int, float]:
    """A negative month is a code for one that is missing, and must not lower its year's mean."""
    months = defaultdict(list)
    for time, value in sorted(zip(series.years, values, strict=True)):
        months[math.floor(time)].append(value)
    return {year: fmean([v for v in each if v >= 0] or each) for year, each in months.items()}


def _picked(pattern: str, surveys: dict[str, Survey]) -> list[str]:
    """By its own name or its group's."""
    found = [n for n, s in surveys.items() if pattern in (n, s.group) or fnmatchcase(n, pattern)]
    if not found:
        raise InputError(f"absolute: there is no series {pattern!r}{suggestion(pattern, surveys)}")
    return found


def _years(
    evidence: Evidence, files: list[SurveyFile], first: int | None, last: int | None
) -> range:
    """Those that the surveys and the catches both span, unless the scenario or the user says."""
    plan = evidence.scenario
    surveyed = [year for each in evidence.surveys.values() for year in each.values]
    opening = [math.floor(t) for f in files if f.is_ewe for s in f.series for t in s.years]
    caught = [cell.year for cell in plan.series.catch] or [*surveyed, *opening]
    if first is None and "first_year" in plan.model_fields_set:
        first = plan.first_year
    if first is None:
        first = max(min([*surveyed, *opening]), min(caught))
    if last is None:
        last = min(max(surveyed), max(caught), first + (plan.years or limits.YEARS) - 1)
    for name, year in (("the first year", first), ("the last year", last)):
        whole_number(name, year, -(10**6), 10**6)
    if not 0 <= last - first < _MOST_YEARS:
        raise InputError(
            f"the fit would run from {first} to {last}, and must have 1 to {_MOST_YEARS:,} years; "
            f"the surveys span {min(surveyed)} to {max(surveyed)}"
            + (f", and the catches {min(caught)} to {max(caught)}" if plan.series.catch else "")
        )
    return range(first, last + 1)
