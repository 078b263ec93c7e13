"""A program that was written against a release goes on working."""

import importlib
import json
from pathlib import Path

import pytest

from tests.promises import record

FOLDERS = sorted((Path(__file__).parent / "released").iterdir())
each_release = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
# The default is now the scenario's, and what it was if there is no scenario.
REWORDED = {("yield_curve", "reference='input'"): "reference=None"}


def promised(folder, section):
    return json.loads((folder / f"{section}.json").read_text())


def accepts(new, old):
    """An argument keeps its name and its default, though it may gain one."""
    return new == old or new.partition("=")[0] == old


@each_release
def test_every_name_and_argument_is_still_there(folder):
    released = promised(folder, "python")
    today = record.python_names([name for name in released if name.isidentifier()])
    assert not released.keys() - today.keys()
    for name, old in released.items():
        assert (old is None) == (today[name] is None), name
        if old is not None:
            old["named"] = [REWORDED.get((name, each), each) for each in old["named"]]
            by_position, named = today[name].values()
            kept = len(old["positional"])
            assert sum(map(accepts, by_position, old["positional"])) == kept, name
            rest = by_position[kept:] + named
            assert all(any(accepts(new, each) for new in rest) for each in old["named"]), name
            assert all("=" in new or "*" in new or new in old["named"] for new in rest), name


@each_release
def test_every_command_takes_its_flags_as_it_did(folder):
    released, today = promised(folder, "options"), record.options()
    assert not released.keys() - today.keys()
    commands = {name.split()[0] for name in released}
    for name, new in today.items():
        old = released.get(name, {})
        if name.split()[0] in commands:
            assert old.get("required") or not new.get("required"), name
        if name in released:
            assert new.get("switch") == old.get("switch"), name
            assert new.get("default") == old.get("default"), name
            assert new.get("repeats") or not old.get("repeats"), name
            assert "choices" not in new or set(new["choices"]) >= set(old["choices"]), name


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("folder", "command"),
    [
        pytest.param(folder, command, id=f"{folder.name}: {command}")
        for folder in FOLDERS
        for command in promised(folder, "json")
    ],
)
def test_json_keeps_its_keys(folder, command):
    released = promised(folder, "json")[command]
    status, data = record.answer(command, folder)
    assert status == released["status"]
    assert not set(released["keys"]) - record.keys(data)


@pytest.mark.parametrize(
    "name",
    [
        "symbolic.book:Book",
        "symbolic.language:Axis",
        "symbolic.generator:generate",
        "cli.app:app",
        "cli.app:main",
        "cli.app:run_as_program",
    ],
)
def test_what_the_manual_and_installed_commands_import(name):
    module, _, member = name.partition(":")
    assert callable(getattr(importlib.import_module(f"skebub.{module}"), member))
