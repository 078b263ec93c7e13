"""Bax's (1983) Table 1, and what his text says of the relaxation and of Figures 2 and 3."""

from collections.abc import Iterator

import numpy as np

from skebub.base.errors import SolutionError
from skebub.comparisons.reports.cells import (
    LAST_DIGIT,
    Cell,
    Check,
    equilibrium_state,
    number,
    printed_table,
)
from skebub.comparisons.year_table import year_table
from skebub.solvers.equilibrium.relaxation import relax
from skebub.solvers.equilibrium.solution import Status
from skebub.timestepper.schema.model import Model

_STILL = 0.05  # his own test of a stable position
_RECOVERY_YEARS = 10
_HAKE, _HAKE_LEFT, _HAKE_FISHING = "silver_hake", 0.25, 4

_NO_AVAILABILITY = "It depends on availability, which the report does not give."
_DIFFERENCES = {
    "consumption": _NO_AVAILABILITY,
    "food": "It follows from growth, which differs.",
    "starvation": _NO_AVAILABILITY,
    "growth": "The printed inputs cannot give it: flatfish has 0.97, and its formula at most 0.90.",
}


def checks(model: Model) -> Iterator[Check]:
    relaxation = model.relaxation()
    end = relax(relaxation)
    if end.solution.status in (Status.COLLAPSE, Status.DIVERGENCE):
        raise SolutionError(end.solution.message)
    computed = year_table(relaxation.free_map, end.solution.state)
    printed = printed_table("bax_table_1").set_index("group")

    def cells(groups: list[str], columns: list[str]) -> list[Cell]:
        return [
            number(f"{group} {column}", printed.loc[group, column], computed.loc[group, column])
            for group in groups
            for column in columns
            if printed.loc[group, column]
        ]

    dynamic = [group for group in printed.index if group != "squid"]
    yield Check("Bax's Table 1, catch", cells(dynamic, ["fishing"]), LAST_DIGIT)
    for column, reason in _DIFFERENCES.items():
        name = f"Bax's Table 1, {column}"
        yield Check(name, cells(dynamic, [column]), LAST_DIGIT, known_difference=reason)
    yield Check(
        "Bax's Table 1, squid",
        cells(["squid"], list(_DIFFERENCES)),
        LAST_DIGIT,
        known_difference=_NO_AVAILABILITY,
    )

    tolerance = f"{_STILL:.0%}"
    yield Check("Bax's last step", [_small("last step", end.last_step)], tolerance)
    yield Check(
        "Bax's annual change",
        [_small("annual change", end.annual_change)],
        tolerance,
        known_difference="The relaxation stops at a state that is not an equilibrium.",
    )
    relaxed = model.with_reference(computed["biomass"].to_dict())
    yield Check("Bax's Figures 2 and 3", list(_recoveries(relaxed)), tolerance)


def _recoveries(model: Model) -> Iterator[Cell]:
    """How far a run is from equilibrium ten years after each of his two disturbances."""
    usual = model.annual_map()
    state = equilibrium_state(usual)
    hake = usual.layout.stock & (usual.layout.group == usual.groups.index(_HAKE))
    fishing = _HAKE_FISHING * usual.parameters[f"{_HAKE}.fishing"]
    for name, changed, start in (
        ("after the cut in hake", model, np.where(hake, _HAKE_LEFT, 1) * state),
        ("after more fishing of hake", model.adjusted({f"{_HAKE}.fishing": fishing}), state),
    ):
        year = changed.annual_map()
        later = year.run(start, _RECOVERY_YEARS + 1).annual["biomass"][-1]
        settled = year.annual_biomass(equilibrium_state(year))
        gaps = later[year.dynamic] / settled[year.dynamic] - 1
        yield _small(f"gap to equilibrium {name}", float(np.abs(gaps).max()))


def _small(name: str, change: float) -> Cell:
    return Cell(name, f"0 to {_STILL:.0%}", f"{change:.2%}", change <= _STILL)
