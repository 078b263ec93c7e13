"""Exact derivatives against what happens when a parameter really is changed."""

from collections.abc import Callable, Iterable

import numpy as np

from skebub.base.arrays import Vector
from skebub.solvers.equilibrium.root import search
from skebub.solvers.equilibrium.solution import year_from
from skebub.solvers.sensitivity.exact import Derivatives
from skebub.solvers.sensitivity.livingston import FACTORS, Regression, regress
from skebub.timestepper.engine.annual_map import AnnualMap

Response = Callable[[str, float], dict[str, Vector] | None]
"""The outputs with one parameter multiplied by a factor, or None if there are none."""

AGREEMENT = 1e-6
_STEP = 1e-5
_WARM_UP_YEARS = 20


def equilibrium_response(annual_map: AnnualMap, root: Vector) -> Response:
    gone = set(annual_map.collapsed(annual_map.annual_biomass(root)))

    def respond(parameter: str, factor: float) -> dict[str, Vector] | None:
        changed = annual_map.with_parameters({parameter: factor * annual_map.parameters[parameter]})
        attempt = search(changed, root)
        if not attempt.converged:
            attempt = search(changed, changed.run(root, _WARM_UP_YEARS).state)
        if not attempt.converged:
            return None
        outputs = year_from(changed, attempt.state)
        return None if set(changed.collapsed(outputs["biomass"])) - gone else outputs

    return respond


def run_response(annual_map: AnnualMap, years: int) -> Response:
    def respond(parameter: str, factor: float) -> dict[str, Vector] | None:
        values = {parameter: factor * annual_map.parameters[parameter]}
        outputs = (
            annual_map.with_parameters(values).run(annual_map.start_with(values), years).annual
        )
        return outputs if np.isfinite(outputs["biomass"]).all() else None

    return respond


def difference_errors(exact: Derivatives, respond: Response) -> dict[str, float]:
    """For each parameter that is not zero, how far its elasticities are from central differences:
    absolutely for those under 1, and relatively for the rest."""
    elasticities = {output: exact.elasticity(output) for output in exact.values}
    errors = {}
    for column, (parameter, value) in enumerate(exact.parameters.items()):
        if not value:
            continue
        above, below = respond(parameter, 1 + _STEP), respond(parameter, 1 - _STEP)
        if above is None or below is None:
            errors[parameter] = np.inf
            continue
        gaps = []
        for output, base in exact.values.items():
            estimate = (above[output] - below[output]) / (2 * _STEP * np.where(base, base, np.inf))
            elasticity = elasticities[output][..., column]
            gaps.append((np.abs(estimate - elasticity) / np.maximum(np.abs(elasticity), 1)).max())
        errors[parameter] = float(max(gaps))
    return errors


def livingston_slopes(
    exact: Derivatives, respond: Response, parameters: Iterable[str]
) -> dict[str, dict[str, Regression] | None]:
    """By parameter and output. None where the equilibrium is lost within her range."""
    slopes: dict[str, dict[str, Regression] | None] = {}
    for parameter in parameters:
        moves = exact.parameters[parameter] != 0
        tried = [respond(parameter, f) if moves and f != 1 else exact.values for f in FACTORS]
        found = [each for each in tried if each is not None]
        slopes[parameter] = (
            {name: _regress_positive(np.array([f[name] for f in found])) for name in exact.values}
            if len(found) == len(FACTORS)
            else None
        )
    return slopes


def _regress_positive(outputs: Vector) -> Regression:
    """What is not always positive, such as the catch of an unfished group, gets a slope of 0."""
    return regress(np.where((outputs > 0).all(axis=0), outputs, 1.0))
