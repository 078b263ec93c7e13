"""A run through time."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from skebub.plots.style import BLUE, SKY, panels, styled

_MOST_PANELS = 100


@styled
def plot_run(run: xr.Dataset, variable: str, groups: list[str]) -> Figure:
    """One panel a group, with the months behind the years if the run has them."""
    title = str(run.attrs.get("title", ""))
    if len(groups) > _MOST_PANELS:
        title += f" (the first {_MOST_PANELS} of {len(groups)} groups)"
    figure, axes = panels(title, groups[:_MOST_PANELS])
    years = run["year"].to_numpy()
    annual, monthly = run[variable], run.get(f"monthly_{variable}")
    # A yearly total is twelve times a month's, so only levels share a scale.
    if monthly is not None and monthly.attrs["units"] != annual.attrs["units"]:
        monthly = None
    for each, group in zip(axes, groups, strict=False):
        if monthly is not None:
            values = monthly.sel(group=group).to_numpy()
            times = years[:, None] - 0.5 + np.linspace(0, 1, values.shape[1] + 1)[1:]
            each.plot(times.ravel(), values.ravel(), color=SKY, linewidth=0.7)
        each.plot(years, annual.sel(group=group), color=BLUE, marker="." if len(years) < 16 else "")
        each.axhline(0, color="none")
        each.set_ylim(bottom=0 if annual.sel(group=group).min() >= 0 else None)
        each.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    figure.supxlabel("Year")
    figure.supylabel(f"{annual.attrs['long_name']} ({annual.attrs['units']})")
    return figure
