"""The years that a model was fitted to, as the opening of a scenario."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from skebub.base import limits
from skebub.base.errors import InputError, NotApplicable, whole_number
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.schema.model import Model

CUT = "cut"
_DATED = ("change", "season", "catch")


def after_history(model: Model, scenario: Scenario, years: int | None) -> Scenario:
    """The fitted years as they were run, and then `years` more, or the scenario's own number."""
    if (record := model.fitted) is None:
        raise NotApplicable("this model has no history to run through: `skebub fit` gives it one")
    following, data = record.last_year + 1, scenario.to_dict()
    if scenario.first_year != following and "first_year" in scenario.model_fields_set:
        raise InputError(
            f"{scenario.source or 'scenario'}: first_year: the fitted years end in "
            f"{record.last_year}, so it must be {following} or left out, not {scenario.first_year}"
        )
    if years is None:
        years = scenario.years or (0 if scenario.is_quiet else model.default_years)
    years = whole_number("years", years, 0, limits.YEARS - len(record.years))
    for kind in _DATED:
        lasting = (each for each in data.get(kind, ()) if each.get("until", following) >= following)
        undated = [each for each in lasting if "year" not in each]
        for entry in undated:
            entry["year"] = following
    if caught := data.get("series", {}).get("catch"):
        # A year that a catch series lacks would have no catch.
        given = dict.fromkeys((c.get("group"), c.get("pool"), c["year"]) for c in caught)
        caught += [
            {"group": group, "pool": pool, "year": year, "value": None}
            for group, pool in dict.fromkeys(each[:2] for each in given)
            for year in record.years
            if (group, pool, year) not in given
        ]
    for name, by_year in record.history.items():
        group, _, field = name.rpartition(".")
        if field == CUT and group in model.groups:
            cuts = ({"group": group, "year": y, "fraction": v} for y, v in by_year.items())
            data["cut"] = [*data.get("cut", ()), *cuts]
        else:
            data["change"] = [*data.get("change", ()), *_steps(name, by_year)]
    data |= {"first_year": record.first_year, "years": len(record.years) + years}
    data |= {"start": record.start, "reference": "input"}
    return Scenario.from_dict(data, scenario.source, scenario.notes)


def skipped_history(model: Model, first_year: int, start: str | None) -> list[str]:
    """A warning for a run from fitted biomasses that are of another year than its first."""
    record = model.fitted
    if record is None or first_year == record.first_year or start == "equilibrium":
        return []
    if not any(name.endswith(".start_biomass") for name in record.parameters):
        return []
    return [
        f"The run starts from the biomasses fitted for {record.first_year}, and moves away from "
        "them even if nothing is changed. With --history, `run`, `ensemble` and `report` go on "
        f"from {record.last_year}."
    ]


def _steps(name: str, by_year: Mapping[int, float]) -> Iterator[dict[str, Any]]:
    """One change for each stretch of years with one value."""
    pairs = enumerate(sorted(by_year))
    for (_, value), run in itertools.groupby(pairs, lambda at: (at[1] - at[0], by_year[at[1]])):
        years = [year for _, year in run]
        yield {"parameter": name, "value": value, "year": years[0], "until": years[-1]}
