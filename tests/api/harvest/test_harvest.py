from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skebub
from skebub.api.common.long_run import LongRun
from skebub.api.harvest.question import Question
from skebub.api.uncertainty.sampling import uncertain
from skebub.solvers.harvest.optimum import Goal, optimise
from tests.support import baltic
from tests.support.grids import rough_dataset
from tests.support.surveys import FJORD_FISH, FJORD_PAST, TRUTH, surveyed
from tests.support.webs import model_of

SIX = ["flatfish", "haddock", "cod", "silver_hake", "herring", "mackerel"]


@pytest.fixture(scope="module")
def fjord():
    return skebub.load("fjord")


@pytest.fixture(scope="module")
def total(georges_bank):
    return skebub.harvest(georges_bank, SIX, "total", floor=0.5, bounds=(0, "4x"))


def year_at(model, values):
    """A plain equilibrium, found afresh."""
    return skebub.equilibrium(model.adjusted(values)).to_dataset().isel(year=0)


def assert_is_nash(model, advice, stages=None):
    for name, catch in advice.catch.items():
        moved = [f"{each}.fishing" for each in (name, *(stages or {}).get(name, ()))]
        caught = [
            float(year_at(model, advice.values | nudged).catch.sel(group=name))
            for times in (0.98, 1, 1.02)
            for nudged in [{each: times * advice.values[each] for each in moved}]
        ]
        assert caught[0] < caught[1] > caught[2]
        assert caught[1] == pytest.approx(catch)


@pytest.mark.slow
def test_nash_converges_across_the_kinks_of_georges_bank(georges_bank):
    assert_is_nash(georges_bank, skebub.harvest(georges_bank, SIX))


@pytest.mark.slow
def test_the_total_reaches_the_known_optimum_and_no_nearby_point_beats_it(georges_bank, total):
    now, rates = year_at(georges_bank, {}), np.array(list(total.fishing.values()))
    highest = [4 * georges_bank.parameters[f"{name}.fishing"] for name in SIX]
    assert sum(total.catch.values()) >= 16_320
    assert (rates <= highest).all()
    allowed = []
    for move in [np.zeros(6), *np.random.default_rng(1).uniform(-0.02, 0.005, (30, 6))]:
        nearby = np.minimum(rates * (1 + move), highest)
        year = year_at(georges_bank, dict(zip(total.values, nearby, strict=True)))
        if (year.biomass / now.biomass).min() > 0.5 - 1e-6:
            allowed.append(float(year.catch.sel(group=SIX).sum()))
    assert len(allowed) > 3
    assert max(allowed) == allowed[0] == pytest.approx(sum(total.catch.values()))


@pytest.mark.slow
def test_a_floor_costs_what_lowering_it_gives(georges_bank, total):
    floors = {"*": 0.5, "silver_hake": 0.49}
    eased = skebub.harvest(georges_bank, SIX, "total", floor=floors, bounds=(0, "4x"))
    gain = eased.to_dict()["total"] - total.to_dict()["total"]
    assert list(total.floor_costs) == ["flatfish", "cod", "silver_hake"]
    assert total.floor_costs["silver_hake"] == pytest.approx(gain, rel=1e-3)
    assert "On the upper bound of the rate: haddock, herring and mackerel." in total.findings()


@pytest.mark.slow
def test_one_stock_alone_gets_the_peak_of_its_yield_curve(georges_bank):
    peak = skebub.yield_curve(georges_bank, "cod").peak
    advice = skebub.harvest(georges_bank, "cod", "single")
    stock = advice.to_dict()["stocks"]["cod"]
    for name in ("fishing", "annual_fishing", "catch", "biomass", "regulation_share"):
        assert stock[name] == pytest.approx(peak[name], rel=1e-4)
    for end in ("range_low", "range_high"):
        catch = year_at(georges_bank, {"cod.fishing": stock[end]}).catch.sel(group="cod")
        assert float(catch) == pytest.approx(0.95 * peak["catch"], rel=1e-3)


@pytest.mark.slow
def test_single_peaks_that_together_break_a_floor_say_so(fjord):
    advice = skebub.harvest(fjord, ["Herring", "Flatfish"], "single", floor={"Seals": 0.95})
    assert "together they break that of Seals" in " ".join(advice.warnings())
    advice = skebub.harvest(fjord, ["Trawl", "Seine"], "single", floor={"Seals": 0.3})
    assert "These rates wipe out Seals, Cod, Young cod and Flatfish." in advice.warnings()


def test_with_no_food_to_pay_for_it_all_the_catch_is_regulation():
    model = model_of({"fish": {"biomass": 100.0, "growth": 0.01, "mortality": 0.01}})
    advice = skebub.harvest(model, "fish")
    assert advice.catch["fish"] == pytest.approx(100 / np.e, rel=1e-4)
    assert advice.to_frame()["regulation"]["fish"] == pytest.approx(100 / np.e, rel=1e-3)
    assert "(100%) is made good by regulation" in advice.findings()[1]


@pytest.mark.slow
def test_monthly_rates_are_shown_by_the_year_too(total):
    monthly, annual, *_ = total.tables().items()
    assert monthly[0].startswith("Fishing per month")
    pd.testing.assert_frame_equal(annual[1], 12 * monthly[1])
    assert [axes.get_title() for axes in total.plot().axes] == SIX


@pytest.mark.slow
def test_a_stage_keeps_its_ratio_and_a_halved_group_is_named(fjord):
    advice = skebub.harvest(fjord, ["Cod", "Herring"])
    assert_is_nash(fjord, advice, {"Cod": ["Young cod"]})
    now = year_at(fjord, {}).fishing_mortality
    ratio = advice.values["Young cod.fishing"] / advice.fishing["Cod"]
    assert ratio == pytest.approx(float(now.sel(group="Young cod") / now.sel(group="Cod")))
    assert (advice.halved, advice.lost) == (["Seals"], [])


@pytest.mark.slow
def test_the_total_fishes_out_the_predator_and_says_so(fjord):
    advice = skebub.harvest(fjord, ["Cod", "Herring"], "total", prices={"Cod": 0, "Herring": 1})
    assert advice.lost == skebub.equilibrium(fjord.adjusted(advice.values)).lost
    assert advice.catch["Cod"] == 0
    assert (
        "These rates wipe out Cod and Young cod. A floor would prevent that." in advice.warnings()
    )


@pytest.mark.slow
def test_fleets_are_priced_by_the_groups_they_land(fjord):
    prices = {"Cod": 3, "Flatfish": 4, "Herring": 1}
    advice = skebub.harvest(fjord, ["Trawl", "Seine"], "total", prices=prices)

    def worth(changes):
        values = {name: effort * changes.get(name, 1) for name, effort in advice.values.items()}
        return year_at(fjord, values).landings.to_series()[list(prices)] @ pd.Series(prices)

    assert advice.to_dict()["total"] == pytest.approx(worth({}))
    assert all(worth({name: times}) < worth({}) for name in advice.values for times in (0.98, 1.02))
    landings = year_at(fjord, advice.values).fleet_landings.to_series()
    assert advice.catch == pytest.approx(landings.to_dict())


@pytest.mark.slow
def test_extra_fishing_counts_in_the_present_rate(fjord):
    model = fjord.with_values({"Herring.extra_fishing": 0.1})
    advice = skebub.harvest(model, "Herring")
    assert advice.to_frame()["present_fishing"]["Herring"] == pytest.approx(1.05 / 6 + 0.1)
    assert advice.fishing == pytest.approx(skebub.harvest(fjord, "Herring").fishing, rel=1e-5)


@pytest.mark.slow
def test_a_seasonal_effort_keeps_its_pattern(fjord):
    model = fjord.with_values({"Seine.effort": [2] * 6 + [0] * 6})
    advice = skebub.harvest(model, "Seine", bounds=(0, 2))
    assert list(advice.values.values()) == [4] * 6 + [0] * 6
    landings = year_at(model, advice.values).fleet_landings.sel(fleet="Seine")
    assert advice.catch["Seine"] == pytest.approx(float(landings))


@pytest.mark.slow
def test_a_run_of_the_written_scenario_ends_at_the_advice(cli, tmp_path):
    (tmp_path / "setting.toml").write_text(
        'format = 1\n[[ramp]]\nparameter = "Phytoplankton.search"\nvalue = 0.9\nyear = 2\n'
        'until = 9\n[[change]]\nparameter = "Trawl.effort"\nvalue = 3\nuntil = 5\n'
    )
    done = cli(
        *("harvest", "fjord", "Cod", "Herring", "--scenario", "setting.toml", "--floor", 0.6),
        *("--out", "advice.toml", "--json"),
    )
    assert "left out: change.1" in done.err
    run = skebub.simulate("fjord", 700, scenario="advice.toml").isel(year=-1)
    assert run.biomass.to_series().to_dict() == pytest.approx(done.json["biomass"], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".csv", ".nc", ".json"])
def test_the_advice_is_saved(total, tmp_path, suffix):
    total.save(path := tmp_path / f"advice{suffix}")
    read = {
        ".csv": lambda: pd.read_csv(path)["fishing"],
        ".nc": lambda: xr.load_dataset(path)["fishing"],
        ".json": lambda: list(pd.read_json(path, typ="series")["fishing"].values()),
    }
    assert_allclose(read[suffix](), list(total.fishing.values()))


@pytest.mark.slow
def test_members_are_an_ensembles_and_each_has_its_own_answer(georges_bank):
    asked = {"groups": "cod", "floor": {"cod": 0.7}}
    drawn = {"members": 7, "vary": {"cod.mortality": 0.5}, "seed": 3}
    advice = skebub.harvest(georges_bank, **asked, **drawn)
    found = advice.to_dict()["members"]
    draws = uncertain(georges_bank, None, False, drawn["vary"], True).draws
    members = [draws.member(chances) for chances in draws.chances(3, range(7)).T]
    shares = [
        float((year_at(m, advice.values).biomass / year_at(m, {}).biomass).sel(group="cod"))
        for m in members
    ]
    assert 0 < found["chance_broken"] == np.mean(np.less(shares, 0.7)) < 1
    own = [skebub.harvest(member, **asked).fishing["cod"] for member in members]
    assert_allclose(found["fishing"]["cod"], own, rtol=1e-5)
    assert found["intervals"]["cod"]["fishing_median"] == pytest.approx(np.median(own), rel=1e-5)


def assert_members_are_the_ensembles(model, source, **drawn):
    """Each draw's rate, catch and breach, from `ensemble`'s members and plain equilibria."""
    asked, count = {"groups": "Flatfish", "floor": {"Flatfish": 0.8}}, 5
    advice = skebub.harvest(model, **asked, members=count, seed=1, **drawn)
    found = advice.to_dict()["members"]
    ensemble = skebub.ensemble(model, count, 1, seed=1, threads=1, **drawn)
    members = [ensemble.member(at) for at in range(count)]
    assert (found["source"], found["solved"]) == (source, count)
    own = [skebub.harvest(member, **asked).fishing["Flatfish"] for member in members]
    assert max(own) > 1.02 * min(own)
    assert_allclose(found["fishing"]["Flatfish"], own, rtol=1e-4)
    now, then = (
        xr.concat([year_at(m, values).sel(group="Flatfish") for m in members], "member")
        for values in ({}, advice.values)
    )
    assert 0 < found["chance_broken"] == float((then.biomass < 0.8 * now.biomass).mean()) < 1
    ends = [found["intervals"]["Flatfish"][f"catch_{end}"] for end in ("low", "high")]
    assert_allclose(ends, np.quantile(then.catch, [0.05, 0.95]), rtol=1e-6)


@pytest.mark.slow
def test_members_are_drawn_from_the_pedigree(fjord):
    assert_members_are_the_ensembles(fjord, "the model's pedigree", pedigree=True)
    unasked = skebub.harvest(fjord, "Flatfish", members=3).to_dict()["members"]
    assert unasked["source"] == "the pedigree by Ecosense"


@pytest.mark.slow
def test_members_are_drawn_from_a_saved_fit(fjord, tmp_path):
    past = skebub.simulate(fjord.with_values(TRUTH), 16, scenario=FJORD_PAST)
    skebub.fit(fjord, surveyed(past, FJORD_FISH, 0.1), scenario=FJORD_PAST).save(
        path := tmp_path / "fitted.toml"
    )
    assert_members_are_the_ensembles(skebub.load(path), "the model's fit")
    apart = skebub.harvest(path, "Flatfish", members=1, pedigree=True)
    assert "not from the fit's uncertainty" in " ".join(apart.warnings())


@pytest.mark.slow
def test_a_search_that_follows_a_runaway_says_so_unless_a_floor_turns_it_back(food_webs):
    web = food_webs / "ecobase" / "Celtic Sea-Biscay.eiixml"
    model = skebub.import_ecopath([web], dynamics="ecosim").model
    stocks = ["Demersal M", "Mackerel", "Horse mackerel", "Hake", "Demersal L"]
    with pytest.raises(skebub.SolutionError, match=r"does not converge.*Mackerel would run away"):
        skebub.harvest(model, stocks)
    question = Question(stocks, Goal.NASH, {"*": 0.5}, {}, {}, LongRun.of(None), True)
    problem = question.pose(model).problem
    point = optimise(problem, Goal.NASH, problem.fishery.present).point
    assert problem.fishery.swollen(point, 50) == ["Mackerel"]
    assert problem.room(point).min() == pytest.approx(0, abs=1e-6)


@pytest.mark.slow
def test_a_rate_with_no_peak_is_not_said_to_have_passed_the_checks(fjord):
    advice = skebub.harvest(fjord, "Detritus")
    assert "No peak was found for Detritus" in advice.warnings()[0]
    assert "only up to the highest rate tried" in advice.findings()[-1]


@pytest.mark.slow
def test_ecosense_rejects_the_draws_that_an_ensemble_does(fjord):
    data = fjord.to_dict()
    for group in data["groups"].values():
        group["uncertainty"] = dict.fromkeys(group.get("uncertainty", ()), 0.8)
    model = fjord.rebuilt(data)
    found = skebub.harvest(model, "Herring", members=12, ecosense=True).to_dict()["members"]
    assert 0 < found["rejected"] == skebub.ensemble(model, 12, 1, ecosense=True).rejected
    assert found["solved"] == 12 - found["rejected"] - found["invalid"] - found["unsolved"] > 0


@pytest.mark.slow
@pytest.mark.parametrize("times", [1, 0.5, 2])
def test_the_baltics_nash_rates(food_webs, times):
    advice = skebub.harvest(baltic.model(food_webs), baltic.STOCKS, scenario=baltic.scenario(times))
    assert_allclose(list(advice.fishing.values()), baltic.NASH_RATES, atol=1e-3)
    assert_allclose(list(advice.catch.values()), baltic.NASH_CATCHES, rtol=1e-3)
    assert advice.lost == ["FishFeedingBirds", "SaduriaEntemon"]


@pytest.mark.slow
def test_age_classes_of_the_ursin_model():
    model = skebub.load("ursin-1979")
    assert_is_nash(model, skebub.harvest(model, ["c", "d"], floor={"b": 0.5}))


@pytest.mark.slow
def test_a_gridded_model(georges_bank):
    model = skebub.spread(georges_bank, rough_dataset())
    assert_is_nash(model, skebub.harvest(model, "cod"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bbm-1978", "skebub-1979"])
def test_a_model_that_never_settles_gets_no_advice(cli, name):
    done = cli("harvest", name, "herring")
    assert (done.status, "unstable" in done.err, "So is the present one" in done.err) == (1, 1, 1)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("georges-bank kod", "did you mean 'cod'"),
        ("georges-bank cod cod", "named twice"),
        ("georges-bank squid", "biomass is given"),
        ("georges-bank cod --set cod.catch=100", "fixed catch"),
        ("georges-bank cod --floor 50", "share of the present biomass"),
        ("georges-bank cod --floor nan", "share of the present biomass"),
        ("georges-bank cod --floor squid=0.5", "no dynamic group 'squid'"),
        ("georges-bank cod --bounds 0.1", "must be two rates"),
        ("georges-bank cod --bounds 0.2,0.1", "from 0.2 to 0.1 per month"),
        ("georges-bank cod --bounds herring=0,1", "no chosen group or fleet 'herring'"),
        ("georges-bank cod --set cod.fishing=0 --bounds 0,4x", "not fished now"),
        ("georges-bank cod --price cod=2", "use the goal `total`"),
        ("georges-bank cod --goal total --price cod=-1", "0 or more"),
        ("georges-bank cod --goal total --price cod=0", "every price is 0"),
        ("georges-bank cod --spread 0.2", "how many draws"),
        ("georges-bank cod --out advice.txt", ".json or .toml"),
        ("fjord Trawl --goal total --price Trawl=2 --price Cod=1", "by fleet or by group"),
        ("fjord Seine Herring", "Seine has no yield curve"),
    ],
)
def test_bad_input_is_refused(cli, arguments, message):
    done = cli("harvest", *arguments.split())
    assert (done.status, message in done.err) == (2, True), done.err


@pytest.mark.slow
def test_a_monthly_bound_that_looks_annual_gets_a_hint(caplog):
    skebub.harvest("georges-bank", "cod", bounds=(0, "12x"))
    assert "The bound" not in caplog.text
    skebub.harvest("georges-bank", "cod", bounds=(0, 0.3))
    assert "The bound on cod.fishing: 0.3 is a rate per month, so F = 3.6 per year" in caplog.text


@pytest.mark.slow
def test_a_starting_value_is_said_to_do_nothing_at_equilibrium(fjord):
    change = {"Cod.start_biomass": 1}
    model = fjord.with_values(change)
    for result in (
        skebub.equilibrium(model),
        skebub.harvest(model, "Herring"),
        skebub.yield_curve(model, "Herring", up_to=0.2),
        skebub.network(fjord, changes=change, exact=False),
    ):
        assert "Cod.start_biomass: only says where a run starts" in " ".join(result.warnings())


@pytest.mark.slow
def test_advice_keeps_the_file_that_it_replaces(cli):
    Path("advice.toml").write_text("# edited")
    for _ in range(2):
        assert cli("harvest", "fjord", "Herring", "--out", "advice.toml").status == 0
    assert [each.read_text() for each in Path().glob("advice.old*")] == ["# edited"]


@pytest.mark.slow
def test_every_analysis_tells_of_a_fixed_catch_that_is_not_met(fjord):
    change = {"Herring.catch": 3}
    model = fjord.with_values(change)
    for result in (
        skebub.harvest(model, "Flatfish"),
        skebub.yield_curve(model, "Flatfish"),
        skebub.sensitivity(model, parameters=["Cod.pb"]),
        skebub.network(fjord, changes=change, exact=False),
    ):
        assert "a year of the fixed catches: Herring." in " ".join(result.warnings())


@pytest.mark.slow
def test_every_analysis_tells_of_growth_that_no_food_pays_for():
    model = skebub.load("georges-bank").with_values({"cod.fishing": 0.09})
    for result in (skebub.sensitivity(model, parameters=["cod.growth"]), skebub.network(model)):
        assert "much of the growth is regulation" in " ".join(result.warnings())


@pytest.mark.slow
def test_a_written_scenario_says_which_changes_it_lacks(cli):
    line = "harvest", "fjord", "Cod", "--out", "advice.toml"
    assert "does not hold" not in cli(*line).err
    assert "does not hold the changes to Cod.qb." in cli(*line, "--set", "Cod.qb=2.5").err
