"""Do different models of one web agree on what a change does?"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from skebub.api.common.inputs import ModelLike, ScenarioLike, as_model, as_scenario
from skebub.api.common.result import Result
from skebub.api.common.run_summary import RunSummary
from skebub.api.runs.run import simulate, years_of
from skebub.base.errors import InputError, SolutionError, listing, placed
from skebub.base.names import name_list
from skebub.comparisons.same_change import scenarios_for
from skebub.files.models.models import model_document
from skebub.solvers.diets.feeding import DEFAULT_BAND
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOVES, _VISIBLE = 0.01, 5e-4
"""A group moves if some model changes it by the first. A change under the second has no sign."""
_SAME_SIZE = 2
_SAME_BIOMASS = 0.02
_PLOTTED = 30
AGREE, SIZE, SIGN, STILL = "agree", "size differs", "sign differs", "hardly moves"


class _Variant(NamedTuple):
    model: Model
    feeding: str


def compare(
    models: Sequence[ModelLike] | Mapping[str, ModelLike],
    scenario: ScenarioLike = None,
    years: int | None = None,
    *,
    factors: Mapping[str, float] | None = None,
    values: Mapping[str, float] | None = None,
    feeding: str | Sequence[str] = "logistic",
    band: float = DEFAULT_BAND,
) -> Comparison:
    """Make one change in several models of the same web, and see where they agree.

    Each model is run with the change and without, and the two last years are compared.

    Args:
        models: Models or their files, or a dict of them by the names to show.
        scenario: The change. Between families it may hold `fishing` as a factor, `effort`,
            catches, seasons and cuts, as nothing else means the same in each.
        years: By default the scenario's, or else 50.
        factors: Further changes, from the start, such as `{"Cod.fishing": 2}`.
        values: The same, to a value, such as `{"Trawl.effort": 0}`.
        feeding: One method or several. Each SKEBUB model is run with each.
    """
    variants = _variants(models, name_list(feeding) or ["logistic"])
    plan = _with_changes(as_scenario(scenario), factors or {}, values or {})
    chosen = [each.model for each in variants.values()]
    span = years_of(chosen[0], plan, years)
    plans, notes = scenarios_for(chosen, plan, span)

    changes, dynamic, references, warned = {}, {}, {}, defaultdict(list)
    for (label, (model, method)), own in zip(variants.items(), plans, strict=True):
        try:
            changed, left = (
                simulate(model, len(span), scenario=each, feeding=method, band=band)
                for each in (own, plan.without_changes())
            )
        except InputError as error:
            raise InputError(placed(error, label)) from None
        except SolutionError as error:
            notes.append(f"{label} is left out. {error}")
            continue
        before, after = (run["biomass"].isel(year=-1).to_series() for run in (left, changed))
        references[label] = left["reference"].to_series()
        dynamic[label] = left["dynamic"].to_series()
        gone = dynamic[label] & (before < COLLAPSE_SHARE * references[label])
        changes[label] = (after / before.where(before > 0) - 1).fillna(0).mask(gone)
        for line in RunSummary(changed).warnings():
            warned[line].append(label)
        if gone.any():
            notes.append(
                f"{label}: {listing(gone.index[gone])} collapse without the change too, so its "
                "effect on them is left blank."
            )
    notes += [f"{listing(labels)}: {line}" for line, labels in warned.items()]
    if len(changes) < 2:
        raise SolutionError("\n".join([*notes, "That leaves nothing to compare."]))
    shared = _shared_groups(references, dynamic, notes)
    table, computed = (pd.DataFrame(each).loc[shared] for each in (changes, dynamic))
    return Comparison(variants, plan, span, table, computed.astype(bool), notes)


def _variants(
    models: Sequence[ModelLike] | Mapping[str, ModelLike], methods: list[str]
) -> dict[str, _Variant]:
    given = [models] if isinstance(models, Model | str) else models
    pairs = given.items() if isinstance(given, Mapping) else [(None, each) for each in given]
    variants: dict[str, _Variant] = {}
    for name, source in pairs:
        model = as_model(source)
        name = name or (model.family if isinstance(source, Model) else str(source))
        for method in dict.fromkeys(methods if model.can("diets") else ["logistic"]):
            label = name if method == "logistic" else f"{name} ({method})"
            numbered = (f"{label} {count}" for count in itertools.count(2))
            label = next(
                each for each in itertools.chain([label], numbered) if each not in variants
            )
            variants[label] = _Variant(model, method)
    if len(variants) < 2:
        raise InputError("give two models to compare, or one SKEBUB model and two ways of feeding")
    if unused := set(methods) - {each.feeding for each in variants.values()}:
        raise InputError(f"none of these models can take {listing(sorted(unused))} feeding")
    return variants


def _with_changes(
    plan: Scenario, factors: Mapping[str, float], values: Mapping[str, float]
) -> Scenario:
    steps = [
        {"parameter": name, how: number}
        for how, given in (("value", values), ("factor", factors))
        for name, number in given.items()
    ]
    added = Scenario.from_dict({"change": steps}).change
    words = [f"{name} = {value:g}" for name, value in values.items()]
    words += [f"{name} × {factor:g}" for name, factor in factors.items()]
    plan = plan.model_copy(
        update={
            "change": (*plan.change, *added),
            "title": listing(filter(None, [plan.title or plan.source, *words])),
        }
    )
    if plan.is_quiet:
        raise InputError(
            "there is no change to compare; give a scenario, or a factor such as Cod.fishing=2"
        )
    return plan


def _shared_groups(
    references: dict[str, pd.Series], dynamic: dict[str, pd.Series], notes: list[str]
) -> pd.Index:
    table = pd.DataFrame(references).loc[next(iter(references.values())).index].dropna()
    computing = pd.DataFrame(dynamic).loc[table.index].sum(axis=1)
    if not (computing > 1).any():
        raise InputError(
            "these models have no group in common that two of them compute, so they are not of "
            "one web"
        )
    apart = {g: None for each in dynamic.values() for g in each.index[each] if g not in table.index}
    if apart:
        notes.append(f"Not every model has {listing(apart)}, so they are left out.")
    computed = computing == len(dynamic)
    unlike = computed & (table.max(axis=1) > (1 + _SAME_BIOMASS) * table.min(axis=1))
    if unlike.any():
        notes.append(
            f"The models start from different biomasses of {listing(table.index[unlike])}, so "
            "they may not be of the same web."
        )
    return table.index


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result):
    _variants: dict[str, _Variant]
    _plan: Scenario
    _years: range
    change: pd.DataFrame
    """By group and model: the last year's biomass with the change, over that without, less 1."""
    _computed: pd.DataFrame
    _notes: list[str]

    @property
    def title(self) -> str:
        return f"{len(self.change.columns)} models compared: {self._plan.title or 'the scenario'}"

    def findings(self) -> list[str]:
        verdicts = self._verdicts()
        moving = verdicts[verdicts.isin([AGREE, SIZE, SIGN])]
        if moving.empty:
            return [f"No group that two of the models compute changes by {_MOVES:.0%} in any."]
        changes = self._computed_changes()
        unsigned = (moving != SIGN) & (changes.loc[moving.index].abs().min(axis=1) <= _VISIBLE)
        alike, agreeing = ((moving != SIGN) & ~unsigned).sum(), (moving == AGREE).sum()
        lines = [
            f"{len(moving)} of the groups change{'s' * (len(moving) == 1)} by {_MOVES:.0%} or more "
            f"in some model. The models agree on the sign for {alike}, and also on the size, "
            f"within a factor of {_SAME_SIZE}, for {agreeing}."
        ]
        if unsigned.any():
            lines[0] += f" For {unsigned.sum()}, one model shows a change and another none."
        # A sign is most in doubt where both the rise and the fall are large.
        clash = np.minimum(changes.max(axis=1), -changes.min(axis=1))
        gaps = {SIGN: clash, SIZE: changes.max(axis=1) - changes.min(axis=1)}
        for verdict, what in ((SIGN, "sign"), (SIZE, "size alone")):
            if len(groups := moving.index[moving == verdict]):
                row = changes.loc[gaps[verdict][groups].idxmax()].dropna()
                said = listing(f"{change:+z.1%} in {label}" for label, change in row.items())
                lines.append(f"The widest difference in {what} is for {row.name}: {said}.")
        return lines

    def warnings(self) -> list[str]:
        return self._notes

    def tables(self) -> dict[str, pd.DataFrame]:
        table = (100 * self._shown()).round(1).assign(Verdict=self._verdicts())
        caption = self._measure
        if rest := len(self.change) - len(table):
            others = "group changes" if rest == 1 else f"{rest} groups change"
            caption += f". The other {others} by under {_MOVES:.0%}"
        if not self._computed.loc[table.index].all(axis=None):
            caption += ". A dash is a group that the model holds fixed"
        tables = {caption: table.rename_axis("group")}
        if len(self.change.columns) > 2:
            tables["Each pair of models, on the groups that move in either"] = self._pairs()
        return tables

    def to_frame(self) -> pd.DataFrame:
        return self.change.assign(verdict=self._verdicts()).rename_axis("group")

    def to_dict(self) -> dict[str, Any]:
        return {
            "year": self._years[-1],
            "change": self.change.to_dict(),
            "verdict": self._verdicts().to_dict(),
            "fixed": {name: list(each.index[~each]) for name, each in self._computed.items()},
        }

    def plot(self) -> Figure:
        from skebub.plots.bars import plot_beside

        table = 100 * self._shown().head(_PLOTTED)
        flagged = pd.Series(self._verdicts()[table.index] == SIGN, name="The sign differs")
        label = self._measure
        if len(table) < len(self._shown()):
            label += f"\nThe {len(table)} largest of {len(self._shown())}"
        fixed = table.index[~self._computed.loc[table.index].all(axis=1)]
        if len(fixed):
            label += "\n* Held fixed in a model, which has no bar for it"
        return plot_beside(self.title, table.rename({g: f"{g} *" for g in fixed}), label, flagged)

    def _provenance(self) -> dict[str, Any]:
        return super()._provenance() | {
            "models": {name: model_document(each.model) for name, each in self._variants.items()},
            "scenario": self._plan.to_dict(),
        }

    @property
    def _measure(self) -> str:
        return f"Biomass in year {self._years[-1]}: % change from the same model left alone"

    def _shown(self) -> pd.DataFrame:
        """The groups that move, or all if none does."""
        table = self._computed_changes().loc[self._verdicts().index]
        moves = table.abs().max(axis=1) >= _MOVES
        return table[moves] if moves.any() else table

    def _computed_changes(self) -> pd.DataFrame:
        return self.change.where(self._computed)

    def _verdicts(self, labels: Sequence[str] | None = None) -> pd.Series:
        """By group, from the largest change down."""
        table = self._computed_changes()[list(labels or self.change.columns)]
        largest, smallest = table.abs().max(axis=1), table.abs().min(axis=1)
        cases = {
            "-": table.count(axis=1) < 2,
            STILL: largest < _MOVES,
            SIGN: (table.max(axis=1) > _VISIBLE) & (table.min(axis=1) < -_VISIBLE),
            SIZE: largest > _SAME_SIZE * smallest,
        }
        verdicts = pd.Series(np.select(list(cases.values()), list(cases), AGREE), table.index)
        return verdicts[largest.sort_values(ascending=False, kind="stable").index]

    def _pairs(self) -> pd.DataFrame:
        rows = {}
        for pair in itertools.combinations(self.change.columns, 2):
            counts = self._verdicts(pair).value_counts()
            rows[" and ".join(pair)] = [counts.get(each, 0) for each in (AGREE, SIZE, SIGN)]
        columns = [each.capitalize() for each in (AGREE, SIZE, SIGN)]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("models")
