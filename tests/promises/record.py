"""Record what a release promises: its names, its JSON keys, its files and its numbers.

With the release installed, run `python tests/promises/record.py FOLDER`. The folder must hold
`bay.toml` and `scenario.toml`. Only the public interface is used, so the tests can ask the same
questions of today's code.
"""

import contextlib
import inspect
import io
import json
import re
import shutil
import sys
import tempfile
import typing
from pathlib import Path

import numpy as np
import typer
import xarray as xr

import skebub
from skebub.cli.app import app, main

EXAMPLES = Path(__file__).resolve().parents[2] / "docs" / "examples"
SAVED_YEARS, MORE_YEARS = 2, 4
ENSEMBLE = {"members": 16, "years": 3, "spread": 0.2, "seed": 1, "threads": 1}
COMMANDS = [
    "balance bay.toml --out balanced.toml",
    "check bay.toml --scenario scenario.toml",
    "check nowhere.toml",
    "convergence bay.toml --starts 2",
    "diets bay.toml",
    "ensemble bay.toml --members 8 --years 2 --scenario scenario.toml --against scenario.toml",
    "ensemble bay.toml --members 8 --equilibrium",
    "equations bay.toml --formula catch",
    "equilibrium bay.toml",
    "equilibrium bay.toml --method relaxation",
    "equilibrium bay.toml --set Cod.fishing=5",
    "equilibrium bay-grid.toml",
    "examples",
    "global-sensitivity bay.toml --vary Cod.growth=0.1 --vary Cod.fishing=0.1 --samples 16",
    "global-sensitivity bay.toml --vary Cod.growth=0.1 --vary Cod.fishing=0.1 --method morris",
    "import bay_model.csv bay_diet.csv bay_pedigree.csv --out imported.toml",
    "init georges-bank --out copy.toml",
    "maps bay-grid.toml --year 1",
    "report bay.toml --out report.html --members 8",
    "reproduce skebub-1979",
    "run bay.toml --years 2 --scenario scenario.toml --monthly",
    "run bay-grid.toml --years 1",
    "run bbm-1978 --years 1",
    "run skebub-1979 --years 1",
    "run ursin-1979 --years 1",
    "sensitivity bay.toml --parameter Cod.fishing --verify",
    "sensitivity bay.toml --parameter Cod.fishing --years 2",
    "sensitivity bay.toml --parameter Cod.fishing --livingston",
    "sensitivity bay.toml --symbolic catch",
    "spread bay.toml --grid bay-grid.grid.nc --out spread.toml",
    "yield bay.toml Cod",
]
_DOCUMENTED = {
    "Model": "parameters with_values with_formula symbols plot from_dict to_dict "
    "family title notes unit groups",
    "Scenario": "from_dict to_dict",
}
_NO_RESULT = {"load", "load_run", "load_scenario", "resume", "save", "simulate", "spread"}


def arguments(function):
    """Those that can go by position, in order, and those that go only by name: `years=None`."""
    found = {"positional": [], "named": []}
    for each in inspect.signature(function).parameters.values():
        kind = "named" if each.kind is each.KEYWORD_ONLY else "positional"
        found[kind].append(str(each.replace(annotation=each.empty)))
    return found


def python_names(names):
    """The arguments of each function and method, and None for any other name."""
    found = {}
    for name in names:
        value = kind = getattr(skebub, name)
        if inspect.isfunction(value):
            found[name] = arguments(value)
            if name in _NO_RESULT:
                continue
            name, result = f"{name}()", value.__annotations__["return"]
            kind = value.__globals__.get(result, result)
        found[name] = None
        for member in _DOCUMENTED[name].split() if name in _DOCUMENTED else _members(kind):
            each = getattr(kind, member, None)
            assert each is not None or member in _members(kind), f"{name}.{member} is gone"
            found[f"{name}.{member}"] = arguments(each) if callable(each) else None
        found |= {f"{name} is {each}": None for each in _bases(kind)}
    return found


def _members(kind):
    ours = [each for each in kind.__mro__ if each.__module__.startswith("skebub")]
    names = {name for each in ours for name in [*vars(each), *inspect.get_annotations(each)]}
    return sorted(name for name in names if not name.startswith("_"))


def _bases(kind):
    public = {*skebub.__all__, "ValueError", "RuntimeError"}
    return [each.__name__ for each in kind.__mro__[1:] if each.__name__ in public]


def options():
    """Each command's arguments by position, and its flags, with all that a script relies on."""
    found = {}
    commands = typer.main.get_command(app).commands
    for registered in app.registered_commands:
        name, hints = registered.name, typing.get_type_hints(registered.callback)
        for position, each in enumerate(commands[name].params, 1):
            kinds = [hints[each.name], *typing.get_args(hints[each.name])]
            traits = {
                "required": each.required,
                "default": inspect.signature(registered.callback).parameters[each.name].default,
                "repeats": list in map(typing.get_origin, kinds),
                "switch": bool in kinds,
                "choices": [
                    c for k in kinds if typing.get_origin(k) is typing.Literal for c in k.__args__
                ],
            }
            traits["default"] = not each.required and traits["default"] and str(traits["default"])
            for flag in each.opts if each.opts[0].startswith("-") else [f"#{position}"]:
                found[f"{name} {flag}"] = {key: value for key, value in traits.items() if value}
    return found


def answer(command, folder):
    """A command's exit status and its JSON, when run among copies of the released files."""
    with tempfile.TemporaryDirectory() as copy, contextlib.chdir(copy):
        for path in [*folder.glob("*.toml"), *folder.glob("*.grid.nc"), *EXAMPLES.glob("*.csv")]:
            shutil.copy(path, copy)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            try:
                main([*command.split(), "--json"])
            except SystemExit as ending:
                return ending.code or 0, json.loads(printed.getvalue())
    raise AssertionError(f"{command} did not exit")


def keys(value, path=""):
    """Each place in some JSON, with the type of what is there. `[]` is any item of a list."""
    if isinstance(value, dict):
        return {path}.union(*(keys(item, f"{path}/{key}") for key, item in value.items()))
    if isinstance(value, list):
        return {f"{path}[]"}.union(*(keys(item, f"{path}[]") for item in value if item is not None))
    kinds = {bool: ": boolean", int: ": number", float: ": number", str: ": text"}
    return {path, path + kinds.get(type(value), "")}


def _promised_keys(data, others):
    """Without the keys of some groups, and without those that longer ones imply."""
    found = {each for each in keys(data) if not others & set(re.split(r"[/.:\[]", each))}
    found -= {"/warnings[]: text"}
    stems = {each[: mark.start()] for each in found for mark in re.finditer(r"[/:\[]", each)}
    return sorted(found - stems)


def _record_interface(folder):
    models = [folder / "bay.toml", "georges-bank", "bbm-1978", "skebub-1979", "ursin-1979"]
    others = {name for each in models for name in skebub.load(each).groups}
    others -= {"Cod", "Herring", "herring", "c"}
    answers = {command: answer(command, folder) for command in COMMANDS}
    sections = {
        "python": python_names(skebub.__all__),
        "options": options(),
        "json": {
            command: {"status": status, "keys": _promised_keys(data, others)}
            for command, (status, data) in answers.items()
        },
    }
    for name, section in sections.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in section.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _models(folder):
    bay = skebub.load(folder / "bay.toml")
    depths = np.geomspace(20, 900, 12).reshape(3, 4)
    warmth = ("month", "lat", "lon"), np.linspace(4, 12, 144).reshape(12, 3, 4), {"units": "degC"}
    sea = xr.Dataset(
        {
            "depth": (("lat", "lon"), depths, {"units": "m"}),
            "surface_temperature": warmth,
            "bottom_temperature": warmth,
        },
        {"lat": [54.0, 54.5, 55.0], "lon": [2.0, 3.0, 4.0, 5.0]},
    )
    grid = skebub.spread(bay, sea, {"Cod": {"max_depth": 300, "migration_speed": 20}})
    data = grid.to_dict()
    data["groups"]["Cod"] |= {"deep_diet": {"Herring": 1.0}, "growth_amplitude": 0.01}
    dynumes = type(skebub.load("bering-sea")).from_dict(data)
    bundled = {name: skebub.load(name) for name in ("bbm-1978", "skebub-1979", "ursin-1979")}
    return {"bay-grid": grid, "bay-dynumes": dynumes, **bundled}


def _record_files(folder):
    for name, model in _models(folder).items():
        skebub.save(model, folder / f"{name}.toml")
        scenario = folder / "scenario.toml" if name.startswith("bay") else None
        run = skebub.simulate(model, SAVED_YEARS, scenario=scenario)
        skebub.save(run, folder / f"{name}.run.nc")
    numbers = {}
    for path in sorted(folder.glob("*run.nc")):
        run = skebub.resume(skebub.load_run(path), MORE_YEARS)
        numbers |= {f"{path.name}/{name}": each.values for name, each in run.data_vars.items()}
    drawn = skebub.ensemble(
        skebub.load(folder / "bay.toml"), **ENSEMBLE, checkpoint=folder / "ensemble.npz"
    )
    numbers |= {f"ensemble/{name}": each.values for name, each in drawn.to_dataset().items()}
    np.savez_compressed(folder / "numbers.npz", **numbers)


if __name__ == "__main__":
    _record_files(Path(sys.argv[1]).resolve())
    _record_interface(Path(sys.argv[1]).resolve())
