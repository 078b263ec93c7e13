"""Scenario files, and the tables that their series come from."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from skebub.base.mistakes import Mistakes
from skebub.files.disk.atomic import replacing
from skebub.files.disk.documents import FORMAT, read_toml, take_format
from skebub.files.disk.keeping import keep_old
from skebub.files.scenarios.series import read_series
from skebub.timestepper.scenarios.scenario import Scenario, Series


def read_scenario(path: Path) -> Scenario:
    data, mistakes = read_toml(path), Mistakes()
    take_format(data, str(path), mistakes)
    return _checked(data, str(path), path.parent, mistakes)


def write_scenario(scenario: Scenario, path: Path) -> None:
    import tomlkit

    with replacing(path) as draft:
        text = tomlkit.dumps({"format": FORMAT, **scenario.to_dict()})
        draft.write_text(text, encoding="utf-8", newline="\n")
        keep_old(path, draft)


def scenario_from_dict(data: Mapping[str, Any]) -> Scenario:
    """From data laid out like a scenario file. Its tables are sought in the current folder."""
    return _checked(dict(data), "", Path(), Mistakes())


def _checked(data: dict[str, Any], source: str, folder: Path, mistakes: Mistakes) -> Scenario:
    notes: list[str] = []
    if isinstance(given := data.get("series"), Mapping):
        data["series"] = series = dict(given)
        for kind in Series.model_fields:
            if isinstance(table := series.get(kind), str | PathLike):
                series[kind] = []
                with mistakes.gathering():
                    series[kind] = read_series(folder / table, kind, mistakes, notes)
    with mistakes.gathering():
        scenario = Scenario.from_dict(data, source, notes)
    mistakes.raise_any()
    return scenario
