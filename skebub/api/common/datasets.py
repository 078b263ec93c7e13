"""Label a run's numbers as an xarray Dataset."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.plot.accessor import DatasetPlotAccessor

from skebub.api.common.run_parts import START, run_table
from skebub.api.common.run_summary import RunSummary
from skebub.api.common.setup import Setup
from skebub.base import limits
from skebub.base.arrays import Vector
from skebub.base.errors import InputError
from skebub.files.results.results import as_attributes, provenance
from skebub.timestepper.engine.annual_map import AnnualMap, Trajectory
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.model_cache import for_last_model

_NO_SCENARIO = Scenario()


class _RunPlots(DatasetPlotAccessor):
    def __call__(
        self, variable: str = "biomass", *, groups: str | Sequence[str] | None = None
    ) -> Any:
        """A matplotlib Figure of one result, with a panel for each of `groups`, and one for any
        fleets among them. By default the dynamic groups or, of many, those that move most."""
        return RunSummary(self._ds).plot(variable, groups)


class Run(xr.Dataset):  # type: ignore[no-untyped-call]
    """A Dataset with `table()`, and with `plot(variable="biomass", groups=None)`."""

    __slots__ = ()

    @property
    def plot(self) -> _RunPlots:  # type: ignore[override]
        return _RunPlots(self)

    def table(self, *, monthly: bool = False) -> pd.DataFrame:
        """A row for each year and group, or each month too, and a column for each result."""
        return run_table(self, monthly=monthly)

    def to_dataframe(self, dim_order: Sequence[Hashable] | None = None) -> pd.DataFrame:
        """As in xarray: a row for every combination of all the axes, if that is not too many."""
        rows = math.prod(self.sizes.values())
        if rows * len(self.variables) > limits.FRAME_CELLS:
            raise InputError(
                f"to_dataframe() would make {rows:,} rows, one for every "
                f"{' × '.join(map(str, self.sizes))}, and pass the limit of "
                f"{limits.FRAME_CELLS:,} cells; run.table() has a row for each year and group"
            )
        return super().to_dataframe(dim_order)


def run_dataset(
    model: Model,
    annual_map: AnnualMap,
    run: Trajectory,
    start: Vector | None,
    setup: Setup,
    scenario: Scenario = _NO_SCENARIO,
    first_year: int = 1,
    notes: Sequence[str] = (),
) -> xr.Dataset:
    """The results, with all that is needed to repeat or continue the run. `start` is each
    group's biomass as it begins, unless it goes on from another run."""
    variables: dict[str, Any] = {}
    for prefix, period, values in (("", "year", run.annual), ("monthly_", "month", run.monthly)):
        for name, table in values.items():
            kind = annual_map.outputs[name]
            span = "half-year" if period == "month" and table.shape[1] == 2 else period
            unit = kind.unit.format(biomass=model.unit, period=span)
            dimensions = (*dict.fromkeys(["year", period]), kind.axis)
            variables[prefix + name] = (
                dimensions,
                table,
                {"long_name": kind.meaning, "units": unit},
            )
    years = first_year + np.arange(len(run.annual["biomass"]))
    about_state = {"long_name": "State at the end of the year, to continue from", "year": years[-1]}
    variables["final_state"] = ("state", run.state, about_state)
    if start is not None:
        variables[START] = start_variable(start, model, first_year)

    coordinates: dict[str, Any] = {
        "year": years,
        "group": _labels(annual_map.groups),
        "dynamic": ("group", annual_map.dynamic, {"long_name": "Its biomass is computed"}),
        "reference": (
            "group",
            annual_map.reference,
            {"long_name": "Reference biomass", "units": model.unit},
        ),
    }
    if run.monthly:
        coordinates["month"] = 1 + np.arange(run.monthly["biomass"].shape[1])
    if any(kind.axis == "link" for kind in annual_map.outputs.values()):
        coordinates["predator"] = ("link", _labels([each for each, _ in annual_map.links]))
        coordinates["prey"] = ("link", _labels([each for _, each in annual_map.links]))

    if any(kind.axis == "fleet" for kind in annual_map.outputs.values()):
        coordinates["fleet"] = _labels(annual_map.fleets)

    attributes = {
        "title": " — ".join(filter(None, [model.label, scenario.title])),
        **_made_by(model),
        "setup": asdict(setup),
        "scenario": scenario.to_dict(),
        "notes": [*model.caveats, *model.concerns(run.annual), *setup.notes(), *notes],
    }
    return Run(variables, coordinates, as_attributes(attributes))


def start_variable(start: Vector, model: Model, year: int) -> xr.Variable:
    meaning = "Biomass at the start: the input, or the equilibrium's annual mean"
    return xr.Variable("group", start, {"long_name": meaning, "units": model.unit, "year": year})


@for_last_model
def _made_by(model: Model) -> dict[str, Any]:
    return as_attributes(provenance(model))


def _labels(names: Sequence[str]) -> Any:
    return np.array(names, dtype=str)
