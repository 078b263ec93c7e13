"""Write skebub/bundled/bering-sea.toml: Gallagher's biomasses with Bax's rates, balanced.

python -m scripts.bering_sea_biology
"""

from pathlib import Path

import numpy as np

import skebub
from skebub import bundled
from skebub.files.models.grids import read_grid
from skebub.files.models.models import write_model
from skebub.symbolic.models import DEEP
from skebub.timestepper.models.dynumes_1983 import Dynumes1983

NOTES = """The geography is real and the biology is illustrative. Biomasses are the maximum
equilibrium biomasses of Gallagher (1983, Appendix Table 4, from Laevastu and Larkins 1981), spread
over this grid. Those of herring and capelin are damaged in the scan, and are model-labelled
guesses. Rates, diets and apex predators are those of the nearest Georges Bank groups of Bax
(1983). Availability and mortality are then balanced, so that the equilibrium has these biomasses.
Ranges, migrations and the apex predators' seasons are made up for the example."""

# Thousand tonnes; Bax's nearest group; depths in m; temperatures in °C; offshore speed in km a
# month at the start of winter.
STOCKS = {
    "halibut": (585, "flatfish", (40, 1000), (1.0, None), 30),
    "flathead_sole": (875, "flatfish", (50, 500), (0.5, None), 20),
    "yellowfin_sole": (1660, "flatfish", (None, 120), (None, None), 50),
    "other_flatfish": (1160, "flatfish", (None, 300), (None, None), 20),
    "cottids": (4438, "demersal", (None, 1500), (None, None), 0),
    "cod": (1468, "cod", (30, 400), (0.5, None), 40),
    "sablefish": (183, "cod", (120, 2000), (2.0, None), 0),
    "pollock": (15165, "silver_hake", (50, 3000), (1.0, None), 60),
    "rockfish": (1825, "other_finfish", (100, 2000), (2.0, None), 10),
    "herring": (2300, "herring", (None, 400), (-1.0, None), 80),
    "capelin": (5100, "herring", (None, None), (None, 8.0), 30),
    "crab": (1225, "shellfish", (None, 500), (None, None), 10),
    "shrimp": (1792, "shellfish", (None, 1000), (None, None), 0),
    "predatory_benthos": (818, "benthos", (None, 1000), (None, None), 0),
    "infauna": (24219, "benthos", (None, None), (None, None), 0),
    "epifauna": (20947, "benthos", (None, 2000), (None, None), 0),
}
FORCED = {"salmon": (73, "other_finfish"), "squid": (2310, "squid")}
FORCED |= {"zooplankton": (58430, "zooplankton")}
PELAGIC = ("herring", "capelin")
# Bax's prey that are nobody's nearest group.
STAND_INS = {"haddock": ["pollock"], "mackerel": ["capelin"]}
RATES = ("growth", "mortality", "fishing", "maintenance", "growth_cost", "availability")
SUMMER = [0.0, 0.0, 0.0, 0.2, 0.6, 1.0, 1.0, 1.0, 1.0, 0.6, 0.2, 0.0]
PRESENCE = {
    "birds": {"basin": 0.3, "northern_shelf": SUMMER, "inner_shelf": SUMMER},
    "mammals": {"basin": 0.3, "northern_shelf": [1 - 0.5 * each for each in SUMMER]},
    "sharks": {"northern_shelf": 0.0, "inner_shelf": SUMMER, "bristol_bay": SUMMER},
}


def diets(theirs: dict[str, float]) -> dict[str, dict[str, float]]:
    """Each of Bax's prey is shared by biomass among the groups nearest to it. In deep water,
    those that do not live there are left out."""
    known = {name: row[:2] for name, row in (STOCKS | FORCED).items()}
    shallow: dict[str, float] = {}
    for prey, share in theirs.items():
        ours = STAND_INS.get(prey) or [name for name in known if known[name][1] == prey]
        for name in ours:
            part = known[name][0] / sum(known[each][0] for each in ours)
            shallow[name] = shallow.get(name, 0) + share * part
    deep = {
        name: share
        for name, share in shallow.items()
        if name not in STOCKS or (STOCKS[name][2][1] or np.inf) > DEEP
    }
    return {
        table: {name: round(share / sum(diet.values()), 5) for name, share in diet.items()}
        for table, diet in (("diet", shallow), ("deep_diet", deep))
    }


def unbalanced(folder: Path) -> Dynumes1983:
    grid = read_grid(folder / "bering-sea.grid.nc")
    bax = skebub.load("georges-bank").to_dict()["groups"]
    density = 1e6 / grid.mesh.area.sum()  # kg/km² for a thousand tonnes
    groups = {}
    for name, (tonnes, nearest, depths, temperatures, speed) in STOCKS.items():
        benthic = nearest == "benthos"
        limits = ("min_depth", "max_depth", "min_temperature", "max_temperature")
        groups[name] = {
            "biomass": round(tonnes * density, 1),
            **{rate: bax[nearest][rate] for rate in RATES if not (benthic and rate == "fishing")},
            "growth_amplitude": round(0.3 * bax[nearest]["growth"], 4),
            "growth_phase": 240.0,
            **diets(bax[nearest]["diet"]),
            **dict(zip(limits, (*depths, *temperatures), strict=True)),
            "layer": "pelagic" if name in PELAGIC else "demersal",
            "migration_speed": speed,
            "migration_phase": 330.0,
            "diffusion": 0.0 if benthic else 200.0 if nearest == "shellfish" else 1000.0,
        }
    for name, (tonnes, nearest) in FORCED.items():
        mean = round(tonnes * density, 1)
        groups[name] = {key: value for key, value in bax[nearest].items() if key in RATES}
        groups[name] |= {"kind": "forced", "biomass": mean, **diets(bax[nearest]["diet"])}
        swing = bax[nearest].get("amplitude", bax[nearest]["biomass"]) / bax[nearest]["biomass"]
        groups[name] |= {
            "amplitude": round(swing * mean, 1),
            "phase": bax[nearest].get("phase", 210),
        }
    for name, presence in PRESENCE.items():
        groups[name] = bax[name] | diets(bax[name]["diet"]) | {"presence": presence}
    return Dynumes1983.from_dict(
        {
            "title": "Eastern Bering Sea (illustrative biology)",
            "notes": NOTES,
            "unit": "kg/km²",
            "illustrative": True,
            "grid": grid,
            "groups": groups,
        }
    )


def balanced(model: Dynumes1983) -> Dynumes1983:
    """As `skebub balance` does for one area: a group that ends too low is made less available to
    its predators, and one that ends too high is given more mortality."""
    pull, state = np.zeros(len(STOCKS)), model.annual_map().start
    for _ in range(200):
        values = {}
        for name, amount in zip(STOCKS, pull.tolist(), strict=True):
            group = model.groups[name]
            spared = max(1 + min(amount, 0) / group.growth, 0.0)
            values[f"{name}.availability"] = round(group.availability * spared, 4)
            values[f"{name}.mortality"] = round(group.mortality + max(amount, 0), 6)
        annual_map = model.with_values(values).annual_map()
        run = annual_map.run(state, 6)
        excess = np.log(run.annual["biomass"][-1] / annual_map.reference)[: len(STOCKS)]
        if np.abs(excess).max() < 2e-4:
            return model.with_values(values)
        pull, state = pull + 0.08 * excess, run.state
    raise SystemExit(f"No balance: {dict(zip(STOCKS, excess.round(4).tolist(), strict=True))}")


if __name__ == "__main__":
    FOLDER = Path(bundled.__file__).parent
    write_model(balanced(unbalanced(FOLDER)), FOLDER / "bering-sea.toml")
