"""One page to hand to a colleague."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import skebub
from skebub.api.common.inputs import ModelLike, ScenarioLike, as_model, as_scenario, check
from skebub.api.common.overview import Overview
from skebub.api.common.result import Result, html_table
from skebub.api.common.run_summary import RunSummary
from skebub.api.equilibrium.convergence import convergence
from skebub.api.equilibrium.equilibrium import equilibrium
from skebub.api.equilibrium.equilibrium_result import Equilibrium
from skebub.api.harvest.yield_curve import yield_curve
from skebub.api.models.equations import equations
from skebub.api.runs.diets import diets
from skebub.api.runs.maps import maps
from skebub.api.runs.run import simulate
from skebub.api.sensitivity.sensitivity import sensitivity
from skebub.api.uncertainty.ensemble import ensemble
from skebub.base.errors import InputError, NotApplicable, SolutionError, require_between
from skebub.files.disk.atomic import write_text
from skebub.files.disk.suffixes import require_suffix
from skebub.files.results.pages import Exhibit, Picture, render_report
from skebub.files.results.results import provenance, to_json
from skebub.solvers.sensitivity.exact import MOST_FACTORISED
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_YIELD_CURVES = 3

_log = logging.getLogger("skebub")


@dataclass
class Section:
    key: str
    heading: str
    status: str = "done"
    """`done`, `does not apply` or `failed`."""
    reason: str = ""
    headlines: list[str] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)


def report(
    model: ModelLike, *, scenario: ScenarioLike = None, members: int = 500, seed: int = 0
) -> Report:
    """Run every analysis that applies to a model, for one self-contained HTML page.

    Args:
        scenario: Add a run under this scenario, and an ensemble of it.
        members, seed: Of that ensemble.
    """
    model = as_model(model)
    require_between("members", members, 1, 10**9)
    require_between("seed", seed, 0, 2**63 - 1)
    plan = None if scenario is None else as_scenario(scenario)
    check(model, plan)
    found = equilibrium(model, strict=False)

    def with_equilibrium(analyse: Callable[[], list[Result]]) -> Callable[[], list[Result]]:
        return analyse if found.converged else _lacking_equilibrium

    def with_scenario(analyse: Callable[[], list[Result]]) -> Callable[[], list[Result]]:
        return analyse if plan is not None else _lacking_scenario

    analyses: list[tuple[str, str, Callable[[], list[Result]]]] = [
        ("web", "The food web", lambda: [_Web(model)]),
        ("equilibrium", "The equilibrium and its stability", lambda: [found]),
        ("convergence", "Does the relaxation converge?", lambda: [convergence(model)]),
        (
            "diets",
            "Logistic against linear-program diets",
            with_equilibrium(lambda: [diets(model)]),
        ),
        (
            "sensitivity",
            "The parameters that matter most",
            with_equilibrium(lambda: _sensitivity(found)),
        ),
        ("yield", "Yield curves", with_equilibrium(lambda: _yields(found))),
        (
            "scenario",
            "The scenario",
            with_scenario(lambda: [RunSummary(simulate(model, scenario=plan))]),
        ),
        (
            "uncertainty",
            "Its uncertainty",
            with_scenario(lambda: [ensemble(model, members, scenario=plan, seed=seed)]),
        ),
        ("maps", "Maps", with_equilibrium(lambda: [maps(found)])),
    ]
    return Report(model, [_section(*each, model) for each in analyses], plan)


def _lacking_equilibrium() -> list[Result]:
    raise SolutionError("It needs an equilibrium, and none was found.")


def _lacking_scenario() -> list[Result]:
    raise NotApplicable("no scenario was given")


def _most_caught(found: Equilibrium) -> list[str]:
    annual_map = found.annual_map
    catch = annual_map.run(found.state, 1).annual.get("catch")
    caught = pd.Series(0.0 if catch is None else catch[0], annual_map.groups)[annual_map.dynamic]
    fixed = ("catch", "extra_catch", "forced_biomass")
    rated = [
        name
        for name in caught.index[caught > 0]
        if not any(np.any(found.model.groups[name].get(field)) for field in fixed)
    ]
    return list(caught[rated].nlargest(_YIELD_CURVES).index)


def _yields(found: Equilibrium) -> list[Result]:
    if not (groups := _most_caught(found)):
        raise NotApplicable("no dynamic group is fished at a rate")
    return [yield_curve(found.model, group) for group in groups]


def _sensitivity(found: Equilibrium) -> list[Result]:
    # On a grid each parameter needs a long solve, so only those that managers set are shown.
    large = len(found.state) > MOST_FACTORISED
    chosen = [f"{group}.fishing" for group in _most_caught(found)] if large else None
    return [sensitivity(found.model, chosen)]


def _section(key: str, heading: str, analyse: Callable[[], list[Result]], model: Model) -> Section:
    _log.info("%s ...", heading)
    section = Section(key, heading)
    try:
        results = analyse()
        section.exhibits = [_exhibit(each, model) for each in results]
    except (InputError, SolutionError) as error:
        section.status = "does not apply" if isinstance(error, NotApplicable) else "failed"
        section.reason = f"{str(error)[0].upper()}{str(error)[1:].rstrip('.')}."
        return section
    if not all(each.succeeded for each in results):
        section.status = "failed"
    section.headlines = [" ".join(each.headline()) for each in results if each.headline()]
    return section


def _exhibit(result: Result, model: Model) -> Exhibit:
    figures = result.figures() if result.succeeded else {}
    return Exhibit(
        findings=result.findings(),
        warnings=[each for each in result.warnings() if each not in model.caveats],
        tables={caption: html_table(table) for caption, table in result.tables().items()},
        pictures=[Picture(*each) for each in figures.items()],
    )


class _Web(Overview):
    """The picture alone: the tables of inputs come last in the report."""

    def tables(self) -> dict[str, pd.DataFrame]:
        return {}


@dataclass(frozen=True, repr=False, eq=False)
class Report(Result):
    model: Model
    _sections: list[Section]
    _scenario: skebub.Scenario | None

    @property
    def title(self) -> str:
        return self.model.label

    def findings(self) -> list[str]:
        return [line for _, line in self._headlines()]

    def warnings(self) -> list[str]:
        return list(self.model.caveats)

    def tables(self) -> dict[str, pd.DataFrame]:
        statuses = pd.Series({each.heading: each.status for each in self._sections})
        return {"Sections": statuses.rename_axis("section").to_frame("status")}

    def to_dict(self) -> dict[str, Any]:
        return {
            "findings": self.findings(),
            "sections": {s.key: {"status": s.status, "reason": s.reason} for s in self._sections},
        }

    def plot(self) -> Figure:
        return Overview(self.model).plot()

    def to_html(self) -> str:
        overview, made = Overview(self.model), provenance(self.model)
        inputs = overview.tables() | (
            {"Diets": overview.diet_table()} if self.model.diet_links() else {}
        )
        return render_report(
            title=self.title,
            notes=self.model.notes,
            caveats=self.model.caveats,
            headlines=list(self._headlines()),
            sections=self._sections,
            inputs={caption: html_table(table) for caption, table in inputs.items()},
            formulas=equations(self.model).to_dict()["formulas"],
            made=made,
            model_json=to_json(made["model"]),
            scenario_json=self._scenario and to_json(self._scenario.to_dict()),
        )

    def save(self, path: str | PathLike[str]) -> None:
        """Write the page."""
        require_suffix(Path(path), (".html", ".htm"))
        write_text(Path(path), self.to_html())

    def _headlines(self) -> Iterator[tuple[str, str]]:
        for section in self._sections:
            yield from ((section.key, line) for line in section.headlines)
            if section.status == "failed" and not section.headlines:
                yield section.key, f"{section.heading}: no result. {section.reason}"
