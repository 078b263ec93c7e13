"""A ranked bar chart."""

import pandas as pd
from matplotlib.figure import Figure

from skebub.plots.style import BLUE, GREY, RED, new_figure, short, styled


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
