from pathlib import Path
from typing import Annotated

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output
from skebub.files.disk.suffixes import MODELS, RESULTS


def command(
    model: options.ModelArgument,
    survey: Annotated[
        list[Path],
        Option(
            metavar="FILE",
            help="A table of year, group and value, or EwE's time series or database. Repeats.",
        ),
    ],
    catch: Annotated[
        Path | None, Option(metavar="FILE", help="Catches by year, which drive the run.")
    ] = None,
    scenario: options.ScenarioFile = None,
    free: Annotated[
        list[str] | None,
        Option(
            metavar="NAME[=PRIOR]",
            help="Fit this parameter, or all of a name, in place of the usual ones: growth, "
            "cod.growth=0.2, cod.growth=uniform:0.01,0.1. `usual` keeps those too. Repeats.",
        ),
    ] = None,
    yearly: Annotated[
        list[str] | None,
        Option(metavar="NAME[=PRIOR]", help="Fit a value of this for each year. Repeats."),
    ] = None,
    absolute: Annotated[
        list[str] | None,
        Option(metavar="SERIES", help="This series or group is in the model's unit. Repeats."),
    ] = None,
    hindcast: Annotated[
        bool, Option("--hindcast", help="Refit on the early years, and forecast the later ones.")
    ] = False,
    hindcast_from: Annotated[
        list[int] | None,
        Option(metavar="YEAR", help="A hindcast whose last fitted year is this. Repeats."),
    ] = None,
    first_year: Annotated[
        int | None, Option(metavar="YEAR", help="By default, the first with surveys and catches.")
    ] = None,
    last_year: Annotated[
        int | None, Option(metavar="YEAR", help="By default, the last with surveys and catches.")
    ] = None,
    start: options.Start = None,
    drift: Annotated[
        float, Option(metavar="X", help="The share of the errors' variance that is slow drift.")
    ] = 0.5,
    choose: Annotated[
        str | None, Option(metavar="NAME", help="The dataset, of an EwE database with several.")
    ] = None,
    settings: options.Settings = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Write the fitted model (.toml, .xlsx, folder) or the result (.csv, .nc, .json).",
        ),
    ] = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Fit a model to surveys, and say what the fit is worth.

    On Ecosim the usual parameters are each predator's vulnerability and each surveyed group's first
    biomass. On any other model, name them with --free.
    """
    output = Output(json, out, plot, suffixes=(*MODELS, *RESULTS))
    result = skebub.fit(
        options.load_model(model, settings),
        survey,
        catch=catch,
        scenario=scenario,
        free=_priors("--free", free),
        yearly=_priors("--yearly", yearly),
        absolute=absolute,
        hindcast=hindcast_from or hindcast,
        first_year=first_year,
        last_year=last_year,
        start=start,
        drift=drift,
        choose=choose,
    )
    output.show(result)


def _priors(option: str, given: list[str] | None) -> dict[str, float | str | None]:
    priors: dict[str, float | str | None] = {}
    for each in given or ():
        example = "cod.growth, cod.growth=0.2 or cod.growth=uniform:0.01,0.1"
        pair = options.parse_pairs(option, [each], example) if "=" in each else {each.strip(): None}
        priors = {name: prior for name, prior in priors.items() if name not in pair} | pair
    return priors
