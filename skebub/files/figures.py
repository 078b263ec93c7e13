"""Saved figures."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from skebub.files.atomic import replacing
from skebub.files.suffixes import FIGURES, require_suffix

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_figure(path: Path, figure: Figure) -> None:
    require_suffix(path, FIGURES)
    with replacing(path) as draft, warnings.catch_warnings():
        # A name in a script that the font lacks shows as boxes, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(draft, dpi=150)
