"""SKEBUB as Bax (1983) describes it. Sources name the headings of his report.

The state is biomass, last month's net rate and starved share, and last year's mean biomass.
Leaving any of them out gives the annual map a different, wrong fixed point.
"""

from sympy import Eq, Max, Min, exp, log, sqrt

from skebub.base import calendar
from skebub.symbolic.book import Book
from skebub.symbolic.language import (
    CLOSING,
    OPENING,
    Axis,
    month,
    predator,
    prey,
    quotient,
    season,
    sum_over_predators,
    sum_over_prey,
    where,
)

AREA, GROUP, LINK = Axis.AREA, Axis.GROUP, Axis.LINK
MONTHS, DAYS = calendar.MONTHS, calendar.DAYS_A_MONTH
MASS, FLOW, RATE = "biomass", "biomass/month", "1/month"
OURS = "this project"

book = Book("skebub_1983", "SKEBUB (Bax 1983)", months=MONTHS)

# fmt: off
regulated = book.setting("regulated", AREA, "Growth and fishing depend on biomass")
heated = book.setting("heated", AREA, "The model has temperatures")
passes = book.setting("passes", AREA, "Number of logistic passes")
aga = book.setting("aga", AREA, "Divisor of the relaxation's correction; 0 when not relaxing")
aga_sign = book.setting("aga_sign", AREA, "Sign of that correction: −1 as read, +1 as printed")
anchor_month = book.setting("anchor_month", AREA, "Month that the relaxation is anchored on")
dynamic = book.setting("dynamic", GROUP, "The group's biomass is computed, not forced")
apex = book.setting("apex", GROUP, "The group is an apex predator")
tabulated = book.setting("tabulated", GROUP, "The forced biomass is given month by month")
catch_fixed = book.setting("catch_fixed", GROUP, "The catch is given, not the fishing rate")

temperature = book.parameter(
    "temperature", AREA, "Water temperature", unit="°C", latex="T", seasonal=True)
logistic_a = book.parameter(
    "logistic_a", AREA, "Reach of the logistic diet rule", unit="1", latex="a")
logistic_b = book.parameter(
    "logistic_b", AREA, "Steepness of the logistic diet rule", unit="1", latex="b")
catch_cap = book.parameter(
    "catch_cap", AREA, "Highest fishing rate that a fixed catch may take", unit=RATE,
    latex=r"F_{\max}")
reference_biomass = book.parameter(
    "reference_biomass", GROUP, "Reference biomass; a forced group's mean", unit=MASS, latex="V")
amplitude = book.parameter(
    "amplitude", GROUP, "Half the yearly range of a forced biomass", unit=MASS, latex=r"\Delta V")
phase = book.parameter(
    "phase", GROUP, "Time of a forced biomass's peak", unit="degrees", latex=r"\kappa")
monthly_biomass = book.parameter(
    "monthly_biomass", GROUP, "Forced biomass, given month by month", unit=MASS, latex="V_k",
    seasonal=True)
growth = book.parameter("growth", GROUP, "Growth rate", unit=RATE, latex="G")
acclimation = book.parameter(
    "acclimation", GROUP, "Temperature at which growth is as given", unit="°C", latex="T_A")
compensation = book.parameter(
    "compensation", GROUP, "Pull of this month's biomass on growth", unit="1", latex="c")
mortality = book.parameter(
    "mortality", GROUP, "Natural mortality other than predation", unit=RATE, latex="M")
fishing = book.parameter(
    "fishing", GROUP, "Fishing rate at the reference biomass", unit=RATE, latex="F_0")
fishing_season = book.parameter(
    "fishing_season", GROUP, "Multiplier of fishing in the month", unit="1", latex="w",
    seasonal=True)
annual_target = book.parameter(
    "annual_target", GROUP, "Fixed catch", unit="biomass/year", latex=r"Y_\mathrm{year}")
maintenance = book.parameter(
    "maintenance", GROUP, "Food for maintenance, as a share of biomass", unit="1/day", latex="m")
growth_cost = book.parameter(
    "growth_cost", GROUP, "Food for each unit of growth", unit="1", latex=r"\gamma")
ration = book.parameter(
    "ration", GROUP, "An apex predator's food, as a share of biomass", unit="1/day", latex=r"\rho")
availability = book.parameter(
    "availability", GROUP, "Share of growth that predators may eat", unit="1", latex=r"\alpha")
edible = book.parameter(
    "edible", GROUP, "Share of a group without growth that predators may eat", unit=RATE,
    latex=r"\epsilon")
diet = book.parameter("diet", LINK, "Input diet share", unit="1", latex="p")

biomass = book.state("biomass", "Biomass", unit=MASS, latex="B")
net_rate = book.state("net_rate", "Net rate of change", unit=RATE, latex="r")
starvation = book.state("starvation", "Share of the need not met", unit="1", latex="s")
mean_biomass = book.state("mean_biomass", "Last year's mean biomass", unit=MASS, latex=r"\bar{B}")

with book.stage(OPENING):
    biomass_sum = book.define(
        "biomass_sum", 0, "Sum of the year's month-end biomasses",
        unit=MASS, latex=r"\Sigma B", axis=GROUP, source="Bax 1983, Growth (c)")
    anchor_biomass = book.define(
        "anchor_biomass", biomass, "Biomass that the relaxation is anchored on",
        unit=MASS, latex="J", source="Bax 1983, Calculation of equilibrium")
    reference_production = book.define(
        "reference_production", MONTHS * growth * reference_biomass,
        "A year's growth at the reference biomass, to judge a catch by",
        unit="biomass/year", latex="P_V", source=OURS)

with book.stage("need"):
    forced_biomass = book.define(
        "forced_biomass",
        where(tabulated, monthly_biomass, reference_biomass + amplitude * season(phase)),
        "Biomass of a forced group or an apex predator",
        unit=MASS, latex="B_f", source="Bax 1983, Apex predators")
    book.update(
        biomass, "starting_biomass", where(dynamic, biomass, forced_biomass),
        "Forced groups take this month's biomass", source="Bax 1983, Zooplankton and phytoplankton")
    potential_growth = book.define(
        "potential_growth",
        where((heated > 0) & (acclimation > 0), growth * exp(1 / acclimation - 1 / temperature),
              growth),
        "Growth rate at this month's temperature, when fully fed",
        unit=RATE, latex="g_0", source="Bax 1983, Growth (a)")
    regulating = (regulated > 0) & (dynamic > 0)
    lagged_regulation = book.define(
        "lagged_regulation", where(regulating, log(reference_biomass / mean_biomass) / MONTHS, 0),
        "Extra growth after a year below the reference biomass",
        unit=RATE, latex="d_0", source="Bax 1983, Growth (c), with the 12 outside the logarithm")
    regulation = book.define(
        "regulation",
        lagged_regulation
        + where(regulating, compensation * growth * log(reference_biomass / biomass), 0),
        "Density-dependent growth",
        unit=RATE, latex="d", source=f"Bax 1983, Growth (c); compensation: {OURS}")
    stock = book.define(
        "stock", where(dynamic, biomass * (1 + exp(net_rate)) / 2, biomass),
        "Mid-month biomass, foreseen from last month's net rate",
        unit=MASS, latex="S", source="Bax 1983, Total food requirement")
    growth_rate = book.define(
        "growth_rate", potential_growth * (1 - starvation) + regulation,
        "Growth rate, cut by starvation",
        unit=RATE, latex="g", source="Bax 1983, Growth (b) and (c)")
    diet_total = book.define(
        "diet_total", sum_over_prey(diet), "Sum of a predator's input diet",
        unit="1", latex="P", source="Bax 1983, Appendix Table 6")
    input_share = book.define(
        "input_share", quotient(diet, predator(diet_total), if_zero=0),
        "Input diet, rescaled to sum to 1",
        unit="1", latex="q_0", source="Bax 1983, Appendix Table 6")
    feeding = (diet_total > 0) & Eq(apex, 0)
    # Bacteria turn over so fast that the exponential would overflow, even at no growth cost.
    gain = Max(exp(Min(growth_rate, 100)) - 1, 0)
    need = book.define(
        "need", where(feeding, stock * (DAYS * maintenance + growth_cost * gain), 0),
        "Food needed for maintenance and growth",
        unit=FLOW, latex="N", source="Bax 1983, Total food requirement")
    apex_need = book.define(
        "apex_need", forced_biomass * ration * DAYS, "An apex predator's ration",
        unit=FLOW, latex="N_a", source="Bax 1983, Consumption by apex predators")
    apex_demand = book.define(
        "apex_demand", sum_over_predators(predator(apex_need) * input_share),
        "What apex predators ask of a prey",
        unit=FLOW, latex="D_a", source="Bax 1983, Consumption by apex predators")
    apex_take = book.define(
        "apex_take", Min(apex_demand, stock), "What apex predators eat of a prey",
        unit=FLOW, latex="E_a", source="Bax 1983, Consumption by apex predators")
    allowed_share = book.define(
        "allowed_share", where(growth > 0, availability * potential_growth, edible),
        "Share of a prey that may be eaten in the month",
        unit=RATE, latex=r"\lambda", source="Bax 1983, Amount consumed of each prey")
    allowance = book.define(
        "allowance", Max(allowed_share * stock - apex_take, 0),
        "What the other predators may eat of a prey",
        unit=FLOW, latex="A", source="Bax 1983, Amount consumed of each prey")

# A diet program can stand in for this stage: it has only to set `share` and `served`.
with book.stage("feeding"):
    FEEDING = "Bax 1983, Simulations of feeding"
    share = book.define(
        "share", input_share, "Share of its need that a predator seeks from a prey",
        unit="1", latex="q", source=FEEDING)
    demand = book.define(
        "demand", sum_over_predators(predator(need) * share), "What predators ask of a prey",
        unit=FLOW, latex="D", source=FEEDING)
    with book.repeat(passes):
        supply_ratio = book.define(
            "supply_ratio", quotient(allowance, demand, if_zero=1), "Allowance over demand",
            unit="1", latex="x", source=FEEDING)
        greatest_preference = book.define(
            "greatest_preference", 1 + logistic_a * exp(-logistic_b),
            "Most that one pass can multiply a share by",
            unit="1", latex=r"\phi_{\max}", source=FEEDING)
        preference = book.define(
            "preference", greatest_preference / (1 + logistic_a * exp(-logistic_b * supply_ratio)),
            "Logistic multiplier of a prey's share in every diet",
            unit="1", latex=r"\phi", source=FEEDING)
        preferred_total = book.define(
            "preferred_total", sum_over_prey(share * prey(preference)),
            "Sum of a predator's multiplied shares", unit="1", latex=r"\Phi", source=FEEDING)
        rescaling = book.define(
            "rescaling", quotient(1, preferred_total, if_zero=0),
            "Factor that makes the shares sum to 1 again", unit="1", latex="z", source=FEEDING)
        book.update(
            share, "adjusted_share", share * prey(preference) * predator(rescaling),
            "Diets shift towards the prey in good supply", source=FEEDING)
        book.again("demand")
    served = book.define(
        "served", where(demand > allowance, allowance / demand, 1),
        "Share of the demand that a prey meets", unit="1", latex=r"\sigma", source=FEEDING)

with book.stage("update"):
    apex_served = book.define(
        "apex_served", quotient(apex_take, apex_demand, if_zero=1),
        "Share of the apex demand that a prey meets",
        unit="1", latex=r"\sigma_a", source="Bax 1983, Consumption by apex predators")
    fed_share = book.define(
        "fed_share", sum_over_prey(share * prey(served)), "Share of its need that a predator gets",
        unit="1", latex="f", source=FEEDING)
    eaten = book.define(
        "eaten",
        predator(need) * share * prey(served)
        + predator(apex_need) * input_share * prey(apex_served),
        "What a predator eats of a prey", unit=FLOW, latex="e", source=FEEDING)
    food = book.define(
        "food", sum_over_prey(eaten), "What a group eats", unit=FLOW, latex="Q", source=FEEDING)
    book.update(
        starvation, "new_starvation", where(feeding, Max(1 - fed_share, 0), 0),
        "Share of the need not met", source=FEEDING)
    book.again("growth_rate")
    consumption = book.define(
        "consumption", demand * served + apex_take, "What is eaten of a group",
        unit=FLOW, latex="E", source="Bax 1983, Consumption by other species")
    predation_rate = book.define(
        "predation_rate", quotient(consumption, stock, if_zero=0), "Mortality from all predators",
        unit=RATE, latex="C", source="Bax 1983, Fish species and benthos")
    starvation_rate = book.define(
        "starvation_rate", mortality * starvation, "Mortality from starvation",
        unit=RATE, latex="M_s", source="Bax 1983, Natural mortality")
    # A forced biomass can reach zero, where the square root has no derivative.
    following = sqrt(Max(biomass / reference_biomass, 1e-40))
    fishing_rate = book.define(
        "fishing_rate",
        where((regulated > 0) & (reference_biomass > 0), fishing * (1 + following) / 2, fishing),
        "Fishing rule: half constant, half following the biomass",
        unit=RATE, latex="F_1", source="Bax 1983, Fishing mortality, with FK as the whole rate")
    target_catch = book.define(
        "target_catch", where(catch_fixed, fishing_season * annual_target / MONTHS, 0),
        "The month's part of a fixed catch", unit=FLOW, latex=r"Y^*", source=OURS)
    applied_fishing = book.define(
        "applied_fishing",
        where(catch_fixed, Min(quotient(target_catch, stock, if_zero=0), catch_cap),
              fishing_season * fishing_rate),
        "Fishing mortality, from a fixed catch or from the rule",
        unit=RATE, latex="F", source=OURS)
    catch = book.define(
        "catch", applied_fishing * stock, "Catch",
        unit=FLOW, latex="Y", source="Bax 1983, Fishing mortality")
    shortfall = book.define(
        "shortfall", Max(target_catch - catch_cap * stock, 0),
        "Fixed catch that the stock cannot supply", unit=FLOW, latex=r"Y^-", source=OURS)
    book.update(
        net_rate, "new_net_rate",
        where(dynamic,
              growth_rate - mortality - starvation_rate - applied_fishing - predation_rate, 0),
        "Growth less all losses", source="Bax 1983, Fish species and benthos")
    book.update(
        biomass, "new_biomass", where(dynamic, biomass * exp(net_rate), biomass),
        "Biomass at the month's end", source="Bax 1983, Fish species and benthos")
    book.update(
        biomass_sum, "new_biomass_sum", biomass_sum + biomass,
        "Add the month to the year", source="Bax 1983, Growth (c)")
    book.update(
        anchor_biomass, "new_anchor_biomass",
        where(Eq(month, anchor_month), biomass, anchor_biomass),
        "Note the biomass at the end of the anchor month",
        source="Bax 1983, Calculation of equilibrium")
    whole_need = book.define(
        "whole_need", need + apex_need, "Food needed, by any kind of group",
        unit=FLOW, latex=r"N_\mathrm{all}", source="Bax 1983, Total food requirement")
    apex_rate = book.define(
        "apex_rate", quotient(apex_take, stock, if_zero=0), "Mortality from apex predators alone",
        unit=RATE, latex="C_a", source="Bax 1983, Consumption by apex predators")

with book.stage(CLOSING):
    book.update(
        mean_biomass, "new_mean_biomass", biomass_sum / MONTHS,
        "The year's mean biomass", source="Bax 1983, Growth (c)")
    book.update(
        biomass, "relaxed_biomass",
        where(aga > 0, anchor_biomass + aga_sign * (biomass - anchor_biomass) / aga, biomass),
        "When relaxing, the biomass that the next year starts from",
        source="Bax 1983, Calculation of equilibrium, with the sign of the 1979 listing")

AMOUNT, PER_PERIOD = "{biomass}/{period}", "1/{period}"
book.output("biomass", biomass, "mean", "Biomass", unit="{biomass}", headline=True)
book.output("growth", growth_rate, "sum", "Growth rate, with regulation", unit=PER_PERIOD)
book.output("regulation", regulation, "sum", "Growth that is regulation", unit=PER_PERIOD)
book.output("need", whole_need, "sum", "Food needed", unit=AMOUNT)
book.output("food", food, "sum", "Food eaten by the group", unit=AMOUNT)
book.output("consumption", consumption, "sum", "Eaten by predators", unit=AMOUNT, headline=True)
book.output("catch", catch, "sum", "Catch", unit=AMOUNT, headline=True)
book.output("shortfall", shortfall, "sum", "Fixed catch not supplied", unit=AMOUNT)
book.output("starvation", starvation, "mean", "Share of the need not met", unit="1")
book.output("natural_mortality", mortality, "sum", "Natural mortality", unit=PER_PERIOD)
book.output("starvation_mortality", starvation_rate, "sum", "Starvation mortality", unit=PER_PERIOD)
book.output("fishing_mortality", applied_fishing, "sum", "Fishing mortality", unit=PER_PERIOD)
book.output("predation_mortality", predation_rate, "sum", "Predation mortality", unit=PER_PERIOD)
book.output("apex_mortality", apex_rate, "sum", "Predation by apex groups", unit=PER_PERIOD)
book.output("eaten", eaten, "sum", "Eaten by the predator of the prey", unit=AMOUNT)
book.watch(reference_production)
# fmt: on

SYSTEM = book.finish(flavours=("step", "tangent", "lanes"))
