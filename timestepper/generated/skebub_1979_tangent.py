"""SKEBUB (1979 workshop report): the year, with one direction of derivative a lane.

Printed from symbolic/models/skebub_1979.py. Edit that file, then run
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
STAGES = ["growing", "feeding", "update"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["catch", "group", "catch", "Catch", "{biomass}/{period}"],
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

LANE_FIELDS = (
    np.dtype([  # area
        ("predation_cap", "f8"),
        ("ample_share", "f8"),
        ("mild_shortage", "f8"),
        ("mild_substitution", "f8"),
        ("severe_substitution", "f8"),
    ]),
    np.dtype([  # group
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
        ("forced_biomass", "f8", (MONTHS,)),
        ("abundance", "f8"),
        ("seasonal_growth", "f8", (MONTHS,)),
        ("catch", "f8"),
        ("diet_total", "f8"),
        ("weighted_total", "f8"),
        ("shortage", "f8"),
        ("untouched", "f8"),
        ("top_up", "f8"),
        ("daily_ration", "f8", (MONTHS,)),
        ("need", "f8"),
        ("consumption", "f8"),
        ("recruits", "f8"),
        ("december_biomass", "f8"),
        ("annual_biomass", "f8"),
        ("annual_consumption", "f8"),
        ("annual_catch", "f8"),
    ]),
    np.dtype([  # link
        ("diet", "f8"),
        ("input_share", "f8"),
        ("weighted_share", "f8"),
        ("sought_share", "f8"),
        ("lost_share", "f8"),
        ("untouched_share", "f8"),
    ]),
)


@stage
def prepare_constants(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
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
        group = groups[i]
        # The group's diet follows its prey
        group.adapting = 1 if area.predicting > 0 and group.dynamic > 0 else 0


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
            d_group.forced_biomass[month - 1] = d_group.monthly_biomass[month - 1]
            group.forced_biomass[month - 1] = group.monthly_biomass[month - 1]
        else:
            dforced_biomass_damplitude = cos(pi*(month/6 - group.phase/180))
            dforced_biomass_dphase = pi*group.amplitude*sin(pi*(month/6 - group.phase/180))/180
            d_group.forced_biomass[month - 1] = dforced_biomass_damplitude*d_group.amplitude + dforced_biomass_dphase*d_group.phase + d_group.reference_biomass
            group.forced_biomass[month - 1] = group.amplitude*cos(pi*(month/6 - group.phase/180)) + group.reference_biomass
        # The season's part of growth
        if area.predicting > 0:
            dseasonal_growth_dgrowth_amplitude = cos(pi*(-group.growth_phase/180 + month/6))
            dseasonal_growth_dgrowth_phase = pi*group.growth_amplitude*sin(pi*(-group.growth_phase/180 + month/6))/180
            d_group.seasonal_growth[month - 1] = dseasonal_growth_dgrowth_amplitude*d_group.growth_amplitude + dseasonal_growth_dgrowth_phase*d_group.growth_phase
            group.seasonal_growth[month - 1] = group.growth_amplitude*cos(pi*(-group.growth_phase/180 + month/6))
        else:
            d_group.seasonal_growth[month - 1] = 0.0
            group.seasonal_growth[month - 1] = 0.0
        # Food a day, for each unit
        ddaily_ration_dration_amplitude = cos(pi*(month/6 - group.ration_phase/180)) if area.predicting > 0 else 0
        ddaily_ration_dration_phase = pi*group.ration_amplitude*sin(pi*(month/6 - group.ration_phase/180))/180 if area.predicting > 0 else 0
        d_group.daily_ration[month - 1] = d_group.ration + ddaily_ration_dration_amplitude*d_group.ration_amplitude + ddaily_ration_dration_phase*d_group.ration_phase
        group.daily_ration[month - 1] = group.ration + (group.ration_amplitude*cos(pi*(month/6 - group.ration_phase/180)) if area.predicting > 0 else 0)


@stage
def open_year(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Share of the ration not met
        d_group.starvation = 0.0
        group.starvation = 0.0
        # Sum of the year's biomasses
        d_group.biomass_sum = 0.0
        group.biomass_sum = 0.0
        # Sum of the year's consumptions
        d_group.consumption_sum = 0.0
        group.consumption_sum = 0.0
        # January's biomass
        d_group.january_biomass = 0.0
        group.january_biomass = 0.0
        # Recruitment control: growth rises after a year below the reference
        if area.predicting > 0 and group.dynamic > 0:
            dcontrolled_growth_dcontrol = group.growth*(group.reference_biomass*(1/group.mean_biomass))**group.control*log(group.reference_biomass*(1/group.mean_biomass)) if group.growth != 0 else 0
            dcontrolled_growth_dgrowth = (group.reference_biomass*(1/group.mean_biomass))**group.control
            dcontrolled_growth_dmean_biomass = (-group.control*group.growth*(group.reference_biomass*(1/group.mean_biomass))**group.control)*(1/group.mean_biomass)
            dcontrolled_growth_dreference_biomass = group.control*group.growth*(group.reference_biomass*(1/group.mean_biomass))**group.control*(1/group.reference_biomass)
            d_group.controlled_growth = dcontrolled_growth_dcontrol*d_group.control + dcontrolled_growth_dgrowth*d_group.growth + dcontrolled_growth_dmean_biomass*d_group.mean_biomass + dcontrolled_growth_dreference_biomass*d_group.reference_biomass
            group.controlled_growth = group.growth*(group.reference_biomass/group.mean_biomass)**group.control
        else:
            d_group.controlled_growth = d_group.growth
            group.controlled_growth = group.growth
        d_group.annual_biomass = 0.0
        group.annual_biomass = 0.0
        d_group.annual_consumption = 0.0
        group.annual_consumption = 0.0
        d_group.annual_catch = 0.0
        group.annual_catch = 0.0


@stage
def growing(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Last month's biomass over its reference
        if area.predicting > 0 and group.dynamic > 0:
            dabundance_dbiomass = 1/group.reference_biomass
            dabundance_dreference_biomass = (-group.biomass)*(1/group.reference_biomass)**2
            d_group.abundance = dabundance_dbiomass*d_group.biomass + dabundance_dreference_biomass*d_group.reference_biomass
            group.abundance = group.biomass/group.reference_biomass
        else:
            d_group.abundance = 0.0
            group.abundance = 1.0
        # Growth rate
        d_growth_rate = d_group.controlled_growth + d_group.seasonal_growth[month - 1]
        group.growth_rate = group.controlled_growth + group.seasonal_growth[month - 1]
        # Share lost to last month's predation
        if area.capped > 0:
            dtaken_dallowed = area.predation_cap*heaviside(-group.allowed*area.predation_cap + group.predation)
            dtaken_dpredation = heaviside(group.allowed*area.predation_cap - group.predation)
            dtaken_dpredation_cap = group.allowed*heaviside(-group.allowed*area.predation_cap + group.predation)
            d_taken = dtaken_dallowed*d_group.allowed + dtaken_dpredation*d_group.predation + dtaken_dpredation_cap*d_area.predation_cap
            group.taken = minimum(group.predation, group.allowed*area.predation_cap)
        else:
            d_taken = d_group.predation
            group.taken = group.predation
        # Biomass before fishing; the listing divides the starved share by biomass
        if group.dynamic > 0:
            dsurvivors_dbiomass = (1 - group.taken)*sqrt(1 + (-group.starvation)*(1/group.biomass))*exp(group.growth_rate - group.mortality) + group.starvation*(1 - group.taken)*exp(group.growth_rate - group.mortality)/(2*sqrt(1 + (-group.starvation)*(1/group.biomass)))*(1/group.biomass)
            dsurvivors_dgrowth_rate = group.biomass*(1 - group.taken)*sqrt(1 + (-group.starvation)*(1/group.biomass))*exp(group.growth_rate - group.mortality)
            dsurvivors_dmortality = -group.biomass*(1 - group.taken)*sqrt(1 + (-group.starvation)*(1/group.biomass))*exp(group.growth_rate - group.mortality)
            dsurvivors_dstarvation = -(1 - group.taken)*exp(group.growth_rate - group.mortality)/(2*sqrt(1 + (-group.starvation)*(1/group.biomass)))
            dsurvivors_dtaken = -group.biomass*sqrt(1 + (-group.starvation)*(1/group.biomass))*exp(group.growth_rate - group.mortality)
            d_survivors = dsurvivors_dbiomass*d_group.biomass + dsurvivors_dgrowth_rate*d_growth_rate + dsurvivors_dmortality*d_group.mortality + dsurvivors_dstarvation*d_group.starvation + dsurvivors_dtaken*d_taken
            group.survivors = group.biomass*(1 - group.taken)*sqrt(1 - group.starvation/group.biomass)*exp(group.growth_rate - group.mortality)
        else:
            d_survivors = d_group.forced_biomass[month - 1]
            group.survivors = group.forced_biomass[month - 1]
        # Catch
        dcatch_dfishing = group.survivors*exp(-group.fishing)
        dcatch_dsurvivors = 1 - exp(-group.fishing)
        d_group.catch = dcatch_dfishing*d_group.fishing + dcatch_dsurvivors*d_survivors
        group.catch = group.survivors*(1 - exp(-group.fishing))
        # Biomass after fishing
        d_group.biomass = (-1.0)*d_group.catch + d_survivors
        group.biomass = -group.catch + group.survivors


@stage
def feeding(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        d_group.consumption = 0.0
        group.consumption = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = d_groups[i]
        predator_adapting = predator.adapting
        d_weighted_total = pack(0.0, LANES)
        weighted_total = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # Input share, weighted by the prey's abundance
            dweighted_share_dprey_abundance = link.input_share*(1 if predator_adapting > 0 else 0)
            d_link.weighted_share = dweighted_share_dprey_abundance*d_prey.abundance
            if link.moving:
                dweighted_share_dinput_share = prey.abundance if predator_adapting > 0 else 1
                d_link.weighted_share += dweighted_share_dinput_share*d_link.input_share
            link.weighted_share = link.input_share*(prey.abundance if predator_adapting > 0 else 1)
            # Sum of the weighted shares
            d_weighted_total += d_link.weighted_share
            weighted_total += link.weighted_share
        d_predator.weighted_total = d_weighted_total
        predator.weighted_total = weighted_total
        predator_weighted_total = predator.weighted_total
        d_predator_weighted_total = d_predator.weighted_total
        predator_adapting = predator.adapting
        d_shortage = pack(0.0, LANES)
        shortage = 0.0
        d_untouched = pack(0.0, LANES)
        untouched = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # Weighted diet, rescaled to sum to 1
            if predator_weighted_total > 0:
                dsought_share_dpredator_weighted_total = (-link.weighted_share)*(1/predator_weighted_total)**2
                dsought_share_dweighted_share = 1/predator_weighted_total
                d_link.sought_share = dsought_share_dpredator_weighted_total*d_predator_weighted_total + dsought_share_dweighted_share*d_link.weighted_share
                link.sought_share = link.weighted_share/predator_weighted_total
            else:
                d_link.sought_share = 0.0
                link.sought_share = 0.0
            # Share given up on a prey that was eaten past what is allowed
            if predator_adapting > 0 and prey.allowed < prey.pressure:
                dlost_share_dprey_allowed = (-link.sought_share)*(1/prey.pressure)
                dlost_share_dprey_pressure = prey.allowed*link.sought_share*(1/prey.pressure)**2
                dlost_share_dsought_share = (-prey.allowed)*(1/prey.pressure) + 1
                d_link.lost_share = dlost_share_dprey_allowed*d_prey.allowed + dlost_share_dprey_pressure*d_prey.pressure + dlost_share_dsought_share*d_link.sought_share
                link.lost_share = link.sought_share*(-prey.allowed/prey.pressure + 1)
            else:
                d_link.lost_share = 0.0
                link.lost_share = 0.0
            # Share of any other prey
            if predator_adapting > 0 and prey.allowed < prey.pressure:
                d_link.untouched_share = 0.0
                link.untouched_share = 0.0
            else:
                d_link.untouched_share = d_link.sought_share
                link.untouched_share = link.sought_share
            # Share of the diet that is missing
            d_shortage += d_link.lost_share
            shortage += link.lost_share
            # Share of the diet that is untouched
            d_untouched += d_link.untouched_share
            untouched += link.untouched_share
        d_predator.shortage = d_shortage
        predator.shortage = shortage
        d_predator.untouched = d_untouched
        predator.untouched = untouched
        group = groups[i]
        d_group = d_groups[i]
        # Share of the missing food that other prey replace
        if area.ample_share < group.untouched:
            d_substitution = 0.0
            group.substitution = 1.0
        else:
            if area.mild_shortage >= group.shortage:
                d_substitution = d_area.mild_substitution
                group.substitution = area.mild_substitution
            else:
                d_substitution = d_area.severe_substitution
                group.substitution = area.severe_substitution
        # Share of the ration not met
        dnew_starvation_dshortage = 1 - group.substitution
        dnew_starvation_dsubstitution = -group.shortage
        d_group.starvation = dnew_starvation_dshortage*d_group.shortage + dnew_starvation_dsubstitution*d_substitution
        group.starvation = group.shortage*(1 - group.substitution)
        # Rise of each untouched share
        if group.untouched > 0:
            dtop_up_dshortage = group.substitution*(1/group.untouched)
            dtop_up_dsubstitution = group.shortage*(1/group.untouched)
            dtop_up_duntouched = (-group.shortage*group.substitution)*(1/group.untouched)**2
            d_group.top_up = dtop_up_dshortage*d_group.shortage + dtop_up_dsubstitution*d_substitution + dtop_up_duntouched*d_group.untouched
            group.top_up = group.shortage*group.substitution/group.untouched
        else:
            d_group.top_up = 0.0
            group.top_up = 0.0
        # Food needed
        dneed_dbiomass = 30*group.daily_ration[month - 1]
        dneed_ddaily_ration = 30*group.biomass
        d_group.need = dneed_dbiomass*d_group.biomass + dneed_ddaily_ration*d_group.daily_ration[month - 1]
        group.need = 30*group.biomass*group.daily_ration[month - 1]
        predator_need = predator.need
        d_predator_need = d_predator.need
        predator_top_up = predator.top_up
        d_predator_top_up = d_predator.top_up
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What a predator eats of a prey
            deaten_dlost_share = -predator_need
            deaten_dpredator_need = -link.lost_share + predator_top_up*link.untouched_share + link.sought_share
            deaten_dpredator_top_up = predator_need*link.untouched_share
            deaten_dsought_share = predator_need
            deaten_duntouched_share = predator_need*predator_top_up
            d_eaten = deaten_dlost_share*d_link.lost_share + deaten_dpredator_need*d_predator_need + deaten_dpredator_top_up*d_predator_top_up + deaten_dsought_share*d_link.sought_share + deaten_duntouched_share*d_link.untouched_share
            link.eaten = predator_need*(-link.lost_share + predator_top_up*link.untouched_share + link.sought_share)
            # What is eaten of a group
            d_prey.consumption += d_eaten
            prey.consumption += link.eaten


@stage
def update(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Share consumed, before the transfer
        if group.biomass > 0:
            dnew_pressure_dbiomass = (-group.consumption)*(1/group.biomass)**2
            dnew_pressure_dconsumption = 1/group.biomass
            d_group.pressure = dnew_pressure_dbiomass*d_group.biomass + dnew_pressure_dconsumption*d_group.consumption
            group.pressure = group.consumption/group.biomass
        else:
            d_group.pressure = 0.0
            group.pressure = 0.0
        # Some of a young group grows up
        dremaining_biomass_dbiomass = 1 - group.transfer
        dremaining_biomass_dtransfer = -group.biomass
        d_group.biomass = dremaining_biomass_dbiomass*d_group.biomass + dremaining_biomass_dtransfer*d_group.transfer
        group.biomass = group.biomass*(1 - group.transfer)
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = d_groups[i]
        d_recruits = pack(0.0, LANES)
        recruits = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What the older group gains: a share of the reduced biomass, so some is lost
            drecruits_dprey_biomass = link.maturing*prey.transfer
            drecruits_dprey_transfer = link.maturing*prey.biomass
            d_recruits += drecruits_dprey_biomass*d_prey.biomass + drecruits_dprey_transfer*d_prey.transfer
            recruits += link.maturing*prey.biomass*prey.transfer
        d_predator.recruits = d_recruits
        predator.recruits = recruits
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Biomass after the transfer
        d_group.biomass = d_group.biomass + d_group.recruits
        group.biomass = group.biomass + group.recruits
        d_group.annual_biomass = d_group.annual_biomass + (0.08333333333333333)*d_group.biomass
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.biomass
        # Share consumed, after the transfer
        if group.biomass > 0:
            dnew_predation_dbiomass = (-group.consumption)*(1/group.biomass)**2
            dnew_predation_dconsumption = 1/group.biomass
            d_group.predation = dnew_predation_dbiomass*d_group.biomass + dnew_predation_dconsumption*d_group.consumption
            group.predation = group.consumption/group.biomass
        else:
            d_group.predation = 0.0
            group.predation = 0.0
        # Add the month's biomass
        d_group.biomass_sum = d_group.biomass + d_group.biomass_sum
        group.biomass_sum = group.biomass + group.biomass_sum
        # Add the month's consumption
        d_group.consumption_sum = d_group.consumption + d_group.consumption_sum
        group.consumption_sum = group.consumption + group.consumption_sum
        # Note January's biomass
        if month == 1:
            d_group.january_biomass = d_group.biomass
            group.january_biomass = group.biomass
        else:
            d_group.january_biomass = d_group.january_biomass
            group.january_biomass = group.january_biomass
        d_group.annual_consumption = d_group.annual_consumption + d_group.consumption
        group.annual_consumption = group.annual_consumption + group.consumption
        d_group.annual_catch = d_group.annual_catch + d_group.catch
        group.annual_catch = group.annual_catch + group.catch


@stage
def close_year(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    d_area = d_areas[0]
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # December's biomass, kept through a trial 13th month
        d_group.december_biomass = d_group.biomass
        group.december_biomass = group.biomass
        # Last month's biomass over its reference
        if area.predicting > 0 and group.dynamic > 0:
            dabundance_dbiomass = 1/group.reference_biomass
            dabundance_dreference_biomass = (-group.biomass)*(1/group.reference_biomass)**2
            d_group.abundance = dabundance_dbiomass*d_group.biomass + dabundance_dreference_biomass*d_group.reference_biomass
            group.abundance = group.biomass/group.reference_biomass
        else:
            d_group.abundance = 0.0
            group.abundance = 1.0
        # Growth rate
        d_growth_rate = d_group.controlled_growth + d_group.seasonal_growth[month - 1]
        group.growth_rate = group.controlled_growth + group.seasonal_growth[month - 1]
        # Share lost to last month's predation
        if area.capped > 0:
            dtaken_dallowed = area.predation_cap*heaviside(-group.allowed*area.predation_cap + group.predation)
            dtaken_dpredation = heaviside(group.allowed*area.predation_cap - group.predation)
            dtaken_dpredation_cap = group.allowed*heaviside(-group.allowed*area.predation_cap + group.predation)
            d_taken = dtaken_dallowed*d_group.allowed + dtaken_dpredation*d_group.predation + dtaken_dpredation_cap*d_area.predation_cap
            group.taken = minimum(group.predation, group.allowed*area.predation_cap)
        else:
            d_taken = d_group.predation
            group.taken = group.predation
        # Biomass before fishing; the listing divides the starved share by biomass
        if group.dynamic > 0:
            dsurvivors_dbiomass = (1 - group.taken)*sqrt(1 + (-group.starvation)*(1/group.biomass))*exp(group.growth_rate - group.mortality) + group.starvation*(1 - group.taken)*exp(group.growth_rate - group.mortality)/(2*sqrt(1 + (-group.starvation)*(1/group.biomass)))*(1/group.biomass)
            dsurvivors_dgrowth_rate = group.biomass*(1 - group.taken)*sqrt(1 + (-group.starvation)*(1/group.biomass))*exp(group.growth_rate - group.mortality)
            dsurvivors_dmortality = -group.biomass*(1 - group.taken)*sqrt(1 + (-group.starvation)*(1/group.biomass))*exp(group.growth_rate - group.mortality)
            dsurvivors_dstarvation = -(1 - group.taken)*exp(group.growth_rate - group.mortality)/(2*sqrt(1 + (-group.starvation)*(1/group.biomass)))
            dsurvivors_dtaken = -group.biomass*sqrt(1 + (-group.starvation)*(1/group.biomass))*exp(group.growth_rate - group.mortality)
            d_survivors = dsurvivors_dbiomass*d_group.biomass + dsurvivors_dgrowth_rate*d_growth_rate + dsurvivors_dmortality*d_group.mortality + dsurvivors_dstarvation*d_group.starvation + dsurvivors_dtaken*d_taken
            group.survivors = group.biomass*(1 - group.taken)*sqrt(1 - group.starvation/group.biomass)*exp(group.growth_rate - group.mortality)
        else:
            d_survivors = d_group.forced_biomass[month - 1]
            group.survivors = group.forced_biomass[month - 1]
        # Catch
        dcatch_dfishing = group.survivors*exp(-group.fishing)
        dcatch_dsurvivors = 1 - exp(-group.fishing)
        d_group.catch = dcatch_dfishing*d_group.fishing + dcatch_dsurvivors*d_survivors
        group.catch = group.survivors*(1 - exp(-group.fishing))
        # Biomass after fishing
        d_group.biomass = (-1.0)*d_group.catch + d_survivors
        group.biomass = -group.catch + group.survivors
        d_group.consumption = 0.0
        group.consumption = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = d_groups[i]
        predator_adapting = predator.adapting
        d_weighted_total = pack(0.0, LANES)
        weighted_total = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # Input share, weighted by the prey's abundance
            dweighted_share_dprey_abundance = link.input_share*(1 if predator_adapting > 0 else 0)
            d_link.weighted_share = dweighted_share_dprey_abundance*d_prey.abundance
            if link.moving:
                dweighted_share_dinput_share = prey.abundance if predator_adapting > 0 else 1
                d_link.weighted_share += dweighted_share_dinput_share*d_link.input_share
            link.weighted_share = link.input_share*(prey.abundance if predator_adapting > 0 else 1)
            # Sum of the weighted shares
            d_weighted_total += d_link.weighted_share
            weighted_total += link.weighted_share
        d_predator.weighted_total = d_weighted_total
        predator.weighted_total = weighted_total
        predator_weighted_total = predator.weighted_total
        d_predator_weighted_total = d_predator.weighted_total
        predator_adapting = predator.adapting
        d_shortage = pack(0.0, LANES)
        shortage = 0.0
        d_untouched = pack(0.0, LANES)
        untouched = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # Weighted diet, rescaled to sum to 1
            if predator_weighted_total > 0:
                dsought_share_dpredator_weighted_total = (-link.weighted_share)*(1/predator_weighted_total)**2
                dsought_share_dweighted_share = 1/predator_weighted_total
                d_link.sought_share = dsought_share_dpredator_weighted_total*d_predator_weighted_total + dsought_share_dweighted_share*d_link.weighted_share
                link.sought_share = link.weighted_share/predator_weighted_total
            else:
                d_link.sought_share = 0.0
                link.sought_share = 0.0
            # Share given up on a prey that was eaten past what is allowed
            if predator_adapting > 0 and prey.allowed < prey.pressure:
                dlost_share_dprey_allowed = (-link.sought_share)*(1/prey.pressure)
                dlost_share_dprey_pressure = prey.allowed*link.sought_share*(1/prey.pressure)**2
                dlost_share_dsought_share = (-prey.allowed)*(1/prey.pressure) + 1
                d_link.lost_share = dlost_share_dprey_allowed*d_prey.allowed + dlost_share_dprey_pressure*d_prey.pressure + dlost_share_dsought_share*d_link.sought_share
                link.lost_share = link.sought_share*(-prey.allowed/prey.pressure + 1)
            else:
                d_link.lost_share = 0.0
                link.lost_share = 0.0
            # Share of any other prey
            if predator_adapting > 0 and prey.allowed < prey.pressure:
                d_link.untouched_share = 0.0
                link.untouched_share = 0.0
            else:
                d_link.untouched_share = d_link.sought_share
                link.untouched_share = link.sought_share
            # Share of the diet that is missing
            d_shortage += d_link.lost_share
            shortage += link.lost_share
            # Share of the diet that is untouched
            d_untouched += d_link.untouched_share
            untouched += link.untouched_share
        d_predator.shortage = d_shortage
        predator.shortage = shortage
        d_predator.untouched = d_untouched
        predator.untouched = untouched
        group = groups[i]
        d_group = d_groups[i]
        # Share of the missing food that other prey replace
        if area.ample_share < group.untouched:
            d_substitution = 0.0
            group.substitution = 1.0
        else:
            if area.mild_shortage >= group.shortage:
                d_substitution = d_area.mild_substitution
                group.substitution = area.mild_substitution
            else:
                d_substitution = d_area.severe_substitution
                group.substitution = area.severe_substitution
        # Share of the ration not met
        dnew_starvation_dshortage = 1 - group.substitution
        dnew_starvation_dsubstitution = -group.shortage
        d_group.starvation = dnew_starvation_dshortage*d_group.shortage + dnew_starvation_dsubstitution*d_substitution
        group.starvation = group.shortage*(1 - group.substitution)
        # Rise of each untouched share
        if group.untouched > 0:
            dtop_up_dshortage = group.substitution*(1/group.untouched)
            dtop_up_dsubstitution = group.shortage*(1/group.untouched)
            dtop_up_duntouched = (-group.shortage*group.substitution)*(1/group.untouched)**2
            d_group.top_up = dtop_up_dshortage*d_group.shortage + dtop_up_dsubstitution*d_substitution + dtop_up_duntouched*d_group.untouched
            group.top_up = group.shortage*group.substitution/group.untouched
        else:
            d_group.top_up = 0.0
            group.top_up = 0.0
        # Food needed
        dneed_dbiomass = 30*group.daily_ration[month - 1]
        dneed_ddaily_ration = 30*group.biomass
        d_group.need = dneed_dbiomass*d_group.biomass + dneed_ddaily_ration*d_group.daily_ration[month - 1]
        group.need = 30*group.biomass*group.daily_ration[month - 1]
        predator_need = predator.need
        d_predator_need = d_predator.need
        predator_top_up = predator.top_up
        d_predator_top_up = d_predator.top_up
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What a predator eats of a prey
            deaten_dlost_share = -predator_need
            deaten_dpredator_need = -link.lost_share + predator_top_up*link.untouched_share + link.sought_share
            deaten_dpredator_top_up = predator_need*link.untouched_share
            deaten_dsought_share = predator_need
            deaten_duntouched_share = predator_need*predator_top_up
            d_eaten = deaten_dlost_share*d_link.lost_share + deaten_dpredator_need*d_predator_need + deaten_dpredator_top_up*d_predator_top_up + deaten_dsought_share*d_link.sought_share + deaten_duntouched_share*d_link.untouched_share
            link.eaten = predator_need*(-link.lost_share + predator_top_up*link.untouched_share + link.sought_share)
            # What is eaten of a group
            d_prey.consumption += d_eaten
            prey.consumption += link.eaten
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Share consumed, before the transfer
        if group.biomass > 0:
            dnew_pressure_dbiomass = (-group.consumption)*(1/group.biomass)**2
            dnew_pressure_dconsumption = 1/group.biomass
            d_group.pressure = dnew_pressure_dbiomass*d_group.biomass + dnew_pressure_dconsumption*d_group.consumption
            group.pressure = group.consumption/group.biomass
        else:
            d_group.pressure = 0.0
            group.pressure = 0.0
        # Some of a young group grows up
        dremaining_biomass_dbiomass = 1 - group.transfer
        dremaining_biomass_dtransfer = -group.biomass
        d_group.biomass = dremaining_biomass_dbiomass*d_group.biomass + dremaining_biomass_dtransfer*d_group.transfer
        group.biomass = group.biomass*(1 - group.transfer)
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = d_groups[i]
        d_recruits = pack(0.0, LANES)
        recruits = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What the older group gains: a share of the reduced biomass, so some is lost
            drecruits_dprey_biomass = link.maturing*prey.transfer
            drecruits_dprey_transfer = link.maturing*prey.biomass
            d_recruits += drecruits_dprey_biomass*d_prey.biomass + drecruits_dprey_transfer*d_prey.transfer
            recruits += link.maturing*prey.biomass*prey.transfer
        d_predator.recruits = d_recruits
        predator.recruits = recruits
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Biomass after the transfer
        d_group.biomass = d_group.biomass + d_group.recruits
        group.biomass = group.biomass + group.recruits
        # The next year starts from December or, in the search, from a corrected January
        if area.aga > 0:
            dnext_biomass_dbiomass = area.aga_sign*(1/area.aga)
            dnext_biomass_djanuary_biomass = 1 + (-area.aga_sign)*(1/area.aga)
            d_group.biomass = dnext_biomass_dbiomass*d_group.biomass + dnext_biomass_djanuary_biomass*d_group.january_biomass
            group.biomass = group.january_biomass + area.aga_sign*(group.biomass - group.january_biomass)/area.aga
        else:
            d_group.biomass = d_group.december_biomass
            group.biomass = group.december_biomass
        # In the search, it starts with the year's mean consumption
        if area.aga > 0:
            if group.biomass > 0:
                dnext_predation_dbiomass = (-group.consumption_sum/12)*(1/group.biomass)**2
                dnext_predation_dconsumption_sum = 1/12*(1/group.biomass)
                d_group.predation = dnext_predation_dbiomass*d_group.biomass + dnext_predation_dconsumption_sum*d_group.consumption_sum
                group.predation = group.consumption_sum/(12*group.biomass)
            else:
                d_group.predation = 0.0
                group.predation = 0.0
        else:
            d_group.predation = d_group.predation
            group.predation = group.predation
        # The year's mean biomass
        d_group.mean_biomass = (1/12)*d_group.biomass_sum
        group.mean_biomass = group.biomass_sum/12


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
        growing(month, values, tangents)
        feeding(month, values, tangents)
        update(month, values, tangents)
    close_year(1, values, tangents)
