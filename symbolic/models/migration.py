"""How fast one group crosses the face between two cells. Positive is towards the east or north.

Gallagher (1983) names seasonal and temperature-induced migration, but gives no formulas. All of
these are this project's.
"""

from sympy import Expr, Max, cos, log, pi, sin, sqrt

from skebub.symbolic.generator.cells import CELL_FLAVOURS, CellBook
from skebub.symbolic.language import Axis, season, where

GROUP, OURS = Axis.GROUP, "this project"
SPEED, FLOW = "km/month", "km²/month"
FELT_SLOPE = 0.0025
"""Of ln depth, per km: a doubling in 280 km, as on a wide shelf."""
FELT_GRADIENT = 0.01
"""Of temperature, in °C per km."""


def cue(gradient: Expr, felt: float) -> Expr:
    """Between −1 and 1: in proportion to a faint gradient, and the sign of a strong one."""
    return gradient / sqrt(gradient**2 + felt**2)


def outside(value: Expr, lowest: Expr, highest: Expr) -> Expr:
    return Max(lowest - value, 0) + Max(value - highest, 0)


book = CellBook("migration", "Migration between the cells of a grid")

# fmt: off
length = book.local("length", "Length of the face", unit="km", latex="l")
distance = book.local("distance", "Distance between the cells' centres", unit="km", latex="h")
northward = book.local("northward", "The second cell lies north, not east", unit="1", latex="n")
depths = [
    book.local(f"depth_{end}", f"Depth of cell {end}", unit="m", latex=f"z_{end}")
    for end in (1, 2)]
temperatures = [
    book.local(f"temperature_{end}", f"Temperature of the group's layer in cell {end}",
               unit="°C", latex=f"T_{end}")
    for end in (1, 2)]

headed = book.setting("headed", GROUP, "The group has a heading")
migration_speed = book.parameter(
    "migration_speed", GROUP, "Greatest speed of seasonal migration", unit=SPEED, latex="v_s")
migration_phase = book.parameter(
    "migration_phase", GROUP, "Time of that greatest speed", unit="degrees", latex="k_s")
heading = book.parameter(
    "heading", GROUP, "Direction at that time, clockwise from north", unit="degrees",
    latex=r"\theta")
homing_speed = book.parameter(
    "homing_speed", GROUP, "Speed of return to the depth range", unit=SPEED, latex="v_z")
thermal_speed = book.parameter(
    "thermal_speed", GROUP, "Speed of return to the temperature range", unit=SPEED, latex="v_T")
diffusion = book.parameter("diffusion", GROUP, "Random movement", unit=FLOW, latex="K")
min_depth = book.parameter("min_depth", GROUP, "Least depth", unit="m", latex=r"z_{\min}")
max_depth = book.parameter("max_depth", GROUP, "Greatest depth", unit="m", latex=r"z_{\max}")
min_temperature = book.parameter(
    "min_temperature", GROUP, "Lowest temperature", unit="°C", latex=r"T_{\min}")
max_temperature = book.parameter(
    "max_temperature", GROUP, "Highest temperature", unit="°C", latex=r"T_{\max}")

with book.stage("crossing"):
    slope = book.define(
        "slope", log(depths[1] / depths[0]) / distance, "Slope of ln depth",
        unit="1/km", latex=r"\nabla_z", source=OURS)
    course = book.define(
        "course",
        where(headed, where(northward, cos(pi * heading / 180), sin(pi * heading / 180)),
              cue(slope, FELT_SLOPE)),
        "The part of the group's course that crosses the face: its heading, or towards deep water",
        unit="1", latex="c", source=OURS)
    first, second = (outside(log(z), log(min_depth), log(max_depth)) for z in depths)
    depth_relief = book.define(
        "depth_relief", (first - second) / distance, "Approach to the depth range",
        unit="1/km", latex="R_z", source=OURS)
    first, second = (outside(t, min_temperature, max_temperature) for t in temperatures)
    thermal_relief = book.define(
        "thermal_relief", (first - second) / distance, "Approach to the temperature range",
        unit="°C/km", latex="R_T", source=OURS)
    seasonal_flow = book.define(
        "seasonal_flow",
        length * (migration_speed * season(migration_phase) * course
                  + homing_speed * cue(depth_relief, FELT_SLOPE)),
        "Area swept across the face by seasonal migration", unit=FLOW, latex="U_s", source=OURS)
    thermal_flow = book.define(
        "thermal_flow", length * thermal_speed * cue(thermal_relief, FELT_GRADIENT),
        "Area swept across the face by thermal migration", unit=FLOW, latex="U_T", source=OURS)
    mixing = book.define(
        "mixing", diffusion * length / distance, "Area exchanged across the face by diffusion",
        unit=FLOW, latex="X", source=OURS)
    # The flux is upwind: each of these areas carries the density of the cell that it leaves.
    for kind, flow, mixed in (("seasonal", seasonal_flow, mixing), ("thermal", thermal_flow, 0)):
        for end, way in ((1, 1), (2, -1)):
            meaning = f"Area of cell {end} whose fish cross the face in {kind} migration"
            leaving = book.define(
                f"{kind}_leaving_{end}", Max(way * flow, 0) + mixed, meaning,
                unit=FLOW, latex=f"L_{{{kind[0]}{end}}}", source=OURS)
            book.output(leaving.name, leaving, "sum", meaning, unit=FLOW, headline=True)
# fmt: on

SYSTEM = book.finish(flavours=CELL_FLAVOURS)
