"""Label an ensemble's quantiles and chances as an xarray Dataset."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from skebub.solvers.ensembles.tally import Job, Tally
from skebub.timestepper.uncertainty.ecosense import Trial

_COURSES = {"{}": "", "against_{}": ", in the scenario compared against", "{}_ratio": ", ratio"}


def ensemble_dataset(
    job: Job, tally: Tally, levels: Sequence[float], years: range | None, unit: str
) -> xr.Dataset:
    """Chances are among the members that did not fail. Equilibria have no year."""
    annual_map, counts = job.members.map, tally.counts
    sound = job.size - int(counts["failed"]) - tally.rejected
    found, errors = (a.reshape(len(levels), *job.shape) for a in tally.cells.quantiles(levels))
    cell = ("year", "group")
    variables: dict[str, Any] = {}
    for course, (pattern, of) in zip(range(job.shape[0]), _COURSES.items(), strict=False):
        for index, output in enumerate(job.members.outputs):
            kind = annual_map.outputs[output]
            units = "1" if course == 2 else kind.unit.format(biomass=unit, period="year")
            about = {"long_name": kind.meaning + of, "units": units}
            variables[pattern.format(output)] = ("quantile", *cell), found[:, course, index], about
            if course == 2:
                about = {"long_name": f"Chance that {output} is higher than in the other scenario"}
                variables[f"{output}_higher"] = cell, counts["higher"][index] / sound, about
        if course < 2:
            for name, dimensions, values, meaning in (
                ("below", cell, counts["below"] / sound, "Chance of being below the threshold"),
                ("ever_below", "group", counts["ever_below"] / sound, "Chance of falling below it"),
                ("collapsed", "group", counts["collapsed"], "Members in which it collapses"),
                ("any_collapsed", (), counts["any_collapsed"], "Members with any collapse"),
            ):
                about = {"long_name": meaning + of}
                variables[pattern.format(name)] = dimensions, values[course], about
    signs = {name: sign.meaning for name, sign in job.members.draws.model.signs.items()}
    for name in job.members.marks:
        about = {"long_name": f"Draws in which {(Trial.causes | signs)[name]}"}
        variables[name] = "group", counts[name], about
        variables[f"any_{name}"] = (), counts[f"any_{name}"], about
    coordinates = {
        "quantile": list(levels),
        "year": np.array(years or [0]),
        "group": np.array(annual_map.groups, dtype=str),
        "dynamic": ("group", annual_map.dynamic, {"long_name": "Its biomass is computed"}),
        "threshold": (
            "group",
            job.thresholds(annual_map.reference[:, None])[:, 0],
            {"long_name": "Threshold of the model as given", "units": unit},
        ),
    }
    size = np.maximum(found, found[levels.index(0.5)])
    attributes = {
        "failed": int(counts["failed"]),
        "rejected": tally.rejected,
        "unstable": int(counts["unstable"]),
        "quantile_error": float((errors[size > 0] / size[size > 0]).max(initial=0)),
        "seconds": float(max(tally.seconds.values(), default=0)),
    }
    dataset = xr.Dataset(variables, coordinates, attributes)
    return dataset if years else dataset.squeeze("year", drop=True)
