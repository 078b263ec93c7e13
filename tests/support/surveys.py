"""Surveys of a known truth, and what a fit makes of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import skebub
from skebub.timestepper.uncertainty.freeing import freed

FJORD_FISH = ["Seals", "Cod", "Herring", "Flatfish", "Shrimp"]
TRUTH = {"Flatfish.vulnerability": 5, "Herring.vulnerability": 1.4, "Seals.start_biomass": 0.03}
FJORD_PAST = {
    "first_year": 2001,
    "change": [
        {"parameter": "Trawl.effort", "value": 2.2, "year": 2004, "until": 2011},
        {"parameter": "Trawl.effort", "value": 0.2, "year": 2012, "until": 2019},
        {"parameter": "Seine.effort", "value": 2.5, "year": 2008, "until": 2015},
        {"parameter": "Seine.effort", "value": 0.3, "year": 2020},
    ],
}


def surveyed(run, groups, noise=0.0, rng=None, output="biomass_midyear", scale=1.0):
    """A long table of year, group and value."""
    values = run[output].sel(group=groups).to_series()
    errors = (rng or np.random.default_rng(0)).normal(0, noise, len(values))
    return (scale * values * np.exp(errors)).rename("value").reset_index()


class Score(NamedTuple):
    coverage: float
    """The share of the 95% intervals that hold the truth."""
    sharp: float
    """The share of the vulnerabilities whose standard deviation is under half their prior's."""
    sharp_coverage: float
    sharp_correlation: float
    forecast_ratio: float
    """The fitted model's error over the anchored constant's."""


def trial_of_truths(model, scenario, years, groups, noise, sets, hindcast, seed=0):
    """Draw each truth from the priors, survey it, and fit."""
    rng = np.random.default_rng(seed)
    unknowns = freed(model, dict.fromkeys(model.usually_fitted(groups)), {}, range(0))
    tables, forecasts = [], []
    for _ in range(sets):
        scores = rng.normal(size=len(unknowns))
        run = skebub.simulate(unknowns.model_at(scores), years, scenario=scenario)
        survey = surveyed(run, groups, noise, rng)
        fit = skebub.fit(model, survey, scenario=scenario, hindcast=hindcast)
        truths = {u.name: (z, u.at(z)[0]) for u, z in zip(unknowns.each, scores, strict=True)}
        tables.append(fit.parameters.join(pd.DataFrame(truths, ["true_score", "truth"]).T))
        forecasts.append(np.log(fit.forecasts))
    table, logs = pd.concat(tables), pd.concat(forecasts)
    covered = (table["low"] <= table["truth"]) & (table["truth"] <= table["high"])
    is_link = table.index.str.endswith(".vulnerability")
    sharp = is_link & (table["spread"] < 0.5)
    fitted, constant = (np.mean((logs[m] - logs["observed"]) ** 2) for m in ("fitted", "constant"))
    return Score(
        covered.mean(),
        sharp.sum() / is_link.sum(),
        covered[sharp].mean(),
        np.corrcoef(table["score"][sharp], table["true_score"][sharp])[0, 1],
        np.sqrt(fitted / constant),
    )


def published(food_webs, sea):
    """The Ecosim model, and the files of its surveys and catches."""
    folder, stem, catch = {
        "bering-sea": ("bering-sea-ecostate", "", "catch.csv"),
        "georges-bank": ("georges-bank", "GB_", "landings.csv"),
    }[sea]
    folder = food_webs / folder
    files = [folder / f"{stem}{name}.csv" for name in ("model", "diet")]
    return (
        skebub.import_ecopath(files, dynamics="ecosim").model,
        folder / "survey.csv",
        folder / catch,
    )
