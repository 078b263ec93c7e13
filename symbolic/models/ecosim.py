"""Ecosim (Walters, Christensen and Pauly 1997), in the form of Rpath (Lucey and others 2020).

Rates are per year. The web is balanced here, ahead of the run, so that derivatives and ensemble
members see a changed input as a user does: rebalanced. One hidden group, Outside, never changes:
it is the prey of all imports and of the producers.
"""

from sympy import Abs, Dummy, Eq, Expr, Max, Min, exp

from skebub.symbolic.axes import (
    caught,
    donor,
    dumped,
    fisher,
    life_stage,
    species,
    sum_over_ages,
    sum_over_donors,
    sum_over_dumps,
    sum_over_fleets,
    sum_over_hauls,
    sum_over_lifetime,
    younger,
)
from skebub.symbolic.book import Book
from skebub.symbolic.integrators import Variable, runge_kutta
from skebub.symbolic.language import (
    OPENING,
    SETUP,
    Axis,
    month,
    predator,
    prey,
    quotient,
    sum_over_predators,
    sum_over_prey,
    where,
)

AREA, GROUP, LINK, FLEET, HAUL, FATE, DUMP, AGE = Axis
MONTHS = 12
MASS, FLOW, RATE = "biomass", "biomass/year", "1/year"
ECOPATH, ARENA = "Christensen and Pauly 1992", "Walters, Christensen and Pauly 1997"
STAGES, ECOSENSE = "Walters and others 2008", "Whitehouse and Aydin 2020"
RPATH, OURS = "Lucey, Gaichas and Aydin 2020", "this project"
FLOOR, CEILING = 1e-15, 1e15
"""The least and the most biomass, as shares of the balanced one."""
TRACE = 1e-30
"""Keeps an amount that is divided by, or raised to a power, from being exactly 0."""

book = Book("ecosim", "Ecosim (Walters, Christensen and Pauly 1997)", months=MONTHS)

# fmt: off
from_ewe = book.setting("from_ewe", AREA, "The web follows EwE's conventions, not Rpath's")
rounds = book.setting("rounds", AREA, "Rounds of substitution that solve the mass balance")
substeps = book.setting("substeps", AREA, "Runge-Kutta steps a month")
stages = book.setting("stages", AREA, "Stages a step: 4")
pooling = book.setting("pooling", AREA, "Some predator pools its handling or its search")
ageing = book.setting("ageing", AREA, "Some species has age classes")
steady = book.setting("steady", AREA, "Ages are set to their steady values, to find an equilibrium")
living = book.setting("living", GROUP, "The group is not detritus")
held = book.setting("held", GROUP, "The group's biomass cannot change")
staged = book.setting("staged", GROUP, "The group is a stage of a species")
autotrophy = book.setting("autotrophy", GROUP, "0 for a consumer, 1 for a producer")
given_total = book.setting("given_total", GROUP, "What a predator's diet sums to in its file")
refined = book.setting("refined", GROUP, "The predator switches prey, or pools")
adapts = book.setting("adapts", GROUP, "The group adjusts its foraging time")
has = {
    name: book.setting(f"has_{name}", GROUP, f"The group's {meaning} is given")
    for name, meaning in {
        "biomass": "biomass", "pb": "PB", "z": "total mortality", "start_biomass": "first biomass",
        "fishing": "whole fishing rate", "catch": "whole catch", "catch_cap": "cap on fishing",
        "extra": "extra catch or fishing", "migration": "migration rate",
    }.items()}
outside = book.setting("outside", LINK, "The prey is Outside")
cannibal = book.setting("cannibal", LINK, "The prey is the predator itself")
age = book.setting("age", AGE, "Age", unit="month")
growth_age = book.setting("growth_age", AGE, "The age whose growth the class has", unit="month")
oldest = book.setting("oldest", AGE, "The class is its species' oldest")

given_biomass = book.parameter("given_biomass", GROUP, "Biomass", unit=MASS, latex=r"\hat B")
given_pb = book.parameter("given_pb", GROUP, "Production over biomass", unit=RATE, latex=r"\hat p")
given_qb = book.parameter("given_qb", GROUP, "Consumption over biomass", unit=RATE, latex=r"\hat c")
given_ee = book.parameter("given_ee", GROUP, "Ecotrophic efficiency", unit="1", latex=r"\hat E")
accumulation, emigration, immigration = (
    book.parameter(name, GROUP, f"{name.capitalize()} in the balanced web", unit=FLOW)
    for name in ("accumulation", "emigration", "immigration"))
accumulation_rate, emigration_rate, immigration_rate = (
    book.parameter(f"{name}_rate", GROUP, f"{name.capitalize()} over biomass", unit=RATE)
    for name in ("accumulation", "emigration", "immigration"))
unassimilated = book.parameter(
    "unassimilated", GROUP, "Share of food that is not assimilated", unit="1", latex=r"\hat u")
detritus_input = book.parameter(
    "detritus_input", GROUP, "Detritus that comes from outside", unit=FLOW, latex="I_0")
diet = book.parameter("diet", LINK, "Diet share", unit="1", latex=r"\hat\delta")
landings = book.parameter("landings", HAUL, "Landings", unit=FLOW, latex=r"\hat Y")
discards = book.parameter("discards", HAUL, "Discards", unit=FLOW, latex=r"\hat Y_d")
discard_mortality = book.parameter(
    "discard_mortality", HAUL, "Share of discards that die", unit="1", latex=r"\mu")
fate = book.parameter("fate", FATE, "Share of remains that reach the pool", unit="1", latex="f")
discard_fate = book.parameter(
    "discard_fate", DUMP, "Share of dead discards that reach the pool", unit="1", latex="f_d")

z = book.parameter("z", GROUP, "A stage's total mortality", unit=RATE, latex="Z")
growth_k = book.parameter("growth_k", GROUP, "Von Bertalanffy's K", unit=RATE, latex="K")
growth_power = book.parameter(
    "growth_power", GROUP, "Power of weight in consumption", unit="1", latex="d")
maturity_weight = book.parameter(
    "maturity_weight", GROUP, "Weight at maturity, over the greatest", unit="1", latex="w_m")
species_accumulation = book.parameter(
    "species_accumulation", GROUP, "A species' rate of accumulation", unit=RATE, latex="A_s")
recruit_power = book.parameter(
    "recruit_power", GROUP, "Power of spawn in recruitment", unit="1", latex=r"\psi")
recruit_saturation = book.parameter(
    "recruit_saturation", GROUP, "Most that spawn can multiply recruits by", unit="1",
    latex=r"\chi")

vulnerability = book.parameter(
    "vulnerability", LINK, "Most that a predator can multiply its prey's mortality by", unit="1",
    latex=r"\hat V")
handling = book.parameter(
    "handling", LINK, "Most that a prey can multiply a predator's meals by", unit="1",
    latex=r"\hat D")
switching = book.parameter("switching", LINK, "Power of prey in meals", unit="1", latex=r"\theta")
handling_pooling = book.parameter(
    "handling_pooling", GROUP, "Weight of all prey in a predator's satiety", unit="1", latex="h")
search_pooling = book.parameter(
    "search_pooling", GROUP, "Weight of all predators in its competition", unit="1", latex="s")
foraging_adjustment = book.parameter(
    "foraging_adjustment", GROUP, "Speed at which foraging time adjusts", unit="1/month", latex="a")
start_biomass = book.parameter(
    "start_biomass", GROUP, "Biomass as a run starts", unit=MASS, latex="B_1")
catch_cap = book.parameter(
    "catch_cap", GROUP, "Highest fishing rate that a fixed catch may take", unit=RATE,
    latex=r"\hat F_{\max}")


def forcing(name: str, meaning: str, unit: str = "1", axis: Axis = GROUP) -> Expr:
    return book.parameter(name, axis, meaning, unit=unit, seasonal=True)


effort = forcing("effort", "Multiplier of a fleet's fishing", axis=FLEET)
season = forcing("season", "Multiplier of the fishing on a group")
fishing = forcing("fishing", "Whole fishing rate, in place of the fleets'", RATE)
fixed_catch = forcing("fixed_catch", "Whole catch, in place of the fleets'", FLOW)
extra_fishing = forcing("extra_fishing", "Fishing rate beside the fleets'", RATE)
extra_catch = forcing("extra_catch", "Catch beside the fleets'", FLOW)
search = forcing("search", "Multiplier of a predator's search, or a producer's growth")
exposure = forcing("exposure", "Multiplier of a prey's availability")
mortality_factor = forcing("mortality_factor", "Multiplier of predation and other mortality")
respiration_factor = forcing("respiration_factor", "Multiplier of respiration")
migration = forcing("migration", "Net rate of leaving", RATE)
recruitment = forcing("recruitment", "Multiplier of a species' recruits")
forced_biomass = forcing("forced_biomass", "Biomass at the month's end; 0 if not forced", MASS)

# Ecosense's errors come after the balance, and leave a web out of balance.
biomass_error, pb_error, qb_error, mortality_error = (
    book.parameter(f"{name}_error", GROUP, f"Ecosense's factor on {what}", unit="1")
    for name, what in [
        ("biomass", "biomass"), ("pb", "PB"), ("qb", "QB"), ("mortality", "other mortality")])
diet_error, vulnerability_error, handling_error = (
    book.parameter(f"{name}_error", LINK, f"Ecosense's factor on {what}", unit="1")
    for name, what in [
        ("diet", "a diet share"), ("vulnerability", "V − 1"), ("handling", "D − 1")])

biomass = book.state("biomass", "Biomass", unit=MASS, latex="B")
foraging_time = book.state("foraging_time", "Time spent foraging", unit="1", latex="T")
appetite = book.state("appetite", "A stage's size as a predator", unit="1", latex="P")
numbers = book.state("numbers", "Numbers", unit="1", latex="N", axis=AGE)
weight = book.state("weight", "Body weight, over the greatest", unit="1", latex="w", axis=AGE)


def weight_at(months: Expr) -> Expr:
    k, d = species(growth_k), species(growth_power)
    return where(months > 0, (1 - exp(-k * (1 - d) * months / 4)) ** (1 / (1 - d)), 0)


def appetite_at(size: Expr) -> Expr:
    """Age 0 has no weight, where the power has no derivative."""
    return where(age, size ** species(growth_power), 0)


def spawn_at(size: Expr) -> Expr:
    return Max(size - species(maturity_weight), 0)


with book.stage(SETUP):
    steady_weight = book.define(
        "steady_weight", weight_at(age), "Weight at age in the balanced web",
        unit="1", latex=r"w^\circ", source=STAGES)
    steady_appetite = book.define(
        "steady_appetite", appetite_at(steady_weight), "Appetite at that weight",
        unit="1", latex=r"v^\circ", source=STAGES)
    steady_survival = book.define(
        "steady_survival",
        exp(-(where(life_stage(has["z"]) > 0, life_stage(z), life_stage(given_pb))
              + species(species_accumulation)) / MONTHS),
        "Share of a class that lives through a month", unit="1", latex=r"f^\circ", source=STAGES)
    survivors = book.define(
        "survivors", 1, "Survivors of one recruit", unit="1", latex="l", axis=AGE, source=STAGES)
    book.update(
        survivors, "later_survivors", where(age, younger(survivors) * younger(steady_survival), 1),
        "Each class is what is left of the one below", source=STAGES)
    recruit_biomass = book.define(
        "recruit_biomass", sum_over_ages(survivors * steady_weight),
        "A stage's biomass, for one recruit a month", unit=MASS, latex="b_1", source=STAGES)
    recruit_appetite = book.define(
        "recruit_appetite", sum_over_ages(survivors * steady_appetite),
        "A stage's appetite, for one recruit a month", unit="1", latex="P_1", source=STAGES)
    stage_biomass = book.define(
        "stage_biomass",
        sum_over_ages(
            survivors * steady_weight * species(given_biomass) / species(recruit_biomass)),
        "Each stage's biomass, from the leading one's", unit=MASS, latex="B_s", source=STAGES)
    stage_food = book.define(
        "stage_food",
        sum_over_ages(survivors * steady_appetite * species(given_qb) * species(given_biomass)
                      / species(recruit_appetite)),
        "Each stage's consumption, from the leading one's", unit=FLOW, latex="Q_s", source=STAGES)

    balanced_biomass = book.define(
        "balanced_biomass", where(staged, stage_biomass, given_biomass),
        "Biomass in the balanced web", unit=MASS, latex=r"\bar B", source=ECOPATH)
    balanced_qb = book.define(
        "balanced_qb", where(staged, stage_food / stage_biomass, given_qb),
        "QB in the balanced web", unit=RATE, latex=r"\bar c", source=ECOPATH)
    ration = book.define(
        "ration", balanced_qb * where(from_ewe, 1, 1 - autotrophy),
        "The part of QB that is prey: in Rpath, a mixotroph makes the rest itself",
        unit=RATE, latex="c_p", source=RPATH)
    diet_total = book.define(
        "diet_total", sum_over_prey(diet), "Sum of a predator's diet",
        unit="1", latex=r"\Sigma\delta", source=OURS)
    share = book.define(
        "share", quotient(diet * predator(given_total), predator(diet_total), if_zero=0),
        "Diet share: as given, while a change in one is made up by the rest",
        unit="1", latex=r"\delta", source=OURS)
    cannibalism = book.define(
        "cannibalism", sum_over_prey(cannibal * share * predator(ration)),
        "Mortality from a group's own kind", unit=RATE, latex="M_c", source=ECOPATH)
    dead_discards = book.define(
        "dead_discards", discards * discard_mortality, "Discards that die",
        unit=FLOW, latex="Y_d", source=ECOPATH)
    balanced_catch = book.define(
        "balanced_catch", sum_over_fleets(landings + dead_discards), "What the fleets kill",
        unit=FLOW, latex=r"\bar C", source=ECOPATH)
    balanced_dumping = book.define(
        "balanced_dumping", sum_over_dumps(discard_fate * dumped(dead_discards)),
        "A group's discards that reach a pool", unit=FLOW, latex=r"\bar U", source=ECOPATH)
    other_uses = accumulation + emigration - immigration + balanced_catch
    other_rates = accumulation_rate + emigration_rate - immigration_rate
    balanced_inflow = book.define(
        "balanced_inflow", 0, "All that enters a pool",
        unit=FLOW, latex=r"\bar I", axis=GROUP, source=ECOPATH)
    with book.repeat(rounds):
        others_take = book.define(
            "others_take",
            sum_over_predators(
                (1 - cannibal) * share * predator(ration) * predator(balanced_biomass)),
            "What other groups eat of a prey", unit=FLOW, latex="E_o", source=ECOPATH)
        book.update(
            balanced_biomass, "solved_biomass",
            where(has["biomass"], balanced_biomass,
                  where(living,
                        (others_take + other_uses)
                        / (given_pb * given_ee - other_rates - cannibalism),
                        balanced_inflow / given_pb)),
            "A biomass that is not given: from EE, or from a pool's turnover", source=ECOPATH)
        used = book.define(
            "used", others_take + other_uses + (other_rates + cannibalism) * balanced_biomass,
            "Production that is eaten, caught, accumulated or lost by migration",
            unit=FLOW, latex="U", source=ECOPATH)
        balanced_pb = book.define(
            "balanced_pb",
            where(living, where(has["pb"], given_pb, used / (balanced_biomass * given_ee)),
                  quotient(balanced_inflow, balanced_biomass, if_zero=0)),
            "PB in the balanced web", unit=RATE, latex=r"\bar p", source=ECOPATH)
        unused = book.define(
            "unused", balanced_pb * balanced_biomass - used, "The rest of production",
            unit=FLOW, latex=r"\bar M", source=ECOPATH)
        balanced_remains = book.define(
            "balanced_remains",
            where(living, unused + unassimilated * balanced_qb * balanced_biomass, Max(unused, 0)),
            "What a group leaves for detritus, or a pool passes on",
            unit=FLOW, latex=r"\bar W", source=ECOPATH)
        balanced_supply = book.define(
            "balanced_supply", sum_over_donors(fate * donor(balanced_remains) + balanced_dumping),
            "What reaches a pool from within the web",
            unit=FLOW, latex=r"\bar I_w", source=ECOPATH)
        book.update(
            balanced_inflow, "solved_inflow", balanced_supply + detritus_input,
            "With what comes from outside", source=ECOPATH)

    reference_biomass = book.define(
        "reference_biomass", Max(balanced_biomass, TRACE) * biomass_error,
        "The biomass that all flows are measured from",
        unit=MASS, latex=r"B^\circ", source=ECOSENSE)
    pb = book.define(
        "pb", balanced_pb * pb_error, "Production over biomass",
        unit=RATE, latex="p", source=ECOSENSE)
    meals = book.define(
        "meals", balanced_qb * qb_error * reference_biomass, "Consumption",
        unit=FLOW, latex=r"Q^\circ", source=ECOSENSE)
    other_mortality = book.define(
        "other_mortality",
        quotient(unused, balanced_biomass, if_zero=0) * pb_error * mortality_error,
        "Mortality from other causes: PB·(1 − EE)", unit=RATE, latex="m", source=ARENA)
    by_own_flows = (from_ewe > 0) | Eq(autotrophy, 1)
    own_production = book.define(
        "own_production", autotrophy * where(by_own_flows, pb * reference_biomass, meals),
        "What a producer or a mixotroph draws from Outside",
        unit=FLOW, latex=r"q_0", source=RPATH)
    drawn_share = share * Max(diet_error, 1e-8)
    drawn_total = book.define(
        "drawn_total", sum_over_prey(drawn_share), "Sum of a predator's diet, with its errors",
        unit="1", latex=r"\Sigma\delta'", source=ECOSENSE)
    balanced_flow = book.define(
        "balanced_flow",
        quotient(drawn_share * predator(given_total), predator(drawn_total), if_zero=0)
        * predator(ration) * predator(qb_error) * predator(reference_biomass)
        + outside * predator(own_production),
        "Flow along a link in the balanced web", unit=FLOW, latex="q", source=ARENA)
    balanced_food = book.define(
        "balanced_food", sum_over_prey(balanced_flow), "All that flows to a group",
        unit=FLOW, latex=r"\Sigma q", source=ARENA)
    intake = book.define(
        "intake", where(by_own_flows, balanced_food, meals),
        "The food that PB is paid from: Rpath takes a diet to sum to 1",
        unit=FLOW, latex=r"G^\circ", source=RPATH)
    egested = book.define(
        "egested", quotient(unassimilated * meals, intake, if_zero=0),
        "Share of food that is not assimilated", unit="1", latex="u", source=ARENA)
    respired = book.define(
        "respired", quotient((1 - egested) * intake - pb * reference_biomass, intake, if_zero=0),
        "Share of food that is respired", unit="1", latex="r", source=RPATH)
    balanced_migration = book.define(
        "balanced_migration",
        quotient(emigration - immigration, balanced_biomass, if_zero=0)
        + emigration_rate - immigration_rate,
        "Net rate of leaving in the balanced web", unit=RATE, latex=r"e^\circ", source=ECOPATH)
    balanced_fishing = book.define(
        "balanced_fishing", balanced_catch / reference_biomass, "The fleets' fishing rate",
        unit=RATE, latex=r"F^\circ", source=ECOPATH)
    highest_fishing = book.define(
        "highest_fishing", where(has["catch_cap"], catch_cap, Max(pb, balanced_fishing)),
        "Highest fishing rate that a fixed catch may take",
        unit=RATE, latex=r"F_{\max}", source=OURS)
    floor = book.define(
        "floor", FLOOR * reference_biomass, "Least biomass",
        unit=MASS, latex=r"B_{\min}", source=RPATH)

    refuge = book.define(
        "refuge", (vulnerability - 1) * vulnerability_error, "V − 1",
        unit="1", latex="V_1", source=ECOSENSE)
    leisure = book.define(
        "leisure", (handling - 1) * handling_error, "D − 1", unit="1", latex="D_1", source=ECOSENSE)
    greatest_flow = book.define(
        "greatest_flow", balanced_flow * (refuge + 1) * (leisure + 1),
        "Flow with endless prey and predators", unit=FLOW, latex=r"Q_\infty", source=ARENA)
    # Published models have V of exactly 1, where this weight would be infinite.
    link_weight = book.define(
        "link_weight", balanced_flow * (refuge + 1) / Max(refuge, 1e-12),
        "A link's weight in pooled prey and predators", unit=FLOW, latex=r"\omega", source=RPATH)
    prey_weights = book.define(
        "prey_weights", sum_over_prey(link_weight), "Their sum for a predator",
        unit=FLOW, latex=r"\Omega_X", source=RPATH)
    predator_weights = book.define(
        "predator_weights", sum_over_predators(link_weight), "Their sum for a prey",
        unit=FLOW, latex=r"\Omega_Y", source=RPATH)

    def response(offered: Expr, hunting: Expr, satiety: Expr, crowding: Expr) -> Expr:
        """The foraging arena, with handling time. All four are 1 in the balanced web."""
        return greatest_flow * offered * hunting / ((leisure + satiety) * (refuge + crowding))

    size = Dummy(real=True)
    own_gain = book.define(
        "own_gain", sum_over_prey(response(1, size, 1, size).diff(size).subs(size, 1)),
        "How a group's food rises with its own biomass", unit=FLOW, latex="G'", source=OURS)
    own_loss = book.define(
        "own_loss", sum_over_predators(response(size, 1, size, 1).diff(size).subs(size, 1)),
        "How predation on it rises", unit=FLOW, latex="L'", source=OURS)
    book.define(
        "own_rate",
        (where(staged, 0, (1 - egested - respired) * own_gain) - own_loss) / reference_biomass
        - other_mortality - balanced_migration - balanced_fishing,
        "How fast a group alone returns to balance, which sets the sub-steps",
        unit=RATE, latex=r"\lambda", source=OURS)

    reference_recruits = book.define(
        "reference_recruits", quotient(reference_biomass, recruit_biomass, if_zero=0),
        "Recruits a month in the balanced web", unit="1", latex=r"R^\circ", source=STAGES)
    reference_appetite = book.define(
        "reference_appetite", reference_recruits * recruit_appetite,
        "A stage's appetite in the balanced web", unit="1", latex=r"P^\circ", source=STAGES)
    reference_spawn = book.define(
        "reference_spawn",
        sum_over_lifetime(species(reference_recruits) * survivors * spawn_at(steady_weight)),
        "Spawn in the balanced web", unit=MASS, latex=r"E^\circ", source=STAGES)
    upkeep = book.define(
        "upkeep", 1 - species(growth_k) / 4, "Share of its weight that a fasting animal keeps",
        unit="1", latex=r"\rho", source=STAGES)
    conversion = book.define(
        "conversion",
        (weight_at(growth_age + 1) - upkeep * weight_at(growth_age))
        * life_stage(reference_appetite) / life_stage(intake),
        "A month's growth for each unit of ration", unit="year", latex=r"\alpha", source=STAGES)
    fewest_recruits = book.define(
        "fewest_recruits", FLOOR * species(reference_recruits), "Least recruits",
        unit="1", latex=r"N_{\min}", source=OURS)

    book.update(
        biomass, "first_biomass", where(has["start_biomass"], start_biomass, reference_biomass),
        "A run starts from the balanced web, unless it is told otherwise", source=OURS)
    book.update(foraging_time, "first_foraging_time", 1, "And with the usual time", source=RPATH)
    book.update(
        appetite, "first_appetite",
        quotient(biomass * recruit_appetite, recruit_biomass, if_zero=0),
        "A stage's appetite is in proportion", source=OURS)
    book.update(
        numbers, "first_numbers", survivors * life_stage(biomass) / life_stage(recruit_biomass),
        "And so are its numbers at age", source=OURS)
    book.update(weight, "first_weight", steady_weight, "With the steady weights", source=STAGES)

with book.stage(OPENING):
    lowest, highest = (
        book.define(name, biomass, f"The year's {name} biomass at a month's end",
                    unit=MASS, source=ECOSENSE)
        for name in ("lowest", "highest"))
    midyear = book.define(
        "midyear", biomass, "Biomass at the end of June", unit=MASS, latex="B_6", source=RPATH)

with book.stage("forcing"):
    duration = book.define(
        "duration", 1 / (MONTHS * substeps), "Length of a sub-step",
        unit="year", latex=r"\Delta", source=RPATH)
    fleet_fishing = book.define(
        "fleet_fishing",
        where((has["fishing"] > 0) | (has["catch"] > 0), 0, season / reference_biomass),
        "The rate at which a fleet's balanced catch is taken, unless the group has its own",
        unit="1/biomass", latex=r"\phi", source=OURS)
    landing_rate, discard_rate = (
        book.define(f"{name}_rate", amount * fisher(effort) * caught(fleet_fishing),
                    f"A fleet's {name} rate", unit=RATE, latex=latex, source=ARENA)
        for name, amount, latex in [("landing", landings, "F_l"), ("discard", dead_discards, "F_d")]
    )
    fleets_rate = book.define(
        "fleets_rate", sum_over_fleets(landing_rate + discard_rate), "All fleets' fishing rate",
        unit=RATE, latex="F_f", source=ARENA)
    dumping = book.define(
        "dumping", sum_over_dumps(discard_fate * dumped(discard_rate)),
        "Rate at which a group's discards reach a pool", unit=RATE, latex="F_u", source=RPATH)
    fishing_rate = book.define(
        "fishing_rate", where(has["fishing"], season * fishing, fleets_rate), "Fishing rate",
        unit=RATE, latex="F", source=OURS)
    dying = book.define(
        "dying", mortality_factor * other_mortality, "Other mortality in this month",
        unit=RATE, latex="m_k", source=RPATH)
    leaving = book.define(
        "leaving", where(has["migration"], migration, balanced_migration), "Net rate of leaving",
        unit=RATE, latex="e", source=RPATH)
    burnt = book.define(
        "burnt", respiration_factor * respired, "Share of food that is respired in this month",
        unit="1", latex="r_k", source=RPATH)
    prey_scale = book.define(
        "prey_scale", exposure / reference_biomass, "Availability of each unit of prey",
        unit="1/biomass", latex="x_1", source=RPATH)
    predator_scale = book.define(
        "predator_scale", search / where(staged, reference_appetite, reference_biomass),
        "Search by each unit of predator", unit="1/biomass", latex="y_1", source=RPATH)
    eaten = book.define(
        "eaten", 0, "What a predator has eaten of a prey in the month",
        unit=MASS, latex=r"\int Q", axis=LINK, source=OURS)
    consumption, received, fished, shortfall, presence, catch, fished_stock, adjustment = (
        book.define(name, 0, f"{meaning} in the month", unit=unit, axis=GROUP, source=OURS)
        for name, meaning, unit in [
            ("consumption", "What is eaten of a group", MASS),
            ("received", "What enters a pool", MASS),
            ("fished", "What fishing removes", MASS),
            ("shortfall", "Catch that is asked for and cannot be taken", MASS),
            ("presence", "Integral of biomass", "biomass·year"),
            ("catch", "Catch, as Rpath counts it", MASS),
            ("fished_stock", "Integral of biomass, as Rpath counts it", "biomass·year"),
            ("adjustment", "Change by ageing, by forcing or at a bound", MASS)])
    first_food, first_removal, first_change = (
        book.define(f"first_{name}", 0, f"{name.capitalize()} as a sub-step starts",
                    unit=FLOW, axis=GROUP, source=RPATH)
        for name in ("food", "removal", "change"))

with book.stage("feeding"), book.repeat(substeps):
    with runge_kutta(book, [Variable(biomass, "change")], duration, stages) as stage:
        tally = book.define(
            "tally", duration * stage.weight, "Weight of these rates in the month's totals",
            unit="year", latex=r"\tau", source=OURS)
        with book.routine("rates"):
            offered = book.define(
                "offered", foraging_time * biomass * prey_scale, "Prey on offer",
                unit="1", latex="x", source=ARENA)
            hunting = book.define(
                "hunting",
                foraging_time * where(staged, appetite, biomass) * predator_scale + TRACE,
                "Hunting by a predator", unit="1", latex="y", source=ARENA)
            with book.when(pooling):
                all_offered = book.define(
                    "all_offered",
                    sum_over_prey(
                        quotient(link_weight * prey(offered), predator(prey_weights), if_zero=0)),
                    "All a predator's prey", unit="1", latex="X", source=RPATH)
                all_hunting = book.define(
                    "all_hunting",
                    sum_over_predators(quotient(
                        link_weight * predator(hunting), prey(predator_weights), if_zero=0)),
                    "All a prey's predators", unit="1", latex="Y", source=RPATH)
            x, y = prey(offered), predator(hunting)
            h, s = predator(handling_pooling), predator(search_pooling)
            flow = book.define(
                "flow",
                where(predator(refined) > 0,
                      response(Max(x, TRACE) ** switching, y,
                               Max((1 - h) * x + h * predator(all_offered), TRACE) ** switching,
                               (1 - s) * y + s * prey(all_hunting)),
                      response(x, y, x, y)),
                "What a predator eats of a prey", unit=FLOW, latex="Q", source=f"{ARENA}; {RPATH}")
            food = book.define(
                "food", sum_over_prey(flow), "What a group eats, or a producer makes",
                unit=FLOW, latex="G", source=ARENA)
            predation = book.define(
                "predation", sum_over_predators(flow), "What is eaten of a group",
                unit=FLOW, latex="E", source=ARENA)
            book.update(eaten, "new_eaten", eaten + tally * flow, "Add the meals", source=OURS)
            remains = book.define(
                "remains", where(living, dying, Max(dying, 0)) * biomass + egested * food,
                "What a group leaves for detritus, or a pool passes on",
                unit=FLOW, latex="W", source=RPATH)
            growth = book.define(
                "growth", (1 - egested - burnt) * food, "Food that becomes biomass",
                unit=FLOW, latex="G_n", source=ARENA)
            losses = book.define(
                "losses", mortality_factor * predation + (dying + leaving) * biomass,
                "All losses but fishing", unit=FLOW, latex="L", source=RPATH)
            wanted_catch, wanted_extra = season * fixed_catch, extra_catch + extra_fishing * biomass
            main_removal = book.define(
                "main_removal",
                where(has["catch"], Min(wanted_catch, highest_fishing * biomass),
                      fishing_rate * biomass),
                "The fleets' catch, or the group's own", unit=FLOW, latex="C_1", source=OURS)
            extra_removal = book.define(
                "extra_removal",
                where(has["extra"], Min(wanted_extra, Max(biomass + growth - losses, 0)), 0),
                "Extra catch, up to what a year would leave", unit=FLOW, latex="C_2", source=RPATH)
            removal = main_removal + extra_removal
            supply = book.define(
                "supply", sum_over_donors(fate * donor(remains) + dumping * donor(biomass)),
                "What reaches a pool from within the web", unit=FLOW, latex="I", source=RPATH)
            change = book.define(
                "change", where(held, 0, growth + supply + detritus_input - losses - removal),
                "Rate of change of biomass", unit=FLOW, latex=r"\dot B", source=ARENA)
            for total, rate in {
                consumption: predation,
                received: supply + detritus_input,
                fished: removal,
                shortfall: where(has["catch"], wanted_catch - main_removal, 0)
                + where(has["extra"], wanted_extra - extra_removal, 0),
                presence: biomass,
            }.items():
                book.update(
                    total, f"new_{total}", total + tally * rate, "Add to the month", source=OURS)
        for first, now in {first_food: food, first_removal: removal, first_change: change}.items():
            book.update(
                first, f"noted_{first}", where(Eq(stage.number, 1), now, first),
                "Note the first evaluation", source=RPATH)

    (old_biomass,) = stage.old
    mean_stock = duration * (old_biomass + biomass) / 2
    book.update(
        catch, "new_catch", catch + first_removal / old_biomass * mean_stock,
        "The first evaluation's fishing rate, on the step's mean biomass", source=RPATH)
    book.update(
        fished_stock, "new_fished_stock", fished_stock + mean_stock, "Add the step", source=RPATH)
    speed = foraging_adjustment / substeps
    book.update(
        foraging_time, "new_foraging_time",
        where((adapts > 0) & (first_food > 0),
              Min(2, 0.1 + 0.9 * foraging_time * (
                  1 - speed + speed * intake / reference_biomass * old_biomass / first_food)),
              foraging_time),
        "A hungry group forages for longer", source=RPATH)
    step_error = book.define(
        "step_error",
        Abs(biomass - old_biomass - duration * first_change)
        / Max(old_biomass, 1e-6 * reference_biomass),
        "How far a sub-step is from its first slope: much, if it is too long",
        unit="1", latex=r"\epsilon", source=OURS)
    bounded = Min(Max(biomass, floor), CEILING * reference_biomass)
    book.update(
        adjustment, "bound_adjustment", adjustment + bounded - biomass, "Note what a bound adds",
        source=OURS)
    book.update(biomass, "bounded_biomass", bounded, "Biomass stays within bounds", source=RPATH)

with book.stage("renewal"):
    fed_biomass = book.define(
        "fed_biomass", biomass, "Biomass before ageing", unit=MASS, latex="B_f", source=OURS)
    with book.when(ageing):
        book.update(tally, "no_tally", 0, "These rates are no part of the totals", source=OURS)
        book.call("rates")
        survival = book.define(
            "survival", where(staged, exp(-(losses + removal) / (MONTHS * biomass)), 0),
            "Share of a stage that lives through the month", unit="1", latex="f_s", source=STAGES)
        stage_ration = book.define(
            "stage_ration", where(staged, food / appetite, 0), "Food for each unit of appetite",
            unit=FLOW, latex="g", source=STAGES)
        kept = book.define(
            "kept", life_stage(survival), "A class's survival",
            unit="1", latex="f_k", source=STAGES)
        gain = book.define(
            "gain", conversion * life_stage(stage_ration), "A class's growth in weight",
            unit="1", latex=r"\Delta w", source=STAGES)
        with book.when(steady):
            book.update(
                numbers, "steady_numbers",
                where(age, (younger(numbers) * younger(kept) + TRACE**3) / (1 - oldest * kept),
                      numbers),
                "The numbers that this survival leads to, if it lasts", source=OURS)
            arriving = upkeep * younger(weight) + younger(gain)
            book.update(
                weight, "steady_weights",
                where(age,
                      where(oldest, ((1 - kept) * arriving + kept * gain) / (1 - kept * upkeep),
                            arriving), 0),
                "The weights that this ration leads to", source=OURS)
        left = book.define(
            "left", numbers * kept, "Survivors of the month",
            unit="1", latex="N'", source=STAGES)
        grown = book.define(
            "grown", upkeep * weight + gain, "Their weight", unit="1", latex="w'", source=STAGES)
        spawn = book.define(
            "spawn", sum_over_lifetime(left * spawn_at(grown)), "Spawn",
            unit=MASS, latex="E_s", source=STAGES)
        spawning = book.define(
            "spawning", quotient(spawn, reference_spawn, if_zero=1), "Spawn, over the balanced one",
            unit="1", latex=r"\zeta", source=STAGES)
        saturated = spawning * recruit_saturation / (recruit_saturation - 1 + spawning)
        recruits = book.define(
            "recruits",
            where(staged,
                  reference_recruits * Max(recruitment * saturated, TRACE**3) ** recruit_power, 0),
            "Recruits", unit="1", latex="R", source=RPATH)
        entering = younger(left) + TRACE**3
        book.update(
            numbers, "aged_numbers",
            where(age, entering + oldest * left, Max(species(recruits), fewest_recruits)),
            "Each class moves up, and the oldest keeps its own", source=STAGES)
        book.update(
            weight, "aged_weight",
            where(age,
                  where(oldest, (entering * younger(grown) + left * grown) / numbers,
                        younger(grown)), 0),
            "With its weight, or in the oldest the mean", source=STAGES)
        aged_biomass = book.define(
            "aged_biomass", sum_over_ages(numbers * weight), "A stage's biomass",
            unit=MASS, latex="B_a", source=STAGES)
        book.update(
            appetite, "aged_appetite", sum_over_ages(numbers * appetite_at(weight)),
            "A stage's appetite", source=STAGES)
    book.update(
        biomass, "new_biomass",
        where(forced_biomass > floor, forced_biomass, where(staged, aged_biomass, biomass)),
        "Biomass at the month's end", source=RPATH)

    book.update(lowest, "new_lowest", Min(lowest, biomass), "Note the lowest", source=ECOSENSE)
    book.update(highest, "new_highest", Max(highest, biomass), "And the highest", source=ECOSENSE)
    book.update(
        midyear, "new_midyear", where(month <= 6, biomass, midyear), "And June's", source=RPATH)

    def total(name: str, amount: Expr, meaning: str, unit: str = MASS) -> Expr:
        return book.define(name, amount, f"{meaning}, in the month", unit=unit, source=OURS)

    book.update(
        catch, "whole_catch", where(has["catch"], fished, catch),
        "A fixed catch is counted as it is taken", source=OURS)
    landing = total("landing", sum_over_fleets(landing_rate), "The fleets' rate of landing", RATE)
    has_own = has["fishing"] + has["catch"] + has["extra"] > 0
    landed = total(
        "landed", landing * fished_stock + where(has_own, catch - fleets_rate * fished_stock, 0),
        "Landings")
    fleet_landings, fleet_catch = (
        total(f"fleet_{name}", sum_over_hauls(rate * caught(fished_stock)), f"A fleet's {name}")
        for name, rate in {"landings": landing_rate, "catch": landing_rate + discard_rate}.items())
    fed = total("fed", sum_over_prey(eaten), "Food")
    respiration = total("respiration", burnt * fed, "Respiration")
    egestion = total("egestion", egested * fed, "Food that is not assimilated")
    deaths = total(
        "deaths", dying * presence + (mortality_factor - 1) * consumption, "Other deaths")
    departures = total("departures", leaving * presence, "Net emigration")
    outgoings = respiration + egestion + consumption + deaths + departures + fished
    book.update(
        adjustment, "whole_adjustment",
        adjustment + biomass - fed_biomass + where(held, outgoings - fed - received, 0),
        "Add ageing and forcing, and all that a held group is spared", source=OURS)
    fishing_mortality, predation_mortality = (
        total(f"{name}_mortality", amount / (MONTHS * presence), f"Mortality from {name}", "1")
        for name, amount in {"fishing": fished, "predation": consumption}.items())

STOCK, AMOUNT, PER_PERIOD = "{biomass}", "{biomass}/{period}", "1/{period}"
book.output("biomass", biomass, "mean", "Biomass", unit=STOCK, headline=True)
book.output("biomass_midyear", midyear, "last", "Biomass after June", unit=STOCK, headline=True)
book.output("biomass_end", biomass, "last", "Biomass at the end", unit=STOCK)
book.output("catch", catch, "sum", "Catch, with dead discards", unit=AMOUNT, headline=True)
book.output("landings", landed, "sum", "Landings", unit=AMOUNT, headline=True)
book.output("shortfall", shortfall, "sum", "Catch asked for and not taken", unit=AMOUNT)
book.output("food", fed, "sum", "Food eaten, or made by a producer", unit=AMOUNT)
book.output("inflow", received, "sum", "Inflow to detritus", unit=AMOUNT)
book.output("respiration", respiration, "sum", "Respiration", unit=AMOUNT)
book.output("egestion", egestion, "sum", "Food not assimilated", unit=AMOUNT)
book.output("consumption", consumption, "sum", "Eaten by predators", unit=AMOUNT, headline=True)
book.output("other_deaths", deaths, "sum", "Other deaths, or a pool's surplus", unit=AMOUNT)
book.output("emigration", departures, "sum", "Net emigration", unit=AMOUNT)
book.output("fished", fished, "sum", "Removed by fishing", unit=AMOUNT)
book.output("adjustment", adjustment, "sum", "Change by ageing, forcing or a bound", unit=AMOUNT)
book.output("fishing_mortality", fishing_mortality, "sum", "Fishing mortality", unit=PER_PERIOD)
book.output(
    "predation_mortality", predation_mortality, "sum", "Predation mortality", unit=PER_PERIOD)
book.output("foraging_time", foraging_time, "mean", "Time spent foraging", unit="1")
book.output("step_error", step_error, "mean", "Sign that sub-steps are too long", unit="1")
book.output("eaten", eaten, "sum", "Eaten by the predator of the prey", unit=AMOUNT)
book.output("fleet_catch", fleet_catch, "sum", "A fleet's catch", unit=AMOUNT, headline=True)
book.output(
    "fleet_landings", fleet_landings, "sum", "A fleet's landings", unit=AMOUNT, headline=True)
book.watch(
    balanced_biomass, balanced_pb, balanced_fishing, balanced_migration, highest_fishing,
    reference_biomass, other_mortality, respired, step_error, lowest, highest)
# fmt: on

SYSTEM = book.finish(flavours=("step", "tangent", "direction", "lanes"), tabulates_seasons=False)
