"""Which parameters' uncertainty matters most, over their whole range?"""

import functools
import hashlib
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from skebub.api.common.inputs import ModelLike, as_model
from skebub.api.equilibrium.equilibrium import equilibrium, with_reference
from skebub.api.uncertainty.global_sensitivity_result import GlobalSensitivity
from skebub.api.uncertainty.sampling import choose_workers, finish, uncertain
from skebub.base import limits
from skebub.base.arrays import Vector
from skebub.base.errors import InputError, SolutionError, require_known, whole_number
from skebub.files.results.checkpoints import EquilibriaCheckpoint
from skebub.files.results.results import provenance
from skebub.solvers.ensembles.global_sensitivity import CONFIDENCE, DESIGNS, Solved, equilibria
from skebub.solvers.ensembles.members import Members
from skebub.solvers.sensitivity.exact import at_root
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE
from skebub.timestepper.uncertainty.choice import Vary
from skebub.timestepper.uncertainty.draws import Draws

_FEWEST_SAMPLES, _MOST_SAMPLES = 4, 2**24
_COPIES_IN_HAND = 4
_MEANINGS = {
    "total": "Share of the variance that involves it",
    "first": "Share of the variance that it causes alone",
    "mu_star": "Mean size of its elementary effects",
    "mu": "Mean of its elementary effects",
    "sigma": "Standard deviation of its elementary effects",
    "linear": "The leading index, as the elasticities alone would give it",
    "elasticity": "d ln biomass / d ln parameter, at the medians",
}


def global_sensitivity(
    model: ModelLike,
    method: str = "morris",
    samples: int | None = None,
    *,
    spread: float | None = None,
    pedigree: bool = False,
    vary: Vary | None = None,
    seed: int = 0,
    group: str | None = None,
    regulated: bool = True,
    reference: str = "input",
    threads: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    checkpoint: str | PathLike[str] | None = None,
) -> GlobalSensitivity:
    """How much each uncertain parameter moves the logarithm of each equilibrium biomass.

    The draws, the workers and the checkpoint are chosen as for `ensemble`.

    Args:
        method: `morris` screens many parameters cheaply; `sobol` shares out the variance.
        samples: Each costs about one equilibrium for each parameter. By default 32 for Morris,
            and 512 for Sobol, for whom it must be a power of 2.
        group: Make the findings, table and plot about this group alone.
    """
    model = as_model(model)
    require_known(method, DESIGNS, "method")
    kind = DESIGNS[method]
    samples = kind.usual_samples if samples is None else samples
    samples = whole_number("samples", samples, _FEWEST_SAMPLES, _MOST_SAMPLES)
    if method == "sobol" and samples & (samples - 1):
        raise InputError(
            f"Sobol's samples must be a power of 2, such as {2 ** samples.bit_length()}"
        )
    seed = whole_number("seed", seed, 0, 2**63 - 1)
    pool = choose_workers(threads, workers, scheduler)
    model = with_reference(model, reference)
    drawn = uncertain(model, spread, pedigree, vary, regulated, from_fit=False)
    draws, dynamic = drawn.draws, drawn.map.dynamic
    if group is not None:
        require_known(group, drawn.map.names(dynamic), "dynamic group")
    _check_size(len(draws.factors), samples * (len(draws.factors) + kind.extra_rows))

    slopes = _slopes(draws, regulated)[:, dynamic]
    design = kind(len(draws.factors), samples, seed)
    inputs = {"seed": seed, "distributions": drawn.distributions, "setup": {"regulated": regulated}}
    crew, chances, saved = Members(draws, drawn.map), design.chances, None
    if checkpoint is not None:
        # Another release of SALib or scipy may lay out other points from the same seed.
        points = hashlib.sha256(chances.tobytes()).hexdigest()
        plan = {"method": method, "samples": samples, "points": points}
        saved = EquilibriaCheckpoint(Path(checkpoint), provenance(model) | inputs | plan)
    work, empty = (
        functools.partial(equilibria, crew, chances),
        Solved.empty(len(chances), len(dynamic)),
    )
    biomass = finish(empty, len(chances), work, crew, pool, saved).biomass[:, dynamic]
    whole = (biomass > 0).reshape(samples, -1).all(axis=1)
    if whole.sum() < _FEWEST_SAMPLES:
        raise SolutionError(
            f"{(~whole).sum()} of the {samples} samples have a member without an equilibrium, "
            "which leaves too few. Narrow the distributions."
        )
    kept = np.repeat(whole, len(biomass) // samples)
    by_group = [design.indices(np.log(each, where=kept, out=0 * each), kept) for each in biomass.T]
    tables = {name: np.array([each[name] for each in by_group]) for name in by_group[0]}
    tables["linear"] = design.linear(slopes, draws.factor_values(design.chances.T)).T
    tables["elasticity"] = (slopes * draws.medians).T
    data = xr.Dataset(
        {name: (("group", "parameter"), table, _about(name)) for name, table in tables.items()},
        {"group": drawn.map.names(dynamic), "parameter": list(draws.factors)},
        {
            "method": method,
            "samples": samples,
            "members": len(biomass),
            "failed": int((~(biomass > 0)).any(axis=1).sum()),
            "collapsed": int(
                (biomass < COLLAPSE_SHARE * drawn.map.reference[dynamic]).any(1).sum()
            ),
            "samples_used": int(whole.sum()),
        },
    )
    return GlobalSensitivity(model, group, data, inputs, drawn.source, drawn.notes)


def _check_size(factors: int, members: int) -> None:
    if factors < 2:
        raise InputError("at least two parameters must vary, for there to be anything to compare")
    if _COPIES_IN_HAND * 8 * factors * members > limits.RESULT_BYTES:
        raise InputError(
            f"{members:,} members of {factors:,} parameters are too many to hold; take fewer "
            "samples, or vary only the parameters that Morris's method or the elasticities pick out"
        )


def _slopes(draws: Draws, regulated: bool) -> Vector:
    """d ln biomass / d factor, at the medians: factor × group."""
    middle = equilibrium(draws.member(0.5), regulated=regulated)
    exact = at_root(middle.annual_map, middle.state, draws.names)
    biomass = exact.values["biomass"]
    return draws.by_factor(exact.derivatives["biomass"].T / np.where(biomass > 0, biomass, 1))


def _about(name: str) -> dict[str, str]:
    interval = f"Half-width of the {CONFIDENCE:.0%} confidence interval of {name[:-3]}"
    return {"long_name": _MEANINGS.get(name, interval)}
