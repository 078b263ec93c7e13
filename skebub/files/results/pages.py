"""The report's HTML. Everything is escaped unless the template says otherwise."""

from __future__ import annotations

import base64
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup, escape

from skebub.files.disk.figures import png_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PIXELS_AN_INCH = 62  # the least at which a figure's smallest labels can be read
_CODE = re.compile(r"(?<![\w`])`([^`<>\n]+)`(?![\w`])")


class Picture:
    def __init__(self, caption: str, figure: Figure) -> None:
        self.caption = caption
        self.png = base64.b64encode(png_bytes(figure)).decode()
        self.least_width = int(figure.get_figwidth() * _PIXELS_AN_INCH)


@dataclass(frozen=True)
class Exhibit:
    heading: str
    findings: list[str]
    warnings: list[str]
    tables: dict[str, str]
    """HTML, already escaped, by caption."""
    pictures: list[Picture]


@dataclass
class Section:
    key: str
    heading: str
    status: str = "done"
    """`done`, `does not apply` or `failed`."""
    reason: str = ""
    headlines: list[str] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)

    @property
    def summary(self) -> list[str]:
        """What the top of the page says of it."""
        is_blank = self.status == "failed" and not self.headlines
        return [f"{self.heading}: no result. {self.reason}"] if is_blank else self.headlines


@dataclass(frozen=True)
class Chapter:
    question: str
    sections: list[Section]

    @property
    def shown(self) -> list[Section]:
        return [each for each in self.sections if each.status != "does not apply"]


def plain(text: str) -> str:
    """Without the backticks that messages put round a name or a command."""
    return _CODE.sub(r"\1", text)


def _typeset(text: str) -> Markup:
    """The same, with what was between them set as code."""
    return Markup(_CODE.sub(r"<code>\1</code>", str(escape(text))))


def render_report(**content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = _typeset
    return environment.get_template("report.html").render(content)
