"""Primary production required (Christensen and Pauly 1993), along the paths that repeat no group.

Paths are far too many to list. But all that matters of a path so far is where it stands and which
groups it may still reach, so the sum over its continuations is kept for each such pair. Where even
those are too many, the paths are sampled.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from skebub.base.arrays import Mask, Vector
from skebub.solvers.network.flows import Flows, ratio

MOST_STEPS = 400_000
"""Along a link, over all groups, in summing the paths exactly."""
_LEAST_SHARE = 1e-5
_MOST_SAMPLES, _FEWEST_SAMPLES, _SAMPLING_EFFORT = 4000, 100, 5_000_000
_GUIDE_DEPTH = 30
_LITTLE = 0.02
"""Of what has been found so far."""

_Sum = tuple[float, float, int]
"""What is required of producers and of detritus, and the number of paths."""


class Required(NamedTuple):
    """By group, in biomass a year."""

    producers: Vector
    detritus: Vector
    paths: Vector
    """NaN where they were sampled."""
    error: Vector
    """The standard error of the two together: 0 where every path was summed."""

    @property
    def sampled(self) -> Mask:
        return np.isnan(self.paths)


def required(flows: Flows, most_steps: int = MOST_STEPS) -> Required:
    """For what each group eats."""
    eaten = np.where(flows.diets > _LEAST_SHARE, flows.balance.eaten, 0)
    np.fill_diagonal(eaten, 0)
    # Each step down costs the food that is eaten for a unit of production that is used.
    used = flows.production * np.where(flows.living, flows.balance.ee, 0)
    cost, ends = ratio(1, used, 0), np.column_stack([flows.autotrophy, ~flows.living])
    exact, sampler = _Sums(eaten, cost, ends, most_steps), _Sampler(eaten, cost, ends)
    found = np.zeros((len(cost), 4))
    # The lower levels first, as their sums serve all above them.
    for group in np.argsort(flows.levels, kind="stable").tolist():
        try:
            found[group, :3] = exact.food_of(group)
        except (_TooMany, RecursionError):
            found[group] = sampler.food_of(group)
    return Required(*found.T)


def required_by_catch(flows: Flows, of_food: Required) -> Required:
    """A catch of producers, or of detritus, requires itself."""
    catch = flows.balance.catch
    share = ratio(catch, flows.production, 0)
    producers = share * of_food.producers + catch * flows.autotrophy
    detritus = share * of_food.detritus + catch * ~flows.living
    return Required(producers, detritus, of_food.paths, share * of_food.error)


class _TooMany(Exception):
    pass


class _Sums:
    """Sets of groups are the bits of an integer. A path can come back only to the groups of the
    ring that it is in, those that all feed on each other, so a set holds only these."""

    def __init__(self, eaten: Vector, cost: Vector, ends: Vector, steps: int) -> None:
        rings = connected_components(eaten > 0, connection="strong")[1]
        self._ring = [_bits(rings == ring) for ring in rings]
        self._ring_prey = [_bits(food > 0) & r for food, r in zip(eaten.T, self._ring, strict=True)]
        self._meals = [[(int(at), float(food[at])) for at in food.nonzero()[0]] for food in eaten.T]
        self._cost, self._ends, self._steps_left = cost.tolist(), ends.tolist(), steps
        self._sums: dict[tuple[int, int], _Sum] = {}

    def food_of(self, group: int, free: int = -1) -> _Sum:
        """Along the paths that keep, within the group's ring, to those that are free."""
        free = self._reachable(group, free & ~(1 << group))
        if (known := self._sums.get((group, free))) is not None:
            return known
        # A step takes longer in a very large ring.
        self._steps_left -= len(self._meals[group]) * (1 + free.bit_count() // 64)
        if free and self._steps_left < 0:
            raise _TooMany
        producers, detritus, paths = 0.0, 0.0, 0
        for prey, amount in self._meals[group]:
            in_ring = self._ring[group] >> prey & 1
            if in_ring and not free >> prey & 1:
                continue
            below = self.food_of(prey, free if in_ring else -1)
            made, dead = self._ends[prey]
            producers += amount * (made + self._cost[prey] * below[0])
            detritus += amount * (dead + self._cost[prey] * below[1])
            paths += bool(made or dead) + below[2]
        self._sums[group, free] = producers, detritus, paths
        return producers, detritus, paths

    def _reachable(self, group: int, free: int) -> int:
        seen, waiting = 0, self._ring_prey[group] & free
        while waiting:
            seen |= (step := waiting & -waiting)
            waiting = (waiting | self._ring_prey[step.bit_length() - 1] & free) & ~seen
        return seen


def _bits(chosen: Mask) -> int:
    return sum(1 << at for at in np.flatnonzero(chosen).tolist())


class _Sampler:
    """Random walks down the web that avoid their own tracks, each weighted by the inverse of its
    chance (Rosenbluth and Rosenbluth 1955). Any guide gives the right mean. This one is what a
    prey would require if paths could repeat, which keeps the weights alike."""

    def __init__(self, eaten: Vector, cost: Vector, ends: Vector) -> None:
        # Each group's prey, padded to one length with groups that it does not eat.
        self._prey = np.argsort(-eaten.T, axis=1, kind="stable")[:, : (eaten > 0).sum(0).max()]
        self._meals = np.take_along_axis(eaten.T, self._prey, axis=1)
        self._cost, self._ends = cost, ends
        self._beyond = np.zeros_like(cost)
        for _ in range(_GUIDE_DEPTH):
            self._beyond = cost * ((ends.sum(axis=1) + self._beyond) @ eaten)
        effort = _SAMPLING_EFFORT // max(self._prey.size, 1)
        self._count = min(max(effort, _FEWEST_SAMPLES), _MOST_SAMPLES)

    def food_of(self, group: int) -> tuple[float, float, float, float]:
        random, count = np.random.default_rng(group), self._count
        walks, at, weight = np.arange(count), np.full(count, group), np.ones(count)
        found, free = np.zeros((count, 2)), np.ones((count, len(self._cost)), bool)
        while len(walks):
            free[walks, at] = False
            prey = self._prey[at]
            meals = weight[:, None] * self._meals[at] * free[walks[:, None], prey]
            found[walks] += np.einsum("wp,wpe->we", meals, self._ends[prey])
            ahead = np.cumsum(meals * self._beyond[prey], axis=1)
            # Most walks that have little left to find end here, and the others stand for them.
            worth = np.maximum(ahead[:, -1], _LITTLE * found.sum() / count)
            going = random.random(len(walks)) * worth < ahead[:, -1]
            step = (ahead > random.random((len(walks), 1)) * ahead[:, -1:]).argmax(axis=1)
            walks, at = walks[going], prey[going, step[going]]
            weight = worth[going] * self._cost[at] / self._beyond[at]
        error = found.sum(axis=1).std(ddof=1) / np.sqrt(count)
        producers, detritus = found.mean(axis=0)
        return producers, detritus, np.nan, error
