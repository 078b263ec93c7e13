"""Equilibria along one rate, with the others held. It goes on past the loss of other groups."""

import bisect
import itertools
from collections.abc import Callable

import numpy as np
import scipy.optimize

from skebub.solvers.harvest.fishery import Fishery, Steady

FURTHEST = 100
"""A rate without a bound is tried up to this many times its scale."""

_FISHED_OUT = 0.01
_EDGE_HALVINGS = 5
_PRECISION = 1e-5


class _NoEquilibrium(Exception):
    """Stops one of scipy's searches."""


class Transect:
    def __init__(
        self, fishery: Fishery, origin: Steady, control: int, highest: float, detail: int = 6
    ) -> None:
        """From no fishing to where the stock is fished out, the equilibrium ends or the rate is
        `highest`. There are `detail` points up to the origin, and more widely spaced ones after."""
        self._fishery, self._control, self.origin = fishery, control, origin
        self.points = [origin]
        rate = self.rate(origin)
        step = max(rate, fishery.scale[control]) / detail
        for lower in np.linspace(rate, 0, 1 + int(np.ceil(rate / step - 1e-9)))[1:]:
            if not self._extend(float(lower)):
                break
        self.breaks_off = False
        """The equilibrium ends just past the last point."""
        while rate < highest and not self.breaks_off and not self.is_fished_out:
            rate = min(rate + max(step, rate / detail), highest)
            self.breaks_off = not self._extend(rate)

    def rate(self, point: Steady) -> float:
        return float(point.rates[self._control])

    def catch(self, point: Steady) -> float:
        return float(point.catch[self._control])

    @property
    def is_fished_out(self) -> bool:
        """Next to nothing is caught, or the catch has halved and its stock is next to nothing."""
        # From the origin on, or a stock that is already depleted there would have no curve past it.
        fished = [p for p in self.points[self.points.index(self.origin) :] if self.rate(p)]
        catches = np.array([self.catch(point) for point in fished])
        stocks = catches / [self.rate(point) for point in fished]
        if not catches.any():
            return bool(len(catches))
        catch, stock = catches[-1] / catches.max(), stocks[-1] / stocks.max()
        return bool(catch < _FISHED_OUT or (catch < 0.5 and stock < _FISHED_OUT))

    def at(self, rate: float) -> Steady | None:
        """The equilibrium at a rate, which joins the points."""
        place = bisect.bisect_left(self.points, rate, key=self.rate)
        if place < len(self.points) and self.rate(self.points[place]) == rate:
            return self.points[place]
        # From the origin's side, since a group that is lost further out may not come back.
        near = self.points[place - 1 if rate > self.rate(self.origin) else place]
        if found := self._fishery.moved(near, self._control, rate):
            self.points.insert(place, found)
        return found

    def peak(self) -> Steady:
        """The highest catch. The slope is bracketed, so a peak on a kink is found too."""
        catches = [0.0, *map(self.catch, self.points), 0.0]
        # The highest peak may have fallen between two points, so every fair one is refined.
        tops = [
            point
            for at, point in enumerate(self.points, 1)
            if catches[at] >= max(catches[at - 1], catches[at + 1], self.catch(self.origin) / 2) > 0
        ]
        for top in tops:
            self._refine(top)
        return max(self.points, key=self.catch)

    def nearest_peak(self) -> Steady:
        self._refine(self.uphill())
        return self.uphill()

    def uphill(self) -> Steady:
        """The best of the points so far that is reached by going uphill from the origin."""
        # Where the stock is lost the curve is flat, and the way up is towards less fishing.
        caught = [p for p in self.points[: self.points.index(self.origin) + 1] if self.catch(p)]
        place = self.points.index(caught[-1] if caught else self.origin)
        while True:
            around = self.points[max(place - 1, 0) : place + 2]
            if self.catch(best := max(around, key=self.catch)) <= self.catch(self.points[place]):
                return self.points[place]
            place = self.points.index(best)

    def _refine(self, best: Steady) -> None:
        slope = self._slope(best)
        beside = self.points.index(best) + (1 if slope > 0 else -1)
        is_level = abs(slope) * self.rate(best) < _PRECISION * self.catch(best)
        if is_level or not 0 <= beside < len(self.points):
            return
        other = self.points[beside]
        # Past a stock's loss the slope is flat, and says nothing of where the peak is.
        self._cross(
            lambda p: self._slope(p) if self.catch(p) > self.catch(best) / 2 else -slope,
            best,
            other,
        )

    def span(self, share: float) -> tuple[float, float]:
        """The rates about the nearest peak that give at least a share of its catch."""
        peak = self.nearest_peak()
        level, place = share * self.catch(peak), self.points.index(peak)
        ends = []
        for side in (self.points[place::-1], self.points[place:]):
            pair = next((p for p in itertools.pairwise(side) if self.catch(p[1]) < level), None)
            ends.append(
                self._cross(lambda p: self.catch(p) - level, *pair, 1e-4)
                if pair
                else self.rate(side[-1])
            )
        return ends[0], ends[1]

    def losses(self) -> dict[str, float]:
        """Each group that is there at the origin and lost elsewhere, and the rate that does it."""
        found: dict[str, float] = {}
        place = self.points.index(self.origin)
        for side in (self.points[place:], self.points[place::-1]):
            for before, after in itertools.pairwise(side):
                for group in after.lost:
                    if group not in (*found, *self.origin.lost):
                        found[group] = self._loss(group, before, after)
        return found

    def _loss(self, group: str, before: Steady, after: Steady) -> float:
        return self._cross(lambda p: 1.0 if group in p.lost else -1.0, before, after, 3e-3)

    def _slope(self, point: Steady) -> float:
        slopes = self._fishery.by_control(self._fishery.slopes(point))
        return float(slopes[self._control, self._control])

    def _cross(
        self, sign: Callable[[Steady], float], a: Steady, b: Steady, precision: float = _PRECISION
    ) -> float:
        """The rate between two points at which something changes sign, or else the first's."""

        def at_rate(rate: float) -> float:
            if (point := self.at(rate)) is None:
                raise _NoEquilibrium
            return sign(point)

        if sign(a) * sign(b) < 0:
            low, high = sorted([self.rate(a), self.rate(b)])
            try:
                return float(scipy.optimize.brentq(at_rate, low, high, xtol=precision * high))
            except _NoEquilibrium:
                pass
        return self.rate(a)

    def _extend(self, rate: float) -> bool:
        """Add a point at one end. If there is none, close in on where the equilibrium ends."""
        if self.at(rate):
            return True
        reached = self.rate(self.points[-1 if rate > self.rate(self.origin) else 0])
        for _ in range(_EDGE_HALVINGS):
            middle = (reached + rate) / 2
            reached, rate = (middle, rate) if self.at(middle) else (reached, middle)
        return False
