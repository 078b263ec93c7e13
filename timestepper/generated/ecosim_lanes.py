"""Ecosim (Walters, Christensen and Pauly 1997): the year, with one member or cell a lane.

Printed from symbolic/models/ecosim.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    any_lane,
    exp,
    kernel,
    maximum,
    minimum,
    pack,
    stage,
    tables,
    where,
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
def rates(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links, lane_fleets, lane_hauls, lane_fates, lane_dumps, lane_ages = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Prey on offer
        lane_group.offered = lane_group.biomass*lane_group.foraging_time*lane_group.prey_scale
        # Hunting by a predator
        lane_group.hunting = lane_group.foraging_time*lane_group.predator_scale*(lane_group.appetite if group.staged > 0 else lane_group.biomass) + 1e-30
    if area.pooling:
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            lane_group.all_hunting = 0.0
        for i in range(len(groups)):
            lane_predator = lane_groups[i]
            lane_predator_prey_weights = lane_predator.prey_weights
            lane_predator_hunting = lane_predator.hunting
            lane_all_offered = pack(0.0, LANES)
            for j in range(groups[i].first_link, groups[i].end_link):
                lane_link = lane_links[j]
                lane_prey = lane_groups[links[j].prey]
                # All a predator's prey
                lane_all_offered += where(lane_predator_prey_weights > 0, lane_link.link_weight*lane_prey.offered/lane_predator_prey_weights, 0) if any_lane(lane_predator_prey_weights > 0) else 0
                # All a prey's predators
                lane_prey.all_hunting += where(lane_prey.predator_weights > 0, lane_link.link_weight*lane_predator_hunting/lane_prey.predator_weights, 0) if any_lane(lane_prey.predator_weights > 0) else 0
            lane_predator.all_offered = lane_all_offered
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        lane_group.predation = 0.0
    for i in range(len(groups)):
        predator = groups[i]
        lane_predator = lane_groups[i]
        lane_predator_hunting = lane_predator.hunting
        lane_predator_all_offered = lane_predator.all_offered
        lane_predator_handling_pooling = lane_predator.handling_pooling
        lane_predator_search_pooling = lane_predator.search_pooling
        predator_refined = predator.refined
        lane_food = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            lane_prey = lane_groups[links[j].prey]
            # What a predator eats of a prey
            lane_flow = lane_link.greatest_flow*lane_predator_hunting*maximum(1e-30, lane_prey.offered)**lane_link.switching/((lane_link.leisure + maximum(1e-30, lane_predator_all_offered*lane_predator_handling_pooling + lane_prey.offered*(1 - lane_predator_handling_pooling))**lane_link.switching)*(lane_predator_hunting*(1 - lane_predator_search_pooling) + lane_predator_search_pooling*lane_prey.all_hunting + lane_link.refuge)) if predator_refined > 0 else lane_link.greatest_flow*lane_predator_hunting*lane_prey.offered/((lane_link.leisure + lane_prey.offered)*(lane_predator_hunting + lane_link.refuge))
            # What a group eats, or a producer makes
            lane_food += lane_flow
            # What is eaten of a group
            lane_prey.predation += lane_flow
        lane_predator.food = lane_food
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # What a group leaves for detritus, or a pool passes on
        lane_group.remains = lane_group.biomass*(lane_group.dying if group.living > 0 else maximum(0, lane_group.dying)) + lane_group.egested*lane_group.food
        # Food that becomes biomass
        lane_group.growth = lane_group.food*(-lane_group.burnt - lane_group.egested + 1)
        # All losses but fishing
        lane_group.losses = lane_group.biomass*(lane_group.dying + lane_group.leaving) + lane_group.mortality_factor[month - 1]*lane_group.predation
        # The fleets' catch, or the group's own
        lane_group.main_removal = minimum(lane_group.biomass*lane_group.highest_fishing, lane_group.fixed_catch[month - 1]*lane_group.season[month - 1]) if group.has_catch > 0 else lane_group.biomass*lane_group.fishing_rate
        # Extra catch, up to what a year would leave
        lane_group.extra_removal = minimum(lane_group.biomass*lane_group.extra_fishing[month - 1] + lane_group.extra_catch[month - 1], maximum(0, lane_group.biomass + lane_group.growth - lane_group.losses)) if group.has_extra > 0 else 0
        lane_group.supply = 0.0
    for i in range(len(fates)):
        lane_fate = lane_fates[i]
        lane_donor = lane_groups[fates[i].donor]
        lane_pool = lane_groups[fates[i].pool]
        # What reaches a pool from within the web
        lane_pool.supply += lane_donor.biomass*lane_fate.dumping + lane_donor.remains*lane_fate.fate
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Rate of change of biomass
        lane_group.change = 0 if group.held > 0 else lane_group.detritus_input - lane_group.extra_removal + lane_group.growth - lane_group.losses - lane_group.main_removal + lane_group.supply
        # Add to the month
        lane_group.consumption = lane_group.consumption + lane_group.predation*area.tally
        # Add to the month
        lane_group.fished = lane_group.fished + area.tally*(lane_group.extra_removal + lane_group.main_removal)


@stage
def prepare_constants(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links, lane_fleets, lane_hauls, lane_fates, lane_dumps, lane_ages = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(ages)):
        age = ages[i]
        lane_age = lane_ages[i]
        life_stage = groups[ages[i].life_stage]
        lane_life_stage = lane_groups[ages[i].life_stage]
        lane_species = lane_groups[ages[i].species]
        # Weight at age in the balanced web
        lane_age.steady_weight = (1 - exp(-age.age*lane_species.growth_k*(1 - lane_species.growth_power)/4))**(1/(1 - lane_species.growth_power)) if age.age > 0 else 0
        # Appetite at that weight
        lane_age.steady_appetite = lane_age.steady_weight**lane_species.growth_power if age.age > 0 else 0
        # Share of a class that lives through a month
        lane_age.steady_survival = exp(-lane_species.species_accumulation/12 - (lane_life_stage.z if life_stage.has_z > 0 else lane_life_stage.given_pb)/12)
        # Survivors of one recruit
        lane_age.survivors = 1.0
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        lane_group.recruit_biomass = 0.0
        lane_group.recruit_appetite = 0.0
    for i in range(len(ages)):
        age = ages[i]
        lane_age = lane_ages[i]
        lane_life_stage = lane_groups[ages[i].life_stage]
        lane_younger = lane_ages[ages[i].younger]
        # Each class is what is left of the one below
        lane_age.survivors = lane_younger.steady_survival*lane_younger.survivors if age.age > 0 else 1
        # A stage's biomass, for one recruit a month
        lane_life_stage.recruit_biomass += lane_age.steady_weight*lane_age.survivors
        # A stage's appetite, for one recruit a month
        lane_life_stage.recruit_appetite += lane_age.steady_appetite*lane_age.survivors
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        lane_group.stage_biomass = 0.0
        lane_group.stage_food = 0.0
    for i in range(len(ages)):
        lane_age = lane_ages[i]
        lane_life_stage = lane_groups[ages[i].life_stage]
        lane_species = lane_groups[ages[i].species]
        # Each stage's biomass, from the leading one's
        lane_life_stage.stage_biomass += lane_species.given_biomass*lane_age.steady_weight*lane_age.survivors/lane_species.recruit_biomass
        # Each stage's consumption, from the leading one's
        lane_life_stage.stage_food += lane_species.given_biomass*lane_species.given_qb*lane_age.steady_appetite*lane_age.survivors/lane_species.recruit_appetite
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Biomass in the balanced web
        lane_group.balanced_biomass = lane_group.stage_biomass if group.staged > 0 else lane_group.given_biomass
        # QB in the balanced web
        lane_group.balanced_qb = lane_group.stage_food/lane_group.stage_biomass if group.staged > 0 else lane_group.given_qb
        # The part of QB that is prey: in Rpath, a mixotroph makes the rest itself
        lane_group.ration = lane_group.balanced_qb*(1 if area.from_ewe > 0 else 1 - group.autotrophy)
        lane_predator = lane_groups[i]
        lane_diet_total = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            # Sum of a predator's diet
            lane_diet_total += lane_link.diet
        lane_predator.diet_total = lane_diet_total
        predator = groups[i]
        predator_given_total = predator.given_total
        lane_predator_diet_total = lane_predator.diet_total
        lane_predator_ration = lane_predator.ration
        lane_cannibalism = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            lane_link = lane_links[j]
            # Diet share: as given, while a change in one is made up by the rest
            lane_link.share = where(lane_predator_diet_total > 0, lane_link.diet*predator_given_total/lane_predator_diet_total, 0) if any_lane(lane_predator_diet_total > 0) else 0
            # Mortality from a group's own kind
            lane_cannibalism += link.cannibal*lane_predator_ration*lane_link.share
        lane_predator.cannibalism = lane_cannibalism
        lane_group.balanced_catch = 0.0
    for i in range(len(hauls)):
        lane_haul = lane_hauls[i]
        lane_caught = lane_groups[hauls[i].caught]
        # Discards that die
        lane_haul.dead_discards = lane_haul.discard_mortality*lane_haul.discards
        # What the fleets kill
        lane_caught.balanced_catch += lane_haul.dead_discards + lane_haul.landings
    for i in range(len(fates)):
        lane_fate = lane_fates[i]
        lane_fate.balanced_dumping = 0.0
    for i in range(len(dumps)):
        lane_dump = lane_dumps[i]
        lane_dumped = lane_hauls[dumps[i].dumped]
        lane_route = lane_fates[dumps[i].route]
        # A group's discards that reach a pool
        lane_route.balanced_dumping += lane_dump.discard_fate*lane_dumped.dead_discards
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        # All that enters a pool
        lane_group.balanced_inflow = 0.0
    for _ in range(int(area.rounds)):
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            lane_group.others_take = 0.0
        for i in range(len(groups)):
            lane_predator = lane_groups[i]
            lane_predator_balanced_biomass = lane_predator.balanced_biomass
            lane_predator_ration = lane_predator.ration
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                lane_link = lane_links[j]
                lane_prey = lane_groups[links[j].prey]
                # What other groups eat of a prey
                lane_prey.others_take += lane_predator_balanced_biomass*lane_predator_ration*lane_link.share*(1 - link.cannibal)
        for i in range(len(groups)):
            group = groups[i]
            lane_group = lane_groups[i]
            # A biomass that is not given: from EE, or from a pool's turnover
            lane_group.balanced_biomass = lane_group.balanced_biomass if group.has_biomass > 0 else (lane_group.accumulation + lane_group.balanced_catch + lane_group.emigration - lane_group.immigration + lane_group.others_take)/(-lane_group.accumulation_rate - lane_group.cannibalism - lane_group.emigration_rate + lane_group.given_ee*lane_group.given_pb + lane_group.immigration_rate) if group.living > 0 else lane_group.balanced_inflow/lane_group.given_pb
            # Production that is eaten, caught, accumulated or lost by migration
            lane_used = lane_group.accumulation + lane_group.balanced_biomass*(lane_group.accumulation_rate + lane_group.cannibalism + lane_group.emigration_rate - lane_group.immigration_rate) + lane_group.balanced_catch + lane_group.emigration - lane_group.immigration + lane_group.others_take
            # PB in the balanced web
            lane_group.balanced_pb = (lane_group.given_pb if group.has_pb > 0 else lane_used/(lane_group.balanced_biomass*lane_group.given_ee)) if group.living > 0 else where(lane_group.balanced_biomass > 0, lane_group.balanced_inflow/lane_group.balanced_biomass, 0) if any_lane(lane_group.balanced_biomass > 0) else 0
            # The rest of production
            lane_group.unused = lane_group.balanced_biomass*lane_group.balanced_pb - lane_used
            # What a group leaves for detritus, or a pool passes on
            lane_group.balanced_remains = lane_group.balanced_biomass*lane_group.balanced_qb*lane_group.unassimilated + lane_group.unused if group.living > 0 else maximum(0, lane_group.unused)
            lane_group.balanced_supply = 0.0
        for i in range(len(fates)):
            lane_fate = lane_fates[i]
            lane_donor = lane_groups[fates[i].donor]
            lane_pool = lane_groups[fates[i].pool]
            # What reaches a pool from within the web
            lane_pool.balanced_supply += lane_fate.balanced_dumping + lane_donor.balanced_remains*lane_fate.fate
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            # With what comes from outside
            lane_group.balanced_inflow = lane_group.balanced_supply + lane_group.detritus_input
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        lane_group.predator_weights = 0.0
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # The biomass that all flows are measured from
        lane_group.reference_biomass = lane_group.biomass_error*maximum(1e-30, lane_group.balanced_biomass)
        # Production over biomass
        lane_group.pb = lane_group.balanced_pb*lane_group.pb_error
        # Consumption
        lane_group.meals = lane_group.balanced_qb*lane_group.qb_error*lane_group.reference_biomass
        # Mortality from other causes: PB·(1 − EE)
        lane_group.other_mortality = lane_group.mortality_error*lane_group.pb_error*(where(lane_group.balanced_biomass > 0, lane_group.unused/lane_group.balanced_biomass, 0) if any_lane(lane_group.balanced_biomass > 0) else 0)
        # What a producer or a mixotroph draws from Outside
        lane_group.own_production = group.autotrophy*(lane_group.pb*lane_group.reference_biomass if area.from_ewe > 0 or group.autotrophy == 1 else lane_group.meals)
        lane_predator = lane_groups[i]
        lane_drawn_total = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            # Sum of a predator's diet, with its errors
            lane_drawn_total += lane_link.share*maximum(1e-08, lane_link.diet_error)
        lane_predator.drawn_total = lane_drawn_total
        predator = groups[i]
        lane_predator_own_production = lane_predator.own_production
        lane_predator_qb_error = lane_predator.qb_error
        lane_predator_ration = lane_predator.ration
        lane_predator_reference_biomass = lane_predator.reference_biomass
        predator_given_total = predator.given_total
        lane_predator_drawn_total = lane_predator.drawn_total
        lane_balanced_food = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            lane_link = lane_links[j]
            # Flow along a link in the balanced web
            lane_link.balanced_flow = link.outside*lane_predator_own_production + lane_predator_qb_error*lane_predator_ration*lane_predator_reference_biomass*(where(lane_predator_drawn_total > 0, predator_given_total*lane_link.share*maximum(1e-08, lane_link.diet_error)/lane_predator_drawn_total, 0) if any_lane(lane_predator_drawn_total > 0) else 0)
            # All that flows to a group
            lane_balanced_food += lane_link.balanced_flow
        lane_predator.balanced_food = lane_balanced_food
        # The food that PB is paid from: Rpath takes a diet to sum to 1
        lane_group.intake = lane_group.balanced_food if area.from_ewe > 0 or group.autotrophy == 1 else lane_group.meals
        # Share of food that is not assimilated
        lane_group.egested = where(lane_group.intake > 0, lane_group.meals*lane_group.unassimilated/lane_group.intake, 0) if any_lane(lane_group.intake > 0) else 0
        # Share of food that is respired
        lane_group.respired = where(lane_group.intake > 0, (lane_group.intake*(1 - lane_group.egested) - lane_group.pb*lane_group.reference_biomass)/lane_group.intake, 0) if any_lane(lane_group.intake > 0) else 0
        # Net rate of leaving in the balanced web
        lane_group.balanced_migration = lane_group.emigration_rate - lane_group.immigration_rate + (where(lane_group.balanced_biomass > 0, (lane_group.emigration - lane_group.immigration)/lane_group.balanced_biomass, 0) if any_lane(lane_group.balanced_biomass > 0) else 0)
        # The fleets' fishing rate
        lane_group.balanced_fishing = lane_group.balanced_catch/lane_group.reference_biomass
        # Highest fishing rate that a fixed catch may take
        lane_group.highest_fishing = lane_group.catch_cap if group.has_catch_cap > 0 else maximum(lane_group.balanced_fishing, lane_group.pb)
        # Least biomass
        lane_group.floor = 1e-15*lane_group.reference_biomass
        lane_prey_weights = pack(0.0, LANES)
        for j in range(groups[i].first_link, groups[i].end_link):
            lane_link = lane_links[j]
            lane_prey = lane_groups[links[j].prey]
            # V − 1
            lane_link.refuge = lane_link.vulnerability_error*(lane_link.vulnerability - 1)
            # D − 1
            lane_link.leisure = lane_link.handling_error*(lane_link.handling - 1)
            # Flow with endless prey and predators
            lane_link.greatest_flow = lane_link.balanced_flow*(lane_link.leisure + 1)*(lane_link.refuge + 1)
            # A link's weight in pooled prey and predators
            lane_link.link_weight = lane_link.balanced_flow*(lane_link.refuge + 1)/maximum(1e-12, lane_link.refuge)
            # Their sum for a predator
            lane_prey_weights += lane_link.link_weight
            # Their sum for a prey
            lane_prey.predator_weights += lane_link.link_weight
        lane_predator.prey_weights = lane_prey_weights
        # Recruits a month in the balanced web
        lane_group.reference_recruits = where(lane_group.recruit_biomass > 0, lane_group.reference_biomass/lane_group.recruit_biomass, 0) if any_lane(lane_group.recruit_biomass > 0) else 0
        # A stage's appetite in the balanced web
        lane_group.reference_appetite = lane_group.recruit_appetite*lane_group.reference_recruits
        lane_group.reference_spawn = 0.0
    for i in range(len(ages)):
        age = ages[i]
        lane_age = lane_ages[i]
        lane_life_stage = lane_groups[ages[i].life_stage]
        lane_species = lane_groups[ages[i].species]
        # Spawn in the balanced web
        lane_species.reference_spawn += lane_species.reference_recruits*lane_age.survivors*maximum(0, -lane_species.maturity_weight + lane_age.steady_weight)
        # Share of its weight that a fasting animal keeps
        lane_age.upkeep = 1 - lane_species.growth_k/4
        # A month's growth for each unit of ration
        lane_age.conversion = lane_life_stage.reference_appetite*(-lane_age.upkeep*((1 - exp(-age.growth_age*lane_species.growth_k*(1 - lane_species.growth_power)/4))**(1/(1 - lane_species.growth_power)) if age.growth_age > 0 else 0) + ((1 - exp(-lane_species.growth_k*(1 - lane_species.growth_power)*(age.growth_age + 1)/4))**(1/(1 - lane_species.growth_power)) if age.growth_age > -1 else 0))/lane_life_stage.intake
        # Least recruits
        lane_age.fewest_recruits = 1e-15*lane_species.reference_recruits
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # A run starts from the balanced web, unless it is told otherwise
        lane_group.biomass = lane_group.start_biomass if group.has_start_biomass > 0 else lane_group.reference_biomass
        # And with the usual time
        lane_group.foraging_time = 1.0
        # A stage's appetite is in proportion
        lane_group.appetite = where(lane_group.recruit_biomass > 0, lane_group.biomass*lane_group.recruit_appetite/lane_group.recruit_biomass, 0) if any_lane(lane_group.recruit_biomass > 0) else 0
    for i in range(len(ages)):
        lane_age = lane_ages[i]
        lane_life_stage = lane_groups[ages[i].life_stage]
        # And so are its numbers at age
        lane_age.numbers = lane_life_stage.biomass*lane_age.survivors/lane_life_stage.recruit_biomass
        # With the steady weights
        lane_age.weight = lane_age.steady_weight
    # Length of a sub-step
    area.duration = 1/(12*area.substeps)


@stage
def prepare_season(month: int, values: Store, lanes: Store) -> None:
    pass


@stage
def open_year(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links, lane_fleets, lane_hauls, lane_fates, lane_dumps, lane_ages = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        # The year's lowest biomass at a month's end
        lane_group.lowest = lane_group.biomass
        # The year's highest biomass at a month's end
        lane_group.highest = lane_group.biomass
        # Biomass at the end of June
        lane_group.midyear = lane_group.biomass
        lane_group.annual_biomass = 0.0
        lane_group.annual_biomass_midyear = 0.0
        lane_group.annual_catch = 0.0
        lane_group.annual_landings = 0.0
        lane_group.annual_consumption = 0.0
    for i in range(len(fleets)):
        lane_fleet = lane_fleets[i]
        lane_fleet.annual_fleet_catch = 0.0
        lane_fleet.annual_fleet_landings = 0.0


@stage
def forcing(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links, lane_fleets, lane_hauls, lane_fates, lane_dumps, lane_ages = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # The rate at which a fleet's balanced catch is taken, unless the group has its own
        lane_group.fleet_fishing = 0 if group.has_catch > 0 or group.has_fishing > 0 else lane_group.season[month - 1]/lane_group.reference_biomass
        lane_group.fleets_rate = 0.0
    for i in range(len(hauls)):
        lane_haul = lane_hauls[i]
        lane_fisher = lane_fleets[hauls[i].fisher]
        lane_caught = lane_groups[hauls[i].caught]
        # A fleet's landing rate
        lane_haul.landing_rate = lane_caught.fleet_fishing*lane_fisher.effort[month - 1]*lane_haul.landings
        # A fleet's discard rate
        lane_haul.discard_rate = lane_caught.fleet_fishing*lane_haul.dead_discards*lane_fisher.effort[month - 1]
        # All fleets' fishing rate
        lane_caught.fleets_rate += lane_haul.discard_rate + lane_haul.landing_rate
    for i in range(len(fates)):
        lane_fate = lane_fates[i]
        lane_fate.dumping = 0.0
    for i in range(len(dumps)):
        lane_dump = lane_dumps[i]
        lane_dumped = lane_hauls[dumps[i].dumped]
        lane_route = lane_fates[dumps[i].route]
        # Rate at which a group's discards reach a pool
        lane_route.dumping += lane_dump.discard_fate*lane_dumped.discard_rate
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Fishing rate
        lane_group.fishing_rate = lane_group.fishing[month - 1]*lane_group.season[month - 1] if group.has_fishing > 0 else lane_group.fleets_rate
        # Other mortality in this month
        lane_group.dying = lane_group.mortality_factor[month - 1]*lane_group.other_mortality
        # Net rate of leaving
        lane_group.leaving = lane_group.migration[month - 1] if group.has_migration > 0 else lane_group.balanced_migration
        # Share of food that is respired in this month
        lane_group.burnt = lane_group.respiration_factor[month - 1]*lane_group.respired
        # Availability of each unit of prey
        lane_group.prey_scale = lane_group.exposure[month - 1]/lane_group.reference_biomass
        # Search by each unit of predator
        lane_group.predator_scale = lane_group.search[month - 1]*(1/lane_group.reference_appetite if group.staged > 0 else 1/lane_group.reference_biomass)
        # What is eaten of a group in the month
        lane_group.consumption = 0.0
        # What fishing removes in the month
        lane_group.fished = 0.0
        # Catch, as Rpath counts it in the month
        lane_group.catch = 0.0
        # Integral of biomass, as Rpath counts it in the month
        lane_group.fished_stock = 0.0
        # Food as a sub-step starts
        lane_group.first_food = 0.0
        # Removal as a sub-step starts
        lane_group.first_removal = 0.0
        # Change as a sub-step starts
        lane_group.first_change = 0.0


@stage
def feeding(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links, lane_fleets, lane_hauls, lane_fates, lane_dumps, lane_ages = tables(lanes, LANE_FIELDS, LANES)
    for _ in range(int(area.substeps)):
        # Stage of the step
        area.stage = 0.0
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            # Biomass as the step starts
            lane_group.old_biomass = lane_group.biomass
            # Weighted mean of the stages' change
            lane_group.mean_change = 0.0
        for _ in range(int(area.stages)):
            # Begin a stage
            area.stage = area.stage + 1
            # The stage's weight in the step
            area.stage_weight = 1 if area.stages == 1 else 1/6 if area.stage == 1 or area.stage == 4 else 1/3
            # Share of the step at which the next stage stands
            area.reach = 1/2 if area.stage < 3 else 1
            # Weight of these rates in the month's totals
            area.tally = area.duration*area.stage_weight
            rates(month, values, lanes)
            for i in range(len(groups)):
                lane_group = lane_groups[i]
                # Note the first evaluation
                lane_group.first_food = lane_group.food if area.stage == 1 else lane_group.first_food
                # Note the first evaluation
                lane_group.first_removal = lane_group.extra_removal + lane_group.main_removal if area.stage == 1 else lane_group.first_removal
                # Note the first evaluation
                lane_group.first_change = lane_group.change if area.stage == 1 else lane_group.first_change
                # Add the stage's change
                lane_group.mean_change = lane_group.change*area.stage_weight + lane_group.mean_change
                # Biomass for the next stage, or at the step's end
                lane_group.biomass = area.duration*(lane_group.mean_change if area.stage == area.stages else lane_group.change*area.reach) + lane_group.old_biomass
        for i in range(len(groups)):
            group = groups[i]
            lane_group = lane_groups[i]
            # The first evaluation's fishing rate, on the step's mean biomass
            lane_group.catch = lane_group.catch + area.duration*lane_group.first_removal*(lane_group.biomass + lane_group.old_biomass)/(2*lane_group.old_biomass)
            # Add the step
            lane_group.fished_stock = area.duration*(lane_group.biomass + lane_group.old_biomass)/2 + lane_group.fished_stock
            # A hungry group forages for longer
            lane_group.foraging_time = where(lane_group.first_food > 0, minimum(2, 0.9*lane_group.foraging_time*(-lane_group.foraging_adjustment/area.substeps + 1 + lane_group.foraging_adjustment*lane_group.intake*lane_group.old_biomass/(lane_group.first_food*lane_group.reference_biomass*area.substeps)) + 0.1), lane_group.foraging_time) if group.adapts > 0 and any_lane(lane_group.first_food > 0) else lane_group.foraging_time
            # How far a sub-step is from its first slope: much, if it is too long
            lane_group.step_error = abs(-lane_group.biomass + area.duration*lane_group.first_change + lane_group.old_biomass)/maximum(lane_group.old_biomass, 1e-06*lane_group.reference_biomass)
            # Biomass stays within bounds
            lane_group.biomass = minimum(1000000000000000.0*lane_group.reference_biomass, maximum(lane_group.biomass, lane_group.floor))


@stage
def renewal(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    area = areas[0]
    lane_areas, lane_groups, lane_links, lane_fleets, lane_hauls, lane_fates, lane_dumps, lane_ages = tables(lanes, LANE_FIELDS, LANES)
    if area.ageing:
        # These rates are no part of the totals
        area.tally = 0.0
        rates(month, values, lanes)
        for i in range(len(groups)):
            group = groups[i]
            lane_group = lane_groups[i]
            # Share of a stage that lives through the month
            lane_group.survival = exp((-lane_group.extra_removal - lane_group.losses - lane_group.main_removal)/(12*lane_group.biomass)) if group.staged > 0 else 0
            # Food for each unit of appetite
            lane_group.stage_ration = lane_group.food/lane_group.appetite if group.staged > 0 else 0
        for i in range(len(ages)):
            lane_age = lane_ages[i]
            lane_life_stage = lane_groups[ages[i].life_stage]
            # A class's survival
            lane_age.kept = lane_life_stage.survival
            # A class's growth in weight
            lane_age.gain = lane_age.conversion*lane_life_stage.stage_ration
        if area.steady:
            for i in range(len(ages)):
                age = ages[i]
                lane_age = lane_ages[i]
                lane_younger = lane_ages[ages[i].younger]
                # The numbers that this survival leads to, if it lasts
                lane_age.numbers = (lane_younger.kept*lane_younger.numbers + 1.0000000000000002e-90)/(-lane_age.kept*age.oldest + 1) if age.age > 0 else lane_age.numbers
                # The weights that this ration leads to
                lane_age.weight = ((lane_age.gain*lane_age.kept + (1 - lane_age.kept)*(lane_age.upkeep*lane_younger.weight + lane_younger.gain))/(-lane_age.kept*lane_age.upkeep + 1) if age.oldest > 0 else lane_age.upkeep*lane_younger.weight + lane_younger.gain) if age.age > 0 else 0
        for i in range(len(groups)):
            lane_group = lane_groups[i]
            lane_group.spawn = 0.0
        for i in range(len(ages)):
            lane_age = lane_ages[i]
            lane_species = lane_groups[ages[i].species]
            # Survivors of the month
            lane_age.left = lane_age.kept*lane_age.numbers
            # Their weight
            lane_age.grown = lane_age.gain + lane_age.upkeep*lane_age.weight
            # Spawn
            lane_species.spawn += lane_age.left*maximum(0, lane_age.grown - lane_species.maturity_weight)
        for i in range(len(groups)):
            group = groups[i]
            lane_group = lane_groups[i]
            # Spawn, over the balanced one
            lane_spawning = where(lane_group.reference_spawn > 0, lane_group.spawn/lane_group.reference_spawn, 1) if any_lane(lane_group.reference_spawn > 0) else 1
            # Recruits
            lane_group.recruits = lane_group.reference_recruits*maximum(1.0000000000000002e-90, lane_group.recruit_saturation*lane_group.recruitment[month - 1]*lane_spawning/(lane_group.recruit_saturation + lane_spawning - 1))**lane_group.recruit_power if group.staged > 0 else 0
            lane_group.aged_biomass = 0.0
            lane_group.appetite = 0.0
        for i in range(len(ages)):
            age = ages[i]
            lane_age = lane_ages[i]
            lane_life_stage = lane_groups[ages[i].life_stage]
            lane_younger = lane_ages[ages[i].younger]
            lane_species = lane_groups[ages[i].species]
            # Each class moves up, and the oldest keeps its own
            lane_age.numbers = lane_age.left*age.oldest + lane_younger.left + 1.0000000000000002e-90 if age.age > 0 else maximum(lane_age.fewest_recruits, lane_species.recruits)
            # With its weight, or in the oldest the mean
            lane_age.weight = ((lane_age.grown*lane_age.left + lane_younger.grown*(lane_younger.left + 1.0000000000000002e-90))/lane_age.numbers if age.oldest > 0 else lane_younger.grown) if age.age > 0 else 0
            # A stage's biomass
            lane_life_stage.aged_biomass += lane_age.numbers*lane_age.weight
            # A stage's appetite
            lane_life_stage.appetite += lane_age.numbers*(lane_age.weight**lane_species.growth_power if age.age > 0 else 0)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        lane_group.annual_consumption = lane_group.annual_consumption + lane_group.consumption
        # Biomass at the month's end
        lane_group.biomass = where(lane_group.floor < lane_group.forced_biomass[month - 1], lane_group.forced_biomass[month - 1], lane_group.aged_biomass if group.staged > 0 else lane_group.biomass)
        lane_group.annual_biomass = lane_group.annual_biomass + 0.08333333333333333*lane_group.biomass
        # Note the lowest
        lane_group.lowest = minimum(lane_group.biomass, lane_group.lowest)
        # And the highest
        lane_group.highest = maximum(lane_group.biomass, lane_group.highest)
        # And June's
        lane_group.midyear = lane_group.biomass if month <= 6 else lane_group.midyear
        lane_group.annual_biomass_midyear = lane_group.midyear
        # A fixed catch is counted as it is taken
        lane_group.catch = lane_group.fished if group.has_catch > 0 else lane_group.catch
        lane_group.annual_catch = lane_group.annual_catch + lane_group.catch
        lane_group.landing = 0.0
    for i in range(len(hauls)):
        lane_haul = lane_hauls[i]
        lane_caught = lane_groups[hauls[i].caught]
        # The fleets' rate of landing, in the month
        lane_caught.landing += lane_haul.landing_rate
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Landings, in the month
        lane_group.landed = lane_group.fished_stock*lane_group.landing + (lane_group.catch - lane_group.fished_stock*lane_group.fleets_rate if group.has_catch + group.has_extra + group.has_fishing > 0 else 0)
        lane_group.annual_landings = lane_group.annual_landings + lane_group.landed
    for i in range(len(fleets)):
        lane_fleet = lane_fleets[i]
        lane_fleet.fleet_landings = 0.0
        lane_fleet.fleet_catch = 0.0
    for i in range(len(hauls)):
        lane_haul = lane_hauls[i]
        lane_fisher = lane_fleets[hauls[i].fisher]
        lane_caught = lane_groups[hauls[i].caught]
        # A fleet's landings, in the month
        lane_fisher.fleet_landings += lane_caught.fished_stock*lane_haul.landing_rate
        # A fleet's catch, in the month
        lane_fisher.fleet_catch += lane_caught.fished_stock*(lane_haul.discard_rate + lane_haul.landing_rate)
    for i in range(len(fleets)):
        lane_fleet = lane_fleets[i]
        lane_fleet.annual_fleet_catch = lane_fleet.annual_fleet_catch + lane_fleet.fleet_catch
        lane_fleet.annual_fleet_landings = lane_fleet.annual_fleet_landings + lane_fleet.fleet_landings


@stage
def close_year(month: int, values: Store, lanes: Store) -> None:
    pass


@kernel
def prepare(values: Store, lanes: Store) -> None:
    """Compute all that follows from the parameters alone."""
    prepare_constants(1, values, lanes)
    for month in range(1, MONTHS + 1):
        prepare_season(month, values, lanes)


@kernel
def run(years: int, months: int, routes: Any, results: Any, values: Store, lanes: Store) -> None:
    """The annual map, again and again. Each route is a slot that is kept from every year,
    its first place in `results`, and the step to its next.
    """
    memory = lanes[0]
    for t in range(years):
        open_year(1, values, lanes)
        for month in range(1, months + 1):
            forcing(month, values, lanes)
            feeding(month, values, lanes)
            renewal(month, values, lanes)
        close_year(1, values, lanes)
        for i in range(len(routes)):
            slot, first, step = routes[i, 0], routes[i, 1], routes[i, 2]
            for k in range(LANES):
                results[first + t*step, k] = memory[slot, k]
