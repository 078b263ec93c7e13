"""How do I take my web to Rpath?"""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from skebub.api.common.result import Result
from skebub.api.ecopath.conversions import CONVERSIONS
from skebub.api.ecopath.webs import Files, load_source
from skebub.base.errors import counted, listing
from skebub.files.ecopath.writing import write_rpath
from skebub.timestepper.food_web.mass_balance import MassBalance, mass_balance
from skebub.timestepper.food_web.to_rpath import to_rpath
from skebub.timestepper.food_web.web import FoodWeb
from skebub.timestepper.schema.model import Model


@dataclass(frozen=True, repr=False, eq=False)
class EcopathExport(Result):
    files: dict[str, Path]
    """By what they hold: `model`, `diet`, and whichever others the web needs."""
    _web: FoodWeb
    _changes: list[str]

    @property
    def title(self) -> str:
        return f"Rpath's files: {self._web.title}"

    def findings(self) -> list[str]:
        groups, fleets = len(self._web.groups), len(self._web.fleets)
        written = f"{counted(groups, 'group')} and {counted(fleets, 'fleet')}"
        return [f"Wrote {written}, in {self._web.unit} and per year.", *self._changes]

    def warnings(self) -> list[str]:
        return list(self._web.notes)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"Files": pd.Series(self.to_dict()["files"]).rename_axis("table").to_frame("File")}

    def to_dict(self) -> dict[str, Any]:
        files = {kind: str(path) for kind, path in self.files.items()}
        return {"files": files, "changes": self._changes}


def export_ecopath(
    source: Model | Files, folder: str | PathLike[str], *, choose: str | None = None
) -> EcopathExport:
    """Write an Ecopath model as Rpath's CSV files, whether it is in balance or not.

    Args:
        source: Anything that `import_ecopath` reads, or an Ecosim model.
        folder: Where the files go. It is made if need be.
        choose: The Ecosim scenario of an EwE database, or the object of an R file, to read.
    """
    found = load_source(source, choose)
    balance = mass_balance(found.food_web() if isinstance(found, Model) else found)
    web, changes = to_rpath(balance)
    if isinstance(found, Model) and (lost := _beyond_the_web(found, balance)):
        changes.append(f"Rpath's files have no place for: {listing(lost, most=30)}.")
    return EcopathExport(write_rpath(web, Path(folder)), web, changes)


def _beyond_the_web(model: Model, balance: MassBalance) -> list[str]:
    """The parameters that a model made anew from its web would not have."""
    anew = CONVERSIONS[model.family](balance).model
    kept = anew.stated(model.parameters).parameters
    return [name for name, value in model.parameters.items() if kept.get(name) != value]
