"""How each way to an equilibrium gets on, iteration by iteration."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from skebub.plots.style import BLUE, GREEN, GREY, RED, draw_groups, new_figure, styled

_LOOKS = {
    "relaxation": ("Relaxation", RED),
    "root": ("Root-finding", BLUE),
    "simulation": ("Simulation", GREEN),
}
_FLOOR = 1e-16


@styled
def plot_convergence(
    title: str,
    errors: dict[str, list[float]],
    steps: list[float] | None = None,
    stocks: pd.DataFrame | None = None,
) -> Figure:
    figure = new_figure(title, 6 if stocks is None else 11, 4.4)
    axes = figure.add_subplot(1, 1 if stocks is None else 2, 1)
    for method, values in errors.items():
        label, colour = _LOOKS[method]
        _draw(axes, values, color=colour, label=label, marker="." if len(values) < 50 else "")
    if steps:
        _draw(axes, steps, color=RED, linestyle="--", label="Relaxation's own step")
    axes.set(yscale="log", xlabel="Iteration", ylabel="Largest change in one year (fraction)")
    axes.set_title("Distance from an equilibrium")
    axes.legend()
    if stocks is not None:
        axes = figure.add_subplot(1, 2, 2)
        axes.axhline(1, color=GREY, linewidth=0.8)
        draw_groups(axes, stocks.index + 1, stocks)
        axes.set(xlabel="Iteration", ylabel="Biomass as the year starts ÷ its input")
        axes.set_title("Where the relaxation goes")
    return figure


def _draw(axes: Axes, values: list[float], **look: Any) -> None:
    shown = np.where(np.isfinite(values), np.maximum(values, _FLOOR), np.nan)
    axes.plot(1 + np.arange(len(values)), shown, **{"linestyle": "-", **look})
