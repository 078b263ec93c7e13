"""Limits on what is read, and the care taken over what is written."""

import os
import zipfile
from pathlib import Path

import pytest

import skebub
from skebub.base import limits
from skebub.files.tables import sheets
from tests.support.grids import rough_dataset


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = " + "[" * 20 + "]" * 20, "nested more than the limit"),
        ("a = " + "[" * 5000, "nested more than the limit"),
        ("a." * 100_000 + "a = 1", "nested more than the limit"),
        ("".join(f"[groups.g{n}]\n" for n in range(2001)) + "= broken", "limit of 2,000 groups"),
        ("a = " + "9" * 5000, "not valid TOML"),
        ("a = 0,5\n", "decimal point, not a comma"),
        ("a = [" + "1, " * 2_000_000 + "]", "over the limit of 4.0 MiB for a TOML file with 0"),
    ],
    ids=["lists", "unclosed lists", "keys", "groups", "digits", "decimal comma", "size"],
)
def test_toml_past_a_limit_is_refused(tmp_path, text, cause):
    (tmp_path / "model.toml").write_text(text)
    with pytest.raises(skebub.InputError, match=cause):
        skebub.load(tmp_path / "model.toml")


def test_a_huge_file_is_refused_by_its_size(tmp_path):
    with (tmp_path / "model.toml").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(skebub.InputError, match="over the limit of 64 MiB"):
        skebub.load(tmp_path / "model.toml")


def test_a_workbook_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "model.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**20 + 1))
    with pytest.raises(skebub.InputError, match="unpacks to more than the limit of 1 MiB"):
        skebub.load(tmp_path / "model.xlsx")


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a," * 5000, "limit of 4,096 columns"),
        ("\n" * limits.TABLE_ROWS + "a", "limit of 1,000,000 rows"),
        (
            "Group,Type,Biomass,PB,QB,EE,ProdCons,BioAcc,Unassim,DetInput\n" + "a,0\n" * 2001,
            "limit of 2,000 groups",
        ),
    ],
    ids=["columns", "rows", "groups"],
)
def test_a_table_past_a_limit_is_refused(tmp_path, text, cause):
    (tmp_path / "web.csv").write_text(text)
    with pytest.raises(skebub.InputError, match=cause):
        skebub.import_ecopath(tmp_path / "web.csv")


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["model.toml", "model.xlsx", "model"])
@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_write_that_fails_at_the_last_leaves_the_old_model(
    tmp_path, monkeypatch, georges_bank, name, fault
):
    skebub.save(georges_bank, tmp_path / name)
    before, replace = contents(tmp_path), Path.replace

    def failing(path, target):
        if path.name == "diet.csv" or path.name.startswith(".draft"):
            raise fault
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)
    changed = georges_bank.with_values({"cod.fishing": 0, "passes": 2, "temperature.1": 3})
    with pytest.raises((skebub.InputError, KeyboardInterrupt)):
        skebub.save(changed, tmp_path / name)
    assert contents(tmp_path) == before


def test_saving_into_a_folder_keeps_the_users_other_files(tmp_path, georges_bank):
    (tmp_path / "landings.csv").write_text("year,cod\n1990,1\n")
    skebub.save(georges_bank, tmp_path)
    assert sheets.read_sheets(tmp_path / "landings.csv")[0].rows[1].cells == ["1990", "1"]
    assert skebub.load(tmp_path) == georges_bank


@pytest.mark.parametrize(
    "command",
    [
        "init own.toml --out own.toml --force",
        "init own.toml --out link.toml --force",
        "init own --out own --force",
        "run own --out own/groups.csv",
        "run own --scenario plan.toml --out catch.csv",
        "run own --scenario other.toml --out table.csv",
    ],
)
def test_no_output_replaces_an_input(cli, tmp_path, georges_bank, command):
    for name in ("own", "own.toml"):
        skebub.save(georges_bank, name)
    Path("link.toml").symlink_to("own.toml")
    for plan, table in {"plan.toml": "catch.csv", "other.toml": "table.meta.json"}.items():
        Path(plan).write_text(f'format = 1\n[series]\ncatch = "{table}"\n')
        Path(table).write_text("year,cod\n1,100\n")
    before = contents(tmp_path)
    outcome = cli(*command.split())
    assert (outcome.status, contents(tmp_path)) == (2, before)
    assert "is an input, and will not be replaced" in outcome.err


def test_a_large_web_may_have_a_large_file(tmp_path, monkeypatch, georges_bank):
    monkeypatch.setattr(limits, "TOML_BYTES", 100)
    skebub.save(georges_bank, tmp_path / "model.toml")
    assert skebub.load(tmp_path / "model.toml") == georges_bank


def test_files_without_inode_numbers_are_told_apart_by_path(cli, monkeypatch, georges_bank):
    for name in ("one.toml", "other.toml"):
        skebub.save(georges_bank, name)
    stat = Path.stat

    def unnumbered(path, **options):
        mode, _, *rest = stat(path, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(Path, "stat", unnumbered)
    assert cli("init", "one.toml", "--out", "other.toml", "--force").status == 0
    assert cli("init", "one.toml", "--out", Path("one.toml").absolute(), "--force").status == 2


@pytest.mark.sweep
@pytest.mark.parametrize("suffix", [".toml", ".xlsx", ""])
def test_a_command_keeps_the_differing_model_that_it_replaces(cli, georges_bank, suffix):
    edits = [georges_bank.with_values({"cod.fishing": rate}) for rate in (0.01, 0.02, 0.01)]
    for edited, kept in zip(edits, ["old", "old-2", "old"], strict=True):
        skebub.save(edited, f"mine{suffix}")
        done = cli("init", "georges-bank", "--out", f"mine{suffix}", "--force")
        assert f"kept as mine.{kept}{suffix}\n" in done.err
        assert skebub.load(f"mine.{kept}{suffix}") == edited
    assert "kept" not in cli("init", "georges-bank", "--out", f"mine{suffix}", "--force").err
    assert skebub.load(f"mine{suffix}") == georges_bank
    assert len(list(Path().iterdir())) == 3


EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"


@pytest.mark.sweep
@pytest.mark.parametrize(
    "command",
    [
        ["import", EXAMPLES / "bay_model.csv", EXAMPLES / "bay_diet.csv"],
        ["balance", "georges-bank"],
        ["spread", "georges-bank", "--grid", "bering-sea"],
    ],
    ids=lambda command: command[0],
)
def test_even_a_comment_is_kept_from_a_command_that_is_run_again(cli, command):
    cli(*command, "--out", "mine.toml")
    first = Path("mine.toml").read_bytes()
    Path("mine.toml").write_bytes(first + b"# checked\n")
    assert "kept as mine.old.toml" in cli(*command, "--out", "mine.toml").err
    assert Path("mine.toml").read_bytes() == first
    assert Path("mine.old.toml").read_bytes() == first + b"# checked\n"
    assert skebub.load("mine.old.toml") == skebub.load("mine.toml")


@pytest.mark.slow
def test_a_kept_model_keeps_its_own_grid(cli, georges_bank):
    old = skebub.spread(georges_bank, rough_dataset())
    skebub.save(old, "mine.toml")
    cli("spread", "georges-bank", "--grid", "bering-sea", "--out", "mine.toml")
    assert skebub.load("mine.old.toml") == old != skebub.load("mine.toml")
