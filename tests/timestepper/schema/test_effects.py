"""A change takes effect, or the user is told."""

import json
from pathlib import Path

import pytest

import skebub

GEORGES = "georges-bank"
SERIES = {"series": {"catch": [{"group": "cod", "year": y, "value": 200} for y in (1, 2)]}}
HELD = {"herring.ascertained": 3000}


def change(parameter, **target):
    return {"change": [{"parameter": parameter, "year": 2, **(target or {"factor": 0.5})}]}


def notes(run):
    return " ".join(json.loads(run.attrs["notes"]))


@pytest.mark.parametrize(
    ("name", "given", "values", "told"),
    [
        (GEORGES, {"cod.catch": 200}, {"cod.fishing": 0.05}, "while the group has `catch`"),
        (GEORGES, {"cod.catch": 200}, {"fishing": 0}, "cod.fishing: has no effect"),
        (GEORGES, {"cod.catch": 200, "cod.fishing": 0}, {"cod.fishing": 0}, "has `catch`"),
        (GEORGES, {"cod.fishing": 0}, {"cod.season": [2] * 12}, "without `fishing` or `catch`"),
        (GEORGES, {}, {"catch_cap": 0.1}, "without `catch`"),
        (GEORGES, {"temperature": None}, {"cod.acclimation": 9}, "without `temperature`"),
        (GEORGES, {"birds.monthly_biomass": [1] * 12}, {"birds.phase": 9}, "`monthly_biomass`"),
        ("bbm-1978", HELD, {"herring.biomass": 9}, "has `ascertained`"),
        ("bbm-1978", {}, {"herring.growth_range": 0.3}, "unless `case` is"),
    ],
)
def test_a_setting_that_does_nothing(caplog, name, given, values, told):
    model = skebub.load(name).adjusted(given)
    changed = model.with_values(values)
    assert told in caplog.text
    if "fishing" not in values:
        assert skebub.simulate(changed, 2).biomass.equals(skebub.simulate(model, 2).biomass)


@pytest.mark.parametrize(
    ("name", "given", "scenario", "told"),
    [
        ("bbm-1978", {}, change("herring.biomass"), "herring.biomass: only says where"),
        ("skebub-1979", {}, change("herring.biomass"), "herring.biomass: only says where"),
        ("ursin-1979", {}, change("c.abundance"), "c.abundance: only says where"),
        ("ursin-1979", {}, change("c.weight"), "c.weight: only says where"),
        (
            "bbm-1978",
            HELD,
            {"cut": [{"group": "herring", "year": 2, "fraction": 0.5}]},
            "herring.cut: has no effect while the group has `ascertained`",
        ),
        (GEORGES, {"cod.catch": 200}, change("cod.fishing"), "while the group has `catch`"),
        (GEORGES, {"cod.fishing": 0}, change("cod.fishing"), "is 0, so a factor has no effect"),
        (
            GEORGES,
            {"cod.fishing": 0},
            {"season": [{"group": "cod", "weights": [2] * 12}]},
            "cod.season: has no effect without",
        ),
    ],
)
def test_a_scenario_that_does_nothing(name, given, scenario, told):
    model = skebub.load(name).adjusted(given)
    run = skebub.simulate(model, 3, scenario=scenario)
    assert told in notes(run)
    assert told in " ".join(skebub.check(model, scenario).warnings())
    assert run.biomass.equals(skebub.simulate(model, 3).biomass)


@pytest.mark.parametrize(
    ("scenario", "told"),
    [
        (SERIES, "cod.fishing: has no effect while the scenario gives a `catch`"),
        ({"change": [{"parameter": "fishing", "value": 0.01}]}, "cod.fishing: the scenario sets"),
    ],
)
def test_a_scenario_that_sets_aside_what_was_set_or_varied(georges_bank, scenario, told):
    run = skebub.simulate(georges_bank.with_values({"cod.fishing": 0.05}), 2, scenario=scenario)
    plain = skebub.simulate(georges_bank, 2, scenario=scenario)
    assert run.biomass.equals(plain.biomass)
    assert told in notes(run)
    assert told not in notes(plain)
    drawn = skebub.ensemble(georges_bank, 4, 2, vary={"cod.fishing": 0.2}, scenario=scenario)
    assert told in " ".join(drawn.warnings())


def test_a_draw_that_does_nothing(georges_bank):
    model = georges_bank.with_values({"cod.catch": 200})
    drawn = skebub.ensemble(model, 4, 2, vary={"cod.fishing": 0.2})
    assert "cod.fishing: has no effect while the group has `catch`" in " ".join(drawn.warnings())


@pytest.mark.parametrize(
    ("values", "scenario", "choices", "told"),
    [
        ({"cod.compensation": 1}, {}, {"regulated": False}, "no effect without regulation"),
        ({}, change("cod.biomass"), {"regulated": False}, "only says where this run starts"),
        ({"passes": 3}, {}, {"feeding": "lp-pyomo"}, "no effect without logistic feeding"),
    ],
)
def test_a_change_to_what_is_turned_off(georges_bank, values, scenario, choices, told):
    changed = georges_bank.with_values(values)
    run = skebub.simulate(changed, 2, scenario=scenario, **choices)
    assert told in notes(run)
    assert run.biomass.equals(skebub.simulate(georges_bank, 2, **choices).biomass)
    assert told not in notes(skebub.simulate(changed, 2, scenario=scenario))


def test_an_equilibrium_tells_of_the_same(georges_bank):
    changed = georges_bank.with_values({"cod.compensation": 1})
    found = skebub.equilibrium(changed, method="relaxation", band=0.3, strict=False)
    assert {
        "cod.compensation: has no effect without regulation.",
        "band: has no effect without bounded feeding.",
    } <= set(found.warnings())
    assert "band: has no effect" in notes(skebub.simulate(georges_bank, 1, band=0.3))


def test_one_month_of_a_presence_can_be_set():
    model = skebub.load("bering-sea")
    changed = model.with_values({"birds.presence.outer_shelf.3": 0.123}).parameters
    usual = model.parameters["birds.presence.outer_shelf"]
    assert changed["birds.presence.outer_shelf"] == (*usual[:2], 0.123, *usual[3:])


def test_growth_of_exactly_nothing_is_warned_of(georges_bank, caplog):
    def predation(growth):
        run = skebub.simulate(georges_bank.with_values({"cod.growth": growth}), 1)
        return float(run.predation_mortality.sel(group="cod")[0])

    assert predation(1e-9) == pytest.approx(0.29, abs=0.005)
    assert not caplog.text
    assert predation(0) == pytest.approx(8.9, abs=0.05)
    assert "predation jumps" in caplog.text
    ramp = {"ramp": [{"parameter": "cod.growth", "year": 1, "until": 3, "value": 0}]}
    assert "predation jumps" in notes(skebub.simulate(georges_bank, 3, scenario=ramp))
    assert "predation jumps" not in notes(skebub.simulate(georges_bank, 2, scenario=ramp))


def test_a_monthly_rate_that_looks_annual(georges_bank, caplog):
    hint = "0.3 is a rate per month, so F = 3.6 per year; for F = 0.3 per year, give 0.025"
    georges_bank.with_values({"cod.fishing": 0.3})
    assert hint in caplog.text
    assert hint in skebub.check(georges_bank, change("cod.fishing", value=0.3)).warnings()[-1]


@pytest.mark.parametrize(
    ("values", "hint"),
    [
        ({"cod.fishing": 0.3}, "cod.fishing: 0.3 is a rate per month, so F = 3.6 per year"),
        ({"cod.mortality": 0.2}, "for M = 0.2 per year, give 0.0167"),
        ({"cod.mortality": 0.2, "cod.fishing": 0.2, "cod.growth": 0.5}, ""),
    ],
)
def test_a_files_rates_get_the_hint_if_growth_cannot_bear_them(georges_bank, cli, values, hint):
    skebub.save(georges_bank.adjusted(values), "mine.toml")
    warnings = cli("check", "mine.toml", "--json").json["warnings"]
    assert [hint in each for each in warnings] == [True] * bool(hint)


def test_a_series_for_other_years_says_how_to_reach_them(georges_bank):
    plan = SERIES | {"first_year": 1990, "years": 3}
    assert "set `first_year = 1`" in skebub.check(georges_bank, plan).warnings()[0]


def test_ordinary_changes_pass_without_a_word(georges_bank, caplog):
    model = georges_bank.with_values({"cod.fishing": 0.05, "zooplankton.biomass": 40_000})
    for scenario in ("bax-figure-2", "bax-figure-3", change("cod.fishing")):
        assert not skebub.check(model, scenario).warnings()
    assert not caplog.text


def test_the_command_line_tells_on_the_terminal_and_in_json(cli):
    Path("catch.csv").write_text("year,cod\n1,200\n2,NA\n3,200\n")
    Path("plan.toml").write_text('format = 1\n[series]\ncatch = "catch.csv"\n')
    settings = ["--set=cod.fishing=0.05", "--set=haddock.catch=50", "--set=haddock.fishing=0"]
    done = cli("run", GEORGES, "--years=3", "--scenario=plan.toml", "--json", *settings)
    for told in ("cod.fishing: has no", "haddock.fishing: has no", "NA is read as no catch"):
        assert done.err.count(told) == " ".join(done.json["warnings"]).count(told) == 1
