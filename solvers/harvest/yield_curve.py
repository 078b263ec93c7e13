"""Equilibrium catch against fishing: its peak, and where the equilibrium ends."""

import itertools
from dataclasses import dataclass

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import listing
from skebub.solvers.harvest.continuation import Branch, BranchPoint
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE, AnnualMap

_MOST_POINTS = 200


@dataclass(frozen=True)
class Curve:
    points: list[BranchPoint]
    """Along the branch: from no fishing, through today's, and round the fold if there is one."""
    today: BranchPoint
    peak: BranchPoint | None
    """None if the catch is still rising where the curve ends."""
    fold: BranchPoint | None
    ending: str
    """Why the curve goes no further, if it has no fold."""


def trace_yield(
    annual_map: AnnualMap, root: Vector, parameter: str, row: int, highest: float = np.inf
) -> Curve:
    branch = Branch(annual_map, parameter, root)
    lighter = _until_turn(branch, list(_bounded(annual_map, branch, -1, highest)[0]))
    heavier, ending = _bounded(annual_map, branch, 1, highest)
    points = [*reversed(lighter), branch.origin, *heavier]

    fold = None
    turns = [i for i in range(1, len(points) - 1) if points[i + 1].parameter < points[i].parameter]
    if turns:
        fold = points[turns[0]] = branch.maximum(*_around(points, turns[0]), lambda p: p.parameter)

    def catch(point: BranchPoint) -> float:
        return float(point.outputs["catch"][row])

    peak = None
    best = max(range(turns[0] + 1 if turns else len(points)), key=lambda i: catch(points[i]))
    if best > 0 and points[best] is not fold:
        # Even where the last point is the highest, the peak may lie just before it.
        ends = points[best - 1], points[best], points[min(best + 1, len(points) - 1)]
        peak = branch.maximum(*ends, catch)
        if peak is not points[best]:
            points.insert(best + (peak.parameter > points[best].parameter), peak)
        elif peak is points[-1]:
            peak = None
    elif best > 0:
        peak = fold  # the roots past it are tipping points
    return Curve(points, branch.origin, peak, fold, ending)


def _around(points: list[BranchPoint], index: int) -> tuple[BranchPoint, BranchPoint, BranchPoint]:
    return points[index - 1], points[index], points[index + 1]


def _until_turn(branch: Branch, points: list[BranchPoint]) -> list[BranchPoint]:
    """The points for as long as the parameter keeps falling."""
    pairs = itertools.pairwise([branch.origin, *points])
    return [b for _, b in itertools.takewhile(lambda ab: ab[1].parameter < ab[0].parameter, pairs)]


def _bounded(
    annual_map: AnnualMap, branch: Branch, sense: int, highest: float
) -> tuple[list[BranchPoint], str]:
    """The points on one side of today's, while every group is alive and finite."""
    points: list[BranchPoint] = []
    for point in itertools.islice(branch.follow(sense, 0.0, highest), _MOST_POINTS):
        biomass = point.outputs["biomass"]
        if gone := annual_map.collapsed(biomass):
            return points, f"beyond it, there is a collapse of {listing(gone)}"
        if wild := annual_map.names(
            annual_map.dynamic & (COLLAPSE_SHARE * biomass > annual_map.reference)
        ):
            return points, f"beyond it, there is no bound to {listing(wild)}"
        points.append(point)
    if (points[-1] if points else branch.origin).parameter >= highest:
        return points, "that is the highest rate asked for"
    return points, "the equilibrium could not be followed further"
