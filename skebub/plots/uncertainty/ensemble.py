"""An ensemble's quantiles: as fans through time, or as ranges at equilibrium."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from skebub.plots.movers import as_change, draw_rest, movement, movers, rest_title
from skebub.plots.style import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    mark_years,
    new_figure,
    panels,
    short,
    styled,
)

_MOST_GROUPS = 100
_THRESHOLD = "threshold as given (each member has its own)"


@styled
def plot_fans(title: str, data: xr.Dataset, variable: str) -> Figure:
    title, data = _fitted(title, data)
    groups = data["group"].to_numpy().tolist()
    figure, axes = panels(title, groups)
    other = data.get(f"against_{variable}")
    for each, group in zip(axes, groups, strict=True):
        values = data[variable].sel(group=group)
        _fan(each, values)
        if other is not None:
            _outline(each, other.sel(group=group))
        if variable == "biomass":
            limit = float(values["threshold"])
            each.axhline(limit, color=RED, linestyle=":", linewidth=1, label=_THRESHOLD)
            if "start_biomass" in data:
                start = data["year"][0] - 0.5, data["start_biomass"].sel(group=group)
                each.plot(
                    *start, "o", color=BLUE, markersize=4, mfc="white", label="start as given"
                )
        if variable.endswith("_ratio"):
            each.axhline(1, color=GREY, linewidth=0.8)
        else:
            each.axhline(0, color="none")
            each.set_ylim(bottom=0)
    return _finished(figure, axes, _label(data[variable]))


@styled
def plot_changing_fans(title: str, data: xr.Dataset, variable: str) -> Figure:
    """For a large web: relative to where each group starts, and only for those that move most."""
    values, other = data[variable], data.get(f"against_{variable}")
    if variable.endswith("_ratio"):
        origin, words = xr.ones_like(data["threshold"]), "the other scenario"
    elif variable == "biomass" and "start_biomass" in data:
        origin, words = data["start_biomass"], "the start as given"
    else:
        origin = values.sel(quantile=0.5, drop=True).isel(year=0, drop=True)
        words = f"the median of year {int(data['year'][0])}"
    origin = origin.where(origin > 0)
    low, median, high = (
        pd.DataFrame((each / origin).to_pandas()).dropna(axis=1, how="all")
        for each in (values[0], values.sel(quantile=0.5), values[-1])
    )
    # A first median is off by chance too, if its fan is wide. And where no median moves, the
    # groups whose fans open are the ones to see.
    width = (high - low).clip(upper=1) / 4
    moved = np.maximum(movement(median) - width.iloc[0], movement(median / median.iloc[0]))
    leading = movers(moved + width.max() - width.iloc[0])
    rest = median.drop(columns=leading)
    figure, axes = panels(title, [*leading, rest_title(rest.shape[1], len(leading))])
    for each, group in zip(axes, leading, strict=False):
        _fan(each, (values / origin - 1).sel(group=group))
        if other is not None:
            _outline(each, (other / origin - 1).sel(group=group))
    draw_rest(axes[-1], rest)
    axes[-1].set_ylabel("Medians")
    for each in axes:
        as_change(each)
    what = variable.removeprefix("against_").removesuffix("_ratio")
    return _finished(figure, axes, f"Change in {what} from {words}")


def _finished(figure: Figure, axes: list[Axes], label: str) -> Figure:
    mark_years(axes, labelled=True)
    figure.supylabel(label)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return figure


def _fan(axes: Axes, values: xr.DataArray) -> None:
    times, values = _along_time(values)
    for label, low, high, alpha in _bands(values):
        axes.fill_between(times, low, high, color=BLUE, alpha=alpha, linewidth=0, label=label)
    axes.plot(times, values.sel(quantile=0.5), "-", color=BLUE, label="median")


def _outline(axes: Axes, values: xr.DataArray) -> None:
    """Lines alone: one fan over another would be mud."""
    times, values = _along_time(values)
    axes.plot(times, values.sel(quantile=0.5), "--", color=ORANGE, label="other: median")
    for label, low, high, _ in itertools.islice(_bands(values), 1):
        axes.plot(times, low, "-", color=ORANGE, linewidth=0.7, label=f"other: {label}")
        axes.plot(times, high, "-", color=ORANGE, linewidth=0.7)


def _along_time(values: xr.DataArray) -> tuple[Any, xr.DataArray]:
    """A single year is given a length to be drawn along."""
    years = values["year"].to_numpy()
    if len(years) > 1:
        return years, values
    return years + np.array([-0.4, 0.4]), values.isel(year=[0, 0])


@styled
def plot_ranges(title: str, data: xr.Dataset, variable: str) -> Figure:
    """Each group on one scale, as a multiple of its own median."""
    title, data = _fitted(title, data)
    median = data[variable].sel(quantile=0.5, drop=True)
    scale = median.where(median > 0)
    rows = np.arange(data.sizes["group"])
    figure = new_figure(title, 7.5, max(3.6, 1.6 + 0.22 * len(rows)))
    axes = figure.add_subplot()
    for label, low, high, alpha in _bands(data[variable] / scale):
        axes.barh(rows, high - low, 0.6, low, color=BLUE, alpha=alpha, label=label)
    axes.axvline(1, color=BLUE, label="median")
    if variable == "biomass":
        axes.plot(data["threshold"] / scale, rows, "|", color=RED, mew=2, label=_THRESHOLD)
    axes.set_yticks(rows, [short(name) for name in data["group"].to_numpy()])
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel=f"{variable.capitalize()} over its median")
    axes.set_xlim(left=0)
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def _bands(values: xr.DataArray) -> Iterator[tuple[str, Any, Any, float]]:
    """Pairs of quantiles from the outside in, each a little darker."""
    levels, table = 100 * values["quantile"].to_numpy(), values.to_numpy()
    count = len(levels) // 2
    for depth in range(count):
        label = f"{levels[depth]:g}–{levels[-1 - depth]:g}%"
        yield label, table[depth], table[-1 - depth], 0.2 + 0.3 * depth / count


def _fitted(title: str, data: xr.Dataset) -> tuple[str, xr.Dataset]:
    if (groups := data.sizes["group"]) > _MOST_GROUPS:
        title += f" (the first {_MOST_GROUPS} of {groups} groups)"
    return title, data.isel(group=slice(_MOST_GROUPS))


def _label(values: xr.DataArray) -> str:
    meaning, units = values.attrs["long_name"], values.attrs["units"]
    return str(meaning) if units == "1" else f"{meaning} ({units})"
