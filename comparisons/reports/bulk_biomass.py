"""Laevastu and Favorite (1978) print no results, only how long their iteration takes."""

from collections.abc import Iterator

import numpy as np

from skebub.comparisons.reports.cells import EXACT, Cell, Check
from skebub.solvers.equilibrium.relaxation import relax
from skebub.solvers.equilibrium.solution import Status
from skebub.timestepper.schema.model import Model

_FEWEST, _MOST = 50, 200
_LIMIT_YEARS, _NEAR = 1000, 0.01


def checks(model: Model) -> Iterator[Check]:
    yield Check("1978 iteration, as read", [_years_to_converge(model, sign=-1)], EXACT)
    yield Check(
        "1978 iteration, as printed",
        [_years_to_converge(model, sign=1)],
        EXACT,
        known_difference="Formula 11 steps forwards in time and formula 12 backwards, and the "
        "two together diverge.",
    )


def _years_to_converge(model: Model, sign: int) -> Cell:
    end = relax(model.relaxation(sign=sign), iterations=_LIMIT_YEARS).solution
    name, printed = f"years to within {_NEAR:.0%} of its limit", f"{_FEWEST} to {_MOST}"
    if end.status in (Status.DIVERGENCE, Status.COLLAPSE):
        return Cell(name, printed, f"breaks down in year {end.iterations}", matches=False)
    far = np.abs(np.array(end.path) / end.path[-1] - 1).max(axis=1) > _NEAR
    years = int(np.flatnonzero(far).max(initial=-1)) + 1
    return Cell(name, printed, years, _FEWEST <= years <= _MOST)
