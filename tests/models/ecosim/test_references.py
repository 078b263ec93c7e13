"""Rpath's own runs and equilibria of published webs."""

import functools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skebub
from tests.support import baltic

BERING, GEORGES, RECO = "eastern-bering-sea", "georges-bank", "reco"
LIGHT = (0.9 + 0.3 * np.cos(np.radians(30 * np.arange(1, 13)))).tolist()
VALUES = {
    (BERING, "effort"): {"Fishery/Subsistence.effort": 2},
    (BERING, "response"): {
        "Walleye pollock.handling": 3,
        "Walleye pollock.switching": 1.5,
        "Walleye pollock.handling_pooling": 0.3,
        "Walleye pollock.foraging_adjustment": 0.5,
        "Pacific cod.search_pooling": 0.6,
        "Pacific cod.foraging_adjustment": 0.5,
        "Pacific cod.extra_fishing": 0.2,
    },
    (BERING, "climate"): {
        "Primary production.search": LIGHT,
        "Copepods.exposure": 0.9,
        "Snow crab.mortality_factor": 1.2,
        "Squids.migration": 0.1,
        "Pacific cod.respiration_factor": 1.05,
    },
    (GEORGES, "base"): {},
    (GEORGES, "effort"): {"LargeMesh.effort": 2},
    (GEORGES, "vulnerability"): {"Cod.vulnerability": 10, "SpinyDogfish.vulnerability": 1.2},
    (GEORGES, "catch"): {},
    (GEORGES, "collapse"): {"effort": 3},
    (RECO, "effort"): {"Trawlers.effort": 2},
    (RECO, "recruits"): {
        "JuvRoundfish1.recruit_power": 0.7,
        "AduFlatfish2.recruit_saturation": 2,
        "AduFlatfish2.extra_fishing": 0.1,
    },
}
CHANGES = {
    (GEORGES, "catch"): [
        {"parameter": "Cod.extra_catch", "value": 0.5, "until": 10},
        {"parameter": "AtlHerring.forced_biomass", "value": 2, "year": 2, "until": 5},
    ],
    (RECO, "recruits"): [
        {"parameter": "AduRoundfish1.recruitment", "value": 3, "year": 2, "until": 3}
    ],
}


@functools.cache
def imported(folder):
    others = ("expected", "landings", "survey")
    files = [each for each in folder.glob("*.csv") if not each.name.startswith(others)]
    return skebub.import_ecopath(files, dynamics="ecosim").model


def setting(food_webs, web, name):
    return imported(food_webs / web).with_values({"substeps": 4} | VALUES[web, name])


@pytest.mark.parametrize(("web", "name"), [key for key in VALUES if key[1] != "collapse"])
def test_a_run_equals_rpaths(food_webs, web, name):
    scenario = {"change": CHANGES.get((web, name), [])}
    run = skebub.simulate(setting(food_webs, web, name), 30, scenario=scenario)
    expected = pd.read_csv(food_webs / web / "ecosim" / f"{name}.csv", index_col=["year", "group"])
    assert set(expected.index.levels[1]) == set(run.group.values)
    for output in ("biomass_end", "catch"):
        assert_allclose(run[output].to_series()[expected.index], expected[output], rtol=1e-6)


@pytest.mark.parametrize(("web", "name"), [k for k in VALUES if k[1] in ("effort", "collapse")])
def test_a_root_equals_the_end_of_rpaths_long_run(food_webs, web, name):
    found = skebub.equilibrium(setting(food_webs, web, name))
    table = pd.read_csv(food_webs / web / "ecosim" / "equilibrium.csv", index_col="group")
    expected = table["biomass"][table["scenario"] == name]
    assert found.stable
    assert_allclose(pd.Series(found.biomass)[expected.index], expected, rtol=1e-6)
    assert found.lost == list(expected.index[expected == 0])
    assert len(found.lost) == (6 if name == "collapse" else 0)


def test_the_kernels_solve_the_stages_as_rpath_does(food_webs):
    changed = {
        "AduRoundfish1.species_accumulation": 0.05,
        "AduRoundfish2.growth_power": 0.75,
        "AduFlatfish1.growth_k": 0.2,
        "AduFlatfish2.leading": None,
        "JuvFlatfish2.leading": True,
        "JuvFlatfish2.biomass": 0.2,
        "JuvFlatfish2.qb": 6,
    }
    given = imported(food_webs / RECO)
    data = given.to_dict()
    for field in ("growth_k", "growth_power", "maturity_weight"):
        data["groups"]["JuvFlatfish2"][field] = data["groups"]["AduFlatfish2"][field]
    for name, value in changed.items():
        group, field = name.split(".")
        data["groups"][group][field] = value
    table = pd.read_csv(food_webs / RECO / "ecosim" / "stanzas.csv", index_col=["case", "group"])
    for case, model in {"given": given, "changed": type(given).from_dict(data)}.items():
        annual_map, expected = model.annual_map(), table.loc[case]
        rows = [annual_map.groups.index(name) for name in expected.index]
        fields = {
            "biomass": "balanced_biomass",
            "qb": "balanced_qb",
            "recruits": "reference_recruits",
        }
        for column, field in fields.items():
            assert_allclose(annual_map.prepared(field)[rows], expected[column], rtol=1e-6)


def test_the_baltic_gives_the_published_catches(food_webs):
    year = skebub.equilibrium(baltic.model(food_webs).with_values(baltic.values())).to_dataset()
    assert_allclose(year.catch.sel(group=baltic.STOCKS)[0], baltic.CATCHES, rtol=1e-3)


@pytest.mark.parametrize("web", [BERING, RECO])
def test_sensitivities_agree_with_solving_again(food_webs, web):
    chosen = {BERING: "Pacific cod.*", RECO: "AduRoundfish1.[bpqg]*"}[web]
    found = skebub.sensitivity(setting(food_webs, web, "effort"), [chosen], verify=True)
    assert found.to_dict()["verification"]["largest_difference"] < 1e-6


@pytest.mark.slow
def test_ecobases_models_run_and_solve_with_their_largest_fleet_doubled(food_webs):
    ends = Counter()
    for file in sorted((food_webs / "ecobase").glob("*.eiixml")):
        if file.stem == "Baie de Seine":  # it leaves a QB to be solved
            continue
        model = skebub.import_ecopath(file, dynamics="ecosim").model
        still = skebub.simulate(model, 1)
        drift = float(np.abs(still.biomass_end / still.reference - 1).max())
        assert drift < 1e-4 or any("accumulation" in each for each in model.caveats), file.stem
        if model.fleets:
            balance = model.mass_balance()
            largest = list(model.fleets)[(balance.landings + balance.discards).sum(0).argmax()]
            model = model.with_values({f"{largest}.effort": 2})
        run = skebub.simulate(model, 50)
        assert np.isfinite(run.table()).all(axis=None), file.stem
        assert "sub-steps" not in run.attrs["notes"], file.stem
        found = skebub.equilibrium(model)
        assert_allclose(found.annual_map.step(found.state), found.state, rtol=1e-10)
        ends[found.status, bool(found.lost)] += 1
    assert ends == {("stable", False): 70, ("stable", True): 10, ("unstable", False): 2}
