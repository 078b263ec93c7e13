"""Migration between the cells of a grid: a month and its derivative, by cell.

Printed from symbolic/models/migration.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from math import pi
from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    any_lane,
    cos,
    heaviside,
    kernel,
    log,
    maximum,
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
STAGES = ["crossing"]
OUTPUTS: list[list[str]] = [  # name, axis, monthly field, meaning, unit
    ["seasonal_leaving_1", "group", "seasonal_leaving_1", "Area of cell 1 whose fish cross the face in seasonal migration", "km²/month"],
    ["seasonal_leaving_2", "group", "seasonal_leaving_2", "Area of cell 2 whose fish cross the face in seasonal migration", "km²/month"],
    ["thermal_leaving_1", "group", "thermal_leaving_1", "Area of cell 1 whose fish cross the face in thermal migration", "km²/month"],
    ["thermal_leaving_2", "group", "thermal_leaving_2", "Area of cell 2 whose fish cross the face in thermal migration", "km²/month"],
]
SNAPSHOTS: list[str] = []  # outputs that are not gathered over the year

FIELDS = (
    np.dtype([  # area
    ]),
    np.dtype([  # group
        ("first_link", "i8"),
        ("end_link", "i8"),
        ("length", "f8"),
        ("distance", "f8"),
        ("northward", "f8"),
        ("depth_1", "f8"),
        ("depth_2", "f8"),
        ("temperature_1", "f8"),
        ("temperature_2", "f8"),
        ("headed", "f8"),
        ("migration_speed", "f8"),
        ("migration_phase", "f8"),
        ("heading", "f8"),
        ("homing_speed", "f8"),
        ("thermal_speed", "f8"),
        ("diffusion", "f8"),
        ("min_depth", "f8"),
        ("max_depth", "f8"),
        ("min_temperature", "f8"),
        ("max_temperature", "f8"),
        ("slope", "f8"),
        ("course", "f8"),
        ("depth_relief", "f8"),
        ("thermal_relief", "f8"),
        ("seasonal_flow", "f8"),
        ("thermal_flow", "f8"),
        ("mixing", "f8"),
        ("seasonal_leaving_1", "f8"),
        ("seasonal_leaving_2", "f8"),
        ("thermal_leaving_1", "f8"),
        ("thermal_leaving_2", "f8"),
    ]),
    np.dtype([  # link
        ("prey", "i8"),
        ("moving", "f8"),
    ]),
)

LANE_FIELDS = (
    np.dtype([  # area
    ]),
    np.dtype([  # group
        ("length", "f8"),
        ("distance", "f8"),
        ("northward", "f8"),
        ("depth_1", "f8"),
        ("depth_2", "f8"),
        ("temperature_1", "f8"),
        ("temperature_2", "f8"),
        ("migration_speed", "f8"),
        ("migration_phase", "f8"),
        ("heading", "f8"),
        ("homing_speed", "f8"),
        ("thermal_speed", "f8"),
        ("diffusion", "f8"),
        ("min_depth", "f8"),
        ("max_depth", "f8"),
        ("min_temperature", "f8"),
        ("max_temperature", "f8"),
        ("course", "f8"),
        ("depth_relief", "f8"),
        ("mixing", "f8"),
        ("seasonal_leaving_1", "f8"),
        ("seasonal_leaving_2", "f8"),
        ("thermal_leaving_1", "f8"),
        ("thermal_leaving_2", "f8"),
    ]),
    np.dtype([  # link
    ]),
)


@stage
def prepare_constants(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    pass


@stage
def prepare_season(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    pass


@stage
def open_year(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        # Slope of ln depth
        dslope_ddepth_1 = (-1)*(1/lane_group.depth_1)*(1/lane_group.distance)
        dslope_ddepth_2 = (1/lane_group.depth_2)*(1/lane_group.distance)
        dslope_ddistance = (-log(lane_group.depth_2*(1/lane_group.depth_1)))*(1/lane_group.distance)**2
        d_slope = dslope_ddepth_1*d_group.depth_1 + dslope_ddepth_2*d_group.depth_2 + dslope_ddistance*d_group.distance
        lane_slope = log(lane_group.depth_2/lane_group.depth_1)/lane_group.distance
        # The part of the group's course that crosses the face: its heading, or towards deep water
        if group.headed > 0:
            if any_lane(lane_group.northward > 0):
                dcourse_dheading = where(lane_group.northward > 0, -pi*sin(pi*lane_group.heading/180)/180, pi*cos(pi*lane_group.heading/180)/180) if any_lane(lane_group.northward > 0) else pi*cos(pi*lane_group.heading/180)/180
                d_group.course = dcourse_dheading*d_group.heading
                lane_group.course = where(lane_group.northward > 0, cos(pi*lane_group.heading/180), sin(pi*lane_group.heading/180)) if any_lane(lane_group.northward > 0) else sin(pi*lane_group.heading/180)
            else:
                dcourse_dheading = pi*cos(pi*lane_group.heading/180)/180
                d_group.course = dcourse_dheading*d_group.heading
                lane_group.course = sin(pi*lane_group.heading/180)
        else:
            dcourse_dslope = -lane_slope**2/(lane_slope**2 + 6.25e-06)**(3/2) + 1/sqrt(lane_slope**2 + 6.25e-06)
            d_group.course = dcourse_dslope*d_slope
            lane_group.course = lane_slope/sqrt(lane_slope**2 + 6.25e-06)
        # Approach to the depth range
        ddepth_relief_ddepth_1 = ((-heaviside(-log(lane_group.depth_1) + log(lane_group.min_depth)))*(1/lane_group.depth_1) + heaviside(log(lane_group.depth_1) - log(lane_group.max_depth))*(1/lane_group.depth_1))*(1/lane_group.distance)
        ddepth_relief_ddepth_2 = (heaviside(-log(lane_group.depth_2) + log(lane_group.min_depth))*(1/lane_group.depth_2) + (-heaviside(log(lane_group.depth_2) - log(lane_group.max_depth)))*(1/lane_group.depth_2))*(1/lane_group.distance)
        ddepth_relief_ddistance = (-maximum(0, -log(lane_group.depth_1) + log(lane_group.min_depth)) - maximum(0, log(lane_group.depth_1) - log(lane_group.max_depth)) + maximum(0, -log(lane_group.depth_2) + log(lane_group.min_depth)) + maximum(0, log(lane_group.depth_2) - log(lane_group.max_depth)))*(1/lane_group.distance)**2
        ddepth_relief_dmax_depth = ((-heaviside(log(lane_group.depth_1) - log(lane_group.max_depth)))*(1/lane_group.max_depth) + heaviside(log(lane_group.depth_2) - log(lane_group.max_depth))*(1/lane_group.max_depth))*(1/lane_group.distance)
        ddepth_relief_dmin_depth = (heaviside(-log(lane_group.depth_1) + log(lane_group.min_depth))*(1/lane_group.min_depth) + (-heaviside(-log(lane_group.depth_2) + log(lane_group.min_depth)))*(1/lane_group.min_depth))*(1/lane_group.distance)
        d_group.depth_relief = ddepth_relief_ddepth_1*d_group.depth_1 + ddepth_relief_ddepth_2*d_group.depth_2 + ddepth_relief_ddistance*d_group.distance + ddepth_relief_dmax_depth*d_group.max_depth + ddepth_relief_dmin_depth*d_group.min_depth
        lane_group.depth_relief = (maximum(0, -log(lane_group.depth_1) + log(lane_group.min_depth)) + maximum(0, log(lane_group.depth_1) - log(lane_group.max_depth)) - maximum(0, -log(lane_group.depth_2) + log(lane_group.min_depth)) - maximum(0, log(lane_group.depth_2) - log(lane_group.max_depth)))/lane_group.distance
        # Approach to the temperature range
        dthermal_relief_ddistance = (-maximum(0, -lane_group.max_temperature + lane_group.temperature_1) + maximum(0, -lane_group.max_temperature + lane_group.temperature_2) - maximum(0, lane_group.min_temperature - lane_group.temperature_1) + maximum(0, lane_group.min_temperature - lane_group.temperature_2))*(1/lane_group.distance)**2
        dthermal_relief_dmax_temperature = (-heaviside(-lane_group.max_temperature + lane_group.temperature_1) + heaviside(-lane_group.max_temperature + lane_group.temperature_2))*(1/lane_group.distance)
        dthermal_relief_dmin_temperature = (heaviside(lane_group.min_temperature - lane_group.temperature_1) - heaviside(lane_group.min_temperature - lane_group.temperature_2))*(1/lane_group.distance)
        dthermal_relief_dtemperature_1 = (heaviside(-lane_group.max_temperature + lane_group.temperature_1) - heaviside(lane_group.min_temperature - lane_group.temperature_1))*(1/lane_group.distance)
        dthermal_relief_dtemperature_2 = (-heaviside(-lane_group.max_temperature + lane_group.temperature_2) + heaviside(lane_group.min_temperature - lane_group.temperature_2))*(1/lane_group.distance)
        d_thermal_relief = dthermal_relief_ddistance*d_group.distance + dthermal_relief_dmax_temperature*d_group.max_temperature + dthermal_relief_dmin_temperature*d_group.min_temperature + dthermal_relief_dtemperature_1*d_group.temperature_1 + dthermal_relief_dtemperature_2*d_group.temperature_2
        lane_thermal_relief = (maximum(0, -lane_group.max_temperature + lane_group.temperature_1) - maximum(0, -lane_group.max_temperature + lane_group.temperature_2) + maximum(0, lane_group.min_temperature - lane_group.temperature_1) - maximum(0, lane_group.min_temperature - lane_group.temperature_2))/lane_group.distance
        # Area swept across the face by thermal migration
        dthermal_flow_dlength = lane_thermal_relief*lane_group.thermal_speed/sqrt(lane_thermal_relief**2 + 0.0001)
        dthermal_flow_dthermal_relief = -lane_group.length*lane_thermal_relief**2*lane_group.thermal_speed/(lane_thermal_relief**2 + 0.0001)**(3/2) + lane_group.length*lane_group.thermal_speed/sqrt(lane_thermal_relief**2 + 0.0001)
        dthermal_flow_dthermal_speed = lane_group.length*lane_thermal_relief/sqrt(lane_thermal_relief**2 + 0.0001)
        d_thermal_flow = dthermal_flow_dlength*d_group.length + dthermal_flow_dthermal_relief*d_thermal_relief + dthermal_flow_dthermal_speed*d_group.thermal_speed
        lane_thermal_flow = lane_group.length*lane_thermal_relief*lane_group.thermal_speed/sqrt(lane_thermal_relief**2 + 0.0001)
        # Area exchanged across the face by diffusion
        dmixing_ddiffusion = lane_group.length*(1/lane_group.distance)
        dmixing_ddistance = (-lane_group.diffusion*lane_group.length)*(1/lane_group.distance)**2
        dmixing_dlength = lane_group.diffusion*(1/lane_group.distance)
        d_group.mixing = dmixing_ddiffusion*d_group.diffusion + dmixing_ddistance*d_group.distance + dmixing_dlength*d_group.length
        lane_group.mixing = lane_group.diffusion*lane_group.length/lane_group.distance
        # Area of cell 1 whose fish cross the face in thermal migration
        dthermal_leaving_1_dthermal_flow = heaviside(lane_thermal_flow)
        d_group.thermal_leaving_1 = dthermal_leaving_1_dthermal_flow*d_thermal_flow
        lane_group.thermal_leaving_1 = maximum(0, lane_thermal_flow)
        # Area of cell 2 whose fish cross the face in thermal migration
        dthermal_leaving_2_dthermal_flow = -heaviside(-lane_thermal_flow)
        d_group.thermal_leaving_2 = dthermal_leaving_2_dthermal_flow*d_thermal_flow
        lane_group.thermal_leaving_2 = maximum(0, -lane_thermal_flow)


@stage
def crossing(month: int, values: Store, lanes: Store, tangents: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    d_areas, d_groups, d_links = tables(tangents, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        lane_group = lane_groups[i]
        d_group = d_groups[i]
        # Area swept across the face by seasonal migration
        dseasonal_flow_dcourse = lane_group.length*lane_group.migration_speed*cos(pi*(-lane_group.migration_phase/180 + month/6))
        dseasonal_flow_ddepth_relief = lane_group.length*(-lane_group.depth_relief**2*lane_group.homing_speed/(lane_group.depth_relief**2 + 6.25e-06)**(3/2) + lane_group.homing_speed/sqrt(lane_group.depth_relief**2 + 6.25e-06))
        dseasonal_flow_dhoming_speed = lane_group.depth_relief*lane_group.length/sqrt(lane_group.depth_relief**2 + 6.25e-06)
        dseasonal_flow_dlength = lane_group.course*lane_group.migration_speed*cos(pi*(-lane_group.migration_phase/180 + month/6)) + lane_group.depth_relief*lane_group.homing_speed/sqrt(lane_group.depth_relief**2 + 6.25e-06)
        dseasonal_flow_dmigration_phase = pi*lane_group.course*lane_group.length*lane_group.migration_speed*sin(pi*(-lane_group.migration_phase/180 + month/6))/180
        dseasonal_flow_dmigration_speed = lane_group.course*lane_group.length*cos(pi*(-lane_group.migration_phase/180 + month/6))
        d_seasonal_flow = dseasonal_flow_dcourse*d_group.course + dseasonal_flow_ddepth_relief*d_group.depth_relief + dseasonal_flow_dhoming_speed*d_group.homing_speed + dseasonal_flow_dlength*d_group.length + dseasonal_flow_dmigration_phase*d_group.migration_phase + dseasonal_flow_dmigration_speed*d_group.migration_speed
        lane_seasonal_flow = lane_group.length*(lane_group.course*lane_group.migration_speed*cos(pi*(-lane_group.migration_phase/180 + month/6)) + lane_group.depth_relief*lane_group.homing_speed/sqrt(lane_group.depth_relief**2 + 6.25e-06))
        # Area of cell 1 whose fish cross the face in seasonal migration
        dseasonal_leaving_1_dseasonal_flow = heaviside(lane_seasonal_flow)
        d_group.seasonal_leaving_1 = d_group.mixing + dseasonal_leaving_1_dseasonal_flow*d_seasonal_flow
        lane_group.seasonal_leaving_1 = lane_group.mixing + maximum(0, lane_seasonal_flow)
        # Area of cell 2 whose fish cross the face in seasonal migration
        dseasonal_leaving_2_dseasonal_flow = -heaviside(-lane_seasonal_flow)
        d_group.seasonal_leaving_2 = d_group.mixing + dseasonal_leaving_2_dseasonal_flow*d_seasonal_flow
        lane_group.seasonal_leaving_2 = lane_group.mixing + maximum(0, -lane_seasonal_flow)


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
            crossing(month, values, lanes, tangents)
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
