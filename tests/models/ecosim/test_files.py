"""Ecosim's model files, the series that drive it, and its refusals."""

import openpyxl
import pytest
from numpy.testing import assert_allclose

import skebub
from tests.models.ecosim.test_dynamics import SEASON, SETTINGS

EVERYTHING = {name: value for each in SETTINGS.values() for name, value in each.items()}


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["web.toml", "web.xlsx", "web"])
def test_every_setting_survives_each_kind_of_file(fjord, tmp_path, name):
    model = fjord.with_values(EVERYTHING | {"substeps": 6, "outside_exposure": SEASON})
    data = model.to_dict()
    data["fleets"]["Catch"] = {}  # a name that is also a parameter's
    data["groups"]["Cod"]["landings"]["Catch"] = 0.01
    model = model.from_dict(data)
    skebub.save(model, tmp_path / name)
    assert skebub.load(tmp_path / name) == model


@pytest.mark.slow
def test_an_edited_workbook_is_balanced_again(fjord, tmp_path):
    skebub.save(fjord, tmp_path / "web.xlsx")
    book = openpyxl.load_workbook(tmp_path / "web.xlsx")
    column = [cell.value for cell in book["groups"][1]].index("biomass")
    next(row for row in book["groups"] if row[0].value == "Flatfish")[column].value = 3
    book.save(tmp_path / "web.xlsx")
    edited = skebub.simulate(tmp_path / "web.xlsx", 10)
    assert edited.reference.sel(group="Shrimp") > 1.1 * fjord.annual_map().reference[5]
    assert_allclose(edited.biomass[-1], edited.reference, rtol=2e-4)


def test_an_import_brings_along_a_table_of_vulnerabilities(fjord, cli, tmp_path):
    skebub.export_ecopath(fjord, tmp_path / "web")
    assert cli("import", "web", "--dynamics", "ecosim", "--out", "again.toml").status == 0
    again = skebub.load(tmp_path / "again.toml")
    assert again.parameters["Cod.vulnerability.Herring"] == 4
    assert again.parameters["Cod.vulnerability.Benthos"] == 2
    runs = (skebub.simulate(each.with_values({"effort": 2}), 3) for each in (again, fjord))
    assert_allclose(*(each.biomass for each in runs), rtol=1e-9)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("kind", "owner", "field", "value"),
    [
        ("effort", "Trawl", "effort", 2.0),
        ("fishing", "Herring", "fishing", 0.5),
        ("biomass", "Benthos", "forced_biomass", 18.0),
        ("search", "Phytoplankton", "search", 0.8),
        ("migration", "Herring", "migration", -0.1),
        ("recruitment", "Young cod", "recruitment", 2.0),
        ("extra_catch", "Flatfish", "extra_catch", 0.2),
    ],
)
@pytest.mark.parametrize("monthly", [False, True])
def test_a_series_sets_its_forcing_by_year_or_month(
    fjord, tmp_path, kind, owner, field, value, monthly
):
    values = [value * each for each in SEASON] if monthly else value
    share = 1 / 12 if field == "extra_catch" else 1
    rows = [f"1,{m},{v * share!r}" for m, v in enumerate(values, 1)] if monthly else [f"1,,{value}"]
    (tmp_path / "series.csv").write_text("\n".join([f"year,month,{owner}", *rows]))
    run = skebub.simulate(fjord, 2, scenario={"series": {kind: tmp_path / "series.csv"}})
    expected = skebub.simulate(fjord.with_values({f"{owner}.{field}": values}), 2)
    assert_allclose(run.biomass[0], expected.biomass[0], rtol=1e-12)
    assert not (run.biomass[1] == expected.biomass[1]).all()
    assert "has no value for 2" in run.attrs["notes"]


def test_ewes_effort_series_counts_the_fleets(fjord, tmp_path):
    (tmp_path / "ewe.csv").write_text("Name,Seiners\nPool code,2\nType,3\n1,2\n")
    run = skebub.simulate(fjord, 1, scenario={"series": {"effort": tmp_path / "ewe.csv"}})
    assert_allclose(run.biomass, skebub.simulate(fjord.with_values({"Seine.effort": 2}), 1).biomass)


def test_a_fishing_series_is_per_year_in_every_family(georges_bank):
    cells = [{"year": 1, "group": "cod", "value": 0.6}]
    run = skebub.simulate(georges_bank, 1, scenario={"series": {"fishing": cells}})
    expected = skebub.simulate(georges_bank.with_values({"cod.fishing": 0.05}), 1)
    assert_allclose(run.biomass, expected.biomass, rtol=1e-12)
    with pytest.raises(skebub.InputError, match="has no `effort`"):
        skebub.simulate(georges_bank, 1, scenario={"series": {"effort": cells}})


def test_recruitment_is_refused_for_a_group_without_ages(fjord):
    cells = [{"year": 1, "group": "Herring", "value": 2}]
    with pytest.raises(skebub.InputError, match="does not apply to Herring"):
        skebub.simulate(fjord, 1, scenario={"series": {"recruitment": cells}})


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["diets"], "foraging arena"),
        (["balance"], "balanced anew"),
        (["run", "--unregulated"], "food pays for all"),
        (["equilibrium", "--feeding", "lp-cvxpy"], "foraging arena"),
    ],
)
def test_an_analysis_with_no_meaning_says_why(cli, arguments, reason):
    outcome = cli(arguments[0], "fjord", *arguments[1:])
    assert outcome.status == 2
    assert reason in outcome.err
