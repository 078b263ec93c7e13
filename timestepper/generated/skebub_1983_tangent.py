"""SKEBUB (Bax 1983): the year, with one direction of derivative a lane.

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
    heaviside,
    kernel,
    log,
    maximum,
    minimum,
    pack,
    sin,
    sqrt,
    stage,
    tables,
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
def prepare_constants(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # A year's growth at the reference biomass, to judge a catch by
        dreference_production_dgrowth = 12*group.reference_biomass
        dreference_production_dreference_biomass = 12*group.growth
        d_group.reference_production = dreference_production_dgrowth*d_group.growth + dreference_production_dreference_biomass*d_group.reference_biomass
        group.reference_production = 12*group.growth*group.reference_biomass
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
    # Most that one pass can multiply a share by
    dgreatest_preference_dlogistic_a = exp(-area.logistic_b)
    dgreatest_preference_dlogistic_b = -area.logistic_a*exp(-area.logistic_b)
    d_area.greatest_preference = dgreatest_preference_dlogistic_a*d_area.logistic_a + dgreatest_preference_dlogistic_b*d_area.logistic_b
    area.greatest_preference = area.logistic_a*exp(-area.logistic_b) + 1


@stage
def prepare_season(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        d_group.apex_demand[month - 1] = 0.0
        group.apex_demand[month - 1] = 0.0
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Biomass of a forced group or an apex predator
        if group.tabulated > 0:
            d_group.forced_biomass[month - 1] = d_group.monthly_biomass[month - 1]
            group.forced_biomass[month - 1] = group.monthly_biomass[month - 1]
        else:
            dforced_biomass_damplitude = cos(pi*(month/6 - group.phase/180))
            dforced_biomass_dphase = pi*group.amplitude*sin(pi*(month/6 - group.phase/180))/180
            d_group.forced_biomass[month - 1] = dforced_biomass_damplitude*d_group.amplitude + dforced_biomass_dphase*d_group.phase + d_group.reference_biomass
            group.forced_biomass[month - 1] = group.amplitude*cos(pi*(month/6 - group.phase/180)) + group.reference_biomass
        # Growth rate at this month's temperature, when fully fed
        if area.heated > 0 and group.acclimation > 0:
            dpotential_growth_dacclimation = (-group.growth*exp((-1)*(1/area.temperature[month - 1]) + 1/group.acclimation))*(1/group.acclimation)**2
            dpotential_growth_dgrowth = exp((-1)*(1/area.temperature[month - 1]) + 1/group.acclimation)
            dpotential_growth_dtemperature = group.growth*exp((-1)*(1/area.temperature[month - 1]) + 1/group.acclimation)*(1/area.temperature[month - 1])**2
            d_group.potential_growth[month - 1] = dpotential_growth_dacclimation*d_group.acclimation + dpotential_growth_dgrowth*d_group.growth + dpotential_growth_dtemperature*d_area.temperature[month - 1]
            group.potential_growth[month - 1] = group.growth*exp(-1/area.temperature[month - 1] + 1/group.acclimation)
        else:
            d_group.potential_growth[month - 1] = d_group.growth
            group.potential_growth[month - 1] = group.growth
        # An apex predator's ration
        dapex_need_dforced_biomass = 30*group.ration
        dapex_need_dration = 30*group.forced_biomass[month - 1]
        d_group.apex_need[month - 1] = dapex_need_dforced_biomass*d_group.forced_biomass[month - 1] + dapex_need_dration*d_group.ration
        group.apex_need[month - 1] = 30*group.forced_biomass[month - 1]*group.ration
        predator = groups[i]
        d_predator = d_groups[i]
        predator_apex_need = predator.apex_need[month - 1]
        d_predator_apex_need = d_predator.apex_need[month - 1]
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What apex predators ask of a prey
            dapex_demand_dinput_share = predator_apex_need
            dapex_demand_dpredator_apex_need = link.input_share
            d_prey.apex_demand[month - 1] += dapex_demand_dinput_share*d_link.input_share + dapex_demand_dpredator_apex_need*d_predator_apex_need
            prey.apex_demand[month - 1] += link.input_share*predator_apex_need
        # Share of a prey that may be eaten in the month
        if group.growth > 0:
            dallowed_share_davailability = group.potential_growth[month - 1]
            dallowed_share_dpotential_growth = group.availability
            d_group.allowed_share[month - 1] = dallowed_share_davailability*d_group.availability + dallowed_share_dpotential_growth*d_group.potential_growth[month - 1]
            group.allowed_share[month - 1] = group.availability*group.potential_growth[month - 1]
        else:
            d_group.allowed_share[month - 1] = d_group.edible
            group.allowed_share[month - 1] = group.edible
        # The month's part of a fixed catch
        if group.catch_fixed > 0:
            dtarget_catch_dannual_target = group.fishing_season[month - 1]/12
            dtarget_catch_dfishing_season = group.annual_target/12
            d_group.target_catch[month - 1] = dtarget_catch_dannual_target*d_group.annual_target + dtarget_catch_dfishing_season*d_group.fishing_season[month - 1]
            group.target_catch[month - 1] = group.annual_target*group.fishing_season[month - 1]/12
        else:
            d_group.target_catch[month - 1] = 0.0
            group.target_catch[month - 1] = 0.0


@stage
def open_year(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Sum of the year's month-end biomasses
        d_group.biomass_sum = 0.0
        group.biomass_sum = 0.0
        # Biomass that the relaxation is anchored on
        d_group.anchor_biomass = d_group.biomass
        group.anchor_biomass = group.biomass
        # Extra growth after a year below the reference biomass
        if area.regulated > 0 and group.dynamic > 0:
            dlagged_regulation_dmean_biomass = (-1/12)*(1/group.mean_biomass)
            dlagged_regulation_dreference_biomass = 1/12*(1/group.reference_biomass)
            d_group.lagged_regulation = dlagged_regulation_dmean_biomass*d_group.mean_biomass + dlagged_regulation_dreference_biomass*d_group.reference_biomass
            group.lagged_regulation = log(group.reference_biomass/group.mean_biomass)/12
        else:
            d_group.lagged_regulation = 0.0
            group.lagged_regulation = 0.0
        d_group.annual_biomass = 0.0
        group.annual_biomass = 0.0
        d_group.annual_consumption = 0.0
        group.annual_consumption = 0.0
        d_group.annual_catch = 0.0
        group.annual_catch = 0.0


@stage
def need(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Forced groups take this month's biomass
        if group.dynamic > 0:
            d_group.biomass = d_group.biomass
            group.biomass = group.biomass
        else:
            d_group.biomass = d_group.forced_biomass[month - 1]
            group.biomass = group.forced_biomass[month - 1]
        # Density-dependent growth
        dregulation_dbiomass = (-group.compensation*group.growth)*(1/group.biomass) if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dcompensation = (group.growth*log(group.reference_biomass*(1/group.biomass)) if group.growth != 0 else 0) if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dgrowth = (group.compensation*log(group.reference_biomass*(1/group.biomass)) if group.compensation != 0 else 0) if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dreference_biomass = group.compensation*group.growth*(1/group.reference_biomass) if area.regulated > 0 and group.dynamic > 0 else 0
        d_group.regulation = dregulation_dbiomass*d_group.biomass + dregulation_dcompensation*d_group.compensation + dregulation_dgrowth*d_group.growth + d_group.lagged_regulation + dregulation_dreference_biomass*d_group.reference_biomass
        group.regulation = group.lagged_regulation + ((group.compensation*group.growth*log(group.reference_biomass/group.biomass) if group.compensation*group.growth != 0 else 0) if area.regulated > 0 and group.dynamic > 0 else 0)
        # Mid-month biomass, foreseen from last month's net rate
        if group.dynamic > 0:
            dstock_dbiomass = exp(group.net_rate)/2 + 1/2
            dstock_dnet_rate = group.biomass*exp(group.net_rate)/2
            d_group.stock = dstock_dbiomass*d_group.biomass + dstock_dnet_rate*d_group.net_rate
            group.stock = group.biomass*(exp(group.net_rate) + 1)/2
        else:
            d_group.stock = d_group.biomass
            group.stock = group.biomass
        # Growth rate, cut by starvation
        dgrowth_rate_dpotential_growth = 1 - group.starvation
        dgrowth_rate_dstarvation = -group.potential_growth[month - 1]
        d_growth_rate = dgrowth_rate_dpotential_growth*d_group.potential_growth[month - 1] + d_group.regulation + dgrowth_rate_dstarvation*d_group.starvation
        group.growth_rate = group.potential_growth[month - 1]*(1 - group.starvation) + group.regulation
        # Food needed for maintenance and growth
        if group.apex == 0 and group.diet_total > 0:
            dneed_dgrowth_cost = group.stock*maximum(0, exp(minimum(100, group.growth_rate)) - 1)
            dneed_dgrowth_rate = group.growth_cost*group.stock*exp(minimum(100, group.growth_rate))*heaviside(100 - group.growth_rate)*heaviside(exp(minimum(100, group.growth_rate)) - 1)
            dneed_dmaintenance = 30*group.stock
            dneed_dstock = group.growth_cost*maximum(0, exp(minimum(100, group.growth_rate)) - 1) + 30*group.maintenance
            d_group.need = dneed_dgrowth_cost*d_group.growth_cost + dneed_dgrowth_rate*d_growth_rate + dneed_dmaintenance*d_group.maintenance + dneed_dstock*d_group.stock
            group.need = group.stock*(group.growth_cost*maximum(0, exp(minimum(100, group.growth_rate)) - 1) + 30*group.maintenance)
        else:
            d_group.need = 0.0
            group.need = 0.0
        # What apex predators eat of a prey
        dapex_take_dapex_demand = heaviside(-group.apex_demand[month - 1] + group.stock)
        dapex_take_dstock = heaviside(group.apex_demand[month - 1] - group.stock)
        d_group.apex_take = dapex_take_dapex_demand*d_group.apex_demand[month - 1] + dapex_take_dstock*d_group.stock
        group.apex_take = minimum(group.apex_demand[month - 1], group.stock)
        # What the other predators may eat of a prey
        dallowance_dallowed_share = group.stock*heaviside(group.allowed_share[month - 1]*group.stock - group.apex_take)
        dallowance_dapex_take = -heaviside(group.allowed_share[month - 1]*group.stock - group.apex_take)
        dallowance_dstock = group.allowed_share[month - 1]*heaviside(group.allowed_share[month - 1]*group.stock - group.apex_take)
        d_group.allowance = dallowance_dallowed_share*d_group.allowed_share[month - 1] + dallowance_dapex_take*d_group.apex_take + dallowance_dstock*d_group.stock
        group.allowance = maximum(0, group.allowed_share[month - 1]*group.stock - group.apex_take)


@stage
def feeding(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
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
    if area.passes < 1:
        for i in range(len(groups)):
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                d_link = d_links[j]
                # Share of its need that a predator seeks from a prey
                d_link.share = 0.0
                if link.moving:
                    d_link.share += d_link.input_share
                link.share = link.input_share
    if area.passes >= 1:
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            # Allowance over demand
            if group.demand > 0:
                dsupply_ratio_dallowance = 1/group.demand
                dsupply_ratio_ddemand = (-group.allowance)*(1/group.demand)**2
                d_supply_ratio = dsupply_ratio_dallowance*d_group.allowance + dsupply_ratio_ddemand*d_group.demand
                group.supply_ratio = group.allowance/group.demand
            else:
                d_supply_ratio = 0.0
                group.supply_ratio = 1.0
            # Logistic multiplier of a prey's share in every diet
            dpreference_dgreatest_preference = 1/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1)
            dpreference_dlogistic_a = (-area.greatest_preference*exp(-area.logistic_b*group.supply_ratio))*(1/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1))**2
            dpreference_dlogistic_b = area.greatest_preference*area.logistic_a*group.supply_ratio*exp(-area.logistic_b*group.supply_ratio)*(1/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1))**2
            dpreference_dsupply_ratio = area.greatest_preference*area.logistic_a*area.logistic_b*exp(-area.logistic_b*group.supply_ratio)*(1/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1))**2
            d_group.preference = dpreference_dgreatest_preference*d_area.greatest_preference + dpreference_dlogistic_a*d_area.logistic_a + dpreference_dlogistic_b*d_area.logistic_b + dpreference_dsupply_ratio*d_supply_ratio
            group.preference = area.greatest_preference/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1)
            d_group.demand = 0.0
            group.demand = 0.0
        for i in range(len(groups)):
            predator = groups[i]
            d_predator = d_groups[i]
            d_preferred_total = pack(0.0, LANES)
            preferred_total = 0.0
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                d_link = d_links[j]
                prey = groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # Sum of a predator's multiplied shares
                dpreferred_total_dprey_preference = link.input_share
                d_preferred_total += dpreferred_total_dprey_preference*d_prey.preference
                if link.moving:
                    dpreferred_total_dinput_share = prey.preference
                    d_preferred_total += dpreferred_total_dinput_share*d_link.input_share
                preferred_total += link.input_share*prey.preference
            d_predator.preferred_total = d_preferred_total
            predator.preferred_total = preferred_total
            group = groups[i]
            d_group = d_groups[i]
            # Factor that makes the shares sum to 1 again
            if group.preferred_total > 0:
                drescaling_dpreferred_total = (-1)*(1/group.preferred_total)**2
                d_group.rescaling = drescaling_dpreferred_total*d_group.preferred_total
                group.rescaling = 1/group.preferred_total
            else:
                d_group.rescaling = 0.0
                group.rescaling = 0.0
            d_predator_rescaling = d_predator.rescaling
            predator_rescaling = predator.rescaling
            d_predator_need = d_predator.need
            predator_need = predator.need
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                d_link = d_links[j]
                prey = groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # Diets shift towards the prey in good supply
                dadjusted_share_dpredator_rescaling = link.input_share*prey.preference
                dadjusted_share_dprey_preference = link.input_share*predator_rescaling
                d_link.share = dadjusted_share_dpredator_rescaling*d_predator_rescaling + dadjusted_share_dprey_preference*d_prey.preference
                if link.moving:
                    dadjusted_share_dinput_share = predator_rescaling*prey.preference
                    d_link.share += dadjusted_share_dinput_share*d_link.input_share
                link.share = link.input_share*predator_rescaling*prey.preference
                # What predators ask of a prey
                ddemand_dpredator_need = link.share
                ddemand_dshare = predator_need
                d_prey.demand += ddemand_dpredator_need*d_predator_need + ddemand_dshare*d_link.share
                prey.demand += predator_need*link.share
    for _ in range(int(area.passes - 1)):
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            # Allowance over demand
            if group.demand > 0:
                dsupply_ratio_dallowance = 1/group.demand
                dsupply_ratio_ddemand = (-group.allowance)*(1/group.demand)**2
                d_supply_ratio = dsupply_ratio_dallowance*d_group.allowance + dsupply_ratio_ddemand*d_group.demand
                group.supply_ratio = group.allowance/group.demand
            else:
                d_supply_ratio = 0.0
                group.supply_ratio = 1.0
            # Logistic multiplier of a prey's share in every diet
            dpreference_dgreatest_preference = 1/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1)
            dpreference_dlogistic_a = (-area.greatest_preference*exp(-area.logistic_b*group.supply_ratio))*(1/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1))**2
            dpreference_dlogistic_b = area.greatest_preference*area.logistic_a*group.supply_ratio*exp(-area.logistic_b*group.supply_ratio)*(1/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1))**2
            dpreference_dsupply_ratio = area.greatest_preference*area.logistic_a*area.logistic_b*exp(-area.logistic_b*group.supply_ratio)*(1/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1))**2
            d_group.preference = dpreference_dgreatest_preference*d_area.greatest_preference + dpreference_dlogistic_a*d_area.logistic_a + dpreference_dlogistic_b*d_area.logistic_b + dpreference_dsupply_ratio*d_supply_ratio
            group.preference = area.greatest_preference/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1)
            d_group.demand = 0.0
            group.demand = 0.0
        for i in range(len(groups)):
            predator = groups[i]
            d_predator = d_groups[i]
            d_preferred_total = pack(0.0, LANES)
            preferred_total = 0.0
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                d_link = d_links[j]
                prey = groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # Sum of a predator's multiplied shares
                dpreferred_total_dprey_preference = link.share
                dpreferred_total_dshare = prey.preference
                d_preferred_total += dpreferred_total_dprey_preference*d_prey.preference + dpreferred_total_dshare*d_link.share
                preferred_total += prey.preference*link.share
            d_predator.preferred_total = d_preferred_total
            predator.preferred_total = preferred_total
            group = groups[i]
            d_group = d_groups[i]
            # Factor that makes the shares sum to 1 again
            if group.preferred_total > 0:
                drescaling_dpreferred_total = (-1)*(1/group.preferred_total)**2
                d_group.rescaling = drescaling_dpreferred_total*d_group.preferred_total
                group.rescaling = 1/group.preferred_total
            else:
                d_group.rescaling = 0.0
                group.rescaling = 0.0
            d_predator_rescaling = d_predator.rescaling
            predator_rescaling = predator.rescaling
            d_predator_need = d_predator.need
            predator_need = predator.need
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                d_link = d_links[j]
                prey = groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # Diets shift towards the prey in good supply
                dadjusted_share_dpredator_rescaling = prey.preference*link.share
                dadjusted_share_dprey_preference = predator_rescaling*link.share
                dadjusted_share_dshare = predator_rescaling*prey.preference
                d_link.share = dadjusted_share_dpredator_rescaling*d_predator_rescaling + dadjusted_share_dprey_preference*d_prey.preference + dadjusted_share_dshare*d_link.share
                link.share = predator_rescaling*prey.preference*link.share
                # What predators ask of a prey
                ddemand_dpredator_need = link.share
                ddemand_dshare = predator_need
                d_prey.demand += ddemand_dpredator_need*d_predator_need + ddemand_dshare*d_link.share
                prey.demand += predator_need*link.share
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Share of the demand that a prey meets
        if group.allowance < group.demand:
            dserved_dallowance = 1/group.demand
            dserved_ddemand = (-group.allowance)*(1/group.demand)**2
            d_group.served = dserved_dallowance*d_group.allowance + dserved_ddemand*d_group.demand
            group.served = group.allowance/group.demand
        else:
            d_group.served = 0.0
            group.served = 1.0


@stage
def update(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = d_groups[i]
        d_fed_share = pack(0.0, LANES)
        fed_share = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # Share of its need that a predator gets
            dfed_share_dprey_served = link.share
            dfed_share_dshare = prey.served
            d_fed_share += dfed_share_dprey_served*d_prey.served + dfed_share_dshare*d_link.share
            fed_share += prey.served*link.share
        d_predator.fed_share = d_fed_share
        predator.fed_share = fed_share
        group = groups[i]
        d_group = d_groups[i]
        # Share of the need not met
        if group.apex == 0 and group.diet_total > 0:
            dnew_starvation_dfed_share = -heaviside(1 - group.fed_share)
            d_group.starvation = dnew_starvation_dfed_share*d_group.fed_share
            group.starvation = maximum(0, 1 - group.fed_share)
        else:
            d_group.starvation = 0.0
            group.starvation = 0.0
        # Growth rate, cut by starvation
        dgrowth_rate_dpotential_growth = 1 - group.starvation
        dgrowth_rate_dstarvation = -group.potential_growth[month - 1]
        d_growth_rate = dgrowth_rate_dpotential_growth*d_group.potential_growth[month - 1] + d_group.regulation + dgrowth_rate_dstarvation*d_group.starvation
        group.growth_rate = group.potential_growth[month - 1]*(1 - group.starvation) + group.regulation
        # What is eaten of a group
        dconsumption_ddemand = group.served
        dconsumption_dserved = group.demand
        d_group.consumption = d_group.apex_take + dconsumption_ddemand*d_group.demand + dconsumption_dserved*d_group.served
        group.consumption = group.apex_take + group.demand*group.served
        d_group.annual_consumption = d_group.annual_consumption + d_group.consumption
        group.annual_consumption = group.annual_consumption + group.consumption
        # Mortality from all predators
        if group.stock > 0:
            dpredation_rate_dconsumption = 1/group.stock
            dpredation_rate_dstock = (-group.consumption)*(1/group.stock)**2
            d_predation_rate = dpredation_rate_dconsumption*d_group.consumption + dpredation_rate_dstock*d_group.stock
            group.predation_rate = group.consumption/group.stock
        else:
            d_predation_rate = 0.0
            group.predation_rate = 0.0
        # Mortality from starvation
        dstarvation_rate_dmortality = group.starvation
        dstarvation_rate_dstarvation = group.mortality
        d_starvation_rate = dstarvation_rate_dmortality*d_group.mortality + dstarvation_rate_dstarvation*d_group.starvation
        group.starvation_rate = group.mortality*group.starvation
        # Fishing rule: half constant, half following the biomass
        if area.regulated > 0 and group.reference_biomass > 0:
            dfishing_rate_dbiomass = group.fishing*heaviside(group.biomass*(1/group.reference_biomass) - 1e-40)/(4*sqrt(maximum(1e-40, group.biomass*(1/group.reference_biomass))))*(1/group.reference_biomass)
            dfishing_rate_dfishing = sqrt(maximum(1e-40, group.biomass*(1/group.reference_biomass)))/2 + 1/2
            dfishing_rate_dreference_biomass = (-group.biomass*group.fishing*heaviside(group.biomass*(1/group.reference_biomass) - 1e-40)/(4*sqrt(maximum(1e-40, group.biomass*(1/group.reference_biomass)))))*(1/group.reference_biomass)**2
            d_fishing_rate = dfishing_rate_dbiomass*d_group.biomass + dfishing_rate_dfishing*d_group.fishing + dfishing_rate_dreference_biomass*d_group.reference_biomass
            group.fishing_rate = group.fishing*(sqrt(maximum(1e-40, group.biomass/group.reference_biomass)) + 1)/2
        else:
            d_fishing_rate = d_group.fishing
            group.fishing_rate = group.fishing
        # Fishing mortality, from a fixed catch or from the rule
        if group.catch_fixed > 0:
            dapplied_fishing_dcatch_cap = heaviside(-area.catch_cap + (group.target_catch[month - 1]*(1/group.stock) if group.stock > 0 else 0))
            dapplied_fishing_dstock = ((-group.target_catch[month - 1])*(1/group.stock)**2 if group.stock > 0 else 0)*heaviside(area.catch_cap - (group.target_catch[month - 1]*(1/group.stock) if group.stock > 0 else 0))
            dapplied_fishing_dtarget_catch = (1/group.stock if group.stock > 0 else 0)*heaviside(area.catch_cap - (group.target_catch[month - 1]*(1/group.stock) if group.stock > 0 else 0))
            d_applied_fishing = dapplied_fishing_dcatch_cap*d_area.catch_cap + dapplied_fishing_dstock*d_group.stock + dapplied_fishing_dtarget_catch*d_group.target_catch[month - 1]
            group.applied_fishing = minimum(area.catch_cap, (group.target_catch[month - 1]/group.stock if group.stock > 0 else 0))
        else:
            dapplied_fishing_dfishing_rate = group.fishing_season[month - 1]
            dapplied_fishing_dfishing_season = group.fishing_rate
            d_applied_fishing = dapplied_fishing_dfishing_rate*d_fishing_rate + dapplied_fishing_dfishing_season*d_group.fishing_season[month - 1]
            group.applied_fishing = group.fishing_rate*group.fishing_season[month - 1]
        # Catch
        dcatch_dapplied_fishing = group.stock
        dcatch_dstock = group.applied_fishing
        d_group.catch = dcatch_dapplied_fishing*d_applied_fishing + dcatch_dstock*d_group.stock
        group.catch = group.applied_fishing*group.stock
        d_group.annual_catch = d_group.annual_catch + d_group.catch
        group.annual_catch = group.annual_catch + group.catch
        # Growth less all losses
        if group.dynamic > 0:
            d_group.net_rate = (-1.0)*d_applied_fishing + d_growth_rate + (-1.0)*d_group.mortality + (-1.0)*d_predation_rate + (-1.0)*d_starvation_rate
            group.net_rate = -group.applied_fishing + group.growth_rate - group.mortality - group.predation_rate - group.starvation_rate
        else:
            d_group.net_rate = 0.0
            group.net_rate = 0.0
        # Biomass at the month's end
        if group.dynamic > 0:
            dnew_biomass_dbiomass = exp(group.net_rate)
            dnew_biomass_dnet_rate = group.biomass*exp(group.net_rate)
            d_group.biomass = dnew_biomass_dbiomass*d_group.biomass + dnew_biomass_dnet_rate*d_group.net_rate
            group.biomass = group.biomass*exp(group.net_rate)
        else:
            d_group.biomass = d_group.biomass
            group.biomass = group.biomass
        d_group.annual_biomass = d_group.annual_biomass + (0.08333333333333333)*d_group.biomass
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.biomass
        # Add the month to the year
        d_group.biomass_sum = d_group.biomass + d_group.biomass_sum
        group.biomass_sum = group.biomass + group.biomass_sum
        # Note the biomass at the end of the anchor month
        if area.anchor_month == month:
            d_group.anchor_biomass = d_group.biomass
            group.anchor_biomass = group.biomass
        else:
            d_group.anchor_biomass = d_group.anchor_biomass
            group.anchor_biomass = group.anchor_biomass


@stage
def close_year(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # The year's mean biomass
        d_group.mean_biomass = (1/12)*d_group.biomass_sum
        group.mean_biomass = group.biomass_sum/12
        # When relaxing, the biomass that the next year starts from
        if area.aga > 0:
            drelaxed_biomass_danchor_biomass = 1 + (-area.aga_sign)*(1/area.aga)
            drelaxed_biomass_dbiomass = area.aga_sign*(1/area.aga)
            d_group.biomass = drelaxed_biomass_danchor_biomass*d_group.anchor_biomass + drelaxed_biomass_dbiomass*d_group.biomass
            group.biomass = group.anchor_biomass + area.aga_sign*(-group.anchor_biomass + group.biomass)/area.aga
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
