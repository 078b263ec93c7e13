"""Skeleton Andersen-Ursin model (Ursin 1979): the year, with one direction of derivative a lane.

Printed from symbolic/models/ursin_1979.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    exp,
    kernel,
    log,
    pack,
    stage,
    tables,
)

Store = tuple[Any, Any]  # some memory, and where each of the AXES lies in it

MONTHS = 2
LANES = 16
AXES = ["area", "group", "link"]
STAGES = ["living", "spawning", "totals"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["abundance", "group", "total_abundance", "Numbers after spawning", "1"],
    ["weight", "group", "mean_weight", "Body weight after spawning", "{biomass}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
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

LANE_FIELDS = (
    np.dtype([  # area
        ("assimilation", "f8"),
        ("size_ratio", "f8"),
        ("choosiness", "f8"),
        ("half_saturation", "f8"),
        ("spawn_share", "f8"),
        ("mortality", "f8"),
        ("intake_exponent", "f8"),
        ("metabolic_exponent", "f8"),
        ("narrowness", "f8"),
    ]),
    np.dtype([  # group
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
        ("suitability", "f8"),
    ]),
)


@stage
def prepare_constants(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    # Choosiness in force: tied, the variance of sizes equals the preferred ratio
    if area.tied > 0:
        dnarrowness_dsize_ratio = (-1/2)*(1/area.size_ratio)**2
        d_area.narrowness = dnarrowness_dsize_ratio*d_area.size_ratio
        area.narrowness = 1/(2*area.size_ratio)
    else:
        d_area.narrowness = d_area.choosiness
        area.narrowness = area.choosiness
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Fishing mortality
        dfishing_rate_dfishing = group.selectivity
        dfishing_rate_dselectivity = group.fishing
        d_group.fishing_rate = dfishing_rate_dfishing*d_group.fishing + dfishing_rate_dselectivity*d_group.selectivity
        group.fishing_rate = group.fishing*group.selectivity


@stage
def prepare_season(month: int, values: Store, tangents: Store) -> None:
    pass


@stage
def open_year(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    # Steps in this half-year
    area.steps = area.first_steps
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Supplied food is restored
        if group.supplied > 0:
            d_group.abundance = d_group.supply
            group.abundance = group.supply
        else:
            d_group.abundance = d_group.abundance
            group.abundance = group.abundance
        # Supplied food has a fixed weight
        if group.supplied > 0:
            d_group.weight = d_group.supply_weight
            group.weight = group.supply_weight
        else:
            d_group.weight = d_group.weight
            group.weight = group.weight
        d_group.annual_biomass = 0.0
        group.annual_biomass = 0.0
        d_group.annual_abundance = 0.0
        group.annual_abundance = 0.0
        d_group.annual_weight = 0.0
        group.annual_weight = 0.0
        d_group.annual_consumption = 0.0
        group.annual_consumption = 0.0
        d_group.annual_catch = 0.0
        group.annual_catch = 0.0


@stage
def living(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    # Length of a step
    area.duration = 1/(2*area.steps)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Integral of biomass over the half-year
        d_group.exposure = 0.0
        group.exposure = 0.0
        # What has been eaten of a class in the half-year
        d_group.lost = 0.0
        group.lost = 0.0
    for _ in range(int(area.steps)):
        # Stage of the step
        area.stage = 0.0
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            # Numbers as the step starts
            d_group.old_abundance = d_group.abundance
            group.old_abundance = group.abundance
            # Weighted mean of the stages' deaths
            d_group.mean_deaths = 0.0
            group.mean_deaths = 0.0
            # Body weight as the step starts
            d_group.old_weight = d_group.weight
            group.old_weight = group.weight
            # Weighted mean of the stages' gain
            d_group.mean_gain = 0.0
            group.mean_gain = 0.0
        for _ in range(int(area.stages)):
            # Begin a stage
            area.stage = area.stage + 1
            # The stage's weight in the step
            area.stage_weight = 1 if area.stages == 1 else 1/6 if area.stage == 1 or area.stage == 4 else 1/3
            # Share of the step at which the next stage stands
            area.reach = 1/2 if area.stage < 3 else 1
            for i in range(len(groups)):
                group = groups[i]
                d_group = d_groups[i]
                # Biomass
                dstock_dabundance = group.weight
                dstock_dweight = group.abundance
                d_group.stock = dstock_dabundance*d_group.abundance + dstock_dweight*d_group.weight
                group.stock = group.abundance*group.weight
                # Logarithm of the body weight
                if group.weight != 0:
                    dsize_dweight = 1/group.weight
                    d_group.size = dsize_dweight*d_group.weight
                    group.size = log(group.weight)
                else:
                    d_group.size = 0.0
                    group.size = 0.0
                d_group.predation = 0.0
                group.predation = 0.0
            for i in range(len(groups)):
                predator = groups[i]
                d_predator = d_groups[i]
                predator_size = predator.size
                d_predator_size = d_predator.size
                d_available = pack(0.0, LANES)
                available = 0.0
                for j in range(groups[i].first_link, groups[i].end_link):
                    link = links[j]
                    d_link = d_links[j]
                    prey = groups[links[j].prey]
                    d_prey = d_groups[links[j].prey]
                    # Suitability of a prey's size
                    dsuitability_dnarrowness = -(predator_size - prey.size - area.size_ratio)**2*exp(-area.narrowness*(predator_size - prey.size - area.size_ratio)**2)
                    dsuitability_dpredator_size = -area.narrowness*(2*predator_size - 2*prey.size - 2*area.size_ratio)*exp(-area.narrowness*(predator_size - prey.size - area.size_ratio)**2)
                    dsuitability_dprey_size = -area.narrowness*(-2*predator_size + 2*prey.size + 2*area.size_ratio)*exp(-area.narrowness*(predator_size - prey.size - area.size_ratio)**2)
                    dsuitability_dsize_ratio = -area.narrowness*(-2*predator_size + 2*prey.size + 2*area.size_ratio)*exp(-area.narrowness*(predator_size - prey.size - area.size_ratio)**2)
                    d_link.suitability = dsuitability_dnarrowness*d_area.narrowness + dsuitability_dpredator_size*d_predator_size + dsuitability_dprey_size*d_prey.size + dsuitability_dsize_ratio*d_area.size_ratio
                    link.suitability = exp(-area.narrowness*(predator_size - prey.size - area.size_ratio)**2)
                    # Food available
                    davailable_dprey_stock = link.suitability
                    davailable_dsuitability = prey.stock
                    d_available += davailable_dprey_stock*d_prey.stock + davailable_dsuitability*d_link.suitability
                    available += prey.stock*link.suitability
                d_predator.available = d_available
                predator.available = available
                group = groups[i]
                d_group = d_groups[i]
                # Share of its available food that one animal eats
                dclearance_davailable = (-(group.intake*exp(area.intake_exponent*group.size) if group.weight != 0 else 0))*(1/(group.available + area.half_saturation))**2
                dclearance_dhalf_saturation = (-(group.intake*exp(area.intake_exponent*group.size) if group.weight != 0 else 0))*(1/(group.available + area.half_saturation))**2
                dclearance_dintake = (exp(area.intake_exponent*group.size) if group.weight != 0 else 0)*(1/(group.available + area.half_saturation))
                dclearance_dintake_exponent = (group.intake*group.size*exp(area.intake_exponent*group.size) if group.weight != 0 else 0)*(1/(group.available + area.half_saturation))
                dclearance_dsize = (group.intake*area.intake_exponent*exp(area.intake_exponent*group.size) if group.weight != 0 else 0)*(1/(group.available + area.half_saturation))
                d_group.clearance = dclearance_davailable*d_group.available + dclearance_dhalf_saturation*d_area.half_saturation + dclearance_dintake*d_group.intake + dclearance_dintake_exponent*d_area.intake_exponent + dclearance_dsize*d_group.size
                group.clearance = (group.intake*exp(area.intake_exponent*group.size) if group.weight != 0 else 0)/(group.available + area.half_saturation)
                # What one animal eats
                dration_davailable = group.clearance
                dration_dclearance = group.available
                d_group.ration = dration_davailable*d_group.available + dration_dclearance*d_group.clearance
                group.ration = group.available*group.clearance
                # Growth of one animal
                dgain_dassimilation = group.ration
                dgain_dmetabolic_exponent = -(group.metabolism*group.size*exp(area.metabolic_exponent*group.size) if group.weight != 0 else 0)
                dgain_dmetabolism = -(exp(area.metabolic_exponent*group.size) if group.weight != 0 else 0)
                dgain_dration = area.assimilation
                dgain_dsize = -(area.metabolic_exponent*group.metabolism*exp(area.metabolic_exponent*group.size) if group.weight != 0 else 0)
                d_group.gain = dgain_dassimilation*d_area.assimilation + dgain_dmetabolic_exponent*d_area.metabolic_exponent + dgain_dmetabolism*d_group.metabolism + dgain_dration*d_group.ration + dgain_dsize*d_group.size
                group.gain = area.assimilation*group.ration - (group.metabolism*exp(area.metabolic_exponent*group.size) if group.weight != 0 else 0)
                # Share of its available food that a class eats
                dhunting_dabundance = group.clearance
                dhunting_dclearance = group.abundance
                d_group.hunting = dhunting_dabundance*d_group.abundance + dhunting_dclearance*d_group.clearance
                group.hunting = group.abundance*group.clearance
                d_predator_hunting = d_predator.hunting
                predator_hunting = predator.hunting
                for j in range(groups[i].first_link, groups[i].end_link):
                    link = links[j]
                    d_link = d_links[j]
                    prey = groups[links[j].prey]
                    d_prey = d_groups[links[j].prey]
                    # Predation mortality
                    dpredation_dpredator_hunting = link.suitability
                    dpredation_dsuitability = predator_hunting
                    d_prey.predation += dpredation_dpredator_hunting*d_predator_hunting + dpredation_dsuitability*d_link.suitability
                    prey.predation += predator_hunting*link.suitability
            for i in range(len(groups)):
                group = groups[i]
                d_group = d_groups[i]
                # Deaths
                ddeaths_dabundance = group.fishing_rate + area.mortality + group.predation
                ddeaths_dfishing_rate = group.abundance
                ddeaths_dmortality = group.abundance
                ddeaths_dpredation = group.abundance
                d_group.deaths = ddeaths_dabundance*d_group.abundance + ddeaths_dfishing_rate*d_group.fishing_rate + ddeaths_dmortality*d_area.mortality + ddeaths_dpredation*d_group.predation
                group.deaths = group.abundance*(group.fishing_rate + area.mortality + group.predation)
            for _ in range(int(area.sweeps)):
                for i in range(len(groups)):
                    group = groups[i]
                    d_group = d_groups[i]
                    d_group.predation = 0.0
                    group.predation = 0.0
                for i in range(len(groups)):
                    group = groups[i]
                    d_group = d_groups[i]
                    # Hunting by the numbers at the step's end
                    dlate_hunting_dabundance = group.clearance
                    dlate_hunting_dclearance = group.abundance - group.deaths*area.duration
                    dlate_hunting_ddeaths = -group.clearance*area.duration
                    d_group.late_hunting = dlate_hunting_dabundance*d_group.abundance + dlate_hunting_dclearance*d_group.clearance + dlate_hunting_ddeaths*d_group.deaths
                    group.late_hunting = group.clearance*(group.abundance - group.deaths*area.duration)
                    predator = groups[i]
                    d_predator = d_groups[i]
                    d_predator_hunting = d_predator.hunting
                    d_predator_late_hunting = d_predator.late_hunting
                    predator_hunting = predator.hunting
                    predator_late_hunting = predator.late_hunting
                    for j in range(groups[i].first_link, groups[i].end_link):
                        link = links[j]
                        d_link = d_links[j]
                        prey = groups[links[j].prey]
                        d_prey = d_groups[links[j].prey]
                        # Predators in earlier rows have already been updated
                        dordered_predation_dpredator_hunting = link.suitability*(0 if link.earlier > 0 else 1)
                        dordered_predation_dpredator_late_hunting = link.suitability*(1 if link.earlier > 0 else 0)
                        dordered_predation_dsuitability = predator_late_hunting if link.earlier > 0 else predator_hunting
                        d_prey.predation += dordered_predation_dpredator_hunting*d_predator_hunting + dordered_predation_dpredator_late_hunting*d_predator_late_hunting + dordered_predation_dsuitability*d_link.suitability
                        prey.predation += link.suitability*(predator_late_hunting if link.earlier > 0 else predator_hunting)
                for i in range(len(groups)):
                    group = groups[i]
                    d_group = d_groups[i]
                    # Deaths
                    ddeaths_dabundance = group.fishing_rate + area.mortality + group.predation
                    ddeaths_dfishing_rate = group.abundance
                    ddeaths_dmortality = group.abundance
                    ddeaths_dpredation = group.abundance
                    d_group.deaths = ddeaths_dabundance*d_group.abundance + ddeaths_dfishing_rate*d_group.fishing_rate + ddeaths_dmortality*d_area.mortality + ddeaths_dpredation*d_group.predation
                    group.deaths = group.abundance*(group.fishing_rate + area.mortality + group.predation)
            for i in range(len(groups)):
                group = groups[i]
                d_group = d_groups[i]
                # Add the stage's predation
                dnew_lost_dpredation = area.duration*area.stage_weight*group.stock
                dnew_lost_dstock = area.duration*group.predation*area.stage_weight
                d_group.lost = d_group.lost + dnew_lost_dpredation*d_group.predation + dnew_lost_dstock*d_group.stock
                group.lost = area.duration*group.predation*area.stage_weight*group.stock + group.lost
                # Add the stage's biomass
                dnew_exposure_dstock = area.duration*area.stage_weight
                d_group.exposure = d_group.exposure + dnew_exposure_dstock*d_group.stock
                group.exposure = area.duration*area.stage_weight*group.stock + group.exposure
                # Add the stage's deaths
                dnew_mean_deaths_ddeaths = area.stage_weight
                d_group.mean_deaths = dnew_mean_deaths_ddeaths*d_group.deaths + d_group.mean_deaths
                group.mean_deaths = group.deaths*area.stage_weight + group.mean_deaths
                # Numbers for the next stage, or at the step's end
                dstepped_abundance_ddeaths = -area.duration*(0 if area.stage == area.stages else area.reach)
                dstepped_abundance_dmean_deaths = -area.duration*(1 if area.stage == area.stages else 0)
                d_group.abundance = dstepped_abundance_ddeaths*d_group.deaths + dstepped_abundance_dmean_deaths*d_group.mean_deaths + d_group.old_abundance
                group.abundance = -area.duration*(group.mean_deaths if area.stage == area.stages else group.deaths*area.reach) + group.old_abundance
                # Add the stage's gain
                dnew_mean_gain_dgain = area.stage_weight
                d_group.mean_gain = dnew_mean_gain_dgain*d_group.gain + d_group.mean_gain
                group.mean_gain = group.gain*area.stage_weight + group.mean_gain
                # Body weight for the next stage, or at the step's end
                dstepped_weight_dgain = area.duration*(0 if area.stage == area.stages else area.reach)
                dstepped_weight_dmean_gain = area.duration*(1 if area.stage == area.stages else 0)
                d_group.weight = dstepped_weight_dgain*d_group.gain + dstepped_weight_dmean_gain*d_group.mean_gain + d_group.old_weight
                group.weight = area.duration*(group.mean_gain if area.stage == area.stages else group.gain*area.reach) + group.old_weight


@stage
def spawning(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Biomass
        dstock_dabundance = group.weight
        dstock_dweight = group.abundance
        d_group.stock = dstock_dabundance*d_group.abundance + dstock_dweight*d_group.weight
        group.stock = group.abundance*group.weight
        # Biomass spawned
        if group.spawns[month - 1] > 0:
            dspawn_dspawn_share = group.stock
            dspawn_dstock = area.spawn_share
            d_group.spawn = dspawn_dspawn_share*d_area.spawn_share + dspawn_dstock*d_group.stock
            group.spawn = area.spawn_share*group.stock
        else:
            d_group.spawn = 0.0
            group.spawn = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = d_groups[i]
        d_laid = pack(0.0, LANES)
        laid = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # Spawn that falls to the youngest class
            dlaid_dprey_spawn = link.parent
            d_laid += dlaid_dprey_spawn*d_prey.spawn
            laid += link.parent*prey.spawn
        d_predator.laid = d_laid
        predator.laid = laid
        group = groups[i]
        d_group = d_groups[i]
        # Eggs that hatch: E·C/(E + C) of the E that are laid
        if group.egg_weight*group.hatch_limit + group.laid > 0:
            dhatched_degg_weight = (-group.hatch_limit**2*group.laid)*(1/(group.egg_weight*group.hatch_limit + group.laid))**2
            dhatched_dhatch_limit = group.laid**2*(1/(group.egg_weight*group.hatch_limit + group.laid))**2
            dhatched_dlaid = group.egg_weight*group.hatch_limit**2*(1/(group.egg_weight*group.hatch_limit + group.laid))**2
            d_group.hatched = dhatched_degg_weight*d_group.egg_weight + dhatched_dhatch_limit*d_group.hatch_limit + dhatched_dlaid*d_group.laid
            group.hatched = group.hatch_limit*group.laid/(group.egg_weight*group.hatch_limit + group.laid)
        else:
            d_group.hatched = 0.0
            group.hatched = 0.0
        d_arriving = pack(0.0, LANES)
        arriving = 0.0
        d_arriving_stock = pack(0.0, LANES)
        arriving_stock = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # Numbers that move up into a class
            darriving_dprey_abundance = link.younger
            d_arriving += darriving_dprey_abundance*d_prey.abundance
            arriving += prey.abundance*link.younger
            # Their biomass
            darriving_stock_dprey_stock = link.younger
            d_arriving_stock += darriving_stock_dprey_stock*d_prey.stock
            arriving_stock += prey.stock*link.younger
        d_predator.arriving = d_arriving
        predator.arriving = arriving
        d_predator.arriving_stock = d_arriving_stock
        predator.arriving_stock = arriving_stock
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Only the oldest class keeps its members
        daged_abundance_dabundance = group.oldest
        d_group.abundance = daged_abundance_dabundance*d_group.abundance + d_group.arriving + d_group.hatched
        group.abundance = group.abundance*group.oldest + group.arriving + group.hatched
        # Mean weight of those who stay, arrive and hatch
        if group.abundance > 0:
            daged_weight_dabundance = (-group.arriving_stock - group.egg_weight*group.hatched - group.oldest*(-group.spawn + group.stock))*(1/group.abundance)**2
            daged_weight_darriving_stock = 1/group.abundance
            daged_weight_degg_weight = group.hatched*(1/group.abundance)
            daged_weight_dhatched = group.egg_weight*(1/group.abundance)
            daged_weight_dspawn = (-group.oldest)*(1/group.abundance)
            daged_weight_dstock = group.oldest*(1/group.abundance)
            d_group.weight = daged_weight_dabundance*d_group.abundance + daged_weight_darriving_stock*d_group.arriving_stock + daged_weight_degg_weight*d_group.egg_weight + daged_weight_dhatched*d_group.hatched + daged_weight_dspawn*d_group.spawn + daged_weight_dstock*d_group.stock
            group.weight = (group.arriving_stock + group.egg_weight*group.hatched + group.oldest*(-group.spawn + group.stock))/group.abundance
        else:
            d_group.weight = 0.0
            group.weight = 0.0
        # Supplied food is restored
        if group.supplied > 0:
            d_group.abundance = d_group.supply
            group.abundance = group.supply
        else:
            d_group.abundance = d_group.abundance
            group.abundance = group.abundance
        # Supplied food has a fixed weight
        if group.supplied > 0:
            d_group.weight = d_group.supply_weight
            group.weight = group.supply_weight
        else:
            d_group.weight = d_group.weight
            group.weight = group.weight
    # Steps in the next half-year
    area.steps = area.later_steps


@stage
def totals(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Biomass
        dstock_dabundance = group.weight
        dstock_dweight = group.abundance
        d_group.stock = dstock_dabundance*d_group.abundance + dstock_dweight*d_group.weight
        group.stock = group.abundance*group.weight
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = d_groups[i]
        d_biomass = pack(0.0, LANES)
        biomass = 0.0
        d_catch = pack(0.0, LANES)
        catch = 0.0
        d_consumption = pack(0.0, LANES)
        consumption = 0.0
        d_total_abundance = pack(0.0, LANES)
        total_abundance = 0.0
        d_total_stock = pack(0.0, LANES)
        total_stock = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # Mean biomass over the half-year, of a class or a species
            dbiomass_dprey_exposure = 2*link.member
            d_biomass += dbiomass_dprey_exposure*d_prey.exposure
            biomass += 2*link.member*prey.exposure
            # Yield
            dcatch_dprey_exposure = link.member*prey.fishing_rate
            dcatch_dprey_fishing_rate = link.member*prey.exposure
            d_catch += dcatch_dprey_exposure*d_prey.exposure + dcatch_dprey_fishing_rate*d_prey.fishing_rate
            catch += link.member*prey.exposure*prey.fishing_rate
            # What is eaten of a class or a species
            dconsumption_dprey_lost = link.member
            d_consumption += dconsumption_dprey_lost*d_prey.lost
            consumption += link.member*prey.lost
            # Numbers after spawning
            dtotal_abundance_dprey_abundance = link.member
            d_total_abundance += dtotal_abundance_dprey_abundance*d_prey.abundance
            total_abundance += link.member*prey.abundance
            # Biomass after spawning
            dtotal_stock_dprey_stock = link.member
            d_total_stock += dtotal_stock_dprey_stock*d_prey.stock
            total_stock += link.member*prey.stock
        d_predator.biomass = d_biomass
        predator.biomass = biomass
        d_predator.catch = d_catch
        predator.catch = catch
        d_predator.consumption = d_consumption
        predator.consumption = consumption
        d_predator.total_abundance = d_total_abundance
        predator.total_abundance = total_abundance
        d_predator.total_stock = d_total_stock
        predator.total_stock = total_stock
        group = groups[i]
        d_group = d_groups[i]
        # Mean body weight after spawning
        if group.total_abundance > 0:
            dmean_weight_dtotal_abundance = (-group.total_stock)*(1/group.total_abundance)**2
            dmean_weight_dtotal_stock = 1/group.total_abundance
            d_group.mean_weight = dmean_weight_dtotal_abundance*d_group.total_abundance + dmean_weight_dtotal_stock*d_group.total_stock
            group.mean_weight = group.total_stock/group.total_abundance
        else:
            d_group.mean_weight = 0.0
            group.mean_weight = 0.0
        d_group.annual_weight = d_group.mean_weight
        group.annual_weight = group.mean_weight
        d_group.annual_biomass = d_group.annual_biomass + (0.5)*d_group.biomass
        group.annual_biomass = group.annual_biomass + 0.5*group.biomass
        d_group.annual_abundance = d_group.total_abundance
        group.annual_abundance = group.total_abundance
        d_group.annual_consumption = d_group.annual_consumption + d_group.consumption
        group.annual_consumption = group.annual_consumption + group.consumption
        d_group.annual_catch = d_group.annual_catch + d_group.catch
        group.annual_catch = group.annual_catch + group.catch


@stage
def close_year(month: int, values: Store, tangents: Store) -> None:
    pass


@kernel
def prepare(values: Store, tangents: Store) -> None:
    """Compute all that follows from the parameters alone."""
    prepare_constants(1, values, tangents)
    for month in range(1, MONTHS + 1):
        prepare_season(month, values, tangents)


@kernel
def year(months: int, values: Store, tangents: Store) -> None:
    """The annual map: advance the state in place, by a year or its first months."""
    open_year(1, values, tangents)
    for month in range(1, months + 1):
        living(month, values, tangents)
        spawning(month, values, tangents)
        totals(month, values, tangents)
    close_year(1, values, tangents)
