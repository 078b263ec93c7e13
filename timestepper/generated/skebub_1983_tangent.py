"""SKEBUB (Bax 1983): the year, with one direction of derivative a lane.

Printed from symbolic/models/skebub_1983.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from math import cos, exp, log, pi, sin, sqrt
from typing import Any

import numba
import numpy as np

from skebub.symbolic.pack_math import maximum, minimum, packed  # 9e60cc9b6fdc

# Kernels allocate nothing, so they need not count references to their arrays.
kernel = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=False)

Records = tuple[Any, ...]  # an array for each of the AXES

MONTHS = 12
LANES = 32
AXES = ["area", "group", "link"]
STAGES = ["need", "feeding", "update"]
OUTPUTS = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
]
SNAPSHOTS: list[str] = []  # outputs that are not gathered over the year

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
def heaviside(x: Any) -> Any:
    """The slope of max(x, 0): on the kink, the mean of its two sides."""
    return 1.0 if x > 0 else 0.0 if x < 0 else 0.5


@kernel
def prepare_constants(month: int, values: Records, tangents: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    d_areas, d_groups, d_links = tangents
    d_area = packed(d_areas[0])
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = packed(d_groups[i])
        d_diet_total = 0.0
        diet_total = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            d_link = packed(d_links[j])
            # Sum of a predator's input diet
            d_diet_total += d_link.diet
            diet_total += link.diet
        d_predator.diet_total = d_diet_total
        predator.diet_total = diet_total
        predator_diet_total = predator.diet_total
        d_predator_diet_total = d_predator.diet_total
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            d_link = packed(d_links[j])
            # Input diet, rescaled to sum to 1
            dinput_share_ddiet = 1/predator_diet_total if predator_diet_total > 0 else 0
            dinput_share_dpredator_diet_total = -link.diet/predator_diet_total**2 if predator_diet_total > 0 else 0
            d_link.input_share = dinput_share_ddiet*d_link.diet + dinput_share_dpredator_diet_total*d_predator_diet_total
            link.input_share = link.diet/predator_diet_total if predator_diet_total > 0 else 0
    # Most that one pass can multiply a share by
    dgreatest_preference_dlogistic_a = exp(-area.logistic_b)
    dgreatest_preference_dlogistic_b = -area.logistic_a*exp(-area.logistic_b)
    d_area.greatest_preference = dgreatest_preference_dlogistic_a*d_area.logistic_a + dgreatest_preference_dlogistic_b*d_area.logistic_b
    area.greatest_preference = area.logistic_a*exp(-area.logistic_b) + 1


@kernel
def prepare_season(month: int, values: Records, tangents: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    d_areas, d_groups, d_links = tangents
    d_area = packed(d_areas[0])
    for i in range(len(groups)):
        group = groups[i]
        d_group = packed(d_groups[i])
        d_group.apex_demand[month - 1] = 0.0
        group.apex_demand[month - 1] = 0.0
    for i in range(len(groups)):
        group = groups[i]
        d_group = packed(d_groups[i])
        # Biomass of a forced group or an apex predator
        dforced_biomass_damplitude = 0 if group.tabulated > 0 else cos(pi*(month/6 - group.phase/180))
        dforced_biomass_dmonthly_biomass = 1 if group.tabulated > 0 else 0
        dforced_biomass_dphase = 0 if group.tabulated > 0 else pi*group.amplitude*sin(pi*(month/6 - group.phase/180))/180
        dforced_biomass_dreference_biomass = 0 if group.tabulated > 0 else 1
        d_group.forced_biomass[month - 1] = dforced_biomass_damplitude*d_group.amplitude + dforced_biomass_dmonthly_biomass*d_group.monthly_biomass[month - 1] + dforced_biomass_dphase*d_group.phase + dforced_biomass_dreference_biomass*d_group.reference_biomass
        group.forced_biomass[month - 1] = group.monthly_biomass[month - 1] if group.tabulated > 0 else group.amplitude*cos(pi*(month/6 - group.phase/180)) + group.reference_biomass
        # Growth rate at this month's temperature, when fully fed
        dpotential_growth_dacclimation = -group.growth*exp(-1/area.temperature[month - 1] + 1/group.acclimation)/group.acclimation**2 if area.heated > 0 and group.acclimation > 0 else 0
        dpotential_growth_dgrowth = exp(-1/area.temperature[month - 1] + 1/group.acclimation) if area.heated > 0 and group.acclimation > 0 else 1
        dpotential_growth_dtemperature = group.growth*exp(-1/area.temperature[month - 1] + 1/group.acclimation)/area.temperature[month - 1]**2 if area.heated > 0 and group.acclimation > 0 else 0
        d_group.potential_growth[month - 1] = dpotential_growth_dacclimation*d_group.acclimation + dpotential_growth_dgrowth*d_group.growth + dpotential_growth_dtemperature*d_area.temperature[month - 1]
        group.potential_growth[month - 1] = group.growth*exp(-1/area.temperature[month - 1] + 1/group.acclimation) if area.heated > 0 and group.acclimation > 0 else group.growth
        # An apex predator's ration
        dapex_need_dforced_biomass = 30*group.ration
        dapex_need_dration = 30*group.forced_biomass[month - 1]
        d_group.apex_need[month - 1] = dapex_need_dforced_biomass*d_group.forced_biomass[month - 1] + dapex_need_dration*d_group.ration
        group.apex_need[month - 1] = 30*group.forced_biomass[month - 1]*group.ration
        predator = groups[i]
        d_predator = packed(d_groups[i])
        predator_apex_need = predator.apex_need[month - 1]
        d_predator_apex_need = d_predator.apex_need[month - 1]
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            d_link = packed(d_links[j])
            prey = groups[links[j].prey]
            d_prey = packed(d_groups[links[j].prey])
            # What apex predators ask of a prey
            dapex_demand_dinput_share = predator_apex_need
            dapex_demand_dpredator_apex_need = link.input_share
            d_prey.apex_demand[month - 1] += dapex_demand_dinput_share*d_link.input_share + dapex_demand_dpredator_apex_need*d_predator_apex_need
            prey.apex_demand[month - 1] += link.input_share*predator_apex_need
        # Share of a prey that may be eaten in the month
        dallowed_share_davailability = group.potential_growth[month - 1] if group.growth > 0 else 0
        dallowed_share_dedible = 0 if group.growth > 0 else 1
        dallowed_share_dpotential_growth = group.availability if group.growth > 0 else 0
        d_group.allowed_share[month - 1] = dallowed_share_davailability*d_group.availability + dallowed_share_dedible*d_group.edible + dallowed_share_dpotential_growth*d_group.potential_growth[month - 1]
        group.allowed_share[month - 1] = group.availability*group.potential_growth[month - 1] if group.growth > 0 else group.edible
        # The month's part of a fixed catch
        dtarget_catch_dannual_target = group.fishing_season[month - 1]/12 if group.catch_fixed > 0 else 0
        dtarget_catch_dfishing_season = group.annual_target/12 if group.catch_fixed > 0 else 0
        d_group.target_catch[month - 1] = dtarget_catch_dannual_target*d_group.annual_target + dtarget_catch_dfishing_season*d_group.fishing_season[month - 1]
        group.target_catch[month - 1] = group.annual_target*group.fishing_season[month - 1]/12 if group.catch_fixed > 0 else 0


@kernel
def open_year(month: int, values: Records, tangents: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    d_areas, d_groups, d_links = tangents
    for i in range(len(groups)):
        group = groups[i]
        d_group = packed(d_groups[i])
        # Sum of the year's month-end biomasses
        d_group.biomass_sum = 0.0
        group.biomass_sum = 0.0
        # Biomass that the relaxation is anchored on
        d_group.anchor_biomass = d_group.biomass
        group.anchor_biomass = group.biomass
        # Extra growth after a year below the reference biomass
        dlagged_regulation_dmean_biomass = -1/(12*group.mean_biomass) if area.regulated > 0 and group.dynamic > 0 else 0
        dlagged_regulation_dreference_biomass = 1/(12*group.reference_biomass) if area.regulated > 0 and group.dynamic > 0 else 0
        d_group.lagged_regulation = dlagged_regulation_dmean_biomass*d_group.mean_biomass + dlagged_regulation_dreference_biomass*d_group.reference_biomass
        group.lagged_regulation = log(group.reference_biomass/group.mean_biomass)/12 if area.regulated > 0 and group.dynamic > 0 else 0
        d_group.annual_biomass = 0.0
        group.annual_biomass = 0.0
        d_group.annual_consumption = 0.0
        group.annual_consumption = 0.0
        d_group.annual_catch = 0.0
        group.annual_catch = 0.0


@kernel
def need(month: int, values: Records, tangents: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    d_areas, d_groups, d_links = tangents
    for i in range(len(groups)):
        group = groups[i]
        d_group = packed(d_groups[i])
        # Forced groups take this month's biomass
        dstarting_biomass_dbiomass = 1 if group.dynamic > 0 else 0
        dstarting_biomass_dforced_biomass = 0 if group.dynamic > 0 else 1
        d_group.biomass = dstarting_biomass_dbiomass*d_group.biomass + dstarting_biomass_dforced_biomass*d_group.forced_biomass[month - 1]
        group.biomass = group.biomass if group.dynamic > 0 else group.forced_biomass[month - 1]
        # Density-dependent growth
        dregulation_dbiomass = -group.compensation*group.growth/group.biomass if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dcompensation = (group.growth*log(group.reference_biomass/group.biomass) if group.growth != 0 else 0) if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dgrowth = (group.compensation*log(group.reference_biomass/group.biomass) if group.compensation != 0 else 0) if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dreference_biomass = group.compensation*group.growth/group.reference_biomass if area.regulated > 0 and group.dynamic > 0 else 0
        d_group.regulation = dregulation_dbiomass*d_group.biomass + dregulation_dcompensation*d_group.compensation + dregulation_dgrowth*d_group.growth + d_group.lagged_regulation + dregulation_dreference_biomass*d_group.reference_biomass
        group.regulation = group.lagged_regulation + ((group.compensation*group.growth*log(group.reference_biomass/group.biomass) if group.compensation*group.growth != 0 else 0) if area.regulated > 0 and group.dynamic > 0 else 0)
        # Mid-month biomass, foreseen from last month's net rate
        dstock_dbiomass = exp(group.net_rate)/2 + 1/2 if group.dynamic > 0 else 1
        dstock_dnet_rate = group.biomass*exp(group.net_rate)/2 if group.dynamic > 0 else 0
        d_group.stock = dstock_dbiomass*d_group.biomass + dstock_dnet_rate*d_group.net_rate
        group.stock = group.biomass*(exp(group.net_rate) + 1)/2 if group.dynamic > 0 else group.biomass
        # Growth rate, cut by starvation
        dgrowth_rate_dpotential_growth = 1 - group.starvation
        dgrowth_rate_dstarvation = -group.potential_growth[month - 1]
        d_growth_rate = dgrowth_rate_dpotential_growth*d_group.potential_growth[month - 1] + d_group.regulation + dgrowth_rate_dstarvation*d_group.starvation
        group.growth_rate = group.potential_growth[month - 1]*(1 - group.starvation) + group.regulation
        # Food needed for maintenance and growth
        dneed_dgrowth_cost = group.stock*maximum(0, exp(minimum(100, group.growth_rate)) - 1) if group.apex == 0 and group.diet_total > 0 else 0
        dneed_dgrowth_rate = group.growth_cost*group.stock*exp(minimum(100, group.growth_rate))*heaviside(100 - group.growth_rate)*heaviside(exp(minimum(100, group.growth_rate)) - 1) if group.apex == 0 and group.diet_total > 0 else 0
        dneed_dmaintenance = 30*group.stock if group.apex == 0 and group.diet_total > 0 else 0
        dneed_dstock = group.growth_cost*maximum(0, exp(minimum(100, group.growth_rate)) - 1) + 30*group.maintenance if group.apex == 0 and group.diet_total > 0 else 0
        d_group.need = dneed_dgrowth_cost*d_group.growth_cost + dneed_dgrowth_rate*d_growth_rate + dneed_dmaintenance*d_group.maintenance + dneed_dstock*d_group.stock
        group.need = group.stock*(group.growth_cost*maximum(0, exp(minimum(100, group.growth_rate)) - 1) + 30*group.maintenance) if group.apex == 0 and group.diet_total > 0 else 0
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


@kernel
def feeding(month: int, values: Records, tangents: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    d_areas, d_groups, d_links = tangents
    d_area = packed(d_areas[0])
    for i in range(len(groups)):
        group = groups[i]
        d_group = packed(d_groups[i])
        d_group.demand = 0.0
        group.demand = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = packed(d_groups[i])
        d_predator_need = d_predator.need
        predator_need = predator.need
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            d_link = packed(d_links[j])
            prey = groups[links[j].prey]
            d_prey = packed(d_groups[links[j].prey])
            # Share of its need that a predator seeks from a prey
            d_link.share = d_link.input_share
            link.share = link.input_share
            # What predators ask of a prey
            ddemand_dpredator_need = link.share
            ddemand_dshare = predator_need
            d_prey.demand += ddemand_dpredator_need*d_predator_need + ddemand_dshare*d_link.share
            prey.demand += predator_need*link.share
    for _ in range(int(area.passes)):
        for i in range(len(groups)):
            group = groups[i]
            d_group = packed(d_groups[i])
            # Allowance over demand
            dsupply_ratio_dallowance = 1/group.demand if group.demand > 0 else 0
            dsupply_ratio_ddemand = -group.allowance/group.demand**2 if group.demand > 0 else 0
            d_supply_ratio = dsupply_ratio_dallowance*d_group.allowance + dsupply_ratio_ddemand*d_group.demand
            group.supply_ratio = group.allowance/group.demand if group.demand > 0 else 1
            # Logistic multiplier of a prey's share in every diet
            dpreference_dgreatest_preference = 1/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1)
            dpreference_dlogistic_a = -area.greatest_preference*exp(-area.logistic_b*group.supply_ratio)/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1)**2
            dpreference_dlogistic_b = area.greatest_preference*area.logistic_a*group.supply_ratio*exp(-area.logistic_b*group.supply_ratio)/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1)**2
            dpreference_dsupply_ratio = area.greatest_preference*area.logistic_a*area.logistic_b*exp(-area.logistic_b*group.supply_ratio)/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1)**2
            d_group.preference = dpreference_dgreatest_preference*d_area.greatest_preference + dpreference_dlogistic_a*d_area.logistic_a + dpreference_dlogistic_b*d_area.logistic_b + dpreference_dsupply_ratio*d_supply_ratio
            group.preference = area.greatest_preference/(area.logistic_a*exp(-area.logistic_b*group.supply_ratio) + 1)
            d_group.demand = 0.0
            group.demand = 0.0
        for i in range(len(groups)):
            predator = groups[i]
            d_predator = packed(d_groups[i])
            d_preferred_total = 0.0
            preferred_total = 0.0
            for j in range(predator.first_link, predator.end_link):
                link = links[j]
                d_link = packed(d_links[j])
                prey = groups[links[j].prey]
                d_prey = packed(d_groups[links[j].prey])
                # Sum of a predator's multiplied shares
                dpreferred_total_dprey_preference = link.share
                dpreferred_total_dshare = prey.preference
                d_preferred_total += dpreferred_total_dprey_preference*d_prey.preference + dpreferred_total_dshare*d_link.share
                preferred_total += prey.preference*link.share
            d_predator.preferred_total = d_preferred_total
            predator.preferred_total = preferred_total
            group = groups[i]
            d_group = packed(d_groups[i])
            # Factor that makes the shares sum to 1 again
            drescaling_dpreferred_total = -1/group.preferred_total**2 if group.preferred_total > 0 else 0
            d_group.rescaling = drescaling_dpreferred_total*d_group.preferred_total
            group.rescaling = 1/group.preferred_total if group.preferred_total > 0 else 0
            d_predator_rescaling = d_predator.rescaling
            predator_rescaling = predator.rescaling
            d_predator_need = d_predator.need
            predator_need = predator.need
            for j in range(predator.first_link, predator.end_link):
                link = links[j]
                d_link = packed(d_links[j])
                prey = groups[links[j].prey]
                d_prey = packed(d_groups[links[j].prey])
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
        d_group = packed(d_groups[i])
        # Share of the demand that a prey meets
        dserved_dallowance = 1/group.demand if group.allowance < group.demand else 0
        dserved_ddemand = -group.allowance/group.demand**2 if group.allowance < group.demand else 0
        d_group.served = dserved_dallowance*d_group.allowance + dserved_ddemand*d_group.demand
        group.served = group.allowance/group.demand if group.allowance < group.demand else 1


@kernel
def update(month: int, values: Records, tangents: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    d_areas, d_groups, d_links = tangents
    d_area = packed(d_areas[0])
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = packed(d_groups[i])
        d_fed_share = 0.0
        fed_share = 0.0
        for j in range(predator.first_link, predator.end_link):
            link = links[j]
            d_link = packed(d_links[j])
            prey = groups[links[j].prey]
            d_prey = packed(d_groups[links[j].prey])
            # Share of its need that a predator gets
            dfed_share_dprey_served = link.share
            dfed_share_dshare = prey.served
            d_fed_share += dfed_share_dprey_served*d_prey.served + dfed_share_dshare*d_link.share
            fed_share += prey.served*link.share
        d_predator.fed_share = d_fed_share
        predator.fed_share = fed_share
        group = groups[i]
        d_group = packed(d_groups[i])
        # Share of the need not met
        dnew_starvation_dfed_share = -heaviside(1 - group.fed_share) if group.apex == 0 and group.diet_total > 0 else 0
        d_group.starvation = dnew_starvation_dfed_share*d_group.fed_share
        group.starvation = maximum(0, 1 - group.fed_share) if group.apex == 0 and group.diet_total > 0 else 0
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
        dpredation_rate_dconsumption = 1/group.stock if group.stock > 0 else 0
        dpredation_rate_dstock = -group.consumption/group.stock**2 if group.stock > 0 else 0
        d_predation_rate = dpredation_rate_dconsumption*d_group.consumption + dpredation_rate_dstock*d_group.stock
        group.predation_rate = group.consumption/group.stock if group.stock > 0 else 0
        # Mortality from starvation
        dstarvation_rate_dmortality = group.starvation
        dstarvation_rate_dstarvation = group.mortality
        d_starvation_rate = dstarvation_rate_dmortality*d_group.mortality + dstarvation_rate_dstarvation*d_group.starvation
        group.starvation_rate = group.mortality*group.starvation
        # Fishing rule: half constant, half following the biomass
        dfishing_rate_dbiomass = group.fishing*heaviside(group.biomass/group.reference_biomass - 1e-40)/(4*group.reference_biomass*sqrt(maximum(1e-40, group.biomass/group.reference_biomass))) if area.regulated > 0 and group.reference_biomass > 0 else 0
        dfishing_rate_dfishing = sqrt(maximum(1e-40, group.biomass/group.reference_biomass))/2 + 1/2 if area.regulated > 0 and group.reference_biomass > 0 else 1
        dfishing_rate_dreference_biomass = -group.biomass*group.fishing*heaviside(group.biomass/group.reference_biomass - 1e-40)/(4*group.reference_biomass**2*sqrt(maximum(1e-40, group.biomass/group.reference_biomass))) if area.regulated > 0 and group.reference_biomass > 0 else 0
        d_fishing_rate = dfishing_rate_dbiomass*d_group.biomass + dfishing_rate_dfishing*d_group.fishing + dfishing_rate_dreference_biomass*d_group.reference_biomass
        group.fishing_rate = group.fishing*(sqrt(maximum(1e-40, group.biomass/group.reference_biomass)) + 1)/2 if area.regulated > 0 and group.reference_biomass > 0 else group.fishing
        # Fishing mortality, from a fixed catch or from the rule
        dapplied_fishing_dcatch_cap = heaviside(-area.catch_cap + (group.target_catch[month - 1]/group.stock if group.stock > 0 else 0)) if group.catch_fixed > 0 else 0
        dapplied_fishing_dfishing_rate = 0 if group.catch_fixed > 0 else group.fishing_season[month - 1]
        dapplied_fishing_dfishing_season = 0 if group.catch_fixed > 0 else group.fishing_rate
        dapplied_fishing_dstock = (-group.target_catch[month - 1]/group.stock**2 if group.stock > 0 else 0)*heaviside(area.catch_cap - (group.target_catch[month - 1]/group.stock if group.stock > 0 else 0)) if group.catch_fixed > 0 else 0
        dapplied_fishing_dtarget_catch = (1/group.stock if group.stock > 0 else 0)*heaviside(area.catch_cap - (group.target_catch[month - 1]/group.stock if group.stock > 0 else 0)) if group.catch_fixed > 0 else 0
        d_applied_fishing = dapplied_fishing_dcatch_cap*d_area.catch_cap + dapplied_fishing_dfishing_rate*d_fishing_rate + dapplied_fishing_dfishing_season*d_group.fishing_season[month - 1] + dapplied_fishing_dstock*d_group.stock + dapplied_fishing_dtarget_catch*d_group.target_catch[month - 1]
        group.applied_fishing = minimum(area.catch_cap, (group.target_catch[month - 1]/group.stock if group.stock > 0 else 0)) if group.catch_fixed > 0 else group.fishing_rate*group.fishing_season[month - 1]
        # Catch
        dcatch_dapplied_fishing = group.stock
        dcatch_dstock = group.applied_fishing
        d_group.catch = dcatch_dapplied_fishing*d_applied_fishing + dcatch_dstock*d_group.stock
        group.catch = group.applied_fishing*group.stock
        d_group.annual_catch = d_group.annual_catch + d_group.catch
        group.annual_catch = group.annual_catch + group.catch
        # Growth less all losses
        dnew_net_rate_dapplied_fishing = -1 if group.dynamic > 0 else 0
        dnew_net_rate_dgrowth_rate = 1 if group.dynamic > 0 else 0
        dnew_net_rate_dmortality = -1 if group.dynamic > 0 else 0
        dnew_net_rate_dpredation_rate = -1 if group.dynamic > 0 else 0
        dnew_net_rate_dstarvation_rate = -1 if group.dynamic > 0 else 0
        d_group.net_rate = dnew_net_rate_dapplied_fishing*d_applied_fishing + dnew_net_rate_dgrowth_rate*d_growth_rate + dnew_net_rate_dmortality*d_group.mortality + dnew_net_rate_dpredation_rate*d_predation_rate + dnew_net_rate_dstarvation_rate*d_starvation_rate
        group.net_rate = -group.applied_fishing + group.growth_rate - group.mortality - group.predation_rate - group.starvation_rate if group.dynamic > 0 else 0
        # Biomass at the month's end
        dnew_biomass_dbiomass = exp(group.net_rate) if group.dynamic > 0 else 1
        dnew_biomass_dnet_rate = group.biomass*exp(group.net_rate) if group.dynamic > 0 else 0
        d_group.biomass = dnew_biomass_dbiomass*d_group.biomass + dnew_biomass_dnet_rate*d_group.net_rate
        group.biomass = group.biomass*exp(group.net_rate) if group.dynamic > 0 else group.biomass
        d_group.annual_biomass = d_group.annual_biomass + (0.08333333333333333)*d_group.biomass
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.biomass
        # Add the month to the year
        d_group.biomass_sum = d_group.biomass + d_group.biomass_sum
        group.biomass_sum = group.biomass + group.biomass_sum
        # Note the biomass at the end of the anchor month
        dnew_anchor_biomass_danchor_biomass = 0 if area.anchor_month == month else 1
        dnew_anchor_biomass_dbiomass = 1 if area.anchor_month == month else 0
        d_group.anchor_biomass = dnew_anchor_biomass_danchor_biomass*d_group.anchor_biomass + dnew_anchor_biomass_dbiomass*d_group.biomass
        group.anchor_biomass = group.biomass if area.anchor_month == month else group.anchor_biomass


@kernel
def close_year(month: int, values: Records, tangents: Records) -> None:
    areas, groups, links = values
    area = areas[0]
    d_areas, d_groups, d_links = tangents
    for i in range(len(groups)):
        group = groups[i]
        d_group = packed(d_groups[i])
        # The year's mean biomass
        d_group.mean_biomass = (1/12)*d_group.biomass_sum
        group.mean_biomass = group.biomass_sum/12
        # When relaxing, the biomass that the next year starts from
        drelaxed_biomass_danchor_biomass = 1 - area.aga_sign/area.aga if area.aga > 0 else 0
        drelaxed_biomass_dbiomass = area.aga_sign/area.aga if area.aga > 0 else 1
        d_group.biomass = drelaxed_biomass_danchor_biomass*d_group.anchor_biomass + drelaxed_biomass_dbiomass*d_group.biomass
        group.biomass = group.anchor_biomass + area.aga_sign*(-group.anchor_biomass + group.biomass)/area.aga if area.aga > 0 else group.biomass


@kernel
def prepare(values: Records, tangents: Records) -> None:
    """Compute all that follows from the parameters alone."""
    prepare_constants(1, values, tangents)
    for month in range(1, MONTHS + 1):
        prepare_season(month, values, tangents)


@kernel
def year(months: int, values: Records, tangents: Records) -> None:
    """The annual map: advance the state in place, by a year or by its first months."""
    open_year(1, values, tangents)
    for month in range(1, months + 1):
        need(month, values, tangents)
        feeding(month, values, tangents)
        update(month, values, tangents)
    close_year(1, values, tangents)
