"""Diet matrices side by side, and starvation against scarcity."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure, SubFigure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from skebub.base.arrays import Indices, Vector
from skebub.comparisons.diets import LP, Meal
from skebub.plots.style import BLUE, GREEN, GREY, ORANGE, RED, SKY, label_matrix, new_figure, styled

_METHODS = {
    "logistic": ("Logistic rule", BLUE, "-"),
    LP: ("Linear program", RED, "-"),
    "bounded": ("Bounded", ORANGE, ":"),
    "cautious": ("Cautious", GREEN, "--"),
}
_MOST_GROUPS = 18


@styled
def plot_diets(
    title: str,
    rows: dict[str, dict[str, Meal]],
    starvation: pd.DataFrame,
    unfed: pd.DataFrame,
    passes: pd.DataFrame,
) -> Figure:
    """`rows` has each method's meal, under a heading for each row of matrices."""
    figure = new_figure(title, 13, 10)
    halves = figure.add_gridspec(2, 1, height_ratios=[7, 2.6])
    above, below = map(figure.add_subfigure, (halves[0], halves[1]))
    _draw_matrices(above, rows)
    starved, ruthless, passing = below.subplots(1, 3)
    for axes, table, label in (
        (starved, 100 * starvation, "Need not met (%)"),
        (ruthless, unfed, "Predators left with nothing"),
    ):
        for method, (name, colour, style) in _METHODS.items():
            axes.plot(table.index, table[method], style, color=colour, label=name)
        axes.set(xscale="log", xlabel="Allowances × (plenty to scarcity)", ylabel=label)
        axes.set_xticks([2, 1, 0.5, 0.2, 0.1, 0.05], ["2", "1", "0.5", "0.2", "0.1", "0.05"])
        axes.minorticks_off()
        axes.invert_xaxis()
    starved.legend()
    ruthless.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    passing.axhline(100, color=RED, linewidth=0.8)
    passing.plot(passes.index, 100 * passes["share_of_lp"], "o-", color=BLUE)
    passing.set(xlabel="Logistic passes", ylabel="Food (% of the linear program's)")
    return figure


def _draw_matrices(figure: SubFigure, rows: dict[str, dict[str, Meal]]) -> None:
    market = next(iter(rows.values()))[LP].market
    web = market.web
    predators = _largest(market.need)
    prey = _largest(web.by_prey(market.share * np.isin(web.predator, predators)))
    grid = figure.subplots(len(rows), 1 + len(_METHODS), sharex=True, sharey=True)
    for panels, (heading, meals) in zip(grid, rows.items(), strict=True):
        _draw_matrix(panels[0], Meal(market, market.wanted), predators, prey)
        panels[0].set(title=f"Input diets\n{len(web.prey)} links", ylabel=heading)
        panels[0].yaxis.label.set_fontweight("bold")
        for axes, (method, (name, *_)) in zip(panels[1:], _METHODS.items(), strict=True):
            meal = meals[method]
            image = _draw_matrix(axes, meal, predators, prey)
            axes.set_title(
                f"{name}\nshift {meal.shift:.2f}, {meal.links} links, {meal.unfed.sum()} unfed",
                fontweight="bold" if method == LP else "normal",
                fontsize=9,
            )
    for axes in grid.flat:
        label_matrix(axes, (web.groups[i] for i in predators), (web.groups[j] for j in prey), 20)
        axes.tick_params(labelsize=7.5)
        axes.label_outer()
    figure.colorbar(image, ax=grid, label="Share of the predator's need", shrink=0.6, pad=0.01)
    note = "Predators are rows and prey are columns."
    if len(predators) < np.count_nonzero(market.need) or len(prey) < len(set(web.prey)):
        note += f" Shown: the {len(predators)} that need most, and their {len(prey)} main prey."
    figure.supxlabel(
        f"{note} Extreme is the shift, sparse the links, ruthless the unfed.", color=GREY
    )


def _largest(sizes: Vector) -> Indices:
    """The rows of the largest few that are above zero, in their own order."""
    order = np.argsort(-sizes, kind="stable")[: min(_MOST_GROUPS, np.count_nonzero(sizes) or 1)]
    return np.sort(order)


def _draw_matrix(axes: Axes, meal: Meal, predators: Indices, prey: Indices) -> AxesImage:
    web, used = meal.market.web, meal.market.in_use(meal.flows)
    shares = np.full((len(web.groups),) * 2, np.nan)
    shares[web.predator[used], web.prey[used]] = (
        meal.flows[used] / meal.market.need[web.predator[used]]
    )
    colours = LinearSegmentedColormap.from_list("diet", ["#dcebf7", SKY, BLUE, "#001a33"])
    image = axes.imshow(
        shares[np.ix_(predators, prey)], colours, PowerNorm(0.5, 0, 1), aspect="auto"
    )
    for row in np.flatnonzero(meal.unfed[predators]).tolist():
        axes.axhspan(row - 0.5, row + 0.5, color=RED, alpha=0.25, linewidth=0)
        axes.text((len(prey) - 1) / 2, row, "gets nothing", ha="center", va="center", fontsize=7.5)
    axes.spines[:].set(visible=True, color="#cccccc")
    return image
