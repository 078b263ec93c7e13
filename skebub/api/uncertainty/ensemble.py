"""How sure is a forecast?"""

import functools
import math
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from skebub.api.common.datasets import start_variable
from skebub.api.common.inputs import ModelLike, ScenarioLike, as_model, as_scenario
from skebub.api.common.run_parts import START
from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium import with_reference
from skebub.api.runs.run import years_of
from skebub.api.uncertainty.ensemble_dataset import ensemble_dataset
from skebub.api.uncertainty.ensemble_result import Ensemble
from skebub.api.uncertainty.sampling import Uncertain, choose_workers, finish, uncertain
from skebub.base import limits as size_limits
from skebub.base.arrays import Vector
from skebub.base.errors import InputError, SolutionError, require_known, whole_number
from skebub.files.results.checkpoints import EnsembleCheckpoint
from skebub.files.results.results import provenance
from skebub.solvers.ensembles.members import Members
from skebub.solvers.ensembles.tally import EXACT_MEMBERS, Job, Tally, advance
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.scenarios.history import after_history, skipped_history
from skebub.timestepper.scenarios.scenario import BEGINNING, Scenario
from skebub.timestepper.scenarios.timeline import Timeline
from skebub.timestepper.uncertainty.choice import Vary
from skebub.timestepper.uncertainty.ecosense import forced_trial
from skebub.timestepper.uncertainty.member_scenario import Course

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_MEMBERS, _MOST_QUANTILES = 10**9, 101
_COPIES_IN_HAND = 4


def ensemble(
    model: ModelLike,
    members: int = 1000,
    years: int | None = None,
    *,
    spread: float | None = None,
    pedigree: bool = False,
    ecosense: bool = False,
    from_fit: bool = False,
    vary: Vary | None = None,
    seed: int = 0,
    scenario: ScenarioLike = None,
    against: ScenarioLike = None,
    history: bool = False,
    equilibrium: bool = False,
    regulated: bool = True,
    start: str | None = None,
    reference: str | None = None,
    quantiles: Sequence[float] = QUANTILES,
    threshold: float = 0.5,
    limits: Mapping[str, float] | None = None,
    threads: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    block: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Ensemble:
    """Run many versions of a model, each with its own draw of the uncertain parameters.

    With none of `spread`, `pedigree` and `vary`, the draws come from the model's fit, or else
    from its pedigree (on Ecosim, by Ecosense), or else from a spread of 0.1.

    Args:
        years: By default the scenario's, or else 50.
        spread: The standard deviation of the logarithm of every group's biomass, rates and diet.
        pedigree: Draw from each group's `uncertainty`, where it has one.
        ecosense: Draw an Ecosim web from its pedigree without balancing it again, and reject
            each draw in which a group dies out or explodes within 50 years.
        from_fit: Draw the fitted parameters from the fit, beside any other draws.
        vary: By name or pattern, a spread or a distribution such as `uniform:0.05,0.1`.
        seed: With the inputs, this alone decides the result.
        scenario: As for `simulate`. It is applied to each member's own values.
        against: A second scenario to compare with on the same draws; `{}` is no change.
        history: As for `simulate`. Each member goes through those years with its own draw.
        equilibrium: Find each member's equilibrium instead of running it.
        quantiles: Those to give. The median is always among them.
        threshold: The share of the member's own input biomass that a group should not fall below.
        limits: For some groups, a biomass to use instead.
        threads: By default one for each core; with `workers`, one for each of those.
        workers: Start a local dask cluster of this many processes.
        scheduler: The address of a dask scheduler, or a `distributed.Client`.
        block: Members handed out at a time. By default, about a second's work.
        checkpoint: An .npz file that keeps the finished blocks. If it exists, the job resumes.
    """
    model = as_model(model)
    members = whole_number("members", members, 1, _MOST_MEMBERS)
    seed = whole_number("seed", seed, 0, 2**63 - 1)
    if block is not None:
        whole_number("block", block, 1, _MOST_MEMBERS)
    levels, pool = _levels(quantiles), choose_workers(threads, workers, scheduler)
    if equilibrium and any(
        each is not None for each in (years, scenario, against, start, history or None)
    ):
        raise InputError("an equilibrium has no years, start or scenario; drop one or the other")
    plans = [as_scenario(scenario), *([] if against is None else [as_scenario(against)])]
    is_alone = against is not None and plans[1].is_quiet
    if history:
        plans, years = [after_history(model, each, years) for each in plans], None
    plan = plans[0]
    start = "equilibrium" if equilibrium else start or plan.start or model.default_start
    require_known(start, ("input", "equilibrium"), "start")
    span = years_of(model, plan, years)

    model = with_reference(model, reference or plan.reference)
    drawn = uncertain(model, spread, pedigree, vary, regulated, ecosense, from_fit or None)
    notes: list[str] = []
    if equilibrium:
        crew = Members(drawn.draws, drawn.map, trial=drawn.trial)
    else:
        crew, notes = _through_time(drawn, plans, span, start, regulated)
    if drawn.trial and start == "input" and against is None and not plan.is_quiet:
        notes.append(
            "Ecosense's draws are out of balance, and drift without any change. For the scenario's "
            "own effect, compare it with none, by `--against none`."
        )
    notes += skipped_history(model, span.start, start)
    past = 0
    if history and model.fitted and len(span) > len(model.fitted.years):
        past = len(model.fitted.years)
        notes.append(f"The chances of falling below a threshold are of {span[past]} and later.")
    job = Job(crew, members, seed, *_thresholds(drawn.map, threshold, limits or {}), past)
    _check_size(job)

    inputs = {
        "members": members,
        "seed": seed,
        "distributions": drawn.distributions,
        "thresholds": {"share": threshold, "limits": dict(limits or {})},
        "setup": {"regulated": regulated, "start": start},
        **dict(zip(("scenario", "against"), (each.to_dict() for each in plans), strict=False)),
    }
    saved = None
    if checkpoint is not None:
        length = {"years": None if equilibrium else len(span)}
        saved = EnsembleCheckpoint(Path(checkpoint), provenance(model) | inputs | length, job)
    work = functools.partial(advance, job, block=block)
    tally = finish(Tally.empty(job), members, work, crew, pool, saved)
    if tally.rejected == members:
        advice = forced_trial([*model.edits, *drawn.varied])
        raise SolutionError(
            f"All {members:,} draws are rejected, as some group dies out or explodes in each. "
            + " ".join(advice or ["Take more members, or narrow the pedigree."])
        )
    if tally.counts["failed"] == members - tally.rejected:
        raise SolutionError(_all_failed(members - tally.rejected, start))
    dataset = ensemble_dataset(job, tally, levels, None if equilibrium else span, model.unit)
    if start == "input":  # otherwise each member's start is its own equilibrium
        dataset[START] = start_variable(drawn.map.start_biomass, model, span[0])
    title = " — ".join(filter(None, [model.label, plan.title]))
    notes = [*dict.fromkeys(drawn.notes + notes)]
    return Ensemble(model, dataset, title, drawn, inputs, tally.failures, notes, is_alone)


def _through_time(
    drawn: Uncertain, plans: list[Scenario], span: range, start: str, regulated: bool
) -> tuple[Members, list[str]]:
    timelines = [Timeline(drawn.draws.model, each) for each in plans]
    courses = [Course(each, span, drawn.draws, regulated=regulated) for each in timelines]
    off = Setup(regulated).off
    notes = [note for each in timelines for note in each.notes(span, off, drawn.varied)]
    for other in plans[1:]:
        given = other.model_fields_set & BEGINNING
        if differing := [n for n in sorted(given) if vars(other)[n] != vars(plans[0])[n]]:
            notes.append(
                f"Both runs take their {' and '.join(differing)} from the first scenario, "
                "not from the one it is compared against."
            )
    settled = start == "equilibrium"
    crew = Members(
        drawn.draws, drawn.map, courses, len(span), from_equilibrium=settled, trial=drawn.trial
    )
    return crew, notes


def _levels(quantiles: Sequence[float]) -> list[float]:
    if len(quantiles) > _MOST_QUANTILES or not all(0 <= each <= 1 for each in quantiles):
        raise InputError(
            f"quantiles must be at most {_MOST_QUANTILES} fractions from 0 to 1, as in 0.05,0.95"
        )
    if not set(quantiles) - {0.5}:
        raise InputError("give at least one quantile besides the median")
    return sorted({0.5, *map(float, quantiles)})


def _thresholds(
    annual_map: KernelMap, threshold: float, limits: Mapping[str, float]
) -> tuple[Vector, Vector]:
    if not 0 <= threshold <= 1:
        raise InputError(
            f"threshold is a share of the input biomass, from 0 to 1, not {threshold}; "
            "give a biomass as a limit for its group"
        )
    for group, biomass in limits.items():
        require_known(group, annual_map.names(annual_map.dynamic), "dynamic group")
        if not 0 <= biomass < np.inf:
            raise InputError(f"the limit for {group} must be a biomass, not {biomass}")
    shares = [0 if group in limits else threshold for group in annual_map.groups]
    return np.array(shares, float), np.array([limits.get(g, 0) for g in annual_map.groups], float)


def _check_size(job: Job) -> None:
    held = max(min(job.size, EXACT_MEMBERS), job.members.width)
    size = _COPIES_IN_HAND * 8 * held * math.prod(job.shape)
    if size > size_limits.RESULT_BYTES:
        raise InputError(
            f"so many years and groups would need {size / 2**30:.1f} GiB, and the limit is "
            f"{size_limits.RESULT_BYTES // 2**30} GiB; ask for fewer years"
        )


def _all_failed(members: int, start: str) -> str:
    if start == "equilibrium":
        return (
            f"None of the {members:,} members has an equilibrium that can be run from. "
            "`skebub equilibrium` shows whether the model itself has one."
        )
    return (
        f"All {members:,} members break down: their numbers overflow or turn negative. Run fewer "
        "years, or ask for each member's equilibrium."
    )
