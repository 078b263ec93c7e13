"""Maps, after Figures 3, 5 and 6 of Gallagher (1983)."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator

from skebub.base.arrays import Vector
from skebub.base.calendar import MONTH_NAMES
from skebub.plots.style import DIVERGING, RED, SEQUENTIAL, new_figure, short, styled
from skebub.symbolic.models import DEEP
from skebub.timestepper.grid.cells import Grid, latitude_label, longitude_label
from skebub.timestepper.grid.migration import KINDS

_ISOBATHS: dict[float, Any] = {50.0: ":", DEEP: "--"}
_LAND = "#d9d2c5"
_ARROWS_A_SIDE = 24
HALO = [withStroke(linewidth=2.2, foreground="white")]


def map_figure(title: str, note: str, width: float, height: float) -> Figure:
    figure = new_figure(title, width, height)
    figure.supxlabel("\n".join(textwrap.wrap(note, int(16 * width), max_lines=4)), fontsize=8)
    return figure


def draw_map(axes: Axes, grid: Grid, values: Any, *, ink: str = "black", **colours: Any) -> Any:
    """Values over the land and under the isobaths, at the true shape for the middle latitude."""
    corners = grid.edges[::-1]
    land = np.where(grid.sea, np.nan, 1.0)
    axes.pcolormesh(*corners, land, cmap=ListedColormap([_LAND]), rasterized=True)
    mesh = axes.pcolormesh(*corners, values, rasterized=True, **colours)
    for level, style in _ISOBATHS.items():
        if min(grid.sea.shape) > 1 and np.nanmin(grid.depth) < level < np.nanmax(grid.depth):
            place = grid.longitude, grid.latitude, np.log(grid.depth)
            axes.contour(*place, [np.log(level)], colors=ink, linestyles=style, linewidths=0.9)
    axes.set_aspect(1 / max(math.cos(math.radians(grid.latitude.mean())), 0.1))
    axes.spines[:].set_visible(True)
    for axis, label in ((axes.xaxis, longitude_label), (axes.yaxis, latitude_label)):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda degrees, _, label=label: label(degrees)))
    return mesh


def quantity(field: xr.DataArray) -> str:
    return f"{field.attrs['long_name']} ({field.attrs['units'].replace('m2', 'm²')})"


def _colours(values: Vector, *, signed: bool = False) -> dict[str, Any]:
    greatest = float(np.nanmax(np.abs(values), initial=0)) or 1.0
    if signed or np.nanmin(values, initial=0) < 0:
        return {"cmap": DIVERGING, "norm": Normalize(-greatest, greatest)}
    return {"cmap": SEQUENTIAL, "norm": Normalize(0, greatest), "ink": "white"}


def _isobath_legend(axes: Axes) -> None:
    lines = [Line2D([], [], color="black", linestyle=style) for style in _ISOBATHS.values()]
    labels = [f"{level:g} m" for level in _ISOBATHS]
    axes.legend(lines, labels, loc="upper right", frameon=True, fontsize=8)


@styled
def plot_bathymetry(grid: Grid, note: str) -> Figure:
    figure = map_figure("Depths and subregions", f"{note} {grid.credit}", 6.6, 6.2)
    axes = figure.add_subplot()
    mesh = draw_map(axes, grid, grid.depth, cmap="Blues", norm=LogNorm())
    figure.colorbar(mesh, label="Depth (m)", shrink=0.8)
    (y, x), region = grid.edges, grid.subregion
    east = (region[:, 1:] != region[:, :-1]) & grid.sea[:, 1:] & grid.sea[:, :-1]
    north = (region[1:] != region[:-1]) & grid.sea[1:] & grid.sea[:-1]
    borders = [[(x[i + 1], y[j]), (x[i + 1], y[j + 1])] for j, i in np.argwhere(east)]
    borders += [[(x[i], y[j + 1]), (x[i + 1], y[j + 1])] for j, i in np.argwhere(north)]
    axes.add_collection(LineCollection(borders, colors=RED, linewidths=0.8))
    for number, name in enumerate(grid.subregions if 1 < len(grid.subregions) <= 30 else ()):
        cells = np.argwhere(grid.sea & (region == number))
        row, column = cells[np.abs(cells - np.median(cells, axis=0)).sum(axis=1).argmin()]
        place = grid.longitude[column], grid.latitude[row]
        axes.text(*place, short(name), ha="center", va="center", path_effects=HALO)
    _isobath_legend(axes)
    return figure


@styled
def plot_field(grid: Grid, field: xr.DataArray, months: Sequence[int], note: str) -> Figure:
    """One group's output, with a panel a month on one scale."""
    columns = min(len(months), 4)
    rows = math.ceil(len(months) / columns)
    figure = map_figure(str(field["group"].item()), note, 3.4 * columns + 1.6, 3.4 * rows + 1.1)
    values = field.sel(month=list(months)).to_numpy()
    for place, month in enumerate(months):
        axes = figure.add_subplot(rows, columns, place + 1, title=MONTH_NAMES[month - 1])
        mesh = draw_map(axes, grid, values[place], **_colours(values))
    _isobath_legend(axes)
    figure.colorbar(mesh, ax=figure.axes, label=quantity(field), shrink=0.85)
    return figure


@styled
def plot_migration(grid: Grid, data: xr.Dataset, months: Sequence[int], note: str) -> Figure:
    """A row for each kind of migration: the change that it makes, under arrows of its velocity."""
    title = f"Migration of {data['group'].item()}"
    figure = map_figure(title, note, 3.4 * len(months) + 1.6, 7.8)
    panels = figure.subplots(len(KINDS), len(months), squeeze=False)
    data = data.sel(month=list(months))
    some = (slice(None, None, math.ceil(max(grid.sea.shape) / _ARROWS_A_SIDE)),) * 2
    x, y = (each[some] for each in np.meshgrid(grid.longitude, grid.latitude))
    for kind, row in zip(KINDS, panels, strict=True):
        change, east, north = (data[f"cell_{kind}_{part}"] for part in ("change", "east", "north"))
        present = data["cell_biomass"] > 0.02 * data["cell_biomass"].mean()
        moving = present & ((east != 0) | (north != 0))
        u, v = (each.where(moving).to_numpy() for each in (east, north))
        fastest = float(np.nanmax(np.hypot(u, v), initial=0))
        for place, (month, axes) in enumerate(zip(months, row, strict=True)):
            axes.set_title(f"{kind.capitalize()}, {MONTH_NAMES[month - 1]}")
            colours = _colours(change.to_numpy(), signed=True)
            mesh = draw_map(axes, grid, change[place], **colours)
            if fastest:
                axes.quiver(x, y, u[place][some], v[place][some], scale=18 * fastest, width=0.004)
        label = f"Change ({quantity(change).rpartition('(')[2]}"
        label += f"\nLongest arrow: {fastest:.3g} km/month" if fastest else ""
        figure.colorbar(mesh, ax=list(row), label=label, shrink=0.85)
    _isobath_legend(panels[0, -1])
    return figure


@styled
def animate(grid: Grid, field: xr.DataArray, note: str, path: Path) -> None:
    figure = map_figure(str(field["group"].item()), note, 5.0, 4.6)
    axes, values = figure.add_subplot(title=MONTH_NAMES[0]), field.to_numpy()
    mesh = draw_map(axes, grid, values[0], **_colours(values))
    figure.colorbar(mesh, label=quantity(field), shrink=0.85)
    _isobath_legend(axes)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # or the frames would shift as the title changes
    writer = PillowWriter(fps=2)
    with writer.saving(figure, path, dpi=80):
        for month, each in enumerate(values, 1):
            mesh.set_array(each)
            axes.set_title(MONTH_NAMES[month - 1])
            writer.grab_frame()
