"""A scenario: what is done to a model, by calendar year."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from skebub.base import limits
from skebub.timestepper.schema.validation import (
    Checked,
    Fraction,
    Monthly,
    NonNegative,
    Number,
    Text,
    validate,
)

Year = Annotated[int, Field(strict=True, ge=-1_000_000, le=1_000_000)]

BEGINNING = {"first_year", "start", "reference"}
"""The fields that say how a run begins."""


class _Span(Checked):
    year: Year | None = None
    """The first year it holds in; by default, from the start."""
    until: Year | None = None
    """The last year it holds in; by default, for good."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.year is not None and self.until is not None and self.until < self.year:
            raise ValueError(f"until ({self.until}) is before year ({self.year})")
        return self

    def holds_in(self, year: int) -> bool:
        return (self.year is None or self.year <= year) and (
            self.until is None or year <= self.until
        )


class Change(_Span):
    """A step in a parameter: to a value, or by a factor on the value then in force."""

    parameter: Text
    value: Number | None = None
    factor: NonNegative | None = None

    @model_validator(mode="after")
    def _check_one_target(self) -> Self:
        if (self.value is None) == (self.factor is None):
            raise ValueError("give either a value or a factor")
        return self

    @property
    def replaces(self) -> bool:
        """Its result does not depend on the value before it."""
        return type(self) is Change and self.value is not None

    def progress(self, year: int) -> float:
        """How far the parameter has moved to its target, from 0 to 1."""
        return float(self.holds_in(year))


class Ramp(Change):
    """A straight line from the value in force in `year` to the target in `until`, which stays."""

    year: Year
    until: Year

    def holds_in(self, year: int) -> bool:
        return self.progress(year) > 0

    def progress(self, year: int) -> float:
        if year >= self.until:
            return 1.0
        return (year - self.year) / (self.until - self.year) if year > self.year else 0.0


class Cut(Checked):
    """A share of a group's biomass, removed as a year starts."""

    group: Text
    year: Year
    fraction: Annotated[Fraction, Field(lt=1)]

    def holds_in(self, year: int) -> bool:
        return year == self.year


class Season(_Span):
    """Multipliers of a group's fishing, January to December."""

    group: Text
    weights: Monthly[NonNegative]


class Catch(_Span):
    """A fixed catch a year, in place of the group's fishing rate."""

    group: Text
    amount: NonNegative


class Observation(Checked):
    """One cell of a series."""

    year: Year
    month: Annotated[int, Field(strict=True, ge=1, le=12)] | None = None
    group: Text | None = None
    pool: Annotated[int, Field(strict=True)] | None = None
    """In place of `group`, its number from 1, as EwE's files give it."""
    value: Number | None
    """None leaves the model's own in force for the year."""


class Series(Checked):
    catch: tuple[Observation, ...] = ()
    biomass: tuple[Observation, ...] = ()
    temperature: tuple[Observation, ...] = ()
    # Each of the rest sets the parameter of its own name.
    fishing: tuple[Observation, ...] = ()
    """Per year, whatever the model's own unit."""
    effort: tuple[Observation, ...] = ()
    extra_fishing: tuple[Observation, ...] = ()
    extra_catch: tuple[Observation, ...] = ()
    search: tuple[Observation, ...] = ()
    exposure: tuple[Observation, ...] = ()
    mortality_factor: tuple[Observation, ...] = ()
    respiration_factor: tuple[Observation, ...] = ()
    migration: tuple[Observation, ...] = ()
    recruitment: tuple[Observation, ...] = ()


class Scenario(Checked):
    """Changes by year. `years`, `start` and `reference` are defaults for the run."""

    title: Text = ""
    first_year: Year = 1
    years: Annotated[int, Field(strict=True, ge=1, le=limits.YEARS)] | None = None
    start: Literal["input", "equilibrium"] | None = None
    reference: Literal["input", "relaxed"] = "input"
    change: tuple[Change, ...] = ()
    ramp: tuple[Ramp, ...] = ()
    cut: tuple[Cut, ...] = ()
    season: tuple[Season, ...] = ()
    catch: tuple[Catch, ...] = ()
    series: Series = Series()
    source: str = Field("", exclude=True, repr=False)
    """The file it came from, for error messages."""
    notes: tuple[str, ...] = Field((), exclude=True, repr=False)
    """What was assumed or left out in reading its tables."""

    @classmethod
    def from_dict(
        cls, data: Mapping[str, Any], source: str = "", notes: Iterable[str] = ()
    ) -> Self:
        """Check plain data, laid out as in a scenario file, with series as lists of cells."""
        return validate(cls, {**data, "source": source, "notes": tuple(notes)}, source)

    @property
    def is_quiet(self) -> bool:
        """It changes nothing."""
        events = (self.change, self.ramp, self.cut, self.season, self.catch)
        return not any(events) and self.series == Series()

    def without_changes(self) -> Self:
        """What to measure its effect from: a run that begins as it does, and is left alone."""
        return type(self)(**{name: vars(self)[name] for name in self.model_fields_set & BEGINNING})

    @property
    def last_year(self) -> int:
        """The end of its run, or else the last year that it mentions."""
        if self.years is not None:
            return self.first_year + self.years - 1
        series = (cell for _, cells in self.series for cell in cells)
        events = (*self.change, *self.ramp, *self.cut, *self.season, *self.catch, *series)
        mentioned = [vars(each).get(end) for each in events for end in ("year", "until")]
        last = max([self.first_year, *(year for year in mentioned if year is not None)])
        return min(last, self.first_year + limits.YEARS - 1)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)
