from typing import Annotated

from typer import Option

import skebub
from skebub.base.errors import InputError
from skebub.cli import options
from skebub.cli.output import Output


def command(
    model: options.ModelArgument,
    parameters: Annotated[
        list[str] | None,
        Option(
            "--parameter", metavar="NAME", help="Only this name or pattern, as 'cod.*'. Repeats."
        ),
    ] = None,
    output: Annotated[
        str, Option(metavar="NAME", help="Show biomass, catch or consumption.")
    ] = "biomass",
    group: Annotated[
        str | None, Option(metavar="NAME", help="Show this group alone, and plot ranked bars.")
    ] = None,
    years: Annotated[
        int | None, Option(metavar="N", help="Follow a run of N years, not the equilibrium.")
    ] = None,
    livingston: Annotated[
        bool, Option("--livingston", help="Find her β for all parameters, not just the leading.")
    ] = False,
    verify: Annotated[bool, Option("--verify", help="Check against finite differences.")] = False,
    symbolic: Annotated[
        str | None, Option(metavar="FORMULA", help="Print this formula's derivatives instead.")
    ] = None,
    latex: Annotated[bool, Option("--latex", help="With --symbolic: print LaTeX.")] = False,
    unregulated: options.Unregulated = False,
    reference: options.Reference = None,
    settings: options.Settings = None,
    out: options.Out = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Find which parameters matter, by exact derivatives."""
    shown = Output(json, out, plot)
    loaded = options.load_model(model, settings)
    if symbolic is not None:
        found = skebub.derivatives(loaded, symbolic, parameters)
        if latex and not (json or out):
            print(found.to_latex())
        else:
            shown.show(found)
        return
    if latex:
        raise InputError("--latex goes with --symbolic FORMULA")
    result = skebub.sensitivity(
        loaded,
        parameters,
        years=years,
        output=output,
        group=group,
        livingston=livingston,
        verify=verify,
        regulated=not unregulated,
        reference=reference or "input",
    )
    shown.show(result)
