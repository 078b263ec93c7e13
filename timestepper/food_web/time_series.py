"""What EwE's types of time series mean, and whom their pool codes stand for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from skebub.timestepper.food_web.web import TimeSeries

RELATIVE_BIOMASS, ABSOLUTE_BIOMASS, FORCED_BIOMASS = 0, 1, -1
EFFORT, FISHING_MORTALITY = 3, 4
CATCH, FORCED_CATCH, RELATIVE_CATCH = 6, -6, 61
UNKNOWN_TYPE = -9999


class SeriesType(NamedTuple):
    meaning: str
    names: tuple[str, ...]
    """What a file may have in place of the code."""
    pool: Literal["group", "fleet", None] = "group"
    """What the pool code counts. A second pool code is always a group's."""


TYPES = {
    RELATIVE_BIOMASS: SeriesType("relative biomass", ("BiomassRel", "BRel")),
    ABSOLUTE_BIOMASS: SeriesType("absolute biomass", ("BiomassAbs", "BAbs")),
    FORCED_BIOMASS: SeriesType("forced biomass", ("BiomassForcing", "BForced")),
    2: SeriesType("forcing function", ("TimeForcing", "Forcing"), None),
    EFFORT: SeriesType("effort", ("FishingEffort", "Effort"), "fleet"),
    FISHING_MORTALITY: SeriesType("fishing mortality", ("FishingMortality", "F")),
    104: SeriesType("reference fishing mortality", ("FishingMortalityRef",)),
    5: SeriesType("total mortality", ("TotalMortality", "Z")),
    -5: SeriesType("forced total mortality", ("ConstantTotalMortality",)),
    CATCH: SeriesType("catch", ("Catches", "Catch", "C")),
    FORCED_CATCH: SeriesType("forced catch", ("CatchesForcing", "CForced")),
    RELATIVE_CATCH: SeriesType("relative catch", ("CatchesRel",)),
    7: SeriesType("mean weight", ("AverageWeight", "WAvg")),
    8: SeriesType("relative concentration", ("EcotracerConcRel", "ConcRel")),
    9: SeriesType("absolute concentration", ("EcotracerConcAbs", "ConcAbs")),
    10: SeriesType("share discarded", ("DiscardProportion",), "fleet"),
    11: SeriesType("discard mortality", ("DiscardMortality",), "fleet"),
    12: SeriesType("landings", ("Landings",), "fleet"),
    13: SeriesType("discards", ("Discards",), "fleet"),
}


def type_of(series: TimeSeries) -> SeriesType:
    code = series.type_code
    meaning = "unknown type" if code == UNKNOWN_TYPE else f"type {code}"
    return TYPES.get(code, SeriesType(meaning, (), None))


def describe(series: TimeSeries) -> str:
    return f"{series.name} ({type_of(series).meaning})"


def with_names(series: TimeSeries, groups: Sequence[str], fleets: Sequence[str]) -> TimeSeries:
    """With the group and the fleet that its pool codes count to, where there are such."""

    def counted(names: Sequence[str], number: int | None) -> str | None:
        return names[number - 1] if number and 1 <= number <= len(names) else None

    pool = type_of(series).pool
    group = counted(groups, series.pool if pool == "group" else series.second_pool)
    fleet = counted(fleets, series.pool if pool == "fleet" else None)
    return replace(series, group=series.group or group, fleet=series.fleet or fleet)
