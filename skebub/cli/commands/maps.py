from pathlib import Path
from typing import Annotated, Literal

from typer import Option

import skebub
from skebub.cli import options
from skebub.cli.output import Output, check_target, note
from skebub.files.disk.suffixes import require_suffix


def command(
    model: options.ModelArgument,
    year: Annotated[
        int | None, Option(metavar="N", help="A year of a run. By default, the equilibrium.")
    ] = None,
    scenario: options.ScenarioFile = None,
    group: Annotated[
        str | None, Option(metavar="NAME", help="The group to tabulate and draw.")
    ] = None,
    picture: Annotated[
        Literal["map", "bathymetry", "migration", "section", "diet"],
        Option(help="What --plot draws."),
    ] = "map",
    output: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Keep only this output, and draw the first. Repeats."),
    ] = None,
    month: Annotated[
        list[int] | None, Option(metavar="K", help="A month to draw, 1 to 12. Repeats.")
    ] = None,
    at: Annotated[
        list[str] | None,
        Option(metavar="LAT,LON", help="A cell for diets, or an end of the section. Repeats."),
    ] = None,
    by: Annotated[
        Literal["subregion", "cell"], Option(help="What a row of a CSV file is.")
    ] = "subregion",
    animate: Annotated[
        Path | None, Option(metavar="FILE", help="Save an animation of the year: .gif.")
    ] = None,
    unregulated: options.Unregulated = False,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Map a gridded model's year, by cell and by subregion."""
    shown = Output(json, out, plot)
    if plot is None and (picture != "map" or month or at):
        note("Warning: --picture, --month and --at choose what --plot draws; add --plot FILE.")
    if animate is not None:
        require_suffix(animate, [".gif"])
        check_target(animate)
    found = skebub.maps(
        options.load_model(model, settings),
        year=year,
        scenario=scenario,
        regulated=not unregulated,
        outputs=output,
        group=group,
        picture=picture,
        months=month,
        at=[options.parse_numbers("--at", each, "57.2,-165.5") or () for each in at or ()],
        by=by,
    )
    if animate is not None:
        found.animate(animate)
        note(f"Wrote {animate}")
    shown.show(found)
