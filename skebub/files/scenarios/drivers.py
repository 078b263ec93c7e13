"""Those of EwE's series that drive a run, as the cells of a scenario's series."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from skebub.base.errors import InputError, in_full, listing
from skebub.timestepper.food_web.time_series import (
    CATCH,
    EFFORT,
    FISHING_MORTALITY,
    FORCED_BIOMASS,
    FORCED_CATCH,
    TYPES,
    describe,
    type_of,
)
from skebub.timestepper.food_web.web import TimeSeries

DRIVING_TYPES = {
    "catch": (FORCED_CATCH, CATCH),
    "biomass": (FORCED_BIOMASS,),
    "effort": (EFFORT,),
    "fishing": (FISHING_MORTALITY,),
}
"""By the kind of series that the file is named as. Of a group's two types, the first is taken."""

Cell = dict[str, Any]


def driving_cells(found: list[TimeSeries], kind: str, source: str, notes: list[str]) -> list[Cell]:
    taken = _drivers(found, kind, source)
    chosen = set(map(id, taken))
    notes += unused_note([describe(each) for each in found if id(each) not in chosen], kind, source)
    years = sorted({int(time) for each in found for time in each.years})
    return [cell for series in taken for cell in _cells(series, years, source)]


def unused_note(columns: list[str], kind: str, source: str) -> Iterator[str]:
    if columns:
        yield f"Of {source}, the {kind} series does not use {in_full(columns)}."


def _drivers(found: list[TimeSeries], kind: str, source: str) -> list[TimeSeries]:
    """At most one for each group or fleet. One with no values is no series."""
    codes = DRIVING_TYPES.get(kind, ())
    by_owner = defaultdict(list)
    for series in found:
        if series.type_code in codes and series.values:
            if not any(_owner(series).values()):
                raise InputError(f"{source}: {describe(series)} has no pool code")
            by_owner[tuple(_owner(series).values())].append(series)
    if not by_owner:
        wanted = " or ".join(f"{code} ({TYPES[code].meaning})" for code in codes)
        raise InputError(
            f"{source}: has no {kind} series{wanted and f', of type {wanted}'}; "
            f"it has {listing(map(describe, found)) or 'none at all'}"
        )
    taken = []
    for rivals in by_owner.values():
        code = min((each.type_code for each in rivals), key=codes.index)
        first, *others = (each for each in rivals if each.type_code == code)
        if others:
            names = listing(each.name for each in (first, *others))
            raise InputError(f"{source}: {names} are the {kind} of one pool; keep only one")
        taken.append(first)
    return taken


def _cells(series: TimeSeries, years: list[int], source: str) -> Iterator[Cell]:
    """A forced biomass or catch that is 0, or blank, leaves the model's own in force."""
    is_monthly = any(time % 1 for time in series.years)
    # EwE gives a month's catch as a rate per year.
    scale = 1 / 12 if is_monthly and series.type_code in (CATCH, FORCED_CATCH) else 1
    given = set()
    for time, value in zip(series.years, series.values, strict=True):
        year, month = divmod(round(12 * time), 12)
        if value < 0:
            raise InputError(f"{source}: {series.name} must be 0 or more in {year}, not {value:g}")
        if value or series.type_code not in (FORCED_BIOMASS, FORCED_CATCH):
            given.add(year)
            when = {"year": year, "month": month + 1 if is_monthly else None}
            yield when | _owner(series) | {"value": scale * value}
    if series.type_code == FORCED_CATCH:
        yield from ({"year": y, **_owner(series), "value": None} for y in years if y not in given)


def _owner(series: TimeSeries) -> Cell:
    name = series.fleet if type_of(series).pool == "fleet" else series.group
    return {"group": name, "pool": None if name else series.pool}
