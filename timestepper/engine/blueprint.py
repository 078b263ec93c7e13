"""What a model hands over to have an annual map built from its formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skebub.timestepper.engine.annual_map import StateLayout
from skebub.timestepper.engine.formulas import Replacements


class Parameter(NamedTuple):
    """A number that a user can name, and where it goes in the kernels' records."""

    name: str
    value: float
    field: str
    rows: Sequence[int] = (0,)
    month: int | None = None
    """The one month that it holds for, if the field is seasonal."""


class StateBlock(NamedTuple):
    """One state variable, for the groups that have it. The flags are `StateLayout`'s."""

    field: str
    rows: Sequence[int]
    start: ArrayLike
    positive: bool = False
    stock: bool = False
    scales: bool = False
    follows: str | None = None
    """The field of the group's parameter that the start is proportional to, if any."""
    owners: Sequence[int] | None = None
    """The row of the group that each value counts towards, if not its own: its species."""


def state_layout(blocks: Sequence[StateBlock], cells: Sequence[int] | None = None) -> StateLayout:
    """The blocks end to end. On a grid, `cells` says how many values each has for a group."""
    counts = cells or [1] * len(blocks)
    groups = [
        np.repeat(np.array(block.owners or block.rows, np.intp), count)
        for block, count in zip(blocks, counts, strict=True)
    ]
    sizes = [len(each) for each in groups]
    variable: tuple[str, ...] = ()
    for block, size in zip(blocks, sizes, strict=True):
        variable += (block.field,) * size
    return StateLayout(
        variable=variable,
        group=np.concatenate(groups),
        positive=np.repeat([block.positive for block in blocks], sizes),
        stock=np.repeat([block.stock for block in blocks], sizes),
        scales=np.repeat([block.scales for block in blocks], sizes),
    )


@dataclass(frozen=True)
class Blueprint:
    system: str
    replacements: Replacements
    groups: Sequence[str]
    links: Sequence[tuple[int, int]]
    """The rows of each predator and prey, sorted by predator."""
    fixed: Mapping[str, ArrayLike]
    """Whole fields by name: settings, and values for what no parameter sets. The rest are 0."""
    parameters: Sequence[Parameter]
    state: Sequence[StateBlock]
    reference: ArrayLike
    keeps_sign: bool = True
