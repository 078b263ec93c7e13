"""The report's HTML. Everything is escaped unless the template says otherwise."""

from __future__ import annotations

import base64
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from skebub.files.disk.figures import png_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PIXELS_AN_INCH = 62  # the least at which a figure's smallest labels can be read


class Picture:
    def __init__(self, caption: str, figure: Figure) -> None:
        self.caption = caption
        self.png = base64.b64encode(png_bytes(figure)).decode()
        self.least_width = int(figure.get_figwidth() * _PIXELS_AN_INCH)


@dataclass(frozen=True)
class Exhibit:
    findings: list[str]
    warnings: list[str]
    tables: dict[str, str]
    """HTML, already escaped, by caption."""
    pictures: list[Picture]


def render_report(**content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(content)
