"""SKEBUB (Bax 1983): the year, with one member or cell a lane.

Printed from symbolic/models/skebub_1983.py. Edit that file, then run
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
STAGES = ["need", "feeding", "update"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
]
SNAPSHOTS: list[str] = []  # outputs that are not gathered over the year

FIELDS = (
    np.dtype([  # area
        ("regulated", "f8"),
        ("heated", "f8"),
        ("passes", "f8"),
        ("aga", "f8"),
        ("aga_sign", "f8"),
        ("anchor_month", "f8"),
        ("temperature", "f8", (MONTHS,)),
        ("logistic_a", "f8"),
        ("logistic_b", "f8"),
        ("catch_cap", "f8"),
        ("greatest_preference", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("dynamic", "f8"),
        ("apex", "f8"),
        ("tabulated", "f8"),
        ("catch_fixed", "f8"),
        ("reference_biomass", "f8"),
        ("amplitude", "f8"),
        ("phase", "f8"),
        ("monthly_biomass", "f8", (MONTHS,)),
        ("growth", "f8"),
        ("acclimation", "f8"),
        ("compensation", "f8"),
        ("mortality", "f8"),
        ("fishing", "f8"),
        ("fishing_season", "f8", (MONTHS,)),
        ("annual_target", "f8"),
        ("maintenance", "f8"),
        ("growth_cost", "f8"),
        ("ration", "f8"),
        ("availability", "f8"),
        ("edible", "f8"),
        ("biomass", "f8"),
        ("net_rate", "f8"),
        ("starvation", "f8"),
        ("mean_biomass", "f8"),
        ("biomass_sum", "f8"),
        ("anchor_biomass", "f8"),
        ("reference_production", "f8"),
        ("forced_biomass", "f8", (MONTHS,)),
        ("potential_growth", "f8", (MONTHS,)),
        ("lagged_regulation", "f8"),
        ("regulation", "f8"),
        ("stock", "f8"),
        ("growth_rate", "f8"),
        ("diet_total", "f8"),
        ("need", "f8"),
        ("apex_need", "f8", (MONTHS,)),
        ("apex_demand", "f8", (MONTHS,)),
        ("apex_take", "f8"),
        ("allowed_share", "f8", (MONTHS,)),
        ("allowance", "f8"),
        ("demand", "f8"),
        ("supply_ratio", "f8"),
        ("preference", "f8"),
        ("preferred_total", "f8"),
        ("rescaling", "f8"),
        ("served", "f8"),
        ("apex_served", "f8"),
        ("fed_share", "f8"),
        ("food", "f8"),
        ("consumption", "f8"),
        ("predation_rate", "f8"),
        ("starvation_rate", "f8"),
        ("fishing_rate", "f8"),
        ("target_catch", "f8", (MONTHS,)),
        ("applied_fishing", "f8"),
        ("catch", "f8"),
        ("shortfall", "f8"),
        ("whole_need", "f8"),
        ("apex_rate", "f8"),
        ("annual_biomass", "f8"),
        ("annual_growth", "f8"),
        ("annual_regulation", "f8"),
        ("annual_need", "f8"),
        ("annual_food", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
        ("annual_shortfall", "f8"),
        ("annual_starvation", "f8"),
        ("annual_natural_mortality", "f8"),
        ("annual_starvation_mortality", "f8"),
        ("annual_fishing_mortality", "f8"),
        ("annual_predation_mortality", "f8"),
        ("annual_apex_mortality", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("moving", "f8"),
        ("diet", "f8"),
        ("input_share", "f8"),
        ("share", "f8"),
        ("eaten", "f8"),
        ("annual_eaten", "f8"),
    ]),
)

LANE_FIELDS = (
    np.dtype([  # area
        ("temperature", "f8", (MONTHS,)),
        ("logistic_a", "f8"),
        ("logistic_b", "f8"),
        ("catch_cap", "f8"),
        ("greatest_preference", "f8"),
    ]),
    np.dtype([  # group
        ("reference_biomass", "f8"),
        ("amplitude", "f8"),
        ("phase", "f8"),
        ("monthly_biomass", "f8", (MONTHS,)),
        ("growth", "f8"),
        ("acclimation", "f8"),
        ("compensation", "f8"),
        ("mortality", "f8"),
        ("fishing", "f8"),
        ("fishing_season", "f8", (MONTHS,)),
        ("annual_target", "f8"),
        ("maintenance", "f8"),
        ("growth_cost", "f8"),
        ("ration", "f8"),
        ("availability", "f8"),
        ("edible", "f8"),
        ("biomass", "f8"),
        ("net_rate", "f8"),
        ("starvation", "f8"),
        ("mean_biomass", "f8"),
        ("biomass_sum", "f8"),
        ("anchor_biomass", "f8"),
        ("reference_production", "f8"),
        ("forced_biomass", "f8", (MONTHS,)),
        ("potential_growth", "f8", (MONTHS,)),
        ("lagged_regulation", "f8"),
        ("regulation", "f8"),
        ("stock", "f8"),
        ("diet_total", "f8"),
        ("need", "f8"),
        ("apex_need", "f8", (MONTHS,)),
        ("apex_demand", "f8", (MONTHS,)),
        ("apex_take", "f8"),
        ("allowed_share", "f8", (MONTHS,)),
        ("allowance", "f8"),
        ("demand", "f8"),
        ("preference", "f8"),
        ("preferred_total", "f8"),
        ("rescaling", "f8"),
        ("served", "f8"),
        ("fed_share", "f8"),
        ("consumption", "f8"),
        ("target_catch", "f8", (MONTHS,)),
        ("catch", "f8"),
        ("annual_biomass", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
    ]),
    np.dtype([  # link
        ("diet", "f8"),
        ("input_share", "f8"),
        ("share", "f8"),
    ]),
)


@stage
def prepare_constants(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    lane_area = lane_areas[0]
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        # A year's growth at the reference biomass, to judge a catch by
        lane_group.reference_production = 12*lane_group.growth*lane_group.reference_biomass
        lane_predator = lane_groups[i]
        lane_diet_total = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            # Sum of a predator's input diet
            lane_diet_total += lane_link.diet
        lane_predator.diet_total = lane_diet_total
        lane_predator_diet_total = lane_predator.diet_total
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            # Input diet, rescaled to sum to 1
            lane_link.input_share = where(lane_predator_diet_total > 0, lane_link.diet/lane_predator_diet_total, 0) if any_lane(lane_predator_diet_total > 0) else 0
    # Most that one pass can multiply a share by
    lane_area.greatest_preference = lane_area.logistic_a*exp(-lane_area.logistic_b) + 1


@stage
def prepare_season(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    lane_area = lane_areas[0]
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        lane_group.apex_demand[month - 1] = 0.0
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Biomass of a forced group or an apex predator
        lane_group.forced_biomass[month - 1] = lane_group.monthly_biomass[month - 1] if group.tabulated > 0 else lane_group.amplitude*cos(pi*(month/6 - lane_group.phase/180)) + lane_group.reference_biomass
        # Growth rate at this month's temperature, when fully fed
        lane_group.potential_growth[month - 1] = where(lane_group.acclimation > 0, lane_group.growth*exp(-1/lane_area.temperature[month - 1] + 1/lane_group.acclimation), lane_group.growth) if area.heated > 0 and any_lane(lane_group.acclimation > 0) else lane_group.growth
        # An apex predator's ration
        lane_group.apex_need[month - 1] = 30*lane_group.forced_biomass[month - 1]*lane_group.ration
        lane_predator = lane_groups[i]
        lane_predator_apex_need = lane_predator.apex_need[month - 1]
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            lane_prey = lane_groups[links[j].prey]
            # What apex predators ask of a prey
            lane_prey.apex_demand[month - 1] += lane_link.input_share*lane_predator_apex_need
        # Share of a prey that may be eaten in the month
        lane_group.allowed_share[month - 1] = where(lane_group.growth > 0, lane_group.availability*lane_group.potential_growth[month - 1], lane_group.edible)
        # The month's part of a fixed catch
        lane_group.target_catch[month - 1] = lane_group.annual_target*lane_group.fishing_season[month - 1]/12 if group.catch_fixed > 0 else 0


@stage
def open_year(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Sum of the year's month-end biomasses
        lane_group.biomass_sum = 0.0
        # Biomass that the relaxation is anchored on
        lane_group.anchor_biomass = lane_group.biomass
        # Extra growth after a year below the reference biomass
        lane_group.lagged_regulation = log(lane_group.reference_biomass/lane_group.mean_biomass)/12 if area.regulated > 0 and group.dynamic > 0 else 0
        lane_group.annual_biomass = 0.0
        lane_group.annual_consumption = 0.0
        lane_group.annual_catch = 0.0


@stage
def need(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Forced groups take this month's biomass
        lane_group.biomass = lane_group.biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1]
        # Density-dependent growth
        lane_group.regulation = lane_group.lagged_regulation + ((where(lane_group.compensation*lane_group.growth != 0, lane_group.compensation*lane_group.growth*log(lane_group.reference_biomass/lane_group.biomass), 0) if any_lane(lane_group.compensation*lane_group.growth != 0) else 0) if area.regulated > 0 and group.dynamic > 0 else 0)
        # Mid-month biomass, foreseen from last month's net rate
        lane_group.stock = lane_group.biomass*(exp(lane_group.net_rate) + 1)/2 if group.dynamic > 0 else lane_group.biomass
        # Growth rate, cut by starvation
        lane_growth_rate = lane_group.potential_growth[month - 1]*(1 - lane_group.starvation) + lane_group.regulation
        # Food needed for maintenance and growth
        lane_group.need = where(lane_group.diet_total > 0, lane_group.stock*(lane_group.growth_cost*maximum(0, exp(minimum(100, lane_growth_rate)) - 1) + 30*lane_group.maintenance), 0) if group.apex == 0 and any_lane(lane_group.diet_total > 0) else 0
        # What apex predators eat of a prey
        lane_group.apex_take = minimum(lane_group.apex_demand[month - 1], lane_group.stock)
        # What the other predators may eat of a prey
        lane_group.allowance = maximum(0, lane_group.allowed_share[month - 1]*lane_group.stock - lane_group.apex_take)


@stage
def feeding(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    lane_area = lane_areas[0]
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        lane_group.demand = 0.0
    for i in range(len(groups)):
        lane_predator = lane_groups[i]
        lane_predator_need = lane_predator.need
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            lane_prey = lane_groups[links[j].prey]
            # What predators ask of a prey
            lane_prey.demand += lane_link.input_share*lane_predator_need
    if area.passes < 1:
        for i in range(len(groups)):
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                # Share of its need that a predator seeks from a prey
                lane_link.share = lane_link.input_share
    if area.passes >= 1:
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            # Allowance over demand
            lane_supply_ratio = where(lane_group.demand > 0, lane_group.allowance/lane_group.demand, 1) if any_lane(lane_group.demand > 0) else 1
            # Logistic multiplier of a prey's share in every diet
            lane_group.preference = lane_area.greatest_preference/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1)
            lane_group.demand = 0.0
        for i in range(len(groups)):
            lane_predator = lane_groups[i]
            lane_preferred_total = pack(0.0, LANES)
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                lane_prey = lane_groups[links[j].prey]
                # Sum of a predator's multiplied shares
                lane_preferred_total += lane_link.input_share*lane_prey.preference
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
                lane_link.share = lane_link.input_share*lane_predator_rescaling*lane_prey.preference
                # What predators ask of a prey
                lane_prey.demand += lane_predator_need*lane_link.share
    for _ in range(int(area.passes - 1)):
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            # Allowance over demand
            lane_supply_ratio = where(lane_group.demand > 0, lane_group.allowance/lane_group.demand, 1) if any_lane(lane_group.demand > 0) else 1
            # Logistic multiplier of a prey's share in every diet
            lane_group.preference = lane_area.greatest_preference/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1)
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
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    lane_area = lane_areas[0]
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
        lane_group.starvation = where(lane_group.diet_total > 0, maximum(0, 1 - lane_group.fed_share), 0) if group.apex == 0 else 0
        # Growth rate, cut by starvation
        lane_growth_rate = lane_group.potential_growth[month - 1]*(1 - lane_group.starvation) + lane_group.regulation
        # What is eaten of a group
        lane_group.consumption = lane_group.apex_take + lane_group.demand*lane_group.served
        lane_group.annual_consumption = lane_group.annual_consumption + lane_group.consumption
        # Mortality from all predators
        lane_predation_rate = where(lane_group.stock > 0, lane_group.consumption/lane_group.stock, 0) if any_lane(lane_group.stock > 0) else 0
        # Mortality from starvation
        lane_starvation_rate = lane_group.mortality*lane_group.starvation
        # Fishing rule: half constant, half following the biomass
        lane_fishing_rate = where(lane_group.reference_biomass > 0, lane_group.fishing*(sqrt(maximum(1e-40, lane_group.biomass/lane_group.reference_biomass)) + 1)/2, lane_group.fishing) if area.regulated > 0 and any_lane(lane_group.reference_biomass > 0) else lane_group.fishing
        # Fishing mortality, from a fixed catch or from the rule
        lane_applied_fishing = minimum(lane_area.catch_cap, (where(lane_group.stock > 0, lane_group.target_catch[month - 1]/lane_group.stock, 0) if any_lane(lane_group.stock > 0) else 0)) if group.catch_fixed > 0 else lane_fishing_rate*lane_group.fishing_season[month - 1]
        # Catch
        lane_group.catch = lane_applied_fishing*lane_group.stock
        lane_group.annual_catch = lane_group.annual_catch + lane_group.catch
        # Growth less all losses
        lane_group.net_rate = -lane_applied_fishing + lane_growth_rate - lane_group.mortality - lane_predation_rate - lane_starvation_rate if group.dynamic > 0 else 0
        # Biomass at the month's end
        lane_group.biomass = lane_group.biomass*exp(lane_group.net_rate) if group.dynamic > 0 else lane_group.biomass
        lane_group.annual_biomass = lane_group.annual_biomass + 0.08333333333333333*lane_group.biomass
        # Add the month to the year
        lane_group.biomass_sum = lane_group.biomass + lane_group.biomass_sum
        # Note the biomass at the end of the anchor month
        lane_group.anchor_biomass = lane_group.biomass if area.anchor_month == month else lane_group.anchor_biomass


@stage
def close_year(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        # The year's mean biomass
        lane_group.mean_biomass = lane_group.biomass_sum/12
        # When relaxing, the biomass that the next year starts from
        lane_group.biomass = lane_group.anchor_biomass + area.aga_sign*(-lane_group.anchor_biomass + lane_group.biomass)/area.aga if area.aga > 0 else lane_group.biomass


@kernel
def prepare(values: Store, lanes: Store) -> None:
    """Compute all that follows from the parameters alone."""
    prepare_constants(1, values, lanes)
    for month in range(1, MONTHS + 1):
        prepare_season(month, values, lanes)


@kernel
def run(years: int, months: int, routes: Any, results: Any, values: Store, lanes: Store) -> None:
    """The annual map, again and again. Each route is a slot that is kept from every year,
    its first place in `results`, and the step to its next.
    """
    memory = lanes[0]
    for t in range(years):
        open_year(1, values, lanes)
        for month in range(1, months + 1):
            need(month, values, lanes)
            feeding(month, values, lanes)
            update(month, values, lanes)
        close_year(1, values, lanes)
        for i in range(len(routes)):
            slot, first, step = routes[i, 0], routes[i, 1], routes[i, 2]
            for k in range(LANES):
                results[first + t*step, k] = memory[slot, k]
