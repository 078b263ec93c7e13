"""A run through time."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from skebub.plots.movers import as_change, draw_rest, movement, movers, rest_title
from skebub.plots.style import BLUE, SKY, draw_groups, mark_years, panels, styled

_MOST_PANELS = 100
_FLEETS = "Catch by fleet"


@styled
def plot_run(
    title: str,
    annual: xr.DataArray,
    monthly: xr.DataArray | None,
    start: pd.Series | None,
    fleets: xr.DataArray | None = None,
) -> Figure:
    """One panel for each group of `annual`, with the months behind the years."""
    groups = annual["group"].to_numpy().tolist()
    if len(groups) > _MOST_PANELS:
        title += f" (the first {_MOST_PANELS} of {len(groups)} groups)"
    figure, axes = _panels(title, groups[:_MOST_PANELS], fleets)
    years = annual["year"].to_numpy()
    # A yearly total is twelve times a month's, so only levels share a scale.
    if monthly is not None and monthly.attrs["units"] != annual.attrs["units"]:
        monthly = None
    for each, group in zip(axes, groups, strict=False):
        means = annual.sel(group=group).to_series()
        if monthly is not None:
            values = monthly.sel(group=group).to_numpy()
            times = years[:, None] - 0.5 + np.linspace(0, 1, values.shape[1] + 1)[1:]
            each.plot(times.ravel(), values.ravel(), color=SKY, linewidth=0.7)
        _course(each, means, None if start is None else start[group])
        each.axhline(0, color="none")
        each.set_ylim(bottom=0 if means.min() >= 0 else None)
    figure.supxlabel("Year" if start is None or not groups else "Year (○ is the start)")
    if groups:
        figure.supylabel(f"{annual.attrs['long_name']} ({annual.attrs['units']})")
    return figure


@styled
def plot_changes(
    title: str, ratios: pd.DataFrame, label: str, fleets: xr.DataArray | None, *, started: bool
) -> Figure:
    """`ratios` has a row a year and a column a group. If `started`, they are to the start."""
    leading = movers(movement(ratios))
    rest = ratios.drop(columns=leading)
    figure, axes = _panels(title, [*leading, rest_title(rest.shape[1], len(leading))], fleets)
    for each, group in zip(axes, leading, strict=False):
        _course(each, ratios[group] - 1, 0.0 if started else None)
    draw_rest(axes[-1], rest)
    for each in axes:
        as_change(each)
    figure.supxlabel("Year (○ is the start)" if started and leading else "Year")
    figure.supylabel(f"{label}, the groups that move most first" if leading else label)
    return figure


def _panels(title: str, names: list[str], fleets: xr.DataArray | None) -> tuple[Figure, list[Axes]]:
    """Those for the names. The fleets share one more, which takes what is left of the last row."""
    figure, axes = panels(title, names, wide=None if fleets is None else _FLEETS)
    mark_years(axes, labelled=False)
    if fleets is not None:
        shared, table = axes.pop(), pd.DataFrame(fleets.to_pandas())
        draw_groups(shared, table.index, table, beside=True)
        shared.set(ylabel=fleets.attrs["units"], ylim=(0, None))
    return figure, axes


def _course(axes: Axes, means: pd.Series, start: float | None) -> None:
    axes.plot(means.index, means, "-", color=BLUE, marker="." if len(means) < 16 else "")
    if start is not None:
        # A year's mean stands at the year's middle, so the start is half a year before it.
        ends = [means.index[0] - 0.5, means.index[0]], [start, means.iloc[0]]
        axes.plot(*ends, "o-", color=BLUE, markevery=[0], markersize=4, mfc="white")
