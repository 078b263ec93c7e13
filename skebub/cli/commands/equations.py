from pathlib import Path
from typing import Annotated

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output, check_target, note
from skebub.files.disk.atomic import write_text
from skebub.files.disk.suffixes import require_suffix


def command(
    model: options.ModelArgument = "georges-bank",
    formula: Annotated[str | None, Option(metavar="NAME", help="Only this formula.")] = None,
    latex: Annotated[bool, Option("--latex", help="Print a LaTeX document.")] = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save them: .txt or .tex.")] = None,
    json: options.Json = False,
) -> None:
    """Print a model's formulas, units and sources."""
    found = skebub.equations(skebub.load(model), formula)
    if out is not None:
        check_target(out)
        as_latex = require_suffix(out, (".txt", ".tex")) == ".tex" or latex
        write_text(out, (found.to_latex() if as_latex else found.to_text()) + "\n")
        note(f"Wrote {out}")
    if json:
        Output(json).show(found)
    elif out is None:
        print(found.to_latex() if latex else found.to_text())
