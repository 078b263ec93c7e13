"""Search from many starts, and list the distinct roots."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from skebub.base.arrays import Vector
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.solvers.equilibrium.root import search
from skebub.solvers.equilibrium.solution import Solution
from skebub.solvers.equilibrium.stability import classify
from skebub.timestepper.engine.annual_map import AnnualMap

WIDTH = 5.0
_DEPLETIONS = (1 / 6, 1 / 12, 1 / 20, 1 / 35)
_SAME = 1e-6


@dataclass(frozen=True)
class Census:
    roots: list[Solution]
    hits: list[int]
    """How many searches ended on each root."""
    failed: int


def wide_starts(annual_map: AnnualMap, count: int, seed: int) -> Iterator[Vector]:
    """Each biomass log-uniform between a fifth of its input and five times it."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        yield annual_map.scaled_start(WIDTH ** rng.uniform(-1, 1, len(annual_map.groups)))


def depleted_starts(annual_map: AnnualMap) -> Iterator[Vector]:
    """One group at a time made scarce: tipping points lie there, and wide starts seldom do."""
    rows = np.arange(len(annual_map.groups))
    for row in rows[annual_map.dynamic]:
        for share in _DEPLETIONS:
            yield annual_map.scaled_start(np.where(rows == row, share, 1.0))


def take_census(annual_map: AnnualMap, count: int, seed: int) -> Census:
    """One search from the input, from each depleted start, and from `count` wide ones."""
    problem = FixedPointProblem(annual_map)
    roots: list[Solution] = []
    hits: list[int] = []
    failed = 0
    starts = [annual_map.start, *depleted_starts(annual_map), *wide_starts(annual_map, count, seed)]
    for start in starts:
        attempt = search(annual_map, start)
        if not attempt.converged:
            failed += 1
            continue
        point = problem.point(attempt.state)
        same = [size(problem.point(root.state) - point) < _SAME for root in roots]
        if any(same):
            hits[same.index(True)] += 1
        else:
            roots.append(
                classify(annual_map, attempt.state, attempt.residual, len(attempt.path) - 1)
            )
            hits.append(1)
    return Census(roots, hits, failed)
