"""Find, read and check models and scenarios."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from skebub import bundled
from skebub.api.common.overview import Overview
from skebub.api.common.result import Result
from skebub.base.errors import InputError, suggestion
from skebub.files.models.models import read_model
from skebub.files.scenarios.scenarios import read_scenario, scenario_from_dict
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.scenarios.timeline import Timeline
from skebub.timestepper.schema import effects
from skebub.timestepper.schema.model import Model

ModelLike = Model | str | PathLike[str]
ScenarioLike = Scenario | str | PathLike[str] | Mapping[str, Any] | None


def load(source: str | PathLike[str]) -> Model:
    """Read a model from a path, or by a bundled name such as `georges-bank`."""
    model = read_model(_locate(source, bundled.models(), "model"))
    for line in effects.sentences(effects.annual_looking_in_file(model)):
        logging.getLogger("skebub").warning("Warning: %s: %s", source, line)
    return model


def load_scenario(source: str | PathLike[str]) -> Scenario:
    """Read a scenario from a path, or by a bundled name such as `bax-figure-2`."""
    return read_scenario(_locate(source, bundled.scenarios(), "scenario"))


def as_model(given: ModelLike) -> Model:
    if not isinstance(given, Model | str | PathLike):
        raise InputError(
            f"expected a model, its file or a bundled name, not {type(given).__name__}"
        )
    return given.checked() if isinstance(given, Model) else load(given)


def as_scenario(given: ScenarioLike) -> Scenario:
    if given is None or isinstance(given, Mapping):
        return scenario_from_dict(given or {})
    return given if isinstance(given, Scenario) else load_scenario(given)


def _locate(source: str | PathLike[str], names: Mapping[str, Path], what: str) -> Path:
    # A bundled name means the same in every folder; ./NAME reaches a file of that name.
    if isinstance(source, str) and source in names:
        return names[source]
    try:
        Path(source).stat()
    except (OSError, ValueError):
        hint = suggestion(Path(source).name, names)
        raise InputError(f"{source}: is neither a file nor a bundled {what}{hint}") from None
    return Path(source)


def examples() -> Examples:
    """List the bundled models and scenarios."""
    return Examples(
        {name: load(name).title for name in bundled.models()},
        {name: load_scenario(name).title for name in bundled.scenarios()},
    )


@dataclass(frozen=True, repr=False)
class Examples(Result):
    models: dict[str, str]
    scenarios: dict[str, str]

    @property
    def title(self) -> str:
        return "Bundled examples"

    def findings(self) -> list[str]:
        return ["To edit one, write a copy: skebub init georges-bank --out my-model.toml"]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            kind.capitalize(): pd.Series(titles).rename_axis("name").to_frame("title")
            for kind, titles in self.to_dict().items()
        }

    def to_dict(self) -> dict[str, Any]:
        return {"models": self.models, "scenarios": self.scenarios}


def check(model: ModelLike, scenario: ScenarioLike = None) -> Check:
    """Validate a model, and a scenario against it. `InputError` lists every mistake."""
    checked = as_model(model)
    notes = []
    if scenario is not None:
        plan = as_scenario(scenario)
        timeline = Timeline(checked, plan)
        years = range(plan.first_year, plan.last_year + 1)
        timeline.periods(years)
        notes = timeline.notes(years)
    return Check(checked, notes)


@dataclass(frozen=True, repr=False)
class Check(Result):
    model: Model
    notes: list[str]

    @property
    def title(self) -> str:
        return self.model.label

    def findings(self) -> list[str]:
        return [*Overview(self.model).findings(), "It is valid."]

    def warnings(self) -> list[str]:
        return [*self.model.caveats, *self.notes]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {}

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": True,
            "family": self.model.family,
            "groups": len(self.model.groups),
            "links": len(self.model.diet_links()),
        }
