"""Run through the periods of a scenario, and refuse to hand back numbers that mean nothing."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from skebub.base import limits
from skebub.base.arrays import Vector
from skebub.base.errors import InputError, SolutionError, listing
from skebub.timestepper.engine.annual_map import AnnualMap, Trajectory
from skebub.timestepper.scenarios.timeline import Period
from skebub.timestepper.schema.model import Model


def run_periods(
    periods: Sequence[Period],
    build_map: Callable[[Model], AnnualMap],
    state: Vector,
    *,
    monthly: bool,
) -> Trajectory:
    return joined([part for _, part in running(periods, build_map, state, monthly=monthly)])


def running(
    periods: Iterable[Period],
    build_map: Callable[[Model], AnnualMap],
    state: Vector,
    *,
    monthly: bool,
) -> Iterator[tuple[Vector, Trajectory]]:
    """The state that each period starts from, and its results."""
    for period in periods:
        annual_map = build_map(period.model)
        start = period.cut(annual_map, state)
        part = annual_map.run(start, period.years, monthly=monthly)
        _check_meaningful(annual_map, part, period.first_year)
        if period.cuts and "adjustment" in part.annual:  # so that the year's budget closes
            removed = annual_map.biomass_in(state) - annual_map.biomass_in(start)
            part.annual["adjustment"][0] -= removed
            if monthly:
                part.monthly["adjustment"][0, 0] -= removed
        yield start, part
        state = part.state


def joined(parts: Sequence[Trajectory]) -> Trajectory:
    if len(parts) == 1:
        return parts[0]
    return Trajectory(
        parts[-1].state,
        {name: np.concatenate([each.annual[name] for each in parts]) for name in parts[0].annual},
        {name: np.concatenate([each.monthly[name] for each in parts]) for name in parts[0].monthly},
    )


def check_result_size(annual_map: AnnualMap, years: int, *, monthly: bool) -> None:
    numbers = sum(map(annual_map.width, annual_map.outputs))
    size = 8 * numbers * years * (13 if monthly else 1)
    if size > limits.RESULT_BYTES:
        raise InputError(
            f"{years:,} years would give {size / 2**30:.1f} GiB of results, and the limit is "
            f"{limits.RESULT_BYTES // 2**30} GiB; ask for fewer years"
            + (", or leave out the monthly detail" if monthly else "")
        )


def _check_meaningful(annual_map: AnnualMap, run: Trajectory, first_year: int) -> None:
    broken = ~(run.annual["biomass"] >= 0)
    for name, kind in annual_map.outputs.items():
        if kind.axis == "group" and not np.isfinite(run.annual[name]).all():
            broken |= ~np.isfinite(run.annual[name])
    if broken.any():
        year = int(broken.any(axis=1).argmax())
        negative = (run.annual["biomass"][year] < 0).any()
        raise SolutionError(
            f"The run breaks down in year {first_year + year}: "
            f"{'the biomass turns negative' if negative else 'the numbers overflow'} for "
            f"{listing(annual_map.names(broken[year]))}. The model is unstable from this start; "
            "run fewer years to watch it happen."
        )
