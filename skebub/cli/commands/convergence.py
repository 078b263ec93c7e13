from typing import Annotated, Literal

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(
    model: options.ModelArgument,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Of the relaxation; by default, the report's.")
    ] = None,
    aga: Annotated[
        str | None,
        Option(metavar="A[,B...]", help="AGA values, spread evenly over the iterations."),
    ] = None,
    sign: Annotated[
        Literal["read", "printed"],
        Option(help="Of the correction: read is minus; printed is plus, as in Bax."),
    ] = "read",
    anchor_month: Annotated[int, Option(metavar="K", help="Month to anchor on.")] = 1,
    tolerance: Annotated[
        float, Option(metavar="X", help="Annual change under which the end is an equilibrium.")
    ] = 0.01,
    starts: Annotated[
        int | None,
        Option(metavar="N", help="Wide starts in the search for other roots; 0 skips it."),
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="Seed of those starts.")] = 0,
    unregulated: options.Unregulated = False,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Check whether the report's relaxation converges."""
    output = Output(json, out, plot)
    found = skebub.convergence(
        options.load_model(model, settings),
        iterations=iterations,
        aga=options.parse_numbers("--aga", aga, "3,4.8"),
        sign=sign,
        anchor_month=anchor_month,
        tolerance=tolerance,
        regulated=not unregulated,
        starts=starts,
        seed=seed,
    )
    output.show(found)
