"""A balanced web as numbered rows: its links, hauls, fates, dumps and age classes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from skebub.timestepper.food_web.stanzas import last_age
from skebub.timestepper.food_web.web import FoodWeb

Pairs = dict[tuple[str, str], int]


class AgeClass(NamedTuple):
    age: int
    stage: str
    leader: str
    growth_age: int
    """The age whose growth it has."""
    is_oldest: bool


class Wiring:
    """Each table gives the row of some names."""

    def __init__(self, web: FoodWeb) -> None:
        self._web = web
        self.groups = {name: row for row, name in enumerate(web.groups)}
        self.fleets = {name: row for row, name in enumerate(web.fleets)}

    @cached_property
    def hauls(self) -> Pairs:
        """By group and fleet."""
        fleets = self._web.fleets.values()
        return _numbered([(name, f.name) for f in fleets for name in (*f.landings, *f.discards)])

    @cached_property
    def dumps(self) -> list[tuple[str, str, str]]:
        """Each as its group, fleet and pool."""
        fleets = self._web.fleets.values()
        return [(name, f.name, pool) for f in fleets for name in f.discards for pool in f.fates]

    @cached_property
    def fates(self) -> Pairs:
        """By group and pool. Those of one pool lie together, so kernels add them as vectors."""
        pairs = [*self.passed_on, *((name, pool) for name, _, pool in self.dumps)]
        return _numbered(sorted(pairs, key=lambda pair: self.groups[pair[1]]))

    @cached_property
    def passed_on(self) -> Pairs:
        """Each group and pool that its remains reach. Ecopath lets a pool pass its surplus on
        once, so a share that would come round again leaves the web, as one to itself does."""
        row = self.groups
        given = [(name, pool) for name, group in self._web.groups.items() for pool in group.fates]
        graph = np.zeros((len(row), len(row)), bool)
        for name, pool in given:
            graph[row[name], row[pool]] = self._web.groups[name].fates[pool] > 0
        _, ring = connected_components(graph, connection="strong")
        return _numbered(
            [(a, b) for a, b in given if ring[row[a]] != ring[row[b]] or row[a] < row[b]]
        )

    @cached_property
    def ages(self) -> list[AgeClass]:
        classes = []
        for species in self._web.species.values():
            last, leader = species.last_age or last_age(species), species.leader.group
            ends = [stage.first_age for stage in species.stages[1:]] + [last + 1]
            # Rpath gives the oldest class this age's growth, where the one below its own was
            # meant. The slip moves a biomass by 5e-5, and is kept so that the two agree.
            borrowed = max(species.stages[-1].first_age - 2, 0)
            classes += [
                AgeClass(age, stage.group, leader, borrowed if age == last else age, age == last)
                for stage, end in zip(species.stages, ends, strict=True)
                for age in range(stage.first_age, end)
            ]
        return classes

    def ends(self) -> dict[str, list[int]]:
        """For each end of the formulas' axes, the row that each row points at."""
        row = self.groups
        return {
            "caught": [row[name] for name, _ in self.hauls],
            "fisher": [self.fleets[fleet] for _, fleet in self.hauls],
            "donor": [row[name] for name, _ in self.fates],
            "pool": [row[pool] for _, pool in self.fates],
            "dumped": [self.hauls[name, fleet] for name, fleet, _ in self.dumps],
            "route": [self.fates[name, pool] for name, _, pool in self.dumps],
            "life_stage": [row[each.stage] for each in self.ages],
            "species": [row[each.leader] for each in self.ages],
            "younger": [at - bool(each.age) for at, each in enumerate(self.ages)],
        }

    def counts(self) -> dict[str, int]:
        tables = {"haul": self.hauls, "fate": self.fates, "dump": self.dumps, "age": self.ages}
        return {axis: len(rows) for axis, rows in tables.items()}


def _numbered(pairs: list[tuple[str, str]]) -> Pairs:
    return {pair: row for row, pair in enumerate(dict.fromkeys(pairs))}
