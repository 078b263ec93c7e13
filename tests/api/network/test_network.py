"""`network` on files and on models, with changes, and in each of its outputs."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import skebub
from skebub.base.errors import NotApplicable
from skebub.files.disk.figures import png_bytes
from tests.support.inlet import CASES, INFLOW, copy_of

INLET = CASES / "base-rpath"
OVERFISHED = ("base", "Small pelagics,0,8,", "Small pelagics,0,4,")


@pytest.fixture(scope="module")
def fjord():
    return skebub.network("fjord")


@pytest.fixture(scope="module")
def trawled():
    return skebub.network("fjord", changes={"Trawl.effort": 2})


def test_the_command_gives_the_promised_keys(cli):
    found = cli("network", *INLET.iterdir(), "--json").json
    assert found["system"]["flow_to_detritus"] == pytest.approx(INFLOW)
    assert {"throughput", "finn", "system_omnivory", "ascendency", "capacity"} < set(
        found["system"]
    )
    assert found["impact"]["Seine"]["Small pelagics"] < 0 < found["impact"]["Cod"]["Trawl"]
    assert found["groups"]["Cod"]["rpath_trophic_level"] == pytest.approx(3.460795)
    assert found["checks"]["biomass_slope"]["usual"] is True
    assert not {"response", "before"} & set(found)


def test_unknown_fates_are_assumed_and_said():
    known, assumed = skebub.network(INLET), skebub.network(CASES / "base-ewe")
    pd.testing.assert_series_equal(assumed.system, known.system)
    assert (known.warnings(), len(assumed.warnings())) == ([], 1)
    assert "all dead matter is sent to Detritus" in assumed.warnings()[0]


def test_several_pools_without_fates_share_the_dead_by_what_is_eaten_of_them(tmp_path):
    (copy_of("fate-taken-for-diet", tmp_path) / "Inlet-Detritus fate.csv").unlink()
    found = skebub.network(tmp_path)
    assert found.system["throughput"] == pytest.approx(skebub.network(INLET).system["throughput"])
    assert "in proportion to what is eaten of each" in found.warnings()[-1]


@pytest.mark.slow
def test_an_unbalanced_web_gets_prebal_but_no_flows(cli, tmp_path):
    folder = copy_of("base-rpath", tmp_path / "web", OVERFISHED)
    outcome = cli("network", folder, "--json", "--out", "a.csv")
    assert (outcome.status, outcome.json["system"]["finn"]) == (1, None)
    assert outcome.json["unavailable"]["finn"] == "the web is out of balance"
    assert "checks,predation_above_production" in (tmp_path / "a.csv").read_text("utf-8")
    assert "EE is above 1 for Small pelagics" in cli("network", folder).out
    assert "makes no model" in cli("network", folder, "--set", "Trawl.effort=0").err


@pytest.mark.sweep
@pytest.mark.parametrize("dynamics", ["ecosim", "skebub"])
@pytest.mark.parametrize("case", ["base-rpath", "detritus-to-detritus"])
def test_a_change_that_is_none_gives_the_webs_own_indices(case, dynamics):
    same = skebub.network(CASES / case, changes={"Cod.biomass": 2}, dynamics=dynamics, exact=False)
    web = skebub.network(CASES / case)
    for found in (same, same.before):
        assert found.at_equilibrium
        pd.testing.assert_series_equal(found.system, web.system, rtol=1e-7)
        pd.testing.assert_frame_equal(found.impact, web.impact, atol=1e-7)
    assert "has the same main indices" in same.findings()[0]


@pytest.mark.parametrize("mixotroph", ["Benthos,0,", "Benthos,0.3,"])
def test_migration_and_a_mixotroph_come_back_from_an_equilibrium(tmp_path, mixotroph):
    copy_of("base-rpath", tmp_path, ("base", "Benthos,0,", mixotroph))
    model = skebub.import_ecopath(tmp_path, dynamics="ecosim").model
    model = model.with_values({"Cod.emigration": 0.1})
    same = skebub.network(model, changes={"Trawl.effort": 1}, exact=False)
    pd.testing.assert_series_equal(
        same.system, skebub.network(model, exact=False).system, rtol=1e-7
    )


def test_a_saved_skebub_model_finds_its_producers_and_detritus(tmp_path):
    skebub.import_ecopath(INLET).save(tmp_path / "inlet.xlsx")
    found, web = skebub.network(tmp_path / "inlet.xlsx"), skebub.network(INLET)
    pd.testing.assert_series_equal(found.groups["trophic_level"], web.groups["trophic_level"])
    assert found.system["throughput"] == pytest.approx(web.system["throughput"], rel=1e-4)
    assert "Phytoplankton as producers; Detritus as detritus" in found.warnings()[0]


@pytest.mark.slow
def test_a_change_gives_the_flows_of_the_new_equilibrium(trawled, fjord):
    new = skebub.equilibrium(trawled.model)
    year = {name: each[0] for name, each in new.annual_map.run(new.state, 1).annual.items()}
    assert trawled.groups["biomass"].to_dict() == pytest.approx(new.biomass)
    assert skebub.network(new, exact=False).system.equals(trawled.system)
    assert trawled.system["flow_to_detritus"] == pytest.approx(year["inflow"].sum(), rel=1e-6)
    landed = trawled._indices.flows.balance.landings.sum(axis=0)
    assert landed == pytest.approx(year["fleet_landings"], rel=1e-6)
    pd.testing.assert_series_equal(trawled.before.system, fjord.system, rtol=1e-3)
    assert trawled.findings()[0].startswith("With Trawl.effort = 2, the new equilibrium changes")


@pytest.mark.slow
def test_an_extinct_group_is_left_out_and_an_unowned_catch_gets_a_fleet(cli):
    changes = ("--set", "Cod.fishing=3", "--set", "Benthos.fishing=0.1")
    found = cli("network", "fjord", *changes, "--json", "--out", "lost.nc").json
    assert set(found["before"]["groups"]) - set(found["groups"]) == {"Cod", "Young cod"}
    assert found["impact"]["Fishing"]["Benthos"] < 0
    assert xr.load_dataset("lost.nc")["impact"].sel(acting="Fishing", on="Benthos") < 0
    assert "extinct" in found["warnings"][0]
    assert " -100 " in cli("network", "fjord", *changes).out


def logs(model, name, value):
    return np.log(pd.Series(skebub.equilibrium(model.with_values({name: value})).biomass))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "actor", "field", "value"),
    [
        ("fjord", "Herring", "extra_fishing", 2e-5),
        ("fjord", "Trawl", "effort", 1),
        ("georges-bank", "cod", "mortality", None),
        ("georges-bank", "mammals", "biomass", None),
    ],
)
def test_an_exact_response_is_how_the_equilibrium_moves(model, actor, field, value):
    model, name = skebub.load(model), f"{actor}.{field}"
    value = value or model.parameters[name]
    step = 1e-5 * max(value, 1)
    moved = logs(model, name, value + step) - logs(model, name, value - step)
    expected = moved / moved.get(actor, 2 * step / value)
    row = skebub.network(model).response.loc[actor]
    shared = row.index.intersection(expected.index)
    assert len(shared) == 10
    assert row[shared].to_numpy() == pytest.approx(expected[shared].to_numpy(), abs=2e-3)


def test_the_share_of_signs_is_that_of_the_two_tables(fjord):
    apart = ~np.eye(len(fjord.impact), dtype=bool)
    share = (fjord.impact * fjord.response > 0).to_numpy()[apart].mean()
    assert fjord.to_dict()["sign_agreement"]["share"] == pytest.approx(share)
    assert f"in {share:.0%} of 132 pairs" in " ".join(fjord.findings())


def test_without_an_equilibrium_the_webs_indices_stand(fjord, monkeypatch):
    def failing(model):
        raise skebub.SolutionError("It cycles.")

    monkeypatch.setattr("skebub.api.network.network.equilibrium", failing)
    found = skebub.network("fjord")
    assert found.system.equals(fjord.system)
    assert found.warnings() == ["There are no exact responses: It cycles."]


def test_a_web_that_does_not_hold_still_says_so():
    found = skebub.network(CASES / "other-production", dynamics="ecosim")
    assert any("The indices are those of the balanced web" in each for each in found.warnings())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["georges-bank", "skebub-1979", "bbm-1978", "ursin-1979"])
def test_any_model_gives_the_flows_of_its_equilibrium(name):
    steady = skebub.equilibrium(name)
    found, year = skebub.network(steady), steady.annual_map.run(steady.state, 1).annual
    rows = np.isin(steady.annual_map.groups, list(steady.model.groups))
    assert found.system["consumption"] == pytest.approx(year["eaten"].sum())
    assert found.system["catch"] == pytest.approx(year["catch"][0, rows].sum())
    assert "some things are assumed" in found.warnings()[0]
    assert found.to_dict()["sign_agreement"]["pairs"] > 5


@pytest.mark.slow
def test_files_hold_every_number_beside_the_old(trawled, tmp_path):
    for suffix in ("csv", "nc", "json"):
        trawled.save(tmp_path / f"network.{suffix}")
    table = pd.read_csv(tmp_path / "network.csv", index_col=[0, 1, 2]).sort_index()
    arrays = xr.load_dataset(tmp_path / "network.nc").sel(acting="Trawl", on="Cod", index="finn")
    content = json.loads((tmp_path / "network.json").read_text())
    for found, column, ending, part in (
        (trawled, "value", "", content),
        (trawled.before, "before", "_before", content["before"]),
    ):
        impact, finn = found.impact.loc["Trawl", "Cod"], found.system["finn"]
        assert table.loc[("impact", "Trawl", "Cod"), column] == pytest.approx(impact)
        assert table.loc[("system", "finn", "value"), column] == pytest.approx(finn)
        assert (arrays[f"impact{ending}"], arrays[f"system{ending}"]) == (impact, finn)
        assert (part["impact"]["Trawl"]["Cod"], part["system"]["finn"]) == (impact, finn)


@pytest.mark.slow
@pytest.mark.slow
def test_every_figure_draws(cli, fjord, tmp_path):
    folder = copy_of("base-rpath", tmp_path / "web", OVERFISHED)
    cli("network", folder, "--plot", "a.svg", "--figure", "prebal")
    assert "PREBAL" in (tmp_path / "a.svg").read_text("utf-8")
    figures = fjord.figures()
    assert len(figures) == 5
    assert all(png_bytes(each).startswith(b"\x89PNG") for each in figures.values())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["fjord", "--dynamics", "skebub"], "this is a model already"),
        ([INLET, "--dynamics", "ecosin"], "did you mean 'ecosim'"),
        ([INLET, "--set", "Trwal.effort=2"], "did you mean 'Trawl.effort'"),
        ([INLET, "--figure", "responses", "--plot", "a.png"], "--dynamics"),
        (["fjord", "--choose", "base"], "anything to choose from"),
    ],
)
def test_a_wrong_request_is_refused(cli, arguments, words):
    outcome = cli("network", *arguments)
    assert (outcome.status, words in outcome.err) == (2, True)


@pytest.mark.slow
def test_a_missing_figure_of_responses_has_the_true_reason():
    for source, exact, reason in [("fjord", False, "--no-exact"), (INLET, True, "--dynamics")]:
        with pytest.raises(NotApplicable, match=reason):
            skebub.network(source, exact=exact).plot("responses")


@pytest.mark.slow
def test_an_index_that_is_left_out_is_named_in_words():
    warnings = skebub.network("bbm-1978", exact=False).warnings()
    assert any(line.endswith("IV: the transfer efficiency from detritus.") for line in warnings)
