"""What a family's files can hold: each field's name, type and meaning."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

from skebub.timestepper.model import Model


class Field(NamedTuple):
    type: str
    """As JSON Schema names it: `string`, `number`, `integer`, `boolean`, `array` or `object`."""
    meaning: str


class Fields(NamedTuple):
    whole: dict[str, Field]
    parts: dict[str, Field]
    """Of its groups, and of any other table inside it."""


HEAD = {
    "format": Field("integer", "Version of the file format"),
    "family": Field("string", "The formulas that the model runs on"),
}


@functools.cache
def fields_of(kind: type[Model]) -> Fields:
    schema = kind.model_json_schema()
    parts: dict[str, Field] = {}
    for part in schema.get("$defs", {}).values():
        for name, field in _properties(part).items():
            if name not in parts or not parts[name].meaning:
                parts[name] = field
    return Fields(HEAD | _properties(schema), parts)


def _properties(schema: Mapping[str, Any]) -> dict[str, Field]:
    return {
        name: Field(each.get("anyOf", [each])[0].get("type", "object"), each.get("description", ""))
        for name, each in schema.get("properties", {}).items()
    }
