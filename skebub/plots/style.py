"""The one look that all figures share."""

import functools
import math
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#777777"
COLOURS = [BLUE, RED, GREEN, ORANGE, PURPLE, SKY]
SEQUENTIAL, DIVERGING = "cividis", "RdBu_r"

_STYLE: Any = {
    "axes.prop_cycle": cycler(linestyle=["-", "--", ":"]) * cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.use": True,
    "figure.labelsize": 10,
    "figure.titlesize": 12,
    "font.size": 9,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a group's name is a dollar sign
    "text.usetex": False,
}

_P = ParamSpec("_P")
_R = TypeVar("_R")


def styled(draw: Callable[_P, _R]) -> Callable[_P, _R]:
    """Draw in the project's style, leaving the user's own settings alone."""

    @functools.wraps(draw)
    def drawing(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with mpl.rc_context(_STYLE):
            return draw(*args, **kwargs)

    return drawing


def new_figure(title: str, width: float, height: float) -> Figure:
    """A figure that needs no screen, and that a notebook shows."""
    figure = _ShownFigure(figsize=(width, height))
    figure.suptitle("\n".join(textwrap.wrap(title, int(10 * width), max_lines=3)))
    return figure


def panels(title: str, names: list[str], wide: str | None = None) -> tuple[Figure, list[Axes]]:
    """A small titled plot for each name, in a grid. A `wide` one comes last, with room for a
    legend: in the rest of the last row, or in a row of its own."""
    cells = len(names) + (0 if wide is None else 2)
    columns = min(cells, max(4, math.ceil(math.sqrt(cells * 0.8))))
    rows = math.ceil(cells / columns)
    figure = new_figure(title, max(6.0, 2.5 * columns), max(3.6, 1.7 * rows + 1.1))
    grid = figure.add_gridspec(rows, columns)
    axes = [figure.add_subplot(grid[place]) for place in range(len(names))]
    if wide is not None:
        axes.append(figure.add_subplot(grid[max(len(names), (rows - 1) * columns) :]))
    for each, name in zip(axes, [*names, wide or ""], strict=False):
        each.set_title(short(name))
    return figure, axes


def mark_years(axes: list[Axes], *, labelled: bool) -> None:
    """Whole years along each of `panels`, and perhaps the word under the last row."""
    for each in axes:
        each.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    if labelled:
        for each in axes[-axes[0].get_gridspec().ncols :]:  # type: ignore[union-attr]
            each.set_xlabel("Year")


def draw_groups(
    axes: Axes, x: Any, table: pd.DataFrame, named: int = 6, *, beside: bool = False
) -> None:
    """A line a column. The few that move most have a colour and a name, and the rest are grey."""
    leading = (table.max() - table.min()).nlargest(named).index
    rest = table.drop(columns=leading)
    if len(rest.columns):
        axes.plot(x, rest.to_numpy(), "-", color="#cccccc", linewidth=0.8)
    lines = [
        axes.plot(x, table[name], "-", color=colour, marker="." * (len(table) == 1))[0]
        for name, colour in zip(leading, COLOURS, strict=False)
    ]
    # Labels are passed outright: matplotlib would drop one that starts with an underscore.
    if lines:
        place: Any = {"loc": "center left", "bbox_to_anchor": (1, 0.5)} if beside else {}
        axes.legend(lines, [short(name) for name in leading], fontsize=8, **place)


def label_matrix(
    axes: Axes, rows: Iterable[str], columns: Iterable[str], row_width: int = 28
) -> None:
    """Name the rows and columns of an image."""
    row_names, column_names = [short(n, row_width) for n in rows], [short(n, 22) for n in columns]
    axes.set_yticks(range(len(row_names)), row_names)
    axes.set_xticks(range(len(column_names)), column_names, rotation=90)
    axes.tick_params(length=0)


def short(name: str, width: int = 28) -> str:
    """A label that cannot crowd out the plot. Its end stays, as that often tells two apart."""
    return name if len(name) <= width else f"{name[: width - 7]}…{name[-6:]}"


class _ShownFigure(Figure):
    def _repr_png_(self) -> bytes:
        import io

        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()
