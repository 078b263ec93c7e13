"""Each series of a fit, with the model before and after."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from skebub.plots.style import BLUE, GREY, mark_years, panels, short, styled

_MOST_SERIES = 100


@styled
def plot_series(title: str, curves: pd.DataFrame, series: pd.DataFrame, unit: str) -> Figure:
    """`series` gives their order, and `curves` their values by series and year: the
    surveys and the fit, with or without its bands and the unfitted run."""
    if len(series) > _MOST_SERIES:
        title += f" (the worst {_MOST_SERIES} of {len(series)} series)"
    shown = series.iloc[:_MOST_SERIES]
    figure, axes = panels(title, list(shown.index))
    for each, (name, about) in zip(axes, shown.iterrows(), strict=True):
        _draw(each, curves.loc[name])
        scale = (
            f"{unit}{' a year' * (about['measure'] == 'catch')}" if about["absolute"] else "index"
        )
        each.set_ylabel(f"{about['measure'].capitalize()}, {scale}", fontsize=8)
        each.set_title(f"{short(name, 22)} ({about['log_rmse']:.2f})")
    mark_years(axes, labelled=True)
    figure.legend(
        *axes[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=5 if len(shown) > 2 else 3,
        title="The worst first, with the log RMSE in brackets",
    )
    return figure


def _draw(axes: Axes, values: pd.DataFrame) -> None:
    values = values.where(values > 0)
    years = values.index.to_numpy()
    axes.plot(
        years, values["observed"], "o", color="black", markersize=2.5, label="survey", zorder=3
    )
    axes.plot(years, values["fitted"], "-", color=BLUE, label="fitted")
    for prefix, alpha, label in (
        ("", 0.35, "95% of the fit"),
        ("survey_", 0.12, "95% of a survey"),
    ):
        if "low" in values:
            low, high = values[f"{prefix}low"], values[f"{prefix}high"]
            axes.fill_between(years, low, high, color=BLUE, alpha=alpha, linewidth=0, label=label)
    if "unfitted" in values:
        axes.plot(years, values["unfitted"], "--", color=GREY, linewidth=1, label="unfitted")
    axes.set_yscale("log")
    # A collapse, of the unfitted run or of a band, must not flatten the surveys.
    seen = values[["observed", "fitted"]].stack()
    bottom = max(values.filter(["observed", "fitted", "survey_low"]).min().min(), seen.min() / 5)
    top = min(values.filter(["observed", "fitted", "survey_high"]).max().max(), seen.max() * 5)
    axes.set_ylim(bottom / 1.1, top * 1.1)
    steps = (1,) if top > 50 * bottom else (1, 2, 5) if top > 4 * bottom else (1, 1.5, 2, 3, 5, 7)
    axes.yaxis.set_major_locator(LogLocator(subs=steps, numticks=5))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
