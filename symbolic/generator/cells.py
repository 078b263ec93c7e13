"""Systems for a grid, and the kernel that sweeps one of their months over its cells.

In such a system the state is what differs from cell to cell, and is brought in from the grid each
month. The parameters are what all cells share, means over the sea included.
"""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Expr

from skebub.symbolic.book import Book
from skebub.symbolic.flavours import Flavour
from skebub.symbolic.generator.schedule import SEASONS, Schedule, schedule
from skebub.symbolic.generator.stores import arguments, passed
from skebub.symbolic.language import OPENING, SETUP, Role, System

CELL_FLAVOURS = ("cells", "cell_tangent")
REPORT = "report"
"""The last stage. It computes what only outputs need, and so is often left out."""


class CellBook(Book):
    local = Book.state
    """A quantity that the grid supplies for each cell."""

    def know(self, system: System, *names: str) -> None:
        """Declare quantities as another system does."""
        for name in names:
            self._declare(system.quantities[name])

    def keep(self, system: System, *names: str) -> None:
        """Take formulas from another system as they are."""
        for name in names:
            self.borrow(system, name, source=system.formulas[name].source)

    def adapt(self, system: System, name: str, swaps: Mapping[Expr, Expr], source: str) -> None:
        """Take a formula from another system, with some of its terms swapped."""
        formula = system.formulas[name]
        assert all(map(formula.expression.has, swaps)), f"{name} lacks one of {list(swaps)}"
        changed = system.with_formula(replace(formula, expression=formula.expression.subs(swaps)))
        known = {**system.quantities, **self._quantities}
        self.borrow(replace(changed, quantities=known), name, source=f"{formula.source}; {source}")


def cell_schedule(system: System, flavour: Flavour) -> Schedule:
    """Outputs are gathered by the caller. What cells share needs lanes only for its derivative."""
    outputs = tuple(each for each in system.outputs if each.headline or not flavour.tangents)
    if flavour.tangents:
        system = replace(system, stages={n: s for n, s in system.stages.items() if n != REPORT})
    else:
        shared = {
            name: replace(each, role=Role.SETTING)
            for name, each in system.quantities.items()
            if each.role is Role.PARAMETER
        }
        system = replace(system, quantities={**system.quantities, **shared})
    plan = schedule(replace(system, outputs=()))
    return replace(plan, outputs=outputs, passing=plan.passing - {o.quantity for o in outputs})


_SWEEP = '''
@kernel
def sweep(month: int, stages: int, blocks: Any, cells: Any, routes: Any, memories: Any, totals: Any, {arguments}) -> None:
    """Run the first stages of a month on a range of blocks of cells.

    `table` is indexed by side (values, then tangents), row, block and lane, and each side's
    `memory` by slot and lane. `reads` and `writes` pair rows with slots. `sums` pairs each slot to
    add to `totals` with the slot to weight it by, beside the cell's own weight, or with -1.
    """
    table, weights = cells
    reads, writes, sums = routes
    {constants}(1, {records})
    {seasons}(month, {records})
    totals[:] = 0.0
    for block in range(blocks[0], blocks[1]):
        for side in range(len(memories)):
            memory = memories[side]
            for pair in range(len(reads)):
                row, slot = reads[pair, 0], reads[pair, 1]
                for k in range(LANES):
                    memory[slot, k] = table[side, row, block, k]
        {opening}(1, {records})
{stages}
        for side in range(len(memories)):
            memory = memories[side]
            for pair in range(len(writes)):
                row, slot = writes[pair, 0], writes[pair, 1]
                for k in range(LANES):
                    table[side, row, block, k] = memory[slot, k]
            for pair in range(len(sums)):
                slot, by = sums[pair, 0], sums[pair, 1]
                if by < 0:
                    for k in range(LANES):
                        totals[side, pair, k] += weights[block, k] * memory[slot, k]
                else:
                    for k in range(LANES):
                        totals[side, pair, k] += weights[block, k] * memory[slot, k] * memory[by, k]
'''  # noqa: E501


def sweep_kernel(plan: Schedule, flavour: Flavour) -> str:
    records = passed(flavour)
    stages = [
        f"        if stages > {number}:\n            {stage}(month, {records})"
        for number, stage in enumerate(plan.system.month_stages)
    ]
    return _SWEEP.strip().format(
        arguments=arguments(flavour),
        records=records,
        stages="\n".join(stages),
        constants=SETUP,
        seasons=SEASONS,
        opening=OPENING,
    )
