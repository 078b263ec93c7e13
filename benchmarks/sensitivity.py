"""All elasticities at once, against one warm re-solve for each parameter."""

import skebub
from benchmarks.timing import best_times, report
from skebub.comparisons.perturbation import equilibrium_response
from skebub.solvers.sensitivity.exact import at_root


def main() -> None:
    model = skebub.load("georges-bank")
    found = skebub.equilibrium(model)
    names = [name for name, value in found.annual_map.parameters.items() if value]
    respond = equilibrium_response(found.annual_map, found.state)
    exact, whole, resolved = best_times(
        lambda: at_root(found.annual_map, found.state, names).elasticity("biomass"),
        lambda: skebub.sensitivity(model),
        lambda: [respond(name, 1.001) for name in names],
    )
    report(f"elasticities to {len(names)} parameters, given the root (ms)", 1e3 * exact)
    report("skebub.sensitivity, with the root and 15 of Livingston's β (ms)", 1e3 * whole)
    report(
        "one re-solve a parameter, from the root, over the elasticities",
        resolved / exact,
        at_least=20,
    )
