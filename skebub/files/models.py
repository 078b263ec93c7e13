"""Model files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from skebub.files.atomic import write_text
from skebub.files.documents import FORMAT, check_format, read_toml
from skebub.timestepper.errors import InputError
from skebub.timestepper.model import Model
from skebub.timestepper.models import model_class

DEFAULT_FAMILY = "skebub-1983"


def model_document(model: Model) -> dict[str, Any]:
    """A model as plain data, with all that is needed to read it back."""
    return {"format": FORMAT, "family": model.family, **model.to_dict()}


def model_from_document(document: Mapping[str, Any], source: str) -> Model:
    data = dict(document)
    check_format(data.pop("format", None), source)
    try:
        kind = model_class(str(data.pop("family", DEFAULT_FAMILY)))
    except InputError as error:
        raise InputError(f"{source}: family: {error}") from None
    return kind.from_dict(data, source)


def read_model(path: Path) -> Model:
    return model_from_document(read_toml(path), str(path))


def write_model(model: Model, path: Path) -> None:
    import tomlkit

    if model.replacements:
        raise InputError(f"{path}: a model file holds numbers, and cannot keep a replaced formula")
    write_text(path, tomlkit.dumps(model_document(model)))
