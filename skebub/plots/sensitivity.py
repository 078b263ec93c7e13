"""Elasticities as a heat map, and through a run."""

import pandas as pd
from matplotlib.figure import Figure

from skebub.plots.style import DIVERGING, GREY, label_matrix, new_figure, short, styled


@styled
def plot_heat_map(title: str, table: pd.DataFrame, label: str) -> Figure:
    """`table` has a row for each parameter and a column for each group."""
    rows, columns = table.shape
    figure = new_figure(title, max(7.5, 4.2 + 0.24 * columns), max(5.0, 2.2 + 0.21 * rows))
    axes = figure.add_subplot()
    reach = float(table.abs().max().max()) or 1.0
    image = axes.imshow(table, cmap=DIVERGING, vmin=-reach, vmax=reach, aspect="auto")
    label_matrix(axes, table.index, table.columns, row_width=40)
    figure.colorbar(image, label=label)
    return figure


@styled
def plot_by_year(title: str, table: pd.DataFrame, label: str) -> Figure:
    """`table` has a row for each year and a column for each parameter."""
    figure = new_figure(title, 9, 4.8)
    axes = figure.add_subplot()
    axes.axhline(0, color=GREY, linewidth=0.8)
    lines = axes.plot(table.index, table.to_numpy(), marker="." if len(table) < 16 else "")
    axes.legend(lines, [short(name, 40) for name in table], loc="upper left", bbox_to_anchor=(1, 1))
    axes.set(xlabel="Year", ylabel=label.replace(": ", ":\n"))
    return figure
