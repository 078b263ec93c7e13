"""Ecosim (Walters, Christensen and Pauly 1997): the year, with every output.

Printed from symbolic/models/ecosim.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    across,
    any_lane,
    exp,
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
    ["biomass", "group", "biomass", "Biomass", "{biomass}"],
    ["biomass_midyear", "group", "midyear", "Biomass after June", "{biomass}"],
    ["biomass_end", "group", "biomass", "Biomass at the end", "{biomass}"],
    ["catch", "group", "catch", "Catch, with dead discards", "{biomass}/{period}"],
    ["landings", "group", "landed", "Landings", "{biomass}/{period}"],
    ["shortfall", "group", "shortfall", "Catch asked for and not taken", "{biomass}/{period}"],
    ["food", "group", "fed", "Food eaten, or made by a producer", "{biomass}/{period}"],
    ["inflow", "group", "received", "Inflow to detritus", "{biomass}/{period}"],
    ["respiration", "group", "respiration", "Respiration", "{biomass}/{period}"],
    ["egestion", "group", "egestion", "Food not assimilated", "{biomass}/{period}"],
    ["consumption", "group", "consumption", "Eaten by predators", "{biomass}/{period}"],
    ["other_deaths", "group", "deaths", "Other deaths, or a pool's surplus", "{biomass}/{period}"],
    ["emigration", "group", "departures", "Net emigration", "{biomass}/{period}"],
    ["fished", "group", "fished", "Removed by fishing", "{biomass}/{period}"],
    ["adjustment", "group", "adjustment", "Change by ageing, forcing or a bound", "{biomass}/{period}"],
    ["fishing_mortality", "group", "fishing_mortality", "Fishing mortality", "1/{period}"],
    ["predation_mortality", "group", "predation_mortality", "Predation mortality", "1/{period}"],
    ["foraging_time", "group", "foraging_time", "Time spent foraging", "1"],
    ["step_error", "group", "step_error", "Sign that sub-steps are too long", "1"],
    ["eaten", "link", "eaten", "Eaten by the predator of the prey", "{biomass}/{period}"],
    ["fleet_catch", "fleet", "fleet_catch", "A fleet's catch", "{biomass}/{period}"],
    ["fleet_landings", "fleet", "fleet_landings", "A fleet's landings", "{biomass}/{period}"],
]
SNAPSHOTS: list[str] = ["biomass_midyear", "biomass_end"]  # outputs that are not gathered over the year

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
        ("tally", "f8"),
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
        ("balanced_biomass", "f8"),
        ("balanced_pb", "f8"),
        ("reference_biomass", "f8"),
        ("other_mortality", "f8"),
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
        ("present", "i8"),
        ("switching", "f8"),
        ("refuge", "f8"),
        ("leisure", "f8"),
        ("greatest_flow", "f8"),
        ("link_weight", "f8"),
        ("eaten", "f8"),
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
        ("present", "i8"),
        ("landings", "f8"),
        ("dead_discards", "f8"),
        ("landing_rate", "f8"),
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
def rates(month: int, values: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Prey on offer
        group.offered = group.biomass*group.foraging_time*group.prey_scale
        # Hunting by a predator
        group.hunting = group.foraging_time*group.predator_scale*where(group.staged > 0, group.appetite, group.biomass) + 1e-30
    if area.pooling:
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            group.all_hunting = 0.0
        for i in range(0, len(groups), BUNDLE):
            predator = groups[i:i + BUNDLE]
            predator_prey_weights = predator.prey_weights
            predator_hunting = predator.hunting
            all_offered = pack(0.0, BUNDLE)
            for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
                link = links[j:j + BUNDLE]
                prey = groups[links[j].prey]
                # All a predator's prey
                all_offered += masked(where(predator_prey_weights > 0, link.link_weight*prey.offered/predator_prey_weights, 0) if any_lane(predator_prey_weights > 0) else 0, link.present)
                # All a prey's predators
                prey.all_hunting += across(masked(link.link_weight*predator_hunting/prey.predator_weights if prey.predator_weights > 0 else 0, link.present))
            predator.all_offered = all_offered
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        group.predation = 0.0
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        predator_hunting = predator.hunting
        predator_all_offered = predator.all_offered
        predator_handling_pooling = predator.handling_pooling
        predator_search_pooling = predator.search_pooling
        predator_refined = predator.refined
        food = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            prey = groups[links[j].prey]
            # What a predator eats of a prey
            flow = where(predator_refined > 0, link.greatest_flow*predator_hunting*maximum(1e-30, prey.offered)**link.switching/((link.leisure + maximum(1e-30, predator_all_offered*predator_handling_pooling + prey.offered*(1 - predator_handling_pooling))**link.switching)*(predator_hunting*(1 - predator_search_pooling) + predator_search_pooling*prey.all_hunting + link.refuge)), link.greatest_flow*predator_hunting*prey.offered/((link.leisure + prey.offered)*(predator_hunting + link.refuge))) if any_lane(predator_refined > 0) else link.greatest_flow*predator_hunting*prey.offered/((link.leisure + prey.offered)*(predator_hunting + link.refuge))
            # What a group eats, or a producer makes
            food += masked(flow, link.present)
            # What is eaten of a group
            prey.predation += across(masked(flow, link.present))
            # Add the meals
            link.eaten = link.eaten + flow*area.tally
        predator.food = food
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # What a group leaves for detritus, or a pool passes on
        group.remains = group.biomass*where(group.living > 0, group.dying, maximum(0, group.dying)) + group.egested*group.food
        # Food that becomes biomass
        group.growth = group.food*(-group.burnt - group.egested + 1)
        # All losses but fishing
        group.losses = group.biomass*(group.dying + group.leaving) + group.mortality_factor[month - 1]*group.predation
        # The fleets' catch, or the group's own
        group.main_removal = where(group.has_catch > 0, minimum(group.biomass*group.highest_fishing, group.fixed_catch[month - 1]*group.season[month - 1]), group.biomass*group.fishing_rate)
        # Extra catch, up to what a year would leave
        group.extra_removal = where(group.has_extra > 0, minimum(group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1], maximum(0, group.biomass + group.growth - group.losses)), 0)
        group.supply = 0.0
    for i in range(0, len(fates), ROWS):
        fate = fates[i:i + ROWS]
        donor = groups[fates[i:i + ROWS].donor]
        pool = groups[fates[i:i + ROWS].pool]
        # What reaches a pool from within the web
        pool.supply += masked(donor.biomass*fate.dumping + donor.remains*fate.fate, fate.present)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Rate of change of biomass
        group.change = where(group.held > 0, 0, group.detritus_input - group.extra_removal + group.growth - group.losses - group.main_removal + group.supply)
        # Add to the month
        group.consumption = group.consumption + group.predation*area.tally
        # Add to the month
        group.received = group.received + area.tally*(group.detritus_input + group.supply)
        # Add to the month
        group.fished = group.fished + area.tally*(group.extra_removal + group.main_removal)
        # Add to the month
        group.shortfall = group.shortfall + area.tally*(where(group.has_catch > 0, group.fixed_catch[month - 1]*group.season[month - 1] - group.main_removal, 0) + where(group.has_extra > 0, group.biomass*group.extra_fishing[month - 1] + group.extra_catch[month - 1] - group.extra_removal, 0))
        # Add to the month
        group.presence = group.biomass*area.tally + group.presence


@stage
def prepare_constants(month: int, values: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, FIELDS)
    area = areas[0]
    for i in range(len(ages)):
        age = ages[i]
        life_stage = groups[ages[i].life_stage]
        species = groups[ages[i].species]
        # Weight at age in the balanced web
        age.steady_weight = (1 - exp(-age.age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power)) if age.age > 0 else 0
        # Appetite at that weight
        age.steady_appetite = age.steady_weight**species.growth_power if age.age > 0 else 0
        # Share of a class that lives through a month
        age.steady_survival = exp(-species.species_accumulation/12 - (life_stage.z if life_stage.has_z > 0 else life_stage.given_pb)/12)
        # Survivors of one recruit
        age.survivors = 1.0
    for i in range(len(groups)):
        group = groups[i]
        group.recruit_biomass = 0.0
        group.recruit_appetite = 0.0
    for i in range(len(ages)):
        age = ages[i]
        life_stage = groups[ages[i].life_stage]
        younger = ages[ages[i].younger]
        # Each class is what is left of the one below
        age.survivors = younger.steady_survival*younger.survivors if age.age > 0 else 1
        # A stage's biomass, for one recruit a month
        life_stage.recruit_biomass += age.steady_weight*age.survivors
        # A stage's appetite, for one recruit a month
        life_stage.recruit_appetite += age.steady_appetite*age.survivors
    for i in range(len(groups)):
        group = groups[i]
        group.stage_biomass = 0.0
        group.stage_food = 0.0
    for i in range(len(ages)):
        age = ages[i]
        life_stage = groups[ages[i].life_stage]
        species = groups[ages[i].species]
        # Each stage's biomass, from the leading one's
        life_stage.stage_biomass += species.given_biomass*age.steady_weight*age.survivors/species.recruit_biomass
        # Each stage's consumption, from the leading one's
        life_stage.stage_food += species.given_biomass*species.given_qb*age.steady_appetite*age.survivors/species.recruit_appetite
    for i in range(len(groups)):
        group = groups[i]
        # Biomass in the balanced web
        group.balanced_biomass = group.stage_biomass if group.staged > 0 else group.given_biomass
        # QB in the balanced web
        group.balanced_qb = group.stage_food/group.stage_biomass if group.staged > 0 else group.given_qb
        # The part of QB that is prey: in Rpath, a mixotroph makes the rest itself
        group.ration = group.balanced_qb*(1 if area.from_ewe > 0 else 1 - group.autotrophy)
        predator = groups[i]
        diet_total = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            # Sum of a predator's diet
            diet_total += link.diet
        predator.diet_total = diet_total
        predator_given_total = predator.given_total
        predator_diet_total = predator.diet_total
        predator_ration = predator.ration
        cannibalism = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            # Diet share: as given, while a change in one is made up by the rest
            link.share = link.diet*predator_given_total/predator_diet_total if predator_diet_total > 0 else 0
            # Mortality from a group's own kind
            cannibalism += link.cannibal*predator_ration*link.share
        predator.cannibalism = cannibalism
        group.balanced_catch = 0.0
    for i in range(len(hauls)):
        haul = hauls[i]
        caught = groups[hauls[i].caught]
        # Discards that die
        haul.dead_discards = haul.discard_mortality*haul.discards
        # What the fleets kill
        caught.balanced_catch += haul.dead_discards + haul.landings
    for i in range(len(fates)):
        fate = fates[i]
        fate.balanced_dumping = 0.0
    for i in range(len(dumps)):
        dump = dumps[i]
        dumped = hauls[dumps[i].dumped]
        route = fates[dumps[i].route]
        # A group's discards that reach a pool
        route.balanced_dumping += dump.discard_fate*dumped.dead_discards
    for i in range(len(groups)):
        group = groups[i]
        # All that enters a pool
        group.balanced_inflow = 0.0
    for _ in range(int(area.rounds)):
        for i in range(len(groups)):
            group = groups[i]
            group.others_take = 0.0
        for i in range(len(groups)):
            predator = groups[i]
            predator_balanced_biomass = predator.balanced_biomass
            predator_ration = predator.ration
            for j in range(groups[i].first_link, groups[i].end_link):
                link = links[j]
                prey = groups[links[j].prey]
                # What other groups eat of a prey
                prey.others_take += predator_balanced_biomass*predator_ration*link.share*(1 - link.cannibal)
        for i in range(len(groups)):
            group = groups[i]
            # A biomass that is not given: from EE, or from a pool's turnover
            group.balanced_biomass = group.balanced_biomass if group.has_biomass > 0 else (group.accumulation + group.balanced_catch + group.emigration - group.immigration + group.others_take)/(-group.accumulation_rate - group.cannibalism - group.emigration_rate + group.given_ee*group.given_pb + group.immigration_rate) if group.living > 0 else group.balanced_inflow/group.given_pb
            # Production that is eaten, caught, accumulated or lost by migration
            group.used = group.accumulation + group.balanced_biomass*(group.accumulation_rate + group.cannibalism + group.emigration_rate - group.immigration_rate) + group.balanced_catch + group.emigration - group.immigration + group.others_take
            # PB in the balanced web
            group.balanced_pb = (group.given_pb if group.has_pb > 0 else group.used/(group.balanced_biomass*group.given_ee)) if group.living > 0 else group.balanced_inflow/group.balanced_biomass if group.balanced_biomass > 0 else 0
            # The rest of production
            group.unused = group.balanced_biomass*group.balanced_pb - group.used
            # What a group leaves for detritus, or a pool passes on
            group.balanced_remains = group.balanced_biomass*group.balanced_qb*group.unassimilated + group.unused if group.living > 0 else maximum(0, group.unused)
            group.balanced_supply = 0.0
        for i in range(len(fates)):
            fate = fates[i]
            donor = groups[fates[i].donor]
            pool = groups[fates[i].pool]
            # What reaches a pool from within the web
            pool.balanced_supply += fate.balanced_dumping + donor.balanced_remains*fate.fate
        for i in range(len(groups)):
            group = groups[i]
            # With what comes from outside
            group.balanced_inflow = group.balanced_supply + group.detritus_input
    for i in range(len(groups)):
        group = groups[i]
        group.predator_weights = 0.0
        group.own_loss = 0.0
    for i in range(len(groups)):
        group = groups[i]
        # The biomass that all flows are measured from
        group.reference_biomass = group.biomass_error*maximum(1e-30, group.balanced_biomass)
        # Production over biomass
        group.pb = group.balanced_pb*group.pb_error
        # Consumption
        group.meals = group.balanced_qb*group.qb_error*group.reference_biomass
        # Mortality from other causes: PB·(1 − EE)
        group.other_mortality = group.mortality_error*group.pb_error*(group.unused/group.balanced_biomass if group.balanced_biomass > 0 else 0)
        # What a producer or a mixotroph draws from Outside
        group.own_production = group.autotrophy*(group.pb*group.reference_biomass if area.from_ewe > 0 or group.autotrophy == 1 else group.meals)
        predator = groups[i]
        drawn_total = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            # Sum of a predator's diet, with its errors
            drawn_total += link.share*maximum(1e-08, link.diet_error)
        predator.drawn_total = drawn_total
        predator_own_production = predator.own_production
        predator_qb_error = predator.qb_error
        predator_ration = predator.ration
        predator_reference_biomass = predator.reference_biomass
        predator_given_total = predator.given_total
        predator_drawn_total = predator.drawn_total
        balanced_food = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            # Flow along a link in the balanced web
            link.balanced_flow = link.outside*predator_own_production + predator_qb_error*predator_ration*predator_reference_biomass*(predator_given_total*link.share*maximum(1e-08, link.diet_error)/predator_drawn_total if predator_drawn_total > 0 else 0)
            # All that flows to a group
            balanced_food += link.balanced_flow
        predator.balanced_food = balanced_food
        # The food that PB is paid from: Rpath takes a diet to sum to 1
        group.intake = group.balanced_food if area.from_ewe > 0 or group.autotrophy == 1 else group.meals
        # Share of food that is not assimilated
        group.egested = group.meals*group.unassimilated/group.intake if group.intake > 0 else 0
        # Share of food that is respired
        group.respired = (group.intake*(1 - group.egested) - group.pb*group.reference_biomass)/group.intake if group.intake > 0 else 0
        # Net rate of leaving in the balanced web
        group.balanced_migration = group.emigration_rate - group.immigration_rate + ((group.emigration - group.immigration)/group.balanced_biomass if group.balanced_biomass > 0 else 0)
        # The fleets' fishing rate
        group.balanced_fishing = group.balanced_catch/group.reference_biomass
        # Highest fishing rate that a fixed catch may take
        group.highest_fishing = group.catch_cap if group.has_catch_cap > 0 else maximum(group.balanced_fishing, group.pb)
        # Least biomass
        group.floor = 1e-15*group.reference_biomass
        prey_weights = 0.0
        own_gain = 0.0
        for j in range(groups[i].first_link, groups[i].end_link):
            link = links[j]
            prey = groups[links[j].prey]
            # V − 1
            link.refuge = link.vulnerability_error*(link.vulnerability - 1)
            # D − 1
            link.leisure = link.handling_error*(link.handling - 1)
            # Flow with endless prey and predators
            link.greatest_flow = link.balanced_flow*(link.leisure + 1)*(link.refuge + 1)
            # A link's weight in pooled prey and predators
            link.link_weight = link.balanced_flow*(link.refuge + 1)/maximum(1e-12, link.refuge)
            # Their sum for a predator
            prey_weights += link.link_weight
            # Their sum for a prey
            prey.predator_weights += link.link_weight
            # How a group's food rises with its own biomass
            own_gain += link.greatest_flow/((link.leisure + 1)*(link.refuge + 1)) - link.greatest_flow/((link.leisure + 1)*(link.refuge + 1)**2)
            # How predation on it rises
            prey.own_loss += link.greatest_flow/((link.leisure + 1)*(link.refuge + 1)) - link.greatest_flow/((link.leisure + 1)**2*(link.refuge + 1))
        predator.prey_weights = prey_weights
        predator.own_gain = own_gain
    for i in range(len(groups)):
        group = groups[i]
        # How fast a group alone returns to balance, which sets the sub-steps
        group.own_rate = -group.balanced_fishing - group.balanced_migration - group.other_mortality + (-group.own_loss + (0 if group.staged > 0 else group.own_gain*(-group.egested - group.respired + 1)))/group.reference_biomass
        # Recruits a month in the balanced web
        group.reference_recruits = group.reference_biomass/group.recruit_biomass if group.recruit_biomass > 0 else 0
        # A stage's appetite in the balanced web
        group.reference_appetite = group.recruit_appetite*group.reference_recruits
        group.reference_spawn = 0.0
    for i in range(len(ages)):
        age = ages[i]
        life_stage = groups[ages[i].life_stage]
        species = groups[ages[i].species]
        # Spawn in the balanced web
        species.reference_spawn += species.reference_recruits*age.survivors*maximum(0, -species.maturity_weight + age.steady_weight)
        # Share of its weight that a fasting animal keeps
        age.upkeep = 1 - species.growth_k/4
        # A month's growth for each unit of ration
        age.conversion = life_stage.reference_appetite*(-age.upkeep*((1 - exp(-age.growth_age*species.growth_k*(1 - species.growth_power)/4))**(1/(1 - species.growth_power)) if age.growth_age > 0 else 0) + ((1 - exp(-species.growth_k*(1 - species.growth_power)*(age.growth_age + 1)/4))**(1/(1 - species.growth_power)) if age.growth_age > -1 else 0))/life_stage.intake
        # Least recruits
        age.fewest_recruits = 1e-15*species.reference_recruits
    for i in range(len(groups)):
        group = groups[i]
        # A run starts from the balanced web, unless it is told otherwise
        group.biomass = group.start_biomass if group.has_start_biomass > 0 else group.reference_biomass
        # And with the usual time
        group.foraging_time = 1.0
        # A stage's appetite is in proportion
        group.appetite = group.biomass*group.recruit_appetite/group.recruit_biomass if group.recruit_biomass > 0 else 0
    for i in range(len(ages)):
        age = ages[i]
        life_stage = groups[ages[i].life_stage]
        # And so are its numbers at age
        age.numbers = life_stage.biomass*age.survivors/life_stage.recruit_biomass
        # With the steady weights
        age.weight = age.steady_weight
    # Length of a sub-step
    area.duration = 1/(12*area.substeps)


@stage
def prepare_season(month: int, values: Store) -> None:
    pass


@stage
def open_year(month: int, values: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, ROW_FIELDS)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # The year's lowest biomass at a month's end
        group.lowest = group.biomass
        # The year's highest biomass at a month's end
        group.highest = group.biomass
        # Biomass at the end of June
        group.midyear = group.biomass
        group.annual_biomass = 0.0
        group.annual_biomass_midyear = 0.0
        group.annual_biomass_end = 0.0
        group.annual_catch = 0.0
        group.annual_landings = 0.0
        group.annual_shortfall = 0.0
        group.annual_food = 0.0
        group.annual_inflow = 0.0
        group.annual_respiration = 0.0
        group.annual_egestion = 0.0
        group.annual_consumption = 0.0
        group.annual_other_deaths = 0.0
        group.annual_emigration = 0.0
        group.annual_fished = 0.0
        group.annual_adjustment = 0.0
        group.annual_fishing_mortality = 0.0
        group.annual_predation_mortality = 0.0
        group.annual_foraging_time = 0.0
        group.annual_step_error = 0.0
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            link.annual_eaten = 0.0
    for i in range(0, len(fleets), ROWS):
        fleet = fleets[i:i + ROWS]
        fleet.annual_fleet_catch = 0.0
        fleet.annual_fleet_landings = 0.0


@stage
def forcing(month: int, values: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, ROW_FIELDS)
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
        haul.landing_rate = caught.fleet_fishing*fisher.effort[month - 1]*haul.landings
        # A fleet's discard rate
        haul.discard_rate = caught.fleet_fishing*haul.dead_discards*fisher.effort[month - 1]
        # All fleets' fishing rate
        caught.fleets_rate += masked(haul.discard_rate + haul.landing_rate, haul.present)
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
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            # What a predator has eaten of a prey in the month
            link.eaten = 0.0
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # What is eaten of a group in the month
        group.consumption = 0.0
        # What enters a pool in the month
        group.received = 0.0
        # What fishing removes in the month
        group.fished = 0.0
        # Catch that is asked for and cannot be taken in the month
        group.shortfall = 0.0
        # Integral of biomass in the month
        group.presence = 0.0
        # Catch, as Rpath counts it in the month
        group.catch = 0.0
        # Integral of biomass, as Rpath counts it in the month
        group.fished_stock = 0.0
        # Change by ageing, by forcing or at a bound in the month
        group.adjustment = 0.0
        # Food as a sub-step starts
        group.first_food = 0.0
        # Removal as a sub-step starts
        group.first_removal = 0.0
        # Change as a sub-step starts
        group.first_change = 0.0


@stage
def feeding(month: int, values: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, ROW_FIELDS)
    area = areas[0]
    for _ in range(int(area.substeps)):
        # Stage of the step
        area.stage = 0.0
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            # Biomass as the step starts
            group.old_biomass = group.biomass
            # Weighted mean of the stages' change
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
            rates(month, values)
            for i in range(0, len(groups), ROWS):
                group = groups[i:i + ROWS]
                # Note the first evaluation
                group.first_food = group.food if area.stage == 1 else group.first_food
                # Note the first evaluation
                group.first_removal = group.extra_removal + group.main_removal if area.stage == 1 else group.first_removal
                # Note the first evaluation
                group.first_change = group.change if area.stage == 1 else group.first_change
                # Add the stage's change
                group.mean_change = group.change*area.stage_weight + group.mean_change
                # Biomass for the next stage, or at the step's end
                group.biomass = area.duration*(group.mean_change if area.stage == area.stages else group.change*area.reach) + group.old_biomass
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            # The first evaluation's fishing rate, on the step's mean biomass
            group.catch = group.catch + area.duration*group.first_removal*(group.biomass + group.old_biomass)/(2*group.old_biomass)
            # Add the step
            group.fished_stock = area.duration*(group.biomass + group.old_biomass)/2 + group.fished_stock
            # A hungry group forages for longer
            group.foraging_time = where((group.adapts > 0) & (group.first_food > 0), minimum(2, 0.9*group.foraging_time*(-group.foraging_adjustment/area.substeps + 1 + group.foraging_adjustment*group.intake*group.old_biomass/(group.first_food*group.reference_biomass*area.substeps)) + 0.1), group.foraging_time) if any_lane((group.adapts > 0) & (group.first_food > 0)) else group.foraging_time
            # How far a sub-step is from its first slope: much, if it is too long
            group.step_error = abs(-group.biomass + area.duration*group.first_change + group.old_biomass)/maximum(group.old_biomass, 1e-06*group.reference_biomass)
            # Note what a bound adds
            group.adjustment = group.adjustment - group.biomass + minimum(1000000000000000.0*group.reference_biomass, maximum(group.biomass, group.floor))
            # Biomass stays within bounds
            group.biomass = minimum(1000000000000000.0*group.reference_biomass, maximum(group.biomass, group.floor))


@stage
def renewal(month: int, values: Store) -> None:
    areas, groups, links, fleets, hauls, fates, dumps, ages = tables(values, ROW_FIELDS)
    area = areas[0]
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Biomass before ageing
        group.fed_biomass = group.biomass
    if area.ageing:
        # These rates are no part of the totals
        area.tally = 0.0
        rates(month, values)
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            # Share of a stage that lives through the month
            group.survival = where(group.staged > 0, exp((-group.extra_removal - group.losses - group.main_removal)/(12*group.biomass)), 0) if any_lane(group.staged > 0) else 0
            # Food for each unit of appetite
            group.stage_ration = where(group.staged > 0, group.food/group.appetite, 0) if any_lane(group.staged > 0) else 0
        for i in range(0, len(ages), ROWS):
            age = ages[i:i + ROWS]
            life_stage = groups[ages[i:i + ROWS].life_stage]
            # A class's survival
            age.kept = life_stage.survival
            # A class's growth in weight
            age.gain = age.conversion*life_stage.stage_ration
        if area.steady:
            for i in range(len(ages)):
                age = ages[i]
                younger = ages[ages[i].younger]
                # The numbers that this survival leads to, if it lasts
                age.numbers = (younger.kept*younger.numbers + 1.0000000000000002e-90)/(-age.kept*age.oldest + 1) if age.age > 0 else age.numbers
                # The weights that this ration leads to
                age.weight = ((age.gain*age.kept + (1 - age.kept)*(age.upkeep*younger.weight + younger.gain))/(-age.kept*age.upkeep + 1) if age.oldest > 0 else age.upkeep*younger.weight + younger.gain) if age.age > 0 else 0
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            group.spawn = 0.0
        for i in range(0, len(ages), ROWS):
            age = ages[i:i + ROWS]
            species = groups[ages[i:i + ROWS].species]
            # Survivors of the month
            age.left = age.kept*age.numbers
            # Their weight
            age.grown = age.gain + age.upkeep*age.weight
            # Spawn
            species.spawn += masked(age.left*maximum(0, age.grown - species.maturity_weight), age.present)
        for i in range(0, len(groups), ROWS):
            group = groups[i:i + ROWS]
            # Spawn, over the balanced one
            spawning = where(group.reference_spawn > 0, group.spawn/group.reference_spawn, 1) if any_lane(group.reference_spawn > 0) else 1
            # Recruits
            group.recruits = where(group.staged > 0, group.reference_recruits*maximum(1.0000000000000002e-90, group.recruit_saturation*group.recruitment[month - 1]*spawning/(group.recruit_saturation + spawning - 1))**group.recruit_power, 0) if any_lane(group.staged > 0) else 0
            group.aged_biomass = 0.0
            group.appetite = 0.0
        for i in range(0, len(ages), ROWS):
            age = ages[i:i + ROWS]
            life_stage = groups[ages[i:i + ROWS].life_stage]
            younger = ages[ages[i:i + ROWS].younger]
            species = groups[ages[i:i + ROWS].species]
            # Each class moves up, and the oldest keeps its own
            age.numbers = where(age.age > 0, age.left*age.oldest + younger.left + 1.0000000000000002e-90, maximum(age.fewest_recruits, species.recruits))
            # With its weight, or in the oldest the mean
            age.weight = where(age.age > 0, where(age.oldest > 0, (age.grown*age.left + younger.grown*(younger.left + 1.0000000000000002e-90))/age.numbers, younger.grown) if any_lane(age.oldest > 0) else younger.grown, 0) if any_lane(age.age > 0) else 0
            # A stage's biomass
            life_stage.aged_biomass += masked(age.numbers*age.weight, age.present)
            # A stage's appetite
            life_stage.appetite += masked(age.numbers*(where(age.age > 0, age.weight**species.growth_power, 0) if any_lane(age.age > 0) else 0), age.present)
    for i in range(0, len(groups), BUNDLE):
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            link.annual_eaten = link.annual_eaten + link.eaten
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        group.annual_fished = group.annual_fished + group.fished
        group.annual_consumption = group.annual_consumption + group.consumption
        group.annual_inflow = group.annual_inflow + group.received
        group.annual_shortfall = group.annual_shortfall + group.shortfall
        # Biomass at the month's end
        group.biomass = where(group.floor < group.forced_biomass[month - 1], group.forced_biomass[month - 1], where(group.staged > 0, group.aged_biomass, group.biomass))
        group.annual_biomass_end = group.biomass
        group.annual_biomass = group.annual_biomass + 0.08333333333333333*group.biomass
        # Note the lowest
        group.lowest = minimum(group.biomass, group.lowest)
        # And the highest
        group.highest = maximum(group.biomass, group.highest)
        # And June's
        group.midyear = group.biomass if month <= 6 else group.midyear
        group.annual_biomass_midyear = group.midyear
        # A fixed catch is counted as it is taken
        group.catch = where(group.has_catch > 0, group.fished, group.catch)
        group.annual_catch = group.annual_catch + group.catch
        group.landing = 0.0
    for i in range(0, len(hauls), ROWS):
        haul = hauls[i:i + ROWS]
        caught = groups[hauls[i:i + ROWS].caught]
        # The fleets' rate of landing, in the month
        caught.landing += masked(haul.landing_rate, haul.present)
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Landings, in the month
        group.landed = group.fished_stock*group.landing + where(group.has_catch + group.has_extra + group.has_fishing > 0, group.catch - group.fished_stock*group.fleets_rate, 0)
        group.annual_landings = group.annual_landings + group.landed
    for i in range(0, len(fleets), ROWS):
        fleet = fleets[i:i + ROWS]
        fleet.fleet_landings = 0.0
        fleet.fleet_catch = 0.0
    for i in range(0, len(hauls), ROWS):
        haul = hauls[i:i + ROWS]
        fisher = fleets[hauls[i:i + ROWS].fisher]
        caught = groups[hauls[i:i + ROWS].caught]
        # A fleet's landings, in the month
        fisher.fleet_landings += masked(caught.fished_stock*haul.landing_rate, haul.present)
        # A fleet's catch, in the month
        fisher.fleet_catch += masked(caught.fished_stock*(haul.discard_rate + haul.landing_rate), haul.present)
    for i in range(0, len(groups), BUNDLE):
        predator = groups[i:i + BUNDLE]
        fed = pack(0.0, BUNDLE)
        for j in range(groups[i].first_link, groups[i].end_link, BUNDLE):
            link = links[j:j + BUNDLE]
            # Food, in the month
            fed += masked(link.eaten, link.present)
        predator.fed = fed
    for i in range(0, len(groups), ROWS):
        group = groups[i:i + ROWS]
        # Respiration, in the month
        group.respiration = group.burnt*group.fed
        group.annual_respiration = group.annual_respiration + group.respiration
        # Food that is not assimilated, in the month
        group.egestion = group.egested*group.fed
        group.annual_egestion = group.annual_egestion + group.egestion
        # Other deaths, in the month
        group.deaths = group.consumption*(group.mortality_factor[month - 1] - 1) + group.dying*group.presence
        group.annual_other_deaths = group.annual_other_deaths + group.deaths
        # Net emigration, in the month
        group.departures = group.leaving*group.presence
        group.annual_emigration = group.annual_emigration + group.departures
        # Add ageing and forcing, and all that a held group is spared
        group.adjustment = group.adjustment + group.biomass - group.fed_biomass + where(group.held > 0, group.consumption + group.deaths + group.departures + group.egestion - group.fed + group.fished - group.received + group.respiration, 0)
        group.annual_adjustment = group.adjustment + group.annual_adjustment
        # Mortality from fishing, in the month
        group.fishing_mortality = group.fished/(12*group.presence)
        group.annual_fishing_mortality = group.annual_fishing_mortality + group.fishing_mortality
        # Mortality from predation, in the month
        group.predation_mortality = group.consumption/(12*group.presence)
        group.annual_predation_mortality = group.annual_predation_mortality + group.predation_mortality
        group.annual_food = group.annual_food + group.fed
        group.annual_foraging_time = group.annual_foraging_time + 0.08333333333333333*group.foraging_time
        group.annual_step_error = group.annual_step_error + 0.08333333333333333*group.step_error
    for i in range(0, len(fleets), ROWS):
        fleet = fleets[i:i + ROWS]
        fleet.annual_fleet_catch = fleet.annual_fleet_catch + fleet.fleet_catch
        fleet.annual_fleet_landings = fleet.annual_fleet_landings + fleet.fleet_landings


@stage
def close_year(month: int, values: Store) -> None:
    pass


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
            forcing(month, values)
            feeding(month, values)
            renewal(month, values)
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
        forcing(month, values)
    if number == 2:
        feeding(month, values)
    if number == 3:
        renewal(month, values)
    if number == 4:
        close_year(month, values)
