"""Print the lowest version that pyproject.toml allows of each dependency, as pip's constraints."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    floor = re.match(r"([\w.-]+).*>=([\d.]+)", requirement)
    if floor is None:
        raise SystemExit(f"{requirement} states no lowest version")
    print(f"{floor[1]}=={floor[2]}")
