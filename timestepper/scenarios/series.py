"""Turn a scenario's series, of catch or of any forcing, into a model's values by year."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from skebub.base.errors import InputError, listing, suggestion
from skebub.base.mistakes import Mistakes
from skebub.base.names import Names
from skebub.timestepper.scenarios.scenario import Observation, Series
from skebub.timestepper.schema.model import Model, Part
from skebub.timestepper.schema.parameters import Address, Value

_Table = dict[str, dict[int, Value | None]]
"""By group and year: a value for the year, one for each month, or None for the model's own."""


class BoundSeries:
    """Series matched to one model's groups."""

    def __init__(self, series: Series, model: Model) -> None:
        self._model = model
        self.notes: list[str] = []
        self._catch = self._match("catch", series.catch, gap=0.0)
        self._biomass = self._match("biomass", series.biomass)
        self._temperature = _tabulate("temperature", series.temperature).get("", {})
        if computed := [name for name in self._biomass if not self._follows_biomass(name)]:
            raise InputError(
                f"series.biomass: only a forced group can follow a series, not {listing(computed)}"
            )
        self._forcing = {
            kind: self._forced(kind, cells)
            for kind, cells in series
            if cells and kind not in ("catch", "biomass", "temperature")
        }
        if self._temperature and not any(g.get("acclimation") for g in model.groups.values()):
            raise InputError("series.temperature: has no effect, as no group has an acclimation")

    def values_in(self, year: int) -> dict[Address, Value]:
        values: dict[Address, Value] = {}
        for group, by_year in self._catch.items():
            if (given := by_year.get(year, 0.0)) is not None:
                values |= _catch_values(group, given)
        for group, by_year in self._biomass.items():
            if (given := by_year.get(year)) is not None:
                values |= self._biomass_values(group, given)
        if (given := self._temperature.get(year)) is not None:
            values[Address(None, "temperature")] = self._temperatures(given)
        for kind, table in self._forcing.items():
            for owner, by_year in table.items():
                if (given := by_year.get(year)) is not None:
                    values |= self._forcing_values(_address(owner, kind), given)
        return {self._model.home(address): value for address, value in values.items()}

    def gaps(self, years: range) -> list[str]:
        """A note for each series that leaves some of these years out."""
        tables = {
            f"{kind} series of {owner}": by_year
            for kind, table in {"biomass": self._biomass, **self._forcing}.items()
            for owner, by_year in table.items()
        }
        tables["temperature series"] = self._temperature
        notes = [
            f"The {name} has no value for {listing(missing, most=5)}: the model's own is used."
            for name, by_year in tables.items()
            if by_year and (missing := [str(year) for year in years if year not in by_year])
        ]
        dated = {year for each in (*tables.values(), *self._catch.values()) for year in each}
        if dated and not any(year in years for year in dated):
            notes.append(
                f"The series are for {min(dated)} to {max(dated)}, and the run has none of those "
                f"years: set `first_year = {min(dated)}` in the scenario."
            )
        gaps = {g: [year for year in years if year not in t] for g, t in self._catch.items()}
        if short := [
            f"{g} ({len(missing)} from {missing[0]})" for g, missing in gaps.items() if missing
        ]:
            notes.append(f"The catch series lacks years for {listing(short)}: they have no catch.")
        free = {g: [y for y in years if t.get(y, 0) is None] for g, t in self._catch.items()}
        if own := [f"{g} ({listing(map(str, when), most=4)})" for g, when in free.items() if when]:
            notes.append(f"The catch is not forced for {listing(own)}: the model's own holds.")
        return notes

    def _follows_biomass(self, group: str) -> bool:
        return any(_has(self._model.groups[group], f"{f}_biomass") for f in ("monthly", "forced"))

    def _owners(self, kind: str) -> Mapping[str, Part]:
        return self._model.get(_address("", kind).section) or {}

    def _forced(self, kind: str, cells: Sequence[Observation]) -> _Table:
        if not any(_has(part, kind) for part in self._owners(kind).values()):
            raise InputError(f"series.{kind}: this {self._model.family} model has no `{kind}`")
        table = self._match(kind, cells, gap=0.0 if kind == "extra_catch" else None)
        homes = {name: self._model.home(_address(name, kind)).part(self._model) for name in table}
        if others := [name for name, part in homes.items() if not _has(part, kind)]:
            raise InputError(f"series.{kind}: `{kind}` does not apply to {listing(others)}")
        return table

    def _forcing_values(self, address: Address, given: Value) -> dict[Address, Value]:
        traits = address.traits(self._model)
        if address.field == "extra_catch" and isinstance(given, tuple):
            return {address: tuple(12 * amount for amount in given)}
        if traits.monthly:
            return {address: given}
        # The reports' models have one fishing rate, per month, and a season to shape it.
        mean = fmean(given) if isinstance(given, tuple) else given
        values: dict[Address, Value] = {address: mean / 12 if traits.unit == "per month" else mean}
        if isinstance(given, tuple):
            values[address._replace(field="season")] = _season(given)
        return values

    def _named(
        self, kind: str, cells: Sequence[Observation], names: list[str]
    ) -> list[Observation]:
        """A pool code counts the model's own order, so the user is shown whom each stood for."""
        named = dict(enumerate(names, 1))
        codes = sorted({cell.pool for cell in cells if cell.pool is not None})
        if beyond := [str(code) for code in codes if code not in named]:
            raise InputError(
                f"series.{kind}: has the pool code {listing(beyond)}, "
                f"but the model's are 1 to {len(names)}"
            )
        if pairs := [f"{code} as {named[code]}" for code in codes]:
            self.notes.append(f"The {kind} series reads pool code {listing(pairs)}.")
        return [
            cell if cell.pool is None else cell.model_copy(update={"group": named[cell.pool]})
            for cell in cells
        ]

    def _match(self, kind: str, cells: Sequence[Observation], gap: float | None = None) -> _Table:
        """Names match exactly, but for case and spaces. The rest are reported, never guessed."""
        table = _tabulate(kind, self._named(kind, cells, list(self._owners(kind))), gap)
        names = Names(self._owners(kind) if table else ())
        matched: _Table = {}
        for name, by_year in table.items():
            found = names.candidates(name)
            if len(found) > 1:
                raise InputError(f"series.{kind}: {name!r} could be any of {listing(found)}")
            if not found:
                hint = suggestion(name, self._owners(kind))
                self.notes.append(
                    f"The {kind} series names {name!r}, which the model lacks, so it is left out"
                    + (hint if hint.endswith("?") else ".")
                )
            elif twice := matched.setdefault(found[0], {}).keys() & by_year.keys():
                raise InputError(f"series.{kind}: {found[0]} is given twice for {min(twice)}")
            else:
                matched[found[0]] |= by_year
        if table and not matched:
            raise InputError(f"series.{kind}: the model has none of {listing(map(repr, table))}")
        return matched

    def _biomass_values(self, group: str, given: Value) -> dict[Address, Value]:
        """Twelve months are taken as they are; a yearly mean keeps the group's own seasons."""
        if _has(self._model.groups[group], "forced_biomass"):
            return {Address(group, "forced_biomass"): given}
        if isinstance(given, tuple):
            return {Address(group, "monthly_biomass"): given}
        own = self._model.groups[group].get("monthly_biomass")
        if isinstance(own, tuple):
            mean = fmean(own)
            return {
                Address(group, "monthly_biomass"): tuple(
                    given * (b / mean if mean else 1) for b in own
                )
            }
        amplitude, biomass = map(self._model.groups[group].get, ("amplitude", "biomass"))
        swing = amplitude / biomass if biomass else 0.0
        return {Address(group, "biomass"): given, Address(group, "amplitude"): swing * given}

    def _temperatures(self, given: Value) -> Value:
        if isinstance(given, tuple):
            return given
        own = self._model.get("temperature")
        if isinstance(own, tuple):
            return tuple(degrees - fmean(own) + given for degrees in own)
        return (given,) * 12


def _catch_values(group: str, given: Value) -> dict[Address, Value]:
    if not isinstance(given, tuple):
        return {Address(group, "catch"): given}
    return {Address(group, "catch"): sum(given), Address(group, "season"): _season(given)}


def _season(months: tuple[float, ...]) -> tuple[float, ...]:
    total = sum(months)
    return tuple(12 * each / total if total else 1.0 for each in months)


def _address(owner: str, kind: str) -> Address:
    return Address(owner, kind, section="fleets" if kind == "effort" else "groups")


def _has(part: Part, field: str) -> bool:
    return part.takes(field) and field not in part.idle()


def _tabulate(kind: str, cells: Iterable[Observation], gap: float | None = None) -> _Table:
    """Gather cells by group and year. A month that is left out is `gap`, or else an error."""
    gathered: dict[tuple[str, int], dict[int | None, float]] = defaultdict(dict)
    table: _Table = defaultdict(dict)
    twice: dict[str, None] = {}
    partial = []
    for cell in cells:
        group = "" if kind == "temperature" else cell.group or ""
        if cell.value is None:
            table[group][cell.year] = None
            continue
        months = gathered[group, cell.year]
        if cell.month in months or (months and None in (cell.month, *months)):
            twice[f"{group} {cell.year}".strip()] = None
        months[cell.month] = cell.value
    for (group, year), months in gathered.items():
        if None in months:
            table[group][year] = months[None]
        elif gap is not None or len(months) == 12:
            table[group][year] = tuple(months.get(month, gap or 0.0) for month in range(1, 13))
        else:
            partial.append(f"{group} {year} has {len(months)} months".strip())
    mistakes = Mistakes(f"series.{kind}")
    if twice:
        mistakes.add(f"{listing(twice, most=4)} {'are' if len(twice) > 1 else 'is'} given twice")
    if partial:
        mistakes.add(f"{listing(partial, most=4)}, not 12")
    mistakes.raise_any()
    return table
