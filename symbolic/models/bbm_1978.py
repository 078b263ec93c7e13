"""The Bulk Biomass Model of Laevastu and Favorite (1978), whose numbered formulas are cited.

The state is January's biomass. A month feeds on its own biomass, then steps to the next month's.
With fixed diets the year is affine in the state.
"""

from sympy import cos, exp, pi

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
from skebub.symbolic.models.skebub_1983 import AMOUNT, DAYS, FLOW, MASS, MONTHS, OURS, RATE

AREA, GROUP = Axis.AREA, Axis.GROUP
REPORT = "Laevastu and Favorite 1978"

book = Book("bbm_1978", "Bulk Biomass Model (Laevastu and Favorite 1978)", months=MONTHS)

# fmt: off
outlook = book.setting(
    "outlook", AREA, "1 for the minimum sustainable biomass, −1 for saturation, otherwise 0")
fished = book.setting("fished", AREA, "There is fishing")
aga = book.setting("aga", AREA, "Divisor of the iteration's correction; 0 when not iterating")
aga_sign = book.setting("aga_sign", AREA, "Sign of that correction: −1 as read, +1 as printed")
backward_weight = book.setting("backward_weight", AREA, "Weight of the backward estimate")
dynamic = book.setting("dynamic", GROUP, "The group's biomass is computed, not prescribed")
surveyed = book.setting("surveyed", GROUP, "The group's biomass is ascertained")

second_amplitude = book.parameter(
    "second_amplitude", GROUP, "Amplitude of a forced biomass's half-yearly cosine",
    unit=MASS, latex=r"\Delta V_2")
second_phase = book.parameter(
    "second_phase", GROUP, "Phase of that cosine", unit="degrees", latex=r"\kappa_2")
ascertained = book.parameter(
    "ascertained", GROUP, "Ascertained biomass, held all year", unit=MASS, latex="B_a")
growth, growth_swing = book.seasonal_rate("growth", "growth rate", unit=RATE, latex="G")
ration, ration_swing = book.seasonal_rate("ration", "daily ration", unit="1/day", latex="K")
growth_range = book.parameter(
    "growth_range", GROUP, "Plausible error of growth, as a share", unit="1", latex=r"\epsilon_G")
ration_range = book.parameter(
    "ration_range", GROUP, "Plausible error of the food requirement, as a share",
    unit="1", latex=r"\epsilon_K")
growth_cost = book.parameter(
    "growth_cost", GROUP, "Food for each unit of growth", unit="1", latex="R")
mortality = book.parameter(
    "mortality", GROUP, "Mortality from age, disease and spawning", unit=RATE, latex="m")
fishing = book.parameter("fishing", GROUP, "Fishing rate", unit=RATE, latex="F")

biomass = book.state("biomass", "Biomass that the next month has", unit=MASS, latex="B")

with book.stage(OPENING):
    january_biomass = book.define(
        "january_biomass", biomass, "January's biomass",
        unit=MASS, latex="B_1", source=f"{REPORT}, 3")
    consumption_sum = book.define(
        "consumption_sum", 0, "Sum of the year's consumptions",
        unit=MASS, latex=r"\Sigma C", axis=GROUP, source=f"{REPORT}, 12")

with book.stage("need"):
    forced_biomass = book.borrow(later.SYSTEM, "forced_biomass", source=f"{REPORT}, 10")
    prescribed = book.define(
        "prescribed",
        where(surveyed, ascertained,
              forced_biomass + second_amplitude * cos(pi * (60 * month - second_phase) / 180)),
        "Biomass of plankton, mammals, birds and ascertained groups",
        unit=MASS, latex="B_p", source=f"{REPORT}, 10")
    stock = book.define(
        "stock", where(dynamic, biomass, prescribed), "This month's biomass",
        unit=MASS, latex="S", source=f"{REPORT}, 4")
    growth_factor = book.define(
        "growth_factor", 1 + outlook * growth_range, "Growth at an end of its plausible range",
        unit="1", latex="x", source=f"{REPORT}, definitions of the three biomasses")
    growth_rate = book.define(
        "growth_rate", growth_factor * (growth + growth_swing), "Growth rate",
        unit=RATE, latex="g", source=f"{REPORT}, 5")
    appetite = book.define(
        "appetite",
        (1 - outlook * ration_range)
        * (growth_cost * (1 - exp(-growth_rate)) + DAYS * (ration + ration_swing)),
        "Food for each unit of biomass", unit=RATE, latex="a", source=f"{REPORT}, 8")
    need = book.define(
        "need", stock * appetite, "Food needed", unit=FLOW, latex="N", source=f"{REPORT}, 8")
    coming_growth = book.define(
        "coming_growth", growth_factor * (growth + growth_swing.subs(month, month + 1)),
        "Next month's growth rate", unit=RATE, latex="g_+", source=f"{REPORT}, 5")
    fishing_rate = book.define(
        "fishing_rate", where(fished, fishing, 0), "Fishing rate in force",
        unit=RATE, latex="f", source=f"{REPORT}, 6")
    multiplier = book.define(
        "multiplier", (2 - exp(-coming_growth)) * exp(-fishing_rate - mortality),
        "What growth and losses other than predation multiply biomass by",
        unit="1", latex=r"\lambda", source=f"{REPORT}, 2 and 4")

with book.stage("feeding"):
    book.borrow(later.SYSTEM, "diet_total", source=f"{REPORT}, 8")
    input_share = book.borrow(later.SYSTEM, "input_share", source=f"{REPORT}, 8")
    demand = book.define(
        "demand", sum_over_predators(predator(need) * input_share), "What predators ask of a prey",
        unit=FLOW, latex="D", source=f"{REPORT}, 7")
    consumption = book.define(
        "consumption", where(surveyed, stock * (multiplier - 1), demand),
        "What is eaten of a group: of an ascertained one, its surplus",
        unit=FLOW, latex="C", source=f"{REPORT}, 2 and 7")
    diet_factor = book.define(
        "diet_factor", where(surveyed, quotient(consumption, demand, if_zero=1), 1),
        "Multiplier of an ascertained prey's share in every diet",
        unit="1", latex=r"\phi", source=f"{REPORT}, 15")
    eaten = book.define(
        "eaten", predator(need) * input_share * prey(diet_factor),
        "What a predator eats of a prey", unit=FLOW, latex="e", source=f"{REPORT}, 8 and 15")
    food = book.define(
        "food", sum_over_prey(eaten), "What a group eats, which formula 15 moves from its need",
        unit=FLOW, latex="Q", source=f"{REPORT}, 8 and 15")

with book.stage("update"):
    catch = book.define(
        "catch", stock * multiplier * (exp(fishing_rate) - 1),
        "Catch: what the next month would have had more without fishing",
        unit=FLOW, latex="Y", source=OURS)
    book.update(
        biomass, "new_biomass", multiplier * stock - consumption, "Next month's biomass",
        source=f"{REPORT}, 4")
    book.update(
        consumption_sum, "new_consumption_sum", consumption_sum + consumption,
        "Add the month's consumption", source=f"{REPORT}, 12")

with book.stage(CLOSING):
    forward_estimate = book.define(
        "forward_estimate",
        january_biomass + aga_sign * quotient(biomass - january_biomass, aga, if_zero=0),
        "January's biomass, corrected by the year's change",
        unit=MASS, latex="B_{cg}", source=f"{REPORT}, 11, with the sign as a choice")
    backward_estimate = book.define(
        "backward_estimate",
        (consumption_sum / MONTHS + january_biomass) * exp(fishing_rate + mortality)
        / (2 - exp(-growth_factor * growth)),
        "The biomass from which a mean month would lead to January's",
        unit=MASS, latex="B_{cf}", source=f"{REPORT}, 12 and 13")
    book.update(
        biomass, "iterated_biomass",
        where(aga > 0,
              (1 - backward_weight) * forward_estimate + backward_weight * backward_estimate,
              biomass),
        "When iterating, the biomass that the next year starts from", source=f"{REPORT}, 14")

book.output("biomass", stock, "mean", "Biomass", unit="{biomass}", headline=True)
book.output("growth", growth_rate, "sum", "Growth rate", unit="1/{period}")
book.output("need", need, "sum", "Food needed", unit=AMOUNT)
book.output("food", food, "sum", "Food eaten by the group", unit=AMOUNT)
book.output("consumption", consumption, "sum", "Eaten by predators", unit=AMOUNT, headline=True)
book.output("catch", catch, "sum", "Catch", unit=AMOUNT, headline=True)
book.output("diet_factor", diet_factor, "mean", "Multiplier of its share in diets", unit="1")
book.output("eaten", eaten, "sum", "Eaten by the predator of the prey", unit=AMOUNT)
# fmt: on

SYSTEM = book.finish()
