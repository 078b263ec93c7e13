"""Two local searches on exact slopes: each stock for its own catch, or all for the total.

Neither vouches for where it ends. That is left to the checks in `optimum`.
"""

import numpy as np
import scipy.optimize

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError, listing
from skebub.solvers.harvest.fishery import Steady
from skebub.solvers.harvest.problem import Problem

_MOST_STEPS = 80
_STILL = 1e-7
_SHORTEST = 1e-3
_MOST_MISSES = 8
_DEEPEST_BREACH = 0.2
_NOTHING = 1e-8
_WALL = 10.0
_RUNAWAY = 50


def each_for_itself(problem: Problem, point: Steady) -> Steady:
    """Every rate steps at once towards the peak of a parabola through its own slope.

    A rate that overshoots has its steps shortened, which brackets a peak on a kink. A floor that
    several stocks press on has one price for them all (Rosen's 1965 normalised equilibrium).
    """
    fishery = problem.fishery
    damping, last = np.ones(len(point.rates)), np.zeros(len(point.rates))
    least = np.full(len(point.rates), 0.2)
    last_miss = fishery.misses + _MOST_MISSES
    for _ in range(_MOST_STEPS):
        reach = fishery.reach(point.rates)
        slope, curvature = _parabolas(problem, point, reach)
        step = _best_step(problem, point, slope, curvature * damping)
        overshot = (step * last < 0) & (np.abs(step) > np.abs(last) / 3)
        creeping = (step * last > 0) & (np.abs(step) > np.abs(last) / 2)
        # Rates that chase each other round would otherwise win back their long steps on each lap.
        least = least * 2.0**overshot
        damping = np.maximum(np.where(overshot, 2.5 * damping, damping / 1.3**creeping), least)
        last = _best_step(problem, point, slope, curvature * damping)
        length = np.abs(last / reach).max()
        if length < _STILL:
            break
        if not (found := _advance(problem, point, last / max(length, 1), last_miss)):
            break
        point = found
        if fishery.misses >= last_miss:  # it is pressing on the edge of the equilibria
            break
    return point


def all_for_total(problem: Problem, start: Steady) -> Steady:
    """By SLSQP, which gives back the best allowed point that it met."""
    fishery = problem.fishery
    unit = np.maximum(start.rates, fishery.scale)
    worth = max(problem.total(start), float(np.abs(problem.priced(fishery.slopes(start))) @ unit))
    met: dict[bytes, Steady | None] = {(start.rates / unit).tobytes(): start}
    accepted, last_miss = start, fishery.misses + _MOST_MISSES

    def at(x: Vector) -> Steady | None:
        if x.tobytes() not in met:
            rates = np.clip(x * unit, problem.low, problem.high)
            for bound in (problem.low, problem.high):
                rates = np.where(np.abs(rates - bound) < 1e-10 * unit, bound, rates)
            met[x.tobytes()] = _towards(problem, rates, accepted, last_miss)
        return met[x.tobytes()]

    def loss(x: Vector) -> float:
        return -problem.total(point) / worth if (point := at(x)) else _WALL

    def loss_slopes(x: Vector) -> Vector:
        nonlocal accepted
        accepted = at(x) or accepted
        return -problem.priced(fishery.slopes(accepted)) * unit / worth

    floors = {
        "type": "ineq",
        "fun": lambda x: problem.room(at(x) or accepted),
        "jac": lambda x: problem.room_slopes(at(x) or accepted) * unit,
    }
    if worth > 0:
        scipy.optimize.minimize(  # type: ignore[call-overload]
            loss,
            start.rates / unit,
            jac=loss_slopes,
            method="SLSQP",
            bounds=scipy.optimize.Bounds(problem.low / unit, problem.high / unit),
            constraints=[floors] if problem.floors.any() else [],
            options={"maxiter": _MOST_STEPS, "ftol": 1e-11},
        )
    allowed = [point for point in met.values() if point and problem.allows(point)]
    return max(allowed, key=problem.total, default=accepted)


def _parabolas(problem: Problem, point: Steady, reach: Vector) -> tuple[Vector, Vector]:
    """Each catch's slope in its own rate, and the curvature that makes it nothing at no fishing."""
    fishery, rates = problem.fishery, point.rates
    slope = np.diag(fishery.by_control(fishery.slopes(point)))
    bend = np.divide(point.catch - slope * rates, rates**2 / 2, out=0 * rates, where=rates > 0)
    usual = fishery.least_stock
    # A stock that is lost has a flat curve, and only less fishing can bring it back.
    slope = np.where(point.catch < _NOTHING * usual * rates, -usual, slope)
    return slope, np.maximum(np.maximum(bend, np.abs(slope) / reach), _NOTHING * usual)


def _best_step(problem: Problem, point: Steady, slope: Vector, curvature: Vector) -> Vector:
    """The top of the parabolas' sum, within the bounds and the floors' tangents."""
    least, most = problem.low - point.rates, problem.high - point.rates
    step = np.clip(slope / curvature, least, most)
    room, rises = problem.room(point), problem.room_slopes(point)
    if (room + rises @ step >= 0).all():
        return step
    free, width = slope / curvature, 1 / np.sqrt(curvature)
    width /= (width / problem.fishery.reach(point.rates)).max()
    rows = np.vstack([rises, np.eye(len(step)), -np.eye(len(step))])
    # A floor that cannot be regained in one step is approached.
    for regained in (1, 0.3, 0.1, 0.01, 0):
        limits = np.concatenate([-np.maximum(room, regained * room), least, -most])
        if (shift := _shortest(rows * width, limits - rows @ free)) is not None:
            return np.clip(free + width * shift, least, most)
    return 0 * step


def _shortest(rows: Vector, limits: Vector) -> Vector | None:
    """The shortest x with rows·x ≥ limits, if there is one (Lawson & Hanson 1974, chapter 23)."""
    lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-12)
    matrix = np.vstack([rows.T, limits]) / lengths
    target = np.eye(len(matrix))[-1]
    weights, distance = scipy.optimize.nnls(matrix, target)
    residual = matrix @ weights - target
    return -residual[:-1] / residual[-1] if distance > 1e-6 else None


def _advance(problem: Problem, point: Steady, step: Vector, last_miss: int) -> Steady | None:
    """As much of a step as has an equilibrium, and does not go far through a floor."""
    deepest = (
        np.minimum(problem.room(point), 0) - _DEEPEST_BREACH * problem.floors[problem.floors > 0]
    )
    share = 1.0
    while share > _SHORTEST:
        rates = np.clip(point.rates + share * step, problem.low, problem.high)
        found = _towards(problem, rates, point, last_miss)
        if found and (problem.room(found) >= deepest).all():
            return found
        share /= 3
    return None


def _towards(problem: Problem, rates: Vector, point: Steady, last_miss: int) -> Steady | None:
    """The equilibrium at the next rates. A climb that keeps following a runaway has no top.

    A few misses prove nothing, since a floor or a bound may yet turn it back.
    """
    fishery = problem.fishery
    found = fishery.solve(rates, point)
    # A model that is unstable already is refused for that instead.
    is_stuck = found is None and fishery.misses >= last_miss and fishery.present.is_stable
    if is_stuck and (swollen := fishery.swollen(point, _RUNAWAY)):
        raise SolutionError(
            f"The search does not converge: it leads to rates at which {listing(swollen)} would "
            f"run away. At {fishery.words(point)}, the biomass is already over "
            f"{_RUNAWAY} times the present one, and further on there is no equilibrium. Give "
            "bounds that keep the rates nearer to today's."
        )
    return found
