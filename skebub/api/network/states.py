"""The web whose indices are wanted: that of the files, or that of a model's equilibrium."""

from dataclasses import replace

import numpy as np
import pandas as pd

from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium_result import Equilibrium
from skebub.base.errors import NotApplicable, listing
from skebub.solvers.network.responses import responses
from skebub.solvers.network.yearly import FISHERY, Year, guessed_web, web_of_year
from skebub.solvers.sensitivity.exact import MOST_FACTORISED
from skebub.timestepper.food_web.fates import with_shared_fates
from skebub.timestepper.food_web.web import IMPORT, USUAL_UNASSIMILATED, FoodWeb, WebGroup
from skebub.timestepper.schema.model import Model

_RESTING = "Throughput, cycling, ascendency and the spine rest on that."
_LOSSES, _GIVEN = ("migration", "mortality", "fishing"), ("monthly_biomass", "biomass")
"""The fields that press a dynamic group, and a forced one. The first that it has is taken."""


def with_fates(web: FoodWeb) -> FoodWeb:
    """Indices need to know where dead matter goes."""
    has_pools = any(group.is_detritus for group in web.groups.values())
    if web.has_fates and has_pools:
        return web
    name = "Detritus"
    if not has_pools:
        while name in web.groups or name in web.fleets:
            name += " (added)"
        web = replace(web, groups=web.groups | {name: WebGroup(name, is_detritus=True)})
    web, where = with_shared_fates(web)
    where = where if has_pools else f"a group {name}, which is added"
    note = f"No detritus fates are known, so all dead matter is sent to {where}. {_RESTING}"
    return replace(web, notes=[*web.notes, note])


def web_at(found: Equilibrium, source: FoodWeb | None) -> FoodWeb:
    """`source` is the web that the model was made from, if that is known."""
    model = found.model
    template = model.food_web() if model.can("web") else source
    groups = template.groups if template else [name for name in model.groups if name != IMPORT]
    year = Year(found.annual_map, found.state, groups)
    notes = []
    if template is None:
        template = guessed_web(year, [name for name, g in model.groups.items() if g.is_forced])
        notes = [_guesses(model, template, year)]
    efforts = {name: float(np.mean(each.effort)) for name, each in model.parts("fleets").items()}
    web = web_of_year(year, template, efforts)
    return with_fates(replace(web, title=model.label, unit=model.unit, notes=notes + web.notes))


def _guesses(model: Model, web: FoodWeb, year: Year) -> str:
    def named(kind: str) -> str:
        return listing(name for name, group in web.groups.items() if group.kind == kind)

    kinds = {"as producers": named("producer"), "as detritus": named("detritus")}
    base = "; ".join(f"{names} {role}" for role, names in kinds.items() if names)
    return (
        f"This {model.family} model is no Ecopath web, so some things are assumed. Of all food, "
        f"{USUAL_UNASSIMILATED:.0%} is not assimilated. What eats nothing is at trophic level 1: "
        f"{base}. A group {'without growth ' * year.knows_deaths}produces just what is eaten and "
        "caught of it."
    )


def exact_responses(found: Equilibrium) -> pd.DataFrame:
    """Laid out as the impacts are."""
    if found.annual_map.unknowns > MOST_FACTORISED:
        raise NotApplicable("the model is so large that each group would need a long solve")
    if found.converged and not found.is_root_of(found.model, Setup()):
        raise NotApplicable("they are found only at the root of the model as it is")
    model = found.model.stated(f"{name}.{_LOSSES[0]}" for name in found.model.groups)
    annual_map = Setup().annual_map(model)
    fields: dict[tuple[str | None, str], list[str]] = {}
    for name, entry in model.entries().items():
        if name in annual_map.parameters:
            fields.setdefault((entry.address.owner, entry.address.field), []).append(name)
    presses = {}
    for name, group in model.groups.items():
        choices = (fields.get((name, each)) for each in (_GIVEN if group.is_forced else _LOSSES))
        presses[name] = next(filter(None, choices), [])
    presses |= {name: fields[name, "effort"] for name in model.parts("fleets")}
    if not model.parts("fleets") and FISHERY not in presses:
        fished = (names for (_, field), names in fields.items() if field in ("fishing", "catch"))
        presses[FISHERY] = [name for names in fished for name in names]
    presses = {name: parameters for name, parameters in presses.items() if parameters}
    table, columns = responses(annual_map, found.state, presses)
    return pd.DataFrame(table, pd.Index(presses, name="acting"), pd.Index(columns, name="on"))
