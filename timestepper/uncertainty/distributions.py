"""The distributions that a parameter can be drawn from, each by its quantile function.

They are written out because `scipy.stats` takes half a second to import, and up to four times as
long to draw. The tests check them against it.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincinv, ndtr, ndtri

from skebub.base.errors import InputError, suggestion

MOST_SPREAD = 5.0


def _triangular(chance: Any, low: Any, mode: Any, high: Any) -> Any:
    width = high - low
    rising = low + np.sqrt(chance * width * (mode - low))
    falling = high - np.sqrt((1 - chance) * width * (high - mode))
    return np.where(chance * width < mode - low, rising, falling)


def _triangular_chance(x: float, low: float, mode: float, high: float) -> float:
    if not low < x < high:
        return float(x >= high)
    if x < mode:
        return (x - low) ** 2 / ((high - low) * (mode - low))
    return 1 - (high - x) ** 2 / ((high - low) * (high - mode))


class Shape(NamedTuple):
    arguments: str
    rule: str
    obeys: Callable[..., bool]
    quantile: Callable[..., Any]
    chance: Callable[..., Any]
    """Of a value below the first argument."""


SHAPES = {
    "lognormal": Shape(
        "MEDIAN,SPREAD",
        f"a positive median, and a spread above 0 and at most {MOST_SPREAD:g}",
        lambda median, spread: median > 0 and 0 < spread <= MOST_SPREAD,
        lambda chance, median, spread: median * np.exp(spread * ndtri(chance)),
        lambda x, median, spread: ndtr(math.log(x / median) / spread) if x > 0 else 0.0,
    ),
    "normal": Shape(
        "MEAN,SD",
        "a positive standard deviation",
        lambda _, deviation: deviation > 0,
        lambda chance, mean, deviation: mean + deviation * ndtri(chance),
        lambda x, mean, deviation: ndtr((x - mean) / deviation),
    ),
    "uniform": Shape(
        "LOW,HIGH",
        "LOW below HIGH",
        lambda low, high: low < high,
        lambda chance, low, high: low + chance * (high - low),
        lambda x, low, high: min(max((x - low) / (high - low), 0.0), 1.0),
    ),
    "loguniform": Shape(
        "LOW,HIGH",
        "LOW above 0 and below HIGH",
        lambda low, high: 0 < low < high,
        lambda chance, low, high: low * (high / low) ** chance,
        lambda x, low, high: math.log(min(max(x, low), high) / low) / math.log(high / low),
    ),
    "gamma": Shape(
        "MEAN,CV",
        "a positive mean and coefficient of variation",
        lambda mean, cv: mean > 0 and cv > 0,
        lambda chance, mean, cv: mean * cv**2 * gammaincinv(cv**-2, chance),
        lambda x, mean, cv: gammainc(cv**-2, max(x, 0) / (mean * cv**2)),
    ),
    "triangular": Shape(
        "LOW,MODE,HIGH",
        "its numbers in rising order",
        lambda low, mode, high: low <= mode <= high and low < high,
        _triangular,
        _triangular_chance,
    ),
}


class Distribution(NamedTuple):
    shape: str
    arguments: tuple[float, ...]

    @classmethod
    def parse(cls, text: str) -> "Distribution":
        """From text such as `uniform:0.05,0.1`."""
        name, _, rest = (part.strip() for part in text.partition(":"))
        if name not in SHAPES:
            raise InputError(f"there is no distribution {name!r}{suggestion(name, SHAPES)}")
        shape = SHAPES[name]
        try:
            arguments = tuple(float(each) for each in rest.split(","))
        except ValueError:
            arguments = ()
        wanted = len(shape.arguments.split(","))
        if len(arguments) != wanted or not all(map(math.isfinite, arguments)):
            raise InputError(f"write {name}:{shape.arguments}, with finite numbers")
        if not shape.obeys(*arguments):
            raise InputError(f"{name}:{shape.arguments} needs {shape.rule}")
        return cls(name, arguments)

    def chance_below(self, value: float) -> float:
        return float(SHAPES[self.shape].chance(value, *self.arguments))

    def __str__(self) -> str:
        return f"{self.shape}:{','.join(map(repr, self.arguments))}"
