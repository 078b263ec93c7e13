"""The food web behind whatever the user names."""

from collections.abc import Iterable
from os import PathLike
from os.path import lexists
from pathlib import Path

from skebub import bundled
from skebub.api.common.inputs import load
from skebub.base.errors import InputError
from skebub.files.ecopath.reading import NOTHING_TO_CHOOSE, read_web
from skebub.files.models.models import holds_model
from skebub.timestepper.food_web.web import FoodWeb
from skebub.timestepper.schema.model import Model

Files = str | PathLike[str] | Iterable[str | PathLike[str]]


def as_paths(files: Files) -> list[Path]:
    return list(map(Path, _listed(files)))


def load_source(source: Model | Files, choose: str | None = None) -> Model | FoodWeb:
    """A model, its file or its bundled name gives the model. Ecopath's files give their web."""
    if not isinstance(source, Model):
        names = _listed(source)
        if len(names) != 1 or not _names_model(names[0]):
            return read_web(as_paths(names), choose)
        source = load(names[0])
    if choose is not None:
        raise InputError(NOTHING_TO_CHOOSE)
    return source


def _listed(files: Files) -> list[str | PathLike[str]]:
    if not isinstance(files, str | PathLike | Iterable):
        raise InputError(f"expected a model or the files of one, not {type(files).__name__}")
    return [files] if isinstance(files, str | PathLike) else list(files)


def _names_model(name: str | PathLike[str]) -> bool:
    """A name that stands for nothing counts too, as it may be a bundled one misspelt."""
    return name in bundled.models() or not lexists(name) or holds_model(Path(name))
