from pathlib import Path
from typing import Annotated

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output


def command(
    files: options.ModelOrFiles,
    out: Annotated[Path, Option(metavar="FILE", help="The page to write.")] = Path("report.html"),
    groups: Annotated[
        list[str] | None,
        Option("--group", metavar="NAME", help="A group or fleet to report on. Repeats."),
    ] = None,
    scenario: options.ScenarioFile = None,
    history: Annotated[
        bool, Option("--history", help="Run a fitted model's own years before the scenario.")
    ] = False,
    members: Annotated[int, Option(metavar="N", help="Of the scenario's ensemble.")] = 500,
    seed: Annotated[int, Option(metavar="S", help="Seed of that ensemble.")] = 0,
    settings: options.Settings = None,
    dynamics: Annotated[
        str | None,
        Option(metavar="KIND", help="For Ecopath's files: ecosim (the default), or skebub."),
    ] = None,
    choose: options.Choose = None,
    force: Annotated[
        bool, Option("--force", help="Analyse the dynamics even if the web is out of balance.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Write one HTML page with every analysis, from a model or from Ecopath's files."""
    output = Output(json, out, suffixes=(".html", ".htm"))
    found = skebub.report(
        files,
        scenario=scenario,
        members=members,
        seed=seed,
        groups=groups,
        changes=options.parse_settings(settings),
        history=history,
        dynamics=dynamics,
        choose=choose,
        force=force,
    )
    output.show(found)
