from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output, check_target, note
from skebub.files.disk.suffixes import require_suffix


def command(
    model: options.ModelArgument,
    grid: Annotated[
        list[str],
        Option(
            metavar="FILE",
            help="Depths or temperatures: netCDF, an ASCII grid, a folder, or bering-sea. Repeats.",
        ),
    ],
    out: Annotated[Path, Option(metavar="FILE", help="Where to write the model: .toml.")],
    more_grids: Annotated[
        list[str] | None, Argument(metavar="FILE", help="The other files of --grid *.nc.")
    ] = None,
    ranges: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of group, min_depth, max_temperature and so on."),
    ] = None,
    diffusion: Annotated[
        float, Option(metavar="X", min=0, help="Random movement, in km² a month.")
    ] = 500.0,
    cell_size: Annotated[
        float | None, Option(metavar="DEGREES", help="Join fine cells into ones of this size.")
    ] = None,
    settings: options.Settings = None,
    json: options.Json = False,
) -> None:
    """Spread a one-area model over a grid.

    --set changes the gridded model, so it can give a range: --set cod.max_depth=300.
    """
    require_suffix(out, [".toml"])
    check_target(out)
    gridded = skebub.spread(
        model, grid + (more_grids or []), ranges, diffusion=diffusion, cell_size=cell_size
    )
    gridded = options.with_settings(gridded, settings)
    skebub.save(gridded, out)
    note(f"Wrote {out}, with its grid beside it")
    Output(json).show(skebub.check(gridded))
