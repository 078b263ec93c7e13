from pathlib import Path
from typing import Annotated

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(
    model: options.ModelArgument,
    out: Annotated[Path, Option(metavar="FILE", help="The page to write.")] = Path("report.html"),
    scenario: options.ScenarioFile = None,
    members: Annotated[int, Option(metavar="N", help="Of the scenario's ensemble.")] = 500,
    seed: Annotated[int, Option(metavar="S", help="Seed of that ensemble.")] = 0,
    settings: options.Settings = None,
    json: options.Json = False,
) -> None:
    """Write one HTML page with every analysis."""
    output = Output(json, out, suffixes=(".html", ".htm"))
    loaded = options.load_model(model, settings)
    output.show(skebub.report(loaded, scenario=scenario, members=members, seed=seed))
