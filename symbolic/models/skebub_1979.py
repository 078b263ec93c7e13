"""The five-group SKEBUB of the 1979 workshop report. Sources name parts of its FORTRAN listing.

Predation acts a month late, so the state holds December's consumption beside its biomass. A search
year and a prediction year are the same formulas, with `predicting` off and on.
"""

from sympy import Eq, Min, exp, sqrt

from skebub.symbolic.book import Book
from skebub.symbolic.language import (
    CLOSING,
    OPENING,
    Axis,
    month,
    predator,
    prey,
    quotient,
    sum_over_predators,
    sum_over_prey,
    where,
)
from skebub.symbolic.models import skebub_1983 as later
from skebub.symbolic.models.skebub_1983 import AMOUNT, DAYS, FLOW, MASS, MONTHS, RATE

AREA, GROUP, LINK = Axis.AREA, Axis.GROUP, Axis.LINK
MONTH, FEEDING = "1979 listing, monthly loop", "1979 listing, feeding subroutine"
MONTH_END, YEAR_END = "1979 listing, month end", "1979 listing, year end"

book = Book("skebub_1979", "SKEBUB (1979 workshop report)", months=MONTHS)

# fmt: off
predicting = book.setting("predicting", AREA, "It is a prediction year, not a search year")
capped = book.setting("capped", AREA, "Predation has a cap")
aga = book.setting("aga", AREA, "Divisor of the search's correction; 0 when not correcting")
aga_sign = book.setting("aga_sign", AREA, "Sign of that correction: −1 in the listing")
dynamic = book.setting("dynamic", GROUP, "The group's biomass is computed, not forced")
maturing = book.setting("maturing", LINK, "The prey's members grow up into the predator's group")

predation_cap = book.parameter(
    "predation_cap", AREA, "Most that predation takes, as a multiple of the allowed share",
    unit="1", latex="c")
ample_share = book.parameter(
    "ample_share", AREA, "Untouched share of a diet above which all missing food is replaced",
    unit="1", latex="U_0")
mild_shortage = book.parameter(
    "mild_shortage", AREA, "Largest missing share of a diet that counts as mild",
    unit="1", latex="D_0")
mild_substitution = book.parameter(
    "mild_substitution", AREA, "Share of a mild shortage that is replaced", unit="1", latex="f_1")
severe_substitution = book.parameter(
    "severe_substitution", AREA, "Share of a severe shortage that is replaced",
    unit="1", latex="f_2")
reference_biomass = book.parameter(
    "reference_biomass", GROUP, "Mean biomass in the last search year; a forced group's mean",
    unit=MASS, latex="E")
growth, growth_swing = book.seasonal_rate("growth", "growth rate", unit=RATE, latex="G")
ration, ration_swing = book.seasonal_rate("ration", "daily ration", unit="1/day", latex="r")
mortality = book.parameter(
    "mortality", GROUP, "Natural mortality other than predation", unit=RATE, latex="M")
fishing = book.parameter("fishing", GROUP, "Fishing rate", unit=RATE, latex="F")
allowed = book.parameter(
    "allowed", GROUP, "Share of a group that may be eaten in a month", unit=RATE, latex="P")
control = book.parameter(
    "control", GROUP, "Exponent of the recruitment control", unit="1", latex=r"\nu")
transfer = book.parameter(
    "transfer", GROUP, "Share of a group that grows up in a month", unit=RATE, latex=r"\tau")

biomass = book.state("biomass", "Biomass", unit=MASS, latex="B")
predation = book.state(
    "predation", "Last month's consumption, as a share of biomass", unit=RATE, latex="p")
pressure = book.state(
    "pressure", "That share before the transfer, as predators sense it", unit=RATE, latex="R")
mean_biomass = book.state("mean_biomass", "Last year's mean biomass", unit=MASS, latex=r"\bar{B}")

responsive = (predicting > 0) & (dynamic > 0)

with book.stage(OPENING):
    starvation = book.define(
        "starvation", 0, "Share of the ration not met",
        unit="1", latex="s", axis=GROUP, source=YEAR_END)
    biomass_sum = book.define(
        "biomass_sum", 0, "Sum of the year's biomasses",
        unit=MASS, latex=r"\Sigma B", axis=GROUP, source=YEAR_END)
    consumption_sum = book.define(
        "consumption_sum", 0, "Sum of the year's consumptions",
        unit=MASS, latex=r"\Sigma C", axis=GROUP, source=YEAR_END)
    january_biomass = book.define(
        "january_biomass", 0, "January's biomass",
        unit=MASS, latex="B_1", axis=GROUP, source=YEAR_END)
    controlled_growth = book.define(
        "controlled_growth",
        where(responsive, growth * (reference_biomass / mean_biomass) ** control, growth),
        "Recruitment control: growth rises after a year below the reference",
        unit=RATE, latex="G_c", source=YEAR_END)

with book.stage("growing"):
    forced_biomass = book.borrow(later.SYSTEM, "forced_biomass", source=MONTH)
    abundance = book.define(
        "abundance", where(responsive, biomass / reference_biomass, 1),
        "Last month's biomass over its reference", unit="1", latex="a", source=MONTH)
    seasonal_growth = book.define(
        "seasonal_growth", where(predicting, growth_swing, 0), "The season's part of growth",
        unit=RATE, latex="G_k", source=MONTH)
    growth_rate = book.define(
        "growth_rate", controlled_growth + seasonal_growth, "Growth rate",
        unit=RATE, latex="g", source=MONTH)
    taken = book.define(
        "taken", where(capped, Min(predation, predation_cap * allowed), predation),
        "Share lost to last month's predation", unit=RATE, latex=r"\hat{p}", source=MONTH)
    survivors = book.define(
        "survivors",
        where(dynamic,
              biomass * (1 - taken) * exp(growth_rate - mortality) * sqrt(1 - starvation / biomass),
              forced_biomass),
        "Biomass before fishing; the listing divides the starved share by biomass",
        unit=MASS, latex="B^*", source=MONTH)
    catch = book.define(
        "catch", survivors * (1 - exp(-fishing)), "Catch", unit=FLOW, latex="Y", source=MONTH)
    book.update(biomass, "new_biomass", survivors - catch, "Biomass after fishing", source=MONTH)

with book.stage("feeding"):
    book.borrow(later.SYSTEM, "diet_total", source=MONTH)
    input_share = book.borrow(later.SYSTEM, "input_share", source=MONTH)
    adapting = book.define(
        "adapting", where(responsive, 1, 0), "The group's diet follows its prey",
        unit="1", latex=r"\delta", source=MONTH)
    weighted_share = book.define(
        "weighted_share", input_share * where(predator(adapting) > 0, prey(abundance), 1),
        "Input share, weighted by the prey's abundance", unit="1", latex="q_1", source=MONTH)
    weighted_total = book.define(
        "weighted_total", sum_over_prey(weighted_share), "Sum of the weighted shares",
        unit="1", latex="W", source=MONTH)
    sought_share = book.define(
        "sought_share", quotient(weighted_share, predator(weighted_total), if_zero=0),
        "Weighted diet, rescaled to sum to 1", unit="1", latex="q_2", source=MONTH)
    overeaten = (predator(adapting) > 0) & (prey(pressure) > prey(allowed))
    lost_share = book.define(
        "lost_share", where(overeaten, sought_share * (1 - prey(allowed) / prey(pressure)), 0),
        "Share given up on a prey that was eaten past what is allowed",
        unit="1", latex="d", source=FEEDING)
    untouched_share = book.define(
        "untouched_share", where(overeaten, 0, sought_share), "Share of any other prey",
        unit="1", latex="u", source=FEEDING)
    shortage = book.define(
        "shortage", sum_over_prey(lost_share), "Share of the diet that is missing",
        unit="1", latex="D", source=FEEDING)
    untouched = book.define(
        "untouched", sum_over_prey(untouched_share), "Share of the diet that is untouched",
        unit="1", latex="U", source=FEEDING)
    substitution = book.define(
        "substitution",
        where(untouched > ample_share, 1,
              where(shortage <= mild_shortage, mild_substitution, severe_substitution)),
        "Share of the missing food that other prey replace", unit="1", latex="f", source=FEEDING)
    book.update(
        starvation, "new_starvation", (1 - substitution) * shortage,
        "Share of the ration not met", source=FEEDING)
    top_up = book.define(
        "top_up", quotient(substitution * shortage, untouched, if_zero=0),
        "Rise of each untouched share", unit="1", latex="z", source=FEEDING)
    daily_ration = book.define(
        "daily_ration", ration + where(predicting, ration_swing, 0), "Food a day, for each unit",
        unit="1/day", latex="r_k", source=MONTH)
    need = book.define(
        "need", DAYS * daily_ration * biomass, "Food needed", unit=FLOW, latex="N", source=FEEDING)
    eaten = book.define(
        "eaten", predator(need) * (sought_share - lost_share + untouched_share * predator(top_up)),
        "What a predator eats of a prey", unit=FLOW, latex="e", source=FEEDING)
    consumption = book.define(
        "consumption", sum_over_predators(eaten), "What is eaten of a group",
        unit=FLOW, latex="C", source=FEEDING)
    food = book.define(
        "food", sum_over_prey(eaten), "What a group eats", unit=FLOW, latex="Q", source=FEEDING)

with book.stage("update"):
    book.update(
        pressure, "new_pressure", quotient(consumption, biomass, if_zero=0),
        "Share consumed, before the transfer", source=MONTH_END)
    book.update(
        biomass, "remaining_biomass", biomass * (1 - transfer),
        "Some of a young group grows up", source=MONTH_END)
    recruits = book.define(
        "recruits", sum_over_prey(maturing * prey(transfer) * prey(biomass)),
        "What the older group gains: a share of the reduced biomass, so some is lost",
        unit=FLOW, latex="T", source=MONTH_END)
    book.update(
        biomass, "joined_biomass", biomass + recruits, "Biomass after the transfer",
        source=MONTH_END)
    book.update(
        predation, "new_predation", quotient(consumption, biomass, if_zero=0),
        "Share consumed, after the transfer", source=MONTH)
    book.update(
        biomass_sum, "new_biomass_sum", biomass_sum + biomass, "Add the month's biomass",
        source=YEAR_END)
    book.update(
        consumption_sum, "new_consumption_sum", consumption_sum + consumption,
        "Add the month's consumption", source=YEAR_END)
    book.update(
        january_biomass, "new_january_biomass", where(Eq(month, 1), biomass, january_biomass),
        "Note January's biomass", source=YEAR_END)

with book.stage(CLOSING):
    december_biomass = book.define(
        "december_biomass", biomass, "December's biomass, kept through a trial 13th month",
        unit=MASS, latex="B_{12}", source=YEAR_END)
    book.again(*book.between("abundance", "joined_biomass"))
    book.update(
        biomass, "next_biomass",
        where(aga > 0, january_biomass + aga_sign * (biomass - january_biomass) / aga,
              december_biomass),
        "The next year starts from December or, in the search, from a corrected January",
        source=YEAR_END)
    book.update(
        predation, "next_predation",
        where(aga > 0, quotient(consumption_sum / MONTHS, biomass, if_zero=0), predation),
        "In the search, it starts with the year's mean consumption", source=YEAR_END)
    book.update(
        mean_biomass, "new_mean_biomass", biomass_sum / MONTHS, "The year's mean biomass",
        source=YEAR_END)

book.output("biomass", biomass, "mean", "Biomass", unit="{biomass}", headline=True)
book.output("growth", growth_rate, "sum", "Growth rate", unit="1/{period}")
book.output("need", need, "sum", "Food needed", unit=AMOUNT)
book.output("food", food, "sum", "Food eaten by the group", unit=AMOUNT)
book.output("consumption", consumption, "sum", "Eaten by predators", unit=AMOUNT, headline=True)
book.output("catch", catch, "sum", "Catch", unit=AMOUNT, headline=True)
book.output("starvation", starvation, "mean", "Share of the need not met", unit="1")
book.output("pressure", pressure, "mean", "Share of the biomass eaten in a month", unit="1")
book.output("eaten", eaten, "sum", "Eaten by the predator of the prey", unit=AMOUNT)
# fmt: on

SYSTEM = book.finish()
