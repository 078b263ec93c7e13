"""The options of the commands that draw parameters and run many members."""

from pathlib import Path
from typing import Annotated

from typer import Option

from skebub.cli.options import parse_pairs

Spread = Annotated[
    float | None,
    Option(
        metavar="X",
        help="Draw every group's biomass, rates and diet with this log standard deviation.",
    ),
]
Pedigree = Annotated[
    bool, Option("--pedigree", help="Draw from the uncertainties that the model's groups carry.")
]
Ecosense = Annotated[
    bool,
    Option(
        "--ecosense",
        help="Draw an Ecosim web from its pedigree without rebalancing, and keep those that last.",
    ),
]
FromFit = Annotated[
    bool, Option("--from-fit", help="Draw from the model's fit, beside any other draws.")
]
Vary = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=HOW",
        help="Draw one parameter, or all of a name: growth=0.2, cod.fishing=uniform:0.01,0.05. "
        "Also normal:MEAN,SD, lognormal:MEDIAN,SPREAD, loguniform:LOW,HIGH, gamma:MEAN,CV and "
        "triangular:LOW,MODE,HIGH. Repeats.",
    ),
]
Seed = Annotated[int, Option(metavar="S", help="The same seed gives the same result.")]
Threads = Annotated[int | None, Option(metavar="T", help="By default, one for each core.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Start a local dask cluster of this many processes.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Use the dask cluster with this scheduler.")
]
Checkpoint = Annotated[
    Path | None,
    Option(metavar="FILE", help="Keep finished blocks in this .npz file, and resume from it."),
]


def parse_vary(given: list[str] | None) -> dict[str, float | str]:
    return parse_pairs("--vary", given, "growth=0.2 or cod.fishing=uniform:0.01,0.05")
