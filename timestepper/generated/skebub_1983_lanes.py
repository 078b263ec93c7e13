"""SKEBUB (Bax 1983): the year, with one member or cell a lane.

Printed from symbolic/models/skebub_1983.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from math import cos, exp, log, pi, sqrt
from typing import Any

import numba
import numpy as np

kernel = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})

Records = tuple[Any, Any, Any]  # of the area, the groups and the links

MONTHS = 12
LANES = 32
STAGES = ["need", "feeding", "update"]
OUTPUTS = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
]

AREA = np.dtype([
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
], align=True)

GROUP = np.dtype([
    ("first_link", "u8"),
    ("end_link", "u8"),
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
], align=True)

LINK = np.dtype([
    ("prey", "u8"),
    ("diet", "f8"),
    ("input_share", "f8"),
    ("share", "f8"),
    ("eaten", "f8"),
    ("annual_eaten", "f8"),
], align=True)

AREA_LANES = np.dtype([
    ("temperature", "f8", (MONTHS, LANES)),
    ("logistic_a", "f8", (LANES,)),
    ("logistic_b", "f8", (LANES,)),
    ("catch_cap", "f8", (LANES,)),
    ("greatest_preference", "f8", (LANES,)),
], align=True)

GROUP_LANES = np.dtype([
    ("reference_biomass", "f8", (LANES,)),
    ("amplitude", "f8", (LANES,)),
    ("phase", "f8", (LANES,)),
    ("monthly_biomass", "f8", (MONTHS, LANES)),
    ("growth", "f8", (LANES,)),
    ("acclimation", "f8", (LANES,)),
    ("compensation", "f8", (LANES,)),
    ("mortality", "f8", (LANES,)),
    ("fishing", "f8", (LANES,)),
    ("fishing_season", "f8", (MONTHS, LANES)),
    ("annual_target", "f8", (LANES,)),
    ("maintenance", "f8", (LANES,)),
    ("growth_cost", "f8", (LANES,)),
    ("ration", "f8", (LANES,)),
    ("availability", "f8", (LANES,)),
    ("edible", "f8", (LANES,)),
    ("biomass", "f8", (LANES,)),
    ("net_rate", "f8", (LANES,)),
    ("starvation", "f8", (LANES,)),
    ("mean_biomass", "f8", (LANES,)),
    ("biomass_sum", "f8", (LANES,)),
    ("anchor_biomass", "f8", (LANES,)),
    ("forced_biomass", "f8", (MONTHS, LANES)),
    ("potential_growth", "f8", (MONTHS, LANES)),
    ("lagged_regulation", "f8", (LANES,)),
    ("regulation", "f8", (LANES,)),
    ("stock", "f8", (LANES,)),
    ("diet_total", "f8", (LANES,)),
    ("need", "f8", (LANES,)),
    ("apex_need", "f8", (MONTHS, LANES)),
    ("apex_demand", "f8", (MONTHS, LANES)),
    ("apex_take", "f8", (LANES,)),
    ("allowed_share", "f8", (MONTHS, LANES)),
    ("allowance", "f8", (LANES,)),
    ("demand", "f8", (LANES,)),
    ("preference", "f8", (LANES,)),
    ("preferred_total", "f8", (LANES,)),
    ("rescaling", "f8", (LANES,)),
    ("served", "f8", (LANES,)),
    ("fed_share", "f8", (LANES,)),
    ("consumption", "f8", (LANES,)),
    ("target_catch", "f8", (MONTHS, LANES)),
    ("catch", "f8", (LANES,)),
    ("annual_biomass", "f8", (LANES,)),
    ("annual_consumption", "f8", (LANES,)),
    ("annual_catch", "f8", (LANES,)),
], align=True)

LINK_LANES = np.dtype([
    ("diet", "f8", (LANES,)),
    ("input_share", "f8", (LANES,)),
    ("share", "f8", (LANES,)),
], align=True)


@kernel
def prepare_constants(month: int, values: Records, lanes: Records) -> None:
    areas, groups, links = values
    lane_areas, lane_groups, lane_links = lanes
    lane_area = lane_areas[0]
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        for k in range(LANES):
            lane_group.diet_total[k] = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        lane_predator = lane_groups[i]
        for j in range(predator.first_link, predator.end_link):
            lane_link = lane_links[j]
            for k in range(LANES):
                # Sum of a predator's input diet
                lane_predator.diet_total[k] += lane_link.diet[k]
    for i in range(len(groups)):
        predator = groups[i]
        lane_predator = lane_groups[i]
        for j in range(predator.first_link, predator.end_link):
            lane_link = lane_links[j]
            for k in range(LANES):
                # Input diet, rescaled to sum to 1
                lane_link.input_share[k] = lane_link.diet[k]/lane_predator.diet_total[k] if lane_predator.diet_total[k] > 0 else 0
    for k in range(LANES):
        # Most that one pass can multiply a share by
        lane_area.greatest_preference[k] = lane_area.logistic_a[k]*exp(-lane_area.logistic_b[k]) + 1


@kernel
def prepare_season(month: int, values: Records, lanes: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    lane_areas, lane_groups, lane_links = lanes
    lane_area = lane_areas[0]
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        for k in range(LANES):
            # Biomass of a forced group or an apex predator
            lane_group.forced_biomass[month - 1, k] = lane_group.monthly_biomass[month - 1, k] if group.tabulated > 0 else lane_group.amplitude[k]*cos(pi*(month/6 - lane_group.phase[k]/180)) + lane_group.reference_biomass[k]
            # Growth rate at this month's temperature, when fully fed
            lane_group.potential_growth[month - 1, k] = lane_group.growth[k]*exp(-1/lane_area.temperature[month - 1, k] + 1/lane_group.acclimation[k]) if area.heated > 0 and lane_group.acclimation[k] > 0 else lane_group.growth[k]
            # An apex predator's ration
            lane_group.apex_need[month - 1, k] = 30*lane_group.forced_biomass[month - 1, k]*lane_group.ration[k]
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        for k in range(LANES):
            lane_group.apex_demand[month - 1, k] = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        lane_predator = lane_groups[i]
        for j in range(predator.first_link, predator.end_link):
            lane_link = lane_links[j]
            lane_prey = lane_groups[links[j].prey]
            for k in range(LANES):
                # What apex predators ask of a prey
                lane_prey.apex_demand[month - 1, k] += lane_link.input_share[k]*lane_predator.apex_need[month - 1, k]
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        for k in range(LANES):
            # Share of a prey that may be eaten in the month
            lane_group.allowed_share[month - 1, k] = lane_group.availability[k]*lane_group.potential_growth[month - 1, k] if lane_group.growth[k] > 0 else lane_group.edible[k]
            # The month's part of a fixed catch
            lane_group.target_catch[month - 1, k] = lane_group.annual_target[k]*lane_group.fishing_season[month - 1, k]/12 if group.catch_fixed > 0 else 0


@kernel
def open_year(month: int, values: Records, lanes: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    lane_areas, lane_groups, lane_links = lanes
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        for k in range(LANES):
            # Sum of the year's month-end biomasses
            lane_group.biomass_sum[k] = 0.0
            # Biomass that the relaxation is anchored on
            lane_group.anchor_biomass[k] = lane_group.biomass[k]
            # Extra growth after a year below the reference biomass
            lane_group.lagged_regulation[k] = log(lane_group.reference_biomass[k]/lane_group.mean_biomass[k])/12 if area.regulated > 0 and group.dynamic > 0 else 0
            lane_group.annual_biomass[k] = 0.0
            lane_group.annual_consumption[k] = 0.0
            lane_group.annual_catch[k] = 0.0


@kernel
def need(month: int, values: Records, lanes: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    lane_areas, lane_groups, lane_links = lanes
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        for k in range(LANES):
            # Forced groups take this month's biomass
            lane_group.biomass[k] = lane_group.biomass[k] if group.dynamic > 0 else lane_group.forced_biomass[month - 1, k]
            # Density-dependent growth
            lane_group.regulation[k] = lane_group.lagged_regulation[k] + (lane_group.compensation[k]*lane_group.growth[k]*log(lane_group.reference_biomass[k]/lane_group.biomass[k]) if area.regulated > 0 and group.dynamic > 0 else 0)
            # Mid-month biomass, foreseen from last month's net rate
            lane_group.stock[k] = lane_group.biomass[k]*(exp(lane_group.net_rate[k]) + 1)/2 if group.dynamic > 0 else lane_group.biomass[k]
            # Growth rate, cut by starvation
            lane_growth_rate = lane_group.potential_growth[month - 1, k]*(1 - lane_group.starvation[k]) + lane_group.regulation[k]
            # Food needed for maintenance and growth
            lane_group.need[k] = lane_group.stock[k]*(lane_group.growth_cost[k]*max(0, exp(lane_growth_rate) - 1) + 30*lane_group.maintenance[k]) if group.apex == 0 and lane_group.diet_total[k] > 0 else 0
            # What apex predators eat of a prey
            lane_group.apex_take[k] = min(lane_group.apex_demand[month - 1, k], lane_group.stock[k])
            # What the other predators may eat of a prey
            lane_group.allowance[k] = max(0, lane_group.allowed_share[month - 1, k]*lane_group.stock[k] - lane_group.apex_take[k])


@kernel
def feeding(month: int, values: Records, lanes: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    lane_areas, lane_groups, lane_links = lanes
    lane_area = lane_areas[0]
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        for k in range(LANES):
            lane_group.demand[k] = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        lane_predator = lane_groups[i]
        for j in range(predator.first_link, predator.end_link):
            lane_link = lane_links[j]
            lane_prey = lane_groups[links[j].prey]
            for k in range(LANES):
                # Share of its need that a predator seeks from a prey
                lane_link.share[k] = lane_link.input_share[k]
                # What predators ask of a prey
                lane_prey.demand[k] += lane_predator.need[k]*lane_link.share[k]
    for _ in range(int(area.passes)):
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            for k in range(LANES):
                # Allowance over demand
                lane_supply_ratio = lane_group.allowance[k]/lane_group.demand[k] if lane_group.demand[k] > 0 else 1
                # Logistic multiplier of a prey's share in every diet
                lane_group.preference[k] = lane_area.greatest_preference[k]/(lane_area.logistic_a[k]*exp(-lane_area.logistic_b[k]*lane_supply_ratio) + 1)
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            for k in range(LANES):
                lane_group.preferred_total[k] = 0.0
        for i in range(len(groups)):
            predator = groups[i]
            lane_predator = lane_groups[i]
            for j in range(predator.first_link, predator.end_link):
                lane_link = lane_links[j]
                lane_prey = lane_groups[links[j].prey]
                for k in range(LANES):
                    # Sum of a predator's multiplied shares
                    lane_predator.preferred_total[k] += lane_prey.preference[k]*lane_link.share[k]
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            for k in range(LANES):
                # Factor that makes the shares sum to 1 again
                lane_group.rescaling[k] = 1/lane_group.preferred_total[k] if lane_group.preferred_total[k] > 0 else 0
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            for k in range(LANES):
                lane_group.demand[k] = 0.0
        for i in range(len(groups)):
            predator = groups[i]
            lane_predator = lane_groups[i]
            for j in range(predator.first_link, predator.end_link):
                lane_link = lane_links[j]
                lane_prey = lane_groups[links[j].prey]
                for k in range(LANES):
                    # Diets shift towards the prey in good supply
                    lane_link.share[k] = lane_predator.rescaling[k]*lane_prey.preference[k]*lane_link.share[k]
                    # What predators ask of a prey
                    lane_prey.demand[k] += lane_predator.need[k]*lane_link.share[k]
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        for k in range(LANES):
            # Share of the demand that a prey meets
            lane_group.served[k] = lane_group.allowance[k]/lane_group.demand[k] if lane_group.allowance[k] < lane_group.demand[k] else 1


@kernel
def update(month: int, values: Records, lanes: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    lane_areas, lane_groups, lane_links = lanes
    lane_area = lane_areas[0]
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        for k in range(LANES):
            lane_group.fed_share[k] = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        lane_predator = lane_groups[i]
        for j in range(predator.first_link, predator.end_link):
            lane_link = lane_links[j]
            lane_prey = lane_groups[links[j].prey]
            for k in range(LANES):
                # Share of its need that a predator gets
                lane_predator.fed_share[k] += lane_prey.served[k]*lane_link.share[k]
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        for k in range(LANES):
            # Share of the need not met
            lane_group.starvation[k] = max(0, 1 - lane_group.fed_share[k]) if group.apex == 0 and lane_group.diet_total[k] > 0 else 0
            # Growth rate, cut by starvation
            lane_growth_rate = lane_group.potential_growth[month - 1, k]*(1 - lane_group.starvation[k]) + lane_group.regulation[k]
            # What is eaten of a group
            lane_group.consumption[k] = lane_group.apex_take[k] + lane_group.demand[k]*lane_group.served[k]
            # Mortality from all predators
            lane_predation_rate = lane_group.consumption[k]/lane_group.stock[k] if lane_group.stock[k] > 0 else 0
            # Mortality from starvation
            lane_starvation_rate = lane_group.mortality[k]*lane_group.starvation[k]
            # Fishing rule: half constant, half following the biomass
            lane_fishing_rate = lane_group.fishing[k]*(sqrt(lane_group.biomass[k]/lane_group.reference_biomass[k]) + 1)/2 if area.regulated > 0 and lane_group.reference_biomass[k] > 0 else lane_group.fishing[k]
            # Fishing mortality, from a fixed catch or from the rule
            lane_applied_fishing = min(lane_area.catch_cap[k], (lane_group.target_catch[month - 1, k]/lane_group.stock[k] if lane_group.stock[k] > 0 else 0)) if group.catch_fixed > 0 else lane_fishing_rate*lane_group.fishing_season[month - 1, k]
            # Catch
            lane_group.catch[k] = lane_applied_fishing*lane_group.stock[k]
            # Growth less all losses
            lane_group.net_rate[k] = -lane_applied_fishing + lane_growth_rate - lane_group.mortality[k] - lane_predation_rate - lane_starvation_rate if group.dynamic > 0 else 0
            # Biomass at the month's end
            lane_group.biomass[k] = lane_group.biomass[k]*exp(lane_group.net_rate[k]) if group.dynamic > 0 else lane_group.biomass[k]
            # Add the month to the year
            lane_group.biomass_sum[k] = lane_group.biomass[k] + lane_group.biomass_sum[k]
            # Note the biomass at the end of the anchor month
            lane_group.anchor_biomass[k] = lane_group.biomass[k] if area.anchor_month == month else lane_group.anchor_biomass[k]
            lane_group.annual_biomass[k] = lane_group.annual_biomass[k] + 0.08333333333333333*lane_group.biomass[k]
            lane_group.annual_consumption[k] = lane_group.annual_consumption[k] + lane_group.consumption[k]
            lane_group.annual_catch[k] = lane_group.annual_catch[k] + lane_group.catch[k]


@kernel
def close_year(month: int, values: Records, lanes: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    lane_areas, lane_groups, lane_links = lanes
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        for k in range(LANES):
            # The year's mean biomass
            lane_group.mean_biomass[k] = lane_group.biomass_sum[k]/12
            # When relaxing, the biomass that the next year starts from
            lane_group.biomass[k] = lane_group.anchor_biomass[k] + area.aga_sign*(-lane_group.anchor_biomass[k] + lane_group.biomass[k])/area.aga if area.aga > 0 else lane_group.biomass[k]


@kernel
def prepare(values: Records, lanes: Records) -> None:
    """Compute all that follows from the parameters alone."""
    prepare_constants(1, values, lanes)
    for month in range(1, MONTHS + 1):
        prepare_season(month, values, lanes)


@kernel
def year(values: Records, lanes: Records) -> None:
    """The annual map: advance the state by one year, in place."""
    open_year(1, values, lanes)
    for month in range(1, MONTHS + 1):
        need(month, values, lanes)
        feeding(month, values, lanes)
        update(month, values, lanes)
    close_year(1, values, lanes)
