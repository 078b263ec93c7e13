"""What a family's files can hold: each field's name, type and meaning."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

from skebub.base.errors import InputError
from skebub.timestepper.models import model_class
from skebub.timestepper.schema.model import Model

DEFAULT_FAMILY = "skebub-1983"


class Field(NamedTuple):
    type: str
    """As JSON Schema names it, or `choice` for one of a few words."""
    meaning: str


class Fields(NamedTuple):
    whole: dict[str, Field]
    parts: dict[str, Field]
    """Of its groups, and of any other table inside it."""
    sections: tuple[str, ...]


HEAD = {
    "format": Field("integer", "Version of the file format"),
    "family": Field("choice", "The formulas that the model runs on"),
}


def family_class(name: object, source: str) -> type[Model]:
    try:
        return model_class(DEFAULT_FAMILY if name is None else str(name))
    except InputError as error:
        raise InputError(f"{source}: family: {error}") from None


@functools.cache
def fields_of(kind: type[Model]) -> Fields:
    schema = kind.model_json_schema()
    parts: dict[str, Field] = {}
    for part in schema.get("$defs", {}).values():
        for name, field in _properties(part).items():
            if name not in parts or not parts[name].meaning:
                parts[name] = field
    return Fields(HEAD | _properties(schema), parts, kind.sections)


def _properties(schema: Mapping[str, Any]) -> dict[str, Field]:
    return {
        name: Field(_type(each), each.get("description", ""))
        for name, each in schema.get("properties", {}).items()
    }


def _type(schema: Mapping[str, Any]) -> str:
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        return _type(alternatives[0])
    kind = str(schema.get("type", "object"))
    return "choice" if kind == "string" and schema.keys() & {"const", "enum"} else kind
