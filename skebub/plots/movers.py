"""Which groups of a large web get a panel: those that move most, in that order."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from skebub.plots.style import GREY

MANY_GROUPS = 20
"""Past this, most panels of plain biomass would be flat lines."""
_MOST_MOVERS = 15
_STILL = 1e-3
_LEAST_REACH = 0.01


def movement(ratios: pd.DataFrame) -> pd.Series:
    """How far each column gets from 1. A halving counts as much as a doubling."""
    return pd.DataFrame(np.log(ratios.clip(lower=1e-300))).abs().max().fillna(0)


def movers(movements: pd.Series) -> list[str]:
    return list(movements[movements > _STILL].nlargest(_MOST_MOVERS).index)


def rest_title(rest: int, shown: int) -> str:
    return f"The other {rest} groups" if shown else f"All {rest} groups"


def as_change(axes: Axes) -> None:
    """For ratios less 1. Rounding must not be stretched into a trend."""
    axes.axhline(0, color=GREY, linewidth=0.8)
    low, high = axes.dataLim.intervaly
    margin = 0.05 * (high - low)
    axes.set_ylim(min(low - margin, -_LEAST_REACH), max(high + margin, _LEAST_REACH))
    axes.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    axes.yaxis.set_major_formatter(
        lambda share, _: f"{100 * share:+.4g}%" if abs(share) > 1e-9 else "0"
    )
