"""The parameters of a fit, each with its prior.

A fit works on scores: a parameter's place in its prior, as a standard normal deviate.
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from skebub.base.arrays import Vector
from skebub.base.errors import InputError, listing
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.uncertainty.distributions import Distribution

_UNCUT, _TAIL = 1 - 1e-12, 0.005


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

    @property
    def place(self) -> Address:
        """Of its first number."""
        return next(iter(self.own))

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

    @property
    def own_score(self) -> float:
        """That of the model's own value, or as near as a search can start from."""
        origin, prior, least, span = self._cut_prior
        chance = (prior.chance_below(self.centre - origin) - least) / span
        return float(ndtri(np.clip(chance, _TAIL, 1 - _TAIL)))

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

    def kept(self, each: Unknown, scores: Vector, trials: Vector) -> Vector:
        """One unknown's value at some other scores of its own, as a model would keep it: a diet's
        share is rescaled with the rest of its diet."""
        place, values = each.place, np.asarray(each.at(trials)[0])
        if not place.is_share(self.model):
            return values
        numbers = zip(self.places, self.numbers(scores[:, None], each.year)[:, 0], strict=True)
        moved = {other.key: number for other, number in numbers if other[:2] == place[:2]}
        shares = self.model.groups[str(place.owner)].shares
        rest = sum(moved.get(prey, share) for prey, share in shares.items() if prey != place.key)
        own = each.own[place] + each.reach[0] * (values - each.centre)
        return np.asarray(sum(shares.values()) * own / (own + rest))

    def model_at(self, scores: Vector) -> Model:
        numbers = self.numbers(scores[:, None])[:, 0].tolist()
        return self.model.adjusted(dict(zip(map(str, self.places), numbers, strict=True)))

    def _in_force(
        self, scores: Vector, year: int | None
    ) -> Iterator[tuple[int, Unknown, list[int]]]:
        for index, each in enumerate(self.each[: len(scores)]):
            if each.year in (None, year):
                yield index, each, self._rows[index]
