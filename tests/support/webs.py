"""Made-up models for tests and benchmarks."""

import numpy as np

from skebub.timestepper.models.skebub_1983 import Skebub1983


def model_of(groups, **whole):
    return Skebub1983.from_dict({"groups": groups, **whole})


def random_model(seed, size=8, prey_each=5):
    """Every kind of group, with and without diets, seasons, temperatures and fixed catches."""
    rng = np.random.default_rng(seed)
    kinds = ["dynamic", *rng.choice(["dynamic", "forced", "apex"], size - 1, p=[0.6, 0.25, 0.15])]
    edible = [f"g{row}" for row, kind in enumerate(kinds) if kind != "apex"]
    groups = {}
    for row, kind in enumerate(kinds):
        biomass = float(10 ** rng.uniform(2, 4)) / (100 if kind == "apex" else 1)
        group = {"kind": str(kind), "biomass": biomass}
        if kind != "dynamic":
            group |= {"amplitude": biomass * rng.uniform(0, 0.8), "phase": rng.uniform(0, 360)}
        if kind == "apex":
            group["ration"] = rng.uniform(0.01, 0.05)
        elif kind == "forced" and rng.random() < 0.5:
            group["edible"] = rng.uniform(0.1, 1)
        else:
            ranges = {
                "growth": (0.04, 0.15),
                "acclimation": (5, 12),
                "mortality": (0.002, 0.02),
                "fishing": (0.001, 0.03),
                "maintenance": (0.001, 0.006),
                "growth_cost": (0.5, 2),
                "availability": (0.3, 0.9),
            }
            group |= {name: rng.uniform(*ends) for name, ends in ranges.items()}
        if kind == "dynamic":
            group["compensation"] = rng.uniform(0.1, 1)
            if rng.random() < 0.3:
                group["season"] = rng.uniform(0.2, 2, 12).tolist()
            if rng.random() < 0.3:
                group["catch"] = biomass * rng.uniform(0.01, 0.3)
        if rng.random() < 0.85:
            prey = rng.choice(edible, min(prey_each, len(edible)), replace=False).tolist()
            group["diet"] = dict(zip(prey, rng.dirichlet([2] * len(prey)).tolist(), strict=True))
        groups[f"g{row}"] = group
    whole = {"passes": int(rng.integers(0, 4))}
    if rng.random() < 0.7:
        whole["temperature"] = rng.uniform(3, 15, 12).tolist()
    return model_of(groups, **whole)
