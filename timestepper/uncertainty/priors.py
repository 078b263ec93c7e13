"""The parameters of a fit, each with its prior.

A fit works on scores: a parameter's place in its prior, as a standard normal deviate.
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import ndtr, ndtri

from skebub.base.arrays import Vector
from skebub.base.errors import InputError, listing
from skebub.base.mistakes import Mistakes
from skebub.timestepper.schema.fit_record import FitRecord
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, is_numeric, matching, resolve
from skebub.timestepper.uncertainty.choice import check_spread
from skebub.timestepper.uncertainty.distributions import Distribution

Priors = Mapping[str, float | str | None]
"""By name or pattern: a spread, a distribution such as `uniform:0,1`, or None for the usual."""

USUAL_SPREAD, YEARLY_SPREAD = 0.5, 0.1
_UNCUT = 1 - 1e-12


def _bell(score: Any) -> Any:
    return np.exp(-np.square(score) / 2) / math.sqrt(2 * math.pi)


# The value at a score, and its derivative.
_SHAPES: dict[str, Callable[..., tuple[Any, Any]]] = {
    "lognormal": lambda z, median, spread: (v := median * np.exp(spread * z), spread * v),
    "normal": lambda z, mean, deviation: (mean + deviation * z, deviation),
    "uniform": lambda z, low, high: (low + (high - low) * ndtr(z), (high - low) * _bell(z)),
    "loguniform": lambda z, low, high: (
        v := low * (high / low) ** ndtr(z),
        v * math.log(high / low) * _bell(z),
    ),
}


@dataclass(frozen=True)
class Unknown:
    """One fitted value. It may stand for several numbers, such as all of a predator's links.

    They keep their proportions, measured from the parameter's lowest value, and a lognormal
    prior is of that distance too. If the parameter has no lowest value, they keep their gaps.
    """

    name: str
    prior: Distribution
    own: dict[Address, float]
    """The model's numbers."""
    centre: float
    """The value that they amount to."""
    lowest: float
    highest: float
    year: int | None = None
    """The one year that it holds for, if not for all."""

    @property
    def label(self) -> str:
        return self.name if self.year is None else f"{self.name} in {self.year}"

    @functools.cached_property
    def reach(self) -> Vector:
        """How far each number moves with the value."""
        numbers: Vector = np.array(list(self.own.values()))
        if -math.inf < self.lowest < self.centre:
            return (numbers - self.lowest) / (self.centre - self.lowest)
        return np.ones_like(numbers)

    def numbers(self, value: float) -> dict[Address, float]:
        moved = np.array(list(self.own.values())) + self.reach * (value - self.centre)
        return dict(zip(self.own, np.clip(moved, self.lowest, self.highest).tolist(), strict=True))

    def at(self, scores: Any) -> tuple[Any, Any]:
        """The value at each score, and its derivative by the score."""
        origin, prior, least, span = self._cut_prior
        inner, stretch = scores, 1.0
        if span < _UNCUT:
            inner = ndtri(least + span * ndtr(scores))
            stretch = span * _bell(scores) / _bell(inner)
        value, slope = _SHAPES[prior.shape](inner, *prior.arguments)
        return origin + value, stretch * slope

    @functools.cached_property
    def _cut_prior(self) -> tuple[float, Distribution, float, float]:
        """Its origin, the prior from there, and the chances that the parameter's limits leave."""
        origin, prior = 0.0, self.prior
        if prior.shape not in _SHAPES:
            raise InputError(f"a prior cannot be {prior.shape}; it may be {listing(_SHAPES)}")
        if prior.shape == "lognormal" and self.lowest > 0:
            origin, (median, spread) = self.lowest, prior.arguments
            if median <= origin:
                raise InputError(f"{self.name} needs a median above {origin:g}")
            prior = prior._replace(arguments=(median - origin, spread))
        pairs = zip(self.own.values(), self.reach, strict=True)
        top = self.centre + min((self.highest - own) / reach for own, reach in pairs if reach)
        least, most = (prior.chance_below(end - origin) for end in (self.lowest, top))
        if most - least < 0.01:
            raise InputError(
                f"{self.name} must lie from {self.lowest:g} to {top:g}, which {self.prior} misses"
            )
        return origin, prior, least, most - least


class Unknowns:
    """A model, and the numbers in it that follow from a column of scores."""

    def __init__(self, model: Model, unknowns: Iterable[Unknown]) -> None:
        self.model, self.each = model, list(unknowns)
        own = {place: value for each in self.each for place, value in each.own.items()}
        self.places, self.own = list(own), np.array(list(own.values()))[:, None]
        row = {place: index for index, place in enumerate(own)}
        self._rows = [[row[place] for place in each.own] for each in self.each]

    def __len__(self) -> int:
        return len(self.each)

    def numbers(self, scores: Vector, year: int | None = None) -> Vector:
        """Place × column, from unknown × column. A table of no rows gives the model's own."""
        numbers = np.repeat(self.own, scores.shape[1], axis=1)
        for index, each, rows in self._in_force(scores, year):
            moves = each.reach[:, None] * (each.at(scores[index])[0] - each.centre)
            numbers[rows] = np.clip(numbers[rows] + moves, each.lowest, each.highest)
        return numbers

    def slopes(self, scores: Vector, year: int | None = None) -> Vector:
        """Place × unknown, at one score for each."""
        slopes = np.zeros((len(self.places), len(scores)))
        for index, each, rows in self._in_force(scores, year):
            slopes[rows, index] = each.reach * each.at(scores[index])[1]
        return slopes

    def model_at(self, scores: Vector) -> Model:
        numbers = self.numbers(scores[:, None])[:, 0].tolist()
        return self.model.adjusted(dict(zip(map(str, self.places), numbers, strict=True)))

    def _in_force(
        self, scores: Vector, year: int | None
    ) -> Iterator[tuple[int, Unknown, list[int]]]:
        for index, each in enumerate(self.each[: len(scores)]):
            if each.year in (None, year):
                yield index, each, self._rows[index]

    @classmethod
    def chosen(cls, model: Model, free: Priors, yearly: Priors, years: range) -> Self:
        """Of two names for one number, the later has it. A spread of 0 holds it fixed."""
        mistakes, asked = Mistakes(), {}
        for is_yearly, priors in enumerate((free, yearly)):
            for pattern, given in priors.items():
                with mistakes.gathering(f"{'yearly' if is_yearly else 'free'} {pattern}"):
                    asked[pattern, bool(is_yearly)] = given, _wholes(model, pattern)
        mistakes.raise_any()
        named = {name: places for _, wholes in asked.values() for name, places in wholes.items()}
        others = (other for places in named.values() for other in model.fitted_with(places[0]))
        model = model.stated([*named, *map(str, others)])
        movable = _movable(model)
        keys = [(key, name) for key, (_, wholes) in asked.items() for name in wholes]
        shared = dict(zip(keys, _shared_out(model, [name for _, name in keys]), strict=True))
        unknowns: list[Unknown] = []
        for (pattern, is_yearly), (given, wholes) in asked.items():
            with mistakes.gathering(f"{'yearly' if is_yearly else 'free'} {pattern}"):
                if not any(p.whole in movable for places in wholes.values() for p in places):
                    raise InputError("is not a number that the model's results move with")
                kept = (shared[(pattern, is_yearly), name] for name in wholes)
                found = [each for each in kept if each and next(iter(each.own)).whole in movable]
                found = _with_priors(model, found, given, is_yearly)
                if is_yearly and any(
                    p.field in p.part(model).at_start() for u in found for p in u.own
                ):
                    raise InputError("only says where a run starts, so it cannot differ by year")
                when: Sequence[int | None] = years if is_yearly else [None]
                unknowns += [replace(each, year=year) for each in found for year in when]
        mistakes.raise_any()
        return cls(model, sorted(unknowns, key=lambda each: (each.year is not None, each.year)))

    @classmethod
    def recorded(cls, model: Model) -> Self:
        """Those that a fitted model keeps. Its numbers, edited or not, are at the fitted scores."""
        estimates = model.fitted.parameters if model.fitted else {}
        mistakes, unknowns = Mistakes("the model no longer suits its `fitted` part"), []
        for name in estimates:
            with mistakes.gathering():
                resolve(model, name)
        mistakes.raise_any()
        model = model.stated(estimates)
        for name, each in zip(estimates, _shared_out(model, list(estimates)), strict=True):
            with mistakes.gathering(name):
                if each is None:
                    raise InputError("has no value")
                each = replace(each, prior=Distribution.parse(estimates[name].prior))
                unknowns.append(replace(each, centre=float(each.at(estimates[name].score)[0])))
        mistakes.raise_any()
        return cls(model, unknowns)


class Posterior:
    """What a fit leaves uncertain: its scores are jointly normal, about the fitted ones."""

    def __init__(self, model: Model, record: FitRecord) -> None:
        self._unknowns, self._spread = Unknowns.recorded(model), record.spread()
        self._scores = np.array([[each.score] for each in record.parameters.values()])
        self.model, self.places = self._unknowns.model, self._unknowns.places
        self.size = len(self._unknowns)

    def numbers(self, chances: Vector) -> Vector:
        # Not a matrix product, whose rounding could depend on a member's place in its block.
        errors = np.einsum("ij,mj->im", self._spread, np.ascontiguousarray(ndtri(chances).T))
        return self._unknowns.numbers(self._scores + errors)


def unfitted(model: Model) -> Model:
    """A fitted model as it was before, but for any fitted value that has since been edited."""
    if model.fitted is None:
        return model
    estimates = model.fitted.parameters
    values: dict[Address, float] = {}
    recorded = Unknowns.recorded(model).each
    for each, now in zip(recorded, _shared_out(model, list(estimates)), strict=True):
        is_share = next(iter(each.own)).is_share(model)  # which was rescaled after the fit
        if now and (is_share or math.isclose(now.centre, each.centre, rel_tol=1e-9)):
            values |= each.numbers(estimates[each.name].before)
    plain = model.model_copy(update={"fitted": None})
    return plain.adjusted({str(place): value for place, value in values.items()})


def _wholes(model: Model, pattern: str) -> dict[str, list[Address]]:
    """What a pattern picks out, gathered so that a group's links make one unknown."""
    is_pattern = bool(set(pattern) & set("*?")) or pattern.endswith(("diet", "diet."))
    names = matching(pattern, list(model.parameters)) if is_pattern else [pattern]
    wholes: dict[Address, list[Address]] = {}
    for place in (place for name in names for place in resolve(model, name)):
        alone = place.key is None or place.is_share(model)
        wholes.setdefault(place if alone else place._replace(key=None), []).append(place)
    found: dict[str, list[Address]] = {}
    for whole, places in wholes.items():
        is_whole = set(resolve(model, str(whole))) == set(places)
        found |= {str(whole): places} if is_whole else {str(each): [each] for each in places}
    return found


def _movable(model: Model) -> set[Address]:
    in_map = model.annual_map().parameters
    entries = model.entries().values()
    return {each.address.whole for each in entries if each.at_start or each.name in in_map}


def _shared_out(model: Model, names: Sequence[str]) -> list[Unknown | None]:
    """For each name an unknown, as yet without its prior, of the numbers that no later one has."""
    taken: set[Address] = set()
    found: list[Unknown | None] = []
    for name in reversed(names):
        named = _numbers(model, resolve(model, name))
        if not (own := {place: value for place, value in named.items() if place not in taken}):
            found.append(None)
            continue
        first = next(iter(own))
        *_, lowest, highest = first.traits(model)
        above = [value - lowest for value in own.values() if -math.inf < lowest < value]
        centre = lowest + math.exp(np.log(above).mean()) if len(set(above)) > 1 else None
        centre = centre or (max(own.values()) if above else float(np.mean(list(own.values()))))
        own |= _numbers(model, (p for p in model.fitted_with(first) if p not in taken))
        taken |= own.keys()
        found.append(Unknown(name, Distribution("", ()), own, centre, lowest, highest))
    return found[::-1]


def _numbers(model: Model, places: Iterable[Address]) -> dict[Address, float]:
    numbers: dict[Address, float] = {}
    for place in places:
        if isinstance(value := place.value(model), tuple):
            numbers |= {place._replace(month=at): each for at, each in enumerate(value, 1)}
        elif is_numeric(value):
            numbers[place] = float(value)
    return numbers


def _with_priors(
    model: Model, unknowns: list[Unknown], given: float | str | None, is_yearly: bool
) -> list[Unknown]:
    if isinstance(given, str):
        found = [replace(each, prior=Distribution.parse(given)) for each in unknowns]
    else:
        if given is not None:
            check_spread(given)
        if given == 0:
            return []
        found = []
        for each in (each for each in unknowns if each.centre > each.lowest):
            usual = model.prior_spreads.get(next(iter(each.own)).field, USUAL_SPREAD)
            spread = float(given or (YEARLY_SPREAD if is_yearly else usual))
            shape = "normal" if each.lowest == -math.inf else "lognormal"
            found.append(replace(each, prior=Distribution(shape, (each.centre, spread))))
        if unknowns and not found:
            raise InputError(
                f"is {unknowns[0].lowest:g}, its lowest value, which no spread can move; "
                f"give a range, as in uniform:{unknowns[0].lowest:g},{unknowns[0].lowest + 1:g}"
            )
    for each in found:
        each.at(0.0)  # refuses a prior that does not suit
    return found
