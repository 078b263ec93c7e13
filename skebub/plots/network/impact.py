"""Mixed trophic impact as a matrix, alone or beside a model's exact responses."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from skebub.plots.style import BLUE, GREY, RED, label_matrix, new_figure, styled

_MOST_ALONE, _MOST_PAIRED = 120, 45
"""Rows or columns. Beyond that, names could not be read."""
_LINEAR = 0.1
"""Effects span powers of ten, so scales are linear only up to this size."""
_TICKS = (-1, -0.3, -0.1, 0, 0.1, 0.3, 1)


@styled
def plot_impact(title: str, impact: pd.DataFrame) -> Figure:
    """A row acts on a column."""
    shown = _strongest(impact, _MOST_ALONE)
    side = _side(shown)
    figure = new_figure(title + _left_out(impact, shown), side + 3.2, side + 2.2)
    axes = figure.add_subplot()
    image = _draw(axes, shown)
    axes.set(xlabel="Acted on", ylabel="Acting")
    _add_scale(figure, image, axes, "Effect of a small rise in the row on the column")
    return figure


@styled
def plot_responses(title: str, impact: pd.DataFrame, exact: pd.DataFrame, verdict: str) -> Figure:
    """The two tables are of the same pairs."""
    shown = _strongest(impact, _MOST_PAIRED)
    side = _side(shown)
    figure = new_figure(title + _left_out(impact, shown), 2 * side + 3, side + 6)
    rows = figure.add_gridspec(2, 1, height_ratios=[side + 2, 4])
    above, below = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    guessed, solved = above.subplots(1, 2, sharey=True)
    _draw(guessed, shown)
    image = _draw(solved, exact.reindex_like(shown))
    guessed.set(title="Mixed trophic impact", ylabel="Acting", xlabel="Acted on")
    solved.set(title="The model's exact response", xlabel="Acted on")
    _add_scale(figure, image, solved, "% change in the column for 1% more of the row")
    _scatter(below.add_subplot(), impact.to_numpy().ravel(), exact.to_numpy().ravel(), verdict)
    return figure


def _scatter(axes: Axes, impact: np.ndarray, exact: np.ndarray, verdict: str) -> None:
    for label, colour, chosen in (
        ("Same sign", BLUE, impact * exact > 0),
        ("Other sign", RED, impact * exact < 0),
        ("No response", GREY, (exact == 0) & (impact != 0)),
    ):
        if chosen.any():
            axes.plot(impact[chosen], exact[chosen], ".", color=colour, alpha=0.6, label=label)
    axes.set_xscale("symlog", linthresh=_LINEAR)
    axes.set_yscale("symlog", linthresh=_LINEAR)
    reach = max(1, np.nanmax(np.abs([impact, exact]), initial=0)) * 1.3
    axes.plot([-reach, reach], [-reach, reach], "--", color=GREY, linewidth=0.8, label="Equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.axvline(0, color=GREY, linewidth=0.5)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), title=verdict, box_aspect=1)
    axes.set(xlabel="Mixed trophic impact", ylabel="Exact response")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw(axes: Axes, table: pd.DataFrame) -> AxesImage:
    scale = SymLogNorm(_LINEAR, vmin=-1, vmax=1)
    axes.set_facecolor("#dddddd")  # for the cells that have no value
    image = axes.imshow(table, cmap="RdBu", norm=scale, aspect="auto", interpolation="nearest")
    label_matrix(axes, table.index, table.columns)
    axes.tick_params(labelsize=9 if len(table) < 35 else 7)
    return image


def _add_scale(figure: Figure, image: AxesImage, axes: Axes, label: str) -> None:
    bar = figure.colorbar(image, ax=axes, label=label, extend="both", shrink=0.6, aspect=30)
    bar.set_ticks(_TICKS, labels=[f"{each:g}" for each in _TICKS])
    bar.minorticks_off()


def _side(table: pd.DataFrame) -> float:
    return max(4.0, min(0.2 * max(table.shape), 6.0), 0.115 * max(table.shape))


def _strongest(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """In their own order."""
    rows, columns = (
        table.abs().sum(axis=axis).rank(method="first", ascending=False) for axis in (1, 0)
    )
    return table.loc[rows <= most, columns <= most]


def _left_out(whole: pd.DataFrame, shown: pd.DataFrame) -> str:
    ending = f" (the {max(shown.shape)} rows and columns with most effect)"
    return ending if shown.size < whole.size else ""
