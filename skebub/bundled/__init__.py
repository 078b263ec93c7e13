"""The models and scenarios that ship with the package. A file's stem is its name."""

from pathlib import Path

_FOLDER = Path(__file__).parent
_SCENARIO = ".scenario.toml"


def models() -> dict[str, Path]:
    paths = sorted(_FOLDER.glob("*.toml"))
    return {path.stem: path for path in paths if not path.name.endswith(_SCENARIO)}


def scenarios() -> dict[str, Path]:
    paths = sorted(_FOLDER.glob(f"*{_SCENARIO}"))
    return {path.name.removesuffix(_SCENARIO): path for path in paths}
