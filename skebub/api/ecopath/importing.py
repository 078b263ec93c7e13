"""Does my Ecopath model balance, and what is it as a SKEBUB model?"""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skebub.api.common.result import Result
from skebub.base.errors import SolutionError, listing
from skebub.files.disk.suffixes import RESULTS
from skebub.files.ecopath.detect import EcopathFiles
from skebub.files.ecopath.reading import read_ecopath
from skebub.files.models.models import write_model
from skebub.files.results.results import provenance
from skebub.timestepper.food_web.mass_balance import MassBalance, mass_balance
from skebub.timestepper.food_web.to_skebub import Mapped, map_web
from skebub.timestepper.models.skebub_1983 import Skebub1983
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HIGHEST_EE = 1 + 1e-6
"""EwE exports seven digits."""
_AGREEMENT = 1e-4
_MAIN_TAKERS = 3
_LABELS = {"biomass": "biomass", "ee": "EE", "trophic_level": "trophic level"}

_Path = str | PathLike[str]


def import_ecopath(
    files: _Path | Iterable[_Path], *, force: bool = False, choose: str | None = None
) -> EcopathImport:
    """Read an Ecopath model, solve its mass balance, and map it to a SKEBUB model.

    Args:
        files: Rpath's CSV files or EwE's grid exports in any order, or their folder or workbook.
            Or one of EwE's databases, EcoBase's XML, or an R file of Rpath's parameters.
        force: Make a model even of a web in which a living group's EE is above 1.
        choose: The Ecosim scenario of an EwE database, or the object of an R file, to read.
    """
    paths = [files] if isinstance(files, str | PathLike) else files
    read = read_ecopath(map(Path, paths), choose)
    found = EcopathImport(read, mass_balance(read.web), force)
    if found.succeeded:
        found.model  # noqa: B018  (so that a web which makes no valid model is refused here)
    return found


@dataclass(frozen=True, repr=False, eq=False)
class EcopathImport(Result):
    _files: EcopathFiles
    _balance: MassBalance
    _force: bool

    @functools.cached_property
    def model(self) -> Model:
        """The SKEBUB model. `SolutionError` if the web is out of balance and was not forced."""
        if not self.succeeded:
            raise SolutionError("\n".join([*self.findings(), *self._excess_lines()]))
        origin = f"Imported from the Ecopath model {self._files.web.title}."
        notes = "\n".join([origin, *self._mapped.changes])
        data = {"title": self._files.web.title, "notes": notes, "groups": self._mapped.groups}
        return Skebub1983.from_dict(data, self._files.web.title)

    @property
    def title(self) -> str:
        return f"Ecopath mass balance: {self._files.web.title}"

    @property
    def succeeded(self) -> bool:
        return self._force or not self._unbalanced

    def findings(self) -> list[str]:
        count = len(self._unbalanced)
        excess = f"{count} living {'group has' if count == 1 else 'groups have'} an EE above 1"
        if not self.succeeded:
            return [
                f"The web is out of balance: {excess}, so more is taken than is produced.",
                "Balance it in Ecopath, or use --force to raise their growth until it suffices.",
            ]
        kinds = [group["kind"] for group in self._mapped.groups.values()]
        state = f"The web is out of balance: {excess}" if count else "The web is in balance"
        return [
            f"{state}. Its model has {kinds.count('dynamic')} dynamic and "
            f"{kinds.count('forced')} forced groups, and holds still until something is changed.",
            *self._difference_lines(),
            *self._mapped.changes,
        ]

    def warnings(self) -> list[str]:
        table, web = self.to_frame(), self._files.web
        pools = table[
            (table["kind"] == "detritus") & ((table["ee"] > _HIGHEST_EE) | (table["ee"] < 0))
        ]
        lines = web.notes + [
            f"More of {name} is eaten than flows into it (EE {ee:.4g})."
            for name, ee in pools["ee"].items()
        ]
        lines += [
            f"{name} has a biomass and an EE, which disagree: its EE is {ee:.4g}, not {given:.4g}."
            for name, ee in table.loc[table["kind"] != "detritus", "ee"].items()
            if (given := web.groups[name].ee) is not None and abs(given - ee) > _AGREEMENT
        ]
        return lines + list(self.model.caveats if self.succeeded else ())

    def tables(self) -> dict[str, pd.DataFrame]:
        table = self.to_frame().drop(columns=["kind", "catch"])
        table.columns = pd.Index(["Trophic level", "Biomass", "PB", "QB", "EE"])
        if self.succeeded:
            table["Becomes"] = [self._mapped.groups[name]["kind"] for name in table.index]
        tables = {"Groups, in t/km² and per year": table}
        if levels := self._balance.fleet_levels(self._balance.trophic_level):
            fleets = self._files.web.fleets.values()
            totals = [(sum(f.landings.values()), sum(f.discards.values())) for f in fleets]
            shown = pd.DataFrame(totals, pd.Index(levels, name="fleet"), ["Landings", "Discards"])
            tables["Fleets, which become one fishing rate for each group"] = shown.assign(
                **{"Trophic level": pd.Series(levels)}
            )
        if self._unbalanced:
            rows = [(each["ee"], _shares_text(each["taken_by"])) for each in self._unbalanced]
            index = pd.Index([each["group"] for each in self._unbalanced], name="group")
            tables["Out of balance, worst first"] = pd.DataFrame(
                rows, index, ["EE", "Taken mainly by"]
            )
        return tables

    def to_frame(self) -> pd.DataFrame:
        groups, found = self._files.web.groups, self._balance
        columns = {
            "kind": [group.kind for group in groups.values()],
            "trophic_level": found.trophic_level,
            "biomass": found.biomass,
            "pb": np.where([group.is_detritus for group in groups.values()], np.nan, found.pb),
            "qb": [group.qb if group.eats else math.nan for group in groups.values()],
            "ee": found.ee,
            "catch": found.catch,
        }
        return pd.DataFrame(columns, pd.Index(groups, name="group"))

    def to_dict(self) -> dict[str, Any]:
        balance = self.to_frame().to_dict("index")
        for name, level in self._balance.fleet_levels(self._balance.trophic_level).items():
            fleet = {"kind": "fleet", "trophic_level": level, "biomass": 0.0, "ee": 0.0}
            balance[f"{name} (fleet)" if name in balance else name] = fleet
        return {
            "balanced": not self._unbalanced,
            "balance": balance,
            "unbalanced": self._unbalanced,
            "changes": self._mapped.changes if self.succeeded else [],
            "files": self._files.kinds,
            "difference_from_estimates": self._differences(),
        }

    def plot(self) -> Figure:
        from skebub.plots.web.mass_balance import plot_mass_balance

        return plot_mass_balance(self.title, self.to_frame())

    def save(self, path: _Path) -> None:
        """Write the model (.toml, .xlsx or a folder), or the balance (.csv, .nc or .json)."""
        if Path(path).suffix.lower() in RESULTS:
            super().save(path)
        else:
            write_model(self.model, Path(path))

    def _provenance(self) -> dict[str, Any]:
        return provenance(self.model if self.succeeded else None)

    @functools.cached_property
    def _mapped(self) -> Mapped:
        return map_web(self._files.web, self._balance)

    @functools.cached_property
    def _unbalanced(self) -> list[dict[str, Any]]:
        groups, found = list(self._files.web.groups.values()), self._balance
        takers = [*self._files.web.groups, "(fishing)", "(accumulation)"]
        excess = []
        for row in np.argsort(-found.ee, kind="stable"):
            if found.ee[row] > _HIGHEST_EE and not groups[row].is_detritus:
                other = [found.catch[row], max(groups[row].accumulation, 0)]
                taken = pd.Series([*found.eaten[row], *other], takers)
                main = (taken[taken > 0] / taken.sum()).nlargest(_MAIN_TAKERS).to_dict()
                excess.append({"group": groups[row].name, "ee": found.ee[row], "taken_by": main})
        return excess

    def _excess_lines(self) -> list[str]:
        return [
            f"{each['group']}: EE {each['ee']:.4g}, taken by {_shares_text(each['taken_by'])}"
            for each in self._unbalanced
        ]

    def _differences(self) -> dict[str, dict[str, Any]]:
        """By file of estimates, the largest in each quantity: relative, but absolute for EE."""
        ours = self.to_frame()
        largest: dict[str, dict[str, Any]] = defaultdict(dict)
        for source, estimates in self._files.estimates.items():
            for key, given in pd.DataFrame.from_dict(estimates, "index", dtype=float).items():
                gap = (ours[key] - given).abs() / (1 if key == "ee" else given.abs())
                if len(gap := gap.dropna()):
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


def _shares_text(shares: dict[str, float]) -> str:
    return ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
