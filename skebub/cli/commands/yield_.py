from typing import Annotated

from typer import Argument, Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(
    model: options.ModelArgument,
    group: Annotated[
        str, Argument(metavar="GROUP", help="The group whose fishing is varied, or a fleet.")
    ],
    up_to: Annotated[
        float | None,
        Option(
            metavar="F",
            help="Highest rate or effort to try. In SKEBUB, a rate is per month.",
        ),
    ] = None,
    scenario: options.ScenarioFile = None,
    unregulated: options.Unregulated = False,
    reference: options.Reference = None,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Trace equilibrium catch against fishing."""
    output = Output(json, out, plot)
    curve = skebub.yield_curve(
        options.load_model(model, settings),
        group,
        up_to=up_to,
        scenario=scenario,
        regulated=not unregulated,
        reference=reference,
    )
    output.show(curve)
