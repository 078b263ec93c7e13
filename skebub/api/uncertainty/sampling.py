"""What ensembles and global sensitivity share: the draws, the workers, and the work's progress."""

import logging
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from skebub.api.common.setup import Setup
from skebub.base.errors import InputError, listing, placing, whole_number
from skebub.base.progress import Progress
from skebub.files.results.checkpoints import Checkpoint
from skebub.solvers.ensembles import workers
from skebub.solvers.ensembles.global_sensitivity import Solved
from skebub.solvers.ensembles.members import Members
from skebub.solvers.ensembles.tally import Tally
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.lanes import processors
from skebub.timestepper.schema import effects
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, matching
from skebub.timestepper.uncertainty import choice as uncertainty
from skebub.timestepper.uncertainty.draws import Draws
from skebub.timestepper.uncertainty.ecosense import Trial, errors, forced_trial, with_margin
from skebub.timestepper.uncertainty.member_scenario import lane_map
from skebub.timestepper.uncertainty.posterior import Posterior

DEFAULT_SPREAD = 0.1
_MOST_THREADS = 1024
_SECONDS_BETWEEN_SAVES = 2.0
_FAR_TAIL = 1e-6
_Done = TypeVar("_Done", Tally, Solved)

_log = logging.getLogger("skebub")


@dataclass(frozen=True)
class Uncertain:
    """A model with the distributions of its parameters."""

    draws: Draws
    map: KernelMap
    source: str
    """Where the distributions came from, to end a sentence with."""
    notes: list[str]
    varied: list[Address]
    """The values that the user named."""
    trial: Trial | None
    """What a draw must pass to be a member."""

    @property
    def distributions(self) -> dict[str, str]:
        return {name: str(each) for name, each in self.draws.factors.items()}


def uncertain(
    model: Model,
    spread: float | None,
    pedigree: bool,
    vary: uncertainty.Vary | None,
    regulated: bool,
    ecosense: bool = False,
    from_fit: bool | None = None,
) -> Uncertain:
    """With no choice made, the draws are from the model's fit, or else its pedigree, or else the
    default spread. With `from_fit` false, never from the fit, nor by Ecosense unasked."""
    if ecosense and (pedigree or spread is not None):
        raise InputError("Ecosense draws from the pedigree in its own way; give no spread with it")
    has_chosen = bool(spread is not None or pedigree or vary or ecosense or from_fit)
    fit = (
        _posterior(model, regulated, required=bool(from_fit))
        if from_fit or (from_fit is None and not has_chosen)
        else None
    )
    if not has_chosen and not fit:
        pedigree = uncertainty.has_pedigree(model)
        spread = None if pedigree else DEFAULT_SPREAD
        if pedigree and from_fit is None and model.can("ecosense") and not model.fitted:
            # Balanced anew, a real pedigree's draws have EEs above 1, and explode.
            pedigree, ecosense = False, True
    notes = list(model.caveats)
    if model.fitted and not fit:
        notes.append("The draws are about the fitted values, but not from the fit's uncertainty.")
    model = fit.model if fit else model.anchored() if regulated else model
    model = with_margin(model) if ecosense else model
    given = errors(model) if ecosense else {}
    model = model.stated([*given, *(vary or ())])
    annual_map = lane_map(model, regulated=regulated)
    known = annual_map.parameters
    factors = given | uncertainty.distributions(
        model, known, 0.0 if spread is None else spread, pedigree, vary or {}
    )
    if fit:
        # The surveys outweigh a spread or a pedigree, but not the user's own word.
        asked = uncertainty.distributions(model, known, 0.0, False, vary or {})
        fitted = set(map(str, fit.places)).difference(asked)
        factors = {name: each for name, each in factors.items() if name not in fitted}
        if fixed := [str(place) for place in fit.places if str(place) not in known]:
            notes.append(f"The fit's {listing(fixed)} cannot be drawn, as members share one start.")
    draws = Draws(model, known, factors, fit)
    varied = []
    if vary:
        _check_tails(draws, annual_map, regulated)
        named = {name for pattern in vary for name in matching(pattern, list(known))} & {*factors}
        varied = [a for name, a in zip(draws.names, draws.places, strict=True) if name in named]
        typical = draws.member(0.5)
        notes += effects.sentences((a, why) for a in varied if (why := effects.muted(typical, a)))
    off = Setup(regulated).off
    notes += effects.sentences(effects.unheeded(model, [*model.edits, *varied], off))
    if ecosense:
        notes += forced_trial([*model.edits, *varied])
    if pedigree and (unused := uncertainty.unused_pedigree(model, known)):
        notes.append(
            f"The pedigree of {listing(unused)} is not used, as the model solves for that value "
            "or does without it."
        )
    sources = {
        "the model's fit": fit is not None,
        "the distributions given": bool(vary),
        "the model's pedigree": pedigree,
        "the pedigree by Ecosense": ecosense,
        f"a spread of {spread}": spread is not None,
    }
    source = listing(name for name, used in sources.items() if used)
    return Uncertain(draws, annual_map, source, notes, varied, Trial(model) if ecosense else None)


def _posterior(model: Model, regulated: bool, *, required: bool) -> Posterior | None:
    if model.fitted and model.fitted.parameters:
        return Posterior(model.anchored() if regulated else model, model.fitted)
    if required:
        raise InputError("this model has no fitted parameters to draw; `skebub fit` gives it some")
    return None


def _check_tails(draws: Draws, annual_map: KernelMap, regulated: bool) -> None:
    """Members are never validated one by one, so the most extreme are, beforehand."""
    for chance in (_FAR_TAIL, 1 - _FAR_TAIL):
        with placing("vary: some draws are impossible"):
            chances = np.where(np.arange(draws.size) < len(draws.factors), chance, 0.5)
            extreme = draws.member(chances).annual_map(regulated=regulated)
        if woken := [name for name in extreme.parameters if name not in annual_map.parameters]:
            raise InputError(
                f"vary: the draws would bring {listing(woken)} into play, which the model leaves "
                "idle; first set the varied parameter to a value above 0"
            )


def choose_workers(
    threads: int | None, processes: int | None, scheduler: Any
) -> AbstractContextManager[workers.Workers]:
    """Nothing starts until the context is entered."""
    for name, count in (("threads", threads), ("workers", processes)):
        if count is not None:
            whole_number(name, count, 1, _MOST_THREADS)
    if scheduler is None and processes is None:
        return workers.threads(threads or processors())
    if scheduler is not None and (threads or processes):
        raise InputError("a scheduler's cluster has its own workers and threads; give neither")
    from skebub.solvers.ensembles.cluster import cluster

    return cluster(scheduler, processes, threads or 1)


def finish(
    done: _Done,
    total: int,
    advance: Callable[[_Done, workers.Workers], Iterable[_Done]],
    crew: Members,
    pool: AbstractContextManager[workers.Workers],
    saved: Checkpoint[_Done] | None,
) -> _Done:
    """Work through a job from its checkpoint, if it has one, and keep that up to date."""
    done = written = saved.read(done) if saved else done
    if saved and done.members:
        _log.info(f"Resuming from {saved.path}: {done.members:,} members are done.")
    if done.members == total:
        return done
    crew.compile()
    progress = Progress(total, "members")
    try:
        with pool as hands:
            for done in advance(written, hands):
                progress.note(done.members)
                if saved and progress.is_time_to_save(_SECONDS_BETWEEN_SAVES):
                    saved.write(written := done)
                    progress.saved()
    finally:
        if saved and done is not written:
            saved.write(done)
        if saved and 0 < done.members < total:
            _log.warning(f"{saved.path} holds {done.members:,} members. Repeat the job to go on.")
    return done
