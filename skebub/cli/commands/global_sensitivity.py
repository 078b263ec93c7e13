from typing import Annotated, Literal

from typer import Option

import skebub
from skebub.cli import options, sampling
from skebub.cli.output import Output, check_target


def command(
    model: options.ModelArgument,
    method: Annotated[
        Literal["morris", "sobol"],
        Option(help="Morris screens many parameters cheaply. Sobol shares out the variance."),
    ] = "morris",
    samples: Annotated[
        int | None,
        Option(metavar="N", help="By default 32 for Morris, and 512 (a power of 2) for Sobol."),
    ] = None,
    spread: sampling.Spread = None,
    pedigree: sampling.Pedigree = False,
    vary: sampling.Vary = None,
    seed: sampling.Seed = 0,
    group: Annotated[str | None, Option(metavar="NAME", help="Show this group alone.")] = None,
    unregulated: options.Unregulated = False,
    reference: options.Reference = None,
    threads: sampling.Threads = None,
    workers: sampling.Workers = None,
    scheduler: sampling.Scheduler = None,
    checkpoint: sampling.Checkpoint = None,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Find whose uncertainty matters most.

    The parameters are drawn as for `skebub ensemble`.
    """
    output = Output(json, out, plot)
    if checkpoint is not None:
        check_target(checkpoint)
    result = skebub.global_sensitivity(
        options.load_model(model, settings),
        method,
        samples,
        spread=spread,
        pedigree=pedigree,
        vary=sampling.parse_vary(vary),
        seed=seed,
        group=group,
        regulated=not unregulated,
        reference=reference or "input",
        threads=threads,
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
    )
    output.show(result)
