"""SKEBUB (1979 workshop report): the year, with every output.

Printed from symbolic/models/skebub_1979.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from math import cos, exp, pi, sqrt
from typing import Any

import numba
import numpy as np

from skebub.symbolic.pack_math import in_turn, minimum  # 9e60cc9b6fdc

# Kernels allocate nothing, so they need not count references to their arrays.
kernel = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=False)

Records = tuple[Any, ...]  # an array for each of the AXES

MONTHS = 12
AXES = ["area", "group", "link"]
STAGES = ["growing", "feeding", "update"]
OUTPUTS = [  # name, axis, monthly field, meaning, unit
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

AREA = np.dtype([
    ("predicting", "f8"),
    ("capped", "f8"),
    ("aga", "f8"),
    ("aga_sign", "f8"),
    ("predation_cap", "f8"),
    ("ample_share", "f8"),
    ("mild_shortage", "f8"),
    ("mild_substitution", "f8"),
    ("severe_substitution", "f8"),
], align=True)

GROUP = np.dtype([
    ("first_link", "u8"),
    ("end_link", "u8"),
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
], align=True)

LINK = np.dtype([
    ("prey", "u8"),
    ("maturing", "f8"),
    ("diet", "f8"),
    ("input_share", "f8"),
    ("weighted_share", "f8"),
    ("sought_share", "f8"),
    ("lost_share", "f8"),
    ("untouched_share", "f8"),
    ("eaten", "f8"),
    ("annual_eaten", "f8"),
], align=True)


@kernel
def prepare_constants(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    for i in range(len(groups)):
        in_turn()
        predator = groups[i]
        diet_total = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            # Sum of a predator's input diet
            diet_total += link.diet
        predator.diet_total = diet_total
        predator_diet_total = predator.diet_total
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            # Input diet, rescaled to sum to 1
            link.input_share = link.diet/predator_diet_total if predator_diet_total > 0 else 0
        group = groups[i]
        # The group's diet follows its prey
        group.adapting = 1 if area.predicting > 0 and group.dynamic > 0 else 0


@kernel
def prepare_season(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Biomass of a forced group or an apex predator
        group.forced_biomass[month - 1] = group.monthly_biomass[month - 1] if group.tabulated > 0 else group.amplitude*cos(pi*(month/6 - group.phase/180)) + group.reference_biomass
        # The season's part of growth
        group.seasonal_growth[month - 1] = group.growth_amplitude*cos(pi*(-group.growth_phase/180 + month/6)) if area.predicting > 0 else 0
        # Food a day, for each unit
        group.daily_ration[month - 1] = group.ration + (group.ration_amplitude*cos(pi*(month/6 - group.ration_phase/180)) if area.predicting > 0 else 0)


@kernel
def open_year(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Share of the ration not met
        group.starvation = 0.0
        # Sum of the year's biomasses
        group.biomass_sum = 0.0
        # Sum of the year's consumptions
        group.consumption_sum = 0.0
        # January's biomass
        group.january_biomass = 0.0
        # Recruitment control: growth rises after a year below the reference
        group.controlled_growth = group.growth*(group.reference_biomass/group.mean_biomass)**group.control if area.predicting > 0 and group.dynamic > 0 else group.growth
        group.annual_biomass = 0.0
        group.annual_growth = 0.0
        group.annual_need = 0.0
        group.annual_food = 0.0
        group.annual_consumption = 0.0
        group.annual_catch = 0.0
        group.annual_starvation = 0.0
        group.annual_pressure = 0.0
        predator = groups[i]
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            link.annual_eaten = 0.0


@kernel
def growing(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Last month's biomass over its reference
        group.abundance = group.biomass/group.reference_biomass if area.predicting > 0 and group.dynamic > 0 else 1
        # Growth rate
        group.growth_rate = group.controlled_growth + group.seasonal_growth[month - 1]
        # Share lost to last month's predation
        group.taken = minimum(group.predation, group.allowed*area.predation_cap) if area.capped > 0 else group.predation
        # Biomass before fishing; the listing divides the starved share by biomass
        group.survivors = group.biomass*(1 - group.taken)*sqrt(1 - group.starvation/group.biomass)*exp(group.growth_rate - group.mortality) if group.dynamic > 0 else group.forced_biomass[month - 1]
        # Catch
        group.catch = group.survivors*(1 - exp(-group.fishing))
        # Biomass after fishing
        group.biomass = -group.catch + group.survivors


@kernel
def feeding(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        group.consumption = 0.0
    for i in range(len(groups)):
        in_turn()
        predator = groups[i]
        predator_adapting = predator.adapting
        weighted_total = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # Input share, weighted by the prey's abundance
            link.weighted_share = link.input_share*(prey.abundance if predator_adapting > 0 else 1)
            # Sum of the weighted shares
            weighted_total += link.weighted_share
        predator.weighted_total = weighted_total
        predator_weighted_total = predator.weighted_total
        predator_adapting = predator.adapting
        shortage = 0.0
        untouched = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # Weighted diet, rescaled to sum to 1
            link.sought_share = link.weighted_share/predator_weighted_total if predator_weighted_total > 0 else 0
            # Share given up on a prey that was eaten past what is allowed
            link.lost_share = link.sought_share*(-prey.allowed/prey.pressure + 1) if predator_adapting > 0 and prey.allowed < prey.pressure else 0
            # Share of any other prey
            link.untouched_share = 0 if predator_adapting > 0 and prey.allowed < prey.pressure else link.sought_share
            # Share of the diet that is missing
            shortage += link.lost_share
            # Share of the diet that is untouched
            untouched += link.untouched_share
        predator.shortage = shortage
        predator.untouched = untouched
        group = groups[i]
        # Share of the missing food that other prey replace
        group.substitution = 1 if area.ample_share < group.untouched else area.mild_substitution if area.mild_shortage >= group.shortage else area.severe_substitution
        # Share of the ration not met
        group.starvation = group.shortage*(1 - group.substitution)
        # Rise of each untouched share
        group.top_up = group.shortage*group.substitution/group.untouched if group.untouched > 0 else 0
        # Food needed
        group.need = 30*group.biomass*group.daily_ration[month - 1]
        predator_need = predator.need
        predator_top_up = predator.top_up
        food = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # What a predator eats of a prey
            link.eaten = predator_need*(-link.lost_share + predator_top_up*link.untouched_share + link.sought_share)
            # What is eaten of a group
            prey.consumption += link.eaten
            # What a group eats
            food += link.eaten
        predator.food = food


@kernel
def update(month: int, values: Records) -> None:
    areas, groups, links = values
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Share consumed, before the transfer
        group.pressure = group.consumption/group.biomass if group.biomass > 0 else 0
        group.annual_pressure = group.annual_pressure + 0.08333333333333333*group.pressure
        # Some of a young group grows up
        group.biomass = group.biomass*(1 - group.transfer)
    for i in range(len(groups)):
        in_turn()
        predator = groups[i]
        recruits = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # What the older group gains: a share of the reduced biomass, so some is lost
            recruits += link.maturing*prey.biomass*prey.transfer
        predator.recruits = recruits
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Biomass after the transfer
        group.biomass = group.biomass + group.recruits
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.biomass
        # Share consumed, after the transfer
        group.predation = group.consumption/group.biomass if group.biomass > 0 else 0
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
        predator = groups[i]
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            link.annual_eaten = link.annual_eaten + link.eaten


@kernel
def close_year(month: int, values: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # December's biomass, kept through a trial 13th month
        group.december_biomass = group.biomass
        # Last month's biomass over its reference
        group.abundance = group.biomass/group.reference_biomass if area.predicting > 0 and group.dynamic > 0 else 1
        # Growth rate
        group.growth_rate = group.controlled_growth + group.seasonal_growth[month - 1]
        # Share lost to last month's predation
        group.taken = minimum(group.predation, group.allowed*area.predation_cap) if area.capped > 0 else group.predation
        # Biomass before fishing; the listing divides the starved share by biomass
        group.survivors = group.biomass*(1 - group.taken)*sqrt(1 - group.starvation/group.biomass)*exp(group.growth_rate - group.mortality) if group.dynamic > 0 else group.forced_biomass[month - 1]
        # Catch
        group.catch = group.survivors*(1 - exp(-group.fishing))
        # Biomass after fishing
        group.biomass = -group.catch + group.survivors
        group.consumption = 0.0
    for i in range(len(groups)):
        in_turn()
        predator = groups[i]
        predator_adapting = predator.adapting
        weighted_total = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # Input share, weighted by the prey's abundance
            link.weighted_share = link.input_share*(prey.abundance if predator_adapting > 0 else 1)
            # Sum of the weighted shares
            weighted_total += link.weighted_share
        predator.weighted_total = weighted_total
        predator_weighted_total = predator.weighted_total
        predator_adapting = predator.adapting
        shortage = 0.0
        untouched = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # Weighted diet, rescaled to sum to 1
            link.sought_share = link.weighted_share/predator_weighted_total if predator_weighted_total > 0 else 0
            # Share given up on a prey that was eaten past what is allowed
            link.lost_share = link.sought_share*(-prey.allowed/prey.pressure + 1) if predator_adapting > 0 and prey.allowed < prey.pressure else 0
            # Share of any other prey
            link.untouched_share = 0 if predator_adapting > 0 and prey.allowed < prey.pressure else link.sought_share
            # Share of the diet that is missing
            shortage += link.lost_share
            # Share of the diet that is untouched
            untouched += link.untouched_share
        predator.shortage = shortage
        predator.untouched = untouched
        group = groups[i]
        # Share of the missing food that other prey replace
        group.substitution = 1 if area.ample_share < group.untouched else area.mild_substitution if area.mild_shortage >= group.shortage else area.severe_substitution
        # Share of the ration not met
        group.starvation = group.shortage*(1 - group.substitution)
        # Rise of each untouched share
        group.top_up = group.shortage*group.substitution/group.untouched if group.untouched > 0 else 0
        # Food needed
        group.need = 30*group.biomass*group.daily_ration[month - 1]
        predator_need = predator.need
        predator_top_up = predator.top_up
        food = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # What a predator eats of a prey
            link.eaten = predator_need*(-link.lost_share + predator_top_up*link.untouched_share + link.sought_share)
            # What is eaten of a group
            prey.consumption += link.eaten
            # What a group eats
            food += link.eaten
        predator.food = food
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Share consumed, before the transfer
        group.pressure = group.consumption/group.biomass if group.biomass > 0 else 0
        # Some of a young group grows up
        group.biomass = group.biomass*(1 - group.transfer)
    for i in range(len(groups)):
        in_turn()
        predator = groups[i]
        recruits = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # What the older group gains: a share of the reduced biomass, so some is lost
            recruits += link.maturing*prey.biomass*prey.transfer
        predator.recruits = recruits
    for i in range(len(groups)):
        in_turn()
        group = groups[i]
        # Biomass after the transfer
        group.biomass = group.biomass + group.recruits
        # The next year starts from December or, in the search, from a corrected January
        group.biomass = group.january_biomass + area.aga_sign*(group.biomass - group.january_biomass)/area.aga if area.aga > 0 else group.december_biomass
        # In the search, it starts with the year's mean consumption
        group.predation = (group.consumption_sum/(12*group.biomass) if group.biomass > 0 else 0) if area.aga > 0 else group.predation
        # The year's mean biomass
        group.mean_biomass = group.biomass_sum/12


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
        growing(month, values)
        feeding(month, values)
        update(month, values)
    close_year(1, values)


@kernel
def run(values: Records, by_group: Any, by_link: Any) -> None:
    """Advance year after year, filling arrays indexed by output, year and record."""
    areas, groups, links = values
    for t in range(by_group.shape[1]):
        year(MONTHS, values)
        for i in range(by_group.shape[2]):
            by_group[0, t, i] = groups[i].annual_biomass
            by_group[1, t, i] = groups[i].annual_growth
            by_group[2, t, i] = groups[i].annual_need
            by_group[3, t, i] = groups[i].annual_food
            by_group[4, t, i] = groups[i].annual_consumption
            by_group[5, t, i] = groups[i].annual_catch
            by_group[6, t, i] = groups[i].annual_starvation
            by_group[7, t, i] = groups[i].annual_pressure
        for i in range(by_link.shape[2]):
            by_link[0, t, i] = links[i].annual_eaten
