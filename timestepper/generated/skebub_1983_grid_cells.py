"""SKEBUB (Bax 1983) in each cell of a grid: a month, with one cell a lane.

Printed from symbolic/models/skebub_1983_grid.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from math import pi
from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    any_lane,
    cos,
    exp,
    kernel,
    log,
    maximum,
    minimum,
    pack,
    sqrt,
    stage,
    tables,
    where,
)

Store = tuple[Any, Any]  # some memory, and where each of the AXES lies in it

MONTHS = 12
LANES = 16
AXES = ["area", "group", "link"]
STAGES = ["survey", "need", "feeding", "update", "report"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["growth", "group", "growth_rate", "Growth rate, with regulation", "1/{period}"],
    ["regulation", "group", "regulation", "Growth that is regulation", "1/{period}"],
    ["need", "group", "whole_need", "Food needed", "{biomass}/{period}"],
    ["food", "group", "food", "Food eaten by the group", "{biomass}/{period}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
    ["shortfall", "group", "shortfall", "Fixed catch not supplied", "{biomass}/{period}"],
    ["starvation", "group", "starvation", "Share of the need not met", "1"],
    ["natural_mortality", "group", "mortality", "Natural mortality", "1/{period}"],
    ["starvation_mortality", "group", "starvation_rate", "Starvation mortality", "1/{period}"],
    ["fishing_mortality", "group", "cell_fishing", "Fishing mortality", "1/{period}"],
    ["predation_mortality", "group", "predation_rate", "Predation mortality", "1/{period}"],
    ["apex_mortality", "group", "apex_rate", "Predation by apex groups", "1/{period}"],
    ["eaten", "link", "eaten", "Eaten by the predator of the prey", "{biomass}/{period}"],
    ["production", "group", "production", "Growth in biomass", "{biomass}/{period}"],
    ["apex_consumption", "group", "apex_take", "Eaten by apex groups", "{biomass}/{period}"],
    ["unfed_share", "group", "unfed_share", "Share of the food missing", "1"],
    ["open_stock", "group", "open_stock", "Stock open to fishing", "{biomass}"],
]
SNAPSHOTS: list[str] = []  # outputs that are not gathered over the year

FIELDS = (
    np.dtype([  # area
        ("heated", "f8"),
        ("temperature", "f8", (MONTHS,)),
        ("regulated", "f8"),
        ("passes", "f8"),
        ("logistic_a", "f8"),
        ("logistic_b", "f8"),
        ("greatest_preference", "f8"),
        ("catch_cap", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("habitat", "f8"),
        ("effort", "f8"),
        ("mean_biomass", "f8"),
        ("sea_biomass", "f8"),
        ("sea_stock", "f8"),
        ("amplitude", "f8"),
        ("monthly_biomass", "f8", (MONTHS,)),
        ("phase", "f8"),
        ("reference_biomass", "f8"),
        ("tabulated", "f8"),
        ("forced_biomass", "f8", (MONTHS,)),
        ("biomass", "f8"),
        ("dynamic", "f8"),
        ("acclimation", "f8"),
        ("growth", "f8"),
        ("potential_growth", "f8", (MONTHS,)),
        ("lagged_regulation", "f8"),
        ("compensation", "f8"),
        ("regulation", "f8"),
        ("starvation", "f8"),
        ("growth_rate", "f8"),
        ("fishing", "f8"),
        ("fishing_rate", "f8", (MONTHS,)),
        ("net_rate", "f8"),
        ("stock", "f8"),
        ("open_stock", "f8"),
        ("diet_total", "f8"),
        ("apex", "f8"),
        ("growth_cost", "f8"),
        ("maintenance", "f8"),
        ("need", "f8"),
        ("ration", "f8"),
        ("apex_need", "f8"),
        ("apex_demand", "f8"),
        ("apex_take", "f8"),
        ("availability", "f8"),
        ("edible", "f8"),
        ("allowed_share", "f8", (MONTHS,)),
        ("allowance", "f8"),
        ("demand", "f8"),
        ("supply_ratio", "f8"),
        ("preference", "f8"),
        ("preferred_total", "f8"),
        ("rescaling", "f8"),
        ("served", "f8"),
        ("fed_share", "f8"),
        ("consumption", "f8"),
        ("predation_rate", "f8"),
        ("mortality", "f8"),
        ("starvation_rate", "f8"),
        ("annual_target", "f8"),
        ("catch_fixed", "f8"),
        ("fishing_season", "f8", (MONTHS,)),
        ("target_catch", "f8", (MONTHS,)),
        ("applied_fishing", "f8", (MONTHS,)),
        ("cell_fishing", "f8"),
        ("catch", "f8"),
        ("apex_served", "f8"),
        ("food", "f8"),
        ("whole_need", "f8"),
        ("apex_rate", "f8"),
        ("shortfall", "f8", (MONTHS,)),
        ("production", "f8"),
        ("unfed_share", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("moving", "f8"),
        ("diet", "f8"),
        ("input_share", "f8"),
        ("share", "f8"),
        ("eaten", "f8"),
    ]),
)

LANE_FIELDS = (
    np.dtype([  # area
    ]),
    np.dtype([  # group
        ("habitat", "f8"),
        ("effort", "f8"),
        ("biomass", "f8"),
        ("regulation", "f8"),
        ("starvation", "f8"),
        ("growth_rate", "f8"),
        ("net_rate", "f8"),
        ("stock", "f8"),
        ("open_stock", "f8"),
        ("need", "f8"),
        ("apex_need", "f8"),
        ("apex_demand", "f8"),
        ("apex_take", "f8"),
        ("allowance", "f8"),
        ("demand", "f8"),
        ("preference", "f8"),
        ("preferred_total", "f8"),
        ("rescaling", "f8"),
        ("served", "f8"),
        ("fed_share", "f8"),
        ("consumption", "f8"),
        ("predation_rate", "f8"),
        ("starvation_rate", "f8"),
        ("cell_fishing", "f8"),
        ("catch", "f8"),
        ("apex_served", "f8"),
        ("food", "f8"),
        ("whole_need", "f8"),
        ("apex_rate", "f8"),
        ("production", "f8"),
        ("unfed_share", "f8"),
    ]),
    np.dtype([  # link
        ("share", "f8"),
        ("eaten", "f8"),
    ]),
)


@stage
def prepare_constants(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        # Extra growth after a year below the reference biomass
        group.lagged_regulation = log(group.reference_biomass/group.mean_biomass)/12 if area.regulated > 0 and group.dynamic > 0 else 0
        predator = groups[i]
        diet_total = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            # Sum of a predator's input diet
            diet_total += link.diet
        predator.diet_total = diet_total
        predator_diet_total = predator.diet_total
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            # Input diet, rescaled to sum to 1
            link.input_share = link.diet/predator_diet_total if predator_diet_total > 0 else 0
    # Most that one pass can multiply a share by
    area.greatest_preference = area.logistic_a*exp(-area.logistic_b) + 1


@stage
def prepare_season(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        # Biomass of a forced group or an apex predator
        group.forced_biomass[month - 1] = group.monthly_biomass[month - 1] if group.tabulated > 0 else group.amplitude*cos(pi*(month/6 - group.phase/180)) + group.reference_biomass
        # Growth rate at this month's temperature, when fully fed
        group.potential_growth[month - 1] = group.growth*exp(-1/area.temperature[month - 1] + 1/group.acclimation) if area.heated > 0 and group.acclimation > 0 else group.growth
        # Fishing rule: half constant, half following the biomass
        group.fishing_rate[month - 1] = group.fishing*(sqrt(maximum(1e-40, (group.sea_biomass if group.dynamic > 0 else group.forced_biomass[month - 1])/group.reference_biomass)) + 1)/2 if area.regulated > 0 and group.reference_biomass > 0 else group.fishing
        # Share of a prey that may be eaten in the month
        group.allowed_share[month - 1] = group.availability*group.potential_growth[month - 1] if group.growth > 0 else group.edible
        # The month's part of a fixed catch
        group.target_catch[month - 1] = group.annual_target*group.fishing_season[month - 1]/12 if group.catch_fixed > 0 else 0
        # Fishing mortality, from a fixed catch or from the rule
        group.applied_fishing[month - 1] = minimum(area.catch_cap, (group.target_catch[month - 1]/group.sea_stock if group.sea_stock > 0 else 0)) if group.catch_fixed > 0 else group.fishing_rate[month - 1]*group.fishing_season[month - 1]
        # Fixed catch that the stock cannot supply
        group.shortfall[month - 1] = maximum(0, -area.catch_cap*group.sea_stock + group.target_catch[month - 1])


@stage
def open_year(month: int, values: Store, lanes: Store) -> None:
    pass


@stage
def survey(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Forced groups take this month's biomass
        lane_group.biomass = lane_group.biomass if group.dynamic > 0 else group.forced_biomass[month - 1]*lane_group.habitat
        # Density-dependent growth
        lane_group.regulation = group.lagged_regulation + ((group.compensation*group.growth*log(maximum(1e-06, lane_group.habitat)/(lane_group.biomass/group.reference_biomass + 1e-30)) if group.compensation*group.growth != 0 else 0) if area.regulated > 0 and group.dynamic > 0 else 0)
        # Growth rate, cut by starvation
        lane_group.growth_rate = group.potential_growth[month - 1]*(1 - lane_group.starvation) + lane_group.regulation
        # Mid-month biomass, foreseen from last month's net rate
        lane_group.stock = lane_group.biomass*(exp(lane_group.net_rate) + 1)/2 if group.dynamic > 0 else lane_group.biomass
        # Stock open to fishing
        lane_group.open_stock = lane_group.effort*lane_group.stock


@stage
def need(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        lane_group.apex_demand = 0.0
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Food needed for maintenance and growth
        lane_group.need = lane_group.stock*(group.growth_cost*maximum(0, exp(minimum(100, lane_group.growth_rate)) - 1) + 30*group.maintenance) if group.apex == 0 and group.diet_total > 0 else 0
        # An apex predator's ration
        lane_group.apex_need = 30*lane_group.biomass*group.ration
        lane_predator = lane_groups[i]
        lane_predator_apex_need = lane_predator.apex_need
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            lane_prey = lane_groups[links[j].prey]
            # What apex predators ask of a prey
            lane_prey.apex_demand += link.input_share*lane_predator_apex_need
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # What apex predators eat of a prey
        lane_group.apex_take = minimum(lane_group.apex_demand, lane_group.stock)
        # What the other predators may eat of a prey
        lane_group.allowance = maximum(0, group.allowed_share[month - 1]*lane_group.stock - lane_group.apex_take)


@stage
def feeding(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        lane_group.demand = 0.0
    for i in range(len(groups)):
        lane_predator = lane_groups[i]
        lane_predator_need = lane_predator.need
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            lane_prey = lane_groups[links[j].prey]
            # What predators ask of a prey
            lane_prey.demand += link.input_share*lane_predator_need
    if area.passes < 1:
        for i in range(len(groups)):
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                lane_link = lane_links[j]
                # Share of its need that a predator seeks from a prey
                lane_link.share = link.input_share
    if area.passes >= 1:
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            # Allowance over demand
            lane_supply_ratio = where(lane_group.demand > 0, lane_group.allowance/lane_group.demand, 1) if any_lane(lane_group.demand > 0) else 1
            # Logistic multiplier of a prey's share in every diet
            lane_group.preference = area.greatest_preference/(area.logistic_a*exp(-area.logistic_b*lane_supply_ratio) + 1)
            lane_group.demand = 0.0
        for i in range(len(groups)):
            lane_predator = lane_groups[i]
            lane_preferred_total = pack(0.0, LANES)
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                lane_prey = lane_groups[links[j].prey]
                # Sum of a predator's multiplied shares
                lane_preferred_total += link.input_share*lane_prey.preference
            lane_predator.preferred_total = lane_preferred_total
            lane_group = lane_groups[i]
            # Factor that makes the shares sum to 1 again
            lane_group.rescaling = where(lane_group.preferred_total > 0, 1/lane_group.preferred_total, 0) if any_lane(lane_group.preferred_total > 0) else 0
            lane_predator_rescaling = lane_predator.rescaling
            lane_predator_need = lane_predator.need
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                lane_link = lane_links[j]
                lane_prey = lane_groups[links[j].prey]
                # Diets shift towards the prey in good supply
                lane_link.share = link.input_share*lane_predator_rescaling*lane_prey.preference
                # What predators ask of a prey
                lane_prey.demand += lane_predator_need*lane_link.share
    for _ in range(int(area.passes - 1)):
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            # Allowance over demand
            lane_supply_ratio = where(lane_group.demand > 0, lane_group.allowance/lane_group.demand, 1) if any_lane(lane_group.demand > 0) else 1
            # Logistic multiplier of a prey's share in every diet
            lane_group.preference = area.greatest_preference/(area.logistic_a*exp(-area.logistic_b*lane_supply_ratio) + 1)
            lane_group.demand = 0.0
        for i in range(len(groups)):
            lane_predator = lane_groups[i]
            lane_preferred_total = pack(0.0, LANES)
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                lane_prey = lane_groups[links[j].prey]
                # Sum of a predator's multiplied shares
                lane_preferred_total += lane_prey.preference*lane_link.share
            lane_predator.preferred_total = lane_preferred_total
            lane_group = lane_groups[i]
            # Factor that makes the shares sum to 1 again
            lane_group.rescaling = where(lane_group.preferred_total > 0, 1/lane_group.preferred_total, 0) if any_lane(lane_group.preferred_total > 0) else 0
            lane_predator_rescaling = lane_predator.rescaling
            lane_predator_need = lane_predator.need
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                lane_prey = lane_groups[links[j].prey]
                # Diets shift towards the prey in good supply
                lane_link.share = lane_predator_rescaling*lane_prey.preference*lane_link.share
                # What predators ask of a prey
                lane_prey.demand += lane_predator_need*lane_link.share
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        # Share of the demand that a prey meets
        lane_group.served = where(lane_group.allowance < lane_group.demand, lane_group.allowance/lane_group.demand, 1) if any_lane(lane_group.allowance < lane_group.demand) else 1


@stage
def update(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        lane_predator = lane_groups[i]
        lane_fed_share = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            lane_prey = lane_groups[links[j].prey]
            # Share of its need that a predator gets
            lane_fed_share += lane_prey.served*lane_link.share
        lane_predator.fed_share = lane_fed_share
        group = groups[i]
        lane_group = lane_groups[i]
        # Share of the need not met
        lane_group.starvation = maximum(0, 1 - lane_group.fed_share) if group.apex == 0 and group.diet_total > 0 else 0
        # Growth rate, cut by starvation
        lane_group.growth_rate = group.potential_growth[month - 1]*(1 - lane_group.starvation) + lane_group.regulation
        # What is eaten of a group
        lane_group.consumption = lane_group.apex_take + lane_group.demand*lane_group.served
        # Mortality from all predators
        lane_group.predation_rate = where(lane_group.stock > 0, lane_group.consumption/lane_group.stock, 0) if any_lane(lane_group.stock > 0) else 0
        # Mortality from starvation
        lane_group.starvation_rate = group.mortality*lane_group.starvation
        # Fishing mortality in the cell
        lane_group.cell_fishing = group.applied_fishing[month - 1]*lane_group.effort
        # Catch
        lane_group.catch = lane_group.cell_fishing*lane_group.stock
        # Growth less all losses
        lane_group.net_rate = -lane_group.cell_fishing + lane_group.growth_rate - group.mortality - lane_group.predation_rate - lane_group.starvation_rate if group.dynamic > 0 else 0
        # Biomass at the month's end
        lane_group.biomass = maximum(1e-09*group.reference_biomass, lane_group.biomass*exp(lane_group.net_rate)) if group.dynamic > 0 else lane_group.biomass


@stage
def report(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        # Share of the apex demand that a prey meets
        lane_group.apex_served = where(lane_group.apex_demand > 0, lane_group.apex_take/lane_group.apex_demand, 1) if any_lane(lane_group.apex_demand > 0) else 1
    for i in range(len(groups)):
        lane_predator = lane_groups[i]
        lane_predator_apex_need = lane_predator.apex_need
        lane_predator_need = lane_predator.need
        lane_food = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            lane_link = lane_links[j]
            lane_prey = lane_groups[links[j].prey]
            # What a predator eats of a prey
            lane_link.eaten = link.input_share*lane_predator_apex_need*lane_prey.apex_served + lane_predator_need*lane_prey.served*lane_link.share
            # What a group eats
            lane_food += lane_link.eaten
        lane_predator.food = lane_food
        group = groups[i]
        lane_group = lane_groups[i]
        # Food needed, by any kind of group
        lane_group.whole_need = lane_group.apex_need + lane_group.need
        # Mortality from apex predators alone
        lane_group.apex_rate = where(lane_group.stock > 0, lane_group.apex_take/lane_group.stock, 0) if any_lane(lane_group.stock > 0) else 0
        # Growth in biomass
        lane_group.production = lane_group.stock*(exp(lane_group.growth_rate) - 1 if group.dynamic > 0 else lane_group.growth_rate)
        # Share of the food needed that is missing, apex groups' too
        lane_group.unfed_share = where(lane_group.whole_need > 0, maximum(0, -lane_group.food + lane_group.whole_need)/lane_group.whole_need, 0) if any_lane(lane_group.whole_need > 0) else 0


@stage
def close_year(month: int, values: Store, lanes: Store) -> None:
    pass


@kernel
def sweep(month: int, stages: int, blocks: Any, cells: Any, routes: Any, memories: Any, totals: Any, values: Store, lanes: Store) -> None:
    """Run the first stages of a month on a range of blocks of cells.

    `table` is indexed by side (values, then tangents), row, block and lane, and each side's
    `memory` by slot and lane. `reads` and `writes` pair rows with slots. `sums` pairs each slot to
    add to `totals` with the slot to weight it by, beside the cell's own weight, or with -1.
    """
    table, weights = cells
    reads, writes, sums = routes
    prepare_constants(1, values, lanes)
    prepare_season(month, values, lanes)
    totals[:] = 0.0
    for block in range(blocks[0], blocks[1]):
        for side in range(len(memories)):
            memory = memories[side]
            for pair in range(len(reads)):
                row, slot = reads[pair, 0], reads[pair, 1]
                for k in range(LANES):
                    memory[slot, k] = table[side, row, block, k]
        open_year(1, values, lanes)
        if stages > 0:
            survey(month, values, lanes)
        if stages > 1:
            need(month, values, lanes)
        if stages > 2:
            feeding(month, values, lanes)
        if stages > 3:
            update(month, values, lanes)
        if stages > 4:
            report(month, values, lanes)
        for side in range(len(memories)):
            memory = memories[side]
            for pair in range(len(writes)):
                row, slot = writes[pair, 0], writes[pair, 1]
                for k in range(LANES):
                    table[side, row, block, k] = memory[slot, k]
            for pair in range(len(sums)):
                slot, by = sums[pair, 0], sums[pair, 1]
                if by < 0:
                    for k in range(LANES):
                        totals[side, pair, k] += weights[block, k] * memory[slot, k]
                else:
                    for k in range(LANES):
                        totals[side, pair, k] += weights[block, k] * memory[slot, k] * memory[by, k]
