"""Which parameters matter most?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from skebub.api.common.inputs import ModelLike
from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium import model_in, solved, with_reference
from skebub.api.equilibrium.equilibrium_result import Equilibrium, year_warnings
from skebub.api.runs.run import year_range
from skebub.api.sensitivity.sensitivity_result import SHOWN_PARAMETERS, Sensitivity
from skebub.base import limits
from skebub.base.errors import InputError, NotApplicable, listing, require_known
from skebub.base.names import name_list
from skebub.comparisons import perturbation
from skebub.solvers.equilibrium.stability import DENSE_LIMIT
from skebub.solvers.sensitivity.exact import MOST_FACTORISED, along_run, at_root, lies_on_kink
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema.parameters import matching

_NEARLY_SINGULAR = 1e5


def sensitivity(
    model: ModelLike | Equilibrium,
    parameters: Sequence[str] | None = None,
    *,
    years: int | None = None,
    output: str = "biomass",
    group: str | None = None,
    livingston: bool = False,
    verify: bool = False,
    regulated: bool = True,
    reference: str = "input",
) -> Sensitivity:
    """Exact derivatives and elasticities of biomass, catch and consumption.

    Args:
        model: A model, or its equilibrium if that has been found already.
        parameters: Names as in `with_values`, or patterns such as `cod.*`. By default, all.
        years: Follow a run of this length from the input biomass, instead of the equilibrium.
        output: Which output the findings, table and plot are about. The result holds all.
        group: Make them about this group alone.
        livingston: Find her regression slope for every parameter, not just the leading ones.
        verify: Check every elasticity against central differences.
    """
    source, given = model, with_reference(model_in(model), reference)
    model = given.stated(name_list(parameters))
    annual_map = Setup(regulated).annual_map(model)
    chosen = _choose(annual_map, parameters)
    if group is not None:
        require_known(group, annual_map.groups, "group")
    cautions = [*model.caveats, *(model.anchor_caveats if regulated else ())]
    cautions += model.remarks(chosen if parameters else (), given)
    if years is None:
        found = solved(source, model, regulated)
        exact = at_root(annual_map, found.state, chosen)
        respond = perturbation.equilibrium_response(annual_map, found.state)
        cautions += year_warnings(found)
        if not found.stable:
            cautions.append(
                "The equilibrium is unstable: it moves as shown, but no run follows it."
            )
        if found.lost:
            cautions.append(f"These groups are extinct, and stay so: {listing(found.lost)}.")
        if (exact.condition or 0) > _NEARLY_SINGULAR:
            cautions.append(
                f"The root is nearly singular (condition number {exact.condition:.1e}), so these "
                "derivatives hold only for very small changes."
            )
        if lies_on_kink(annual_map, found.state):
            cautions.append(
                "The root lies on a kink, where a min or max changes sides: a rise and a fall in a "
                "parameter can have different effects."
            )
    else:
        year_range(1, years)
        if 50 * years * len(annual_map.groups) * len(chosen) > limits.RESULT_BYTES:
            raise InputError(
                "that is too many years and parameters at once; choose fewer of either"
            )
        exact = along_run(annual_map, years, chosen)
        if gone := annual_map.collapsed(exact.values["biomass"].min(axis=0)):
            cautions.append(f"The run has a collapse of {listing(gone)}, so these mean little.")
        respond = perturbation.run_response(annual_map, years)
    exact = exact.only([name for name in exact.values if annual_map.outputs[name].axis == "group"])
    require_known(output, exact.values, "output")

    errors = perturbation.difference_errors(exact, respond) if verify else None
    result = Sensitivity(model, output, group, annual_map, exact, cautions, errors, {})
    # Each slope takes four more solves, which a large model cannot spare unasked.
    is_small = annual_map.unknowns <= DENSE_LIMIT and len(annual_map.start) <= MOST_FACTORISED
    leading = result.ranking().index[: SHOWN_PARAMETERS * is_small]
    slopes = perturbation.livingston_slopes(exact, respond, chosen if livingston else leading)
    return replace(result, _slopes=slopes)


def _choose(annual_map: AnnualMap, patterns: Sequence[str] | None) -> list[str]:
    known = list(annual_map.parameters)
    if not patterns:
        if annual_map.unknowns > MOST_FACTORISED:
            example = next((name for name in known if name.endswith(".fishing")), known[0])
            raise NotApplicable(
                "this model is so large that each parameter needs a solve of its own; choose "
                f"some, as in --parameter {example}"
            )
        return known
    chosen: list[str] = []
    for pattern in name_list(patterns):
        chosen += matching(pattern, known)
    return list(dict.fromkeys(chosen))
