from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import skebub
from skebub.cli import options, sampling
from skebub.cli.output import Output
from skebub.files.disk.suffixes import ADVICE


def command(
    model: options.ModelArgument,
    groups: Annotated[
        list[str], Argument(metavar="GROUP...", help="The groups, or fleets, to find rates for.")
    ],
    goal: Annotated[
        Literal["nash", "total", "single"],
        Option(
            help="Each stock's best catch given the others' rates, the largest sum, or each "
            "stock's peak with the others fished as now."
        ),
    ] = "nash",
    floor: Annotated[
        list[str] | None,
        Option(
            metavar="[GROUP=]X",
            help="Keep every living group, or one, above this share of its present biomass. "
            "Repeats.",
        ),
    ] = None,
    bounds: Annotated[
        list[str] | None,
        Option(
            metavar="[GROUP=]LOW,HIGH",
            help="Limits on every rate, or on one, in the model's unit. 4x is 4 times the "
            "present rate. Repeats.",
        ),
    ] = None,
    price: Annotated[
        list[str] | None,
        Option(metavar="GROUP=X", help="For `total`: the worth of a unit of catch. Repeats."),
    ] = None,
    scenario: options.ScenarioFile = None,
    members: Annotated[
        int | None,
        Option(metavar="N", help="Also solve it for this many draws, made as in `ensemble`."),
    ] = None,
    spread: sampling.Spread = None,
    pedigree: sampling.Pedigree = False,
    ecosense: sampling.Ecosense = False,
    from_fit: sampling.FromFit = False,
    vary: sampling.Vary = None,
    seed: sampling.Seed = 0,
    unregulated: options.Unregulated = False,
    reference: options.Reference = None,
    settings: options.Settings = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Save the result: .csv, .nc or .json, or .toml for a scenario."
        ),
    ] = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Find fishing rates for several stocks at once."""
    output = Output(json, out, plot, suffixes=ADVICE)
    limits = options.parse_pairs("--bounds", _for_all(bounds), "0,4x or cod=0.01,0.05")
    advice = skebub.harvest(
        options.load_model(model, settings),
        groups,
        goal,
        floor=options.parse_named_numbers("--floor", _for_all(floor), "0.5 or cod=0.5"),
        bounds={name: str(pair).split(",") for name, pair in limits.items()},
        prices=options.parse_named_numbers("--price", price, "cod=2.5"),
        scenario=scenario,
        members=members,
        spread=spread,
        pedigree=pedigree,
        ecosense=ecosense,
        from_fit=from_fit,
        vary=sampling.parse_vary(vary),
        seed=seed,
        regulated=not unregulated,
        reference=reference,
    )
    output.show(advice)


def _for_all(given: list[str] | None) -> list[str]:
    return [each if "=" in each else f"*={each}" for each in given or ()]
