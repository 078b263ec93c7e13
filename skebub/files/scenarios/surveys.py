"""Surveys to fit to: a plain table, EwE's time-series file, or a dataset of its database."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from skebub.base.mistakes import Mistakes
from skebub.base.names import Names
from skebub.files.scenarios.drivers import unused_note
from skebub.files.scenarios.series import Source, find_series, name_of, read_places
from skebub.files.tables.cells import Row
from skebub.files.tables.numerals import BLANKS, is_numeral
from skebub.files.tables.tables import Table, keyword
from skebub.timestepper.food_web.time_series import (
    ABSOLUTE_BIOMASS,
    CATCH,
    RELATIVE_BIOMASS,
    RELATIVE_CATCH,
    TYPES,
)
from skebub.timestepper.food_web.web import TimeSeries

_TYPES = {
    **{keyword(name): code for code, kind in TYPES.items() for name in (kind.meaning, *kind.names)},
    **dict.fromkeys(["relative", "index", "biomass"], RELATIVE_BIOMASS),
    "absolute": ABSOLUTE_BIOMASS,
    "landings": CATCH,
}


@dataclass
class Observed(TimeSeries):
    cvs: dict[float, float] = field(default_factory=dict)
    """By time, where a table gives each value its own."""


@dataclass(frozen=True)
class SurveyFile:
    source: str
    series: list[Observed]
    is_ewe: bool
    """Its first year is then the run's, and some of its series may drive the run."""


def read_surveys(source: Source, notes: list[str], choice: str | None = None) -> SurveyFile:
    """`notes` gains the columns that are not used."""
    mistakes, name = Mistakes(), name_of(source)
    found = find_series(source, "survey", mistakes, notes, choice)
    if isinstance(found, Table):
        file = SurveyFile(name, _table_series(found, notes), False)
    else:
        file = SurveyFile(name, [Observed(**vars(each)) for each in found], True)
        for each in file.series:
            for what, value in (("Weight", each.weight), ("CV", each.cv)):
                if (value or 0) < 0:
                    mistakes.add(
                        f"{name}: the {what} of {each.name} must be 0 or more, not {value:g}"
                    )
    mistakes.raise_any()
    return file


def _table_series(table: Table, notes: list[str]) -> list[Observed]:
    kind, weight, cv = table.column("type"), table.column("weight"), table.column("cv")
    deviation = table.column("stdev", "sd", "se", "stderr")
    named = (table.column(word) for word in ("series", "survey"))
    title = next((at for at in named if at is not None and _names_series(table, at)), None)
    labels = [at for at in (title, kind) if at is not None]
    layout, places = read_places(table, "survey", [weight, cv, deviation], labels)
    notes += unused_note([table.headings[each] for each in layout.unused], "survey", table.source)
    of_catch = layout.group is not None and table.keywords[layout.values[0]] in (
        "catch",
        "landings",
    )
    found: dict[tuple[str, str, int], Observed] = {}
    spelling = _spellings((place.group, place.year) for place in places)
    for row, column, written, year, month in places:
        group = spelling[written]
        label = "" if title is None else _text(row, title)
        code = _type(table, row, kind, CATCH if of_catch else RELATIVE_BIOMASS)
        name = label if group in label else f"{group} ({label})" if label else group
        series = found.setdefault((group, label, code), Observed(name, code, [], [], group))
        if (value := table.number(row, column)) is None:
            continue
        time = year + ((month or 1) - 1) / 12
        scale, own_weight, own_cv, own_deviation = _amounts(
            table, row, layout.scale, weight, cv, deviation
        )
        rate = 12 if month and code in (CATCH, RELATIVE_CATCH) else 1  # a year, as EwE has it
        series.years.append(time)
        series.values.append(value * rate * (1 if scale is None else scale))
        if own_cv or (own_deviation and value > 0):
            series.cvs[time] = own_cv or (own_deviation or 0) / value
        if own_weight is not None:
            if series.weight not in (None, own_weight):
                table.complain(row, weight, f"{name} has another weight above; give a series one")
            series.weight = own_weight
    if not places:
        table.mistakes.add(f"{table.source}: has no survey under its header")
    return list(found.values())


def _spellings(cells: Iterable[tuple[str, int]]) -> dict[str, str]:
    """`cod` in some years and `Cod` in the others is one series. With a year in common, two."""
    years = defaultdict(set)
    for group, year in cells:
        years[group].add(year)
    found: dict[str, str] = {}
    for group in list(years):
        earlier = Names(found.values()).find(group)
        found[group] = earlier if earlier and years[earlier].isdisjoint(years[group]) else group
        years[found[group]] |= years[group]
    return found


def _names_series(table: Table, column: int) -> bool:
    return table.keywords[column] == "series" or not all(map(is_numeral, table.filled(column)))


def _text(row: Row, column: int) -> str:
    return "" if (text := " ".join(row.cells[column].split())) in BLANKS else text


def _type(table: Table, row: Row, column: int | None, usual: int) -> int:
    if column is None or not (text := _text(row, column)):
        return usual
    code = table.number(row, column) if is_numeral(text) else _TYPES.get(keyword(text))
    if code is None or code not in TYPES:
        table.complain(
            row, column, f"must be relative, absolute, catch or relative catch, not {text[:80]!r}"
        )
        return usual
    if usual == CATCH:
        return {RELATIVE_BIOMASS: RELATIVE_CATCH, ABSOLUTE_BIOMASS: CATCH}.get(int(code), int(code))
    return int(code)


def _amounts(table: Table, row: Row, *columns: int | None) -> Iterator[float | None]:
    for column in columns:
        if (value := table.number(row, column)) is not None and value < 0:
            table.complain(row, column, f"must be 0 or more, not {value:g}")
        yield value
