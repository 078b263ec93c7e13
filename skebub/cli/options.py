"""The arguments and options that commands share, so that each means the same everywhere."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import skebub
from skebub.base.errors import InputError, placing

ModelArgument = Annotated[
    str, Argument(metavar="MODEL", help="A model file, or a name from `skebub examples`.")
]
ModelOrFiles = Annotated[
    list[str], Argument(metavar="MODEL|FILE", help="A model, or anything that import reads.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Change a value, as in cod.fishing=0.05. Repeats."),
]
Unregulated = Annotated[
    bool, Option("--unregulated", help="Turn off density-dependent growth and fishing.")
]
Reference = Annotated[
    Literal["input", "relaxed"] | None,
    Option(help="Regulate towards the input biomass (the default), or the relaxation's end."),
]
Start = Annotated[
    Literal["input", "equilibrium"] | None,
    Option(help="Start from the input (the default, except for bbm-1978), or the equilibrium."),
]
FeedingMethod = Annotated[
    Literal["logistic", "lp-pyomo", "lp-cvxpy", "bounded", "cautious"],
    Option("--feeding", help="How each month's food is shared out."),
]
Band = Annotated[
    float, Option(metavar="X", help="How far `bounded` lets a share rise above the input diet.")
]
Years = Annotated[int | None, Option(metavar="N", help="Years to run.")]
ScenarioFile = Annotated[
    str | None,
    Option("--scenario", metavar="FILE", help="A scenario file, or a name from `skebub examples`."),
]
History = Annotated[
    bool,
    Option(
        "--history", help="Run a fitted model's own years first; --scenario and --years follow."
    ),
]
Out = Annotated[Path | None, Option(metavar="FILE", help="Save the result: .csv, .nc or .json.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Save a plot: .png, .svg or .pdf.")]
Choose = Annotated[
    str | None,
    Option(metavar="NAME", help="The Ecosim scenario or R object, of a file with several."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]


def load_model(source: str, settings: list[str] | None) -> skebub.Model:
    return with_settings(skebub.load(source), settings)


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in map(_parse_setting, settings or ()):
        values.pop(name, None)  # so that a name given again takes its later place
        values[name] = value
    return values


def with_settings(model: skebub.Model, settings: list[str] | None) -> skebub.Model:
    values = parse_settings(settings)
    with placing("--set"):
        return model.with_values(values)


def parse_numbers(option: str, text: str | None, example: str) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} {text}: write numbers with commas between, as in {example}"
        ) from None


def parse_pairs(option: str, given: list[str] | None, example: str) -> dict[str, float | str]:
    """Each NAME=VALUE, with the value as a number if it is one."""
    pairs: dict[str, float | str] = {}
    for each in given or ():
        name, _, text = (part.strip() for part in each.rpartition("="))
        if not name or not text:
            raise InputError(f"{option} {each}: write it as in {example}")
        pairs.pop(name, None)  # the later of two comes last, and so has the last word
        try:
            pairs[name] = float(text)
        except ValueError:
            pairs[name] = text
    return pairs


def parse_named_numbers(option: str, given: list[str] | None, example: str) -> dict[str, float]:
    numbers = {}
    for name, value in parse_pairs(option, given, example).items():
        if isinstance(value, str):
            raise InputError(f"{option} {name}={value}: must be a number, as in {example}")
        numbers[name] = value
    return numbers


def _parse_setting(setting: str) -> tuple[str, Any]:
    """NAME=VALUE, where a value is a number, twelve numbers with commas between, or `none`."""
    name, equals, text = (part.strip() for part in setting.rpartition("="))
    if not equals or not name:
        raise InputError(f"--set {setting}: write NAME=VALUE, as in cod.fishing=0.05")
    if text.lower() == "none":
        return name, None
    try:
        numbers = [float(part) for part in text.removeprefix("[").removesuffix("]").split(",")]
    except ValueError:
        # Left as text, for the few parameters that are words; the model refuses it for the rest.
        return name, text
    if len(numbers) == 2:
        raise InputError(f"--set {setting}: write the number with a decimal point, not a comma")
    return name, numbers if len(numbers) > 1 else numbers[0]
