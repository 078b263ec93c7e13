"""Runs and equilibria beside the plain C month, how they scale, and the command's delay."""

import numpy as np

import skebub
from benchmarks.yardstick import best_times, c_simulation, command, peak_bytes, report
from skebub.timestepper.models.skebub_1983 import Skebub1983

SIZES = (13, 60, 600)
PREY_EACH = 9


def synthetic_web(size: int) -> skebub.Model:
    """Fish that each eat plankton and nine others, so that the work grows with the groups."""
    rng = np.random.default_rng(size)
    names = [f"fish {number}" for number in range(size - 1)]
    groups: dict[str, object] = {
        "plankton": {"kind": "forced", "biomass": 2e3 * size, "amplitude": 1e3 * size}
    }
    for name in names:
        prey = rng.choice(names, PREY_EACH, replace=False).tolist()
        groups[name] = {
            "biomass": rng.uniform(500, 2000),
            "growth": rng.uniform(0.06, 0.1),
            "compensation": 1.0,
            "mortality": 0.01,
            "fishing": rng.uniform(0, 0.02),
            "maintenance": 0.005,
            "growth_cost": 1.5,
            "diet": {"plankton": 0.8} | dict.fromkeys(prey, 0.2 / PREY_EACH),
        }
    return Skebub1983.from_dict({"groups": groups})


def against_c() -> None:
    model = skebub.load("georges-bank")
    in_c = c_simulation(model)
    np.testing.assert_allclose(skebub.simulate(model, 100).biomass, in_c(100), rtol=1e-11)
    c_long, run = best_times(lambda: in_c(20_000), lambda: skebub.simulate(model, 20_000))
    report("C, 20,000 years (s)", c_long)
    report("simulate, 20,000 years, over C", run / c_long, at_most=2)
    c_short, solve, settle = best_times(
        lambda: in_c(100),
        # A copy, so that each solve also builds its map.
        lambda: skebub.equilibrium(model.model_copy()).biomass,
        lambda: skebub.equilibrium(model.model_copy(), method="simulation").biomass,
        rounds=50,
    )
    report("equilibrium by root-finding (ms)", 1e3 * solve)
    report("equilibrium by simulation (ms)", 1e3 * settle)
    report("equilibrium by root-finding, over C's 100 years", solve / c_short, at_most=10)


def scaling(size: int) -> None:
    model = synthetic_web(size)
    in_c = c_simulation(model)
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


def commands() -> None:
    helping, solving = best_times(
        command("--help"), command("equilibrium", "georges-bank"), rounds=5
    )
    report("skebub --help (s)", helping, at_most=0.5)
    report("skebub equilibrium georges-bank (s)", solving, at_most=2)


if __name__ == "__main__":
    against_c()
    for each in SIZES:
        scaling(each)
    commands()
