"""Change a model's values by the names that users give them."""

from __future__ import annotations

import fnmatch
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from skebub.base.errors import InputError, suggestion

if TYPE_CHECKING:
    from skebub.timestepper.schema.model import Model, Part

Value = float | tuple[float, ...]
_M = TypeVar("_M", bound="Model")
_NOT_PARAMETERS = {"title", "notes", "unit", "groups", "kind", "grid", "illustrative"}


class Table(NamedTuple):
    """A field that holds a value for each of some names, such as a diet."""

    keys: Collection[str]
    default: float
    """Of a key that is left out."""
    shares: bool = False
    """Its keys are prey, and its values sum to 1."""


class Address(NamedTuple):
    """One value in a model."""

    group: str | None
    field: str
    key: str | int | None = None
    """A key of a table, or a month in a monthly list."""

    def __str__(self) -> str:
        return ".".join(str(part) for part in self if part is not None)

    def part(self, model: Model) -> Part:
        return model if self.group is None else model.groups[self.group]

    def value(self, model: Model) -> Value | None:
        found = getattr(self.part(model), self.field)
        if isinstance(self.key, str):
            found = found.get(self.key, model.tables()[self.field].default)
        elif self.key is not None and found is not None:
            found = found[self.key - 1]
        value: Value | None = found
        return value

    def is_share(self, model: Model) -> bool:
        return isinstance(self.key, str) and model.tables()[self.field].shares


def resolve(model: Model, name: str) -> list[Address]:
    """What a name stands for. Names of groups can hold dots, so each dot is tried in turn."""
    if found := _address(model, None, name):
        return [found]
    splits = [(name[:at], name[at + 1 :]) for at, letter in enumerate(name) if letter == "."]
    addresses = [
        found
        for group, rest in splits
        if group in model.groups and (found := _address(model, group, rest))
    ]
    if len(addresses) > 1:
        groups = " or ".join(repr(each.group) for each in addresses)
        raise InputError(f"{name!r} could belong to {groups}; rename one of them")
    addresses = addresses or [
        found
        for group, part in model.groups.items()
        if (found := _address(model, group, name)) and found.field in part.numbers()
    ]
    if not addresses:
        raise InputError(f"there is no parameter {name!r}{suggestion(name, _names(model))}")
    return addresses


def matching(pattern: str, known: Sequence[str]) -> list[str]:
    """The parameters that a whole name, a part of one, or a pattern such as `cod.*` picks out."""
    found = (
        [pattern]
        if pattern in known
        else [name for name in known if f".{pattern}." in f".{name}."]
        or fnmatch.filter(known, pattern)
    )
    if not found:
        raise InputError(f"there is no parameter {pattern!r}{suggestion(pattern, known)}")
    return found


def edit(model: _M, values: Mapping[str, Any]) -> _M:
    data = model.to_dict()
    mistakes: list[str] = []
    changed: list[Address] = []
    for name, value in values.items():
        try:
            for address in resolve(model, name):
                _assign(data, address, _plain(value))
                if value is not None:
                    changed.append(address)
        except InputError as error:
            mistakes.append(str(error))
    for group, field in dict.fromkeys(each[:2] for each in changed if each.is_share(model)):
        _rescale(data["groups"][group][field])
    try:
        edited = model.rebuilt(data)
    except InputError as error:
        raise InputError("\n".join([*mistakes, str(error)])) from None
    mistakes += [
        f"{each} has no effect on this group; see `skebub equations` for what does"
        for each in changed
        if each.field in each.part(edited).idle() & each.part(model).idle()
    ]
    if mistakes:
        raise InputError("\n".join(mistakes))
    return edited


def _fields(model: Model, part: Part) -> list[str]:
    others = _NOT_PARAMETERS | model.tables().keys()
    return [field for field in type(part).model_fields if field not in others]


def _address(model: Model, group: str | None, name: str) -> Address | None:
    part = model if group is None else model.groups[group]
    field, _, key = name.partition(".")
    if (table := model.tables().get(field)) and field in type(part).model_fields:
        return Address(group, field, key) if key in table.keys else None
    if field not in _fields(model, part):
        return None
    if name == field:
        return Address(group, field)
    months = getattr(part, field)
    if isinstance(months, tuple) and key in map(str, range(1, len(months) + 1)):
        return Address(group, field, int(key))
    return None


def _names(model: Model) -> Iterator[str]:
    yield from _fields(model, model)
    for field, table in model.tables().items():
        if field in type(model).model_fields:
            yield from (f"{field}.{key}" for key in table.keys)
    for name, group in model.groups.items():
        yield from _fields(model, group)
        yield from (f"{name}.{field}" for field in _fields(model, group))
        yield from (f"{name}.diet.{prey}" for prey in group.shares)


def _plain(value: Any) -> Any:
    """numpy's numbers and arrays as Python's."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value


def _assign(data: dict[str, Any], address: Address, value: Any) -> None:
    table = data if address.group is None else data["groups"][address.group]
    key = address.field
    if isinstance(address.key, str):
        table, key = table.setdefault(key, {}), address.key
    elif address.key is not None:
        if not isinstance(table.get(key), list):
            raise InputError(f"{address}: there is no monthly list to change")
        table[key][address.key - 1] = value
        return
    if value is None:
        table.pop(key, None)
    elif isinstance(table.get(key), int) and isinstance(value, float) and value.is_integer():
        table[key] = int(value)
    else:
        table[key] = value


def _rescale(diet: dict[str, Any]) -> None:
    # Anything else is left for validation to describe.
    if all(isinstance(each, int | float) and 0 <= each < math.inf for each in diet.values()):
        total = sum(diet.values())
        diet.update({prey: share / total for prey, share in diet.items() if total})
