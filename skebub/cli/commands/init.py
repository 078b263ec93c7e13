import os
from json import dumps
from pathlib import Path
from typing import Annotated

from typer import Option

import skebub
from skebub.base.errors import InputError
from skebub.cli import options
from skebub.cli.output import note
from skebub.files.disk.protection import writing
from skebub.files.disk.suffixes import MODELS, require_suffix


def command(
    model: options.ModelArgument = "georges-bank",
    out: Annotated[
        Path, Option(metavar="FILE", help="Where to write it: .toml, .xlsx or a folder for CSV.")
    ] = Path("model.toml"),
    settings: options.Settings = None,
    force: Annotated[bool, Option("--force", help="Replace what is there.")] = False,
    json: options.Json = False,
) -> None:
    """Write a model to edit, or convert its format."""
    require_suffix(out, MODELS)
    writing(out)
    copy = options.load_model(model, settings)
    if not force and _is_taken(out):
        raise InputError(f"{out}: is there already; choose another --out, or add --force")
    skebub.save(copy, out)
    note(f"Wrote {out}")
    if json:
        print(dumps({"path": str(out), "family": copy.family, "groups": len(copy.groups)}))


def _is_taken(path: Path) -> bool:
    try:
        return any(path.iterdir())
    except OSError:
        return os.path.lexists(path)
