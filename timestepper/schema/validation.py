"""The types of a model's numbers, and mistakes in them put into plain sentences."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
)
from pydantic_core import ErrorDetails

from skebub.base import limits
from skebub.base.errors import InputError, suggestion

DIET_TOLERANCE = 1e-3
_MOST_MISTAKES = 200


class Checked(BaseModel):
    """Input that is checked once and then cannot change."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def _check_name(name: str) -> str:
    if not name or name != name.strip():
        raise ValueError("a name cannot be empty, or start or end with a space")
    if len(name) > limits.NAME_LENGTH:
        raise ValueError(f"a name can have at most {limits.NAME_LENGTH} characters")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in name):
        raise ValueError("a name cannot hold a control character")
    return name


def _check_text(text: str) -> str:
    if re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", text):
        raise ValueError("text cannot hold a control character")
    return text


def _check_group(name: str, info: ValidationInfo) -> str:
    groups = (info.context or {}).get("groups")
    if groups is not None and name not in groups:
        raise ValueError(f"there is no group {name!r}{suggestion(name, groups)}")
    return name


def _check_diet(shares: dict[str, float]) -> dict[str, float]:
    total = sum(shares.values())
    if total and abs(total - 1) > DIET_TOLERANCE:
        hint = "; write fractions, not percentages" if abs(total - 100) < 5 else ""
        raise ValueError(f"the shares sum to {total:.6g}, not 1{hint}")
    return shares


def _check_twelve(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) != 12:
        raise ValueError(f"needs one value for each of the 12 months, not {len(values)}")
    return values


@dataclass(frozen=True)
class Unit:
    """Marks a type with its unit, in which `{biomass}` stands for the model's."""

    text: str


_T = TypeVar("_T")
_TWELVE = AfterValidator(_check_twelve)
Number = Annotated[float, Field(strict=True)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=0)]
Monthly = Annotated[tuple[_T, ...], _TWELVE]
PerDay = Annotated[NonNegative, Unit("per day")]
PerMonth = Annotated[NonNegative, Unit("per month")]
PerYear = Annotated[NonNegative, Unit("per year")]
Biomass = Annotated[NonNegative, Unit("{biomass}")]
SomeBiomass = Annotated[Positive, Unit("{biomass}")]
Angle = Annotated[Number, Unit("degrees")]
Name = Annotated[str, AfterValidator(_check_name)]
Text = Annotated[str, AfterValidator(_check_text)]
GroupName = Annotated[str, AfterValidator(_check_group)]
"""The name of a group that the model being checked must have."""
Diet = Annotated[dict[GroupName, NonNegative], AfterValidator(_check_diet)]


class Traits(NamedTuple):
    """What a field's type says of its values."""

    unit: str
    monthly: bool
    is_count: bool
    lowest: float
    highest: float


@functools.cache
def traits(kind: type[Checked], field: str) -> Traits:
    marks = list(_marks(kind.model_fields[field]))

    def ends(*names: str) -> list[float]:
        return [end for m in marks for n in names if (end := getattr(m, n, None)) is not None]

    return Traits(
        next((each.text for each in marks if isinstance(each, Unit)), ""),
        _TWELVE in marks,
        int in marks,
        max(ends("ge", "gt"), default=-math.inf),
        min(ends("le", "lt"), default=math.inf),
    )


def _marks(annotation: Any) -> Iterator[Any]:
    """pydantic keeps them at any depth of a field's type."""
    yield annotation
    inner = [*getattr(annotation, "metadata", ()), *get_args(annotation)]
    for each in [*inner, *filter(None, [getattr(annotation, "annotation", None)])]:
        yield from _marks(each)


_C = TypeVar("_C", bound=Checked)


def validate(kind: type[_C], data: Mapping[str, Any], source: str, **context: Any) -> _C:
    """Check plain data. The error lists every mistake, as `source: place: cause`."""
    try:
        return kind.model_validate(data, context=context)
    except ValidationError as error:
        mistakes = error.errors(include_url=False)
    lines = [
        ": ".join(filter(None, [source, _place(each, data), line]))
        for each in mistakes[:_MOST_MISTAKES]
        for line in _cause(each, kind).splitlines()
    ]
    if len(mistakes) > _MOST_MISTAKES:
        lines.append(f"... and {len(mistakes) - _MOST_MISTAKES} more mistakes")
    raise InputError("\n".join(lines))


def _place(mistake: ErrorDetails, data: Any) -> str:
    """The path through the user's own data, without the steps that pydantic adds."""
    path: list[str] = []
    for step in mistake["loc"]:
        if isinstance(data, Mapping) and step in data and data.get("kind") != step:
            data = data[step]
            path.append(str(step) if str(step).isprintable() else repr(step))
        elif isinstance(data, Sequence) and isinstance(step, int) and step < len(data):
            data = data[step]
            path.append(str(step + 1))
    if mistake["type"] == "missing":
        path.append(str(mistake["loc"][-1]))
    return ".".join(part[: limits.NAME_LENGTH] for part in path)


def _cause(mistake: ErrorDetails, kind: type[Checked]) -> str:
    details = mistake.get("ctx", {})
    given = mistake["input"]
    shown = "a table" if isinstance(given, Mapping) else repr(given)[:80]
    match mistake["type"]:
        case "value_error":
            return str(details["error"])
        case "missing":
            return "is missing"
        case "extra_forbidden":
            name = str(mistake["loc"][-1])
            if name in _vocabulary(kind):
                return "does not apply here"
            return f"unknown name{suggestion(name, _vocabulary(kind))}"
        case "union_tag_invalid":
            return f"kind must be one of {details['expected_tags']}, not {details['tag']!r}"
        case "union_tag_not_found":
            return f"must be a table of parameters, not {shown}"
        case "float_type":
            return f"must be a number, not {shown}"
        case "dict_type" | "model_type" | "model_attributes_type":
            return f"must be a table, not {shown}"
        case "tuple_type" | "list_type":
            return f"must be a list, not {shown}"
        case "too_short":
            return "is empty"
        case "too_long":
            return f"has {details['actual_length']} entries; the limit is {details['max_length']}"
    return f"{mistake['msg'].replace('Input should', 'must')}, not {shown}"


@functools.cache
def _vocabulary(kind: type[Checked]) -> tuple[str, ...]:
    def keys(schema: Mapping[str, Any]) -> Iterator[str]:
        yield from schema.get("properties", ())
        for part in schema.get("$defs", {}).values():
            yield from keys(part)

    return tuple(dict.fromkeys(keys(kind.model_json_schema())))
