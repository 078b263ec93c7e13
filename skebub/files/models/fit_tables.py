"""The `fitted` part of a model's document as tables. Its single values stay in `model`.

`fit_parameters` has a row for each parameter with its covariances,
`fit_surveys` a row for each value, as `skebub fit` reads it, and `fit_history` a column a year.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.files.tables.cells import Cell, Row, Sheet
from skebub.files.tables.tables import Table

FITTED = "fitted"
FIT_TABLES = ("fit_parameters", "fit_surveys", "fit_history")
_TYPES = {
    "relative": ("biomass", False),
    "absolute": ("biomass", True),
    "relative catch": ("catch", False),
    "catch": ("catch", True),
}
_TYPE_OF = {kind: name for name, kind in _TYPES.items()}
_ESTIMATE = ("prior", "before", "score")


def fit_tables(record: Mapping[str, Any]) -> dict[str, list[list[Cell]]]:
    estimates, history = record["parameters"], record["history"]
    years = list(map(str, range(record["first_year"], record["last_year"] + 1)))
    return {
        "fit_parameters": [
            ["parameter", *_ESTIMATE, *(f"covariance {at + 1}" for at in range(len(estimates)))],
            *(
                [
                    name,
                    *map(each.get, _ESTIMATE),
                    *each["covariance"],
                    *[None] * (len(estimates) - at),
                ]
                for at, (name, each) in enumerate(estimates.items(), 1)
            ),
        ],
        "fit_surveys": [
            ["series", "group", "type", "weight", "year", "value", "cv"],
            *(row for pair in record["surveys"].items() for row in _survey_rows(*pair)),
        ],
        "fit_history": [
            ["parameter", *years],
            *([name, *map(by_year.get, years)] for name, by_year in history.items()),
        ],
    }


def _survey_rows(name: str, survey: Mapping[str, Any]) -> Iterator[list[Cell]]:
    about = name, survey["group"], _TYPE_OF[survey["measure"], survey["absolute"]], survey["weight"]
    for year, value in survey["values"].items():
        yield [*about, int(year), value, survey["cvs"].get(year)]


def read_fit_tables(sheets: Mapping[str, Sheet], source: str, mistakes: Mistakes) -> dict[str, Any]:
    if missing := [name for name in FIT_TABLES if name not in sheets or not sheets[name].rows]:
        raise InputError(
            f"{source}: is a fitted model, but has no table named {' or '.join(missing)}; "
            f"to do without the fit, delete the rows `{FITTED}.` from the table model"
        )
    estimates, surveys, history = (Table(sheets[name], 0, mistakes) for name in FIT_TABLES)
    return {
        "parameters": _read_estimates(estimates),
        "surveys": _read_surveys(surveys),
        "history": {name: _numbers(history, row, 0) for name, row in _by_name(history).items()},
    }


def _by_name(table: Table) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    label = table.required("parameter")
    for row in table.rows:
        if rows.setdefault(name := row.cells[label].strip(), row) is not row:
            table.complain(row, label, f"{name} is given twice")
    return rows


def _numbers(table: Table, row: Row, *but: int) -> dict[str, float]:
    """By heading."""
    values = {table.headings[at]: table.number(row, at) for at in table.named_columns(*but)}
    return {heading: value for heading, value in values.items() if value is not None}


def _read_estimates(table: Table) -> dict[str, Any]:
    label, prior, before, score = map(table.required, ("parameter", *_ESTIMATE))
    return {
        name: {
            "prior": row.cells[prior].strip(),
            "before": table.number(row, before),
            "score": table.number(row, score),
            "covariance": list(_numbers(table, row, label, prior, before, score).values()),
        }
        for name, row in _by_name(table).items()
    }


def _read_surveys(table: Table) -> dict[str, Any]:
    texts = list(map(table.required, ("series", "group", "type", "year")))
    numbers = list(map(table.required, ("weight", "value", "cv")))
    found: dict[str, Any] = {}
    for row in table.rows:
        name, group, kind, year = (row.cells[column].strip() for column in texts)
        weight, value, cv = (table.number(row, column) for column in numbers)
        if kind not in _TYPES:
            table.complain(row, texts[2], f"must be {' or '.join(_TYPES)}, not {kind[:80]!r}")
            continue
        about = {"group": group, "measure": _TYPES[kind][0], "absolute": _TYPES[kind][1]}
        survey = found.setdefault(name, about | {"weight": weight, "values": {}, "cvs": {}})
        if year in survey["values"]:
            table.complain(row, None, f"{name} {year} is given twice")
        survey["values"][year] = value
        survey["cvs"] |= {} if cv is None else {year: cv}
    return found
