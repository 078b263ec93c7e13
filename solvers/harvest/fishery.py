"""A map's equilibrium as a function of some fishing rates."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import listing
from skebub.base.progress import Progress
from skebub.solvers.equilibrium.root import search
from skebub.solvers.equilibrium.solution import year_from
from skebub.solvers.equilibrium.stability import DENSE_LIMIT, leading_mode
from skebub.solvers.sensitivity.exact import at_root
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE, AnnualMap

_LONGEST_STRIDE = 0.5
_MOST_RETRIES = 1
_AMOUNTS = ("biomass", "catch", "landings")


class Control(NamedTuple):
    """A rate that can be chosen: a group's fishing, or a fleet's effort."""

    name: str
    rate: float
    """As it is now."""
    unit: str
    multiples: Mapping[str, float]
    """The parameters that it sets, each as a multiple of it."""
    output: str
    row: int
    """Its yield is this row of the output."""


@dataclass(eq=False)
class Steady:
    """The equilibrium at some rates."""

    rates: Vector
    map: AnnualMap
    state: Vector
    outputs: dict[str, Vector]
    catch: Vector
    """By control."""
    slopes: dict[str, Vector] = field(default_factory=dict)
    """Kept here by `Fishery.slopes`."""

    @property
    def biomass(self) -> Vector:
        return self.outputs["biomass"]

    @property
    def lost(self) -> list[str]:
        return self.map.lost(self.biomass)

    @functools.cached_property
    def spectral_radius(self) -> float:
        return abs(leading_mode(self.map, self.state).eigenvalue)

    @property
    def is_stable(self) -> bool:
        return self.spectral_radius < 1


class Fishery:
    """Each equilibrium is found from a neighbour, so that it lies on the same branch."""

    def __init__(
        self,
        annual_map: AnnualMap,
        controls: Sequence[Control],
        root: Vector,
        radius: float | None = None,
    ) -> None:
        """`radius` is the root's spectral radius, if that is known."""
        self.map, self.controls = annual_map, tuple(controls)
        self.solves, self._progress = 1, Progress(None, "equilibria solved")
        self.misses = 0
        """How often there was no equilibrium to be reached."""
        self._parameters = [name for each in controls for name in each.multiples]
        self._ratios = np.array(
            [[each.multiples.get(name, 0.0) for each in controls] for name in self._parameters]
        )
        rates = np.array([each.rate for each in controls], float)
        self.present = self._steady(rates, annual_map, root)
        if radius is not None:
            self.present.spectral_radius = radius
        self.scale = self._scale()
        """By control: a change in the rate that matters."""
        self.least_stock = float(annual_map.reference[annual_map.dynamic].min())
        """A biomass by which to tell a catch from nothing."""

    def settings(self, rates: Vector) -> dict[str, float]:
        return dict(zip(self._parameters, (self._ratios @ rates).tolist(), strict=True))

    def reach(self, rates: Vector) -> Vector:
        """How far each rate can move in one stride."""
        return _LONGEST_STRIDE * np.maximum(rates, self.scale)

    def solve(self, rates: Vector, near: Steady) -> Steady | None:
        """None if the equilibrium ends on the way there."""
        stride, failures = 1.0, 0
        while not np.array_equal(near.rates, rates):
            way = rates - near.rates
            length = float(np.abs(way / self.reach(near.rates)).max())
            short = length > 1.001 * stride
            if found := self._search(near.rates + way * stride / length if short else rates, near):
                near = found
            elif (failures := failures + 1) > _MOST_RETRIES:
                self.misses += 1
                return None
            else:
                stride = min(stride, length) / 2
        return near

    def moved(self, near: Steady, control: int, rate: float) -> Steady | None:
        """The equilibrium with one rate changed."""
        rates = near.rates.copy()
        rates[control] = rate
        return self.solve(rates, near)

    def slopes(self, point: Steady) -> Mapping[str, Vector]:
        """The exact derivatives of each output, with a column for each control."""
        if not point.slopes:
            # With so few parameters, iterating pays from a smaller size than usual.
            found = at_root(point.map, point.state, self._parameters, DENSE_LIMIT).derivatives
            point.slopes.update({name: each @ self._ratios for name, each in found.items()})
        return point.slopes

    def by_control(self, outputs: Mapping[str, Vector]) -> Vector:
        return np.array([outputs[each.output][each.row] for each in self.controls])

    def swollen(self, point: Steady, times: float) -> list[str]:
        """The groups with more than so many times both their present and reference biomass."""
        usual = np.maximum(self.present.biomass, point.map.reference)
        return point.map.names((point.biomass > times * usual) & point.map.dynamic)

    def words(self, point: Steady) -> str:
        pairs = zip(self.controls, point.rates, strict=True)
        return listing(f"{each.name} {rate:.4g} {each.unit}" for each, rate in pairs)

    def _search(self, rates: Vector, near: Steady) -> Steady | None:
        self.solves += 1
        self._progress.note(self.solves)
        fished = self.map.with_parameters(self.settings(rates))
        attempt = search(fished, near.state)
        if not attempt.converged:
            return None
        found = self._steady(rates.copy(), fished, attempt.state)
        if self.swollen(found, 1 / COLLAPSE_SHARE):  # a group is running away
            return None
        # Only a map that holds dying groups at a trace has equilibria without them.
        return None if fished.floor is None and fished.collapsed(found.biomass) else found

    def _steady(self, rates: Vector, fished: AnnualMap, state: Vector) -> Steady:
        outputs = year_from(fished, state)
        # The formulas hold a lost group at a trace, which is neither biomass nor catch.
        alive = ~np.isin(fished.groups, fished.lost(outputs["biomass"]))
        outputs |= {name: alive * outputs[name] for name in _AMOUNTS if name in outputs}
        return Steady(rates, fished, state, outputs, self.by_control(outputs))

    def _scale(self) -> Vector:
        """The rate itself or, if more, what would at this pace halve the group it affects most."""
        present = self.present
        alive = self.map.dynamic & ~np.isin(self.map.groups, self.map.collapsed(present.biomass))
        pace = np.abs(self.slopes(present)["biomass"][alive] / present.biomass[alive, None]).max(0)
        # A rate on a stock that is already lost affects nothing.
        halving = np.divide(0.5, pace, out=np.zeros_like(pace), where=pace > 1e-6)
        # A slope that happens to be nearly flat must not make the strides leap over every peak.
        scale: Vector = np.maximum(present.rates, np.minimum(halving, 1.0))
        return np.where(scale > 0, scale, 1.0)
