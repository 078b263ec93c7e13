"""One month's problem of who eats what."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse

from skebub.base.arrays import Indices, Mask, Vector

TRACE = 1e-6
"""A flow under this share of its predator's need counts as none."""


@dataclass(frozen=True, eq=False)
class Web:
    """The links that a diet rule may use. Apex predators, who take what they need, have none."""

    groups: tuple[str, ...]
    predator: Indices
    prey: Indices

    @property
    def links(self) -> list[tuple[str, str]]:
        return [
            (self.groups[i], self.groups[j]) for i, j in zip(self.predator, self.prey, strict=True)
        ]

    def by_predator(self, flows: Vector) -> Vector:
        return np.bincount(self.predator, flows, len(self.groups)).astype(float)

    def by_prey(self, flows: Vector) -> Vector:
        return np.bincount(self.prey, flows, len(self.groups)).astype(float)

    def incidence(self) -> "scipy.sparse.csr_array[np.float64]":
        """The matrix that sums flows by predator and, below that, by prey."""
        rows = np.concatenate([self.predator, self.prey + len(self.groups)])
        columns = np.tile(np.arange(len(self.prey)), 2)
        shape = (2 * len(self.groups), len(self.prey))
        return scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)


@dataclass(frozen=True, eq=False)
class Market:
    web: Web
    share: Vector
    """The input diet, by link."""
    need: Vector
    allowance: Vector
    """Both by group."""

    @property
    def wanted(self) -> Vector:
        """The flows that the input diets ask for."""
        return self.need[self.web.predator] * self.share

    def scarcer(self, factor: float) -> "Market":
        return replace(self, allowance=factor * self.allowance)

    def feasible(self, flows: Vector) -> Vector:
        """A solver's flows without the slight excess that its tolerance allows."""
        flows = np.maximum(flows, 0)
        flows = flows * _reduction(self.web.by_predator(flows), self.need)[self.web.predator]
        return flows * _reduction(self.web.by_prey(flows), self.allowance)[self.web.prey]

    def in_use(self, flows: Vector, trace: float = TRACE) -> Mask:
        return flows > trace * self.need[self.web.predator]

    def bottleneck(self, optimum: Vector) -> tuple[Mask, Mask]:
        """Given flows with the greatest total: who could eat more, and which prey stop them.

        A predator could if it is hungry, or could pass some of its food to one that is. These two
        sets are the minimum cut, and so the linear program's dual: each such prey has a shadow
        price of 1 and every other has 0, whichever optimum is given.
        """
        web, slack = self.web, 1e-9
        hungry = web.by_predator(optimum) < (1 - slack) * self.need
        used = self.in_use(optimum, slack)
        while True:
            scarce = web.by_prey(hungry[web.predator].astype(float)) > 0
            rivals = web.by_predator((used & scarce[web.prey]).astype(float)) > 0
            if not (rivals & ~hungry).any():
                return hungry, scarce
            hungry = hungry | rivals


class DietRule(ABC):
    """Built once for a web; only the numbers change from month to month."""

    @abstractmethod
    def allocate(self, market: Market) -> Vector:
        """The flow on each link. The same market always gives the same flows."""


def _reduction(total: Vector, limit: Vector) -> Vector:
    factor: Vector = np.divide(limit, total, out=np.ones_like(total), where=total > limit)
    return factor
