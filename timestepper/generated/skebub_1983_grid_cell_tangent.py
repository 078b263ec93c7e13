"""SKEBUB (Bax 1983) in each cell of a grid: a month and its derivative, by cell.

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
    where,
)

Store = tuple[Any, Any]  # some memory, and where each of the AXES lies in it

MONTHS = 12
LANES = 16
AXES = ["area", "group", "link"]
STAGES = ["survey", "need", "feeding", "update"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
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
        ("shortfall", "f8"),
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
        ("temperature", "f8", (MONTHS,)),
        ("logistic_a", "f8"),
        ("logistic_b", "f8"),
        ("greatest_preference", "f8"),
        ("catch_cap", "f8"),
    ]),
    np.dtype([  # group
        ("habitat", "f8"),
        ("effort", "f8"),
        ("mean_biomass", "f8"),
        ("sea_biomass", "f8"),
        ("sea_stock", "f8"),
        ("amplitude", "f8"),
        ("monthly_biomass", "f8", (MONTHS,)),
        ("phase", "f8"),
        ("reference_biomass", "f8"),
        ("forced_biomass", "f8", (MONTHS,)),
        ("biomass", "f8"),
        ("acclimation", "f8"),
        ("growth", "f8"),
        ("potential_growth", "f8", (MONTHS,)),
        ("lagged_regulation", "f8"),
        ("compensation", "f8"),
        ("regulation", "f8"),
        ("starvation", "f8"),
        ("growth_rate", "f8"),
        ("fishing", "f8"),
        ("net_rate", "f8"),
        ("stock", "f8"),
        ("open_stock", "f8"),
        ("diet_total", "f8"),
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
        ("preference", "f8"),
        ("preferred_total", "f8"),
        ("rescaling", "f8"),
        ("served", "f8"),
        ("fed_share", "f8"),
        ("consumption", "f8"),
        ("mortality", "f8"),
        ("annual_target", "f8"),
        ("fishing_season", "f8", (MONTHS,)),
        ("applied_fishing", "f8", (MONTHS,)),
        ("catch", "f8"),
    ]),
    np.dtype([  # link
        ("diet", "f8"),
        ("input_share", "f8"),
        ("share", "f8"),
    ]),
)


@stage
def prepare_constants(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    lane_area = lane_areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        # Extra growth after a year below the reference biomass
        if area.regulated > 0 and group.dynamic > 0:
            dlagged_regulation_dmean_biomass = (-1/12)*(1/lane_group.mean_biomass)
            dlagged_regulation_dreference_biomass = 1/12*(1/lane_group.reference_biomass)
            d_group.lagged_regulation = dlagged_regulation_dmean_biomass*d_group.mean_biomass + dlagged_regulation_dreference_biomass*d_group.reference_biomass
            lane_group.lagged_regulation = log(lane_group.reference_biomass/lane_group.mean_biomass)/12
        else:
            d_group.lagged_regulation = 0.0
            lane_group.lagged_regulation = 0.0
        lane_predator = lane_groups[i]
        d_predator = d_groups[i]
        d_diet_total = pack(0.0, LANES)
        lane_diet_total = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            d_link = d_links[j]
            # Sum of a predator's input diet
            d_diet_total += d_link.diet
            lane_diet_total += lane_link.diet
        d_predator.diet_total = d_diet_total
        lane_predator.diet_total = lane_diet_total
        lane_predator_diet_total = lane_predator.diet_total
        d_predator_diet_total = d_predator.diet_total
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            d_link = d_links[j]
            # Input diet, rescaled to sum to 1
            if any_lane(lane_predator_diet_total > 0):
                dinput_share_ddiet = where(lane_predator_diet_total > 0, 1/lane_predator_diet_total, 0) if any_lane(lane_predator_diet_total > 0) else 0
                dinput_share_dpredator_diet_total = where(lane_predator_diet_total > 0, (-lane_link.diet)*(1/lane_predator_diet_total)**2, 0) if any_lane(lane_predator_diet_total > 0) else 0
                d_link.input_share = dinput_share_ddiet*d_link.diet + dinput_share_dpredator_diet_total*d_predator_diet_total
                lane_link.input_share = where(lane_predator_diet_total > 0, lane_link.diet/lane_predator_diet_total, 0) if any_lane(lane_predator_diet_total > 0) else 0
            else:
                d_link.input_share = 0.0
                lane_link.input_share = 0.0
    # Most that one pass can multiply a share by
    dgreatest_preference_dlogistic_a = exp(-lane_area.logistic_b)
    dgreatest_preference_dlogistic_b = -lane_area.logistic_a*exp(-lane_area.logistic_b)
    d_area.greatest_preference = dgreatest_preference_dlogistic_a*d_area.logistic_a + dgreatest_preference_dlogistic_b*d_area.logistic_b
    lane_area.greatest_preference = lane_area.logistic_a*exp(-lane_area.logistic_b) + 1


@stage
def prepare_season(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    lane_area = lane_areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        # Biomass of a forced group or an apex predator
        if group.tabulated > 0:
            d_group.forced_biomass[month - 1] = d_group.monthly_biomass[month - 1]
            lane_group.forced_biomass[month - 1] = lane_group.monthly_biomass[month - 1]
        else:
            dforced_biomass_damplitude = cos(pi*(month/6 - lane_group.phase/180))
            dforced_biomass_dphase = pi*lane_group.amplitude*sin(pi*(month/6 - lane_group.phase/180))/180
            d_group.forced_biomass[month - 1] = dforced_biomass_damplitude*d_group.amplitude + dforced_biomass_dphase*d_group.phase + d_group.reference_biomass
            lane_group.forced_biomass[month - 1] = lane_group.amplitude*cos(pi*(month/6 - lane_group.phase/180)) + lane_group.reference_biomass
        # Growth rate at this month's temperature, when fully fed
        if any_lane((area.heated > 0) & (lane_group.acclimation > 0)):
            dpotential_growth_dacclimation = where(lane_group.acclimation > 0, (-lane_group.growth*exp((-1)*(1/lane_area.temperature[month - 1]) + 1/lane_group.acclimation))*(1/lane_group.acclimation)**2, 0) if area.heated > 0 and any_lane(lane_group.acclimation > 0) else 0
            dpotential_growth_dgrowth = where(lane_group.acclimation > 0, exp((-1)*(1/lane_area.temperature[month - 1]) + 1/lane_group.acclimation), 1) if area.heated > 0 and any_lane(lane_group.acclimation > 0) else 1
            dpotential_growth_dtemperature = where(lane_group.acclimation > 0, lane_group.growth*exp((-1)*(1/lane_area.temperature[month - 1]) + 1/lane_group.acclimation)*(1/lane_area.temperature[month - 1])**2, 0) if area.heated > 0 and any_lane(lane_group.acclimation > 0) else 0
            d_group.potential_growth[month - 1] = dpotential_growth_dacclimation*d_group.acclimation + dpotential_growth_dgrowth*d_group.growth + dpotential_growth_dtemperature*d_area.temperature[month - 1]
            lane_group.potential_growth[month - 1] = where(lane_group.acclimation > 0, lane_group.growth*exp(-1/lane_area.temperature[month - 1] + 1/lane_group.acclimation), lane_group.growth) if area.heated > 0 and any_lane(lane_group.acclimation > 0) else lane_group.growth
        else:
            d_group.potential_growth[month - 1] = d_group.growth
            lane_group.potential_growth[month - 1] = lane_group.growth
        # Fishing rule: half constant, half following the biomass
        if any_lane((area.regulated > 0) & (lane_group.reference_biomass > 0)):
            dfishing_rate_dfishing = where(lane_group.reference_biomass > 0, sqrt(maximum(1e-40, (lane_group.sea_biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1])*(1/lane_group.reference_biomass)))/2 + 1/2, 1) if area.regulated > 0 and any_lane(lane_group.reference_biomass > 0) else 1
            dfishing_rate_dforced_biomass = where(lane_group.reference_biomass > 0, lane_group.fishing*(0 if group.dynamic > 0 else 1)*heaviside(-1e-40 + (lane_group.sea_biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1])*(1/lane_group.reference_biomass))/(4*sqrt(maximum(1e-40, (lane_group.sea_biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1])*(1/lane_group.reference_biomass))))*(1/lane_group.reference_biomass), 0) if area.regulated > 0 and any_lane(lane_group.reference_biomass > 0) else 0
            dfishing_rate_dreference_biomass = where(lane_group.reference_biomass > 0, (-lane_group.fishing*(lane_group.sea_biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1])*heaviside(-1e-40 + (lane_group.sea_biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1])*(1/lane_group.reference_biomass))/(4*sqrt(maximum(1e-40, (lane_group.sea_biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1])*(1/lane_group.reference_biomass)))))*(1/lane_group.reference_biomass)**2, 0) if area.regulated > 0 and any_lane(lane_group.reference_biomass > 0) else 0
            dfishing_rate_dsea_biomass = where(lane_group.reference_biomass > 0, lane_group.fishing*(1 if group.dynamic > 0 else 0)*heaviside(-1e-40 + (lane_group.sea_biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1])*(1/lane_group.reference_biomass))/(4*sqrt(maximum(1e-40, (lane_group.sea_biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1])*(1/lane_group.reference_biomass))))*(1/lane_group.reference_biomass), 0) if area.regulated > 0 and any_lane(lane_group.reference_biomass > 0) else 0
            d_fishing_rate = dfishing_rate_dfishing*d_group.fishing + dfishing_rate_dforced_biomass*d_group.forced_biomass[month - 1] + dfishing_rate_dreference_biomass*d_group.reference_biomass + dfishing_rate_dsea_biomass*d_group.sea_biomass
            lane_fishing_rate = where(lane_group.reference_biomass > 0, lane_group.fishing*(sqrt(maximum(1e-40, (lane_group.sea_biomass if group.dynamic > 0 else lane_group.forced_biomass[month - 1])/lane_group.reference_biomass)) + 1)/2, lane_group.fishing) if area.regulated > 0 and any_lane(lane_group.reference_biomass > 0) else lane_group.fishing
        else:
            d_fishing_rate = d_group.fishing
            lane_fishing_rate = lane_group.fishing
        # Share of a prey that may be eaten in the month
        dallowed_share_davailability = where(lane_group.growth > 0, lane_group.potential_growth[month - 1], 0)
        dallowed_share_dedible = where(lane_group.growth > 0, 0, 1)
        dallowed_share_dpotential_growth = where(lane_group.growth > 0, lane_group.availability, 0)
        d_group.allowed_share[month - 1] = dallowed_share_davailability*d_group.availability + dallowed_share_dedible*d_group.edible + dallowed_share_dpotential_growth*d_group.potential_growth[month - 1]
        lane_group.allowed_share[month - 1] = where(lane_group.growth > 0, lane_group.availability*lane_group.potential_growth[month - 1], lane_group.edible)
        # The month's part of a fixed catch
        if group.catch_fixed > 0:
            dtarget_catch_dannual_target = lane_group.fishing_season[month - 1]/12
            dtarget_catch_dfishing_season = lane_group.annual_target/12
            d_target_catch = dtarget_catch_dannual_target*d_group.annual_target + dtarget_catch_dfishing_season*d_group.fishing_season[month - 1]
            lane_target_catch = lane_group.annual_target*lane_group.fishing_season[month - 1]/12
        else:
            d_target_catch = 0.0
            lane_target_catch = 0.0
        # Fishing mortality, from a fixed catch or from the rule
        if group.catch_fixed > 0:
            dapplied_fishing_dcatch_cap = heaviside(-lane_area.catch_cap + (where(lane_group.sea_stock > 0, lane_target_catch*(1/lane_group.sea_stock), 0) if any_lane(lane_group.sea_stock > 0) else 0))
            dapplied_fishing_dsea_stock = (where(lane_group.sea_stock > 0, (-lane_target_catch)*(1/lane_group.sea_stock)**2, 0) if any_lane(lane_group.sea_stock > 0) else 0)*heaviside(lane_area.catch_cap - (where(lane_group.sea_stock > 0, lane_target_catch*(1/lane_group.sea_stock), 0) if any_lane(lane_group.sea_stock > 0) else 0))
            dapplied_fishing_dtarget_catch = (where(lane_group.sea_stock > 0, 1/lane_group.sea_stock, 0) if any_lane(lane_group.sea_stock > 0) else 0)*heaviside(lane_area.catch_cap - (where(lane_group.sea_stock > 0, lane_target_catch*(1/lane_group.sea_stock), 0) if any_lane(lane_group.sea_stock > 0) else 0))
            d_group.applied_fishing[month - 1] = dapplied_fishing_dcatch_cap*d_area.catch_cap + dapplied_fishing_dsea_stock*d_group.sea_stock + dapplied_fishing_dtarget_catch*d_target_catch
            lane_group.applied_fishing[month - 1] = minimum(lane_area.catch_cap, (where(lane_group.sea_stock > 0, lane_target_catch/lane_group.sea_stock, 0) if any_lane(lane_group.sea_stock > 0) else 0))
        else:
            dapplied_fishing_dfishing_rate = lane_group.fishing_season[month - 1]
            dapplied_fishing_dfishing_season = lane_fishing_rate
            d_group.applied_fishing[month - 1] = dapplied_fishing_dfishing_rate*d_fishing_rate + dapplied_fishing_dfishing_season*d_group.fishing_season[month - 1]
            lane_group.applied_fishing[month - 1] = lane_fishing_rate*lane_group.fishing_season[month - 1]


@stage
def open_year(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    pass


@stage
def survey(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        # Forced groups take this month's biomass
        if group.dynamic > 0:
            d_group.biomass = d_group.biomass
            lane_group.biomass = lane_group.biomass
        else:
            dstarting_biomass_dforced_biomass = lane_group.habitat
            dstarting_biomass_dhabitat = lane_group.forced_biomass[month - 1]
            d_group.biomass = dstarting_biomass_dforced_biomass*d_group.forced_biomass[month - 1] + dstarting_biomass_dhabitat*d_group.habitat
            lane_group.biomass = lane_group.forced_biomass[month - 1]*lane_group.habitat
        # Density-dependent growth
        dregulation_dbiomass = (-lane_group.compensation*lane_group.growth)*(1/lane_group.reference_biomass)*(1/(lane_group.biomass*(1/lane_group.reference_biomass) + 1e-30)) if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dcompensation = (where(lane_group.growth != 0, lane_group.growth*log(maximum(1e-06, lane_group.habitat)*(1/(lane_group.biomass*(1/lane_group.reference_biomass) + 1e-30))), 0) if any_lane(lane_group.growth != 0) else 0) if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dgrowth = (where(lane_group.compensation != 0, lane_group.compensation*log(maximum(1e-06, lane_group.habitat)*(1/(lane_group.biomass*(1/lane_group.reference_biomass) + 1e-30))), 0) if any_lane(lane_group.compensation != 0) else 0) if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dhabitat = lane_group.compensation*lane_group.growth*heaviside(lane_group.habitat - 1e-06)*(1/maximum(1e-06, lane_group.habitat)) if area.regulated > 0 and group.dynamic > 0 else 0
        dregulation_dreference_biomass = lane_group.biomass*lane_group.compensation*lane_group.growth*(1/lane_group.reference_biomass)**2*(1/(lane_group.biomass*(1/lane_group.reference_biomass) + 1e-30)) if area.regulated > 0 and group.dynamic > 0 else 0
        d_group.regulation = dregulation_dbiomass*d_group.biomass + dregulation_dcompensation*d_group.compensation + dregulation_dgrowth*d_group.growth + dregulation_dhabitat*d_group.habitat + d_group.lagged_regulation + dregulation_dreference_biomass*d_group.reference_biomass
        lane_group.regulation = lane_group.lagged_regulation + ((where(lane_group.compensation*lane_group.growth != 0, lane_group.compensation*lane_group.growth*log(maximum(1e-06, lane_group.habitat)/(lane_group.biomass/lane_group.reference_biomass + 1e-30)), 0) if any_lane(lane_group.compensation*lane_group.growth != 0) else 0) if area.regulated > 0 and group.dynamic > 0 else 0)
        # Growth rate, cut by starvation
        dgrowth_rate_dpotential_growth = 1 - lane_group.starvation
        dgrowth_rate_dstarvation = -lane_group.potential_growth[month - 1]
        d_group.growth_rate = dgrowth_rate_dpotential_growth*d_group.potential_growth[month - 1] + d_group.regulation + dgrowth_rate_dstarvation*d_group.starvation
        lane_group.growth_rate = lane_group.potential_growth[month - 1]*(1 - lane_group.starvation) + lane_group.regulation
        # Mid-month biomass, foreseen from last month's net rate
        if group.dynamic > 0:
            dstock_dbiomass = exp(lane_group.net_rate)/2 + 1/2
            dstock_dnet_rate = lane_group.biomass*exp(lane_group.net_rate)/2
            d_group.stock = dstock_dbiomass*d_group.biomass + dstock_dnet_rate*d_group.net_rate
            lane_group.stock = lane_group.biomass*(exp(lane_group.net_rate) + 1)/2
        else:
            d_group.stock = d_group.biomass
            lane_group.stock = lane_group.biomass
        # Stock open to fishing
        dopen_stock_deffort = lane_group.stock
        dopen_stock_dstock = lane_group.effort
        d_group.open_stock = dopen_stock_deffort*d_group.effort + dopen_stock_dstock*d_group.stock
        lane_group.open_stock = lane_group.effort*lane_group.stock


@stage
def need(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        d_group.apex_demand = 0.0
        lane_group.apex_demand = 0.0
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        # Food needed for maintenance and growth
        if any_lane((group.apex == 0) & (lane_group.diet_total > 0)):
            dneed_dgrowth_cost = where(lane_group.diet_total > 0, lane_group.stock*maximum(0, exp(minimum(100, lane_group.growth_rate)) - 1), 0) if group.apex == 0 and any_lane(lane_group.diet_total > 0) else 0
            dneed_dgrowth_rate = where(lane_group.diet_total > 0, lane_group.growth_cost*lane_group.stock*exp(minimum(100, lane_group.growth_rate))*heaviside(100 - lane_group.growth_rate)*heaviside(exp(minimum(100, lane_group.growth_rate)) - 1), 0) if group.apex == 0 and any_lane(lane_group.diet_total > 0) else 0
            dneed_dmaintenance = where(lane_group.diet_total > 0, 30*lane_group.stock, 0) if group.apex == 0 else 0
            dneed_dstock = where(lane_group.diet_total > 0, lane_group.growth_cost*maximum(0, exp(minimum(100, lane_group.growth_rate)) - 1) + 30*lane_group.maintenance, 0) if group.apex == 0 and any_lane(lane_group.diet_total > 0) else 0
            d_group.need = dneed_dgrowth_cost*d_group.growth_cost + dneed_dgrowth_rate*d_group.growth_rate + dneed_dmaintenance*d_group.maintenance + dneed_dstock*d_group.stock
            lane_group.need = where(lane_group.diet_total > 0, lane_group.stock*(lane_group.growth_cost*maximum(0, exp(minimum(100, lane_group.growth_rate)) - 1) + 30*lane_group.maintenance), 0) if group.apex == 0 and any_lane(lane_group.diet_total > 0) else 0
        else:
            d_group.need = 0.0
            lane_group.need = 0.0
        # An apex predator's ration
        dapex_need_dbiomass = 30*lane_group.ration
        dapex_need_dration = 30*lane_group.biomass
        d_group.apex_need = dapex_need_dbiomass*d_group.biomass + dapex_need_dration*d_group.ration
        lane_group.apex_need = 30*lane_group.biomass*lane_group.ration
        lane_predator = lane_groups[i]
        d_predator = d_groups[i]
        lane_predator_apex_need = lane_predator.apex_need
        d_predator_apex_need = d_predator.apex_need
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            d_link = d_links[j]
            lane_prey = lane_groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What apex predators ask of a prey
            dapex_demand_dinput_share = lane_predator_apex_need
            dapex_demand_dpredator_apex_need = lane_link.input_share
            d_prey.apex_demand += dapex_demand_dinput_share*d_link.input_share + dapex_demand_dpredator_apex_need*d_predator_apex_need
            lane_prey.apex_demand += lane_link.input_share*lane_predator_apex_need
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        # What apex predators eat of a prey
        dapex_take_dapex_demand = heaviside(-lane_group.apex_demand + lane_group.stock)
        dapex_take_dstock = heaviside(lane_group.apex_demand - lane_group.stock)
        d_group.apex_take = dapex_take_dapex_demand*d_group.apex_demand + dapex_take_dstock*d_group.stock
        lane_group.apex_take = minimum(lane_group.apex_demand, lane_group.stock)
        # What the other predators may eat of a prey
        dallowance_dallowed_share = lane_group.stock*heaviside(lane_group.allowed_share[month - 1]*lane_group.stock - lane_group.apex_take)
        dallowance_dapex_take = -heaviside(lane_group.allowed_share[month - 1]*lane_group.stock - lane_group.apex_take)
        dallowance_dstock = lane_group.allowed_share[month - 1]*heaviside(lane_group.allowed_share[month - 1]*lane_group.stock - lane_group.apex_take)
        d_group.allowance = dallowance_dallowed_share*d_group.allowed_share[month - 1] + dallowance_dapex_take*d_group.apex_take + dallowance_dstock*d_group.stock
        lane_group.allowance = maximum(0, lane_group.allowed_share[month - 1]*lane_group.stock - lane_group.apex_take)


@stage
def feeding(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    lane_area = lane_areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        d_group.demand = 0.0
        lane_group.demand = 0.0
    for i in range(len(groups)):
        lane_predator = lane_groups[i]
        d_predator = d_groups[i]
        lane_predator_need = lane_predator.need
        d_predator_need = d_predator.need
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            d_link = d_links[j]
            lane_prey = lane_groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What predators ask of a prey
            ddemand_dinput_share = lane_predator_need
            ddemand_dpredator_need = lane_link.input_share
            d_prey.demand += ddemand_dinput_share*d_link.input_share + ddemand_dpredator_need*d_predator_need
            lane_prey.demand += lane_link.input_share*lane_predator_need
    if area.passes < 1:
        for i in range(len(groups)):
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                d_link = d_links[j]
                # Share of its need that a predator seeks from a prey
                d_link.share = d_link.input_share
                lane_link.share = lane_link.input_share
    if area.passes >= 1:
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            d_group = d_groups[i]
            # Allowance over demand
            if any_lane(lane_group.demand > 0):
                dsupply_ratio_dallowance = where(lane_group.demand > 0, 1/lane_group.demand, 0) if any_lane(lane_group.demand > 0) else 0
                dsupply_ratio_ddemand = where(lane_group.demand > 0, (-lane_group.allowance)*(1/lane_group.demand)**2, 0) if any_lane(lane_group.demand > 0) else 0
                d_supply_ratio = dsupply_ratio_dallowance*d_group.allowance + dsupply_ratio_ddemand*d_group.demand
                lane_supply_ratio = where(lane_group.demand > 0, lane_group.allowance/lane_group.demand, 1) if any_lane(lane_group.demand > 0) else 1
            else:
                d_supply_ratio = 0.0
                lane_supply_ratio = 1.0
            # Logistic multiplier of a prey's share in every diet
            dpreference_dgreatest_preference = 1/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1)
            dpreference_dlogistic_a = (-lane_area.greatest_preference*exp(-lane_area.logistic_b*lane_supply_ratio))*(1/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1))**2
            dpreference_dlogistic_b = lane_area.greatest_preference*lane_area.logistic_a*lane_supply_ratio*exp(-lane_area.logistic_b*lane_supply_ratio)*(1/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1))**2
            dpreference_dsupply_ratio = lane_area.greatest_preference*lane_area.logistic_a*lane_area.logistic_b*exp(-lane_area.logistic_b*lane_supply_ratio)*(1/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1))**2
            d_group.preference = dpreference_dgreatest_preference*d_area.greatest_preference + dpreference_dlogistic_a*d_area.logistic_a + dpreference_dlogistic_b*d_area.logistic_b + dpreference_dsupply_ratio*d_supply_ratio
            lane_group.preference = lane_area.greatest_preference/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1)
            d_group.demand = 0.0
            lane_group.demand = 0.0
        for i in range(len(groups)):
            lane_predator = lane_groups[i]
            d_predator = d_groups[i]
            d_preferred_total = pack(0.0, LANES)
            lane_preferred_total = pack(0.0, LANES)
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                d_link = d_links[j]
                lane_prey = lane_groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # Sum of a predator's multiplied shares
                dpreferred_total_dinput_share = lane_prey.preference
                dpreferred_total_dprey_preference = lane_link.input_share
                d_preferred_total += dpreferred_total_dinput_share*d_link.input_share + dpreferred_total_dprey_preference*d_prey.preference
                lane_preferred_total += lane_link.input_share*lane_prey.preference
            d_predator.preferred_total = d_preferred_total
            lane_predator.preferred_total = lane_preferred_total
            lane_group = lane_groups[i]
            d_group = d_groups[i]
            # Factor that makes the shares sum to 1 again
            if any_lane(lane_group.preferred_total > 0):
                drescaling_dpreferred_total = where(lane_group.preferred_total > 0, (-1)*(1/lane_group.preferred_total)**2, 0) if any_lane(lane_group.preferred_total > 0) else 0
                d_group.rescaling = drescaling_dpreferred_total*d_group.preferred_total
                lane_group.rescaling = where(lane_group.preferred_total > 0, 1/lane_group.preferred_total, 0) if any_lane(lane_group.preferred_total > 0) else 0
            else:
                d_group.rescaling = 0.0
                lane_group.rescaling = 0.0
            lane_predator_rescaling = lane_predator.rescaling
            d_predator_rescaling = d_predator.rescaling
            d_predator_need = d_predator.need
            lane_predator_need = lane_predator.need
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                d_link = d_links[j]
                lane_prey = lane_groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # Diets shift towards the prey in good supply
                dadjusted_share_dinput_share = lane_predator_rescaling*lane_prey.preference
                dadjusted_share_dpredator_rescaling = lane_link.input_share*lane_prey.preference
                dadjusted_share_dprey_preference = lane_link.input_share*lane_predator_rescaling
                d_link.share = dadjusted_share_dinput_share*d_link.input_share + dadjusted_share_dpredator_rescaling*d_predator_rescaling + dadjusted_share_dprey_preference*d_prey.preference
                lane_link.share = lane_link.input_share*lane_predator_rescaling*lane_prey.preference
                # What predators ask of a prey
                ddemand_dpredator_need = lane_link.share
                ddemand_dshare = lane_predator_need
                d_prey.demand += ddemand_dpredator_need*d_predator_need + ddemand_dshare*d_link.share
                lane_prey.demand += lane_predator_need*lane_link.share
    for _ in range(int(area.passes - 1)):
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            d_group = d_groups[i]
            # Allowance over demand
            if any_lane(lane_group.demand > 0):
                dsupply_ratio_dallowance = where(lane_group.demand > 0, 1/lane_group.demand, 0) if any_lane(lane_group.demand > 0) else 0
                dsupply_ratio_ddemand = where(lane_group.demand > 0, (-lane_group.allowance)*(1/lane_group.demand)**2, 0) if any_lane(lane_group.demand > 0) else 0
                d_supply_ratio = dsupply_ratio_dallowance*d_group.allowance + dsupply_ratio_ddemand*d_group.demand
                lane_supply_ratio = where(lane_group.demand > 0, lane_group.allowance/lane_group.demand, 1) if any_lane(lane_group.demand > 0) else 1
            else:
                d_supply_ratio = 0.0
                lane_supply_ratio = 1.0
            # Logistic multiplier of a prey's share in every diet
            dpreference_dgreatest_preference = 1/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1)
            dpreference_dlogistic_a = (-lane_area.greatest_preference*exp(-lane_area.logistic_b*lane_supply_ratio))*(1/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1))**2
            dpreference_dlogistic_b = lane_area.greatest_preference*lane_area.logistic_a*lane_supply_ratio*exp(-lane_area.logistic_b*lane_supply_ratio)*(1/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1))**2
            dpreference_dsupply_ratio = lane_area.greatest_preference*lane_area.logistic_a*lane_area.logistic_b*exp(-lane_area.logistic_b*lane_supply_ratio)*(1/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1))**2
            d_group.preference = dpreference_dgreatest_preference*d_area.greatest_preference + dpreference_dlogistic_a*d_area.logistic_a + dpreference_dlogistic_b*d_area.logistic_b + dpreference_dsupply_ratio*d_supply_ratio
            lane_group.preference = lane_area.greatest_preference/(lane_area.logistic_a*exp(-lane_area.logistic_b*lane_supply_ratio) + 1)
            d_group.demand = 0.0
            lane_group.demand = 0.0
        for i in range(len(groups)):
            lane_predator = lane_groups[i]
            d_predator = d_groups[i]
            d_preferred_total = pack(0.0, LANES)
            lane_preferred_total = pack(0.0, LANES)
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                d_link = d_links[j]
                lane_prey = lane_groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # Sum of a predator's multiplied shares
                dpreferred_total_dprey_preference = lane_link.share
                dpreferred_total_dshare = lane_prey.preference
                d_preferred_total += dpreferred_total_dprey_preference*d_prey.preference + dpreferred_total_dshare*d_link.share
                lane_preferred_total += lane_prey.preference*lane_link.share
            d_predator.preferred_total = d_preferred_total
            lane_predator.preferred_total = lane_preferred_total
            lane_group = lane_groups[i]
            d_group = d_groups[i]
            # Factor that makes the shares sum to 1 again
            if any_lane(lane_group.preferred_total > 0):
                drescaling_dpreferred_total = where(lane_group.preferred_total > 0, (-1)*(1/lane_group.preferred_total)**2, 0) if any_lane(lane_group.preferred_total > 0) else 0
                d_group.rescaling = drescaling_dpreferred_total*d_group.preferred_total
                lane_group.rescaling = where(lane_group.preferred_total > 0, 1/lane_group.preferred_total, 0) if any_lane(lane_group.preferred_total > 0) else 0
            else:
                d_group.rescaling = 0.0
                lane_group.rescaling = 0.0
            d_predator_rescaling = d_predator.rescaling
            lane_predator_rescaling = lane_predator.rescaling
            d_predator_need = d_predator.need
            lane_predator_need = lane_predator.need
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                d_link = d_links[j]
                lane_prey = lane_groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # Diets shift towards the prey in good supply
                dadjusted_share_dpredator_rescaling = lane_prey.preference*lane_link.share
                dadjusted_share_dprey_preference = lane_predator_rescaling*lane_link.share
                dadjusted_share_dshare = lane_predator_rescaling*lane_prey.preference
                d_link.share = dadjusted_share_dpredator_rescaling*d_predator_rescaling + dadjusted_share_dprey_preference*d_prey.preference + dadjusted_share_dshare*d_link.share
                lane_link.share = lane_predator_rescaling*lane_prey.preference*lane_link.share
                # What predators ask of a prey
                ddemand_dpredator_need = lane_link.share
                ddemand_dshare = lane_predator_need
                d_prey.demand += ddemand_dpredator_need*d_predator_need + ddemand_dshare*d_link.share
                lane_prey.demand += lane_predator_need*lane_link.share
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        # Share of the demand that a prey meets
        if any_lane(lane_group.allowance < lane_group.demand):
            dserved_dallowance = where(lane_group.allowance < lane_group.demand, 1/lane_group.demand, 0) if any_lane(lane_group.allowance < lane_group.demand) else 0
            dserved_ddemand = where(lane_group.allowance < lane_group.demand, (-lane_group.allowance)*(1/lane_group.demand)**2, 0) if any_lane(lane_group.allowance < lane_group.demand) else 0
            d_group.served = dserved_dallowance*d_group.allowance + dserved_ddemand*d_group.demand
            lane_group.served = where(lane_group.allowance < lane_group.demand, lane_group.allowance/lane_group.demand, 1) if any_lane(lane_group.allowance < lane_group.demand) else 1
        else:
            d_group.served = 0.0
            lane_group.served = 1.0


@stage
def update(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        lane_predator = lane_groups[i]
        d_predator = d_groups[i]
        d_fed_share = pack(0.0, LANES)
        lane_fed_share = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            d_link = d_links[j]
            lane_prey = lane_groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # Share of its need that a predator gets
            dfed_share_dprey_served = lane_link.share
            dfed_share_dshare = lane_prey.served
            d_fed_share += dfed_share_dprey_served*d_prey.served + dfed_share_dshare*d_link.share
            lane_fed_share += lane_prey.served*lane_link.share
        d_predator.fed_share = d_fed_share
        lane_predator.fed_share = lane_fed_share
        group = groups[i]
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        # Share of the need not met
        dnew_starvation_dfed_share = where(lane_group.diet_total > 0, -heaviside(1 - lane_group.fed_share), 0) if group.apex == 0 else 0
        d_group.starvation = dnew_starvation_dfed_share*d_group.fed_share
        lane_group.starvation = where(lane_group.diet_total > 0, maximum(0, 1 - lane_group.fed_share), 0) if group.apex == 0 else 0
        # Growth rate, cut by starvation
        dgrowth_rate_dpotential_growth = 1 - lane_group.starvation
        dgrowth_rate_dstarvation = -lane_group.potential_growth[month - 1]
        d_group.growth_rate = dgrowth_rate_dpotential_growth*d_group.potential_growth[month - 1] + d_group.regulation + dgrowth_rate_dstarvation*d_group.starvation
        lane_group.growth_rate = lane_group.potential_growth[month - 1]*(1 - lane_group.starvation) + lane_group.regulation
        # What is eaten of a group
        dconsumption_ddemand = lane_group.served
        dconsumption_dserved = lane_group.demand
        d_group.consumption = d_group.apex_take + dconsumption_ddemand*d_group.demand + dconsumption_dserved*d_group.served
        lane_group.consumption = lane_group.apex_take + lane_group.demand*lane_group.served
        # Mortality from all predators
        if any_lane(lane_group.stock > 0):
            dpredation_rate_dconsumption = where(lane_group.stock > 0, 1/lane_group.stock, 0) if any_lane(lane_group.stock > 0) else 0
            dpredation_rate_dstock = where(lane_group.stock > 0, (-lane_group.consumption)*(1/lane_group.stock)**2, 0) if any_lane(lane_group.stock > 0) else 0
            d_predation_rate = dpredation_rate_dconsumption*d_group.consumption + dpredation_rate_dstock*d_group.stock
            lane_predation_rate = where(lane_group.stock > 0, lane_group.consumption/lane_group.stock, 0) if any_lane(lane_group.stock > 0) else 0
        else:
            d_predation_rate = 0.0
            lane_predation_rate = 0.0
        # Mortality from starvation
        dstarvation_rate_dmortality = lane_group.starvation
        dstarvation_rate_dstarvation = lane_group.mortality
        d_starvation_rate = dstarvation_rate_dmortality*d_group.mortality + dstarvation_rate_dstarvation*d_group.starvation
        lane_starvation_rate = lane_group.mortality*lane_group.starvation
        # Fishing mortality in the cell
        dcell_fishing_dapplied_fishing = lane_group.effort
        dcell_fishing_deffort = lane_group.applied_fishing[month - 1]
        d_cell_fishing = dcell_fishing_dapplied_fishing*d_group.applied_fishing[month - 1] + dcell_fishing_deffort*d_group.effort
        lane_cell_fishing = lane_group.applied_fishing[month - 1]*lane_group.effort
        # Catch
        dcatch_dcell_fishing = lane_group.stock
        dcatch_dstock = lane_cell_fishing
        d_group.catch = dcatch_dcell_fishing*d_cell_fishing + dcatch_dstock*d_group.stock
        lane_group.catch = lane_cell_fishing*lane_group.stock
        # Growth less all losses
        if group.dynamic > 0:
            d_group.net_rate = (-1.0)*d_cell_fishing + d_group.growth_rate + (-1.0)*d_group.mortality + (-1.0)*d_predation_rate + (-1.0)*d_starvation_rate
            lane_group.net_rate = -lane_cell_fishing + lane_group.growth_rate - lane_group.mortality - lane_predation_rate - lane_starvation_rate
        else:
            d_group.net_rate = 0.0
            lane_group.net_rate = 0.0
        # Biomass at the month's end
        if group.dynamic > 0:
            dnew_biomass_dbiomass = exp(lane_group.net_rate)*heaviside(lane_group.biomass*exp(lane_group.net_rate) - 1e-09*lane_group.reference_biomass)
            dnew_biomass_dnet_rate = lane_group.biomass*exp(lane_group.net_rate)*heaviside(lane_group.biomass*exp(lane_group.net_rate) - 1e-09*lane_group.reference_biomass)
            dnew_biomass_dreference_biomass = 1e-09*heaviside(-lane_group.biomass*exp(lane_group.net_rate) + 1e-09*lane_group.reference_biomass)
            d_group.biomass = dnew_biomass_dbiomass*d_group.biomass + dnew_biomass_dnet_rate*d_group.net_rate + dnew_biomass_dreference_biomass*d_group.reference_biomass
            lane_group.biomass = maximum(1e-09*lane_group.reference_biomass, lane_group.biomass*exp(lane_group.net_rate))
        else:
            d_group.biomass = d_group.biomass
            lane_group.biomass = lane_group.biomass


@stage
def close_year(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    pass


@kernel
def sweep(month: int, stages: int, blocks: Any, cells: Any, routes: Any, memories: Any, totals: Any, values: Store, lanes: Store, tangents: Store) -> None:
    """Run the first stages of a month on a range of blocks of cells.

    `table` is indexed by side (values, then tangents), row, block and lane, and each side's
    `memory` by slot and lane. `reads` and `writes` pair rows with slots. `sums` pairs each slot to
    add to `totals` with the slot to weight it by, beside the cell's own weight, or with -1.
    """
    table, weights = cells
    reads, writes, sums = routes
    prepare_constants(1, values, lanes, tangents)
    prepare_season(month, values, lanes, tangents)
    totals[:] = 0.0
    for block in range(blocks[0], blocks[1]):
        for side in range(len(memories)):
            memory = memories[side]
            for pair in range(len(reads)):
                row, slot = reads[pair, 0], reads[pair, 1]
                for k in range(LANES):
                    memory[slot, k] = table[side, row, block, k]
        open_year(1, values, lanes, tangents)
        if stages > 0:
            survey(month, values, lanes, tangents)
        if stages > 1:
            need(month, values, lanes, tangents)
        if stages > 2:
            feeding(month, values, lanes, tangents)
        if stages > 3:
            update(month, values, lanes, tangents)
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
