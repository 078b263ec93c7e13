from typing import Annotated

from typer import Argument, Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(
    models: Annotated[
        list[str], Argument(metavar="MODEL...", help="Models of the same web: files or names.")
    ],
    scenario: options.ScenarioFile = None,
    factor: Annotated[
        list[str] | None,
        Option(metavar="NAME=X", help="Multiply a value, as in Cod.fishing=2. Repeats."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="Set one, as in Trawl.effort=0. Repeats."),
    ] = None,
    years: options.Years = None,
    feeding: Annotated[
        list[str] | None,
        Option(metavar="METHOD", help="Run each SKEBUB model this way, as `run` does. Repeats."),
    ] = None,
    band: options.Band = 0.1,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Make one change in several models of a web, and see where they agree.

    The change is the scenario with any --factor and --set. Each model is run with it and without.
    """
    output = Output(json, out, plot)
    result = skebub.compare(
        models,
        scenario,
        years,
        factors=options.parse_named_numbers("--factor", factor, "Cod.fishing=2"),
        values=options.parse_named_numbers("--set", settings, "Trawl.effort=0"),
        feeding=feeding or "logistic",
        band=band,
    )
    output.show(result)
