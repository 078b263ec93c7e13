"""Bulk Biomass Model (Laevastu and Favorite 1978): the year, with every output.

Printed from symbolic/models/bbm_1978.py. Edit that file, then run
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
    masked,
    pack,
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
    ["biomass", "group", "stock", "Biomass", "{biomass}"],
    ["growth", "group", "growth_rate", "Growth rate", "1/{period}"],
    ["need", "group", "need", "Food needed", "{biomass}/{period}"],
    ["food", "group", "food", "Food eaten by the group", "{biomass}/{period}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
    ["diet_factor", "group", "diet_factor", "Multiplier of its share in diets", "1"],
    ["eaten", "link", "eaten", "Eaten by the predator of the prey", "{biomass}/{period}"],
]
SNAPSHOTS: list[str] = []  # outputs that are not gathered over the year

FIELDS = (
    np.dtype([  # area
        ("outlook", "f8"),
        ("fished", "f8"),
        ("aga", "f8"),
        ("aga_sign", "f8"),
        ("backward_weight", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("dynamic", "f8"),
        ("surveyed", "f8"),
        ("second_amplitude", "f8"),
        ("second_phase", "f8"),
        ("ascertained", "f8"),
        ("growth", "f8"),
        ("growth_amplitude", "f8"),
        ("growth_phase", "f8"),
        ("ration", "f8"),
        ("ration_amplitude", "f8"),
        ("ration_phase", "f8"),
        ("growth_range", "f8"),
        ("ration_range", "f8"),
        ("growth_cost", "f8"),
        ("mortality", "f8"),
        ("fishing", "f8"),
        ("biomass", "f8"),
        ("january_biomass", "f8"),
        ("consumption_sum", "f8"),
        ("amplitude", "f8"),
        ("monthly_biomass", "f8", (MONTHS,)),
        ("phase", "f8"),
        ("reference_biomass", "f8"),
        ("tabulated", "f8"),
        ("forced_biomass", "f8", (MONTHS,)),
        ("prescribed", "f8", (MONTHS,)),
        ("stock", "f8"),
        ("growth_factor", "f8"),
        ("growth_rate", "f8", (MONTHS,)),
        ("appetite", "f8", (MONTHS,)),
        ("need", "f8"),
        ("coming_growth", "f8", (MONTHS,)),
        ("fishing_rate", "f8"),
        ("multiplier", "f8", (MONTHS,)),
        ("diet_total", "f8"),
        ("demand", "f8"),
        ("consumption", "f8"),
        ("diet_factor", "f8"),
        ("food", "f8"),
        ("catch", "f8"),
        ("forward_estimate", "f8"),
        ("backward_estimate", "f8"),
        ("annual_biomass", "f8"),
        ("annual_growth", "f8"),
        ("annual_need", "f8"),
        ("annual_food", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
        ("annual_diet_factor", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("moving", "f8"),
        ("diet", "f8"),
        ("input_share", "f8"),
        ("eaten", "f8"),
        ("annual_eaten", "f8"),
    ]),
)

ROW_FIELDS = (
    np.dtype([  # area
        ("aga", "f8"),
        ("aga_sign", "f8"),
        ("backward_weight", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("dynamic", "f8"),
        ("surveyed", "f8"),
        ("growth", "f8"),
        ("mortality", "f8"),
        ("biomass", "f8"),
        ("january_biomass", "f8"),
        ("consumption_sum", "f8"),
        ("prescribed", "f8", (MONTHS,)),
        ("stock", "f8"),
        ("growth_factor", "f8"),
        ("growth_rate", "f8", (MONTHS,)),
        ("appetite", "f8", (MONTHS,)),
        ("need", "f8"),
        ("fishing_rate", "f8"),
        ("multiplier", "f8", (MONTHS,)),
        ("demand", "f8"),
        ("consumption", "f8"),
        ("diet_factor", "f8"),
        ("food", "f8"),
        ("catch", "f8"),
        ("annual_biomass", "f8"),
        ("annual_growth", "f8"),
        ("annual_need", "f8"),
        ("annual_food", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
        ("annual_diet_factor", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("present", "i8"),
        ("input_share", "f8"),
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
        # Growth at an end of its plausible range
        group.growth_factor = group.growth_range*area.outlook + 1
        # Fishing rate in force
        group.fishing_rate = group.fishing if area.fished > 0 else 0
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


@stage
def prepare_season(month: int, values: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    for i in range(len(groups)):
        group = groups[i]
        # Biomass of a forced group or an apex predator
        group.forced_biomass[month - 1] = group.monthly_biomass[month - 1] if group.tabulated > 0 else group.amplitude*cos(pi*(month/6 - group.phase/180)) + group.reference_biomass
        # Biomass of plankton, mammals, birds and ascertained groups
        group.prescribed[month - 1] = group.ascertained if group.surveyed > 0 else group.forced_biomass[month - 1] + group.second_amplitude*cos(pi*(month/3 - group.second_phase/180))
        # Growth rate
        group.growth_rate[month - 1] = group.growth_factor*(group.growth + group.growth_amplitude*cos(pi*(-group.growth_phase/180 + month/6)))
        # Food for each unit of biomass
        group.appetite[month - 1] = (-area.outlook*group.ration_range + 1)*(group.growth_cost*(1 - exp(-group.growth_rate[month - 1])) + 30*group.ration + 30*group.ration_amplitude*cos(pi*(month/6 - group.ration_phase/180)))
        # Next month's growth rate
        group.coming_growth[month - 1] = group.growth_factor*(group.growth + group.growth_amplitude*cos(pi*(-group.growth_phase/180 + month/6 + 1/6)))
        # What growth and losses other than predation multiply biomass by
        group.multiplier[month - 1] = (2 - exp(-group.coming_growth[month - 1]))*exp(-group.fishing_rate - group.mortality)


@stage
def open_year(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # January's biomass
        group.january_biomass = group.biomass
        # Sum of the year's consumptions
        group.consumption_sum = 0.0
        group.annual_biomass = 0.0
        group.annual_growth = 0.0
        group.annual_need = 0.0
        group.annual_food = 0.0
        group.annual_consumption = 0.0
        group.annual_catch = 0.0
        group.annual_diet_factor = 0.0
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            link.annual_eaten = 0.0


@stage
def need(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # This month's biomass
        group.stock = where(group.dynamic > 0, group.biomass, group.prescribed[month - 1])
        # Food needed
        group.need = group.appetite[month - 1]*group.stock


@stage
def feeding(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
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
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # What is eaten of a group: of an ascertained one, its surplus
        group.consumption = where(group.surveyed > 0, group.stock*(group.multiplier[month - 1] - 1), group.demand)
        # Multiplier of an ascertained prey's share in every diet
        group.diet_factor = where(group.surveyed > 0, where(group.demand > 0, group.consumption/group.demand, 1) if any_lane(group.demand > 0) else 1, 1) if any_lane(group.surveyed > 0) else 1
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        predator_need = predator.need
        food = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # What a predator eats of a prey
            link.eaten = link.input_share*predator_need*prey.diet_factor
            # What a group eats, which formula 15 moves from its need
            food += masked(link.eaten, link.present)
        predator.food = food


@stage
def update(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Catch: what the next month would have had more without fishing
        group.catch = group.multiplier[month - 1]*group.stock*(exp(group.fishing_rate) - 1)
        group.annual_catch = group.annual_catch + group.catch
        # Next month's biomass
        group.biomass = -group.consumption + group.multiplier[month - 1]*group.stock
        # Add the month's consumption
        group.consumption_sum = group.consumption + group.consumption_sum
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.stock
        group.annual_growth = group.annual_growth + group.growth_rate[month - 1]
        group.annual_need = group.annual_need + group.need
        group.annual_food = group.annual_food + group.food
        group.annual_consumption = group.annual_consumption + group.consumption
        group.annual_diet_factor = group.annual_diet_factor + 0.08333333333333333*group.diet_factor
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            link.annual_eaten = link.annual_eaten + link.eaten


@stage
def close_year(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # January's biomass, corrected by the year's change
        forward_estimate = area.aga_sign*((group.biomass - group.january_biomass)/area.aga if area.aga > 0 else 0) + group.january_biomass
        # The biomass from which a mean month would lead to January's
        backward_estimate = (group.consumption_sum/12 + group.january_biomass)*exp(group.fishing_rate + group.mortality)/(2 - exp(-group.growth*group.growth_factor))
        # When iterating, the biomass that the next year starts from
        group.biomass = backward_estimate*area.backward_weight + forward_estimate*(1 - area.backward_weight) if area.aga > 0 else group.biomass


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
