from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import skebub
from skebub.base.errors import InputError, listing
from skebub.cli import options, plotted
from skebub.cli.output import Output, check_target


def command(
    model: Annotated[
        str,
        Argument(
            metavar="MODEL",
            help="A model file, a name from `skebub examples`, or a saved run (.nc) to continue.",
        ),
    ],
    years: options.Years = None,
    scenario: options.ScenarioFile = None,
    history: options.History = False,
    start: options.Start = None,
    unregulated: options.Unregulated = False,
    reference: options.Reference = None,
    monthly: Annotated[bool, Option("--monthly", help="Keep each month's results too.")] = False,
    feeding: options.FeedingMethod = "logistic",
    band: options.Band = 0.1,
    maps: Annotated[
        Path | None,
        Option(metavar="FILE", help="On a grid, write each month's maps as the run goes: .nc."),
    ] = None,
    outputs: Annotated[
        list[str] | None,
        Option("--output", metavar="NAME", help="Keep only this output in --maps. Repeats."),
    ] = None,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    groups: plotted.Groups = None,
    json: options.Json = False,
) -> None:
    """Run a model through time, or continue a saved run.

    The run lasts as long as the scenario says, or else 50 years.
    """
    from skebub.api.common.run_summary import RunSummary
    from skebub.files.results.results import model_of

    output = Output(json, out, plot)
    if maps is not None:
        check_target(maps)
        if out is not None and out.resolve() == maps.resolve():
            raise InputError(f"{maps}: cannot be both --maps and --out")
    recording: dict[str, Any] = {"maps": maps, "outputs": outputs, "checkpoint": out}
    if Path(model).suffix.lower() == ".nc":
        choices = {
            "--scenario": scenario,
            "--history": history,
            "--start": start,
            "--unregulated": unregulated,
            "--reference": reference,
            "--feeding": feeding != "logistic",
            "--band": band != 0.1,
            "--monthly": monthly,
            "--set": settings,
        }
        if given := [name for name, value in choices.items() if value]:
            raise InputError(f"{model}: a saved run goes on as it began; drop {listing(given)}")
        saved = skebub.load_run(model)
        if groups:
            plotted.check(model_of(saved, model), groups, plot, fleets=True)
        run = skebub.resume(saved, years, **recording)
    else:
        plotted.check(loaded := options.load_model(model, settings), groups, plot, fleets=True)
        run = skebub.simulate(
            loaded,
            years,
            scenario=scenario,
            history=history,
            regulated=not unregulated,
            start=start,
            reference=reference,
            feeding=feeding,
            band=band,
            monthly=monthly,
            **recording,
        )
    output.show(RunSummary(run), groups=groups)
