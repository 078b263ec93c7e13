"""Bulk Biomass Model (Laevastu and Favorite 1978): the year, with one direction of derivative a lane.

Printed from symbolic/models/bbm_1978.py. Edit that file, then run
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
    pack,
    sin,
    stage,
    tables,
)

Store = tuple[Any, Any]  # some memory, and where each of the AXES lies in it

MONTHS = 12
LANES = 16
AXES = ["area", "group", "link"]
STAGES = ["need", "feeding", "update"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "stock", "Biomass", "{biomass}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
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

LANE_FIELDS = (
    np.dtype([  # area
    ]),
    np.dtype([  # group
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
        ("prescribed", "f8", (MONTHS,)),
        ("stock", "f8"),
        ("growth_factor", "f8"),
        ("appetite", "f8", (MONTHS,)),
        ("need", "f8"),
        ("fishing_rate", "f8"),
        ("multiplier", "f8", (MONTHS,)),
        ("diet_total", "f8"),
        ("demand", "f8"),
        ("consumption", "f8"),
        ("catch", "f8"),
        ("annual_biomass", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
    ]),
    np.dtype([  # link
        ("diet", "f8"),
        ("input_share", "f8"),
    ]),
)


@stage
def prepare_constants(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Growth at an end of its plausible range
        dgrowth_factor_dgrowth_range = area.outlook
        d_group.growth_factor = dgrowth_factor_dgrowth_range*d_group.growth_range
        group.growth_factor = group.growth_range*area.outlook + 1
        # Fishing rate in force
        if area.fished > 0:
            d_group.fishing_rate = d_group.fishing
            group.fishing_rate = group.fishing
        else:
            d_group.fishing_rate = 0.0
            group.fishing_rate = 0.0
        predator = groups[i]
        d_predator = d_groups[i]
        d_diet_total = pack(0.0, LANES)
        diet_total = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            # Sum of a predator's input diet
            d_diet_total += d_link.diet
            diet_total += link.diet
        d_predator.diet_total = d_diet_total
        predator.diet_total = diet_total
        predator_diet_total = predator.diet_total
        d_predator_diet_total = d_predator.diet_total
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            # Input diet, rescaled to sum to 1
            if predator_diet_total > 0:
                dinput_share_ddiet = 1/predator_diet_total
                dinput_share_dpredator_diet_total = (-link.diet)*(1/predator_diet_total)**2
                d_link.input_share = dinput_share_ddiet*d_link.diet + dinput_share_dpredator_diet_total*d_predator_diet_total
                link.input_share = link.diet/predator_diet_total
            else:
                d_link.input_share = 0.0
                link.input_share = 0.0


@stage
def prepare_season(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Biomass of a forced group or an apex predator
        if group.tabulated > 0:
            d_forced_biomass = d_group.monthly_biomass[month - 1]
            group.forced_biomass[month - 1] = group.monthly_biomass[month - 1]
        else:
            dforced_biomass_damplitude = cos(pi*(month/6 - group.phase/180))
            dforced_biomass_dphase = pi*group.amplitude*sin(pi*(month/6 - group.phase/180))/180
            d_forced_biomass = dforced_biomass_damplitude*d_group.amplitude + dforced_biomass_dphase*d_group.phase + d_group.reference_biomass
            group.forced_biomass[month - 1] = group.amplitude*cos(pi*(month/6 - group.phase/180)) + group.reference_biomass
        # Biomass of plankton, mammals, birds and ascertained groups
        if group.surveyed > 0:
            d_group.prescribed[month - 1] = d_group.ascertained
            group.prescribed[month - 1] = group.ascertained
        else:
            dprescribed_dsecond_amplitude = cos(pi*(month/3 - group.second_phase/180))
            dprescribed_dsecond_phase = pi*group.second_amplitude*sin(pi*(month/3 - group.second_phase/180))/180
            d_group.prescribed[month - 1] = d_forced_biomass + dprescribed_dsecond_amplitude*d_group.second_amplitude + dprescribed_dsecond_phase*d_group.second_phase
            group.prescribed[month - 1] = group.forced_biomass[month - 1] + group.second_amplitude*cos(pi*(month/3 - group.second_phase/180))
        # Growth rate
        dgrowth_rate_dgrowth = group.growth_factor
        dgrowth_rate_dgrowth_amplitude = group.growth_factor*cos(pi*(-group.growth_phase/180 + month/6))
        dgrowth_rate_dgrowth_factor = group.growth + group.growth_amplitude*cos(pi*(-group.growth_phase/180 + month/6))
        dgrowth_rate_dgrowth_phase = pi*group.growth_amplitude*group.growth_factor*sin(pi*(-group.growth_phase/180 + month/6))/180
        d_growth_rate = dgrowth_rate_dgrowth*d_group.growth + dgrowth_rate_dgrowth_amplitude*d_group.growth_amplitude + dgrowth_rate_dgrowth_factor*d_group.growth_factor + dgrowth_rate_dgrowth_phase*d_group.growth_phase
        group.growth_rate[month - 1] = group.growth_factor*(group.growth + group.growth_amplitude*cos(pi*(-group.growth_phase/180 + month/6)))
        # Food for each unit of biomass
        dappetite_dgrowth_cost = (1 - exp(-group.growth_rate[month - 1]))*(-area.outlook*group.ration_range + 1)
        dappetite_dgrowth_rate = group.growth_cost*(-area.outlook*group.ration_range + 1)*exp(-group.growth_rate[month - 1])
        dappetite_dration = -30*area.outlook*group.ration_range + 30
        dappetite_dration_amplitude = 30*(-area.outlook*group.ration_range + 1)*cos(pi*(month/6 - group.ration_phase/180))
        dappetite_dration_phase = pi*group.ration_amplitude*(-area.outlook*group.ration_range + 1)*sin(pi*(month/6 - group.ration_phase/180))/6
        dappetite_dration_range = -area.outlook*(group.growth_cost*(1 - exp(-group.growth_rate[month - 1])) + 30*group.ration + 30*group.ration_amplitude*cos(pi*(month/6 - group.ration_phase/180)))
        d_group.appetite[month - 1] = dappetite_dgrowth_cost*d_group.growth_cost + dappetite_dgrowth_rate*d_growth_rate + dappetite_dration*d_group.ration + dappetite_dration_amplitude*d_group.ration_amplitude + dappetite_dration_phase*d_group.ration_phase + dappetite_dration_range*d_group.ration_range
        group.appetite[month - 1] = (-area.outlook*group.ration_range + 1)*(group.growth_cost*(1 - exp(-group.growth_rate[month - 1])) + 30*group.ration + 30*group.ration_amplitude*cos(pi*(month/6 - group.ration_phase/180)))
        # Next month's growth rate
        dcoming_growth_dgrowth = group.growth_factor
        dcoming_growth_dgrowth_amplitude = group.growth_factor*cos(pi*(-group.growth_phase/180 + month/6 + 1/6))
        dcoming_growth_dgrowth_factor = group.growth + group.growth_amplitude*cos(pi*(-group.growth_phase/180 + month/6 + 1/6))
        dcoming_growth_dgrowth_phase = pi*group.growth_amplitude*group.growth_factor*sin(pi*(-group.growth_phase/180 + month/6 + 1/6))/180
        d_coming_growth = dcoming_growth_dgrowth*d_group.growth + dcoming_growth_dgrowth_amplitude*d_group.growth_amplitude + dcoming_growth_dgrowth_factor*d_group.growth_factor + dcoming_growth_dgrowth_phase*d_group.growth_phase
        group.coming_growth[month - 1] = group.growth_factor*(group.growth + group.growth_amplitude*cos(pi*(-group.growth_phase/180 + month/6 + 1/6)))
        # What growth and losses other than predation multiply biomass by
        dmultiplier_dcoming_growth = exp(-group.coming_growth[month - 1])*exp(-group.fishing_rate - group.mortality)
        dmultiplier_dfishing_rate = -(2 - exp(-group.coming_growth[month - 1]))*exp(-group.fishing_rate - group.mortality)
        dmultiplier_dmortality = -(2 - exp(-group.coming_growth[month - 1]))*exp(-group.fishing_rate - group.mortality)
        d_group.multiplier[month - 1] = dmultiplier_dcoming_growth*d_coming_growth + dmultiplier_dfishing_rate*d_group.fishing_rate + dmultiplier_dmortality*d_group.mortality
        group.multiplier[month - 1] = (2 - exp(-group.coming_growth[month - 1]))*exp(-group.fishing_rate - group.mortality)


@stage
def open_year(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # January's biomass
        d_group.january_biomass = d_group.biomass
        group.january_biomass = group.biomass
        # Sum of the year's consumptions
        d_group.consumption_sum = 0.0
        group.consumption_sum = 0.0
        d_group.annual_biomass = 0.0
        group.annual_biomass = 0.0
        d_group.annual_consumption = 0.0
        group.annual_consumption = 0.0
        d_group.annual_catch = 0.0
        group.annual_catch = 0.0


@stage
def need(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # This month's biomass
        if group.dynamic > 0:
            d_group.stock = d_group.biomass
            group.stock = group.biomass
        else:
            d_group.stock = d_group.prescribed[month - 1]
            group.stock = group.prescribed[month - 1]
        # Food needed
        dneed_dappetite = group.stock
        dneed_dstock = group.appetite[month - 1]
        d_group.need = dneed_dappetite*d_group.appetite[month - 1] + dneed_dstock*d_group.stock
        group.need = group.appetite[month - 1]*group.stock


@stage
def feeding(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        d_group.demand = 0.0
        group.demand = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = d_groups[i]
        d_predator_need = d_predator.need
        predator_need = predator.need
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What predators ask of a prey
            ddemand_dpredator_need = link.input_share
            d_prey.demand += ddemand_dpredator_need*d_predator_need
            if link.moving:
                ddemand_dinput_share = predator_need
                d_prey.demand += ddemand_dinput_share*d_link.input_share
            prey.demand += link.input_share*predator_need
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # What is eaten of a group: of an ascertained one, its surplus
        if group.surveyed > 0:
            dconsumption_dmultiplier = group.stock
            dconsumption_dstock = group.multiplier[month - 1] - 1
            d_group.consumption = dconsumption_dmultiplier*d_group.multiplier[month - 1] + dconsumption_dstock*d_group.stock
            group.consumption = group.stock*(group.multiplier[month - 1] - 1)
        else:
            d_group.consumption = d_group.demand
            group.consumption = group.demand


@stage
def update(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Catch: what the next month would have had more without fishing
        dcatch_dfishing_rate = group.multiplier[month - 1]*group.stock*exp(group.fishing_rate)
        dcatch_dmultiplier = group.stock*(exp(group.fishing_rate) - 1)
        dcatch_dstock = group.multiplier[month - 1]*(exp(group.fishing_rate) - 1)
        d_group.catch = dcatch_dfishing_rate*d_group.fishing_rate + dcatch_dmultiplier*d_group.multiplier[month - 1] + dcatch_dstock*d_group.stock
        group.catch = group.multiplier[month - 1]*group.stock*(exp(group.fishing_rate) - 1)
        d_group.annual_catch = d_group.annual_catch + d_group.catch
        group.annual_catch = group.annual_catch + group.catch
        # Next month's biomass
        dnew_biomass_dmultiplier = group.stock
        dnew_biomass_dstock = group.multiplier[month - 1]
        d_group.biomass = (-1.0)*d_group.consumption + dnew_biomass_dmultiplier*d_group.multiplier[month - 1] + dnew_biomass_dstock*d_group.stock
        group.biomass = -group.consumption + group.multiplier[month - 1]*group.stock
        # Add the month's consumption
        d_group.consumption_sum = d_group.consumption + d_group.consumption_sum
        group.consumption_sum = group.consumption + group.consumption_sum
        d_group.annual_biomass = d_group.annual_biomass + (0.08333333333333333)*d_group.stock
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.stock
        d_group.annual_consumption = d_group.annual_consumption + d_group.consumption
        group.annual_consumption = group.annual_consumption + group.consumption


@stage
def close_year(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # January's biomass, corrected by the year's change
        dforward_estimate_dbiomass = area.aga_sign*(1/area.aga if area.aga > 0 else 0)
        dforward_estimate_djanuary_biomass = area.aga_sign*((-1)*(1/area.aga) if area.aga > 0 else 0) + 1
        d_forward_estimate = dforward_estimate_dbiomass*d_group.biomass + dforward_estimate_djanuary_biomass*d_group.january_biomass
        group.forward_estimate = area.aga_sign*((group.biomass - group.january_biomass)/area.aga if area.aga > 0 else 0) + group.january_biomass
        # The biomass from which a mean month would lead to January's
        dbackward_estimate_dconsumption_sum = exp(group.fishing_rate + group.mortality)/12*(1/(2 - exp(-group.growth*group.growth_factor)))
        dbackward_estimate_dfishing_rate = (group.consumption_sum/12 + group.january_biomass)*exp(group.fishing_rate + group.mortality)*(1/(2 - exp(-group.growth*group.growth_factor)))
        dbackward_estimate_dgrowth = (-group.growth_factor*(group.consumption_sum/12 + group.january_biomass)*exp(-group.growth*group.growth_factor)*exp(group.fishing_rate + group.mortality))*(1/(2 - exp(-group.growth*group.growth_factor)))**2
        dbackward_estimate_dgrowth_factor = (-group.growth*(group.consumption_sum/12 + group.january_biomass)*exp(-group.growth*group.growth_factor)*exp(group.fishing_rate + group.mortality))*(1/(2 - exp(-group.growth*group.growth_factor)))**2
        dbackward_estimate_djanuary_biomass = exp(group.fishing_rate + group.mortality)*(1/(2 - exp(-group.growth*group.growth_factor)))
        dbackward_estimate_dmortality = (group.consumption_sum/12 + group.january_biomass)*exp(group.fishing_rate + group.mortality)*(1/(2 - exp(-group.growth*group.growth_factor)))
        d_backward_estimate = dbackward_estimate_dconsumption_sum*d_group.consumption_sum + dbackward_estimate_dfishing_rate*d_group.fishing_rate + dbackward_estimate_dgrowth*d_group.growth + dbackward_estimate_dgrowth_factor*d_group.growth_factor + dbackward_estimate_djanuary_biomass*d_group.january_biomass + dbackward_estimate_dmortality*d_group.mortality
        group.backward_estimate = (group.consumption_sum/12 + group.january_biomass)*exp(group.fishing_rate + group.mortality)/(2 - exp(-group.growth*group.growth_factor))
        # When iterating, the biomass that the next year starts from
        if area.aga > 0:
            diterated_biomass_dbackward_estimate = area.backward_weight
            diterated_biomass_dforward_estimate = 1 - area.backward_weight
            d_group.biomass = diterated_biomass_dbackward_estimate*d_backward_estimate + diterated_biomass_dforward_estimate*d_forward_estimate
            group.biomass = group.backward_estimate*area.backward_weight + group.forward_estimate*(1 - area.backward_weight)
        else:
            d_group.biomass = d_group.biomass
            group.biomass = group.biomass


@stage
def note_moving(month: int, values: Store, tangents: Store) -> None:
    # Most links' constants have no derivative in any lane, and the year skips their terms.
    areas, groups, links = tables(values, FIELDS)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for j in range(len(links)):
        link = links[j]
        d_link = d_links[j]
        link.moving = 1 if any_lane(d_link.input_share != 0) else 0


@kernel
def prepare(values: Store, tangents: Store) -> None:
    """Compute all that follows from the parameters alone."""
    prepare_constants(1, values, tangents)
    for month in range(1, MONTHS + 1):
        prepare_season(month, values, tangents)
    note_moving(1, values, tangents)


@kernel
def year(months: int, values: Store, tangents: Store) -> None:
    """The annual map: advance the state in place, by a year or its first months."""
    open_year(1, values, tangents)
    for month in range(1, months + 1):
        need(month, values, tangents)
        feeding(month, values, tangents)
        update(month, values, tangents)
    close_year(1, values, tangents)
