"""The choice of groups for the plot of a run or an ensemble."""

from pathlib import Path
from typing import Annotated

from typer import Option

import skebub
from skebub.base.errors import InputError, placing

Groups = Annotated[
    list[str] | None,
    Option("--group", metavar="NAME", help="Draw this one in --plot. Repeats."),
]


def check(
    model: "skebub.Model", names: list[str] | None, plot: Path | None, *, fleets: bool
) -> None:
    """Before the work starts, so that a misspelt name costs no waiting."""
    from skebub.api.common.setup import require_names

    if names and plot is None:
        raise InputError("--group chooses what --plot draws; give --plot FILE too")
    with placing("--group"):
        require_names(model, names or (), fleets=fleets)
