"""Run a report's own relaxation, and judge whether it ends on an equilibrium."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skebub.base.errors import listing
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.solvers.equilibrium.solution import Solution, Status
from skebub.solvers.equilibrium.stability import classify, collapse_message
from skebub.timestepper.engine.annual_map import Relaxation

EQUILIBRIUM_CHANGE = 0.01
"""The annual change under which the relaxation's end counts as an equilibrium."""


@dataclass(frozen=True)
class RelaxationEnd:
    solution: Solution
    """Its state is the one that the last trial year starts from."""
    last_step: float
    """The largest relative move of a stock in the last iteration."""
    annual_change: float
    """The largest relative change of a stock over that last year, left to itself."""


def relax(
    relaxation: Relaxation,
    *,
    iterations: int | None = None,
    schedule: Callable[[int], float] | None = None,
    tolerance: float = EQUILIBRIUM_CHANGE,
) -> RelaxationEnd:
    free = relaxation.free_map
    stock, owners = free.layout.stock, free.layout.group[free.layout.stock]
    schedule = schedule or relaxation.schedule
    path = [free.start]
    for iteration in range(1, (iterations or relaxation.iterations) + 1):
        path.append(relaxation.iteration(schedule(iteration)).step(path[-1]))
        failed = ~((path[-1][stock] > 0) & np.isfinite(path[-1][stock]))
        if failed.any():
            break

    state, following = path[-2], free.step(path[-2])
    step, change = (np.abs(end[stock] / state[stock] - 1) for end in (path[-1], following))
    residual = size(FixedPointProblem(free).change(state, following))

    def ended(status: Status, message: str, groups: list[str]) -> Solution:
        return Solution(
            status, state, residual, iteration, message, None, tuple(groups), tuple(path)
        )

    if failed.any():
        groups = list(dict.fromkeys(free.groups[row] for row in owners[failed]))
        message = (
            f"The relaxation breaks down in iteration {iteration}, "
            f"leaving {listing(groups)} without a positive, finite biomass."
        )
        solution = ended(Status.DIVERGENCE, message, groups)
    elif groups := free.collapsed(free.annual_biomass(state)):
        solution = ended(Status.COLLAPSE, collapse_message(groups), groups)
    elif size(change) < tolerance:
        solution = classify(free, state, residual, iteration, tuple(path))
    else:
        worst = free.groups[owners[change.argmax()]]
        message = (
            f"The relaxation's end is not an equilibrium: its last step is {size(step):.2%}, "
            f"but left to itself {worst} changes by {size(change):.2%} in that same year."
        )
        solution = ended(Status.NOT_CONVERGED, message, [worst])
    return RelaxationEnd(solution, size(step), size(change))
