from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from skebub.cli import options
from skebub.cli.output import Output
from skebub.files.disk.suffixes import MODELS


def command(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE", help="EwE's database or exports, or Rpath's R or CSV files."),
    ],
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the model: .toml, .xlsx or a folder for CSV."),
    ] = None,
    dynamics: Annotated[
        str, Option(metavar="KIND", help="skebub, or ecosim, in which food pays for all growth.")
    ] = "skebub",
    force: Annotated[
        bool, Option("--force", help="Write a model even if a living group's EE is above 1.")
    ] = False,
    choose: options.Choose = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Turn an Ecopath model into a SKEBUB or an Ecosim model."""
    from skebub.api.ecopath.importing import import_ecopath

    output = Output(json, out, plot, suffixes=MODELS)
    output.show(import_ecopath(files, force=force, choose=choose, dynamics=dynamics))
