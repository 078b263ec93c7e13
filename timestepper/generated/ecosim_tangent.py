"""Ecosim (Walters, Christensen and Pauly 1997): the year, with one direction of derivative a lane.

Printed from symbolic/models/ecosim.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    any_lane,
    exp,
    heaviside,
    kernel,
    log,
    maximum,
    minimum,
    pack,
    stage,
    tables,
)

Store = tuple[Any, Any]  # some memory, and where each of the AXES lies in it

MONTHS = 12
LANES = 16
AXES = ["area", "group", "link", "fleet", "haul", "fate", "dump", "age"]
STAGES = ["forcing", "feeding", "renewal"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["biomass_midyear", "group", "midyear", "Biomass after June", "{biomass}"],
    ["catch", "group", "catch", "Catch, with dead discards", "{biomass}/{period}"],
    ["landings", "group", "landed", "Landings", "{biomass}/{period}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["fleet_catch", "fleet", "fleet_catch", "A fleet's catch", "{biomass}/{period}"],
    ["fleet_landings", "fleet", "fleet_landings", "A fleet's landings", "{biomass}/{period}"],
]
SNAPSHOTS: list[str] = ["biomass_midyear"]  # outputs that are not gathered over the year

FIELDS = (
    np.dtype([  # area
        ("from_ewe", "f8"),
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
        ("tally", "f8"),
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("living", "f8"),
        ("held", "f8"),
        ("staged", "f8"),
        ("autotrophy", "f8"),
        ("given_total", "f8"),
        ("refined", "f8"),
        ("adapts", "f8"),
        ("has_biomass", "f8"),
        ("has_pb", "f8"),
        ("has_z", "f8"),
        ("has_start_biomass", "f8"),
        ("has_fishing", "f8"),
        ("has_catch", "f8"),
        ("has_catch_cap", "f8"),
        ("has_extra", "f8"),
        ("has_migration", "f8"),
        ("given_biomass", "f8"),
        ("given_pb", "f8"),
        ("given_qb", "f8"),
        ("given_ee", "f8"),
        ("accumulation", "f8"),
        ("emigration", "f8"),
        ("immigration", "f8"),
        ("accumulation_rate", "f8"),
        ("emigration_rate", "f8"),
        ("immigration_rate", "f8"),
        ("unassimilated", "f8"),
        ("detritus_input", "f8"),
        ("z", "f8"),
        ("growth_k", "f8"),
        ("growth_power", "f8"),
        ("maturity_weight", "f8"),
        ("species_accumulation", "f8"),
        ("recruit_power", "f8"),
        ("recruit_saturation", "f8"),
        ("handling_pooling", "f8"),
        ("search_pooling", "f8"),
        ("foraging_adjustment", "f8"),
        ("start_biomass", "f8"),
        ("catch_cap", "f8"),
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
        ("biomass_error", "f8"),
        ("pb_error", "f8"),
        ("qb_error", "f8"),
        ("mortality_error", "f8"),
        ("biomass", "f8"),
        ("foraging_time", "f8"),
        ("appetite", "f8"),
        ("recruit_biomass", "f8"),
        ("recruit_appetite", "f8"),
        ("stage_biomass", "f8"),
        ("stage_food", "f8"),
        ("balanced_biomass", "f8"),
        ("balanced_qb", "f8"),
        ("ration", "f8"),
        ("diet_total", "f8"),
        ("cannibalism", "f8"),
        ("balanced_catch", "f8"),
        ("balanced_inflow", "f8"),
        ("others_take", "f8"),
        ("used", "f8"),
        ("balanced_pb", "f8"),
        ("unused", "f8"),
        ("balanced_remains", "f8"),
        ("balanced_supply", "f8"),
        ("reference_biomass", "f8"),
        ("pb", "f8"),
        ("meals", "f8"),
        ("other_mortality", "f8"),
        ("own_production", "f8"),
        ("drawn_total", "f8"),
        ("balanced_food", "f8"),
        ("intake", "f8"),
        ("egested", "f8"),
        ("respired", "f8"),
        ("balanced_migration", "f8"),
        ("balanced_fishing", "f8"),
        ("highest_fishing", "f8"),
        ("floor", "f8"),
        ("prey_weights", "f8"),
        ("predator_weights", "f8"),
        ("own_gain", "f8"),
        ("own_loss", "f8"),
        ("own_rate", "f8"),
        ("reference_recruits", "f8"),
        ("reference_appetite", "f8"),
        ("reference_spawn", "f8"),
        ("lowest", "f8"),
        ("highest", "f8"),
        ("midyear", "f8"),
        ("fleet_fishing", "f8"),
        ("fleets_rate", "f8"),
        ("fishing_rate", "f8"),
        ("dying", "f8"),
        ("leaving", "f8"),
        ("burnt", "f8"),
        ("prey_scale", "f8"),
        ("predator_scale", "f8"),
        ("consumption", "f8"),
        ("received", "f8"),
        ("fished", "f8"),
        ("shortfall", "f8"),
        ("presence", "f8"),
        ("catch", "f8"),
        ("fished_stock", "f8"),
        ("adjustment", "f8"),
        ("first_food", "f8"),
        ("first_removal", "f8"),
        ("first_change", "f8"),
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
        ("step_error", "f8"),
        ("fed_biomass", "f8"),
        ("survival", "f8"),
        ("stage_ration", "f8"),
        ("spawn", "f8"),
        ("spawning", "f8"),
        ("recruits", "f8"),
        ("aged_biomass", "f8"),
        ("landing", "f8"),
        ("landed", "f8"),
        ("fed", "f8"),
        ("respiration", "f8"),
        ("egestion", "f8"),
        ("deaths", "f8"),
        ("departures", "f8"),
        ("fishing_mortality", "f8"),
        ("predation_mortality", "f8"),
        ("annual_biomass", "f8"),
        ("annual_biomass_midyear", "f8"),
        ("annual_biomass_end", "f8"),
        ("annual_catch", "f8"),
        ("annual_landings", "f8"),
        ("annual_shortfall", "f8"),
        ("annual_food", "f8"),
        ("annual_inflow", "f8"),
        ("annual_respiration", "f8"),
        ("annual_egestion", "f8"),
        ("annual_consumption", "f8"),
        ("annual_other_deaths", "f8"),
        ("annual_emigration", "f8"),
        ("annual_fished", "f8"),
        ("annual_adjustment", "f8"),
        ("annual_fishing_mortality", "f8"),
        ("annual_predation_mortality", "f8"),
        ("annual_foraging_time", "f8"),
        ("annual_step_error", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("moving", "f8"),
        ("outside", "f8"),
        ("cannibal", "f8"),
        ("diet", "f8"),
        ("vulnerability", "f8"),
        ("handling", "f8"),
        ("switching", "f8"),
        ("diet_error", "f8"),
        ("vulnerability_error", "f8"),
        ("handling_error", "f8"),
        ("share", "f8"),
        ("balanced_flow", "f8"),
        ("refuge", "f8"),
        ("leisure", "f8"),
        ("greatest_flow", "f8"),
        ("link_weight", "f8"),
        ("eaten", "f8"),
        ("flow", "f8"),
        ("annual_eaten", "f8"),
    ]),
    np.dtype([  # fleet
        ("effort", "f8", (MONTHS,)),
        ("fleet_landings", "f8"),
        ("fleet_catch", "f8"),
        ("annual_fleet_catch", "f8"),
        ("annual_fleet_landings", "f8"),
    ]),
    np.dtype([  # haul
        ("fisher", "i8"),
        ("caught", "i8"),
        ("landings", "f8"),
        ("discards", "f8"),
        ("discard_mortality", "f8"),
        ("dead_discards", "f8"),
        ("landing_rate", "f8"),
        ("discard_rate", "f8"),
    ]),
    np.dtype([  # fate
        ("donor", "i8"),
        ("pool", "i8"),
        ("fate", "f8"),
        ("balanced_dumping", "f8"),
        ("dumping", "f8"),
    ]),
    np.dtype([  # dump
        ("dumped", "i8"),
        ("route", "i8"),
        ("discard_fate", "f8"),
    ]),
    np.dtype([  # age
        ("life_stage", "i8"),
        ("younger", "i8"),
        ("species", "i8"),
        ("age", "f8"),
        ("growth_age", "f8"),
        ("oldest", "f8"),
        ("numbers", "f8"),
        ("weight", "f8"),
        ("steady_weight", "f8"),
        ("steady_appetite", "f8"),
        ("steady_survival", "f8"),
        ("survivors", "f8"),
        ("upkeep", "f8"),
        ("conversion", "f8"),
        ("fewest_recruits", "f8"),
        ("kept", "f8"),
        ("gain", "f8"),
        ("left", "f8"),
        ("grown", "f8"),
    ]),
)

LANE_FIELDS = (
    np.dtype([  # area
    ]),
    np.dtype([  # group
        ("given_biomass", "f8"),
        ("given_pb", "f8"),
        ("given_qb", "f8"),
        ("given_ee", "f8"),
        ("accumulation", "f8"),
        ("emigration", "f8"),
        ("immigration", "f8"),
        ("accumulation_rate", "f8"),
        ("emigration_rate", "f8"),
        ("immigration_rate", "f8"),
        ("unassimilated", "f8"),
        ("detritus_input", "f8"),
        ("z", "f8"),
        ("growth_k", "f8"),
        ("growth_power", "f8"),
        ("maturity_weight", "f8"),
        ("species_accumulation", "f8"),
        ("recruit_power", "f8"),
        ("recruit_saturation", "f8"),
        ("handling_pooling", "f8"),
        ("search_pooling", "f8"),
        ("foraging_adjustment", "f8"),
        ("start_biomass", "f8"),
        ("catch_cap", "f8"),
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
        ("biomass_error", "f8"),
        ("pb_error", "f8"),
        ("qb_error", "f8"),
        ("mortality_error", "f8"),
        ("biomass", "f8"),
        ("foraging_time", "f8"),
        ("appetite", "f8"),
        ("recruit_biomass", "f8"),
        ("recruit_appetite", "f8"),
        ("stage_biomass", "f8"),
        ("stage_food", "f8"),
        ("balanced_biomass", "f8"),
        ("balanced_qb", "f8"),
        ("ration", "f8"),
        ("diet_total", "f8"),
        ("cannibalism", "f8"),
        ("balanced_catch", "f8"),
        ("balanced_inflow", "f8"),
        ("others_take", "f8"),
        ("balanced_pb", "f8"),
        ("unused", "f8"),
        ("balanced_remains", "f8"),
        ("balanced_supply", "f8"),
        ("reference_biomass", "f8"),
        ("pb", "f8"),
        ("meals", "f8"),
        ("other_mortality", "f8"),
        ("own_production", "f8"),
        ("drawn_total", "f8"),
        ("balanced_food", "f8"),
        ("intake", "f8"),
        ("egested", "f8"),
        ("respired", "f8"),
        ("balanced_migration", "f8"),
        ("balanced_fishing", "f8"),
        ("highest_fishing", "f8"),
        ("floor", "f8"),
        ("prey_weights", "f8"),
        ("predator_weights", "f8"),
        ("reference_recruits", "f8"),
        ("reference_appetite", "f8"),
        ("reference_spawn", "f8"),
        ("lowest", "f8"),
        ("highest", "f8"),
        ("midyear", "f8"),
        ("fleet_fishing", "f8"),
        ("fleets_rate", "f8"),
        ("fishing_rate", "f8"),
        ("dying", "f8"),
        ("leaving", "f8"),
        ("burnt", "f8"),
        ("prey_scale", "f8"),
        ("predator_scale", "f8"),
        ("consumption", "f8"),
        ("fished", "f8"),
        ("catch", "f8"),
        ("fished_stock", "f8"),
        ("first_food", "f8"),
        ("first_removal", "f8"),
        ("first_change", "f8"),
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
        ("step_error", "f8"),
        ("survival", "f8"),
        ("stage_ration", "f8"),
        ("spawn", "f8"),
        ("recruits", "f8"),
        ("aged_biomass", "f8"),
        ("landing", "f8"),
        ("landed", "f8"),
        ("annual_biomass", "f8"),
        ("annual_biomass_midyear", "f8"),
        ("annual_catch", "f8"),
        ("annual_landings", "f8"),
        ("annual_consumption", "f8"),
    ]),
    np.dtype([  # link
        ("diet", "f8"),
        ("vulnerability", "f8"),
        ("handling", "f8"),
        ("switching", "f8"),
        ("diet_error", "f8"),
        ("vulnerability_error", "f8"),
        ("handling_error", "f8"),
        ("share", "f8"),
        ("balanced_flow", "f8"),
        ("refuge", "f8"),
        ("leisure", "f8"),
        ("greatest_flow", "f8"),
        ("link_weight", "f8"),
    ]),
    np.dtype([  # fleet
        ("effort", "f8", (MONTHS,)),
        ("fleet_landings", "f8"),
        ("fleet_catch", "f8"),
        ("annual_fleet_catch", "f8"),
        ("annual_fleet_landings", "f8"),
    ]),
    np.dtype([  # haul
        ("landings", "f8"),
        ("discards", "f8"),
        ("discard_mortality", "f8"),
        ("dead_discards", "f8"),
        ("landing_rate", "f8"),
        ("discard_rate", "f8"),
    ]),
    np.dtype([  # fate
        ("fate", "f8"),
        ("balanced_dumping", "f8"),
        ("dumping", "f8"),
    ]),
    np.dtype([  # dump
        ("discard_fate", "f8"),
    ]),
    np.dtype([  # age
        ("numbers", "f8"),
        ("weight", "f8"),
        ("steady_weight", "f8"),
        ("steady_appetite", "f8"),
        ("steady_survival", "f8"),
        ("survivors", "f8"),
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
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Prey on offer
        doffered_dbiomass = group.foraging_time*group.prey_scale
        doffered_dforaging_time = group.biomass*group.prey_scale
        doffered_dprey_scale = group.biomass*group.foraging_time
        d_group.offered = doffered_dbiomass*d_group.biomass + doffered_dforaging_time*d_group.foraging_time + doffered_dprey_scale*d_group.prey_scale
        group.offered = group.biomass*group.foraging_time*group.prey_scale
        # Hunting by a predator
        dhunting_dappetite = group.foraging_time*group.predator_scale*(1 if group.staged > 0 else 0)
        dhunting_dbiomass = group.foraging_time*group.predator_scale*(0 if group.staged > 0 else 1)
        dhunting_dforaging_time = group.predator_scale*(group.appetite if group.staged > 0 else group.biomass)
        dhunting_dpredator_scale = group.foraging_time*(group.appetite if group.staged > 0 else group.biomass)
        d_group.hunting = dhunting_dappetite*d_group.appetite + dhunting_dbiomass*d_group.biomass + dhunting_dforaging_time*d_group.foraging_time + dhunting_dpredator_scale*d_group.predator_scale
        group.hunting = group.foraging_time*group.predator_scale*(group.appetite if group.staged > 0 else group.biomass) + 1e-30
    if area.pooling:
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            d_group.all_hunting = 0.0
            group.all_hunting = 0.0
        for i in range(len(groups)):
            predator = groups[i]
            d_predator = d_groups[i]
            predator_prey_weights = predator.prey_weights
            d_predator_prey_weights = d_predator.prey_weights
            d_predator_hunting = d_predator.hunting
            predator_hunting = predator.hunting
            d_all_offered = pack(0.0, LANES)
            all_offered = 0.0
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                d_link = d_links[j]
                prey = groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # All a predator's prey
                if predator_prey_weights > 0:
                    dall_offered_dpredator_prey_weights = (-link.link_weight*prey.offered)*(1/predator_prey_weights)**2
                    dall_offered_dprey_offered = link.link_weight*(1/predator_prey_weights)
                    d_all_offered += dall_offered_dpredator_prey_weights*d_predator_prey_weights + dall_offered_dprey_offered*d_prey.offered
                    if link.moving:
                        dall_offered_dlink_weight = prey.offered*(1/predator_prey_weights)
                        d_all_offered += dall_offered_dlink_weight*d_link.link_weight
                    all_offered += link.link_weight*prey.offered/predator_prey_weights
                else:
                    all_offered += 0.0
                # All a prey's predators
                if prey.predator_weights > 0:
                    dall_hunting_dpredator_hunting = link.link_weight*(1/prey.predator_weights)
                    dall_hunting_dprey_predator_weights = (-link.link_weight*predator_hunting)*(1/prey.predator_weights)**2
                    d_prey.all_hunting += dall_hunting_dpredator_hunting*d_predator_hunting + dall_hunting_dprey_predator_weights*d_prey.predator_weights
                    if link.moving:
                        dall_hunting_dlink_weight = predator_hunting*(1/prey.predator_weights)
                        d_prey.all_hunting += dall_hunting_dlink_weight*d_link.link_weight
                    prey.all_hunting += link.link_weight*predator_hunting/prey.predator_weights
                else:
                    prey.all_hunting += 0.0
            d_predator.all_offered = d_all_offered
            predator.all_offered = all_offered
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        d_group.predation = 0.0
        group.predation = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        d_predator = d_groups[i]
        predator_refined = predator.refined
        d_predator_all_offered = d_predator.all_offered
        predator_handling_pooling = predator.handling_pooling
        predator_hunting = predator.hunting
        predator_all_offered = predator.all_offered
        predator_search_pooling = predator.search_pooling
        d_predator_handling_pooling = d_predator.handling_pooling
        d_predator_hunting = d_predator.hunting
        d_predator_search_pooling = d_predator.search_pooling
        d_food = pack(0.0, LANES)
        food = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # What a predator eats of a prey
            if predator_refined > 0:
                dflow_dpredator_all_offered = (-link.greatest_flow*predator_handling_pooling*predator_hunting*link.switching*heaviside(predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling) - 1e-30)*maximum(1e-30, prey.offered)**link.switching*maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))**2*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))*(1/maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling)))
                dflow_dpredator_handling_pooling = (-link.greatest_flow*predator_hunting*link.switching*(predator_all_offered - prey.offered)*heaviside(predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling) - 1e-30)*maximum(1e-30, prey.offered)**link.switching*maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))**2*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))*(1/maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling)))
                dflow_dpredator_hunting = link.greatest_flow*predator_hunting*(predator_search_pooling - 1)*maximum(1e-30, prey.offered)**link.switching*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))**2 + link.greatest_flow*maximum(1e-30, prey.offered)**link.switching*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))
                dflow_dpredator_search_pooling = link.greatest_flow*predator_hunting*(predator_hunting - prey.all_hunting)*maximum(1e-30, prey.offered)**link.switching*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))**2
                dflow_dprey_all_hunting = (-link.greatest_flow*predator_hunting*predator_search_pooling*maximum(1e-30, prey.offered)**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))**2
                dflow_dprey_offered = (-link.greatest_flow*predator_hunting*link.switching*(1 - predator_handling_pooling)*heaviside(predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling) - 1e-30)*maximum(1e-30, prey.offered)**link.switching*maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))**2*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))*(1/maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))) + link.greatest_flow*predator_hunting*link.switching*heaviside(prey.offered - 1e-30)*maximum(1e-30, prey.offered)**link.switching*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))*(1/maximum(1e-30, prey.offered))
                d_flow = dflow_dpredator_all_offered*d_predator_all_offered + dflow_dpredator_handling_pooling*d_predator_handling_pooling + dflow_dpredator_hunting*d_predator_hunting + dflow_dpredator_search_pooling*d_predator_search_pooling + dflow_dprey_all_hunting*d_prey.all_hunting + dflow_dprey_offered*d_prey.offered
                if link.moving:
                    dflow_dgreatest_flow = predator_hunting*maximum(1e-30, prey.offered)**link.switching*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))
                    dflow_dleisure = (-link.greatest_flow*predator_hunting*maximum(1e-30, prey.offered)**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))**2*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))
                    dflow_drefuge = (-link.greatest_flow*predator_hunting*maximum(1e-30, prey.offered)**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))**2
                    dflow_dswitching = link.greatest_flow*predator_hunting*log(maximum(1e-30, prey.offered))*maximum(1e-30, prey.offered)**link.switching*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge)) + (-link.greatest_flow*predator_hunting*log(maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling)))*maximum(1e-30, prey.offered)**link.switching*maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching)*(1/(link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching))**2*(1/(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))
                    d_flow += dflow_dgreatest_flow*d_link.greatest_flow + dflow_dleisure*d_link.leisure + dflow_drefuge*d_link.refuge + dflow_dswitching*d_link.switching
                link.flow = link.greatest_flow*predator_hunting*maximum(1e-30, prey.offered)**link.switching/((link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching)*(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge))
            else:
                dflow_dpredator_hunting = link.greatest_flow*prey.offered*link.refuge*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))**2
                dflow_dprey_offered = link.greatest_flow*link.leisure*predator_hunting*(1/(link.leisure + prey.offered))**2*(1/(predator_hunting + link.refuge))
                d_flow = dflow_dpredator_hunting*d_predator_hunting + dflow_dprey_offered*d_prey.offered
                if link.moving:
                    dflow_dgreatest_flow = predator_hunting*prey.offered*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))
                    dflow_dleisure = (-link.greatest_flow*predator_hunting*prey.offered)*(1/(link.leisure + prey.offered))**2*(1/(predator_hunting + link.refuge))
                    dflow_drefuge = (-link.greatest_flow*predator_hunting*prey.offered)*(1/(link.leisure + prey.offered))*(1/(predator_hunting + link.refuge))**2
                    d_flow += dflow_dgreatest_flow*d_link.greatest_flow + dflow_dleisure*d_link.leisure + dflow_drefuge*d_link.refuge
                link.flow = link.greatest_flow*predator_hunting*prey.offered/((link.leisure + prey.offered)*(predator_hunting + link.refuge))
            # What a group eats, or a producer makes
            d_food += d_flow
            food += link.flow
            # What is eaten of a group
            d_prey.predation += d_flow
            prey.predation += link.flow
        d_predator.food = d_food
        predator.food = food
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # What a group leaves for detritus, or a pool passes on
        dremains_dbiomass = group.dying if group.living > 0 else maximum(0, group.dying)
        dremains_ddying = group.biomass*(1 if group.living > 0 else heaviside(group.dying))
        dremains_degested = group.food
        dremains_dfood = group.egested
        d_group.remains = dremains_dbiomass*d_group.biomass + dremains_ddying*d_group.dying + dremains_degested*d_group.egested + dremains_dfood*d_group.food
        group.remains = group.biomass*(group.dying if group.living > 0 else maximum(0, group.dying)) + group.egested*group.food
        # Food that becomes biomass
        dgrowth_dburnt = -group.food
        dgrowth_degested = -group.food
        dgrowth_dfood = -group.burnt - group.egested + 1
        d_group.growth = dgrowth_dburnt*d_group.burnt + dgrowth_degested*d_group.egested + dgrowth_dfood*d_group.food
        group.growth = group.food*(-group.burnt - group.egested + 1)
        # All losses but fishing
        dlosses_dbiomass = group.dying + group.leaving
        dlosses_ddying = group.biomass
        dlosses_dleaving = group.biomass
        dlosses_dmortality_factor = group.predation
        dlosses_dpredation = group.mortality_factor[month - 1]
        d_group.losses = dlosses_dbiomass*d_group.biomass + dlosses_ddying*d_group.dying + dlosses_dleaving*d_group.leaving + dlosses_dmortality_factor*d_group.mortality_factor[month - 1] + dlosses_dpredation*d_group.predation
        group.losses = group.biomass*(group.dying + group.leaving) + group.mortality_factor[month - 1]*group.predation
        # The fleets' catch, or the group's own
        if group.has_catch > 0:
            dmain_removal_dbiomass = group.highest_fishing*heaviside(-group.biomass*group.highest_fishing + group.fixed_catch[month - 1]*group.season[month - 1])
            dmain_removal_dfixed_catch = group.season[month - 1]*heaviside(group.biomass*group.highest_fishing - group.fixed_catch[month - 1]*group.season[month - 1])
            dmain_removal_dhighest_fishing = group.biomass*heaviside(-group.biomass*group.highest_fishing + group.fixed_catch[month - 1]*group.season[month - 1])
            dmain_removal_dseason = group.fixed_catch[month - 1]*heaviside(group.biomass*group.highest_fishing - group.fixed_catch[month - 1]*group.season[month - 1])
            d_group.main_removal = dmain_removal_dbiomass*d_group.biomass + dmain_removal_dfixed_catch*d_group.fixed_catch[month - 1] + dmain_removal_dhighest_fishing*d_group.highest_fishing + dmain_removal_dseason*d_group.season[month - 1]
            group.main_removal = minimum(group.biomass*group.highest_fishing, group.fixed_catch[month - 1]*group.season[month - 1])
        else:
            dmain_removal_dbiomass = group.fishing_rate
            dmain_removal_dfishing_rate = group.biomass
            d_group.main_removal = dmain_removal_dbiomass*d_group.biomass + dmain_removal_dfishing_rate*d_group.fishing_rate
            group.main_removal = group.biomass*group.fishing_rate
        # Extra catch, up to what a year would leave
        if group.has_extra > 0:
            dextra_removal_dbiomass = group.extra_fishing[month - 1]*heaviside(-group.biomass*group.extra_fishing[month - 1] - group.extra_catch[month - 1] + maximum(0, group.biomass + group.growth - group.losses)) + heaviside(group.biomass + group.growth - group.losses)*heaviside(group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1] - maximum(0, group.biomass + group.growth - group.losses))
            dextra_removal_dextra_catch = heaviside(-group.biomass*group.extra_fishing[month - 1] - group.extra_catch[month - 1] + maximum(0, group.biomass + group.growth - group.losses))
            dextra_removal_dextra_fishing = group.biomass*heaviside(-group.biomass*group.extra_fishing[month - 1] - group.extra_catch[month - 1] + maximum(0, group.biomass + group.growth - group.losses))
            dextra_removal_dgrowth = heaviside(group.biomass + group.growth - group.losses)*heaviside(group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1] - maximum(0, group.biomass + group.growth - group.losses))
            dextra_removal_dlosses = -heaviside(group.biomass + group.growth - group.losses)*heaviside(group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1] - maximum(0, group.biomass + group.growth - group.losses))
            d_group.extra_removal = dextra_removal_dbiomass*d_group.biomass + dextra_removal_dextra_catch*d_group.extra_catch[month - 1] + dextra_removal_dextra_fishing*d_group.extra_fishing[month - 1] + dextra_removal_dgrowth*d_group.growth + dextra_removal_dlosses*d_group.losses
            group.extra_removal = minimum(group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1], maximum(0, group.biomass + group.growth - group.losses))
        else:
            d_group.extra_removal = 0.0
            group.extra_removal = 0.0
        d_group.supply = 0.0
        group.supply = 0.0
    for i in range(len(fates)):
        fate = fates[i]
        d_fate = d_fates[i]
        donor = groups[fates[i].donor]
        d_donor = d_groups[fates[i].donor]
        pool = groups[fates[i].pool]
        d_pool = d_groups[fates[i].pool]
        # What reaches a pool from within the web
        dsupply_ddonor_biomass = fate.dumping
        dsupply_ddonor_remains = fate.fate
        dsupply_ddumping = donor.biomass
        dsupply_dfate = donor.remains
        d_pool.supply += dsupply_ddonor_biomass*d_donor.biomass + dsupply_ddonor_remains*d_donor.remains + dsupply_ddumping*d_fate.dumping + dsupply_dfate*d_fate.fate
        pool.supply += donor.biomass*fate.dumping + donor.remains*fate.fate
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Rate of change of biomass
        if group.held > 0:
            d_group.change = 0.0
            group.change = 0.0
        else:
            d_group.change = d_group.detritus_input + (-1.0)*d_group.extra_removal + d_group.growth + (-1.0)*d_group.losses + (-1.0)*d_group.main_removal + d_group.supply
            group.change = group.detritus_input - group.extra_removal + group.growth - group.losses - group.main_removal + group.supply
        # Add to the month
        dnew_consumption_dpredation = area.tally
        d_group.consumption = d_group.consumption + dnew_consumption_dpredation*d_group.predation
        group.consumption = group.consumption + group.predation*area.tally
        # Add to the month
        dnew_fished_dextra_removal = area.tally
        dnew_fished_dmain_removal = area.tally
        d_group.fished = dnew_fished_dextra_removal*d_group.extra_removal + d_group.fished + dnew_fished_dmain_removal*d_group.main_removal
        group.fished = group.fished + area.tally*(group.extra_removal + group.main_removal)


@stage
def prepare_constants(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(ages)):
        age = ages[i]
        d_age = d_ages[i]
        life_stage = groups[ages[i].life_stage]
        d_life_stage = d_groups[ages[i].life_stage]
        species = groups[ages[i].species]
        d_species = d_groups[ages[i].species]
        # Weight at age in the balanced web
        if age.age > 0:
            dsteady_weight_dspecies_growth_k = age.age*(1 - exp(-age.age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power))*exp(-age.age*species.growth_k*(1 - species.growth_power)/4)/4*(1/(1 - exp(-age.age*species.growth_k*(1 - species.growth_power)/4)))
            dsteady_weight_dspecies_growth_power = (1 - exp(-age.age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power))*((-age.age*species.growth_k*exp(-age.age*species.growth_k*(1 - species.growth_power)/4)/4)*(1/(1 - species.growth_power))*(1/(1 - exp(-age.age*species.growth_k*(1 - species.growth_power)/4))) + log(1 - exp(-age.age*species.growth_k*(1 - species.growth_power)/4))*(1/(1 - species.growth_power))**2)
            d_age.steady_weight = dsteady_weight_dspecies_growth_k*d_species.growth_k + dsteady_weight_dspecies_growth_power*d_species.growth_power
            age.steady_weight = (1 - exp(-age.age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power))
        else:
            d_age.steady_weight = 0.0
            age.steady_weight = 0.0
        # Appetite at that weight
        if age.age > 0:
            dsteady_appetite_dspecies_growth_power = age.steady_weight**species.growth_power*log(age.steady_weight)
            dsteady_appetite_dsteady_weight = species.growth_power*age.steady_weight**species.growth_power*(1/age.steady_weight)
            d_age.steady_appetite = dsteady_appetite_dspecies_growth_power*d_species.growth_power + dsteady_appetite_dsteady_weight*d_age.steady_weight
            age.steady_appetite = age.steady_weight**species.growth_power
        else:
            d_age.steady_appetite = 0.0
            age.steady_appetite = 0.0
        # Share of a class that lives through a month
        dsteady_survival_dlife_stage_given_pb = -(0 if life_stage.has_z > 0 else 1)*exp(-species.species_accumulation/12 - (life_stage.z if life_stage.has_z > 0 else life_stage.given_pb)/12)/12
        dsteady_survival_dlife_stage_z = -(1 if life_stage.has_z > 0 else 0)*exp(-species.species_accumulation/12 - (life_stage.z if life_stage.has_z > 0 else life_stage.given_pb)/12)/12
        dsteady_survival_dspecies_species_accumulation = -exp(-species.species_accumulation/12 - (life_stage.z if life_stage.has_z > 0 else life_stage.given_pb)/12)/12
        d_age.steady_survival = dsteady_survival_dlife_stage_given_pb*d_life_stage.given_pb + dsteady_survival_dlife_stage_z*d_life_stage.z + dsteady_survival_dspecies_species_accumulation*d_species.species_accumulation
        age.steady_survival = exp(-species.species_accumulation/12 - (life_stage.z if life_stage.has_z > 0 else life_stage.given_pb)/12)
        # Survivors of one recruit
        d_age.survivors = 0.0
        age.survivors = 1.0
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        d_group.recruit_biomass = 0.0
        group.recruit_biomass = 0.0
        d_group.recruit_appetite = 0.0
        group.recruit_appetite = 0.0
    for i in range(len(ages)):
        age = ages[i]
        d_age = d_ages[i]
        life_stage = groups[ages[i].life_stage]
        d_life_stage = d_groups[ages[i].life_stage]
        younger = ages[ages[i].younger]
        d_younger = d_ages[ages[i].younger]
        # Each class is what is left of the one below
        if age.age > 0:
            dlater_survivors_dyounger_steady_survival = younger.survivors
            dlater_survivors_dyounger_survivors = younger.steady_survival
            d_age.survivors = dlater_survivors_dyounger_steady_survival*d_younger.steady_survival + dlater_survivors_dyounger_survivors*d_younger.survivors
            age.survivors = younger.steady_survival*younger.survivors
        else:
            d_age.survivors = 0.0
            age.survivors = 1.0
        # A stage's biomass, for one recruit a month
        drecruit_biomass_dsteady_weight = age.survivors
        drecruit_biomass_dsurvivors = age.steady_weight
        d_life_stage.recruit_biomass += drecruit_biomass_dsteady_weight*d_age.steady_weight + drecruit_biomass_dsurvivors*d_age.survivors
        life_stage.recruit_biomass += age.steady_weight*age.survivors
        # A stage's appetite, for one recruit a month
        drecruit_appetite_dsteady_appetite = age.survivors
        drecruit_appetite_dsurvivors = age.steady_appetite
        d_life_stage.recruit_appetite += drecruit_appetite_dsteady_appetite*d_age.steady_appetite + drecruit_appetite_dsurvivors*d_age.survivors
        life_stage.recruit_appetite += age.steady_appetite*age.survivors
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        d_group.stage_biomass = 0.0
        group.stage_biomass = 0.0
        d_group.stage_food = 0.0
        group.stage_food = 0.0
    for i in range(len(ages)):
        age = ages[i]
        d_age = d_ages[i]
        life_stage = groups[ages[i].life_stage]
        d_life_stage = d_groups[ages[i].life_stage]
        species = groups[ages[i].species]
        d_species = d_groups[ages[i].species]
        # Each stage's biomass, from the leading one's
        dstage_biomass_dspecies_given_biomass = age.steady_weight*age.survivors*(1/species.recruit_biomass)
        dstage_biomass_dspecies_recruit_biomass = (-species.given_biomass*age.steady_weight*age.survivors)*(1/species.recruit_biomass)**2
        dstage_biomass_dsteady_weight = species.given_biomass*age.survivors*(1/species.recruit_biomass)
        dstage_biomass_dsurvivors = species.given_biomass*age.steady_weight*(1/species.recruit_biomass)
        d_life_stage.stage_biomass += dstage_biomass_dspecies_given_biomass*d_species.given_biomass + dstage_biomass_dspecies_recruit_biomass*d_species.recruit_biomass + dstage_biomass_dsteady_weight*d_age.steady_weight + dstage_biomass_dsurvivors*d_age.survivors
        life_stage.stage_biomass += species.given_biomass*age.steady_weight*age.survivors/species.recruit_biomass
        # Each stage's consumption, from the leading one's
        dstage_food_dspecies_given_biomass = species.given_qb*age.steady_appetite*age.survivors*(1/species.recruit_appetite)
        dstage_food_dspecies_given_qb = species.given_biomass*age.steady_appetite*age.survivors*(1/species.recruit_appetite)
        dstage_food_dspecies_recruit_appetite = (-species.given_biomass*species.given_qb*age.steady_appetite*age.survivors)*(1/species.recruit_appetite)**2
        dstage_food_dsteady_appetite = species.given_biomass*species.given_qb*age.survivors*(1/species.recruit_appetite)
        dstage_food_dsurvivors = species.given_biomass*species.given_qb*age.steady_appetite*(1/species.recruit_appetite)
        d_life_stage.stage_food += dstage_food_dspecies_given_biomass*d_species.given_biomass + dstage_food_dspecies_given_qb*d_species.given_qb + dstage_food_dspecies_recruit_appetite*d_species.recruit_appetite + dstage_food_dsteady_appetite*d_age.steady_appetite + dstage_food_dsurvivors*d_age.survivors
        life_stage.stage_food += species.given_biomass*species.given_qb*age.steady_appetite*age.survivors/species.recruit_appetite
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Biomass in the balanced web
        if group.staged > 0:
            d_group.balanced_biomass = d_group.stage_biomass
            group.balanced_biomass = group.stage_biomass
        else:
            d_group.balanced_biomass = d_group.given_biomass
            group.balanced_biomass = group.given_biomass
        # QB in the balanced web
        if group.staged > 0:
            dbalanced_qb_dstage_biomass = (-group.stage_food)*(1/group.stage_biomass)**2
            dbalanced_qb_dstage_food = 1/group.stage_biomass
            d_group.balanced_qb = dbalanced_qb_dstage_biomass*d_group.stage_biomass + dbalanced_qb_dstage_food*d_group.stage_food
            group.balanced_qb = group.stage_food/group.stage_biomass
        else:
            d_group.balanced_qb = d_group.given_qb
            group.balanced_qb = group.given_qb
        # The part of QB that is prey: in Rpath, a mixotroph makes the rest itself
        dration_dbalanced_qb = 1 if area.from_ewe > 0 else 1 - group.autotrophy
        d_group.ration = dration_dbalanced_qb*d_group.balanced_qb
        group.ration = group.balanced_qb*(1 if area.from_ewe > 0 else 1 - group.autotrophy)
        predator = groups[i]
        d_predator = d_groups[i]
        d_diet_total = pack(0.0, LANES)
        diet_total = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            # Sum of a predator's diet
            d_diet_total += d_link.diet
            diet_total += link.diet
        d_predator.diet_total = d_diet_total
        predator.diet_total = diet_total
        predator_diet_total = predator.diet_total
        predator_given_total = predator.given_total
        d_predator_diet_total = d_predator.diet_total
        d_predator_ration = d_predator.ration
        predator_ration = predator.ration
        d_cannibalism = pack(0.0, LANES)
        cannibalism = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            # Diet share: as given, while a change in one is made up by the rest
            if predator_diet_total > 0:
                dshare_ddiet = predator_given_total*(1/predator_diet_total)
                dshare_dpredator_diet_total = (-link.diet*predator_given_total)*(1/predator_diet_total)**2
                d_link.share = dshare_ddiet*d_link.diet + dshare_dpredator_diet_total*d_predator_diet_total
                link.share = link.diet*predator_given_total/predator_diet_total
            else:
                d_link.share = 0.0
                link.share = 0.0
            # Mortality from a group's own kind
            dcannibalism_dpredator_ration = link.cannibal*link.share
            dcannibalism_dshare = link.cannibal*predator_ration
            d_cannibalism += dcannibalism_dpredator_ration*d_predator_ration + dcannibalism_dshare*d_link.share
            cannibalism += link.cannibal*predator_ration*link.share
        d_predator.cannibalism = d_cannibalism
        predator.cannibalism = cannibalism
        d_group.balanced_catch = 0.0
        group.balanced_catch = 0.0
    for i in range(len(hauls)):
        haul = hauls[i]
        d_haul = d_hauls[i]
        caught = groups[hauls[i].caught]
        d_caught = d_groups[hauls[i].caught]
        # Discards that die
        ddead_discards_ddiscard_mortality = haul.discards
        ddead_discards_ddiscards = haul.discard_mortality
        d_haul.dead_discards = ddead_discards_ddiscard_mortality*d_haul.discard_mortality + ddead_discards_ddiscards*d_haul.discards
        haul.dead_discards = haul.discard_mortality*haul.discards
        # What the fleets kill
        d_caught.balanced_catch += d_haul.dead_discards + d_haul.landings
        caught.balanced_catch += haul.dead_discards + haul.landings
    for i in range(len(fates)):
        fate = fates[i]
        d_fate = d_fates[i]
        d_fate.balanced_dumping = 0.0
        fate.balanced_dumping = 0.0
    for i in range(len(dumps)):
        dump = dumps[i]
        d_dump = d_dumps[i]
        dumped = hauls[dumps[i].dumped]
        d_dumped = d_hauls[dumps[i].dumped]
        route = fates[dumps[i].route]
        d_route = d_fates[dumps[i].route]
        # A group's discards that reach a pool
        dbalanced_dumping_ddiscard_fate = dumped.dead_discards
        dbalanced_dumping_ddumped_dead_discards = dump.discard_fate
        d_route.balanced_dumping += dbalanced_dumping_ddiscard_fate*d_dump.discard_fate + dbalanced_dumping_ddumped_dead_discards*d_dumped.dead_discards
        route.balanced_dumping += dump.discard_fate*dumped.dead_discards
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # All that enters a pool
        d_group.balanced_inflow = 0.0
        group.balanced_inflow = 0.0
    for _ in range(int(area.rounds)):
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            d_group.others_take = 0.0
            group.others_take = 0.0
        for i in range(len(groups)):
            predator = groups[i]
            d_predator = d_groups[i]
            d_predator_balanced_biomass = d_predator.balanced_biomass
            predator_ration = predator.ration
            d_predator_ration = d_predator.ration
            predator_balanced_biomass = predator.balanced_biomass
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                d_link = d_links[j]
                prey = groups[links[j].prey]
                d_prey = d_groups[links[j].prey]
                # What other groups eat of a prey
                dothers_take_dpredator_balanced_biomass = predator_ration*link.share*(1 - link.cannibal)
                dothers_take_dpredator_ration = predator_balanced_biomass*link.share*(1 - link.cannibal)
                dothers_take_dshare = predator_balanced_biomass*predator_ration*(1 - link.cannibal)
                d_prey.others_take += dothers_take_dpredator_balanced_biomass*d_predator_balanced_biomass + dothers_take_dpredator_ration*d_predator_ration + dothers_take_dshare*d_link.share
                prey.others_take += predator_balanced_biomass*predator_ration*link.share*(1 - link.cannibal)
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            # A biomass that is not given: from EE, or from a pool's turnover
            if group.has_biomass > 0:
                d_group.balanced_biomass = d_group.balanced_biomass
                group.balanced_biomass = group.balanced_biomass
            else:
                if group.living > 0:
                    dsolved_biomass_daccumulation = 1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate)
                    dsolved_biomass_daccumulation_rate = (group.accumulation + group.balanced_catch + group.emigration - group.immigration + group.others_take)*(1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate))**2
                    dsolved_biomass_dbalanced_catch = 1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate)
                    dsolved_biomass_dcannibalism = (group.accumulation + group.balanced_catch + group.emigration - group.immigration + group.others_take)*(1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate))**2
                    dsolved_biomass_demigration = 1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate)
                    dsolved_biomass_demigration_rate = (group.accumulation + group.balanced_catch + group.emigration - group.immigration + group.others_take)*(1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate))**2
                    dsolved_biomass_dgiven_ee = (-group.given_pb*(group.accumulation + group.balanced_catch + group.emigration - group.immigration + group.others_take))*(1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate))**2
                    dsolved_biomass_dgiven_pb = (-group.given_ee*(group.accumulation + group.balanced_catch + group.emigration - group.immigration + group.others_take))*(1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate))**2
                    dsolved_biomass_dimmigration = (-1)*(1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate))
                    dsolved_biomass_dimmigration_rate = (-group.accumulation - group.balanced_catch - group.emigration + group.immigration - group.others_take)*(1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate))**2
                    dsolved_biomass_dothers_take = 1/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate)
                    d_group.balanced_biomass = dsolved_biomass_daccumulation*d_group.accumulation + dsolved_biomass_daccumulation_rate*d_group.accumulation_rate + dsolved_biomass_dbalanced_catch*d_group.balanced_catch + dsolved_biomass_dcannibalism*d_group.cannibalism + dsolved_biomass_demigration*d_group.emigration + dsolved_biomass_demigration_rate*d_group.emigration_rate + dsolved_biomass_dgiven_ee*d_group.given_ee + dsolved_biomass_dgiven_pb*d_group.given_pb + dsolved_biomass_dimmigration*d_group.immigration + dsolved_biomass_dimmigration_rate*d_group.immigration_rate + dsolved_biomass_dothers_take*d_group.others_take
                    group.balanced_biomass = (group.accumulation + group.balanced_catch + group.emigration - group.immigration + group.others_take)/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate)
                else:
                    dsolved_biomass_dbalanced_inflow = 1/group.given_pb
                    dsolved_biomass_dgiven_pb = (-group.balanced_inflow)*(1/group.given_pb)**2
                    d_group.balanced_biomass = dsolved_biomass_dbalanced_inflow*d_group.balanced_inflow + dsolved_biomass_dgiven_pb*d_group.given_pb
                    group.balanced_biomass = group.balanced_inflow/group.given_pb
            # Production that is eaten, caught, accumulated or lost by migration
            dused_daccumulation_rate = group.balanced_biomass
            dused_dbalanced_biomass = group.accumulation_rate + group.cannibalism + group.emigration_rate - group.immigration_rate
            dused_dcannibalism = group.balanced_biomass
            dused_demigration_rate = group.balanced_biomass
            dused_dimmigration_rate = -group.balanced_biomass
            d_used = d_group.accumulation + dused_daccumulation_rate*d_group.accumulation_rate + dused_dbalanced_biomass*d_group.balanced_biomass + d_group.balanced_catch + dused_dcannibalism*d_group.cannibalism + d_group.emigration + dused_demigration_rate*d_group.emigration_rate + (-1.0)*d_group.immigration + dused_dimmigration_rate*d_group.immigration_rate + d_group.others_take
            group.used = group.accumulation + group.balanced_biomass*(group.accumulation_rate + group.cannibalism + group.emigration_rate - group.immigration_rate) + group.balanced_catch + group.emigration - group.immigration + group.others_take
            # PB in the balanced web
            if group.living > 0:
                if group.has_pb > 0:
                    d_group.balanced_pb = d_group.given_pb
                    group.balanced_pb = group.given_pb
                else:
                    dbalanced_pb_dbalanced_biomass = (-group.used)*(1/group.balanced_biomass)**2*(1/group.given_ee)
                    dbalanced_pb_dgiven_ee = (-group.used)*(1/group.balanced_biomass)*(1/group.given_ee)**2
                    dbalanced_pb_dused = (1/group.balanced_biomass)*(1/group.given_ee)
                    d_group.balanced_pb = dbalanced_pb_dbalanced_biomass*d_group.balanced_biomass + dbalanced_pb_dgiven_ee*d_group.given_ee + dbalanced_pb_dused*d_used
                    group.balanced_pb = group.used/(group.balanced_biomass*group.given_ee)
            else:
                if group.balanced_biomass > 0:
                    dbalanced_pb_dbalanced_biomass = (-group.balanced_inflow)*(1/group.balanced_biomass)**2
                    dbalanced_pb_dbalanced_inflow = 1/group.balanced_biomass
                    d_group.balanced_pb = dbalanced_pb_dbalanced_biomass*d_group.balanced_biomass + dbalanced_pb_dbalanced_inflow*d_group.balanced_inflow
                    group.balanced_pb = group.balanced_inflow/group.balanced_biomass
                else:
                    d_group.balanced_pb = 0.0
                    group.balanced_pb = 0.0
            # The rest of production
            dunused_dbalanced_biomass = group.balanced_pb
            dunused_dbalanced_pb = group.balanced_biomass
            d_group.unused = dunused_dbalanced_biomass*d_group.balanced_biomass + dunused_dbalanced_pb*d_group.balanced_pb + (-1.0)*d_used
            group.unused = group.balanced_biomass*group.balanced_pb - group.used
            # What a group leaves for detritus, or a pool passes on
            if group.living > 0:
                dbalanced_remains_dbalanced_biomass = group.balanced_qb*group.unassimilated
                dbalanced_remains_dbalanced_qb = group.balanced_biomass*group.unassimilated
                dbalanced_remains_dunassimilated = group.balanced_biomass*group.balanced_qb
                d_group.balanced_remains = dbalanced_remains_dbalanced_biomass*d_group.balanced_biomass + dbalanced_remains_dbalanced_qb*d_group.balanced_qb + dbalanced_remains_dunassimilated*d_group.unassimilated + d_group.unused
                group.balanced_remains = group.balanced_biomass*group.balanced_qb*group.unassimilated + group.unused
            else:
                dbalanced_remains_dunused = heaviside(group.unused)
                d_group.balanced_remains = dbalanced_remains_dunused*d_group.unused
                group.balanced_remains = maximum(0, group.unused)
            d_group.balanced_supply = 0.0
            group.balanced_supply = 0.0
        for i in range(len(fates)):
            fate = fates[i]
            d_fate = d_fates[i]
            donor = groups[fates[i].donor]
            d_donor = d_groups[fates[i].donor]
            pool = groups[fates[i].pool]
            d_pool = d_groups[fates[i].pool]
            # What reaches a pool from within the web
            dbalanced_supply_ddonor_balanced_remains = fate.fate
            dbalanced_supply_dfate = donor.balanced_remains
            d_pool.balanced_supply += d_fate.balanced_dumping + dbalanced_supply_ddonor_balanced_remains*d_donor.balanced_remains + dbalanced_supply_dfate*d_fate.fate
            pool.balanced_supply += fate.balanced_dumping + donor.balanced_remains*fate.fate
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            # With what comes from outside
            d_group.balanced_inflow = d_group.balanced_supply + d_group.detritus_input
            group.balanced_inflow = group.balanced_supply + group.detritus_input
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        d_group.predator_weights = 0.0
        group.predator_weights = 0.0
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # The biomass that all flows are measured from
        dreference_biomass_dbalanced_biomass = group.biomass_error*heaviside(group.balanced_biomass - 1e-30)
        dreference_biomass_dbiomass_error = maximum(1e-30, group.balanced_biomass)
        d_group.reference_biomass = dreference_biomass_dbalanced_biomass*d_group.balanced_biomass + dreference_biomass_dbiomass_error*d_group.biomass_error
        group.reference_biomass = group.biomass_error*maximum(1e-30, group.balanced_biomass)
        # Production over biomass
        dpb_dbalanced_pb = group.pb_error
        dpb_dpb_error = group.balanced_pb
        d_group.pb = dpb_dbalanced_pb*d_group.balanced_pb + dpb_dpb_error*d_group.pb_error
        group.pb = group.balanced_pb*group.pb_error
        # Consumption
        dmeals_dbalanced_qb = group.qb_error*group.reference_biomass
        dmeals_dqb_error = group.balanced_qb*group.reference_biomass
        dmeals_dreference_biomass = group.balanced_qb*group.qb_error
        d_group.meals = dmeals_dbalanced_qb*d_group.balanced_qb + dmeals_dqb_error*d_group.qb_error + dmeals_dreference_biomass*d_group.reference_biomass
        group.meals = group.balanced_qb*group.qb_error*group.reference_biomass
        # Mortality from other causes: PB·(1 − EE)
        dother_mortality_dbalanced_biomass = group.mortality_error*group.pb_error*((-group.unused)*(1/group.balanced_biomass)**2 if group.balanced_biomass > 0 else 0)
        dother_mortality_dmortality_error = group.pb_error*(group.unused*(1/group.balanced_biomass) if group.balanced_biomass > 0 else 0)
        dother_mortality_dpb_error = group.mortality_error*(group.unused*(1/group.balanced_biomass) if group.balanced_biomass > 0 else 0)
        dother_mortality_dunused = group.mortality_error*group.pb_error*(1/group.balanced_biomass if group.balanced_biomass > 0 else 0)
        d_group.other_mortality = dother_mortality_dbalanced_biomass*d_group.balanced_biomass + dother_mortality_dmortality_error*d_group.mortality_error + dother_mortality_dpb_error*d_group.pb_error + dother_mortality_dunused*d_group.unused
        group.other_mortality = group.mortality_error*group.pb_error*(group.unused/group.balanced_biomass if group.balanced_biomass > 0 else 0)
        # What a producer or a mixotroph draws from Outside
        down_production_dmeals = group.autotrophy*(0 if area.from_ewe > 0 or group.autotrophy == 1 else 1)
        down_production_dpb = group.autotrophy*(group.reference_biomass if area.from_ewe > 0 or group.autotrophy == 1 else 0)
        down_production_dreference_biomass = group.autotrophy*(group.pb if area.from_ewe > 0 or group.autotrophy == 1 else 0)
        d_group.own_production = down_production_dmeals*d_group.meals + down_production_dpb*d_group.pb + down_production_dreference_biomass*d_group.reference_biomass
        group.own_production = group.autotrophy*(group.pb*group.reference_biomass if area.from_ewe > 0 or group.autotrophy == 1 else group.meals)
        predator = groups[i]
        d_predator = d_groups[i]
        d_drawn_total = pack(0.0, LANES)
        drawn_total = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            # Sum of a predator's diet, with its errors
            ddrawn_total_ddiet_error = link.share*heaviside(link.diet_error - 1e-08)
            ddrawn_total_dshare = maximum(1e-08, link.diet_error)
            d_drawn_total += ddrawn_total_ddiet_error*d_link.diet_error + ddrawn_total_dshare*d_link.share
            drawn_total += link.share*maximum(1e-08, link.diet_error)
        d_predator.drawn_total = d_drawn_total
        predator.drawn_total = drawn_total
        predator_qb_error = predator.qb_error
        predator_ration = predator.ration
        predator_reference_biomass = predator.reference_biomass
        predator_given_total = predator.given_total
        predator_drawn_total = predator.drawn_total
        d_predator_drawn_total = d_predator.drawn_total
        d_predator_own_production = d_predator.own_production
        d_predator_qb_error = d_predator.qb_error
        d_predator_ration = d_predator.ration
        d_predator_reference_biomass = d_predator.reference_biomass
        predator_own_production = predator.own_production
        d_balanced_food = pack(0.0, LANES)
        balanced_food = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            # Flow along a link in the balanced web
            dbalanced_flow_ddiet_error = predator_qb_error*predator_ration*predator_reference_biomass*(predator_given_total*link.share*heaviside(link.diet_error - 1e-08)*(1/predator_drawn_total) if predator_drawn_total > 0 else 0)
            dbalanced_flow_dpredator_drawn_total = predator_qb_error*predator_ration*predator_reference_biomass*((-predator_given_total*link.share*maximum(1e-08, link.diet_error))*(1/predator_drawn_total)**2 if predator_drawn_total > 0 else 0)
            dbalanced_flow_dpredator_own_production = link.outside
            dbalanced_flow_dpredator_qb_error = predator_ration*predator_reference_biomass*(predator_given_total*link.share*maximum(1e-08, link.diet_error)*(1/predator_drawn_total) if predator_drawn_total > 0 else 0)
            dbalanced_flow_dpredator_ration = predator_qb_error*predator_reference_biomass*(predator_given_total*link.share*maximum(1e-08, link.diet_error)*(1/predator_drawn_total) if predator_drawn_total > 0 else 0)
            dbalanced_flow_dpredator_reference_biomass = predator_qb_error*predator_ration*(predator_given_total*link.share*maximum(1e-08, link.diet_error)*(1/predator_drawn_total) if predator_drawn_total > 0 else 0)
            dbalanced_flow_dshare = predator_qb_error*predator_ration*predator_reference_biomass*(predator_given_total*maximum(1e-08, link.diet_error)*(1/predator_drawn_total) if predator_drawn_total > 0 else 0)
            d_link.balanced_flow = dbalanced_flow_ddiet_error*d_link.diet_error + dbalanced_flow_dpredator_drawn_total*d_predator_drawn_total + dbalanced_flow_dpredator_own_production*d_predator_own_production + dbalanced_flow_dpredator_qb_error*d_predator_qb_error + dbalanced_flow_dpredator_ration*d_predator_ration + dbalanced_flow_dpredator_reference_biomass*d_predator_reference_biomass + dbalanced_flow_dshare*d_link.share
            link.balanced_flow = link.outside*predator_own_production + predator_qb_error*predator_ration*predator_reference_biomass*(predator_given_total*link.share*maximum(1e-08, link.diet_error)/predator_drawn_total if predator_drawn_total > 0 else 0)
            # All that flows to a group
            d_balanced_food += d_link.balanced_flow
            balanced_food += link.balanced_flow
        d_predator.balanced_food = d_balanced_food
        predator.balanced_food = balanced_food
        # The food that PB is paid from: Rpath takes a diet to sum to 1
        if area.from_ewe > 0 or group.autotrophy == 1:
            d_group.intake = d_group.balanced_food
            group.intake = group.balanced_food
        else:
            d_group.intake = d_group.meals
            group.intake = group.meals
        # Share of food that is not assimilated
        if group.intake > 0:
            degested_dintake = (-group.meals*group.unassimilated)*(1/group.intake)**2
            degested_dmeals = group.unassimilated*(1/group.intake)
            degested_dunassimilated = group.meals*(1/group.intake)
            d_group.egested = degested_dintake*d_group.intake + degested_dmeals*d_group.meals + degested_dunassimilated*d_group.unassimilated
            group.egested = group.meals*group.unassimilated/group.intake
        else:
            d_group.egested = 0.0
            group.egested = 0.0
        # Share of food that is respired
        if group.intake > 0:
            drespired_dintake = group.pb*group.reference_biomass*(1/group.intake)**2
            drespired_dpb = (-group.reference_biomass)*(1/group.intake)
            drespired_dreference_biomass = (-group.pb)*(1/group.intake)
            d_group.respired = (-1.0)*d_group.egested + drespired_dintake*d_group.intake + drespired_dpb*d_group.pb + drespired_dreference_biomass*d_group.reference_biomass
            group.respired = (group.intake*(1 - group.egested) - group.pb*group.reference_biomass)/group.intake
        else:
            d_group.respired = 0.0
            group.respired = 0.0
        # Net rate of leaving in the balanced web
        dbalanced_migration_dbalanced_biomass = (-group.emigration + group.immigration)*(1/group.balanced_biomass)**2 if group.balanced_biomass > 0 else 0
        dbalanced_migration_demigration = 1/group.balanced_biomass if group.balanced_biomass > 0 else 0
        dbalanced_migration_dimmigration = (-1)*(1/group.balanced_biomass) if group.balanced_biomass > 0 else 0
        d_group.balanced_migration = dbalanced_migration_dbalanced_biomass*d_group.balanced_biomass + dbalanced_migration_demigration*d_group.emigration + d_group.emigration_rate + dbalanced_migration_dimmigration*d_group.immigration + (-1.0)*d_group.immigration_rate
        group.balanced_migration = group.emigration_rate - group.immigration_rate + ((group.emigration - group.immigration)/group.balanced_biomass if group.balanced_biomass > 0 else 0)
        # The fleets' fishing rate
        dbalanced_fishing_dbalanced_catch = 1/group.reference_biomass
        dbalanced_fishing_dreference_biomass = (-group.balanced_catch)*(1/group.reference_biomass)**2
        d_group.balanced_fishing = dbalanced_fishing_dbalanced_catch*d_group.balanced_catch + dbalanced_fishing_dreference_biomass*d_group.reference_biomass
        group.balanced_fishing = group.balanced_catch/group.reference_biomass
        # Highest fishing rate that a fixed catch may take
        if group.has_catch_cap > 0:
            d_group.highest_fishing = d_group.catch_cap
            group.highest_fishing = group.catch_cap
        else:
            dhighest_fishing_dbalanced_fishing = heaviside(group.balanced_fishing - group.pb)
            dhighest_fishing_dpb = heaviside(-group.balanced_fishing + group.pb)
            d_group.highest_fishing = dhighest_fishing_dbalanced_fishing*d_group.balanced_fishing + dhighest_fishing_dpb*d_group.pb
            group.highest_fishing = maximum(group.balanced_fishing, group.pb)
        # Least biomass
        d_group.floor = (1e-15)*d_group.reference_biomass
        group.floor = 1e-15*group.reference_biomass
        d_prey_weights = pack(0.0, LANES)
        prey_weights = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            d_link = d_links[j]
            prey = groups[links[j].prey]
            d_prey = d_groups[links[j].prey]
            # V − 1
            drefuge_dvulnerability = link.vulnerability_error
            drefuge_dvulnerability_error = link.vulnerability - 1
            d_link.refuge = drefuge_dvulnerability*d_link.vulnerability + drefuge_dvulnerability_error*d_link.vulnerability_error
            link.refuge = link.vulnerability_error*(link.vulnerability - 1)
            # D − 1
            dleisure_dhandling = link.handling_error
            dleisure_dhandling_error = link.handling - 1
            d_link.leisure = dleisure_dhandling*d_link.handling + dleisure_dhandling_error*d_link.handling_error
            link.leisure = link.handling_error*(link.handling - 1)
            # Flow with endless prey and predators
            dgreatest_flow_dbalanced_flow = (link.leisure + 1)*(link.refuge + 1)
            dgreatest_flow_dleisure = link.balanced_flow*(link.refuge + 1)
            dgreatest_flow_drefuge = link.balanced_flow*(link.leisure + 1)
            d_link.greatest_flow = dgreatest_flow_dbalanced_flow*d_link.balanced_flow + dgreatest_flow_dleisure*d_link.leisure + dgreatest_flow_drefuge*d_link.refuge
            link.greatest_flow = link.balanced_flow*(link.leisure + 1)*(link.refuge + 1)
            # A link's weight in pooled prey and predators
            dlink_weight_dbalanced_flow = (link.refuge + 1)*(1/maximum(1e-12, link.refuge))
            dlink_weight_drefuge = (-link.balanced_flow*(link.refuge + 1)*heaviside(link.refuge - 1e-12))*(1/maximum(1e-12, link.refuge))**2 + link.balanced_flow*(1/maximum(1e-12, link.refuge))
            d_link.link_weight = dlink_weight_dbalanced_flow*d_link.balanced_flow + dlink_weight_drefuge*d_link.refuge
            link.link_weight = link.balanced_flow*(link.refuge + 1)/maximum(1e-12, link.refuge)
            # Their sum for a predator
            d_prey_weights += d_link.link_weight
            prey_weights += link.link_weight
            # Their sum for a prey
            d_prey.predator_weights += d_link.link_weight
            prey.predator_weights += link.link_weight
        d_predator.prey_weights = d_prey_weights
        predator.prey_weights = prey_weights
        # Recruits a month in the balanced web
        if group.recruit_biomass > 0:
            dreference_recruits_drecruit_biomass = (-group.reference_biomass)*(1/group.recruit_biomass)**2
            dreference_recruits_dreference_biomass = 1/group.recruit_biomass
            d_group.reference_recruits = dreference_recruits_drecruit_biomass*d_group.recruit_biomass + dreference_recruits_dreference_biomass*d_group.reference_biomass
            group.reference_recruits = group.reference_biomass/group.recruit_biomass
        else:
            d_group.reference_recruits = 0.0
            group.reference_recruits = 0.0
        # A stage's appetite in the balanced web
        dreference_appetite_drecruit_appetite = group.reference_recruits
        dreference_appetite_dreference_recruits = group.recruit_appetite
        d_group.reference_appetite = dreference_appetite_drecruit_appetite*d_group.recruit_appetite + dreference_appetite_dreference_recruits*d_group.reference_recruits
        group.reference_appetite = group.recruit_appetite*group.reference_recruits
        d_group.reference_spawn = 0.0
        group.reference_spawn = 0.0
    for i in range(len(ages)):
        age = ages[i]
        d_age = d_ages[i]
        life_stage = groups[ages[i].life_stage]
        d_life_stage = d_groups[ages[i].life_stage]
        species = groups[ages[i].species]
        d_species = d_groups[ages[i].species]
        # Spawn in the balanced web
        dreference_spawn_dspecies_maturity_weight = -species.reference_recruits*age.survivors*heaviside(-species.maturity_weight + age.steady_weight)
        dreference_spawn_dspecies_reference_recruits = age.survivors*maximum(0, -species.maturity_weight + age.steady_weight)
        dreference_spawn_dsteady_weight = species.reference_recruits*age.survivors*heaviside(-species.maturity_weight + age.steady_weight)
        dreference_spawn_dsurvivors = species.reference_recruits*maximum(0, -species.maturity_weight + age.steady_weight)
        d_species.reference_spawn += dreference_spawn_dspecies_maturity_weight*d_species.maturity_weight + dreference_spawn_dspecies_reference_recruits*d_species.reference_recruits + dreference_spawn_dsteady_weight*d_age.steady_weight + dreference_spawn_dsurvivors*d_age.survivors
        species.reference_spawn += species.reference_recruits*age.survivors*maximum(0, -species.maturity_weight + age.steady_weight)
        # Share of its weight that a fasting animal keeps
        d_age.upkeep = (-1/4)*d_species.growth_k
        age.upkeep = 1 - species.growth_k/4
        # A month's growth for each unit of ration
        dconversion_dlife_stage_intake = (-life_stage.reference_appetite*(-age.upkeep*((1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power)) if age.growth_age > 0 else 0) + ((1 - exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4))**(1/(1 - species.growth_power)) if age.growth_age > -1 else 0)))*(1/life_stage.intake)**2
        dconversion_dlife_stage_reference_appetite = (-age.upkeep*((1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power)) if age.growth_age > 0 else 0) + ((1 - exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4))**(1/(1 - species.growth_power)) if age.growth_age > -1 else 0))*(1/life_stage.intake)
        dconversion_dspecies_growth_k = life_stage.reference_appetite*(-age.upkeep*(age.growth_age*(1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power))*exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4)/4*(1/(1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))) if age.growth_age > 0 else 0) + ((1 - exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4))**(1/(1 - species.growth_power))*(age.growth_age + 1)*exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4)/4*(1/(1 - exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4))) if age.growth_age > -1 else 0))*(1/life_stage.intake)
        dconversion_dspecies_growth_power = life_stage.reference_appetite*(-age.upkeep*((1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power))*((-age.growth_age*species.growth_k*exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4)/4)*(1/(1 - species.growth_power))*(1/(1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))) + log(1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))*(1/(1 - species.growth_power))**2) if age.growth_age > 0 else 0) + ((1 - exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4))**(1/(1 - species.growth_power))*((-species.growth_k*(age.growth_age + 1)*exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4)/4)*(1/(1 - species.growth_power))*(1/(1 - exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4))) + log(1 - exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4))*(1/(1 - species.growth_power))**2) if age.growth_age > -1 else 0))*(1/life_stage.intake)
        dconversion_dupkeep = (-life_stage.reference_appetite*((1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power)) if age.growth_age > 0 else 0))*(1/life_stage.intake)
        d_age.conversion = dconversion_dlife_stage_intake*d_life_stage.intake + dconversion_dlife_stage_reference_appetite*d_life_stage.reference_appetite + dconversion_dspecies_growth_k*d_species.growth_k + dconversion_dspecies_growth_power*d_species.growth_power + dconversion_dupkeep*d_age.upkeep
        age.conversion = life_stage.reference_appetite*(-age.upkeep*((1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power)) if age.growth_age > 0 else 0) + ((1 - exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4))**(1/(1 - species.growth_power)) if age.growth_age > -1 else 0))/life_stage.intake
        # Least recruits
        d_age.fewest_recruits = (1e-15)*d_species.reference_recruits
        age.fewest_recruits = 1e-15*species.reference_recruits
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # A run starts from the balanced web, unless it is told otherwise
        if group.has_start_biomass > 0:
            d_group.biomass = d_group.start_biomass
            group.biomass = group.start_biomass
        else:
            d_group.biomass = d_group.reference_biomass
            group.biomass = group.reference_biomass
        # And with the usual time
        d_group.foraging_time = 0.0
        group.foraging_time = 1.0
        # A stage's appetite is in proportion
        if group.recruit_biomass > 0:
            dfirst_appetite_dbiomass = group.recruit_appetite*(1/group.recruit_biomass)
            dfirst_appetite_drecruit_appetite = group.biomass*(1/group.recruit_biomass)
            dfirst_appetite_drecruit_biomass = (-group.biomass*group.recruit_appetite)*(1/group.recruit_biomass)**2
            d_group.appetite = dfirst_appetite_dbiomass*d_group.biomass + dfirst_appetite_drecruit_appetite*d_group.recruit_appetite + dfirst_appetite_drecruit_biomass*d_group.recruit_biomass
            group.appetite = group.biomass*group.recruit_appetite/group.recruit_biomass
        else:
            d_group.appetite = 0.0
            group.appetite = 0.0
    for i in range(len(ages)):
        age = ages[i]
        d_age = d_ages[i]
        life_stage = groups[ages[i].life_stage]
        d_life_stage = d_groups[ages[i].life_stage]
        # And so are its numbers at age
        dfirst_numbers_dlife_stage_biomass = age.survivors*(1/life_stage.recruit_biomass)
        dfirst_numbers_dlife_stage_recruit_biomass = (-life_stage.biomass*age.survivors)*(1/life_stage.recruit_biomass)**2
        dfirst_numbers_dsurvivors = life_stage.biomass*(1/life_stage.recruit_biomass)
        d_age.numbers = dfirst_numbers_dlife_stage_biomass*d_life_stage.biomass + dfirst_numbers_dlife_stage_recruit_biomass*d_life_stage.recruit_biomass + dfirst_numbers_dsurvivors*d_age.survivors
        age.numbers = life_stage.biomass*age.survivors/life_stage.recruit_biomass
        # With the steady weights
        d_age.weight = d_age.steady_weight
        age.weight = age.steady_weight
    # Length of a sub-step
    area.duration = 1/(12*area.substeps)


@stage
def prepare_season(month: int, values: Store, tangents: Store) -> None:
    pass


@stage
def open_year(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # The year's lowest biomass at a month's end
        d_group.lowest = d_group.biomass
        group.lowest = group.biomass
        # The year's highest biomass at a month's end
        d_group.highest = d_group.biomass
        group.highest = group.biomass
        # Biomass at the end of June
        d_group.midyear = d_group.biomass
        group.midyear = group.biomass
        d_group.annual_biomass = 0.0
        group.annual_biomass = 0.0
        d_group.annual_biomass_midyear = 0.0
        group.annual_biomass_midyear = 0.0
        d_group.annual_catch = 0.0
        group.annual_catch = 0.0
        d_group.annual_landings = 0.0
        group.annual_landings = 0.0
        d_group.annual_consumption = 0.0
        group.annual_consumption = 0.0
    for i in range(len(fleets)):
        fleet = fleets[i]
        d_fleet = d_fleets[i]
        d_fleet.annual_fleet_catch = 0.0
        fleet.annual_fleet_catch = 0.0
        d_fleet.annual_fleet_landings = 0.0
        fleet.annual_fleet_landings = 0.0


@stage
def forcing(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # The rate at which a fleet's balanced catch is taken, unless the group has its own
        if group.has_catch > 0 or group.has_fishing > 0:
            d_group.fleet_fishing = 0.0
            group.fleet_fishing = 0.0
        else:
            dfleet_fishing_dreference_biomass = (-group.season[month - 1])*(1/group.reference_biomass)**2
            dfleet_fishing_dseason = 1/group.reference_biomass
            d_group.fleet_fishing = dfleet_fishing_dreference_biomass*d_group.reference_biomass + dfleet_fishing_dseason*d_group.season[month - 1]
            group.fleet_fishing = group.season[month - 1]/group.reference_biomass
        d_group.fleets_rate = 0.0
        group.fleets_rate = 0.0
    for i in range(len(hauls)):
        haul = hauls[i]
        d_haul = d_hauls[i]
        fisher = fleets[hauls[i].fisher]
        d_fisher = d_fleets[hauls[i].fisher]
        caught = groups[hauls[i].caught]
        d_caught = d_groups[hauls[i].caught]
        # A fleet's landing rate
        dlanding_rate_dcaught_fleet_fishing = fisher.effort[month - 1]*haul.landings
        dlanding_rate_dfisher_effort = caught.fleet_fishing*haul.landings
        dlanding_rate_dlandings = caught.fleet_fishing*fisher.effort[month - 1]
        d_haul.landing_rate = dlanding_rate_dcaught_fleet_fishing*d_caught.fleet_fishing + dlanding_rate_dfisher_effort*d_fisher.effort[month - 1] + dlanding_rate_dlandings*d_haul.landings
        haul.landing_rate = caught.fleet_fishing*fisher.effort[month - 1]*haul.landings
        # A fleet's discard rate
        ddiscard_rate_dcaught_fleet_fishing = haul.dead_discards*fisher.effort[month - 1]
        ddiscard_rate_ddead_discards = caught.fleet_fishing*fisher.effort[month - 1]
        ddiscard_rate_dfisher_effort = caught.fleet_fishing*haul.dead_discards
        d_haul.discard_rate = ddiscard_rate_dcaught_fleet_fishing*d_caught.fleet_fishing + ddiscard_rate_ddead_discards*d_haul.dead_discards + ddiscard_rate_dfisher_effort*d_fisher.effort[month - 1]
        haul.discard_rate = caught.fleet_fishing*haul.dead_discards*fisher.effort[month - 1]
        # All fleets' fishing rate
        d_caught.fleets_rate += d_haul.discard_rate + d_haul.landing_rate
        caught.fleets_rate += haul.discard_rate + haul.landing_rate
    for i in range(len(fates)):
        fate = fates[i]
        d_fate = d_fates[i]
        d_fate.dumping = 0.0
        fate.dumping = 0.0
    for i in range(len(dumps)):
        dump = dumps[i]
        d_dump = d_dumps[i]
        dumped = hauls[dumps[i].dumped]
        d_dumped = d_hauls[dumps[i].dumped]
        route = fates[dumps[i].route]
        d_route = d_fates[dumps[i].route]
        # Rate at which a group's discards reach a pool
        ddumping_ddiscard_fate = dumped.discard_rate
        ddumping_ddumped_discard_rate = dump.discard_fate
        d_route.dumping += ddumping_ddiscard_fate*d_dump.discard_fate + ddumping_ddumped_discard_rate*d_dumped.discard_rate
        route.dumping += dump.discard_fate*dumped.discard_rate
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Fishing rate
        if group.has_fishing > 0:
            dfishing_rate_dfishing = group.season[month - 1]
            dfishing_rate_dseason = group.fishing[month - 1]
            d_group.fishing_rate = dfishing_rate_dfishing*d_group.fishing[month - 1] + dfishing_rate_dseason*d_group.season[month - 1]
            group.fishing_rate = group.fishing[month - 1]*group.season[month - 1]
        else:
            d_group.fishing_rate = d_group.fleets_rate
            group.fishing_rate = group.fleets_rate
        # Other mortality in this month
        ddying_dmortality_factor = group.other_mortality
        ddying_dother_mortality = group.mortality_factor[month - 1]
        d_group.dying = ddying_dmortality_factor*d_group.mortality_factor[month - 1] + ddying_dother_mortality*d_group.other_mortality
        group.dying = group.mortality_factor[month - 1]*group.other_mortality
        # Net rate of leaving
        if group.has_migration > 0:
            d_group.leaving = d_group.migration[month - 1]
            group.leaving = group.migration[month - 1]
        else:
            d_group.leaving = d_group.balanced_migration
            group.leaving = group.balanced_migration
        # Share of food that is respired in this month
        dburnt_drespiration_factor = group.respired
        dburnt_drespired = group.respiration_factor[month - 1]
        d_group.burnt = dburnt_drespiration_factor*d_group.respiration_factor[month - 1] + dburnt_drespired*d_group.respired
        group.burnt = group.respiration_factor[month - 1]*group.respired
        # Availability of each unit of prey
        dprey_scale_dexposure = 1/group.reference_biomass
        dprey_scale_dreference_biomass = (-group.exposure[month - 1])*(1/group.reference_biomass)**2
        d_group.prey_scale = dprey_scale_dexposure*d_group.exposure[month - 1] + dprey_scale_dreference_biomass*d_group.reference_biomass
        group.prey_scale = group.exposure[month - 1]/group.reference_biomass
        # Search by each unit of predator
        dpredator_scale_dreference_appetite = group.search[month - 1]*((-1)*(1/group.reference_appetite)**2 if group.staged > 0 else 0)
        dpredator_scale_dreference_biomass = group.search[month - 1]*(0 if group.staged > 0 else (-1)*(1/group.reference_biomass)**2)
        dpredator_scale_dsearch = 1/group.reference_appetite if group.staged > 0 else 1/group.reference_biomass
        d_group.predator_scale = dpredator_scale_dreference_appetite*d_group.reference_appetite + dpredator_scale_dreference_biomass*d_group.reference_biomass + dpredator_scale_dsearch*d_group.search[month - 1]
        group.predator_scale = group.search[month - 1]*(1/group.reference_appetite if group.staged > 0 else 1/group.reference_biomass)
        # What is eaten of a group in the month
        d_group.consumption = 0.0
        group.consumption = 0.0
        # What fishing removes in the month
        d_group.fished = 0.0
        group.fished = 0.0
        # Catch, as Rpath counts it in the month
        d_group.catch = 0.0
        group.catch = 0.0
        # Integral of biomass, as Rpath counts it in the month
        d_group.fished_stock = 0.0
        group.fished_stock = 0.0
        # Food as a sub-step starts
        d_group.first_food = 0.0
        group.first_food = 0.0
        # Removal as a sub-step starts
        d_group.first_removal = 0.0
        group.first_removal = 0.0
        # Change as a sub-step starts
        d_group.first_change = 0.0
        group.first_change = 0.0


@stage
def feeding(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, LANE_FIELDS, LANES)
    for _ in range(int(area.substeps)):
        # Stage of the step
        area.stage = 0.0
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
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
            # Weight of these rates in the month's totals
            area.tally = area.duration*area.stage_weight
            rates(month, values, tangents)
            for i in range(len(groups)):
                group = groups[i]
                d_group = d_groups[i]
                # Note the first evaluation
                if area.stage == 1:
                    d_group.first_food = d_group.food
                    group.first_food = group.food
                else:
                    d_group.first_food = d_group.first_food
                    group.first_food = group.first_food
                # Note the first evaluation
                if area.stage == 1:
                    d_group.first_removal = d_group.extra_removal + d_group.main_removal
                    group.first_removal = group.extra_removal + group.main_removal
                else:
                    d_group.first_removal = d_group.first_removal
                    group.first_removal = group.first_removal
                # Note the first evaluation
                if area.stage == 1:
                    d_group.first_change = d_group.change
                    group.first_change = group.change
                else:
                    d_group.first_change = d_group.first_change
                    group.first_change = group.first_change
                # Add the stage's change
                dnew_mean_change_dchange = area.stage_weight
                d_group.mean_change = dnew_mean_change_dchange*d_group.change + d_group.mean_change
                group.mean_change = group.change*area.stage_weight + group.mean_change
                # Biomass for the next stage, or at the step's end
                dstepped_biomass_dchange = area.duration*(0 if area.stage == area.stages else area.reach)
                dstepped_biomass_dmean_change = area.duration*(1 if area.stage == area.stages else 0)
                d_group.biomass = dstepped_biomass_dchange*d_group.change + dstepped_biomass_dmean_change*d_group.mean_change + d_group.old_biomass
                group.biomass = area.duration*(group.mean_change if area.stage == area.stages else group.change*area.reach) + group.old_biomass
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            # The first evaluation's fishing rate, on the step's mean biomass
            dnew_catch_dbiomass = area.duration*group.first_removal/2*(1/group.old_biomass)
            dnew_catch_dfirst_removal = area.duration*(group.biomass + group.old_biomass)/2*(1/group.old_biomass)
            dnew_catch_dold_biomass = (-group.biomass*area.duration*group.first_removal/2)*(1/group.old_biomass)**2
            d_group.catch = dnew_catch_dbiomass*d_group.biomass + d_group.catch + dnew_catch_dfirst_removal*d_group.first_removal + dnew_catch_dold_biomass*d_group.old_biomass
            group.catch = group.catch + area.duration*group.first_removal*(group.biomass + group.old_biomass)/(2*group.old_biomass)
            # Add the step
            dnew_fished_stock_dbiomass = area.duration/2
            dnew_fished_stock_dold_biomass = area.duration/2
            d_group.fished_stock = dnew_fished_stock_dbiomass*d_group.biomass + d_group.fished_stock + dnew_fished_stock_dold_biomass*d_group.old_biomass
            group.fished_stock = area.duration*(group.biomass + group.old_biomass)/2 + group.fished_stock
            # A hungry group forages for longer
            if group.adapts > 0 and group.first_food > 0:
                dnew_foraging_time_dfirst_food = (-0.9*group.foraging_adjustment*group.foraging_time*group.intake*group.old_biomass*heaviside(-0.9*group.foraging_time*((-group.foraging_adjustment)*(1/area.substeps) + 1 + group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)) + 1.9))*(1/group.first_food)**2*(1/group.reference_biomass)*(1/area.substeps)
                dnew_foraging_time_dforaging_adjustment = 0.9*group.foraging_time*((-1)*(1/area.substeps) + group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps))*heaviside(-0.9*group.foraging_time*((-group.foraging_adjustment)*(1/area.substeps) + 1 + group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)) + 1.9)
                dnew_foraging_time_dforaging_time = ((-0.9*group.foraging_adjustment)*(1/area.substeps) + 0.9 + 0.9*group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps))*heaviside(-0.9*group.foraging_time*((-group.foraging_adjustment)*(1/area.substeps) + 1 + group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)) + 1.9)
                dnew_foraging_time_dintake = 0.9*group.foraging_adjustment*group.foraging_time*group.old_biomass*heaviside(-0.9*group.foraging_time*((-group.foraging_adjustment)*(1/area.substeps) + 1 + group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)) + 1.9)*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)
                dnew_foraging_time_dold_biomass = 0.9*group.foraging_adjustment*group.foraging_time*group.intake*heaviside(-0.9*group.foraging_time*((-group.foraging_adjustment)*(1/area.substeps) + 1 + group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)) + 1.9)*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)
                dnew_foraging_time_dreference_biomass = (-0.9*group.foraging_adjustment*group.foraging_time*group.intake*group.old_biomass*heaviside(-0.9*group.foraging_time*((-group.foraging_adjustment)*(1/area.substeps) + 1 + group.foraging_adjustment*group.intake*group.old_biomass*(1/group.first_food)*(1/group.reference_biomass)*(1/area.substeps)) + 1.9))*(1/group.first_food)*(1/group.reference_biomass)**2*(1/area.substeps)
                d_group.foraging_time = dnew_foraging_time_dfirst_food*d_group.first_food + dnew_foraging_time_dforaging_adjustment*d_group.foraging_adjustment + dnew_foraging_time_dforaging_time*d_group.foraging_time + dnew_foraging_time_dintake*d_group.intake + dnew_foraging_time_dold_biomass*d_group.old_biomass + dnew_foraging_time_dreference_biomass*d_group.reference_biomass
                group.foraging_time = minimum(2, 0.9*group.foraging_time*(-group.foraging_adjustment/area.substeps + 1 + group.foraging_adjustment*group.intake*group.old_biomass/(group.first_food*group.reference_biomass*area.substeps)) + 0.1)
            else:
                d_group.foraging_time = d_group.foraging_time
                group.foraging_time = group.foraging_time
            # How far a sub-step is from its first slope: much, if it is too long
            dstep_error_dbiomass = (-(2*heaviside(-group.biomass + area.duration*group.first_change + group.old_biomass) - 1))*(1/maximum(group.old_biomass, 1e-06*group.reference_biomass))
            dstep_error_dfirst_change = area.duration*(2*heaviside(-group.biomass + area.duration*group.first_change + group.old_biomass) - 1)*(1/maximum(group.old_biomass, 1e-06*group.reference_biomass))
            dstep_error_dold_biomass = (-abs(-group.biomass + area.duration*group.first_change + group.old_biomass)*heaviside(group.old_biomass - 1e-06*group.reference_biomass))*(1/maximum(group.old_biomass, 1e-06*group.reference_biomass))**2 + (2*heaviside(-group.biomass + area.duration*group.first_change + group.old_biomass) - 1)*(1/maximum(group.old_biomass, 1e-06*group.reference_biomass))
            dstep_error_dreference_biomass = (-1e-06*abs(-group.biomass + area.duration*group.first_change + group.old_biomass)*heaviside(-group.old_biomass + 1e-06*group.reference_biomass))*(1/maximum(group.old_biomass, 1e-06*group.reference_biomass))**2
            d_group.step_error = dstep_error_dbiomass*d_group.biomass + dstep_error_dfirst_change*d_group.first_change + dstep_error_dold_biomass*d_group.old_biomass + dstep_error_dreference_biomass*d_group.reference_biomass
            group.step_error = abs(-group.biomass + area.duration*group.first_change + group.old_biomass)/maximum(group.old_biomass, 1e-06*group.reference_biomass)
            # Biomass stays within bounds
            dbounded_biomass_dbiomass = heaviside(group.biomass - group.floor)*heaviside(1000000000000000.0*group.reference_biomass - maximum(group.biomass, group.floor))
            dbounded_biomass_dfloor = heaviside(-group.biomass + group.floor)*heaviside(1000000000000000.0*group.reference_biomass - maximum(group.biomass, group.floor))
            dbounded_biomass_dreference_biomass = 1000000000000000.0*heaviside(-1000000000000000.0*group.reference_biomass + maximum(group.biomass, group.floor))
            d_group.biomass = dbounded_biomass_dbiomass*d_group.biomass + dbounded_biomass_dfloor*d_group.floor + dbounded_biomass_dreference_biomass*d_group.reference_biomass
            group.biomass = minimum(1000000000000000.0*group.reference_biomass, maximum(group.biomass, group.floor))


@stage
def renewal(month: int, values: Store, tangents: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    area = areas[0]
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, LANE_FIELDS, LANES)
    if area.ageing:
        # These rates are no part of the totals
        area.tally = 0.0
        rates(month, values, tangents)
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            # Share of a stage that lives through the month
            if group.staged > 0:
                dsurvival_dbiomass = (-(-group.extra_removal - group.losses - group.main_removal)*exp((-group.extra_removal/12 - group.losses/12 - group.main_removal/12)*(1/group.biomass))/12)*(1/group.biomass)**2
                dsurvival_dextra_removal = (-exp((-group.extra_removal/12 - group.losses/12 - group.main_removal/12)*(1/group.biomass))/12)*(1/group.biomass)
                dsurvival_dlosses = (-exp((-group.extra_removal/12 - group.losses/12 - group.main_removal/12)*(1/group.biomass))/12)*(1/group.biomass)
                dsurvival_dmain_removal = (-exp((-group.extra_removal/12 - group.losses/12 - group.main_removal/12)*(1/group.biomass))/12)*(1/group.biomass)
                d_group.survival = dsurvival_dbiomass*d_group.biomass + dsurvival_dextra_removal*d_group.extra_removal + dsurvival_dlosses*d_group.losses + dsurvival_dmain_removal*d_group.main_removal
                group.survival = exp((-group.extra_removal - group.losses - group.main_removal)/(12*group.biomass))
            else:
                d_group.survival = 0.0
                group.survival = 0.0
            # Food for each unit of appetite
            if group.staged > 0:
                dstage_ration_dappetite = (-group.food)*(1/group.appetite)**2
                dstage_ration_dfood = 1/group.appetite
                d_group.stage_ration = dstage_ration_dappetite*d_group.appetite + dstage_ration_dfood*d_group.food
                group.stage_ration = group.food/group.appetite
            else:
                d_group.stage_ration = 0.0
                group.stage_ration = 0.0
        for i in range(len(ages)):
            age = ages[i]
            d_age = d_ages[i]
            life_stage = groups[ages[i].life_stage]
            d_life_stage = d_groups[ages[i].life_stage]
            # A class's survival
            d_age.kept = d_life_stage.survival
            age.kept = life_stage.survival
            # A class's growth in weight
            dgain_dconversion = life_stage.stage_ration
            dgain_dlife_stage_stage_ration = age.conversion
            d_age.gain = dgain_dconversion*d_age.conversion + dgain_dlife_stage_stage_ration*d_life_stage.stage_ration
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
                        dsteady_weights_dupkeep = (age.gain*age.kept**2 - age.kept**2*younger.gain + age.kept*younger.gain - age.kept*younger.weight + younger.weight)*(1/(age.kept*age.upkeep - 1))**2
                        dsteady_weights_dyounger_gain = (1 - age.kept)*(1/(-age.kept*age.upkeep + 1))
                        dsteady_weights_dyounger_weight = age.upkeep*(1 - age.kept)*(1/(-age.kept*age.upkeep + 1))
                        d_age.weight = dsteady_weights_dgain*d_age.gain + dsteady_weights_dkept*d_age.kept + dsteady_weights_dupkeep*d_age.upkeep + dsteady_weights_dyounger_gain*d_younger.gain + dsteady_weights_dyounger_weight*d_younger.weight
                        age.weight = (age.gain*age.kept + (1 - age.kept)*(age.upkeep*younger.weight + younger.gain))/(-age.kept*age.upkeep + 1)
                    else:
                        dsteady_weights_dupkeep = younger.weight
                        dsteady_weights_dyounger_weight = age.upkeep
                        d_age.weight = dsteady_weights_dupkeep*d_age.upkeep + d_younger.gain + dsteady_weights_dyounger_weight*d_younger.weight
                        age.weight = age.upkeep*younger.weight + younger.gain
                else:
                    d_age.weight = 0.0
                    age.weight = 0.0
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            d_group.spawn = 0.0
            group.spawn = 0.0
        for i in range(len(ages)):
            age = ages[i]
            d_age = d_ages[i]
            species = groups[ages[i].species]
            d_species = d_groups[ages[i].species]
            # Survivors of the month
            dleft_dkept = age.numbers
            dleft_dnumbers = age.kept
            d_age.left = dleft_dkept*d_age.kept + dleft_dnumbers*d_age.numbers
            age.left = age.kept*age.numbers
            # Their weight
            dgrown_dupkeep = age.weight
            dgrown_dweight = age.upkeep
            d_age.grown = d_age.gain + dgrown_dupkeep*d_age.upkeep + dgrown_dweight*d_age.weight
            age.grown = age.gain + age.upkeep*age.weight
            # Spawn
            dspawn_dgrown = age.left*heaviside(age.grown - species.maturity_weight)
            dspawn_dleft = maximum(0, age.grown - species.maturity_weight)
            dspawn_dspecies_maturity_weight = -age.left*heaviside(age.grown - species.maturity_weight)
            d_species.spawn += dspawn_dgrown*d_age.grown + dspawn_dleft*d_age.left + dspawn_dspecies_maturity_weight*d_species.maturity_weight
            species.spawn += age.left*maximum(0, age.grown - species.maturity_weight)
        for i in range(len(groups)):
            group = groups[i]
            d_group = d_groups[i]
            # Spawn, over the balanced one
            if group.reference_spawn > 0:
                dspawning_dreference_spawn = (-group.spawn)*(1/group.reference_spawn)**2
                dspawning_dspawn = 1/group.reference_spawn
                d_spawning = dspawning_dreference_spawn*d_group.reference_spawn + dspawning_dspawn*d_group.spawn
                group.spawning = group.spawn/group.reference_spawn
            else:
                d_spawning = 0.0
                group.spawning = 1.0
            # Recruits
            if group.staged > 0:
                drecruits_drecruit_power = group.reference_recruits*log(maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1))))*maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1)))**group.recruit_power
                drecruits_drecruit_saturation = group.recruit_power*group.reference_recruits*((-group.recruit_saturation*group.recruitment[month - 1]*group.spawning)*(1/(group.recruit_saturation + group.spawning - 1))**2 + group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1)))*heaviside(group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1)) - 1.0000000000000002e-90)*maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1)))**group.recruit_power*(1/maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1))))
                drecruits_drecruitment = group.recruit_power*group.recruit_saturation*group.reference_recruits*group.spawning*heaviside(group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1)) - 1.0000000000000002e-90)*maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1)))**group.recruit_power*(1/(group.recruit_saturation + group.spawning - 1))*(1/maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1))))
                drecruits_dreference_recruits = maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1)))**group.recruit_power
                drecruits_dspawning = group.recruit_power*group.reference_recruits*((-group.recruit_saturation*group.recruitment[month - 1]*group.spawning)*(1/(group.recruit_saturation + group.spawning - 1))**2 + group.recruit_saturation*group.recruitment[month - 1]*(1/(group.recruit_saturation + group.spawning - 1)))*heaviside(group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1)) - 1.0000000000000002e-90)*maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1)))**group.recruit_power*(1/maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning*(1/(group.recruit_saturation + group.spawning - 1))))
                d_group.recruits = drecruits_drecruit_power*d_group.recruit_power + drecruits_drecruit_saturation*d_group.recruit_saturation + drecruits_drecruitment*d_group.recruitment[month - 1] + drecruits_dreference_recruits*d_group.reference_recruits + drecruits_dspawning*d_spawning
                group.recruits = group.reference_recruits*maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*group.spawning/(group.recruit_saturation + group.spawning - 1))**group.recruit_power
            else:
                d_group.recruits = 0.0
                group.recruits = 0.0
            d_group.aged_biomass = 0.0
            group.aged_biomass = 0.0
            d_group.appetite = 0.0
            group.appetite = 0.0
        for i in range(len(ages)):
            age = ages[i]
            d_age = d_ages[i]
            life_stage = groups[ages[i].life_stage]
            d_life_stage = d_groups[ages[i].life_stage]
            younger = ages[ages[i].younger]
            d_younger = d_ages[ages[i].younger]
            species = groups[ages[i].species]
            d_species = d_groups[ages[i].species]
            # Each class moves up, and the oldest keeps its own
            if age.age > 0:
                daged_numbers_dleft = age.oldest
                d_age.numbers = daged_numbers_dleft*d_age.left + d_younger.left
                age.numbers = age.left*age.oldest + younger.left + 1.0000000000000002e-90
            else:
                daged_numbers_dfewest_recruits = heaviside(age.fewest_recruits - species.recruits)
                daged_numbers_dspecies_recruits = heaviside(-age.fewest_recruits + species.recruits)
                d_age.numbers = daged_numbers_dfewest_recruits*d_age.fewest_recruits + daged_numbers_dspecies_recruits*d_species.recruits
                age.numbers = maximum(age.fewest_recruits, species.recruits)
            # With its weight, or in the oldest the mean
            if age.age > 0:
                if age.oldest > 0:
                    daged_weight_dgrown = age.left*(1/age.numbers)
                    daged_weight_dleft = age.grown*(1/age.numbers)
                    daged_weight_dnumbers = (-age.grown*age.left - younger.grown*(younger.left + 1.0000000000000002e-90))*(1/age.numbers)**2
                    daged_weight_dyounger_grown = (younger.left + 1.0000000000000002e-90)*(1/age.numbers)
                    daged_weight_dyounger_left = younger.grown*(1/age.numbers)
                    d_age.weight = daged_weight_dgrown*d_age.grown + daged_weight_dleft*d_age.left + daged_weight_dnumbers*d_age.numbers + daged_weight_dyounger_grown*d_younger.grown + daged_weight_dyounger_left*d_younger.left
                    age.weight = (age.grown*age.left + younger.grown*(younger.left + 1.0000000000000002e-90))/age.numbers
                else:
                    d_age.weight = d_younger.grown
                    age.weight = younger.grown
            else:
                d_age.weight = 0.0
                age.weight = 0.0
            # A stage's biomass
            daged_biomass_dnumbers = age.weight
            daged_biomass_dweight = age.numbers
            d_life_stage.aged_biomass += daged_biomass_dnumbers*d_age.numbers + daged_biomass_dweight*d_age.weight
            life_stage.aged_biomass += age.numbers*age.weight
            # A stage's appetite
            daged_appetite_dnumbers = age.weight**species.growth_power if age.age > 0 else 0
            daged_appetite_dspecies_growth_power = age.numbers*(age.weight**species.growth_power*log(age.weight) if age.age > 0 else 0)
            daged_appetite_dweight = age.numbers*(species.growth_power*age.weight**species.growth_power*(1/age.weight) if age.age > 0 else 0)
            d_life_stage.appetite += daged_appetite_dnumbers*d_age.numbers + daged_appetite_dspecies_growth_power*d_species.growth_power + daged_appetite_dweight*d_age.weight
            life_stage.appetite += age.numbers*(age.weight**species.growth_power if age.age > 0 else 0)
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        d_group.annual_consumption = d_group.annual_consumption + d_group.consumption
        group.annual_consumption = group.annual_consumption + group.consumption
        # Biomass at the month's end
        if group.floor < group.forced_biomass[month - 1]:
            d_group.biomass = d_group.forced_biomass[month - 1]
            group.biomass = group.forced_biomass[month - 1]
        else:
            if group.staged > 0:
                d_group.biomass = d_group.aged_biomass
                group.biomass = group.aged_biomass
            else:
                d_group.biomass = d_group.biomass
                group.biomass = group.biomass
        d_group.annual_biomass = d_group.annual_biomass + (0.08333333333333333)*d_group.biomass
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.biomass
        # Note the lowest
        dnew_lowest_dbiomass = heaviside(-group.biomass + group.lowest)
        dnew_lowest_dlowest = heaviside(group.biomass - group.lowest)
        d_group.lowest = dnew_lowest_dbiomass*d_group.biomass + dnew_lowest_dlowest*d_group.lowest
        group.lowest = minimum(group.biomass, group.lowest)
        # And the highest
        dnew_highest_dbiomass = heaviside(group.biomass - group.highest)
        dnew_highest_dhighest = heaviside(-group.biomass + group.highest)
        d_group.highest = dnew_highest_dbiomass*d_group.biomass + dnew_highest_dhighest*d_group.highest
        group.highest = maximum(group.biomass, group.highest)
        # And June's
        if month <= 6:
            d_group.midyear = d_group.biomass
            group.midyear = group.biomass
        else:
            d_group.midyear = d_group.midyear
            group.midyear = group.midyear
        d_group.annual_biomass_midyear = d_group.midyear
        group.annual_biomass_midyear = group.midyear
        # A fixed catch is counted as it is taken
        if group.has_catch > 0:
            d_group.catch = d_group.fished
            group.catch = group.fished
        else:
            d_group.catch = d_group.catch
            group.catch = group.catch
        d_group.annual_catch = d_group.annual_catch + d_group.catch
        group.annual_catch = group.annual_catch + group.catch
        d_group.landing = 0.0
        group.landing = 0.0
    for i in range(len(hauls)):
        haul = hauls[i]
        d_haul = d_hauls[i]
        caught = groups[hauls[i].caught]
        d_caught = d_groups[hauls[i].caught]
        # The fleets' rate of landing, in the month
        d_caught.landing += d_haul.landing_rate
        caught.landing += haul.landing_rate
    for i in range(len(groups)):
        group = groups[i]
        d_group = d_groups[i]
        # Landings, in the month
        dlanded_dcatch = 1 if group.has_catch + group.has_extra + group.has_fishing > 0 else 0
        dlanded_dfished_stock = group.landing + (-group.fleets_rate if group.has_catch + group.has_extra + group.has_fishing > 0 else 0)
        dlanded_dfleets_rate = -group.fished_stock if group.has_catch + group.has_extra + group.has_fishing > 0 else 0
        dlanded_dlanding = group.fished_stock
        d_group.landed = dlanded_dcatch*d_group.catch + dlanded_dfished_stock*d_group.fished_stock + dlanded_dfleets_rate*d_group.fleets_rate + dlanded_dlanding*d_group.landing
        group.landed = group.fished_stock*group.landing + (group.catch - group.fished_stock*group.fleets_rate if group.has_catch + group.has_extra + group.has_fishing > 0 else 0)
        d_group.annual_landings = d_group.annual_landings + d_group.landed
        group.annual_landings = group.annual_landings + group.landed
    for i in range(len(fleets)):
        fleet = fleets[i]
        d_fleet = d_fleets[i]
        d_fleet.fleet_landings = 0.0
        fleet.fleet_landings = 0.0
        d_fleet.fleet_catch = 0.0
        fleet.fleet_catch = 0.0
    for i in range(len(hauls)):
        haul = hauls[i]
        d_haul = d_hauls[i]
        fisher = fleets[hauls[i].fisher]
        d_fisher = d_fleets[hauls[i].fisher]
        caught = groups[hauls[i].caught]
        d_caught = d_groups[hauls[i].caught]
        # A fleet's landings, in the month
        dfleet_landings_dcaught_fished_stock = haul.landing_rate
        dfleet_landings_dlanding_rate = caught.fished_stock
        d_fisher.fleet_landings += dfleet_landings_dcaught_fished_stock*d_caught.fished_stock + dfleet_landings_dlanding_rate*d_haul.landing_rate
        fisher.fleet_landings += caught.fished_stock*haul.landing_rate
        # A fleet's catch, in the month
        dfleet_catch_dcaught_fished_stock = haul.discard_rate + haul.landing_rate
        dfleet_catch_ddiscard_rate = caught.fished_stock
        dfleet_catch_dlanding_rate = caught.fished_stock
        d_fisher.fleet_catch += dfleet_catch_dcaught_fished_stock*d_caught.fished_stock + dfleet_catch_ddiscard_rate*d_haul.discard_rate + dfleet_catch_dlanding_rate*d_haul.landing_rate
        fisher.fleet_catch += caught.fished_stock*(haul.discard_rate + haul.landing_rate)
    for i in range(len(fleets)):
        fleet = fleets[i]
        d_fleet = d_fleets[i]
        d_fleet.annual_fleet_catch = d_fleet.annual_fleet_catch + d_fleet.fleet_catch
        fleet.annual_fleet_catch = fleet.annual_fleet_catch + fleet.fleet_catch
        d_fleet.annual_fleet_landings = d_fleet.annual_fleet_landings + d_fleet.fleet_landings
        fleet.annual_fleet_landings = fleet.annual_fleet_landings + fleet.fleet_landings


@stage
def close_year(month: int, values: Store, tangents: Store) -> None:
    pass


@stage
def note_moving(month: int, values: Store, tangents: Store) -> None:
    # Most links' constants have no derivative in any lane, and the year skips their terms.
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    d_areas, d_groups, d_links, d_fleets, d_hauls, d_fates, d_dumps, d_ages = tables(tangents, LANE_FIELDS, LANES)
    for j in range(len(links)):
        link = links[j]
        d_link = d_links[j]
        link.moving = 1 if any_lane(d_link.greatest_flow != 0) or any_lane(d_link.leisure != 0) or any_lane(d_link.link_weight != 0) or any_lane(d_link.refuge != 0) or any_lane(d_link.switching != 0) else 0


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
        forcing(month, values, tangents)
        feeding(month, values, tangents)
        renewal(month, values, tangents)
    close_year(1, values, tangents)
