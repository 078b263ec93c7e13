"""An equilibrium beside the model's input."""

import pandas as pd
from matplotlib.figure import Figure

from skebub.plots.style import BLUE, GREY, new_figure, short, styled


@styled
def plot_equilibrium(title: str, biomass: pd.DataFrame, unit: str) -> Figure:
    """`biomass` has a row for each group, and the columns `reference` and `found`."""
    figure = new_figure(title, 8, min(1.6 + 0.24 * len(biomass), 60))
    levels, changes = figure.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    rows = range(len(biomass))
    levels.plot(biomass["reference"], rows, "o", color=GREY, fillstyle="none", label="Reference")
    levels.plot(biomass["found"], rows, "o", color=BLUE, markersize=4, label="Found")
    levels.set(xscale="log", xlabel=f"Annual mean biomass ({unit})")
    levels.xaxis.set_major_formatter("{x:,g}")
    levels.xaxis.set_minor_formatter("")
    levels.set_yticks(rows, [short(name) for name in biomass.index])
    levels.set_ylim(len(biomass) - 0.5, -0.5)
    levels.grid(axis="y", alpha=0.3)
    changes.barh(rows, 100 * (biomass["found"] / biomass["reference"] - 1), color=BLUE)
    changes.axvline(0, color=GREY, linewidth=0.8)
    changes.set_xlim(min(changes.get_xlim()[0], -1), max(changes.get_xlim()[1], 1))
    changes.set_xlabel("Difference from the reference (%)")
    figure.legend(loc="outside lower center", ncols=2)
    return figure
