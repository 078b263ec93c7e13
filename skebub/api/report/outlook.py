"""What does the scenario do, how sure is it, and how well does the model fit?"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from skebub.api.common.run_summary import RunSummary
from skebub.api.fit.recorded import RecordedFit
from skebub.api.report.catches import fished
from skebub.api.report.pieces import Piece
from skebub.api.report.subject import Subject
from skebub.api.runs.run import simulate
from skebub.api.sensitivity.sensitivity import sensitivity
from skebub.api.sensitivity.sensitivity_result import ON_OTHERS, SHOWN_PARAMETERS, Sensitivity
from skebub.api.uncertainty.ensemble import ensemble
from skebub.base.errors import NotApplicable, listing
from skebub.solvers.sensitivity.exact import MOST_FACTORISED
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE
from skebub.timestepper.scenarios.scenario import Scenario

_NAMED, _NOTABLE, _ENOUGH = 4, 5e-4, 100
_RELAXED = (
    "It regulates each group towards the relaxation's end, so its biomasses are not those of the "
    "other sections."
)
_REBALANCED = (
    "A changed input gives a web that is balanced anew, and mostly at rest. So it moves other "
    "groups chiefly where their biomass is solved for. Effort acts through the dynamics."
)


def _runs(subject: Subject) -> tuple[Scenario, Scenario, dict[str, Any]]:
    """The scenario, the same years without it, and what runs of either are told."""
    if (plan := subject.scenario) is None:
        raise NotApplicable("no scenario was given")
    subject.require_balance()
    years = plan.years or subject.model.default_years
    return plan, plan.without_changes(), {"years": years, "history": subject.history}


def scenario(subject: Subject) -> Iterator[Piece]:
    plan, quiet, span = _runs(subject)
    changed, left = (simulate(subject.model, scenario=each, **span) for each in (plan, quiet))
    summary = RunSummary(changed)
    after, before = (pd.DataFrame(run["biomass"].to_pandas()) for run in (changed, left))
    there = before > COLLAPSE_SHARE * left["reference"].to_numpy()
    effects = (after / before.where(there) - 1).loc[:, left["dynamic"].to_numpy()]
    shown = [name for name in subject.groups if name in effects]
    pools = subject.model.pools
    lines = _effects(effects[shown] if shown else effects.drop(columns=pools, errors="ignore"))
    lines += _in_the_past(subject, plan) + [_RELAXED] * (plan.reference == "relaxed")
    (caption, table), *others = summary.tables().items()
    final = (100 * effects.iloc[-1]).round(1).reindex(table.index)
    table.insert(3, "Against no scenario %", final)
    yield Piece.of(
        summary,
        headline=[f"{plan.title.rstrip('.') or 'The scenario'}.", *lines],
        findings=[*lines, *summary.findings()],
        tables={caption: table.loc[final.abs().sort_values(ascending=False).index], **dict(others)},
        figures={summary.title: summary.plot(groups=subject.chosen)},
    )


def _in_the_past(subject: Subject, plan: Scenario) -> list[str]:
    if (record := subject.model.fitted) is None or subject.history or plan.start == "equilibrium":
        return []
    return [
        f"It starts from the fitted biomasses of {record.first_year}: `--history` starts it "
        f"after {record.last_year} instead."
    ]


def _effects(effects: pd.DataFrame) -> list[str]:
    """By year and group, as a share of what the group would be without the scenario."""
    effects = effects.dropna(axis=1, how="all")
    widest = effects.abs().max().sort_values(ascending=False, kind="stable")
    if not len(leading := widest[widest >= _NOTABLE].head(_NAMED).index):
        return [f"Against the same years without it, it changes none by {_NOTABLE:.2%}."]
    last, end = effects.ffill().iloc[-1], effects.index[-1]
    lasting, passing = [], []
    for name in leading:
        year = effects[name].abs().idxmax()
        if abs(last[name]) >= 0.8 * widest[name]:
            lasting.append(f"{name} by {last[name]:+z.1%}")
        else:
            peak = f"{effects[name][year]:+z.1%} in year {year}"
            passing.append(f"{name} by {peak} ({last[name]:+z.1%} by year {end})")
    changes = {f"by year {end}": lasting, "for a time": passing}
    clauses = (f"{when} it changes {listing(parts)}" for when, parts in changes.items() if parts)
    return [f"Against the same years without it, {'; '.join(clauses)}."]


def uncertainty(subject: Subject) -> Iterator[Piece]:
    plan, quiet, span = _runs(subject)
    model = subject.model
    found = ensemble(
        model, subject.members, scenario=plan, against=quiet, seed=subject.seed, **span
    )
    figures = {
        caption: found.plot(variable, subject.groups or None)
        for variable, caption in {"biomass": found.title, "biomass_ratio": "Its effect"}.items()
    }
    kept = found.members - found.rejected
    few = []
    if found.rejected and kept < _ENOUGH:
        more = f"`--members {_ENOUGH * found.members // kept}` would keep about {_ENOUGH}"
        few = [f"With so few draws kept, the ranges are rough: {more}."]
    lines = {"headline": found.headline() + few, "warnings": few + found.warnings()}
    yield Piece.of(found, figures=figures, **lines)


def inputs(subject: Subject) -> Iterator[Piece]:
    found, names = subject.equilibrium, None
    if found.annual_map.unknowns > MOST_FACTORISED:
        # On a grid each parameter needs a long solve, so only those that managers set are shown.
        names = [f"{group}.fishing" for group in fished(subject)[0]]
    whole, moving = sensitivity(found, names), found.annual_map.names(found.annual_map.dynamic)
    views = [replace(whole, group=name) for name in subject.groups if name in moving]
    if subject.model.can("web"):
        yield Piece(findings=[_REBALANCED])
    yield from map(_on_others, views or [whole])
    if not views and not subject.is_imported:
        own = dict([next(iter(whole.tables().items()))])
        yield Piece.of(whole, headline=[], findings=whole.findings()[:1], tables=own)


def _on_others(found: Sensitivity) -> Piece:
    from skebub.plots.bars import plot_bars

    if not len(ranking := found.effects_on_others().head(SHOWN_PARAMETERS)):
        whom = found.group or "another"
        lines = [f"No parameter of one group or fleet has a notable effect on {whom}."]
        return Piece(findings=lines, warnings=found.warnings())
    bars = ranking["elasticity"].set_axis([f"{n} → {g}" for n, g in ranking["group"].items()])
    label = "% change of the biomass for 1% more of the parameter"
    return Piece.of(
        found,
        headline=found.findings_on_others(),
        findings=found.findings_on_others(),
        tables={ON_OTHERS: ranking.round(3)},
        figures={ON_OTHERS: plot_bars(found.title, bars, label)},
    )


def fit(subject: Subject) -> Iterator[Piece]:
    found = RecordedFit(subject.model)
    chosen = found.series.index[found.series["group"].isin(subject.groups)]
    yield Piece.of(found, figures={found.title: found.plot(list(chosen))})
