"""An Ecopath web's balance."""

import pandas as pd
from matplotlib.figure import Figure

from skebub.plots.style import BLUE, GREY, RED, new_figure, short, styled


@styled
def plot_mass_balance(title: str, balance: pd.DataFrame, unit: str) -> Figure:
    """A row for each group, from the top of the web down."""
    table = balance.sort_values("trophic_level", ascending=False)
    figure = new_figure(title, 9, min(1.6 + 0.18 * len(table), 60))
    levels, stocks, uses = figure.subplots(1, 3, sharey=True)
    rows = range(len(table))
    levels.plot(table["trophic_level"], rows, "o", color=BLUE, markersize=4)
    levels.set_xlabel("Trophic level")
    levels.set_yticks(rows, [short(name) for name in table.index])
    levels.set_ylim(len(table) - 0.5, -0.5)
    stocks.plot(table["biomass"].where(table["biomass"] > 0), rows, "o", color=BLUE, markersize=4)
    stocks.set(xscale="log", xlabel=f"Biomass ({unit})")
    stocks.xaxis.set_major_formatter("{x:,g}")
    stocks.xaxis.set_minor_formatter("")
    shown = table["ee"].clip(-2, 2).fillna(0)
    uses.barh(rows, shown, color=[BLUE if 0 <= round(ee, 4) <= 1 else RED for ee in shown])
    uses.axvline(1, color=GREY, linewidth=0.8)
    uses.set_xlabel("Ecotrophic efficiency" + (" (cut off at 2)" if shown.abs().max() == 2 else ""))
    for axes in (levels, stocks):
        axes.grid(axis="y", alpha=0.3)
    return figure
