"""What every analysis returns: findings in words, tables, a plot, and plain data."""

from __future__ import annotations

import html
import math
import numbers
from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from skebub.base.errors import InputError
from skebub.files.disk.netcdf import write_netcdf
from skebub.files.disk.suffixes import RESULTS, require_suffix
from skebub.files.results import results
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure


class Result(ABC):
    """The command line, notebooks and the report all show a result through these methods."""

    @property
    @abstractmethod
    def title(self) -> str:
        """What the result is of."""

    @property
    def succeeded(self) -> bool:
        """False if there is no solution, or a check failed."""
        return True

    @abstractmethod
    def findings(self) -> list[str]:
        """What was found, in sentences, the most important first."""

    def headline(self) -> list[str]:
        """Those findings that a summary should open with."""
        return self.findings()[:1]

    def warnings(self) -> list[str]:
        """Reasons for care in reading it."""
        return []

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Short tables for reading, by caption."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""

    def to_frame(self) -> pd.DataFrame:
        """The whole result as one table: what a CSV file holds."""
        return next(iter(self.tables().values()))

    def to_dataset(self) -> xr.Dataset:
        """The whole result as labelled arrays: what a netCDF file holds."""
        dataset: xr.Dataset = self.to_frame().reset_index().rename_axis("row").to_xarray()
        return dataset

    def plot(self) -> Figure:
        """The main picture."""
        raise InputError("this result has no plot")

    def figures(self) -> dict[str, Figure]:
        """The pictures that a report shows, by caption."""
        return {self.title: self.plot()}

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as .csv, .nc or .json, with the model that made it."""
        path = Path(path)
        made = self._provenance()
        match require_suffix(path, RESULTS):
            case ".csv":
                table = self.to_frame()
                if made.get("model", {}).get("illustrative"):
                    table = table.assign(note="illustrative biology")
                results.write_csv(path, table, made)
            case ".nc":
                units = made.pop("units", {})
                dataset = self.to_dataset().assign_attrs(results.as_attributes(made))
                for name in units.keys() & dataset.variables.keys():
                    dataset[name] = dataset[name].assign_attrs(units=units[name])
                write_netcdf(path, dataset)
            case _:
                results.write_json(path, self.to_dict() | made)

    def _provenance(self) -> dict[str, Any]:
        model = getattr(self, "model", None)
        return results.provenance(model if isinstance(model, Model) else None)

    def __repr__(self) -> str:
        tables = [
            f"{caption}\n{cells(table).to_string()}" for caption, table in self.tables().items()
        ]
        return "\n\n".join([self.title, *tables, "\n".join(self.findings() + self.warnings())])

    def _repr_html_(self) -> str:
        parts = [f"<h4>{html.escape(self.title)}</h4>"]
        parts += [f"<p>{html.escape(line)}</p>" for line in self.findings() + self.warnings()]
        for caption, table in self.tables().items():
            parts += [f"<b>{html.escape(caption)}</b>", html_table(table)]
        # The class keeps a notebook from typesetting what stands between two dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def html_table(table: pd.DataFrame) -> str:
    return str(cells(results.flattened(table)).to_html(index=False, escape=True, border=0))


def cells(table: pd.DataFrame) -> pd.DataFrame:
    """A table as text for reading."""
    return table.astype(object).map(readable)


def readable(value: Any) -> str:
    """Four significant digits, but every digit before the point."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral) or not isinstance(value, numbers.Real):
        return str(value)
    return f"{value:,.0f}" if 1e3 <= abs(float(value)) < 1e9 else f"{value:z.4g}"
