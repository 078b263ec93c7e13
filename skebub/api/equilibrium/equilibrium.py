"""What state does the ecosystem hold, year after year?"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from skebub.api.common.inputs import ModelLike, as_model
from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium_result import METHODS, Equilibrium, NoEquilibrium
from skebub.base.errors import InputError, NotApplicable, SolutionError, require_known
from skebub.solvers.diets.feeding import DEFAULT_BAND
from skebub.solvers.equilibrium.linear import is_affine, solve_linear
from skebub.solvers.equilibrium.relaxation import relax
from skebub.solvers.equilibrium.root import find_root
from skebub.solvers.equilibrium.settling import settle
from skebub.solvers.equilibrium.solution import Solution, Status
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema.model import Model

_FATE_YEARS = 1000


def equilibrium(
    model: ModelLike,
    *,
    method: str = "root",
    regulated: bool = True,
    reference: str = "input",
    feeding: str = "logistic",
    band: float = DEFAULT_BAND,
    strict: bool = True,
) -> Equilibrium:
    """Find a state that one year maps onto itself.

    Args:
        method: `root` solves for it; `simulation` runs until nothing changes; `relaxation` is
            the report's own search, which always works on the unregulated map; `linear` is one
            linear solve, for a model whose year is linear in its biomasses.
        regulated: Whether growth and fishing depend on biomass.
        reference: `relaxed` regulates towards the relaxation's last year, as Bax does.
        feeding: `logistic`, `lp-pyomo`, `lp-cvxpy`, `bounded` or `cautious`; see `diets`.
        band: How far above the input diet `bounded` lets a share rise.
        strict: Raise `NoEquilibrium` if there is none. If False, return a result whose
            `converged` is False.
    """
    model = as_model(model)
    require_known(method, METHODS, "method")
    setup = Setup(regulated and method != "relaxation", feeding, band)
    model = with_reference(model, reference)
    if method == "relaxation":
        if feeding != "logistic":
            raise InputError("the relaxation is the report's own, and has only logistic feeding")
        relaxation = model.relaxation()
        annual_map, solution = relaxation.free_map, relax(relaxation).solution
    else:
        annual_map = setup.annual_map(model)
        method = method if annual_map.smooth else "simulation"
        solvers: dict[str, Callable[[AnnualMap], Solution]] = {
            "root": _solve,
            "simulation": settle,
            "linear": solve_linear,
        }
        solution = solvers[method](annual_map)
    found = Equilibrium(model, method, setup, annual_map, solution)
    if strict and not found.converged:
        raise NoEquilibrium(found)
    return found


def model_in(source: ModelLike | Equilibrium) -> Model:
    return source.model if isinstance(source, Equilibrium) else as_model(source)


def solved(source: object, model: Model, regulated: bool) -> Equilibrium:
    """The root of `model`, which was made from `source`. If that is the very root, it is kept."""
    if isinstance(source, Equilibrium) and source.is_root_of(model, Setup(regulated)):
        return source
    return equilibrium(model, regulated=regulated)


def _solve(annual_map: AnnualMap) -> Solution:
    """The root, and what a run does instead if it is not a stable one."""
    if not annual_map.keeps_sign and is_affine(annual_map):
        # A search in logarithms cannot see that the one solution is negative.
        linear = solve_linear(annual_map)
        if not linear.status.is_equilibrium:
            return linear
    root = find_root(annual_map)
    if root.status in (Status.STABLE, Status.COLLAPSE, Status.DIVERGENCE):
        return root
    fate = settle(annual_map, most_years=_FATE_YEARS)
    if fate.status is Status.STABLE:
        return find_root(annual_map, fate.state)
    if fate.status.is_equilibrium:
        return root
    message = f"{root.message} From the input biomass: {fate.message[0].lower()}{fate.message[1:]}"
    return replace(root, message=message)


def with_reference(model: Model, reference: str) -> Model:
    """The model as it is, or regulated towards the mean of the relaxation's last year."""
    require_known(reference, ("input", "relaxed"), "reference")
    if reference == "input":
        return model
    try:
        relaxation = model.relaxation()
    except NotApplicable as error:
        raise InputError(
            f"the reference, given as an option or by the scenario, cannot be `relaxed`: {error}"
        ) from None
    end = relax(relaxation).solution
    if end.status in (Status.COLLAPSE, Status.DIVERGENCE):
        raise SolutionError(f"There is no relaxed reference. {end.message}")
    biomass = relaxation.free_map.annual_biomass(end.state).tolist()
    return model.with_reference(dict(zip(relaxation.free_map.groups, biomass, strict=True)))
