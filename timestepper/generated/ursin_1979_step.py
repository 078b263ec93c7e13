"""Skeleton Andersen-Ursin model (Ursin 1979): the year, with every output.

Printed from symbolic/models/ursin_1979.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from math import exp, log
from typing import Any

import numba
import numpy as np

from skebub.symbolic.pack_math import in_turn  # 9e60cc9b6fdc

# Kernels allocate nothing, so they need not count references to their arrays.
kernel = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=False)

Records = tuple[Any, ...]  # an array for each of the AXES

MONTHS = 2
AXES = ["area", "group", "link"]
STAGES = ["living", "spawning", "totals"]
OUTPUTS = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["abundance", "group", "total_abundance", "Numbers after spawning", "1"],
    ["weight", "group", "mean_weight", "Body weight after spawning", "{biomass}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
    ["eaten", "link", "eaten", "Eaten by the predator of the prey", "{biomass}/{period}"],
]
SNAPSHOTS: list[str] = ["abundance", "weight"]  # outputs that are not gathered over the year

AREA = np.dtype([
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
], align=True)

GROUP = np.dtype([
    ("first_link", "u8"),
    ("end_link", "u8"),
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
], align=True)

LINK = np.dtype([
    ("prey", "u8"),
    ("earlier", "f8"),
    ("younger", "f8"),
    ("parent", "f8"),
    ("member", "f8"),
    ("eaten", "f8"),
    ("suitability", "f8"),
    ("annual_eaten", "f8"),
], align=True)


@kernel
def prepare_constants(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    # Choosiness in force: tied, the variance of sizes equals the preferred ratio
    area.narrowness = 1/(2*area.size_ratio) if area.tied > 0 else area.choosiness
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Fishing mortality
        group.fishing_rate = group.fishing*group.selectivity


@kernel
def prepare_season(month: int, values: Records) -> None:
    pass


@kernel
def open_year(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    # Steps in this half-year
    area.steps = area.first_steps
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Supplied food is restored
        group.abundance = group.supply if group.supplied > 0 else group.abundance
        # Supplied food has a fixed weight
        group.weight = group.supply_weight if group.supplied > 0 else group.weight
        group.annual_biomass = 0.0
        group.annual_abundance = 0.0
        group.annual_weight = 0.0
        group.annual_consumption = 0.0
        group.annual_catch = 0.0
        predator = groups[i]
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            link.annual_eaten = 0.0


@kernel
def living(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    # Length of a step
    area.duration = 1/(2*area.steps)
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Integral of biomass over the half-year
        group.exposure = 0.0
        predator = groups[i]
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            # What a predator has eaten of a prey in the half-year
            link.eaten = 0.0
        # What has been eaten of a class in the half-year
        group.lost = 0.0
    for _ in range(int(area.steps)):
        # Stage of the step
        area.stage = 0.0
        for i in range(len(groups)):
            in_turn()
            group = groups[i]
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
            for i in range(len(groups)):
                in_turn()
                group = groups[i]
                # Biomass
                group.stock = group.abundance*group.weight
                # Logarithm of the body weight
                group.size = log(group.weight) if group.weight != 0 else 0
                group.predation = 0.0
            for i in range(len(groups)):
                in_turn()
                predator = groups[i]
                predator_size = predator.size
                available = 0.0
                for j in range(predator.first_link, predator.end_link):
                    link = links[j]
                    prey = groups[links[j].prey]
                    # Suitability of a prey's size
                    link.suitability = exp(-area.narrowness*(predator_size - prey.size - area.size_ratio)**2)
                    # Food available
                    available += prey.stock*link.suitability
                predator.available = available
                group = groups[i]
                # Share of its available food that one animal eats
                group.clearance = (group.intake*exp(area.intake_exponent*group.size) if group.weight != 0 else 0)/(group.available + area.half_saturation)
                # What one animal eats
                group.ration = group.available*group.clearance
                # Growth of one animal
                group.gain = area.assimilation*group.ration - (group.metabolism*exp(area.metabolic_exponent*group.size) if group.weight != 0 else 0)
                # Share of its available food that a class eats
                group.hunting = group.abundance*group.clearance
                predator_hunting = predator.hunting
                for j in range(predator.first_link, predator.end_link):
                    link = links[j]
                    prey = groups[links[j].prey]
                    # Predation mortality
                    prey.predation += predator_hunting*link.suitability
            for i in range(len(groups)):
                in_turn()
                group = groups[i]
                # Deaths
                group.deaths = group.abundance*(group.fishing_rate + area.mortality + group.predation)
            for _ in range(int(area.sweeps)):
                for i in range(len(groups)):
                    in_turn()
                    group = groups[i]
                    group.predation = 0.0
                for i in range(len(groups)):
                    in_turn()
                    group = groups[i]
                    # Hunting by the numbers at the step's end
                    group.late_hunting = group.clearance*(group.abundance - group.deaths*area.duration)
                    predator = groups[i]
                    predator_hunting = predator.hunting
                    predator_late_hunting = predator.late_hunting
                    for j in range(predator.first_link, predator.end_link):
                        link = links[j]
                        prey = groups[links[j].prey]
                        # Predators in earlier rows have already been updated
                        prey.predation += link.suitability*(predator_late_hunting if link.earlier > 0 else predator_hunting)
                for i in range(len(groups)):
                    in_turn()
                    group = groups[i]
                    # Deaths
                    group.deaths = group.abundance*(group.fishing_rate + area.mortality + group.predation)
            for i in range(len(groups)):
                in_turn()
                predator = groups[i]
                predator_hunting = predator.hunting
                for j in range(predator.first_link, predator.end_link):
                    link = links[j]
                    prey = groups[links[j].prey]
                    # Add the stage's meals
                    link.eaten = area.duration*predator_hunting*prey.stock*area.stage_weight*link.suitability + link.eaten
                group = groups[i]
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


@kernel
def spawning(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Biomass
        group.stock = group.abundance*group.weight
        # Biomass spawned
        group.spawn = area.spawn_share*group.stock if group.spawns[month - 1] > 0 else 0
    for i in range(len(groups)):
        in_turn()
        predator = groups[i]
        laid = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # Spawn that falls to the youngest class
            laid += link.parent*prey.spawn
        predator.laid = laid
        group = groups[i]
        # Eggs that hatch: E·C/(E + C) of the E that are laid
        group.hatched = group.hatch_limit*group.laid/(group.egg_weight*group.hatch_limit + group.laid) if group.egg_weight*group.hatch_limit + group.laid > 0 else 0
        arriving = 0.0
        arriving_stock = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # Numbers that move up into a class
            arriving += prey.abundance*link.younger
            # Their biomass
            arriving_stock += prey.stock*link.younger
        predator.arriving = arriving
        predator.arriving_stock = arriving_stock
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Only the oldest class keeps its members
        group.abundance = group.abundance*group.oldest + group.arriving + group.hatched
        # Mean weight of those who stay, arrive and hatch
        group.weight = (group.arriving_stock + group.egg_weight*group.hatched + group.oldest*(-group.spawn + group.stock))/group.abundance if group.abundance > 0 else 0
        # Supplied food is restored
        group.abundance = group.supply if group.supplied > 0 else group.abundance
        # Supplied food has a fixed weight
        group.weight = group.supply_weight if group.supplied > 0 else group.weight
    # Steps in the next half-year
    area.steps = area.later_steps


@kernel
def totals(month: int, values: Records) -> None:
    areas, groups, links = values
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Biomass
        group.stock = group.abundance*group.weight
    for i in range(len(groups)):
        in_turn()
        predator = groups[i]
        biomass = 0.0
        catch = 0.0
        consumption = 0.0
        total_abundance = 0.0
        total_stock = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # Mean biomass over the half-year, of a class or a species
            biomass += 2*link.member*prey.exposure
            # Yield
            catch += link.member*prey.exposure*prey.fishing_rate
            # What is eaten of a class or a species
            consumption += link.member*prey.lost
            # Numbers after spawning
            total_abundance += link.member*prey.abundance
            # Biomass after spawning
            total_stock += link.member*prey.stock
        predator.biomass = biomass
        predator.catch = catch
        predator.consumption = consumption
        predator.total_abundance = total_abundance
        predator.total_stock = total_stock
        group = groups[i]
        # Mean body weight after spawning
        group.mean_weight = group.total_stock/group.total_abundance if group.total_abundance > 0 else 0
        group.annual_weight = group.mean_weight
        group.annual_biomass = group.annual_biomass + 0.5*group.biomass
        group.annual_abundance = group.total_abundance
        group.annual_consumption = group.annual_consumption + group.consumption
        group.annual_catch = group.annual_catch + group.catch
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            link.annual_eaten = link.annual_eaten + link.eaten


@kernel
def close_year(month: int, values: Records) -> None:
    pass


@kernel
def prepare(values: Records) -> None:
    """Compute all that follows from the parameters alone."""
    prepare_constants(1, values)
    for month in range(1, MONTHS + 1):
        prepare_season(month, values)


@kernel
def year(months: int, values: Records) -> None:
    """The annual map: advance the state in place, by a year or by its first months."""
    open_year(1, values)
    for month in range(1, months + 1):
        living(month, values)
        spawning(month, values)
        totals(month, values)
    close_year(1, values)


@kernel
def run(values: Records, by_group: Any, by_link: Any) -> None:
    """Advance year after year, filling arrays indexed by output, year and record."""
    areas, groups, links = values
    for t in range(by_group.shape[1]):
        year(MONTHS, values)
        for i in range(by_group.shape[2]):
            by_group[0, t, i] = groups[i].annual_biomass
            by_group[1, t, i] = groups[i].annual_abundance
            by_group[2, t, i] = groups[i].annual_weight
            by_group[3, t, i] = groups[i].annual_consumption
            by_group[4, t, i] = groups[i].annual_catch
        for i in range(by_link.shape[2]):
            by_link[0, t, i] = links[i].annual_eaten
