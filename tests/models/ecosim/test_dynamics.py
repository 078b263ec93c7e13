"""Ecosim's runs on made-up webs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skebub
from tests.support.plain_ecosim import PlainEcosim

SEASON = (1 + 0.4 * np.sin(np.arange(12) * np.pi / 6)).tolist()
SETTINGS = {
    "effort": {"Trawl.effort": 2.5, "Seine.effort": SEASON},
    "response": {
        "Cod.handling": 3,
        "Cod.switching": 1.5,
        "Cod.handling_pooling": 0.3,
        "Herring.search_pooling": 0.6,
        "Flatfish.foraging_adjustment": 0.5,
        "Young cod.foraging_adjustment": 0.3,
        "Seals.vulnerability": 1.5,
        "Phytoplankton.vulnerability": 1.3,
        "Herring.extra_fishing": 0.3,
    },
    "climate": {
        "Phytoplankton.search": SEASON,
        "Zooplankton.exposure": 0.9,
        "Shrimp.mortality_factor": 1.2,
        "Herring.migration": 0.1,
        "Flatfish.respiration_factor": 1.05,
        "Young cod.search": 1.2,
        "Detritus.detritus_input": 30,
    },
    "catches": {
        "Flatfish.extra_catch": 3,
        "Cod.fishing": 0.5,
        "Benthos.forced_biomass": 20,
    },
    "recruits": {
        "Young cod.recruitment": SEASON,
        "Cod.recruit_power": 0.7,
        "Cod.recruit_saturation": 2,
        "Cod.growth_power": 0.7,
        "Cod.species_accumulation": 0.05,
        "Trawl.effort": 2,
    },
    "balance": {
        "Zooplankton.autotrophy": 0.3,
        "Herring.accumulation": 0.3,
        "Flatfish.emigration": 0.05,
        "Shrimp.immigration_rate": 0.1,
        "Flatfish.discard_mortality.Trawl": 0.5,
        "Benthos.pb": None,
        "Benthos.ee": 0.5,
        "Detritus.biomass": None,
    },
}
GAINS = ["food", "inflow", "adjustment"]
LOSSES = ["respiration", "egestion", "consumption", "other_deaths", "emigration", "fished"]


@pytest.mark.slow
@pytest.mark.parametrize("name", SETTINGS)
def test_a_run_equals_the_plain_equations(fjord, name):
    model = fjord.with_values(SETTINGS[name])
    run, plain = skebub.simulate(model, 3), PlainEcosim(model)
    for year in run.year:
        biomass, catch = plain.year()
        assert_allclose(run.biomass_end.sel(year=year), biomass, rtol=1e-10)
        assert_allclose(run.catch.sel(year=year), catch, rtol=1e-10)
    assert np.abs(biomass / plain.balanced[:-1] - 1).max() > 0.02


@pytest.mark.parametrize("name", SETTINGS)
def test_each_groups_change_is_its_gains_less_its_losses(fjord, name):
    run = skebub.simulate(fjord.with_values(SETTINGS[name]), 5)
    change = np.diff(np.vstack([run.start_biomass, run.biomass_end]), axis=0)
    budget = sum(run[each] for each in GAINS) - sum(run[each] for each in LOSSES)
    assert_allclose(budget, change, atol=1e-11)
    assert not run.adjustment.sel(group=["Seals", "Herring", "Phytoplankton"]).any()
    assert_allclose(run.eaten.groupby("prey").sum().sel(prey="Herring"), run.consumption[:, 3])


def test_a_cut_is_in_the_budget(fjord):
    cuts = [{"group": "Herring", "year": 1, "fraction": 0.5}]
    cuts += [{"group": "Cod", "year": 3, "fraction": 0.3}]
    run = skebub.simulate(fjord, 3, scenario={"cut": cuts}, monthly=True)
    budget = sum(run[each] for each in GAINS) - sum(run[each] for each in LOSSES)
    assert_allclose(budget, np.diff([run.start_biomass, *run.biomass_end], axis=0), atol=1e-11)
    assert_allclose(run.adjustment.sel(group="Herring"), [-3, 0, 0])
    assert_allclose(run.monthly_adjustment.sum("month"), run.adjustment, atol=1e-12)


def test_forcing_a_stage_says_what_it_leaves_alone(fjord):
    plan = {"change": [{"parameter": "Cod.forced_biomass", "value": 1}]}
    run = skebub.simulate(fjord, 2, scenario=plan)
    assert_allclose(run.food.sel(group="Cod"), 2 * 2.6, rtol=0.02)
    assert "eats and spawns" in str(run.attrs["notes"])


def test_negative_respiration_is_warned_of(fjord):
    assert not fjord.caveats
    (caveat,) = fjord.with_values({"Seals.qb": 0.12}).caveats
    assert caveat.startswith("Respiration is negative for Seals")


def test_what_dies_or_is_discarded_reaches_detritus(fjord):
    run = skebub.simulate(fjord.with_values({"Trawl.effort": 2}), 2)
    living = run.drop_sel(group="Detritus")
    remains = (living.other_deaths + living.egestion + living.catch - living.landings).sum("group")
    assert_allclose(run.inflow.sel(group="Detritus"), remains, rtol=1e-8)
    assert_allclose(run.fleet_catch.sum("fleet"), run.catch.sum("group"))
    assert_allclose(run.fleet_landings.sum("fleet"), run.landings.sum("group"))


@pytest.mark.parametrize("balance", ["rpath", "ewe"])
def test_a_balanced_web_holds_still(fjord, balance):
    values = SETTINGS["balance"] | {"balance": balance, "Herring.accumulation": None}
    model = fjord.with_values(values)
    run = skebub.simulate(model, 20)
    assert_allclose(run.reference, model.mass_balance().biomass, rtol=1e-12)
    assert_allclose(run.biomass_end[-1], run.reference, rtol=2e-4)


def test_accumulation_is_warned_of_and_migration_holds_it(fjord):
    growing = fjord.with_values({"Herring.accumulation": 0.3})
    assert "Herring" in growing.caveats[0]
    assert skebub.simulate(growing, 1).biomass_end.sel(group="Herring") > 6.2
    held = growing.with_values({"Herring.migration": 0.3 / 6})
    assert not held.caveats
    assert_allclose(skebub.simulate(held, 1).biomass_end.sel(group="Herring"), 6, rtol=1e-4)


def test_a_fixed_catch_is_taken_up_to_its_cap(fjord):
    run = skebub.simulate(fjord.with_values({"Herring.catch": 1.5, "Flatfish.catch": 5}), 2)
    assert_allclose(run.catch.sel(group="Herring"), 1.5, rtol=1e-12)
    flatfish = run.sel(group="Flatfish")
    assert_allclose(flatfish.fishing_mortality, 0.5, rtol=1e-12)
    assert_allclose(flatfish.catch + flatfish.shortfall, 5, rtol=1e-12)
    assert_allclose(flatfish.landings, flatfish.catch)
    assert not run.fleet_catch.sel(fleet="Seine").any()


def test_a_start_biomass_leaves_the_balance_alone(fjord):
    run = skebub.simulate(
        fjord.with_values({"Herring.start_biomass": 3, "Cod.start_biomass": 1}), 200
    )
    chosen = run.sel(group=["Herring", "Cod"])
    assert_allclose(chosen.start_biomass, [3, 1])
    assert (chosen.biomass[0] < [4.5, 1.5]).all()
    assert_allclose(chosen.biomass[-1], [6, 2], rtol=1e-3)


def test_a_vulnerability_of_one_is_a_limit_like_any_other(fjord):
    def biomass(vulnerability):
        values = {"Trawl.effort": 2, "Cod.search_pooling": 0.5, "Cod.vulnerability": vulnerability}
        return skebub.simulate(fjord.with_values(values), 3).biomass

    assert_allclose(biomass(1), biomass(1 + 1e-12), rtol=1e-6)


@pytest.mark.slow
def test_sub_steps_are_chosen_for_a_fast_pool_and_too_few_are_reported(fjord, cli):
    fast = fjord.with_values({"Detritus.biomass": 0.8, "Trawl.effort": 2})
    assert fast.annual_map().prepared("substeps") > 24
    fine = skebub.simulate(fast.with_values({"substeps": 200}), 2).biomass
    assert_allclose(skebub.simulate(fast, 2).biomass, fine, rtol=1e-6)
    assert "sub-steps" not in cli("run", "fjord", "--set", "Detritus.biomass=0.8").err
    coarse = cli("run", "fjord", "--set", "Detritus.biomass=0.8", "--set", "substeps=4")
    assert "sub-steps are too long" in coarse.err


def test_a_scenario_can_start_a_foraging_adjustment_part_way(fjord):
    change = {"parameter": "Herring.foraging_adjustment", "value": 0.5, "year": 3}
    run = skebub.simulate(fjord.with_values({"Seine.effort": 3}), 5, scenario={"change": [change]})
    time = run.foraging_time.sel(group="Herring")
    assert_allclose(time[:2], 1)
    assert time[-1] < 0.99


def test_a_change_in_growth_during_a_run_keeps_the_age_classes(fjord):
    change = {"parameter": "Cod.pb", "value": 0.9, "year": 3}
    run = skebub.simulate(fjord, 5, scenario={"change": [change]})
    assert run.final_state.size == len(fjord.annual_map().start)


def test_a_cut_takes_every_age_of_a_stage(fjord):
    cut = {"group": "Cod", "year": 1, "fraction": 0.5}
    after_cut = skebub.simulate(fjord, 3, scenario={"cut": [cut]})
    from_half = skebub.simulate(fjord.with_values({"Cod.start_biomass": 1}), 3)
    assert_allclose(after_cut.biomass, from_half.biomass, rtol=1e-12)


@pytest.mark.slow
def test_a_formula_can_be_replaced(fjord):
    s = fjord.symbols()
    closed = fjord.with_formula("main_removal", 0 * s.biomass)
    idle = fjord.with_values({"effort": 0})
    assert_allclose(
        skebub.simulate(closed, 2).biomass.sel(group="Herring"),
        skebub.simulate(idle, 2).biomass.sel(group="Herring"),
        rtol=1e-4,
    )


def test_a_species_accumulation_is_warned_of(fjord):
    assert "ages of Cod" in fjord.with_values({"Young cod.species_accumulation": -0.1}).caveats[0]


def test_effort_that_cannot_act_on_a_group_is_warned_of(cli):
    outcome = cli("run", "fjord", "--set", "Herring.fishing=0.2", "--set", "Seine.effort=2")
    assert "Seine.effort: does not act on Herring" in outcome.err


def test_a_scenario_cannot_change_the_number_of_age_classes():
    scenario = {"change": [{"parameter": "Cod.last_age", "year": 2, "value": 60}]}
    with pytest.raises(skebub.InputError, match=r"in year 2, .* number of age classes"):
        skebub.simulate("fjord", 2, scenario=scenario)


def test_an_edit_that_makes_an_ee_negative_is_warned_of(fjord):
    assert "EE is below 0 for Herring" in fjord.with_values({"Herring.immigration": 5}).caveats[0]
