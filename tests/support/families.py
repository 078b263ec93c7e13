"""A small model of each family, with as much of the family in play as possible."""

import functools

import numpy as np

import skebub
from skebub import bundled
from skebub.timestepper.models.dynumes_1983 import Dynumes1983
from tests.support.grids import rough_dataset, rough_grid
from tests.support.webs import model_of


@functools.cache
def example_of(family):
    """A family that has none here is tried on its bundled example."""
    if family in _MADE_UP:
        return _MADE_UP[family]()
    return next(each for each in map(skebub.load, bundled.models()) if each.family == family)


def small_dynumes(**changes):
    fish = {"growth_amplitude": 0.02, "growth_phase": 200, "mortality": 0.01, "fishing": 0.02}
    fish |= {"maintenance": 0.005, "growth_cost": 1.5, "diffusion": 900, "migration_speed": 35}
    groups = {
        "cod": fish | {"biomass": 800, "growth": 0.08, "min_temperature": 3, "max_depth": 600},
        "sprat": fish | {"biomass": 3000, "growth": 0.1, "heading": 70, "migration_phase": 50},
        "krill": {"kind": "forced", "biomass": 9000, "amplitude": 9000, "phase": 30, "edible": 0.2},
        "seals": {
            "kind": "apex",
            "biomass": 20,
            "ration": 0.04,
            "diet": {"sprat": 0.8, "cod": 0.2},
        },
    }
    groups["cod"] |= {"diet": {"sprat": 0.6, "krill": 0.4}, "deep_diet": {"cod": 0.1, "krill": 0.9}}
    groups["sprat"] |= {"diet": {"krill": 1}, "effort": {"west": 0.5}}
    groups["seals"]["presence"] = {"east": list(np.linspace(0, 2, 12).tolist())}
    model = Dynumes1983.from_dict({"grid": rough_grid(1), "groups": groups})
    return model.with_values(changes)


def small_skebub():
    fish = {"mortality": 0.01, "maintenance": 0.005, "growth_cost": 1.5, "compensation": 0.5}
    groups = {
        "cod": fish | {"biomass": 800, "growth": 0.08, "fishing": 0.02, "acclimation": 6},
        "sprat": fish | {"biomass": 3000, "growth": 0.1, "catch": 900, "season": [0.5, 1.5] * 6},
        "krill": {"kind": "forced", "biomass": 9000, "amplitude": 4000, "phase": 30, "edible": 0.1},
        "worms": {"kind": "forced", "biomass": 500, "monthly_biomass": [400, 500, 600] * 4},
        "seals": {
            "kind": "apex",
            "biomass": 20,
            "ration": 0.04,
            "diet": {"sprat": 0.8, "cod": 0.2},
        },
    }
    groups["cod"]["diet"] = {"sprat": 0.5, "krill": 0.3, "worms": 0.2}
    groups["sprat"]["diet"] = {"krill": 1}
    return model_of(groups, temperature=np.linspace(4, 12, 12).tolist(), catch_cap=0.03)


def small_grid():
    ranges = {
        "cod": {"min_depth": 30, "max_depth": 600, "min_temperature": 3, "migration_speed": 35},
        "sprat": {"max_temperature": 9, "migration_speed": 20, "heading": 70},
        "seals": {"presence": {"east": np.linspace(0.1, 2, 12).tolist()}},
    }
    return skebub.spread(small_skebub(), rough_dataset(1), ranges)


_MADE_UP = {
    "skebub-1983": small_skebub,
    "skebub-1983-grid": small_grid,
    # A biomass that touches 0 has a kink there.
    "dynumes-1983": lambda: small_dynumes(**{"krill.amplitude": 8000}),
    "skebub-1979": lambda: skebub.load("skebub-1979").adjusted({"mild_shortage": 0.06}),
    "ursin-1979": lambda: skebub.load("ursin-1979").adjusted({"steps": 16}),
    # In a web at rest, most parameters have no effect.
    "ecosim": lambda: skebub.load("fjord").adjusted(
        {"Trawl.effort": 1.5, "Zooplankton.start_biomass": 9, "Cod.last_age": 120}
    ),
}
