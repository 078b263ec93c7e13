"""What a model hands over to have an annual map built from its formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skebub.timestepper.engine.annual_map import StateLayout
from skebub.timestepper.engine.formulas import Replacements


class Parameter(NamedTuple):
    """A number that a user can name, and where it goes in the kernels' tables."""

    name: str
    value: float
    field: str
    rows: Sequence[int] = (0,)
    month: int | None = None
    """The one month that it holds for, if the field is seasonal."""


class StateBlock(NamedTuple):
    """One state variable, for the rows that have it. The flags are `StateLayout`'s."""

    field: str
    rows: Sequence[int]
    start: ArrayLike | None
    """None if the formulas set it."""
    positive: bool = False
    stock: bool = False
    scales: bool = False
    follows: str | None = None
    """The field of the group's parameter that the start is proportional to, if any."""
    owners: Sequence[int] | None = None
    """The row of the group that each value counts towards, if not its own: its species."""
    floor: str | None = None
    """The field that holds the least value that the formulas allow it, if they have one."""
    settles: bool = False
    """A blueprint's `steady` month works it out from the rest of the state."""
    leaps: bool = False
    """That month takes it straight to its steady value, given the rest."""


def state_layout(blocks: Sequence[StateBlock], cells: Sequence[int] | None = None) -> StateLayout:
    """The blocks end to end. On a grid, `cells` says how many values each has for a group."""
    counts = cells or [1] * len(blocks)
    groups = [
        np.repeat(np.array(block.rows if block.owners is None else block.owners, np.intp), count)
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
    """Whole fields by name: settings, ends, and what no parameter sets. The rest are 0."""
    parameters: Sequence[Parameter]
    state: Sequence[StateBlock]
    reference: ArrayLike | None
    """None if the formulas work it out, as `reference_biomass`."""
    keeps_sign: bool = True
    fleets: Sequence[str] = ()
    hidden: int = 0
    """How many of the last groups serve only as ends of links, and are in no result."""
    rows: Mapping[str, int] = field(default_factory=dict)
    """How many rows each further axis has."""
    steady: Mapping[str, ArrayLike] | None = None
    """If all months are alike: settings under which one month has the year's fixed points."""

    def counts(self, axes: Sequence[str]) -> tuple[int, ...]:
        named = {"group": self.groups, "link": self.links, "fleet": self.fleets}
        rows = {"area": 1, **{axis: len(each) for axis, each in named.items()}, **self.rows}
        return tuple(rows[axis] for axis in axes)
