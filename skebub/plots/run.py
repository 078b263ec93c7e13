"""A run through time."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from skebub.plots.style import BLUE, SKY, panels, styled

_MOST_PANELS = 100


@styled
def plot_run(
    title: str, annual: xr.DataArray, monthly: xr.DataArray | None, start: pd.Series | None
) -> Figure:
    """One panel for each group of `annual`, with the months behind the years."""
    groups = annual["group"].to_numpy().tolist()
    if len(groups) > _MOST_PANELS:
        title += f" (the first {_MOST_PANELS} of {len(groups)} groups)"
    figure, axes = panels(title, groups[:_MOST_PANELS])
    years = annual["year"].to_numpy()
    # A yearly total is twelve times a month's, so only levels share a scale.
    if monthly is not None and monthly.attrs["units"] != annual.attrs["units"]:
        monthly = None
    for each, group in zip(axes, groups, strict=False):
        means = annual.sel(group=group).to_numpy()
        if monthly is not None:
            values = monthly.sel(group=group).to_numpy()
            times = years[:, None] - 0.5 + np.linspace(0, 1, values.shape[1] + 1)[1:]
            each.plot(times.ravel(), values.ravel(), color=SKY, linewidth=0.7)
        each.plot(years, means, "-", color=BLUE, marker="." if len(years) < 16 else "")
        if start is not None:
            # A year's mean stands at the year's middle, so the start is half a year before it.
            ends = [years[0] - 0.5, years[0]], [start[group], means[0]]
            each.plot(*ends, "o-", color=BLUE, markevery=[0], markersize=4, mfc="white")
        each.axhline(0, color="none")
        each.set_ylim(bottom=0 if means.min() >= 0 else None)
        each.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    figure.supxlabel("Year" if start is None else "Year (○ is the start)")
    figure.supylabel(f"{annual.attrs['long_name']} ({annual.attrs['units']})")
    return figure
