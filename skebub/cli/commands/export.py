from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from skebub.cli import options
from skebub.cli.output import Output, check_target


def command(
    files: Annotated[
        list[str], Argument(metavar="FILE", help="Anything that import reads, or an Ecosim model.")
    ],
    out: Annotated[Path, Option(metavar="FOLDER", help="Where to write the CSV files.")],
    choose: options.Choose = None,
    json: options.Json = False,
) -> None:
    """Write an Ecopath model as Rpath's CSV files."""
    from skebub.api.ecopath.exporting import export_ecopath

    check_target(out)
    Output(json).show(export_ecopath(files, out, choose=choose))
