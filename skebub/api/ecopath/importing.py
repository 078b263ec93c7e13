"""Does my Ecopath model balance, and what is it as a dynamic model?"""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from skebub.api.common.result import Result
from skebub.api.common.web_tables import (
    balance_frame,
    fleet_levels,
    fleet_table,
    group_table,
    levels_by_tool,
)
from skebub.api.ecopath.conversions import CONVERSIONS, Converted
from skebub.api.ecopath.imbalance import (
    doubts,
    excess_tables,
    excesses,
    impossibilities,
    takers_text,
)
from skebub.api.ecopath.webs import Files, as_paths
from skebub.base.errors import SolutionError, listing, require_known
from skebub.files.disk.suffixes import RESULTS
from skebub.files.ecopath.detect import EcopathFiles
from skebub.files.ecopath.reading import read_ecopath
from skebub.files.models.models import write_model
from skebub.files.results.results import provenance
from skebub.timestepper.food_web.mass_balance import MassBalance, mass_balance
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AGREEMENT = 1e-4
_LABELS = {"biomass": "biomass", "ee": "EE", "trophic_level": "trophic level"}


def import_ecopath(
    files: Files, *, force: bool = False, choose: str | None = None, dynamics: str = "skebub"
) -> EcopathImport:
    """Read an Ecopath model, solve its mass balance, and make a dynamic model of it.

    Args:
        files: Rpath's CSV files or EwE's grid exports in any order, or their folder or workbook.
            Or one of EwE's databases, EcoBase's XML, or an R file of Rpath's parameters.
        force: Make a model even of a web in which a living group's EE is above 1.
        choose: The Ecosim scenario of an EwE database, or the object of an R file, to read.
        dynamics: `skebub`, or `ecosim`, in which food pays for all growth.
    """
    require_known(dynamics, CONVERSIONS, "kind of dynamics")
    read = read_ecopath(as_paths(files), choose)
    found = EcopathImport(read, mass_balance(read.web), force, dynamics)
    found.to_frame()  # so that a web without trophic levels is refused here
    if found.succeeded:
        found.model  # noqa: B018  (so that a web which makes no valid model is refused here)
    return found


@dataclass(frozen=True, repr=False, eq=False)
class EcopathImport(Result):
    _files: EcopathFiles
    _balance: MassBalance
    _force: bool
    _dynamics: str

    @functools.cached_property
    def model(self) -> Model:
        """The model. `SolutionError` if the web is out of balance and was not forced."""
        if not self.succeeded:
            raise SolutionError("\n".join([*self.findings(), *self._excess_lines()]))
        return self._converted.model

    @property
    def title(self) -> str:
        return f"Ecopath mass balance: {self._files.web.title}"

    @property
    def succeeded(self) -> bool:
        return self._force or not self._balance.overused.any()

    def findings(self) -> list[str]:
        count = len(self._unbalanced)
        excess = f"{count} living {'group has' if count == 1 else 'groups have'} an EE above 1"
        if not self.succeeded:
            return [
                f"The web is out of balance: {excess}, so more is taken than is produced.",
                "Change its inputs, or use --force to make a model all the same.",
            ]
        state = f"The web is out of balance: {excess}" if count else "The web is in balance"
        if not count and impossibilities(self._balance):
            state = "No living EE is above 1, but the web has impossible values (see the warnings)"
        return [
            f"{state}. {self._converted.summary}",
            *self._difference_lines(),
            *self._converted.changes,
        ]

    def warnings(self) -> list[str]:
        caveats = self.model.caveats if self.succeeded else ()
        balance = self._balance
        return [*balance.web.notes, *impossibilities(balance), *doubts(balance), *caveats]

    def tables(self) -> dict[str, pd.DataFrame]:
        balance, web = self._balance, self._balance.web
        table = group_table(balance)
        if self.succeeded:
            table["Becomes"] = [self.model.groups[name].kind for name in table.index]
        tables = {f"Groups, in {web.unit} and per year": table}
        if web.fleets:
            caption = f"Fleets, in {web.unit} a year"
            if self.succeeded and "fleets" not in self.model.sections:
                caption += ", which become one fishing rate for each group"
            tables[caption] = fleet_table(balance)
        return tables | (excess_tables(self._unbalanced) if self._unbalanced else {})

    def to_frame(self) -> pd.DataFrame:
        return balance_frame(self._balance)

    def to_dict(self) -> dict[str, Any]:
        balance = self.to_frame().to_dict("index")
        for name, level in fleet_levels(self._balance).items():
            balance[name] = {"kind": "fleet", "trophic_level": level, "biomass": 0.0, "ee": 0.0}
        return {
            "balanced": not (self._unbalanced or impossibilities(self._balance)),
            "unit": self._balance.web.unit,
            "trophic_levels": self._balance.web.level_rule,
            "balance": balance,
            "unbalanced": self._unbalanced,
            "changes": self._converted.changes if self.succeeded else [],
            "files": self._files.kinds,
            "difference_from_estimates": self._differences(),
        }

    def plot(self) -> Figure:
        from skebub.plots.web.mass_balance import plot_mass_balance

        return plot_mass_balance(self.title, self.to_frame(), self._balance.web.unit)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model (.toml, .xlsx or a folder), or the balance (.csv, .nc or .json)."""
        if Path(path).suffix.lower() in RESULTS:
            super().save(path)
        else:
            write_model(self.model, Path(path))

    def _provenance(self) -> dict[str, Any]:
        return provenance(self.model if self.succeeded else None)

    @functools.cached_property
    def _converted(self) -> Converted:
        return CONVERSIONS[self._dynamics](self._balance)

    @functools.cached_property
    def _unbalanced(self) -> list[dict[str, Any]]:
        return excesses(self._balance)

    def _excess_lines(self) -> list[str]:
        return [
            f"{each['group']}: EE {each['ee']:.4g}, taken by {takers_text(each)}"
            for each in self._unbalanced
        ]

    def _differences(self) -> dict[str, dict[str, Any]]:
        """By file of estimates, the largest in each quantity: relative, but absolute for EE."""
        ours, levels = self.to_frame(), levels_by_tool(self._balance).values()
        largest: dict[str, dict[str, Any]] = defaultdict(dict)
        for source, estimates in self._files.estimates.items():
            for key, given in pd.DataFrame.from_dict(estimates, "index", dtype=float).items():
                # A table does not say whose trophic levels it holds, so the nearer are taken.
                columns = levels if key == "trophic_level" else [ours[key]]
                scale = 1 if key == "ee" else given.abs()
                gaps = [((pd.Series(c, ours.index) - given) / scale).abs() for c in columns]
                if len(gap := min(gaps, key=pd.Series.max).dropna()):
                    largest[source][key] = {"largest": gap.max(), "group": gap.idxmax()}
        return dict(largest)

    def _difference_lines(self) -> Iterator[str]:
        for source, differences in self._differences().items():
            gaps = listing(
                f"{each['largest']:.2g} in {_LABELS[key]}"
                + (f" ({each['group']})" if each["largest"] > _AGREEMENT else "")
                for key, each in differences.items()
            )
            yield f"Its living groups differ from {Path(source).name} by at most {gaps}."
