"""The food web behind whatever the user names."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from skebub.base.errors import InputError
from skebub.files.ecopath.reading import read_web
from skebub.timestepper.food_web.web import FoodWeb

Files = str | PathLike[str] | Iterable[str | PathLike[str]]


def as_paths(files: Files) -> list[Path]:
    return list(map(Path, [files] if isinstance(files, str | PathLike) else files))


def load_web(source: Files, choose: str | None = None) -> FoodWeb:
    paths = as_paths(source)
    if len(paths) == 1 and paths[0].suffix.lower() == ".toml":
        raise InputError(
            f"{paths[0]}: a SKEBUB model does not keep its Ecopath web; "
            "give the files that it was imported from"
        )
    return read_web(paths, choose)
