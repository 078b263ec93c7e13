"""The tree that CONTRIBUTING.md describes. `lint-imports` checks which way its imports run."""

import ast
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
MOST_FILES = 15
UNLIMITED = {"skebub.timestepper.generated", "skebub.cli.commands"}  # a file a kernel or command
BESIDE_THE_TREE = {"manual", "models", "promises", "support"}


def folders_of_code(top):
    """A checkout links four folders into `skebub`. They are counted where they lie."""
    return {
        path.parent.relative_to(ROOT)
        for path in (ROOT / top).rglob("*.py")
        if path.resolve().is_relative_to((ROOT / top).resolve())
    }


PACKAGES = {
    ".".join(["skebub", *folder.parts[top == "skebub" :]]): ROOT / folder
    for top in ("skebub", "symbolic", "timestepper", "solvers", "comparisons")
    for folder in folders_of_code(top)
}


def test_no_folder_is_a_heap():
    sizes = {
        name: len(list(PACKAGES[name].glob("[!_]*.py"))) for name in PACKAGES.keys() - UNLIMITED
    }
    assert not {name: size for name, size in sizes.items() if size > MOST_FILES}


def test_every_folder_says_in_a_line_what_it_is_for():
    for name, folder in PACKAGES.items():
        purpose = ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8")))
        assert purpose, name
        assert purpose.splitlines()[0].endswith((".", "?")), name


def test_every_folder_is_installed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    assert set(project["tool"]["setuptools"]["packages"]) == PACKAGES.keys()


def test_the_tests_mirror_the_source():
    folders = [folder.parts[1:] for folder in folders_of_code("tests")]
    mirrored = {
        ".".join(["skebub", *parts]) for parts in folders if not BESIDE_THE_TREE & {*parts[:1]}
    }
    assert not mirrored - PACKAGES.keys()
