"""Groups as points: their keystoneness, and their inputs against trophic level."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from skebub.plots.style import BLUE, GREY, RED, new_figure, short, styled
from skebub.solvers.network.prebal import USUAL_EFFICIENCY, Line

_NAMED = 8
_INDICES = {"keystone_1": "Libralato and others 2006", "keystone_3": "Valls and others 2015"}


@styled
def plot_keystoneness(title: str, groups: pd.DataFrame) -> Figure:
    groups = groups.dropna(subset=list(_INDICES))
    figure = new_figure(title, 12.5, 4.8)
    logs = np.log10(groups["biomass"])
    sizes = 15 + 220 * ((logs - logs.min()) / (logs.max() - logs.min() or 1)) ** 2
    impact = groups["relative_total_impact"]
    for axes, (index, source) in zip(figure.subplots(1, 2), _INDICES.items(), strict=True):
        first = groups[index].nlargest(_NAMED).index
        colours = [RED if name in first else BLUE for name in groups.index]
        axes.scatter(impact, groups[index], sizes, colours, alpha=0.45, linewidths=0)
        axes.set(title=f"Index {index[-1]} ({source})", xlim=(-0.03, 1.08), ymargin=0.12)
        _number(axes, impact[first], groups[index][first])
        axes.set(xlabel="Relative total impact", ylabel="Keystoneness")
    figure.supxlabel("A larger circle is a greater biomass.", fontsize=8, color=GREY)
    return figure


@styled
def plot_prebal(title: str, inputs: pd.DataFrame, lines: Mapping[str, Line], unit: str) -> Figure:
    """`inputs` has a row for each group, with its `level`, `biomass`, `pb`, `qb` and `pq`."""
    labels = {"biomass": f"Biomass ({unit})", "pb": "P/B (per year)", "qb": "Q/B (per year)"}
    figure = new_figure(title, 12, 7.5)
    panels = figure.subplots(2, 2, sharex=True).flat
    for axes, (key, label) in zip(panels, (labels | {"pq": "P/Q"}).items(), strict=True):
        levels, values = inputs["level"], inputs[key].where(inputs[key] > 0)
        axes.plot(levels, values, "o", color=BLUE, markersize=4, alpha=0.6)
        if (fit := lines.get(key)) is None:
            axes.axhspan(*USUAL_EFFICIENCY, color=GREY, alpha=0.15, linewidth=0)
            axes.set_title("Commonly {} to {}".format(*USUAL_EFFICIENCY))
        elif np.isfinite(fit.slope):
            ends = levels[values.notna()].agg(["min", "max"]).to_numpy()
            axes.plot(ends, 10 ** (fit.intercept + fit.slope * ends), "-", color=GREY)
            axes.set_title(f"Slope {fit.slope:z.2f} in log₁₀ for each trophic level")
            far = pd.Series(np.abs(fit.deviations), inputs.index)[fit.far].nlargest(_NAMED).index
            axes.plot(levels[far], values[far], "o", color=RED, markersize=4)
            _number(axes, levels[far], values[far])
        if values.notna().any():
            axes.set_yscale("log")
            steps = (1, 2, 5) if values.max() < 100 * values.min() else (1,)
            axes.yaxis.set_major_locator(LogLocator(subs=steps))
            axes.yaxis.set_major_formatter("{x:,g}")
            axes.yaxis.set_minor_formatter("")
        axes.set(ylabel=label, ymargin=0.14)
    figure.supxlabel("Trophic level. Red is over two standard deviations from the line.")
    return figure


def _number(axes: Axes, x: pd.Series, y: pd.Series) -> None:
    """Numbers, spread out and with a key, since names beside the points would run together."""
    gap, place = 0.035 * np.ptp(axes.get_xlim()), -np.inf
    for name in x.sort_values().index:
        place = max(x[name] - gap, place + gap)
        axes.annotate(
            str(x.index.get_loc(name) + 1),
            (x[name], y[name]),
            (place, 16),
            textcoords=("data", "offset points"),
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "shrinkB": 0},
            ha="center",
            size=8,
        )
    key = "\n".join(f"{number}  {short(name, 26)}" for number, name in enumerate(x.index, 1))
    axes.annotate(key, (1.02, 1), xycoords="axes fraction", size=8, va="top", linespacing=1.4)
