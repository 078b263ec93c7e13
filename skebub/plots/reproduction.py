"""How far each printed cell is from its computed value."""

from collections.abc import Container

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from skebub.plots.style import BLUE, GREY, RED, new_figure, styled

_LEAST, _MOST = 1e-8, 1e3


@styled
def plot_reproduction(title: str, cells: pd.DataFrame, absolute: Container[str]) -> Figure:
    """`cells` has the columns `check`, `error`, `matches` and `known_difference`."""
    rows, names = pd.factorize(cells["check"])
    figure = new_figure(title, 8, 1.8 + 0.32 * len(names))
    axes = figure.subplots()
    heights = rows + np.random.default_rng(0).uniform(-0.25, 0.25, len(rows))
    errors, known = cells["error"].clip(_LEAST, _MOST), cells["known_difference"] != ""
    for label, chosen, colour, marker in (
        ("Matches", ~known & cells["matches"], BLUE, "."),
        ("Does not match", ~known & ~cells["matches"], RED, "x"),
        ("Known difference", known, GREY, "+"),
    ):
        if chosen.any():
            axes.plot(errors[chosen], heights[chosen], marker, color=colour, ms=4, label=label)
    labels = [f"{name} (absolute)" if name in absolute else name for name in names]
    axes.set_yticks(range(len(names)), labels)
    axes.set(xscale="log", ylim=(len(names) - 0.5, -0.5))
    axes.set_xlabel(f"Relative error of each legible cell; less than {_LEAST:g} is drawn there")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.grid(axis="x", alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3)
    return figure
