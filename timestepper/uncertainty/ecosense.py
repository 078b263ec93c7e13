"""Ecosense (Whitehouse and Aydin 2020): draw a web from its pedigree without balancing it again,
and keep the draws in which every group lasts."""

from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from skebub.base.arrays import Mask
from skebub.base.errors import InputError, listing
from skebub.timestepper.engine.lanes import Lanes
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.uncertainty.choice import require_pedigree
from skebub.timestepper.uncertainty.distributions import Distribution
from skebub.timestepper.uncertainty.member_scenario import lane_map

TRIAL_YEARS = 50
_BOUND, _MARGIN = 10_000, 4
_PRESSURES = (
    *("effort", "fishing", "catch", "season", "extra_fishing", "extra_catch", "forced_biomass"),
    *("search", "exposure", "outside_exposure", "mortality_factor", "respiration_factor"),
    "recruitment",
)
"""The forcings but `migration`, which is also how a web with accumulation is held still."""
_WIDTH_OF = {"biomass": "biomass", "pb": "pb", "qb": "qb", "mortality": "pb"}


def with_margin(model: Model) -> Model:
    """Draws stray far from the web that the sub-steps were chosen for. With no more of them, a
    third of the Bering Sea's sound draws would be rejected for an error of the method."""
    model.require("ecosense")
    if model.get("substeps"):
        return model
    usual = int(lane_map(model, regulated=True).prepared("substeps")[0])
    return model.adjusted({"substeps": _MARGIN * usual})


def errors(model: Model) -> dict[str, Distribution]:
    """By name, the factors that the pedigree puts on the balanced web."""
    require_pedigree(model)
    found = {}
    for name, group in model.groups.items():
        widths = group.get("uncertainty") or {}
        usable = type(group).model_fields.keys() - group.idle()
        for what, of in _WIDTH_OF.items():
            if (width := widths.get(of)) and f"{what}_error" in usable:
                if width > 1:
                    raise InputError(
                        f"{name}.uncertainty.{of}: must be at most 1 for Ecosense, not {width:g}, "
                        "as a factor drawn from 1 ± that could be negative"
                    )
                found[f"{name}.{what}_error"] = Distribution("uniform", (1 - width, 1 + width))
        if (width := widths.get("diet")) and len(group.shares) > 1:
            # Shares times these, rescaled as the formulas do, are Dirichlet.
            found |= {
                f"{name}.diet_error.{prey}": Distribution("gamma", (1.0, width / share**0.5))
                for prey, share in group.shares.items()
                if share
            }
    return found


def forced_trial(changed: Iterable[Address]) -> list[str]:
    """A warning, if any of these values puts a pressure on the web while it is on trial."""
    if not (names := dict.fromkeys(str(a.whole) for a in changed if a.field in _PRESSURES)):
        return []
    return [
        f"Ecosense's trial also runs with the changed {listing(names)}. A draw in which that wipes "
        "out a group is rejected, not counted as a collapse, so the risk is understated. Make the "
        "change in a scenario instead."
    ]


class Trial:
    causes: ClassVar[dict[str, str]] = {
        "died": f"a group fell below 1/{_BOUND:,} of its biomass",
        "exploded": f"a group rose above {_BOUND:,} times its biomass",
        "stiff": "the sub-steps were too long by then, so more `substeps` might keep the draw",
    }

    def __init__(self, model: Model) -> None:
        self._rough = model.signs["rough"]

    def run(self, lanes: Lanes) -> dict[str, Mask]:
        """By cause, group × lane: what broke the rule, in the first year that any group did."""
        reference = lanes.by_group("reference_biomass")
        died, exploded, stiff = np.zeros((3, *reference.shape), bool)
        for year in range(1, TRIAL_YEARS + 1):
            if not (alive := ~(died | exploded).any(axis=0)).any():
                break
            lanes.run(1)
            bound = _BOUND if year < TRIAL_YEARS else np.inf  # as in Rpath
            died |= alive & (lanes.by_group("lowest") < reference / bound)
            exploded |= alive & ~(lanes.by_group("highest") <= reference * bound)
            ended = alive & (died | exploded).any(axis=0)
            stiff |= ended & self._rough.shown_by(lanes.by_group(self._rough.field))
        return dict(zip(self.causes, (died, exploded, stiff), strict=True))
