"""Model files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from skebub.files.atomic import write_text
from skebub.files.documents import FORMAT, read_toml, take_format
from skebub.files.fields import fields_of
from skebub.files.mistakes import Mistakes
from skebub.files.suffixes import require_suffix
from skebub.timestepper.errors import InputError
from skebub.timestepper.model import Model, Part
from skebub.timestepper.models import model_class

DEFAULT_FAMILY = "skebub-1983"


def model_document(model: Model) -> dict[str, Any]:
    """A model as plain data, with all that is needed to read it back."""
    return {"format": FORMAT, "family": model.family, **model.to_dict()}


def model_from_document(document: Mapping[str, Any], source: str) -> Model:
    data, mistakes = dict(document), Mistakes()
    take_format(data, source, mistakes)
    with mistakes.gathering():
        model = _family(data.pop("family", DEFAULT_FAMILY), source).from_dict(data, source)
    mistakes.raise_any()
    return model


def read_model(path: Path) -> Model:
    return model_from_document(read_toml(path), str(path))


def write_model(model: Model, path: Path) -> None:
    from skebub.files.model_toml import model_toml

    require_suffix(path, [".toml"])
    if model.replacements:
        raise InputError(f"{path}: a model file holds numbers, and cannot keep a replaced formula")
    write_text(path, model_toml(_tidy_document(model), fields_of(type(model))))


def _family(name: object, source: str) -> type[Model]:
    try:
        return model_class(str(name))
    except InputError as error:
        raise InputError(f"{source}: family: {error}") from None


def _tidy_document(model: Model) -> dict[str, Any]:
    """Without the empty tables and the idle values that reading would fill in anyway."""

    def tidy(part: Part, data: Mapping[str, Any]) -> dict[str, Any]:
        fields, idle = type(part).model_fields, part.idle()
        return {
            name: value
            for name, value in data.items()
            if not ((name in idle or value == {}) and getattr(part, name) == fields[name].default)
        }

    document = tidy(model, model_document(model))
    groups = {name: tidy(model.groups[name], data) for name, data in document["groups"].items()}
    return document | {"groups": groups}
