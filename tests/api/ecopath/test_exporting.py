"""Export and then import gives the same balance."""

from dataclasses import replace

import pandas as pd
import pytest

import skebub
from skebub.files.ecopath.reading import read_web
from skebub.files.ecopath.writing import write_rpath
from skebub.timestepper.food_web.mass_balance import mass_balance
from skebub.timestepper.food_web.to_rpath import to_rpath
from tests.support.inlet import CASES, copy_of, inlet

SOUND = sorted(each.name for each in CASES.iterdir() if each.name != "diet-far-off")


def assert_round_trip(source, folder, tolerance=1e-10, through=None):
    files = skebub.export_ecopath(through or source, folder).files
    before, after = (
        pd.DataFrame(skebub.import_ecopath(each).to_dict()["balance"]).T.infer_objects()
        for each in (source, files.values())
    )
    assert set(after.index) == set(before.index)
    for key, floor in {"biomass": 0, "pb": 0, "trophic_level": 0, "ee": tolerance}.items():
        expected = pytest.approx(before[key].to_dict(), rel=tolerance, abs=floor, nan_ok=True)
        assert after[key].to_dict() == expected, key


@pytest.mark.sweep
@pytest.mark.parametrize("case", SOUND)
def test_the_balance_comes_back(tmp_path, case):
    assert_round_trip(CASES / case, tmp_path)


def test_a_web_from_rpath_comes_back_whole(tmp_path):
    folder = copy_of("base-rpath", tmp_path / "in")
    (folder / "v.csv").write_text("prey,predator,vulnerability\nCod,Seals,5\nImport,Seals,3\n")
    skebub.export_ecopath(folder, tmp_path / "out")
    assert read_web([tmp_path / "out"]) == read_web([folder])


def test_what_rpath_cannot_hold_is_folded_in_and_said(tmp_path):
    web = replace(inlet(), tool="EwE", level_rule="EwE", unit="g C/m²", first_year=1990)
    cod = web.groups["Cod"]
    cod.biomass, cod.ee, cod.emigration_rate, cod.immigration = None, 0.8, 0.1, 0.05
    web.groups["Benthos"].autotrophy = 0.3
    web.fleets["Trawl"].discard_mortality["Cod"] = 0.4
    web.groups = {"Detritus": web.groups["Detritus"]} | web.groups
    before = mass_balance(web)
    recast, changes = to_rpath(before)
    back = read_web(write_rpath(recast, tmp_path).values())
    after, order = mass_balance(back), [*range(1, 7), 0]
    assert after.ee == pytest.approx(before.ee[order], rel=1e-12)
    assert after.biomass == pytest.approx(before.biomass[order], rel=1e-12)
    assert (back.unit, back.first_year, back.level_rule) == ("g C/m²", 1990, "EwE")
    assert [line.split(": ")[-1] for line in changes] == ["Cod.", "Trawl.", "Benthos."]


@pytest.mark.parametrize("name", ["=1+1", 'Cod, "big"', "Total", "Sum", "Torsk; ø", "1", "Type"])
def test_any_name_comes_back(tmp_path, name):
    web = inlet()
    for part in (web, *web.groups.values(), *web.fleets.values()):
        for table in vars(part).values():
            if isinstance(table, dict) and "Cod" in table:
                table[name] = table.pop("Cod")
    web.groups[name].name = name
    back = read_web(write_rpath(to_rpath(mass_balance(web))[0], tmp_path).values())
    assert back.groups == web.groups


def test_a_fleet_can_have_the_name_of_a_column(tmp_path):
    edits = [(grid, "Trawl", "Type") for grid in ("Landings", "Discards")]
    assert_round_trip(copy_of("base-ewe", tmp_path / "in", *edits), tmp_path / "out")


def test_the_command_lists_its_files(cli):
    files = cli("export", CASES / "stanza-blank", "--out", "web", "--json").json["files"]
    assert list(files) == ["model", "diet", "stanza_groups", "stanzas"]
    stages = pd.read_csv(files["stanzas"])
    assert stages[["GroupNum", "First", "Leading"]].to_numpy().tolist() == [[2, 0, 0], [3, 24, 1]]


def test_the_files_that_are_read_are_not_replaced(cli, tmp_path):
    folder = copy_of("base-rpath", tmp_path / "web")
    outcome = cli("export", folder, "--out", folder)
    assert (outcome.status, len(list(folder.iterdir()))) == (2, 3)
    assert "is an input" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("saved", ["fjord.toml", "fjord.xlsx", "tables"])
def test_an_ecosim_model_comes_back_whole(cli, saved):
    fjord = skebub.load("fjord")
    skebub.save(fjord, saved)
    assert cli("export", saved, "--out", "web", "--json").json["changes"] == []
    back = skebub.import_ecopath("web", dynamics="ecosim").model
    assert back.stated(fjord.parameters).parameters == pytest.approx(
        fjord.stated(back.parameters).parameters, rel=1e-12
    )
    assert back.groups["Cod"].uncertainty == fjord.groups["Cod"].uncertainty


def test_what_an_ecosim_model_has_beyond_its_web_is_named(tmp_path):
    values = {"Trawl.effort": 2, "Cod.foraging_adjustment": 0.5, "Cod.vulnerability.Shrimp": 9}
    found = skebub.export_ecopath(skebub.load("fjord").with_values(values), tmp_path)
    assert found.findings()[-1].endswith("for: Cod.foraging_adjustment and Trawl.effort.")
    assert read_web([tmp_path]).vulnerabilities["Shrimp", "Cod"] == 9


@pytest.mark.parametrize(
    ("source", "words"),
    [("georges-bank", "does not keep an Ecopath web"), ("fjrod", "did you mean 'fjord'")],
)
def test_what_has_no_web_is_refused(cli, source, words):
    assert words in cli("export", source, "--out", "web").err


@pytest.mark.slow
def test_every_published_web_comes_back(food_webs, tmp_path):
    folders = [each for each in food_webs.iterdir() if each.is_dir() and each.name != "ecobase"]
    models = [each for each in food_webs.glob("ecobase/*.eiixml") if each.stem != "Baie de Seine"]
    for source in sorted(folders + models):
        web = read_web([source])
        is_solved_anew = web.tool == "EwE" and web.species
        assert_round_trip(source, tmp_path / source.name, 2e-3 if is_solved_anew else 1e-10)


@pytest.mark.parametrize("web", ["baltic-sea", "georges-bank", "anchovy-bay-ewemdb"])
def test_a_published_web_comes_back_through_ecosim(food_webs, tmp_path, web):
    model = skebub.import_ecopath(food_webs / web, dynamics="ecosim").model
    assert_round_trip(food_webs / web, tmp_path, through=model)
