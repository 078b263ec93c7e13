from pathlib import Path
from typing import Annotated

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output
from skebub.files.disk.suffixes import MODELS


def command(
    model: options.ModelArgument,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the balanced model.")] = None,
    settings: options.Settings = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Make the input biomasses an exact equilibrium."""
    output = Output(json, out, plot, suffixes=MODELS)
    output.show(skebub.balance(options.load_model(model, settings)))
