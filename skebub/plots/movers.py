"""Which groups of a large web get a panel: those that move most, in that order."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from skebub.plots.style import GREY, SKY

MANY_GROUPS = 20
"""Past this, most panels of plain biomass would be flat lines."""
_MOST_MOVERS = 15
_STILL = 1e-3
_LEAST_REACH, _BOOM = 0.01, 9


def movement(ratios: pd.DataFrame) -> pd.Series:
    """How far each column gets from 1. A halving counts as much as a doubling."""
    return pd.DataFrame(np.log(ratios.clip(lower=1e-300))).abs().max().fillna(0)


def movers(movements: pd.Series) -> list[str]:
    return list(movements[movements > _STILL].nlargest(_MOST_MOVERS).index)


def rest_title(rest: int, shown: int) -> str:
    return f"The other {rest} groups" if shown else f"All {rest} groups"


def draw_rest(axes: Axes, ratios: pd.DataFrame) -> None:
    marker = "." if len(ratios) == 1 else ""
    axes.plot(ratios.index, ratios.to_numpy() - 1, "-", color=SKY, linewidth=0.7, marker=marker)


def as_change(axes: Axes) -> None:
    """For ratios less 1. Rounding must not be stretched into a trend."""
    axes.axhline(0, color=GREY, linewidth=0.8)
    low, high = axes.dataLim.intervaly
    if high > _BOOM:  # so that a boom does not flatten all else
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(min(low, 0) - 0.1, 1.5 * high)
        tens = range(1, 1 + int(np.log10(high + 1)), 1 + int(np.log10(high)) // 4)
        axes.yaxis.set_major_locator(FixedLocator([-1, 0, 1, *(10.0**n - 1 for n in tens)]))
    else:
        margin = 0.05 * (high - low)
        axes.set_ylim(min(low - margin, -_LEAST_REACH), max(high + margin, _LEAST_REACH))
        axes.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    axes.yaxis.set_major_formatter(lambda change, _: _words(change))


def _words(change: float) -> str:
    if change >= _BOOM:
        return f"×{change + 1:.4g}"
    return f"{100 * change:+.4g}%" if abs(change) > 1e-9 else "0"
