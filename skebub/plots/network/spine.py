"""The Lindeman spine: producers and detritus, then a box for each trophic level."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from skebub.plots.style import BLUE, GREEN, GREY, PURPLE, RED, new_figure, styled

_MOST_LEVELS = 6
_STEP, _HALF = 2.3, 0.62
"""From box to box, and half a box's side."""
_FLOOR = -2.3
"""The height of detritus, and of the line that leads to it."""


@styled
def plot_spine(title: str, spine: pd.DataFrame, means: pd.Series, unit: str) -> Figure:
    """`spine` is by chain and level. `means` are the TEs of all, producers and detritus."""
    whole = spine.loc["all"].head(_MOST_LEVELS)
    rows = whole.copy()
    rows.iloc[0], detritus = spine.loc["producers"].iloc[0], spine.loc["detritus"].iloc[0]
    total, right = spine.loc["all", "throughput"].sum(), _STEP * (len(rows) - 1)
    figure = new_figure(title, max(8.0, 0.85 * (right + 3.5)), 5.4)
    axes = figure.add_subplot(xlim=(-1.7, right + 1.8), ylim=(-3.2, 1.8), aspect=1)
    axes.set_axis_off()
    for place, (level, row) in enumerate(rows.iterrows()):
        x = _STEP * place
        _box(axes, x, 0, str(level) if place else "P", row, total, BLUE if place else GREEN)
        _arrow(axes, (x + _HALF, 0), (x + _STEP - _HALF, 0), row["predation"], BLUE)
        _arrow(axes, (x - 0.3, _HALF), (x - 0.3, 1.4), row["export"], PURPLE)
        _arrow(axes, (x + 0.3, _HALF), (x + 0.3, 1.1), row["respiration"], GREY)
        end = _FLOOR + (0 if place else _HALF)
        _arrow(axes, (x, -_HALF), (x, end), row["flow_to_detritus"], RED)
    _box(axes, 0, _FLOOR, "D", detritus, total, RED)
    _arrow(axes, (-_HALF, _FLOOR), (-1.6, _FLOOR), detritus["export"], PURPLE)
    if len(rows) > 1:
        corner = (_HALF, _FLOOR + _HALF), (_STEP - _HALF, -_HALF)
        _arrow(axes, *corner, detritus["predation"], BLUE)
        returned = spine.loc["all", "flow_to_detritus"].iloc[1:].sum()
        _arrow(axes, (right, _FLOOR), (_STEP, _FLOOR), None, RED)
        _arrow(axes, (_STEP, _FLOOR), (_HALF, _FLOOR), returned, RED)
    key = {"Eaten": BLUE, "Export and catch": PURPLE, "Respiration": GREY, "To detritus": RED}
    lines = [axes.plot([], [], "-", color=colour)[0] for colour in key.values()]
    axes.legend(lines, list(key), loc="lower right", ncols=4, fontsize=8)
    chains = zip(("all flows", "from producers", "from detritus"), means, strict=True)
    shown = ", ".join(f"{chain} {mean:.3g}%" for chain, mean in chains if pd.notna(mean))
    figure.supxlabel(
        f"P is producers and D detritus. Flows are in {unit} a year, and biomass (B) in {unit}.\n"
        "T is the share of all levels' throughput, and TE the transfer efficiency. "
        "Imports and accumulation are not drawn."
        + f"\nMean TE of levels II to IV: {shown}."
        * bool(shown),
        fontsize=8,
    )
    return figure


def _box(
    axes: Axes, x: float, y: float, name: str, row: pd.Series, total: float, colour: str
) -> None:
    corner = x - _HALF, y - _HALF
    axes.add_patch(Rectangle(corner, 2 * _HALF, 2 * _HALF, fc=(colour, 0.12), ec=colour))
    axes.text(x, y + 0.33, name, ha="center", va="center", size=13, weight="bold")
    lines = [f"B {_text(row['biomass'])}", f"T {100 * row['throughput'] / (total or 1):.2g}%"]
    lines += [f"TE {row['efficiency']:.3g}%"] * pd.notna(row["efficiency"])
    axes.text(x, y + 0.08, "\n".join(lines), ha="center", va="top", size=8)


def _arrow(
    axes: Axes,
    start: tuple[float, float],
    end: tuple[float, float],
    flow: float | None,
    colour: str,
) -> None:
    """None is a plain line. A flow of 0 is not drawn."""
    if flow == 0:
        return
    style = {"arrowstyle": "-" if flow is None else "-|>", "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=style | {"color": colour})
    if flow is None:
        return
    x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    if start[0] == end[0] and end[1] > start[1]:
        axes.text(x, end[1] + 0.04, _text(flow), ha="center", va="bottom", size=8, color=colour)
    elif start[1] == end[1]:
        axes.text(x, y + 0.06, _text(flow), ha="center", va="bottom", size=8, color=colour)
    else:
        axes.text(x + 0.08, y - 0.05, _text(flow), va="top", size=8, color=colour)


def _text(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.3g}"
