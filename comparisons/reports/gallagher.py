"""What Gallagher (1983) says of diets by linear programming, which were tried in SKEBUB.

The report gives too few inputs for its own gridded runs to be repeated.
"""

from collections.abc import Iterator

from skebub.comparisons.diets import DietComparison
from skebub.comparisons.reports.cells import EXACT, Cell, Check, equilibrium_state
from skebub.solvers.diets.feeding import DEFAULT_BAND, Feeding
from skebub.timestepper.schema.model import Model


def checks(model: Model) -> Iterator[Check]:
    annual_map = model.annual_map()
    feeding = Feeding(annual_map)
    markets = dict(enumerate(feeding.markets(equilibrium_state(annual_map)), 1))
    claims = DietComparison(feeding, markets, DEFAULT_BAND).claims()
    cells = [Cell(each.statement, "stated", each.evidence, each.holds) for each in claims]
    totals = [cell for cell in cells if "under 5%" in cell.name]
    yield Check("Gallagher's claims", [cell for cell in cells if cell not in totals], EXACT)
    yield Check(
        "Gallagher's 5%",
        [cell._replace(printed="under 5%") for cell in totals],
        EXACT,
        known_difference="The report gives neither the inputs nor the month that it compared.",
    )
