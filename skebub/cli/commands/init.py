from pathlib import Path
from typing import Annotated

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import check_target, note


def command(
    model: options.ModelArgument = "georges-bank",
    out: Annotated[Path, Option(metavar="FILE", help="Where to write it.")] = Path("model.toml"),
    settings: options.Settings = None,
) -> None:
    """Write a commented copy of a model, to edit."""
    check_target(out, [model])
    skebub.save(options.load_model(model, settings), out)
    note(f"Wrote {out}")
