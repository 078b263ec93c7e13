"""Equilibrium catch against fishing: its peak, and where the equilibrium ends."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import listing
from skebub.solvers.equilibrium.solution import year_from
from skebub.solvers.harvest.continuation import Branch, BranchPoint
from skebub.solvers.harvest.fishery import Control, Fishery, Steady
from skebub.solvers.harvest.transect import FURTHEST, Transect
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE, AnnualMap

_MOST_POINTS = 200
_MOST_JUDGED = 3000
_DETAIL = 8
_FEWEST_RISING, _ROUND_THE_PEAK = 4, np.array([0.2, 0.4, 0.6, 0.75, 0.9, 1.1, 1.25])
_DISTINCT = 0.9999
_AS_ASKED, _NOT_FOLLOWED = (
    "that is the highest rate asked for",
    "the equilibrium could not be followed further",
)


@dataclass(frozen=True, eq=False)
class Point:
    rate: float
    outputs: dict[str, Vector]
    stable: bool | None
    """None if that was not judged."""


@dataclass(frozen=True)
class Curve:
    points: list[Point]
    """From no fishing, through today's, and round the fold if there is one."""
    today: Point
    peak: Point | None
    """None if the catch is still rising where the curve ends."""
    fold: Point | None
    ending: str
    """Why the curve goes no further, if it has no fold."""
    losses: dict[str, float] = field(default_factory=dict)
    """Each group that is there today and lost along the curve, with the rate that does it."""
    lesser_peak: Point | None = None
    """The peak that is uphill from today, if that is not the highest."""


def trace_yield(
    annual_map: AnnualMap, root: Vector, radius: float | None, control: Control, highest: float
) -> Curve:
    """A map that can lose groups is followed past their loss, and any other round its fold."""
    if annual_map.floor is None:
        return _round_folds(annual_map, root, control, highest)
    return _past_losses(Fishery(annual_map, [control], root, radius), highest)


def _past_losses(fishery: Fishery, highest: float) -> Curve:
    furthest = highest if highest < np.inf else FURTHEST * fishery.scale[0]
    line = Transect(fishery, fishery.present, 0, furthest, _DETAIL)
    regular = list(line.points)
    peak: Steady | None = line.peak()
    nearest = line.nearest_peak()
    is_lesser = line.catch(nearest) < _DISTINCT * max(map(line.catch, line.points))
    if peak is line.points[-1] or peak is line.points[0]:
        peak = None
    losses = line.losses()
    rates = list(losses.values())
    # The regular points are spaced by today's rate, which may be far above the peak's.
    if peak and sum(line.rate(each) < line.rate(peak) for each in regular) < _FEWEST_RISING:
        least, most = line.rate(regular[0]), line.rate(regular[-1])
        rates += np.clip(line.rate(peak) * _ROUND_THE_PEAK, least, most).tolist()
    extra = [line.at(rate) for rate in rates]
    shown = sorted(
        filter(None, {*regular, peak, nearest if is_lesser else None, *extra}), key=line.rate
    )
    # With many age classes, one eigenvalue costs more than all the equilibria.
    judged = shown if len(line.origin.state) <= _MOST_JUDGED else [line.origin, peak]
    points = {
        each: Point(line.rate(each), each.outputs, each.is_stable if each in judged else None)
        for each in shown
    }
    if line.breaks_off:
        ending = _NOT_FOLLOWED
    elif line.is_fished_out:
        ending = "next to nothing is left of what it fishes"
    else:
        ending = _AS_ASKED if highest < np.inf else "that is the highest rate tried"
    top = points[peak] if peak else None
    lesser = points[nearest] if is_lesser else None
    return Curve(list(points.values()), points[line.origin], top, None, ending, losses, lesser)


def _round_folds(annual_map: AnnualMap, root: Vector, control: Control, highest: float) -> Curve:
    (parameter,) = control.multiples
    branch = Branch(annual_map, parameter, root)
    lighter = _until_turn(branch, list(_bounded(annual_map, branch, -1, highest)[0]))
    heavier, ending = _bounded(annual_map, branch, 1, highest)
    points = [*reversed(lighter), branch.origin, *heavier]

    fold = None
    turns = [i for i in range(1, len(points) - 1) if points[i + 1].parameter < points[i].parameter]
    if turns:
        fold = points[turns[0]] = branch.maximum(*_around(points, turns[0]), lambda p: p.parameter)

    def catch(point: BranchPoint) -> float:
        return float(point.outputs[control.output][control.row])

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

    def whole(point: BranchPoint) -> Point:
        outputs = year_from(annual_map.with_parameters({parameter: point.parameter}), point.state)
        return Point(point.parameter, outputs, point is not fold and point.spectral_radius < 1)

    done = {point: whole(point) for point in points}
    top, turn = (done[point] if point else None for point in (peak, fold))
    # A fold in the first step takes the place of today's point.
    today = done.get(branch.origin) or whole(branch.origin)
    return Curve(list(done.values()), today, top, turn, ending)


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
        return points, _AS_ASKED
    return points, _NOT_FOLLOWED
