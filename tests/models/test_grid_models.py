import numpy as np
import pytest
import xarray as xr

import skebub
from skebub.files.models.grids import grid_dataset
from tests.support.families import small_dynumes
from tests.support.grids import flat_grid
from tests.support.webs import model_of, random_model


@pytest.fixture(scope="module")
def bering_sea():
    return skebub.load("bering-sea")


def plain_dynumes(model, years):
    """The month written out again from the report, with only migration taken from the package."""
    annual_map, grid = model.annual_map(), model.grid
    names, groups = list(model.groups), list(model.groups.values())
    weights, region = grid.mesh.weights, np.array(grid.subregions)[grid.subregion[grid.sea]]

    def column(name):
        return np.array([[vars(each).get(name) or 0.0] for each in groups])

    def table(diets):
        return np.array([[diet.get(prey, 0) for prey in names] for diet in diets])[..., None]

    deep = table(each.deep_diet or each.diet for each in groups)
    diet = np.where(grid.depth[grid.sea] > 500, deep, table(each.diet for each in groups))
    effort = np.array([[vars(g).get("effort", {}).get(r, 1) for r in region] for g in groups])
    dynamic, feeds = column("growth") > 0, column("maintenance") > 0
    usual, mortality = column("biomass"), column("mortality")
    habitats = np.array(annual_map.geography.habitats)
    biomass, last_mean = usual * np.maximum(habitats[:, -1], 1e-6), usual
    eaten_share = starved = np.zeros_like(biomass)
    for _ in range(years):
        means = []
        for month in range(1, 13):
            habitat = habitats[:, month - 1]
            forced = usual + column("amplitude") * np.cos(np.radians(30 * month - column("phase")))
            resident = biomass = np.where(dynamic, biomass, forced * habitat)
            biomass = biomass.copy()
            for row, migration in enumerate(annual_map.geography.migrations):
                migration.move(month, 0, biomass[row])
                migration.move(month, 1, biomass[row])
            c = np.cos(np.radians(30 * month - column("growth_phase")))
            potential = column("growth") + column("growth_amplitude") * c
            pull = np.log(usual * np.maximum(habitat, 1e-6) / np.where(dynamic, biomass, 1))
            d = np.where(dynamic, np.log(usual / last_mean) / 12 + column("growth") * pull, 0)
            g = potential * (1 - starved) + d
            f = effort * column("fishing") * (1 + np.sqrt(biomass @ weights[:, None] / usual)) / 2
            foreseen = (biomass * np.exp(g - mortality - f) - eaten_share * biomass + biomass) / 2
            stock = np.where(dynamic, foreseen, biomass)
            need = 30 * column("maintenance") * (1 + 0.35 * c) * stock
            need += column("growth_cost") * stock * np.maximum(np.exp(g) - 1, 0)
            asked = np.einsum("ic,ijc->jc", 30 * column("ration") * biomass, diet)
            take = np.minimum(asked, np.minimum(stock, resident))
            allowed = np.where(dynamic, 0.75 * potential, column("edible"))
            allowance = np.maximum(allowed * stock - take, 0)
            demand = np.einsum("ic,ijc->jc", need, diet)
            ratio = np.divide(allowance, demand, out=np.ones_like(demand), where=demand > 0)
            share = diet * 1.5 / (1 + 0.5 * np.exp(1.5) * np.exp(-1.5 * ratio))
            share /= np.maximum(share.sum(axis=1, keepdims=True), 1e-300)
            demand = np.einsum("ic,ijc->jc", need, share)
            served = np.divide(
                allowance, demand, out=np.ones_like(demand), where=demand > allowance
            )
            starved = feeds * np.maximum(1 - np.einsum("ijc,jc->ic", share, served), 0)
            eaten_share = (demand * served + take) / np.maximum(stock, 1e-300)
            rate = potential * (1 - starved) + d - mortality * (1 + starved) - f - eaten_share
            biomass = np.where(dynamic, np.maximum(biomass * np.exp(rate), 1e-9 * usual), biomass)
            eaten_share = np.minimum(eaten_share, 1)
            means.append(biomass @ weights)
        last_mean = np.mean(means, axis=0)[:, None]
    return last_mean[:, 0], biomass


def test_dynumes_matches_a_plain_version():
    model = small_dynumes()
    means, december = plain_dynumes(model, 3)
    run = skebub.simulate(model, 3)
    assert run["biomass"][-1].values == pytest.approx(means, rel=1e-11)
    assert run["cell_biomass"][-1].values[:, model.grid.sea] == pytest.approx(december, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("regulated", [True, False])
@pytest.mark.parametrize("seed", [None, 1, 2, 3])
def test_a_uniform_grid_without_migration_equals_one_area(georges_bank, seed, regulated):
    one_area = random_model(seed) if seed else georges_bank.with_values({"compensation": 1})
    gridded = skebub.spread(one_area, grid_dataset(flat_grid(5, 8, latitude=60)), diffusion=0)
    expected, found = (
        skebub.simulate(each, 4, regulated=regulated, monthly=True) for each in (one_area, gridded)
    )
    for name in expected.data_vars.keys() - {"final_state"}:
        assert found[name].values == pytest.approx(expected[name].values, rel=1e-10, abs=1e-11), (
            name
        )


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"cod.catch": 150.0}])
def test_derivatives_match_differences(changes):
    annual_map = small_dynumes(**changes).annual_map()
    state = annual_map.run(annual_map.start, 2).state
    names = [
        *("cod.growth", "cod.biomass", "cod.deep_diet.cod", "sprat.growth_phase", "krill.phase"),
        *("effort.east", "sprat.effort.west", "seals.presence.east.7", "cod.diffusion"),
        *("sprat.heading", "sprat.migration_speed", "cod.thermal_speed", "cod.min_temperature"),
    ]
    scale = np.where(annual_map.layout.positive, state, 0.01)
    d_state = scale[:, None] * np.random.default_rng(0).normal(size=(len(state), len(names)))
    exact = annual_map.tangent(state, 0.01 * d_state, names)
    for column, name in enumerate(names):
        step = 1e-5 * min(annual_map.parameters[name], 10)
        up, down = (
            annual_map.with_parameters({name: annual_map.parameters[name] + h}).run(
                state + h * 0.01 * d_state[:, column], 1
            )
            for h in (step, -step)
        )
        slope = (up.state - down.state) / (2 * step)
        assert exact.d_state[:, column] / scale == pytest.approx(slope / scale, 1e-3, 1e-4), name
        for output, found in exact.d_outputs.items():
            slope = (up.annual[output] - down.annual[output])[0] / (2 * step)
            assert found[:, column] == pytest.approx(slope, 1e-4, 1e-4), (name, output)


@pytest.mark.slow
def test_sensitivity_to_migration_includes_the_habitat():
    model, name = small_dynumes(), "sprat.migration_speed"
    exact = skebub.sensitivity(model, [name]).to_dict()["elasticity"]["cod"][name]
    up, down = (
        skebub.equilibrium(model.with_values({name: 35 * factor})).biomass["cod"]
        for factor in (1.0001, 1 / 1.0001)
    )
    assert abs(exact) > 1e-4
    assert exact == pytest.approx(np.log(up / down) / (2 * np.log(1.0001)), rel=1e-3)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["cod.biomass", "cod.diffusion"])
def test_sensitivity_along_a_run_includes_the_start(name):
    model = small_dynumes()
    exact = skebub.sensitivity(model, [name], years=1).to_dict()["elasticity"]["cod"][name]
    up, down = (
        skebub.simulate(model.with_values({name: model.parameters[name] * factor}), 1)["biomass"]
        for factor in (1.00001, 1 / 1.00001)
    )
    slope = np.log(up / down).sel(group="cod").item() / (2 * np.log(1.00001))
    assert exact == pytest.approx([slope], rel=1e-3)


@pytest.mark.slow
def test_a_grid_too_large_for_memory_is_refused(georges_bank):
    with pytest.raises(skebub.InputError, match="640,000 sea cells, which is too many for 16"):
        skebub.spread(georges_bank, grid_dataset(flat_grid(800, step=0.1)))


def test_threads_change_nothing():
    alone, shared = small_dynumes().annual_map(), small_dynumes().annual_map()
    shared.threads = 3
    assert shared.run(alone.start, 2).state == pytest.approx(alone.run(alone.start, 2).state, 1e-12)


@pytest.mark.slow
def test_the_bering_sea_root_agrees_with_a_long_run(bering_sea):
    found = skebub.equilibrium(bering_sea)
    run = skebub.simulate(bering_sea, 80)
    assert found.stable
    assert run["final_state"].values == pytest.approx(found.state, rel=1e-6, abs=1e-9)
    assert run["biomass"][-1].values == pytest.approx(list(found.biomass.values()), rel=1e-6)
    assert (run["biomass"][-1] / run["reference"])[run["dynamic"]].values == pytest.approx(1, 1e-3)
    # What is left of a disturbance shrinks by the leading eigenvalue each year.
    annual_map = found.annual_map
    states = annual_map.run(annual_map.start, 70).state, run["final_state"].values
    amounts = annual_map.layout.positive
    gaps = [np.abs(np.log(each[amounts] / found.state[amounts])).max() for each in states]
    assert (gaps[1] / gaps[0]) ** 0.1 == pytest.approx(found.spectral_radius, abs=0.005)


@pytest.mark.slow
def test_the_imported_bering_sea_web_runs_for_a_century(food_webs):
    files = sorted((food_webs / "eastern-bering-sea").glob("Ecosense*.csv"))
    web = skebub.import_ecopath(files).model
    dynamic = [name for name, group in web.groups.items() if group.kind == "dynamic"]
    ranges = {name: {"max_depth": 200, "min_temperature": 1} for name in dynamic[::2]}
    run = skebub.simulate(skebub.spread(web, "bering-sea", ranges), 100)
    assert run["cell_biomass"].min() >= 0
    assert (run["biomass"] / run["reference"]).min() > 0.1


def test_a_forced_group_of_fast_bacteria_does_not_overflow():
    bacteria = {"kind": "forced", "biomass": 2.0, "growth": 800.0}
    model = model_of({"fish": {"biomass": 1.0, "growth": 0.1}, "bacteria": bacteria})
    gridded = skebub.spread(model, "bering-sea")
    production = skebub.simulate(gridded, 1)["production"].sel(group="bacteria")
    assert production.item() == pytest.approx(12 * 800 * 2)
    assert "compensation" in skebub.check(gridded).warnings()[0]


@pytest.mark.slow
def test_a_closed_area_has_no_catch_and_more_fish():
    usual, closed = (
        skebub.maps(small_dynumes(**changes)).to_dataset().sel(group="cod").sum("month")
        for changes in ({}, {"effort.east": 0})
    )
    assert closed["subregion_catch"].sel(region="east") == 0
    assert closed["subregion_catch"].sel(region="west") > 0
    assert (closed["subregion_biomass"] > usual["subregion_biomass"]).sel(region="east")


def test_a_fixed_catch_is_taken_from_the_open_area():
    run = skebub.simulate(small_dynumes(**{"sprat.catch": 300.0, "effort.east": 0}), 2)
    assert run["catch"].sel(group="sprat").values == pytest.approx(300)


@pytest.mark.slow
def test_a_scenario_can_close_an_area_cut_a_stock_and_be_continued(tmp_path):
    scenario = {
        "ramp": [{"parameter": "effort.east", "value": 0, "year": 2, "until": 4}],
        "change": [{"parameter": "sprat.migration_speed", "factor": 2, "year": 3}],
        "cut": [{"group": "cod", "fraction": 0.5, "year": 2}],
    }
    whole = skebub.simulate(small_dynumes(), 5, scenario=scenario)
    skebub.save(skebub.simulate(small_dynumes(), 2, scenario=scenario), tmp_path / "run.nc")
    continued = skebub.resume(skebub.load_run(tmp_path / "run.nc"), 3)
    xr.testing.assert_allclose(continued, whole, rtol=1e-12)
    cod = whole.sel(group="cod")
    assert cod["biomass"][1] < 0.8 * cod["biomass"][0]
    assert cod["fishing_mortality"][-1] < 0.8 * cod["fishing_mortality"][0]


def test_a_changed_deep_diet_is_rescaled():
    diet = small_dynumes(**{"cod.deep_diet.sprat": 1.0}).groups["cod"].deep_diet
    assert diet == pytest.approx({"cod": 0.05, "krill": 0.45, "sprat": 0.5})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"effort.easy": 0}, "did you mean 'effort.east'"),
        ({"cod.min_depth": 700}, "cod.max_depth: is under the min_depth, 700"),
        ({"sprat.min_depth": 9000}, "sprat: no sea cell lies within its depth range"),
        ({"sprat.thermal_speed": 10}, "has no effect"),
        ({"cod.layer": "benthic"}, "cod.layer: must be 'demersal' or 'pelagic'"),
        ({"krill.diffusion": 10}, "there is no parameter 'krill.diffusion'"),
        ({"temperature": [5] * 12}, "there is no parameter 'temperature'"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(skebub.InputError, match=message):
        small_dynumes(**changes)


@pytest.mark.slow
def test_a_formula_replaced_by_itself_spreads_to_the_grids_own_version(georges_bank):
    sea, model = grid_dataset(flat_grid(1)), georges_bank
    own = skebub.spread(model, sea).system().formulas
    for name in ("new_net_rate", "regulation", "fishing_rate", "apex_need", "new_biomass", "need"):
        model = model.with_formula(name, georges_bank.system().formulas[name].expression)
    spread = skebub.spread(model, sea).system().formulas
    assert {n: f.expression for n, f in spread.items()} == {n: f.expression for n, f in own.items()}


def test_a_replaced_formula_follows_the_cells_effort_or_is_refused(georges_bank):
    sea, s = grid_dataset(flat_grid(1)), georges_bank.symbols()
    doubled = skebub.spread(georges_bank.with_formula("catch", 2 * s.applied_fishing), sea)
    assert doubled.system().formulas["catch"].expression == 2 * doubled.symbols().cell_fishing
    with pytest.raises(skebub.InputError, match="regulation cannot be spread"):
        skebub.spread(georges_bank.with_formula("regulation", 1 - s.biomass), sea)
