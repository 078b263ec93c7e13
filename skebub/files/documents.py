"""TOML documents, and the format version that every file of ours carries."""

import tomllib
from pathlib import Path
from typing import Any

from skebub.files.text import read_text
from skebub.timestepper.errors import InputError

FORMAT = 1


def read_toml(path: Path) -> dict[str, Any]:
    try:
        data = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    if not data:
        raise InputError(f"{path}: is empty; `skebub init` writes a file to start from")
    return data


def check_format(version: object, source: str) -> None:
    if version is None:
        raise InputError(f"{source}: format: is missing; start the file with `format = {FORMAT}`")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"{source}: format: {version} is newer than this skebub reads; upgrade it")
    if isinstance(version, bool) or version != FORMAT:
        raise InputError(f"{source}: format: must be {FORMAT}, not {version!r}")
