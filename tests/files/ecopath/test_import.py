"""Small made-up Ecopath webs, with what the published ones lack and the faults that users meet."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import skebub
from tests.support.inlet import assert_holds_still
from tests.support.spreadsheets import SAVINGS, damaged, rows_of, text_of

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
RPATH = {name: (EXAMPLES / f"bay_{name}.csv").read_text() for name in ("model", "diet", "pedigree")}
# The same bay, as EwE exports it.
EWE = {
    "input": """\
,Group name,Hab area (proportion),Biomass in habitat area (t/km²),Total mortality (/year),\
Production / biomass (/year),Consumption / biomass (/year),Ecotrophic Efficiency,Other mortality,\
Production / consumption,Unassim. consumption,Detritus import (t/km²/year),
1,Seals,0.5,0.04,,0.1,15,,,,0.2,,
,Cod,,,,,,,,,,,
2,Cod,1,1.5,0.6,,2.5,,,,0.2,,
3,Herring,1,4,,0.9,6,,,,0.2,,
4,Benthos,1,,,1.5,,,0.3,0.2,0.2,,
5,Zooplankton,1,12,,25,90,,,,0.3,,
6,Phytoplankton,1,15,,120,,,,,,,
7,Detritus,1,100,,,,,,,,0,
""",
    "diet": """\
,Prey \\ predator,1,2,3,4,5,
1,Seals,0,0,0,0,0,
2,Cod,0.3,0.05,0,0,0,
3,Herring,0.6,0.4,0,0,0,
4,Benthos,0,0.5,0.1,0.05,0,
5,Zooplankton,0,0.05,0.9,0.05,0.05,
6,Phytoplankton,0,0,0,0.2,0.85,
7,Detritus,0,0,0,0.7,0.1,
,Import,0.1,0,0,0,0,
,Sum,1,1,1,1,1,
,(1 - Sum),0,0,0,0,0,
""",
    "landings": """\
,Group name,Trawl (t/km²/year),Total (t/km²/year),
,Cod,,,
2,Cod,0.35,0.35,
3,Herring,0.8,0.8,
4,Benthos,0.05,0.05,
9,Sum,1.2,1.2,
""",
    "discards": """\
,Group name,Trawl (t/km²/year),Total (t/km²/year),
2,Cod,0.03,0.03,
3,Herring,0.02,0.02,
9,Sum,0.05,0.05,
""",
}


def changed(table, cells):
    """An Rpath table with some cells, by row and column, replaced."""
    rows = rows_of(RPATH[table])
    for (name, column), value in cells.items():
        next(row for row in rows if row[0] == name)[rows[0].index(column)] = str(value)
    return text_of(rows)


@pytest.fixture
def files(tmp_path):
    def write(tables=RPATH, **others):
        folder = tmp_path / "web"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for name, content in (tables | others).items():
            data = content if isinstance(content, bytes) else content.encode()
            (folder / f"bay_{name}.csv").write_bytes(data)
        return sorted(folder.iterdir())

    return write


@pytest.fixture(scope="module")
def bay():
    return skebub.import_ecopath(EXAMPLES / f"bay_{name}.csv" for name in RPATH)


def assert_same_numbers(model, other):
    assert model.parameters == pytest.approx(other.parameters, rel=1e-12)


def test_the_balance_and_the_mapping_are_those_worked_out_on_paper(bay):
    balance, cod = bay.to_dict()["balance"], bay.model.groups["Cod"]
    eaten = 0.02 * 15 * 0.3 + 1.5 * 2.5 * 0.05
    assert balance["Cod"]["ee"] == pytest.approx((eaten + 0.38) / 0.9)
    assert balance["Benthos"]["biomass"] == pytest.approx((1.875 + 2.4 + 0.05) / (1.05 - 0.375))
    assert balance["Zooplankton"]["trophic_level"] == pytest.approx(1.95 / 0.95)
    rates = (cod.growth, cod.fishing, cod.mortality, cod.maintenance, cod.availability)
    assert rates == pytest.approx(
        (0.05, 0.38 / 18, (0.9 - 0.38 - eaten) / 18, 2.5 / 360, 2 * eaten / 0.9)
    )
    forced = [name for name, group in bay.model.groups.items() if group.kind == "forced"]
    assert forced == ["Zooplankton", "Phytoplankton", "Detritus", "Import"]
    assert bay.model.groups["Import"].edible == pytest.approx(2 * 0.02 * 15 * 0.1 / 12)


def test_the_pedigree_is_kept_for_the_parameters_that_a_group_has(bay):
    groups = bay.model.groups
    expected = {"biomass": 0.2, "growth": 0.2, "maintenance": 0.3, "diet": 0.3, "fishing": 0.1}
    assert groups["Cod"].uncertainty == expected
    assert groups["Phytoplankton"].uncertainty == {"biomass": 0.3, "growth": 0.3}


def test_ewes_grids_give_the_same_living_groups_as_rpaths_files(bay, files):
    found = skebub.import_ecopath(files(EWE))
    living = [each.to_frame().drop("Detritus").select_dtypes("number") for each in (found, bay)]
    np.testing.assert_allclose(*living, rtol=1e-12)
    assert np.isnan(found.to_dict()["balance"]["Detritus"]["ee"])
    assert "independent groups, with no ageing or recruitment: Cod." in found.model.notes


@pytest.mark.sweep
@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("tables", [RPATH, EWE], ids=["Rpath", "EwE"])
def test_files_as_people_save_them_give_the_same_model(files, tables, saving):
    clean = skebub.import_ecopath(files(tables)).model
    saved = {name: SAVINGS[saving](text) for name, text in tables.items()}
    assert_same_numbers(skebub.import_ecopath(files(saved)[::-1]).model, clean)


def test_a_workbook_of_the_tables_is_read_like_their_files(bay, tmp_path):
    book = openpyxl.Workbook()
    for name, text in RPATH.items():
        sheet = book.create_sheet(name)
        for row in rows_of(text):
            sheet.append(row)
    book.save(tmp_path / "bay.xlsx")
    assert_same_numbers(skebub.import_ecopath(tmp_path / "bay.xlsx").model, bay.model)


@pytest.mark.parametrize("sign", ["", "%"])
def test_diets_can_be_percentages(bay, files, sign):
    header, *body = rows_of(RPATH["diet"])
    rows = [[row[0], *(c and f"{100 * float(c):g}{sign}" for c in row[1:])] for row in body]
    assert skebub.import_ecopath(files(diet=text_of([header, *rows]))).model == bay.model


def test_names_with_stray_spaces_or_another_case_are_the_same_groups(bay, files):
    model = RPATH["model"].replace("Cod,", '" Cod\u00a0",')
    diet = RPATH["diet"].replace("Cod", '"COD "').replace("Import", "import")
    assert skebub.import_ecopath(files(model=model, diet=diet)).model == bay.model


@pytest.mark.parametrize("blank", ["", "NA"])
def test_a_blank_catch_is_zero(bay, files, blank):
    cells = {("Seals", "Trawl"): blank, ("Benthos", "Trawl.disc"): blank}
    assert skebub.import_ecopath(files(model=changed("model", cells))).model == bay.model


@pytest.mark.parametrize(
    ("table", "cells", "cause"),
    [
        ("diet", {("Cod", "Cod"): -0.05, ("Herring", "Cod"): 0.5}, "Cod eats a negative .* of Cod"),
        ("diet", {("Herring", "Cod"): 0.3}, "the diet of Cod sums to 0.9, not 1"),
        ("diet", {("Cod", "Group"): "Codd"}, "line 3: .*'Codd'; did you mean 'Cod'"),
        ("model", {("Cod", "PB"): "NA"}, r"line 3 \(Cod, PB\): is missing"),
        ("model", {("Cod", "QB"): ""}, r"\(Cod, QB\): is missing"),
        ("model", {("Cod", "Biomass"): ""}, r"\(Cod, Biomass\): is missing; give it, or an EE"),
        ("model", {("Cod", "Trawl"): -1}, r"\(Cod, Trawl\): must be 0 or more"),
        ("model", {("Cod", "Type"): 4}, r"\(Cod, Type\): must be 0"),
        ("model", {("Cod", "Type"): 1}, "Cod is a producer group, but has a diet"),
        ("model", {("Cod", "Group"): "Seals"}, "Seals is given twice"),
        ("model", {("Trawl", "Type"): 2}, "has 3 columns beside the ten named ones, but needs 2"),
    ],
)
def test_a_fault_is_named_with_its_place(files, table, cells, cause):
    with pytest.raises(skebub.InputError, match=cause):
        skebub.import_ecopath(files(**{table: changed(table, cells)}))


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"model": RPATH["model"]}, "needs its diet file"),
        ({"diet": RPATH["diet"]}, "has one table of groups.*none is here"),
        (RPATH | {"more": ""}, "bay_more.csv: is empty"),
        (EWE | {"old landings": EWE["landings"]}, "each holds the catches; give no more than 2"),
        (RPATH | {"old diet": RPATH["diet"]}, "each holds the diet; give no more than 1"),
        (
            RPATH | {"diet": text_of(zip(*rows_of(RPATH["diet"]), strict=True))},
            "put prey in rows and predators in columns",
        ),
    ],
)
def test_a_wrong_set_of_files_is_refused(files, tables, cause):
    with pytest.raises(skebub.InputError, match=cause):
        skebub.import_ecopath(files(tables))


@pytest.mark.parametrize("cell", [("Cod", "ProdCons"), ("Cod", "EE")])
def test_a_missing_pb_is_derived_where_it_can_be(bay, files, cell):
    value = 0.6 / 2.5 if cell[1] == "ProdCons" else bay.to_dict()["balance"]["Cod"]["ee"]
    model = changed("model", {("Cod", "PB"): "", cell: value})
    assert_same_numbers(skebub.import_ecopath(files(model=model)).model, bay.model)


def test_columns_whose_headings_tell_nothing_are_taken_by_position_with_a_note(files):
    rows = rows_of(RPATH["model"])
    rows[0][-2:] = ["a", "b", "c", "d"]
    for row in rows[1:]:
        row[-2:] = [row[-2], "0", row[-1], "0"]
    rows.append(["Pots", "3", *[""] * 13])
    found = skebub.import_ecopath(files({"model": text_of(rows), "diet": RPATH["diet"]}))
    assert found.model.groups["Cod"].fishing == pytest.approx(0.38 / 18)
    assert found.to_dict()["balance"]["Pots"]["trophic_level"] == 1
    assert "by position: a for Trawl and b for Pots." in found.warnings()[0]


def test_a_blank_stanza_biomass_is_named_as_such(files):
    stanzas = "StGroupNum,StanzaNum,GroupNum,Group,First,Last,Z,Leading\n1,1,2,Cod,0,23,0.6,FALSE\n"
    model = changed("model", {("Cod", "Biomass"): "NA", ("Cod", "QB"): "NA"})
    with pytest.raises(skebub.InputError, match=r"\(Cod, Biomass\): is blank.*stanza"):
        skebub.import_ecopath(files(model=model, stanzas=stanzas))


def test_a_group_without_biomass_is_forced_at_none(files):
    found = skebub.import_ecopath(files(model=changed("model", {("Seals", "Biomass"): 0})))
    assert (found.model.groups["Seals"].kind, found.model.groups["Seals"].biomass) == ("forced", 0)
    assert "Forced at no biomass, and left out of all diets: Seals." in found.findings()
    assert_holds_still(found.model)


def test_a_group_that_is_eaten_without_biomass_is_out_of_balance(files):
    paths = files(model=changed("model", {("Herring", "Biomass"): 0}))
    assert skebub.import_ecopath(paths).to_dict()["unbalanced"][0]["group"] == "Herring"
    assert_holds_still(skebub.import_ecopath(paths, force=True).model)


def test_a_mixotroph_eats_its_share_of_qb(bay, files):
    found = skebub.import_ecopath(files(model=changed("model", {("Herring", "Type"): 0.25})))
    before, after = (each.to_dict()["balance"] for each in (bay, found))
    assert after["Benthos"]["biomass"] == pytest.approx((1.925 + 0.75 * 2.4) / 0.675)
    level = 1 + 0.75 * (before["Herring"]["trophic_level"] - 1)
    assert after["Herring"]["trophic_level"] == pytest.approx(level)
    assert found.model.groups["Herring"].maintenance == pytest.approx(0.75 * 6 / 360)
    assert_holds_still(found.model)


def test_growth_is_raised_where_a_stock_was_being_fished_down(files):
    cells = {("Cod", "Trawl"): 0.8, ("Cod", "BioAcc"): -0.3}
    found = skebub.import_ecopath(files(model=changed("model", cells)))
    cod = found.model.groups["Cod"]
    assert (cod.growth, cod.mortality) == pytest.approx(((0.83 + 0.2775) / 18, 0))
    assert "PB is raised to cover predation and catch: Cod (0.6 to 0.7383)." in found.findings()
    assert_holds_still(found.model)


def test_a_group_that_turns_over_in_an_hour_overflows_nothing(files):
    model = changed("model", {("Zooplankton", "PB"): 9000})
    assert_holds_still(skebub.import_ecopath(files(model=model)).model)


def test_a_group_whose_raised_growth_is_too_fast_is_forced(files):
    paths = files(model=changed("model", {("Cod", "Trawl"): 9}))
    assert skebub.import_ecopath(paths, force=True).model.groups["Cod"].kind == "forced"


def test_no_model_is_written_with_an_ee_above_1_unless_forced(cli, files, tmp_path):
    paths = files(model=changed("model", {("Herring", "Biomass"): 1, ("Cod", "Trawl"): 0.7}))
    refused = cli("import", *paths, "--out", "bay.toml")
    assert (refused.status, (tmp_path / "bay.toml").exists()) == (1, False)
    listed = refused.out.partition("worst first")[2]
    assert listed.index("Herring") < listed.index("Cod 60%") < listed.index("\nCod")
    with pytest.raises(skebub.SolutionError, match=r"Herring: EE 2\.778, taken by Cod 60%"):
        skebub.import_ecopath(paths).model  # noqa: B018
    assert cli("import", *paths, "--out", "bay.toml", "--force").status == 0
    assert_holds_still(skebub.load("bay.toml"))


@pytest.mark.parametrize("fate", [0.01, 0])
def test_detritus_with_an_ee_above_1_is_only_a_warning(files, fate):
    cells = {(row[0], "Detritus"): fate for row in rows_of(RPATH["model"])[1:]}
    found = skebub.import_ecopath(files(model=changed("model", cells)))
    assert any("More of Detritus is eaten than flows" in line for line in found.warnings())
    assert_holds_still(found.model)


def test_a_cannibal_that_no_biomass_can_feed_has_no_solution(files):
    with pytest.raises(skebub.SolutionError, match="no biomass balances Benthos"):
        skebub.import_ecopath(files(model=changed("model", {("Benthos", "EE"): 0.1})))


@pytest.mark.slow
def test_from_ecopath_to_a_run_takes_two_commands(cli, files):
    imported = cli("import", *files(), "--out", "bay.xlsx", "--plot", "bay.png", "--json")
    assert imported.json["balance"]["Seals"]["ee"] == 0
    run = cli("run", "bay.xlsx", "--years", 3, "--json")
    assert run.json["biomass"]["Cod"] == pytest.approx([1.5] * 3, rel=1e-12)
    for outcome in (imported, run, cli("yield", "bay.xlsx", "Cod")):
        assert "growth that no food pays for" in outcome.err
        assert "differ from Ecosim's" in outcome.err


def test_a_catch_that_the_stock_cannot_supply_is_a_shortfall(bay):
    run = skebub.simulate(bay.model, 1, scenario={"catch": [{"group": "Cod", "amount": 50}]})
    cod = run.sel(group="Cod", year=1)
    assert 45 < cod["shortfall"] == pytest.approx(50 - float(cod["catch"]))


def test_a_run_continued_year_by_year_equals_one_long_run(bay):
    plan = EXAMPLES / "bay_landings.toml"
    run = skebub.simulate(bay.model, 1, scenario=plan)
    for _ in range(3):
        run = skebub.resume(run, 1)
    xr.testing.assert_equal(run, skebub.simulate(bay.model, 4, scenario=plan))


@pytest.mark.parametrize(
    ("values", "regulated"), [({"Cod.fishing": 3}, True), ({"Cod.fishing": 0.1}, False)]
)
def test_a_group_dying_out_is_never_an_equilibrium(bay, values, regulated):
    with pytest.raises(skebub.SolutionError, match="Cod"):
        skebub.equilibrium(bay.model.with_values(values), regulated=regulated)


@pytest.mark.slow
@settings(max_examples=150)
@given(st.data())
def test_a_damaged_file_gives_a_clear_error_or_a_whole_result(files, data):
    tables = data.draw(st.sampled_from([RPATH, EWE]))
    name = data.draw(st.sampled_from(sorted(tables)))
    paths = files(tables | {name: data.draw(damaged(tables[name].encode()))})
    try:
        found = skebub.import_ecopath(paths, force=True)
    except skebub.SolutionError:
        return
    except skebub.InputError as error:
        assert "bay" in str(error) or "table of groups" in str(error)  # noqa: PT017
    else:
        assert "mass balance" in repr(found)
        assert np.isfinite([group.biomass for group in found.model.groups.values()]).all()
