"""What happens year by year?"""

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np
import xarray as xr

from skebub.api.common.datasets import Run, run_dataset, start_variable
from skebub.api.common.inputs import ModelLike, ScenarioLike, as_model, as_scenario
from skebub.api.common.run_parts import START
from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium import equilibrium, with_reference
from skebub.api.runs.recording import OptionalPath, Recording
from skebub.base import limits
from skebub.base.arrays import Vector
from skebub.base.errors import (
    InputError,
    SolutionError,
    require_between,
    require_known,
    whole_number,
)
from skebub.base.names import name_list
from skebub.files.results.results import as_attributes, attribute, model_of, provenance
from skebub.solvers.diets.feeding import DEFAULT_BAND
from skebub.timestepper.engine.annual_map import AnnualMap, Trajectory
from skebub.timestepper.scenarios.history import after_history, skipped_history
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.scenarios.simulation import check_result_size, run_periods
from skebub.timestepper.scenarios.timeline import Timeline
from skebub.timestepper.schema.model import Model


def simulate(
    model: ModelLike,
    years: int | None = None,
    *,
    scenario: ScenarioLike = None,
    history: bool = False,
    regulated: bool = True,
    start: str | None = None,
    reference: str | None = None,
    feeding: str = "logistic",
    band: float = DEFAULT_BAND,
    monthly: bool = False,
    keep: Sequence[str] | None = None,
    maps: OptionalPath = None,
    outputs: Sequence[str] | None = None,
    checkpoint: OptionalPath = None,
) -> xr.Dataset:
    """Run a model through time, and return its results by year and group.

    Args:
        years: By default the scenario's, or else 50; for a bbm-1978 model, 10.
        scenario: A `Scenario`, its file or bundled name, or a dict laid out like its file.
        history: First run a fitted model through the years that it was fitted to. The scenario
            and `years` follow them.
        regulated: Whether growth and fishing depend on biomass.
        start: `input` or `equilibrium`. By default the scenario's, or else `input`; a
            bbm-1978 model starts from its equilibrium.
        reference: `input` or `relaxed`, as in `equilibrium`. By default the scenario's.
        feeding: `logistic`, `lp-pyomo`, `lp-cvxpy`, `bounded` or `cautious`; see `diets`.
        band: How far above the input diet `bounded` lets a share rise.
        monthly: Also give each result by month, as `monthly_biomass` and so on.
        keep: Keep only these results, beside biomass. A long run then takes far less memory.
        maps: On a grid, a netCDF file that each month's maps are added to.
        outputs: Write only these to `maps`, beside biomass.
        checkpoint: On a grid, a file that the years so far are saved to every half minute.
    """
    model, plan = as_model(model), as_scenario(scenario)
    if history:
        plan, years = after_history(model, plan, years), None
    span = years_of(model, plan, years)
    setup = Setup(regulated, feeding, band)
    timeline = Timeline(with_reference(model, reference or plan.reference), plan)
    state = starting_state(timeline.model, setup, start or plan.start)
    first = _start_biomass(setup.annual_map(timeline.model), state)
    recording = Recording(maps, name_list(outputs) or None, checkpoint)
    run = _run(timeline, plan, setup, state, first, span, monthly, recording, keep)
    if skipped := skipped_history(model, span.start, start or plan.start):
        run.attrs |= as_attributes({"notes": [*attribute(run, "notes", "the run"), *skipped]})
    return run


def resume(
    run: xr.Dataset,
    years: int | None = None,
    *,
    model: ModelLike | None = None,
    maps: OptionalPath = None,
    outputs: Sequence[str] | None = None,
    checkpoint: OptionalPath = None,
) -> xr.Dataset:
    """Continue a run under its own scenario, and return the old years with the new.

    Args:
        model: The model to go on with. It is needed only if the run's had a replaced formula,
            since a saved result is never evaluated.
        maps, outputs, checkpoint: As in `simulate`, for the new years. If `maps` holds the old
            years, the new are added to them.
    """
    source = str(run.encoding.get("source", "the run"))
    if "final_state" not in run or "biomass" not in run:
        raise InputError(f"{source}: is not a run, so it cannot be continued")
    saved = model_of(run, source)
    for name, expression in as_model(model).replacements if model else ():
        saved = saved.with_formula(name, expression)
    replaced = run.attrs.get("replaced_formulas")
    if as_attributes(provenance(saved)).get("replaced_formulas") != replaced:
        raise InputError(
            f"{source}: was made with the replaced formulas {replaced or '(none)'}; "
            "in Python, pass `resume` a model with the same ones"
        )
    plan = Scenario.from_dict(attribute(run, "scenario", source), source)
    altered = InputError(f"{source}: is not the whole run as it was made, so it cannot go on")
    try:
        setup = Setup(**attribute(run, "setup", source))
        last_year = int(run["final_state"].attrs["year"])
        if int(run["year"][-1]) != last_year:
            raise altered
    except (KeyError, IndexError, TypeError):
        raise altered from None
    state = run["final_state"].to_numpy()
    span = year_range(last_year + 1, saved.default_years if years is None else years)
    monthly = "monthly_biomass" in run
    recording = Recording(maps, name_list(outputs) or None, checkpoint, continuing=True)
    timeline = Timeline(saved, plan)
    keep = attribute(run, "keep", source) if "keep" in run.attrs else None
    later = _run(timeline, plan, setup, state, None, span, monthly, recording, keep)
    timed = [name for name in later.data_vars if "year" in later[name].dims]
    try:
        # A computed reference has other last digits on another processor, or in another release.
        if np.allclose(run["reference"], later["reference"], rtol=1e-9, atol=0):
            later = later.assign_coords(reference=run["reference"].variable)
        joined = xr.concat([run[timed], later[timed]], "year", coords="minimal", join="exact")
    except (KeyError, ValueError):
        raise altered from None
    notes = timeline.notes(range(int(run["year"][0]), span.stop), setup.off)
    if keep is None:
        concerns = saved.concerns({str(name): each.to_numpy() for name, each in joined.items()})
    else:  # the results that they arose from may be gone
        parts = {range(int(run["year"][0]), span.start): run, span: later}
        usual = [*saved.caveats, *setup.notes()]
        usual += [note for each in parts for note in timeline.notes(each, setup.off)]
        said = (note for each in parts.values() for note in attribute(each, "notes", source))
        concerns = [note for note in dict.fromkeys(said) if note not in usual]
    notes = [*saved.caveats, *concerns, *setup.notes(), *notes]
    attributes = later.attrs | as_attributes({"notes": notes})
    ends = dict(later.drop_dims("year").data_vars)
    if START in run:
        ends[START] = run[START]
    elif (first := _recovered_start(run, timeline, setup)) is not None:
        ends[START] = xr.DataArray(start_variable(first, saved, int(run["year"][0])))
    whole = joined.assign(ends)
    return Run(whole.data_vars, whole.coords, attributes)


def _start_biomass(annual_map: AnnualMap, state: Vector) -> Vector:
    """An equilibrium, or a group whose biomass is given, starts from its annual mean, so that
    its seasons do not pass for a change."""
    counted = annual_map.dynamic & np.array_equal(state, annual_map.start)
    if counted.all():
        return annual_map.start_biomass
    return np.where(counted, annual_map.start_biomass, annual_map.annual_biomass(state))


def _recovered_start(run: xr.Dataset, timeline: Timeline, setup: Setup) -> Vector | None:
    """For a run that was saved without its start: the one that gives its first year again."""
    periods = timeline.periods(year_range(int(run["year"][0]), 1))
    for start in ("input", "equilibrium"):
        with contextlib.suppress(SolutionError):
            state = starting_state(timeline.model, setup, start)
            again = run_periods(periods, setup.annual_map, state, monthly=False)
            if np.allclose(again.annual["biomass"][0], run["biomass"][0], rtol=1e-9, atol=0):
                return _start_biomass(setup.annual_map(timeline.model), state)
    return None


def years_of(model: Model, plan: Scenario, years: int | None) -> range:
    """The calendar years of a run: as many as asked, or as the scenario or the model has it."""
    return year_range(
        plan.first_year, (plan.years or model.default_years) if years is None else years
    )


def year_range(first_year: int, years: int) -> range:
    return range(first_year, first_year + whole_number("years", years, 1, limits.YEARS))


def starting_state(model: Model, setup: Setup, start: str | None) -> Vector:
    start = start or model.default_start
    require_known(start, ("input", "equilibrium"), "start")
    if start == "input":
        return setup.annual_map(model).start
    return equilibrium(model, **asdict(setup)).state


def start_of_year(
    model: Model, plan: Scenario, year: int, setup: Setup, reference: str | None
) -> tuple[Model, AnnualMap, Vector]:
    """The model and map in force in one year of a run, and the state that it starts from."""
    require_between("year", year, plan.first_year, plan.first_year + limits.YEARS - 1)
    timeline = Timeline(with_reference(model, reference or plan.reference), plan)
    state = starting_state(timeline.model, setup, plan.start)
    if earlier := range(plan.first_year, year):
        state = run_periods(timeline.periods(earlier), setup.annual_map, state, monthly=False).state
    (period,) = timeline.periods(range(year, year + 1))
    annual_map = setup.annual_map(period.model)
    return period.model, annual_map, period.cut(annual_map, state)


def _kept(keep: object, annual_map: AnnualMap) -> list[str]:
    if not isinstance(keep, Iterable):
        raise InputError(f"keep must name results, as in keep=['catch'], not be {keep!r}")
    names = list(dict.fromkeys(["biomass", *map(str, name_list(keep))]))
    for name in names:
        require_known(name, annual_map.outputs, "result")
    return names


def _run(
    timeline: Timeline,
    plan: Scenario,
    setup: Setup,
    state: Vector,
    first: Vector | None,
    years: range,
    monthly: bool,
    recording: Recording,
    keep: Sequence[str] | None,
) -> xr.Dataset:
    annual_map = setup.annual_map(timeline.model)
    if state.shape != annual_map.start.shape:
        raise InputError("the run's final state does not fit its model")
    kept = list(annual_map.outputs) if keep is None else _kept(keep, annual_map)

    def build_map(model: Model) -> AnnualMap:
        return setup.annual_map(model).keeping([*kept, *model.concerned_with])

    annual_map = build_map(timeline.model)
    check_result_size(annual_map, len(years), monthly=monthly)

    def label(run: Trajectory) -> xr.Dataset:
        notes = timeline.notes(years, setup.off)
        whole = run_dataset(timeline.model, annual_map, run, first, setup, plan, years[0], notes)
        if keep is None:
            return whole
        spare = [p + name for name in run.annual if name not in kept for p in ("", "monthly_")]
        whole = whole.drop_vars(spare, errors="ignore")
        return Run(whole.data_vars, whole.coords, whole.attrs | as_attributes({"keep": kept}))

    periods = timeline.periods(years)
    if timeline.model.can("maps") or recording.maps or recording.outputs:
        from skebub.api.runs.grid_run import run_on_grid

        return run_on_grid(periods, build_map, state, label, recording, monthly=monthly)
    return label(run_periods(periods, build_map, state, monthly=monthly))
