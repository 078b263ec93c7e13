"""The three formats of a model file."""

import shutil

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import skebub
from skebub import bundled
from tests.support.spreadsheets import SAVINGS, damaged, rows_of, text_of
from tests.support.webs import model_of, random_model

FORMATS = ["model.toml", "model.xlsx", "model"]
AWKWARD = [
    *("=1+1", "'=1", "+", "-", "@a", "NA", "1", "1e3", "1,5", "TRUE", "#N/A", "Sum", "group"),
    *(
        "Notes",
        "prey",
        "diet",
        "a;b",
        "a|b",
        'a "b"',
        "Cod",
        "cod",
        "c od",
        "a.b",
        "$x$",
        "[red]",
        "鱈",
    ),
]

names = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["Cc", "Cs", "Cn"]), min_size=1, max_size=12
).map(str.strip).filter(bool)
texts = st.lists(names | st.sampled_from([" ", "\n", "\t", "\\", '"""']), max_size=4).map("".join)


@st.composite
def models(draw):
    data = random_model(draw(st.integers(0, 1000)), size=draw(st.integers(1, 6))).to_dict()
    size = len(data["groups"])
    chosen = draw(st.lists(names, min_size=size, max_size=size, unique=True))
    renamed = dict(zip(data["groups"], chosen, strict=True))
    groups = {}
    for name, group in data.pop("groups").items():
        group["diet"] = {renamed[prey]: share for prey, share in group["diet"].items()}
        if group["kind"] == "dynamic":
            group["biomass"] = draw(st.floats(5e-324, 1e308) | st.just(1.234))
            group["diet"].setdefault(renamed[name], 0.0)
        if draw(st.booleans()):
            group["uncertainty"] = {"biomass": draw(st.floats(0, 2)), "diet": 0.0}
        groups[renamed[name]] = group
    return model_of(groups, **data | {key: draw(texts) for key in ("title", "notes", "unit")})


@pytest.fixture
def saved(tmp_path, georges_bank):
    def save(name, model=georges_bank):
        shutil.rmtree(tmp_path / name, ignore_errors=True)
        skebub.save(model, tmp_path / name)
        return tmp_path / name

    return save


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=60)
@given(model=models())
def test_any_model_survives_the_round_trip(saved, name, model):
    read = skebub.load(saved(name, model))
    assert read == model
    assert list(read.groups) == list(model.groups)


@pytest.mark.sweep
@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("example", bundled.models())
def test_every_family_survives_it_or_is_refused(saved, tmp_path, name, example):
    model = skebub.load(example)
    if "grid" in vars(model) and name != "model.toml":
        with pytest.raises(skebub.InputError, match=r"tables cannot hold .* as \.toml"):
            saved(name, model)
        assert not list(tmp_path.iterdir())
    else:
        assert skebub.load(saved(name, model)).to_dict() == model.to_dict()


def test_a_name_that_looks_like_a_number_casts_no_doubt_on_the_numbers(saved):
    model = model_of({"1,5": {"biomass": 1.234, "growth": 0.1}})
    assert skebub.load(saved("model", model)) == model


def test_text_that_a_workbook_would_cut_short_is_refused(saved, georges_bank):
    with pytest.raises(skebub.InputError, match="cannot hold its notes exactly"):
        saved("model.xlsx", georges_bank.model_copy(update={"notes": "x" * 40_000}))


def test_toml_is_commented_and_leaves_out_what_has_no_effect(saved):
    text = saved("model.toml").read_text(encoding="utf-8")
    assert next(line for line in text.splitlines() if line[0] != "#") == "format = 1"
    assert "Growth rate, per month" in text
    cod = text.partition("[groups.cod]")[2].partition("[")[0]
    assert "availability" in cod
    assert "edible" not in cod


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_folder_as_people_save_it_is_the_same_model(saved, georges_bank, saving):
    folder = saved("model")
    for path in folder.iterdir():
        path.write_bytes(SAVINGS[saving](path.read_text(encoding="utf-8-sig")))
    assert skebub.load(folder) == georges_bank


@pytest.mark.parametrize("saving", ["utf-8 with a mark", "utf-16", "windows"])
def test_toml_is_read_in_any_encoding(saved, georges_bank, saving):
    path = saved("model.toml")
    path.write_bytes(SAVINGS[saving](path.read_text(encoding="utf-8")))
    assert skebub.load(path) == georges_bank


def test_a_diet_table_can_be_percentages_filled_with_zeros(saved, georges_bank):
    path = saved("model") / "diet.csv"
    header, *body = rows_of(path.read_text(encoding="utf-8"))
    rows = [[row[0], *(f"{100 * float(cell or 0):g}" for cell in row[1:])] for row in body]
    path.write_text(text_of([header, *rows, ["birds", *["0"] * (len(header) - 1)]]))
    assert skebub.load(path.parent) == georges_bank


def test_the_mistakes_of_all_tables_come_together(saved):
    folder = saved("model")
    edit(folder / "model.csv", "format,1,", ",,")
    edit(folder / "groups.csv", "mortality", "mortalty")
    edit(folder / "groups.csv", "0.025", "high")
    edit(folder / "groups.csv", "4500.0", "-4500")
    edit(folder / "diet.csv", "\ncod,", "\ncodd,")
    edit(folder / "monthly.csv", "4.8", "")
    with pytest.raises(skebub.InputError) as error:
        skebub.load(folder)
    for expected in (
        "format: is missing",
        "groups.csv: line 1: unknown name 'mortalty'; did you mean 'mortality'?",
        "groups.csv: line 2 (flatfish, fishing): must be a number, not 'high'",
        "groups.haddock.biomass: must be greater than 0",
        "diet.csv: line 5: there is no group 'codd'; did you mean 'cod'?",
        "temperature: needs one value for each of the 12 months, not 11",
    ):
        assert expected in str(error.value)


def test_a_missing_format_comes_with_the_other_mistakes_but_a_newer_one_alone(saved):
    path = saved("model.toml")
    edit(path, "biomass = 900.0", "biomass = -1")
    edit(path, "format = 1", "format = 2")
    with pytest.raises(skebub.InputError, match=r"^[^\n]*is newer than this skebub[^\n]*$"):
        skebub.load(path)
    edit(path, "format = 2", "")
    with pytest.raises(skebub.InputError, match=r"format: is missing.*\n.*flatfish\.biomass"):
        skebub.load(path)


def test_a_formula_without_a_saved_result_is_not_taken_for_a_blank(saved):
    path = saved("model.xlsx")
    book = openpyxl.load_workbook(path)
    book["groups"]["G2"] = "=0.3/12"
    book.save(path)
    with pytest.raises(skebub.InputError, match=r"sheet groups: row 2 .*not '=0\.3/12'"):
        skebub.load(path)


def test_a_name_is_never_a_formula_in_a_spreadsheet(saved):
    model = model_of({"=1+1": {"biomass": 1.0, "growth": 0.1, "diet": {"=1+1": 1.0}}})
    book = openpyxl.load_workbook(saved("model.xlsx", model))
    assert {c.data_type for s in book for r in s for c in r if c.value == "=1+1"} == {"s"}
    tables = [rows_of(path.read_text(encoding="utf-8")) for path in saved("model", model).iterdir()]
    assert {cell for rows in tables for row in rows for cell in row if "1+1" in cell} == {"'=1+1"}


@pytest.mark.slow
def test_a_name_is_text_in_every_command(cli, saved, georges_bank):
    name = "=[red]$\\x$ a.b, c/d"
    text = saved("model.toml").read_text(encoding="utf-8")
    renamed = text.replace("groups.cod", f"groups.'{name}'").replace("\ncod =", f"\n'{name}' =")
    saved("model.toml").write_text(renamed, encoding="utf-8")
    setting = ("--set", f"{name}.fishing=0", "--years", 2)
    shown = cli("run", "model.toml", *setting, "--out", "run.nc", "--plot", "run.svg")
    assert "=[red]$" in shown.out
    assert skebub.load_run("run.nc")["catch"].sel(group=name).max() == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=60)
@given(data=st.data())
def test_a_damaged_file_is_a_model_or_an_error_that_names_it(saved, name, data):
    path = saved(name, random_model(1, size=3))
    file = data.draw(st.sampled_from(sorted(path.iterdir()))) if path.is_dir() else path
    file.write_bytes(data.draw(damaged(file.read_bytes())))
    try:
        assert skebub.load(path).groups
    except skebub.InputError as error:
        assert str(error).startswith(str(path))  # noqa: PT017


@pytest.mark.slow
def test_init_converts_between_the_formats_and_replaces_nothing_unasked(cli, tmp_path):
    assert cli("init", "--out", "a.xlsx", "--json").json["path"] == "a.xlsx"
    assert cli("init", "a.xlsx", "--out", "b").status == 0
    assert cli("init", "b").status == 0
    assert skebub.load("model.toml") == skebub.load("georges-bank")
    for out in ("model.toml", "b"):
        again = ("init", "--out", out, "--set", "cod.fishing=0")
        assert "add --force" in cli(*again).err
        assert skebub.load(out).groups["cod"].fishing > 0
        assert cli(*again, "--force").status == 0
        assert skebub.load(out).groups["cod"].fishing == 0
