"""Saved figures."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import IO, TYPE_CHECKING

from skebub.files.disk.atomic import replacing
from skebub.files.disk.suffixes import FIGURES, require_suffix

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_figure(path: Path, figure: Figure) -> None:
    suffix = require_suffix(path, FIGURES)
    with replacing(path) as draft:
        _save(figure, draft, suffix[1:], 150)


def png_bytes(figure: Figure) -> bytes:
    image = io.BytesIO()
    _save(figure, image, "png", 130)
    return image.getvalue()


def _save(figure: Figure, target: Path | IO[bytes], kind: str, dots_an_inch: int) -> None:
    with warnings.catch_warnings():
        # A name in a script that the font lacks shows as boxes, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(target, format=kind, dpi=dots_an_inch)
