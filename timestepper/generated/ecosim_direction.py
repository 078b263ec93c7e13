"""Ecosim (Walters, Christensen and Pauly 1997): the year, with one derivative by state.

Printed from symbolic/models/ecosim.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    across,
    any_lane,
    exp,
    heaviside,
    kernel,
    masked,
    maximum,
    minimum,
    pack,
    stage,
    tables,
    where,
)

Store = tuple[Any, Any]  # some memory, and where each of the AXES lies in it

MONTHS = 12
ROWS, BUNDLE = 8, 4
AXES = ["area", "group", "link", "fleet", "haul", "fate", "dump", "age"]
STAGES = ["forcing", "feeding", "renewal"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
]
SNAPSHOTS: list[str] = []  # outputs that are not gathered over the year

ROW_FIELDS = (
    np.dtype([  # area
        ("rounds", "f8"),
        ("substeps", "f8"),
        ("stages", "f8"),
        ("pooling", "f8"),
        ("ageing", "f8"),
        ("steady", "f8"),
        ("duration", "f8"),
        ("stage", "f8"),
        ("stage_weight", "f8"),
        ("reach", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("living", "f8"),
        ("held", "f8"),
        ("staged", "f8"),
        ("refined", "f8"),
        ("adapts", "f8"),
        ("has_fishing", "f8"),
        ("has_catch", "f8"),
        ("has_extra", "f8"),
        ("has_migration", "f8"),
        ("detritus_input", "f8"),
        ("growth_power", "f8"),
        ("maturity_weight", "f8"),
        ("recruit_power", "f8"),
        ("recruit_saturation", "f8"),
        ("handling_pooling", "f8"),
        ("search_pooling", "f8"),
        ("foraging_adjustment", "f8"),
        ("season", "f8", (MONTHS,)),
        ("fishing", "f8", (MONTHS,)),
        ("fixed_catch", "f8", (MONTHS,)),
        ("extra_fishing", "f8", (MONTHS,)),
        ("extra_catch", "f8", (MONTHS,)),
        ("search", "f8", (MONTHS,)),
        ("exposure", "f8", (MONTHS,)),
        ("mortality_factor", "f8", (MONTHS,)),
        ("respiration_factor", "f8", (MONTHS,)),
        ("migration", "f8", (MONTHS,)),
        ("recruitment", "f8", (MONTHS,)),
        ("forced_biomass", "f8", (MONTHS,)),
        ("biomass", "f8"),
        ("foraging_time", "f8"),
        ("appetite", "f8"),
        ("reference_biomass", "f8"),
        ("other_mortality", "f8"),
        ("intake", "f8"),
        ("egested", "f8"),
        ("respired", "f8"),
        ("balanced_migration", "f8"),
        ("highest_fishing", "f8"),
        ("floor", "f8"),
        ("prey_weights", "f8"),
        ("predator_weights", "f8"),
        ("reference_recruits", "f8"),
        ("reference_appetite", "f8"),
        ("reference_spawn", "f8"),
        ("fleet_fishing", "f8"),
        ("fleets_rate", "f8"),
        ("fishing_rate", "f8"),
        ("dying", "f8"),
        ("leaving", "f8"),
        ("burnt", "f8"),
        ("prey_scale", "f8"),
        ("predator_scale", "f8"),
        ("first_food", "f8"),
        ("old_biomass", "f8"),
        ("mean_change", "f8"),
        ("offered", "f8"),
        ("hunting", "f8"),
        ("all_offered", "f8"),
        ("all_hunting", "f8"),
        ("food", "f8"),
        ("predation", "f8"),
        ("remains", "f8"),
        ("growth", "f8"),
        ("losses", "f8"),
        ("main_removal", "f8"),
        ("extra_removal", "f8"),
        ("supply", "f8"),
        ("change", "f8"),
        ("survival", "f8"),
        ("stage_ration", "f8"),
        ("spawn", "f8"),
        ("recruits", "f8"),
        ("aged_biomass", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("present", "i8"),
        ("switching", "f8"),
        ("refuge", "f8"),
        ("leisure", "f8"),
        ("greatest_flow", "f8"),
        ("link_weight", "f8"),
    ]),
    np.dtype([  # fleet
        ("effort", "f8", (MONTHS,)),
    ]),
    np.dtype([  # haul
        ("fisher", "i8"),
        ("caught", "i8"),
        ("present", "i8"),
        ("landings", "f8"),
        ("dead_discards", "f8"),
        ("discard_rate", "f8"),
    ]),
    np.dtype([  # fate
        ("donor", "i8"),
        ("pool", "i8"),
        ("present", "i8"),
        ("fate", "f8"),
        ("dumping", "f8"),
    ]),
    np.dtype([  # dump
        ("dumped", "i8"),
        ("route", "i8"),
        ("present", "i8"),
        ("discard_fate", "f8"),
    ]),
    np.dtype([  # age
        ("life_stage", "i8"),
        ("younger", "i8"),
        ("species", "i8"),
        ("present", "i8"),
        ("age", "f8"),
        ("oldest", "f8"),
        ("numbers", "f8"),
        ("weight", "f8"),
        ("upkeep", "f8"),
        ("conversion", "f8"),
        ("fewest_recruits", "f8"),
        ("kept", "f8"),
        ("gain", "f8"),
        ("left", "f8"),
        ("grown", "f8"),
    ]),
)


@stage
def rates(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, ROW_FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, ROW_FIELDS)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        d_group = d_groups[i:i + ROWS]
        # Prey on offer
        doffered_dbiomass = group.foraging_time*group.prey_scale
        doffered_dforaging_time = group.biomass*group.prey_scale
        d_group.offered = doffered_dbiomass*d_group.biomass + doffered_dforaging_time*d_group.foraging_time
        group.offered = group.biomass*group.foraging_time*group.prey_scale
        # Hunting by a predator
        dhunting_dappetite = group.foraging_time*group.predator_scale*where(group.staged > 0, 1, 0)
        dhunting_dbiomass = group.foraging_time*group.predator_scale*where(group.staged > 0, 0, 1)
        dhunting_dforaging_time = group.predator_scale*where(group.staged > 0, group.appetite, group.biomass)
        d_group.hunting = dhunting_dappetite*d_group.appetite + dhunting_dbiomass*d_group.biomass + dhunting_dforaging_time*d_group.foraging_time
        group.hunting = group.foraging_time*group.predator_scale*where(group.staged > 0, group.appetite, group.biomass) + 1e-30
    if area.pooling:
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            d_group = d_groups[i:i + ROWS]
            d_group.all_hunting = 0.0
            group.all_hunting = 0.0
        for i in range(0, len(groups), BUNDLE):
            predator = groups[i:i + BUNDLE]
            d_predator = d_groups[i:i + BUNDLE]
            predator_prey_weights = predator.prey_weights
            d_predator_hunting = d_predator.hunting
            predator_hunting = predator.hunting
            d_all_offered = pack(0.0, BUNDLE)
            all_offered = pack(0.0, BUNDLE)
            for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                link = links[j:j + BUNDLE]
                prey = groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # All a predator's prey
                if any_lane(predator_prey_weights > 0):
                    dall_offered_dprey_offered = where(predator_prey_weights > 0, link.link_weight*(1/predator_prey_weights), 0) if any_lane(predator_prey_weights > 0) else 0
                    d_all_offered += masked(dall_offered_dprey_offered*d_prey.offered, link.present)
                    all_offered += masked(where(predator_prey_weights > 0, link.link_weight*prey.offered/predator_prey_weights, 0) if any_lane(predator_prey_weights > 0) else 0, link.present)
                else:
                    all_offered += masked(0.0, link.present)
                # All a prey's predators
                if prey.predator_weights > 0:
                    dall_hunting_dpredator_hunting = link.link_weight*(1/prey.predator_weights)
                    d_prey.all_hunting += across(masked(dall_hunting_dpredator_hunting*d_predator_hunting, link.present))
                    prey.all_hunting += across(masked(link.link_weight*predator_hunting/prey.predator_weights, link.present))
                else:
                    prey.all_hunting += across(masked(0.0, link.present))
            d_predator.all_offered = d_all_offered
            predator.all_offered = all_offered
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        d_group = d_groups[i:i + ROWS]
        d_group.predation = 0.0
        group.predation = 0.0
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        d_predator = d_groups[i:i + BUNDLE]
        predator_refined = predator.refined
        d_predator_all_offered = d_predator.all_offered
        predator_handling_pooling = predator.handling_pooling
        predator_hunting = predator.hunting
        predator_all_offered = predator.all_offered
        predator_search_pooling = predator.search_pooling
        d_predator_hunting = d_predator.hunting
        d_food = pack(0.0, BUNDLE)
        food = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What a predator eats of a prey
            if any_lane(predator_refined > 0):
                dflow_dpredator_all_offered = where(predator_refined > 0, (-link.greatest_flow*predator_handling_pooling*predator_hunting*link.switching*heaviside(predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling) - 1e-30)*maximum(1e-30, prey.offered)**link.switching*maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))**2*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))*(1/maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))), 0) if any_lane(predator_refined > 0) else 0
                dflow_dpredator_hunting = where(predator_refined > 0, link.greatest_flow*predator_hunting*(predator_search_pooling - 1)*maximum(1e-30, prey.offered)**link.switching*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))**2 + link.greatest_flow*maximum(1e-30, prey.offered)**link.switching*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge)), (-link.greatest_flow*predator_hunting*prey.offered)*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))**2 + link.greatest_flow*prey.offered*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))) if any_lane(predator_refined > 0) else (-link.greatest_flow*predator_hunting*prey.offered)*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))**2 + link.greatest_flow*prey.offered*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))
                dflow_dprey_all_hunting = where(predator_refined > 0, (-link.greatest_flow*predator_hunting*predator_search_pooling*maximum(1e-30, prey.offered)**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))**2, 0) if any_lane(predator_refined > 0) else 0
                dflow_dprey_offered = where(predator_refined > 0, (-link.greatest_flow*predator_hunting*link.switching*(1 - predator_handling_pooling)*heaviside(predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling) - 1e-30)*maximum(1e-30, prey.offered)**link.switching*maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))**2*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))*(1/maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))) + link.greatest_flow*predator_hunting*link.switching*heaviside(prey.offered - 1e-30)*maximum(1e-30, prey.offered)**link.switching*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))*(1/maximum(1e-30, prey.offered)), (-link.greatest_flow*predator_hunting*prey.offered)*(1/(link.leisure + prey.offered))**2*(1/(predator_hunting + link.refuge)) + link.greatest_flow*predator_hunting*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))) if any_lane(predator_refined > 0) else (-link.greatest_flow*predator_hunting*prey.offered)*(1/(link.leisure + prey.offered))**2*(1/(predator_hunting + link.refuge)) + link.greatest_flow*predator_hunting*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))
                d_flow = dflow_dpredator_all_offered*d_predator_all_offered + dflow_dpredator_hunting*d_predator_hunting + dflow_dprey_all_hunting*d_prey.all_hunting + dflow_dprey_offered*d_prey.offered
                flow = where(predator_refined > 0, link.greatest_flow*predator_hunting*maximum(1e-30, prey.offered)**link.switching/((link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching)*(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge)), link.greatest_flow*predator_hunting*prey.offered/((link.leisure + prey.offered)*(predator_hunting + link.refuge))) if any_lane(predator_refined > 0) else link.greatest_flow*predator_hunting*prey.offered/((link.leisure + prey.offered)*(predator_hunting + link.refuge))
            else:
                dflow_dpredator_hunting = link.greatest_flow*prey.offered*link.refuge*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))**2
                dflow_dprey_offered = link.greatest_flow*link.leisure*predator_hunting*(1/(link.leisure + prey.offered))**2*(1/(predator_hunting + link.refuge))
                d_flow = dflow_dpredator_hunting*d_predator_hunting + dflow_dprey_offered*d_prey.offered
                flow = link.greatest_flow*predator_hunting*prey.offered/((link.leisure + prey.offered)*(predator_hunting + link.refuge))
            # What a group eats, or a producer makes
            d_food += masked(d_flow, link.present)
            food += masked(flow, link.present)
            # What is eaten of a group
            d_prey.predation += across(masked(d_flow, link.present))
            prey.predation += across(masked(flow, link.present))
        d_predator.food = d_food
        predator.food = food
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        d_group = d_groups[i:i + ROWS]
        # What a group leaves for detritus, or a pool passes on
        dremains_dbiomass = where(group.living > 0, group.dying, maximum(0, group.dying))
        dremains_dfood = group.egested
        d_group.remains = dremains_dbiomass*d_group.biomass + dremains_dfood*d_group.food
        group.remains = group.biomass*where(group.living > 0, group.dying, maximum(0, group.dying)) + group.egested*group.food
        # Food that becomes biomass
        dgrowth_dfood = -group.burnt - group.egested + 1
        d_group.growth = dgrowth_dfood*d_group.food
        group.growth = group.food*(-group.burnt - group.egested + 1)
        # All losses but fishing
        dlosses_dbiomass = group.dying + group.leaving
        dlosses_dpredation = group.mortality_factor[month - 1]
        d_group.losses = dlosses_dbiomass*d_group.biomass + dlosses_dpredation*d_group.predation
        group.losses = group.biomass*(group.dying + group.leaving) + group.mortality_factor[month - 1]*group.predation
        # The fleets' catch, or the group's own
        dmain_removal_dbiomass = where(group.has_catch > 0, group.highest_fishing*heaviside(-group.biomass*group.highest_fishing + group.fixed_catch[month - 1]*group.season[month - 1]), group.fishing_rate)
        d_group.main_removal = dmain_removal_dbiomass*d_group.biomass
        group.main_removal = where(group.has_catch > 0, minimum(group.biomass*group.highest_fishing, group.fixed_catch[month - 1]*group.season[month - 1]), group.biomass*group.fishing_rate)
        # Extra catch, up to what a year would leave
        dextra_removal_dbiomass = where(group.has_extra > 0, group.extra_fishing[month - 1]*heaviside(-group.biomass*group.extra_fishing[month - 1] - group.extra_catch[month - 1] + maximum(0, group.biomass + group.growth - group.losses)) + heaviside(group.biomass + group.growth - group.losses)*heaviside(group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1] - maximum(0, group.biomass + group.growth - group.losses)), 0)
        dextra_removal_dgrowth = where(group.has_extra > 0, heaviside(group.biomass + group.growth - group.losses)*heaviside(group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1] - maximum(0, group.biomass + group.growth - group.losses)), 0)
        dextra_removal_dlosses = where(group.has_extra > 0, -heaviside(group.biomass + group.growth - group.losses)*heaviside(group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1] - maximum(0, group.biomass + group.growth - group.losses)), 0)
        d_group.extra_removal = dextra_removal_dbiomass*d_group.biomass + dextra_removal_dgrowth*d_group.growth + dextra_removal_dlosses*d_group.losses
        group.extra_removal = where(group.has_extra > 0, minimum(group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1], maximum(0, group.biomass + group.growth - group.losses)), 0)
        d_group.supply = 0.0
        group.supply = 0.0
    for i in range(0, len(fates), ROWS):
        fate = fates[i:i + ROWS]
        donor = groups[fates[i:i + ROWS].donor]
        d_donor = d_groups[fates[i:i + ROWS].donor]
        pool = groups[fates[i:i + ROWS].pool]
        d_pool = d_groups[fates[i:i + ROWS].pool]
        # What reaches a pool from within the web
        dsupply_ddonor_biomass = fate.dumping
        dsupply_ddonor_remains = fate.fate
        d_pool.supply += masked(dsupply_ddonor_biomass*d_donor.biomass + dsupply_ddonor_remains*d_donor.remains, fate.present)
        pool.supply += masked(donor.biomass*fate.dumping + donor.remains*fate.fate, fate.present)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        d_group = d_groups[i:i + ROWS]
        # Rate of change of biomass
        dchange_dextra_removal = where(group.held > 0, 0, -1)
        dchange_dgrowth = where(group.held > 0, 0, 1)
        dchange_dlosses = where(group.held > 0, 0, -1)
        dchange_dmain_removal = where(group.held > 0, 0, -1)
        dchange_dsupply = where(group.held > 0, 0, 1)
        d_group.change = dchange_dextra_removal*d_group.extra_removal + dchange_dgrowth*d_group.growth + dchange_dlosses*d_group.losses + dchange_dmain_removal*d_group.main_removal + dchange_dsupply*d_group.supply
        group.change = where(group.held > 0, 0, group.detritus_input - group.extra_removal + group.growth - group.losses - group.main_removal + group.supply)


@stage
def open_year(month: int, values: Store, tangents: Store) -> None:
    pass


@stage
def forcing(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, ROW_FIELDS)
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, ROW_FIELDS)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # The rate at which a fleet's balanced catch is taken, unless the group has its own
        group.fleet_fishing = where((group.has_catch > 0) | (group.has_fishing > 0), 0, group.season[month - 1]/group.reference_biomass)
        group.fleets_rate = 0.0
    for i in range(0, len(hauls), ROWS):
        haul = hauls[i:i + ROWS]
        fisher = fleets[hauls[i:i + ROWS].fisher]
        caught = groups[hauls[i:i + ROWS].caught]
        # A fleet's landing rate
        landing_rate = caught.fleet_fishing*fisher.effort[month - 1]*haul.landings
        # A fleet's discard rate
        haul.discard_rate = caught.fleet_fishing*haul.dead_discards*fisher.effort[month - 1]
        # All fleets' fishing rate
        caught.fleets_rate += masked(haul.discard_rate + landing_rate, haul.present)
    for i in range(0, len(fates), ROWS):
        fate = fates[i:i + ROWS]
        fate.dumping = 0.0
    for i in range(0, len(dumps), ROWS):
        dump = dumps[i:i + ROWS]
        dumped = hauls[dumps[i:i + ROWS].dumped]
        route = fates[dumps[i:i + ROWS].route]
        # Rate at which a group's discards reach a pool
        route.dumping += masked(dump.discard_fate*dumped.discard_rate, dump.present)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        d_group = d_groups[i:i + ROWS]
        # Fishing rate
        group.fishing_rate = where(group.has_fishing > 0, group.fishing[month - 1]*group.season[month - 1], group.fleets_rate)
        # Other mortality in this month
        group.dying = group.mortality_factor[month - 1]*group.other_mortality
        # Net rate of leaving
        group.leaving = where(group.has_migration > 0, group.migration[month - 1], group.balanced_migration)
        # Share of food that is respired in this month
        group.burnt = group.respiration_factor[month - 1]*group.respired
        # Availability of each unit of prey
        group.prey_scale = group.exposure[month - 1]/group.reference_biomass
        # Search by each unit of predator
        group.predator_scale = group.search[month - 1]*(where(group.staged > 0, 1/group.reference_appetite, 1/group.reference_biomass) if any_lane(group.staged > 0) else 1/group.reference_biomass)
        # Food as a sub-step starts
        d_group.first_food = 0.0
        group.first_food = 0.0


@stage
def feeding(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, ROW_FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, ROW_FIELDS)
    for _ in range(int(area.substeps)):
        # Stage of the step
        area.stage = 0.0
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            d_group = d_groups[i:i + ROWS]
            # Biomass as the step starts
            d_group.old_biomass = d_group.biomass
            group.old_biomass = group.biomass
            # Weighted mean of the stages' change
            d_group.mean_change = 0.0
            group.mean_change = 0.0
        for _ in range(int(area.stages)):
            # Begin a stage
            area.stage = area.stage + 1
            # The stage's weight in the step
            area.stage_weight = 1 if area.stages == 1 else 1/6 if area.stage == 1 or area.stage == 4 else 1/3
            # Share of the step at which the next stage stands
            area.reach = 1/2 if area.stage < 3 else 1
            rates(month, values, tangents)
            for i in range(0, len(groups), ROWS):
                group = groups[i:i + ROWS]
                d_group = d_groups[i:i + ROWS]
                # Note the first evaluation
                if area.stage == 1:
                    d_group.first_food = d_group.food
                    group.first_food = group.food
                else:
                    d_group.first_food = d_group.first_food
                    group.first_food = group.first_food
                # Add the stage's change
                dnew_mean_change_dchange = area.stage_weight
                d_group.mean_change = dnew_mean_change_dchange*d_group.change + d_group.mean_change
                group.mean_change = group.change*area.stage_weight + group.mean_change
                # Biomass for the next stage, or at the step's end
                dstepped_biomass_dchange = area.duration*(0 if area.stage == area.stages else area.reach)
                dstepped_biomass_dmean_change = area.duration*(1 if area.stage == area.stages else 0)
                d_group.biomass = dstepped_biomass_dchange*d_group.change + dstepped_biomass_dmean_change*d_group.mean_change + d_group.old_biomass
                group.biomass = area.duration*(group.mean_change if area.stage == area.stages else group.change*area.reach) + group.old_biomass
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            d_group = d_groups[i:i + ROWS]
            # A hungry group forages for longer
            if any_lane((group.adapts > 0) & (group.first_food > 0)):
                dnew_foraging_time_dfirst_food = where((group.adapts > 0) & (group.first_food > 0), (-0.9*group.foraging_adjustment*group.foraging_time*group.intake*group.old_biomass*heaviside(-0.9*group.foraging_time*((-group.foraging_adjustment)*(1/area.substeps) + 1 + group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)) + 1.9))*(1/group.first_food)**2*(1/group.reference_biomass)*(1/area.substeps), 0) if any_lane((group.adapts > 0) & (group.first_food > 0)) else 0
                dnew_foraging_time_dforaging_time = where((group.adapts > 0) & (group.first_food > 0), ((-0.9*group.foraging_adjustment)*(1/area.substeps) + 0.9 + 0.9*group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps))*heaviside(-0.9*group.foraging_time*((-group.foraging_adjustment)*(1/area.substeps) + 1 + group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)) + 1.9), 1) if any_lane((group.adapts > 0) & (group.first_food > 0)) else 1
                dnew_foraging_time_dold_biomass = where((group.adapts > 0) & (group.first_food > 0), 0.9*group.foraging_adjustment*group.foraging_time*group.intake*heaviside(-0.9*group.foraging_time*((-group.foraging_adjustment)*(1/area.substeps) + 1 + group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)) + 1.9)*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps), 0) if any_lane((group.adapts > 0) & (group.first_food > 0)) else 0
                d_group.foraging_time = dnew_foraging_time_dfirst_food*d_group.first_food + dnew_foraging_time_dforaging_time*d_group.foraging_time + dnew_foraging_time_dold_biomass*d_group.old_biomass
                group.foraging_time = where((group.adapts > 0) & (group.first_food > 0), minimum(2, 0.9*group.foraging_time*(-group.foraging_adjustment/area.substeps + 1 + group.foraging_adjustment*group.intake*group.old_biomass/(group.first_food*group.reference_biomass*area.substeps)) + 0.1), group.foraging_time) if any_lane((group.adapts > 0) & (group.first_food > 0)) else group.foraging_time
            else:
                d_group.foraging_time = d_group.foraging_time
                group.foraging_time = group.foraging_time
            # Biomass stays within bounds
            dbounded_biomass_dbiomass = heaviside(group.biomass - group.floor)*heaviside(1000000000000000.0*group.reference_biomass - maximum(group.biomass, group.floor))
            d_group.biomass = dbounded_biomass_dbiomass*d_group.biomass
            group.biomass = minimum(1000000000000000.0*group.reference_biomass, maximum(group.biomass, group.floor))


@stage
def renewal(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, ROW_FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, ROW_FIELDS)
    if area.ageing:
        rates(month, values, tangents)
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            d_group = d_groups[i:i + ROWS]
            # Share of a stage that lives through the month
            if any_lane(group.staged > 0):
                dsurvival_dbiomass = where(group.staged > 0, (-(-group.extra_removal - group.losses - group.main_removal)*exp((-group.extra_removal/12 - group.losses/12 - group.main_removal/12)*(1/group.biomass))/12)*(1/group.biomass)**2, 0) if any_lane(group.staged > 0) else 0
                dsurvival_dextra_removal = where(group.staged > 0, (-exp((-group.extra_removal/12 - group.losses/12 - group.main_removal/12)*(1/group.biomass))/12)*(1/group.biomass), 0) if any_lane(group.staged > 0) else 0
                dsurvival_dlosses = where(group.staged > 0, (-exp((-group.extra_removal/12 - group.losses/12 - group.main_removal/12)*(1/group.biomass))/12)*(1/group.biomass), 0) if any_lane(group.staged > 0) else 0
                dsurvival_dmain_removal = where(group.staged > 0, (-exp((-group.extra_removal/12 - group.losses/12 - group.main_removal/12)*(1/group.biomass))/12)*(1/group.biomass), 0) if any_lane(group.staged > 0) else 0
                d_group.survival = dsurvival_dbiomass*d_group.biomass + dsurvival_dextra_removal*d_group.extra_removal + dsurvival_dlosses*d_group.losses + dsurvival_dmain_removal*d_group.main_removal
                group.survival = where(group.staged > 0, exp((-group.extra_removal - group.losses - group.main_removal)/(12*group.biomass)), 0) if any_lane(group.staged > 0) else 0
            else:
                d_group.survival = 0.0
                group.survival = 0.0
            # Food for each unit of appetite
            if any_lane(group.staged > 0):
                dstage_ration_dappetite = where(group.staged > 0, (-group.food)*(1/group.appetite)**2, 0) if any_lane(group.staged > 0) else 0
                dstage_ration_dfood = where(group.staged > 0, 1/group.appetite, 0) if any_lane(group.staged > 0) else 0
                d_group.stage_ration = dstage_ration_dappetite*d_group.appetite + dstage_ration_dfood*d_group.food
                group.stage_ration = where(group.staged > 0, group.food/group.appetite, 0) if any_lane(group.staged > 0) else 0
            else:
                d_group.stage_ration = 0.0
                group.stage_ration = 0.0
        for i in range(0, len(ages), ROWS):
            age = ages[i:i + ROWS]
            d_age = d_ages[i:i + ROWS]
            life_stage = groups[ages[i:i + ROWS].life_stage]
            d_life_stage = d_groups[ages[i:i + ROWS].life_stage]
            # A class's survival
            d_age.kept = d_life_stage.survival
            age.kept = life_stage.survival
            # A class's growth in weight
            dgain_dlife_stage_stage_ration = age.conversion
            d_age.gain = dgain_dlife_stage_stage_ration*d_life_stage.stage_ration
            age.gain = age.conversion*life_stage.stage_ration
        if area.steady:
            for i in range(len(ages)):
                age = ages[i]
                d_age = d_ages[i]
                younger = ages[ages[i].younger]
                d_younger = d_ages[ages[i].younger]
                # The numbers that this survival leads to, if it lasts
                if age.age > 0:
                    dsteady_numbers_dkept = age.oldest*(younger.kept*younger.numbers + 1.0000000000000002e-90)*(1/(-age.kept*age.oldest + 1))**2
                    dsteady_numbers_dyounger_kept = younger.numbers*(1/(-age.kept*age.oldest + 1))
                    dsteady_numbers_dyounger_numbers = younger.kept*(1/(-age.kept*age.oldest + 1))
                    d_age.numbers = dsteady_numbers_dkept*d_age.kept + dsteady_numbers_dyounger_kept*d_younger.kept + dsteady_numbers_dyounger_numbers*d_younger.numbers
                    age.numbers = (younger.kept*younger.numbers + 1.0000000000000002e-90)/(-age.kept*age.oldest + 1)
                else:
                    d_age.numbers = d_age.numbers
                    age.numbers = age.numbers
                # The weights that this ration leads to
                if age.age > 0:
                    if age.oldest > 0:
                        dsteady_weights_dgain = age.kept*(1/(-age.kept*age.upkeep + 1))
                        dsteady_weights_dkept = (age.gain + age.upkeep**2*younger.weight + age.upkeep*younger.gain - age.upkeep*younger.weight - younger.gain)*(1/(age.kept*age.upkeep - 1))**2
                        dsteady_weights_dyounger_gain = (1 - age.kept)*(1/(-age.kept*age.upkeep + 1))
                        dsteady_weights_dyounger_weight = age.upkeep*(1 - age.kept)*(1/(-age.kept*age.upkeep + 1))
                        d_age.weight = dsteady_weights_dgain*d_age.gain + dsteady_weights_dkept*d_age.kept + dsteady_weights_dyounger_gain*d_younger.gain + dsteady_weights_dyounger_weight*d_younger.weight
                        age.weight = (age.gain*age.kept + (1 - age.kept)*(age.upkeep*younger.weight + younger.gain))/(-age.kept*age.upkeep + 1)
                    else:
                        dsteady_weights_dyounger_weight = age.upkeep
                        d_age.weight = d_younger.gain + dsteady_weights_dyounger_weight*d_younger.weight
                        age.weight = age.upkeep*younger.weight + younger.gain
                else:
                    d_age.weight = 0.0
                    age.weight = 0.0
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            d_group = d_groups[i:i + ROWS]
            d_group.spawn = 0.0
            group.spawn = 0.0
        for i in range(0, len(ages), ROWS):
            age = ages[i:i + ROWS]
            d_age = d_ages[i:i + ROWS]
            species = groups[ages[i:i + ROWS].species]
            d_species = d_groups[ages[i:i + ROWS].species]
            # Survivors of the month
            dleft_dkept = age.numbers
            dleft_dnumbers = age.kept
            d_age.left = dleft_dkept*d_age.kept + dleft_dnumbers*d_age.numbers
            age.left = age.kept*age.numbers
            # Their weight
            dgrown_dweight = age.upkeep
            d_age.grown = d_age.gain + dgrown_dweight*d_age.weight
            age.grown = age.gain + age.upkeep*age.weight
            # Spawn
            dspawn_dgrown = age.left*heaviside(age.grown - species.maturity_weight)
            dspawn_dleft = maximum(0, age.grown - species.maturity_weight)
            d_species.spawn += masked(dspawn_dgrown*d_age.grown + dspawn_dleft*d_age.left, age.present)
            species.spawn += masked(age.left*maximum(0, age.grown - species.maturity_weight), age.present)
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            d_group = d_groups[i:i + ROWS]
            # Spawn, over the balanced one
            if any_lane(group.reference_spawn > 0):
                dspawning_dspawn = where(group.reference_spawn > 0, 1/group.reference_spawn, 0) if any_lane(group.reference_spawn > 0) else 0
                d_spawning = dspawning_dspawn*d_group.spawn
                spawning = where(group.reference_spawn > 0, group.spawn/group.reference_spawn, 1) if any_lane(group.reference_spawn > 0) else 1
            else:
                d_spawning = 0.0
                spawning = 1.0
            # Recruits
            if any_lane(group.staged > 0):
                drecruits_dspawning = where(group.staged > 0, group.recruit_power*group.reference_recruits*((-group.recruit_saturation*group.recruitment[month - 1]*spawning)*(1/(group.recruit_saturation + spawning - 1))**2 + group.recruit_saturation*group.recruitment[month - 1]*(1/(group.recruit_saturation + spawning - 1)))*heaviside(group.recruit_saturation*group.recruitment[month - 1]*spawning*(1/(group.recruit_saturation + spawning - 1)) - 1.0000000000000002e-90)*maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*spawning*(1/(group.recruit_saturation + spawning - 1)))**group.recruit_power*(1/maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*spawning*(1/(group.recruit_saturation + spawning - 1)))), 0) if any_lane(group.staged > 0) else 0
                d_group.recruits = drecruits_dspawning*d_spawning
                group.recruits = where(group.staged > 0, group.reference_recruits*maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*spawning/(group.recruit_saturation + spawning - 1))**group.recruit_power, 0) if any_lane(group.staged > 0) else 0
            else:
                d_group.recruits = 0.0
                group.recruits = 0.0
            d_group.aged_biomass = 0.0
            group.aged_biomass = 0.0
            d_group.appetite = 0.0
            group.appetite = 0.0
        for i in range(0, len(ages), ROWS):
            age = ages[i:i + ROWS]
            d_age = d_ages[i:i + ROWS]
            life_stage = groups[ages[i:i + ROWS].life_stage]
            d_life_stage = d_groups[ages[i:i + ROWS].life_stage]
            younger = ages[ages[i:i + ROWS].younger]
            d_younger = d_ages[ages[i:i + ROWS].younger]
            species = groups[ages[i:i + ROWS].species]
            d_species = d_groups[ages[i:i + ROWS].species]
            # Each class moves up, and the oldest keeps its own
            daged_numbers_dleft = where(age.age > 0, age.oldest, 0)
            daged_numbers_dspecies_recruits = where(age.age > 0, 0, heaviside(-age.fewest_recruits + species.recruits))
            daged_numbers_dyounger_left = where(age.age > 0, 1, 0)
            d_age.numbers = daged_numbers_dleft*d_age.left + daged_numbers_dspecies_recruits*d_species.recruits + daged_numbers_dyounger_left*d_younger.left
            age.numbers = where(age.age > 0, age.left*age.oldest + younger.left + 1.0000000000000002e-90, maximum(age.fewest_recruits, species.recruits))
            # With its weight, or in the oldest the mean
            if any_lane(age.age > 0):
                daged_weight_dgrown = where(age.age > 0, where(age.oldest > 0, age.left*(1/age.numbers), 0) if any_lane(age.oldest > 0) else 0, 0) if any_lane(age.age > 0) else 0
                daged_weight_dleft = where(age.age > 0, where(age.oldest > 0, age.grown*(1/age.numbers), 0) if any_lane(age.oldest > 0) else 0, 0) if any_lane(age.age > 0) else 0
                daged_weight_dnumbers = where(age.age > 0, where(age.oldest > 0, (-age.grown*age.left - younger.grown*(younger.left + 1.0000000000000002e-90))*(1/age.numbers)**2, 0) if any_lane(age.oldest > 0) else 0, 0) if any_lane(age.age > 0) else 0
                daged_weight_dyounger_grown = where(age.age > 0, where(age.oldest > 0, (younger.left + 1.0000000000000002e-90)*(1/age.numbers), 1) if any_lane(age.oldest > 0) else 1, 0) if any_lane(age.age > 0) else 0
                daged_weight_dyounger_left = where(age.age > 0, where(age.oldest > 0, younger.grown*(1/age.numbers), 0) if any_lane(age.oldest > 0) else 0, 0) if any_lane(age.age > 0) else 0
                d_age.weight = daged_weight_dgrown*d_age.grown + daged_weight_dleft*d_age.left + daged_weight_dnumbers*d_age.numbers + daged_weight_dyounger_grown*d_younger.grown + daged_weight_dyounger_left*d_younger.left
                age.weight = where(age.age > 0, where(age.oldest > 0, (age.grown*age.left + younger.grown*(younger.left + 1.0000000000000002e-90))/age.numbers, younger.grown) if any_lane(age.oldest > 0) else younger.grown, 0) if any_lane(age.age > 0) else 0
            else:
                d_age.weight = 0.0
                age.weight = 0.0
            # A stage's biomass
            daged_biomass_dnumbers = age.weight
            daged_biomass_dweight = age.numbers
            d_life_stage.aged_biomass += masked(daged_biomass_dnumbers*d_age.numbers + daged_biomass_dweight*d_age.weight, age.present)
            life_stage.aged_biomass += masked(age.numbers*age.weight, age.present)
            # A stage's appetite
            daged_appetite_dnumbers = where(age.age > 0, age.weight**species.growth_power, 0) if any_lane(age.age > 0) else 0
            daged_appetite_dweight = age.numbers*(where(age.age > 0, species.growth_power*age.weight**species.growth_power*(1/age.weight), 0) if any_lane(age.age > 0) else 0)
            d_life_stage.appetite += masked(daged_appetite_dnumbers*d_age.numbers + daged_appetite_dweight*d_age.weight, age.present)
            life_stage.appetite += masked(age.numbers*(where(age.age > 0, age.weight**species.growth_power, 0) if any_lane(age.age > 0) else 0), age.present)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        d_group = d_groups[i:i + ROWS]
        # Biomass at the month's end
        dnew_biomass_daged_biomass = where(group.floor < group.forced_biomass[month - 1], 0, where(group.staged > 0, 1, 0))
        dnew_biomass_dbiomass = where(group.floor < group.forced_biomass[month - 1], 0, where(group.staged > 0, 0, 1))
        d_group.biomass = dnew_biomass_daged_biomass*d_group.aged_biomass + dnew_biomass_dbiomass*d_group.biomass
        group.biomass = where(group.floor < group.forced_biomass[month - 1], group.forced_biomass[month - 1], where(group.staged > 0, group.aged_biomass, group.biomass))


@stage
def close_year(month: int, values: Store, tangents: Store) -> None:
    pass


@kernel
def year(months: int, values: Store, tangents: Store) -> None:
    """The annual map: advance the state in place, by a year or its first months."""
    open_year(1, values, tangents)
    for month in range(1, months + 1):
        forcing(month, values, tangents)
        feeding(month, values, tangents)
        renewal(month, values, tangents)
    close_year(1, values, tangents)
