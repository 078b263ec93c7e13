"""Migration between the cells of a grid: a month, with one cell a lane.

Printed from symbolic/models/migration.py. Edit that file, then run
`python -m skebub.symbolic`.
"""

from math import pi
from typing import Any

import numpy as np

from skebub.symbolic.machine import (  # f02aef23d354
    any_lane,
    cos,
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
def prepare_constants(month: int, values: Store, lanes: Store) -> None:
    pass


@stage
def prepare_season(month: int, values: Store, lanes: Store) -> None:
    pass


@stage
def open_year(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Slope of ln depth
        lane_slope = log(lane_group.depth_2/lane_group.depth_1)/lane_group.distance
        # The part of the group's course that crosses the face: its heading, or towards deep water
        lane_group.course = (where(lane_group.northward > 0, cos(pi*group.heading/180), sin(pi*group.heading/180)) if any_lane(lane_group.northward > 0) else sin(pi*group.heading/180)) if group.headed > 0 else lane_slope/sqrt(lane_slope**2 + 6.25e-06)
        # Approach to the depth range
        lane_group.depth_relief = (maximum(0, -log(lane_group.depth_1) + log(group.min_depth)) + maximum(0, log(lane_group.depth_1) - log(group.max_depth)) - maximum(0, -log(lane_group.depth_2) + log(group.min_depth)) - maximum(0, log(lane_group.depth_2) - log(group.max_depth)))/lane_group.distance
        # Approach to the temperature range
        lane_thermal_relief = (maximum(0, -group.max_temperature + lane_group.temperature_1) - maximum(0, -group.max_temperature + lane_group.temperature_2) + maximum(0, group.min_temperature - lane_group.temperature_1) - maximum(0, group.min_temperature - lane_group.temperature_2))/lane_group.distance
        # Area swept across the face by thermal migration
        lane_thermal_flow = lane_group.length*lane_thermal_relief*group.thermal_speed/sqrt(lane_thermal_relief**2 + 0.0001)
        # Area exchanged across the face by diffusion
        lane_group.mixing = group.diffusion*lane_group.length/lane_group.distance
        # Area of cell 1 whose fish cross the face in thermal migration
        lane_group.thermal_leaving_1 = maximum(0, lane_thermal_flow)
        # Area of cell 2 whose fish cross the face in thermal migration
        lane_group.thermal_leaving_2 = maximum(0, -lane_thermal_flow)


@stage
def crossing(month: int, values: Store, lanes: Store) -> None:
    areas, groups, links = tables(values, FIELDS)
    lane_areas, lane_groups, lane_links = tables(lanes, LANE_FIELDS, LANES)
    for i in range(len(groups)):
        group = groups[i]
        lane_group = lane_groups[i]
        # Area swept across the face by seasonal migration
        lane_seasonal_flow = lane_group.length*(lane_group.course*group.migration_speed*cos(pi*(-group.migration_phase/180 + month/6)) + lane_group.depth_relief*group.homing_speed/sqrt(lane_group.depth_relief**2 + 6.25e-06))
        # Area of cell 1 whose fish cross the face in seasonal migration
        lane_group.seasonal_leaving_1 = lane_group.mixing + maximum(0, lane_seasonal_flow)
        # Area of cell 2 whose fish cross the face in seasonal migration
        lane_group.seasonal_leaving_2 = lane_group.mixing + maximum(0, -lane_seasonal_flow)


@stage
def close_year(month: int, values: Store, lanes: Store) -> None:
    pass


@kernel
def sweep(month: int, stages: int, blocks: Any, cells: Any, routes: Any, memories: Any, totals: Any, values: Store, lanes: Store) -> None:
    """Run the first stages of a month on a range of blocks of cells.

    `table` is indexed by side (values, then tangents), row, block and lane, and each side's
    `memory` by slot and lane. `reads` and `writes` pair rows with slots. `sums` pairs each slot to
    add to `totals` with the slot to weight it by, beside the cell's own weight, or with -1.
    """
    table, weights = cells
    reads, writes, sums = routes
    prepare_constants(1, values, lanes)
    prepare_season(month, values, lanes)
    totals[:] = 0.0
    for block in range(blocks[0], blocks[1]):
        for side in range(len(memories)):
            memory = memories[side]
            for pair in range(len(reads)):
                row, slot = reads[pair, 0], reads[pair, 1]
                for k in range(LANES):
                    memory[slot, k] = table[side, row, block, k]
        open_year(1, values, lanes)
        if stages > 0:
            crossing(month, values, lanes)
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
