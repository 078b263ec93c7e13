"""A yield curve, and what the fishing does to the other groups."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from skebub.plots.style import BLUE, GREEN, GREY, RED, draw_groups, new_figure, styled

_MARKS = {"Today": ("o", "black"), "Peak": ("^", GREEN), "Fold": ("s", RED)}


@styled
def plot_yield(
    title: str,
    curve: pd.DataFrame,
    others: pd.DataFrame,
    marks: dict[str, dict[str, Any]],
    unit: str,
) -> Figure:
    """`others` has the other groups' biomass relative to today, for the first rows of `curve`."""
    figure = new_figure(title, 12, 4.2)
    catch, biomass, rest = figure.subplots(1, 3)
    stable, fishing = curve["stable"], curve["fishing"]
    # Each part takes in its neighbours, so that the two lines meet.
    beside = stable.shift(1, fill_value=False) | stable.shift(-1, fill_value=False)
    for axes, column, label in (
        (catch, "catch", f"Catch ({unit} a year)"),
        (biomass, "biomass", f"Biomass ({unit})"),
    ):
        for shown, style, name in ((stable | beside, "-", "Stable"), (~stable, "--", "Unstable")):
            if shown.any():
                axes.plot(fishing, curve[column].where(shown), style, color=BLUE, label=name)
        for name, mark in marks.items():
            marker, colour = _MARKS[name]
            axes.plot(mark["fishing"], mark[column], marker, color=colour, label=name)
        axes.set(xlabel="Fishing rate", ylabel=label, xlim=(0, None), ylim=(0, None))
    biomass.legend()
    rest.axhline(1, color=GREY, linewidth=0.8)
    draw_groups(rest, fishing[: len(others)], others)
    rest.set(xlabel="Fishing rate", ylabel="Other groups' biomass ÷ today's", xlim=(0, None))
    return figure
