"""A model's parameters, by the names that users give them: list them, find them, change them."""

from __future__ import annotations

import fnmatch
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from skebub.base.errors import InputError, suggestion
from skebub.base.mistakes import Mistakes
from skebub.timestepper.schema.validation import Traits, traits

if TYPE_CHECKING:
    from skebub.timestepper.schema.model import Model, Part

Value = float | tuple[float, ...]
_M = TypeVar("_M", bound="Model")
_NOT_PARAMETERS = {"title", "notes", "unit", "kind", "grid", "illustrative", "fitted"}


class Table(NamedTuple):
    """A field that holds a value for each of some names, such as a diet."""

    keys: Collection[str]
    default: Value
    """Of a key that is left out."""
    shares: bool = False
    """Its keys are prey, and its values sum to 1. Any other table can be set as a whole."""
    keeps_total: bool = False
    """Changed shares are rescaled to the sum that they had, which may be a little off 1."""
    sparse: bool = False
    """Only the keys that are given count as parameters, or as the whole."""


class Address(NamedTuple):
    """Where a value is, or would be: `OWNER.field.KEY.MONTH`."""

    owner: str | None
    """A group or other named part. None is the model as a whole."""
    field: str
    key: str | None = None
    month: int | None = None
    """A place in a list, counted from 1."""
    section: str = "groups"
    """The field of the model that holds the owner."""

    def __str__(self) -> str:
        return ".".join([str(step) for step in self[:4] if step is not None])

    @property
    def whole(self) -> Address:
        """All the months."""
        return self._replace(month=None) if self.month else self

    def part(self, model: Model) -> Part:
        return model if self.owner is None else model.get(self.section)[self.owner]

    def traits(self, model: Model) -> Traits:
        return traits(type(self.part(model)), self.field)

    def is_share(self, model: Model) -> bool:
        return self.key is not None and model.tables(self.part(model))[self.field].shares

    def value(self, model: Model) -> Any:
        """What is set, or else what the model implies."""
        part = self.part(model)
        found = part.get(self.field)
        if self.key is not None:
            found = (found or {}).get(self.key, model.tables(part)[self.field].default)
        return self.pick(model.implied(self.whole) if found is None else found)

    def pick(self, whole: Any) -> Any:
        """This month's value. One number stands for every month."""
        return whole[self.month - 1] if self.month and isinstance(whole, tuple) else whole


class Entry(NamedTuple):
    """A parameter that has a value."""

    name: str
    address: Address
    value: Any
    unit: str
    """Such as `per month`. Empty for a pure number."""
    at_start: bool
    """It only says where a run starts, so a change during one does nothing."""

    def singly(self) -> list[Entry]:
        """An entry for each number."""
        if not isinstance(self.value, tuple):
            return [self]
        return [
            Entry(f"{self.name}.{month}", self.address._replace(month=month), value, *self[3:])
            for month, value in enumerate(self.value, 1)
        ]


def entries(model: Model) -> Iterator[Entry]:
    """The one list of a model's parameters. Its order decides an ensemble's draws."""
    in_tables: list[Entry] = []
    for section, owner, part in _parts(model):
        prefix, at_start = "" if owner is None else f"{owner}.", part.at_start()
        for field, value in part.numbers().items():
            address, unit = Address(owner, field, section=section), unit_of(model, part, field)
            yield Entry(prefix + field, address, value, unit, field in at_start)
        for field, table in _tables(model, part).items():
            given = model.groups[owner].shares if owner and field == "diet" else part.get(field)
            if given is None:
                continue
            is_whole = table.shares or table.sparse
            values = given if is_whole else {**dict.fromkeys(table.keys, table.default), **given}
            about = unit_of(model, part, field), field in at_start
            in_tables += [
                Entry(
                    f"{prefix}{field}.{key}", Address(owner, field, key, None, section), v, *about
                )
                for key, v in values.items()
            ]
    yield from in_tables


def unit_of(model: Model, part: Part, field: str) -> str:
    return traits(type(part), field).unit.replace("{biomass}", model.unit)


def resolve(model: Model, name: str) -> list[Address]:
    """What a name stands for. Names of groups can hold dots, so each dot is tried in turn."""
    if found := _addresses(model, name):
        return found
    splits = [(name[:at], name[at + 1 :]) for at, letter in enumerate(name) if letter == "."]
    readings = [
        found
        for section in model.sections
        for owner, rest in splits
        if owner in model.get(section) and (found := _addresses(model, rest, owner, section))
    ]
    if len(readings) > 1:
        owners = " or ".join(repr(each[0].owner) for each in readings)
        raise InputError(f"{name!r} could belong to {owners}; rename one of them")
    if readings:
        return [model.home(each) for each in readings[0]]
    everywhere = [
        each
        for section, owner, part in _parts(model)
        for each in _addresses(model, name, owner, section)
        if not each.is_share(model)
        and each.field not in part.idle()
        and is_numeric(each.value(model))
    ]
    if not everywhere:
        raise InputError(f"there is no parameter {name!r}{suggestion(name, names(model))}")
    return everywhere


def is_numeric(value: Any) -> bool:
    return type(value[0] if isinstance(value, tuple) and value else value) in (float, int)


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


def edit(model: _M, values: Mapping[str, Any]) -> tuple[_M, dict[Address, Any]]:
    """The changed copy, and the value that was asked for at each address."""
    data, mistakes = model.to_dict(), Mistakes()
    asked: dict[Address, Any] = {}
    for name, value in values.items():
        with mistakes.gathering():
            for address in resolve(model, name):
                _assign(model, data, address, plain := _plain(value))
                asked[address] = tuple(plain) if isinstance(plain, list) else plain
    changed = [address for address, value in asked.items() if value is not None]
    for diet in {each._replace(key=None) for each in changed if each.is_share(model)}:
        part = diet.part(model)
        keeps_total = model.tables(part)[diet.field].keeps_total
        total = sum(part.get(diet.field).values()) if keeps_total else 1.0
        _rescale(data[diet.section][diet.owner][diet.field], total or 1.0)
    with mistakes.gathering():
        edited = model.rebuilt(data)
        for each in changed:
            if each.field in each.part(edited).idle() & each.part(model).idle():
                mistakes.add(
                    f"{each} has no effect on this group; see `skebub equations` for what does"
                )
    mistakes.raise_any()
    return edited, asked


def rescaled(model: Model) -> dict[str, Any]:
    """A model's data, with every diet made to sum to 1."""
    data = model.to_dict()
    for name, group in model.groups.items():
        for field, table in _tables(model, group).items():
            if table.shares and field in data["groups"][name]:
                _rescale(data["groups"][name][field], 1.0)
    return data


def _parts(model: Model) -> Iterator[tuple[str, str | None, Part]]:
    yield "groups", None, model
    for section in model.sections:
        yield from ((section, owner, part) for owner, part in model.get(section).items())


def _tables(model: Model, part: Part) -> dict[str, Table]:
    return {field: t for field, t in model.tables(part).items() if part.takes(field)}


def _fields(model: Model, part: Part) -> list[str]:
    others = {*_NOT_PARAMETERS, *model.sections, *model.tables(part)}
    return [field for field in type(part).model_fields if field not in others]


def _addresses(
    model: Model, name: str, owner: str | None = None, section: str = "groups"
) -> list[Address]:
    """What a name stands for within one part."""
    field, dot, rest = name.partition(".")
    address = Address(owner, field, section=section)
    part = address.part(model)
    if table := _tables(model, part).get(field):
        if not dot:
            keys = () if table.shares else part.get(field) if table.sparse else table.keys
            return [address._replace(key=key) for key in keys]
        key, dot, rest = (rest, "", "") if rest in table.keys else rest.rpartition(".")
        address, known = address._replace(key=key), key in table.keys
    else:
        known = field in _fields(model, part)
    if known and dot and rest in map(str, range(1, len(_months(model, address)) + 1)):
        return [address._replace(month=int(rest))]
    return [address] if known and not dot else []


def _months(model: Model, whole: Address) -> list[float]:
    """A value as a list, if it is one or may be."""
    value = whole.value(model)
    if isinstance(value, tuple):
        return list(value)
    return [value] * 12 if value is not None and whole.traits(model).monthly else []


def names(model: Model) -> Iterator[str]:
    """Those that a user might mean, whether or not they have values."""
    for _, owner, part in _parts(model):
        yield from _fields(model, part)
        whole = (field for field, table in _tables(model, part).items() if not table.shares)
        yield from (str(Address(owner, field)) for field in (*_fields(model, part), *whole))
    yield from model.parameters


def _plain(value: Any) -> Any:
    """numpy's numbers and arrays as Python's."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value


def _assign(model: Model, data: dict[str, Any], address: Address, value: Any) -> None:
    table = data if address.owner is None else data[address.section][address.owner]
    key = address.field
    if address.key is not None:
        table, key = table.setdefault(key, {}), address.key
    if address.month:
        months = table.get(key, _months(model, address.whole))
        months = list(months) if isinstance(months, list) else [months] * 12
        if address.month > len(months):
            raise InputError(f"{address}: the list has only {len(months)} values")
        months[address.month - 1] = value
        value = months
    if value is None:
        table.pop(key, None)
    elif isinstance(value, float) and value.is_integer() and address.traits(model).is_count:
        table[key] = int(value)
    else:
        table[key] = value


def _rescale(diet: dict[str, Any], whole: float) -> None:
    # Anything else is left for validation to describe.
    if all(isinstance(each, int | float) and 0 <= each < math.inf for each in diet.values()):
        total = sum(diet.values()) / whole
        diet.update({prey: share / total for prey, share in diet.items() if total})
