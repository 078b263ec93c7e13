"""An imported web against the C month, and how reading grows with a web's links."""

import functools
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import skebub
from benchmarks.timing import best_times, command, food_webs, peak_bytes, report
from benchmarks.yardstick import skebub_in_c

YEARS = 100
SMALL, LARGE = 100, 316
"""Consumers. Each eats a third of the web, so the larger has ten times the links."""


def bering_sea(folder: Path) -> None:
    model = skebub.import_ecopath(folder.glob("Ecosense_*.csv")).model
    # Off balance, so that agreement with C means something.
    model = model.with_values({"Walleye pollock.fishing": 0.03})
    in_c = skebub_in_c(model)
    np.testing.assert_allclose(skebub.simulate(model, YEARS)["biomass"], in_c(YEARS), rtol=1e-9)
    ours, plain = best_times(lambda: skebub.simulate(model, YEARS), lambda: in_c(YEARS), rounds=50)
    report(f"Bering Sea web, {YEARS} years: ms", 1e3 * ours)
    report(f"Bering Sea web, {YEARS} years: time over C's", ours / plain, at_most=2)
    # A copy is a model that has not been run, so its annual map has to be built first.
    first, plain = best_times(
        lambda: skebub.simulate(model.model_copy(), YEARS), lambda: in_c(YEARS), rounds=50
    )
    report(
        f"Bering Sea web, {YEARS} years, a model's first run: over C's", first / plain, at_most=2
    )

    with tempfile.TemporaryDirectory() as scratch:
        saved, page = f"{scratch}/model.toml", f"{scratch}/report.html"
        files = map(str, folder.glob("Ecosense_*.csv"))
        steps = command("import", *files, "--out", saved), command("report", saved, "--out", page)
        report(
            "Bering Sea web, import and then report: s",
            sum(best_times(*steps, rounds=1)),
            at_most=60,
        )


def write_web(folder: Path, consumers: int) -> None:
    """A balanced web in Rpath's files."""
    rng = np.random.default_rng(0)
    names = [*(f"group {number}" for number in range(consumers)), "plankton", "detritus"]
    basics = {"Type": 0, "Biomass": 1.0, "PB": 2.0, "QB": 5.0, "EE": None, "ProdCons": None}
    rest = {"BioAcc": 0, "Unassim": 0.2, "DetInput": 0, "detritus": 1}
    groups = pd.DataFrame(basics | rest, pd.Index(names, name="Group"))
    groups.loc[["plankton", "detritus"], ["Type", "PB"]] = [[1, 10 * consumers], [2, 0.5]]
    diets = np.full((len(names), consumers), np.nan)
    diets[consumers] = 0.8
    for predator in range(consumers):
        prey = rng.choice(consumers, consumers // 3, replace=False)
        diets[prey, predator] = 0.2 * rng.dirichlet([9] * len(prey))
    folder.mkdir()
    groups.to_csv(folder / "model.csv")
    pd.DataFrame(diets, groups.index, names[:consumers]).to_csv(folder / "diet.csv")


def reading(scratch: Path) -> None:
    links = []
    for size in (SMALL, LARGE):
        write_web(scratch / f"{size}-rpath", size)
        model = skebub.import_ecopath(scratch / f"{size}-rpath").model
        links.append(len(model.diet_links()))
        for ending in (".toml", ".xlsx", "-csv"):
            skebub.save(model, scratch / f"{size}{ending}")
    report(f"Links, {links[1]:,} over {links[0]:,}", links[1] / links[0])
    for what, ending in {
        "Rpath": "-rpath",
        "TOML": ".toml",
        "CSV": "-csv",
        "xlsx": ".xlsx",
    }.items():
        read = skebub.import_ecopath if what == "Rpath" else skebub.load
        jobs = [functools.partial(read, scratch / f"{size}{ending}") for size in (SMALL, LARGE)]
        small, large = best_times(*jobs, rounds=3)
        report(f"Reading {what}, the larger web: ms", 1e3 * large)
        report(f"Reading {what}, ten times the links: time", large / small, at_most=13)
        small, large = map(peak_bytes, jobs)
        report(f"Reading {what}, ten times the links: memory", large / small, at_most=13)


def main() -> None:
    if webs := food_webs():
        bering_sea(webs / "eastern-bering-sea")
    with tempfile.TemporaryDirectory() as scratch:
        reading(Path(scratch))
