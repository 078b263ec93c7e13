from typing import Annotated

from typer import Argument, Option

from skebub.cli import options
from skebub.cli.output import Output


def command(
    report: Annotated[
        str | None,
        Argument(
            metavar="[REPORT]",
            help="laevastu-favorite-1978, workshop-1979, bax-1983, gallagher-1983 or "
            "livingston-1983; or a one-area bundled model, for its part. By default, all.",
            show_default=False,
        ),
    ] = None,
    model: Annotated[
        str | None,
        Option(metavar="FILE", help="An edited copy of a bundled model, to use in its place."),
    ] = None,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Recompute the reports' printed numbers, and compare."""
    from skebub.api.reproduce import bundled_model, reproduce

    output = Output(json, out, plot)
    edited = None
    if model is not None or settings:
        edited = options.load_model(model or bundled_model(report), settings)
    output.show(reproduce(report, model=edited))
