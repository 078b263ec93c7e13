"""How is the web built, and what holds it together?"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from skebub.api.ecopath.conversions import CONVERSIONS
from skebub.api.ecopath.webs import Files, load_source
from skebub.api.equilibrium.equilibrium import equilibrium, solved
from skebub.api.equilibrium.equilibrium_result import Equilibrium, year_warnings
from skebub.api.network.indices import Indices
from skebub.api.network.network_result import Network
from skebub.api.network.states import exact_responses, web_at, with_fates
from skebub.base.errors import InputError, NotApplicable, SolutionError, listing, require_known
from skebub.timestepper.food_web.mass_balance import MassBalance, mass_balance
from skebub.timestepper.food_web.web import FoodWeb
from skebub.timestepper.schema import effects
from skebub.timestepper.schema.model import Model

_NOTABLE_DRIFT = 0.01


def network(
    source: Model | Equilibrium | Files,
    *,
    changes: Mapping[str, Any] | None = None,
    dynamics: str | None = None,
    choose: str | None = None,
    exact: bool = True,
) -> Network:
    """EwE's network indices and the PREBAL checks, of an Ecopath web or of any model's flows.

    Args:
        source: Anything that `import_ecopath` reads, a model, or an equilibrium of one. Files and
            Ecosim models give their balanced web, and all else the flows at the equilibrium.
        changes: As for `with_values`. The indices are then those of the new equilibrium, and
            `before` has those of the old.
        dynamics: Make a `skebub` or an `ecosim` model of Ecopath's files. With `changes`, the
            default is `ecosim`.
        choose: The Ecosim scenario of an EwE database, or the object of an R file, to read.
        exact: For a model, find the exact responses that mixed trophic impact is a guess at.
    """
    found = source if isinstance(source, Equilibrium) else None
    given = source.model if isinstance(source, Equilibrium) else load_source(source, choose)
    if isinstance(given, Model):
        if dynamics is not None:
            raise InputError("dynamics are for Ecopath's files, and this is a model already")
        model, web = given, with_fates(given.food_web()) if given.can("web") else None
    else:
        balance = mass_balance(web := with_fates(given))
        if dynamics is None and not changes:
            return Network(Indices(balance), None, web.notes)
        model = _model_of(balance, "ecosim" if dynamics is None else dynamics)
    if changes:
        new = equilibrium(model.with_values(changes))
        old = _at(solved(found or model, model, regulated=True), web)
        result = replace(_at(new, web), before=old, changes=dict(changes))
        found = new
    elif found or web is None:
        result = _at(found := found or equilibrium(model), web)
    else:
        result = Network(Indices(mass_balance(web)), model, web.notes)
    return _with_responses(result, model, found) if exact and result.succeeded else result


def network_of(web: FoodWeb, found: Equilibrium | None) -> Network:
    """With the exact responses of an equilibrium that is already found, if there is one."""
    web = with_fates(web)
    result = Network(Indices(mass_balance(web)), found.model if found else None, web.notes)
    return _with_responses(result, found.model, found) if found and result.succeeded else result


def _at(found: Equilibrium, source: FoodWeb | None) -> Network:
    web = web_at(found, source)
    notes = [*(source.notes if source else ()), *web.notes]
    notes += [*effects.at_equilibrium(found.model, ()), *year_warnings(found)]
    if not found.stable:
        notes.append("The equilibrium is unstable: it has these flows, but no run stays at it.")
    if found.lost:
        notes.append(f"These groups are extinct, and are left out: {listing(found.lost)}.")
    return Network(Indices(mass_balance(web)), found.model, notes, at_equilibrium=True)


def _with_responses(result: Network, model: Model, found: Equilibrium | None) -> Network:
    """The indices stand without them, so a failure here is only noted."""
    try:
        found = found or equilibrium(model)
        response = exact_responses(found)
    except (NotApplicable, SolutionError) as error:
        return result.noting(f"There are no exact responses: {str(error).rstrip('.')}.")
    result = replace(result, response=response.loc[response.index.isin(result.impact.index)])
    living = result.groups["biomass"][result.groups["production"] > 0]
    drift = (pd.Series(found.biomass) / living - 1).abs()
    if drift.max() > _NOTABLE_DRIFT:
        return result.noting(
            "The indices are those of the balanced web. The exact responses are those of the "
            f"model's equilibrium, where {drift.idxmax()} differs from it by {drift.max():.0%}."
        )
    return result


def _model_of(balance: MassBalance, dynamics: str) -> Model:
    require_known(dynamics, CONVERSIONS, "kind of dynamics")
    if balance.overused.any():
        raise SolutionError(
            f"The web is out of balance, so it makes no model: EE is above 1 for "
            f"{balance.web.listing(balance.overused)}. `skebub import` suggests what to change."
        )
    return CONVERSIONS[dynamics](balance).model
