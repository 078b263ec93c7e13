"""Livingston's (1983) sensitivity study of the Andersen-Ursin model, with exact elasticities."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from skebub.base.arrays import Vector
from skebub.base.errors import InputError, SolutionError, require_known
from skebub.comparisons.perturbation import Response, equilibrium_response
from skebub.comparisons.reports.cells import (
    EXACT,
    LAST_DIGIT,
    Check,
    equilibrium_state,
    number,
    printed_table,
    word,
)
from skebub.solvers.sensitivity.exact import at_root
from skebub.solvers.sensitivity.livingston import FACTORS, regress, sensitivity_class
from skebub.timestepper.schema.model import Model

_BY_SPECIES = {"H": "intake", "K": "metabolism", "omega": "egg_weight", "C": "hatch_limit"}
PARAMETERS = {
    "pi": "spawn_share",
    "M1": "mortality",
    "Q": "half_saturation",
    "v": "assimilation",
    "eta": "size_ratio",
    "m": "intake_exponent",
    "n": "metabolic_exponent",
    "F6": "c.selectivity.2",
    "F7": "c.selectivity.3",
    "F14": "d.selectivity.6",
    **{
        f"{symbol}{place}": f"{species}.{name}"
        for symbol, name in _BY_SPECIES.items()
        for place, species in enumerate("bcd", 1)
    },
}
"""Her symbols, and the names that a model gives them."""

_CLASSES = {"4": "low", "5": "moderate", "6": "high"}  # by the table that a parameter is in
_AGE_CLASSES = 13
_TOLERANCE, _POOR_FIT = 0.01, 0.8


def checks(model: Model) -> Iterator[Check]:
    study = _study(model)
    rows = study.assign(name=study["parameter"] + " on " + study["output"])
    # Only one cell of n's column survives, which is too few to class it by.
    whole, stray = rows[rows["parameter"] != "n"], rows[rows["parameter"] == "n"]
    for name, part in (("Livingston's β", whole), ("Livingston's β of n", stray)):
        cells = [
            number(
                row.name, row.printed, row.beta, damaged=bool(row.damaged), absolute=_TOLERANCE
            )._replace(elasticity=row.elasticity)
            for row in part.itertuples()
        ]
        yield Check(name, cells, f"{_TOLERANCE:g}", absolute=True)

    largest = whole.loc[whole["beta"].abs().groupby(whole["parameter"], sort=False).idxmax()]
    largest = largest.assign(
        found=largest["beta"].map(sensitivity_class),
        printed=largest["printed"].mask(largest["damaged"] != "", "damaged"),
    )
    cells = [word(r.parameter, _CLASSES[r.table], r.found) for r in largest.itertuples()]
    shown = {"found": "class", "output": "most moved", "printed": "her β", "beta": "β"}
    table = largest.set_index("parameter")[[*shown, "elasticity"]].round(3).rename(columns=shown)
    table.insert(0, "name", table.index.map(PARAMETERS))
    caption = "Livingston's largest β for each parameter, beside the exact elasticity"
    yield Check("Livingston's classes", cells, EXACT, details={caption: table})

    marks = {True: "poor", False: "good"}
    cells = [
        word(row.name, marks[bool(row.poor_fit)], marks[row.r_squared < _POOR_FIT])
        for row in whole[whole["table"] == "6"].itertuples()
    ]
    yield Check("Livingston's r² marks", cells, EXACT)

    (ratios,) = rows.loc[rows["name"] == "v on W12", "ratios"]
    cells = [
        number("% rise of W12 with 20% more v", "75", 100 * (ratios[-1] - 1)),
        number("% fall of W12 with 20% less v", "50", 100 * (1 - ratios[0])),
    ]
    reason = "Her text gives 75% and about 50%, which look like round figures."
    yield Check("Livingston's example", cells, LAST_DIGIT, known_difference=reason)


def _study(model: Model) -> pd.DataFrame:
    """Her printed cells, each with the computed `beta`, `r_squared` and `elasticity`, and the
    `ratios` of the output to its base value over her range."""
    # She used NSSKEL, and let γ follow η.
    annual_map = model.adjusted({"scheme": "euler", "steps": 64, "choosiness": None}).annual_map()
    for name in PARAMETERS.values():
        require_known(name, annual_map.parameters, "parameter")
    state = equilibrium_state(annual_map)
    exact = at_root(annual_map, state, list(PARAMETERS.values()))
    respond = equilibrium_response(annual_map, state)
    classes = [row for row, name in enumerate(annual_map.groups) if name not in model.groups]
    if len(classes) != _AGE_CLASSES:
        raise InputError(f"her tables are for {_AGE_CLASSES} age classes, not {len(classes)}")

    printed = printed_table("livingston_beta")
    base, slopes = _outputs(exact.values, classes), _outputs(exact.derivatives, classes)
    parts = []
    for symbol, rows in printed.groupby("parameter", sort=False):
        name, outputs = PARAMETERS[str(symbol)], rows["output"].tolist()
        tried = [_outputs(_responded(respond, name, factor), classes) for factor in FACTORS]
        ratios = np.array([[each[output] / base[output] for output in outputs] for each in tried])
        fit = regress(ratios)
        column = list(exact.parameters).index(name)
        elasticity = [slopes[o][column] * exact.parameters[name] / base[o] for o in outputs]
        parts.append(
            rows.assign(
                beta=fit.beta, r_squared=fit.r_squared, elasticity=elasticity, ratios=list(ratios.T)
            )
        )
    return pd.concat(parts)


def _responded(respond: Response, name: str, factor: float) -> dict[str, Vector]:
    if (outputs := respond(name, factor)) is None:
        raise SolutionError(f"There is no steady state with {name} multiplied by {factor:g}.")
    return outputs


def _outputs(values: Mapping[str, Vector], classes: Sequence[int]) -> dict[str, Vector]:
    """By her names: N or W, then the entity's number or T for the plain sum over entities."""
    found: dict[str, Vector] = {}
    for letter, output in (("N", "abundance"), ("W", "weight")):
        by_class = values[output][classes]
        found |= {f"{letter}{entity}": each for entity, each in enumerate(by_class, 2)}
        found[f"{letter}T"] = by_class.sum(axis=0)
    return found
