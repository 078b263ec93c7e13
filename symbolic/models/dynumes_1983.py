"""DYNUMES's feeding and growth in one cell, as Gallagher (1983) describes them.

Only what differs from SKEBUB on a grid is written here.
"""

from sympy import Min, exp

from skebub.symbolic.generator.cells import CELL_FLAVOURS, REPORT, CellBook
from skebub.symbolic.language import (
    Axis,
    flatten,
    predator,
    quotient,
    season,
    sum_over_prey,
    where,
)
from skebub.symbolic.models import DEEP
from skebub.symbolic.models import skebub_1983 as bax
from skebub.symbolic.models import skebub_1983_grid as grid
from skebub.symbolic.models.skebub_1983 import MASS, RATE

GRID = grid.SYSTEM
MAINTENANCE_SWING = 0.35

book = CellBook("dynumes_1983", "DYNUMES (Gallagher 1983)")

# fmt: off
depth = book.local("depth", "Depth of the cell", unit="m", latex="h", axis=Axis.AREA)
eaten_share = book.local(
    "eaten_share", "Share of the group eaten in the cell last month", unit="1", latex="f_B")
resident = book.local(
    "resident", "Biomass in the cell before this month's migration", unit=MASS, latex="B_0")
book.know(GRID, "effort", "fishing_season", "mortality", "maintenance")
growth = book.parameter("growth", Axis.GROUP, "Mean growth rate", unit=RATE, latex="G")
growth_amplitude = book.parameter(
    "growth_amplitude", Axis.GROUP, "Half the yearly range of growth", unit=RATE, latex="A_g")
growth_phase = book.parameter(
    "growth_phase", Axis.GROUP, "Time of fastest growth", unit="degrees", latex="k_g")
deep_diet = book.parameter(
    "deep_diet", Axis.LINK, "Input diet share in deep water", unit="1", latex="p_d")

with book.stage("survey"):
    book.keep(GRID, "forced_biomass", "starting_biomass")
    book.define(
        "potential_growth", growth + growth_amplitude * season(growth_phase),
        "Growth rate in this month, when fully fed",
        unit=RATE, latex="g_0", source="Gallagher 1983, equation 1")
    book.keep(GRID, "lagged_regulation", "regulation", "growth_rate", "fishing_rate")
    foreseen_fishing = book.define(
        "foreseen_fishing", bax.fishing_season * bax.fishing_rate,
        "Fishing mortality, foreseen from the rule", unit=RATE, latex="F_2",
        source="Gallagher 1983, equation 6")
    left = exp(bax.growth_rate - bax.mortality - grid.effort * foreseen_fishing) - eaten_share
    book.define(
        "stock", where(bax.dynamic, bax.biomass * (left + 1) / 2, bax.biomass),
        "Mid-month biomass, foreseen from the share eaten last month",
        unit=MASS, latex="S", source="Gallagher 1983, equation 6")
    book.keep(GRID, "open_stock")

with book.stage("need"):
    DIETS = "Gallagher 1983, Feeding algorithm"
    book.keep(GRID, "diet_total")
    deep_total = book.define(
        "deep_total", sum_over_prey(deep_diet), "Sum of a predator's input diet in deep water",
        unit="1", latex="P_d", source=DIETS)
    shallow_share = book.define(
        "shallow_share", GRID.formulas["input_share"].expression,
        "Input diet in shallow water, rescaled to sum to 1", unit="1", latex="q_s", source=DIETS)
    deep_share = book.define(
        "deep_share", quotient(deep_diet, predator(deep_total), if_zero=shallow_share),
        "Input diet in deep water; the shallow one, if none is given",
        unit="1", latex="q_d", source=DIETS)
    deep = book.define(
        "deep", where(depth > DEEP, 1, 0), "The cell is one of deep water",
        unit="1", latex=r"\delta", source=DIETS)
    book.define(
        "input_share", where(deep, deep_share, shallow_share), "Input diet in the cell",
        unit="1", latex="q_0", source=DIETS)
    seasonal_maintenance = book.define(
        "seasonal_maintenance", bax.maintenance * (1 + MAINTENANCE_SWING * season(growth_phase)),
        "Food for maintenance in this month, as a share of biomass",
        unit="1/day", latex="m_k", source="Gallagher 1983, equation 5")
    book.adapt(
        GRID, "need", {bax.maintenance: seasonal_maintenance}, "Gallagher 1983, equation 4")
    book.keep(GRID, "apex_need", "apex_demand")
    book.adapt(
        GRID, "apex_take", {bax.stock: Min(bax.stock, where(bax.dynamic, resident, bax.stock))},
        "before the fish migrate: Gallagher 1983, General overview")
    book.keep(GRID, "allowed_share", "allowance")

grid.feed(book)

with book.stage("update"):
    book.keep(GRID, "fed_share", "new_starvation")
    book.again("growth_rate")
    book.keep(
        GRID, "consumption", "predation_rate", "starvation_rate", "target_catch",
        "applied_fishing", "cell_fishing", "catch")
    losses = GRID.formulas["new_net_rate"]
    book.define(
        "net_rate", losses.expression, losses.meaning, unit=RATE, latex="r", source=losses.source)
    book.keep(GRID, "new_biomass")
    book.update(
        eaten_share, "new_eaten_share", Min(bax.predation_rate, 1),
        "Share of the group eaten, for next month", source="Gallagher 1983, Food ration")

with book.stage(REPORT):
    book.keep(GRID, *(formula.name for formula in flatten(GRID.stages[REPORT])))

grid.report(book)
# fmt: on

SYSTEM = book.finish(flavours=CELL_FLAVOURS)
