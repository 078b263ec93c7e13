from typing import Annotated, Literal

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(
    model: options.ModelArgument,
    method: Annotated[
        Literal["root", "relaxation", "simulation", "linear"],
        Option(
            help="Solve for it, use the report's own search, run until nothing changes, "
            "or make one linear solve (bbm-1978)."
        ),
    ] = "root",
    unregulated: options.Unregulated = False,
    reference: options.Reference = None,
    feeding: options.FeedingMethod = "logistic",
    band: options.Band = 0.1,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Find the state that repeats year after year."""
    output = Output(json, out, plot)
    found = skebub.equilibrium(
        options.load_model(model, settings),
        method=method,
        regulated=not unregulated,
        reference=reference or "input",
        feeding=feeding,
        band=band,
        strict=False,
    )
    output.show(found)
