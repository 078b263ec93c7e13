"""Ranked bar charts."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from skebub.plots.style import BLUE, COLOURS, GREY, RED, new_figure, short, styled


@styled
def plot_bars(title: str, values: pd.Series, label: str, marks: pd.Series | None = None) -> Figure:
    """A bar for each value, from the top down. `marks`, under its own name, adds a dot to each."""
    figure = new_figure(title, 7.5, min(1.7 + 0.24 * len(values), 60))
    axes = figure.add_subplot()
    rows = range(len(values))
    axes.barh(rows, values, color=[RED if value > 0 else BLUE for value in values])
    if marks is not None:
        axes.plot(marks.reindex(values.index), rows, "o", color="black", ms=4, label=marks.name)
        figure.legend(loc="outside lower center")
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(rows, [short(name, 44) for name in values.index])
    axes.set(xlabel=label, ylim=(max(len(values), 1) - 0.4, -0.6))
    return figure


@styled
def plot_beside(title: str, table: pd.DataFrame, label: str, flagged: pd.Series) -> Figure:
    """For each row, a bar for each column. The flagged rows are shaded."""
    count = len(table.columns)
    figure = new_figure(title, 7.5, min(2 + (0.1 + 0.1 * count) * len(table), 60))
    axes = figure.add_subplot()
    rows, height = np.arange(len(table)), 0.8 / count
    keys: dict[str, Any] = {}
    for place, ((name, values), colour) in enumerate(zip(table.items(), itertools.cycle(COLOURS))):
        keys[name] = axes.barh(rows - 0.4 + height * (place + 0.5), values, height, color=colour)
    for row in rows[flagged]:
        keys[flagged.name] = axes.axhspan(row - 0.5, row + 0.5, color="#eeeeee", zorder=0)
    axes.axvline(0, color=GREY, linewidth=0.8)
    if table.max(axis=None) > 300:  # no fall is below −100%
        axes.set_xscale("symlog", linthresh=100, linscale=2)
        axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set_yticks(rows, [short(name, 44) for name in table.index])
    axes.set(xlabel=label, ylim=(len(table) - 0.4, -0.6))
    names = [short(name, 44) for name in keys]
    figure.legend(list(keys.values()), names, loc="outside lower center", ncols=2)
    return figure
