"""A file's suffix says what is written to it."""

from collections.abc import Sequence
from pathlib import Path

from skebub.base.errors import InputError

RESULTS = (".csv", ".nc", ".json")
ADVICE = (*RESULTS, ".toml")
"""Advice can also be written as a scenario."""
FIGURES = (".png", ".svg", ".pdf")
MODELS = (".toml", ".xlsx", "")
"""A path without a suffix is a folder of CSV files."""


def require_suffix(path: Path, allowed: Sequence[str]) -> str:
    if path.suffix.lower() not in allowed:
        choices = " or ".join(filter(None, allowed))
        folder = ", or give it no ending for a folder of CSV files" if "" in allowed else ""
        raise InputError(f"{path}: cannot tell what to write; end it in {choices}{folder}")
    return path.suffix.lower()


def sidecar(table: Path) -> Path:
    """Where a result saved as CSV keeps what made it."""
    return table.with_suffix(".meta.json")
