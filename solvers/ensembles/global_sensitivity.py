"""Morris's and Sobol's methods, through SALib, on the logarithm of each equilibrium biomass."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from skebub.base.arrays import Indices, Mask, Vector, quotient
from skebub.solvers.ensembles.members import Members
from skebub.solvers.ensembles.workers import Workers

CONFIDENCE = 0.95
_LEVELS = 4
_BLOCK = 1024


class Design(ABC):
    """Points in the unit cube, a row each, in samples of a few rows that belong together."""

    usual_samples: ClassVar[int]
    extra_rows: ClassVar[int]
    """A sample has a row for each factor, and these."""

    def __init__(self, factors: int, samples: int, seed: int) -> None:
        names = [str(index) for index in range(factors)]
        self._problem = {"num_vars": factors, "names": names, "bounds": [[0, 1]] * factors}
        self._seed = [seed]  # SALib takes a bare 0 for no seed
        self.samples = samples
        self._points = self._sample()

    @property
    def chances(self) -> Vector:
        return self._points

    @abstractmethod
    def _sample(self) -> Vector: ...

    @abstractmethod
    def indices(self, outcome: Vector, kept: Any) -> dict[str, Vector]:
        """Each index for each factor, from one outcome in the rows that are kept. The one that
        factors are ranked by comes first."""

    @abstractmethod
    def linear(self, slopes: Vector, values: Vector) -> Vector:
        """The first index if the slopes held everywhere. Both are by factor, with a column for
        each outcome or each row."""


class Sobol(Design):
    usual_samples, extra_rows = 512, 2

    def _sample(self) -> Vector:
        from SALib.sample.sobol import sample

        seed = np.random.default_rng(self._seed)
        return np.asarray(sample(self._problem, self.samples, calc_second_order=False, seed=seed))

    def indices(self, outcome: Vector, kept: Any) -> dict[str, Vector]:
        from SALib.analyze.sobol import analyze

        keys = {"total": "ST", "total_ci": "ST_conf", "first": "S1", "first_ci": "S1_conf"}
        if not np.ptp(outcome[kept]):
            return dict.fromkeys(keys, np.zeros(self._points.shape[1]))
        found = analyze(self._problem, outcome[kept], False, conf_level=CONFIDENCE, seed=self._seed)
        return {name: found[key] for name, key in keys.items()}

    def linear(self, slopes: Vector, values: Vector) -> Vector:
        variances = slopes**2 * values.var(axis=1, keepdims=True)
        totals = variances.sum(axis=0)
        shares: Vector = quotient(variances, totals)
        return shares


class Morris(Design):
    usual_samples, extra_rows = 32, 1

    def _sample(self) -> Vector:
        from SALib.sample.morris import sample

        seed = np.random.default_rng(self._seed)
        return np.asarray(sample(self._problem, self.samples, _LEVELS, seed=seed))

    @property
    def chances(self) -> Vector:
        """Each level is the middle of an equal share of the distribution, whose ends may be far."""
        return (self._points * (_LEVELS - 1) + 0.5) / _LEVELS

    def indices(self, outcome: Vector, kept: Any) -> dict[str, Vector]:
        from SALib.analyze.morris import analyze

        found = analyze(
            self._problem,
            self._points[kept],
            outcome[kept],
            conf_level=CONFIDENCE,
            num_levels=_LEVELS,
            seed=np.random.default_rng(self._seed),
        )
        keys = {"mu_star": "mu_star", "mu_star_ci": "mu_star_conf", "mu": "mu", "sigma": "sigma"}
        return {name: np.asarray(found[key], float) for name, key in keys.items()}

    def linear(self, slopes: Vector, values: Vector) -> Vector:
        # Each factor moves once in a sample, by half of the levels.
        moves = np.ptp(values.reshape(len(values), self.samples, -1), axis=2).mean(axis=1)
        step = _LEVELS / (2 * (_LEVELS - 1))
        effects: Vector = np.abs(slopes) * moves[:, None] / step
        return effects


DESIGNS: dict[str, type[Design]] = {"morris": Morris, "sobol": Sobol}


@dataclass(frozen=True)
class Solved:
    """The equilibria of some of a design's rows."""

    biomass: Vector
    """Row × group. A row with no equilibrium is NaN."""
    done: Mask

    @classmethod
    def empty(cls, rows: int, groups: int) -> Self:
        return cls(np.full((rows, groups), np.nan), np.zeros(rows, bool))

    @property
    def members(self) -> int:
        return int(self.done.sum())

    def with_rows(self, rows: Indices, biomass: Vector) -> Self:
        """The table is shared, not copied: its other rows stay as they are."""
        self.biomass[rows] = biomass
        done = self.done.copy()
        done[rows] = True
        return replace(self, done=done)


def equilibria(
    members: Members, chances: Vector, solved: Solved, workers: Workers
) -> Iterator[Solved]:
    """What is solved after each block that was still to do."""
    waiting = np.flatnonzero(~solved.done)
    blocks = (waiting[first : first + _BLOCK] for first in range(0, len(waiting), _BLOCK))
    for rows, biomass in workers.map(_solve, members, ((rows, chances[rows]) for rows in blocks)):
        yield (solved := solved.with_rows(rows, biomass))


def _solve(members: Members, block: tuple[Indices, Vector]) -> tuple[Indices, Vector]:
    (numbers, rows), width = block, members.width
    padded = np.pad(rows, ((0, -len(rows) % width), (0, 0)), "edge")
    batches = members.batches(each.T for each in np.split(padded, len(padded) // width))
    biomass = [np.where(each.failed, np.nan, each.values[0, 0, 0]).T for each in batches]
    return numbers, np.vstack(biomass)[: len(rows)]
