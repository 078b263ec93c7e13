"""The leading indices of each group, with their intervals."""

import math
from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from skebub.plots.style import RED, SKY, new_figure, short, styled

_LEAST_REACH = 1e-3  # so that rounding is not drawn as an effect


@styled
def plot_indices(title: str, tables: Mapping[str, pd.DataFrame], label: str) -> Figure:
    """Each table has a row for each parameter, with its `index`, `interval` and `linear`."""
    columns = min(len(tables), 3)
    rows, bars = math.ceil(len(tables) / columns), max(map(len, tables.values()))
    figure = new_figure(title, max(7.5, 3.8 * columns), 1.4 + rows * (0.7 + 0.22 * bars))
    for place, (group, table) in enumerate(tables.items(), 1):
        axes, heights = figure.add_subplot(rows, columns, place), range(len(table))
        axes.barh(heights, table["index"], xerr=table["interval"], color=SKY, label="index")
        axes.plot(table["linear"], heights, "D", color=RED, ms=4, label="from the elasticities")
        axes.set_yticks(heights, [short(name, 32) for name in table.index])
        reach = max(axes.get_xlim()[1], _LEAST_REACH)
        axes.set(title=short(group), xlim=(0, reach), ylim=(len(table) - 0.4, -0.6))
        axes.xaxis.set_major_locator(MaxNLocator(3))
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, title=label
    )
    return figure
