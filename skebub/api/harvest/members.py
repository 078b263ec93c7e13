"""The same question asked of many draws: how far the rates move, and what the advice risks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from skebub.api.harvest.question import Question
from skebub.api.uncertainty.sampling import Uncertain
from skebub.base.arrays import Vector
from skebub.base.errors import SkebubError, SolutionError, listing
from skebub.base.progress import Progress
from skebub.solvers.ensembles.members import Members
from skebub.solvers.harvest.optimum import optimise

QUANTILES = {"low": 0.05, "median": 0.5, "high": 0.95}

_HALF = 0.5
_FEW = 20
_SHOWN_RISKS = 4
_FATES = {
    "rejected": "were rejected by Ecosense's trial",
    "invalid": "do not balance, or have no stable equilibrium at the present rates",
    "unsettled": "have no stable equilibrium at the advised rates, which counts as a breach",
    "unsolved": "have no answer of their own, and are missing from the rates' intervals",
}


@dataclass(frozen=True)
class Spread:
    """Tables have a row for each member that got so far."""

    members: int
    seed: int
    source: str
    notes: list[str]
    has_floors: bool
    """Without them, a breach is a fall to under half the present biomass."""
    rates: pd.DataFrame
    """Each member's own answer."""
    catch: pd.DataFrame
    """At the advised rates."""
    broken: pd.DataFrame
    """At the advised rates, by group: it is under its floor."""
    fates: Counter[str]

    @property
    def intervals(self) -> pd.DataFrame:
        tables = {"fishing": self.rates, "catch": self.catch}
        return pd.DataFrame(
            {
                f"{what}_{name}": table.astype(float).quantile(level)
                for what, table in tables.items()
                for name, level in QUANTILES.items()
            }
        )

    @property
    def chance_broken(self) -> float:
        breaches = int(self.broken.any(axis=1).sum()) + self.fates["unsettled"]
        return breaches / self._judged

    @property
    def chances(self) -> dict[str, float]:
        """By group, the likeliest first."""
        counts = self.broken.sum().sort_values(ascending=False, kind="stable")
        return {str(name): int(count) / self._judged for name, count in counts.items()}

    @property
    def _judged(self) -> int:
        return len(self.broken) + self.fates["unsettled"]

    def findings(self) -> list[str]:
        what = "break a floor" if self.has_floors else "more than halve a group"
        risks = [f"{name} {chance:.0%}" for name, chance in self.chances.items() if chance]
        by_group = f" By group: {listing(risks, most=_SHOWN_RISKS)}." * bool(risks)
        return [
            f"The advised rates {what} in {self.chance_broken:.0%} of {self._judged:,} draws from "
            f"{self.source}, each against its own present biomass.{by_group}"
        ]

    def warnings(self) -> list[str]:
        lines = [
            f"Of the {self.members:,} draws, {self.fates[name]:,} {fate}."
            for name, fate in _FATES.items()
            if self.fates[name]
        ]
        if len(self.rates) < _FEW:
            lines.append(f"Only {len(self.rates)} draws have an answer: too few for an interval.")
        return [*self.notes, *lines]

    def to_dict(self) -> dict[str, Any]:
        return {
            "members": self.members,
            "seed": self.seed,
            "source": self.source,
            "solved": len(self.rates),
            **{name: self.fates[name] for name in _FATES},
            "quantiles": QUANTILES,
            "intervals": self.intervals.to_dict("index"),
            "fishing": self.rates.to_dict("list"),
            "chance_broken": self.chance_broken,
            "chance_broken_by_group": self.chances,
        }


def solve_members(
    question: Question, drawn: Uncertain, advised: Vector, members: int, seed: int
) -> Spread:
    """Each draw's search is a local one, which starts from the advised rates if it can."""
    rates, catch, broken = {}, {}, {}
    fates: Counter[str] = Counter()
    progress = Progress(members, "members")
    for member, chances in enumerate(_passing(drawn, members, seed)):
        progress.note(member)
        if chances is None:
            fates["rejected"] += 1
            continue
        try:
            posed = question.pose(drawn.draws.member(chances))
            problem, present = posed.problem, posed.problem.fishery.present
            is_valid = present.is_stable
        except SkebubError:
            is_valid = False
        if not is_valid:
            fates["invalid"] += 1
            continue
        point = problem.fishery.solve(advised, present)
        if point and point.is_stable:
            watched = problem if question.floors else posed.with_floor(_HALF)
            catch[member] = point.catch
            broken[member] = pd.Series(watched.under(point), point.map.groups)[watched.floors > 0]
        else:
            fates["unsettled"] += 1
        try:
            rates[member] = optimise(problem, question.goal, point or present).point.rates
        except SolutionError:
            fates["unsolved"] += 1
    if fates["rejected"] + fates["invalid"] == members:
        causes = (f"{fates[name]:,} {_FATES[name]}" for name in fates)
        raise SolutionError(f"None of the {members:,} draws can be used: {listing(causes)}.")
    names = list(question.names)
    return Spread(
        members,
        seed,
        drawn.source,
        drawn.notes,
        bool(question.floors),
        pd.DataFrame(list(rates.values()), list(rates), names),
        pd.DataFrame(list(catch.values()), list(catch), names),
        pd.DataFrame(broken).T.eq(True),
        fates,
    )


def _passing(drawn: Uncertain, members: int, seed: int) -> Iterator[Vector | None]:
    """Each member's chances, as in an ensemble, or None if it fails the trial."""
    if drawn.trial is None:
        yield from (drawn.draws.chances(seed, range(at, at + 1))[:, 0] for at in range(members))
        return
    crew = Members(drawn.draws, drawn.map, from_equilibrium=False, trial=drawn.trial)
    for first in range(0, members, crew.width):
        chances = drawn.draws.chances(seed, range(first, first + crew.width))
        (batch,) = crew.batches([chances])
        for lane in range(min(crew.width, members - first)):
            yield None if batch.rejected[lane] else chances[:, lane]
