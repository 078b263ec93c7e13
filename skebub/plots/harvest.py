"""Each stock's yield curve, with the others at their advised rates."""

from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from skebub.plots.style import BLUE, GREEN, GREY, RED, new_figure, short, styled
from skebub.plots.yield_curve import label_rates

_COLUMNS = 3
_BEYOND = 2.0


class Panel(NamedTuple):
    name: str
    rate: tuple[str, int]
    """As for `label_rates`."""
    label: str
    curve: pd.DataFrame
    """`rate`, `catch` and whether the point is `allowed`."""
    advice: dict[Any, Any]
    """The stock's row of the advice."""


@styled
def plot_harvest(title: str, panels: list[Panel], near_peak: float) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), _COLUMNS)
    rows = -(-len(panels) // columns)
    figure = new_figure(title, max(3.8 * columns, 7.5), 1.2 + 2.9 * rows)
    figure.supxlabel("Each curve has the others at their advised rates")
    legend: dict[str, Any] = {}
    for place, (name, rate, label, curve, advice) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        low, high = advice["range_low"], advice["range_high"]
        axes.axvspan(low, high, color=GREEN, alpha=0.12, lw=0, label=f"{near_peak:.0%} of the peak")
        if not curve["allowed"].all():
            axes.plot(curve["rate"], curve["catch"], ":", color=BLUE, label="Past a floor or bound")
        axes.plot(curve["rate"], curve["catch"].where(curve["allowed"]), "-", color=BLUE)
        axes.axvline(advice["present_fishing"], color=GREY, linestyle="--", label="Present rate")
        axes.plot(
            advice["fishing"], advice["catch"], "o", color=GREEN, clip_on=False, label="Advised"
        )
        if "fishing_low" in advice:
            ends = [advice["fishing_low"], advice["fishing_high"]]
            axes.plot(ends, [advice["catch"] / 10] * 2, "|-", color=RED, label="90% of the draws")
        axes.set(title=short(name), ylabel=label, ylim=(0, None))
        label_rates(axes, *rate)
        # A long tail would squeeze the peak into a corner.
        if end := _BEYOND * max(high, advice["fishing"], advice["present_fishing"]):
            axes.set_xlim(0, min(end, axes.get_xlim()[1]))
        legend |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(list(legend.values()), list(legend), loc="outside right center")
    return figure
