"""Published Ecopath models, against what Rpath and EwE make of them."""

import functools

import numpy as np
import pandas as pd
import pytest

import skebub
from skebub.files.ecopath.reading import read_web
from tests.support.inlet import assert_holds_still
from tests.support.spreadsheets import SAVINGS

BALANCED = ["eastern-bering-sea", "eastern-chukchi-sea", "georges-bank", "north-sea-ewe", "reco"]


@functools.cache
def _imported(folder):
    inputs = [each for each in folder.glob("*.csv") if each.name != "expected_rpath.csv"]
    return skebub.import_ecopath(inputs)


@pytest.fixture(params=BALANCED)
def model(request, food_webs):
    return _imported(food_webs / request.param).model


def dynamic(model):
    return [name for name, group in model.groups.items() if group.kind == "dynamic"]


def biomasses(model):
    return np.array([group.biomass for group in model.groups.values()])


@pytest.mark.parametrize("web", [*BALANCED, "baltic-sea", "georges-bank-unbalanced"])
def test_the_balance_is_rpaths(food_webs, web):
    found = _imported(food_webs / web).to_dict()["balance"]
    expected = pd.read_csv(food_webs / web / "expected_rpath.csv")
    assert len(expected) >= len(found) - 3  # North Sea's table leaves out its detritus
    for row in expected.itertuples():
        ours = found[row.Group.strip()]
        assert (ours["biomass"], ours["ee"], ours["trophic_level"]) == pytest.approx(
            (row.Biomass, row.EE, row.TL), rel=1e-6
        ), row.Group
        assert ours.get("pb", row.PB) == pytest.approx(row.PB, rel=1e-6), row.Group


def test_the_baltic_has_its_vulnerabilities_and_holds_still(food_webs):
    given = pd.read_csv(food_webs / "baltic-sea/vulnerabilities.csv", index_col=[0, 1])
    web = read_web([food_webs / "baltic-sea"])
    assert web.vulnerabilities == pytest.approx(given["vulnerability"].to_dict())
    assert_holds_still(_imported(food_webs / "baltic-sea").model)


@pytest.mark.parametrize("saving", ["rows reversed", "columns reversed", "decimal commas"])
@pytest.mark.parametrize("web", BALANCED)
def test_it_is_the_same_from_files_saved_otherwise(food_webs, tmp_path, web, saving):
    for path in (food_webs / web).glob("*.csv"):
        (tmp_path / path.name).write_bytes(SAVINGS[saving](path.read_text(encoding="utf-8-sig")))
    clean, saved = _imported(food_webs / web), skebub.import_ecopath(tmp_path)
    pd.testing.assert_frame_equal(saved.to_frame(), clean.to_frame(), check_like=True, rtol=1e-9)
    for name, group in clean.model.groups.items():
        assert saved.model.groups[name].uncertainty == pytest.approx(group.uncertainty)


def test_north_seas_living_groups_match_ewes_own_estimates(food_webs):
    found = _imported(food_webs / "north-sea-ewe").to_dict()
    living = {n: g for n, g in found["balance"].items() if g["kind"] in ("consumer", "producer")}
    theirs = pd.read_csv(food_webs / "north-sea-ewe/North_Sea-Basic_estimates.csv", index_col=1)
    columns = {
        "biomass": "Biomass (t/km²)",
        "ee": "Ecotrophic Efficiency",
        "trophic_level": "Trophic level",
    }
    assert len(living) == 65
    (reported,) = found["difference_from_estimates"].values()
    for key, column in columns.items():
        ours = [group[key] for group in living.values()]
        assert ours == pytest.approx(theirs.loc[list(living), column].to_list(), rel=5e-6)
        assert 0 < reported[key]["largest"] < 5e-6


def test_the_north_sea_holds_still_as_ecosim_though_it_has_no_fates(food_webs):
    model = skebub.import_ecopath(food_webs / "north-sea-ewe", dynamics="ecosim").model
    run = skebub.simulate(model, 2)
    assert run.biomass_end[-1].values == pytest.approx(run.reference.values, rel=1e-6)


def test_a_balanced_web_holds_still_and_is_stable(model):
    run = skebub.simulate(model, years=100)
    assert abs(run["biomass"] / biomasses(model) - 1).max() < 1e-8
    assert skebub.equilibrium(model).to_dict()["spectral_radius"] < 1


def test_it_returns_after_any_one_group_is_halved(model):
    for name in dynamic(model):
        cut = {"cut": [{"group": name, "year": 1, "fraction": 0.5}]}
        change = skebub.simulate(model, 40, scenario=cut)["biomass"] / biomasses(model) - 1
        assert change.sel(year=1, group=name) < -0.01
        assert abs(change[-1]).max() < 1e-4, name


def test_the_analyses_work_on_it(model):
    fished = max(dynamic(model), key=lambda name: model.groups[name].fishing)
    elasticity = skebub.sensitivity(model).to_dict()["elasticity"]
    assert elasticity[fished][f"{fished}.fishing"] < 0
    assert skebub.yield_curve(model, fished).succeeded
    methods = skebub.diets(model).to_dict()["methods"]
    need = sum(360 * group.maintenance * group.biomass for group in model.groups.values())
    assert [each["food"] for each in methods.values()] == pytest.approx([need] * 5, rel=1e-6)
    assert methods["logistic"]["shift"] < 1e-12


def test_the_unbalanced_web_is_refused_with_its_groups_worst_first(cli, food_webs, tmp_path):
    folder = food_webs / "georges-bank-unbalanced"
    outcome = cli("import", *folder.glob("GB_*.csv"), "--out", "gb.toml", "--json")
    expected = pd.read_csv(folder / "expected_rpath.csv").query("type < 2 and EE > 1")
    listed = [each["group"] for each in outcome.json["unbalanced"]]
    assert listed == expected.sort_values("EE", ascending=False)["Group"].to_list()
    assert (len(listed), outcome.status, list(tmp_path.iterdir())) == (37, 1, [])


def test_georges_bank_runs_on_its_landings(food_webs):
    folder = food_webs / "georges-bank"
    plan = {"first_year": 1981, "years": 42, "series": {"catch": folder / "landings.csv"}}
    run = skebub.simulate(_imported(folder).model, scenario=plan)
    listed = np.intersect1d(pd.read_csv(folder / "landings.csv")["RPATH"], run["group"])
    shortfall = run["shortfall"].sel(group=listed)
    assert float(shortfall.sum()) == pytest.approx(0.50, abs=0.01)
    assert float((shortfall + run["catch"]).sum()) == pytest.approx(45.42, abs=0.005)
    assert (shortfall.sel(group="SouthernDemersals") > 0).all()
    for name in ("Freshwater", "LargePelagics", "OffHake", "OtherFlatfish", "OtherShrimp"):
        assert f"names '{name}', which the model lacks" in run.attrs["notes"]
    assert "did you mean 'OtherShrimps'" in run.attrs["notes"]
