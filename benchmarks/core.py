"""SKEBUB's runs and equilibria beside the C month, and how they scale."""

import numpy as np

import skebub
from benchmarks.timing import best_times, peak_bytes, report
from benchmarks.yardstick import skebub_in_c
from skebub.timestepper.models.skebub_1983 import Skebub1983

SIZES = (13, 60, 600)
PREY_EACH = 9


def synthetic_web(size: int, *, alike: bool = False) -> skebub.Model:
    """Fish that each eat plankton and nine others, so that the work grows with the groups. Fish
    that are `alike` have one set of rates and stand in a ring, which crowds the eigenvalues."""
    rng = np.random.default_rng(size)
    names = [f"fish {number}" for number in range(size - 1)]
    groups: dict[str, dict[str, object]] = {
        "plankton": {"kind": "forced", "biomass": 2e3 * size, "amplitude": 1e3 * size}
    }
    for at, name in enumerate(names):
        prey = rng.choice(names, PREY_EACH, replace=False).tolist()
        groups[name] = {
            "biomass": rng.uniform(500, 2000),
            "growth": rng.uniform(0.06, 0.1),
            "compensation": 1.0,
            "mortality": 0.01,
            "fishing": rng.uniform(0, 0.02),
            "maintenance": 0.005,
            "growth_cost": 1.5,
        }
        if alike:
            groups[name] |= {"biomass": 1000, "growth": 0.08, "fishing": 0.01}
            prey = (2 * names)[at + 1 :][:PREY_EACH]
        groups[name]["diet"] = {"plankton": 0.8} | dict.fromkeys(prey, 0.2 / PREY_EACH)
    return Skebub1983.from_dict({"groups": groups})


def against_c() -> None:
    model = skebub.load("georges-bank")
    in_c = skebub_in_c(model)
    np.testing.assert_allclose(skebub.simulate(model, 100).biomass, in_c(100), rtol=1e-11)
    c_long, alone, every = best_times(
        lambda: in_c(20_000),
        lambda: skebub.simulate(model, 20_000, keep=["biomass"]),
        lambda: skebub.simulate(model, 20_000),
    )
    report("a month of Georges Bank in C (ns)", 1e9 * c_long / 20_000 / 12)
    report("simulate, 20,000 years, keeping biomass alone, over C", alone / c_long, at_most=1)
    report("  with every output", every / c_long, at_most=2)
    c_short, solve, settle = best_times(
        lambda: in_c(100),
        # A copy, so that each solve also builds its map.
        lambda: skebub.equilibrium(model.model_copy()).biomass,
        lambda: skebub.equilibrium(model.model_copy(), method="simulation").biomass,
        rounds=50,
    )
    report("equilibrium by root-finding (ms)", 1e3 * solve)
    report("equilibrium by simulation (ms)", 1e3 * settle)
    report("equilibrium by root-finding, over C's 100 years", solve / c_short)


def scaling(size: int) -> None:
    model = synthetic_web(size)
    in_c = skebub_in_c(model)
    links = len(model.diet_links())
    jobs = {
        "simulate 1,000 years": lambda: skebub.simulate(model.model_copy(), 1000),
        "equilibrium": lambda: skebub.equilibrium(model.model_copy()),
    }
    c_time, *times = best_times(lambda: in_c(1000), *jobs.values(), rounds=3)
    for (name, job), seconds in zip(jobs.items(), times, strict=True):
        what = f"{size} groups, {links} links: {name}"
        report(f"{what} (ms)", 1e3 * seconds)
        report(f"{what}, over C's 1,000", seconds / c_time)
        report(f"{what} (peak kB a link)", peak_bytes(job) / 1e3 / links)


def large_equilibria() -> None:
    """The targets are a fifth of what a search that parted the eigenvalues took at 600 groups."""
    for size, alike in ((600, False), (500, True)):
        model = synthetic_web(size, alike=alike)
        in_c = skebub_in_c(model, plain=True)
        c, solve = best_times(
            lambda in_c=in_c: in_c(1000),
            lambda model=model: skebub.equilibrium(model.model_copy()),
            rounds=3,
        )
        what = f"equilibrium and stability of {size} {'like' if alike else 'unlike'} groups"
        report(f"{what} (s)", solve)
        report("  over 1,000 years of C at plain -O3", solve / c, at_most=0.82)


def main() -> None:
    against_c()
    for each in SIZES:
        scaling(each)
    large_equilibria()
