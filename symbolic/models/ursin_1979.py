"""The skeleton Andersen-Ursin model, from Ursin's paper in the 1979 workshop report.

A period is a half-year, and rates are per year. A row is an age class, with numbers and a body
weight. Each species also has a row without animals, which gathers its classes' totals.

One loop serves both schemes: Runge-Kutta has four stages a step, and NSSKEL's Euler scheme one.
"""

from sympy import Eq, exp, log

from skebub.symbolic.book import Book
from skebub.symbolic.integrators import SCHEME, Variable, runge_kutta
from skebub.symbolic.language import (
    OPENING,
    Axis,
    predator,
    prey,
    quotient,
    sum_over_predators,
    sum_over_prey,
    where,
)

AREA, GROUP, LINK = Axis.AREA, Axis.GROUP, Axis.LINK
PERIODS = 2
MASS, FLOW, RATE = "mass", "mass/year", "1/year"
URSIN, NSSKEL = "Ursin 1979", "Ursin 1979, NSSKEL listing"
SPAWNING, OURS = f"{URSIN}, The discontinuity points", "this project"

book = Book("ursin_1979", "Skeleton Andersen-Ursin model (Ursin 1979)", months=PERIODS)

# fmt: off
first_steps = book.setting("first_steps", AREA, "Steps in the year's first half")
later_steps = book.setting("later_steps", AREA, "Steps in its second half")
stages = book.setting("stages", AREA, "Stages a step: 4 for Runge-Kutta, 1 for Euler")
sweeps = book.setting("sweeps", AREA, "Sweeps that make NSSKEL's in-order update; 0 without it")
tied = book.setting("tied", AREA, "Choosiness follows the preferred size ratio")
supplied = book.setting("supplied", GROUP, "The row is food that is supplied each half-year")
oldest = book.setting("oldest", GROUP, "The class is its species' oldest")
spawns = book.setting("spawns", GROUP, "The class spawns after this half-year", seasonal=True)
earlier = book.setting("earlier", LINK, "The predator's row is before the prey's")
younger = book.setting("younger", LINK, "The prey is the class just below the predator's")
parent = book.setting("parent", LINK, "The predator is the class that the prey's eggs join")
member = book.setting("member", LINK, "The prey counts towards the predator's totals")

assimilation = book.parameter(
    "assimilation", AREA, "Share of food that becomes weight", unit="1", latex="v")
size_ratio = book.parameter(
    "size_ratio", AREA, "Logarithm of the preferred ratio of predator to prey weight",
    unit="1", latex=r"\eta")
choosiness = book.parameter(
    "choosiness", AREA, "How fast suitability falls away from that ratio",
    unit="1", latex=r"\gamma_0")
half_saturation = book.parameter(
    "half_saturation", AREA, "Available food at which animals eat half their fill",
    unit=MASS, latex="Q")
spawn_share = book.parameter(
    "spawn_share", AREA, "Share of its weight that a spawner sheds", unit="1", latex=r"\pi")
mortality = book.parameter(
    "mortality", AREA, "Natural mortality other than predation", unit=RATE, latex="M_1")
intake_exponent = book.parameter(
    "intake_exponent", AREA, "Power of weight in food intake", unit="1", latex="m")
metabolic_exponent = book.parameter(
    "metabolic_exponent", AREA, "Power of weight in metabolism", unit="1", latex="n")
intake = book.parameter(
    "intake", GROUP, "Greatest food intake at unit weight", unit=FLOW, latex="h")
metabolism = book.parameter("metabolism", GROUP, "Weight loss at unit weight", unit=FLOW, latex="K")
egg_weight = book.parameter("egg_weight", GROUP, "Weight of an egg", unit=MASS, latex=r"\omega")
hatch_limit = book.parameter(
    "hatch_limit", GROUP, "Most eggs that can hatch", unit="1", latex="C")
fishing = book.parameter("fishing", GROUP, "Fishing rate on the species", unit=RATE, latex="F")
selectivity = book.parameter(
    "selectivity", GROUP, "Multiplier of fishing on the class", unit="1", latex="q")
supply = book.parameter("supply", GROUP, "Numbers of supplied food", unit="1", latex="N_s")
supply_weight = book.parameter(
    "supply_weight", GROUP, "Body weight of supplied food", unit=MASS, latex="w_s")

abundance = book.state("abundance", "Numbers", unit="1", latex="N")
weight = book.state("weight", "Body weight", unit=MASS, latex="w")

with book.stage(OPENING):
    steps = book.define(
        "steps", first_steps, "Steps in this half-year", unit="1", latex="J", source=NSSKEL)
    book.update(
        abundance, "supplied_abundance", where(supplied, supply, abundance),
        "Supplied food is restored", source=f"{URSIN}, The model set-up")
    book.update(
        weight, "supplied_weight", where(supplied, supply_weight, weight),
        "Supplied food has a fixed weight", source=f"{URSIN}, The model set-up")

with book.stage("living"):
    duration = book.define(
        "duration", 1 / (PERIODS * steps), "Length of a step",
        unit="year", latex=r"\Delta t", source=SCHEME)
    exposure = book.define(
        "exposure", 0, "Integral of biomass over the half-year",
        unit="mass·year", latex="X", axis=GROUP, source=OURS)
    eaten = book.define(
        "eaten", 0, "What a predator has eaten of a prey in the half-year",
        unit=MASS, latex="e", axis=LINK, source=OURS)
    lost = book.define(
        "lost", 0, "What has been eaten of a class in the half-year",
        unit=MASS, latex="L", axis=GROUP, source=OURS)
    with book.repeat(steps):
        variables = [Variable(abundance, "deaths", -1), Variable(weight, "gain")]
        with runge_kutta(book, variables, duration, stages) as (_, stage_weight, _):
            stock = book.define(
                "stock", abundance * weight, "Biomass", unit=MASS, latex="B", source=f"{URSIN}, 7")
            occupied = ~Eq(weight, 0)
            size = book.define(
                "size", where(occupied, log(weight), 0), "Logarithm of the body weight",
                unit="1", latex="x", source=f"{URSIN}, 8")
            narrowness = book.define(
                "narrowness", where(tied, 1 / (2 * size_ratio), choosiness),
                "Choosiness in force: tied, the variance of sizes equals the preferred ratio",
                unit="1", latex=r"\gamma", source=f"{URSIN}, 8")
            suitability = book.define(
                "suitability", exp(-narrowness * (predator(size) - prey(size) - size_ratio) ** 2),
                "Suitability of a prey's size", unit="1", latex="g", source=f"{URSIN}, 8")
            available = book.define(
                "available", sum_over_prey(suitability * prey(stock)), "Food available",
                unit=MASS, latex=r"\phi", source=f"{URSIN}, 7")
            clearance = book.define(
                "clearance",
                where(occupied, intake * exp(intake_exponent * size), 0)
                / (available + half_saturation),
                "Share of its available food that one animal eats",
                unit=RATE, latex="a", source=f"{URSIN}, 4 and 6")
            ration = book.define(
                "ration", clearance * available, "What one animal eats",
                unit=FLOW, latex="r", source=f"{URSIN}, 4 and 6")
            gain = book.define(
                "gain",
                assimilation * ration
                - where(occupied, metabolism * exp(metabolic_exponent * size), 0),
                "Growth of one animal", unit=FLOW, latex="G", source=f"{URSIN}, 2 and 5")
            hunting = book.define(
                "hunting", abundance * clearance, "Share of its available food that a class eats",
                unit=RATE, latex="H", source=f"{URSIN}, 10")
            predation = book.define(
                "predation", sum_over_predators(suitability * predator(hunting)),
                "Predation mortality", unit=RATE, latex="M_2", source=f"{URSIN}, 10")
            fishing_rate = book.define(
                "fishing_rate", fishing * selectivity, "Fishing mortality",
                unit=RATE, latex="F_q", source=f"{URSIN}, 1")
            deaths = book.define(
                "deaths", (mortality + predation + fishing_rate) * abundance, "Deaths",
                unit=RATE, latex="D", source=f"{URSIN}, 1")
            # NSSKEL's order is triangular, so each sweep makes one more row exact.
            with book.repeat(sweeps):
                late_hunting = book.define(
                    "late_hunting", (abundance - duration * deaths) * clearance,
                    "Hunting by the numbers at the step's end",
                    unit=RATE, latex="H_+", source=NSSKEL)
                book.update(
                    predation, "ordered_predation",
                    sum_over_predators(
                        suitability * where(earlier, predator(late_hunting), predator(hunting))),
                    "Predators in earlier rows have already been updated", source=NSSKEL)
                book.again("deaths")
            book.update(
                eaten, "new_eaten",
                eaten + duration * stage_weight * suitability * predator(hunting) * prey(stock),
                "Add the stage's meals", source=OURS)
            book.update(
                lost, "new_lost", lost + duration * stage_weight * predation * stock,
                "Add the stage's predation", source=f"{URSIN}, 9")
            book.update(
                exposure, "new_exposure", exposure + duration * stage_weight * stock,
                "Add the stage's biomass", source=OURS)

with book.stage("spawning"):
    book.again("stock")
    spawn = book.define(
        "spawn", where(spawns, spawn_share * stock, 0), "Biomass spawned",
        unit=MASS, latex="S", source=SPAWNING)
    laid = book.define(
        "laid", sum_over_prey(parent * prey(spawn)), "Spawn that falls to the youngest class",
        unit=MASS, latex="S_1", source=SPAWNING)
    hatched = book.define(
        "hatched", quotient(laid * hatch_limit, laid + hatch_limit * egg_weight, if_zero=0),
        "Eggs that hatch: E·C/(E + C) of the E that are laid",
        unit="1", latex="E_1", source=f"{URSIN}, 11")
    arriving = book.define(
        "arriving", sum_over_prey(younger * prey(abundance)), "Numbers that move up into a class",
        unit="1", latex="N_+", source=SPAWNING)
    arriving_stock = book.define(
        "arriving_stock", sum_over_prey(younger * prey(stock)), "Their biomass",
        unit=MASS, latex="B_+", source=SPAWNING)
    book.update(
        abundance, "aged_abundance", oldest * abundance + arriving + hatched,
        "Only the oldest class keeps its members", source=SPAWNING)
    book.update(
        weight, "aged_weight",
        quotient(oldest * (stock - spawn) + arriving_stock + hatched * egg_weight, abundance,
                 if_zero=0),
        "Mean weight of those who stay, arrive and hatch", source=SPAWNING)
    book.again("supplied_abundance", "supplied_weight")
    book.update(steps, "next_steps", later_steps, "Steps in the next half-year", source=NSSKEL)

with book.stage("totals"):
    book.again("stock")
    biomass = book.define(
        "biomass", sum_over_prey(member * PERIODS * prey(exposure)),
        "Mean biomass over the half-year, of a class or a species",
        unit=MASS, latex=r"\bar{B}", source=OURS)
    catch = book.define(
        "catch", sum_over_prey(member * prey(fishing_rate) * prey(exposure)), "Yield",
        unit=MASS, latex="Y", source=f"{URSIN}, The differential equations")
    consumption = book.define(
        "consumption", sum_over_prey(member * prey(lost)), "What is eaten of a class or a species",
        unit=MASS, latex=r"\Sigma L", source=f"{URSIN}, 9")
    total_abundance = book.define(
        "total_abundance", sum_over_prey(member * prey(abundance)), "Numbers after spawning",
        unit="1", latex=r"\Sigma N", source=OURS)
    total_stock = book.define(
        "total_stock", sum_over_prey(member * prey(stock)), "Biomass after spawning",
        unit=MASS, latex=r"\Sigma B", source=OURS)
    mean_weight = book.define(
        "mean_weight", quotient(total_stock, total_abundance, if_zero=0),
        "Mean body weight after spawning", unit=MASS, latex=r"\bar{w}", source=OURS)

AMOUNT = "{biomass}/{period}"
book.output("biomass", biomass, "mean", "Biomass", unit="{biomass}", headline=True)
book.output("abundance", total_abundance, "last", "Numbers after spawning", unit="1", headline=True)
book.output(
    "weight", mean_weight, "last", "Body weight after spawning", unit="{biomass}", headline=True)
book.output("consumption", consumption, "sum", "Eaten by predators", unit=AMOUNT, headline=True)
book.output("catch", catch, "sum", "Catch", unit=AMOUNT, headline=True)
book.output("eaten", eaten, "sum", "Eaten by the predator of the prey", unit=AMOUNT)
book.watch(ration)
# fmt: on

SYSTEM = book.finish()
