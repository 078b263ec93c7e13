"""A model's document as tables, for a workbook's sheets or a folder's CSV files.

`model` has the values of the whole, `groups` a row for each group, `diet` a column for each
predator, and `monthly` a row for each list. A small mapping's entry is named `FIELD.KEY`.
`fleets` is laid out as `groups` is, and any other value for each link as `diet` is.
"""

import logging
from collections import ChainMap
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from skebub.base import limits
from skebub.base.calendar import month_number
from skebub.base.errors import InputError, suggestion
from skebub.base.mistakes import Mistakes
from skebub.base.names import Names
from skebub.files.disk.documents import too_many_groups
from skebub.files.models.fields import Field, Fields, family_class, fields_of
from skebub.files.models.fit_tables import FIT_TABLES, FITTED, fit_tables, read_fit_tables
from skebub.files.tables.cells import Cell, Row, Sheet
from skebub.files.tables.diets import diet_rows, find_diets, read_diets, read_links
from skebub.files.tables.numerals import BLANKS
from skebub.files.tables.tables import Table, keyword
from skebub.timestepper.food_web.web import HAUL_TABLES, IMPORT
from skebub.timestepper.schema.web_parts import LINK_TABLES

TABLES = ("model", "groups", "diet", "monthly", "fleets", *LINK_TABLES, *FIT_TABLES)
_MATRICES = ("diet", *LINK_TABLES)
_HEADERS = {
    "model": {"name", "value"},
    "groups": {"group"},
    "fleets": {"fleet"},
    "monthly": {"group", "parameter"},
}

Rows = list[list[Cell]]


def model_tables(document: Mapping[str, Any], fields: Fields) -> dict[str, Rows]:
    """`ValueError` names a value that has no place in them."""
    whole = dict(_flat(document, [*fields.sections, FITTED]))
    record = document.get(FITTED, {})
    whole |= {f"{FITTED}.{key}": v for key, v in record.items() if not isinstance(v, Mapping)}
    sections = {
        section: {name: dict(_flat(data, _MATRICES)) for name, data in document[section].items()}
        for section in fields.sections
        if section in document
    }
    groups = document["groups"]
    matrices = {m: {name: g[m] for name, g in groups.items() if m in g} for m in _MATRICES}
    lists = [
        [name, key, *values]
        for name, data in [(None, whole), *ChainMap(*reversed(sections.values())).items()]
        for key, values in data.items()
        if isinstance(values, list)
    ]
    width = max([14, *map(len, lists)])
    meanings = {key: each.meaning for key, each in (fields.parts | fields.whole).items()}
    listed = [key for key, each in fields.whole.items() if each.type == "array"]
    legend: Rows = [[key, meanings[key]] for key in [*fields.parts, *listed]]
    return {
        "model": [
            ["name", "value", "meaning"],
            *([key, value, meanings.get(key)] for key, value in _single(whole).items()),
        ],
        **{section: _part_rows(section, parts) for section, parts in sections.items()},
        **{
            name: diet_rows(links, _prey(groups))
            for name, links in matrices.items()
            if links or name == "diet"
        },
        "monthly": [
            ["group", "parameter", *map(str, range(1, width - 1))],
            *(row + [None] * (width - len(row)) for row in lists),
        ],
        **(fit_tables(record) if record else {}),
        "legend": [["name", "meaning"], *legend],
    }


def _part_rows(section: str, parts: Mapping[str, Mapping[str, Any]]) -> Rows:
    columns = dict.fromkeys(key for data in parts.values() for key in _single(data))
    rows = ([name, *map(_single(data).get, columns)] for name, data in parts.items())
    return [[*_HEADERS[section], *columns], *rows]


def _prey(groups: Iterable[str]) -> list[str]:
    return list(dict.fromkeys([*groups, IMPORT]))


def _flat(data: Mapping[str, Any], apart: Collection[str]) -> Iterator[tuple[str, Any]]:
    for field, given in data.items():
        if field in apart:
            continue
        entries = given if isinstance(given, Mapping) else {None: given}
        for key, value in entries.items():
            listed = isinstance(value, list) and all(type(each) in (int, float) for each in value)
            if not listed and isinstance(value, list | Mapping):
                raise ValueError(f"its {field}")
            yield field if key is None else f"{field}.{key}", value


def _single(data: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if not isinstance(value, list)}


def tables_document(sheets: Iterable[Sheet], source: str, mistakes: Mistakes) -> dict[str, Any]:
    found = _by_name(sheets, source)
    whole = _table(found["model"], "model", mistakes)
    fields = fields_of(family_class(_family(whole), source))
    document = _read_whole(whole, fields)
    for section in filter(found.__contains__, ("groups", "fleets")):
        document[section] = _read_parts(_table(found[section], section, mistakes), section, fields)
    if "monthly" in found:
        with mistakes.gathering():
            _read_lists(_table(found["monthly"], "monthly", mistakes), document, fields)
    if FITTED in document:  # without its rows in `model`, the tables are left from an older model
        document[FITTED] |= read_fit_tables(found, source, mistakes)
    groups = document["groups"]
    for name in filter(found.__contains__, _MATRICES):
        if (table := find_diets(found[name], groups, mistakes)) is None:
            raise InputError(f"{found[name].source}: has no header: `prey`, then the predators")
        # Only a family with fleets, and so with a whole Ecopath web, has imports that are no group.
        prey = _prey(groups) if "fleets" in fields.sections else groups
        for predator, links in (read_diets if name == "diet" else read_links)(table, prey).items():
            if links:
                groups.setdefault(predator, {})[name] = links
    return document


def table_name(written: str) -> str | None:
    """Which of a model's tables a sheet or a file of this name is."""
    return next((name for name in TABLES if keyword(name) == keyword(written)), None)


def _by_name(sheets: Iterable[Sheet], source: str) -> dict[str, Sheet]:
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        if (name := table_name(sheet.name) or keyword(sheet.name)) in found:
            raise InputError(f"{source}: has two tables named {name}")
        if name in TABLES:
            found[name] = sheet
        elif name != "legend" and sheet.rows:
            logging.getLogger("skebub").info("%s: is no part of the model.", sheet.source)
    if missing := [name for name in TABLES[:3] if name not in found]:
        raise InputError(
            f"{source}: has no table named {' or '.join(missing)}; `skebub init` writes a model to "
            "start from, and `skebub import` reads Ecopath's files"
        )
    return found


def _table(sheet: Sheet, name: str, mistakes: Mistakes) -> Table:
    needed = _HEADERS[name]
    if table := Table.find(sheet, lambda words: len(words) > 1 and needed <= set(words), mistakes):
        return table
    raise InputError(f"{sheet.source}: has no header with {' and '.join(sorted(needed))} in it")


def _family(table: Table) -> str | None:
    name, value = table.required("name"), table.required("value")
    named = (row.cells[value] for row in table.rows if keyword(row.cells[name]) == "family")
    return next(named, "").strip().lower() or None


def _read_whole(table: Table, fields: Fields) -> dict[str, Any]:
    name, value = table.required("name"), table.required("value")
    table.named_columns()
    known = {key: each for key, each in fields.whole.items() if key not in fields.sections}
    data: dict[str, Any] = {}
    for row in table.rows:
        if slot := _Slot.named(row.cells[name], known, table, row):
            slot.fill(data, slot.read(table, row, value, slot.field), table, row)
    return data


def _read_parts(table: Table, section: str, fields: Fields) -> dict[str, dict[str, Any]]:
    if len(table.rows) > limits.GROUPS:
        raise too_many_groups(table.source)
    label = table.required(*_HEADERS[section])
    slots = {
        column: _Slot.named(table.headings[column], fields.parts, table, table.header)
        for column in table.named_columns(label)
    }
    groups: dict[str, dict[str, Any]] = {}
    for row in table.rows:
        if (name := row.cells[label].strip()) in groups or not name:
            table.complain(row, label, f"{name} is given twice" if name else "is empty")
            continue
        groups[name] = {}
        for column, slot in slots.items():
            if slot and row.cells[column].strip() not in BLANKS:
                slot.fill(groups[name], slot.read(table, row, column, name), table, row)
    return groups


def _read_lists(table: Table, document: dict[str, Any], fields: Fields) -> None:
    label, parameter = table.required("group"), table.required("parameter")
    columns = {}
    for column in table.named_columns(label, parameter):
        heading = table.headings[column]
        place = month_number(heading) or (heading[:5].isdecimal() and int(heading[:5]))
        if not place or place in columns:
            table.complain(table.header, column, "is given twice" if place else "must be a month")
        else:
            columns[place] = column
    parts = ChainMap(*(document.get(section, {}) for section in fields.sections))
    names = Names(parts)
    for row in table.rows:
        written = row.cells[label].strip()
        if (group := names.find(written)) is None and written not in BLANKS:
            table.complain(row, label, names.why_not(written))
            continue
        known = fields.whole if group is None else fields.parts
        if slot := _Slot.named(row.cells[parameter], known, table, row):
            values = [table.number(row, columns[place], slot.field) for place in sorted(columns)]
            given = [value for value in values if value is not None]
            slot.fill(parts[group] if group else document, given or None, table, row)


class _Slot:
    """The place in a model or a group that a heading names."""

    def __init__(self, field: str, key: str | None, kind: str) -> None:
        self.field, self._key, self._kind = field, key, kind

    @classmethod
    def named(cls, text: str, known: Mapping[str, Field], table: Table, row: Row) -> "_Slot | None":
        by_keyword = {keyword(name): name for name in known}
        if field := by_keyword.get(keyword(text)):
            return cls(field, None, known[field].type)
        first, _, key = (part.strip() for part in text.partition("."))
        if key and first == FITTED and "family" in known:
            return cls(FITTED, key, "choice" if key == "start" else "number")
        if key and (field := by_keyword.get(keyword(first))) and known[field].type == "object":
            of_fields = field not in ("fates", *HAUL_TABLES)  # those are by pool or by fleet
            return cls(field, by_keyword.get(keyword(key), key) if of_fields else key, "number")
        name = text.strip()[:80]
        table.complain(row, None, f"unknown name {name!r}{suggestion(name, known)}")
        return None

    def read(self, table: Table, row: Row, column: int, about: str) -> Any:
        word = row.cells[column].strip().lower()
        match self._kind:
            case "string":
                return row.cells[column]
            case "choice":
                return word or None
            case "boolean":
                return {"true": True, "false": False, "": None}.get(word, word)
        number = table.number(row, column, about)
        is_count = self._kind == "integer" and number is not None and number.is_integer()
        return int(number or 0) if is_count else number

    def fill(self, data: dict[str, Any], value: Any, table: Table, row: Row) -> None:
        if value is None:
            return
        place = data if self._key is None else data.setdefault(self.field, {})
        key = self._key or self.field
        if not isinstance(place, dict) or key in place:
            table.complain(row, None, f"{key} is given twice")
        else:
            place[key] = value
