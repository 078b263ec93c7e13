"""A printed cell beside its computed value, and a check of many."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError
from skebub.solvers.equilibrium.root import find_root
from skebub.timestepper.engine.annual_map import AnnualMap

LAST_DIGIT, EXACT = "digit", "exact"

# Half a unit of the last digit, and a little for constants that the programs round, such as π/180.
_HALF_A_UNIT = 0.51


class Cell(NamedTuple):
    name: str
    printed: str
    computed: float | str
    matches: bool
    """Never true of a damaged cell."""
    error: float | None = None
    """Relative, unless its check is `absolute`. A damaged cell and a statement have none."""
    damaged: bool = False
    elasticity: float | None = None
    """The exact value, where the cell is a regression's estimate of one."""


@dataclass(frozen=True)
class Check:
    name: str
    cells: Sequence[Cell]
    tolerance: str
    """In a word or a figure, for tables."""
    absolute: bool = False
    known_difference: str | None = None
    """Why the print cannot be matched. Such a comparison neither passes nor fails."""
    details: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """Further tables, by caption."""

    @property
    def legible(self) -> list[Cell]:
        return [cell for cell in self.cells if not cell.damaged]

    @property
    def passed(self) -> bool:
        return all(cell.matches for cell in self.legible)


def printed_table(name: str) -> pd.DataFrame:
    """One of the files beside this module. Cells stay text, which keeps their digits."""
    path = Path(__file__).with_name(f"{name}.csv")
    return pd.read_csv(path, comment="#", dtype=str, keep_default_na=False, encoding="utf-8")


def number(
    name: str,
    printed: str,
    computed: float,
    *,
    damaged: bool = False,
    relative: float | None = None,
    absolute: float | None = None,
) -> Cell:
    """A printed number. Without a tolerance, it must agree to its last digit."""
    computed = float(computed)
    if damaged:
        return Cell(name, printed, computed, matches=False, damaged=True)
    gap = abs(computed - float(printed))
    if absolute is not None:
        return Cell(name, printed, computed, gap <= absolute, gap)
    error = gap / abs(float(printed))
    if relative is not None:
        return Cell(name, printed, computed, error <= relative, error)
    last_digit = 10.0 ** int(Decimal(printed).as_tuple().exponent)
    return Cell(name, printed, computed, gap <= _HALF_A_UNIT * last_digit, error)


def equilibrium_state(annual_map: AnnualMap) -> Vector:
    root = find_root(annual_map)
    if not root.status.is_equilibrium:
        raise SolutionError(root.message)
    return root.state


def word(name: str, printed: str, computed: str) -> Cell:
    return Cell(name, printed, computed, printed == computed)
