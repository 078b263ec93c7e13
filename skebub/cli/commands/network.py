from typing import Annotated, Literal

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(
    files: options.ModelOrFiles,
    settings: options.Settings = None,
    dynamics: Annotated[
        str | None,
        Option(metavar="KIND", help="Make a skebub or an ecosim model of Ecopath's files."),
    ] = None,
    exact: Annotated[
        bool, Option(help="For a model, set its exact responses beside the mixed impacts.")
    ] = True,
    figure: Annotated[
        Literal["impact", "responses", "keystoneness", "spine", "prebal"],
        Option(help="What --plot shows."),
    ] = "impact",
    choose: options.Choose = None,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Describe a food web by EwE's network indices, and check its inputs.

    With --set, it gives the indices at the new equilibrium beside the old.
    """
    output, changes = Output(json, out, plot), options.parse_settings(settings)
    found = skebub.network(files, changes=changes, dynamics=dynamics, choose=choose, exact=exact)
    output.show(found.showing(figure))
