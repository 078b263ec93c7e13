"""A yield curve, and what the fishing does to the other groups."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from skebub.plots.style import BLUE, GREEN, GREY, RED, draw_groups, new_figure, styled

_LONG_TAIL = 15
_MARKS = {
    "Today": ("o", "black"),
    "Peak": ("^", GREEN),
    "Fold": ("s", RED),
    "Lesser peak": ("v", GREEN),
}


@styled
def plot_yield(
    title: str,
    curve: pd.DataFrame,
    others: pd.DataFrame,
    marks: dict[str, dict[str, Any]],
    labels: dict[str, str],
    rate: tuple[str, int],
) -> Figure:
    """`others` has the other groups' biomass relative to today, for the first rows of `curve`.
    `labels` are those of its columns. `rate` is as for `label_rates`."""
    if "regulation_share" in curve:
        labels = labels | {"regulation_share": "Share of growth that is regulation"}
    rows, columns = (2, 2) if len(labels) > 2 else (1, 3)
    figure = new_figure(title, 1 + 4.5 * columns, 0.4 + 3.6 * rows)
    *own, rest = panels = [figure.add_subplot(rows, columns, 1 + n) for n in range(rows * columns)]
    stable, fishing = ~curve["stable"].eq(False), curve["fishing"]
    solid = "Stable" if curve["stable"].notna().all() else "Equilibrium"
    # Each part takes in its neighbours, so that the two lines meet.
    beside = stable.shift(1, fill_value=False) | stable.shift(-1, fill_value=False)
    for axes, (column, label) in zip(own, labels.items(), strict=True):
        for shown, style, name in ((stable | beside, "-", solid), (~stable, "--", "Unstable")):
            if shown.any():
                axes.plot(fishing, curve[column].where(shown), style, color=BLUE, label=name)
        for name, mark in marks.items():
            marker, colour = _MARKS[name]
            axes.plot(mark["fishing"], mark[column], marker, color=colour, label=name)
        axes.set_ylabel(label)
        if column == "regulation_share":
            axes.axhline(0, color=GREY, linewidth=0.8)
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        else:
            axes.set_ylim(bottom=0)
    own[1].legend()
    rest.axhline(1, color=GREY, linewidth=0.8)
    draw_groups(rest, fishing[: len(others)], others, beside=True)
    rest.set_ylabel("Other groups' biomass ÷ today's")
    nearest = min((marks[n]["fishing"] for n in ("Peak", "Lesser peak") if n in marks), default=0)
    for axes in panels:
        # Linear up to a power of ten and logarithmic from there, so that every peak shows. A
        # second axis, of annual rates, could not follow that.
        if rate[1] == 1 and fishing.max() > _LONG_TAIL * nearest > 0:
            axes.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(nearest)))
            axes.xaxis.set_major_formatter("{x:g}")
        label_rates(axes, *rate)
    return figure


def label_rates(axes: Axes, label: str, times: int) -> None:
    """A rate that applies several `times` a year has the annual one along the top."""
    axes.set(xlabel=label, xlim=(0, None))
    if times > 1:
        annual = axes.secondary_xaxis(
            "top", functions=(lambda f: np.multiply(f, times), lambda f: np.divide(f, times))
        )
        annual.set_xlabel("Fishing per year")
