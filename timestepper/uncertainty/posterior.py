"""The parameters that a fitted model keeps: to draw them, or to undo the fit."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from skebub.base.arrays import Vector
from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.timestepper.schema.fit_record import FitRecord
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, resolve
from skebub.timestepper.uncertainty.distributions import Distribution
from skebub.timestepper.uncertainty.freeing import shared_out
from skebub.timestepper.uncertainty.priors import Unknowns


class Posterior:
    """What a fit leaves uncertain: its scores are jointly normal, about the fitted ones."""

    def __init__(self, model: Model, record: FitRecord) -> None:
        self._unknowns, self._spread = recorded(model), record.spread()
        self._scores = np.array([[each.score] for each in record.parameters.values()])
        self.model, self.places = self._unknowns.model, self._unknowns.places
        self.size = len(self._unknowns)

    def numbers(self, chances: Vector) -> Vector:
        # Not a matrix product, whose rounding could depend on a member's place in its block.
        errors = np.einsum("ij,mj->im", self._spread, np.ascontiguousarray(ndtri(chances).T))
        return self._unknowns.numbers(self._scores + errors)


def unfitted(model: Model) -> Model:
    """A fitted model as it was before, but for any fitted value that has since been edited."""
    if model.fitted is None:
        return model
    estimates = model.fitted.parameters
    values: dict[Address, float] = {}
    for each, now in zip(recorded(model).each, shared_out(model, list(estimates)), strict=True):
        is_share = each.place.is_share(model)  # which was rescaled after the fit
        if now and (is_share or math.isclose(now.centre, each.centre, rel_tol=1e-9)):
            values |= each.numbers(estimates[each.name].before)
    plain = model.model_copy(update={"fitted": None})
    return plain.adjusted({str(place): value for place, value in values.items()})


def recorded(model: Model) -> Unknowns:
    """Those that a fitted model keeps. Its numbers, edited or not, are at the fitted scores."""
    estimates = model.fitted.parameters if model.fitted else {}
    mistakes, unknowns = Mistakes("the model no longer suits its `fitted` part"), []
    for name in estimates:
        with mistakes.gathering():
            resolve(model, name)
    mistakes.raise_any()
    model = model.stated(estimates)
    for name, each in zip(estimates, shared_out(model, list(estimates)), strict=True):
        with mistakes.gathering(name):
            if each is None:
                raise InputError("has no value")
            each = replace(each, prior=Distribution.parse(estimates[name].prior))
            unknowns.append(replace(each, centre=float(each.at(estimates[name].score)[0])))
    mistakes.raise_any()
    return Unknowns(model, unknowns)
