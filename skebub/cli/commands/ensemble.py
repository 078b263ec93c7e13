from typing import Annotated

from typer import Option

import skebub
from skebub.cli import options, plotted, sampling
from skebub.cli.output import Output, check_target


def command(
    model: options.ModelArgument,
    members: Annotated[int, Option(metavar="N", help="How many draws to run.")] = 1000,
    years: options.Years = None,
    spread: sampling.Spread = None,
    pedigree: sampling.Pedigree = False,
    ecosense: sampling.Ecosense = False,
    from_fit: sampling.FromFit = False,
    vary: sampling.Vary = None,
    seed: sampling.Seed = 0,
    scenario: options.ScenarioFile = None,
    history: options.History = False,
    against: Annotated[
        str | None,
        Option(metavar="FILE", help="A scenario to compare with on the same draws, or `none`."),
    ] = None,
    equilibrium: Annotated[
        bool, Option("--equilibrium", help="Find each member's equilibrium instead of running it.")
    ] = False,
    start: options.Start = None,
    unregulated: options.Unregulated = False,
    reference: options.Reference = None,
    quantiles: Annotated[
        str, Option(metavar="Q,Q,...", help="The quantiles to give.")
    ] = "0.05,0.25,0.5,0.75,0.95",
    threshold: Annotated[
        float, Option(metavar="X", help="The share of its input biomass to keep a group above.")
    ] = 0.5,
    limit: Annotated[
        list[str] | None,
        Option(metavar="GROUP=BIOMASS", help="One group's threshold, as a biomass. Repeats."),
    ] = None,
    threads: sampling.Threads = None,
    workers: sampling.Workers = None,
    scheduler: sampling.Scheduler = None,
    block: Annotated[int | None, Option(metavar="N", help="Members handed out at a time.")] = None,
    checkpoint: sampling.Checkpoint = None,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    groups: plotted.Groups = None,
    json: options.Json = False,
) -> None:
    """Run many draws of the uncertain parameters.

    Without --spread, --pedigree or --vary, the draws come from the model's fit, or else from its
    pedigree (on Ecosim, by Ecosense), or else from a spread of 0.1.
    """
    output = Output(json, out, plot)
    if checkpoint is not None:
        check_target(checkpoint)
    limits = options.parse_named_numbers("--limit", limit, "cod=800")
    plotted.check(loaded := options.load_model(model, settings), groups, plot, fleets=False)
    result = skebub.ensemble(
        loaded,
        members,
        years,
        spread=spread,
        pedigree=pedigree,
        from_fit=from_fit,
        ecosense=ecosense,
        vary=sampling.parse_vary(vary),
        seed=seed,
        scenario=scenario,
        history=history,
        against={} if against == "none" else against,
        equilibrium=equilibrium,
        regulated=not unregulated,
        start=start,
        reference=reference,
        quantiles=options.parse_numbers("--quantiles", quantiles, "0.05,0.95") or (),
        threshold=threshold,
        limits=limits,
        threads=threads,
        workers=workers,
        scheduler=scheduler,
        block=block,
        checkpoint=checkpoint,
    )
    output.show(result, groups=groups)
