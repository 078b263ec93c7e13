"""Ursin's (1979) Tables 3 and 4, and the output of his NSSKEL program.

Each was made with another scheme and step, which the report does not always state.
"""

from collections.abc import Iterator
from typing import NamedTuple

from skebub.base.errors import require_known
from skebub.comparisons.reports.cells import LAST_DIGIT, Cell, Check, number, printed_table
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.memory import Fields
from skebub.timestepper.schema.model import Model

_TABLE_TOLERANCE, _NSSKEL_TOLERANCE = 5e-4, 1e-4


class _Run(NamedTuple):
    groups: tuple[str, ...]
    before: list[Fields]
    """The kernels' fields in each half-year, before spawning."""
    after: list[Fields]


def checks(model: Model) -> Iterator[Check]:
    for table, steps, years in ((3, 16, 1), (4, 8, 30)):
        run = _run(model, "rk4", first_steps=16, steps=steps, years=years)
        cells = _states(f"ursin_table_{table}", run, relative=_TABLE_TOLERANCE)
        yield Check(f"Ursin's Table {table}", cells, f"{_TABLE_TOLERANCE:.2%}")

    start = {
        f"{species}.{variable}": [float(each) for each in classes[variable]]
        for species, classes in printed_table("nsskel_start").groupby("species")
        for variable in ("abundance", "weight")
    }
    run = _run(model.adjusted(start), "euler", first_steps=1024, steps=64, years=15)
    cells = _states("nsskel_states", run, absolute=_NSSKEL_TOLERANCE)
    yield Check("NSSKEL's states", cells, f"{_NSSKEL_TOLERANCE:g}", absolute=True)

    cells = [
        number(
            f"{quantity}, half-year {half_year}",
            printed,
            _balances(run.before[int(half_year) - 1])[quantity],
            damaged=bool(damaged),
        )
        for half_year, quantity, printed, damaged in printed_table("nsskel_balances").to_numpy()
    ]
    yield Check("NSSKEL's mass balances", cells, LAST_DIGIT)


def _run(model: Model, scheme: str, *, first_steps: int, steps: int, years: int) -> _Run:
    """A run with shorter steps in its first half-year, watched as it spawns."""
    annual_map = model.adjusted({"scheme": scheme, "steps": steps}).annual_map()
    assert isinstance(annual_map, KernelMap)
    run = _Run(annual_map.groups, [], [])

    def watch(half_year: int, fields: Fields) -> None:
        run.before.append(Fields(fields.layout, fields.memory.copy()))
        annual_map.take("spawning", half_year, fields)
        run.after.append(Fields(fields.layout, fields.memory.copy()))

    watched = annual_map.with_stage("spawning", watch)
    state = watched.with_settings({"first_steps": first_steps}).step(watched.start)
    watched.run(state, years - 1)
    return run


def _states(
    table: str, run: _Run, *, relative: float | None = None, absolute: float | None = None
) -> list[Cell]:
    cells = []
    for half_year, group, stage, variable, printed, damaged in printed_table(table).to_numpy():
        require_known(group, run.groups, "age class")
        computed = getattr(run, stage)[int(half_year) - 1].get(variable)[run.groups.index(group)]
        name = f"{group} {variable} {stage} spawning {half_year}"
        cells.append(
            number(
                name, printed, computed, damaged=bool(damaged), relative=relative, absolute=absolute
            )
        )
    return cells


def _balances(fields: Fields) -> dict[str, float]:
    """What NSSKEL sums over a half-year's last step, to show that it conserves mass."""
    numbers, weight = fields.get("old_abundance"), fields.get("old_weight")
    new_numbers, new_weight = fields.get("abundance"), fields.get("weight")
    (duration,) = fields.get("duration")
    consumption = numbers @ fields.get("ration") * duration
    loss = (numbers * weight) @ fields.get("predation") * duration
    change = new_numbers @ new_weight - numbers @ weight
    first_order = weight @ (new_numbers - numbers) + numbers @ (new_weight - weight)
    return {
        "consumption": consumption,
        "predation_loss": loss,
        "consumption_over_predation": consumption / loss,
        "biomass_change": change,
        "first_order_biomass_change": first_order,
        "first_order_over_actual": first_order / change,
    }
