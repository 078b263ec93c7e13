"""SKEBUB (Bax 1983): the year, with every output.

Printed from symbolic/models/skebub_1983.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from math import pi
from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    across,
    any_lane,
    cos,
    exp,
    kernel,
    log,
    masked,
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
ROWS, BUNDLE = 8, 4
AXES = ["area", "group", "link"]
STAGES = ["need", "feeding", "update"]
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
    ["fishing_mortality", "group", "applied_fishing", "Fishing mortality", "1/{period}"],
    ["predation_mortality", "group", "predation_rate", "Predation mortality", "1/{period}"],
    ["apex_mortality", "group", "apex_rate", "Predation by apex groups", "1/{period}"],
    ["eaten", "link", "eaten", "Eaten by the predator of the prey", "{biomass}/{period}"],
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

ROW_FIELDS = (
    np.dtype([  # area
        ("regulated", "f8"),
        ("passes", "f8"),
        ("aga", "f8"),
        ("aga_sign", "f8"),
        ("anchor_month", "f8"),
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
        ("catch_fixed", "f8"),
        ("reference_biomass", "f8"),
        ("growth", "f8"),
        ("compensation", "f8"),
        ("mortality", "f8"),
        ("fishing", "f8"),
        ("fishing_season", "f8", (MONTHS,)),
        ("maintenance", "f8"),
        ("growth_cost", "f8"),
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
        ("present", "i8"),
        ("input_share", "f8"),
        ("share", "f8"),
        ("eaten", "f8"),
        ("annual_eaten", "f8"),
    ]),
)


@stage
def prepare_constants(month: int, values: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    for i in range(len(groups)):
        group = groups[i]
        # A year's growth at the reference biomass, to judge a catch by
        group.reference_production = 12*group.growth*group.reference_biomass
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
def prepare_season(month: int, values: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    for i in range(len(groups)):
        group = groups[i]
        group.apex_demand[month - 1] = 0.0
    for i in range(len(groups)):
        group = groups[i]
        # Biomass of a forced group or an apex predator
        group.forced_biomass[month - 1] = group.monthly_biomass[month - 1] if group.tabulated > 0 else group.amplitude*cos(pi*(month/6 - group.phase/180)) + group.reference_biomass
        # Growth rate at this month's temperature, when fully fed
        group.potential_growth[month - 1] = group.growth*exp(-1/area.temperature[month - 1] + 1/group.acclimation) if area.heated > 0 and group.acclimation > 0 else group.growth
        # An apex predator's ration
        group.apex_need[month - 1] = 30*group.forced_biomass[month - 1]*group.ration
        predator = groups[i]
        predator_apex_need = predator.apex_need[month - 1]
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # What apex predators ask of a prey
            prey.apex_demand[month - 1] += link.input_share*predator_apex_need
        # Share of a prey that may be eaten in the month
        group.allowed_share[month - 1] = group.availability*group.potential_growth[month - 1] if group.growth > 0 else group.edible
        # The month's part of a fixed catch
        group.target_catch[month - 1] = group.annual_target*group.fishing_season[month - 1]/12 if group.catch_fixed > 0 else 0


@stage
def open_year(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Sum of the year's month-end biomasses
        group.biomass_sum = 0.0
        # Biomass that the relaxation is anchored on
        group.anchor_biomass = group.biomass
        # Extra growth after a year below the reference biomass
        group.lagged_regulation = where(group.dynamic > 0, log(group.reference_biomass/group.mean_biomass)/12, 0) if area.regulated > 0 and any_lane(group.dynamic > 0) else 0
        group.annual_biomass = 0.0
        group.annual_growth = 0.0
        group.annual_regulation = 0.0
        group.annual_need = 0.0
        group.annual_food = 0.0
        group.annual_consumption = 0.0
        group.annual_catch = 0.0
        group.annual_shortfall = 0.0
        group.annual_starvation = 0.0
        group.annual_natural_mortality = 0.0
        group.annual_starvation_mortality = 0.0
        group.annual_fishing_mortality = 0.0
        group.annual_predation_mortality = 0.0
        group.annual_apex_mortality = 0.0
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            link.annual_eaten = 0.0


@stage
def need(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Forced groups take this month's biomass
        group.biomass = where(group.dynamic > 0, group.biomass, group.forced_biomass[month - 1])
        # Density-dependent growth
        group.regulation = group.lagged_regulation + (where(group.dynamic > 0, where(group.compensation*group.growth != 0, group.compensation*group.growth*log(group.reference_biomass/group.biomass), 0) if any_lane(group.compensation*group.growth != 0) else 0, 0) if area.regulated > 0 and any_lane(group.dynamic > 0) else 0)
        # Mid-month biomass, foreseen from last month's net rate
        group.stock = where(group.dynamic > 0, group.biomass*(exp(group.net_rate) + 1)/2, group.biomass) if any_lane(group.dynamic > 0) else group.biomass
        # Growth rate, cut by starvation
        group.growth_rate = group.potential_growth[month - 1]*(1 - group.starvation) + group.regulation
        # Food needed for maintenance and growth
        group.need = where((group.apex == 0) & (group.diet_total > 0), group.stock*(group.growth_cost*maximum(0, exp(minimum(100, group.growth_rate)) - 1) + 30*group.maintenance), 0) if any_lane((group.apex == 0) & (group.diet_total > 0)) else 0
        # What apex predators eat of a prey
        group.apex_take = minimum(group.apex_demand[month - 1], group.stock)
        # What the other predators may eat of a prey
        group.allowance = maximum(0, group.allowed_share[month - 1]*group.stock - group.apex_take)


@stage
def feeding(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        group.demand = 0.0
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        predator_need = predator.need
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # What predators ask of a prey
            prey.demand += across(masked(link.input_share*predator_need, link.present))
    if area.passes < 1:
        for i in range(0, len(groups), BUNDLE):
            for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                link = links[j:j + BUNDLE]
                # Share of its need that a predator seeks from a prey
                link.share = link.input_share
    if area.passes >= 1:
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            # Allowance over demand
            supply_ratio = where(group.demand > 0, group.allowance/group.demand, 1) if any_lane(group.demand > 0) else 1
            # Logistic multiplier of a prey's share in every diet
            group.preference = area.greatest_preference/(area.logistic_a*exp(-area.logistic_b*supply_ratio) + 1)
        for i in range(0, len(groups), BUNDLE):
            predator = groups[i:i + BUNDLE]
            preferred_total = pack(0.0, BUNDLE)
            for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                link = links[j:j + BUNDLE]
                prey = groups[links[j].prey]
                # Sum of a predator's multiplied shares
                preferred_total += masked(link.input_share*prey.preference, link.present)
            predator.preferred_total = preferred_total
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            # Factor that makes the shares sum to 1 again
            group.rescaling = where(group.preferred_total > 0, 1/group.preferred_total, 0) if any_lane(group.preferred_total > 0) else 0
            group.demand = 0.0
        for i in range(0, len(groups), BUNDLE):
            predator = groups[i:i + BUNDLE]
            predator_rescaling = predator.rescaling
            predator_need = predator.need
            for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                link = links[j:j + BUNDLE]
                prey = groups[links[j].prey]
                # Diets shift towards the prey in good supply
                link.share = link.input_share*predator_rescaling*prey.preference
                # What predators ask of a prey
                prey.demand += across(masked(predator_need*link.share, link.present))
    for _ in range(int(area.passes - 1)):
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            # Allowance over demand
            supply_ratio = where(group.demand > 0, group.allowance/group.demand, 1) if any_lane(group.demand > 0) else 1
            # Logistic multiplier of a prey's share in every diet
            group.preference = area.greatest_preference/(area.logistic_a*exp(-area.logistic_b*supply_ratio) + 1)
        for i in range(0, len(groups), BUNDLE):
            predator = groups[i:i + BUNDLE]
            preferred_total = pack(0.0, BUNDLE)
            for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                link = links[j:j + BUNDLE]
                prey = groups[links[j].prey]
                # Sum of a predator's multiplied shares
                preferred_total += masked(prey.preference*link.share, link.present)
            predator.preferred_total = preferred_total
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            # Factor that makes the shares sum to 1 again
            group.rescaling = where(group.preferred_total > 0, 1/group.preferred_total, 0) if any_lane(group.preferred_total > 0) else 0
            group.demand = 0.0
        for i in range(0, len(groups), BUNDLE):
            predator = groups[i:i + BUNDLE]
            predator_rescaling = predator.rescaling
            predator_need = predator.need
            for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                link = links[j:j + BUNDLE]
                prey = groups[links[j].prey]
                # Diets shift towards the prey in good supply
                link.share = predator_rescaling*prey.preference*link.share
                # What predators ask of a prey
                prey.demand += across(masked(predator_need*link.share, link.present))
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Share of the demand that a prey meets
        group.served = where(group.allowance < group.demand, group.allowance/group.demand, 1) if any_lane(group.allowance < group.demand) else 1


@stage
def update(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Share of the apex demand that a prey meets
        group.apex_served = where(group.apex_demand[month - 1] > 0, group.apex_take/group.apex_demand[month - 1], 1) if any_lane(group.apex_demand[month - 1] > 0) else 1
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        predator_apex_need = predator.apex_need[month - 1]
        predator_need = predator.need
        fed_share = pack(0.0, BUNDLE)
        food = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # Share of its need that a predator gets
            fed_share += masked(prey.served*link.share, link.present)
            # What a predator eats of a prey
            link.eaten = link.input_share*predator_apex_need*prey.apex_served + predator_need*prey.served*link.share
            link.annual_eaten = link.annual_eaten + link.eaten
            # What a group eats
            food += masked(link.eaten, link.present)
        predator.fed_share = fed_share
        predator.food = food
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Share of the need not met
        group.starvation = where((group.apex == 0) & (group.diet_total > 0), maximum(0, 1 - group.fed_share), 0)
        group.annual_starvation = group.annual_starvation + 0.08333333333333333*group.starvation
        # Growth rate, cut by starvation
        group.growth_rate = group.potential_growth[month - 1]*(1 - group.starvation) + group.regulation
        group.annual_growth = group.annual_growth + group.growth_rate
        # What is eaten of a group
        group.consumption = group.apex_take + group.demand*group.served
        group.annual_consumption = group.annual_consumption + group.consumption
        # Mortality from all predators
        group.predation_rate = where(group.stock > 0, group.consumption/group.stock, 0) if any_lane(group.stock > 0) else 0
        group.annual_predation_mortality = group.annual_predation_mortality + group.predation_rate
        # Mortality from starvation
        group.starvation_rate = group.mortality*group.starvation
        group.annual_starvation_mortality = group.annual_starvation_mortality + group.starvation_rate
        # Fishing rule: half constant, half following the biomass
        fishing_rate = where(group.reference_biomass > 0, group.fishing*(sqrt(maximum(1e-40, group.biomass/group.reference_biomass)) + 1)/2, group.fishing) if area.regulated > 0 and any_lane(group.reference_biomass > 0) else group.fishing
        # Fishing mortality, from a fixed catch or from the rule
        group.applied_fishing = where(group.catch_fixed > 0, minimum(area.catch_cap, (where(group.stock > 0, group.target_catch[month - 1]/group.stock, 0) if any_lane(group.stock > 0) else 0)), fishing_rate*group.fishing_season[month - 1]) if any_lane(group.catch_fixed > 0) else fishing_rate*group.fishing_season[month - 1]
        group.annual_fishing_mortality = group.annual_fishing_mortality + group.applied_fishing
        # Catch
        group.catch = group.applied_fishing*group.stock
        group.annual_catch = group.annual_catch + group.catch
        # Fixed catch that the stock cannot supply
        group.shortfall = maximum(0, -area.catch_cap*group.stock + group.target_catch[month - 1])
        group.annual_shortfall = group.annual_shortfall + group.shortfall
        # Growth less all losses
        group.net_rate = where(group.dynamic > 0, -group.applied_fishing + group.growth_rate - group.mortality - group.predation_rate - group.starvation_rate, 0)
        # Biomass at the month's end
        group.biomass = where(group.dynamic > 0, group.biomass*exp(group.net_rate), group.biomass) if any_lane(group.dynamic > 0) else group.biomass
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.biomass
        # Add the month to the year
        group.biomass_sum = group.biomass + group.biomass_sum
        # Note the biomass at the end of the anchor month
        group.anchor_biomass = group.biomass if area.anchor_month == month else group.anchor_biomass
        # Food needed, by any kind of group
        group.whole_need = group.apex_need[month - 1] + group.need
        group.annual_need = group.annual_need + group.whole_need
        # Mortality from apex predators alone
        group.apex_rate = where(group.stock > 0, group.apex_take/group.stock, 0) if any_lane(group.stock > 0) else 0
        group.annual_apex_mortality = group.annual_apex_mortality + group.apex_rate
        group.annual_regulation = group.annual_regulation + group.regulation
        group.annual_food = group.annual_food + group.food
        group.annual_natural_mortality = group.annual_natural_mortality + group.mortality


@stage
def close_year(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # The year's mean biomass
        group.mean_biomass = group.biomass_sum/12
        # When relaxing, the biomass that the next year starts from
        group.biomass = group.anchor_biomass + area.aga_sign*(-group.anchor_biomass + group.biomass)/area.aga if area.aga > 0 else group.biomass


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
            need(month, values)
            feeding(month, values)
            update(month, values)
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
        need(month, values)
    if number == 2:
        feeding(month, values)
    if number == 3:
        update(month, values)
    if number == 4:
        close_year(month, values)
