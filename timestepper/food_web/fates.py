"""Where dead matter goes, in a web whose files do not say."""

from dataclasses import replace

import numpy as np

from skebub.base.errors import listing
from skebub.timestepper.food_web.mass_balance import mass_balance
from skebub.timestepper.food_web.web import FoodWeb


def with_shared_fates(web: FoodWeb) -> tuple[FoodWeb, str]:
    """Shared so that every pool that is eaten has the same EE. The words say where it goes."""
    balance = mass_balance(web)
    pools = [name for name, group in web.groups.items() if group.is_detritus]
    eaten = balance.eaten.sum(axis=1)[~balance.living]
    weights = eaten if eaten.any() else np.ones(len(pools))
    fates = dict(zip(pools, (weights / weights.sum()).tolist(), strict=True))
    shared = replace(
        web,
        groups={n: replace(g, fates={} if g.is_detritus else fates) for n, g in web.groups.items()},
        fleets={name: replace(fleet, fates=fates) for name, fleet in web.fleets.items()},
        has_fates=True,
    )
    return shared, listing(pools) + ", in proportion to what is eaten of each" * (len(pools) > 1)
