"""SKEBUB (1979 workshop report): the year, with every output.

Printed from symbolic/models/skebub_1979.py. Edit that file, then run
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
STAGES = ["growing", "feeding", "update"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["growth", "group", "growth_rate", "Growth rate", "1/{period}"],
    ["need", "group", "need", "Food needed", "{biomass}/{period}"],
    ["food", "group", "food", "Food eaten by the group", "{biomass}/{period}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
    ["starvation", "group", "starvation", "Share of the need not met", "1"],
    ["pressure", "group", "pressure", "Share of the biomass eaten in a month", "1"],
    ["eaten", "link", "eaten", "Eaten by the predator of the prey", "{biomass}/{period}"],
]
SNAPSHOTS: list[str] = []  # outputs that are not gathered over the year

FIELDS = (
    np.dtype([  # area
        ("predicting", "f8"),
        ("capped", "f8"),
        ("aga", "f8"),
        ("aga_sign", "f8"),
        ("predation_cap", "f8"),
        ("ample_share", "f8"),
        ("mild_shortage", "f8"),
        ("mild_substitution", "f8"),
        ("severe_substitution", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("dynamic", "f8"),
        ("reference_biomass", "f8"),
        ("growth", "f8"),
        ("growth_amplitude", "f8"),
        ("growth_phase", "f8"),
        ("ration", "f8"),
        ("ration_amplitude", "f8"),
        ("ration_phase", "f8"),
        ("mortality", "f8"),
        ("fishing", "f8"),
        ("allowed", "f8"),
        ("control", "f8"),
        ("transfer", "f8"),
        ("biomass", "f8"),
        ("predation", "f8"),
        ("pressure", "f8"),
        ("mean_biomass", "f8"),
        ("starvation", "f8"),
        ("biomass_sum", "f8"),
        ("consumption_sum", "f8"),
        ("january_biomass", "f8"),
        ("controlled_growth", "f8"),
        ("amplitude", "f8"),
        ("monthly_biomass", "f8", (MONTHS,)),
        ("phase", "f8"),
        ("tabulated", "f8"),
        ("forced_biomass", "f8", (MONTHS,)),
        ("abundance", "f8"),
        ("seasonal_growth", "f8", (MONTHS,)),
        ("growth_rate", "f8"),
        ("taken", "f8"),
        ("survivors", "f8"),
        ("catch", "f8"),
        ("diet_total", "f8"),
        ("adapting", "f8"),
        ("weighted_total", "f8"),
        ("shortage", "f8"),
        ("untouched", "f8"),
        ("substitution", "f8"),
        ("top_up", "f8"),
        ("daily_ration", "f8", (MONTHS,)),
        ("need", "f8"),
        ("consumption", "f8"),
        ("food", "f8"),
        ("recruits", "f8"),
        ("december_biomass", "f8"),
        ("annual_biomass", "f8"),
        ("annual_growth", "f8"),
        ("annual_need", "f8"),
        ("annual_food", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
        ("annual_starvation", "f8"),
        ("annual_pressure", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("moving", "f8"),
        ("maturing", "f8"),
        ("diet", "f8"),
        ("input_share", "f8"),
        ("weighted_share", "f8"),
        ("sought_share", "f8"),
        ("lost_share", "f8"),
        ("untouched_share", "f8"),
        ("eaten", "f8"),
        ("annual_eaten", "f8"),
    ]),
)

ROW_FIELDS = (
    np.dtype([  # area
        ("predicting", "f8"),
        ("capped", "f8"),
        ("aga", "f8"),
        ("aga_sign", "f8"),
        ("predation_cap", "f8"),
        ("ample_share", "f8"),
        ("mild_shortage", "f8"),
        ("mild_substitution", "f8"),
        ("severe_substitution", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("dynamic", "f8"),
        ("reference_biomass", "f8"),
        ("growth", "f8"),
        ("mortality", "f8"),
        ("fishing", "f8"),
        ("allowed", "f8"),
        ("control", "f8"),
        ("transfer", "f8"),
        ("biomass", "f8"),
        ("predation", "f8"),
        ("pressure", "f8"),
        ("mean_biomass", "f8"),
        ("starvation", "f8"),
        ("biomass_sum", "f8"),
        ("consumption_sum", "f8"),
        ("january_biomass", "f8"),
        ("controlled_growth", "f8"),
        ("forced_biomass", "f8", (MONTHS,)),
        ("abundance", "f8"),
        ("seasonal_growth", "f8", (MONTHS,)),
        ("growth_rate", "f8"),
        ("catch", "f8"),
        ("adapting", "f8"),
        ("weighted_total", "f8"),
        ("shortage", "f8"),
        ("untouched", "f8"),
        ("top_up", "f8"),
        ("daily_ration", "f8", (MONTHS,)),
        ("need", "f8"),
        ("consumption", "f8"),
        ("food", "f8"),
        ("recruits", "f8"),
        ("december_biomass", "f8"),
        ("annual_biomass", "f8"),
        ("annual_growth", "f8"),
        ("annual_need", "f8"),
        ("annual_food", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
        ("annual_starvation", "f8"),
        ("annual_pressure", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("present", "i8"),
        ("maturing", "f8"),
        ("input_share", "f8"),
        ("weighted_share", "f8"),
        ("sought_share", "f8"),
        ("lost_share", "f8"),
        ("untouched_share", "f8"),
        ("eaten", "f8"),
        ("annual_eaten", "f8"),
    ]),
)


@stage
def prepare_constants(month: int, values: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    for i in range(len(groups)):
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
        group = groups[i]
        # The group's diet follows its prey
        group.adapting = 1 if area.predicting > 0 and group.dynamic > 0 else 0


@stage
def prepare_season(month: int, values: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    for i in range(len(groups)):
        group = groups[i]
        # Biomass of a forced group or an apex predator
        group.forced_biomass[month - 1] = group.monthly_biomass[month - 1] if group.tabulated > 0 else group.amplitude*cos(pi*(month/6 - group.phase/180)) + group.reference_biomass
        # The season's part of growth
        group.seasonal_growth[month - 1] = group.growth_amplitude*cos(pi*(-group.growth_phase/180 + month/6)) if area.predicting > 0 else 0
        # Food a day, for each unit
        group.daily_ration[month - 1] = group.ration + (group.ration_amplitude*cos(pi*(month/6 - group.ration_phase/180)) if area.predicting > 0 else 0)


@stage
def open_year(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Share of the ration not met
        group.starvation = 0.0
        # Sum of the year's biomasses
        group.biomass_sum = 0.0
        # Sum of the year's consumptions
        group.consumption_sum = 0.0
        # January's biomass
        group.january_biomass = 0.0
        # Recruitment control: growth rises after a year below the reference
        group.controlled_growth = where(group.dynamic > 0, group.growth*(group.reference_biomass/group.mean_biomass)**group.control, group.growth) if area.predicting > 0 and any_lane(group.dynamic > 0) else group.growth
        group.annual_biomass = 0.0
        group.annual_growth = 0.0
        group.annual_need = 0.0
        group.annual_food = 0.0
        group.annual_consumption = 0.0
        group.annual_catch = 0.0
        group.annual_starvation = 0.0
        group.annual_pressure = 0.0
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            link.annual_eaten = 0.0


@stage
def growing(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Last month's biomass over its reference
        group.abundance = where(group.dynamic > 0, group.biomass/group.reference_biomass, 1) if area.predicting > 0 and any_lane(group.dynamic > 0) else 1
        # Growth rate
        group.growth_rate = group.controlled_growth + group.seasonal_growth[month - 1]
        # Share lost to last month's predation
        taken = minimum(group.predation, group.allowed*area.predation_cap) if area.capped > 0 else group.predation
        # Biomass before fishing; the listing divides the starved share by biomass
        survivors = where(group.dynamic > 0, group.biomass*(1 - taken)*sqrt(1 - group.starvation/group.biomass)*exp(group.growth_rate - group.mortality), group.forced_biomass[month - 1]) if any_lane(group.dynamic > 0) else group.forced_biomass[month - 1]
        # Catch
        group.catch = survivors*(1 - exp(-group.fishing))
        # Biomass after fishing
        group.biomass = -group.catch + survivors


@stage
def feeding(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        predator_adapting = predator.adapting
        weighted_total = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # Input share, weighted by the prey's abundance
            link.weighted_share = link.input_share*where(predator_adapting > 0, prey.abundance, 1)
            # Sum of the weighted shares
            weighted_total += masked(link.weighted_share, link.present)
        predator.weighted_total = weighted_total
        predator_weighted_total = predator.weighted_total
        predator_adapting = predator.adapting
        shortage = pack(0.0, BUNDLE)
        untouched = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # Weighted diet, rescaled to sum to 1
            link.sought_share = where(predator_weighted_total > 0, link.weighted_share/predator_weighted_total, 0) if any_lane(predator_weighted_total > 0) else 0
            # Share given up on a prey that was eaten past what is allowed
            link.lost_share = where(predator_adapting > 0, link.sought_share*(-prey.allowed/prey.pressure + 1), 0) if prey.allowed < prey.pressure and any_lane(predator_adapting > 0) else 0
            # Share of any other prey
            link.untouched_share = where(predator_adapting > 0, 0, link.sought_share) if prey.allowed < prey.pressure else link.sought_share
            # Share of the diet that is missing
            shortage += masked(link.lost_share, link.present)
            # Share of the diet that is untouched
            untouched += masked(link.untouched_share, link.present)
        predator.shortage = shortage
        predator.untouched = untouched
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Share of the missing food that other prey replace
        substitution = where(area.ample_share < group.untouched, 1, where(area.mild_shortage >= group.shortage, area.mild_substitution, area.severe_substitution))
        # Share of the ration not met
        group.starvation = group.shortage*(1 - substitution)
        # Rise of each untouched share
        group.top_up = where(group.untouched > 0, group.shortage*substitution/group.untouched, 0) if any_lane(group.untouched > 0) else 0
        # Food needed
        group.need = 30*group.biomass*group.daily_ration[month - 1]
        group.consumption = 0.0
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        predator_need = predator.need
        predator_top_up = predator.top_up
        food = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # What a predator eats of a prey
            link.eaten = predator_need*(-link.lost_share + predator_top_up*link.untouched_share + link.sought_share)
            # What is eaten of a group
            prey.consumption += across(masked(link.eaten, link.present))
            # What a group eats
            food += masked(link.eaten, link.present)
        predator.food = food


@stage
def update(month: int, values: Store) -> None:
    areas, groups, links = tables(values, ROW_FIELDS)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Share consumed, before the transfer
        group.pressure = where(group.biomass > 0, group.consumption/group.biomass, 0) if any_lane(group.biomass > 0) else 0
        group.annual_pressure = group.annual_pressure + 0.08333333333333333*group.pressure
        # Some of a young group grows up
        group.biomass = group.biomass*(1 - group.transfer)
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        recruits = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # What the older group gains: a share of the reduced biomass, so some is lost
            recruits += masked(link.maturing*prey.biomass*prey.transfer, link.present)
        predator.recruits = recruits
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Biomass after the transfer
        group.biomass = group.biomass + group.recruits
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.biomass
        # Share consumed, after the transfer
        group.predation = where(group.biomass > 0, group.consumption/group.biomass, 0) if any_lane(group.biomass > 0) else 0
        # Add the month's biomass
        group.biomass_sum = group.biomass + group.biomass_sum
        # Add the month's consumption
        group.consumption_sum = group.consumption + group.consumption_sum
        # Note January's biomass
        group.january_biomass = group.biomass if month == 1 else group.january_biomass
        group.annual_growth = group.annual_growth + group.growth_rate
        group.annual_need = group.annual_need + group.need
        group.annual_food = group.annual_food + group.food
        group.annual_consumption = group.annual_consumption + group.consumption
        group.annual_catch = group.annual_catch + group.catch
        group.annual_starvation = group.annual_starvation + 0.08333333333333333*group.starvation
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
        # December's biomass, kept through a trial 13th month
        group.december_biomass = group.biomass
        # Last month's biomass over its reference
        group.abundance = where(group.dynamic > 0, group.biomass/group.reference_biomass, 1) if area.predicting > 0 and any_lane(group.dynamic > 0) else 1
        # Growth rate
        group.growth_rate = group.controlled_growth + group.seasonal_growth[month - 1]
        # Share lost to last month's predation
        taken = minimum(group.predation, group.allowed*area.predation_cap) if area.capped > 0 else group.predation
        # Biomass before fishing; the listing divides the starved share by biomass
        survivors = where(group.dynamic > 0, group.biomass*(1 - taken)*sqrt(1 - group.starvation/group.biomass)*exp(group.growth_rate - group.mortality), group.forced_biomass[month - 1]) if any_lane(group.dynamic > 0) else group.forced_biomass[month - 1]
        # Catch
        group.catch = survivors*(1 - exp(-group.fishing))
        # Biomass after fishing
        group.biomass = -group.catch + survivors
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        predator_adapting = predator.adapting
        weighted_total = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # Input share, weighted by the prey's abundance
            link.weighted_share = link.input_share*where(predator_adapting > 0, prey.abundance, 1)
            # Sum of the weighted shares
            weighted_total += masked(link.weighted_share, link.present)
        predator.weighted_total = weighted_total
        predator_weighted_total = predator.weighted_total
        predator_adapting = predator.adapting
        shortage = pack(0.0, BUNDLE)
        untouched = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # Weighted diet, rescaled to sum to 1
            link.sought_share = where(predator_weighted_total > 0, link.weighted_share/predator_weighted_total, 0) if any_lane(predator_weighted_total > 0) else 0
            # Share given up on a prey that was eaten past what is allowed
            link.lost_share = where(predator_adapting > 0, link.sought_share*(-prey.allowed/prey.pressure + 1), 0) if prey.allowed < prey.pressure and any_lane(predator_adapting > 0) else 0
            # Share of any other prey
            link.untouched_share = where(predator_adapting > 0, 0, link.sought_share) if prey.allowed < prey.pressure else link.sought_share
            # Share of the diet that is missing
            shortage += masked(link.lost_share, link.present)
            # Share of the diet that is untouched
            untouched += masked(link.untouched_share, link.present)
        predator.shortage = shortage
        predator.untouched = untouched
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Share of the missing food that other prey replace
        substitution = where(area.ample_share < group.untouched, 1, where(area.mild_shortage >= group.shortage, area.mild_substitution, area.severe_substitution))
        # Share of the ration not met
        group.starvation = group.shortage*(1 - substitution)
        # Rise of each untouched share
        group.top_up = where(group.untouched > 0, group.shortage*substitution/group.untouched, 0) if any_lane(group.untouched > 0) else 0
        # Food needed
        group.need = 30*group.biomass*group.daily_ration[month - 1]
        group.consumption = 0.0
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        predator_need = predator.need
        predator_top_up = predator.top_up
        food = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # What a predator eats of a prey
            link.eaten = predator_need*(-link.lost_share + predator_top_up*link.untouched_share + link.sought_share)
            # What is eaten of a group
            prey.consumption += across(masked(link.eaten, link.present))
            # What a group eats
            food += masked(link.eaten, link.present)
        predator.food = food
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Share consumed, before the transfer
        group.pressure = where(group.biomass > 0, group.consumption/group.biomass, 0) if any_lane(group.biomass > 0) else 0
        # Some of a young group grows up
        group.biomass = group.biomass*(1 - group.transfer)
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        recruits = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # What the older group gains: a share of the reduced biomass, so some is lost
            recruits += masked(link.maturing*prey.biomass*prey.transfer, link.present)
        predator.recruits = recruits
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Biomass after the transfer
        group.biomass = group.biomass + group.recruits
        # The next year starts from December or, in the search, from a corrected January
        group.biomass = group.january_biomass + area.aga_sign*(group.biomass - group.january_biomass)/area.aga if area.aga > 0 else group.december_biomass
        # In the search, it starts with the year's mean consumption
        group.predation = (where(group.biomass > 0, group.consumption_sum/(12*group.biomass), 0) if any_lane(group.biomass > 0) else 0) if area.aga > 0 else group.predation
        # The year's mean biomass
        group.mean_biomass = group.biomass_sum/12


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
            growing(month, values)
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
        growing(month, values)
    if number == 2:
        feeding(month, values)
    if number == 3:
        update(month, values)
    if number == 4:
        close_year(month, values)
