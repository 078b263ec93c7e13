"""Scenario files."""

from pathlib import Path

from skebub.files.documents import check_format, read_toml
from skebub.timestepper.scenario import Scenario


def read_scenario(path: Path) -> Scenario:
    data = read_toml(path)
    check_format(data.pop("format", None), str(path))
    return Scenario.from_dict(data, str(path))
