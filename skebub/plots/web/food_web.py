"""The food web: who eats whom, by trophic level."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from skebub.base.arrays import Vector
from skebub.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    new_figure,
    short,
    styled,
)

_COLOURS = {
    **{"dynamic": BLUE, "forced": GREEN, "apex": RED},
    **{"consumer": BLUE, "producer": GREEN, "mixotroph": SKY, "detritus": ORANGE, "fleet": RED},
}
_MOST_GROUPS = 120
_LEAST_SHARE = 0.1
_ROW_INCHES = 0.46


@styled
def plot_food_web(
    title: str,
    groups: pd.DataFrame,
    diets: pd.DataFrame,
    unit: str,
    species: Sequence[Sequence[str]] = (),
) -> Figure:
    """`groups` has `kind`, `biomass` and `level`; `diets` a row a predator and a column a prey;
    and `species` the stages of each, from the youngest."""
    if len(groups) > _MOST_GROUPS:
        title += f" (the {_MOST_GROUPS} largest of {len(groups)} groups)"
        groups = groups.nlargest(_MOST_GROUPS, "biomass")
    shares = diets.loc[groups.index, groups.index].to_numpy()
    columns = min(7, max(3, math.ceil(math.sqrt(1.5 * len(groups)))))
    height = 3.5 + 0.1 * len(groups)
    levels = groups["level"].to_numpy()
    gap = max(np.ptp(levels), 1) * _ROW_INCHES / (height - 1.6)
    x, y = _arrange(levels, shares, columns, gap)

    figure = new_figure(title, max(7.5, 1.45 * columns), height)
    axes = figure.add_subplot()
    main = (shares >= _LEAST_SHARE) | ((shares > 0) & (shares == shares.max(axis=1, keepdims=True)))
    eaters, prey = np.nonzero(main & ~np.eye(len(groups), dtype=bool))
    ends = [[(x[i], y[i]), (x[j], y[j])] for i, j in zip(eaters, prey, strict=True)]
    widths = 0.3 + 3 * shares[eaters, prey]
    axes.add_collection(LineCollection(ends, linewidths=widths, colors=GREY, alpha=0.35, zorder=0))
    place = dict(zip(groups.index, zip(x, y, strict=True), strict=True))
    ages = [[place[name] for name in stages if name in place] for stages in species]
    if steps := [step for stages in ages for step in itertools.pairwise(stages)]:
        label = "stages of a species"
        axes.add_collection(LineCollection(steps, colors=PURPLE, linestyles=":", label=label))

    biomass, is_fleet = groups["biomass"].to_numpy(), (groups["kind"] == "fleet").to_numpy()
    size = np.log(np.maximum(biomass, 1e-6 * biomass.max() or 1.0))
    area = 25 + 200 * (size - size.min()) / (np.ptp(size) or 1)
    for kind, colour in _COLOURS.items():
        if (chosen := (groups["kind"] == kind).to_numpy()).any():
            marker = "s" if kind == "fleet" else "o"
            axes.scatter(x[chosen], y[chosen], area[chosen], colour, marker=marker, label=kind)
    for row, name in enumerate(groups.index):
        axes.annotate(
            short(name, 22),
            (x[row], y[row]),
            (0, math.sqrt(area[row]) / 2 + 2),
            textcoords="offset points",
            ha="center",
            fontsize=8.5,
            path_effects=[withStroke(linewidth=3, foreground="white")],
        )
    axes.set(xlim=(-0.6, columns - 0.4), ylim=(y.min() - gap, y.max() + gap), xticks=[])
    axes.set_ylabel("Trophic level, roughly (1: has no diet in the model)")
    stocks, fished = biomass[~is_fleet], bool(is_fleet.any())
    axes.set_xlabel(
        f"Circles grow with biomass ({stocks.min():.3g} to {stocks.max():,.6g} {unit})"
        f"{', and squares with catch' * fished}.\n"
        f"Lines are shares of a diet{' or catch' * fished} of {_LEAST_SHARE:.0%} or more, and each "
        "predator's largest."
    )
    axes.spines["bottom"].set_visible(False)
    figure.legend(loc="outside lower center", ncols=6)
    return figure


def _arrange(levels: Vector, shares: Vector, columns: int, gap: float) -> tuple[Vector, Vector]:
    """From the bottom up, each group takes the free column nearest to its prey. Where a level is
    full it moves up a little, so that no two names overlap."""
    x, y = np.full(len(levels), np.nan), levels.copy()
    tops = np.full(columns, -np.inf)
    for row in np.argsort(levels, kind="stable"):
        weights = shares[row] * np.isfinite(x)
        wanted = weights @ np.nan_to_num(x) / weights.sum() if weights.any() else (columns - 1) / 2
        heights = np.maximum(tops + gap, levels[row])
        column = np.lexsort((np.abs(np.arange(columns) - wanted), heights))[0]
        x[row] = column
        y[row] = tops[column] = heights[column]
    return x, y
