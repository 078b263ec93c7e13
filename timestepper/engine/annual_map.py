"""The one thing that solvers see: a function from this year's state to next year's."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from skebub.base.arrays import Indices, Mask, Vector

COLLAPSE_SHARE = 1e-3
"""A group has collapsed when its annual biomass is under this share of its reference."""
EXTINCT_SHARE = 1e-10
"""Under this share, it is extinct: only a floor in the formulas keeps it from zero."""
RUNAWAY = 1e12
"""Over this multiple it has no bound, even if a ceiling in the formulas holds it still."""


class OutputKind(NamedTuple):
    axis: str
    """`group`, `link` or `fleet`."""
    meaning: str
    unit: str
    """With `{biomass}` for the model's unit, and `{period}` for "month" or "year"."""


@dataclass(frozen=True)
class StateLayout:
    """What each element of a state vector is."""

    variable: tuple[str, ...]
    group: Indices
    positive: Mask
    """It is an amount, so searches work on its logarithm."""
    stock: Mask
    """It is the group's abundance itself: what a cut removes, and a year's change is read from."""
    scales: Mask
    """It is the stock or a memory of it, and so is scaled with it for a new start."""


@dataclass(frozen=True)
class Trajectory:
    state: Vector
    """At the end of the last year."""
    annual: dict[str, Vector]
    """By output: year × group, link or fleet."""
    monthly: dict[str, Vector]
    """By output: year × month × group, link or fleet. Empty unless asked for."""


@dataclass(frozen=True)
class Tangent:
    """A year, with its derivatives along some directions. The direction is the last axis."""

    state: Vector
    d_state: Vector
    outputs: dict[str, Vector]
    d_outputs: dict[str, Vector]
    """Of the headline outputs, which always include `biomass`."""


class Shortcut(NamedTuple):
    """A far cheaper map with the same fixed points, and at those the same outputs."""

    map: "AnnualMap"
    kept: Indices
    """The elements of the whole state that are its state."""
    pace: Vector
    """By element: how many of its steps count as a year."""
    whole: Callable[[Vector], Vector]
    """The whole state at one of its fixed points."""
    repeats: int | None
    """How many of its steps are exactly a year, if any number is."""


class AnnualMap(ABC):
    """A map holds no state of its own: its methods are functions of their arguments."""

    groups: tuple[str, ...]
    links: tuple[tuple[str, str], ...]
    """Pairs of predator and prey."""
    fleets: tuple[str, ...] = ()
    outputs: Mapping[str, OutputKind]
    """Every map reports `biomass`, by group."""
    layout: StateLayout
    start: Vector
    """The state that the model's own inputs give."""
    reference: Vector
    """The biomass of each group that a collapse is judged against."""
    parameters: Mapping[str, float]
    """By the names that users give them."""
    smooth: bool = True
    """It has derivatives."""
    keeps_sign: bool = True
    """A positive amount is still positive a year later."""
    floor: Vector | None = None
    """The least value of each element, or 0, if the formulas hold dying groups at a trace. Such a
    map has fixed points without some of its groups, and these count as equilibria."""

    @abstractmethod
    def run(self, state: Vector, years: int, *, monthly: bool = False) -> Trajectory:
        """Some years, with their outputs. Values that overflow are left for the caller to find."""

    @abstractmethod
    def tangent(
        self,
        state: Vector,
        d_state: Vector,
        parameters: Sequence[str] = (),
        d_parameters: Vector | None = None,
    ) -> Tangent:
        """A year's exact derivatives along each column of `d_state`.

        The named parameters move too, each by its row of `d_parameters`. By default that is the
        identity: one parameter a direction.
        """

    @abstractmethod
    def with_parameters(self, values: Mapping[str, float]) -> Self:
        """The map with other values of some parameters, unchecked. `start` stays as it is."""

    def keeping(self, outputs: Collection[str]) -> Self:
        """The map, free to leave all but these outputs out of its runs."""
        return self

    def step(self, state: Vector) -> Vector:
        return self.run(state, 1).state

    def jacobian(self, state: Vector) -> Vector:
        return self.tangent(state, np.eye(len(state))).d_state

    def linearised(self, state: Vector) -> Callable[[Vector], Vector]:
        """The product of the Jacobian with a vector, without forming the matrix."""
        return lambda direction: self.tangent(state, direction.reshape(-1, 1)).d_state[:, 0]

    @functools.cached_property
    def shortcut(self) -> Shortcut | None:
        return None

    @property
    def unknowns(self) -> int:
        """How many numbers a search for a fixed point has to find."""
        return len(self.shortcut.kept if self.shortcut else self.start)

    def start_derivative(self, parameters: Sequence[str]) -> Vector:
        """d start / d parameter, a column each."""
        return np.zeros((len(self.start), len(parameters)))

    def start_with(self, values: Mapping[str, float]) -> Vector:
        """The start that other values of some parameters give."""
        moves = np.array([value - self.parameters[name] for name, value in values.items()])
        start: Vector = self.start + self.start_derivative(list(values)) @ moves
        return start

    def annual_biomass(self, state: Vector) -> Vector:
        """Each group's biomass in the year that starts from `state`."""
        biomass: Vector = self.run(state, 1).annual["biomass"][0]
        return biomass

    @property
    def start_biomass(self) -> Vector:
        return self.biomass_in(self.start)

    def biomass_in(self, state: Vector) -> Vector:
        """Each group's biomass in a state: its reference, unless one element is its biomass."""
        layout, biomass = self.layout, self.reference.copy()
        stocks = np.flatnonzero(layout.stock & (np.array(layout.variable) == "biomass"))
        alone = stocks[np.bincount(layout.group[stocks])[layout.group[stocks]] == 1]
        biomass[layout.group[alone]] = state[alone]
        return biomass

    @property
    def dynamic(self) -> Mask:
        """Which groups have a computed biomass."""
        return np.bincount(self.layout.group[self.layout.stock], minlength=len(self.groups)) > 0

    def width(self, output: str) -> int:
        """How many values an output has at one time: one for each group, link or fleet."""
        rows = {"group": self.groups, "link": self.links, "fleet": self.fleets}
        return len(rows[self.outputs[output].axis])

    def names(self, which: Mask) -> list[str]:
        return [name for name, chosen in zip(self.groups, which, strict=True) if chosen]

    def collapsed(self, biomass: Vector) -> list[str]:
        return self.names(self.dynamic & (biomass < COLLAPSE_SHARE * self.reference))

    def lost(self, biomass: Vector) -> list[str]:
        return self.names(self.dynamic & (biomass < EXTINCT_SHARE * self.reference))

    def scaled_start(self, factors: Vector) -> Vector:
        """The input state, with each group's abundance multiplied by its factor."""
        return self.start * np.where(self.layout.scales, factors[self.layout.group], 1.0)


class Lever(NamedTuple):
    """The parameters by which one group's growth and losses can be made to match."""

    group: str
    relief: str
    """Lowered towards zero, to spare a group that loses too much."""
    burden: str
    """A loss rate, raised to hold back a group that grows too much."""


@dataclass(frozen=True)
class Relaxation:
    """A report's own search for equilibrium, in which each iteration is itself an annual map."""

    free_map: AnnualMap
    """The map whose fixed point the search is meant to find."""
    iteration: Callable[[float], AnnualMap]
    """For a value of AGA: the map from one trial year's start to the next one's."""
    schedule: Callable[[int], float]
    """AGA in each iteration, counted from 1."""
    iterations: int
    """How many the report makes."""
