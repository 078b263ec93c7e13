"""Skeleton Andersen-Ursin model (Ursin 1979): the year, with every output.

Printed from symbolic/models/ursin_1979.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    across,
    any_lane,
    exp,
    kernel,
    log,
    masked,
    pack,
    stage,
    tables,
    where,
)

Store = tuple[Any, Any]  # some memory, and where each of the AXES lies in it

MONTHS = 2
ROWS, BUNDLE = 8, 4
AXES = ["area", "group", "link"]
STAGES = ["living", "spawning", "totals"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["abundance", "group", "total_abundance", "Numbers after spawning", "1"],
    ["weight", "group", "mean_weight", "Body weight after spawning", "{biomass}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
    ["eaten", "link", "eaten", "Eaten by the predator of the prey", "{biomass}/{period}"],
]
SNAPSHOTS: list[str] = ["abundance", "weight"]  # outputs that are not gathered over the year

FIELDS = (
    np.dtype([  # area
        ("first_steps", "f8"),
        ("later_steps", "f8"),
        ("stages", "f8"),
        ("sweeps", "f8"),
        ("tied", "f8"),
        ("assimilation", "f8"),
        ("size_ratio", "f8"),
        ("choosiness", "f8"),
        ("half_saturation", "f8"),
        ("spawn_share", "f8"),
        ("mortality", "f8"),
        ("intake_exponent", "f8"),
        ("metabolic_exponent", "f8"),
        ("steps", "f8"),
        ("duration", "f8"),
        ("stage", "f8"),
        ("stage_weight", "f8"),
        ("reach", "f8"),
        ("narrowness", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("supplied", "f8"),
        ("oldest", "f8"),
        ("spawns", "f8", (MONTHS,)),
        ("intake", "f8"),
        ("metabolism", "f8"),
        ("egg_weight", "f8"),
        ("hatch_limit", "f8"),
        ("fishing", "f8"),
        ("selectivity", "f8"),
        ("supply", "f8"),
        ("supply_weight", "f8"),
        ("abundance", "f8"),
        ("weight", "f8"),
        ("exposure", "f8"),
        ("lost", "f8"),
        ("old_abundance", "f8"),
        ("mean_deaths", "f8"),
        ("old_weight", "f8"),
        ("mean_gain", "f8"),
        ("stock", "f8"),
        ("size", "f8"),
        ("available", "f8"),
        ("clearance", "f8"),
        ("ration", "f8"),
        ("gain", "f8"),
        ("hunting", "f8"),
        ("predation", "f8"),
        ("fishing_rate", "f8"),
        ("deaths", "f8"),
        ("late_hunting", "f8"),
        ("spawn", "f8"),
        ("laid", "f8"),
        ("hatched", "f8"),
        ("arriving", "f8"),
        ("arriving_stock", "f8"),
        ("biomass", "f8"),
        ("catch", "f8"),
        ("consumption", "f8"),
        ("total_abundance", "f8"),
        ("total_stock", "f8"),
        ("mean_weight", "f8"),
        ("annual_biomass", "f8"),
        ("annual_abundance", "f8"),
        ("annual_weight", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("moving", "f8"),
        ("earlier", "f8"),
        ("younger", "f8"),
        ("parent", "f8"),
        ("member", "f8"),
        ("eaten", "f8"),
        ("suitability", "f8"),
        ("annual_eaten", "f8"),
    ]),
)

ROW_FIELDS = (
    np.dtype([  # area
        ("first_steps", "f8"),
        ("later_steps", "f8"),
        ("stages", "f8"),
        ("sweeps", "f8"),
        ("assimilation", "f8"),
        ("size_ratio", "f8"),
        ("half_saturation", "f8"),
        ("spawn_share", "f8"),
        ("mortality", "f8"),
        ("intake_exponent", "f8"),
        ("metabolic_exponent", "f8"),
        ("steps", "f8"),
        ("duration", "f8"),
        ("stage", "f8"),
        ("stage_weight", "f8"),
        ("reach", "f8"),
        ("narrowness", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("supplied", "f8"),
        ("oldest", "f8"),
        ("spawns", "f8", (MONTHS,)),
        ("intake", "f8"),
        ("metabolism", "f8"),
        ("egg_weight", "f8"),
        ("hatch_limit", "f8"),
        ("supply", "f8"),
        ("supply_weight", "f8"),
        ("abundance", "f8"),
        ("weight", "f8"),
        ("exposure", "f8"),
        ("lost", "f8"),
        ("old_abundance", "f8"),
        ("mean_deaths", "f8"),
        ("old_weight", "f8"),
        ("mean_gain", "f8"),
        ("stock", "f8"),
        ("size", "f8"),
        ("available", "f8"),
        ("clearance", "f8"),
        ("ration", "f8"),
        ("gain", "f8"),
        ("hunting", "f8"),
        ("predation", "f8"),
        ("fishing_rate", "f8"),
        ("deaths", "f8"),
        ("late_hunting", "f8"),
        ("spawn", "f8"),
        ("laid", "f8"),
        ("hatched", "f8"),
        ("arriving", "f8"),
        ("arriving_stock", "f8"),
        ("biomass", "f8"),
        ("catch", "f8"),
        ("consumption", "f8"),
        ("total_abundance", "f8"),
        ("total_stock", "f8"),
        ("mean_weight", "f8"),
        ("annual_biomass", "f8"),
        ("annual_abundance", "f8"),
        ("annual_weight", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("present", "i8"),
        ("earlier", "f8"),
        ("younger", "f8"),
        ("parent", "f8"),
        ("member", "f8"),
        ("eaten", "f8"),
        ("suitability", "f8"),
        ("annual_eaten", "f8"),
    ]),
)


@stage
def prepare_constants(month: int, values: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    # Choosiness in force: tied, the variance of sizes equals the preferred ratio
    area.narrowness = 1/(2*area.size_ratio) if area.tied > 0 else area.choosiness
    for i in range(len(groups)):
        group = groups[i]
        # Fishing mortality
        group.fishing_rate = group.fishing*group.selectivity


@stage
def prepare_season(month: int, values: Store) -> None:
    pass


@stage
def open_year(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    # Steps in this half-year
    area.steps = area.first_steps
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Supplied food is restored
        group.abundance = where(group.supplied > 0, group.supply, group.abundance)
        # Supplied food has a fixed weight
        group.weight = where(group.supplied > 0, group.supply_weight, group.weight)
        group.annual_biomass = 0.0
        group.annual_abundance = 0.0
        group.annual_weight = 0.0
        group.annual_consumption = 0.0
        group.annual_catch = 0.0
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            link.annual_eaten = 0.0


@stage
def living(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    # Length of a step
    area.duration = 1/(2*area.steps)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Integral of biomass over the half-year
        group.exposure = 0.0
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            # What a predator has eaten of a prey in the half-year
            link.eaten = 0.0
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # What has been eaten of a class in the half-year
        group.lost = 0.0
    for _ in range(int(area.steps)):
        # Stage of the step
        area.stage = 0.0
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            # Numbers as the step starts
            group.old_abundance = group.abundance
            # Weighted mean of the stages' deaths
            group.mean_deaths = 0.0
            # Body weight as the step starts
            group.old_weight = group.weight
            # Weighted mean of the stages' gain
            group.mean_gain = 0.0
        for _ in range(int(area.stages)):
            # Begin a stage
            area.stage = area.stage + 1
            # The stage's weight in the step
            area.stage_weight = 1 if area.stages == 1 else 1/6 if area.stage == 1 or area.stage == 4 else 1/3
            # Share of the step at which the next stage stands
            area.reach = 1/2 if area.stage < 3 else 1
            for i in range(0, len(groups), ROWS):
                group = groups[i:i + ROWS]
                # Biomass
                group.stock = group.abundance*group.weight
                # Logarithm of the body weight
                group.size = where(group.weight != 0, log(group.weight), 0) if any_lane(group.weight != 0) else 0
            for i in range(0, len(groups), BUNDLE):
                predator = groups[i:i + BUNDLE]
                predator_size = predator.size
                available = pack(0.0, BUNDLE)
                for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                    link = links[j:j + BUNDLE]
                    prey = groups[links[j].prey]
                    # Suitability of a prey's size
                    link.suitability = exp(-area.narrowness*(predator_size - prey.size - area.size_ratio)**2)
                    # Food available
                    available += masked(prey.stock*link.suitability, link.present)
                predator.available = available
            for i in range(0, len(groups), ROWS):
                group = groups[i:i + ROWS]
                # Share of its available food that one animal eats
                group.clearance = (where(group.weight != 0, group.intake*exp(area.intake_exponent*group.size), 0) if any_lane(group.weight != 0) else 0)/(group.available + area.half_saturation)
                # What one animal eats
                group.ration = group.available*group.clearance
                # Growth of one animal
                group.gain = area.assimilation*group.ration - (where(group.weight != 0, group.metabolism*exp(area.metabolic_exponent*group.size), 0) if any_lane(group.weight != 0) else 0)
                # Share of its available food that a class eats
                group.hunting = group.abundance*group.clearance
                group.predation = 0.0
            for i in range(0, len(groups), BUNDLE):
                predator = groups[i:i + BUNDLE]
                predator_hunting = predator.hunting
                for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                    link = links[j:j + BUNDLE]
                    prey = groups[links[j].prey]
                    # Predation mortality
                    prey.predation += across(masked(predator_hunting*link.suitability, link.present))
            for i in range(0, len(groups), ROWS):
                group = groups[i:i + ROWS]
                # Deaths
                group.deaths = group.abundance*(group.fishing_rate + area.mortality + group.predation)
            for _ in range(int(area.sweeps)):
                for i in range(0, len(groups), ROWS):
                    group = groups[i:i + ROWS]
                    # Hunting by the numbers at the step's end
                    group.late_hunting = group.clearance*(group.abundance - group.deaths*area.duration)
                    group.predation = 0.0
                for i in range(0, len(groups), BUNDLE):
                    predator = groups[i:i + BUNDLE]
                    predator_hunting = predator.hunting
                    predator_late_hunting = predator.late_hunting
                    for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                        link = links[j:j + BUNDLE]
                        prey = groups[links[j].prey]
                        # Predators in earlier rows have already been updated
                        prey.predation += across(masked(link.suitability*where(link.earlier > 0, predator_late_hunting, predator_hunting), link.present))
                for i in range(0, len(groups), ROWS):
                    group = groups[i:i + ROWS]
                    # Deaths
                    group.deaths = group.abundance*(group.fishing_rate + area.mortality + group.predation)
            for i in range(0, len(groups), BUNDLE):
                predator = groups[i:i + BUNDLE]
                predator_hunting = predator.hunting
                for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                    link = links[j:j + BUNDLE]
                    prey = groups[links[j].prey]
                    # Add the stage's meals
                    link.eaten = area.duration*predator_hunting*prey.stock*area.stage_weight*link.suitability + link.eaten
            for i in range(0, len(groups), ROWS):
                group = groups[i:i + ROWS]
                # Add the stage's predation
                group.lost = area.duration*group.predation*area.stage_weight*group.stock + group.lost
                # Add the stage's biomass
                group.exposure = area.duration*area.stage_weight*group.stock + group.exposure
                # Add the stage's deaths
                group.mean_deaths = group.deaths*area.stage_weight + group.mean_deaths
                # Numbers for the next stage, or at the step's end
                group.abundance = -area.duration*(group.mean_deaths if area.stage == area.stages else group.deaths*area.reach) + group.old_abundance
                # Add the stage's gain
                group.mean_gain = group.gain*area.stage_weight + group.mean_gain
                # Body weight for the next stage, or at the step's end
                group.weight = area.duration*(group.mean_gain if area.stage == area.stages else group.gain*area.reach) + group.old_weight


@stage
def spawning(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Biomass
        group.stock = group.abundance*group.weight
        # Biomass spawned
        group.spawn = where(group.spawns[month - 1] > 0, area.spawn_share*group.stock, 0)
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        laid = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # Spawn that falls to the youngest class
            laid += masked(link.parent*prey.spawn, link.present)
        predator.laid = laid
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Eggs that hatch: E·C/(E + C) of the E that are laid
        group.hatched = where(group.egg_weight*group.hatch_limit + group.laid > 0, group.hatch_limit*group.laid/(group.egg_weight*group.hatch_limit + group.laid), 0) if any_lane(group.egg_weight*group.hatch_limit + group.laid > 0) else 0
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        arriving = pack(0.0, BUNDLE)
        arriving_stock = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # Numbers that move up into a class
            arriving += masked(prey.abundance*link.younger, link.present)
            # Their biomass
            arriving_stock += masked(prey.stock*link.younger, link.present)
        predator.arriving = arriving
        predator.arriving_stock = arriving_stock
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Only the oldest class keeps its members
        group.abundance = group.abundance*group.oldest + group.arriving + group.hatched
        # Mean weight of those who stay, arrive and hatch
        group.weight = where(group.abundance > 0, (group.arriving_stock + group.egg_weight*group.hatched + group.oldest*(-group.spawn + group.stock))/group.abundance, 0) if any_lane(group.abundance > 0) else 0
        # Supplied food is restored
        group.abundance = where(group.supplied > 0, group.supply, group.abundance)
        # Supplied food has a fixed weight
        group.weight = where(group.supplied > 0, group.supply_weight, group.weight)
    # Steps in the next half-year
    area.steps = area.later_steps


@stage
def totals(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Biomass
        group.stock = group.abundance*group.weight
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        biomass = pack(0.0, BUNDLE)
        catch = pack(0.0, BUNDLE)
        consumption = pack(0.0, BUNDLE)
        total_abundance = pack(0.0, BUNDLE)
        total_stock = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # Mean biomass over the half-year, of a class or a species
            biomass += masked(2*link.member*prey.exposure, link.present)
            # Yield
            catch += masked(link.member*prey.exposure*prey.fishing_rate, link.present)
            # What is eaten of a class or a species
            consumption += masked(link.member*prey.lost, link.present)
            # Numbers after spawning
            total_abundance += masked(link.member*prey.abundance, link.present)
            # Biomass after spawning
            total_stock += masked(link.member*prey.stock, link.present)
        predator.biomass = biomass
        predator.catch = catch
        predator.consumption = consumption
        predator.total_abundance = total_abundance
        predator.total_stock = total_stock
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Mean body weight after spawning
        group.mean_weight = where(group.total_abundance > 0, group.total_stock/group.total_abundance, 0) if any_lane(group.total_abundance > 0) else 0
        group.annual_weight = group.mean_weight
        group.annual_biomass = group.annual_biomass + 0.5*group.biomass
        group.annual_abundance = group.total_abundance
        group.annual_consumption = group.annual_consumption + group.consumption
        group.annual_catch = group.annual_catch + group.catch
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            link.annual_eaten = link.annual_eaten + link.eaten


@stage
def close_year(month: int, values: Store) -> None:
    pass


@kernel
def prepare(values: Store) -> None:
    """Compute all that follows from the parameters alone."""
    prepare_constants(1, values)
    for month in range(1, MONTHS + 1):
        prepare_season(month, values)


@kernel
def run(years: int, months: int, routes: Any, results: Any, values: Store) -> None:
    """The annual map, again and again. Each route is a slot that is kept from every year,
    its first place in `results`, and the step to its next.
    """
    memory = values[0]
    for t in range(years):
        open_year(1, values)
        for month in range(1, months + 1):
            living(month, values)
            spawning(month, values)
            totals(month, values)
        close_year(1, values)
        for i in range(len(routes)):
            slot, first, step = routes[i, 0], routes[i, 1], routes[i, 2]
            results[first + t*step] = memory[slot]


@kernel
def take(number: int, month: int, values: Store) -> None:
    """One stage alone: the year's opening, then each of the STAGES, then its closing."""
    if number == 0:
        open_year(month, values)
    if number == 1:
        living(month, values)
    if number == 2:
        spawning(month, values)
    if number == 3:
        totals(month, values)
    if number == 4:
        close_year(month, values)
