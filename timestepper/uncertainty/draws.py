"""Turn chances between 0 and 1 into the parameters of an ensemble's members."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import InputError
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.uncertainty import choice as uncertainty
from skebub.timestepper.uncertainty.distributions import SHAPES, Distribution
from skebub.timestepper.uncertainty.posterior import Posterior

_RAREST = 1e-12  # a chance of exactly 0 or 1 would be an infinite value


class Diets:
    """The rows of a table of parameters that are the shares of one predator or another."""

    def __init__(self, places: Sequence[Address]) -> None:
        shares = sorted((str(p.owner), row) for row, p in enumerate(places) if p.field == "diet")
        self._rows = np.array([row for _, row in shares], np.intp)
        self._sizes = np.array(list(Counter(eater for eater, _ in shares).values()), np.intp)
        self._starts = np.cumsum([0, *self._sizes], dtype=np.intp)[:-1]

    def _totals(self, values: Vector) -> Vector:
        """For each share, the sum over its diet."""
        return np.repeat(np.add.reduceat(values[self._rows], self._starts), self._sizes, axis=0)

    def rescale(self, values: Vector) -> Vector:
        """Make each diet sum to 1, in place."""
        totals = self._totals(values)
        values[self._rows] /= np.where(totals > 0, totals, 1)
        return values

    def after_rescaling(self, slopes: Vector, values: Vector) -> Vector:
        """Slopes of the shares in `values`, turned into slopes of the rescaled shares."""
        totals, slopes = self._totals(values), slopes.copy()
        slopes[self._rows] -= values[self._rows] * self._totals(slopes) / totals
        slopes[self._rows] /= totals
        return slopes

    def before_rescaling(self, slopes: Vector, values: Vector) -> Vector:
        """Slopes by the rescaled shares, turned into slopes by the shares in `values`."""
        totals, slopes = self._totals(values), slopes.copy()
        slopes[self._rows] = (slopes[self._rows] - self._totals(slopes * values) / totals) / totals
        return slopes


class Draws:
    """The factors, which are drawn independently, and the parameters that they set.

    The parameters are the factors, the rest of any diet that one is part of, and the seasonal
    swings of any that is a mean; and those of a fit, if one is given, which are drawn together.
    Tables have a row for each, and a column for each member.
    """

    def __init__(
        self,
        model: Model,
        parameters: Mapping[str, float],
        factors: Mapping[str, Distribution],
        fit: Posterior | None = None,
    ) -> None:
        self.model, self.factors = model, dict(factors)
        places = uncertainty.addresses(model, parameters)
        row = {name: index for index, name in enumerate(factors)}
        self._fit, self.size = fit, len(factors) + (fit.size if fit else 0)
        """How many chances a member takes."""
        named = enumerate(map(str, fit.places if fit else ()))
        fitted = {name: at for at, name in named if name in places and name not in factors}
        self._fitted_rows = list(fitted.values())
        eaters = {places[n].owner for n in [*factors, *fitted] if places[n].field == "diet"}
        others = {n: place for n, place in places.items() if n not in factors and n not in fitted}
        swings = {
            name: mean
            for name, place in others.items()
            if (mean := uncertainty.leader(place)) in row and parameters[name] and parameters[mean]
        }
        shares = [n for n, p in others.items() if p.field == "diet" and p.owner in eaters]
        self.names = [*factors, *swings, *shares, *fitted]
        self.places = [places[name] for name in self.names]
        self._leaders = np.array([row[mean] for mean in swings.values()], np.intp)
        self._ratios = _column([parameters[n] / parameters[mean] for n, mean in swings.items()])
        self._shares = _column([parameters[name] for name in shares])
        self._diets = Diets(self.places)

        # Each distribution is cut off at the limits of its parameter.
        kept = [_kept(name, factors[name], model, places[name]) for name in factors]
        self._least, self._span = _column([a for a, _ in kept]), _column([b - a for a, b in kept])
        self._by_shape = []
        for shape in dict.fromkeys(each.shape for each in factors.values()):
            alike = [name for name, each in factors.items() if each.shape == shape]
            arguments = np.array([factors[name].arguments for name in alike]).T[:, :, None]
            self._by_shape.append((shape, np.array([row[name] for name in alike]), arguments))

    def chances(self, seed: int, members: range) -> Vector:
        """Each member has its own stretch of one stream, whoever asks and in whatever order."""
        stream = np.random.PCG64(seed).advance(members.start * self.size)
        return np.random.Generator(stream).random((len(members), self.size)).T

    def factor_values(self, chances: Vector) -> Vector:
        within = self._least + self._span * np.clip(chances, _RAREST, 1 - _RAREST)
        values = np.empty(within.shape)
        for shape, rows, arguments in self._by_shape:
            values[rows] = SHAPES[shape].quantile(within[rows], *arguments)
        return values

    def values(self, chances: Vector) -> Vector:
        own, joint = np.split(chances, [len(self.factors)])
        values = self._unscaled(self.factor_values(own))
        if self._fit:
            fitted = self._fit.numbers(np.clip(joint, _RAREST, 1 - _RAREST))
            values = np.vstack([values, fitted[self._fitted_rows]])
        return self._diets.rescale(values)

    @property
    def medians(self) -> Vector:
        return self.factor_values(np.full((len(self.factors), 1), 0.5))

    def by_factor(self, slopes: Vector) -> Vector:
        """Derivatives by each parameter, turned into derivatives by each factor at its median."""
        slopes = self._diets.before_rescaling(slopes, self._unscaled(self.medians))
        own, rest = np.split(slopes, [len(self.factors)])
        np.add.at(own, self._leaders, self._ratios * rest[: len(self._leaders)])
        return own

    def _unscaled(self, factors: Vector) -> Vector:
        shares = np.repeat(self._shares, factors.shape[1], axis=1)
        return np.vstack([factors, self._ratios * factors[self._leaders], shares])

    def member(self, chances: Vector | float) -> Model:
        """The model of one member."""
        values = self.values(np.broadcast_to(chances, self.size)[:, None])[:, 0]
        return self.model.adjusted(dict(zip(self.names, values.tolist(), strict=True)))


def _column(values: Sequence[float]) -> Vector:
    return np.array(values, float)[:, None]


def _kept(name: str, drawn: Distribution, model: Model, place: Address) -> tuple[float, float]:
    *_, lowest, highest = place.traits(model)
    least, most = drawn.chance_below(lowest), drawn.chance_below(highest)
    if most - least < 0.01:
        raise InputError(f"{name} must lie from {lowest:g} to {highest:g}, which {drawn} misses")
    return least, most
