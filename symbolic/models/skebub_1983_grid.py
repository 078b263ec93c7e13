"""SKEBUB's month in each cell of a grid.

The formulas are Bax's, except where one area had no need to say which biomass it meant: lagged
regulation and fishing follow the mean over the sea, and compensation acts in the cell.
"""

from sympy import Expr, Max, exp, log, sympify

from skebub.symbolic.generator.cells import CELL_FLAVOURS, REPORT, CellBook
from skebub.symbolic.language import Axis, FormulaError, quotient, symbol, where
from skebub.symbolic.models import skebub_1983 as bax
from skebub.symbolic.models.skebub_1983 import AMOUNT, FLOW, MASS, OURS, RATE

SKEBUB = bax.SYSTEM
LEAST_HABITAT = 1e-6
"""Compensation keeps its full strength outside the habitat, so no cell settles slowly."""
TRACE = 1e-9
"""The share of its reference that a group keeps in a cell where it dies out. Without it, such a
cell would fall for ever, and there would be no equilibrium in logarithms."""
EMPTY = 1e-30
"""Keeps logarithms and slopes finite where a group is absent."""

book = CellBook("skebub_1983_grid", "SKEBUB (Bax 1983) in each cell of a grid")
_swaps: dict[str, dict[Expr, Expr]] = {}


def adapt(name: str, swaps: dict[Expr, Expr], source: str) -> None:
    _swaps[name] = swaps
    book.adapt(SKEBUB, name, swaps, source)


# fmt: off
habitat = book.local(
    "habitat", "The group's usual biomass in the cell and month, over its mean",
    unit="1", latex="H")
effort = book.local("effort", "Multiplier of fishing in the cell", unit="1", latex="u")
book.parameter(
    "mean_biomass", Axis.GROUP, "Last year's mean biomass over the sea",
    unit=MASS, latex=r"\bar{B}")
sea_biomass = book.parameter(
    "sea_biomass", Axis.GROUP, "Mean biomass over the sea",
    unit=MASS, latex=r"\langle B \rangle")
sea_stock = book.parameter(
    "sea_stock", Axis.GROUP, "Mean over the sea of the stock open to fishing",
    unit=MASS, latex=r"\langle S_u \rangle")

# A fixed catch needs this stage's sum over the sea before any cell can go on.
with book.stage("survey"):
    book.keep(SKEBUB, "forced_biomass")
    adapt(
        "starting_biomass", {bax.forced_biomass: bax.forced_biomass * habitat},
        f"by habitat: {OURS}")
    book.keep(SKEBUB, "potential_growth", "lagged_regulation")
    adapt(
        "regulation",
        {log(bax.reference_biomass / bax.biomass):
         log(Max(habitat, LEAST_HABITAT) / (bax.biomass / bax.reference_biomass + EMPTY))},
        "towards the habitat")
    book.keep(SKEBUB, "growth_rate")
    whole_sea = where(bax.dynamic, sea_biomass, bax.forced_biomass)
    adapt("fishing_rate", {bax.biomass: whole_sea}, f"over the sea: {OURS}")
    book.keep(SKEBUB, "stock")
    open_stock = book.define(
        "open_stock", effort * bax.stock, "Stock open to fishing",
        unit=MASS, latex="S_u", source=OURS)

with book.stage("need"):
    book.keep(SKEBUB, "diet_total", "input_share", "need")
    adapt("apex_need", {bax.forced_biomass: bax.biomass}, "in the cell")
    book.keep(SKEBUB, "apex_demand", "apex_take", "allowed_share", "allowance")


def feed(book: CellBook) -> None:
    with book.stage("feeding"):
        book.keep(SKEBUB, "share", "demand")
        book.know(SKEBUB, "passes")
        with book.repeat(bax.passes):
            book.keep(
                SKEBUB, "supply_ratio", "greatest_preference", "preference", "preferred_total",
                "rescaling", "adjusted_share")
            book.again("demand")
        book.keep(SKEBUB, "served")


feed(book)

with book.stage("update"):
    book.keep(SKEBUB, "fed_share", "new_starvation")
    book.again("growth_rate")
    book.keep(SKEBUB, "consumption", "predation_rate", "starvation_rate", "target_catch")
    adapt("applied_fishing", {bax.stock: sea_stock}, "over the sea")
    cell_fishing = book.define(
        "cell_fishing", effort * bax.applied_fishing, "Fishing mortality in the cell",
        unit=RATE, latex="F_u", source=OURS)
    for name in ("catch", "new_net_rate"):
        adapt(name, {bax.applied_fishing: cell_fishing}, "in the cell")
    grown = bax.biomass * exp(bax.net_rate)
    adapt(
        "new_biomass", {grown: Max(grown, TRACE * bax.reference_biomass)},
        f"at least a trace: {OURS}")

with book.stage(REPORT):
    book.keep(SKEBUB, "apex_served", "eaten", "food", "whole_need", "apex_rate")
    adapt("shortfall", {bax.stock: sea_stock}, "over the sea")
    # A forced group's growth does not compound: its biomass stays as it is given.
    gain = where(bax.dynamic, exp(bax.growth_rate) - 1, bax.growth_rate)
    production = book.define(
        "production", bax.stock * gain, "Growth in biomass",
        unit=FLOW, latex="G_B", source="Gallagher 1983, equation 8")
    unfed_share = book.define(
        "unfed_share", quotient(Max(bax.whole_need - bax.food, 0), bax.whole_need, if_zero=0),
        "Share of the food needed that is missing, apex groups' too",
        unit="1", latex=r"s_\mathrm{all}", source="Gallagher 1983, Table 2")


def report(book: CellBook) -> None:
    for each in SKEBUB.outputs:
        quantity = cell_fishing if each.quantity == "applied_fishing" else symbol(each.quantity)
        book.output(
            each.name, quantity, each.annual, each.meaning, unit=each.unit, headline=each.headline)
    book.output("production", production, "sum", "Growth in biomass", unit=AMOUNT)
    book.output("apex_consumption", bax.apex_take, "sum", "Eaten by apex groups", unit=AMOUNT)
    book.output("unfed_share", unfed_share, "mean", "Share of the food missing", unit="1")
    book.output("open_stock", open_stock, "mean", "Stock open to fishing", unit="{biomass}",
                headline=True)


report(book)
# fmt: on

SYSTEM = book.finish(flavours=CELL_FLAVOURS)


def in_a_cell(name: str, expression: Expr | float) -> Expr:
    """A user's formula for one area, with the swaps that Bax's own has had."""
    given, swaps = sympify(expression, strict=True), _swaps.get(name, {})
    if name not in SYSTEM.formulas:
        raise FormulaError("a grid has no such formula")
    for term in swaps:
        if not term.is_Symbol and not given.has(term) and given.has(bax.biomass):
            raise FormulaError(f"a grid has its own version of {term}, which this formula lacks")
    by_cell = {bax.applied_fishing: cell_fishing, bax.forced_biomass: bax.forced_biomass * habitat}
    by_cell.pop(symbol(SYSTEM.formulas[name].target), None)
    return given.subs(by_cell | swaps, simultaneous=True)
