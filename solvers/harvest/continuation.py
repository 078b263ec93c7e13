"""Follow a root as one parameter changes, round folds too, by pseudo-arclength continuation."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.optimize

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.solvers.equilibrium.solution import TOLERANCE
from skebub.timestepper.engine.annual_map import AnnualMap

_FIRST_STEP, _SHORTEST_STEP = 0.08, 1e-6
_MOST_CORRECTIONS = 40


@dataclass(frozen=True, eq=False)
class BranchPoint:
    position: Vector
    """The state's point, then the parameter in units of the branch's scale."""
    parameter: float
    state: Vector
    outputs: dict[str, Vector]
    jacobian: Vector
    """Of the residual, by position."""

    @functools.cached_property
    def spectral_radius(self) -> float:
        """At a root, the residual's Jacobian is similar to the annual map's less the identity."""
        return float(np.abs(np.linalg.eigvals(self.jacobian[:, :-1]) + 1).max())


class Branch:
    def __init__(self, annual_map: AnnualMap, parameter: str, root: Vector) -> None:
        self._map, self._parameter = annual_map, parameter
        problem = FixedPointProblem(annual_map)
        jacobian, _ = problem.tangent(root, [parameter])
        rate = size(np.linalg.lstsq(jacobian[:, :-1], jacobian[:, -1])[0].astype(float))
        if not 0 < rate < np.inf:
            raise SolutionError(f"{parameter} has no effect on the equilibrium.")
        # In this unit, the parameter counts in a step's length as much as the state does.
        self._scale = 1 / rate
        value = annual_map.parameters[parameter]
        self.origin = self._point_at(np.append(problem.point(root), value / self._scale))

    def follow(self, sense: int, lowest: float, highest: float) -> Iterator[BranchPoint]:
        """Points from the origin on, with the parameter first rising (1) or falling (−1). They
        stop on a bound, or where the branch cannot be followed further."""
        here, step = self.origin, _FIRST_STEP
        heading = sense * self._parameter_axis
        travelled = 0.0
        if here.parameter == (highest if sense > 0 else lowest):
            return
        while step > _SHORTEST_STEP:
            tangent = _tangent(here.jacobian, heading)
            guess = here.position + step * tangent
            found = self._correct(guess, tangent, here.jacobian)
            if found is None or np.linalg.norm(found - guess) > 2 * step:
                step /= 2
                continue
            bound = float(np.clip(found[-1] * self._scale, lowest, highest))
            if bound != found[-1] * self._scale:
                share = (bound / self._scale - here.position[-1]) / (found[-1] - here.position[-1])
                guess = here.position + share * (found - here.position)
                found = self._correct(guess, self._parameter_axis, here.jacobian)
                if found is not None:
                    found[-1] = bound / self._scale  # or no fishing would catch a rounding error
                    yield self._point_at(found, bound)
                return
            heading, here = found - here.position, self._point_at(found)
            travelled += step
            # Detail matters most near today's value, so the steps lengthen with distance.
            step = min(2 * step, _FIRST_STEP * (1 + travelled / 2))
            yield here

    def maximum(
        self,
        before: BranchPoint,
        middle: BranchPoint,
        after: BranchPoint,
        measure: Callable[[BranchPoint], float],
    ) -> BranchPoint:
        """The point between two others at which a measure, highest at `middle`, peaks."""
        chord = after.position - before.position
        best = middle

        def fall(share: float) -> float:
            nonlocal best
            offset = before.position + share * chord - best.position
            guess = best.position + chord * (offset @ chord) / (chord @ chord)
            found = self._correct(guess, chord / np.linalg.norm(chord), best.jacobian)
            if found is None:
                return -min(measure(before), measure(after))
            point = self._point_at(found)
            best = max(best, point, key=measure)
            return -measure(point)

        scipy.optimize.minimize_scalar(fall, bounds=(0, 1), options={"xatol": 1e-5})
        return best

    @property
    def _parameter_axis(self) -> Vector:
        return np.append(np.zeros(len(self._map.start)), 1.0)

    def _problem(self, position: Vector) -> FixedPointProblem:
        value = position[-1] * self._scale
        return FixedPointProblem(self._map.with_parameters({self._parameter: value}))

    def _point_at(self, position: Vector, parameter: float | None = None) -> BranchPoint:
        problem = self._problem(position)
        state = problem.state(position[:-1])
        jacobian, year = problem.tangent(state, [self._parameter])
        jacobian[:, -1] *= self._scale
        value = problem.map.parameters[self._parameter] if parameter is None else parameter
        return BranchPoint(position, float(value), state, year.outputs, jacobian)

    def _correct(self, guess: Vector, normal: Vector, jacobian: Vector) -> Vector | None:
        """The root in the plane through `guess` across `normal`, by Broyden's method from a
        neighbour's exact Jacobian."""
        try:
            inverse = np.linalg.inv(np.vstack([jacobian, normal])).astype(float)
        except np.linalg.LinAlgError:
            return None
        position, move = guess, np.zeros_like(guess)
        last: Vector | None = None
        for _ in range(_MOST_CORRECTIONS):
            residual = np.append(self._problem(position).residual(position[:-1]), 0.0)
            if not TOLERANCE / 10 < size(residual) < 10:
                return position if size(residual) < TOLERANCE else None
            if last is not None:
                expected = inverse @ (residual - last)
                if not move @ expected:
                    return None
                inverse += np.outer(move - expected, move @ inverse) / (move @ expected)
            move, last = -inverse @ residual, residual
            position = position + move
        return None


def _tangent(jacobian: Vector, heading: Vector) -> Vector:
    """The unit vector along the branch that goes on the way it was heading."""
    tangent = np.asarray(scipy.linalg.qr(jacobian.T)[0][:, -1], float)
    return tangent if tangent @ heading >= 0 else -tangent
