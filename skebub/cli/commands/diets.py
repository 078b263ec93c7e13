from typing import Annotated

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(
    model: options.ModelArgument,
    month: Annotated[
        int | None, Option(metavar="K", help="One month, 1 to 12. By default, the whole year.")
    ] = None,
    year: Annotated[
        int | None, Option(metavar="N", help="A year of a run. By default, the equilibrium.")
    ] = None,
    scenario: options.ScenarioFile = None,
    band: options.Band = 0.1,
    scarcity: Annotated[
        float | None, Option(metavar="X", help="Multiplier of allowances in the scarce month.")
    ] = None,
    unregulated: options.Unregulated = False,
    reference: options.Reference = None,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Compare logistic and linear-program diets."""
    output = Output(json, out, plot)
    found = skebub.diets(
        options.load_model(model, settings),
        month=month,
        year=year,
        scenario=scenario,
        band=band,
        scarcity=scarcity,
        regulated=not unregulated,
        reference=reference,
    )
    output.show(found)
