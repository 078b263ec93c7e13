"""A line and some cells of a map, after Figures 4, 7 and 8 of Gallagher (1983)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from skebub.base.arrays import quotient
from skebub.base.calendar import MONTH_NAMES
from skebub.plots.grid.maps import HALO, draw_map, map_figure, quantity
from skebub.plots.style import COLOURS, GREY, RED, short, styled
from skebub.symbolic.models import DEEP
from skebub.timestepper.grid.cells import Grid, position
from skebub.timestepper.grid.mesh import EARTH_RADIUS

Cells = Sequence[tuple[int, int]]
_MOST_PREY = 25


def _inset(axes: Axes, grid: Grid, cells: Cells, style: str) -> None:
    draw_map(axes, grid, grid.depth, cmap="Blues", norm=LogNorm())
    rows, columns = np.transpose(cells)
    places = grid.longitude[columns], grid.latitude[rows]
    axes.plot(*places, style, color=RED, markersize=4)
    for number, place in enumerate(zip(*places, strict=True), 1):
        axes.annotate(str(number), place, (3, 3), textcoords="offset points", path_effects=HALO)
    axes.tick_params(labelsize=7)


@styled
def plot_section(
    grid: Grid, field: xr.DataArray, ends: Cells, months: Sequence[int], note: str
) -> Figure:
    """An output along the line between two cells, over the sea floor."""
    steps = np.abs(np.diff(ends, axis=0)).max() + 1
    rows, columns = np.linspace(ends[0], ends[1], steps).round().astype(int).T
    lat, lon = (
        np.radians(np.linspace(each[0], each[-1], steps))
        for each in (grid.latitude[rows], grid.longitude[columns])
    )
    legs = np.hypot(np.diff(lat), np.diff(lon) * np.cos((lat[1:] + lat[:-1]) / 2))
    distance = EARTH_RADIUS * np.cumsum([0, *legs])

    names = (position(grid.latitude[row], grid.longitude[column]) for row, column in ends)
    title = "{}, from {} to {}".format(field["group"].item(), *names)
    figure = map_figure(title, note, 8.4, 4.8)
    panels = figure.subplot_mosaic("vm;fm", height_ratios=[2, 1], width_ratios=[2, 1])
    above, floor = panels["v"], panels["f"]
    for month in months:
        values = field.sel(month=month).to_numpy()[rows, columns]
        above.plot(distance, values, marker=".", label=MONTH_NAMES[month - 1])
    above.sharex(floor)
    above.set_ylabel(quantity(field), wrap=True)
    above.legend()
    depth = np.nan_to_num(grid.depth[rows, columns], nan=1.0)
    bottom = 1.5 * max(depth.max(), 10)
    floor.fill_between(distance, depth, bottom, color=GREY, linewidth=0)
    floor.set(yscale="log", ylim=(bottom, 1), ylabel="Depth (m)", xlabel="Distance from 1 (km)")
    _inset(panels["m"], grid, ends, "o-")
    return figure


@styled
def plot_diet(
    grid: Grid,
    eaten: xr.DataArray,
    predator: Mapping[str, Any],
    cells: Cells,
    months: Sequence[int],
    note: str,
) -> Figure:
    """How far each prey's share of the food is from the input diet that holds in the cell."""
    tables = predator["diet"], predator.get("deep_diet") or predator["diet"]
    prey = eaten["prey"].to_numpy().tolist()
    inputs = np.array([[t.get(name, 0) / sum(t.values()) for name in prey] for t in tables])
    shown = np.sort(np.argsort(-inputs.max(axis=0), kind="stable")[:_MOST_PREY])
    title = f"Diet of {eaten['predator'][0].item()}, against its input diet"
    title += f" (its {_MOST_PREY} main prey)" if len(prey) > _MOST_PREY else ""
    height = max(4.0, 1.8 + (0.12 + 0.05 * len(cells)) * len(shown))
    figure = map_figure(title, note, 3.0 * len(months) + 4.0, height)
    *panels, inset = figure.subplots(1, len(months) + 1)
    for axes in panels[1:]:
        axes.sharex(panels[0])
    thickness = 0.8 / len(cells)
    for axes, month in zip(panels, months, strict=True):
        for number, (row, column) in enumerate(cells):
            deep = grid.depth[row, column] > DEEP
            usual = 100 * inputs[int(deep), shown]
            found = eaten.sel(month=month).to_numpy()[shown, row, column]
            change = quotient(found - usual, usual)
            label = f"{number + 1}: {position(grid.latitude[row], grid.longitude[column])}"
            label += f", {grid.depth[row, column]:,.0f} m"
            label += ", deep diet" if deep and tables[1] is not tables[0] else ""
            place = np.arange(len(shown)) - 0.4 + thickness * (number + 0.5)
            colour = COLOURS[number % len(COLOURS)]
            axes.barh(place, 100 * change, thickness, color=colour, label=label)
        axes.axvline(0, color="black", linewidth=0.6)
        axes.set(title=MONTH_NAMES[month - 1], xlabel="Change in the prey's share (%)")
        axes.set_ylim(len(shown) - 0.5, -0.5)
        labels = [short(prey[at]) for at in shown] if axes is panels[0] else [""] * len(shown)
        axes.set_yticks(range(len(shown)), labels)
    _inset(inset, grid, cells, "o")
    handles = panels[0].get_legend_handles_labels()
    inset.legend(*handles, loc="upper center", bbox_to_anchor=(0.5, -0.12), fontsize=8)
    return figure
