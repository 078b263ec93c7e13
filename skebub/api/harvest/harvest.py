"""How hard should each stock be fished, given that the stocks eat each other?"""

import logging
from collections.abc import Mapping, Sequence

from skebub.api.common.inputs import ModelLike, ScenarioLike
from skebub.api.common.long_run import LongRun
from skebub.api.equilibrium.equilibrium import model_in, with_reference
from skebub.api.equilibrium.equilibrium_result import Equilibrium
from skebub.api.harvest.advice import NEAR_PEAK, Advice
from skebub.api.harvest.members import solve_members
from skebub.api.harvest.question import EVERY, Bound, Question
from skebub.api.uncertainty.sampling import uncertain
from skebub.base.errors import InputError, require_known, whole_number
from skebub.base.names import name_list
from skebub.solvers.harvest.optimum import Goal, floor_costs, optimise
from skebub.timestepper.uncertainty.choice import Vary

_MOST_MEMBERS = 100_000


def harvest(
    model: ModelLike | Equilibrium,
    groups: str | Sequence[str],
    goal: str = "nash",
    *,
    floor: float | Mapping[str, float] | None = None,
    bounds: Sequence[Bound] | Mapping[str, Sequence[Bound]] | None = None,
    prices: Mapping[str, float] | None = None,
    scenario: ScenarioLike = None,
    members: int | None = None,
    spread: float | None = None,
    pedigree: bool = False,
    ecosense: bool = False,
    from_fit: bool = False,
    vary: Vary | None = None,
    seed: int = 0,
    regulated: bool = True,
    reference: str | None = None,
) -> Advice:
    """Fishing rates for several stocks at once, at equilibrium.

    Args:
        model: A model, or its equilibrium if that has been found already.
        groups: The groups whose `fishing` is chosen, or the fleets whose `effort` is.
        goal: `nash`, where no stock's catch gains by its own rate alone; `total`, the largest sum
            of catches; or `single`, each stock's own peak with the others fished as now.
        floor: The least share of its present biomass, for every living group or by name. The
            name `*` stands for all the others.
        bounds: The lowest and highest rate, for all or by name. `"4x"` is 4 times the present
            rate, and None is no limit.
        prices: For `total`, the worth of a unit of each catch. Fleets' landings can be priced by
            group.
        scenario: What holds for good in it is taken as the present setting.
        members: Also solve the problem for this many draws of the parameters.
        spread, pedigree, ecosense, from_fit, vary, seed: How they are drawn, as in `ensemble`.
    """
    require_known(goal, [each.value for each in Goal], "goal")
    if not (names := name_list(groups)):
        raise InputError("name at least one group or fleet")
    setting = LongRun.of(scenario)
    question = Question(
        names,
        Goal(goal),
        floor if isinstance(floor, Mapping) else {} if floor is None else {EVERY: floor},
        bounds if isinstance(bounds, Mapping) else {} if bounds is None else {EVERY: bounds},
        prices or {},
        setting,
        regulated,
    )
    reference = reference or setting.scenario.reference
    source, model = model, with_reference(model_in(model), reference)
    drawn = None
    if members is not None:
        members = whole_number("members", members, 1, _MOST_MEMBERS)
        seed = whole_number("seed", seed, 0, 2**63 - 1)
        drawn = uncertain(model, spread, pedigree, vary, regulated, ecosense, from_fit or None)
    elif spread is not None or pedigree or ecosense or from_fit or vary:
        raise InputError("say how many draws to make, with `members`")
    posed = question.pose(model, source)
    for hint in question.hints(posed.targets):  # now, since it may be why the search fails
        logging.getLogger("skebub").warning("Warning: %s", hint)
    found = optimise(posed.problem, question.goal)
    costs = floor_costs(posed.problem, question.goal, found)
    spans = [curve.span(NEAR_PEAK) for curve in found.curves]
    solves, draws = posed.problem.fishery.solves, None
    if drawn and members:
        draws = solve_members(question, drawn, found.point.rates, members, seed)
    return Advice(model, reference, question, posed, found, costs, spans, solves, draws)
