"""A file's suffix says what is written to it."""

from collections.abc import Sequence
from pathlib import Path

from skebub.timestepper.errors import InputError

RESULTS = (".csv", ".nc", ".json")
FIGURES = (".png", ".svg", ".pdf")


def require_suffix(path: Path, allowed: Sequence[str]) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path}: cannot tell what to write; end it in {' or '.join(allowed)}")
    return path.suffix.lower()
